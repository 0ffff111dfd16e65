"""The polynomial unknowns that stand for the user's: parts, cosines and sines, or exponentials."""

from __future__ import annotations

from functools import reduce

from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import ONE, ZERO
from zerolocus.rewriting.cases import PolynomialCase, UnknownChart
from zerolocus.rewriting.constant_functions import exp
from zerolocus.rewriting.constants import IMAGINARY, UNITY, ClosedForm
from zerolocus.rewriting.draft import Draft, Quantity
from zerolocus.rewriting.errors import TranscendentalError
from zerolocus.rewriting.forms import LinearForm
from zerolocus.rewriting.fractions import SplitFraction, whole
from zerolocus.rewriting.survey import POSITIVE, VANISHING, Signs, Survey, common_measure
from zerolocus.rewriting.windows import Window, as_float


class Atlas:
    """Gives each unknown, and each value of an inverse function, its `UnknownChart` in a draft."""

    def __init__(self, survey: Survey, windows: dict[int, Window], draft: Draft) -> None:
        self._survey, self._windows, self._draft, self._ring = survey, windows, draft, draft.ring
        self._charts: dict[int, UnknownChart] = {}
        self._exponentials: dict[int, SplitFraction] = {}
        self._constrained: set[int] = set()
        count = len(survey.system.variables)
        self.plain = {node: whole(value) for node, value in enumerate(draft.parameters, count)}
        """The unknowns and parameters that have a polynomial value."""
        if self.plain.keys() & {*survey.angles, *survey.exponents}:
            raise RefusalError("a parameter in an angle or an exponent needs a value first")
        free = (k for k in range(count) if k not in survey.defined)
        for node in sorted({*free, *survey.angles, *survey.exponents}):
            self._charts[node] = self._chart(node)

    def _chart(self, node: int) -> UnknownChart:
        survey, draft, index = self._survey, self._draft, len(self._draft.unknowns)
        if node in survey.angles:
            point = self._exponentials[node] = whole(draft.unknown(), draft.unknown())
            draft.equate(whole(self._ring.size(point.numerator)), self._ring.constant(ONE))
            scale, (low, high, _) = survey.angles[node], self._windows[node]
            return UnknownChart(
                "angle", index, scale, (low * as_float(scale), high * as_float(scale))
            )
        if node in survey.exponents:
            self._exponentials[node] = whole(draft.unknown())
            self._ring.inverse(self._exponentials[node])
            draft.require(self._exponentials[node], POSITIVE)
            return UnknownChart("exponent", index, survey.exponents[node])
        parts = [draft.unknown() for _ in range(1 + survey.has_complex_unknowns)]
        self.plain[node] = whole(*parts)
        return UnknownChart("complex" if survey.has_complex_unknowns else "plain", index, UNITY)

    def value(self, form: LinearForm) -> SplitFraction:
        """A form in plain unknowns, as a polynomial."""
        constant, ring = self._draft.constant, self._ring
        terms = [ring.multiply(constant(c), self.plain[node]) for node, c in form.terms.items()]
        return ring.combine(ZERO, [ONE] * (len(terms) + 1), [constant(form.offset), *terms])

    def exponential(self, form: LinearForm) -> SplitFraction:
        """exp(form), whose terms are whole multiples of I * scale * angle or scale * exponent."""
        ring, factors = self._ring, [self._draft.constant(exp(form.offset))]
        for node, coefficient in form.terms.items():
            base, is_angle = self._exponentials[node], node in self._survey.angles
            scale = self._charts[node].scale
            multiple = (coefficient.imag if is_angle else coefficient).ratio(scale)
            if multiple is None or multiple.q != 1:
                raise TranscendentalError.because(
                    f"{self._survey.name(node)} occurs in multiples whose ratio is not rational"
                )
            if is_angle and multiple < 0:
                base, multiple = ring.conjugate(base), -multiple
            factors.append(ring.power(base, int(multiple.p)))
        return reduce(ring.multiply, factors)

    def _in_whole_multiples(self, form: LinearForm) -> LinearForm:
        """The least positive multiple of a form whose coefficients are multiples of the scales."""
        shares: list[ClosedForm] = [
            c * self._charts[k].scale.inverse() for k, c in form.terms.items()
        ]
        measure = common_measure(shares)
        if measure is None:
            names = " and ".join(map(self._survey.name, form.terms))
            raise TranscendentalError.because(
                f"{names} are compared in a ratio that is not rational"
            )
        terms = {
            node: self._charts[node].scale.scaled(share.ratio(measure) or 0)
            for node, share in zip(form.terms, shares, strict=True)
        }
        return LinearForm(terms, form.offset * measure.inverse())

    def _quantity(self, form: LinearForm) -> Quantity:
        """The sign of a form in angles alone, or in exponents alone."""
        form = self._in_whole_multiples(form)
        if form.terms.keys() <= self._survey.angles.keys():
            return self.exponential(form.times(IMAGINARY)).numerator[1], form
        return self._draft.quantity(self._growth(form))

    def _growth(self, form: LinearForm) -> SplitFraction:
        return self._ring.combine(-ONE, [ONE], [self.exponential(form)])

    def require(self, form: LinearForm, signs: Signs) -> None:
        """A form in angles alone, or in exponents alone, must have one of the signs."""
        if form.terms.keys() <= self._survey.exponents.keys():
            self._draft.require(self._growth(self._in_whole_multiples(form)), signs)
            return
        quantity = self._quantity(form)
        if signs == VANISHING:
            self._draft.equate(whole(quantity[0]))
        self._draft.require_of_angles(quantity, signs, is_wall=signs != VANISHING)
        self._constrained.update(form.terms.keys())

    def finished(self) -> PolynomialCase:
        """The case, once every relation of the system is in the draft."""
        for node, window in self._windows.items():
            for _, form, signs in window.relations(node):
                assert form is not None
                # An angle that nothing else constrains lies on a circle, which has no ends.
                is_wall = node in self._constrained
                self._draft.require_of_angles(self._quantity(form), signs, is_wall)
        coordinates = [self._survey.forms[k] for k in range(len(self._survey.system.variables))]
        tests = [self._sign(form) if self._survey.asks_signs else None for form in coordinates]
        return self._draft.finished(self._charts, coordinates, tests)

    def _sign(self, form: LinearForm) -> Quantity:
        if self._survey.is_logarithmic(form):
            return self._quantity(form)
        if not form.terms.keys() <= self.plain.keys():
            raise RefusalError(
                "an unknown is a sum of an angle and a number, whose sign is undecided"
            )
        return self._draft.quantity(self.value(form))
