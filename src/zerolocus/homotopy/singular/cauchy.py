"""Cauchy's endgame (Morgan, Sommese and Wampler, "Computing singular solutions to nonlinear
analytic systems"): a path's limit is its mean over a loop around t = 0.

A path of winding number c closes after c turns, on which it runs through c - 1 other paths. So each
path makes one turn only, all together in the kernel's lanes, and the turns are joined into cycles.
"""

import cmath
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from zerolocus.homotopy.neighbours import close_pairs, representatives
from zerolocus.homotopy.settings import Settings, Status
from zerolocus.homotopy.tracking import Homotopy, Indices, Paths, Points, track
from zerolocus.model.run import Run

# A loop is a polygon with so many corners. The mean over them errs by about radius^6.
_CORNERS = 6
# A path that has met no other after so many turns is given up.
_MAX_WINDING = 64
# Each loop is smaller than the last by this factor, down to a radius at which double-double fails.
_SHRINK, _LEAST_RADIUS = 2.0**-7, 1e-22
# Relative to a coordinate's size, or to 1: two successive means this close are taken for the limit.
# Roots that lie closer together may share it, so it is an estimate that the caller has to refine.
_AGREEMENT = 1e-11
# A turn has met a path if it ends within this share of the distance it went, plus this rounding.
_MEETING, _ROUNDING = 1e-6, 1e-26
_SETTINGS = Settings(limbs=2, max_steps=200)


def limits(homotopy: Homotopy, paths: Paths, radius: float, run: Run) -> Iterator[Points]:
    """Where paths that stand at t = radius end, as far as that is known after each smaller loop.

    The row of a path is NaN until two of its loops agree.
    """
    ends = np.full(paths.high.shape, np.nan, dtype=complex)
    previous = ends.copy()
    numbers = np.arange(len(paths))
    while len(numbers) and radius > _LEAST_RADIUS:
        paths = _moved(homotopy, paths, radius, radius * _SHRINK, run)
        radius *= _SHRINK
        alive = paths.having(Status.REACHED)
        paths, numbers = paths[alive], numbers[alive]
        means = _cycle_means(homotopy, paths, radius, run)
        change = np.abs(means - previous[numbers]) / np.maximum(np.abs(means), 1)
        agree = change.max(axis=1) < _AGREEMENT
        previous[numbers] = means
        ends[numbers[agree]] = means[agree]
        paths, numbers = paths[~agree], numbers[~agree]
        if agree.any():
            yield ends


def _moved(homotopy: Homotopy, paths: Paths, start: complex, end: complex, run: Run) -> Paths:
    """Along a straight segment in the complex plane of t."""
    segment = Homotopy(homotopy.tape, homotopy.until(end).target, (start - end) * homotopy.slope)
    moved = Paths.starting_at(paths.high)
    moved.low[:] = paths.low
    track(segment, moved, _SETTINGS, run)
    return moved


def _cycle_means(homotopy: Homotopy, origin: Paths, radius: float, run: Run) -> Points:
    """The mean over each path's cycle; NaN if that fails, does not close, or holds a pole."""
    count = len(origin)
    successor, sums, turns = _turns(homotopy, origin, radius, run)
    linked = np.flatnonzero(successor >= 0)
    cycle = representatives(count, (linked, successor[linked]))
    is_broken = (successor < 0) | (np.bincount(successor[linked], minlength=count) != 1)
    totals = np.zeros_like(sums)
    np.add.at(totals, cycle, sums)
    means: Points = totals[cycle] / (_CORNERS * np.bincount(cycle, turns))[cycle, np.newaxis]
    # Around a pole the mean is as steady as around a limit, but the path stays far from it.
    is_broken |= np.abs(origin.high).max(axis=1) > 3 * np.abs(means).max(axis=1) + 2
    means[np.isin(cycle, cycle[is_broken])] = np.nan
    return means


def _turns(
    homotopy: Homotopy, origin: Paths, radius: float, run: Run
) -> tuple[Indices, Points, Indices]:
    """For each path, the next one that it meets or -1, the sum over the corners, and its turns.

    One turn suffices, unless it ends at a path that is not among these.
    """
    corners = [radius * cmath.exp(2j * math.pi * k / _CORNERS) for k in range(_CORNERS)]
    successor, turns = np.full(len(origin), -1), np.zeros(len(origin), dtype=np.int64)
    sums, reach = np.zeros_like(origin.high), np.zeros(len(origin))
    paths, numbers = origin, np.arange(len(origin))
    for _ in range(_MAX_WINDING):
        if not len(numbers):
            break
        turns[numbers] += 1
        for start, end in zip(corners, [*corners[1:], corners[0]], strict=True):
            paths = _moved(homotopy, paths, start, end, run)
            alive = paths.having(Status.REACHED)
            paths, numbers = paths[alive], numbers[alive]
            sums[numbers] += paths.high
            reach[numbers] = np.maximum(reach[numbers], _gaps(paths, origin[numbers]))
        met = successor[numbers] = _nearest(paths, origin, _MEETING * reach[numbers] + _ROUNDING)
        paths, numbers = paths[met < 0], numbers[met < 0]
    return successor, sums, turns


def _nearest(paths: Paths, others: Paths, within: NDArray[np.float64]) -> Indices:
    """For each path, the number of the nearest of the others within its distance, or -1."""
    count = len(paths)
    high, low = np.concatenate([paths.high, others.high]), np.concatenate([paths.low, others.low])
    radii = np.pad(within, (0, len(others)))[:, np.newaxis]
    own, other = close_pairs(high, np.broadcast_to(radii, high.shape), low)
    across = (own < count) & (other >= count)
    own, other = own[across], other[across] - count
    order = np.argsort(_gaps(paths[own], others[other]), kind="stable")
    met, first = np.unique(own[order], return_index=True)
    nearest = np.full(count, -1)
    nearest[met] = other[order[first]]
    return nearest


def _gaps(paths: Paths, others: Paths) -> NDArray[np.float64]:
    return np.asarray(np.abs((paths.high - others.high) + (paths.low - others.low)).max(axis=1))
