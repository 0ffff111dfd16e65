"""Intersecting a curve with a hypersurface by evaluation and interpolation, over any field."""

from collections.abc import Callable, Sequence
from functools import reduce
from random import Random

from zerolocus.elimination.algebra.divisor import Divisor, points_from_ratios
from zerolocus.elimination.algebra.equations import Equations
from zerolocus.elimination.algebra.fibre import Fibre
from zerolocus.elimination.algebra.fields import Poly, Scalar, UnluckyError
from zerolocus.elimination.algebra.quotient import Algebra, Quotient, monic
from zerolocus.elimination.kronecker.curve import Bivariate, Curve, lift_curve
from zerolocus.model.budget import Budget
from zerolocus.model.precision import cached_property

# Interpolation ends early when new random values were predicted so many times in a row that a
# wrong polynomial would have done so with less than this chance.
_ACCEPTED_DOUBT = 2**-30
# How many nodes in a row may be unusable, because points of the curve meet above them.
_MISSES = 20
_Dual = tuple[Poly, Poly]


class _Tangents(Algebra[_Dual]):
    """Functions on a fibre, each with its derivative along the curve."""

    def __init__(self, base: Quotient) -> None:
        super().__init__(base.field)
        self.base = base

    def linear(self, offset: Scalar, weights: Sequence[Scalar], elements: Sequence[_Dual]) -> _Dual:
        value = self.base.linear(offset, weights, [e[0] for e in elements])
        return value, self.base.linear(self.field.zero, weights, [e[1] for e in elements])

    def multiply(self, left: _Dual, right: _Dual) -> _Dual:
        slope = left[0] * right[1] + left[1] * right[0]
        return self.base.multiply(left[0], right[0]), slope % self.base.q


class Interpolation:
    """Intersects the curve above a fibre with hypersurfaces g = 0.

    The norm of g is a polynomial in t, which is interpolated from its values at random nodes.
    """

    def __init__(self, equations: Equations, fibre: Fibre, budget: Budget, rng: Random) -> None:
        self.fibre, self.field = fibre, fibre.field
        self._equations, self._budget, self._rng = equations, budget, rng

    @cached_property
    def _curve(self) -> Curve:
        direction = self.fibre.frame.directions[self.fibre.dimension - 1]
        return lift_curve(self._equations, self.fibre, direction, self._budget)

    @cached_property
    def _velocities(self) -> list[Bivariate]:
        """The derivatives in t of Q and the W_j."""
        return [[c.derivative() for c in p] for p in (self._curve.q, *self._curve.numerators)]

    def cut(self, equation: Equations) -> Divisor:
        """The zeros of one equation on the curve, by multiplicity. It must not vanish on the
        fibre.
        """
        norm, *sums = self._interpolated(equation, lambda t: self._residue_sums(equation, t))
        divisor: Divisor = {}
        excess = norm.gcd(norm.derivative())
        numerators, common = [s // excess for s in sums], norm.derivative() // excess
        for factor, multiplicity in norm.factor_squarefree()[1]:
            if multiplicity % self.field.characteristic:
                points = points_from_ratios(self.fibre, monic(factor), numerators, common)
            else:
                points = self._inseparable_points(equation, monic(factor))
            known = divisor.get(multiplicity)
            divisor[multiplicity] = points.union(known) if known else points
        return divisor

    def _interpolated(
        self, equation: Equations, sample: Callable[[Scalar], list[Scalar]]
    ) -> list[Poly]:
        """The polynomials in t whose values `sample` gives, by Newton's formula."""
        polys: list[Poly] = []
        nodes, doubt, misses = self.field.poly([1]), 1.0, 0
        bound = equation.degrees[0] * self._curve.degree
        operations = 3 * equation.program.length + 10 * len(self.fibre.coordinates) + 60
        # The nodes are distinct and random, so the field needs several for each that is used.
        chance = self.field.doubt(bound, room=4)
        while doubt > _ACCEPTED_DOUBT and nodes.degree() <= bound:
            self._budget.spend(operations * (100 * self._curve.degree + 300) + 10 * nodes.degree())
            self._budget.run.progress("intersecting", nodes.degree(), bound + 1)
            t = self.field.random(self._rng)
            try:
                if (scale := nodes(t)) == 0:
                    raise UnluckyError
                values, misses = sample(t), 0
            except UnluckyError:
                if (misses := misses + 1) > _MISSES:
                    raise
                continue
            polys = polys or [self.field.poly([]) for _ in values]
            errors = [value - poly(t) for value, poly in zip(values, polys, strict=True)]
            doubt = doubt * chance if all(error == 0 for error in errors) else 1.0
            polys = [p + nodes * (e / scale) for p, e in zip(polys, errors, strict=True)]
            nodes *= self.field.poly([-t, 1])
        return polys

    def _residue_sums(self, equation: Equations, t: Scalar) -> list[Scalar]:
        """The norm of g over t, and its products with the sums of x_j g'/g."""
        curve = self._curve
        q, *numerators = (curve.specialised(p, t) for p in (curve.q, *curve.numerators))
        q_t, *numerators_t = (curve.specialised(p, t) for p in self._velocities)
        algebra, slope = Quotient(self.field, q), q.derivative()
        inverse = algebra.inverse(slope)
        speed = -algebra.multiply(q_t, inverse)
        slope_t = (q_t.derivative() + slope.derivative() * speed) % q
        point = []
        for w, w_t in zip(numerators, numerators_t, strict=True):
            x = algebra.multiply(w, inverse)
            velocity = (w_t + w.derivative() * speed - x * slope_t) % q
            point.append((x, algebra.multiply(velocity, inverse)))
        [(value, change)] = equation.values(_Tangents(algebra), point)
        ratio, norm = algebra.multiply(change, algebra.inverse(value)), algebra.norm(value)
        return [norm, *(norm * algebra.multiply(w, ratio)[curve.degree - 1] for w in numerators)]

    def _inseparable_points(self, equation: Equations, q: Poly) -> Fibre:
        """The zeros whose multiplicity p divides, so that they leave no residue.

        If b branches pass through P, the norm of g + Z h at t(P) starts with c h(P)^b Z^b. After
        a root of order p^s this is a power h(P)^e with e prime to p, whose derivatives in the
        coefficients of the affine form h are proportional to 1, x_1(P), ..., x_n(P).
        """
        field, count = self.field, len(self.fibre.coordinates)
        form = [field.random(self._rng) for _ in range(count + 1)]
        norm = self._deformed_norm(equation, form)
        parts = []
        for branches, coefficient in enumerate(norm):
            later = q.gcd(coefficient)
            for factor, _ in (q // later).factor()[1]:
                parts.append((branches, monic(factor)))
            q = later
        exponents = [_prime_to(field.characteristic, branches) for branches, _ in parts]
        steps = [field.random(self._rng) for _ in range(max(exponents))]
        weights = _slope_weights(field.one, steps)
        gradients: list[list[Poly]] = [[] for _ in parts]
        for k in range(count + 1):
            forms = ([c + step if j == k else c for j, c in enumerate(form)] for step in steps)
            norms = [norm, *(self._deformed_norm(equation, moved) for moved in forms)]
            for (branches, factor), e, gradient in zip(parts, exponents, gradients, strict=True):
                roots = [self._root(n[branches], branches // e, factor) for n in norms]
                gradient.append(Quotient(field, factor).linear(field.zero, weights, roots))
        fibres = [
            points_from_ratios(self.fibre, factor, gradient[1:], gradient[0])
            for (_, factor), gradient in zip(parts, gradients, strict=True)
        ]
        return reduce(Fibre.union, fibres)

    def _root(self, value: Poly, order: int, factor: Poly) -> Poly:
        """The root of an order that is a power of p, in the field that the factor defines."""
        units = self.field.order ** factor.degree() - 1
        return (value % factor).pow_mod(pow(order, -1, units), factor)

    def _deformed_norm(self, equation: Equations, form: Sequence[Scalar]) -> list[Poly]:
        """The norm of g + Z * form, as a polynomial in Z."""

        def sample(t: Scalar) -> list[Scalar]:
            algebra, point = self._curve.at(t)
            [value] = equation.values(algebra, point)
            ratio = algebra.multiply(
                algebra.linear(form[0], form[1:], point), algebra.inverse(value)
            )
            minimal = algebra.separating_polynomial(-ratio)
            if minimal is None:
                raise UnluckyError
            return list((minimal * algebra.norm(value)).coeffs()[::-1])

        return self._interpolated(equation, sample)


def _prime_to(prime: int, number: int) -> int:
    return number if number % prime else _prime_to(prime, number // prime)


def _slope_weights(one: Scalar, steps: Sequence[Scalar]) -> list[Scalar]:
    """The weights that give a polynomial's derivative at 0 from its values at 0 and the steps."""
    weights = []
    for k, step in enumerate(steps):
        others = [*steps[:k], *steps[k + 1 :]]
        if step == 0 or step in others:
            raise UnluckyError
        weight = one / step
        for other in others:
            weight *= other / (other - step)
        weights.append(weight)
    return [-sum(weights), *weights]
