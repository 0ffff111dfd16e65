"""Short integer relations among exponents, and the small polynomials that they lead to.

Each monomial starts as a variable of its own. Every relation that is used removes one variable
(Amoroso, Leroux and Sombra, Algorithms 4.1 and 5.1), and makes the degrees larger.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

from flint import fmpz_mat

from zerolocus.lacunary import laurent
from zerolocus.lacunary.laurent import Laurent, dot
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import random_primes
from zerolocus.model.polynomial import Exponent
from zerolocus.model.precision import cached_property
from zerolocus.model.run import Run
from zerolocus.toric import lattice
from zerolocus.toric.lattice import Matrix, Vectors
from zerolocus.toric.polytopes import subtract

MAX_EXPONENTS = 128
"""How many exponents one lattice reduction takes; a run of close exponents counts once."""

PRODUCT_NORM = 2
"""The norm of a + b = c + d, the relation that the exponents of every product have."""

CREDIBLE_NORM = 8
"""A search of the relations that stops below this norm supports no claim that nothing is missing.

Everyday identities need such relations: a + b + c divides a^3 + b^3 + c^3 - 3abc.
"""

# Exponents below this are reduced as they are, and longer ones modulo primes.
_WORD = 1 << 60
# With more exponents than this, those within each of these gaps in turn are grouped into runs.
_FEW_EXPONENTS = 36
_GAPS = (2, 16, 128)


@dataclass(frozen=True)
class Lift:
    """Polynomials in variables y_i, which give the originals at y_i = x^basis[i], up to terms."""

    polynomials: list[Laurent]
    basis: Matrix
    bound: int
    """Every relation among the exponents with a Euclidean norm up to this has been used."""

    @property
    def rank(self) -> int:
        return len(self.basis)

    @property
    def degree(self) -> int:
        """The largest degree in one variable."""
        columns = (column for p in self.polynomials for column in zip(*p, strict=True))
        return max((max(column) - min(column) for column in columns), default=0)

    def pull_back(self, polynomial: Laurent) -> Laurent:
        """A polynomial in the y_i as one in x, without a monomial factor."""
        pulled = laurent.transformed(polynomial, lattice.transpose(self.basis))
        return laurent.shifted_to_origin(pulled)

    def in_basis(self, change: Matrix) -> Lift:
        """The same lift in the variables y^row, for the rows of a unimodular matrix."""
        columns = lattice.transpose(lattice.inverse(change)[0])
        polynomials = [laurent.transformed(p, columns) for p in self.polynomials]
        return Lift(polynomials, lattice.multiply(change, self.basis), self.bound)


class Relations:
    """The relations up to a given norm among the exponents of some polynomials, none a monomial."""

    def __init__(self, polynomials: Sequence[Laurent], reach: int, run: Run) -> None:
        self._vectors, self._terms = _generators(polynomials)
        # A relation among exponents within runs needs this much more of the unit vectors.
        self._slack = 2 * (max(abs(x) for terms in self._terms for row in terms for x in row) - 1)
        self._reach = reach + self._slack
        self._coefficients = [[p[e] for e in sorted(p)] for p in polynomials]
        self._relations = short_relations(self._vectors, self._reach, run)
        self._heights = _squared_heights(self._relations)
        self._lifts: dict[int, Lift] = {}

    def lift(self, most_degree: int) -> Lift:
        """The lift that uses the most relations without passing this degree, as far as any can."""
        low, high = 0, len(self._relations)
        probe, most_degree = high, most_degree + self._slack
        while low < high:
            if self._with_first(probe).degree <= most_degree:
                low = probe
            else:
                high = probe - 1
            probe = (low + high + 1) // 2
        lift = self._with_first(low)
        if (
            lift.bound < PRODUCT_NORM
            and not self._slack
            and self._of_products.degree <= most_degree
        ):
            return self._of_products
        return lift

    def _with_first(self, used: int) -> Lift:
        """The lift that uses the first so many relations of the reduced basis."""
        if used not in self._lifts:
            # A vector outside the span of the first relations is as long as some later height.
            bounds = (math.isqrt(max(height - 1, 0)) for height in self._heights[used:])
            bound = max(min([self._reach, *bounds]) - self._slack, 0)
            self._lifts[used] = self._lift(self._relations[:used], bound)
        return self._lifts[used]

    @cached_property
    def _of_products(self) -> Lift:
        """The lift that uses just the relations of `PRODUCT_NORM`, which are found by search.

        Where chance relations are nearly as short, reduction cannot single these out.
        """
        return self._lift(_shortest_relations(self._vectors), PRODUCT_NORM)

    def _lift(self, relations: Matrix, bound: int) -> Lift:
        kernel = _kernel(relations, len(self._vectors))
        images = lattice.coordinates(lattice.transpose(self._vectors), kernel)
        exponents = (lattice.multiply(terms, lattice.transpose(kernel)) for terms in self._terms)
        polynomials = [
            dict(zip(map(tuple, rows), coefficients, strict=True))
            for rows, coefficients in zip(exponents, self._coefficients, strict=True)
        ]
        return Lift(polynomials, lattice.transpose(images), bound)


def short_relations(vectors: Vectors, reach: int, run: Run) -> Matrix:
    """A reduced basis of relations that spans every relation of norm up to `reach`.

    The lattice of candidates is cut down one prime at a time, and sheds the vectors that no short
    one can involve. So the numbers stay small, and the cost is linear in the exponents' length.
    """
    if max(abs(x) for vector in vectors for x in vector) < _WORD:
        columns = lattice.transpose(vectors)
        basis = _kernel([columns[k] for k in lattice.independent_rows(columns)], len(vectors))
        return _within(basis, reach)
    rng = run.random("relation primes")
    exact = fmpz_mat([list(vector) for vector in vectors])
    basis = lattice.identity(len(vectors))
    for prime in random_primes(rng):
        run.check()
        if not basis or (fmpz_mat(basis) * exact).is_zero():
            break
        weights = [rng.randrange(1, prime) for _ in vectors[0]]
        residues = [dot(vector, weights) % prime for vector in vectors]
        values = [dot(row, residues) % prime for row in basis]
        basis = _within(_congruent_part(basis, values, prime), reach)
    return basis


def _within(basis: Matrix, reach: int) -> Matrix:
    """The basis without the last vectors, which no lattice vector of this norm can involve."""
    heights = _squared_heights(basis)
    while heights and heights[-1] > reach**2:
        heights.pop()
    return basis[: len(heights)]


def _shortest_relations(vectors: list[Exponent]) -> Matrix:
    """Independent relations that span all those among at most four vectors, with any signs."""
    units = lattice.identity(len(vectors))
    signed = [
        ([sign * x for x in vector], [sign * x for x in unit])
        for vector, unit in zip(vectors, units, strict=True)
        for sign in (0, 1, -1)
        if sign or unit[0]
    ]
    first: dict[Exponent, tuple[list[int], list[int]]] = {}
    found = set()
    for (left, i), (right, j) in combinations(signed, 2):
        if (known := first.setdefault(laurent.added(left, right), (i, j))) != (i, j):
            found.add(subtract(laurent.added(i, j), laurent.added(*known)))
    relations = sorted(filter(any, found))
    return [list(relations[k]) for k in lattice.independent_rows(relations)] if relations else []


def _congruent_part(basis: Matrix, values: list[int], prime: int) -> Matrix:
    """A reduced basis of the combinations whose value is zero modulo the prime."""
    if not any(values):
        return basis
    scale = 1 << 40
    rows = [[*row, scale * value] for row, value in zip(basis, values, strict=True)]
    rows.append([0] * len(basis[0]) + [scale * prime])
    reduced = fmpz_mat(rows).lll(False, 0.9).tolist()
    while sum(bool(row[-1]) for row in reduced) > 1:
        reduced = fmpz_mat([[*row[:-1], scale * row[-1]] for row in reduced]).lll().tolist()
    return [list(map(int, row[:-1])) for row in reduced if not row[-1]]


def _squared_heights(basis: Matrix) -> list[int]:
    """The squared Gram-Schmidt norms, rounded down."""
    if not basis:
        return []
    matrix = fmpz_mat(basis)
    upper = (matrix * matrix.transpose()).fflu()[3]
    minors = [1, *(int(upper[k, k]) for k in range(len(basis)))]
    return [minor // previous for previous, minor in pairwise(minors)]


def _kernel(relations: Matrix, count: int) -> Matrix:
    """A basis of the integer kernel, by one reduction: for short relations that is far faster."""
    scale = 1 << 24
    while relations:
        rows = [
            [*unit, *(scale * x for x in column)]
            for unit, column in zip(
                lattice.identity(count), zip(*relations, strict=True), strict=True
            )
        ]
        reduced = fmpz_mat(rows).lll().tolist()
        kernel = [list(map(int, row[:count])) for row in reduced if not any(row[count:])]
        if len(kernel) + len(relations) == count:
            return kernel
        scale *= scale
    return lattice.identity(count)


def _generators(polynomials: Sequence[Laurent]) -> tuple[list[Exponent], list[Matrix]]:
    """Vectors to search for relations, and each polynomial's sorted exponents in terms of them.

    These are the exponents themselves. If there are many, a run of close ones is written as its
    first plus unit vectors.
    """
    origin = (0,) * len(next(iter(polynomials[0])))
    supports = [[origin, *laurent.differences(p)] for p in polynomials]
    leaders, vectors = supports, sorted({e for support in supports for e in support} - {origin})
    units = list(map(tuple, lattice.identity(len(origin))))
    for gap in _GAPS:
        if len(vectors) > _FEW_EXPONENTS:
            runs = [run_leaders(support, gap) for support in supports]
            fewer = sorted({*units, *(e for support in runs for e in support)} - {origin})
            if 2 * len(fewer) <= len(vectors) or len(vectors) > MAX_EXPONENTS:
                leaders, vectors = runs, fewer
    if len(vectors) > MAX_EXPONENTS:
        raise RefusalError(
            f"this needs the relations among {len(vectors)} widely spaced exponents; "
            f"the limit is {MAX_EXPONENTS}"
        )
    index = {vector: k for k, vector in enumerate(vectors)}

    def row(exponent: Exponent, leader: Exponent) -> list[int]:
        entries = [0] * len(vectors)
        for vector, multiple in [
            (leader, 1),
            *zip(units, subtract(exponent, leader), strict=True),
        ]:
            if multiple and any(vector):
                entries[index[vector]] += multiple
        return entries

    return vectors, [list(map(row, *pair)) for pair in zip(supports, leaders, strict=True)]


def run_leaders(support: list[Exponent], gap: int) -> list[Exponent]:
    """For each of the sorted exponents, the first of its run of close ones."""
    leaders = support[:1]
    for previous, exponent in pairwise(support):
        is_close = max(map(abs, subtract(exponent, previous))) <= gap
        leaders.append(leaders[-1] if is_close else exponent)
    return leaders
