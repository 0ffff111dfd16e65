"""Following roots along segments between generic members, where every path has a regular end."""

from dataclasses import replace

import numpy as np

from zerolocus.homotopy.settings import Settings, Status
from zerolocus.homotopy.tracking import Flags, Homotopy, Paths, resume, track
from zerolocus.model.run import Run

# A segment takes 20 to 60 steps, so a path that needs this many is short of precision.
SEGMENT = Settings(max_steps=250)
# An end counts when its condition number leaves it about ten digits at its precision.
_LARGEST_CONDITION = {1: 1e6, 2: 1e21, 4: 1e52}


def follow(homotopy: Homotopy, paths: Paths, run: Run, settings: Settings = SEGMENT) -> Flags:
    """Move the paths to t = 0, and return which of them arrived at an accurate point.

    A path that stalls, or whose end is ill-conditioned, goes on from where it stands in
    double-double and then in quad-double. In many families a few percent of the roots need that
    on every segment, and loops that drop them stall short of the count.
    """
    track(homotopy, paths, settings, run)
    arrived = _is_accurate(paths, settings.limbs)
    if settings.limbs == 1:
        arrived &= _stays(homotopy, paths, arrived, run)
    for limbs in (2, 4):
        if limbs > settings.limbs and not arrived.all():
            again = ~arrived & np.isfinite(paths.high).all(axis=1)
            resume(homotopy, paths, again, replace(settings, limbs=limbs), run)
            arrived |= again & _is_accurate(paths, limbs)
    return arrived


def _stays(homotopy: Homotopy, paths: Paths, chosen: Flags, run: Run) -> Flags:
    """Which ends Newton's method leaves in place. A false root would breed a whole false orbit."""
    before = paths.high.copy()
    resume(homotopy, paths, chosen, SEGMENT, run)
    is_close = np.abs(paths.high - before) <= 1e-8 * np.abs(before) + 1e-12
    return np.asarray(is_close.all(axis=1)) & _is_accurate(paths, 1)


def _is_accurate(paths: Paths, limbs: int) -> Flags:
    has_arrived = paths.having(Status.REACHED) & (paths.steps > 0)
    return has_arrived & (paths.condition < _LARGEST_CONDITION[limbs])
