"""Generic coordinates, and the finite fibres that stand for varieties in them.

A `Frame` writes the points of an affine space as x = origin + sum of y_k * directions[k]. The
space holds the solutions of the linear equations, which need no further thought. A variety of
pure dimension r is known by its `Fibre`, the points with y_0 = ... = y_(r-1) = 0: they are as
many as its degree, and y_r separates them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from random import Random

from flint import nmod

from zerolocus.elimination.algebra.equations import Equations
from zerolocus.elimination.algebra.fields import Field, Poly, Scalar, UnluckyError
from zerolocus.elimination.algebra.quotient import Quotient, padded
from zerolocus.model.precision import cached_property
from zerolocus.model.run import polled

Vector = Sequence[Scalar]


@dataclass(frozen=True)
class Frame:
    """Coordinates y on an affine subspace: x = origin + sum of y_k * directions[k]."""

    field: Field
    origin: Vector
    directions: Sequence[Vector]

    @classmethod
    def standard(cls, field: Field, size: int) -> Frame:
        """The frame of the coordinate axes, in a space of this dimension."""
        return cls(field, [field.zero] * size, unit_vectors(field, size))

    @classmethod
    def generic(cls, field: Field, linear: Equations, rng: Random) -> Frame | None:
        """Random coordinates on the zeros of linear equations over F_p; None if there are none."""
        count = linear.program.input_count - 1
        rows = _solved(field, linear)
        if count in rows:
            return None
        free = [k for k in range(count) if k not in rows]
        draws = [[field.random(rng) for _ in free] for _ in polled(range(len(free) + 1))]
        weights = [[-row[k] for k in free] for row in polled(rows.values())]
        vectors = []
        for draw, bound in polled(zip(draws, field.dots(draws, weights), strict=True)):
            entries = dict(zip([*free, *rows], draw + bound, strict=True))
            vectors.append([entries[k] for k in range(count)])
        origin = [x - rows[k][count] if k in rows else x for k, x in enumerate(vectors[0])]
        if len(echelon(vectors[1:])) < len(free):
            raise UnluckyError
        return cls(field, origin, vectors[1:])

    @cached_property
    def forms(self) -> list[list[Scalar]]:
        """The inverse change: y_k is forms[k][0] + sum of forms[k][1 + j] * x_j."""
        field, count, size = self.field, len(self.origin), len(self.directions)
        units = unit_vectors(field, size)
        rows = echelon([[*d, *unit] for d, unit in zip(self.directions, units, strict=True)])
        slopes = [
            [rows[j][count + k] if j in rows else field.zero for j in range(count)]
            for k in range(size)
        ]
        offsets = field.dots([self.origin], slopes)[0]
        return [[-offset, *row] for offset, row in zip(offsets, slopes, strict=True)]

    def axes(self, start: int) -> Sequence[Vector]:
        """The echelon basis of the space that the directions span from this one on."""
        if start not in self._axes:
            self._axes[start] = list(echelon(self.directions[start:]).values())
        return self._axes[start]

    @cached_property
    def _axes(self) -> dict[int, Sequence[Vector]]:
        return {}

    def whole(self) -> Fibre:
        """The fibre of the whole space."""
        point = tuple(self.field.poly([x]) for x in self.origin)
        return Fibre(self, len(self.directions), self.field.poly([0, 1]), point)


@dataclass(frozen=True)
class Fibre:
    """A geometric resolution: the points x = coordinates(T) at the roots T of q.

    In a generic frame T is y_dimension. In the standard frame it is any separating form.
    """

    frame: Frame
    dimension: int
    q: Poly
    """Monic and squarefree."""
    coordinates: tuple[Poly, ...]

    @property
    def field(self) -> Field:
        return self.frame.field

    @property
    def degree(self) -> int:
        """The number of points."""
        return int(self.q.degree())

    @cached_property
    def algebra(self) -> Quotient:
        """The ring of functions on the points."""
        return Quotient(self.field, self.q)

    @property
    def slice_directions(self) -> Sequence[Vector]:
        """A basis of the linear space that cuts the fibre out."""
        return self.frame.directions[self.dimension :]

    @property
    def slice_axes(self) -> Sequence[Vector]:
        """Another basis of that space, as close to the coordinate axes as it allows."""
        return self.frame.axes(self.dimension)

    def values(self, equations: Equations) -> list[Poly]:
        """Each equation, as a function on the points."""
        return equations.values(self.algebra, self.coordinates)

    def solves(self, equations: Equations) -> bool:
        """Whether every equation vanishes at every point."""
        return all(value.is_zero() for value in self.values(equations))

    def linear(self, form: Vector) -> Poly:
        """A linear form in the coordinates, as a function on the points."""
        return self.algebra.linear(self.field.zero, form, self.coordinates)

    def is_separated_by(self, form: Vector) -> bool:
        """Whether the linear form takes a different value at each point."""
        return self.algebra.separating_polynomial(self.linear(form)) is not None

    def on(self, factor: Poly) -> Fibre:
        """The points at the roots of a monic factor of q."""
        return replace(self, q=factor, coordinates=tuple(x % factor for x in self.coordinates))

    def in_first(self, count: int) -> Fibre:
        """The same finite set in its first coordinates, which must tell its points apart."""
        return Fibre(Frame.standard(self.field, count), 0, self.q, self.coordinates[:count])

    def split(self, values: Sequence[Poly]) -> tuple[Fibre, Fibre]:
        """The points at which all these functions vanish, and the others."""
        common = self.q
        for value in values:
            common = common.gcd(value)
        return self.on(common), self.on(self.q // common)

    def outside(self, conditions: Equations) -> Fibre:
        """The points at which no condition vanishes."""
        product = self.field.poly([1])
        for value in self.values(conditions):
            product = self.algebra.multiply(product, value)
        return self.split([product])[1]

    def union(self, other: Fibre) -> Fibre:
        """The points of either fibre, which must have one frame and dimension.

        UnluckyError is raised if two different points have the same value of T.
        """
        common = self.q.gcd(other.q)
        if self.on(common).coordinates != other.on(common).coordinates:
            raise UnluckyError
        new = other.on(other.q // common)
        if not (new.degree and self.degree):
            return new if new.degree else self
        inverse = new.algebra.inverse(self.q % new.q)
        pairs = zip(self.coordinates, new.coordinates, strict=True)
        joined = tuple(x + self.q * ((y - x) * inverse % new.q) for x, y in pairs)
        return replace(self, q=self.q * new.q, coordinates=joined)


def unit_vectors(field: Field, size: int) -> list[list[Scalar]]:
    return [[field.one if j == k else field.zero for j in range(size)] for k in range(size)]


def echelon(vectors: Sequence[Vector]) -> dict[int, list[Scalar]]:
    """The reduced row echelon form, as a map from each pivot's column to its row."""
    if vectors and vectors[0] and isinstance(first := vectors[0][0], nmod):
        reduced, rank = Field(first.modulus()).matrix(vectors).rref()
        return _by_pivots(reduced.tolist()[:rank])
    rows: dict[int, list[Scalar]] = {}
    for vector in polled(vectors):
        new = list(vector)
        for column, row in rows.items():
            new = _cleared(new, row, column)
        pivot = next((k for k, x in enumerate(new) if x != 0), None)
        if pivot is not None:
            scale = 1 / new[pivot]
            new = [x * scale for x in new]
            rows = {column: _cleared(row, new, pivot) for column, row in rows.items()}
            rows[pivot] = new
    return rows


def _by_pivots(rows: Sequence[list[Scalar]]) -> dict[int, list[Scalar]]:
    return {next(k for k, x in enumerate(row) if x != 0): row for row in polled(rows)}


def _cleared(row: list[Scalar], by: list[Scalar], column: int) -> list[Scalar]:
    factor = row[column]
    return row if factor == 0 else [x - factor * y for x, y in zip(row, by, strict=True)]


def _solved(field: Field, linear: Equations) -> dict[int, list[Scalar]]:
    """The echelon form of linear equations, with the constant terms in the last column."""
    if not len(linear):
        return {}
    count, base = linear.program.input_count - 1, Field(field.characteristic)
    # With x_k = T^(k + 1), a linear function lists its own coefficients.
    one = base.poly([1])
    ring = Quotient(base, one.left_shift(count + 1))
    values = linear.values(ring, [one.left_shift(k + 1) for k in range(count)])
    entries = [padded(base, value, count + 1) for value in polled(values)]
    rows = echelon([[*slopes, offset] for offset, *slopes in entries])
    if not field.modulus:
        return rows
    return {k: [field.scalar(int(x)) for x in row] for k, row in polled(rows.items())}
