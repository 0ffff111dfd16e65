"""A small variety in a torus as a disjoint union of triangular sets.

Each equation of a triangular set has a leading variable of its own, and a leading coefficient
that does not vanish. So the set is a complete intersection outside a hypersurface, or empty: this
is the stratification of Proposition-Definition 2.1. The method is Wang's elimination from the
top, with every polynomial split into irreducible factors.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import islice, repeat
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, nmod_poly

from zerolocus.lacunary import laurent
from zerolocus.lacunary.field import UNITY, NumberField, Place
from zerolocus.lacunary.field_gcd import field_gcd
from zerolocus.model.budget import StepBudget
from zerolocus.model.numbers import residue

# So many primes are tried for a point of a stratum. Each succeeds with a fair chance.
_SAMPLES = 24
_LOW_DEGREE = 16
_MOST_NORM_TERMS = 5_000


class Stratum(NamedTuple):
    """Equations and conditions in the variables of a lift."""

    equations: list[fmpq_mpoly]
    """In a finished stratum, from the lowest leading variable up."""
    nonzero: list[fmpq_mpoly]


def leading_variable(polynomial: fmpq_mpoly) -> int:
    """The index of the first variable that occurs; the generator's for a number."""
    degrees = polynomial.degrees()
    return next((k for k, d in enumerate(degrees) if d > 0), len(degrees) - 1)


def coefficients(polynomial: fmpq_mpoly, variable: int) -> dict[int, fmpq_mpoly]:
    """The nonzero coefficient of each power of a variable."""
    parts: dict[int, dict[tuple[int, ...], fmpq]] = {}
    for e, c in polynomial.terms():
        parts.setdefault(int(e[variable]), {})[(*e[:variable], 0, *e[variable + 1 :])] = c
    return {power: polynomial.context().from_dict(terms) for power, terms in parts.items()}


class Stratifier:
    """Splits systems in the ring `laurent.ring(count)` into triangular sets, within a budget."""

    def __init__(self, count: int, field: NumberField, budget: StepBudget) -> None:
        self._count = count
        self._minimal = laurent.minimal_polynomial(field, count)
        self._field = field
        self._budget = budget
        self._known_factors: dict[str, list[fmpq_mpoly]] = {}

    def strata(
        self, equations: Sequence[fmpq_mpoly], nonzero: Sequence[fmpq_mpoly]
    ) -> Iterator[Stratum]:
        """The strata that are not empty."""
        if not all(nonzero):
            return
        conditions = _distinct([f for g in nonzero for f in self.factors(g)])
        pending = [(list(equations), Stratum([], conditions))]
        while pending:
            fresh, known = pending.pop()
            self._budget.spend(100)
            if fresh:
                branches = [(fresh[1:], case) for case in self._with_equation(fresh[0], known)]
            elif (branches_or_none := self._eliminate(known)) is not None:
                branches = branches_or_none
            else:
                chain = sorted(known.equations, key=leading_variable, reverse=True)
                if not self._is_empty(Stratum(chain, known.nonzero)):
                    yield Stratum(self._shortened(chain), known.nonzero)
                continue
            pending += reversed(branches)

    def factors(self, polynomial: fmpq_mpoly) -> list[fmpq_mpoly]:
        """The distinct factors that vanish somewhere in the torus, simplest first."""
        key = str(polynomial)
        if key not in self._known_factors:
            degree = int(polynomial.total_degree())
            self._budget.spend(
                300 + (_size(polynomial) + degree) * degree // 2 + 10 * len(polynomial)
            )
            found = [f for f, _ in polynomial.factor()[1] if len(f) > 1]
            kept = [f for f in found if leading_variable(f) < self._count]
            if self._field.degree > 1:
                kept = _distinct([part for f in kept for part in self._over_the_field(f)])
            self._known_factors[key] = sorted(kept, key=_rank)
        return self._known_factors[key]

    def _over_the_field(self, polynomial: fmpq_mpoly) -> Iterator[fmpq_mpoly]:
        """Normalized factors over the number field, as far as those of the norm tell them apart."""
        field, run = self._field, self._budget.run
        terms = laurent.from_flint(polynomial, field)
        parts = [laurent.normalized(terms, field)]
        if polynomial.degrees()[-1] > 0 and len(terms) ** field.degree <= _MOST_NORM_TERMS:
            self._budget.spend(10 * len(terms) ** field.degree)
            factors = laurent.norm(polynomial, field).factor()[1]
            if len(factors) > 1:
                parts = [
                    field_gcd([terms, laurent.from_flint(f, field)], field, run) for f, _ in factors
                ]
        return (laurent.to_flint(part, self._count) for part in parts if len(part) > 1)

    def _shortened(self, chain: list[fmpq_mpoly]) -> list[fmpq_mpoly]:
        """Each equation reduced by those below it that are monic, where that adds no terms."""
        result: list[fmpq_mpoly] = []
        for equation in chain:
            for lower in reversed(result):
                if self._split(lower, leading_variable(lower))[0].is_constant() and len(lower) < 4:
                    rest = equation % lower % self._minimal
                    equation = rest if len(rest) <= len(equation) else equation
            result.append(equation)
        return result

    def _with_equation(self, polynomial: fmpq_mpoly, known: Stratum) -> Iterator[Stratum]:
        """One case for each factor, in which the factors before it are not zero."""
        polynomial = self._reduced(polynomial, known.equations)
        factors = self.factors(polynomial) if polynomial else []
        if not polynomial or any(factor in known.equations for factor in factors):
            yield known
            return
        # A factor that the equations share goes first, so that its zeros stay in one piece.
        factors = sorted((f for f in factors if f not in known.nonzero), key=self._sharing)
        for k, factor in enumerate(factors):
            yield Stratum([*known.equations, factor], known.nonzero + factors[:k])

    def _sharing(self, factor: fmpq_mpoly) -> int:
        return -sum(factor in factors for factors in self._known_factors.values())

    def _reduced(self, polynomial: fmpq_mpoly, equations: list[fmpq_mpoly]) -> fmpq_mpoly:
        """The remainder by the equations in one variable, and by others that shorten it."""
        for equation in equations:
            if sum(d > 0 for d in equation.degrees()[:-1]) == 1:
                polynomial %= equation
            elif len(equation) < len(polynomial) and polynomial.total_degree() <= _LOW_DEGREE:
                self._budget.spend(len(equation) * len(polynomial) // 16)
                polynomial = min(polynomial, polynomial % equation, key=len)
        return polynomial % self._minimal

    def _eliminate(self, known: Stratum) -> list[tuple[list[fmpq_mpoly], Stratum]] | None:
        """The cases after one step towards a triangular set, or None if it is one."""
        equations, nonzero = known
        by_variable: dict[int, list[fmpq_mpoly]] = {}
        for equation in sorted(equations, key=_rank):
            by_variable.setdefault(leading_variable(equation), []).append(equation)
        # The low variables go first: they are cheap, and often show that a case is empty.
        for variable, (pivot, *others) in by_variable.items():
            initial, tail = self._split(pivot, variable)
            doubtful = [f for f in self.factors(initial) if f not in nonzero]
            if doubtful:
                rest = [equation for equation in equations if equation != pivot]
                vanishing = [([initial, tail], Stratum(rest, nonzero))]
                if any(factor in equations for factor in doubtful):
                    return vanishing
                return [([], Stratum(equations, nonzero + doubtful)), *vanishing]
            if others:
                rest = [equation for equation in equations if equation != others[0]]
                return [([self.remainder(others[0], pivot)], Stratum(rest, nonzero))]
        return None

    def _split(self, polynomial: fmpq_mpoly, variable: int) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        """The leading coefficient in the leading variable, and the terms below it."""
        power = polynomial.context().gen(variable) ** polynomial.degrees()[variable]
        initial, tail = divmod(polynomial, power)
        return initial, tail

    def remainder(self, polynomial: fmpq_mpoly, divisor: fmpq_mpoly) -> fmpq_mpoly:
        """The pseudo-remainder in the divisor's leading variable."""
        variable = leading_variable(divisor)
        initial, tail = self._split(divisor, variable)
        generator = divisor.context().gen(variable)
        while (gap := polynomial.degrees()[variable] - divisor.degrees()[variable]) >= 0:
            lead, rest = self._split(polynomial, variable)
            self._budget.spend(10 + _size(polynomial) * len(divisor) // 16)
            polynomial = (initial * rest - lead * tail * generator**gap) % self._minimal
        return polynomial

    def _is_empty(self, stratum: Stratum) -> bool:
        """Whether a triangular stratum has no point.

        A point modulo a large prime spares the exact test, which alone may say yes.
        """
        elements = [UNITY * c for p in (*stratum.equations, *stratum.nonzero) for c in p.coeffs()]
        rng = self._budget.run.random("points of strata")
        places = islice(self._field.places(rng, elements), _SAMPLES)
        if any(self._has_point(stratum, place, rng) for place in places):
            return False
        chain, nonzero = stratum
        is_plain = any(not reduce(self.remainder, reversed(chain), factor) for factor in nonzero)
        return is_plain or self._covers(chain, nonzero)

    def _has_point(self, stratum: Stratum, place: Place, rng: random.Random) -> bool:
        point = [rng.randrange(1, place.prime) for _ in range(self._count)] + [place.root]

        def value(polynomial: fmpq_mpoly) -> int:
            terms = (
                residue(c, place.prime)
                * math.prod(map(pow, point, map(int, e), repeat(place.prime)))
                for e, c in polynomial.terms()
            )
            return sum(terms) % place.prime

        for equation in stratum.equations:
            self._budget.spend(100 + 10 * len(equation))
            variable = leading_variable(equation)
            values = {k: value(part) for k, part in coefficients(equation, variable).items()}
            fibre = nmod_poly([values.get(k, 0) for k in range(max(values) + 1)], place.prime)
            if fibre.degree() < 1 or not (roots := fibre.roots()):
                return False
            point[variable] = rng.choice(sorted(int(root) for root, _ in roots))
        return all(point[:-1]) and all(map(value, stratum.nonzero))

    def _covers(self, chain: list[fmpq_mpoly], factors: list[fmpq_mpoly]) -> bool:
        """Whether the hypersurfaces, with those of the coordinates, hold the triangular set."""
        if not chain:
            return False
        *lower, top = chain
        variable = leading_variable(top)
        involved = [f for f in factors if leading_variable(f) == variable]
        below = [f for f in factors if leading_variable(f) > variable]
        # A factor in a higher variable vanishes on a fibre only if all its coefficients do.
        higher = next((f for f in factors if leading_variable(f) < variable), None)
        if higher is not None:
            rest = [f for f in factors if f != higher]
            return self._covers_with(chain, rest, higher, leading_variable(higher))
        # A fibre is covered when the equation divides a power of the product.
        power = self.remainder(top.context().gen(variable), top)
        for factor in involved:
            power = self._product(power, factor, chain)
        for _ in range((int(top.degrees()[variable]) - 1).bit_length()):
            power = self._product(power, power, chain)
        return self._covers_with(lower, below, power, variable)

    def _covers_with(
        self, chain: list[fmpq_mpoly], factors: list[fmpq_mpoly], extra: fmpq_mpoly, variable: int
    ) -> bool:
        parts = sorted(coefficients(extra, variable).values(), key=len)
        return all(self._covers(chain, [*factors, part]) for part in parts)

    def _product(self, left: fmpq_mpoly, right: fmpq_mpoly, chain: list[fmpq_mpoly]) -> fmpq_mpoly:
        self._budget.spend(_size(left) * len(right) // 16)
        product = left * right % self._minimal
        for equation in reversed(chain):
            product = self.remainder(product, equation)
        return product


def _rank(polynomial: fmpq_mpoly) -> tuple[int, int, int]:
    variable = leading_variable(polynomial)
    return -variable, int(polynomial.degrees()[variable]), len(polynomial)


def _size(polynomial: fmpq_mpoly) -> int:
    """The number of terms, weighted by the length of the leading coefficient."""
    return len(polynomial) * (1 + polynomial.leading_coefficient().height_bits() // 128)


def _distinct(polynomials: list[fmpq_mpoly]) -> list[fmpq_mpoly]:
    return list({str(polynomial): polynomial for polynomial in polynomials}.values())
