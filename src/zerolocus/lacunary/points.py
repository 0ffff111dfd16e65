"""The points of a finite piece as balls, and the values of sparse polynomials at them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

from flint import acb, arb, fmpq, fmpq_poly

from zerolocus.lacunary import directions, laurent
from zerolocus.lacunary.field import Element, NumberField
from zerolocus.lacunary.laurent import Laurent, dot
from zerolocus.lacunary.orbits import GaloisOrbit, embedded, logarithm, orbits, point_count
from zerolocus.lacunary.relations import Lift, Relations
from zerolocus.lacunary.strata import in_plain_basis, lifted_strata
from zerolocus.lacunary.triangular import Stratum
from zerolocus.model.budget import StepBudget
from zerolocus.model.errors import RefusalError
from zerolocus.model.polynomial import Exponent
from zerolocus.model.precision import cached_property
from zerolocus.toric import lattice
from zerolocus.toric.lattice import Matrix
from zerolocus.toric.polytopes import subtract

_MOST_DEGREE = 2_000
_FEW_POINTS = 32
_CLUSTER_WIDTH = 256


@dataclass(frozen=True)
class FiniteSet:
    """The x at which the monomials with the exponents in `basis` lie in one of the strata."""

    basis: Matrix
    strata: list[Stratum]

    @classmethod
    def of(
        cls, equations: list[Laurent], field: NumberField, budget: StepBudget
    ) -> FiniteSet | None:
        """The zeros of n equations in a torus of dimension n, if n monomials make them small."""
        if not equations:
            return cls([], [Stratum([], [])])
        lift = Relations(equations, _MOST_DEGREE, budget.run).lift(_MOST_DEGREE)
        if lift.rank != len(equations):
            return None
        lift = in_plain_basis(lift)
        found = cls(lift.basis, lifted_strata(lift, len(equations), field, budget))
        if found.branches > 1 and found.size <= _FEW_POINTS:
            # With every point in a number field, more questions have exact answers.
            lift = _saturated(lift)
            found = cls(lift.basis, lifted_strata(lift, len(equations), field, budget))
        return found if all(len(s.equations) == lift.rank for s in found.strata) else None

    @property
    def branches(self) -> int:
        return abs(lattice.determinant(self.basis))

    @property
    def size(self) -> int:
        """An upper bound on the number of points, which is exact for simple zeros."""
        return self.branches * point_count(self.strata)

    def preimages(self, field: NumberField, budget: StepBudget) -> list[Preimage]:
        found = (orbits(stratum, len(self.basis), field, budget) for stratum in self.strata)
        return [Preimage(orbit, self.basis) for group in found for orbit in group]


def _saturated(lift: Lift) -> Lift:
    """The same polynomials in monomials that generate all monomials."""
    form, transform = lattice.hermite_form(lattice.transpose(lift.basis))
    polynomials = [laurent.transformed(p, form) for p in lift.polynomials]
    return Lift(polynomials, lattice.transpose(lattice.inverse(transform)[0]), lift.bound)


@dataclass(frozen=True)
class Preimage:
    """The points over one Galois orbit of values of the monomials in `basis`."""

    orbit: GaloisOrbit
    basis: Matrix

    @cached_property
    def lost_bits(self) -> int:
        """What going from the orbit to the points costs in precision, roughly."""
        entries = (x for row in self._inverse[0] for x in row)
        return self.orbit.height + max((x.bit_length() for x in entries), default=0)

    @cached_property
    def _inverse(self) -> tuple[Matrix, int]:
        return lattice.inverse(self.basis) if self.basis else ([], 1)

    def points(self) -> Iterator[PreimagePoint]:
        """The points, at the current precision. The generator I keeps its meaning."""
        numerators, denominator = self._inverse
        hermite = lattice.hermite_basis(lattice.transpose(self.basis))
        for root in self.orbit.field.embeddings():
            if embedded(self.orbit.generator, root).imag < 0:
                continue
            values = [embedded(element, root) for element in self.orbit.coordinates]
            moduli = [abs(value).log() for value in values]
            sizes = [arb(_combination(row, moduli)) / denominator for row in numerators]
            for branch in product(*(range(row[k]) for k, row in enumerate(hermite))):
                angles = [
                    _half_turns(value) + 2 * k for value, k in zip(values, branch, strict=True)
                ]
                yield PreimagePoint(
                    self,
                    root,
                    sizes,
                    [_combination(row, angles) / denominator for row in numerators],
                )

    def clusters(self, polynomial: Laurent) -> list[tuple[Exponent, Element]]:
        """The polynomial at these points, as monomials times nonzero numbers of the orbit."""
        hermite, transform = lattice.hermite_form(self.basis)
        sums: list[tuple[Exponent, Exponent, list[int], Element]] = []
        for exponent, c in polynomial.items():
            quotients, rest = directions.divided(exponent, hermite)
            powers = [dot(quotients, column) for column in zip(*transform, strict=True)]
            for k, (leader, leader_rest, leader_powers, total) in enumerate(sums):
                offset = self._shortened(subtract(powers, leader_powers))
                if rest == leader_rest and max(map(abs, offset), default=0) <= _CLUSTER_WIDTH:
                    total += self.orbit.number(c) * self.orbit.monomial(offset)
                    sums[k] = leader, rest, leader_powers, total % self.orbit.field.modulus
                    break
            else:
                sums.append((exponent, rest, powers, self.orbit.number(c)))
        return [(leader, total) for leader, _, _, total in sums if total]

    def _shortened(self, powers: Exponent) -> Sequence[int]:
        is_long = max(map(abs, powers), default=0) > _CLUSTER_WIDTH
        if is_long and self._relations:
            return lattice.size_reduced([powers], self._relations)[0]
        return powers

    @cached_property
    def _relations(self) -> Matrix:
        """The multiplicative relations of the orbit, each checked exactly."""
        checked = []
        for relation in self.orbit.relations():
            with suppress(RefusalError):
                if self.orbit.monomial(relation) == fmpq_poly([1]):
                    checked.append(relation)
        return checked


Angle = fmpq | arb
"""In half turns; rational where it is known exactly."""


@dataclass(frozen=True)
class PreimagePoint:
    """One point of a `Preimage`, held by the logarithms of its coordinates."""

    preimage: Preimage
    root: acb
    sizes: list[arb]
    """The logarithms of the absolute values of the coordinates."""
    angles: list[Angle]

    def monomial(self, exponent: Sequence[int]) -> acb:
        angle = _combination(exponent, self.angles)
        if isinstance(angle, fmpq):
            sine, cosine = arb.sin_cos_pi_fmpq(angle)
        else:
            sine, cosine = angle.sin_cos_pi()
        return arb(_combination(exponent, self.sizes)).exp() * acb(cosine, sine)

    @cached_property
    def coordinates(self) -> list[acb]:
        return [self.monomial(unit) for unit in lattice.identity(len(self.sizes))]

    @property
    def is_real(self) -> bool | None:
        if all(z.imag.is_zero() for z in self.coordinates):
            return True
        return None if all(z.imag.contains(0) for z in self.coordinates) else False

    def value(self, polynomial: Laurent) -> acb:
        """An enclosure, which is exactly zero when exact arithmetic shows that the value is."""
        orbit = self.preimage.orbit
        value = self._sum([(e, orbit.number(c)) for e, c in polynomial.items()])
        return self._sum(self.preimage.clusters(polynomial)) if value.contains(0) else value

    def _sum(self, terms: list[tuple[Exponent, Element]]) -> acb:
        return sum((embedded(c, self.root) * self.monomial(e) for e, c in terms), acb(0))


def _half_turns(value: acb) -> Angle:
    if value.imag.is_zero() and not value.real.contains(0):
        return fmpq(int(value.real < 0))
    return logarithm(value).imag / arb.pi()


def _combination(weights: Sequence[int], values: Sequence[Angle]) -> Angle:
    return sum((w * value for w, value in zip(weights, values, strict=True) if w), fmpq(0))
