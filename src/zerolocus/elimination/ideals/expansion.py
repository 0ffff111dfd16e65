"""A program's outputs as polynomials modulo a prime, for F4."""

import operator
from collections.abc import Sequence

from flint import nmod_mpoly, nmod_mpoly_ctx

from zerolocus.elimination.algebra.fields import Field
from zerolocus.elimination.algebra.quotient import balanced
from zerolocus.elimination.ideals.f4 import Polynomials, Terms
from zerolocus.model.budget import MAX_DEGREE
from zerolocus.model.program import Linear, Product, Program, Step
from zerolocus.model.run import polled

# Equations are expanded if that leaves them at most so many terms, or so many for each operation.
_FEW_TERMS = 2000
_SWELL = 8
# Terms times unknowns: beyond this the exponents alone take about 100 MB.
_MOST_EXPONENTS = 10**7
# Each named step is one more unknown, and F4 seldom ends with more than so many.
_MOST_NAMED_STEPS = 24


def expanded(program: Program, listed: int, field: Field) -> tuple[int, Polynomials] | None:
    """A number of unknowns, and polynomials in them; None if these would be too long.

    The first `listed` inputs are the last unknowns. If the expansion is long, the sums that are
    multiplied become unknowns too.
    """
    limit = min(_FEW_TERMS + _SWELL * program.length, _MOST_EXPONENTS // program.input_count)
    named: list[int] = []
    if sum(program.term_bounds(limit + 1)) > limit:
        steps = dict(enumerate(program.steps, program.input_count))
        factors = {k for s in program.steps if not isinstance(s, Linear) for k in s.operands}
        named = sorted(k for k in factors if isinstance(steps.get(k), Linear))
        if len(named) > _MOST_NAMED_STEPS or program.length > limit:
            return None
    if max(program.degrees(), default=0) > MAX_DEGREE:
        return None
    order = [*named[::-1], *range(listed, program.input_count), *range(listed)]
    context = nmod_mpoly_ctx.get(("x", len(order)), modulus=field.characteristic)
    unknowns = dict(zip(order, context.gens(), strict=True))
    values, definitions = [unknowns[k] for k in range(program.input_count)], []
    for node, step in polled(enumerate(program.steps, program.input_count)):
        value = _value(step, values, context, field)
        if node in unknowns:
            definitions.append(value - unknowns[node])
        values.append(unknowns.get(node, value))
    polynomials = [*(values[node] for node in program.outputs), *definitions]
    return len(order), tuple(map(_terms_of, polled(polynomials)))


def _terms_of(polynomial: nmod_mpoly) -> Terms:
    return tuple([(tuple(map(int, e)), int(c)) for e, c in polynomial.terms()])


def _value(
    step: Step, values: Sequence[nmod_mpoly], context: nmod_mpoly_ctx, field: Field
) -> nmod_mpoly:
    if isinstance(step, Linear):
        pairs = zip(step.coefficients, step.operands, strict=True)
        terms = [values[k] * int(field.constant(c)) for c, k in pairs]
        return balanced([context.constant(int(field.constant(step.offset))), *terms], operator.add)
    if isinstance(step, Product):
        return values[step.left] * values[step.right]
    return values[step.base] ** step.exponent
