"""The functions that input may call, spelled with the few that `model.written` records.

A value that is plainly rational, such as sqrt(4) or cos(0), is computed at once, so that the
system stays polynomial.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import TypeVar

from flint import fmpq

from zerolocus.formats.assembly import Assembly
from zerolocus.formats.quotients import RationalFunction
from zerolocus.model.builder import Value
from zerolocus.model.errors import InputError
from zerolocus.model.numbers import IMAGINARY_UNIT, ONE, ZERO, Number, gaussian, parts
from zerolocus.model.program import Linear
from zerolocus.model.rings import Ring
from zerolocus.model.system import System
from zerolocus.model.written import FUNCTION_NAMES, Written, WrittenBuilder, WrittenValues

T = TypeVar("T")

MAX_ROOT_DEGREE = 1000
"""An exponent with a larger denominator is a rounded real number: it makes a general power."""

_TRIGONOMETRIC = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
_INVERSES = tuple(f"a{name}" for name in _TRIGONOMETRIC)
_RECIPROCAL_OF = {"sec": "cos", "csc": "sin", "sech": "cosh", "csch": "sinh", "coth": "tanh"}
_ALIASES = {
    "ln": "log",
    "conjugate": "conj",
    "real": "re",
    "imag": "im",
    "fabs": "abs",
    "sgn": "sign",
    "angle": "arg",
    "pow": "power",
    "surd": "nthroot",
    "real_root": "nthroot",
    "cuberoot": "cbrt",
}
# Each is (argument, value): the one rational argument at which the function is rational.
_RATIONAL_VALUES = (
    dict.fromkeys(("sin", "tan", "sinh", "tanh", "asin", "atan", "asinh", "atanh"), (ZERO, ZERO))
    | dict.fromkeys(("cos", "cosh", "exp"), (ZERO, ONE))
    | dict.fromkeys(("log", "acos", "acosh"), (ONE, ZERO))
)


def is_function(name: str) -> bool:
    """Whether `name(...)` is a call, in any letter case. The constant pi is not."""
    return _canonical(name) in _FUNCTIONS and name.lower() != "pi"


def apply(assembly: Assembly, name: str, arguments: Sequence[RationalFunction]) -> RationalFunction:
    """The value of the named function; InputError for a wrong number of arguments."""
    counts, function = _FUNCTIONS[_canonical(name)]
    if len(arguments) not in counts:
        wanted = "two or more" if len(counts) > 2 else " or ".join(map(str, counts))
        noun = "argument" if wanted == "1" else "arguments"
        raise InputError(f"{name} takes {wanted} {noun}, not {len(arguments)}")
    return function(assembly, *arguments)


def general_power(
    assembly: Assembly, base: RationalFunction, exponent: RationalFunction
) -> RationalFunction:
    """The principal value of base^exponent, for an exponent that is not an integer."""
    number = exponent.number
    if _is_e(assembly, base):
        return _call("exp", assembly, exponent)
    if isinstance(number, fmpq) and number.q <= MAX_ROOT_DEGREE:
        return assembly.integer_power(_root(assembly, base, int(number.q)), int(number.p))
    return _call("power", assembly, base, exponent)


def derivative_of(assembly: Assembly, value: RationalFunction, name: str) -> Written:
    """A form in all the assembly's inputs, whose one equation is the value's derivative."""
    from zerolocus.model.calculus import gradients

    names, builder = list(assembly.inputs), WrittenBuilder()
    alone = assembly.calls.pruned(list(assembly.inputs.values()), value.written)
    inputs, [row] = gradients(alone, builder, [names.index(name)] if name in names else [])
    return builder.pruned(inputs, next(iter(row.partials.values()), Value(ZERO)))


def folded(system: System) -> System:
    """The system read again from its written form, once parameters have been given values.

    Calls whose values are now rational go, so x^n at n = 3 is a polynomial.
    """
    written = system.written
    if written is None or written.is_rational:
        return system
    assembly = Assembly()
    assembly.declare_variables(system.symbols)
    assembly.real = written.real
    values = _replayed(assembly, written)
    for value in values.equations:
        assembly.add_equation(value)
    for value, (_, strict) in zip(values.inequalities, written.inequalities, strict=True):
        assembly.add_relation(value, ">" if strict else ">=", assembly.integer(0))
    for value in values.nonzero:
        assembly.add_nonzero(value)
    again = assembly.system()
    return replace(system, equations=again.equations, nonzero=again.nonzero, written=again.written)


def _replayed(assembly: Assembly, written: Written) -> WrittenValues[RationalFunction]:
    """The parts of a form in the assembly's own inputs, as values of the assembly."""
    ring = _AssemblyRing(assembly)
    inputs = [RationalFunction(x) for x in assembly.inputs.values()]
    return written.evaluate(ring, inputs, function_table(partial(apply, assembly), ring))


def function_table(
    call: Callable[[str, Sequence[T]], T], ring: Ring[T]
) -> dict[str, Callable[..., T]]:
    """A table for `Written.evaluate` that passes each call on under its name in the input."""

    def spelled(name: str, *arguments: T | int) -> T:
        return call(name, [ring.constant(fmpq(a)) if isinstance(a, int) else a for a in arguments])

    table: dict[str, Callable[..., T]] = {name: partial(spelled, name) for name in FUNCTION_NAMES}
    return table | {"reciprocal": lambda value: spelled("power", value, -1)}


def _canonical(name: str) -> str:
    name = name.lower()
    return "a" + name[3:] if name.startswith("arc") else _ALIASES.get(name, name)


def _is_e(assembly: Assembly, value: RationalFunction) -> bool:
    coefficient, node = value.written
    call = assembly.calls.call_at(node) if coefficient == ONE and value.number is None else None
    if call is None or call.function != "exp":
        return False
    return assembly.builder.step(call.arguments[0]) == Linear(ONE, (), ())


def _call(
    function: str, assembly: Assembly, *arguments: RationalFunction, degree: int = 0
) -> RationalFunction:
    if assembly.characteristic:
        what = "a power that is not whole" if function in ("root", "power") else function
        raise InputError(f"{what} has no meaning in positive characteristic")
    numbers = [number for value in arguments if (number := value.number) is not None]
    is_constant = numbers and len(numbers) == len(arguments)
    if is_constant and (known := _rational_value(function, numbers, degree)) is not None:
        return assembly.constant(known)
    values = [argument.written for argument in arguments]
    return RationalFunction(assembly.calls.call(function, *values, degree=degree))


def _rational_value(function: str, numbers: list[Number], degree: int) -> Number | None:
    """The function's value if it plainly lies in Q(I), and otherwise None."""
    re, im = parts(numbers[0])
    if function in ("re", "im", "conj"):
        return {"re": re, "im": im, "conj": gaussian(re, -im)}[function]
    if any(parts(number)[1] for number in numbers):
        if function in ("min", "max", "atan2", "real_root"):
            raise InputError(f"{function} needs real arguments")
        return None
    if function in ("min", "max"):
        return sorted(parts(number)[0] for number in numbers)[0 if function == "min" else -1]
    if function in ("abs", "sign"):
        return abs(re) if function == "abs" else fmpq((re > ZERO) - (re < ZERO))
    if degree:
        root = fmpq(abs(re.p).root(degree), re.q.root(degree))
        if root**degree != abs(re):
            return None
        if re >= ZERO or function == "real_root":
            return root if re >= ZERO else -root
        return IMAGINARY_UNIT * root if degree == 2 else None
    if (function == "log" and not re) or (function == "atanh" and abs(re) == ONE):
        raise InputError(f"{function}({re}) is not a finite number")
    argument, value = _RATIONAL_VALUES.get(function, (None, None))
    return value if value is not None and re == argument else None


def _root(assembly: Assembly, radicand: RationalFunction, degree: int) -> RationalFunction:
    return _call("root", assembly, radicand, degree=degree)


def _indexed_root(
    real: bool, assembly: Assembly, radicand: RationalFunction, index: RationalFunction
) -> RationalFunction:
    """root(x, n) is the principal root; nthroot(x, n) is the real one where n is odd."""
    number = index.number
    if not isinstance(number, fmpq) or number.q != 1 or not 1 <= number.p <= MAX_ROOT_DEGREE:
        raise InputError(f"the degree of a root is a whole number from 1 to {MAX_ROOT_DEGREE}")
    degree = int(number.p)
    function = "real_root" if real and degree % 2 else "root"
    return radicand if degree == 1 else _call(function, assembly, radicand, degree=degree)


def _quotient(assembly: Assembly, a: RationalFunction, b: RationalFunction) -> RationalFunction:
    return assembly.multiply(a, assembly.invert(b))


def _log(
    assembly: Assembly, value: RationalFunction, base: RationalFunction | None = None
) -> RationalFunction:
    natural = _call("log", assembly, value)
    return natural if base is None else _quotient(assembly, natural, _call("log", assembly, base))


def _extreme(function: str, assembly: Assembly, *values: RationalFunction) -> RationalFunction:
    return reduce(partial(_call, function, assembly), values)


def _reciprocal(function: str, assembly: Assembly, value: RationalFunction) -> RationalFunction:
    return assembly.invert(_call(function, assembly, value))


def _of_reciprocal(function: str, assembly: Assembly, value: RationalFunction) -> RationalFunction:
    return _call(function, assembly, assembly.invert(value))


def _of_degrees(function: str, assembly: Assembly, angle: RationalFunction) -> RationalFunction:
    degree = _quotient(assembly, _call("pi", assembly), assembly.integer(180))
    return _call(function, assembly, assembly.multiply(angle, degree))


def _diff(
    assembly: Assembly, value: RationalFunction, variable: RationalFunction
) -> RationalFunction:
    name = next((name for name, x in assembly.inputs.items() if x == variable.written), None)
    if name is None:
        raise InputError("the second argument of diff is the name of a variable")
    return _replayed(assembly, derivative_of(assembly, value, name)).equations[0]


class _AssemblyRing(Ring[RationalFunction]):
    def __init__(self, assembly: Assembly) -> None:
        super().__init__(assembly.constant)
        self._assembly = assembly

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[RationalFunction]
    ) -> RationalFunction:
        terms = map(self.multiply, map(self.constant, coefficients), elements)
        return self._assembly.add([self.constant(offset), *terms])

    def multiply(self, left: RationalFunction, right: RationalFunction) -> RationalFunction:
        return self._assembly.multiply(left, right)

    def power(self, base: RationalFunction, exponent: int) -> RationalFunction:
        return self._assembly.integer_power(base, exponent)


def _hypot(assembly: Assembly, *sides: RationalFunction) -> RationalFunction:
    return _root(assembly, assembly.add([assembly.integer_power(x, 2) for x in sides]), 2)


_MANY = range(2, 2**31)
_UNARY = ("exp", "abs", "sign", "conj", "re", "im", *_TRIGONOMETRIC, *_INVERSES)
# For each name, the numbers of arguments that it takes, and how to record it.
_FUNCTIONS: dict[str, tuple[Sequence[int], Callable[..., RationalFunction]]] = {
    **{name: ([1], partial(_call, name)) for name in _UNARY},
    **{name: ([1], partial(_reciprocal, other)) for name, other in _RECIPROCAL_OF.items()},
    **{f"a{k}": ([1], partial(_of_reciprocal, f"a{other}")) for k, other in _RECIPROCAL_OF.items()},
    **{f"{name}d": ([1], partial(_of_degrees, name)) for name in ("sin", "cos", "tan")},
    **{name: (_MANY, partial(_extreme, name)) for name in ("min", "max")},
    "pi": ([0], partial(_call, "pi")),
    "atan2": ([2], partial(_call, "atan2")),
    "cot": ([1], lambda a, x: _quotient(a, _call("cos", a, x), _call("sin", a, x))),
    "arg": ([1], lambda a, z: _call("atan2", a, _call("im", a, z), _call("re", a, z))),
    "log": ([1, 2], _log),
    "log2": ([1], lambda a, x: _log(a, x, a.integer(2))),
    "log10": ([1], lambda a, x: _log(a, x, a.integer(10))),
    "sqrt": ([1], lambda a, x: _root(a, x, 2)),
    "cbrt": ([1], lambda a, x: _indexed_root(True, a, x, a.integer(3))),
    "root": ([2], partial(_indexed_root, False)),
    "nthroot": ([2], partial(_indexed_root, True)),
    "diff": ([2], _diff),
    "hypot": (_MANY, _hypot),
    "power": ([2], Assembly.power),
}
