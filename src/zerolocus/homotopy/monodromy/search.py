"""The roots of a family's generic member by monodromy, and numerical evidence that they are all.

That loops stop finding roots shows nothing, so there are two tests. The trace test notices any
root missing from a component that has been met, but needs several times as many points. A second
run shares no random choice and no root with the first, and the segment between them must match
the roots one to one. Where it can be afforded, that run is made in the widened family, which is
irreducible, so that it also reaches the components that no start pair has met.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from zerolocus.homotopy.monodromy.exploration import Exploration, OutOfReachError
from zerolocus.homotopy.monodromy.member_roots import MemberRoots
from zerolocus.homotopy.monodromy.square_family import SquareFamily
from zerolocus.homotopy.monodromy.trace_test import TraceTest
from zerolocus.model.precision import cached_property
from zerolocus.model.run import Run

TRACE_TEST = "they pass the trace test"
INDEPENDENT_RUNS = "two independent runs of monodromy map onto each other"

# Work, in the multiply-adds of `segment_work`, that any search may spend on the trace test and
# again on the widened family: about a third of a second each.
_SPARE_WORK = 4e8
# The trace test gets so many times as much where two runs would be no evidence without it.
_NEEDED_TEST_FACTOR = 30
_SEGMENTS_PER_ROOT = 7
# A hyperplane section has rarely fewer than so many points for each root.
_LEAST_SECTION_RATIO = 3
# The second run may always have so many times the roots of the first; more if that was reducible.
_WIDENED_RATIO, _REDUCIBLE_WIDENED_RATIO = 2, 20
# A test that fails is repeated so many times, with more loops before each.
_ATTEMPTS = 4
_COMMON_ROOT_TRIES = 12
# Of a widened run that is given up, so many roots are used, or as many as the first run has.
_LEAST_SAMPLE = 200


class MonodromySearch:
    """The first run on a family, and the tests of its roots.

    `most` limits the roots of any run; past it, and without a start pair, OutOfReachError is
    raised. `on_round` is called with the family and the roots of its first member as they grow.
    """

    def __init__(
        self,
        family: SquareFamily,
        most: float,
        run: Run,
        on_round: Callable[[SquareFamily, MemberRoots], None] = lambda *_: None,
    ) -> None:
        self._most, self._run, self._on_round = most, run, on_round
        self._traced: tuple[MemberRoots, int] | None = None
        """The roots that last passed the trace test, and how many they were."""
        self._explore(family)

    def _explore(self, family: SquareFamily) -> None:
        self.family = family
        self._first = Exploration(
            family, "first run", self._most, self._run, partial(self._on_round, family)
        )

    @property
    def roots(self) -> MemberRoots:
        """The known roots of a generic member."""
        return self._first.roots

    @property
    def other_roots(self) -> MemberRoots:
        """The same roots at another generic member."""
        return max((node for node in self._first.graph.nodes if node is not self.roots), key=len)

    @cached_property
    def _widened(self) -> SquareFamily:
        return self.family.widened(self._run.random("widening"))

    def begin(self, most: float = math.inf) -> None:
        """Loop until at rest. A family without parameters or simple roots is widened first.

        `most` lowers the limit on the roots in these loops, for a caller who only tries them.
        """
        if not self.family.values:
            self._explore(self._widened)
        try:
            self._first.begin(most)
        except OutOfReachError:
            if self.family.is_widened or len(self._first):
                raise
            self.widen(most)

    def widen(self, most: float = math.inf) -> None:
        """Begin again in the widened family, whose paths also lead to multiple roots."""
        self._explore(self._widened)
        self._first.begin(most)

    def look_further(self) -> bool:
        """More loops and start pairs, for a caller who knows that roots are missing.

        Returns whether there was anything left to try.
        """
        if self._first.add_loops():
            return True
        if self.family.is_widened:
            return False
        self.widen()
        return True

    def evidence(self) -> str | None:
        """The tests that the roots pass, as a clause, or None. The roots may grow on the way."""
        first = self._first
        first.try_fresh_start_pairs()
        if self.family.keeps_long_constants and not self._passes_trace_test():
            return None
        if self.family.is_widened and len(self.family.group) == 1:
            traced = self._passes_trace_test()
            if traced is not None:
                return TRACE_TEST if traced else None
            # Several orbits in an irreducible family show that the loops are too small.
            agrees = not first.is_reducible() and self._agrees_with_second_run()
            return INDEPENDENT_RUNS if agrees else None
        first.admit(first.start_pairs.common_to_all_members(_COMMON_ROOT_TRIES))
        agrees = self._agrees_with_second_run()
        if not self.family.is_widened and (not agrees or first.start_pairs.met_multiple_root()):
            self.widen()
            return self.evidence()
        traced = self._passes_trace_test() if agrees else False
        if traced is None:
            return INDEPENDENT_RUNS
        return f"{INDEPENDENT_RUNS}, and {TRACE_TEST}" if traced else None

    def _spare_roots(self, family: SquareFamily) -> float:
        return _SPARE_WORK / (_SEGMENTS_PER_ROOT * family.segment_work)

    @property
    def _most_section_points(self) -> float:
        factor = _NEEDED_TEST_FACTOR if self.family.keeps_long_constants else 1
        return factor * self._spare_roots(self.family)

    @property
    def affords_trace_test(self) -> bool:
        """Whether the roots are few enough for a hyperplane section to be within the spare work."""
        least = _LEAST_SECTION_RATIO * len(self.roots) * len(self.family.group)
        return least <= self._most_section_points

    def _passes_trace_test(self) -> bool | None:
        """None if the test is too dear, or cannot be carried out."""
        if self._traced == (self.roots, len(self.roots)):
            return True
        if not self.affords_trace_test:
            return None
        most = self._most_section_points
        try:
            test = TraceTest(self.family, self._first.graph.nodes[0], most, self._run)
            for _ in range(_ATTEMPTS):
                if (verdict := test.passes()) is not False:
                    is_fullest = len(self._first.graph.nodes[0]) == len(self.roots)
                    if verdict and is_fullest:
                        self._traced = self.roots, len(self.roots)
                    return verdict if is_fullest else None
                test.section.add_loops()
                self._first.add_loops()
        except OutOfReachError:
            return None
        return False

    def _agrees_with_second_run(self) -> bool:
        if not self.family.is_widened and (agrees := self._agrees_with_widened_runs()) is not None:
            return agrees
        first = self._first
        second = Exploration(self.family, "second run", self._most, self._run)
        second.begin()
        least = 0
        for _ in range(_ATTEMPTS):
            # Each run learns how many roots there are at least, but never which.
            while len(behind := min(first, second, key=len)) < max(len(first), len(second), least):
                if not behind.add_loops():
                    return False
            ends, alone = first.roots.carried(self.family.tape, second.roots, self._run)
            unknown = int((second.roots.places(ends.high[alone]) >= len(second)).sum())
            if alone.all() and not unknown:
                return True
            least = len(second) + unknown
            if not unknown:
                # A path failed, so try a segment between other members.
                second.graph.rotate()
        return False

    def _agrees_with_widened_runs(self) -> bool | None:
        """Whether some run in the widened family agrees; None if that family has too many roots."""
        first, wide = self._first, self._widened
        for number in range(2, 2 + _ATTEMPTS):
            ratio = _REDUCIBLE_WIDENED_RATIO if first.is_reducible() else _WIDENED_RATIO
            most = min(max(ratio * len(first), self._spare_roots(wide)), self._most)
            second = Exploration(wide, f"run {number}, with free constant terms", most, self._run)
            try:
                second.begin()
                if self._agrees_with_widened_run(second):
                    return True
            except OutOfReachError:
                if not self._admit_sample(second):
                    return None
        return False

    def _admit_sample(self, wider: Exploration) -> bool:
        """Carry over the roots of a run that was given up, and tell whether one was new.

        They are a fair sample of an irreducible family. So they meet each component of ours in
        proportion to its roots, also one that attracts no start pair.
        """
        first, nodes = self._first, wider.graph.nodes
        size = max(len(first), _LEAST_SAMPLE)
        points = np.concatenate([node.high for node in nodes])[:size]
        origins = np.repeat([node.parameters for node in nodes], list(map(len, nodes)), axis=0)
        return first.admit(
            first.start_pairs.from_wider(wider.family, points, origins[:size], is_thorough=False)
        )

    def _agrees_with_widened_run(self, second: Exploration) -> bool:
        """Whether a new run in the widened family has each of our roots, and leads to no other."""
        first, wide = self._first, second.family
        if len(wide.group) > 1:
            second.try_fresh_start_pairs()
        elif second.is_reducible():
            return False
        added = np.zeros(len(wide.values) - len(self.family.values))
        for _ in range(_ATTEMPTS):
            own = first.roots.as_roots_of(np.concatenate([first.roots.parameters, added]))
            ends, alone = own.carried(wide.tape, second.roots, self._run)
            places = second.roots.places(ends.high[alone])
            if alone.all() and (places < len(second)).all():
                break
            second.graph.rotate()
            second.add_loops()
        else:
            return False
        others = np.setdiff1d(np.arange(len(second)), places)
        if not len(others):
            return True
        if first.roots is not first.graph.nodes[0]:
            # Another segment matches the roots differently.
            others = np.arange(len(second))
        origins = np.tile(second.roots.parameters, (len(others), 1))
        return not first.admit(
            first.start_pairs.from_wider(wide, second.roots.high[others], origins)
        )
