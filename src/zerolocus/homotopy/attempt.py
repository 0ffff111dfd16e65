"""One start system's paths to the target, and what became of each."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from zerolocus.homotopy.neighbours import is_shared
from zerolocus.homotopy.retracking import carry
from zerolocus.homotopy.settings import TO_TARGET, Settings, Status
from zerolocus.homotopy.square import SquareSystem
from zerolocus.homotopy.starts.linear_products import Start
from zerolocus.homotopy.tape import double_double
from zerolocus.homotopy.tracking import Flags, Homotopy, Paths, resume
from zerolocus.model.rings import Ring
from zerolocus.model.run import Run

CHECKPOINT = 2.0**-10

# A path that can go no further counts as diverging if it has grown steadily for this many decades.
_STEADY_DECADES = 2.5
# Start solutions are generated this many at a time.
_BLOCK = 2**18
_SIZES = Ring(lambda number: abs(double_double(number)[0]))


class Attempt:
    """`careful` stops all paths at CHECKPOINT to see that none has crossed another: later, a jump
    onto a diverging path would leave no trace.
    """

    def __init__(self, system: SquareSystem, start: Start, careful: bool, run: Run) -> None:
        self.start = start
        self.careful = careful
        self.run = run
        self.homotopy = start.homotopy_to(system.program)
        self.settings = replace(TO_TARGET, torus=start.torus)
        self._lead_time = _lead_time(system)
        self.paths = Paths.starting_at(np.broadcast_to(0j, (start.count, len(system))))
        """Where each path stands, once `follow` has started it."""
        self.root = np.full(start.count, -1)
        """The number of the certified root at which each path ends, or -1."""
        self.explained = np.zeros(start.count, dtype=bool)
        """Which other paths an endgame has accounted for."""
        self.lost = start.missing
        """Paths that never started, or failed or crossed before the checkpoint."""
        self._checkpoint: Paths | None = None

    def _origin(self, chosen: Flags) -> Paths:
        """Where F dwarfs G the paths move before 1 - t can be told from 0, so they get a lead:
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
        numbers = np.arange(len(self.paths))
        if self.careful:
            self._checkpoint = self.paths[numbers] = self.at_checkpoint(numbers >= 0)
            started = self.paths.having(Status.PENDING)
            self.lost += int((~started).sum())
            resume(self.homotopy, self.paths, started, self.settings, self.run)
            return
        for first in range(0, len(numbers), _BLOCK):
            block = (numbers >= first) & (numbers < first + _BLOCK)
            self.paths[block] = self._origin(block)
            resume(self.homotopy, self.paths, block, self.settings, self.run)

    def at_checkpoint(self, chosen: Flags) -> Paths:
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
        """From the start again, with these changes to the settings."""
        self.paths[chosen] = self._origin(chosen)
        self.root[chosen] = -1
        resume(self.homotopy, self.paths, chosen, replace(self.settings, **changes), self.run)

    def continue_with(self, limbs: int, chosen: Flags, patient: bool) -> None:
        """From where each path stopped; one that jumped to t = 0 goes back to the checkpoint.

        `patient` follows growing paths as far as the precision lasts.
        """
        arrived = chosen & self.paths.having(Status.REACHED)
        if arrived.any():
            self.paths[arrived] = self.at_checkpoint(arrived)
        settings = replace(
            self.settings,
            limbs=limbs,
            divergence_size=10.0 ** (12 * limbs),
            divergence_decades=np.inf if patient else 2 * _STEADY_DECADES,
            least_time=10.0 ** (-30 * limbs),
            max_steps=600,
        )
        resume(self.homotopy, self.paths, chosen, settings, self.run)

    @property
    def crossed(self) -> Flags:
        """Paths that share a simple root, which only one can truly reach."""
        return (self.root >= 0) & is_shared(self.root + 1)

    @property
    def crawled(self) -> Flags:
        return self.paths.having(Status.EXHAUSTED)

    @property
    def diverged(self) -> Flags:
        paths = self.paths
        stopped = paths.having(Status.STALLED, Status.SETTLED, Status.EXHAUSTED)
        steady = stopped & (paths.growth_decades >= _STEADY_DECADES)
        return (paths.having(Status.DIVERGED) | steady) & (self.root < 0)

    def diverged_below(self, bits: int) -> int:
        """How many diverging paths were given up before any coordinate reached 2^bits."""
        with np.errstate(divide="ignore"):
            sizes = np.log2(np.abs(self.paths.high[self.diverged]))
        return int(((np.abs(sizes) if self.start.torus else sizes).max(axis=1) < bits).sum())

    @property
    def open(self) -> Flags:
        """Paths that have neither a root nor another explanation."""
        return (self.root < 0) & ~self.diverged & ~self.explained

    @property
    def doubts(self) -> int:
        return int((self.open | self.crossed).sum()) + self.lost


def _lead_time(system: SquareSystem) -> float:
    """Somewhat over the logarithm of the target's size on the unit polydisc; 0 if that is small."""
    if max(system.degrees) <= 8:
        return 0
    logarithm = math.log(max(*system.program.evaluate(_SIZES, [1.0] * len(system)), 1))
    return min(logarithm + 20, 600) if logarithm > 20 else 0
