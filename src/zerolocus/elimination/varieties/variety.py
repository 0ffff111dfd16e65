"""Reduced varieties of pure dimension over Q or F_p, as parts of a system's solution set.

Everything about a variety is computed over a finite field. Over F_p that is a field large enough
for random choices. Over Q the variety keeps an exact witness set, which has an image modulo almost
any large prime. A variety whose prime ideals are known uses them instead of the system.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from itertools import count, islice
from math import lcm
from operator import mul
from typing import Any

from flint import fmpq

from zerolocus.elimination.algebra.equations import as_equations
from zerolocus.elimination.algebra.fibre import Fibre, Frame
from zerolocus.elimination.algebra.fields import (
    PRIME_BITS,
    SAMPLING_ROOM,
    Field,
    UnluckyError,
    extension_field,
    retried,
    sampling_order,
)
from zerolocus.elimination.algebra.portable import Portable
from zerolocus.elimination.algebra.quotient import Quotient
from zerolocus.elimination.modular_points import modular_points
from zerolocus.elimination.varieties.defining_equations import (
    defining_basis,
    interpolated_equations,
)
from zerolocus.elimination.varieties.ground import with_prime
from zerolocus.elimination.varieties.ground_ring import as_polynomial
from zerolocus.elimination.varieties.hypersurface import hypersurface_factors
from zerolocus.elimination.varieties.minimal_primes import PrimeIdeal
from zerolocus.elimination.varieties.parts import PartFinder, Parts
from zerolocus.elimination.varieties.patch import (
    Patch,
    Points,
    enlarged,
    frame_with,
    framed,
    patches_of,
)
from zerolocus.elimination.varieties.pieces import irreducible_points
from zerolocus.elimination.varieties.prime_equations import primes_of, union_equations
from zerolocus.elimination.varieties.witness import Witness, random_witness, sliced
from zerolocus.model.budget import Budget
from zerolocus.model.builder import program_of
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import Number, rational
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.program import Program
from zerolocus.model.run import Run
from zerolocus.model.system import System

# A polynomial is taken to vanish on a variety if it does at so many random fibres. The field is
# such that each of them misleads with a chance below 2^-14.
_SAMPLES, _ROOM = 3, SAMPLING_ROOM * 2**8


@dataclass(eq=False)
class Variety:
    """Some or all of the system's components of one dimension."""

    system: System
    dimension: int
    degree: int
    points: Fibre | Witness | None = None
    """The points in a generic slice. They are found when first needed."""
    is_irreducible: bool = False
    primes: tuple[PrimeIdeal, ...] = ()
    """The ideals of its irreducible components, if they are known."""
    chow_form: Any = field(default=None, init=False)
    """Kept here once it is expanded."""
    conjugates: Any = field(default=None, init=False)
    """Its components over C, kept here once they are found."""
    _pieces: list[Variety] = field(default_factory=list, init=False)
    _own: System | None = field(default=None, init=False)
    _patches: dict[int, list[Patch]] = field(default_factory=dict, init=False)

    def __reduce__(self) -> tuple[Any, ...]:
        """Without the caches, and with a fibre as integers: FLINT's finite fields do not pickle."""
        points = Portable(self.points) if isinstance(self.points, Fibre) else self.points
        shape = self.dimension, self.degree
        return Variety, (self.system, *shape, points, self.is_irreducible, self.primes)

    def defining(self, run: Run) -> System:
        """A system among whose components are these: the variety's own ideal if that is known."""
        if self._own is None and self.primes:
            names, p = self.system.variables, self.system.characteristic
            [first, *others] = self.primes
            terms = union_equations(self.system, self.primes, run) if others else first.generators
            equations = [as_polynomial(f, len(names)) for f in terms]
            self._own = System.from_polynomials(names, equations, characteristic=p)
        return self._own or self.system

    def witness(self, run: Run) -> Witness:
        """The exact points in a slice, of a variety over Q."""
        if self.points is None:
            if not self.system.is_real:
                raise RefusalError("this needs rational coefficients, and the system uses I")
            self.points = random_witness(self.defining(run), self.dimension, self.degree, run)
        assert isinstance(self.points, Witness)
        return self.points

    def fibre(self, prime: int, run: Run) -> Fibre:
        """The variety's own points in a slice, in a field of this characteristic."""
        if not self.system.characteristic:
            witness = self.witness(run)
            return witness.fibre(witness.frame(prime, run))
        if self.points is None:
            # A random form must also tell each pair of points apart.
            order = max(_ROOM, sampling_order(self.defining(run), self.degree), 4 * self.degree**2)
            self.points = self.solved_again(extension_field(prime, order), run)
        assert isinstance(self.points, Fibre)
        return self.points

    def generic_fibre(self, prime: int, run: Run) -> Fibre:
        """Like `fibre`, but without the cost of a witness set that is not yet known."""
        is_at_hand = self.points or self.system.characteristic
        return self.fibre(prime, run) if is_at_hand else self.solved_again(Field(prime), run)

    def patches(self, prime: int, run: Run) -> list[Patch]:
        """Parts of `fibre`, each with equations that are regular on it."""
        if prime not in self._patches:
            self._patches[prime] = self.covering([self.fibre(prime, run)], run)[0]
        return self._patches[prime]

    def covering(self, fibres: Sequence[Fibre], run: Run) -> list[list[Patch]]:
        """The patches of each of some fibres."""
        budget, rng = Budget(run), run.random("patches")
        found = [patches_of(self.defining(run).equations, fibre, budget, rng) for fibre in fibres]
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
                fibre = self.solved_again(field, run.fork(f"slice {next(draws)}"))
                yield [(fibre.algebra, fibre.coordinates)]

        whole, names = self.solved_again(field, run), self.system.variables
        if factors := hypersurface_factors(self.system, whole):
            return program_of([reduce(mul, factors)], len(names))
        prime = field.characteristic
        basis = defining_basis(sampler, names, prime, self.dimension, whole.degree, run)
        return program_of(basis, len(names))

    def solved_again(self, field: Field, run: Run) -> Fibre:
        """A new fibre of the `defining` system's whole part of this dimension."""
        system = self.defining(run)

        def by_slicing(attempt: int) -> Fibre:
            own = run.fork(f"slicing {attempt}")
            frame = frame_with(
                Frame.standard(field, len(system.variables)), (), own.random("frame")
            )
            forms = [[*map(int, form)] for form in frame.forms[: self.dimension]]
            found = modular_points(sliced(system, forms), own, field=field)[1].values()
            points = reduce(Fibre.union, found) if found else None
            if points is None or points.degree != self.degree or points.field.modulus:
                raise UnluckyError
            return framed(points, frame, self.dimension)

        # Generic combinations of a prime ideal's many generators have a far higher degree than it.
        if self.primes and not field.modulus and not field.order >> PRIME_BITS:
            return retried(by_slicing)
        # Imported here, since it loads NumPy.
        from zerolocus.elimination.kronecker.equidimensional import equidimensional

        for part in equidimensional(system, run, field=field).components:
            if part.dimension == self.dimension:
                return part.fibre
        raise UnluckyError

    def sweeps(self, prime: int, degree: int, run: Run) -> Iterator[list[Points]]:
        """Batches of generic points: on one curve, enough to test a polynomial of this degree."""
        budget, rng = Budget(run), run.random(f"sweeps {degree}")
        patches = self.patches(prime, run)
        streams = [patch.sweeps(degree + 1, budget, rng) for patch in patches]
        equations = as_equations(self.defining(run).equations, patches[0].fibre.field)
        for batches in zip(*streams, strict=True):
            if not all(v.is_zero() for batch in batches for v in equations.values(*batch[0])):
                raise UnluckyError
            yield [points for batch in batches for points in batch]

    def lies_in(self, equations: Program, run: Run) -> bool:
        """Whether all the equations vanish on the variety."""
        order = _ROOM * self.degree * max(equations.degrees(), default=0) * bool(self.dimension)

        def modulo(prime: int, run: Run) -> bool:
            # In a small field, a polynomial such as x^p - x can vanish at every sample.
            fibre, sampled = self.fibre(prime, run), self
            if fibre.field.order < order:
                if not self.system.characteristic:
                    raise RefusalError("the polynomial's degree is too high to test it by sampling")
                sampled = replace(self, points=enlarged(fibre, order))
            return all(
                value.is_zero()
                for batch in islice(sampled.sweeps(prime, 0, run), _SAMPLES)
                for algebra, point in batch
                for value in as_equations(equations, algebra.field).values(algebra, point)
            )

        return with_prime(self.system, modulo, run, equations.coefficients)

    def contains(self, point: Sequence[Number], run: Run) -> bool:
        """Whether an exact point lies on the variety."""

        def modulo(prime: int, run: Run) -> bool:
            field = Field(prime) if self.primes else self.fibre(prime, run).field
            image, algebra = [field.constant(x) for x in point], Quotient(field, field.poly([0, 1]))
            equations = as_equations(self.defining(run).equations, field)
            values = equations.values(algebra, [field.poly([x]) for x in image])
            return all(value.is_zero() for value in values) and (
                bool(self.primes)
                or any(patch.contains(image, Budget(run)) for patch in self.patches(prime, run))
            )

        return with_prime(self.system, modulo, run, point)

    def pieces(self, run: Run) -> list[Variety]:
        """The components that are irreducible over the ground field, highest degree first."""
        if self.is_irreducible or self.degree == 1:
            return [self]
        if not self._pieces:
            if self.primes:
                found = [
                    Variety(self.system, self.dimension, prime.degree, None, True, (prime,))
                    for prime in self.primes
                ]
            else:
                found = [
                    replace(self, degree=part.degree, points=part, is_irreducible=True)
                    for part in with_prime(self.system, partial(irreducible_points, self), run)
                ]
            self._pieces = sorted(found, key=lambda piece: -piece.degree)
        return self._pieces


def varieties_of(system: System, run: Run) -> list[Variety]:
    """The irredundant equidimensional parts, highest dimension first."""
    return varieties_in(PartFinder(system, run).parts(), system)


def varieties_in(found: Parts, system: System) -> list[Variety]:
    """The varieties for the parts that were found for a system."""
    return [
        Variety(
            system,
            part.dimension,
            part.degree,
            part.fibre if system.characteristic else None,
            len(part.primes) == 1,
            part.primes,
        )
        for part in found.parts
    ]


def equations_of(parts: Sequence[Variety], run: Run, linear: bool = False) -> list[Polynomial]:
    """Equations for a union of distinct parts of one dimension, or for its affine span.

    They are the reduced Groebner basis of its ideal in the graded reverse lexicographic order, up
    to a degree at which they cut it out with no multiple component. Those of a span are monic.
    """
    system = parts[0].system
    primes = [prime for part in parts for prime in part.primes]
    if not all(part.primes for part in parts):
        try:
            return interpolated_equations(parts, run, linear)
        except RefusalError:
            if not (parts[0].dimension and (primes := primes_of(parts, run))):
                raise
    found = (as_polynomial(f, len(system.variables)) for f in union_equations(system, primes, run))
    if linear:
        return [f.scaled(1 / f.terms[max(f.terms)]) for f in found if f.degree == 1]
    return list(found)


def equation_text(polynomial: Polynomial, system: System) -> str:
    """In the input syntax: primitive over Q with a positive first term, and monic over F_p."""
    first = polynomial.terms[max(polynomial.terms, key=lambda e: (sum(e), e))]
    scaled, p = polynomial.scaled(1 / first), system.characteristic
    return (scaled.modulo(p) if p else integral(scaled)).text(system.variables)


def integral(polynomial: Polynomial) -> Polynomial:
    """The polynomial times the common denominator of its coefficients."""
    return polynomial.scaled(fmpq(lcm(*(int(rational(c).q) for c in polynomial.terms.values()))))
