"""Cofactors as a straight-line program, found without expanding the equations.

These are Theorems 5 and 6 of Giusti, Heintz, Morais, Morgenstern and Pardo, "Straight-line
programs in geometric elimination theory". As there, the equations are taken one at a time, and
each is evaluated step by step in the quotient ring of those before it. So only normal forms are
ever written out, and their size follows the degree of the variety so far.

Each step is its normal form plus a member of the ideal. Members are recorded as combinations of
earlier members, like the divided differences a b - a' b' = (a - a') b + a' (b - b'). One pass
backwards through that record gives the cofactors. Where the variety is so large that a normal form
grows long, the step's operands become new unknowns.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from flint import fmpq

from zerolocus.elimination.ideals.cofactor_basis import CofactorBasis, MPoly, Replay, to_mpoly
from zerolocus.model.budget import Budget, EffortError
from zerolocus.model.builder import Builder, Value, select_outputs
from zerolocus.model.numbers import ONE, ZERO, Number, residue
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.program import Program
from zerolocus.model.rings import Ring

# At most so many steps become unknowns. Each one lengthens every exponent vector.
_MOST_NEW_UNKNOWNS = 32
# The basis of the first equations gets this share of the effort that is left. It need not be
# complete: that only keeps the later normal forms short.
_SHARE_OF_A_BASIS = 0.25

_Combination = list[tuple[int, Value]]
"""A member of the ideal, as the sum of earlier members, by their indices, times these factors."""


class _Step(NamedTuple):
    """One value of a program: `value` is `form` plus the member with the index `member`."""

    form: MPoly
    value: Value
    member: int | None = None


class _LongFormError(EffortError):
    """A normal form has more terms than are allowed."""


def cofactor_program(
    equations: Program, target: Program, characteristic: int, most_terms: int, budget: Budget
) -> Program | None:
    """A program whose outputs p_i give target = sum of p_i f_i; None if there are no such p_i.

    The coefficients are rational. Normal forms may have `most_terms` terms. EffortError is raised
    if that, or the cap of the budget, does not suffice.
    """
    ring = _QuotientRing(equations, characteristic, most_terms, budget)
    for index, equation in _in_order(equations):
        budget.run.progress("reducing the equations", ring.equations_taken, len(equations))
        ring.divide_by(index, equation)
    return ring.cofactors_of(target)


def _in_order(equations: Program) -> list[tuple[int, Program]]:
    """Each equation with its index: first those that bring the fewest new unknowns."""
    waiting = {k: select_outputs(equations, [k]) for k in range(len(equations))}
    reads = {
        k: {*p.outputs, *(node for step in p.steps for node in step.operands)}
        & set(range(p.input_count))
        for k, p in waiting.items()
    }
    order, degrees = [], equations.degrees()
    seen: set[int] = set()
    while waiting:
        index = min(waiting, key=lambda k: (len(reads[k] - seen), degrees[k]))
        order.append((index, waiting.pop(index)))
        seen |= reads[index]
    return order


class _QuotientRing(Ring[_Step]):
    """The polynomials modulo the equations taken so far, with a record of every reduction."""

    def __init__(
        self, equations: Program, characteristic: int, most_terms: int, budget: Budget
    ) -> None:
        super().__init__(lambda number: self.combine(number, (), ()))
        self._prime, self._most_terms, self._budget = characteristic, most_terms, budget
        self._builder, size = Builder(), equations.input_count
        self._inputs = self._builder.new_inputs(size)
        self._width = size + _MOST_NEW_UNKNOWNS
        self._one = to_mpoly(Polynomial.constant(self._width, ONE), characteristic)
        self._unknowns = self._one.context().gens()
        # The polynomial that each unknown stands for, and each input as a step.
        self._meanings = list(self._inputs)
        self._point = list(map(_Step, self._unknowns, self._inputs))
        self._used: set[int] = set()
        self._basis = CofactorBasis([], budget)
        self._replay = Replay(self._basis, self._basis.generators, budget)
        # The first members are the equations themselves. A combination is worked out only if the
        # target needs it.
        self._count, self.equations_taken = len(equations), 0
        self._members: list[Callable[[], _Combination]] = [list] * self._count
        self._generator_members: list[int | None] = []
        self._element_members: list[int] = []

    def divide_by(self, index: int, equation: Program) -> None:
        """Add the equation with this index to the ideal."""
        self.equations_taken += 1
        [(form, _, error)] = equation.evaluate(self, self._reduced_point())
        if form.is_zero():
            return
        member = self._member((index, Value(ONE)), (error, Value(-ONE)))
        if not self._solve_for_an_unknown(form, member):
            self._add_generator(form, member)
            self._complete()

    def cofactors_of(self, target: Program) -> Program | None:
        """The cofactors of a polynomial, or None if it is not in the ideal."""
        [step] = target.evaluate(self, self._reduced_point())
        if not self._basis.contains(step.form):
            return None
        whole = self._reduced(step).member
        weights = {} if whole is None else {whole: [Value(ONE)]}
        while weights and (last := max(weights)) >= self._count:
            self._budget.run.check()
            weight = self._sum(weights.pop(last))
            for member, factor in self._members[last]():
                weights.setdefault(member, []).append(self._builder.multiply(weight, factor))
        cofactors = (self._sum(weights.get(k, [])) for k in range(self._count))
        return self._builder.program(self._inputs, cofactors)

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[_Step]
    ) -> _Step:
        pairs = list(zip(coefficients, elements, strict=True))
        form = sum((step.form * self._scalar(c) for c, step in pairs), self._one * 0)
        value = self._builder.combine(offset, coefficients, [step.value for step in elements])
        member = self._member(*((step.member, Value(c)) for c, step in pairs))
        return _Step(form + self._scalar(offset), value, member)

    def multiply(self, left: _Step, right: _Step) -> _Step:
        try:
            return self._product(left, right)
        except _LongFormError:
            return self._product(self._named(left), self._named(right))

    def power(self, base: _Step, exponent: int) -> _Step:
        def by_squaring(base: _Step) -> _Step:
            result = base
            for bit in f"{exponent:b}"[1:]:
                result = self._product(result, result)
                result = self._product(result, base) if bit == "1" else result
            return result._replace(value=self._builder.power(base.value, exponent))

        try:
            return by_squaring(base)
        except _LongFormError:
            return by_squaring(self._named(base))

    def _product(self, left: _Step, right: _Step) -> _Step:
        products = len(left.form) * len(right.form)
        if products > self._most_terms**2:
            raise _LongFormError("a normal form is too long")
        self._budget.spend(100 + 4 * products)

        def combination() -> _Combination:
            terms = [] if left.member is None else [(left.member, right.value)]
            return terms + (
                [] if right.member is None else [(right.member, self._value(left.form))]
            )

        is_exact = left.member is None and right.member is None
        value = self._builder.multiply(left.value, right.value)
        step = _Step(left.form * right.form, value, None if is_exact else self._lazy(combination))
        if len((step := self._reduced(step)).form) > self._most_terms:
            raise _LongFormError("a normal form is too long")
        return step

    def _named(self, step: _Step) -> _Step:
        """The same step, with a new unknown as its form. Their difference is exactly zero."""
        step = self._reduced(step)
        if len(step.form) <= 1 or len(self._meanings) == self._width:
            return step
        unknown = self._unknowns[len(self._meanings)]
        self._meanings.append(self._value(step.form))
        self._add_generator(step.form - unknown, None)
        return step._replace(form=unknown)

    def _solve_for_an_unknown(self, form: MPoly, member: int | None) -> bool:
        """Whether the equation just gives one new unknown in terms of the old, and does so now.

        That unknown then never enters the basis, which keeps a triangular system's basis small.
        """
        new = [k for k, d in enumerate(form.degrees()) if d > 0 and k not in self._used]
        if len(new) != 1 or not (slope := form.derivative(new[0])).is_constant():
            return False
        if slope.is_zero() or form.degrees()[new[0]] > 1:
            return False
        scaled = form / slope.leading_coefficient()
        share = self._member((member, self._value(self._one / slope.leading_coefficient())))
        self._point[new[0]] = _Step(self._unknowns[new[0]] - scaled, self._inputs[new[0]], share)
        return True

    def _add_generator(self, form: MPoly, member: int | None) -> None:
        self._used.update(k for k, d in enumerate(form.degrees()) if d > 0)
        self._generator_members.append(member)
        self._basis.add(form)
        self._basis.advance()

    def _complete(self) -> None:
        """Work on the basis for a share of the effort that is left."""
        budget, cap = self._budget, self._budget.cap
        budget.cap = cap and budget.spent + (cap - budget.spent) * _SHARE_OF_A_BASIS
        with suppress(EffortError):
            while self._basis.advance():
                pass
        budget.cap = cap

    def _reduced_point(self) -> list[_Step]:
        self._point = list(map(self._reduced, self._point))
        return self._point

    def _reduced(self, step: _Step) -> _Step:
        """The same step with its form divided by the basis as it stands."""
        rest, divisors = self._basis.reduced(step.form)
        if not divisors:
            return step
        while (index := len(self._element_members)) < len(self._basis.elements):
            self._element_members.append(self._lazy(partial(self._element, index)))

        def combination() -> _Combination:
            self._replay.elements(divisors)
            own = [] if step.member is None else [(step.member, Value(ONE))]
            return own + self._multiples(self._replay.divided(step.form, divisors)[1])

        return _Step(rest, step.value, self._lazy(combination))

    def _element(self, index: int) -> _Combination:
        return self._multiples(self._replay.combination(index))

    def _multiples(self, terms: list[tuple[int, MPoly]]) -> _Combination:
        """A sum of multiples of the basis's elements and generators, as one of members."""
        members = (
            self._generator_members[-1 - k] if k < 0 else self._element_members[k] for k, _ in terms
        )
        pairs = zip(members, terms, strict=True)
        return [(k, self._value(factor)) for k, (_, factor) in pairs if k is not None]

    def _member(self, *terms: tuple[int | None, Value]) -> int | None:
        """The index of a new combination of members; None if all of them are zero."""
        combination = [(k, factor) for k, factor in terms if k is not None]
        return self._lazy(lambda: combination) if combination else None

    def _lazy(self, combination: Callable[[], _Combination]) -> int:
        self._members.append(combination)
        return len(self._members) - 1

    def _value(self, form: MPoly) -> Value:
        """A normal form as steps of the answer's program."""
        self._budget.spend(20 * self._width * len(form))
        used = len(self._meanings)
        monomials = [
            self._builder.monomial(self._meanings, [*map(int, e[:used])]) for e in form.monoms()
        ]
        coefficients = [fmpq(int(c)) if self._prime else c for c in form.coeffs()]
        return self._builder.combine(ZERO, coefficients, monomials)

    def _sum(self, values: list[Value]) -> Value:
        """The sum, with its coefficients kept short in positive characteristic."""
        if self._prime:
            values = [Value(fmpq(residue(c, self._prime)), node) for c, node in values]
        return self._builder.add(values)

    def _scalar(self, number: Number) -> Number | int:
        return residue(number, self._prime) if self._prime else number
