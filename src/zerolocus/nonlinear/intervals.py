"""Interval arithmetic on arrays of doubles, rounded outwards.

Ends may be infinite. The image of an interval covers the points at which the function is defined;
whether there are any is for the caller to find out. All bounds rest on IEEE 754 alone.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerolocus.nonlinear.elementary import ERROR, EXP_REACH, FUNCTIONS
from zerolocus.nonlinear.graph import HALF

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

# Twice the unit roundoff, so that it also covers the rounding of the error bound itself.
EPSILON = 2.0**-52
# Added to every bound, for underflow. It is far above the subnormal numbers, which are slow.
TINY = 2.0**-500
# A bound that overflows towards its interval is put back here.
_HUGE = 2.0**900


class Intervals(NamedTuple):
    """Arrays of lower and upper ends, of one shape."""

    low: Floats
    high: Floats

    def part(self, index: Any) -> "Intervals":
        """The intervals that a NumPy index selects."""
        return Intervals(self.low[index], self.high[index])

    def reshaped(self, *shape: int) -> "Intervals":
        return Intervals(self.low.reshape(shape), self.high.reshape(shape))

    @property
    def largest(self) -> Floats:
        """The largest absolute value in each interval."""
        return np.maximum(-self.low, self.high)

    @property
    def smallest(self) -> Floats:
        """The smallest absolute value in each interval."""
        return np.maximum(np.maximum(self.low, -self.high), 0)

    @np.errstate(all="ignore")
    def centred(self) -> tuple[Floats, Floats]:
        """Midpoints and radii; 0 and infinity for an unbounded interval."""
        middle = (self.low + self.high) / 2
        middle = np.where(np.isfinite(middle), middle, 0)
        return middle, np.maximum(self.high - middle, middle - self.low) * (1 + 2 * EPSILON)


def side_by_side(*columns: Intervals) -> Intervals:
    """The intervals joined along their last axis."""
    return Intervals(*(np.concatenate(ends, axis=-1) for ends in zip(*columns, strict=True)))


def outwards(low: Floats, high: Floats, error: float = 2 * EPSILON) -> Intervals:
    """Computed ends, widened by their relative error. NaN becomes infinite."""
    low, high = np.minimum(low, _HUGE), np.maximum(high, -_HUGE)
    low = np.fmax(low - (np.abs(low) * error + TINY), -np.inf)
    return Intervals(low, np.fmin(high + (np.abs(high) * error + TINY), np.inf))


def image(kind: str, exponent: Any, x: Intervals, y: Intervals | None = None) -> Intervals:
    """Bounds on a product, a power or an `Elementary` function."""
    if y is not None:
        # Zero times infinity is NaN, which fmin and fmax pass over.
        a, b, c, d = x.low * y.low, x.low * y.high, x.high * y.low, x.high * y.high
        low, high = np.fmin(np.fmin(a, b), np.fmin(c, d)), np.fmax(np.fmax(a, b), np.fmax(c, d))
        return outwards(low, high)
    match kind:
        case "power":
            return _power(x, exponent)
        case "reciprocal":
            return _reciprocal(x)
        case "root":
            return _root(_nonnegative(x), exponent)
        case "abs":
            return Intervals(x.smallest, x.largest)
        case "sign":
            return Intervals(np.where(x.low > 0, 1.0, -1.0), np.where(x.high < 0, -1.0, 1.0))
        case "jump":
            bound = np.where(x.smallest > 0, 0, np.inf)
            return Intervals(-bound, bound)
        case "pi":
            return outwards(np.full_like(x.low, np.pi), np.full_like(x.low, np.pi))
        case "sin" | "cos":
            return _wave(x, kind)
        case "log":
            x = _nonnegative(x)
        case "asin":
            x = Intervals(*np.clip(x, -1, 1))
    low, high = FUNCTIONS[kind](np.array(x))
    if kind == "exp":
        low = np.where(x.low < -EXP_REACH, 0, low)
        high = np.where(x.high > EXP_REACH, np.inf, high)
        error = ERROR * (1 + np.minimum(x.largest, EXP_REACH))
        return _nonnegative(outwards(low * (1 - error), high * (1 + error)))
    return outwards(low - ERROR, high + ERROR, ERROR)


def _nonnegative(x: Intervals) -> Intervals:
    return Intervals(np.maximum(x.low, 0), np.maximum(x.high, 0))


def _power(x: Intervals, exponent: int) -> Intervals:
    if exponent.bit_length() > 30:
        return Intervals(np.full_like(x.low, -np.inf), np.full_like(x.low, np.inf))
    is_even = exponent % 2 == 0
    ends = base = np.array([x.smallest, x.largest] if is_even else x)
    for bit in f"{exponent:b}"[1:]:
        ends = ends * ends * base if bit == "1" else ends * ends
    bounds = outwards(ends[0], ends[1], (exponent + 1) * EPSILON)
    return _nonnegative(bounds) if is_even else bounds


def _reciprocal(x: Intervals) -> Intervals:
    is_positive, is_negative = x.low >= 0, x.high <= 0
    low = np.where((is_positive & ~is_negative) | (x.high < 0), 1 / x.high, -np.inf)
    high = np.where((is_negative & ~is_positive) | (x.low > 0), 1 / x.low, np.inf)
    return outwards(low, high)


def _root(x: Intervals, exponent: Any) -> Intervals:
    size = abs(exponent)
    if size.q == 2:
        bounds = _nonnegative(outwards(np.sqrt(x.low), np.sqrt(x.high)))
        bounds = bounds if size == HALF else _nonnegative(_power(bounds, int(size.p)))
    else:
        power = int(size.p) / int(size.q)
        logarithm = image("log", None, x)
        bounds = image("exp", None, outwards(logarithm.low * power, logarithm.high * power))
    return bounds if exponent > 0 else _nonnegative(_reciprocal(bounds))


def _wave(x: Intervals, kind: str) -> Intervals:
    """The values at the ends, and 1 or -1 if a crest or a trough may lie between them."""
    first, last = FUNCTIONS[kind](np.array(x))
    error = ERROR * (1 + x.largest)
    crest = 0.25 if kind == "sin" else 0.0
    margin = 8 * EPSILON * (1 + x.largest)
    start, stop = x.low / (2 * np.pi) - crest - margin, x.high / (2 * np.pi) - crest + margin
    high = np.where(np.ceil(start) > stop, np.maximum(first, last) + error, 1)
    low = np.where(np.ceil(start - 0.5) > stop - 0.5, np.minimum(first, last) - error, -1)
    return Intervals(np.maximum(low, -1), np.minimum(high, 1))
