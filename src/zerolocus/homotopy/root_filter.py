"""Which roots of the square system solve the user's: its surplus equations and its conditions."""

from collections.abc import Sequence
from enum import IntEnum, auto

import numpy as np
from flint import acb, fmpq

from zerolocus.homotopy.krawczyk import Box
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.roots import certify_points
from zerolocus.homotopy.search import PathSearch
from zerolocus.homotopy.tape import tape_of
from zerolocus.homotopy.tracking import Flags
from zerolocus.homotopy.zeros import MOST_BITS, ZeroTest
from zerolocus.model.builder import Builder
from zerolocus.model.numbers import ZERO
from zerolocus.model.precision import cached_property, working_precision
from zerolocus.model.program import Program
from zerolocus.model.rings import COMPLEX_BALLS

# In bits: enough for the boxes that the kernel certifies in double-double.
_FIRST_LOOK = 160
# From so many roots, writing a tape for the kernel is quicker than judging each in Arb.
_MANY_ROOTS = 32


class Verdict(IntEnum):
    """Whether a root solves the user's system.

    A verdict is presumed while it rests on a value that seems to be zero and is not proved to be.
    """

    KEPT = auto()
    DROPPED = auto()
    PRESUMED_KEPT = auto()
    """The conditions hold, and the surplus equations seem to."""
    PRESUMED_DROPPED = auto()
    """A condition seems to fail."""


WANTED = (Verdict.KEPT, Verdict.PRESUMED_KEPT)
PRESUMED = (Verdict.PRESUMED_KEPT, Verdict.PRESUMED_DROPPED)


class RootFilter:
    """The verdicts on a search's roots. New roots are judged when a verdict is next asked for.

    Unless it `looks_closely` at once, values that seem to be zero in the roots' own boxes are left
    to `decide`. That spares much work if a caller proves them otherwise.
    """

    def __init__(self, problem: Problem, search: PathSearch, looks_closely: bool = True) -> None:
        self.problem = problem
        self.search = search
        self.zeros = ZeroTest(search.system)
        self.bits = 256 + 8 * min(search.system.height, 2000)
        """The precision of a close look: it resolves what the coefficients' length could hide."""
        self.closest_look = self.bits if looks_closely else _FIRST_LOOK
        """The highest precision at which presumed roots have been judged."""
        self._verdicts = np.zeros(0, dtype=int)

    def unscaled(self, box: Box) -> Box:
        """The box in the problem's own units."""
        return self.search.system.unscaled(box)

    def having(self, *verdicts: Verdict) -> Flags:
        """Which of the search's roots have one of these verdicts."""
        known = len(self._verdicts)
        if known < len(self.search.roots):
            new = self._plain_verdicts(known)
            for k in np.flatnonzero(new == 0).tolist():
                box = self.search.roots.box(known + k)
                new[k] = self._verdict(box, _FIRST_LOOK)
                if new[k] in PRESUMED and self.closest_look > _FIRST_LOOK:
                    new[k] = self._sharp_verdict(box, self.bits)
            self._verdicts = np.concatenate([self._verdicts, new])
        return np.asarray((self._verdicts[:, np.newaxis] == verdicts).any(axis=1))

    def judge(self, box: Box, bits: int) -> Verdict:
        """The verdict on a box without a certificate, in which nothing is proved to be zero."""
        point = self.unscaled(box)
        with working_precision(bits):
            return _verdict(*(p.evaluate(COMPLEX_BALLS, point) for p in self._programs))

    def allowed(self) -> int:
        """At how many roots the conditions are proved to hold, whatever the equations do."""
        roots, conditions = self.search.roots, self.problem.nonzero
        count = int(self.having(*WANTED).sum())
        for k in np.flatnonzero(self.having(Verdict.DROPPED)).tolist():
            values = self.zeros.values(conditions, roots.box(k), _FIRST_LOOK) if conditions else []
            count += not any(x.contains(0) for x in values)
        return count

    @property
    def proof_effort(self) -> float:
        """What `decide` needs to leave no verdict presumed, in the units of `Budget`."""
        count = int(self.having(*PRESUMED).sum())
        return count * self.zeros.effort(self._proof_bits) if count else 0

    def decide(self, effort: float) -> None:
        """Judge the presumed roots again, at the precision of a proof or the most affordable."""
        presumed = np.flatnonzero(self.having(*PRESUMED)).tolist()
        if not presumed:
            return
        is_affordable = self.proof_effort <= effort and self._proof_bits < MOST_BITS
        bits = int(self._proof_bits if is_affordable else 0)
        if not is_affordable:
            bits = max(self.zeros.bits_within(effort / len(presumed)), self.bits)
            if bits <= self.closest_look:
                return
        self.closest_look = max(self.closest_look, bits)
        for done, k in enumerate(presumed):
            self.search.run.progress("deciding which values are zero", done, len(presumed))
            self._verdicts[k] = self._sharp_verdict(self.search.roots.box(k), bits)

    @cached_property
    def _programs(self) -> tuple[Program, Program]:
        """The equations that remain to be checked, and the conditions."""
        problem = self.problem
        surplus = problem.equations if problem.surplus else Program(problem.unknowns, (), ())
        return surplus, problem.nonzero

    @cached_property
    def _weighted_sum(self) -> Program:
        builder, equations = Builder(), self.problem.equations
        inputs = builder.new_inputs(equations.input_count)
        weights = [fmpq(k + 2, k + 1) for k in range(len(equations))]
        return builder.program(
            inputs, [builder.combine(ZERO, weights, equations.evaluate(builder, inputs))]
        )

    @cached_property
    def _proof_bits(self) -> float:
        """The widest gap, and room for what evaluation at an ill-conditioned root loses."""
        return 1.1 * max(gap for p in self._programs for gap in self.zeros.gaps(p)) + self.bits

    def _verdict(self, box: Box, bits: int) -> Verdict:
        return _verdict(*(self.zeros.values(p, box, bits) for p in self._programs))

    def _sharp_verdict(self, box: Box, bits: int) -> Verdict:
        return self._verdict(self.zeros.sharpened(box, bits, self.search.run), bits)

    def _plain_verdicts(self, first: int) -> np.typing.NDArray[np.int64]:
        """For the roots from this one on, the verdicts that doubles prove; 0 for the others."""
        problem, search = self.problem, self.search
        roots = search.roots[first:]
        conditions = problem.nonzero
        if problem.surplus:
            # A root of the mixture at which some sum of the equations is not zero is dropped.
            conditions, verdict = self._weighted_sum, Verdict.DROPPED
        elif all(node < problem.unknowns for node in conditions.outputs):
            return np.where(roots.avoids_zero(conditions.outputs), Verdict.KEPT, 0)
        else:
            verdict = Verdict.KEPT
        if len(roots) < _MANY_ROOTS:
            return np.zeros(len(roots), dtype=np.int64)
        tape = tape_of(search.system.program, search.system.in_scaled_unknowns(conditions))
        _, proved = certify_points(tape, roots.high, roots.low, False, search.run)
        return np.where(proved & ~roots.in_arb, verdict, 0)


def _verdict(equations: Sequence[acb], conditions: Sequence[acb]) -> Verdict:
    if not all(x.contains(0) for x in equations) or any(x.is_zero() for x in conditions):
        return Verdict.DROPPED
    if any(x.contains(0) for x in conditions):
        return Verdict.PRESUMED_DROPPED
    return Verdict.KEPT if all(x.is_zero() for x in equations) else Verdict.PRESUMED_KEPT
