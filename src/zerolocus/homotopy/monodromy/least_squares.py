"""The Gauss-Newton method on a batch of points, for any number of equations."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from zerolocus.homotopy.tracking import Indices, Points
from zerolocus.model.run import Run

Residuals = Callable[[Points, Indices], Points]
"""Given points of shape (problems, samples, unknowns) and the problems' numbers, the values."""

# Difference quotients with this relative step have half the digits of a double. That slows
# Newton's method to seven digits an iteration, and needs no derivative of the program.
_DIFFERENCE = 1e-7
# Added to the normal equations, whose rows have length 1: about the square of the quotients' error.
_DAMPING = 1e-13
# A coordinate is measured relative to its own size, or to this if it is smaller.
_LEAST_SIZE = 0.5


def least_squares(
    residuals: Residuals, starts: Points, iterations: int, goal: float, run: Run
) -> tuple[Points, NDArray[np.float64]]:
    """The points after damped steps of least length, and their relative residuals.

    A residual is the largest of the values, each divided by the length of its gradient. A point
    stops when that is below `goal`.
    """
    points, errors = starts.copy(), np.full(len(starts), np.inf)
    live = np.arange(len(starts))
    for iteration in range(iterations + 1):
        run.check()
        values, jacobians, sizes = linearised(residuals, points[live], live)
        errors[live] = np.nan_to_num(np.abs(values).max(axis=1), nan=np.inf)
        going = (errors[live] > goal) & np.isfinite(errors[live])
        live, values, jacobians, sizes = (a[going] for a in (live, values, jacobians, sizes))
        if not len(live) or iteration == iterations:
            break
        adjoints = jacobians.conj().swapaxes(1, 2)
        if jacobians.shape[1] < jacobians.shape[2]:
            steps = adjoints @ damped_solve(jacobians @ adjoints, values[..., np.newaxis])
        else:
            steps = damped_solve(adjoints @ jacobians, adjoints @ values[..., np.newaxis])
        steps = steps[..., 0]
        points[live] -= sizes * steps / np.maximum(np.abs(steps).max(axis=1, keepdims=True), 1)
    return points, errors


def linearised(
    residuals: Residuals, points: Points, numbers: Indices
) -> tuple[Points, Points, NDArray[np.float64]]:
    """Values, Jacobians and coordinate sizes, scaled so that each gradient has length 1."""
    count = points.shape[1]
    sizes = np.maximum(np.abs(points), _LEAST_SIZE)
    shifts = _DIFFERENCE * np.eye(count + 1, count, -1)
    with np.errstate(all="ignore"):
        samples = residuals(points[:, np.newaxis] + shifts * sizes[:, np.newaxis], numbers)
        jacobians = (samples[:, 1:] - samples[:, :1]).swapaxes(1, 2) / _DIFFERENCE
        lengths = np.maximum(np.linalg.norm(jacobians, axis=2), 1e-150)
        values = np.where(np.isfinite(lengths), samples[:, 0] / lengths, np.nan)
        return values, jacobians / lengths[..., np.newaxis], sizes


def damped_solve(grams: Points, right: Points) -> Points:
    """The solutions of positive semidefinite systems, made regular by a tiny shift."""
    return np.asarray(np.linalg.solve(grams + _DAMPING * np.eye(grams.shape[1]), right))
