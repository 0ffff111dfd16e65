"""A polynomial case while it is being written down."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import reduce

from flint import fmpq

from zerolocus.model.builder import UNIT, Builder, Value
from zerolocus.model.numbers import ONE, ZERO, rational
from zerolocus.model.polynomial import Exponent
from zerolocus.model.program import Linear, Program
from zerolocus.real.counts import UndecidedError
from zerolocus.rewriting.cases import PolynomialCase, SignCondition, SignTest, UnknownChart
from zerolocus.rewriting.constants import ClosedForm, Irrational
from zerolocus.rewriting.forms import LinearForm
from zerolocus.rewriting.fractions import NIL, SplitFraction, SplitFractions, whole
from zerolocus.rewriting.number_field import exact_sign
from zerolocus.rewriting.survey import NONZERO, VANISHING, Signs

Quantity = tuple[Value, Value | LinearForm]
"""The `boundary` and the `value` of a `SignTest` that is still to be made."""

# In terms. An equation is expanded, to see what cancels in it, only up to this length.
_SHORT_EXPANSION = 2_000


class EmptyCaseError(Exception):
    """The conditions of this case contradict each other."""


class Draft:
    """Collects unknowns, equations and sign conditions. `is_real` makes the unknowns real."""

    def __init__(self, is_real: bool, parameter_count: int) -> None:
        self._builder, self._is_real = Builder(), is_real
        self.ring = SplitFractions(self._builder, is_real)
        self.unknowns: list[Value] = []
        self.parameters = self._builder.new_inputs(parameter_count)
        self._atoms: dict[Irrational, Value] = {}
        self._inverted: dict[Irrational, Irrational] = {}
        self._has_doubtful_coefficient = False
        self._equations: dict[Value, None] = {}
        self._conditions: list[tuple[Quantity, Signs, bool]] = []
        self._kinks: list[Value] = []
        self._bounds: dict[tuple[int, int], tuple[fmpq, bool]] = {}

    def unknown(self) -> Value:
        """A new polynomial unknown."""
        self.unknowns.append(self._builder.new_input())
        return self.unknowns[-1]

    def constant(self, constant: ClosedForm) -> SplitFraction:
        """A polynomial in atoms, where the inverse of an atom is another."""
        monomials = []
        for monomial in constant.terms:
            powers = []
            for atom, power in monomial:
                used = atom if power > 0 else Irrational("inverse", (ClosedForm.of(atom),))
                if power < 0:
                    self._inverted[used] = atom
                if used not in self._atoms:
                    self._atoms[used] = self._builder.new_input()
                powers.append(self._builder.power(self._atoms[used], abs(power)))
            monomials.append(whole(reduce(self._builder.multiply, powers, Value(ONE))))
        return self.ring.combine(ZERO, list(constant.terms.values()), monomials)

    def equate(self, left: SplitFraction, right: SplitFraction | None = None) -> None:
        """left = right, or left = 0."""
        for part in (left if right is None else self.ring.difference(left, right)).numerator:
            if (reduced := self._reduced(part)).coefficient:
                self._equations[Value(ONE, reduced.node)] = None

    def is_real(self, x: SplitFraction) -> bool:
        """Whether a value is plainly real wherever the unknowns are."""
        return not self._reduced(self.ring.real_and_imaginary(x)[1].numerator[0]).coefficient

    def as_real(self, x: SplitFraction) -> SplitFraction:
        """The real part of a value, whose imaginary part is from now on required to vanish."""
        re, im = self.ring.real_and_imaginary(x)
        self.equate(im)
        return re

    def quantity(self, x: SplitFraction) -> Quantity:
        """For a real value."""
        return x.numerator[0], self.ring.with_its_sign(x)

    def require(self, x: SplitFraction, signs: Signs) -> None:
        """The value must have one of the signs; EmptyCaseError if it plainly cannot."""
        if signs == VANISHING:
            self.equate(x)
        elif signs == NONZERO:
            self.ring.inverse(x)
        else:
            boundary, value = self.quantity(self.as_real(x))
            assert isinstance(value, Value)
            self._bound(value, signs)
            if value.node != UNIT:
                self._conditions.append(((boundary, value), signs, False))

    def require_of_angles(self, quantity: Quantity, signs: Signs, is_wall: bool) -> None:
        """A form in angles must have one of the signs; see `SignCondition`."""
        self._conditions.append((quantity, signs, is_wall))

    def kink_at(self, x: SplitFraction) -> None:
        """Some function has no derivative where this value vanishes."""
        self._kinks.append(self.ring.size(x.numerator))

    def _bound(self, value: Value, signs: Signs) -> None:
        """Keep the bounds on each node, so that a sum of k terms |x - c| has k + 1 cases."""
        slope, offset, node = rational(value.coefficient), ZERO, value.node
        if node == UNIT:
            if (slope > 0) - (slope < 0) not in signs:
                raise EmptyCaseError
            return
        while isinstance(step := self._builder.step(node), Linear) and len(step.operands) == 1:
            offset += slope * rational(step.offset)
            slope, node = slope * rational(step.coefficients[0]), step.operands[0]
        # The condition reads side * node >= limit, or > if it is strict.
        side = 1 if (slope > 0) == (1 in signs) else -1
        bound = side * -offset / slope, 0 not in signs
        limit, strict = self._bounds[node, side] = max(bound, self._bounds.get((node, side), bound))
        if (opposite := self._bounds.get((node, -side))) is not None:
            gap = -opposite[0] - limit
            if gap < 0 or (gap == 0 and (strict or opposite[1])):
                raise EmptyCaseError

    @property
    def _symbols(self) -> list[Value]:
        return [*self.unknowns, *self.parameters]

    def _program(self, values: Sequence[Value]) -> Program:
        return self._builder.program([*self._symbols, *self._atoms.values()], values)

    def _reduced(self, value: Value) -> Value:
        """The same polynomial, without the terms that the relations of its atoms cancel.

        It keeps its steps unless some do cancel. A long one is not looked at.
        """
        if value.node == UNIT:
            return value
        program, size = self._program([value]), len(self._symbols)
        if not program.expands_briefly(_SHORT_EXPANSION):
            return value
        terms = program.expand()[0].terms
        if not self._atoms:
            return value if terms else NIL
        sums: dict[Exponent, list[ClosedForm]] = {}
        for exponent, number in terms.items():
            powers: Counter[Irrational] = Counter()
            for atom, power in zip(self._atoms, exponent[size:], strict=True):
                inverted = self._inverted.get(atom)
                powers[inverted or atom] += -power if inverted else power
            sums.setdefault(exponent[:size], []).append(ClosedForm.monomial(powers).scaled(number))
        totals = {e: c for e, parts in sums.items() if self._counts(c := ClosedForm.total(parts))}
        kept = sum(len(c.terms) for c in totals.values())
        if kept >= len(terms) > 0 and len(totals) == len(sums):
            return value
        builder = self._builder
        return builder.add(
            builder.multiply(builder.monomial(self._symbols, e), self.constant(c).numerator[0])
            for e, c in totals.items()
        )

    def _counts(self, coefficient: ClosedForm) -> bool:
        """False if the coefficient is 0."""
        try:
            return bool(exact_sign(coefficient.real) or exact_sign(coefficient.imag))
        except UndecidedError:
            self._has_doubtful_coefficient = True
            return True

    def _test(self, quantity: Quantity) -> SignTest:
        boundary, value = quantity
        return SignTest(
            self._program([Value(ONE, boundary.node) if boundary.coefficient else boundary]),
            self._program([value]) if isinstance(value, Value) else value,
        )

    def _forget_unused_atoms(self, quantities: Sequence[Quantity]) -> None:
        """Such as pi, if it only occurred in cos(pi/5). It would stop the constants being exact."""
        quantities = [*quantities, *(quantity for quantity, _, _ in self._conditions)]
        tested = (x for quantity in quantities for x in quantity if isinstance(x, Value))
        program = self._program([*self._equations, *self.ring.divisors, *self._kinks, *tested])
        used = {*program.outputs, *(k for step in program.steps for k in step.operands)}
        numbered = enumerate(self._atoms.items(), len(self._symbols))
        self._atoms = {atom: value for k, (atom, value) in numbered if k in used}

    def finished(
        self,
        charts: Mapping[int, UnknownChart],
        coordinates: Sequence[LinearForm],
        signs: Sequence[Quantity | None],
    ) -> PolynomialCase:
        """The case, given the user's unknowns as `coordinates` and their `signs` as quantities."""
        if not self.unknowns:
            # Every unknown was defined, and the engines need one.
            self.equate(whole(self.unknown()))
        self._forget_unused_atoms([quantity for quantity in signs if quantity])
        return PolynomialCase(
            size=len(self.unknowns),
            parameter_count=len(self.parameters),
            atoms=tuple(self._atoms),
            equations=self._program(list(self._equations)),
            nonzero=self._program(list(self.ring.divisors)),
            conditions=tuple(
                SignCondition(self._test(q), s, wall) for q, s, wall in self._conditions
            ),
            kinks=tuple(self._program([kink]) for kink in dict.fromkeys(self._kinks)),
            charts=charts,
            coordinates=tuple(coordinates),
            coordinate_tests=tuple(quantity and self._test(quantity) for quantity in signs),
            is_real=self._is_real,
            has_doubtful_coefficient=self._has_doubtful_coefficient,
        )
