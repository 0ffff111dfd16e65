"""Stratifying a cell in the coordinates of a lift, and pulling the strata back."""

from typing import NamedTuple

from zerolocus.lacunary import directions, laurent
from zerolocus.lacunary.cell import Cell
from zerolocus.lacunary.codimension import is_complete_intersection
from zerolocus.lacunary.field import NumberField
from zerolocus.lacunary.laurent import Laurent
from zerolocus.lacunary.relations import Lift
from zerolocus.lacunary.triangular import Stratifier, Stratum
from zerolocus.model.budget import StepBudget
from zerolocus.toric import lattice

# Quotients of terms are tried as coordinates up to so many terms, since they are quadratically
# many.
_MOST_TERMS = 40


class PulledStratum(NamedTuple):
    """A stratum of a lift, as a cell in the original variables."""

    cell: Cell
    lift: Lift
    """Of the equations alone, which it turns into a triangular set."""
    is_proved: bool
    """Whether the cell is known to be a complete intersection or empty."""


def is_onto(lift: Lift) -> bool:
    """Whether every point of the lift's torus comes from some x."""
    return lattice.rank(lift.basis) == lift.rank


def lifted_strata(
    lift: Lift, equations: int, field: NumberField, budget: StepBudget
) -> list[Stratum]:
    """The strata of a lift whose first so many polynomials are equations, and the rest
    conditions.
    """
    given = [laurent.to_flint(polynomial, lift.rank) for polynomial in lift.polynomials]
    stratifier = Stratifier(lift.rank, field, budget)
    for polynomial in given:
        stratifier.factors(polynomial)
    return list(stratifier.strata(sorted(given[:equations], key=len), given[equations:]))


def pulled_strata(
    cell: Cell, lift: Lift, field: NumberField, budget: StepBudget
) -> list[PulledStratum]:
    """A partition of the cell, given a lift of its equations and then its conditions."""
    result = []
    for stratum in lifted_strata(lift, len(cell.equations), field, budget):
        chain, conditions = ([laurent.from_flint(p, field) for p in group] for group in stratum)
        pairs = [(p, _pulled(p, lift, field)) for p in chain]
        # A relation that the lift has not used can make a polynomial collapse.
        chain, equations = [p for p, f in pairs if f], [f for _, f in pairs if f]
        nonzero = [_pulled(g, lift, field) for g in conditions]
        if all(nonzero) and all(len(equation) > 1 for equation in equations):
            nonzero = [g for g in nonzero if len(g) > 1]
            result.append(
                PulledStratum(
                    Cell(equations, nonzero, cell.periods),
                    Lift(chain, lift.basis, lift.bound),
                    is_complete_intersection(equations, nonzero, field, chain),
                )
            )
    return result


def _pulled(polynomial: Laurent, lift: Lift, field: NumberField) -> Laurent:
    return laurent.normalized(lift.pull_back(polynomial), field)


def in_plain_basis(lift: Lift) -> Lift:
    """The lift in the variables themselves or in quotients of terms, unless degrees suffer.

    The monomial of highest degree comes first, and so is eliminated first.
    """
    changes = [lattice.hermite_form(lift.basis)[1]] if is_onto(lift) else []
    if max(map(len, lift.polynomials)) <= _MOST_TERMS:
        quotients = sorted(set().union(*map(directions.all_differences, lift.polynomials)))
        sizes = [sum(map(abs, row)) for row in lattice.multiply(quotients, lift.basis)]
        shortest = [vector for _, vector in sorted(zip(sizes, quotients, strict=True))]
        changes.append([list(shortest[k]) for k in lattice.independent_rows(shortest)])
    for change in changes:
        if len(change) == lift.rank and abs(lattice.determinant(change)) == 1:
            plain = lift.in_basis(change)
            if plain.degree <= 2 * lift.degree:
                lift = plain
                break
    order = sorted(range(lift.rank), key=lambda k: -sum(map(abs, lift.basis[k])))
    return lift.in_basis([lattice.identity(lift.rank)[k] for k in order])
