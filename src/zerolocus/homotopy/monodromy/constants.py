"""The long constants of a program, made parameters.

Any choice gives a family that holds the system, so it decides the cost only. Short constants are
usually structure, as the 2 of a derivative is, and freeing them would add roots. So would freeing
a, 2a and ab independently. But a long constant must not stay: it may be of any size, or be a
rounded value of a special one, and then some roots lie too far out for any loop to reach.
"""

from collections.abc import Iterable, Sequence

from zerolocus.model.builder import Value
from zerolocus.model.numbers import ONE, Gaussian, Number, height, parts
from zerolocus.model.program import Linear
from zerolocus.model.rings import Ring
from zerolocus.model.written import Written, WrittenBuilder

# A fraction is short if its numerator times its denominator is at most this: 20, 1/6 and 3/8 are.
_SHORT = 32
_SHORT_PRIMES = (2, 3, 5, 7)
# Products are sought among pairs of the first so many parameters, a few milliseconds of work.
_MOST_FACTORS = 200
# Constants that are longer, in bits, are not multiplied to look for relations.
_LONGEST_FACTOR = 256

_Monomial = tuple[Number, tuple[int, ...]]
"""A short coefficient times the parameters with these numbers."""


def has_long_constants(written: Written) -> bool:
    return not all(map(_is_short, written.program.coefficients))


def long_constant_terms(written: Written, equations: Iterable[int]) -> int:
    """How many of these equations are sums with a long constant among their terms."""
    program = written.program
    places = (written.equations[k] - program.input_count for k in equations)
    steps = [program.steps[place] for place in places if place >= 0]
    return sum(isinstance(step, Linear) and not _is_short(step.offset) for step in steps)


def with_free_constants(written: Written) -> tuple[Written, tuple[Number, ...]]:
    """The system with further symbols in place of its long constants, and their values.

    A constant that is a short multiple of another, or of a product of two, is written so.
    """
    constants = dict.fromkeys(c for c in written.program.coefficients if not _is_short(c))
    if not constants:
        return written, ()
    relations = _Relations()
    monomials = {c: relations.monomial(c) for c in sorted(constants, key=height)}
    builder = WrittenBuilder()
    symbols = builder.new_inputs(written.symbol_count)
    parameters = builder.new_inputs(len(relations.values))

    def lifted(constant: Number) -> Value:
        coefficient, factors = monomials.get(constant, (constant, ()))
        value = Value(coefficient)
        for k in factors:
            value = builder.multiply(value, parameters[k])
        return value

    class Lifting(Ring[Value]):
        multiply, power = staticmethod(builder.multiply), staticmethod(builder.power)

        def combine(
            self, offset: Number, coefficients: Sequence[Number], elements: Sequence[Value]
        ) -> Value:
            terms = map(builder.multiply, map(lifted, coefficients), elements)
            return builder.add([lifted(offset), *terms])

    values = written.evaluate(Lifting(lifted), symbols, builder.functions)
    family = builder.written(symbols + parameters, values.equations, (), values.nonzero)
    return family, tuple(relations.values)


class _Relations:
    """The parameters so far, and the monomials of degree 1 and 2 in them, filed by `_core`."""

    def __init__(self) -> None:
        self.values: list[Number] = []
        self._filed: dict[object, list[tuple[Number, tuple[int, ...]]]] = {}

    def monomial(self, constant: Number) -> _Monomial:
        """The constant as a monomial; a new parameter if no known one serves."""
        for value, factors in self._filed.get(_core(constant), ()):
            if _is_short(ratio := constant / value):
                return ratio, factors
        k = len(self.values)
        self.values.append(constant)
        self._filed.setdefault(_core(constant), []).insert(0, (constant, (k,)))
        if k < _MOST_FACTORS and height(constant) <= _LONGEST_FACTOR:
            for j, other in enumerate(self.values):
                product = constant * other
                self._filed.setdefault(_core(product), []).append((product, (j, k)))
        return ONE, (k,)


def _is_short(number: Number) -> bool:
    return all(abs(part.p) * part.q <= _SHORT for part in parts(number))


def _core(number: Number) -> object:
    """What short multiples of a number have in common."""
    if isinstance(number, Gaussian):
        return _core(number.re * number.re + number.im * number.im), "complex"
    if height(number) > 2 * _LONGEST_FACTOR:
        return abs(number)
    sides = [abs(int(number.p)), int(number.q)]
    for k in (0, 1):
        for prime in _SHORT_PRIMES:
            while sides[k] % prime == 0:
                sides[k] //= prime
    return tuple(sides)
