"""A finite solution set modulo a prime, from a Groebner basis that the kernel computes.

The values of a linear form at the points are the eigenvalues of multiplication by it in the
quotient ring. For a random functional u, the sum of u(x * form^k) / T^(k + 1) is a fraction whose
denominator is the minimal polynomial (Wiedemann). At each root, the numerator for a variable x over
that for x = 1 is the point's coordinate.
"""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from random import Random

from flint import nmod_mat, nmod_mpoly, nmod_mpoly_ctx

from zerolocus._groebner import Basis, Multiplication
from zerolocus.elimination.algebra.divisor import Divisor
from zerolocus.elimination.algebra.equations import as_equations
from zerolocus.elimination.algebra.fibre import Fibre, Frame
from zerolocus.elimination.algebra.fields import AMPLE_ORDER, Field, Poly
from zerolocus.elimination.algebra.quotient import Quotient, balanced, recurrence
from zerolocus.model.budget import MAX_DEGREE, Budget, check_memory
from zerolocus.model.builder import with_reciprocal
from zerolocus.model.errors import RefusalError
from zerolocus.model.program import Linear, Product, Program, Step
from zerolocus.model.system import System

_NANOSECONDS_PER_UNIT = 10
# Equations are expanded if that leaves them at most so many terms, or so many for each operation.
_FEW_TERMS = 2000
_SWELL = 8
_MOST_EXPONENTS = 10**7
_MOST_NAMED_STEPS = 24
_RANDOM_FORMS = 2
# FLINT cannot be interrupted in a characteristic polynomial.
_LARGEST_MATRIX = 1500


class EigenSolver:
    """The field is F_p, for p < 2^49. After an EffortError the work can be resumed."""

    def __init__(self, system: System, field: Field, budget: Budget, rng: Random) -> None:
        self._system, self._field, self._budget, self._rng = system, field, budget, rng
        self._programs = [system.equations]
        if len(system.nonzero):
            # The conditions may take away all that is infinite or out of reach.
            self._programs.append(with_reciprocal(system.equations, system.nonzero))
        self._basis: Basis | None = None
        self._unknowns = 0

    def points(self) -> Divisor | None:
        """By the dimension of their local ring; None if the set is infinite or out of reach."""
        while self._programs:
            basis = self._basis = self._basis or self._started(self._programs[0])
            if basis is None:
                return None
            degree = basis.complete(MAX_DEGREE, self._meter)
            if (points := self._wanted_points(basis, degree)) is not None:
                return points
            self._basis, self._programs = None, self._programs[1:]
        return None

    def _meter(self, nanoseconds: float, memory: int) -> None:
        check_memory("a Groebner basis", memory)
        self._budget.spend(nanoseconds / _NANOSECONDS_PER_UNIT)

    def _started(self, program: Program) -> Basis | None:
        polynomials = _expanded(program, len(self._system.variables), self._field)
        if polynomials is None:
            return None
        self._unknowns = size = polynomials[0].context().nvars()
        terms = [[(list(map(int, e)), int(c)) for e, c in p.terms()] for p in polynomials]
        return Basis(self._field.characteristic, size, terms, self._rng.getrandbits(64))

    def _wanted_points(self, basis: Basis, degree: int | None) -> Divisor | None:
        if degree is None or degree > MAX_DEGREE:
            return None
        if not degree:
            return {}
        for form, is_generic in self._forms():
            if points := self._points(Multiplication(basis, form, self._meter), degree, is_generic):
                conditions = as_equations(self._system.nonzero, self._field)
                wanted = {m: fibre.outside(conditions) for m, fibre in points.items()}
                return {m: fibre for m, fibre in wanted.items() if fibre.degree}
        return None

    def _forms(self) -> Iterator[tuple[list[tuple[list[int], int]], bool]]:
        """The last variable has the sparsest matrix, which the basis often holds already."""
        size, p = self._unknowns, self._field.characteristic
        places = range(size - len(self._system.variables), size)
        variables = [[int(j == k) for j in range(size)] for k in places]
        yield [(variables[-1], 1)], False
        for _ in range(_RANDOM_FORMS):
            yield [(x, self._rng.randrange(p)) for x in variables], p >= AMPLE_ORDER

    def _points(self, form: Multiplication, degree: int, is_generic: bool) -> Divisor | None:
        """A form that generates the ring accounts for all of it. Others have to be generic."""
        field, size = self._field, len(self._system.variables)
        self._budget.spend(degree * (degree + 10 * (size + self._system.equations.length)))
        first, *others = form.sequences(2 * degree, self._rng.getrandbits(64), self._meter)
        minimal = recurrence(field.poly(first), 2 * degree)
        if (length := minimal.degree()) < (1 if is_generic else degree):
            return None
        denominator, *numerators = (
            field.poly(terms[:length]).mul_low(minimal.reverse(), length).reverse(length - 1)
            for terms in (first, *others[-size:])
        )
        points, equations = {}, as_equations(self._system.equations, field)
        for q, multiplicity in self._characteristic(form, minimal, degree).factor_squarefree()[1]:
            coordinates = Quotient(field, q).ratios(numerators, denominator)
            fibre = points[multiplicity] = Fibre(Frame.standard(field, size), 0, q, coordinates)
            if not fibre.solves(equations):
                return None
        return points

    def _characteristic(self, form: Multiplication, minimal: Poly, degree: int) -> Poly:
        """For a generic form, only the minimal polynomial's repeated factors can recur."""
        excess = degree - minimal.degree()
        if not excess:
            return minimal
        repeated = minimal.gcd(minimal.derivative()).factor()[1]
        if len(repeated) == 1 and not excess % (factor := repeated[0][0]).degree():
            return minimal * factor ** (excess // factor.degree())
        if degree > _LARGEST_MATRIX:
            raise RefusalError("the matrix is too large for its characteristic polynomial")
        self._meter(2 * degree**3 + 200 * degree**2, 64 * degree**2)
        return nmod_mat(form.matrix(), self._field.characteristic).charpoly()


def _expanded(program: Program, listed: int, field: Field) -> list[nmod_mpoly] | None:
    """Polynomials whose last unknowns are the `listed` inputs; None if they would be too long.

    If the expansion is long, the sums that are multiplied become unknowns too.
    """
    limit = min(_FEW_TERMS + _SWELL * program.length, _MOST_EXPONENTS // program.input_count)
    named: list[int] = []
    if sum(program.term_bounds(limit + 1)) > limit:
        steps = dict(enumerate(program.steps, program.input_count))
        factors = {k for s in program.steps if not isinstance(s, Linear) for k in s.operands}
        named = sorted(k for k in factors if isinstance(steps.get(k), Linear))
        if len(named) > _MOST_NAMED_STEPS or program.length > limit:
            return None
    if max(program.degrees()) > MAX_DEGREE:
        return None
    order = [*named[::-1], *range(listed, program.input_count), *range(listed)]
    context = nmod_mpoly_ctx.get(("x", len(order)), modulus=field.characteristic)
    unknowns = dict(zip(order, context.gens(), strict=True))
    values, definitions = [unknowns[k] for k in range(program.input_count)], []
    for node, step in enumerate(program.steps, program.input_count):
        value = _value(step, values, context, field)
        if node in unknowns:
            definitions.append(value - unknowns[node])
        values.append(unknowns.get(node, value))
    return [*(values[node] for node in program.outputs), *definitions]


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
