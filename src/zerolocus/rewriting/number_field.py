"""The real number field that some algebraic atoms generate, where zero is decided exactly.

Atoms are adjoined one at a time, by the theorem of the primitive element: for all but a few
integers k, w + k t generates the algebra Q(t)[w] / (P), and the factor of its minimal polynomial
that vanishes on its ball picks the atom's true value. So every relation between radicals holds.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count

from flint import acb, acb_poly, arb, fmpq, fmpq_mat, fmpq_poly, fmpz_poly

from zerolocus.model.numbers import rational
from zerolocus.model.precision import working_precision
from zerolocus.real.counts import UndecidedError
from zerolocus.rewriting.constants import (
    NOUGHT,
    PI,
    ClosedForm,
    Irrational,
    complex_roots,
    polynomial_of,
    sharp_ball,
)

MAX_FIELD_DEGREE = 64
"""Exact work grows with about the fourth power of the degree, and takes seconds here."""
# Adjoining an atom solves a linear system of this size at most.
_MAX_DIMENSION = 4 * MAX_FIELD_DEGREE

_T = fmpq_poly([0, 1])


@dataclass(frozen=True)
class RealNumberField:
    """Q[t] / (modulus), where t is the real number `generator`."""

    modulus: fmpq_poly
    generator: ClosedForm
    values: Mapping[Irrational, fmpq_poly]
    """The atoms that lie in the field, as polynomials in t."""

    @classmethod
    def holding(
        cls, atoms: Iterable[Irrational], max_degree: int = MAX_FIELD_DEGREE
    ) -> RealNumberField:
        """The field of as many of the atoms as are algebraic and fit, taken in their order."""
        field = cls(_T, NOUGHT, {})
        for atom in atoms:
            field = field._with(atom, max_degree) or field
        return field

    @property
    def degree(self) -> int:
        return int(self.modulus.degree())

    def holds(self, atoms: Iterable[Irrational]) -> bool:
        return all(atom in self.values for atom in atoms)

    def element(self, constant: ClosedForm) -> fmpq_poly:
        """A real constant whose atoms are all in the field, as a polynomial in t."""
        total = fmpq_poly()
        for monomial, coefficient in constant.terms.items():
            term = fmpq_poly([rational(coefficient)])
            for atom, power in monomial:
                term = term * self._power(self.values[atom], power) % self.modulus
            total += term
        return total

    def isolating_radius(self) -> arb:
        """No conjugate of the generator is within twice this distance of it."""
        for bits in (64 << k for k in count()):
            centre = sharp_ball(self.generator, bits)
            with working_precision(bits):
                roots = complex_roots(self.modulus)
                gaps = [abs(root - centre).lower() for root in roots if not root.overlaps(centre)]
                if len(gaps) == self.degree - 1:
                    return (min(gaps, default=arb(1)) / 2).lower()
        raise AssertionError

    def _power(self, base: fmpq_poly, exponent: int) -> fmpq_poly:
        if exponent < 0:
            base, exponent = base.xgcd(self.modulus)[1], -exponent
        result = fmpq_poly([1])
        for bit in f"{exponent:b}":
            result = result * result * (base if bit == "1" else 1) % self.modulus
        return result

    def _with(self, atom: Irrational, max_degree: int) -> RealNumberField | None:
        """The field with one more atom; None if that is not known to be algebraic, or too large."""
        if atom in self.values:
            return self
        field: RealNumberField | None = self
        if atom.function in ("root", "inverse"):
            for inner in atom.arguments[0].atoms:
                field = field and field._with(inner, max_degree)
        if field is None or (relation := field._relation(atom, max_degree)) is None:
            return None
        larger = field._extended(atom, relation)
        return larger if larger.degree <= max_degree else None

    def _relation(self, atom: Irrational, max_degree: int) -> list[fmpq_poly] | None:
        """The coefficients, but for the leading 1, of a squarefree polynomial of the atom."""
        most = min(_MAX_DIMENSION // self.degree, 2 * max_degree)
        if atom.function == "inverse":
            return [-self._power(self.element(atom.arguments[0]), -1)]
        if atom.function == "root":
            lowest = -self.element(atom.arguments[0])
            return [lowest, *[fmpq_poly()] * (atom.degree - 1)] if atom.degree <= most else None
        polynomial = polynomial_of(atom) if atom.function == "zero" else _cosine_polynomial(atom)
        if polynomial is None or polynomial.degree() > min(most, max_degree):
            return None
        monic = polynomial / polynomial.leading_coefficient()
        return [fmpq_poly([monic[k]]) for k in range(monic.degree())]

    def _extended(self, atom: Irrational, relation: Sequence[fmpq_poly]) -> RealNumberField:
        modulus = self.modulus
        if len(relation) == 1:
            return RealNumberField(modulus, self.generator, {**self.values, atom: -relation[0]})
        attempts = ((k, _in_powers(modulus, relation, k)) for k in count(1))
        weight, (minimal, old_generator, new_atom) = next((k, x) for k, x in attempts if x)
        generator = ClosedForm.of(atom) + self.generator.scaled(weight)
        factor = vanishing_factor(minimal, generator)
        old_generator %= factor
        values = {a: _composed(p, old_generator, factor) for a, p in self.values.items()}
        return RealNumberField(factor, generator, {**values, atom: new_atom % factor})


def _cosine_polynomial(atom: Irrational) -> fmpq_poly | None:
    """The minimal polynomial of the cosine or sine of a rational multiple of pi."""
    if atom.function not in ("cos", "sin") or (ratio := atom.arguments[0].ratio(PI)) is None:
        return None
    order = ((ratio if atom.function == "cos" else fmpq(1, 2) - ratio) / 2).q
    if order > 16 * MAX_FIELD_DEGREE:  # The degree is phi(order) / 2, which is then too large.
        return None
    return fmpq_poly(fmpz_poly.cos_minpoly(int(order)))(2 * _T)


def _in_powers(
    modulus: fmpq_poly, relation: Sequence[fmpq_poly], weight: int
) -> tuple[fmpq_poly, fmpq_poly, fmpq_poly] | None:
    """The minimal polynomial of g = w + weight * t, then t and w as polynomials in g.

    None if g does not generate the algebra, whose elements are lists of coefficients of w^k.
    """
    degree, zero = modulus.degree(), fmpq_poly()
    size = degree * len(relation)

    def padded(*coefficients: fmpq_poly) -> list[fmpq_poly]:
        return [*coefficients, *[zero] * (len(relation) - len(coefficients))]

    def columns(elements: Sequence[Sequence[fmpq_poly]]) -> fmpq_mat:
        return fmpq_mat([[c[k] for c in e for k in range(degree)] for e in elements]).transpose()

    powers = [padded(zero + 1)]
    for _ in range(size):
        last = powers[-1]
        terms = zip([zero, *last[:-1]], relation, last, strict=True)
        powers.append([(low - last[-1] * r + weight * _T * c) % modulus for low, r, c in terms])
    wanted = [powers.pop(), padded(_T % modulus), padded(zero, zero + 1)]
    try:
        rows = columns(powers).solve(columns(wanted)).transpose().tolist()
    except ZeroDivisionError:
        return None
    return _T**size - fmpq_poly(rows[0]), fmpq_poly(rows[1]), fmpq_poly(rows[2])


def _composed(outer: fmpq_poly, inner: fmpq_poly, modulus: fmpq_poly) -> fmpq_poly:
    total = fmpq_poly()
    for coefficient in reversed(outer.coeffs()):
        total = (total * inner + coefficient) % modulus
    return total


def vanishing_factor(polynomial: fmpq_poly, root: ClosedForm) -> fmpq_poly:
    """The monic irreducible factor that has this root of the polynomial."""
    factors, bits = [factor for factor, _ in polynomial.factor()[1]], 64
    while len(factors) > 1:
        with working_precision(bits):
            ball: acb = root.ball()
            factors = [f for f in factors if acb_poly(f)(ball).contains(0)]
        bits *= 2
    return factors[0] / factors[0].leading_coefficient()


def exact_sign(constant: ClosedForm) -> int:
    """The sign of a real constant; UndecidedError if it seems to be 0, and is not known to be."""
    if (number := constant.rational) is not None:
        return (number > 0) - (number < 0)
    ball, bits = sharp_ball(constant, 8).real, 2**14
    if ball.contains(0):
        field = RealNumberField.holding(constant.atoms)
        if not field.holds(constant.atoms):
            raise UndecidedError(
                "a constant that the system divides by, compares or takes a function of is 0 to "
                "2,000 digits, and whether it is exactly 0 is undecided; write it in a simpler form"
            )
        if field.element(constant).is_zero():
            return 0
    while ball.contains(0):
        ball, bits = sharp_ball(constant, bits).real, 4 * bits
    return 1 if ball > 0 else -1
