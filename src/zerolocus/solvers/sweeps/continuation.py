"""Following real solutions along one real parameter, in doubles, many at a time.

This is natural-parameter continuation, with Euler's predictor and Newton's corrector. It cannot
turn round a fold, and so it stops there. A step is taken only if the Jacobian changes little over
it, which keeps a path from jumping to another solution and does not depend on the units.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerolocus.model.run import check_deadline
from zerolocus.model.system import System

Reals = NDArray[np.float64]

RESOLUTION = 1e-4
"""Relative to the parameter. Curves that come this close to crossing are taken to cross: nearer to
a singular point, rounding would spoil the tangent."""

# Relative to the resolution. A path that needs a shorter step has met a fold or a pole.
_SHORTEST_STEP = 1e-5
# The eigenvalues of J_old^-1 J_new must lie this near to 1; at a distance of 1, J can be singular.
_JACOBIAN_CHANGE = 0.45
# The part of a step over which that change is first measured, and then extrapolated.
_PROBE = 0.01
# Newton's method gets so many iterations to make its relative correction this small.
_ITERATIONS, _CONVERGED = 5, 1e-8
# A relative error of the predictor that says nothing, since it is near Newton's tolerance.
_NEGLIGIBLE = 1e-6
# Across a singular point, the predictor and the tangent may be off by this part of the step.
_BEND = 0.2
# Such a step may end at most so many times nearer to the singular point than it began.
_CLEARANCE = 3
# Not powers of 2, so that the steps between round values do not land on a singular point.
_SHRINK, _GROW = 0.37, 1.7
# Closing in on a fold or passing a crossing takes about 100 tries.
_MOST_TRIES = 1000


class Stops(NamedTuple):
    """Where each path stopped: at its target value, or else at a fold or a pole."""

    values: Reals
    points: Reals


class Follower:
    """Follows solutions of a system while one parameter moves and the others keep their values."""

    def __init__(self, system: System, parameter: str, fixed: dict[str, float]) -> None:
        # As an unknown, the parameter gets a column in the Jacobian.
        self._system = system.in_symbols((*system.variables, parameter), tuple(fixed))
        self._fixed = np.array(list(fixed.values()))
        self._is_real = system.is_real

    def follow(self, starts: Reals, targets: Reals, points: Reals, floors: Reals) -> Stops:
        """Carry each point from its start value towards its target value.

        `floors` has for each coordinate the size below which its errors count as absolute.
        """
        values, points = starts.copy(), points.copy()
        steps, finest = targets - starts, resolutions(starts, targets)
        active = np.arange(len(starts))
        with np.errstate(all="ignore"):
            for _ in range(_MOST_TRIES):
                if not len(active):
                    break
                check_deadline()
                here, target, step = values[active], targets[active], steps[active]
                there = np.where(abs(step) >= abs(target - here), target, here + step)
                may_cross = abs(there - here) <= finest[active]
                moved, taken = self._step(here, there, points[active], floors[active], may_cross)
                values[active[taken]], points[active[taken]] = there[taken], moved[taken]
                steps[active] = (there - here) * np.where(taken, _GROW, _SHRINK)
                is_stuck = abs(steps[active]) <= _SHORTEST_STEP * finest[active]
                active = active[(values[active] != target) & ~is_stuck]
        return Stops(values, points)

    def _step(
        self, here: Reals, there: Reals, old: Reals, floors: Reals, may_cross: NDArray[np.bool_]
    ) -> tuple[Reals, NDArray[np.bool_]]:
        """The points at the new values, and which of them can be trusted."""
        step = (there - here)[:, None]
        old_jacobian, old_inverse, old_tangent = self._linearised(
            here, old, np.maximum(abs(old), floors)
        )
        new = predicted = old + step * old_tangent
        sizes = np.maximum(np.maximum(abs(old), abs(predicted)), floors)

        def length(vectors: Reals) -> Any:
            return abs(vectors / sizes).max(axis=1)

        # The rate at which the Jacobian changes shows a singular point within the step, even if the
        # corrector then lands on another curve, where the Jacobian is as it was.
        probe = self._inputs(here + _PROBE * (there - here), old + _PROBE * step * old_tangent)
        rate = (self._real(self._system.jacobian(probe))[..., :-1] - old_jacobian) / _PROBE
        is_steady = _spectral_radii(old_inverse @ rate) < _JACOBIAN_CHANGE
        for _ in range(_ITERATIONS):
            if not (is_steady | may_cross).any():
                return old, is_steady
            jacobian, inverse, tangent = self._linearised(there, new, sizes)
            is_steady &= _spectral_radii(old_inverse @ (jacobian - old_jacobian)) < _JACOBIAN_CHANGE
            correction = _times(inverse, self._real(self._system(self._inputs(there, new))))
            new = new - correction
            if not (length(correction) >= _CONVERGED).any():
                break
        # On one curve the trapezoid rule is an order better than Euler's; on a jump it is not.
        trapezoid = old + step * (old_tangent + tangent) / 2
        is_steady &= length(new - trapezoid) <= length(new - predicted) / 3 + _NEGLIGIBLE
        bend = np.maximum(length(new - predicted), length(step * (tangent - old_tangent)))
        is_straight = bend <= _BEND * length(new - old) + _CONVERGED
        is_clear = _spectral_radii(inverse @ old_jacobian) < _CLEARANCE
        crosses = may_cross & is_straight & is_clear
        return new, (length(correction) < _CONVERGED) & (is_steady | crosses)

    def _linearised(self, values: Reals, points: Reals, sizes: Reals) -> tuple[Reals, Reals, Reals]:
        """The Jacobians in the unknowns, their left inverses, and the tangents of the paths."""
        whole = self._real(self._system.jacobian(self._inputs(values, points)))
        jacobians = whole[..., :-1]
        inverses = _left_inverses(jacobians, sizes)
        return jacobians, inverses, -_times(inverses, whole[..., -1])

    def _inputs(self, values: Reals, points: Reals) -> Reals:
        return np.column_stack([points, values, np.tile(self._fixed, (len(values), 1))])

    def _real(self, rows: NDArray[Any]) -> Reals:
        """A complex equation counts as two. A real one has no value outside its domain."""
        if not self._is_real:
            return np.concatenate([rows.real, rows.imag], axis=1)
        return np.where(rows.imag == 0, rows.real, np.nan)


def resolutions(starts: Reals, targets: Reals) -> Reals:
    """For each path, the distance in the parameter below which it tells nothing apart."""
    sizes = np.maximum(abs(starts), abs(targets))
    return np.minimum(RESOLUTION * sizes, abs(targets - starts) / 100)


def _times(matrices: Reals, vectors: Reals) -> Reals:
    return (matrices @ vectors[..., None])[..., 0]


def _left_inverses(matrices: Reals, sizes: Reals) -> Reals:
    """Pseudo-inverses, taken with rows and columns scaled; NaN for a matrix that is not finite."""
    scaled = matrices * sizes[:, None, :]
    is_finite = np.isfinite(scaled).all(axis=(1, 2), keepdims=True)
    rows = abs(scaled).max(axis=2, keepdims=True)
    rows[rows == 0] = 1
    inverses = np.linalg.pinv(np.where(is_finite, scaled / rows, 0), rcond=0)
    return np.where(is_finite, sizes[:, :, None] * inverses / rows.transpose(0, 2, 1), np.nan)


def _spectral_radii(matrices: Reals) -> Any:
    """The largest modulus of an eigenvalue of each; infinite for a matrix that is not finite."""
    is_finite = np.isfinite(matrices).all(axis=(1, 2), keepdims=True)
    radii = abs(np.linalg.eigvals(np.where(is_finite, matrices, 0))).max(axis=1)
    return np.where(is_finite.ravel(), radii, np.inf)
