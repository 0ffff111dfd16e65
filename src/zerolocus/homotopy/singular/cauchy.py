"""Cauchy's endgame (Morgan, Sommese and Wampler, "Computing singular solutions to nonlinear
analytic systems"): a path's limit is its mean over a loop around t = 0.
"""

import cmath
import math

import numpy as np

from zerolocus.homotopy.settings import Settings, Status
from zerolocus.homotopy.tracking import Homotopy, Paths, Points, resume
from zerolocus.model.run import Run

# A loop is a polygon with so many corners. The mean over them errs by about radius^6.
_CORNERS = 6
# A path that has not closed after so many turns is given up.
_MAX_WINDING = 64
# Each loop is smaller than the last by this factor, down to a radius at which double-double fails.
_SHRINK, _LEAST_RADIUS = 2.0**-7, 1e-22
# Relative to a coordinate's size, or to 1: two successive means this close are the limit.
_AGREEMENT = 1e-11
_SETTINGS = Settings(limbs=2, max_steps=200)


def limits(homotopy: Homotopy, paths: Paths, radius: float, run: Run) -> Points:
    """Where paths that stand at t = radius end, or NaN where two loops never agree."""
    ends = np.full(paths.high.shape, np.nan, dtype=complex)
    previous = ends.copy()
    numbers = np.arange(len(paths))
    while len(numbers) and radius > _LEAST_RADIUS:
        paths = _moved(homotopy, paths, radius, radius * _SHRINK, run)
        radius *= _SHRINK
        alive = paths.having(Status.REACHED)
        paths, numbers = paths[alive], numbers[alive]
        means = _loop_means(homotopy, paths, radius, run)
        agree = _distance(means, previous[numbers]) < _AGREEMENT
        previous[numbers] = means
        ends[numbers[agree]] = means[agree]
        paths, numbers = paths[~agree], numbers[~agree]
    return ends


def _moved(homotopy: Homotopy, paths: Paths, start: complex, end: complex, run: Run) -> Paths:
    """Along a straight segment in the complex plane of t."""
    segment = Homotopy(homotopy.tape, homotopy.until(end).target, (start - end) * homotopy.slope)
    moved = Paths.starting_at(paths.high)
    moved.low[:] = paths.low
    resume(segment, moved, moved.having(Status.PENDING), _SETTINGS, run)
    return moved


def _loop_means(homotopy: Homotopy, origin: Paths, radius: float, run: Run) -> Points:
    """NaN for a path that fails, does not close, or has a pole inside the loop."""
    corners = [radius * cmath.exp(2j * math.pi * k / _CORNERS) for k in range(_CORNERS)]
    means = np.full(origin.high.shape, np.nan, dtype=complex)
    sums = np.zeros_like(means)
    reach = np.zeros(len(origin))
    paths, numbers = origin, np.arange(len(origin))
    for winding in range(1, _MAX_WINDING + 1):
        if not len(numbers):
            break
        for start, end in zip(corners, [*corners[1:], corners[0]], strict=True):
            paths = _moved(homotopy, paths, start, end, run)
            alive = paths.having(Status.REACHED)
            paths, numbers = paths[alive], numbers[alive]
            sums[numbers] += paths.high
            reach[numbers] = np.maximum(reach[numbers], _gap(paths, origin[numbers]))
        closed = _gap(paths, origin[numbers]) <= 1e-6 * reach[numbers] + 1e-26
        means[numbers[closed]] = sums[numbers[closed]] / (winding * _CORNERS)
        paths, numbers = paths[~closed], numbers[~closed]
    # Around a pole the mean is as steady as around a limit, but the path stays far from it.
    means[np.abs(origin.high).max(axis=1) > 3 * np.abs(means).max(axis=1) + 2] = np.nan
    return means


def _gap(paths: Paths, others: Paths) -> np.typing.NDArray[np.float64]:
    return np.abs((paths.high - others.high) + (paths.low - others.low)).max(axis=1)  # type: ignore[no-any-return]


def _distance(points: Points, others: Points) -> np.typing.NDArray[np.float64]:
    return (np.abs(points - others) / np.maximum(np.abs(points), 1)).max(axis=1)  # type: ignore[no-any-return]
