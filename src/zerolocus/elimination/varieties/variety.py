"""Reduced varieties of pure dimension over Q or F_p, as parts of a system's solution set.

Everything about a variety is computed over a finite field. Over F_p that is the solver's own field.
Over Q the variety keeps an exact witness set, which has an image modulo almost any large prime.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from itertools import count, islice
from math import lcm
from operator import mul
from typing import Any

from flint import fmpq, fmpz

from zerolocus.elimination.algebra.equations import as_equations
from zerolocus.elimination.algebra.fibre import Fibre
from zerolocus.elimination.algebra.fields import Field, UnluckyError
from zerolocus.elimination.algebra.portable import Portable
from zerolocus.elimination.algebra.quotient import monic
from zerolocus.elimination.kronecker.equidimensional import Equidimensional, equidimensional
from zerolocus.elimination.varieties.defining_equations import Sampler, defining_basis, graded_basis
from zerolocus.elimination.varieties.ground import over_ground_field, with_prime
from zerolocus.elimination.varieties.hypersurface import hypersurface_factors
from zerolocus.elimination.varieties.patch import Patch, Points, patches_of
from zerolocus.elimination.varieties.trace_test import grouped
from zerolocus.elimination.varieties.witness import Witness, random_witness
from zerolocus.model.budget import Budget
from zerolocus.model.builder import program_of
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import Number, rational
from zerolocus.model.polynomial import Exponent, Polynomial
from zerolocus.model.program import Program
from zerolocus.model.run import Run
from zerolocus.model.system import System

# In the smallest fields used, a nonzero polynomial vanishes at one sample too often.
_SAMPLES = 3


@dataclass(eq=False)
class Variety:
    """Some or all of the system's components of one dimension."""

    system: System
    dimension: int
    degree: int
    points: Fibre | Witness | None = None
    """The points in a generic slice. Over Q they are found when first needed."""
    is_irreducible: bool = False
    chow_form: Any = field(default=None, init=False)
    """Kept here once it is expanded."""
    _pieces: list[Variety] = field(default_factory=list, init=False)
    _patches: dict[int, list[Patch]] = field(default_factory=dict, init=False)

    def __reduce__(self) -> tuple[Any, ...]:
        """Without the caches, and with a fibre as integers: FLINT's finite fields do not pickle."""
        points = Portable(self.points) if isinstance(self.points, Fibre) else self.points
        return Variety, (self.system, self.dimension, self.degree, points, self.is_irreducible)

    def witness(self, run: Run) -> Witness:
        if self.points is None:
            if not self.system.is_real:
                raise RefusalError("this needs rational coefficients, and the system uses I")
            self.points = random_witness(self.system, self.dimension, self.degree, run)
        assert isinstance(self.points, Witness)
        return self.points

    def fibre(self, prime: int, run: Run) -> Fibre:
        if isinstance(self.points, Fibre):
            return self.points
        witness = self.witness(run)
        return witness.fibre(witness.frame(prime, run))

    def generic_fibre(self, prime: int, run: Run) -> Fibre:
        """Like `fibre`, but without the cost of a witness set that is not yet known."""
        return self.fibre(prime, run) if self.points else self._solved_again(Field(prime), run)

    def patches(self, prime: int, run: Run) -> list[Patch]:
        if prime not in self._patches:
            self._patches[prime] = self._covering([self.fibre(prime, run)], run)[0]
        return self._patches[prime]

    def _covering(self, fibres: Sequence[Fibre], run: Run) -> list[list[Patch]]:
        budget, rng = Budget(run), run.random("patches")
        found = [patches_of(self.system.equations, fibre, budget, rng) for fibre in fibres]
        if None in found:
            reduced = self._reduced_equations(fibres[0].field, run)
            found = [patches_of(reduced, fibre, budget, rng) for fibre in fibres]
        if None in found:
            raise UnluckyError
        return [patches for patches in found if patches]

    def _reduced_equations(self, field: Field, run: Run) -> Program:
        """Equations for the whole part of this dimension, however multiple it is in the system."""
        draws = count()

        def sampler(_: int) -> Iterator[list[Points]]:
            while True:
                fibre = self._solved_again(field, run.fork(f"slice {next(draws)}"))
                yield [(fibre.algebra, fibre.coordinates)]

        whole, names = self._solved_again(field, run), self.system.variables
        if factors := hypersurface_factors(self.system, whole):
            return program_of([reduce(mul, factors)], len(names))
        prime = field.characteristic
        basis = defining_basis(sampler, names, prime, self.dimension, whole.degree, run)
        return program_of(basis, len(names))

    def _solved_again(self, field: Field, run: Run) -> Fibre:
        for part in equidimensional(self.system, run, field=field).components:
            if part.dimension == self.dimension:
                return part.fibre
        raise UnluckyError

    def sweeps(self, prime: int, degree: int, run: Run) -> Iterator[list[Points]]:
        """Batches of generic points: on one curve, enough to test a polynomial of this degree."""
        budget, rng = Budget(run), run.random(f"sweeps {degree}")
        streams = [patch.sweeps(degree + 1, budget, rng) for patch in self.patches(prime, run)]
        equations = as_equations(self.system.equations, self.patches(prime, run)[0].fibre.field)
        for batches in zip(*streams, strict=True):
            if not all(v.is_zero() for batch in batches for v in equations.values(*batch[0])):
                raise UnluckyError
            yield [points for batch in batches for points in batch]

    def lies_in(self, equations: Program, run: Run) -> bool:
        def modulo(prime: int, run: Run) -> bool:
            return all(
                value.is_zero()
                for batch in islice(self.sweeps(prime, 0, run), _SAMPLES)
                for algebra, point in batch
                for value in as_equations(equations, algebra.field).values(algebra, point)
            )

        return with_prime(self.system, modulo, run, equations.coefficients)

    def contains(self, point: Sequence[Number], run: Run) -> bool:
        def modulo(prime: int, run: Run) -> bool:
            patches = self.patches(prime, run)
            field, algebra = patches[0].fibre.field, patches[0].fibre.algebra
            image = [field.constant(x) for x in point]
            equations = as_equations(self.system.equations, field)
            if any(
                not v.is_zero() for v in equations.values(algebra, [field.poly([x]) for x in image])
            ):
                return False
            return any(patch.contains(image, Budget(run)) for patch in patches)

        return with_prime(self.system, modulo, run, point)

    def pieces(self, run: Run) -> list[Variety]:
        """The components that are irreducible over the ground field, highest degree first."""
        if self.is_irreducible or self.degree == 1:
            return [self]
        if not self._pieces:
            split = self._split_finite if self.system.characteristic else self._split_rational
            parts = with_prime(self.system, split, run)
            self._pieces = [
                replace(self, degree=part.degree, points=part, is_irreducible=True)
                for part in sorted(parts, key=lambda part: -part.degree)
            ]
        return self._pieces

    def _split_rational(self, prime: int, run: Run) -> Sequence[Fibre | Witness]:
        """Conjugate points share a component, and by Hilbert's theorem others seldom do."""
        witness = self.witness(run)
        factors = witness.factors()
        if len(factors) == 1 or not self.dimension:
            return factors
        frame = witness.frame(prime, run)
        covers = self._covering([factor.fibre(frame) for factor in factors], run)
        if any(len(patches) > 1 for patches in covers):
            raise UnluckyError
        groups = grouped([patch for [patch] in covers], Budget(run), run.random("traces"))
        products = (reduce(mul, (factors[k].q for k in group)) for group in groups)
        return [replace(witness, q=q) for q in products]

    def _split_finite(self, prime: int, run: Run) -> Sequence[Fibre | Witness]:
        """In an extension of degree e, a component splits into k equal parts, where k divides e."""
        whole = self
        while True:
            parts = whole._split_in_extension(run)
            degree = parts[0].field.degree
            alike = max(Counter(part.degree for part in parts).values())
            if all(degree % k for k in range(2, alike + 1)):
                return parts
            larger = next(e for e in count(max(degree, alike) + 1) if fmpz(e).is_prime())
            whole = replace(self, points=self._solved_again(Field.of_degree(prime, larger), run))

    def _split_in_extension(self, run: Run) -> list[Fibre]:
        parts = []
        for patch in self.patches(self.system.characteristic, run):
            fibres = [patch.fibre.on(monic(q)) for q, _ in patch.fibre.q.factor()[1]]
            if len(fibres) > 1 and self.dimension:
                factors = [Patch(fibre, patch.equations) for fibre in fibres]
                groups = grouped(factors, Budget(run), run.random("traces"))
                fibres = [reduce(Fibre.union, (fibres[k] for k in group)) for group in groups]
            parts += fibres
        return parts


def varieties_of(system: System, run: Run) -> list[Variety]:
    """The irredundant equidimensional parts, highest dimension first."""
    return varieties_in(equidimensional(system, run), system)


def varieties_in(parts: Equidimensional, system: System) -> list[Variety]:
    return [
        Variety(system, part.dimension, part.degree, part.fibre if system.characteristic else None)
        for part in parts.components
    ]


def equations_of(parts: Sequence[Variety], run: Run, linear: bool = False) -> list[Polynomial]:
    """Equations for a union of distinct parts of one dimension, or for its affine span."""
    system, dimension = parts[0].system, parts[0].dimension
    names, degree = system.variables, sum(part.degree for part in parts)
    highest = 1 if linear else None
    if dimension == len(names) - 1 and not linear and (equation := _hypersurface(parts, run)):
        return [equation]

    def image(prime: int, run: Run) -> dict[tuple[int, Exponent], int]:
        nonlocal highest
        sampler: Sampler = partial(_sweeps, parts, prime, run)
        if highest is None:
            basis = defining_basis(sampler, names, prime, dimension, degree, run)
            highest = max((p.degree for p in basis), default=1)
        else:
            bases = graded_basis(sampler, len(names), prime, run)
            basis = [next(bases) for _ in range(highest)][-1]
        return {(k, e): int(rational(c).p) for k, p in enumerate(basis) for e, c in p.terms.items()}

    terms: dict[int, dict[Exponent, Number]] = {}
    for (k, exponent), c in over_ground_field(system, image, run).items():
        terms.setdefault(k, {})[exponent] = c
    return [Polynomial(len(names), terms[k]) for k in sorted(terms)]


def _hypersurface(parts: Sequence[Variety], run: Run) -> Polynomial | None:
    factors = []
    for part in parts:
        fibre = with_prime(part.system, part.generic_fibre, run)
        if (found := hypersurface_factors(part.system, fibre)) is None:
            return None
        factors += found
    product, p = reduce(mul, factors), parts[0].system.characteristic
    return product.modulo(p) if p else product


def equation_text(polynomial: Polynomial, system: System) -> str:
    """In the input syntax: primitive over Q with a positive first term, and monic over F_p."""
    first = polynomial.terms[max(polynomial.terms, key=lambda e: (sum(e), e))]
    scaled, p = polynomial.scaled(1 / first), system.characteristic
    return (scaled.modulo(p) if p else integral(scaled)).text(system.variables)


def integral(polynomial: Polynomial) -> Polynomial:
    return polynomial.scaled(fmpq(lcm(*(int(rational(c).q) for c in polynomial.terms.values()))))


def _sweeps(parts: Sequence[Variety], prime: int, run: Run, degree: int) -> Iterator[list[Points]]:
    for batches in zip(*(part.sweeps(prime, degree, run) for part in parts), strict=True):
        yield [points for batch in batches for points in batch]
