"""Cofactors as a program for any system: its conditions, I, the effort, and the final check."""

from collections.abc import Sequence
from functools import reduce
from itertools import count
from typing import NamedTuple

from flint import fmpz

from zerolocus.elimination.algebra.equations import as_equations
from zerolocus.elimination.algebra.fields import Field, extension_field
from zerolocus.elimination.algebra.quotient import Quotient
from zerolocus.elimination.ideals.cofactor_program import cofactor_program
from zerolocus.elimination.rational.gaussian import with_unit
from zerolocus.model.budget import Budget, EffortError
from zerolocus.model.builder import Builder, Value, with_reciprocal
from zerolocus.model.errors import RefusalError
from zerolocus.model.fingerprint import keyed_by
from zerolocus.model.numbers import IMAGINARY_UNIT, ONE, ZERO, Number
from zerolocus.model.program import Program
from zerolocus.model.rings import Ring
from zerolocus.model.run import Run, polled
from zerolocus.model.system import System

# The terms that a normal form may have, and the effort in units of `Budget`, in each attempt.
# Short forms come first: they turn long steps into unknowns, which is often all that is needed.
_ATTEMPTS = ((64, 3e7), (1024, 5e8), (30_000, 6e9))
# A false identity passes the check at a random point with a chance below 2^-64.
_CHECK_BITS = 64


class ProgramIdentity(NamedTuple):
    """The identity multiplier * target = sum of cofactor * equation, as one program."""

    program: Program
    """Its outputs are the multiplier, the target, the cofactors, and then the equations."""
    is_exact: bool
    """Whether it was checked by expansion, and not only at a random point."""


def identity_as_program(
    system: System, target: Program, run: Run, *, patient: bool = True
) -> ProgramIdentity | None:
    """The checked identity, or None if the target is proved not to be in the ideal.

    With `nonzero` conditions, the ideal is saturated by them. EffortError is raised if the effort
    allowed does not decide; unless `patient`, that is a third of a second's worth.
    """
    # One more unknown t is the reciprocal of the conditions, and a last one is I.
    equations = with_reciprocal(system.equations, system.nonzero)
    builder = Builder()
    inputs = builder.new_inputs(equations.input_count)
    wanted = builder.program(inputs, target.evaluate(builder, inputs[: target.input_count]))
    if is_complex := not (equations.is_real and target.is_real):
        equations = with_unit(equations, len(inputs))
        wanted = with_unit(wanted, len(inputs), defined=False)
    attempts = _ATTEMPTS if patient else _ATTEMPTS[:1]
    cofactors = _with_growing_effort(equations, wanted, system.characteristic, attempts, run)
    if cofactors is None:
        return None
    return _checked(_restored(system, target, cofactors, is_complex), system.characteristic, run)


def _with_growing_effort(
    equations: Program,
    target: Program,
    characteristic: int,
    attempts: Sequence[tuple[int, float]],
    run: Run,
) -> Program | None:
    for most_terms, effort in attempts[:-1]:
        try:
            budget = Budget(run, effort)
            return cofactor_program(equations, target, characteristic, most_terms, budget)
        except EffortError:
            continue
    most_terms, effort = attempts[-1]
    return cofactor_program(equations, target, characteristic, most_terms, Budget(run, effort))


class _OverConditions(NamedTuple):
    """A polynomial divided by a power of the product of the conditions."""

    numerator: Value
    power: int = 0


class _ClearingRing(Ring[_OverConditions]):
    """Evaluating a program here clears the powers of one denominator from it."""

    def __init__(self, builder: Builder, denominator: Value) -> None:
        super().__init__(lambda number: _OverConditions(Value(number)))
        self._builder, self._denominator = builder, denominator

    def times_power(self, fraction: _OverConditions, power: int) -> Value:
        """The polynomial that is the fraction times this power of the denominator."""
        scale = self._builder.power(self._denominator, power - fraction.power)
        return self._builder.multiply(fraction.numerator, scale)

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[_OverConditions]
    ) -> _OverConditions:
        power = max((element.power for element in elements), default=0)
        terms = [self.times_power(x, power) for x in (_OverConditions(Value(ONE)), *elements)]
        return _OverConditions(self._builder.combine(ZERO, [offset, *coefficients], terms), power)

    def multiply(self, left: _OverConditions, right: _OverConditions) -> _OverConditions:
        product = self._builder.multiply(left.numerator, right.numerator)
        return _OverConditions(product, left.power + right.power)

    def power(self, base: _OverConditions, exponent: int) -> _OverConditions:
        return _OverConditions(self._builder.power(base.numerator, exponent), base.power * exponent)


def _restored(system: System, target: Program, cofactors: Program, is_complex: bool) -> Program:
    """The program of a `ProgramIdentity`, with 1/conditions put for t, and I for its unknown.

    The equations that define those two then vanish, so their cofactors are dropped.
    """
    builder = Builder()
    inputs = builder.new_inputs(target.input_count)
    conditions = reduce(builder.multiply, system.nonzero.evaluate(builder, inputs), Value(ONE))
    point = [_OverConditions(x) for x in inputs] + [_OverConditions(Value(ONE), 1)] * bool(
        len(system.nonzero)
    )
    point += [_OverConditions(Value(IMAGINARY_UNIT))] * is_complex
    ring = _ClearingRing(builder, conditions)
    own = cofactors.evaluate(ring, point)[is_complex:][: len(system.equations)]
    # A condition that is zero needs the multiplier, even if no cofactor has t in it.
    power = max([min(len(system.nonzero), 1), *(fraction.power for fraction in own)])
    outputs = [builder.power(conditions, power), *target.evaluate(builder, inputs)]
    outputs += [ring.times_power(fraction, power) for fraction in own]
    return builder.program(inputs, outputs + system.equations.evaluate(builder, inputs))


def _checked(program: Program, characteristic: int, run: Run) -> ProgramIdentity:
    builder = Builder()
    inputs = builder.new_inputs(program.input_count)
    multiplier, target, *rest = program.evaluate(builder, inputs)
    products = map(builder.multiply, rest[: len(rest) // 2], rest[len(rest) // 2 :])
    left = builder.multiply(builder.multiply(multiplier, target), Value(-ONE))
    difference = builder.program(inputs, [builder.add([left, *products])])
    if (expanded := difference.cheap_expansion()) is None:
        holds = _vanishes_at_random(difference, characteristic, run)
    else:
        holds = not (expanded[0].modulo(characteristic) if characteristic else expanded[0]).terms
    if not holds:
        raise RefusalError("the cofactors failed their check")
    return ProgramIdentity(program, expanded is not None)


def _vanishes_at_random(program: Program, characteristic: int, run: Run) -> bool:
    """Whether the output is zero at a random point of a field far larger than its degree."""
    rng = keyed_by(run.random("identity"), program)
    order = max(program.degrees()[0], 1) << _CHECK_BITS
    if characteristic:
        field = extension_field(characteristic, order)
    else:
        # A prime that is 1 modulo 4 has an image of I.
        candidates = (4 * rng.randrange(order, 2 * order) + 1 for _ in count())
        field = Field(next(p for p in polled(candidates) if fmpz(p).is_probable_prime()))
    point = [field.poly([field.random(rng)]) for _ in range(program.input_count)]
    [value] = as_equations(program, field).values(Quotient(field, field.poly([0, 1])), point)
    return bool(value.is_zero())
