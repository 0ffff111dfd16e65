"""Continuing paths in Arb's floating point, for the few that double-double cannot finish.

Only certified roots come of this, and the caller checks their number, so the steps can be bold.
"""

import math
from collections.abc import Callable
from itertools import pairwise, takewhile
from operator import add, sub

import numpy as np
from flint import acb, acb_mat, arb

from zerolocus.homotopy.attempt import Attempt
from zerolocus.homotopy.krawczyk import (
    BallSystem,
    Box,
    exact_point,
    relative_size,
    solve_approximately,
)
from zerolocus.homotopy.search import PathSearch
from zerolocus.homotopy.settings import Status
from zerolocus.homotopy.tape import TapeWriter
from zerolocus.homotopy.tracking import Flags
from zerolocus.model.builder import Builder
from zerolocus.model.precision import working_precision
from zerolocus.model.program import Program
from zerolocus.model.run import Run

# The predictor uses so many points: in a tight bundle, only a high order stays by its own path.
_HISTORY = 12
# The path that lags most goes this much further in log t, so that near ends are found first.
_ROUND = 7.0
# By how much the step grows, after so many iterations of the corrector.
_GROWTH = {2: 3, 3: 1.4, 4: 1.1}


def finish_in_arb(
    search: PathSearch, chosen: Flags, bits: int, effort: float, is_done: Callable[[], bool]
) -> None:
    """Certify the simple roots that the chosen paths lead to, within `effort` ball operations."""
    attempt = search.attempt
    tracker = ArbTracker(_blend(search.system.program, attempt), bits, search.run)
    paths = attempt.paths[np.arange(len(chosen))]
    if (arrived := chosen & paths.having(Status.REACHED)).any():
        paths[arrived] = attempt.at_checkpoint(arrived)
    live = {
        k: ArbPath(
            exact_point(paths.high[k].tolist(), paths.low[k].tolist()), _log_weight(paths.time[k])
        )
        for k in np.flatnonzero(chosen).tolist()
    }
    total = len(live)
    while live and tracker.spent <= effort and not is_done():
        search.run.progress("tracking in Arb", total - len(live), total)
        k = max(live, key=lambda k: live[k].times[-1])
        with working_precision(bits):
            end = tracker.advance(live[k])
        if end:
            search.certify_in_arb(k, end, bits)
        if live[k].has_ended:
            del live[k]


def _log_weight(time: float) -> float:
    """The s at which e^s = t / (1 - t)."""
    time = min(time, 1 - 2**-53)
    return math.log(time / (1 - time))


def _blend(target: Program, attempt: Attempt) -> Program:
    """F + w G, which has the attempt's paths at w = t / (1 - t)."""
    n = len(target)
    writer, builder = TapeWriter(n), Builder()
    *unknowns, weight = builder.new_inputs(n + 1)
    start = writer.program(attempt.start.write(writer)).evaluate(builder, unknowns)
    pairs = zip(target.evaluate(builder, unknowns), start, strict=True)
    outputs = [builder.add([f, builder.multiply(weight, g)]) for f, g in pairs]
    return builder.program([*unknowns, weight], outputs)


class ArbPath:
    """A path that stands at `point` for w = e^s, with its last few values of s in `times`."""

    def __init__(self, point: Box, s: float) -> None:
        self.times = [s]
        self.point = point
        self.logarithms = [[acb(0)] * len(point)]
        self.step = 1e-7
        self.has_ended = False

    def extend(self, s: float, point: Box) -> None:
        """Record a step to this point."""
        changes = [(x / y).mid().log().mid() for x, y in zip(point, self.point, strict=True)]
        self.logarithms = [
            *self.logarithms[1 - _HISTORY :],
            list(map(add, self.logarithms[-1], changes)),
        ]
        self.times, self.point = [*self.times[1 - _HISTORY :], s], point

    def predict(self, s: float) -> Box:
        """Extrapolates the logarithms, which are linear in s on a path like a power of t."""
        # Points from when the steps were far shorter would only amplify their errors.
        gaps = [b - a for a, b in pairwise(self.times)]
        count = 1 + len(list(takewhile(lambda gap: -gap * 30 > self.step, reversed(gaps))))
        times = list(map(arb, self.times[-count:]))
        weights = [
            math.prod(((s - b) / (a - b) for b in times if b is not a), start=arb(1)) for a in times
        ]
        guess = (acb_mat([weights]) * acb_mat(self.logarithms[-count:])).entries()
        changes = map(sub, guess, self.logarithms[-1])
        return [
            (x * c.exp()).mid() if abs(c) < 30 else x
            for x, c in zip(self.point, changes, strict=True)
        ]


class ArbTracker:
    """Follows the paths of a program in the unknowns and a last input w = e^s, as s falls.

    `spent` counts its ball operations.
    """

    def __init__(self, homotopy: Program, bits: int, run: Run) -> None:
        n = len(homotopy)
        self.homotopy = BallSystem(homotopy, unknowns=n)
        self.cost = 3 * self.homotopy.program.length + n**3 // 3
        self.spent = 0
        self.bits = bits
        self.run = run

    def advance(self, path: ArbPath) -> Box | None:
        """One round; a point near the path's end, if it has come to rest."""
        goal = path.times[-1] - _ROUND
        while path.times[-1] > goal:
            s = path.times[-1] - path.step
            point, iterations = self._correct(path.predict(s), arb(s).exp().mid())
            if point is None:
                path.step /= 2
                path.has_ended = path.step < 1e-10
                if path.has_ended:
                    return None
                continue
            motion = list(map(sub, point, path.point))
            path.extend(s, point)
            is_slow = relative_size(motion, point, self.bits // 2) < 0.03 * path.step
            if is_slow and path.step > 0.1 and (end := self._correct(point, arb(0))[0]):
                path.has_ended = True
                return end
            path.step = min(path.step * _GROWTH.get(iterations, 1), _ROUND)
        path.has_ended = goal < -self.bits / 2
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
            if iteration > 1 and length < 1e-12 and length <= previous / 1000:
                return point, iteration
            previous = length
        return None, 0
