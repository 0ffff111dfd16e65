"""Intersecting a curve with a hypersurface by power series alone, in large characteristic.

The sums that `divisor.py` describes are traces of series on the lifted branches. They are
rational in t, so the lifting stops as soon as their denominator shows: the cost follows the true
number of zeros, not Bezout's bound.
"""

import math

from zerolocus.elimination.algebra.divisor import Divisor, points_from_ratios
from zerolocus.elimination.algebra.equations import Equations
from zerolocus.elimination.algebra.fibre import Fibre
from zerolocus.elimination.algebra.fields import Poly, UnluckyError
from zerolocus.elimination.algebra.fourier_series import Spectral, SpectralRing, transform_primes
from zerolocus.elimination.algebra.quotient import Quotient, exponential, monic, radical, recurrence
from zerolocus.elimination.kronecker.lifting import Lifting
from zerolocus.model.budget import Budget

# A denominator is accepted when it explains so many terms more than determine it.
_MARGIN = 3
# The precision grows by one of these factors between two looks at the series.
_GROWTH = 1.45
_FAST_GROWTH = 2.5
# Below this many coefficients, lifting on is cheaper than looking.
_SMALL = 512
# The work, for each point, of the greatest common divisors that follow a cut.
_UNIVARIATE = 10_000


class SeriesCutter:
    """Intersects the curve above a fibre with hypersurfaces, keeping its series between cuts."""

    def __init__(self, equations: Equations, fibre: Fibre, budget: Budget) -> None:
        self.fibre, self._budget = fibre, budget
        ring = SpectralRing(fibre.algebra, 1, budget.run.threads)
        direction = fibre.frame.directions[fibre.dimension - 1]
        self._ring, self._lifting = ring, Lifting(ring, equations, fibre, direction, budget)
        self._lifting.weight = 2.0 * len(transform_primes(fibre.field))

    def serves(self, equation: Equations) -> bool:
        """Whether the characteristic exceeds every multiplicity and every power of t."""
        return self.fibre.field.characteristic > equation.degrees[0] * self.fibre.degree + 2

    def cut(self, equation: Equations) -> Divisor:
        """The zeros of one equation on the curve, by multiplicity. It must not vanish on the
        fibre.
        """
        lifting, degree = self._lifting, self.fibre.degree
        enough = equation.degrees[0] * degree + 2
        lifting.check_size(degree)
        # A curve that has met Bezout's bound so far will probably do so again.
        is_generic = degree == math.prod(lifting.equations.degrees)
        looks, least = [enough], max(_SMALL // degree, degree // 4, 2 * _MARGIN)
        while (fewer := int(looks[-1] / (_FAST_GROWTH if is_generic else _GROWTH))) >= least:
            looks.append(fewer)
        for look in reversed(looks):
            lifting.lift(look, enough)
            precision = min(lifting.ring.precision, enough)
            self._budget.spend(lifting.work(precision, 4 * equation.program.length + 60))
            ratio = self._logarithmic_derivative(equation, precision)
            total = ratio.ring.trace(ratio)
            q = _poles(total, precision - 1, precision == enough)
            if q is not None:
                return self._points(q, total, ratio)
        raise UnluckyError

    def _logarithmic_derivative(self, equation: Equations, precision: int) -> Spectral:
        """The series g'/g of the equation g along the branches."""
        ring, short = self._ring.at(precision), self._ring.at(precision - 1)
        [value] = equation.values(ring, [ring.shifted(x) for x in self._lifting.point])
        return short.multiply(short.derivative(value), short.inverse(short.shifted(value)))

    def _points(self, q: Poly, total: Poly, ratio: Spectral) -> Divisor:
        """The zeros above the roots of q, from the ratio g'/g and its trace `total`."""
        if q.degree() == 0:
            return {}
        length = q.degree() + 1
        self._budget.spend(
            self._lifting.work(length, 8 * len(self._lifting.point)) + _UNIVARIATE * length
        )
        ring = self._ring.at(length)
        ratio = ring.shifted(ratio)
        sums = (ring.trace(ring.multiply(ring.shifted(x), ratio)) for x in self._lifting.point)
        common = total.mul_low(q, length)
        points = points_from_ratios(self.fibre, q, [s.mul_low(q, length) for s in sums], common)
        simple, multiple = points.split([common - q.derivative()])
        divisor = {1: simple} if simple.degree else {}
        if multiple.degree:
            algebra: Quotient = multiple.algebra
            orders = algebra.multiply(common, algebra.inverse(q.derivative()))
            for order, _ in algebra.minimal_polynomial(orders).roots():
                divisor[int(order)] = multiple.split([orders - order])[0]
        if sum(fibre.degree for fibre in divisor.values()) != points.degree:
            raise UnluckyError
        return dict(sorted(divisor.items()))


def _poles(series: Poly, count: int, complete: bool) -> Poly | None:
    """The denominator of N'/N from `count` terms, or None if they are too few."""
    norm = exponential(series.integral(), count + 1)
    if norm.degree() <= count - (1 if complete else _MARGIN):
        return radical(norm)
    # Where multiplicities are high, the distinct zeros show long before N does.
    reverse = recurrence(series, count)
    if 2 * reverse.degree() + _MARGIN <= count and reverse[0] != 0:
        return monic(reverse.reverse())
    return None
