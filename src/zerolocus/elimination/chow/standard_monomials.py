"""Expanding the Chow form of an irreducible variety.

The form is a polynomial in the brackets, the maximal minors of the hyperplanes' coefficients, and
so a unique combination of standard monomials in them (Sturmfels, "Algorithms in invariant theory",
chapter 3). Up to a factor it is the only combination that vanishes whenever the hyperplanes meet
on the variety, so it comes from linear algebra on sample points. All this is done in the variety's
affine span, where the brackets are fewer.
"""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import combinations, groupby
from random import Random
from typing import Any, TypeAlias

from flint import fmpq, nmod_mpoly_ctx

from zerolocus.elimination.algebra.fibre import Fibre
from zerolocus.elimination.algebra.fields import Poly
from zerolocus.elimination.algebra.nullspace import MAX_UNKNOWNS, Row, relations, rows_of
from zerolocus.elimination.algebra.resolution import small_forms
from zerolocus.elimination.algebra.subfields import descended
from zerolocus.elimination.varieties.ground import over_ground_field
from zerolocus.elimination.varieties.hypersurface import scalar_of
from zerolocus.elimination.varieties.patch import Points
from zerolocus.elimination.varieties.variety import Variety, equations_of
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import ONE, ZERO, count_text, rational
from zerolocus.model.polynomial import Exponent, Polynomial
from zerolocus.model.run import Run

Form: TypeAlias = Any
"""An fmpq_mpoly or fmpz_mod_mpoly in the hyperplanes' coefficients, row by row."""
Bracket = tuple[int, ...]
Tableau = tuple[Bracket, ...]


def expanded(variety: Variety, context: Any, run: Run) -> Form:
    """A Chow form of an irreducible variety, at no particular scale."""
    scalar = partial(scalar_of, characteristic=variety.system.characteristic)
    if not variety.dimension and (product := _of_points(variety, run)):
        return context.from_dict({exponent: scalar(c) for exponent, c in product.items()})
    free, basis = _span(equations_of([variety], run, linear=True), len(variety.system.variables))
    rows, width = variety.dimension + 1, len(variety.system.variables) + 1
    unknowns = standard_count(rows, len(basis), variety.degree)
    if unknowns > MAX_UNKNOWNS:
        raise RefusalError(
            f"the Chow form of a component has up to {count_text(unknowns)} terms in the minors of "
            f"its unknowns; the limit is {MAX_UNKNOWNS}. It can still be evaluated at given "
            "hyperplanes"
        )
    tableaux = _standard(rows, len(basis), variety.degree)

    def image(prime: int, run: Run) -> dict[Tableau, int]:
        rng = run.random("hyperplanes")
        batches = (
            [row for points in batch for row in _conditions(tableaux, points, free, rng)]
            for batch in variety.sweeps(prime, variety.degree, run)
        )
        [relation] = relations(batches, len(tableaux), prime, run, unique=True)
        return {tableaux[k]: c for k, c in relation.items()}

    terms = over_ground_field(variety.system, image, run)
    unknown = [context.gens()[i * width : (i + 1) * width] for i in range(rows)]
    matrix = [
        [sum(u * scalar(c) for u, c in zip(row, vector, strict=True)) for vector in basis]
        for row in unknown
    ]
    return _horner(sorted((t, scalar(c)) for t, c in terms.items()), minors(matrix), run)


def standard_count(rows: int, columns: int, degree: int) -> int:
    """The number of standard monomials, by MacMahon's formula for plane partitions in a box."""
    cells = [i + j + 1 for i in range(rows) for j in range(columns - rows)]
    return math.prod(degree + k for k in cells) // math.prod(cells)


def minors(matrix: Sequence[Sequence[Any]]) -> dict[Bracket, Any]:
    """All maximal minors, without division."""
    known: dict[Bracket, Any] = {(): 1}
    for size, row in enumerate(reversed(matrix), 1):
        known = {
            columns: sum(
                row[j] * known[columns[:k] + columns[k + 1 :]] * (-1) ** k
                for k, j in enumerate(columns)
            )
            for columns in combinations(range(len(row)), size)
        }
    return known


def _standard(rows: int, columns: int, degree: int) -> list[Tableau]:
    """In lexicographic order, the chains of brackets that never decrease in any place."""
    brackets = list(combinations(range(columns), rows))
    above = {a: [b for b in brackets if all(map(int.__le__, a, b))] for a in brackets}
    chains: list[Tableau] = [(a,) for a in brackets]
    for _ in range(degree - 1):
        chains = [(*chain, b) for chain in chains for b in above[chain[-1]]]
    return chains


def _span(linear: Sequence[Polynomial], size: int) -> tuple[list[int], list[list[fmpq]]]:
    """The free coordinates of an affine space, and the vectors (1, x) and (0, x) that span it."""
    solved = {}
    for equation in linear:
        row = {e.index(1) + 1 if any(e) else 0: -rational(c) for e, c in equation.terms.items()}
        solved[min(k for k in row if k)] = row
    free = [k for k in range(size + 1) if k not in solved]
    basis = [
        [solved[j].get(k, ZERO) if j in solved else ONE * (j == k) for j in range(size + 1)]
        for k in free
    ]
    return [k - 1 for k in free[1:]], basis


def _conditions(
    tableaux: Sequence[Tableau], points: Points, free: Sequence[int], rng: Random
) -> list[Row]:
    """The standard monomials at random hyperplanes through each of the points."""
    algebra, field = points[0], points[0].field
    matrix = []
    for _ in tableaux[0][0]:
        slopes = [field.random(rng) for _ in free]
        height = algebra.linear(field.zero, slopes, [points[1][k] for k in free])
        matrix.append([-height, *(field.poly([c]) for c in slopes)])
    brackets = minors(matrix)
    values: list[Poly] = []
    prefixes, previous = [field.poly([1])], tableaux[0][:0]
    for tableau in tableaux:
        shared = next((k for k, b in enumerate(previous) if b != tableau[k]), 0)
        del prefixes[shared + 1 :]
        for bracket in tableau[shared:]:
            prefixes.append(algebra.multiply(prefixes[-1], brackets[bracket]))
        values.append(prefixes[-1])
        previous = tableau
    return rows_of(field, values, algebra.degree)


def _horner(
    terms: Sequence[tuple[Tableau, Any]], brackets: Mapping[Bracket, Form], run: Run
) -> Form:
    """The sum of sorted terms, taking out the power of the first bracket at each level."""
    if not terms[0][0]:
        return terms[0][1]
    run.check()
    total = 0
    for (bracket, power), group in groupby(terms, lambda t: (t[0][0], t[0].count(t[0][0]))):
        rest = _horner([(tableau[power:], c) for tableau, c in group], brackets, run)
        total = brackets[bracket] ** power * rest + total
    return total


def _of_points(variety: Variety, run: Run) -> dict[Exponent, fmpq] | None:
    """The terms for a finite set, by a faster way; None if the field is too small for it."""
    system, points = variety.system, variety.points
    if not isinstance(points, Fibre):
        return over_ground_field(system, lambda p, run: _norm(variety.fibre(p, run), run), run)
    if not variety.degree < system.characteristic < 2**63:
        return None
    forms = small_forms(len(system.variables), run.random("form"))
    field, parts = descended({1: points}, forms, run)
    if field.modulus:
        return None
    return {exponent: fmpq(c) for exponent, c in _norm(parts[1].fibre(field), run).items()}


def _norm(fibre: Fibre, run: Run) -> dict[Exponent, int]:
    """The product of u_0 + x_1 u_1 + ... + x_n u_n over points, by Faddeev and LeVerrier.

    At step k, `rest` is q' times the k-th symmetric function of the other points' forms, and the
    coefficient of T^(degree - 1) in such a multiple of q' is the trace.
    """
    prime, degree = fibre.field.characteristic, fibre.degree
    context = nmod_mpoly_ctx.get(("u", len(fibre.coordinates) + 1), modulus=prime)
    t, *unknowns = context.gens()

    def embedded(poly: Poly) -> Form:
        return sum((int(c) * t**k for k, c in enumerate(poly.coeffs())), t * 0)

    form = sum((u * embedded(x) for u, x in zip(unknowns, fibre.coordinates, strict=True)), t * 0)
    q, slope = embedded(fibre.q), embedded(fibre.q.derivative())
    rest, terms = slope, {(degree, *[0] * len(unknowns)): 1}
    for k in range(1, degree + 1):
        run.progress("expanding a Chow form", k, degree)
        product = rest * form % q
        symmetric = product // t ** (degree - 1) * pow(k, -1, prime)
        rest = symmetric * slope - product
        terms |= {(degree - k, *map(int, e[1:])): int(c) for e, c in symmetric.terms()}
    return terms
