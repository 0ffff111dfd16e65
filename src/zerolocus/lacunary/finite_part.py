"""What follows when some of the equations leave finitely many values for their monomials."""

from collections.abc import Sequence
from itertools import combinations, islice
from typing import NamedTuple

from zerolocus.lacunary import directions
from zerolocus.lacunary.field import NumberField
from zerolocus.lacunary.laurent import Laurent
from zerolocus.lacunary.orbits import GaloisOrbit, orbits
from zerolocus.lacunary.relations import Lift, Relations
from zerolocus.lacunary.strata import in_plain_basis, lifted_strata
from zerolocus.model.budget import StepBudget
from zerolocus.model.run import Run
from zerolocus.toric import lattice
from zerolocus.toric.lattice import Matrix
from zerolocus.toric.polytopes import subtract

# The degree of the lift, and how many sets of equations are tried, largest first.
_MOST_DEGREE = 128
_MOST_SUBSETS = 64


class FinitePart(NamedTuple):
    """The finitely many values that some monomials can take at a solution."""

    basis: Matrix
    orbits: list[GaloisOrbit]
    """At every solution, the monomials with the exponents in `basis` lie in one of these."""


def finite_part(
    equations: list[Laurent], field: NumberField, budget: StepBudget
) -> FinitePart | None:
    """The values that the largest such set of equations leaves, less those that the others refute.

    It is None if no set of the equations leaves finitely many.
    """
    subsets = (s for size in range(len(equations), 0, -1) for s in combinations(equations, size))
    for subset in islice(subsets, _MOST_SUBSETS):
        budget.spend(200 * sum(map(len, subset)))
        if directions.support_rank(subset) > len(subset):
            continue
        lift = Relations(subset, _MOST_DEGREE, budget.run).lift(_MOST_DEGREE)
        if lift.rank <= len(subset):
            lift = in_plain_basis(lift)
            strata = lifted_strata(lift, len(subset), field, budget)
            if all(len(stratum.equations) == lift.rank for stratum in strata):
                found = (o for stratum in strata for o in orbits(stratum, lift.rank, field, budget))
                kept = [o for o in found if not _is_refuted(o, lift, equations, budget.run)]
                return FinitePart(lift.basis, kept)
    return None


def _is_refuted(orbit: GaloisOrbit, lift: Lift, equations: list[Laurent], run: Run) -> bool:
    """Whether an equation is proved not to vanish on the orbit, modulo a prime.

    Powers cost nothing there.
    """
    numbers = {str(c): orbit.number(c) for equation in equations for c in equation.values()}
    places = orbit.field.places(run.random("refutation"), [*orbit.coordinates, *numbers.values()])
    place = next(place for place in places if all(map(place, orbit.coordinates)))

    def monomial(bases: list[int], exponent: Sequence[int]) -> int:
        value = 1
        for base, power in zip(bases, exponent, strict=True):
            value = value * pow(base, power % (place.prime - 1), place.prime) % place.prime
        return value

    form, transform = lattice.hermite_form(lift.basis)
    hermite = [row for row in form if any(row)]
    values = [monomial(list(map(place, orbit.coordinates)), row) for row in transform]
    values, of_relations = values[: len(hermite)], values[len(hermite) :]
    if any(value != 1 for value in of_relations):
        return True
    for equation in equations:
        parts = directions.classes(equation, hermite).values()
        nonzero = [
            part
            for part in parts
            if sum(place(numbers[str(c)]) * monomial(values, e) for e, c in part.items())
            % place.prime
        ]
        if len(nonzero) == 1 and all(
            part is nonzero[0] or _vanishes(part, orbit, transform) for part in parts
        ):
            return True
    return False


def _vanishes(part: Laurent, orbit: GaloisOrbit, transform: Matrix) -> bool:
    """Whether the part is exactly zero on the orbit. It is tested only for small exponents."""
    offsets = [subtract(exponent, min(part)) for exponent in part]
    exponents = lattice.multiply(offsets, transform[: len(offsets[0])])
    if max(abs(x) for exponent in exponents for x in exponent) > _MOST_DEGREE:
        return False
    terms = (
        orbit.number(c) * orbit.monomial(e) for e, c in zip(exponents, part.values(), strict=True)
    )
    return not sum(terms, 0 * orbit.generator) % orbit.field.modulus
