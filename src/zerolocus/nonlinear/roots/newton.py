"""The search for a root in doubles: damped Newton, then the Newton homotopy, then nearby guesses.

Damping uses Deuflhard's natural monotonicity test, which no scaling of the equations changes. The
Newton homotopy follows the curve f(x) = s f(guess) from s = 1 to s = 0 by its arc length, so it
passes the folds at which Newton's method stalls.
"""

from collections.abc import Iterator

import numpy as np

from zerolocus.model.run import Run
from zerolocus.nonlinear.roots.jacobian import SparseSystem, Vector

NEWTON, HOMOTOPY = "newton", "newton-homotopy"

# The whole search factors the Jacobian at most so often: as many times as `_OPERATIONS` pay for,
# within these ends. A failure then takes a few seconds at any size.
_OPERATIONS, _FACTORISATIONS = 8e6, (300, 3_000)
_NEWTON_STEPS = 200
_LEAST_DAMPING = 2.0**-20
# Steps relative to the point. Below the first Newton has converged. Below the second it may have
# met the rounding noise of an ill-conditioned system, and is worth continuing with more precision.
_CONVERGED, _PROMISING = 1e-11, 1e-2
# Arc lengths relative to the point: of the first step, of the longest and of the shortest.
_FIRST_ARC, _LONGEST_ARC, _SHORTEST_ARC = 0.1, 1.0, 1e-7
_ARCS = 250
# A curve that gets this many times further out than the guess is taken to have left for infinity.
_FAR = 1e12
# How far, relative to the guess, each further guess lies from it.
_SHAKES = (0.01, 0.01, 0.1, 0.1, 0.5, 0.5, 1, 1, 3, 3, 10, 10)


class RootSearch:
    """Yields approximate roots, and remembers the point with the least residual."""

    def __init__(self, system: SparseSystem, guess: Vector, run: Run) -> None:
        self._system, self._guess, self._run = system, guess, run
        self._left = int(np.clip(_OPERATIONS / system.cost, *_FACTORISATIONS))
        self._typical = float(np.abs(guess).max()) or 1.0
        self.closest: Vector | None = None
        """None if the equations were undefined at every point tried."""
        self.least_residual = np.inf
        """The Euclidean norm of the residuals at `closest`."""

    def candidates(self) -> Iterator[tuple[Vector, str]]:
        """Approximate roots with the method that found each, the likeliest first."""
        for guess in self._guesses():
            if (root := self._damped_newton(guess)) is not None:
                yield root, NEWTON
            for direction in (-1, 1):
                for crossing in self._crossings(guess, direction):
                    if (root := self._damped_newton(crossing)) is not None:
                        yield root, HOMOTOPY

    def _guesses(self) -> Iterator[Vector]:
        """The guess may be a singular point, or lie outside the domain or on a symmetry axis."""
        yield self._guess
        rng = np.random.default_rng(self._run.random("guesses").getrandbits(64))
        size, noise = self._system.size, np.zeros(self._system.size)
        for count, shake in enumerate(_SHAKES):
            # Mostly one shift for all unknowns, since noise is far from any solution on a grid.
            fresh = 1 + rng.normal(size=size) * min(shake * 10, 1) / size
            if self._system.is_complex:
                fresh = fresh * np.exp(2j * np.pi * rng.random())
            noise = -noise if count % 2 else fresh
            if self._left > 0:
                yield self._guess + shake * self._typical * noise

    def _values(self, point: Vector) -> Vector | None:
        values = self._system.values(point)
        if not np.isfinite(values).all():
            return None
        if (residual := _norm(values)) < self.least_residual:
            self.closest, self.least_residual = point, residual
        return values

    def _newton_steps(self, point: Vector, *rights: Vector) -> list[Vector] | None:
        """The Jacobian's solutions for these right sides. `_solve` keeps its factorisation."""
        self._run.check()
        self._left -= 1
        solve = self._system.solver_at(point) if self._left >= 0 else None
        if solve is None:
            return None
        self._solve = solve
        steps = [solve(right) for right in rights]
        return steps if np.isfinite(steps).all() else None

    @np.errstate(all="ignore")
    def _damped_newton(self, point: Vector) -> Vector | None:
        values, damping, length = self._values(point), 1.0, np.inf
        for _ in range(_NEWTON_STEPS):
            if values is not None and not values.any():
                return point
            if values is None or (steps := self._newton_steps(point, values)) is None:
                break
            [step] = steps
            length = _norm(step)
            if (np.abs(step) <= _CONVERGED * np.abs(point) + _CONVERGED**2 * _norm(point)).all():
                converged: Vector = point - step
                return converged
            damping = min(1.0, 4 * damping)
            while damping >= _LEAST_DAMPING:
                values = self._values(point - damping * step)
                if values is not None and _norm(self._solve(values)) <= (1 - damping / 4) * length:
                    break
                damping /= 2
            else:
                break
            point = point - damping * step
            if damping < 1 and length < _CONVERGED**0.5 * _norm(point):
                break
        return point if length <= _PROMISING * max(_norm(point), self._typical) else None

    def _crossings(self, point: Vector, direction: int) -> Iterator[Vector]:
        """Points near s = 0 on the curve, which leaves the guess with s falling or rising."""
        start = self._values(point)
        if start is None or (slopes := self._newton_steps(point, start)) is None:
            return
        here = np.append(point, 1)
        tangent, arc = direction * np.append(slopes[0], 1), _FIRST_ARC
        for _ in range(_ARCS):
            size = float(np.abs(here[:-1]).max())
            if arc < _SHORTEST_ARC or self._left <= 0 or size > _FAR * self._typical:
                return
            scales = np.full(len(here), max(size, self._typical) * len(point) ** 0.5)
            scales[-1] = max(abs(here[-1]), 1)
            advance = self._advanced(here, tangent, arc, scales, start)
            if advance is None:
                arc /= 3
                continue
            there, tangent, was_easy = advance
            before, after = here[-1].real, there[-1].real
            if before * after <= 0 and before:
                yield (here + (there - here) * (before / (before - after)))[:-1]
            here, arc = there, min(arc * (2 if was_easy else 1.2), _LONGEST_ARC)

    @np.errstate(all="ignore")
    def _advanced(
        self, here: Vector, tangent: Vector, arc: float, scales: Vector, start: Vector
    ) -> tuple[Vector, Vector, bool] | None:
        """The point one arc further, its tangent, and whether the corrector hardly had to work."""
        heading = tangent / scales / _norm(tangent / scales)
        there, limit = here + arc * heading * scales, arc / 3
        for count in range(4):
            values = self._values(there[:-1])
            if values is None:
                return None
            steps = self._newton_steps(there[:-1], there[-1] * start - values, start)
            if steps is None:
                return None
            # The correction is Newton's step, plus the tangent that makes it normal to the heading.
            step, slope = np.append(steps[0], 0) / scales, np.append(steps[1], 1) / scales
            along = np.vdot(heading, slope).real
            step -= slope * (np.vdot(heading, step).real / along)
            if not _norm(step) <= limit:
                return None
            there, limit = there + step * scales, _norm(step) / 2
            if limit < arc / 200:
                # A sharp turn may be a jump to another branch.
                is_smooth = abs(along) > 0.8 * _norm(slope)
                return (there, np.sign(along) * slope * scales, count <= 1) if is_smooth else None
        return None


@np.errstate(all="ignore")
def _norm(vector: Vector) -> float:
    """The Euclidean norm, without overflow or underflow in the squares."""
    largest = float(np.abs(vector).max())
    return largest * float(np.linalg.norm(vector / largest)) if 0 < largest < np.inf else largest
