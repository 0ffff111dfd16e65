"""Why a rewriting stops."""

from zerolocus.model.errors import RefusalError


class TranscendentalError(RefusalError):
    """No rewriting makes the system polynomial, as with x = cos(x)."""

    @classmethod
    def because(cls, cause: str) -> "TranscendentalError":
        """The error that names this cause, and the command to use instead."""
        return cls(
            f"this system is transcendental: {cause}. "
            "find-root certifies one solution of such a system, from a guess"
        )


class UndefinedValueError(Exception):
    """A constant such as 1/0 or log(0) has no value, so the system holds nowhere."""
