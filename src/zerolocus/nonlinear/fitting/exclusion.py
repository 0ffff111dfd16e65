"""Branch and bound over all of space: the proof that no point fits better than the known minima.

A box is dropped if it is infeasible, if the residuals' norm exceeds the best known value all over
it, or if it lies in the basin of a known minimum. If no box is left, every better or equally good
point lies in a basin: so the infimum is attained, and no valley, boundary, kink, pole or direction
to infinity reaches it. The members of a family share the batches, and each has its own budget.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerolocus.model.builder import Value
from zerolocus.model.numbers import ONE
from zerolocus.nonlinear.arrays import ArrayEvaluator
from zerolocus.nonlinear.fitting.amplitude import without_amplitude
from zerolocus.nonlinear.fitting.bounds import BoxBounds, NormBound
from zerolocus.nonlinear.fitting.charts import InfinityChart
from zerolocus.nonlinear.fitting.objective import Objective
from zerolocus.nonlinear.intervals import EPSILON, Floats, Intervals, Mask, side_by_side

# Operations in one batch of boxes. It bounds the memory, to about 100 MB.
_BATCH_OPERATIONS = 2e6
# A batch smaller than this takes no less time, so its boxes are split several times over.
_FULL_BATCH = 200
# A box is given up at this width relative to its distance from the origin, or to the central box.
_FINEST, _FINEST_AT_ORIGIN = 2.0**-42, 2.0**-64
# One split in so many goes by width alone, so that no coordinate stays wide for ever.
_BY_WIDTH = 6
# A midpoint must beat the best value by this share to be taken for a new minimum.
_IMPROVEMENT = 1e-9


class SearchScope(Enum):
    """Which points the search has to rule out."""

    EVERYWHERE = 1
    NOT_CRITICAL = 2
    """All critical points are known: only infinity, poles, kinks and singular boundaries."""
    KINKS = 3
    """As that, but only the points at which a minimum could be attained."""


@dataclass
class Exclusion:
    """The claim to prove for one member, and then how the attempt ended."""

    parameters: Intervals
    best: float
    """An upper bound on the least norm of the residuals; infinite if no point is known."""
    centre: Floats
    reach: float
    """Half the width of the central box."""
    basins: list[tuple[Floats, Floats]]
    """The centres and radii of boxes that need no search."""
    scope: SearchScope
    operations: float
    """What may still be spent."""
    is_proved: bool = False
    obstacle: Floats | None = field(default=None, init=False)
    """If it is not proved: the best midpoint among the boxes that were left, if any is feasible."""


class _Boxes(NamedTuple):
    low: Floats
    high: Floats
    member: NDArray[np.intp]
    depth: NDArray[np.intp]

    def part(self, index: Any) -> _Boxes:
        """The boxes that a NumPy index selects."""
        return _Boxes(self.low[index], self.high[index], self.member[index], self.depth[index])


def _joined(*batches: _Boxes) -> _Boxes:
    return _Boxes(*map(np.concatenate, zip(*batches, strict=True)))


class Excluder:
    """Decides `Exclusion`s for one objective. With `apart`, each unknown has its own t."""

    def __init__(self, objective: Objective, apart: bool = False) -> None:
        self._objective, graph = objective, objective.graph
        self._groups = [[k] for k in objective.unbounded] if apart else [objective.unbounded]
        chart = InfinityChart(objective, self._groups)
        margins = [chart.signed(f) for f in chart.fractions(objective.margins)]
        forms = [chart.fractions(objective.weighted(objective.squares))]
        turned = chart.fractions(objective.weighted(objective.separated), cancel=True)
        if turned != forms[0]:
            forms.insert(int(len(turned) >= len(forms[0])), turned)
        self._exact_forms = len(forms)
        if apart and (paired := without_amplitude(objective)):
            forms.append(chart.fractions(paired))
        self._bounds = [NormBound(graph, chart, rows, margins) for rows in forms]
        poles = [call for call in objective.calls.values() if call.name == "reciprocal"]
        arguments = [Value(ONE, call.argument) for call in (*objective.kinks.values(), *poles)]
        numerators = [fraction.numerator for fraction in chart.fractions(arguments)]
        self._singular = ArrayEvaluator(graph, chart.inputs, numerators)

    @np.errstate(all="ignore")
    def decide(self, claims: Sequence[Exclusion]) -> None:
        """Set `is_proved` or `obstacle` in each claim."""
        search = _Search(claims, self._objective, self._groups)
        boxes = search.first_boxes()
        size = max(int(_BATCH_OPERATIONS / max(bound.cost for bound in self._bounds)), 16)
        done = 0
        while len(boxes.member):
            self._objective.run.progress("ruling out boxes", done)
            # The members with the lowest numbers go first, so that few are open at once.
            cut = int(np.searchsorted(boxes.member, boxes.member[:size][-1], side="right"))
            children = [
                self._survivors(search, boxes.part(slice(first, min(first + size, cut))))
                for first in range(0, cut, size)
            ]
            done += cut
            boxes = _joined(*children, boxes.part(slice(cut, None)))
            boxes = boxes.part(np.argsort(boxes.member, kind="stable"))
            boxes = boxes.part(search.still_open(boxes, self._bounds[0].cost))
        search.report()

    def _survivors(self, search: _Search, boxes: _Boxes) -> _Boxes:
        """The halves of the boxes that cannot be dropped."""
        self._objective.run.check()
        boxes = boxes.part(~search.in_basin(boxes))
        blame = np.zeros_like(boxes.low)
        for count, bound in enumerate(self._bounds):
            if not len(boxes.member):
                return boxes
            fixed, best = search.fixed.part(boxes.member), search.best[boxes.member]
            found = bound.over(Intervals(boxes.low, boxes.high), fixed, best)
            at_centre = found.at_centre + (0 if count < self._exact_forms else np.inf)
            search.record(boxes, at_centre, bound.cost)
            kept = ~((found.lower > best) | (found.lower == np.inf))
            if not count:
                kept &= ~self._is_regular(search, boxes, fixed, found)
            total, so_far = (b.sum(axis=1, keepdims=True) for b in (found.blame, blame))
            if count < self._exact_forms:
                # The form that comes closest to dropping the box says where to split it.
                is_sharper = (total > 0) & ((total < so_far) | (so_far == 0))
                blame = np.where(is_sharper, found.blame, blame)[kept]
            else:
                blame = (np.nan_to_num(blame / so_far) + np.nan_to_num(found.blame / total) / 2)[
                    kept
                ]
            boxes = boxes.part(kept)
        crowd = np.bincount(boxes.member)[boxes.member] if len(boxes.member) else boxes.member
        return search.split(boxes, blame, 1 + (crowd < _FULL_BATCH / 4 / search.members) * 1)

    def _is_regular(
        self, search: _Search, boxes: _Boxes, fixed: Intervals, found: BoxBounds
    ) -> Mask:
        """Whether any minimum in the box is among the known critical points."""
        scope = search.scopes[boxes.member]
        if (scope == SearchScope.EVERYWHERE.value).all():
            return np.zeros(len(scope), dtype=bool)
        inputs = side_by_side(Intervals(boxes.low, boxes.high), fixed)
        is_clear = self._singular.over(inputs).smallest > 0
        # Multipliers exist if the active constraints are linear, or are one with a gradient.
        has_multipliers = (found.touched.sum(axis=1) <= 1) & (found.is_sloped | ~found.touched).all(
            axis=1
        )
        has_multipliers |= self._objective.has_linear_constraints
        is_compact = (boxes.low[:, self._objective.size :] > 0).all(axis=1) & is_clear.all(axis=1)
        has_no_kink = is_clear[:, : len(self._objective.kinks)].all(axis=1)
        regular: Mask = has_multipliers & np.where(
            scope == SearchScope.KINKS.value,
            has_no_kink,
            is_compact & (scope != SearchScope.EVERYWHERE.value),
        )
        return regular


class _Search:
    """The state of each member's search, in arrays."""

    def __init__(
        self, claims: Sequence[Exclusion], objective: Objective, groups: list[list[int]]
    ) -> None:
        self._claims, self._groups, self._angles = claims, groups, objective.angles
        self.members = len(claims)
        self._size = size = objective.size
        ranges, is_bounded = np.array(objective.ranges), ~np.isin(range(size), objective.unbounded)
        self._centres = np.where(is_bounded, 0, [claim.centre for claim in claims])
        parameters = Intervals(*np.array([claim.parameters for claim in claims]).transpose(1, 0, 2))
        self.fixed = side_by_side(Intervals(self._centres, self._centres), parameters)
        self.best = np.array([claim.best for claim in claims])
        self.scopes = np.array([claim.scope.value for claim in claims])
        self._left = np.array([claim.operations for claim in claims])
        reach = np.array([[claim.reach] for claim in claims])
        ones = np.ones((len(claims), len(groups)))
        self._low = np.hstack([np.where(is_bounded, ranges[:, 0], -reach), ones])
        self._high = np.hstack([np.where(is_bounded, ranges[:, 1], reach), ones])
        self._basins = np.zeros((max(len(claim.basins) for claim in claims), 2, len(claims), size))
        for k, claim in enumerate(claims):
            for j, basin in enumerate(claim.basins):
                self._basins[j, :, k] = basin
        self._has_failed = np.zeros(len(claims), dtype=bool)
        self._lowest = np.full(len(claims), np.inf)
        self._obstacles = np.full((len(claims), size), np.nan)

    def first_boxes(self) -> _Boxes:
        """Boxes that cover all of space: for each group, its central box or one of the faces."""
        members = np.arange(self.members)
        boxes = _Boxes(self._low, self._high, members, 0 * members)
        for t, group in enumerate(self._groups, self._size):
            pieces = [boxes]
            for k, ends in product(group, (self._low, self._high)):
                low, high = boxes.low.copy(), boxes.high.copy()
                low[:, k] = high[:, k] = ends[boxes.member, k]
                low[:, t] = 0
                pieces.append(boxes._replace(low=low, high=high))
            boxes = _joined(*pieces)
        boxes = boxes.part(np.argsort(boxes.member, kind="stable"))
        return boxes.part((boxes.low <= boxes.high).all(axis=1))

    def in_basin(self, boxes: _Boxes) -> Mask:
        """Which boxes lie wholly in a basin of their member."""
        middle, width = Intervals(boxes.low, boxes.high).part(np.s_[:, : self._size]).centred()
        centres, inside = self._centres[boxes.member], np.zeros(len(middle), dtype=bool)
        for points, radii in self._basins[:, :, boxes.member]:
            gap = middle + centres - points
            gap[:, self._angles] = (gap[:, self._angles] + np.pi) % (2 * np.pi) - np.pi
            sizes = np.abs(middle) + np.abs(centres) + np.abs(points) + radii
            sizes[:, self._angles] += 2 * np.pi
            inside |= (np.abs(gap) + width + 4 * EPSILON * sizes < radii).all(axis=1)
        inside &= (boxes.low[:, self._size :] == 1).all(axis=1)
        return inside

    def record(self, boxes: _Boxes, at_centre: Floats, cost: int) -> None:
        """Charge for the boxes, and keep each member's best midpoint."""
        self._left -= cost * np.bincount(boxes.member, minlength=self.members)
        np.fmin.at(self._lowest, boxes.member, at_centre)
        best = boxes.part((at_centre == self._lowest[boxes.member]) & (at_centre < np.inf))
        middle = (best.low + best.high) / 2
        for t, group in enumerate(self._groups, self._size):
            middle[:, group] /= middle[:, t : t + 1]
        self._obstacles[best.member] = self._centres[best.member] + middle[:, : self._size]

    def split(self, boxes: _Boxes, blame: Floats, times: NDArray[np.intp]) -> _Boxes:
        """The boxes halved so many `times`, each time along the coordinate most to blame.

        A member fails if one of its boxes is too small to be halved.
        """
        spans = (self._high - self._low)[boxes.member]
        spans[:, self._size :] = 1
        offsets = np.abs(np.hstack([self._centres, 0 * self._low[:, self._size :]]))[boxes.member]
        finest = _FINEST * (np.abs(boxes.low) + offsets) + _FINEST_AT_ORIGIN * spans
        finished = []
        while True:
            width = (boxes.high - boxes.low) * (boxes.high - boxes.low > finest)
            blame = blame * (width > 0)
            by_width = (boxes.depth % _BY_WIDTH == _BY_WIDTH - 1) | ~(
                blame.max(axis=1, initial=0) > 0
            )
            axes = np.where(by_width[:, None], np.nan_to_num(width / spans), blame).argmax(axis=1)
            index = np.arange(len(axes)), axes
            self._has_failed[boxes.member[width[index] == 0]] = True
            lower, upper = boxes.high.copy(), boxes.low.copy()
            lower[index] = upper[index] = (boxes.low[index] + boxes.high[index]) / 2
            blame[index] /= 2
            deeper = boxes._replace(depth=boxes.depth + 1)
            boxes = _joined(deeper._replace(high=lower), deeper._replace(low=upper))
            again = np.tile(times > 1, 2)
            finished.append(boxes.part(~again))
            if not again.any():
                return _joined(*finished)
            boxes, times = boxes.part(again), np.tile(times - 1, 2)[again]
            blame, spans, finest = (np.tile(a, (2, 1))[again] for a in (blame, spans, finest))

    def still_open(self, boxes: _Boxes, cost: int) -> Mask:
        """Which boxes belong to members that can pay for them, and have met no better point."""
        counts = np.bincount(boxes.member, minlength=self.members)
        is_beaten = self._lowest < self.best * (1 - _IMPROVEMENT)
        self._has_failed |= is_beaten & (self.scopes != SearchScope.KINKS.value)
        self._has_failed |= (counts > 0) & (counts * cost > self._left)
        is_open: Mask = ~self._has_failed[boxes.member]
        return is_open

    def report(self) -> None:
        """Write each outcome into its claim."""
        for k, claim in enumerate(self._claims):
            claim.is_proved, claim.operations = not self._has_failed[k], float(self._left[k])
            if not claim.is_proved and self._lowest[k] < np.inf:
                claim.obstacle = self._obstacles[k]
