"""A resolution over Q from approximations of all the solutions, which must be simple.

Newton's method gives each point thousands of digits at a cost that does not grow with the number
of points. A product tree then gives q and the numerators as real polynomials, whose common
denominator is found by lattice reduction. Nothing here is certified: the caller substitutes.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from flint import acb, acb_mat, arb, arb_mat, arb_poly, ctx, fmpq_poly, fmpz

from zerolocus.elimination.quotient import balanced
from zerolocus.elimination.reconstruction import MARGIN, common_denominator, from_the_top
from zerolocus.elimination.resolution import Resolution
from zerolocus.model.builder import select_outputs, with_jacobian
from zerolocus.model.numbers import Number, rational
from zerolocus.model.program import Program
from zerolocus.model.rings import Ring
from zerolocus.model.run import Run

# Bits allowed for the condition of a point, and for rounding.
_GUARD = 96
_START = 512
_STEPS = 40
_LEADING = 3


class _Balls(Ring[Any]):
    """Real or complex balls, with short coefficients kept short."""

    def __init__(self, kind: type[arb] | type[acb]) -> None:
        super().__init__(lambda number: kind(rational(number)))

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[Any]
    ) -> Any:
        total = self.constant(offset)
        for c, element in zip(map(rational, coefficients), elements, strict=True):
            total += element if c == 1 else element * c.p if c.q == 1 else element * c.p / c.q
        return total


class _Point:
    """A real solution, or a complex one that stands for its conjugate too."""

    def __init__(self, box: Sequence[acb], is_real: bool) -> None:
        self.is_real = is_real
        self.coordinates: list[Any] = [x.real.mid() if is_real else x.mid() for x in box]
        self._bits = _GUARD

    def refine(self, program: Program, derivatives: Program, bits: int) -> bool:
        """Newton's method, until the absolute error is near 2^-bits. False if it fails."""
        ring, size = _Balls(arb if self.is_real else acb), len(program)
        matrix: Any = arb_mat if self.is_real else acb_mat
        for _ in range(_STEPS):
            if self._bits >= bits:
                return True
            goal, guard = min(2 * self._bits, bits), _GUARD + 2 * _size(self.coordinates)
            with ctx.workprec(goal + guard):
                values = program.evaluate(ring, self.coordinates)
            with ctx.workprec(goal - self._bits + 2 * guard):
                entries = derivatives.evaluate(ring, [+x for x in self.coordinates])
                jacobian, column = (
                    matrix(size, size, entries),
                    matrix(size, 1, [+v for v in values]),
                )
                steps = jacobian.solve(column, nonstop=True, algorithm="approx").mid().entries()
            if not all(step.is_finite() for step in steps):
                return False
            with ctx.workprec(goal + guard):
                self.coordinates = [
                    (x - d).mid() for x, d in zip(self.coordinates, steps, strict=True)
                ]
            # The step measures the error that there was, and squares it.
            error = max(_exponent(step) for step in steps)
            self._bits = max(min(goal, -2 * error - _GUARD // 3), _GUARD)
        return False

    def value(self, form: Sequence[int]) -> Any:
        return sum(c * x for c, x in zip(form, self.coordinates, strict=False))

    def leaf(self, form: Sequence[int], weights: Sequence[Sequence[int]]) -> list[arb_poly]:
        """Reversed, its factor of q and the numerators of some linear forms."""
        u, values = self.value(form), [self.value(weight) for weight in weights]
        if self.is_real:
            return [arb_poly([1, -u]), *(arb_poly([x]) for x in values)]
        re, im = u.real, u.imag
        numerators = (arb_poly([2 * x.real, -2 * (x.real * re + x.imag * im)]) for x in values)
        return [arb_poly([1, -2 * re, re * re + im * im]), *numerators]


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
    points, both = [_Point(box, is_real) for box, is_real in boxes], with_jacobian(program)
    derivatives = select_outputs(both, range(len(program), len(both)))

    def refined(bits: int) -> bool:
        for done, point in enumerate(points):
            run.progress(f"refining to {bits} bits", done, len(points))
            if not point.refine(program, derivatives, bits):
                return False
        return True

    if not refined(_START):
        return
    form = next(form for form in forms if _separates(points, form, run))
    axes = [[int(j == k) for j in range(len(form))] for k in range(len(form))]
    rng = run.random("probes")
    probes = [[rng.randint(1, 99) for _ in form] for _ in range(2)]
    largest = max(_size(point.coordinates) for point in points) + sum(map(abs, form)).bit_length()
    growth = largest + _GUARD + _product_size(points, form)
    bits = _START
    while bits <= limit and refined(bits):
        # The leading coefficients cost little and show most of the denominator.
        accuracy = bits - min(growth, _LEADING * (largest + 32))
        leading = _scaled_tree(points, form, probes, bits, accuracy, run, _LEADING)
        denominator = common_denominator(from_the_top(leading), fmpz(2) ** max(accuracy, 0))
        if denominator is not None:
            accuracy = denominator.bit_length() * 33 // 32 + 4 * MARGIN + bits // 16
            bits = max(bits, accuracy + growth)
            if not refined(accuracy + growth):
                return
            whole = _scaled_tree(points, form, axes, accuracy + growth, accuracy, run)
            denominator = common_denominator(from_the_top(whole), fmpz(2) ** accuracy, denominator)
            if denominator is not None:
                half = fmpz(2) ** (accuracy - 1)
                q, *numerators = (
                    fmpq_poly([(c * denominator + half) >> accuracy for c in p], denominator)
                    for p in whole
                )
                yield Resolution(form, q, tuple(numerators))
        bits = 2 * bits - _GUARD if bits < 4096 else 3 * bits // 2


def _scaled_tree(
    points: Sequence[_Point],
    form: Sequence[int],
    weights: Sequence[Sequence[int]],
    bits: int,
    accuracy: int,
    run: Run,
    length: int | None = None,
) -> list[list[fmpz]]:
    """The coefficients of q and the numerators, or the leading ones, times 2^accuracy."""
    degree = sum(2 - point.is_real for point in points)
    kept = length or degree + 1

    def join(left: list[arb_poly], right: list[arb_poly]) -> list[arb_poly]:
        run.check()
        sums = (v * right[0] + w * left[0] for v, w in zip(left[1:], right[1:], strict=True))
        return [p.truncate(kept) for p in (left[0] * right[0], *sums)]

    with ctx.workprec(bits + _GUARD):
        q, *numerators = balanced([point.leaf(form, weights) for point in points], join)
    sizes = [min(kept, degree + 1)] + [min(kept, degree)] * len(numerators)
    return [
        [_fixed(p[k], accuracy) for k in reversed(range(size))]
        for p, size in zip((q, *numerators), sizes, strict=True)
    ]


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
