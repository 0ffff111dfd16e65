"""A resolution over Q from approximations of all the solutions, which must be simple.

Newton's method gives each point thousands of digits at a cost that does not grow with the number
of points. A product tree then gives q and the numerators as real polynomials, whose common
denominator is found by lattice reduction. Nothing here is certified: the caller substitutes.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from flint import acb, arb, arb_poly, fmpq_poly, fmpz

from zerolocus._digits import add_fractions
from zerolocus.elimination.algebra.quotient import balanced
from zerolocus.elimination.algebra.resolution import Resolution
from zerolocus.elimination.rational.chord import GUARD, Core, exponent
from zerolocus.elimination.rational.digit_recurrence import (
    ExpandedPoint,
    Zeros,
    from_bytes,
    to_bytes,
)
from zerolocus.elimination.rational.reconstruction import MARGIN, Reconstructor, from_the_top
from zerolocus.model.precision import working_precision
from zerolocus.model.program import Program
from zerolocus.model.run import Run

# In bits: the first accuracy of the points, at which a separating form is chosen.
_START = 400
# Up to this many bits the precision doubles, since a look at the denominator costs as much as the
# steps between two looks.
_LONG = 2500
# So many linear forms are tried before the points are taken to be inseparable.
_FORMS = 60
# From so many real products for each one in the program, precision costs more than a wide lattice.
_MANY = 256
# The precision may pass the estimate by this factor before the route is given up.
_PATIENCE = 8


def guesses_from_points(
    program: Program,
    boxes: Sequence[tuple[Sequence[acb], bool]],
    forms: Iterator[tuple[int, ...]],
    estimate: int,
    run: Run,
    core: Core | None = None,
) -> Iterator[Resolution]:
    """Guesses at the resolution of the points, from ever more precision, for the caller to check.

    The boxes hold the real solutions of the square program and one of each conjugate pair, each
    with whether it is real. `estimate` is the expected bits of a coefficient. The forms may be
    shorter than the points, whose other coordinates are then left out. The series ends when
    refinement fails, or the precision is far past the estimate.
    """
    points = [ExpandedPoint(box, is_real) for box, is_real in boxes]
    refined = Zeros(program, points, estimate * 3 // 4, run, core).refine
    if not refined(_START + GUARD):
        return
    form = next((f for f in islice(forms, _FORMS) if _separates(points, f, run)), None)
    if form is None:
        return
    rng = run.random("probe")
    probe = [rng.randint(1, 99) for _ in form]
    largest = max(point.rough.size for point in points) + sum(map(abs, form)).bit_length()
    growth, bits = largest + GUARD + _product_size(points, form), _START
    # Bits for any small factor of the denominator that the probe misses.
    slack = 4 * MARGIN
    while bits - growth <= _PATIENCE * (estimate + 1000) and refined(bits):
        bits = min(point.bits for point in points)
        accuracy = bits - growth
        denominator = accuracy > 0 and _probed_denominator(points, form, probe, accuracy, growth)
        if denominator:
            if not refined(denominator.bit_length() + slack + growth):
                return
            if guess := _rounded(points, form, denominator, slack, growth, run):
                yield guess
            slack = min(4 * slack, max(slack, accuracy))
        bits = 2 * bits if bits < _LONG else bits * 6 // 5


def _leaf(
    point: ExpandedPoint, form: Sequence[int], others: Sequence[Sequence[int]]
) -> list[list[arb]]:
    """The coefficients of the point's real factor of q, and of its numerator for each other
    form.
    """
    u, values = point.value(form), [point.value(other) for other in others]
    if point.is_real:
        return [[-u, arb(1)], *([x] for x in values)]
    re, im = u.real, u.imag
    numerators = ([-2 * (x.real * re + x.imag * im), 2 * x.real] for x in values)
    return [[re * re + im * im, -2 * re, arb(1)], *numerators]


def _added(left: list[arb], right: list[arb]) -> list[arb]:
    """The sum of two fractions, each given as its denominator and its numerator."""
    return [left[0] * right[0], left[1] * right[0] + right[1] * left[0]]


def _probed_denominator(
    points: Sequence[ExpandedPoint],
    form: Sequence[int],
    probe: Sequence[int],
    accuracy: int,
    growth: int,
) -> fmpz | None:
    """The likely common denominator of the resolution, or None if the accuracy is too low.

    It is read from the values of q and of one numerator at three points, which cost far less than
    the polynomials.
    """
    with working_precision(accuracy + growth):
        leaves = [list(map(arb_poly, _leaf(point, form, [probe]))) for point in points]
        pairs = [
            balanced([[p(t) for p in leaf] for leaf in leaves], _added)
            for t in map(arb, (0, 1, -1))
        ]
    # The numerator goes first: q's own denominator may be far shorter.
    values = [_fixed(pair[k], accuracy) for k in (1, 0) for pair in pairs]
    products = sum(1 if point.is_real else 3 for point in points)
    at_once = len(values) if products > _MANY else len(values) // 2
    return Reconstructor(fmpz(2) ** accuracy, at_once, rounded=True).multiplier(values)


def _rounded(
    points: Sequence[ExpandedPoint],
    form: tuple[int, ...],
    known: fmpz,
    slack: int,
    growth: int,
    run: Run,
) -> Resolution | None:
    """The resolution whose denominator is a small multiple of `known`, or None if there is none.

    Its multiple by `known` is computed to `slack` bits after the point, which reveal the missing
    factor.
    """
    degree, bits = sum(point.parts for point in points), known.bit_length() + slack + growth
    # The form's own numerator is T * q' - degree * q, which spares that of one variable.
    spared = max(range(len(form)), key=lambda k: abs(form[k]))
    axes = [[0] * k + [1] for k in range(len(form)) if k != spared]
    terms: list[list[bytes]] = []
    with working_precision(bits):
        for point in points:
            run.check()
            leaf = (_fixed(c, bits) for poly in _leaf(point, form, axes) for c in poly)
            terms.append([to_bytes(c if terms else c * known) for c in leaf])
    total, shift = add_fractions(terms, len(form), bits, run.check)
    shift += slack - bits * len(points)
    values = (_shifted(from_bytes(c), shift) for c in total)
    scaled = [list(islice(values, size)) for size in [degree + 1] + [degree] * len(axes)]
    modulus = fmpz(2) ** slack
    parts = [c % modulus for c in from_the_top(scaled)]
    if (factor := Reconstructor(modulus, rounded=True).multiplier(parts)) is None:
        return None
    q, *numerators = (
        fmpq_poly([(c * factor + modulus // 2) >> slack for c in p], factor * known) for p in scaled
    )
    others = zip((*form[:spared], *form[spared + 1 :]), numerators, strict=True)
    rest = q.derivative().left_shift(1) - degree * q - sum(c * w for c, w in others)
    numerators.insert(spared, rest / form[spared])
    return Resolution(form, q, tuple(numerators))


def _separates(points: Sequence[ExpandedPoint], form: Sequence[int], run: Run) -> bool:
    """Whether the form's values at the points differ within the starting precision."""
    run.check()
    keys = []
    with working_precision(2 * _START):
        slope = arb(2).sqrt()
        for point in points:
            u = acb(point.value(form))
            for sign in (1,) if point.is_real else (1, -1):
                keys.append(_fixed(u.real + sign * slope * u.imag, _START))
    return all(b - a > 1 for a, b in pairwise(sorted(keys)))


def _product_size(points: Sequence[ExpandedPoint], form: Sequence[int]) -> int:
    """The bits of the product of 1 + |u| over the points, which bounds q's coefficients."""
    product = arb(1)
    for point in points:
        product *= (1 + abs(point.value(form))) ** point.parts
    return exponent([product])


def _fixed(value: arb, bits: int) -> fmpz:
    """The midpoint times 2^bits, rounded down."""
    mantissa, power = value.mid().man_exp()
    return _shifted(mantissa, int(power) + bits)


def _shifted(number: fmpz, bits: int) -> fmpz:
    return number << bits if bits >= 0 else number >> -bits
