"""Arithmetic on quotients of programs, kept both with their denominators cleared and as written."""

import heapq
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from flint import fmpq

from zerolocus.model.builder import UNIT, Builder, Value
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.limits import MAX_NUMBER_BITS
from zerolocus.model.numbers import ONE, Gaussian, Number, height
from zerolocus.model.precision import cached_property
from zerolocus.model.program import Power, Product

if TYPE_CHECKING:
    from zerolocus.model.written import WrittenBuilder

MAX_DENOMINATORS = 5_000
# Short text can ask for long numbers over and over, as in 9^999999 + 9^999998 + ...
MAX_COMPUTED_BITS = 2**30
# A number of at most this many bits costs too little to count towards that limit.
_FREE_BITS = 4096
# With more distinct denominators than this, a sum is cleared in halves.
_SHORT_SUM = 16


class RationalFunction(NamedTuple):
    """An expression as numerator / product of node^power. A function's value counts as a name."""

    numerator: Value
    denominator: Mapping[int, int] = {}
    uncleared: Value | None = None
    """The same value with a call for each reciprocal; None if nothing was divided."""

    @property
    def written(self) -> Value:
        """The value as it was written, with nothing cleared."""
        return self.uncleared or self.numerator

    @property
    def number(self) -> Number | None:
        """The value, if it is a constant over Q(I)."""
        is_constant = self.numerator.node == UNIT and not self.denominator
        return self.numerator.coefficient if is_constant else None

    @property
    def is_integer(self) -> bool:
        """Whether the value is a whole number."""
        return isinstance(number := self.number, fmpq) and number.q == 1


class Quotients:
    """Records operations on `RationalFunction`s in one builder, and notes what was divided by."""

    def __init__(self) -> None:
        self.builder = Builder()
        self.characteristic = 0
        self._has_calls = False
        self._nonzero: dict[int, Value] = {}
        self._factored: dict[int, dict[int, int]] = {}
        self._bits_left = MAX_COMPUTED_BITS

    @cached_property
    def calls(self) -> "WrittenBuilder":
        """The builder of calls, which plain polynomials neither need nor load."""
        from zerolocus.model.written import WrittenBuilder

        self._has_calls = True
        return WrittenBuilder(self.builder)

    def constant(self, number: Number) -> RationalFunction:
        """The number; InputError if it has no value in the field."""
        if self.characteristic:
            if isinstance(number, Gaussian):
                raise InputError("the imaginary unit has no meaning in positive characteristic")
            if number.q % self.characteristic == 0:
                raise InputError(f"{number} has no value modulo {self.characteristic}")
        return RationalFunction(Value(number))

    def charge(self, bits: int) -> None:
        """Count a long number that was computed rather than read."""
        if bits > _FREE_BITS:
            self._bits_left -= bits
            if self._bits_left < 0:
                raise RefusalError(
                    f"the numbers to compute have more than {MAX_COMPUTED_BITS} bits, the limit"
                )

    def credit(self, bits: int) -> None:
        """Long numbers that the input spells out may be worked with in proportion."""
        self._bits_left += 64 * bits

    def add(self, terms: Sequence[RationalFunction]) -> RationalFunction:
        """The sum, over the least common denominator."""
        if len(terms) == 1:
            return terms[0]
        total = self._cleared_sum(terms)
        if self._has_calls and any(term.uncleared for term in terms):
            return total._replace(uncleared=self._sum([term.written for term in terms]))
        return total

    def _cleared_sum(self, terms: Sequence[RationalFunction]) -> RationalFunction:
        common: dict[int, int] = {}
        for term in terms:
            for node, power in term.denominator.items():
                common[node] = max(power, common.get(node, 0))
        if not common:
            return RationalFunction(self._sum([term.numerator for term in terms]))
        if len(common) > _SHORT_SUM and len(terms) > 2:
            # In halves, or every term would be multiplied by every denominator.
            half = len(terms) // 2
            return self._cleared_sum(list(map(self._cleared_sum, (terms[:half], terms[half:]))))
        numerators = [
            self._times(numerator, ((k, e - denominator.get(k, 0)) for k, e in common.items()))
            for numerator, denominator, _ in terms
        ]
        return RationalFunction(self._sum(numerators), common)

    def _sum(self, values: list[Value]) -> Value:
        """Like terms are added in pairs, since a running sum of fractions grows with each one."""
        alike: dict[int, list[Number]] = {}
        for coefficient, node in values:
            alike.setdefault(node, []).append(coefficient)
        return self.builder.add(Value(self._total(row), node) for node, row in alike.items())

    def _total(self, numbers: list[Number]) -> Number:
        while len(numbers) > 1:
            pairs = [a + b for a, b in zip(numbers[::2], numbers[1::2], strict=False)]
            self.charge(sum(bits for bits in map(height, pairs) if bits > _FREE_BITS))
            numbers = pairs + numbers[2 * len(pairs) :]
        return numbers[0]

    def negate(self, value: RationalFunction) -> RationalFunction:
        """-value."""
        (coefficient, node), denominator, uncleared = value
        self.charge(height(coefficient))
        uncleared = uncleared and Value(-uncleared.coefficient, uncleared.node)
        return RationalFunction(Value(-coefficient, node), denominator, uncleared)

    def subtract(self, left: RationalFunction, right: RationalFunction) -> RationalFunction:
        """left - right."""
        return self.add([left, self.negate(right)])

    def multiply(self, left: RationalFunction, right: RationalFunction) -> RationalFunction:
        """The product. Nothing cancels, so a denominator stays excluded."""
        denominator = left.denominator or right.denominator
        if left.denominator and right.denominator:
            merged = dict(left.denominator)
            for node, power in right.denominator.items():
                merged[node] = merged.get(node, 0) + power
            denominator = merged
        product = self.builder.multiply(left.numerator, right.numerator)
        self.charge(height(product.coefficient))
        if left.uncleared or right.uncleared:
            uncleared = self.builder.multiply(left.written, right.written)
            return RationalFunction(product, denominator, uncleared)
        return RationalFunction(product, denominator)

    def invert(self, value: RationalFunction) -> RationalFunction:
        """1 / value. The factors of the value become conditions."""
        coefficient, node = value.numerator
        if not coefficient or not value.written.coefficient:
            raise InputError("division by zero")
        factors = self._factors(node)
        for factor in factors:
            self._nonzero[factor] = Value(ONE, factor)
        if len(self._nonzero) > MAX_DENOMINATORS:
            raise RefusalError(f"there are more than {MAX_DENOMINATORS} denominators, the limit")
        scale = self.constant(ONE / coefficient).numerator
        numerator = self._times(scale, value.denominator.items())
        if node == UNIT and not value.uncleared:
            return RationalFunction(numerator)
        coefficient, node = value.written
        if node != UNIT:
            node = self.calls.call("reciprocal", Value(ONE, node)).node
        return RationalFunction(numerator, factors, Value(ONE / coefficient, node))

    def integer_power(self, base: RationalFunction, exponent: int) -> RationalFunction:
        """base^exponent, for an exponent of either sign."""
        if exponent.bit_length() > MAX_NUMBER_BITS:
            raise RefusalError(f"an exponent has more than {MAX_NUMBER_BITS} bits, the limit")
        if exponent < 0:
            base, exponent = self.invert(base), -exponent
        denominator = {k: e * exponent for k, e in base.denominator.items()} if exponent else {}
        value = self.builder.power(base.numerator, exponent)
        self.charge(height(value.coefficient) + exponent.bit_length())
        self.charge(sum(map(int.bit_length, denominator.values())))
        uncleared = base.uncleared and self.builder.power(base.uncleared, exponent)
        return RationalFunction(value, denominator, uncleared)

    def integer(self, value: int) -> RationalFunction:
        """The whole number, as a value."""
        return RationalFunction(Value(fmpq(value)))

    def _times(self, value: Value, powers: Iterable[tuple[int, int]]) -> Value:
        for node, power in powers:
            value = self.builder.multiply(value, self.builder.power(Value(ONE, node), power))
        return value

    def _factors(self, root: int) -> dict[int, int]:
        """The node as a product of powers of inputs and sums."""
        factors: Counter[int] = Counter()
        waiting, order = Counter({root: 1}), [] if root == UNIT else [-root]
        while order:
            node = -heapq.heappop(order)
            power, step = waiting.pop(node), self.builder.step(node)
            self.charge(power.bit_length())
            if node in self._factored or not isinstance(step, Product | Power):
                known = self._factored.get(node, {node: 1})
                factors.update({factor: power * k for factor, k in known.items()})
                continue
            for operand in step.operands:
                if operand not in waiting:
                    heapq.heappush(order, -operand)
                waiting[operand] += power * step.exponent if isinstance(step, Power) else power
        self._factored[root] = dict(factors)
        return self._factored[root]
