"""Resolutions in characteristic p, over the smallest field that has a separating form."""

from collections.abc import Iterator
from functools import reduce

from zerolocus.elimination.algebra.divisor import Divisor
from zerolocus.elimination.algebra.fibre import Fibre, echelon
from zerolocus.elimination.algebra.fields import Field, Poly, Scalar, UnluckyError
from zerolocus.elimination.algebra.resolution import Resolution, resolution_of
from zerolocus.model.run import Run

_TRIES = 60


class Subfield:
    """The field of a given degree, embedded in a larger one."""

    def __init__(self, large: Field, degree: int) -> None:
        self.large = large
        self.field = small = (
            large if degree == large.degree else Field.of_degree(large.characteristic, degree)
        )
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
        if self.field is self.large:
            return value
        return sum(
            c * power for c, power in zip(self.field.digits(value), self._powers, strict=True)
        )

    def restricted(self, poly: Poly) -> Poly:
        """A polynomial whose coefficients lie in the subfield, as one over it."""
        if self.field is self.large:
            return poly
        return self.field.poly([self._restricted(c) for c in poly.coeffs()])

    def _restricted(self, value: Scalar) -> Scalar:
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
    """The points of each multiplicity, which must be a set defined over F_p, for one form."""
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
    field = fibre.field
    values = ([x(root) for x in fibre.coordinates] for root, _ in fibre.q.roots())
    points = ([field.digits(c) for c in point] for point in values)
    return sorted(
        tuple(digits[0] for digits in point)
        for point in points
        if not any(any(digits[1:]) for digits in point)
    )
