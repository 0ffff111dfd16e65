"""The polynomials of low degree that vanish on a variety, by interpolation over a finite field.

Degree by degree, as in Moeller and Buchberger, "The construction of multivariate polynomials with
preassigned zeros". The result is the start of the reduced Groebner basis of the variety's ideal in
the graded reverse lexicographic order, so it does not depend on the samples.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from itertools import count
from operator import mul
from typing import TYPE_CHECKING

from flint import fmpq

from zerolocus.elimination.algebra.fields import PRIME_BITS, Poly, UnluckyError
from zerolocus.elimination.algebra.nullspace import MAX_UNKNOWNS, Row, relations, rows_of
from zerolocus.elimination.ideals.f4 import F4
from zerolocus.elimination.kronecker.local_rings import split_regular
from zerolocus.elimination.varieties.ground import over_ground_field, with_prime
from zerolocus.elimination.varieties.hypersurface import hypersurface_factors
from zerolocus.elimination.varieties.patch import Points
from zerolocus.model.budget import Budget
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import Number, rational, residue
from zerolocus.model.polynomial import Exponent, Polynomial
from zerolocus.model.run import Run
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.elimination.varieties.variety import Variety

Sampler = Callable[[int], Iterator[list[Points]]]
"""Endless batches for polynomials of a given degree; each has generic points of every component."""


def interpolated_equations(parts: Sequence[Variety], run: Run, linear: bool) -> list[Polynomial]:
    """What `equations_of` gives, for varieties that are known only by their points."""
    system, dimension = parts[0].system, parts[0].dimension
    names, degree = system.variables, sum(part.degree for part in parts)
    highest = 1 if linear else None
    if dimension == len(names) - 1 and not linear and (equation := _hypersurface(parts, run)):
        return [equation]

    def image(prime: int, run: Run) -> dict[tuple[int, Exponent], int]:
        nonlocal highest
        sampler: Sampler = partial(_sweeps, parts, prime, run)
        if highest is None:
            basis = defining_basis(sampler, names, prime, dimension, degree, run)
            highest = max((p.degree for p in basis), default=1)
        else:
            bases = graded_basis(sampler, len(names), prime, run)
            basis = [next(bases) for _ in range(highest)][-1]
        return {(k, e): int(rational(c).p) for k, p in enumerate(basis) for e, c in p.terms.items()}

    terms: dict[int, dict[Exponent, Number]] = {}
    for (k, exponent), c in over_ground_field(system, image, run).items():
        terms.setdefault(k, {})[exponent] = c
    return [Polynomial(len(names), terms[k]) for k in sorted(terms)]


def _hypersurface(parts: Sequence[Variety], run: Run) -> Polynomial | None:
    factors = []
    for part in parts:
        fibre = with_prime(part.system, part.generic_fibre, run)
        if (found := hypersurface_factors(part.system, fibre)) is None:
            return None
        factors += found
    product, p = reduce(mul, factors), parts[0].system.characteristic
    return product.modulo(p) if p else product


def _sweeps(parts: Sequence[Variety], prime: int, run: Run, degree: int) -> Iterator[list[Points]]:
    for batches in zip(*(part.sweeps(prime, degree, run) for part in parts), strict=True):
        yield [points for batch in batches for points in batch]


def graded_basis(sampler: Sampler, size: int, prime: int, run: Run) -> Iterator[list[Polynomial]]:
    """Yield the basis up to degree 1, 2, ..., in `size` variables. Each lead comes last."""
    standard: list[Exponent] = [(0,) * size]
    basis: list[Polynomial] = []
    for degree in count(1):
        columns = standard + _next_monomials({e for e in standard if sum(e) == degree - 1})
        if len(columns) > MAX_UNKNOWNS:
            raise RefusalError(
                f"the equations of a component need {len(columns)} monomials or more; "
                f"the limit is {MAX_UNKNOWNS}"
            )
        batches = (
            [row for points in batch for row in _rows(columns, points)] for batch in sampler(degree)
        )
        found = relations(batches, len(columns), prime, run)
        leading = {max(relation) for relation in found}
        if min(leading, default=len(standard)) < len(standard):
            raise UnluckyError
        standard = [e for k, e in enumerate(columns) if k not in leading]
        basis = basis + [
            Polynomial(size, {columns[k]: fmpq(c) for k, c in relation.items()})
            for relation in found
        ]
        yield basis


def defining_basis(
    sampler: Sampler, variables: Sequence[str], prime: int, dimension: int, degree: int, run: Run
) -> list[Polynomial]:
    """The basis up to the first degree that cuts the variety out, with no multiple component.

    The variety's own degree is always enough, by the cones over its projections.
    """
    tested = -1
    for bound, basis in enumerate(graded_basis(sampler, len(variables), prime, run), 1):
        if bound >= degree:
            break
        if len(basis) > tested and len(basis) >= len(variables) - dimension:
            tested = len(basis)
            system = System.from_polynomials(variables, basis, characteristic=prime)
            if _is_reduced_variety(system, dimension, degree, run):
                break
    return basis


def _is_reduced_variety(system: System, dimension: int, degree: int, run: Run) -> bool:
    """Whether equations that hold on a variety of this shape have no other or multiple zeros."""
    prime = system.characteristic
    if not prime >> PRIME_BITS:
        terms = (
            tuple((e, residue(c, prime)) for e, c in f.terms.items()) for f in system.polynomials
        )
        basis = F4(len(system.variables), Budget(run)).basis(prime, terms)
        if (basis.dimension, basis.degree) != (dimension, degree):
            return False
        if not dimension:
            return True
    # Smaller components remain to be ruled out. This solver is imported late, as it loads NumPy.
    from zerolocus.elimination.kronecker.equidimensional import equidimensional

    parts = equidimensional(system, run)
    if [(part.dimension, part.degree) for part in parts.components] != [(dimension, degree)]:
        return False
    return not split_regular(parts.equations, parts.components[0].fibre)[1].degree


def _next_monomials(standard: set[Exponent]) -> list[Exponent]:
    """In ascending order, the monomials of the next degree whose divisors are all standard."""
    multiples = {_stepped(e, k, 1) for e in standard for k in range(len(e))}
    kept = (e for e in multiples if all(_stepped(e, k, -1) in standard for k in _used(e)))
    return sorted(kept, key=lambda e: e[::-1], reverse=True)


def _stepped(exponent: Exponent, index: int, by: int) -> Exponent:
    return (*exponent[:index], exponent[index] + by, *exponent[index + 1 :])


def _used(exponent: Exponent) -> Iterator[int]:
    return (k for k, power in enumerate(exponent) if power)


def _rows(columns: Sequence[Exponent], points: Points) -> list[Row]:
    algebra, coordinates = points
    values: dict[Exponent, Poly] = {columns[0]: algebra.field.poly([1])}
    for exponent in columns[1:]:
        k = next(_used(exponent))
        values[exponent] = algebra.multiply(values[_stepped(exponent, k, -1)], coordinates[k])
    return rows_of(algebra.field, list(values.values()), algebra.degree)
