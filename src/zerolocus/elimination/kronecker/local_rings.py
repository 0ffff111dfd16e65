"""The local rings of a system at the points of a fibre, within the fibre's slice."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations

from zerolocus.elimination.algebra.equations import Equations
from zerolocus.elimination.algebra.fibre import Fibre
from zerolocus.elimination.algebra.fields import Poly, Scalar
from zerolocus.elimination.algebra.quotient import Algebra, Quotient, monic
from zerolocus.model.budget import Budget

Pivots = tuple[tuple[int, int], ...]
"""Row and column of each pivot."""
_Sparse = dict[int, Poly]
_Germ = tuple[Poly, _Sparse]
_Monomial = tuple[int, ...]


def pivot_patterns(equations: Equations, fibre: Fibre) -> list[tuple[Fibre, Pivots]]:
    """The fibre in parts, each with the pivots that the Jacobian matrix has at all its points.

    The matrix is taken along the slice's axes.
    """
    if not fibre.degree:
        return []
    rows = equations.jacobian(fibre.algebra, fibre.coordinates, fibre.slice_axes)
    patterns = []
    pending: list[tuple[Poly, dict[int, list[Poly]], int, Pivots]] = []
    pending.append((fibre.q, dict(enumerate(rows)), 0, ()))
    while pending:
        q, matrix, column, pivots = pending.pop()
        if column == len(fibre.slice_axes):
            patterns.append((fibre.on(q), pivots))
            continue
        # A pivot may vanish at some of the points; these go on to the next row.
        for index, (pivot, *tail) in matrix.items():
            if q.degree() and (rest := q.gcd(pivot)) != q:
                part, q = Quotient(fibre.field, q // rest), rest
                inverse = part.inverse(pivot % part.q)
                scaled = [part.multiply(x, inverse) for x in tail]
                others = {
                    k: [(x - lead * y) % part.q for x, y in zip(row, scaled, strict=True)]
                    for k, (lead, *row) in matrix.items()
                    if k != index
                }
                pending.append((part.q, others, column + 1, (*pivots, (index, column))))
        if q.degree():
            pending.append((q, {k: row[1:] for k, row in matrix.items()}, column + 1, pivots))
    return patterns


def split_regular(equations: Equations, fibre: Fibre) -> tuple[Fibre, Fibre]:
    """The points at which the Jacobian matrix has full rank on the slice, and the others."""
    singular = fibre.field.poly([1])
    for part, pivots in pivot_patterns(equations, fibre):
        if len(pivots) < len(fibre.slice_directions):
            singular *= part.q
    return fibre.on(fibre.q // singular), fibre.on(singular)


def local_dimensions(
    equations: Equations, fibre: Fibre, bound: float, budget: Budget
) -> dict[int | None, Poly]:
    """For each dimension of a local ring, the factor of q whose points have it.

    The key None collects the points whose ring is larger than `bound`, or infinite.
    """
    regular, singular = split_regular(equations, fibre)
    factors: dict[int | None, Poly] = {1: regular.q} if regular.degree else {}
    if bound == 1 and singular.degree:
        factors[None] = singular.q
    elif singular.degree:
        for factor, _ in singular.q.factor()[1]:
            dimension = _local_dimension(equations, singular.on(monic(factor)), bound, budget)
            factors[dimension] = factors.get(dimension, 1) * monic(factor)
    return factors


def _local_dimension(
    equations: Equations, point: Fibre, bound: float, budget: Budget
) -> int | None:
    """The dimension of the local ring at one closed point, or None if it exceeds the bound.

    The quotients by I + m^k grow strictly until they reach the local ring (Nakayama).
    """
    directions = point.slice_axes
    count, field = len(directions), point.field
    ring = _Thickening(point.algebra, [()], [[{}] for _ in range(count)], budget)
    while len(ring.basis) <= bound:
        germs = [
            (x, {k: field.poly([d[j]]) for k, d in enumerate(directions) if d[j] != 0})
            for j, x in enumerate(point.coordinates)
        ]
        larger = ring.quotient(germ[1] for germ in equations.values(ring, germs))
        if len(larger.basis) == len(ring.basis):
            return len(ring.basis)
        ring = larger
    return None


class _Thickening(Algebra[_Germ]):
    """The ring O/mJ, given B = O/J by a basis of monomials and its multiplication tables.

    A germ is a constant plus a sum of y_i * b_j, where y_i * b_j has index j * count + i. These
    products span m/mJ, and their only relations say that the y_i commute. This is the dual of
    the integration method in Mourrain, "Isolated points, duality and residues".
    """

    def __init__(
        self,
        residues: Quotient,
        basis: Sequence[_Monomial],
        tables: Sequence[Sequence[_Sparse]],
        budget: Budget,
    ) -> None:
        super().__init__(residues.field)
        self.residues, self.basis, self.tables = residues, basis, tables
        self._count, self._budget = len(tables), budget

    def _sum(self, terms: Iterable[tuple[Poly, _Sparse]]) -> _Sparse:
        total: _Sparse = {}
        products = 2
        for weight, vector in terms:
            products += 1 + len(vector)
            for key, value in vector.items():
                total[key] = total[key] + value * weight if key in total else value * weight
        self._budget.spend(products * (100 + 20 * self.residues.degree))
        q = self.residues.q
        return {key: rest for key, value in total.items() if not (rest := value % q).is_zero()}

    def _times_variable(self, vector: _Sparse, index: int) -> _Sparse:
        """y_index times an element of B, in m/mJ."""
        return {j * self._count + index: value for j, value in vector.items()}

    def linear(self, offset: Scalar, weights: Sequence[Scalar], elements: Sequence[_Germ]) -> _Germ:
        value = self.residues.linear(offset, weights, [e[0] for e in elements])
        return value, self._sum(zip(weights, (e[1] for e in elements), strict=True))

    def multiply(self, left: _Germ, right: _Germ) -> _Germ:
        count = self._count
        parts = ((c, self.tables[k % count][k // count]) for k, c in right[1].items())
        multiples: dict[_Monomial, _Sparse] = {}
        multiples[()] = self._sum([(self.field.one, {0: right[0]}), *parts])

        def multiple(monomial: _Monomial) -> _Sparse:
            known = len(monomial)
            while monomial[:known] not in multiples:
                known -= 1
            for k in range(known, len(monomial)):
                table, vector = self.tables[monomial[k]], multiples[monomial[:k]]
                multiples[monomial[: k + 1]] = self._sum((c, table[j]) for j, c in vector.items())
            return multiples[monomial]

        terms = [
            (c, self._times_variable(multiple(self.basis[k // count]), k % count))
            for k, c in left[1].items()
        ]
        return self.residues.multiply(left[0], right[0]), self._sum([(left[0], right[1]), *terms])

    def quotient(self, generators: Iterable[_Sparse]) -> _Thickening:
        """The ring that starts from O/(mJ + generators)."""
        count, one = self._count, self.field.poly([1])
        rules: dict[int, _Sparse] = {}

        def rewritten(vector: _Sparse) -> _Sparse:
            return self._sum((c, rules.get(k, {k: one})) for k, c in vector.items())

        for relation in (*generators, *self._commutators()):
            if rest := rewritten(relation):
                pivot = max(rest)
                rule = self._sum([(-self.residues.inverse(rest.pop(pivot)), rest)])
                for key, old in rules.items():
                    if pivot in old:
                        rules[key] = self._sum([(old.pop(pivot), rule), (one, old)])
                rules[pivot] = rule
        kept = [k for k in range(count * len(self.basis)) if k not in rules]
        place = {k: j for j, k in enumerate(kept, 1)}
        basis = [(), *(tuple(sorted((*self.basis[k // count], k % count))) for k in kept)]
        images = [{0: one}, *(self.tables[k % count][k // count] for k in kept)]
        tables = [
            [
                {place[k]: c for k, c in rewritten(self._times_variable(b, i)).items()}
                for b in images
            ]
            for i in range(count)
        ]
        return _Thickening(self.residues, basis, tables, self._budget)

    def _commutators(self) -> Iterable[_Sparse]:
        for j in reversed(range(len(self.basis))):
            for a, b in combinations(range(self._count), 2):
                forward = self._times_variable(self.tables[a][j], b)
                backward = self._times_variable(self.tables[b][j], a)
                yield forward | {k: -c for k, c in backward.items()}
