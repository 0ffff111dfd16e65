"""Groebner bases modulo a prime below 2^49, in the graded reverse lexicographic order."""

from collections.abc import Callable, Sequence

_Terms = Sequence[tuple[Sequence[int], int]]
_Meter = Callable[[float, int], None]
"""Hears of work, in nominal nanoseconds, and of the bytes in use. It may raise to stop the work."""

class Basis:
    def __init__(
        self, p: int, variables: int, generators: Sequence[_Terms], seed: int, /
    ) -> None: ...
    def complete(self, most: int, meter: _Meter, /) -> int | None:
        """The dimension of the quotient ring, or any number above `most`; None if it is infinite.

        After the meter has raised, another call resumes the work.
        """

class Multiplication:
    """By a polynomial, in the quotient ring of a basis whose dimension was from 1 to `most`."""

    def __init__(self, basis: Basis, factor: _Terms, meter: _Meter, /) -> None: ...
    def sequences(self, count: int, seed: int, meter: _Meter, /) -> list[list[int]]:
        """For x = 1 and each variable x, a random functional at x * factor^k, for k < count."""

    def matrix(self) -> list[list[int]]: ...
