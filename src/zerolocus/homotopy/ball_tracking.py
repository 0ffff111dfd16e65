"""Continuing a path in Arb's floating point, for the few that double-double cannot finish."""

import math

import numpy as np
from flint import acb, arb, ctx

from zerolocus.homotopy.attempt import Attempt
from zerolocus.homotopy.balls import (
    BallSystem,
    Box,
    exact_point,
    relative_size,
    solve_approximately,
)
from zerolocus.homotopy.solver import Search
from zerolocus.homotopy.tape import TapeWriter
from zerolocus.homotopy.tracking import Flags, Status
from zerolocus.model.program import Program
from zerolocus.model.run import Run

_HISTORY = 5
_STEPS_PER_BIT = 2


def finish_in_arb(search: Search, chosen: Flags, bits: int) -> None:
    """Certify the ends of those of the chosen paths that lead to simple roots."""
    attempt = search.attempt
    tracker = _Tracker(search.system.program, attempt, bits, search.run)
    arrived = chosen & attempt.paths.having(Status.REACHED)
    paths = attempt.paths[np.arange(len(chosen))]
    paths[arrived] = attempt.at_checkpoint(arrived)
    for done, k in enumerate(np.flatnonzero(chosen)):
        search.run.progress("tracking in Arb", done, int(chosen.sum()))
        point = exact_point(paths.high[k].tolist(), paths.low[k].tolist())
        end = tracker.follow(point, min(float(paths.time[k]), 1 - 2**-53))
        if end is not None:
            search.certify_in_arb(int(k), end, bits)


class _Tracker:
    """Follows F + e^s G = 0 as s falls, which is the attempt's path with e^s = t / (1 - t)."""

    def __init__(self, target: Program, attempt: Attempt, bits: int, run: Run) -> None:
        writer = TapeWriter(len(target))
        self.target = BallSystem(target)
        self.start = BallSystem(writer.program(attempt.start.write(writer)))
        self.bits = bits
        self.run = run

    def follow(self, point: Box, time: float) -> Box | None:
        with ctx.workprec(self.bits):
            s, step = math.log(time / (1 - time)), 1 / 16
            first = self._correct(point, s)
            history = [] if first is None else [(s, first)]
            for _ in range(_STEPS_PER_BIT * self.bits if history else 0):
                self.run.check()
                corrected = self._correct(_extrapolate(history, s - step), s - step)
                if corrected is None:
                    step /= 2
                    if step < 1e-6:
                        break
                    continue
                s, step = s - step, min(1.3 * step, 4)
                history = [*history[1 - _HISTORY :], (s, corrected)]
                motion = [x - y for x, y in zip(corrected, history[-2][1], strict=True)]
                is_slow = relative_size(motion, corrected, self.bits // 2) < 0.01 * step
                if is_slow and self._has_arrived(corrected):
                    return corrected
                if s < -self.bits / 2:
                    break
        return None

    def _correct(self, point: Box, s: float) -> Box | None:
        """Newton's method, which must contract from its first step."""
        weight, previous = arb(s).exp().mid(), None
        for _ in range(8):
            (f, df), (g, dg) = self.target.linearise(point), self.start.linearise(point)
            step = solve_approximately(df + dg * weight, f + g * weight)
            if step is None:
                return None
            length = relative_size(step.entries(), point, self.bits // 2)
            if not length < (0.2 if previous is None else previous / 8):
                return point if length < arb(2) ** (-3 * self.bits // 4) else None
            point = [(x - d).mid() for x, d in zip(point, step.entries(), strict=True)]
            if previous is not None and length < previous * 1e-6:
                return point
            previous = length
        return point

    def _has_arrived(self, point: Box) -> bool:
        """Whether Newton's method on the target itself now contracts fast."""
        lengths = []
        for _ in range(2):
            step = self.target.newton_step(point)
            if step is None:
                return False
            lengths.append(relative_size(step, point, self.bits // 2))
            point = [(x - d).mid() for x, d in zip(point, step, strict=True)]
        return bool(lengths[0] < 0.01 and lengths[1] <= lengths[0] * 0.01)


def _extrapolate(history: list[tuple[float, Box]], s: float) -> Box:
    """Lagrange's polynomial through the last points."""
    weights = [
        math.prod(((arb(s) - b) / (arb(a) - b) for b, _ in history if b != a), start=arb(1))
        for a, _ in history
    ]
    columns = zip(*(point for _, point in history), strict=True)
    return [sum(map(acb.__mul__, column, weights), acb(0)).mid() for column in columns]
