"""The value of a Chow form at given hyperplanes, without expanding it.

Write C for the Chow form of V, and y for the forms that cut out its fibre. The norm of a function
u on that fibre is C(u, y) / C(1, y), and C(u, ...) is a Chow form of the intersection of V with u.
So the hyperplanes cut V one after another, and each cut contributes a ratio of two norms. The form
is that of Elliott and Schost, "Primes of bad reduction for systems of polynomial equations",
section 3.
"""

from collections.abc import Sequence
from itertools import product
from math import exp, prod
from random import Random

from flint import fmpq

from zerolocus.elimination.algebra.equations import EquationBuilder
from zerolocus.elimination.algebra.fibre import Vector
from zerolocus.elimination.algebra.fields import Field, Scalar, UnluckyError, retried
from zerolocus.elimination.algebra.fourier_series import transform_primes
from zerolocus.elimination.kronecker.cut_by_interpolation import Interpolation
from zerolocus.elimination.kronecker.cut_by_series import SeriesCutter
from zerolocus.elimination.varieties.ground import over_ground_field
from zerolocus.elimination.varieties.patch import Patch, value_of
from zerolocus.elimination.varieties.variety import Variety
from zerolocus.model.budget import Budget
from zerolocus.model.builder import Value
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import ONE, ZERO
from zerolocus.model.run import Run

Hyperplanes = Sequence[Sequence[fmpq]]

# Sets of hyperplanes that are tried for the scale. Only a tiny field has them all meet on V.
_REFERENCE_DRAWS = 200
# A value is taken for zero when chance would explain the failed draws less often than this.
_DOUBT = 2.0**-30
# After so many failed draws, the value is interpolated instead.
_MOST_DRAWS = 60


def chow_value(variety: Variety, hyperplanes: Hyperplanes, run: Run) -> fmpq:
    """The value of the Chow form that is 1 at the first reference hyperplanes that miss V."""

    def image(prime: int, run: Run) -> dict[None, int]:
        patches, budget, rng = variety.patches(prime, run), Budget(run), run.random("values")
        field = patches[0].fibre.field

        def value(rows: Hyperplanes) -> Scalar:
            forms = [[field.constant(c) for c in row] for row in rows]
            return prod(_value(patch, forms, budget, rng) for patch in patches)

        if (given := value(hyperplanes)) == 0:
            return {None: 0}
        for draw in range(_REFERENCE_DRAWS):
            if (unit := value(_reference(len(hyperplanes), len(hyperplanes[0]), draw))) != 0:
                ratio, *outside = field.digits(given / unit)
                if any(outside):
                    raise UnluckyError
                return {None: ratio}
        raise RefusalError("the field is too small to fix the scale of this Chow form")

    numbers = [c for row in hyperplanes for c in row]
    return over_ground_field(variety.system, image, run, numbers).get(None, ZERO)


def _reference(rows: int, width: int, draw: int) -> Hyperplanes:
    """The forms 1, x_1, x_2, ... at first, then fixed random ones."""
    if not draw:
        return [[ONE * (j == k) for j in range(width)] for k in range(rows)]
    rng = Random(draw)
    return [[fmpq(rng.randint(-draw, draw)) for _ in range(width)] for _ in range(rows)]


def _value(patch: Patch, forms: Sequence[Vector], budget: Budget, rng: Random) -> Scalar:
    """C(forms) / C(1, y), up to a sign that depends only on the degree and the dimension."""
    field, degree = patch.fibre.field, patch.fibre.degree
    failure, doubt = 1 - exp(-len(forms) * (degree + 2) ** 2 / field.order), 1.0
    for _ in range(_MOST_DRAWS):
        try:
            return _generic_value(patch, _mixed(forms, field, rng), budget, rng)
        except UnluckyError:
            doubt *= failure
        if doubt < _DOUBT:
            break
    # Forms without a common zero on the closure of V map it onto a projective space. Their generic
    # combinations cut transversally unless that map is inseparable, which takes a degree of p.
    if field.characteristic > degree and doubt < _DOUBT:
        return field.zero
    return retried(lambda _: _interpolated_value(patch, forms, budget, rng))


def _mixed(forms: Sequence[Vector], field: Field, rng: Random) -> list[Vector]:
    """Random row operations of determinant 1, which keep the value."""
    rows = list(forms)
    pairs = [(i, j) for i, j in product(range(len(rows)), repeat=2) if i != j]
    for i, j in pairs * 2:
        c = field.random(rng)
        rows[i] = [a + c * b for a, b in zip(rows[i], rows[j], strict=True)]
    return rows


def _generic_value(patch: Patch, forms: Sequence[Vector], budget: Budget, rng: Random) -> Scalar:
    """UnluckyError unless each form but the last cuts transversally, and not at infinity."""
    fibre, field = patch.fibre, patch.fibre.field
    maker = EquationBuilder(field, len(fibre.coordinates))
    rows, total = maker.load(patch.equations.program), field.one
    for form in forms[:-1]:
        norm = fibre.algebra.norm(value_of(form, (fibre.algebra, fibre.coordinates)))
        if norm == 0:
            raise UnluckyError
        terms = map(
            maker.builder.multiply, map(maker.constant, form), [Value(ONE), *maker.variables]
        )
        lifting, rows = maker.equations(rows), [*rows, maker.builder.add(terms)]
        if transform_primes(field) and field.characteristic > fibre.degree + 2:
            divisor = SeriesCutter(lifting, fibre, budget).cut(maker.equations(rows[-1:]))
        else:
            divisor = Interpolation(lifting, fibre, budget, rng).cut(maker.equations(rows[-1:]))
        if 1 not in divisor or divisor[1].degree != fibre.degree:
            raise UnluckyError
        fibre = divisor[1]
        total *= norm / fibre.q[0]
    return total * fibre.algebra.norm(value_of(forms[-1], (fibre.algebra, fibre.coordinates)))


def _interpolated_value(
    patch: Patch, forms: Sequence[Vector], budget: Budget, rng: Random
) -> Scalar:
    """From the values on a random line through the forms, by Lagrange's formula."""
    field = patch.fibre.field
    slopes = [[field.random(rng) for _ in form] for form in forms]
    nodes = [field.random(rng) for _ in range(len(forms) * patch.fibre.degree + 1)]
    total = field.zero
    for k, s in enumerate(nodes):
        others = nodes[:k] + nodes[k + 1 :]
        if s in others:
            raise UnluckyError
        moved = [
            [a + s * b for a, b in zip(form, slope, strict=True)]
            for form, slope in zip(forms, slopes, strict=True)
        ]
        total += _generic_value(patch, moved, budget, rng) * prod(t / (t - s) for t in others)
    return total
