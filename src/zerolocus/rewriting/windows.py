"""The range in which each angle is listed: its own bounds if it has both, or else one turn."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq

from zerolocus.rewriting.constants import PI, UNITY, ClosedForm, sharp_ball
from zerolocus.rewriting.forms import LinearForm
from zerolocus.rewriting.survey import NONNEGATIVE, NONZERO, POSITIVE, Relation, Survey

_DEGREE = PI.scaled(fmpq(1, 180))
# Relative. Bounds in doubles only choose the turns to try, so they are widened by far more than
# their rounding, and the exact conditions decide.
_SLACK = 1e-9


class Window(NamedTuple):
    """An interval, in doubles, that holds every value of an angle that is listed."""

    low: float
    high: float
    half_width: ClosedForm | None
    """h, if the angle is listed in (-h, h] because the system does not bound it."""

    def relations(self, node: int) -> list[Relation]:
        """The two inequalities of that convention."""
        if self.half_width is None:
            return []
        return [
            Relation(None, LinearForm({node: UNITY}, self.half_width), POSITIVE),
            Relation(None, LinearForm({node: -UNITY}, self.half_width), NONNEGATIVE),
        ]


def windows(survey: Survey) -> dict[int, Window]:
    """A window for each node that is an angle. Bounds pass along chains such as 0 < a < b < 7."""
    low = dict.fromkeys(survey.angles, -math.inf)
    high = dict.fromkeys(survey.angles, math.inf)
    inequalities = list(_inequalities(survey))
    for _ in range(len(survey.angles)):
        for terms, offset in inequalities:
            tops = {k: c * (high[k] if c > 0 else low[k]) for k, c in terms.items()}
            for node, c in terms.items():
                rest = [offset, *(top for k, top in tops.items() if k != node)]
                bound = -(sum(rest) + _SLACK * sum(map(abs, rest))) / c
                if c > 0:
                    low[node] = max(low[node], bound)
                else:
                    high[node] = min(high[node], bound)
    found = {}
    for node, scale in survey.angles.items():
        is_unknown = node < survey.written.symbol_count
        if is_unknown and math.isfinite(low[node]) and math.isfinite(high[node]):
            found[node] = Window(low[node], high[node], None)
        else:
            half_width = _half_width(scale) if is_unknown else PI
            found[node] = Window(-as_float(half_width), as_float(half_width), half_width)
    return found


def _inequalities(survey: Survey) -> Iterator[tuple[dict[int, float], float]]:
    """The coefficients and the offset of each form in angles that is known not to be negative."""
    for _, form, signs in survey.relations:
        if form and form.is_real and form.terms.keys() <= survey.angles.keys() and signs != NONZERO:
            side = -1 if -1 in signs else 1
            terms = {node: side * as_float(c) for node, c in form.terms.items()}
            if all(0 < abs(c) < math.inf for c in terms.values()):
                yield terms, side * as_float(form.offset)


def _half_width(scale: ClosedForm) -> ClosedForm:
    """pi, or 180 for an angle in degrees, if that holds whole periods; or else half a period."""
    for unit in (UNITY, _DEGREE):
        multiple = scale.ratio(unit)
        if multiple is not None and multiple.q == 1 and (unit == UNITY or multiple < 180):
            return PI * unit.inverse()
    return PI * scale.inverse()


def as_float(constant: ClosedForm) -> float:
    """The nearest double to a real constant."""
    return float(sharp_ball(constant, 53).real.mid())
