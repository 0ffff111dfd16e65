"""The points of a finite triangular set, exactly: one number field for each Galois orbit."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from flint import acb, acb_poly, arb, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz_mat

from zerolocus.lacunary import laurent
from zerolocus.lacunary.field import GENERATOR, UNITY, Element, NumberField, height
from zerolocus.lacunary.laurent import Laurent
from zerolocus.lacunary.triangular import Stratum, coefficients, leading_variable
from zerolocus.model.budget import StepBudget
from zerolocus.model.precision import working_precision
from zerolocus.toric import lattice
from zerolocus.toric.lattice import Matrix

_RELATION_BITS = 24


@dataclass(frozen=True)
class GaloisOrbit:
    """Conjugate points, as one point with coordinates in a number field."""

    field: NumberField
    coordinates: list[Element]
    generator: Element
    """The image of the generator of the coefficient field."""

    def number(self, coefficient: Element) -> Element:
        """A coefficient of the system, as an element of the orbit's field."""
        return coefficient(self.generator) % self.field.modulus

    def monomial(self, exponent: Sequence[int]) -> Element:
        value = UNITY
        for base, power in zip(self.coordinates, exponent, strict=True):
            if power:
                value = value * self.field.power(base, power) % self.field.modulus
        return value

    def value(self, polynomial: fmpq_mpoly) -> Element:
        total = fmpq_poly()
        for (*exponent, power), c in polynomial.terms():
            number = c * self.field.power(self.generator, int(power))
            total += number * self.monomial(list(map(int, exponent)))
        return total % self.field.modulus

    @property
    def height(self) -> int:
        """Bits that evaluating a coordinate can lose, roughly."""
        spread = self.field.degree * height(self.field.modulus) if self.field.degree > 1 else 0
        is_plain = all(element.degree() <= 1 for element in self.coordinates)
        return 2 * max(map(height, [*self.coordinates, self.generator])) + spread * (not is_plain)

    def relations(self) -> Matrix:
        """A basis of the exponents, of up to about 24 bits, whose monomials are 1 at the orbit."""
        size = len(self.coordinates)
        bits = 2 * _RELATION_BITS * (size + 1)
        with working_precision(2 * bits + self.height):
            root = self.field.embeddings()[0]
            logs = [logarithm(embedded(element, root)) for element in self.coordinates]
            columns = [(z.real, z.imag) for z in (*logs, acb(0, 2 * arb.pi()))]
            scaled = [[(x * 2**bits).mid().floor().unique_fmpz() for x in pair] for pair in columns]
        rows = [
            [*unit, *pair] for unit, pair in zip(lattice.identity(size + 1), scaled, strict=True)
        ]
        reduced = fmpz_mat(rows).lll().tolist()
        short = [row for row in reduced if max(map(abs, row)).bit_length() <= _RELATION_BITS]
        return lattice.reduced_basis([list(map(int, row[:size])) for row in short])


def embedded(element: Element, root: acb) -> acb:
    return acb_poly(element)(root)


def logarithm(number: acb) -> acb:
    """A narrow enclosure of one logarithm, also on the negative axis."""
    return (-number).log() + acb(0, arb.pi()) if number.real < 0 else number.log()


def orbits(
    stratum: Stratum, size: int, field: NumberField, budget: StepBudget
) -> list[GaloisOrbit]:
    """The orbits in the torus of a stratum with one equation for each of `size` variables."""
    found = [GaloisOrbit(field, [UNITY] * size, GENERATOR % field.modulus)]
    for equation in stratum.equations:
        found = [larger for orbit in found for larger in _extended(orbit, equation, budget)]
    return [orbit for orbit in found if all(map(orbit.value, stratum.nonzero))]


def _extended(
    orbit: GaloisOrbit, equation: fmpq_mpoly, budget: StepBudget
) -> Iterator[GaloisOrbit]:
    variable = leading_variable(equation)
    fibre: Laurent = {
        (k,): orbit.value(part) for k, part in coefficients(equation, variable).items()
    }
    if not fibre[max(fibre)]:
        return
    fibre = laurent.shifted_to_origin(laurent.collect(fibre.items()))
    for field, old, root in _roots(fibre, orbit.field, budget):
        *coordinates, generator = (
            element(old) % field.modulus for element in (*orbit.coordinates, orbit.generator)
        )
        coordinates[variable] = root
        yield GaloisOrbit(field, coordinates, generator)


def _roots(
    polynomial: Laurent, field: NumberField, budget: StepBudget
) -> Iterator[tuple[NumberField, Element, Element]]:
    """For each irreducible factor a field, with the old generator and a root in it."""
    degree = laurent.degree(polynomial)
    if degree == 1:
        root = -polynomial[(0,)] * field.inverse(polynomial[(1,)]) % field.modulus
        yield field, GENERATOR, root
    elif degree and field.degree == 1:
        budget.spend(degree**2 // 8)
        for factor, _ in laurent.to_dense(laurent.to_flint(polynomial, 1)).factor()[1]:
            modulus = fmpq_poly(factor)
            yield NumberField(modulus), GENERATOR % field.modulus, GENERATOR % modulus
    elif degree:
        budget.spend((degree * field.degree) ** 4 // 4)
        yield from _roots_by_norm(polynomial, field)


def _roots_by_norm(
    polynomial: Laurent, field: NumberField
) -> Iterator[tuple[NumberField, Element, Element]]:
    """What `_roots` gives, from the factors of the polynomial's norm.

    Each factor is the product of T - z - s * a over one orbit of pairs (z, a). Its derivative in s
    gives a in terms of T, for any s that separates the pairs (Kronecker).
    """
    context = fmpq_mpoly_ctx.get(("T", "s", "a"), "lex")
    t, s, a = context.gens()
    shifted = laurent.to_flint(polynomial, 1).compose(t - s * a, a, ctx=context)
    minimal = laurent.minimal_polynomial(field, 0).compose(a, ctx=context)
    for form, _ in minimal.resultant(shifted, "a").factor()[1]:
        if form.degrees()[0] == 0:
            continue
        for shift in count():
            modulus = _in_first_variable(form.subs({"s": shift}))
            if modulus.gcd(modulus.derivative()).degree() == 0:
                break
        larger = NumberField(modulus)
        slope = _in_first_variable(form.derivative("s").subs({"s": shift}))
        old = -slope * larger.inverse(modulus.derivative()) % modulus
        yield larger, old, (GENERATOR - shift * old) % modulus


def _in_first_variable(polynomial: fmpq_mpoly) -> fmpq_poly:
    return sum((c * GENERATOR ** int(e[0]) for e, c in polynomial.terms()), fmpq_poly())


def point_count(strata: list[Stratum]) -> int:
    """An upper bound on the points of finite strata, over the coefficient field."""
    degrees = ([int(p.degrees()[leading_variable(p)]) for p in s.equations] for s in strata)
    return sum(map(math.prod, degrees))
