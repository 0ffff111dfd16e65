"""The polynomials of low degree that vanish on a variety, by interpolation over a finite field.

Degree by degree, as in Moeller and Buchberger, "The construction of multivariate polynomials with
preassigned zeros". The result is the start of the reduced Groebner basis of the variety's ideal in
the graded reverse lexicographic order, so it does not depend on the samples.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import count

from flint import fmpq

from zerolocus.elimination.algebra.fields import Poly, UnluckyError
from zerolocus.elimination.algebra.nullspace import MAX_UNKNOWNS, Row, relations, rows_of
from zerolocus.elimination.kronecker.equidimensional import equidimensional
from zerolocus.elimination.kronecker.local_rings import split_regular
from zerolocus.elimination.varieties.patch import Points
from zerolocus.model.errors import RefusalError
from zerolocus.model.polynomial import Exponent, Polynomial
from zerolocus.model.run import Run
from zerolocus.model.system import System

Sampler = Callable[[int], Iterator[list[Points]]]
"""Endless batches for polynomials of a given degree; each has generic points of every component."""


def graded_basis(sampler: Sampler, size: int, prime: int, run: Run) -> Iterator[list[Polynomial]]:
    """The basis up to degree 1, 2, ..., in `size` variables. Each leading term comes last."""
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
            parts = equidimensional(system, run)
            if [(c.dimension, c.degree) for c in parts.components] == [(dimension, degree)]:
                _, singular = split_regular(parts.equations, parts.components[0].fibre)
                if not singular.degree:
                    break
    return basis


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
