"""A system under construction: names, quotients of programs, and the conditions they imply."""

import heapq
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from flint import fmpq, fmpz

from zerolocus.formats.tokens import is_name, natural_order
from zerolocus.model.builder import UNIT, Builder, Value
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.limits import MAX_NUMBER_BITS, MAX_VARIABLES
from zerolocus.model.numbers import ONE, Gaussian, Number, parts
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.program import Power, Product
from zerolocus.model.system import System

_MAX_CHARACTERISTIC_BITS = 2048


class Quotient(NamedTuple):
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
        self.steps: dict[str, Quotient] = {}
        self.equations: list[Value] = []
        self._nonzero: dict[int, Value] = {}

    def declare_variables(self, names: Sequence[str]) -> None:
        self._declare(names)
        self.variables = list(names)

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
        self.characteristic = characteristic

    def _declare(self, names: Sequence[str]) -> None:
        for name in names:
            if not is_name(name):
                raise InputError(f"{name!r} is not a name: use a letter, then letters, digits or _")
            if name in self.inputs:
                raise InputError(f"{name} is declared twice")
            self._new_input(name)

    def _new_input(self, name: str) -> None:
        if len(self.inputs) >= MAX_VARIABLES:
            raise RefusalError(f"there are more than {MAX_VARIABLES} variables, the limit")
        self.inputs[name] = self.builder.new_input()

    def knows(self, name: str) -> bool:
        return name in self.inputs or name in self.steps

    def symbol(self, name: str) -> Quotient:
        if name in self.steps:
            return self.steps[name]
        if name not in self.inputs:
            if self.variables is not None:
                raise InputError(f"{name} is not among the variables ({', '.join(self.variables)})")
            self._declare([name])
        return Quotient(self.inputs[name])

    def define(self, name: str, value: Quotient) -> None:
        if name in self.steps:
            raise InputError(f"{name} is defined twice")
        if name in self.inputs:
            raise InputError(f"{name} is already declared or used, so it cannot name a step here")
        self.steps[name] = value

    def constant(self, number: Number) -> Quotient:
        if self.characteristic:
            if isinstance(number, Gaussian):
                raise InputError("the imaginary unit has no meaning in positive characteristic")
            if number.q % self.characteristic == 0:
                raise InputError(f"{number} has no value modulo {self.characteristic}")
        return Quotient(Value(number))

    def add(self, terms: Sequence[Quotient]) -> Quotient:
        if len(terms) == 1:
            return terms[0]
        common: dict[int, int] = {}
        for term in terms:
            for node, power in term.denominator.items():
                common[node] = max(power, common.get(node, 0))
        if not common:
            return Quotient(self.builder.add(term.numerator for term in terms))
        numerators = [
            self._times(numerator, ((k, e - denominator.get(k, 0)) for k, e in common.items()))
            for numerator, denominator in terms
        ]
        return Quotient(self.builder.add(numerators), common)

    def negate(self, value: Quotient) -> Quotient:
        (coefficient, node), denominator = value
        return Quotient(Value(-coefficient, node), denominator)

    def subtract(self, left: Quotient, right: Quotient) -> Quotient:
        return self.add([left, self.negate(right)])

    def multiply(self, left: Quotient, right: Quotient) -> Quotient:
        denominator = left.denominator or right.denominator
        if left.denominator and right.denominator:
            merged = dict(left.denominator)
            for node, power in right.denominator.items():
                merged[node] = merged.get(node, 0) + power
            denominator = merged
        return Quotient(self.builder.multiply(left.numerator, right.numerator), denominator)

    def invert(self, value: Quotient) -> Quotient:
        coefficient, node = value.numerator
        if not coefficient:
            raise InputError("division by zero")
        factors = self._factors(node)
        for factor in factors:
            self._nonzero[factor] = Value(ONE, factor)
        scale = self.constant(ONE / coefficient).numerator
        return Quotient(self._times(scale, value.denominator.items()), factors)

    def power(self, base: Quotient, exponent: Quotient) -> Quotient:
        if exponent.numerator.node != UNIT or exponent.denominator:
            raise InputError("not polynomial: an exponent must be an integer, not an unknown")
        value, imaginary = parts(exponent.numerator.coefficient)
        if imaginary or value.q != 1:
            raise InputError("not polynomial: an exponent must be an integer")
        return self.integer_power(base, int(value.p))

    def integer_power(self, base: Quotient, exponent: int) -> Quotient:
        if exponent.bit_length() > MAX_NUMBER_BITS:
            raise RefusalError(f"an exponent has more than {MAX_NUMBER_BITS} bits, the limit")
        if exponent < 0:
            base, exponent = self.invert(base), -exponent
        denominator = {k: e * exponent for k, e in base.denominator.items()} if exponent else {}
        return Quotient(self.builder.power(base.numerator, exponent), denominator)

    def integer(self, value: int) -> Quotient:
        return Quotient(Value(fmpq(value)))

    def _times(self, value: Value, powers: Iterable[tuple[int, int]]) -> Value:
        for node, power in powers:
            value = self.builder.multiply(value, self.builder.power(Value(ONE, node), power))
        return value

    def _factors(self, node: int) -> dict[int, int]:
        """The node as a product of powers of inputs and sums."""
        factors: dict[int, int] = {}
        waiting, order = {node: 1}, [] if node == UNIT else [-node]
        while order:
            node = -heapq.heappop(order)
            power, step = waiting.pop(node), self.builder.step(node)
            if not isinstance(step, Product | Power):
                factors[node] = power
                continue
            for operand in step.operands:
                if operand not in waiting:
                    heapq.heappush(order, -operand)
                share = power * step.exponent if isinstance(step, Power) else power
                waiting[operand] = waiting.get(operand, 0) + share
        return factors

    def add_equation(self, value: Quotient) -> None:
        self.equations.append(value.numerator)

    def add_nonzero(self, value: Quotient) -> None:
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
        if not self.equations and self.variables is None:
            raise InputError("there is no equation")
        variables = self.variables or order or sorted(self.unknowns, key=natural_order)
        if not variables:
            raise InputError("there is no variable to solve for")
        symbols = [*variables, *self.parameters, *([self.algebraic[0]] if self.algebraic else [])]
        inputs = [self.inputs[name] for name in symbols]
        return System(
            tuple(variables),
            self.builder.program(inputs, self.equations),
            self.builder.program(inputs, self._nonzero.values()),
            tuple(self.parameters),
            self.characteristic,
            self.algebraic,
        )
