"""Levenberg-Marquardt descent in doubles, from many starts at once. It proves nothing."""

from typing import NamedTuple

import numpy as np

from zerolocus.model.program import Linear
from zerolocus.nonlinear.arrays import ArrayEvaluator, nearest_double
from zerolocus.nonlinear.fitting.objective import Objective
from zerolocus.nonlinear.intervals import TINY, Floats, Mask

_STEPS = 150
# How much heavier than the residuals a violated constraint is, in each round of the descent.
_PENALTIES = (1, 30, 1e3, 3e4)
# A descent has come to rest at a step this small relative to the point, or at this much damping.
_RESTING_STEP, _RESTING_DAMPING = 1e-11, 1e12
# Starts lie no further out than this, whatever the constants are.
_FARTHEST_START = 1e12


class Ends(NamedTuple):
    """Where each descent ended."""

    points: Floats
    norms: Floats
    """Of the weighted residuals; infinite where undefined, or far from feasible."""
    is_at_rest: Mask


class LocalDescent:
    """Minimises the objective locally. Constraints are penalties, so an end may be just outside."""

    def __init__(self, objective: Objective) -> None:
        self._objective, graph = objective, objective.graph
        rows = objective.weighted(objective.squares)
        values = [*rows, *objective.margins]
        self._rows, self._values = len(rows), len(values)
        slopes = graph.jacobian(values, objective.unknowns)
        self._evaluator = ArrayEvaluator(
            graph, [*objective.unknowns, *objective.parameters], values + slopes
        )
        self.cost = self._evaluator.size + len(slopes) * (1 + objective.size // 8)
        """The operations in one step from one start, roughly."""
        sums = [op for _, op in graph.needed_by(values) if isinstance(op, Linear)]
        constants = [abs(nearest_double(c)) for op in sums for c in (op.offset, *op.coefficients)]
        self._largest = float(np.nanmax([1, *constants]))
        shifts = [op for op in sums if len(op.operands) == 1 and op.offset]
        self._landmarks = [
            [
                nearest_double(-op.offset / op.coefficients[0])
                for op in shifts
                if op.operands[0] == x.node
            ]
            for x in objective.unknowns
        ]
        """For each unknown x, the numbers a that occur as x - a."""

    def extent(self, parameters: Floats) -> float:
        """The size of the largest constant or parameter, and at least 1."""
        return float(np.abs(parameters).max(initial=self._largest))

    def starts(self, count: int, parameters: Floats, rng: np.random.Generator) -> Floats:
        """Random points of all sizes up to that of the data, within the unknowns' ranges."""
        size = self._objective.size
        top = np.log(min(3 * self.extent(parameters), _FARTHEST_START))
        # Half have coordinates of one size, as positions do, and half not, as model constants do.
        alike, unlike = rng.uniform(-1, top, (count, 1)), rng.uniform(-top - 3, top, (count, size))
        points = rng.normal(size=(count, size)) * np.exp(
            np.where(np.arange(count)[:, None] % 2, unlike, alike)
        )
        # A quarter lie among the landmarks, which may be far from the origin, as on a map.
        spread = max((np.ptp(marks) for marks in self._landmarks if marks), default=0)
        if 0 < spread < np.inf:
            middle = [np.median(marks) if marks else 0 for marks in self._landmarks]
            points[::4] = middle + spread * rng.normal(size=points[::4].shape)
        for k, (low, high) in enumerate(self._objective.ranges):
            if np.isfinite(high - low):
                points[:, k] = low + (high - low) * rng.random(count)
            elif np.isfinite(end := low if np.isfinite(low) else high):
                is_inside = (low < points[:, k]) & (points[:, k] < high)
                moved = end + np.abs(points[:, k]) * (1 if end == low else -1)
                points[:, k] = np.where(is_inside, points[:, k], moved)
        return points

    @np.errstate(all="ignore")
    def ends(self, starts: Floats, parameters: Floats) -> Ends:
        """Descend from each start, with the parameters in its row."""
        points, m = starts.copy(), self._rows
        has_constraints = self._values > m
        for penalty in _PENALTIES if has_constraints else (1,):
            _, slopes = self._linearised(points, parameters)
            lengths = np.linalg.norm(slopes, axis=2)
            ratios = lengths[:, :m].max(axis=1, keepdims=True) / lengths
            weights = penalty * np.where(np.isfinite(ratios) & (ratios > 0), ratios, 1)
            weights[:, :m] = 1
            is_at_rest = self._descend(points, parameters, weights, False)
        # Scaling by the columns stalls where a column vanishes, so plain damping has the last word.
        before = points.copy()
        has_stopped = self._descend(points, parameters, weights, True)
        # It also stops in a narrow valley that the scaled descent was still following.
        is_at_rest |= has_stopped & (np.abs(points - before) > 1e-4 * np.abs(before)).any(axis=1)
        values, slopes = self._linearised(points, parameters)
        norms = _norms(values[:, :m])
        reach = 1e-4 * (np.abs(slopes[:, m:]) * (np.abs(points[:, None]) + 1e-2)).sum(axis=2)
        is_usable = np.isfinite(norms) & (values[:, m:] >= -reach).all(axis=1)
        angles = self._objective.angles
        points[:, angles] = np.pi - (np.pi - points[:, angles]) % (2 * np.pi)
        return Ends(points, np.where(is_usable, norms, np.inf), is_at_rest)

    def norms(self, points: Floats, parameters: Floats) -> Floats:
        """The norm of the weighted residuals at each point, for one member."""
        values, _ = self._linearised(points, np.repeat([parameters], len(points), axis=0))
        norms: Floats = _norms(values[:, : self._rows])
        return np.where(np.isfinite(norms), norms, 0)

    def _linearised(self, points: Floats, parameters: Floats) -> tuple[Floats, Floats]:
        outputs = self._evaluator.at(np.hstack([points, parameters]))
        slopes = outputs[:, self._values :].reshape(len(points), self._values, points.shape[1])
        return outputs[:, : self._values], np.nan_to_num(slopes, nan=0, posinf=0, neginf=0)

    def _penalised(
        self, points: Floats, parameters: Floats, weights: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """The sum of squares with its penalties, half its gradient, and the Gauss-Newton matrix."""
        values, slopes = self._linearised(points, parameters)
        weights = weights * ((np.arange(self._values) < self._rows) | ~(values >= 0))
        values, slopes = values * weights, slopes * weights[:, :, None]
        transposed = slopes.transpose(0, 2, 1)
        total, normal = (values * values).sum(axis=1), transposed @ slopes
        total[~np.isfinite(total + normal.sum(axis=(1, 2)))] = np.inf
        return total, (transposed @ values[:, :, None])[:, :, 0], normal

    def _descend(self, points: Floats, parameters: Floats, weights: Floats, is_plain: bool) -> Mask:
        """Move the points in place. Returns which have come to rest."""
        total, gradient, normal = self._penalised(points, parameters, weights)
        damping, scales = np.full(len(points), 1e-2), np.zeros_like(points)
        moving = np.flatnonzero(total < np.inf)
        for _ in range(_STEPS // 3 if is_plain else _STEPS):
            if not len(moving):
                break
            self._objective.run.check()
            diagonal = np.einsum("bii->bi", normal[moving])
            diagonal = diagonal.max(axis=1, keepdims=True) if is_plain else diagonal
            scales[moving] = np.maximum(scales[moving] * 0.9, diagonal) + TINY
            root = np.sqrt(scales[moving])
            matrix = normal[moving] / root[:, :, None] / root[:, None, :]
            matrix += damping[moving, None, None] * np.eye(points.shape[1])
            step = np.linalg.solve(matrix, (gradient[moving] / root)[:, :, None])[:, :, 0] / root
            trial = points[moving] - step
            new = self._penalised(trial, parameters[moving], weights[moving])
            # The gain as a share of what the linear model promised.
            curved = (normal[moving] @ step[:, :, None])[:, :, 0]
            share = (total[moving] - new[0]) / (step * (2 * gradient[moving] - curved)).sum(axis=1)
            is_better = new[0] < total[moving]
            taken = moving[is_better]
            points[taken] = trial[is_better]
            total[taken], gradient[taken], normal[taken] = (part[is_better] for part in new)
            change = np.where(
                is_better, np.where(share > 0.5, 0.15, np.where(share > 0.2, 1, 3)), 8
            )
            damping[moving] = np.maximum(damping[moving] * change, 1e-14)
            is_small = np.abs(step) <= _RESTING_STEP * (
                np.abs(trial) + np.abs(trial).max(axis=1, keepdims=True) * 1e-3 + 1e-9
            )
            moving = moving[~is_small.all(axis=1) & (damping[moving] < _RESTING_DAMPING)]
        is_at_rest = np.ones(len(points), dtype=bool)
        is_at_rest[moving] = False
        return is_at_rest


def _norms(rows: Floats) -> Floats:
    """Without underflow in the squares."""
    norms: Floats = np.hypot.reduce(rows, axis=1, initial=0)
    return norms
