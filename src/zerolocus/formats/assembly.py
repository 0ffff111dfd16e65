"""A system under construction: names, quotients of programs, and the conditions they imply."""

import heapq
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from flint import fmpq, fmpz

from zerolocus.formats.tokens import as_product, natural_order
from zerolocus.model.builder import UNIT, Builder, Value
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.limits import MAX_NUMBER_BITS, MAX_VARIABLES
from zerolocus.model.numbers import ONE, Gaussian, Number, height, parts
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.program import Power, Product
from zerolocus.model.run import check_deadline
from zerolocus.model.system import SympySymbols, System

if TYPE_CHECKING:
    from zerolocus.model.written import Written, WrittenBuilder

_MAX_CHARACTERISTIC_BITS = 2048
MAX_DENOMINATORS = 5_000
# Short text can ask for long numbers over and over, as in 9^999999 + 9^999998 + ...
MAX_COMPUTED_BITS = 2**30
_FREE_BITS = 4096
_SHORT_SUM = 16
_MAX_DECIMALS = 5_000


class RationalFunction(NamedTuple):
    """An expression as numerator / product of node^power. A function's value counts as a name."""

    numerator: Value
    denominator: Mapping[int, int] = {}
    uncleared: Value | None = None
    """The same value with a call for each reciprocal; None if nothing was divided."""

    @property
    def written(self) -> Value:
        return self.uncleared or self.numerator

    @property
    def number(self) -> Number | None:
        """The value, if it is a constant over Q(I)."""
        is_constant = self.numerator.node == UNIT and not self.denominator
        return self.numerator.coefficient if is_constant else None

    @property
    def is_integer(self) -> bool:
        return isinstance(number := self.number, fmpq) and number.q == 1


class Assembly:
    """Every reader feeds one of these, so that all input means the same."""

    def __init__(self, lifted: Collection[str] = ()) -> None:
        self.builder = Builder()
        self.variables: list[str] | None = None
        self.parameters: list[str] = []
        self.algebraic: tuple[str, Polynomial] | None = None
        self.characteristic = 0
        self.inputs: dict[str, Value] = {}
        self.guessed: dict[str, Value] = {}
        """The inputs that nothing declared."""
        self.steps: dict[str, RationalFunction] = {}
        self.equations: list[Value] = []
        self.positional_width: int | None = None
        """How many exponents the objects have that do not name their variables."""
        self.real = False
        """Whether the input states that the unknowns are real."""
        self.open_ended = False
        """Whether a name that is not among the declared variables becomes a parameter."""
        self.remarks: list[str] = []
        self.inequalities: list[tuple[Value, bool]] = []
        """Each is value > 0 if strict, and otherwise value >= 0."""
        self.sympy_symbols: dict[str, object] = {}
        self.named_constants: dict[str, Number] = {}
        """The steps that are nonzero numbers."""
        self.lifted = lifted
        """Named constants that are to become parameters."""
        self.exponents: list[Value] = []
        """The exponents that are not numbers."""
        self._decimals: dict[str, None] = {}
        self._undeclared: list[str] = []
        self._has_calls = False
        self._stated: list[RationalFunction] = []
        self._conditions: list[Value] = []
        self._nonzero: dict[int, Value] = {}
        self._factored: dict[int, dict[int, int]] = {}
        self._bits_left = MAX_COMPUTED_BITS

    def declare_variables(self, names: Sequence[str]) -> None:
        self._declare(names)
        self.variables = [*(self.variables or ()), *names]

    def declare_parameters(self, names: Sequence[str]) -> None:
        self._declare(names)
        self.parameters += names

    def declare_algebraic(self, field: "Assembly") -> None:
        """Adjoin a root of the one equation that was read into `field`."""
        if self.algebraic:
            raise InputError("only one algebraic generator can be declared")
        if len(field.inputs) != 1 or field.has_conditions:
            raise InputError("'algebraic:' needs a polynomial in one name, such as a^2 - 2")
        [name], [minimal] = field.inputs, field.system().polynomials
        if not 1 <= minimal.degree <= 1000:
            raise InputError("the polynomial after 'algebraic:' must have a degree from 1 to 1000")
        self._declare([name])
        self.algebraic = (name, minimal)

    def check_algebraic(self) -> None:
        """Once the characteristic is known: modulo a prime, the solver tests irreducibility."""
        if self.algebraic and not self.characteristic:
            factors = self.algebraic[1].to_flint().factor()[1]
            if [power for _, power in factors] != [1]:
                raise InputError("the polynomial after 'algebraic:' is not irreducible over Q")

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
            if self.variables is not None and self.open_ended:
                self._undeclared.append(name)
            elif self.variables is not None:
                factors = as_product(name, self.inputs)
                raise InputError(
                    f"{name} is not among the variables ({', '.join(self.variables)})"
                    + (f": for a product, write {'*'.join(factors)}" if factors else "")
                )
            self._declare([name])
            self.guessed[name] = self.inputs[name]
        return RationalFunction(self.inputs[name])

    def forget(self, name: str) -> None:
        """Drop an undeclared name that proved to be no symbol, and that no value uses."""
        del self.inputs[name], self.guessed[name]
        self._undeclared = [other for other in self._undeclared if other != name]

    def define(self, name: str, value: RationalFunction) -> None:
        if name in self.steps:
            raise InputError(f"{name} is defined twice")
        if name in self.inputs:
            raise InputError(f"{name} is already declared or used, so it cannot name a step here")
        if number := value.number:
            self.named_constants[name] = number
        if number and name in self.lifted:
            self.declare_parameters([name])
            value = RationalFunction(self.inputs[name])
        self.steps[name] = value

    def constant(self, number: Number) -> RationalFunction:
        if self.characteristic:
            if isinstance(number, Gaussian):
                raise InputError("the imaginary unit has no meaning in positive characteristic")
            if number.q % self.characteristic == 0:
                raise InputError(f"{number} has no value modulo {self.characteristic}")
        return RationalFunction(Value(number))

    def note_decimal(self, text: str) -> None:
        """Remember a number that was written with a point or an exponent: it may be rounded."""
        if len(self._decimals) < _MAX_DECIMALS:
            self._decimals[text] = None

    @cached_property
    def calls(self) -> "WrittenBuilder":
        """The builder of calls, which plain polynomials neither need nor load."""
        from zerolocus.model.written import WrittenBuilder

        self._has_calls = True
        return WrittenBuilder(self.builder)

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
        (coefficient, node), denominator, uncleared = value
        self.charge(height(coefficient))
        uncleared = uncleared and Value(-uncleared.coefficient, uncleared.node)
        return RationalFunction(Value(-coefficient, node), denominator, uncleared)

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
        if left.uncleared or right.uncleared:
            uncleared = self.builder.multiply(left.written, right.written)
            return RationalFunction(product, denominator, uncleared)
        return RationalFunction(product, denominator)

    def invert(self, value: RationalFunction) -> RationalFunction:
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

    def power(self, base: RationalFunction, exponent: RationalFunction) -> RationalFunction:
        number = exponent.number
        if isinstance(number, fmpq) and number.q == 1:
            return self.integer_power(base, int(number.p))
        from zerolocus.formats.functions import general_power  # Polynomials do not need it.

        self.exponents.append(exponent.written)
        return general_power(self, base, exponent)

    def integer_power(self, base: RationalFunction, exponent: int) -> RationalFunction:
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
        """State that the value is zero."""
        check_deadline()
        self.equations.append(value.numerator)
        self._stated.append(value)

    def add_relation(self, left: RationalFunction, sign: str, right: RationalFunction) -> None:
        """State `left sign right`, where the sign is one of = != < <= > >=."""
        value = self.subtract(right, left) if sign[0] == "<" else self.subtract(left, right)
        if sign == "=":
            self.add_equation(value)
        elif sign == "!=":
            self.add_nonzero(value)
        elif self.characteristic:
            raise InputError("an inequality has no meaning in positive characteristic")
        else:
            self.inequalities.append((value.written, "=" not in sign))

    def add_nonzero(self, value: RationalFunction) -> None:
        coefficient, node = value.numerator
        if not coefficient or (
            self.characteristic and parts(coefficient)[0].p % self.characteristic == 0
        ):
            raise InputError("this 'nonzero' condition is zero everywhere")
        self._nonzero.update({factor: Value(ONE, factor) for factor in self._factors(node)})
        self._conditions.append(value.written)

    @property
    def has_conditions(self) -> bool:
        """Whether anything but polynomial equations was read."""
        return bool(self._nonzero or self._has_calls or self.inequalities)

    @property
    def unknowns(self) -> list[str]:
        """The variables met so far, in order of appearance."""
        others = {*self.parameters, *self._undeclared, *(self.algebraic or ())[:1]}
        return [name for name in self.inputs if name not in others]

    def system(self, order: Sequence[str] | None = None) -> System:
        """The finished system: variables as declared, else in this order, else in natural order."""
        if not self.equations and not self.variables and not self.inequalities:
            raise InputError("there is no equation")
        variables = self.variables or order or sorted(self.unknowns, key=natural_order)
        if not variables:
            raise InputError("there is no variable to solve for")
        parameters = [*self.parameters, *sorted(self._undeclared, key=natural_order)]
        symbols = [*variables, *parameters, *(self.algebraic or ())[:1]]
        inputs = [self.inputs[name] for name in symbols]
        names = {value.node: name for name, value in self.inputs.items()}
        written = self._written(inputs)
        if written is None or written.is_rational:
            equations = self.builder.program(inputs, self.equations)
            nonzero = self.builder.program(inputs, self._nonzero.values())
        else:
            from zerolocus.model.written import NotPolynomial

            equations = NotPolynomial.of(len(inputs), len(self.equations))
            nonzero = NotPolynomial.of(len(inputs), 0)
        denominators = (value.denominator for value in self._stated)
        return System(
            tuple(variables),
            equations,
            nonzero,
            tuple(parameters),
            self.characteristic,
            self.algebraic,
            tuple({names[k]: e for k, e in d.items() if k in names} for d in denominators),
            remarks=tuple(dict.fromkeys(self.remarks)),
            written=written,
            sympy_symbols=SympySymbols(self.sympy_symbols),
            decimals=tuple(self._decimals),
        )

    def _written(self, inputs: list[Value]) -> "Written | None":
        if not (self._has_calls or self.inequalities or self.real):
            return None
        if self.real and self.characteristic:
            raise InputError("a real domain has no meaning in positive characteristic")
        equations = [value.written for value in self._stated]
        return self.calls.written(inputs, equations, self.inequalities, self._conditions, self.real)
