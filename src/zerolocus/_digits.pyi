"""Real arithmetic with thousands of digits. Bytes are signed integers, low byte first."""

from collections.abc import Callable, Sequence

LANES: int
DIGIT_BITS: int
COEFFICIENT_DIGITS: int

class Circuit:
    """Node 0 is the number 1; then come as many unknowns as outputs, and a node for each gate.

    A gate lists multiples (node, digits of the coefficient from the units down) and products
    (weight, node, node) that add up to zero. Its last multiple is that of its own node, and
    its coefficients have equally many digits, at most COEFFICIENT_DIGITS.
    """

    def __init__(
        self,
        gates: Sequence[tuple[Sequence[tuple[int, Sequence[int]]], Sequence[tuple[int, int, int]]]],
        outputs: Sequence[int],
        /,
    ) -> None: ...

class Expansion:
    """Up to LANES zeros of the outputs, which are given to double precision."""

    def __init__(self, circuit: Circuit, points: Sequence[Sequence[float]], /) -> None: ...
    @property
    def length(self) -> int:
        """The number of digits of DIGIT_BITS bits known, of which the first is the units."""

    def extend(self, length: int, /) -> None: ...
    def is_sound(self, lane: int, /) -> bool:
        """False if the zero is too large or too ill-conditioned for double precision."""

    def mantissa(self, weights: Sequence[int], lane: int, /) -> bytes:
        """All the digits of a linear form in the first unknowns, whose 1-norm is under 2^24."""

def add_fractions(
    terms: Sequence[Sequence[bytes]], polynomials: int, bits: int, check: Callable[[], None], /
) -> tuple[list[bytes], int]:
    """The sum over a common denominator, and the power of two that all its coefficients lack.

    A term lists the d + 1 coefficients of a denominator, then d for each of its numerators. Each
    partial sum is cut to so many bits below its largest coefficient. `check` may raise.
    """
