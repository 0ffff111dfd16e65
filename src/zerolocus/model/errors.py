"""The exceptions that callers can meet."""


class ZerolocusError(Exception):
    """Base of every error that zerolocus raises on purpose."""


class InputError(ZerolocusError, ValueError):
    """The input is malformed, or could mean two things."""

    def __init__(self, cause: str, line: int | None = None, column: int | None = None) -> None:
        super().__init__(cause, line, column)
        self.cause = cause
        self.line = line
        self.column = column

    def __str__(self) -> str:
        place = [f"{k} {v}" for k, v in (("line", self.line), ("column", self.column)) if v]
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


class RefusalError(ZerolocusError):
    """The input is well formed, but past a stated limit or outside what the command answers."""


class TimeLimitError(ZerolocusError, TimeoutError):
    """The time allowed ran out before there was anything to report."""
