"""Moving about a variety over a finite field, from a fibre and equations that are regular on it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from random import Random

from zerolocus.elimination.algebra.equations import EquationBuilder, Equations
from zerolocus.elimination.algebra.fibre import Fibre, Frame, Vector, echelon, unit_vectors
from zerolocus.elimination.algebra.fields import Field, Poly, Scalar, UnluckyError, retried
from zerolocus.elimination.algebra.quotient import Quotient
from zerolocus.elimination.algebra.resolution import resolution_of
from zerolocus.elimination.algebra.subfields import Subfield
from zerolocus.elimination.kronecker.curve import Curve, lift_curve
from zerolocus.elimination.kronecker.regular_equations import regular_parts
from zerolocus.model.budget import Budget
from zerolocus.model.program import Program

Points = tuple[Quotient, Sequence[Poly]]
"""A finite set, as its algebra and its coordinates there."""


@dataclass(frozen=True)
class Patch:
    """Points of a fibre, with one equation for each direction of the slice, regular at them."""

    fibre: Fibre
    equations: Equations

    def direction(self, weights: Sequence[Scalar]) -> Vector:
        """The motion that changes y_k by weights[k], for each k below the dimension."""
        fibre = self.fibre
        axes = [[d[j] for d in fibre.frame.directions] for j in range(len(fibre.coordinates))]
        padding = [fibre.field.zero] * len(fibre.slice_directions)
        return fibre.field.dots([[*weights, *padding]], axes)[0]

    def random_direction(self, rng: Random) -> Vector:
        """A random motion of the slice."""
        return self.direction([self.fibre.field.random(rng) for _ in range(self.fibre.dimension)])

    def sweeps(self, count: int, budget: Budget, rng: Random) -> Iterator[list[Points]]:
        """Endless batches of `count` fibres of a random curve, for a patch of whole components."""
        fibre, curve = self.fibre, None
        while not fibre.dimension:
            yield [(fibre.algebra, fibre.coordinates)]
        while True:
            if curve is None or fibre.dimension > 1:
                curve = lift_curve(self.equations, fibre, self.random_direction(rng), budget)
            yield [_random_fibre(curve, rng) for _ in range(count)]

    def is_whole(self, budget: Budget, rng: Random) -> bool:
        """Whether the points are all those that their components have in the slice."""
        [(algebra, point)] = next(self.sweeps(1, budget, rng))
        return all(value.is_zero() for value in self.equations.values(algebra, point))

    def contains(self, point: Vector, budget: Budget) -> bool:
        """Whether a point of the frame's space lies on the curve that is aimed at its slice."""
        fibre, field = self.fibre, self.fibre.field
        *weights, root = field.dots([[field.one, *point]], self._forms)[0]
        if fibre.dimension:
            curve = lift_curve(self.equations, fibre, self.direction(weights), budget)
            q, *numerators = (curve.specialised(w, field.one) for w in (curve.q, *curve.numerators))
        else:
            q, numerators = fibre.q, [x * fibre.q.derivative() for x in fibre.coordinates]
        slope = q.derivative()(root)
        pairs = zip(point, numerators, strict=True)
        return q(root) == 0 and all(x * slope == w(root) for x, w in pairs)

    @property
    def _forms(self) -> list[list[Scalar]]:
        """y_0 to y_dimension; the last is zero where the space is one point."""
        fibre = self.fibre
        zero = [fibre.field.zero] * (len(fibre.coordinates) + 1)
        return [*fibre.frame.forms, zero][: fibre.dimension + 1]


def _random_fibre(curve: Curve, rng: Random) -> Points:
    return retried(lambda _: curve.at(curve.field.random(rng)))


def patches_of(program: Program, fibre: Fibre, budget: Budget, rng: Random) -> list[Patch] | None:
    """Patches that make up the fibre; None if a few rounds of deflation do not make it regular."""
    builder = EquationBuilder(fibre.field, program.input_count)
    if not fibre.dimension:
        return [Patch(fibre, builder.equations([]))]
    parts, failed = regular_parts(builder, builder.load(program), fibre, budget, rng)
    return None if failed.degree else [Patch(part, builder.equations(rows)) for part, rows in parts]


def frame_with(space: Frame, forms: Sequence[Vector], rng: Random) -> Frame:
    """Coordinates on the same space that begin with these affine forms, constant term first."""
    field, size = space.field, len(space.directions)
    basis = [[field.zero, *d] for d in space.directions] + [[field.one, *space.origin]]
    rows = field.dots(forms[:size], basis)
    rows += [[field.random(rng) for _ in basis] for _ in range(size - len(rows))]
    units = unit_vectors(field, size)
    solved = echelon([[*row, *unit] for row, unit in zip(rows, units, strict=True)])
    if any(k not in solved for k in range(size)):
        raise UnluckyError
    weights = [[solved[k][size + column] for k in range(size)] for column in range(size + 1)]
    axes = [[d[j] for d in space.directions] for j in range(len(space.origin))]
    offset, *directions = field.dots(weights, axes)
    return Frame(field, [x - y for x, y in zip(space.origin, offset, strict=True)], directions)


def framed(points: Fibre, frame: Frame, dimension: int) -> Fibre:
    """The points of a frame's slice as a fibre in that frame; UnluckyError if it is not generic."""
    if dimension == len(frame.directions):
        return frame.whole()
    constant, *slopes = frame.forms[dimension]
    resolution = resolution_of(points, slopes)
    if resolution is None:
        raise UnluckyError
    found, shift = resolution.fibre(frame.field), frame.field.poly([-constant, 1])
    coordinates = tuple(x.compose(shift) for x in found.coordinates)
    return Fibre(frame, dimension, found.q.compose(shift), coordinates)


def enlarged(fibre: Fibre, order: int) -> Fibre:
    """The same fibre over an extension of its field that has at least so many elements."""
    small, degree = fibre.field, fibre.field.degree
    while small.characteristic**degree < order:
        degree += small.degree
    field = Field.of_degree(small.characteristic, degree)
    subfield = Subfield(field, small)

    def embedded(row: Vector) -> list[Scalar]:
        return [subfield.embedded(c) * field.one for c in row]

    frame = Frame(field, embedded(fibre.frame.origin), [*map(embedded, fibre.frame.directions)])
    q, *coordinates = (field.poly(embedded(x.coeffs())) for x in (fibre.q, *fibre.coordinates))
    return Fibre(frame, fibre.dimension, q, tuple(coordinates))


def value_of(form: Vector, points: Points) -> Poly:
    """An affine form, constant term first, as a function on the points."""
    return points[0].linear(form[0], form[1:], points[1])
