"""Groebner bases modulo a prime below 2^49, and multiplication in their quotient rings."""

from collections.abc import Callable, Sequence

_Terms = Sequence[tuple[Sequence[int], int]]
_Found = tuple[tuple[tuple[int, ...], int], ...]
"""Exponents and coefficients. In a basis and a normal form, the greatest monomial is first."""
_Meter = Callable[[float, int], None]
"""Hears of work, in nominal nanoseconds, and of the bytes in use. It may raise to stop the work."""

class Basis:
    """The basis of the ideal of `known` and `generators`. Call `complete` before anything else.

    `blocks` numbers the block of each variable. Block 0 is compared first, and each block is
    graded reverse lexicographic. `known` is a reduced basis in that order, as `elements` gives it.
    Unless `divisor_degree` is 0, there is one block, all polynomials are homogeneous when the last
    variable has that degree, and the ideal is saturated by that variable.
    """

    def __init__(
        self,
        p: int,
        blocks: Sequence[int],
        known: Sequence[_Terms],
        generators: Sequence[_Terms],
        divisor_degree: int,
        seed: int,
        /,
    ) -> None: ...
    def complete(self, meter: _Meter, /) -> None:
        """Run F4. After the meter has raised, another call resumes the work."""

    def elements(self, meter: _Meter, /) -> tuple[_Found, ...]:
        """The reduced basis, least lead first."""

    def quotients(self) -> tuple[_Found, ...]:
        """What the saturation has added to the generators."""

    def remainders(self, polynomials: Sequence[_Terms], meter: _Meter, /) -> tuple[_Found, ...]:
        """The normal forms."""

    def measure(self, meter: _Meter, /) -> tuple[float, list[int]] | None:
        """The degree of the leading monomials' ideal, and a vector whose zeros are a largest
        independent set of variables. None for the unit ideal.
        """

    def staircase(self, most: int, meter: _Meter, /) -> int:
        """List the standard monomials up to the greatest that has no standard multiple.

        Returns their number, or any number above `most`. In a finite quotient they are all.
        """

class Multiplication:
    """By a polynomial, in a finite quotient ring whose whole staircase has been listed."""

    def __init__(self, basis: Basis, factor: _Terms, meter: _Meter, /) -> None: ...
    def sequences(self, count: int, seed: int, meter: _Meter, /) -> list[list[int]]:
        """For x = 1 and each variable x, a random functional at x * factor^k, for k < count."""

    def characteristic(self, meter: _Meter, /) -> list[list[int]]:
        """Factors of the characteristic polynomial, each from the constant up and at any scale."""

class FoldedMultiplication:
    """The operator M on the span of a listed staircase: multiply by a linear form, and fold what
    overflows back in at random. It keeps a random vector v of that span.
    """

    def __init__(self, basis: Basis, form: _Terms, meter: _Meter, /) -> None: ...
    def sequences(self, count: int, meter: _Meter, /) -> list[list[int]]:
        """For x = 1 and each variable x, a random functional at x * M^k v, for k < count; and
        last a random functional at what overflows from M^k v.
        """

    def characteristic(self, meter: _Meter, /) -> list[list[int]]:
        """Factors of the characteristic polynomial, each from the constant up and at any scale."""

    def applied(self, q: Sequence[int], meter: _Meter, /) -> _Found:
        """The polynomial q(M) v, for the coefficients of q from the constant up."""
