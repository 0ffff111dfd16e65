"""Tracking towards systems whose roots are all simple, where every path must arrive alone."""

from dataclasses import replace

import numpy as np

from zerolocus.homotopy.neighbours import close_pairs, is_shared, representatives
from zerolocus.homotopy.settings import Settings, Status
from zerolocus.homotopy.tracking import Flags, Homotopy, Indices, Paths, Points, resume, track
from zerolocus.model.run import Run

# Paths that fail or cross are tracked again with steps about so many times shorter.
CAUTIONS = (8, 64)
# More paths than this, which grew like a power of t for so many decades, are no accident.
_MOST_GROWING, _STEADY_DECADES = 16, 5


def carry(
    homotopy: Homotopy, origin: Paths, settings: Settings, run: Run, may_be_special: bool = False
) -> Paths:
    """The paths at t = 0. Those that fail or cross are tracked again, with shorter steps and then
    in double-double; any that still do are left STALLED. With `may_be_special`, many failures
    are put down to a target that is not generic after all, and stand.
    """
    paths = origin[np.arange(len(origin))]
    track(homotopy, paths, settings, run)
    for caution in CAUTIONS:
        again = ~paths.having(Status.REACHED, Status.DIVERGED) | is_shared(_labels(paths))
        if not again.any():
            return paths
        if may_be_special and _is_special(paths, again, caution == CAUTIONS[-1]):
            break
        careful = replace(settings, caution=caution, limbs=2 if caution == CAUTIONS[-1] else 1)
        paths[again] = origin[again]
        resume(homotopy, paths, again, careful, run)
    paths.reports[_labels(paths) != np.arange(len(paths)), 0] = Status.STALLED
    return paths


def _is_special(paths: Paths, failed: Flags, was_retried: bool) -> bool:
    """Whether so many paths failed, or kept growing in two tries, that the target lacks roots."""
    growing = (paths.growth_decades[failed] > _STEADY_DECADES).sum() if was_retried else 0
    return bool(failed.sum() > 4 + len(paths) / 20 or growing > _MOST_GROWING)


def transport(homotopy: Homotopy, origin: Paths, run: Run) -> Points:
    """The end of each path in the torus, or NaN."""
    settings = Settings(torus=True)
    if not homotopy.exponential:
        settings = replace(settings, divergence_size=1e30, least_time=1e-30, max_steps=500)
    paths = carry(homotopy, origin, settings, run, may_be_special=not homotopy.exponential)
    return np.where(paths.having(Status.REACHED)[:, np.newaxis], paths.high, np.nan)


def _labels(paths: Paths) -> Indices:
    """The first path that ended at the same root of the same target."""
    arrived = np.flatnonzero(paths.having(Status.REACHED))
    # Phases and logarithms of the moduli, so that tiny roots are told apart as well as large ones.
    ends = paths.high[arrived]
    moduli = np.maximum(np.abs(ends), 1e-300)
    keys = np.column_stack([ends / moduli, np.log(moduli), paths.target_row[arrived]])
    first, second = close_pairs(keys, np.full(keys.shape, 1e-7))
    return representatives(len(paths), (arrived[first], arrived[second]))
