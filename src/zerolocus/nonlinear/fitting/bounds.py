"""Lower bounds on the norm of the residuals over boxes of a chart.

By the mean value theorem, the residuals on a box are r = a + J d up to a slack e, where d runs over
the unit cube. For any vector y, |r| |y| >= y.a - |y J|_1 - |y|.e. The best y is the residual of the
linear least-squares problem on the cube, which a few active-set steps approximate. A constraint
joins as a further row, whose entry of y is a multiplier. The bound errs by the square of the box's
width, so only a few boxes of each size survive near a minimum.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from zerolocus.model.builder import Value
from zerolocus.nonlinear.arrays import ArrayEvaluator
from zerolocus.nonlinear.fitting.charts import ChartFraction, InfinityChart
from zerolocus.nonlinear.graph import Graph
from zerolocus.nonlinear.intervals import EPSILON, TINY, Floats, Intervals, Mask, side_by_side

_ACTIVE_SET_STEPS = 4
# A row whose denominator varies by more than this factor is bounded through its numerator.
_STEADY = 1.5
# How much heavier than the residuals a violated constraint is, in the choice of y.
_PENALTY = 1e3
# Splitting a box along a direction in which the rows are linear gains little.
_LINEAR_SHARE = 0.05


class BoxBounds(NamedTuple):
    """One entry, or one row, for each box."""

    lower: Floats
    """Of the residuals' norm on the feasible part of the box; infinite if that is empty."""
    at_centre: Floats
    """An upper bound on the norm at the midpoint; infinite unless that is feasible."""
    blame: Floats
    """How much each coordinate's width spoils the lower bound."""
    touched: Mask
    """Which constraints may be active."""
    is_sloped: Mask
    """Which constraints have a gradient without a zero."""


class _LinearModel(NamedTuple):
    middle: Floats
    slopes: Floats
    slack: Floats


class NormBound:
    """Bounds for one way of writing the rows, under constraints that are `margins` >= 0."""

    def __init__(
        self,
        graph: Graph,
        chart: InfinityChart,
        rows: Sequence[ChartFraction],
        margins: Sequence[Value],
    ) -> None:
        tops, bottoms = zip(*map(chart.top_and_bottom, rows), strict=True)
        values = [*map(chart.value, rows), *tops, *margins]
        slopes = graph.jacobian(values, chart.coordinates)
        self._at_points = ArrayEvaluator(graph, chart.inputs, values)
        self._on_boxes = ArrayEvaluator(graph, chart.inputs, [*values, *bottoms, *slopes])
        self._rows, self._values = len(rows), len(values)
        self._size = chart.size
        self._grows = np.zeros((len(rows), len(chart.coordinates)))
        for grows, row in zip(self._grows, rows, strict=True):
            grows[chart.size :][: len(row.order)] = [exponent > 0 for exponent in row.order]
        self.cost = self._at_points.size + self._on_boxes.size + 2 * len(slopes) + 100
        """The operations for one box, roughly."""

    @np.errstate(all="ignore")
    def over(self, boxes: Intervals, fixed: Intervals, enough: Floats) -> BoxBounds:
        """`fixed` holds the centre and the parameters. A bound above `enough` is not improved."""
        m, count = self._rows, self._values
        middle, width = boxes.centred()
        centre = self._at_points.over(side_by_side(Intervals(middle, middle), fixed))
        outputs = self._on_boxes.over(side_by_side(boxes, fixed))
        values = outputs.part(np.s_[:, :count])
        bottoms = outputs.part(np.s_[:, count : count + m])
        slopes = outputs.part(np.s_[:, count + m :]).reshaped(len(middle), count, -1)

        # Of each residual, either itself or its numerator over the largest denominator.
        is_steady = bottoms.largest < _STEADY * bottoms.smallest
        shrink = np.where(is_steady, 1, 1 / np.maximum(bottoms.largest, TINY))
        chosen = np.tile(np.r_[:m, 2 * m : count], (len(middle), 1))
        chosen[:, :m] += m * ~is_steady
        index = np.arange(len(middle))[:, None], chosen
        factors = np.hstack([shrink, np.ones((len(middle), count - 2 * m))])
        model, blame = _linear_model(
            values.part(index), centre.part(index), slopes.part(index), width, factors
        )
        plain = np.maximum(
            values.smallest[:, :m],
            values.smallest[:, m : 2 * m] / np.maximum(bottoms.largest, TINY),
        )
        lower = _length(np.minimum(plain, 1 / TINY)) * (1 - (m + 8) * EPSILON)
        lower[(values.high[:, 2 * m :] < 0).any(axis=1)] = np.inf
        touched = values.low[:, 2 * m :] <= 0
        # A constraint weighs as much as the residuals do together, while it may be active.
        total = blame[:, :m].sum(axis=1)
        shares = blame[:, m:] / (blame[:, m:].sum(axis=2, keepdims=True) + TINY)
        total += (
            (shares * touched[:, :, None]).sum(axis=1)
            * (total.sum(axis=1, keepdims=True) + TINY)
            / 4
        )
        # Dividing a numerator by the largest t loses as much as t varies.
        loss = np.einsum("bi,ik->bk", np.abs(model.middle[:, :m]) * ~is_steady, self._grows)
        total += np.where(loss > 0, loss * width / boxes.high * _LINEAR_SHARE, 0)

        open_ = np.flatnonzero(lower <= enough)
        if len(open_):
            dual = _dual_bound(_LinearModel(*(part[open_] for part in model)), m)
            lower[open_] = np.maximum(lower[open_], dual)
        at_centre = _length(centre.largest[:, :m]) * (1 + (m + 8) * EPSILON)
        at_centre[(centre.low[:, 2 * m :] <= 0).any(axis=1)] = np.inf
        is_sloped = slopes.smallest[:, 2 * m :, : self._size].max(axis=2) > 0
        return BoxBounds(lower, at_centre, total, touched, is_sloped)


def _length(rows: Floats) -> Floats:
    lengths: Floats = np.sqrt(np.einsum("bi,bi->b", rows, rows))
    return lengths


def _linear_model(
    values: Intervals, centre: Intervals, slopes: Intervals, width: Floats, factors: Floats
) -> tuple[_LinearModel, Floats]:
    """The rows times the factors, and how much of each row's uncertainty each coordinate causes."""
    middle, error = centre.centred()
    slope, spread = slopes.centred()
    is_wide = width[:, None, :] > 0
    slope, spread = slope * width[:, None, :], np.where(is_wide, spread * width[:, None, :], 0)
    slack = error + spread.sum(axis=2)
    blame = spread + _LINEAR_SHARE * np.abs(slope)
    # Where a slope has no bound, or a poor one, the row is a constant with its range as slack.
    flat_middle, flat_slack = values.centred()
    is_flat = ~(slack < flat_slack)
    blame = np.where(
        np.isfinite(blame),
        blame,
        flat_slack[:, :, None] * width[:, None, :] / (width.max(axis=1)[:, None, None] + TINY),
    )
    middle, slack = np.where(is_flat, flat_middle, middle), np.where(is_flat, flat_slack, slack)
    slope = np.where(is_flat[:, :, None], 0, slope)
    # This covers the rounding here and in `_dual_bound`.
    size = np.abs(middle) + np.abs(slope).sum(axis=2) + slack
    slack = slack + size * ((sum(slope.shape[1:]) + 16) * EPSILON) + TINY
    is_usable = size * factors < TINY**-0.5
    factors = np.where(is_usable, factors, 0)
    model = _LinearModel(
        np.where(is_usable, middle * factors, 0),
        np.where(is_usable[:, :, None], slope * factors[:, :, None], 0),
        np.where(is_usable, slack * factors, 0),
    )
    return model, np.nan_to_num(blame * factors[:, :, None], nan=0, posinf=0)


def _dual_bound(model: _LinearModel, residuals: int) -> Floats:
    """The best bound from a few choices of y. The rows after the residuals are nonnegative."""
    middle, slopes, slack = model
    count, rows, size = slopes.shape
    is_constraint = np.arange(rows) >= residuals
    lengths = np.abs(slopes).sum(axis=2) + TINY**0.25
    heavy = (_PENALTY * lengths[:, :residuals].max(axis=1, keepdims=True) / lengths) ** 2
    shifted = middle + slack * is_constraint
    step, held = np.zeros((count, size)), np.zeros((count, size), dtype=bool)
    pressing = is_constraint & (shifted < 0)
    best, identity = np.zeros(count), np.eye(size)
    for _ in range(_ACTIVE_SET_STEPS):
        weights = np.where(is_constraint, heavy * pressing, 1)
        free = slopes * ~held[:, None, :]
        weighted = (free * weights[:, :, None]).transpose(0, 2, 1)
        normal = weighted @ free
        normal += identity * (1e-13 * np.einsum("bii->bi", normal) + TINY)[:, None, :]
        step = step * held
        right = weighted @ (shifted[:, :, None] + slopes @ step[:, :, None])
        try:
            step = step - np.linalg.solve(normal, right)[:, :, 0]
        except np.linalg.LinAlgError:
            break
        predicted = shifted + (slopes @ step[:, :, None])[:, :, 0]
        y = weights * np.where(is_constraint, np.minimum(predicted, 0), predicted)
        # A row that is within its slack of zero only costs.
        sure = np.where(is_constraint, y, np.sign(y) * np.maximum(np.abs(y) - slack, 0))
        for choice in (sure, y):
            choice = choice / (np.abs(choice).max(axis=1, keepdims=True) + TINY)
            pull = (choice[:, None, :] @ slopes)[:, 0]
            gain = (choice * middle - np.abs(choice) * slack).sum(axis=1) - np.abs(pull).sum(axis=1)
            best = np.fmax(best, (gain - TINY) / (_length(choice[:, :residuals]) + TINY))
        pressing = is_constraint & (predicted < 0)
        held = np.where(held, pull * step < 0, np.abs(step) > 1)
        step = np.clip(step, -1, 1)
    bound: Floats = best * (1 - (rows + 8) * EPSILON)
    return bound
