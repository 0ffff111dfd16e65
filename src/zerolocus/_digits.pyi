"""Simple zeros of a square real system, in signed digits of DIGIT_BITS bits."""

from collections.abc import Sequence

LANES: int
DIGIT_BITS: int
COEFFICIENT_DIGITS: int

class Circuit:
    """Node 0 is the number 1; then come as many unknowns as outputs, and a node for each gate.

    A gate lists multiples (node, digits of the coefficient from the units down) and products
    (weight, node, node) that add up to zero. Its last multiple is that of its own node.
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
        """The number of digits known, of which the first is the units."""

    def extend(self, length: int, /) -> None: ...
    def mantissas(self, lane: int, /) -> list[bytes] | None:
        """The digits of each unknown as a signed little-endian integer.

        None if the zero is too large or too ill-conditioned for double precision.
        """
