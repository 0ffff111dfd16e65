"""Rational functions with a real and an imaginary part, as steps of a program being built."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

from zerolocus.model.builder import UNIT, Builder, Value
from zerolocus.model.numbers import ONE, ZERO, Number, number_power, parts
from zerolocus.model.program import Power, Product
from zerolocus.model.rings import Ring

Parts = tuple[Value, Value]
"""A real and an imaginary part."""

NIL = Value(ZERO)
_UNIT: Parts = (Value(ONE), NIL)


class SplitFraction(NamedTuple):
    """numerator / product of factor^power. Sums are taken over the least common denominator."""

    numerator: Parts
    denominator: Mapping[Parts, int]


def whole(re: Value, im: Value = NIL) -> SplitFraction:
    """The polynomial re + I im."""
    return SplitFraction((re, im), {})


class SplitFractions(Ring[SplitFraction]):
    """Without `splits` the unknowns are complex, and all of a value is kept in its first part."""

    def __init__(self, builder: Builder, splits: bool) -> None:
        super().__init__(lambda number: whole(*self._number(number)))
        self._builder, self._splits = builder, splits
        self.divisors: dict[Value, None] = {}
        """What must not vanish, in the order in which it was divided by."""

    def _number(self, number: Number) -> Parts:
        re, im = parts(number) if self._splits else (number, ZERO)
        return Value(re), Value(im)

    def _times(self, left: Parts, right: Parts) -> Parts:
        (a, b), (c, d), times = left, right, self._builder.multiply
        if not b.coefficient and not d.coefficient:
            return times(a, c), NIL
        re = self._builder.combine(ZERO, (ONE, -ONE), (times(a, c), times(b, d)))
        return re, self._builder.add((times(a, d), times(b, c)))

    def _raised(self, base: Parts, exponent: int) -> Parts:
        if not base[1].coefficient:
            return self._builder.power(base[0], exponent), NIL
        result = _UNIT
        for bit in f"{exponent:b}":
            result = self._times(self._times(result, result), base if bit == "1" else _UNIT)
        return result

    def _product(self, first: Parts, powers: Iterable[tuple[Parts, int]]) -> Parts:
        return reduce(self._times, (self._raised(*pair) for pair in powers if pair[1]), first)

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[SplitFraction]
    ) -> SplitFraction:
        common: dict[Parts, int] = {}
        for element in elements:
            for factor, power in element.denominator.items():
                common[factor] = max(power, common.get(factor, 0))
        terms = [
            self._product(
                self._times(self._number(c), numerator),
                ((factor, power - own.get(factor, 0)) for factor, power in common.items()),
            )
            for c, (numerator, own) in [
                (offset, (_UNIT, {})),
                *zip(coefficients, elements, strict=True),
            ]
        ]
        re, im = map(self._builder.add, zip(*terms, strict=True))
        return SplitFraction((re, im), common)

    def difference(self, left: SplitFraction, right: SplitFraction) -> SplitFraction:
        return self.combine(ZERO, (ONE, -ONE), (left, right))

    def multiply(self, left: SplitFraction, right: SplitFraction) -> SplitFraction:
        denominator = dict(left.denominator)
        for factor, power in right.denominator.items():
            denominator[factor] = denominator.get(factor, 0) + power
        return SplitFraction(self._times(left.numerator, right.numerator), denominator)

    def power(self, base: SplitFraction, exponent: int) -> SplitFraction:
        """For an exponent of either sign."""
        if exponent < 0:
            base, exponent = self.inverse(base), -exponent
        denominator = {f: k * exponent for f, k in base.denominator.items() if exponent}
        return SplitFraction(self._raised(base.numerator, exponent), denominator)

    def inverse(self, x: SplitFraction) -> SplitFraction:
        """1 / x. The factors of its numerator join the `divisors`."""
        re, im = x.numerator
        scale: Number = ONE
        denominator: dict[Parts, int] = {}
        if im.coefficient or not re.coefficient:
            denominator[x.numerator] = 1
        else:
            scale = number_power(re.coefficient, -1)
            for node, power in self._factors(re.node):
                factor = Value(ONE, node), NIL
                denominator[factor] = denominator.get(factor, 0) + power
        self.divisors |= {self.size(factor): None for factor in denominator}
        return SplitFraction(self._product(self._number(scale), x.denominator.items()), denominator)

    def _factors(self, node: int) -> Iterator[tuple[int, int]]:
        """The nodes, with their powers, of which a node is the product."""
        pending = {} if node == UNIT else {node: 1}
        while pending:
            node = max(pending)
            power, step = pending.pop(node), self._builder.step(node)
            if not isinstance(step, Product | Power):
                yield node, power
                continue
            share = power * step.exponent if isinstance(step, Power) else power
            for operand in step.operands:
                pending[operand] = pending.get(operand, 0) + share

    def size(self, value: Parts) -> Value:
        """A polynomial whose real zeros are those of both parts."""
        return self._times(value, _conjugate(value))[0] if value[1].coefficient else value[0]

    def conjugate(self, x: SplitFraction) -> SplitFraction:
        denominator = {_conjugate(factor): power for factor, power in x.denominator.items()}
        return SplitFraction(_conjugate(x.numerator), denominator)

    def real_and_imaginary(self, x: SplitFraction) -> tuple[SplitFraction, SplitFraction]:
        """Both parts, over a real denominator."""
        complex_factors = [(_conjugate(f), k) for f, k in x.denominator.items() if f[1].coefficient]
        re, im = self._product(x.numerator, complex_factors)
        denominator: dict[Parts, int] = {}
        for factor, power in x.denominator.items():
            size = self.size(factor), NIL
            denominator[size] = denominator.get(size, 0) + power
        return SplitFraction((re, NIL), denominator), SplitFraction((im, NIL), denominator)

    def with_its_sign(self, x: SplitFraction) -> Value:
        """A polynomial that has the sign of a real fraction."""
        return self._product(x.numerator, ((f, k % 2) for f, k in x.denominator.items()))[0]


def _conjugate(value: Parts) -> Parts:
    re, im = value
    return re, Value(-im.coefficient, im.node)
