"""A system under construction: its names, its relations, and the conditions that they imply."""

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

from flint import fmpq, fmpz

from zerolocus.formats.quotients import Quotients, RationalFunction
from zerolocus.formats.tokens import as_product, natural_order
from zerolocus.model.builder import Value
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.limits import MAX_VARIABLES
from zerolocus.model.numbers import ONE, Number, parts
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.run import check_deadline
from zerolocus.model.system import SympySymbols, System

if TYPE_CHECKING:
    from zerolocus.model.written import Written

# Testing a longer number for primality would take more than a moment.
_MAX_CHARACTERISTIC_BITS = 2048
# Enough to tell how the data were rounded.
_MAX_DECIMALS = 5_000
# Short input is always read to its end, so that a time limit can give a partial answer.
_EQUATIONS_PER_CHECK = 256
_AS_PARAMETER = "; to keep it as a symbol in the answer, use `formulas`"


class Assembly(Quotients):
    """A system under construction. Every reader feeds one, so that all input means the same."""

    def __init__(self, lifted: Collection[str] = ()) -> None:
        super().__init__()
        self.variables: list[str] | None = None
        self.parameters: list[str] = []
        self.algebraic: tuple[str, Polynomial] | None = None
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
        self._stated: list[RationalFunction] = []
        self._conditions: list[Value] = []

    def declare_variables(self, names: Sequence[str]) -> None:
        """Add unknowns. From now on, an undeclared name is not one."""
        self._declare(names)
        self.variables = [*(self.variables or ()), *names]

    def declare_parameters(self, names: Sequence[str]) -> None:
        """Add symbols that are not solved for."""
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
        """Fix the field; InputError unless this is 0 or a prime, and agrees with what is known."""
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
        """Whether the name is that of a symbol or a step."""
        return name in self.inputs or name in self.steps

    def symbol(self, name: str) -> RationalFunction:
        """The step or the symbol of this name; a new unknown, if none are declared."""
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
                    + (f": for a product, write {'*'.join(factors)}" if factors else _AS_PARAMETER)
                )
            self._declare([name])
            self.guessed[name] = self.inputs[name]
        return RationalFunction(self.inputs[name])

    def uses(self, name: str) -> bool:
        """Whether a relation, a condition or the argument of a call depends on the symbol."""
        values = [value.written for value in self._stated] + self._conditions
        values += [*(value for value, _ in self.inequalities), *self.calls.results]
        return self.inputs[name].node in self.calls.ancestors(values)

    def forget(self, name: str) -> None:
        """Drop an undeclared name that proved to be no symbol, and that no value uses."""
        del self.inputs[name], self.guessed[name]
        self._undeclared = [other for other in self._undeclared if other != name]

    def define(self, name: str, value: RationalFunction) -> None:
        """Give the value a name, as `name := value` does."""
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

    def note_decimal(self, text: str) -> None:
        """Remember a number that was written with a point or an exponent: it may be rounded."""
        if len(self._decimals) < _MAX_DECIMALS:
            self._decimals[text] = None

    def power(self, base: RationalFunction, exponent: RationalFunction) -> RationalFunction:
        """base^exponent, as the principal value unless the exponent is whole."""
        number = exponent.number
        if isinstance(number, fmpq) and number.q == 1:
            return self.integer_power(base, int(number.p))
        from zerolocus.formats.functions import general_power  # Polynomials do not need it.

        self.exponents.append(exponent.written)
        return general_power(self, base, exponent)

    def add_equation(self, value: RationalFunction) -> None:
        """State that the value is zero."""
        if len(self.equations) % _EQUATIONS_PER_CHECK == _EQUATIONS_PER_CHECK - 1:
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
        """State that the value is not zero."""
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
