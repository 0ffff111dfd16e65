"""Isolating and narrowing real roots, at any scale."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from flint import arb, fmpq, fmpq_poly, fmpz_poly

from zerolocus.model.numbers import power_of_two
from zerolocus.model.precision import working_precision
from zerolocus.model.run import Run
from zerolocus.real.precision import scale, sign

Function = Callable[[fmpq, int], arb]
"""The value at a point with at least so many bits of relative accuracy, or an exact zero."""
Place = Callable[[int], arb]
"""The logarithm t of a point to within about 2^-bits, at the current precision."""

# Values are computed with this many bits more than the grid has, so the secant finds its cell.
_SPARE_BITS = 4


class Bracket:
    """An interval in which a function has one zero, and changes sign there."""

    def __init__(self, function: Function, low: fmpq, high: fmpq, run: Run) -> None:
        self.low, self.high = low, high
        self._function, self._run = function, run
        self._grid_bits = 2
        self._evaluate_ends(16)

    def _evaluate_ends(self, bits: int) -> None:
        self._at_low = self._function(self.low, bits)
        self._at_high = self._function(self.high, bits)

    def cut(self, point: fmpq, bits: int = 16) -> None:
        """Keep the side of the point that holds the zero."""
        # Where the variable is a logarithm, 0 is the one rational point at which the value can be
        # zero without showing it (Lindemann).
        point = point or self.high / 2**bits
        if self.low < point < self.high:
            value = self._function(point, bits)
            is_below = sign(value) == sign(self._at_low)
            if is_below or value.is_zero():
                self.low, self._at_low = point, value
            if not is_below:
                self.high, self._at_high = point, value

    def find_scale(self) -> None:
        """Bisect the logarithm of the zero's distance from the nearer end.

        Beside an almost double zero, plain bisection and the secant gain one bit a step.
        """
        low, high = self.low, self.high
        self.cut((low + high) / 2)
        end, span = (low, high - low) if self.low == low else (high, low - high)
        far, near = 1, None
        while near is None or near - far > 1:
            depth = 2 * far if near is None else (far + near) // 2
            point = end + span * power_of_two(-depth)
            self.cut(point)
            if self.high <= point if span > 0 else self.low >= point:
                far = depth
            else:
                near = depth

    def ball(self, bits: int) -> arb:
        """The zero to within 2^-bits, by Abbott's quadratic interval refinement."""
        while self.low < self.high and (missing := scale(self.high - self.low) + bits + 1) > 0:
            self._run.check()
            self._secant_step(min(self._grid_bits, missing))
        return arb(self.low).union(arb(self.high))

    def _secant_step(self, bits: int) -> None:
        """Try the cell of a grid that the secant points to; square the grid while that works."""
        if min(v.rel_accuracy_bits() for v in (self._at_low, self._at_high)) < bits + _SPARE_BITS:
            self._evaluate_ends(bits + _SPARE_BITS)
        cells = 1 << bits
        with working_precision(bits + 32):
            guess = self._at_low / (self._at_low - self._at_high) * cells
            index = min(max(int((guess + 0.5).mid().fmpq().floor()), 1), cells - 1)
        step = (self.high - self.low) / cells
        point = self.low + index * step
        self.cut(point, 2 * bits + _SPARE_BITS)
        self.cut(point + step if self.low >= point else point - step, 2 * bits + _SPARE_BITS)
        self._grid_bits = 2 * bits if self.high - self.low < 2 * step else max(1, bits // 2)


class BracketedZero(NamedTuple):
    """An isolated zero of a function, with its multiplicity if that is known."""

    place: Place
    multiplicity: int | None


class Turn(NamedTuple):
    """An end of a stretch on which a function of t = log s is monotone."""

    sign: int
    anchor: fmpq | None = None
    """A value of t with that sign, and no zero between it and the turn; None at infinity."""

    @classmethod
    def at(cls, t: arb, value: arb) -> "Turn | None":
        """The turn inside a ball, if the function's value on the ball shows its sign."""
        if not sign(value):
            return None
        return cls(sign(value), t.mid().fmpq() or t.rad().fmpq())


def crossing(function: Function, left: Turn, right: Turn, run: Run) -> Place:
    """The zero between two turns of opposite sign. It is looked for only once it is asked for."""

    @cache
    def bracket() -> Bracket:
        low, high = left.anchor, right.anchor
        origin = next(t for t in (low, high, fmpq(1, 2)) if t is not None)
        point, reach = origin, 1
        while low is None or high is None:
            if point and sign(function(point, 2)) == left.sign:
                low = point
            elif point:
                high = point
            point = origin + power_of_two(reach) * (-1 if low is None else 1)
            reach *= 2
        found = Bracket(function, low, high, run)
        found.find_scale()
        return found

    return lambda bits: bracket().ball(bits)


def log_of_root(bracket: Bracket, bits: int) -> arb:
    """The logarithm of one of the `positive_roots`, to within about 2^-bits."""
    return bracket.ball(bits - scale(bracket.low)).log()


def factor_of_root(
    factors: Sequence[tuple[fmpz_poly, int]], bracket: Bracket
) -> tuple[fmpz_poly, int]:
    """Which of a polynomial's coprime squarefree factors has this one of its `positive_roots`."""
    return next((f, k) for f, k in factors if f(bracket.low) * f(bracket.high) <= 0)


def positive_roots(polynomial: fmpz_poly, run: Run) -> list[Bracket]:
    """Brackets of the distinct positive roots, ascending, each within a factor of 8."""
    coefficients = (polynomial // polynomial.gcd(polynomial.derivative())).coeffs()
    if not _variations(fmpz_poly(coefficients)):
        return []
    while not coefficients[0]:
        del coefficients[0]
    simple = fmpq_poly(fmpz_poly(coefficients))

    def value(point: fmpq, bits: int) -> arb:
        with working_precision(bits + 32):
            return arb(simple(point))

    sizes = [int(c.bit_length()) for c in coefficients]
    waiting = [(power_of_two(-_root_scale(sizes[::-1])), power_of_two(_root_scale(sizes)))]
    brackets = []
    while waiting:
        run.check()
        low, high = waiting.pop()
        bound = _descartes_bound(simple, low, high)
        if bound == 1:
            bracket = Bracket(value, low, high, run)
            while bracket.high > 8 * bracket.low:
                bracket.cut(_middle(bracket.low, bracket.high))
            brackets.append(bracket)
        elif bound:
            middle = _middle(low, high)
            while not simple(middle):
                middle = (middle + high) / 2
            waiting += [(middle, high), (low, middle)]
    return brackets


def _root_scale(sizes: list[int]) -> int:
    """log2 of Fujiwara's bound on the roots, from the bit lengths of the coefficients."""
    gaps = enumerate(reversed(sizes[:-1]), 1)
    return 2 + max((size - sizes[-1] + 1) // gap for gap, size in gaps if size)


def _middle(low: fmpq, high: fmpq) -> fmpq:
    """A point that halves the interval, on a logarithmic scale if it is wide."""
    if high > 8 * low:
        return power_of_two((scale(low) + scale(high) + 1) // 2)
    return (low + high) / 2


def _descartes_bound(polynomial: fmpq_poly, low: fmpq, high: fmpq) -> int:
    """A bound on the roots in the interval, which is their number if it is 0 or 1."""
    on_unit_interval = polynomial(fmpq_poly([low, high - low])).numer()
    return _variations(fmpz_poly(on_unit_interval.coeffs()[::-1])(fmpz_poly([1, 1])))


def _variations(polynomial: fmpz_poly) -> int:
    """The number of changes of sign among the coefficients."""
    return sum(a != b for a, b in pairwise(c > 0 for c in polynomial.coeffs() if c))
