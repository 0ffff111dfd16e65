"""A system under construction: names, quotients of programs, and the conditions they imply."""

import heapq
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from flint import fmpq, fmpz

from zerolocus.formats.tokens import as_product, natural_order
from zerolocus.model.builder import UNIT, Builder, Value
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.limits import MAX_NUMBER_BITS, MAX_VARIABLES
from zerolocus.model.numbers import ONE, Gaussian, Number, height, parts
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.program import Power, Product
from zerolocus.model.system import System

_MAX_CHARACTERISTIC_BITS = 2048
MAX_DENOMINATORS = 5_000
# Short text can ask for long numbers over and over, as in 9^999999 + 9^999998 + ...
MAX_COMPUTED_BITS = 2**30
_FREE_BITS = 4096
_SHORT_SUM = 16


class RationalFunction(NamedTuple):
    """numerator / product of node^power."""

    numerator: Value
    denominator: Mapping[int, int] = {}


class Assembly:
    """Every reader feeds one of these, so that all input means the same."""

    def __init__(self) -> None:
        self.builder = Builder()
        self.variables: list[str] | None = None
        self.parameters: list[str] = []
        self.algebraic: tuple[str, Polynomial] | None = None
        self.characteristic = 0
        self.inputs: dict[str, Value] = {}
        self.steps: dict[str, RationalFunction] = {}
        self.equations: list[Value] = []
        self.positional_width: int | None = None
        """How many exponents the objects have that do not name their variables."""
        self._denominators: list[Mapping[int, int]] = []
        self._nonzero: dict[int, Value] = {}
        self._factored: dict[int, dict[int, int]] = {}
        self._bits_left = MAX_COMPUTED_BITS

    def declare_variables(self, names: Sequence[str]) -> None:
        self._declare(names)
        self.variables = [*(self.variables or ()), *names]

    def declare_parameters(self, names: Sequence[str]) -> None:
        self._declare(names)
        self.parameters += names

    def declare_algebraic(self, name: str, minimal: Polynomial) -> None:
        self._declare([name])
        self.algebraic = (name, minimal)

    def declare_characteristic(self, characteristic: int) -> None:
        if characteristic.bit_length() > _MAX_CHARACTERISTIC_BITS:
            raise RefusalError(
                f"the characteristic has more than {_MAX_CHARACTERISTIC_BITS} bits, the limit"
            )
        if characteristic and (characteristic < 0 or not fmpz(characteristic).is_probable_prime()):
            raise InputError(f"the characteristic must be 0 or a prime, not {characteristic}")
        if self.characteristic not in (0, characteristic):
            raise InputError(
                f"the characteristic is given as both {self.characteristic} and {characteristic}"
            )
        self.characteristic = characteristic

    def _declare(self, names: Sequence[str]) -> None:
        for name in names:
            # SymPy's names need not be ours: x_{1} and \theta are common.
            if not name.strip() or not name.isprintable():
                raise InputError(f"{name!r} cannot be the name of a variable")
            if self.knows(name):
                raise InputError(f"{name} is declared twice")
            self._new_input(name)

    def _new_input(self, name: str) -> None:
        if len(self.inputs) >= MAX_VARIABLES:
            raise RefusalError(f"there are more than {MAX_VARIABLES} variables, the limit")
        self.inputs[name] = self.builder.new_input()

    def knows(self, name: str) -> bool:
        return name in self.inputs or name in self.steps

    def symbol(self, name: str) -> RationalFunction:
        return self.steps.get(name) or self.foreign_symbol(name)

    def foreign_symbol(self, name: str) -> RationalFunction:
        """An input, as an object names it: never a step."""
        if name not in self.inputs:
            if self.variables is not None:
                factors = as_product(name, self.inputs)
                raise InputError(
                    f"{name} is not among the variables ({', '.join(self.variables)})"
                    + (f": for a product, write {'*'.join(factors)}" if factors else "")
                )
            self._declare([name])
        return RationalFunction(self.inputs[name])

    def define(self, name: str, value: RationalFunction) -> None:
        if name in self.steps:
            raise InputError(f"{name} is defined twice")
        if name in self.inputs:
            raise InputError(f"{name} is already declared or used, so it cannot name a step here")
        self.steps[name] = value

    def constant(self, number: Number) -> RationalFunction:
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
        if len(terms) == 1:
            return terms[0]
        common: dict[int, int] = {}
        for term in terms:
            for node, power in term.denominator.items():
                common[node] = max(power, common.get(node, 0))
        if not common:
            return RationalFunction(self._sum([term.numerator for term in terms]))
        if len(common) > _SHORT_SUM and len(terms) > 2:
            # In halves, or every term would be multiplied by every denominator.
            half = len(terms) // 2
            return self.add([self.add(terms[:half]), self.add(terms[half:])])
        numerators = [
            self._times(numerator, ((k, e - denominator.get(k, 0)) for k, e in common.items()))
            for numerator, denominator in terms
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
        (coefficient, node), denominator = value
        self.charge(height(coefficient))
        return RationalFunction(Value(-coefficient, node), denominator)

    def subtract(self, left: RationalFunction, right: RationalFunction) -> RationalFunction:
        return self.add([left, self.negate(right)])

    def multiply(self, left: RationalFunction, right: RationalFunction) -> RationalFunction:
        denominator = left.denominator or right.denominator
        if left.denominator and right.denominator:
            merged = dict(left.denominator)
            for node, power in right.denominator.items():
                merged[node] = merged.get(node, 0) + power
            denominator = merged
        product = self.builder.multiply(left.numerator, right.numerator)
        self.charge(height(product.coefficient))
        return RationalFunction(product, denominator)

    def invert(self, value: RationalFunction) -> RationalFunction:
        coefficient, node = value.numerator
        if not coefficient:
            raise InputError("division by zero")
        factors = self._factors(node)
        for factor in factors:
            self._nonzero[factor] = Value(ONE, factor)
        if len(self._nonzero) > MAX_DENOMINATORS:
            raise RefusalError(f"there are more than {MAX_DENOMINATORS} denominators, the limit")
        scale = self.constant(ONE / coefficient).numerator
        return RationalFunction(self._times(scale, value.denominator.items()), factors)

    def power(self, base: RationalFunction, exponent: RationalFunction) -> RationalFunction:
        if exponent.numerator.node != UNIT or exponent.denominator:
            raise InputError("not polynomial: an exponent must be an integer, not an unknown")
        value, imaginary = parts(exponent.numerator.coefficient)
        if imaginary or value.q != 1:
            raise InputError("not polynomial: an exponent must be an integer")
        return self.integer_power(base, int(value.p))

    def integer_power(self, base: RationalFunction, exponent: int) -> RationalFunction:
        if exponent.bit_length() > MAX_NUMBER_BITS:
            raise RefusalError(f"an exponent has more than {MAX_NUMBER_BITS} bits, the limit")
        if exponent < 0:
            base, exponent = self.invert(base), -exponent
        denominator = {k: e * exponent for k, e in base.denominator.items()} if exponent else {}
        value = self.builder.power(base.numerator, exponent)
        self.charge(height(value.coefficient) + exponent.bit_length())
        self.charge(sum(map(int.bit_length, denominator.values())))
        return RationalFunction(value, denominator)

    def integer(self, value: int) -> RationalFunction:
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

    def add_equation(self, value: RationalFunction) -> None:
        self.equations.append(value.numerator)
        self._denominators.append(value.denominator)

    def add_nonzero(self, value: RationalFunction) -> None:
        coefficient, node = value.numerator
        if not coefficient or (
            self.characteristic and parts(coefficient)[0].p % self.characteristic == 0
        ):
            raise InputError("this 'nonzero' condition is zero everywhere")
        self._nonzero.update({factor: Value(ONE, factor) for factor in self._factors(node)})

    @property
    def has_conditions(self) -> bool:
        return bool(self._nonzero)

    @property
    def unknowns(self) -> list[str]:
        """The variables met so far, in order of appearance."""
        others = {*self.parameters, *(self.algebraic[:1] if self.algebraic else ())}
        return [name for name in self.inputs if name not in others]

    def system(self, order: Sequence[str] | None = None) -> System:
        """The finished system: variables as declared, else in this order, else in natural order."""
        if not self.equations and not self.variables:
            raise InputError("there is no equation")
        variables = self.variables or order or sorted(self.unknowns, key=natural_order)
        if not variables:
            raise InputError("there is no variable to solve for")
        symbols = [*variables, *self.parameters, *([self.algebraic[0]] if self.algebraic else [])]
        inputs = [self.inputs[name] for name in symbols]
        names = {value.node: name for name, value in self.inputs.items()}
        return System(
            tuple(variables),
            self.builder.program(inputs, self.equations),
            self.builder.program(inputs, self._nonzero.values()),
            tuple(self.parameters),
            self.characteristic,
            self.algebraic,
            tuple({names[k]: e for k, e in d.items() if k in names} for d in self._denominators),
        )
