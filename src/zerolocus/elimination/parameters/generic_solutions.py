"""Resolutions and eliminants over Q(parameters) by interpolation, and where they specialise.

These are the polynomials of Theorem 4 of Giusti et al., "Straight-line programs in geometric
elimination theory", expanded. They are over Z, in the parameters and last in T.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from flint import fmpq, fmpz_mpoly, fmpz_mpoly_ctx

from zerolocus.elimination.algebra.fields import UnluckyError
from zerolocus.elimination.algebra.resolution import small_forms
from zerolocus.elimination.modular_points import point_counts
from zerolocus.elimination.parameters.interpolation import interpolated
from zerolocus.elimination.parameters.lines import RandomMember, Series, symmetric_functions
from zerolocus.elimination.parameters.program_expansion import factors_modulo
from zerolocus.model.budget import Budget
from zerolocus.model.builder import Builder, Value
from zerolocus.model.numbers import ONE, ZERO
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.program import Program
from zerolocus.model.specialisation import specialised
from zerolocus.model.system import System

# Bits of a random weight or value, which is then special with a negligible chance.
_RANDOM_BITS = 40
# FLINT cannot be interrupted in a discriminant, so its work is estimated beforehand. This many
# operations on terms take about a second.
_DISCRIMINANT_WORK = 1e7


class GenericSolutions:
    """The solutions of a system over Q(parameters).

    `isolated` holds those of one random member modulo a prime. The methods that return polynomials
    interpolate them, and raise UnluckyError or EffortError if that fails.
    """

    def __init__(self, system: System, budget: Budget) -> None:
        self._system, self._budget = system, budget
        self._rng = budget.run.random("generic solutions")
        self._context = fmpz_mpoly_ctx.get(("p", len(system.parameters) + 1), "lex")
        self._member = RandomMember(system, budget, self._rng)
        self.isolated = self._member.isolated

    def separating_form(self) -> tuple[int, ...]:
        """The first small linear form that takes a different value at each solution."""
        forms = small_forms(len(self._system.variables), self._rng)
        points = self.isolated.fibre if self.isolated.points else None
        return next(f for f in forms if points is None or points.is_separated_by(f))

    def value_count(self, form: Program) -> int:
        """How many distinct values the form takes."""
        field, still = self._member.field, [0] * len(self._system.parameters)
        q = field.poly([c[0] for c in symmetric_functions(form, 0)(self._member, still, 1)])
        return int(q.degree() - q.gcd(q.derivative()).degree())

    def resolution(self, form: Sequence[int]) -> tuple[fmpz_mpoly, list[fmpz_mpoly]]:
        """The polynomial q of a separating form and the numerators, without a common factor."""
        size, degree = len(self._system.variables), self.isolated.degree
        _, *coefficients = self._interpolated(symmetric_functions(self._linear(form), size))
        blocks = [coefficients[degree + 1 + k * degree :][:degree] for k in range(size)]
        q = self._in_t(coefficients[: degree + 1])
        sign = 1 if leading_coefficient(q).leading_coefficient() > 0 else -1
        return q * sign, [self._in_t(block) * sign for block in blocks]

    def eliminant(self, form: Program) -> fmpz_mpoly:
        """The squarefree, primitive polynomial whose roots are the values of the form."""
        product = self._in_t(self._interpolated(symmetric_functions(form, 0))[1:])
        minimal = product / product.gcd(product.derivative(len(self._system.parameters)))
        return minimal if leading_coefficient(minimal).leading_coefficient() > 0 else -minimal

    def poles(self) -> fmpz_mpoly:
        """A polynomial in the parameters that vanishes where a solution leaves for infinity."""
        form = self._linear([self._random() for _ in self._system.variables])
        return self._in_t(self._interpolated(symmetric_functions(form, 0), 1))

    def norms(self) -> Iterable[fmpz_mpoly]:
        """For each `nonzero` condition, a polynomial that vanishes where a solution meets it."""
        nonzero = self._system.nonzero
        for node in nonzero.outputs:
            series = symmetric_functions(replace(nonzero, outputs=(node,)), 0)
            yield self._in_t(self._interpolated(_first(series))[1:])

    def outside_resolution(
        self, form: Sequence[int], q: fmpz_mpoly, numerators: Sequence[fmpz_mpoly]
    ) -> Program:
        """A function that is zero on what the resolution describes, and almost nowhere else."""
        builder = Builder()
        inputs = builder.new_inputs(len(self._system.symbols))
        arguments = inputs[len(form) :] + self._linear(form).evaluate(builder, inputs)
        polynomials = q, q.derivative(len(arguments) - 1), *numerators
        value, slope, *tops = (_recorded(p, builder, arguments) for p in polynomials)
        gaps = [
            builder.combine(ZERO, [ONE, -ONE], [builder.multiply(x, slope), top])
            for x, top in zip(inputs, tops, strict=False)
        ]
        weights = [fmpq(self._random()) for _ in range(len(gaps) + 1)]
        return builder.program(inputs, [builder.combine(ZERO, weights, [value, *gaps])])

    def outside_eliminant(self, form: Program, eliminant: fmpz_mpoly) -> Program:
        """The eliminant at the form: a function that is zero at the solutions that it describes."""
        builder = Builder()
        inputs = builder.new_inputs(len(self._system.symbols))
        arguments = inputs[len(self._system.variables) :] + form.evaluate(builder, inputs)
        return builder.program(inputs, [_recorded(eliminant, builder, arguments)])

    def special_members(self, outside: Program, known: Sequence[fmpz_mpoly]) -> list[fmpz_mpoly]:
        """The known polynomials, and more that vanish wherever a solution has `outside` nonzero.

        Such solutions lie over special parameters only, and are no limits of generic ones.
        """
        system, found = self._system, list(known)
        while True:
            builder = Builder()
            inputs = builder.new_inputs(len(system.symbols))
            arguments = [*inputs[len(system.variables) :], Value(ZERO)]
            conditions = system.nonzero.evaluate(builder, inputs) + outside.evaluate(
                builder, inputs
            )
            conditions += [_recorded(p, builder, arguments) for p in found]
            rest = System(system.symbols, system.equations, builder.program(inputs, conditions))
            if (dimension := self._dimension(rest)) < 0:
                return found
            found.append(self._relation(rest, dimension))

    def _dimension(self, system: System) -> int:
        return point_counts(
            system, self._budget.run.fork(str(self._random())), self._budget.cap
        ).dimension

    def _relation(self, rest: System, dimension: int) -> fmpz_mpoly:
        """A polynomial in the parameters that vanishes on part of a set of this dimension.

        It relates as many parameters as are free on the set, and one more.
        """
        names, free = self._system.parameters, dict[str, fmpq]()
        for name in names:
            trial = free | {name: fmpq(self._random())}
            if (left := self._dimension(specialised(rest, trial))) >= 0:
                free, dimension = trial, left
        bound = next((name for name in names if name not in free), None)
        if bound is None:
            raise UnluckyError
        builder = Builder()
        inputs = dict(zip(rest.symbols, builder.new_inputs(len(rest.symbols)), strict=True))
        unknowns = [name for name in rest.symbols if name not in free]
        # An idle parameter keeps the family from having none.
        order = [*(inputs[name] for name in (*unknowns, *free)), builder.new_input()]
        equations = rest.equations.evaluate(builder, list(inputs.values()))
        for _ in range(dimension):
            offset, *slopes = (fmpq(self._random()) for _ in range(len(unknowns) + 1))
            equations.append(builder.combine(offset, slopes, order[: len(unknowns)]))
        nonzero = builder.program(order, rest.nonzero.evaluate(builder, list(inputs.values())))
        sliced = System(tuple(unknowns), builder.program(order, equations), nonzero, (*free, ""))
        relation = GenericSolutions(sliced, self._budget).eliminant(
            builder.program(order, [inputs[bound]])
        )
        if relation.is_constant():
            raise UnluckyError
        gens = dict(zip(names, self._context.gens(), strict=False))
        return relation.compose(*(gens[name] for name in (*free, bound, bound)), ctx=self._context)

    def _random(self) -> int:
        return self._rng.getrandbits(_RANDOM_BITS)

    def _linear(self, form: Sequence[int]) -> Program:
        builder = Builder()
        inputs = builder.new_inputs(len(self._system.symbols))
        value = builder.combine(ZERO, list(map(fmpq, form)), inputs[: len(form)])
        return builder.program(inputs, [value])

    def _interpolated(self, series: Series, count: int | None = None) -> list[fmpz_mpoly]:
        degree = self.isolated.degree
        return interpolated(self._system, series, degree, count, self._budget, self._rng)

    def _in_t(self, coefficients: Sequence[fmpz_mpoly]) -> fmpz_mpoly:
        """The polynomial with these coefficients of the powers of T, constant first."""
        terms = {(*e, k): c for k, p in enumerate(coefficients) for e, c in p.terms()}
        return self._context.from_dict(terms)


def _first(series: Series) -> Series:
    """The first of the functions alone."""
    return lambda at, direction, precision: series(at, direction, precision)[:1]


def coefficients_in_t(polynomial: fmpz_mpoly) -> list[fmpz_mpoly]:
    """The coefficients of the powers of T, constant first."""
    terms: list[dict[tuple[int, ...], int]] = [{} for _ in range(polynomial.degrees()[-1] + 1)]
    for (*exponent, power), c in polynomial.terms():
        terms[power][(*exponent, 0)] = int(c)
    return [polynomial.context().from_dict(coefficient) for coefficient in terms]


def leading_coefficient(polynomial: fmpz_mpoly) -> fmpz_mpoly:
    """The coefficient of the highest power of T."""
    return coefficients_in_t(polynomial)[-1]


def distinct_factors(polynomials: Iterable[fmpz_mpoly], prime: int = 0) -> list[fmpz_mpoly]:
    """The irreducible factors over Z or modulo a prime, simplest first."""
    factors: dict[str, fmpz_mpoly] = {}
    for polynomial in polynomials:
        if prime:
            factors |= {str(factor): factor for factor in factors_modulo(polynomial, prime)}
            continue
        # Over Z, python-flint 0.9 fails to sort factors with long coefficients.
        for factor, _ in Polynomial.from_flint(polynomial).to_flint().factor()[1]:
            terms = {exponent: c.p for exponent, c in factor.terms()}
            factors[str(factor)] = polynomial.context().from_dict(terms)
    return sorted(factors.values(), key=lambda f: (f.total_degree(), len(f), str(f)))


def discriminant_in_t(polynomial: fmpz_mpoly) -> fmpz_mpoly | None:
    """The discriminant as a polynomial in T; None if it would be too long."""
    *degrees, degree = map(int, polynomial.degrees())
    if degree <= 1:
        return polynomial.context().constant(1)
    times, used = 2 * degree - 1, sum(d > 0 for d in degrees)
    total = max(int(c.total_degree()) for c in coefficients_in_t(polynomial))
    terms = min(
        math.prod(times * d + 1 for d in degrees),
        math.comb(times * total + used, used),
        math.comb(times + len(polynomial) - 1, times),
    )
    words = 1 + times * max(c.bit_length() for c in polynomial.coeffs()) // 256
    if terms > _DISCRIMINANT_WORK or degree**2 * terms**1.3 * words > _DISCRIMINANT_WORK:
        return None
    return polynomial.discriminant(len(degrees))


def _recorded(polynomial: fmpz_mpoly, builder: Builder, inputs: Sequence[Value]) -> Value:
    return builder.polynomial(Polynomial.from_flint(polynomial), inputs)
