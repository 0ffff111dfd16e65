"""Which roots of the square system solve the user's: its surplus equations and its conditions."""

from enum import IntEnum, auto

import numpy as np
from flint import arb

from zerolocus.homotopy.krawczyk import Box
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.search import PathSearch
from zerolocus.homotopy.tracking import Flags
from zerolocus.model.precision import working_precision
from zerolocus.model.rings import COMPLEX_BALLS


class Verdict(IntEnum):
    """Intervals can prove that a value is not zero, but only suggest that it is."""

    KEPT = auto()
    DROPPED = auto()
    PRESUMED_KEPT = auto()
    PRESUMED_DROPPED = auto()


class RootFilter:
    def __init__(self, problem: Problem, search: PathSearch) -> None:
        self.problem = problem
        self.search = search
        self.bits = 256 + 8 * min(search.system.height, 2000)
        """Enough to resolve what the coefficients' own length could hide."""
        self._verdicts = np.zeros(0, dtype=int)
        self._only_coordinates = problem.surplus == 0 and all(
            node < problem.unknowns for node in problem.nonzero.outputs
        )

    def unscaled(self, box: Box) -> Box:
        """Exactly, in the user's units."""
        with working_precision(max(x.bits() for x in box) + 64):
            return [x * arb(2) ** s for x, s in zip(box, self.search.system.shifts, strict=True)]

    def judge(self, box: Box, bits: int) -> Verdict:
        problem, point = self.problem, self.unscaled(box)
        with working_precision(bits):
            values = problem.equations.evaluate(COMPLEX_BALLS, point) if problem.surplus else []
            if not all(value.contains(0) for value in values):
                return Verdict.DROPPED
            if any(value.contains(0) for value in problem.nonzero.evaluate(COMPLEX_BALLS, point)):
                return Verdict.PRESUMED_DROPPED
        return Verdict.PRESUMED_KEPT if problem.surplus else Verdict.KEPT

    def having(self, *verdicts: Verdict) -> Flags:
        """Which of the search's roots have one of these verdicts."""
        roots, known = self.search.roots, len(self._verdicts)
        if known < len(roots):
            new = np.full(len(roots) - known, Verdict.KEPT)
            plain = np.zeros(len(new), dtype=bool)
            if self._only_coordinates:
                plain = roots.avoids_zero(self.problem.nonzero.outputs)[known:]
            for k in np.flatnonzero(~plain).tolist():
                new[k] = self._verdict(known + k)
            self._verdicts = np.concatenate([self._verdicts, new])
        return np.asarray((self._verdicts[:, np.newaxis] == verdicts).any(axis=1))

    def _verdict(self, k: int) -> Verdict:
        box = self.search.roots.box(k)
        verdict = self.judge(box, 160)
        if verdict in (Verdict.KEPT, Verdict.DROPPED):
            return verdict
        sharper = self.search.system.balls.sharpen(box, self.bits)
        return verdict if sharper is None else self.judge(sharper[0], self.bits)
