"""Resolutions in characteristic p, over the smallest field that has a separating form."""

import math
import operator
from collections.abc import Iterator, Sequence
from functools import reduce

from flint import fmpz_mod_poly_ctx

from zerolocus.elimination.algebra.divisor import Divisor
from zerolocus.elimination.algebra.fibre import Fibre, echelon
from zerolocus.elimination.algebra.fields import Field, Poly, Scalar, UnluckyError
from zerolocus.elimination.algebra.quotient import balanced, monic
from zerolocus.elimination.algebra.resolution import Resolution, resolution_of
from zerolocus.model.run import Run

# How many linear forms are tried over one field, before a larger field is.
_TRIES = 60
# Up to this many points, Horner's rule at each is quicker than a tree of remainders.
_FEW_NODES = 2048


class Subfield:
    """A finite field, embedded in a larger one whose degree is a multiple of its own.

    The smaller field is given, or else its degree is.
    """

    def __init__(self, large: Field, small: Field | int) -> None:
        if isinstance(small, int):
            small = large if small == large.degree else Field.of_degree(large.characteristic, small)
        self.large, self.field, degree = large, small, small.degree
        self._powers = [large.one]
        if small.modulus and small is not large:
            root = min((r for r, _ in large.poly(small.modulus).roots()), key=large.digits)
            self._powers = [root**k for k in range(degree)]
        prime = Field(large.characteristic)
        rows = [
            [prime.scalar(c) for c in (*large.digits(power), *(int(j == k) for j in range(degree)))]
            for k, power in enumerate(self._powers)
        ]
        self._readers = {
            k: [int(c) for c in row[large.degree :]] for k, row in echelon(rows).items()
        }

    def embedded(self, value: Scalar) -> Scalar:
        """An element of the subfield as one of the large field."""
        if self.field is self.large:
            return value
        return sum(
            c * power for c, power in zip(self.field.digits(value), self._powers, strict=True)
        )

    def restricted(self, poly: Poly) -> Poly:
        """A polynomial whose coefficients lie in the subfield, as one over it."""
        if self.field is self.large:
            return poly
        return self.field.poly([self.element(c) for c in poly.coeffs()])

    def element(self, value: Scalar) -> Scalar:
        """An element of the large field as one of the subfield; UnluckyError if it is none."""
        if self.field is self.large or not self.large.modulus:
            return value
        digits = self.large.digits(value)
        own = [
            sum(digits[k] * row[j] for k, row in self._readers.items())
            for j in range(self.field.degree)
        ]
        result = self.field.scalar(own if self.field.modulus else own[0])
        if self.embedded(result) != value:
            raise UnluckyError
        return result


def descended(
    points: Divisor, integer_forms: Iterator[tuple[int, ...]], run: Run
) -> tuple[Field, dict[int, Resolution]]:
    """The smallest field that has a separating form, and the resolution of each multiplicity.

    The points must be a set that is defined over F_p.
    """
    fibre, rng = reduce(Fibre.union, points.values()), run.random("descent")
    large, size = fibre.field, len(fibre.coordinates)
    for degree in range(1, large.degree + 1):
        if large.degree % degree:
            continue
        subfield = Subfield(large, degree)
        small = subfield.field
        for _ in range(_TRIES):
            run.check()
            if degree == 1:
                form = tuple(map(small.scalar, next(integer_forms)))
            else:
                form = tuple(small.random(rng) for _ in range(size))
            if fibre.is_separated_by([subfield.embedded(c) for c in form]):
                return small, {m: _over(subfield, points[m], form) for m in sorted(points)}
    raise UnluckyError


def _over(subfield: Subfield, fibre: Fibre, form: tuple[Scalar, ...]) -> Resolution:
    resolution = resolution_of(fibre, [subfield.embedded(c) for c in form])
    assert resolution is not None
    q, *numerators = map(subfield.restricted, (resolution.q, *resolution.numerators))
    return Resolution(form, q, tuple(numerators))


def prime_field_points(fibre: Fibre) -> list[tuple[int, ...]]:
    """The points whose coordinates all lie in F_p, in order."""
    ground = Field(fibre.field.characteristic)
    return sorted(tuple(map(int, point)) for point in points_over(ground, fibre))


def points_over(ground: Field, fibre: Fibre) -> list[tuple[Scalar, ...]]:
    """The points of a fibre whose coordinates lie in the ground field, as elements of it.

    The fibre may be over any field of that characteristic. Its set of points must be defined over
    F_p, so that the embedding of the two fields in a common one does not matter.
    """
    own, degree = fibre.field, math.lcm(fibre.field.degree, ground.degree)
    large = own if degree == own.degree else Field.of_degree(own.characteristic, degree)
    if own.modulus:
        # Frobenius fixes exactly the ground field. Over F_p the roots of q say the same.
        moved = [x.pow_mod(ground.order, fibre.q) - x for x in fibre.coordinates if fibre.degree]
        fibre = fibre.split(moved)[0]
    if not fibre.degree:
        return []
    lifted, subfield = Subfield(large, own), Subfield(large, ground)
    q, *coordinates = (
        poly if large is own else large.poly([lifted.embedded(c) for c in poly.coeffs()])
        for poly in (fibre.q, *fibre.coordinates)
    )
    roots = _roots(q, coordinates, large)
    columns = [_values(x, roots, large) for x in coordinates]
    return [tuple(map(subfield.element, point)) for point in zip(*columns, strict=True)]


def _roots(q: Poly, coordinates: Sequence[Poly], field: Field) -> list[Scalar]:
    """The roots of q in its field, where the points are a set that is defined over F_p."""
    if field.is_word:
        # The roots of an nmod_poly come from a full factorisation, which is several times slower.
        wide = fmpz_mod_poly_ctx(field.characteristic)([int(c) for c in q.coeffs()])
        return [field.scalar(int(root)) for root, _ in wide.roots()]
    linear = next((x for x in coordinates if x.degree() == 1), None)
    if field.modulus and linear is not None:
        # This coordinate's values are the roots of a polynomial over F_p, which is far quicker.
        inverse = field.poly([-linear[0], 1]) * (1 / linear[1])
        prime = Subfield(field, 1)
        values = _roots(prime.restricted(monic(q.compose(inverse))), (), prime.field)
        if len(values) == q.degree():
            return [inverse(field.scalar(int(value))) for value in values]
    return [root for root, _ in q.roots()]


def _values(poly: Poly, nodes: Sequence[Scalar], field: Field) -> list[Scalar]:
    """The values at the nodes, by remainders in a tree where they are many."""
    if min(len(nodes), poly.degree()) <= _FEW_NODES:
        return [poly(node) for node in nodes]
    halves = nodes[: len(nodes) // 2], nodes[len(nodes) // 2 :]
    moduli = (balanced([field.poly([-node, 1]) for node in half], operator.mul) for half in halves)
    pairs = zip(moduli, halves, strict=True)
    return [value for modulus, half in pairs for value in _values(poly % modulus, half, field)]
