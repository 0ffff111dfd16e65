"""One start system's paths to the target, and what became of each."""

import math
import random
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zerolocus.homotopy.neighbours import is_shared
from zerolocus.homotopy.retracking import carry
from zerolocus.homotopy.settings import TO_TARGET, Settings, Status
from zerolocus.homotopy.square import SquareSystem
from zerolocus.homotopy.starts.linear_products import Start
from zerolocus.homotopy.sweep import SweptPaths, sweep
from zerolocus.homotopy.tape import TapeWriter, double_double
from zerolocus.homotopy.tracking import Flags, Homotopy, Indices, Paths, resume
from zerolocus.model.rings import Ring
from zerolocus.model.run import Run

# The time t at which paths are compared. They are still well apart, and endgames start here.
CHECKPOINT = 2.0**-10

# A path that can go no further seems to diverge if it has grown like a power of t for this many
# decades of t. That only sets it aside: see `Attempt.unconfirmed`.
_STEADY_DECADES = 2.5
# A growing path is followed at most to this size, and to this time: the ends of a double's range.
_LARGEST, _EARLIEST = 1e280, 1e-280
# At this condition number a path has used up what doubles could tell, and much of double-double.
_ILL_CONDITIONED = 1e12
# Beyond this one, the squared condition number spoils the series of double-double altogether.
_SPENT = 1e15
# So many growing paths may crawl on there. More get the steps of a steady growth, and no others.
_MOST_CRAWLING, _STEPS_PER_DECADE = 64, 5
# The time at which a growing path is first looked at; each further stretch ends 40% deeper.
_FIRST_STRETCH = 1e-14
# A path has kept growing if its mean rate is this share of the kernel's estimate, which may be a
# quarter too high.
_SHARE_OF_RATE = 0.75
# Coefficients of more bits are often rounded, which turns solutions at infinity into huge ones.
LONG_COEFFICIENT_BITS = 12
# However short the coefficients, a smaller path has not been seen to diverge.
_LEAST_FAR_BITS = 30
# In a second run, the start system's terms change in size by at most this many bits.
_RESCALING_BITS = 3
_SIZES = Ring(lambda number: abs(double_double(number)[0]))


class Attempt:
    """The paths of (1 - t) F + t G from the roots of a start system G at t = 1 towards t = 0.

    A `careful` attempt stops all paths at CHECKPOINT to see that none has crossed another: later,
    a jump onto a diverging path would leave no trace. `homotopy` spares writing the tape again.
    """

    def __init__(
        self,
        system: SquareSystem,
        start: Start,
        careful: bool,
        run: Run,
        homotopy: Homotopy | None = None,
    ) -> None:
        self.start = start
        self.careful = careful
        self.run = run
        self.homotopy = homotopy or start.homotopy_to(system.program)
        self.settings = replace(TO_TARGET, torus=start.torus)
        self.paths = Paths.pending(start.count, self.homotopy.tape.unknowns)
        """Where each path stands, once it has started. `sweep` leaves out those with a root."""
        self.root = np.full(start.count, -1)
        """The number of the certified root at which each path ends, or -1."""
        self.explained = np.zeros(start.count, dtype=bool)
        """Which other paths an endgame has accounted for."""
        self.lost = start.missing
        """Paths that never started, or failed or crossed before the checkpoint."""
        self.has_own_polytopes = False
        """Whether G has the target's Newton polytopes, so that no term of G outgrows those of F."""
        self._system = system
        self._lead_time = _lead_time(system)
        self._is_followed = np.zeros(start.count, dtype=bool)
        self._before_stalling: list[tuple[Indices, Paths]] = []
        self._checkpoint: Paths | None = None

    def _origin(self, chosen: Flags) -> Paths:
        """The chosen paths at their start.

        Where F dwarfs G the paths move before 1 - t can be told from 0, so they get a lead:
        G + u F, with u rising exponentially.
        """
        points = self.start.points(np.flatnonzero(chosen))
        if not self._lead_time:
            return Paths.starting_at(points)
        weights, rates = np.array([[0.5 + 0j, 0.5]]), np.array([[0j, 1]])
        lead = Homotopy(self.homotopy.tape, weights, rates, exponential=True)
        paths = carry(lead, Paths.starting_at(points, self._lead_time), Settings(), self.run)
        return Paths.starting_at(paths.high, 0.5)

    def follow(self) -> None:
        """Track every path in double precision, as far as it goes."""
        everyone = np.ones(len(self.paths), dtype=bool)
        if self.careful:
            self._checkpoint = self.paths[everyone] = self.at_checkpoint(everyone)
        else:
            self.paths = self._origin(everyone)
        started = self.paths.having(Status.PENDING)
        self.lost += int((~started).sum())
        resume(self.homotopy, self.paths, started, self.settings, self.run)

    @property
    def can_sweep(self) -> bool:
        """Whether each path can go from its start to its certificate without the others."""
        return not self.careful and not self._lead_time

    def sweep(self) -> SweptPaths:
        """`follow` and the certificates in one, in bounded memory and on any cluster."""
        start, system = self.start, self._system
        target = system.tape, system.program.is_real
        swept = sweep(self.homotopy, start.points, start.count, self.settings, *target, self.run)
        self.paths, self.root = swept.paths, swept.root
        return swept

    def at_checkpoint(self, chosen: Flags) -> Paths:
        """The chosen paths at t = CHECKPOINT; those that got there alone are PENDING."""
        if self._checkpoint is not None:
            return self._checkpoint[chosen]
        origin = self._origin(chosen)
        origin.time[:] -= CHECKPOINT
        settings = Settings(torus=self.start.torus)
        paths = carry(self.homotopy.until(CHECKPOINT), origin, settings, self.run)
        paths.reports[paths.having(Status.REACHED), 0] = Status.PENDING
        paths.time[:] += CHECKPOINT
        return paths

    def retrack(self, chosen: Flags, **changes: Any) -> None:
        """Track the chosen paths from the start again, with these changes to the settings."""
        self.paths[chosen] = self._origin(chosen)
        self.root[chosen] = -1
        resume(self.homotopy, self.paths, chosen, replace(self.settings, **changes), self.run)

    def continue_with(self, limbs: int, chosen: Flags, patient: bool) -> None:
        """Take the chosen paths further, with so many doubles to a number.

        One that jumped to t = 0 goes back to the checkpoint. With `patient`, growth stops no path:
        it goes on to the horizon, or until the precision gives out.
        """
        arrived = chosen & self.paths.having(Status.REACHED)
        if arrived.any():
            self.paths[arrived] = self.at_checkpoint(arrived)
        settings = replace(
            self.settings,
            limbs=limbs,
            divergence_size=_LARGEST if patient else 10.0 ** (12 * limbs),
            divergence_decades=np.inf if patient else 2 * _STEADY_DECADES,
            least_time=10.0 ** (-30 * limbs),
            max_steps=600,
        )
        if not patient:
            resume(self.homotopy, self.paths, chosen, settings, self.run)
            return
        for rows, paths in self._before_stalling:
            # The point at which a path stalled can be too rough to go on from.
            again = chosen[rows] & self.paths.having(Status.STALLED)[rows]
            self.paths[rows[again]] = paths[again]
        self._before_stalling.clear()
        self._is_followed |= chosen
        last, stop, under_way = max(self._horizon ** (limbs / 2), _EARLIEST), _FIRST_STRETCH, chosen
        while under_way.any():
            moving = under_way & (self.paths.time >= stop)
            self._stretch(moving, replace(settings, least_time=stop))
            under_way = under_way & (~moving | self.paths.having(Status.SETTLED))
            if stop <= last:
                # Beyond the horizon go only the paths that grow too slowly to be large yet.
                under_way &= self.unconfirmed & (stop > _EARLIEST)
            stop = max(stop**1.4, last if stop > last else _EARLIEST)

    def _stretch(self, chosen: Flags, settings: Settings) -> None:
        """Follow paths for some decades, and judge the growth of those that were growing.

        The kernel takes a path's rate of growth from derivatives, which rounding spoils once it is
        ill-conditioned. Its sizes at the two ends of the stretch are still good.
        """
        rows = np.flatnonzero(chosen & self.diverged)
        before = self.paths[rows]
        if len(rows) > _MOST_CRAWLING:
            # With its precision spent, a path crawls on at ten times the cost of a decade.
            span = math.log10(before.time.max() / settings.least_time)
            brief = replace(settings, max_steps=int(_STEPS_PER_DECADE * (span + 2)))
            resume(self.homotopy, self.paths, chosen, brief, self.run)
            is_spent = self.paths.condition >= _SPENT ** (settings.limbs / 2)
            chosen = chosen & self.crawled & ~is_spent
        resume(self.homotopy, self.paths, chosen, settings, self.run)
        after = self.paths[rows]
        with np.errstate(all="ignore"):
            decades = np.log10(before.time / after.time)
            gained = (self._bits(after) - self._bits(before)) * math.log10(2)
            kept_on = gained >= _SHARE_OF_RATE * -before.valuation * decades
        kept_on &= ~after.having(Status.REACHED) & (after.condition >= _ILL_CONDITIONED)
        self.paths.growth_decades[rows[kept_on]] = (before.growth_decades + decades)[kept_on]
        self.paths.valuation[rows[kept_on]] = before.valuation[kept_on]
        stalled = after.having(Status.STALLED)
        self._before_stalling.append((rows[stalled], before[stalled]))

    def _bits(self, paths: Paths) -> NDArray[np.float64]:
        """log2 of each path's largest coordinate, or in the torus also of its reciprocal."""
        with np.errstate(divide="ignore"):
            sizes = np.log2(np.abs(paths.high))
        return np.asarray((np.abs(sizes) if self.start.torus else sizes).max(axis=1))

    @property
    def _horizon(self) -> float:
        """The time by which a path to a far root would have stopped growing; may underflow to 0.

        A root is far because coefficients of b bits nearly cancel, which shows at about t = 4^-b.
        If G has terms that F lacks, they also hold a root of size 2^b back until t = 2^(-b degree).
        """
        factor = 2 if self.has_own_polytopes else min(max(2, *self._system.degrees), 2000)
        return math.ldexp(1, -max(100, 40 + factor * self._system.height))

    @property
    def crossed(self) -> Flags:
        """Paths that share a simple root, which only one can truly reach."""
        return (self.root >= 0) & is_shared(self.root + 1)

    @property
    def crawled(self) -> Flags:
        """Paths that ran out of steps, as those in a tight bundle do."""
        return self.paths.having(Status.EXHAUSTED)

    @property
    def diverged(self) -> Flags:
        """Paths that were growing steadily when they stopped. They may yet lead to a far root."""
        paths = self.paths
        stopped = paths.having(Status.STALLED, Status.SETTLED, Status.EXHAUSTED)
        steady = stopped & (paths.growth_decades >= _STEADY_DECADES)
        return (paths.having(Status.DIVERGED) | steady) & (self.root < 0)

    @property
    def unconfirmed(self) -> Flags:
        """The `diverged` paths whose growth has not been seen to persist at a higher precision.

        It must last to the horizon and to a great size, or until the precision gives out. With
        long coefficients, of b bits, either counts only beyond the size 4^b. Time alone is no
        measure, since a path to a far root of multiplicity m grows only like t^(-1 / m).
        """
        paths, height = self.paths, self._system.height
        diverged, bits = self.diverged, np.zeros(len(paths))
        if (rows := np.flatnonzero(diverged & self._is_followed)).size:
            bits[rows] = self._bits(paths[rows])
        is_spent = paths.condition >= _ILL_CONDITIONED
        if height > LONG_COEFFICIENT_BITS:
            is_spent &= bits >= 2 * height
        is_far = (paths.time <= self._horizon) & (bits >= max(self._far_bits, _LEAST_FAR_BITS))
        return diverged & ~(self._is_followed & (is_spent | is_far))

    @property
    def _far_bits(self) -> int:
        """log2 of the size that the coefficients ask of a diverging path at the horizon."""
        return 2 * self._system.height

    @property
    def open(self) -> Flags:
        """Paths that have no root, do not seem to diverge, and have no other explanation."""
        return (self.root < 0) & ~self.diverged & ~self.explained

    @property
    def doubts(self) -> int:
        """How many paths are open, crossed or lost."""
        return int((self.open | self.crossed).sum()) + self.lost


def rescaled_start(start: Start, system: SquareSystem, rng: random.Random) -> Start:
    """The start system G(x / s), for a random scale s in each unknown."""
    reach = _RESCALING_BITS / max(*system.degrees, 1)
    scales = [2 ** rng.uniform(-reach, reach) for _ in range(len(system))]

    def write(writer: TapeWriter) -> list[int]:
        unknowns = writer.unknowns
        pairs = zip(scales, unknowns, strict=True)
        writer.unknowns = [writer.linear([1 / scale], [x]) for scale, x in pairs]
        try:
            return start.write(writer)
        finally:
            writer.unknowns = unknowns

    return replace(start, write=write, points=lambda numbers: start.points(numbers) * scales)


def _lead_time(system: SquareSystem) -> float:
    """Somewhat over the logarithm of the target's size on the unit polydisc; 0 if that is small."""
    if max(system.degrees) <= 8:
        return 0
    logarithm = math.log(max(*system.program.evaluate(_SIZES, [1.0] * len(system)), 1))
    return min(logarithm + 20, 600) if logarithm > 20 else 0
