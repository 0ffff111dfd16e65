"""A resolution over Q from approximations of all the solutions, which must be simple.

Newton's method gives each point thousands of digits at a cost that does not grow with the number
of points. A product tree then gives q and the numerators as real polynomials, whose common
denominator is found by lattice reduction. Nothing here is certified: the caller substitutes.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import Any

from flint import acb, arb, arb_poly, ctx, fmpq_poly, fmpz

from zerolocus.elimination.expansion import Zeros
from zerolocus.elimination.quotient import balanced
from zerolocus.elimination.reconstruction import MARGIN, Residues, from_the_top
from zerolocus.elimination.refinement import GUARD, Point, exponent
from zerolocus.elimination.resolution import Resolution
from zerolocus.model.program import Program
from zerolocus.model.run import Run

_START = 400
# Up to this precision a look at the denominator costs as much as the steps between two looks.
_LONG = 2500
_FORMS = 60
# From so many real products for each one in the program, precision costs more than a wide lattice.
_MANY = 256
# The precision may pass the estimate by this factor before the route is given up.
_PATIENCE = 8


class _Point(Point):
    def value(self, form: Sequence[int]) -> Any:
        return sum(c * x for c, x in zip(form, self.coordinates, strict=False) if c)

    def leaf(self, form: Sequence[int], weights: Sequence[Sequence[int]]) -> list[arb_poly]:
        """Its factor of q and the numerators of some linear forms."""
        u, values = self.value(form), [self.value(weight) for weight in weights]
        if self.is_real:
            return [arb_poly([-u, 1]), *(arb_poly([x]) for x in values)]
        re, im = u.real, u.imag
        numerators = (arb_poly([-2 * (x.real * re + x.imag * im), 2 * x.real]) for x in values)
        return [arb_poly([re * re + im * im, -2 * re, 1]), *numerators]


def guesses_from_points(
    program: Program,
    boxes: Sequence[tuple[Sequence[acb], bool]],
    forms: Iterator[tuple[int, ...]],
    estimate: int,
    run: Run,
) -> Iterator[Resolution]:
    """Resolutions to check, from ever more precision, given an estimate of their bits.

    The boxes hold the real solutions of the square program, and one of each conjugate pair. The
    forms may be shorter than the points, whose other coordinates are then left out.
    """
    points = [_Point(box, is_real) for box, is_real in boxes]
    refined = Zeros(program, points, estimate * 3 // 4, run).refine
    if not refined(_START + GUARD):
        return
    form = next((f for f in islice(forms, _FORMS) if _separates(points, f, run)), None)
    if form is None:
        return
    rng = run.random("probe")
    probe = [rng.randint(1, 99) for _ in form]
    largest = max(point.size for point in points) + sum(map(abs, form)).bit_length()
    growth, bits = largest + GUARD + _product_size(points, form), _START
    # Bits for any small factor of the denominator that the probe misses.
    slack = 4 * MARGIN
    while bits - growth <= _PATIENCE * (estimate + 1000) and refined(bits):
        bits = min(point.bits for point in points)
        accuracy = bits - growth
        denominator = accuracy > 0 and _probed_denominator(points, form, probe, accuracy, growth)
        if denominator:
            enough, slack = denominator.bit_length() + slack, min(4 * slack, accuracy)
            if not refined(enough + growth):
                return
            if guess := _rounded(points, form, denominator, enough, growth, run):
                yield guess
        bits = 2 * bits if bits < _LONG else bits * 9 // 8


def _joined(left: Sequence[Any], right: Sequence[Any]) -> list[Any]:
    """The sum of two lists of fractions, each list led by its denominator."""
    sums = (v * right[0] + w * left[0] for v, w in zip(left[1:], right[1:], strict=True))
    return [left[0] * right[0], *sums]


def _probed_denominator(
    points: Sequence[_Point], form: Sequence[int], probe: Sequence[int], accuracy: int, growth: int
) -> fmpz | None:
    """The values of q and of one numerator at three points cost little and show the denominator."""
    with ctx.workprec(accuracy + growth):
        leaves = [point.leaf(form, [probe]) for point in points]
        pairs = [
            balanced([[p(arb(t)) for p in leaf] for leaf in leaves], _joined) for t in (0, 1, -1)
        ]
    # The numerator goes first: q's own denominator may be far shorter.
    values = [_fixed(pair[k], accuracy) for k in (1, 0) for pair in pairs]
    products = sum(1 if point.is_real else 3 for point in points)
    at_once = len(values) if products > _MANY else len(values) // 2
    return Residues(fmpz(2) ** accuracy, at_once, rounded=True).multiplier(values)


def _rounded(
    points: Sequence[_Point],
    form: tuple[int, ...],
    known: fmpz,
    accuracy: int,
    growth: int,
    run: Run,
) -> Resolution | None:
    def join(left: list[arb_poly], right: list[arb_poly]) -> list[arb_poly]:
        run.check()
        return _joined(left, right)

    degree = sum(2 - point.is_real for point in points)
    # The form's own numerator is T * q' - degree * q, which spares that of one variable.
    spared = max(range(len(form)), key=lambda k: abs(form[k]))
    axes = [[int(j == k) for j in range(len(form))] for k in range(len(form)) if k != spared]
    with ctx.workprec(accuracy + growth):
        polys = balanced([point.leaf(form, axes) for point in points], join)
    scaled = [
        [_fixed(p[k], accuracy) * known for k in range(size)]
        for p, size in zip(polys, [degree + 1] + [degree] * len(axes), strict=True)
    ]
    factor = Residues(fmpz(2) ** accuracy, rounded=True).multiplier(from_the_top(scaled), known)
    if factor is None:
        return None
    half = fmpz(2) ** (accuracy - 1)
    q, *numerators = (
        fmpq_poly([(c * factor + half) >> accuracy for c in p], factor * known) for p in scaled
    )
    others = zip((*form[:spared], *form[spared + 1 :]), numerators, strict=True)
    rest = q.derivative().left_shift(1) - degree * q - sum(c * w for c, w in others)
    numerators.insert(spared, rest / form[spared])
    return Resolution(form, q, tuple(numerators))


def _separates(points: Sequence[_Point], form: Sequence[int], run: Run) -> bool:
    """Values that agree to most of the starting precision are taken to be equal."""
    run.check()
    keys = []
    with ctx.workprec(2 * _START):
        slope = arb(2).sqrt()
        for point in points:
            u = acb(point.value(form))
            for sign in (1,) if point.is_real else (1, -1):
                keys.append(_fixed(u.real + sign * slope * u.imag, _START))
    return all(b - a > 1 for a, b in pairwise(sorted(keys)))


def _product_size(points: Sequence[_Point], form: Sequence[int]) -> int:
    """The bits of the product of 1 + |u| over the points, which bounds q's coefficients."""
    product = arb(1)
    for point in points:
        product *= (1 + abs(point.value(form))) ** (2 - point.is_real)
    return exponent([product])


def _fixed(value: arb, bits: int) -> fmpz:
    mantissa, power = value.mid().man_exp()
    shift = int(power) + bits
    return mantissa << shift if shift >= 0 else mantissa >> -shift
