"""A resolution over Q from approximations of all the solutions, which must be simple.

Newton's method gives each point thousands of digits at a cost that does not grow with the number
of points. A product tree then gives q and the numerators as real polynomials, whose common
denominator is found by lattice reduction. Nothing here is certified: the caller substitutes.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import Any

from flint import acb, acb_mat, arb, arb_mat, arb_poly, ctx, fmpq_poly, fmpz

from zerolocus.elimination.quotient import balanced
from zerolocus.elimination.reconstruction import MARGIN, Residues, from_the_top
from zerolocus.elimination.resolution import Resolution
from zerolocus.model.builder import select_outputs, with_jacobian
from zerolocus.model.numbers import Number, rational
from zerolocus.model.program import Program
from zerolocus.model.rings import Ring
from zerolocus.model.run import Run

# Bits allowed for the condition of a point, and for rounding.
_GUARD = 96
_START = 540
# Up to this precision a step's cost is mostly the interpreter's, so each doubles the precision.
_LONG = 6000
_STEPS = 40
_FORMS = 60


class _Balls(Ring[Any]):
    """Real or complex balls. Coefficients become integers once, which keeps products short."""

    def __init__(self, kind: type[arb] | type[acb]) -> None:
        super().__init__(lambda number: kind(rational(number)))
        self._kind = kind
        self._cleared: dict[tuple[int, int], tuple[Any, list[Any], fmpz]] = {}

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[Any]
    ) -> Any:
        key = id(offset), id(coefficients)  # The programs outlive the ring.
        if key not in self._cleared:
            numbers = [rational(c) for c in (offset, *coefficients)]
            common = fmpz(math.lcm(*(int(c.q) for c in numbers)))
            integers = [(c * common).p for c in numbers]
            with ctx.workprec(max(c.bit_length() for c in integers) + 2):
                first, *rest = map(self._kind, integers)
            self._cleared[key] = first, rest, common
        start, weights, common = self._cleared[key]
        total = sum(map(operator.mul, weights, elements), start)
        return total if common == 1 else total / common


class _Newton:
    def __init__(self, program: Program) -> None:
        both = with_jacobian(program)
        self._program = program
        self._derivatives = select_outputs(both, range(len(program), len(both)))
        self._rings = {True: _Balls(arb), False: _Balls(acb)}

    def refine(self, point: _Point, bits: int) -> bool:
        """Until the absolute error is near 2^-bits. False if that fails."""
        ring, size = self._rings[point.is_real], len(self._program)
        matrix: Any = arb_mat if point.is_real else acb_mat
        for _ in range(_STEPS):
            if point.bits >= bits:
                return True
            x = point.coordinates
            goal, guard = min(2 * point.bits, bits), _GUARD + 2 * _size(x)
            with ctx.workprec(goal + guard):
                values = self._program.evaluate(ring, x)
            with ctx.workprec(goal - point.bits + 2 * guard):
                entries = self._derivatives.evaluate(ring, [+c for c in x])
                column = matrix(size, 1, [+value for value in values])
                solved = matrix(size, size, entries).solve(column, nonstop=True, algorithm="approx")
            steps = solved.mid().entries()
            if not all(step.is_finite() for step in steps):
                return False
            with ctx.workprec(goal + guard):
                point.coordinates = [(c - d).mid() for c, d in zip(x, steps, strict=True)]
            # The step measures the error that there was, and squares it.
            error = max(map(_exponent, steps))
            point.bits = max(min(goal, -2 * error - _GUARD // 3), _GUARD)
        return False


class _Point:
    """A real solution, or a complex one that stands for its conjugate too."""

    def __init__(self, box: Sequence[acb], is_real: bool) -> None:
        self.is_real = is_real
        self.coordinates: list[Any] = [x.real.mid() if is_real else x.mid() for x in box]
        self.bits = _GUARD

    def value(self, form: Sequence[int]) -> Any:
        return sum(c * x for c, x in zip(form, self.coordinates, strict=False))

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
    limit: int,
    run: Run,
) -> Iterator[Resolution]:
    """Resolutions to check, from ever more precision, up to `limit` bits.

    The boxes hold the real solutions of the square program, and one of each conjugate pair. The
    forms may be shorter than the points, whose other coordinates are then left out.
    """
    points, newton = [_Point(box, is_real) for box, is_real in boxes], _Newton(program)

    def refined(bits: int) -> bool:
        for done, point in enumerate(points):
            run.progress(f"refining to {bits} bits", done, len(points))
            if not newton.refine(point, bits):
                return False
        return True

    if not refined(_START):
        return
    form = next((f for f in islice(forms, _FORMS) if _separates(points, f, run)), None)
    if form is None:
        return
    rng = run.random("probe")
    probe = [rng.randint(1, 99) for _ in form]
    largest = max(_size(point.coordinates) for point in points) + sum(map(abs, form)).bit_length()
    growth, bits = largest + _GUARD + _product_size(points, form), _START
    while (accuracy := bits - growth) <= limit and refined(bits):
        denominator = accuracy > 0 and _probed_denominator(points, form, probe, accuracy, growth)
        if denominator:
            enough = denominator.bit_length() + 4 * MARGIN + accuracy // 16
            if not refined(enough + growth):
                return
            if guess := _rounded(points, form, denominator, enough, growth, run):
                yield guess
        bits = 2 * bits - _GUARD // 2 if bits < _LONG else bits * 7 // 5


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
        values = [
            _fixed(value, accuracy)
            for t in (0, 1, -1)
            for value in balanced([[p(arb(t)) for p in leaf] for leaf in leaves], _joined)
        ]
    return Residues(fmpz(2) ** accuracy, rounded=True).multiplier(values)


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
    axes = [[int(j == k) for j in range(len(form))] for k in range(len(form))]
    with ctx.workprec(accuracy + growth):
        polys = balanced([point.leaf(form, axes) for point in points], join)
    scaled = [
        [_fixed(p[k], accuracy) * known for k in range(size)]
        for p, size in zip(polys, [degree + 1] + [degree] * len(form), strict=True)
    ]
    factor = Residues(fmpz(2) ** accuracy, rounded=True).multiplier(from_the_top(scaled), known)
    if factor is None:
        return None
    half = fmpz(2) ** (accuracy - 1)
    q, *numerators = (
        fmpq_poly([(c * factor + half) >> accuracy for c in p], factor * known) for p in scaled
    )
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
                keys.append(_fixed(u.real + sign * slope * u.imag, _START - _GUARD))
    return all(b - a > 1 for a, b in pairwise(sorted(keys)))


def _product_size(points: Sequence[_Point], form: Sequence[int]) -> int:
    """The bits of the product of 1 + |u| over the points, which bounds q's coefficients."""
    product = arb(1)
    for point in points:
        product *= (1 + abs(point.value(form))) ** (2 - point.is_real)
    return _exponent(product)


def _fixed(value: arb, bits: int) -> fmpz:
    mantissa, exponent = value.mid().man_exp()
    shift = int(exponent) + bits
    return mantissa << shift if shift >= 0 else mantissa >> -shift


def _exponent(value: arb | acb) -> int:
    """About the binary logarithm of the modulus."""
    mantissa, exponent = value.abs_upper().man_exp()
    return int(mantissa.bit_length() + exponent) if mantissa else -(2**40)


def _size(values: Sequence[arb | acb]) -> int:
    return max(0, *map(_exponent, values))
