"""Continuing paths in Arb's floating point, for the few that double-double cannot finish.

Only certified roots come of this, and the caller checks their number, so the steps can be bold.
"""

import math
from collections.abc import Callable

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
from zerolocus.model.builder import Builder
from zerolocus.model.program import Program
from zerolocus.model.run import Run

_HISTORY = 3
# Each round takes every path this much further in log t, so that near ends are found first.
_ROUND = 14.0


def finish_in_arb(
    search: Search, chosen: Flags, bits: int, effort: float, is_done: Callable[[], bool]
) -> None:
    """Certify the simple roots that the chosen paths lead to, within `effort` ball operations."""
    attempt = search.attempt
    tracker = _Tracker(search.system.program, attempt, bits, search.run)
    paths = attempt.paths[np.arange(len(chosen))]
    if (arrived := chosen & paths.having(Status.REACHED)).any():
        paths[arrived] = attempt.at_checkpoint(arrived)
    # A path whose growth has just changed is the likeliest to be near its end.
    numbers = sorted(np.flatnonzero(chosen).tolist(), key=lambda k: paths.growth_decades[k])
    live = {
        k: _Path(exact_point(paths.high[k].tolist(), paths.low[k].tolist()), float(paths.time[k]))
        for k in numbers
    }
    while live:
        for k, path in list(live.items()):
            search.run.progress("tracking in Arb", len(numbers) - len(live), len(numbers))
            if tracker.spent > effort or is_done():
                return
            with ctx.workprec(bits):
                end = tracker.advance(path)
            if (end and search.certify_in_arb(k, end, bits)) or path.is_stuck:
                del live[k]


class _Path:
    def __init__(self, point: Box, time: float) -> None:
        time = min(time, 1 - 2**-53)
        self.history = [(math.log(time / (1 - time)), point)]
        self.step = 0.1
        self.is_stuck = False

    def predict(self, s: float) -> Box:
        """Extrapolates the logarithms, which are linear in s on a path like a power of t."""
        times = [time for time, _ in self.history]
        weights = [math.prod((s - b) / (a - b) for b in times if b != a) for a in times[:-1]]
        point = []
        for *earlier, last in zip(*(point for _, point in self.history), strict=True):
            change = sum(
                (w * (x / last).mid().log() for w, x in zip(weights, earlier, strict=True)), acb(0)
            )
            point.append((last * change.exp()).mid() if abs(change) < 30 else last)
        return point


class _Tracker:
    """Follows F + e^s G = 0 as s falls, which is the attempt's path with e^s = t / (1 - t)."""

    def __init__(self, target: Program, attempt: Attempt, bits: int, run: Run) -> None:
        n = len(target)
        writer, builder = TapeWriter(n), Builder()
        *unknowns, weight = builder.new_inputs(n + 1)
        start = writer.program(attempt.start.write(writer)).evaluate(builder, unknowns)
        pairs = zip(target.evaluate(builder, unknowns), start, strict=True)
        outputs = [builder.add([f, builder.multiply(weight, g)]) for f, g in pairs]
        self.homotopy = BallSystem(builder.program([*unknowns, weight], outputs), unknowns=n)
        self.cost = 3 * self.homotopy.program.length + n**3 // 3
        self.spent = 0
        self.bits = bits
        self.run = run

    def advance(self, path: _Path) -> Box | None:
        """One round; a point near the path's end, if it has come to rest."""
        goal = path.history[-1][0] - _ROUND
        while (last := path.history[-1])[0] > goal:
            s = last[0] - path.step
            point, iterations = self._correct(path.predict(s), arb(s).exp().mid())
            if point is None:
                path.step /= 3
                path.is_stuck = path.step < 1e-3
                if path.is_stuck:
                    return None
                continue
            path.history = [*path.history[1 - _HISTORY :], (s, point)]
            motion = [x - y for x, y in zip(point, last[1], strict=True)]
            is_slow = relative_size(motion, point, self.bits // 2) < 0.03 * path.step
            if is_slow and (end := self._correct(point, arb(0))[0]):
                path.is_stuck = True
                return end
            path.step = min(path.step * (2 if iterations <= 3 else 1.2), _ROUND / 2)
        path.is_stuck = goal < -self.bits / 2
        return None

    def _correct(self, point: Box, weight: arb) -> tuple[Box | None, int]:
        """Newton's method. An ill-conditioned point needs a step or two before it contracts."""
        previous = arb(1)
        for iteration in range(1, 11):
            self.run.check()
            self.spent += self.cost
            values, jacobian = self.homotopy.linearise([*point, acb(weight)])
            step = solve_approximately(jacobian, values)
            if step is None:
                break
            length = relative_size(step.entries(), point, self.bits // 2)
            if not length < (0.3 if iteration <= 3 else previous / 3):
                break
            point = [(x - d).mid() for x, d in zip(point, step.entries(), strict=True)]
            if iteration > 1 and length < 1e-6 and length <= previous / 1000:
                return point, iteration
            previous = length
        return None, 0
