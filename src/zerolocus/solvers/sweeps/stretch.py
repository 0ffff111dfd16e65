"""One step along a curve: its series in the coordinate that carries them furthest.

The series of a smooth curve does not notice other curves that cross or touch it, so a step goes
straight through those. In another coordinate than the parameter it also goes round a fold, and in
the reciprocal of an unknown it goes through a pole. Both then show as roots of polynomials. This
is the asymptotic numerical method, with a choice of charts.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from flint import arb, arb_poly, arb_series

from zerolocus.solvers.sweeps.series import ORDER

TOLERANCE = 1e-24
"""The relative error of a step. Curves that miss each other by less than its square root, as those
of x^2 = a^2 + 1e-25 do, are taken to cross."""
NOISE = 1e4 * TOLERANCE
"""A relative difference that the errors of a step can explain."""

# So many of the last terms must be within the tolerance, since a series can have gaps.
_LAST_TERMS = 6
# So many unknowns are tried in the place of the parameter: those that change fastest.
_CANDIDATES = 3
# Another chart is used for at most so many times the reach of the first, so that doubles can
# locate the events within it.
_GREATEST_GAIN = 64
# An unknown is at a pole once its reciprocal has shrunk by this factor within one step.
_POLE = 1e-18
# Halving an interval so often locates a point to the tolerance.
_BISECTIONS = 90


@dataclass(frozen=True)
class Stretch:
    """A piece of a curve, as polynomials in s from 0 to 1.

    `advance` is the change of the parameter in the unit of the series, and rises at first. Each of
    `coordinates` is an unknown, or its reciprocal where `inverted` says so.
    """

    advance: arb_poly
    coordinates: list[arb_poly]
    inverted: list[bool]

    def point(self, s: arb) -> list[arb]:
        """The unknowns at s."""
        pairs = zip(self.coordinates, self.inverted, strict=True)
        return [(1 / p(s) if is_inverted else p(s)).mid() for p, is_inverted in pairs]

    def turn(self, noise: arb) -> arb | None:
        """The first s from which the parameter goes back by more than the noise."""
        highest = arb(0)
        for s in (*_critical_points(self.advance), arb(1)):
            if self.advance(s) < self.advance(highest) - noise:
                return highest
            highest = s if self.advance(s) > self.advance(highest) else highest
        return None

    def pole(self) -> arb | None:
        """The first s at which an unknown is infinite."""
        pairs = zip(self.coordinates, self.inverted, strict=True)
        zeros = (_first_zero(p) for p, is_inverted in pairs if is_inverted)
        return min((s for s in zeros if s is not None), default=None)

    def place_of(self, advance: arb, end: arb) -> arb:
        """The s at which the parameter, which rises until `end`, has come so far; or `end`."""
        return _crossing(advance - self.advance, arb(0), end)


def stretches(series: Sequence[arb_series], sizes: Sequence[arb], size: arb) -> Iterator[Stretch]:
    """The step in the parameter itself, to t = 1 at most, and then those in other charts.

    Errors are measured against `sizes` for the unknowns, and against `size` for t.
    """
    t = arb_series([0, 1], prec=ORDER + 1)
    first = _stretch(t, series, sizes, size, 0)
    yield first
    limit = _log(first.advance[1] * _GREATEST_GAIN)
    speeds = [(_log(x[1] / s), k) for k, (x, s) in enumerate(zip(series, sizes, strict=True))]
    for speed, k in sorted(speeds, reverse=True)[:_CANDIDATES]:
        if speed > math.log(TOLERANCE):
            for chart in (
                series[k],
                *([series[k].inv()] if _is_large(series[k], sizes[k]) else []),
            ):
                scaled = [arb(0), *((c / chart[1]).mid() for c in chart.coeffs()[1:])]
                advance = arb_series(scaled, prec=ORDER + 1).reversion()
                yield _stretch(advance, [x(advance) for x in series], sizes, size, limit)


def _stretch(
    advance: arb_series, series: Sequence[arb_series], sizes: Sequence[arb], size: arb, limit: float
) -> Stretch:
    """The longest step, up to exp(limit), over which these series keep the tolerance."""
    # The parameter's error must also be small beside its own change, or a turn could be noise.
    reach, chosen = min(limit, _reach(advance, size), _reach(advance, arb(1), 1)), []
    for x, own_size in zip(series, sizes, strict=True):
        options = [(_reach(x, own_size), False, x)]
        if options[0][0] < reach and _is_large(x, own_size):
            inverse = x.inv()
            options.append((_reach(inverse, inverse[0]), True, inverse))
        chosen.append(max(options, key=lambda option: option[0]))
        reach = min(reach, chosen[-1][0])
    powers = [(arb(reach) * k).exp().mid() for k in range(ORDER + 1)]

    def scaled(x: arb_series) -> arb_poly:
        return arb_poly([(c.mid() * h).mid() for c, h in zip(x.coeffs(), powers, strict=False)])

    return Stretch(scaled(advance), [scaled(c[2]) for c in chosen], [c[1] for c in chosen])


def _is_large(series: arb_series, size: arb) -> bool:
    """Whether an unknown is above its floor. The reciprocal of a rounded zero means nothing."""
    return bool(2 * abs(series[0]) > size)


def _reach(series: arb_series, size: arb, degree: int = 0) -> float:
    """The logarithm of the step h at which the last terms are TOLERANCE * size * h^degree."""
    allowed = _log(size) + math.log(TOLERANCE)
    last = range(ORDER + 1 - _LAST_TERMS, ORDER + 1)
    return min((allowed - _log(series[k])) / (k - degree) for k in last)


def _log(number: arb) -> float:
    """The logarithm of the midpoint's modulus, at any exponent."""
    mantissa, exponent = number.mid().man_exp()
    return math.log(abs(int(mantissa))) + int(exponent) * math.log(2) if mantissa else -math.inf


def _critical_points(polynomial: arb_poly) -> list[arb]:
    """In order, the zeros of the derivative between 0 and 1, and perhaps some other points."""
    slope = polynomial.derivative()
    largest = max(map(abs, slope.coeffs()), default=arb(0))
    if not largest > 0:
        return []
    doubles = np.array([float(c / largest) for c in slope.coeffs()])
    if abs(doubles[0]) > abs(doubles[1:]).sum():
        return []
    # Doubles scatter a multiple root, and terms below their precision would overflow.
    roots = np.roots(np.where(abs(doubles) > 1e-18, doubles, 0)[::-1])
    near = roots.real[(abs(roots.imag) < 0.1) & (abs(roots.real - 0.5) < 0.6)]
    places = [s for guess in set(near.tolist()) for s in (arb(guess), _polished(slope, guess))]
    return sorted(s for s in places if 0 < s < 1)


def _polished(polynomial: arb_poly, guess: float) -> arb:
    """A root near the guess by Schroeder's iteration, which is quick at any multiplicity."""
    first = polynomial.derivative()
    second, s = first.derivative(), arb(guess)
    for _ in range(3):
        value, slope = polynomial(s), first(s)
        moved = s - value * slope / (slope * slope - value * second(s))
        if not abs(polynomial(moved.mid())) < abs(value):
            break
        s = moved.mid()
    return s


def _first_zero(polynomial: arb_poly) -> arb | None:
    """The first s up to 1 at which the polynomial changes its sign, or touches zero."""
    relative = polynomial * (1 / polynomial[0])
    for before, s in pairwise((arb(0), *_critical_points(polynomial), arb(1))):
        if relative(s) < _POLE:
            return _crossing(relative, before, s)
    return None


def _crossing(polynomial: arb_poly, low: arb, high: arb) -> arb:
    """Where a polynomial that is positive at `low` stops being so; `high` if it does not."""
    for _ in range(_BISECTIONS):
        middle = ((low + high) / 2).mid()
        low, high = (middle, high) if polynomial(middle) > 0 else (low, middle)
    return high
