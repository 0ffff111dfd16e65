"""Following real solutions along one real parameter, in doubles, many at a time.

This is natural-parameter continuation, with Euler's predictor and Newton's corrector. A step is
taken only if the Jacobian changes little over it, which keeps a path from jumping to another
solution and does not depend on the units. So it passes no singular point: those are for `walk`.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from zerolocus.model.run import check_deadline
from zerolocus.model.system import System

Reals = NDArray[np.float64]

# Relative to the way between two members, or to the parameter if that is less. A path that needs a
# shorter step is near a singular point, which a `Walk` passes in less time.
_SHORTEST_STEP = 1e-3
# The eigenvalues of J_old^-1 J_new must lie this near to 1; at a distance of 1, J can be singular.
_JACOBIAN_CHANGE = 0.45
# The part of a step over which that change is first measured, and then extrapolated.
_PROBE = 0.01
# Newton's method gets so many iterations to make its relative correction this small.
_ITERATIONS, _CONVERGED = 5, 1e-8
# A relative error of the predictor that says nothing, since it is near Newton's tolerance.
_NEGLIGIBLE = 1e-6
# Not powers of 2, so that the steps between round values do not land on a singular point.
_SHRINK, _GROW = 0.37, 1.7
# Closing in on a singular point takes about 30 tries, and a factor of 10^12 in the parameter 100.
_MOST_TRIES = 200


class Follower:
    """Follows solutions of a system whose last unknown is the parameter."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._is_real = system.is_real

    def follow(
        self, starts: Reals, targets: Reals, points: Reals, floors: Reals
    ) -> tuple[Reals, Reals]:
        """Carry each point from its start value towards its target value. Returns where each stops.

        `floors` has for each coordinate the size below which its errors count as absolute.
        """
        values, points = starts.copy(), points.copy()
        steps, ways = targets - starts, abs(targets - starts)
        nearest = np.where(starts * targets > 0, np.minimum(abs(starts), abs(targets)), ways)
        active = np.arange(len(starts))
        with np.errstate(all="ignore"):
            for _ in range(_MOST_TRIES):
                if not len(active):
                    break
                check_deadline()
                here, target, step = values[active], targets[active], steps[active]
                there = np.where(abs(step) >= abs(target - here), target, here + step)
                moved, taken = self._step(here, there, points[active], floors[active])
                values[active[taken]], points[active[taken]] = there[taken], moved[taken]
                steps[active] = (there - here) * np.where(taken, _GROW, _SHRINK)
                scales = np.minimum(ways[active], np.maximum(abs(here), nearest[active]))
                is_stuck = abs(steps[active]) <= _SHORTEST_STEP * scales
                active = active[(values[active] != target) & ~is_stuck]
        return values, points

    def _step(
        self, here: Reals, there: Reals, old: Reals, floors: Reals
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
            if not is_steady.any():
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
        return new, (length(correction) < _CONVERGED) & is_steady

    def _linearised(self, values: Reals, points: Reals, sizes: Reals) -> tuple[Reals, Reals, Reals]:
        """The Jacobians in the unknowns, their left inverses, and the tangents of the paths."""
        whole = self._real(self._system.jacobian(self._inputs(values, points)))
        jacobians = whole[..., :-1]
        inverses = _left_inverses(jacobians, sizes)
        return jacobians, inverses, -_times(inverses, whole[..., -1])

    def _inputs(self, values: Reals, points: Reals) -> Reals:
        return np.column_stack([points, values])

    def _real(self, rows: NDArray[Any]) -> Reals:
        """A complex equation counts as two. A real one has no value outside its domain."""
        if not self._is_real:
            return np.concatenate([rows.real, rows.imag], axis=1)
        return np.where(rows.imag == 0, rows.real, np.nan)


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
