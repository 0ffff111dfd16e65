"""The exceptions that callers can meet."""


class ZerolocusError(Exception):
    """Base of every error that zerolocus raises on purpose.

    Examples
    --------
    >>> import zerolocus as zl
    >>> try:
    ...     zl.solve("x +")
    ... except zl.ZerolocusError as error:
    ...     print(type(error).__name__)
    InputError
    """


class InputError(ZerolocusError, ValueError):
    """The input is malformed, or could mean two things.

    Attributes
    ----------
    cause : str
        What is wrong.
    line, column : int or None
        Where, counting from 1.

    Examples
    --------
    >>> import zerolocus as zl
    >>> try:
    ...     zl.solve("x = 1; y +")
    ... except zl.InputError as error:
    ...     print(error.line)
    1
    """

    def __init__(self, cause: str, line: int | None = None, column: int | None = None) -> None:
        super().__init__(cause, line, column)
        self.cause = cause
        self.line = line
        self.column = column

    def __str__(self) -> str:
        place = [f"{k} {v}" for k, v in (("line", self.line), ("column", self.column)) if v]
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


class RefusalError(ZerolocusError):
    """The input is well formed, but past a stated limit or outside what the command answers.

    Examples
    --------
    >>> import zerolocus as zl
    >>> try:
    ...     zl.decompose("sin(x) = y")
    ... except zl.RefusalError as error:
    ...     print(str(error)[:36])
    decompose takes polynomial equations
    """


class TimeLimitError(ZerolocusError, TimeoutError):
    """The time allowed ran out before there was anything to report.

    Examples
    --------
    >>> import zerolocus as zl
    >>> try:
    ...     zl.parametrize("x^9 + y = 1; y^9 + x = 2", timeout=1e-9)
    ... except zl.TimeLimitError as error:
    ...     print(error)
    the time allowed ran out
    """
