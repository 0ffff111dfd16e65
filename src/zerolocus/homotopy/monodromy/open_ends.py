"""The paths that reach no simple root of the user's member in double precision.

The member may be special, so that they diverge or end at singular points. Or it may only be close
to a special one, and then they end at far or ill-conditioned roots. No size tells these apart, but
the paths are few, and can afford any precision.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from flint import acb, fmpq

from zerolocus.homotopy.ball_tracking import ArbPath, ArbTracker
from zerolocus.homotopy.krawczyk import Box, exact_point
from zerolocus.homotopy.methods import TOTAL_DEGREE
from zerolocus.homotopy.monodromy.landing import GROWTH, Landing, LandingAttempt
from zerolocus.homotopy.monodromy.poles import run_into_poles
from zerolocus.homotopy.search import PathSearch
from zerolocus.homotopy.square import SquareSystem
from zerolocus.homotopy.tape import exact_double
from zerolocus.homotopy.tracking import Flags, Indices
from zerolocus.model.builder import Builder, Value
from zerolocus.model.numbers import height, to_ball
from zerolocus.model.precision import working_precision
from zerolocus.model.program import Program
from zerolocus.model.rings import COMPLEX_BALLS
from zerolocus.model.run import Run

# In ball operations, about 15 seconds: what all paths together may take in Arb.
_ARB_EFFORT = 5e7
# Data of b bits that nearly cancel give roots whose paths turn at about t = 4^-b, and products of
# such data later. Paths are followed to 2^-(this + 3 b), with four times as many bits.
_HORIZON_BITS, _MOST_HORIZON_BITS = 100, 2000
# A path diverges if a coordinate grows at least like this power of 1/t at the horizon.
_LEAST_GROWTH = 0.01
# Newton steps that take a start from ten digits to many more than its condition number has.
_FIRST_CORRECTIONS = 5
_DIVERGES: Box = []


class LandingSearch(PathSearch):
    """A search that has no start system of its own. `equations` are the member's, cleared."""

    def __init__(self, equations: Program, landing: Landing) -> None:
        system, paths = SquareSystem.scaled(equations, None), math.prod(equations.degrees())
        super().__init__(system, landing.run, method=TOTAL_DEGREE, max_paths=paths)
        self._landing = landing
        self._places: Indices = np.zeros(0, dtype=np.int64)

    def meets_bound(self) -> bool:
        return False

    def adopt_roots(self) -> None:
        """Add the roots that the landing has certified since the last call."""
        roots = self._landing.roots
        if len(roots) > len(self._places):
            self.roots, places = self.roots.merged(roots[np.arange(len(self._places), len(roots))])
            self._places = np.concatenate([self._places, places])

    def follow_open_paths(self) -> None:
        """Make an attempt of the landing's open paths, up to quad-double precision."""
        self.adopt_roots()
        landing = self._landing
        starts = landing.starts[landing.open]
        self.pursue(LandingAttempt(self.system, starts, landing.homotopy, landing.run))
        for limbs in (2, 4):
            self.raise_precision(limbs=limbs)
            self.follow_further(self.attempt.unconfirmed, limbs, patient=True)

    def explain_poles(self, conditions: Program) -> None:
        """Account for the open paths on which a denominator or a condition tends to zero."""
        attempt, landing = self.attempt, self._landing
        if attempt.open.any() and (landing.written.calls or landing.written.nonzero):
            longest = max([self.system.height, *map(height, conditions.coefficients)])
            starts = landing.starts[landing.open][attempt.open]
            attempt.explained[attempt.open] = run_into_poles(self.system, landing, starts, longest)

    def finish_in_arb(self, suspects: Flags) -> None:
        """Follow the paths that are still in doubt to a root, or to a horizon where they grow.

        The paths that ended at the `suspects` among the roots are followed again too.
        """
        attempt, n = self.attempt, len(self.system)
        is_suspect = np.isin(attempt.root, np.flatnonzero(suspects))
        if not (chosen := self._in_doubt() | is_suspect).any():
            return
        horizon = min(_HORIZON_BITS + 3 * self.system.height, _MOST_HORIZON_BITS)
        tracker = _ArbLanding(self._landing, horizon, self.run)
        origins = self._landing.origins[self._landing.open]
        attempt.root[chosen] = -1
        for done, k in enumerate(np.flatnonzero(chosen).tolist()):
            self.run.progress("tracking in Arb", done, int(chosen.sum()))
            end = tracker.end(exact_point(origins.high[k].tolist(), origins.low[k].tolist()))
            if end is _DIVERGES:
                attempt.explained[k] = True
            elif end is not None:
                self.certify_in_arb(k, end[:n], tracker.bits)

    @property
    def doubts(self) -> int:
        """How many of the attempt's paths have neither a root to themselves nor an explanation."""
        return int(self._in_doubt().sum())

    def _in_doubt(self) -> Flags:
        attempt = self.attempt
        unsure = attempt.open | (attempt.unconfirmed & ~attempt.explained)
        return unsure | attempt.crossed | self._is_intruder()

    def _is_intruder(self) -> Flags:
        """The attempt's paths that end at the root of a path that was never open."""
        landing = self._landing
        return np.isin(self.attempt.root, self._places[landing.root_of_path[~landing.open]])


class _ArbLanding:
    """The landing's paths in Arb, from the generic member on: the kernel may have lost them early.

    Each quotient is one more unknown, so that a path may come arbitrarily close to a pole.
    """

    def __init__(self, landing: Landing, horizon: int, run: Run) -> None:
        self.bits, self._last_time = 4 * horizon, -horizon * math.log(2)
        self._written = landing.family.written
        self._generic = [exact_double(p) for p in landing.generic.parameters.tolist()]
        growing = list(zip(self._generic, landing.powers.tolist(), strict=True))

        def approach(builder: Builder, time: Value) -> list[Value]:
            factor = builder.combine(fmpq(GROWTH), [fmpq(1 - GROWTH)], [time])
            return [builder.multiply(Value(p), builder.power(factor, k)) for p, k in growing]

        def segment(builder: Builder, time: Value) -> list[Value]:
            pairs = zip(growing, landing.family.values, strict=True)
            return [builder.combine(v, [p * GROWTH**k - v], [time]) for (p, k), v in pairs]

        stages = [approach, segment] if landing.powers.any() else [segment]
        self._trackers = [ArbTracker(self._program(stage), self.bits, run) for stage in stages]

    def _program(self, parameters: Callable[[Builder, Value], list[Value]]) -> Program:
        """A homotopy in the unknowns, the reciprocals, and a time that falls from 1 to 0."""
        builder = Builder()
        unknowns, time = builder.new_inputs(len(self._written.equations)), builder.new_input()
        symbols = unknowns + parameters(builder, time)
        values, definitions = self._written.with_inverses(builder, symbols)
        return builder.program([*unknowns, *values.calls, time], values.equations + definitions)

    def end(self, root: Box) -> Box | None:
        """A point near the end of a generic root's path; _DIVERGES, or None if that is unknown."""
        with working_precision(self.bits):
            symbols = root + [to_ball(p) for p in self._generic]
            values = self._written.evaluate(COMPLEX_BALLS, symbols, {"reciprocal": lambda x: 1 / x})
            point = root + [x.mid() for x in values.calls]
            for tracker in self._trackers:
                for _ in range(_FIRST_CORRECTIONS):
                    step = tracker.homotopy.newton_step([*point, acb(1)]) or [acb(0)] * len(point)
                    point = [(x - d).mid() for x, d in zip(point, step, strict=True)]
                path, end = ArbPath(point, 0), None
                while end is None:
                    if path.has_ended or sum(t.spent for t in self._trackers) > _ARB_EFFORT:
                        return None
                    if path.times[-1] < self._last_time:
                        is_last = tracker is self._trackers[-1]
                        return _DIVERGES if is_last and _is_growing(path) else None
                    end = tracker.advance(path)
                point = end
        return point


def _is_growing(path: ArbPath) -> bool:
    """Whether some coordinate has grown like a power of 1/t in each of the last steps."""
    steps = zip(path.logarithms, path.logarithms[1:], path.times, path.times[1:], strict=False)
    rates = [
        [float((b - a).real) / (s - r) for a, b in zip(old, new, strict=True)]
        for old, new, s, r in steps
    ]
    return bool((np.array(rates) > _LEAST_GROWTH).all(axis=0).any())
