"""The multiple solutions of a search, as its endgames estimate them."""

from functools import cache

from zerolocus.homotopy.listing import multiple_solution
from zerolocus.homotopy.root_filter import WANTED
from zerolocus.homotopy.singular.dual_space import multiplicity
from zerolocus.homotopy.singular.open_paths import Checks, Endgames, EndKind, SingularEnd
from zerolocus.model.numbers import height
from zerolocus.model.solution import DOUBLE_DIGITS, Solution, bits_for
from zerolocus.solvers.evidence import Evidence

# In bits: the precision at which an endgame's estimate, good to nine digits, is judged.
_ESTIMATE_BITS = 128
# In bits. A longer coefficient of a condition raises the precision of refinement no further.
_MOST_HEIGHT = 2000


class MultipleRoots:
    """Adds to the evidence what the open paths of its search lead to."""

    def __init__(self, evidence: Evidence, digits: int | None) -> None:
        self._evidence, self._digits = evidence, digits
        root_filter = evidence.root_filter
        longest = max(map(height, root_filter.problem.nonzero.coefficients), default=0)
        close_look = root_filter.bits // 2 + 4 * min(longest, _MOST_HEIGHT)
        self._bits = max(close_look, bits_for(digits or DOUBLE_DIGITS))
        self._endgames = Endgames(evidence.search, self._bits)
        self._solution = cache(self._new_solution)

    def run_endgames(self, is_first_look: bool = False) -> None:
        """Add the multiple roots and the components that the last run's open paths lead to.

        With a modular count, the endgames stop as soon as its multiplicities are all met. A first
        look refines no root for the sake of its digits.
        """
        evidence = self._evidence
        root_filter, counts = evidence.root_filter, evidence.modular_count.counts
        # The count is of the user's system, whose conditions may hide components of the square one.
        is_whole = not root_filter.problem.surplus and not root_filter.problem.nonzero.outputs
        needs_digits = self._digits is not None and not is_first_look
        checks = Checks(
            dimension=not (is_whole and counts is not None and counts.dimension <= 0),
            precision=counts is None or evidence.missing_simple > 0 or needs_digits,
        )
        for ends in self._endgames.rounds(checks, is_gradual=counts is not None):
            boxes = (end.box for end in ends if end.kind is EndKind.ON_COMPONENT)
            verdicts = (root_filter.judge(box, _ESTIMATE_BITS) for box in boxes)
            evidence.has_component |= any(verdict in WANTED for verdict in verdicts)
            found = [
                s for end in ends if end.kind is EndKind.MULTIPLE and (s := self._solution(end))
            ]
            if len(found) >= len(evidence.multiple):
                evidence.multiple = found
            if counts is not None and not evidence.missing_multiple and not evidence.missing_simple:
                return

    def _new_solution(self, end: SingularEnd) -> Solution | None:
        """The user's solution at a multiple root of the square system; None if it is none."""
        root_filter = self._evidence.root_filter
        if root_filter.judge(end.box, 2 * self._bits) not in WANTED:
            return None
        dimension: int | None = end.paths
        if root_filter.problem.surplus:
            point = [complex(x.mid()) for x in root_filter.unscaled(end.box)]
            dimension = multiplicity(root_filter.problem.equations, point, end.paths)
        return multiple_solution(root_filter, end.box, dimension, self._digits)
