"""The search for torsion cosets on which a stratum is larger than its equations suggest.

It stands for the collection in the effective Zilber conjecture. Splitting a set along any
hypersurface is exact, so what is found here needs no proof, and floating point will do.
"""

from collections.abc import Callable, Iterator
from itertools import combinations, islice, product

import numpy as np
from flint import acb, fmpz

from zerolocus.lacunary import directions, laurent
from zerolocus.lacunary.cosets import prime_powers
from zerolocus.lacunary.field import NumberField
from zerolocus.lacunary.laurent import Laurent
from zerolocus.lacunary.orbits import embedded
from zerolocus.lacunary.relations import Lift, short_relations
from zerolocus.lacunary.strata import lifted_strata
from zerolocus.lacunary.triangular import leading_variable
from zerolocus.model.budget import OutOfBudget, StepBudget
from zerolocus.model.polynomial import Exponent
from zerolocus.toric import lattice
from zerolocus.toric.lattice import Matrix
from zerolocus.toric.polytopes import subtract

MAX_CHARACTERS = 200_000
"""How many torsion points are tried for one way of grouping the terms."""
MAX_SUBTORI = 200
"""How many spaces of exponents are tried for each dimension."""
COSET_REACH = 32
"""The norm up to which relations are sought among the exponents on a subtorus."""
MAX_TRIED_ORDER = 6
"""The order up to which a subtorus is translated when elimination does not name the orders."""

_ELIMINATION_STEPS = 300_000
_TOLERANCE = 1e-9

CosetEquations = list[tuple[list[int], int]]
"""Exponents, each with the order of the root of unity that its monomial is."""


def cosets_within(
    equations: list[Laurent], field: NumberField, budget: StepBudget
) -> Iterator[CosetEquations]:
    """The torsion cosets on which the equations vanish identically, the larger ones first.

    As in one variable, a lattice grows until every term has another in its class.
    """
    level: list[Matrix] = [[]]
    seen = set()
    while level:
        larger = []
        for hermite in level:
            budget.spend(20 * sum(map(len, equations)))
            split = [directions.classes(equation, hermite) for equation in equations]
            steps = _steps_from_lone_term(split)
            if steps is None:
                sums = [part for parts in split for part in parts.values()]
                yield from _characters(sums, hermite, field, budget)
                steps = [subtract(*pair) for parts in split for pair in combinations(parts, 2)]
            budget.spend(60 * len(steps))
            for basis in (lattice.hermite_basis([*hermite, step]) for step in steps):
                if (key := tuple(map(tuple, basis))) not in seen:
                    seen.add(key)
                    larger.append(basis)
        level = sorted(larger, key=len)


def _steps_from_lone_term(split: list[dict[Exponent, Laurent]]) -> list[Exponent] | None:
    for parts in sorted(split, key=len):
        for rest, part in parts.items():
            if len(part) == 1:
                return [subtract(other, rest) for other in parts if other != rest]
    return None


def _characters(
    sums: list[Laurent], hermite: Matrix, field: NumberField, budget: StepBudget
) -> Iterator[CosetEquations]:
    """The roots of unity for the monomials of a lattice that make each sum vanish."""
    order = _common_order(sums, len(hermite), field)
    budget.spend(order ** len(hermite) // 4)
    characters = np.indices([order] * len(hermite)).reshape(len(hermite), -1)
    root = field.embeddings()[0]
    for part in sorted(sums, key=len):
        numbers = [embedded(c, root) for c in part.values()]
        scale = acb(sum(abs(number).mid() for number in numbers))
        weights = np.array([complex(number / scale) for number in numbers])
        turns = np.array([[x % order for x in e] for e in part]) @ characters % order
        values = (weights[:, None] * np.exp(2j * np.pi / order * turns)).sum(axis=0)
        characters = characters[:, abs(values) < _TOLERANCE]
    short, change = lattice.reduction(hermite)
    turns = np.array([[x % order for x in row] for row in change]) @ characters % order
    for orders in sorted(set(map(tuple, (order // np.gcd(turns, order)).T.tolist()))):
        yield list(zip(short, orders, strict=True))


def _common_order(sums: list[Laurent], rank: int, field: NumberField) -> int:
    """A multiple of the orders that Mann's theorem allows, less the primes that cost too much."""
    order, longest = 1, max(map(len, sums))
    for prime in range(2, field.degree * longest + 2):
        if not fmpz(prime).is_prime():
            continue
        power = prime
        if field.discriminant % prime == 0:
            power *= prime ** prime_powers(2 * field.degree).get(prime, 0)
        elif all(len({tuple(x % prime for x in e) for e in part}) < prime for part in sums):
            continue
        if (order * power) ** rank <= MAX_CHARACTERS:
            order *= power
    return order


def special_cosets(
    lift: Lift,
    field: NumberField,
    budget: StepBudget,
    is_promising: Callable[[CosetEquations], bool],
) -> Iterator[CosetEquations]:
    """Torsion cosets over which the lift may have large fibres.

    A coset of codimension t gains nothing unless more than t independent short monomials of the
    lift are constant on it. Eliminating the other monomials leaves equations in those, whose
    torsion points are found at any order. Where that costs too much, the low orders are tried.
    """
    seen = []
    for constant in _constant_monomials(lift, budget):
        flat = lattice.reduced_basis(lattice.multiply(constant, lift.basis))
        key = lattice.hermite_basis(constant)
        if not 0 < len(flat) < len(constant) < lift.rank or key in seen:
            continue
        seen.append(key)
        attempt = budget.part(_ELIMINATION_STEPS)
        try:
            systems = [s for s in _eliminants(lift, constant, field, attempt) if len(s) > len(flat)]
            cosets = [c for system in systems for c in cosets_within(system, field, attempt)]
        except OutOfBudget:
            tuples = product(range(1, MAX_TRIED_ORDER + 1), repeat=len(flat))
            guesses = (list(zip(flat, orders, strict=True)) for orders in tuples)
            cosets = list(filter(is_promising, guesses))
        yield from cosets


def _constant_monomials(lift: Lift, budget: StepBudget) -> Iterator[Matrix]:
    """For each subtorus worth trying, the short monomials of the lift that are constant on it."""
    # On these subtori every monomial of the lift has a low degree.
    degrees = lattice.reduced_basis(lattice.transpose(lift.basis))
    low = [row for row in degrees if max(map(abs, row)) <= COSET_REACH]
    for size in range(1, min(len(low), len(degrees) - 1) + 1):
        for rows in islice(combinations(low, size), MAX_SUBTORI):
            yield lattice.kernel(rows)
    for flat in _flats(lift):
        budget.spend(100 * lift.rank)
        normals = lattice.transpose(lattice.kernel(flat))
        yield short_relations(lattice.multiply(lift.basis, normals), COSET_REACH, budget.run)


def _eliminants(
    lift: Lift, kept: Matrix, field: NumberField, budget: StepBudget
) -> Iterator[list[Laurent]]:
    """For each stratum, its equations in the kept monomials alone."""
    turned = lift.in_basis(lattice.unimodular_completion(kept, lift.rank)[::-1])
    for stratum in lifted_strata(turned, len(lift.polynomials), field, budget):
        lower = [p for p in stratum.equations if leading_variable(p) >= lift.rank - len(kept)]
        pulled = [turned.pull_back(laurent.from_flint(p, field)) for p in lower]
        if all(len(equation) > 1 for equation in pulled):
            yield pulled


def _flats(lift: Lift) -> Iterator[Matrix]:
    """Proper subspaces of the exponents, spanned by the images of short monomials."""
    quotients = set().union(*map(directions.all_differences, lift.polynomials))
    for left, right in combinations(lattice.identity(lift.rank), 2):
        quotients |= {
            tuple(left),
            tuple(right),
            laurent.added(left, right),
            subtract(left, right),
        }
    ordered = sorted(quotients, key=lambda vector: (sum(map(abs, vector)), vector))
    images = filter(any, lattice.multiply(ordered, lift.basis))
    lines = list(dict.fromkeys(map(directions.primitive, images)))
    for dimension in range(1, lattice.rank(lift.basis)):
        spaces = (
            [*others, line]
            for k, line in enumerate(lines)
            for others in combinations(lines[:k], dimension - 1)
        )
        seen = []
        for space in islice(spaces, MAX_SUBTORI):
            flat = lattice.hermite_basis(lattice.saturation(space))
            if len(flat) == dimension and flat not in seen:
                seen.append(flat)
                yield flat
