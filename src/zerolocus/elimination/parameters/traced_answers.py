"""Resolutions and eliminants whose coefficients are a program in the parameters.

This is Theorem 4 of Giusti et al., "Straight-line programs in geometric elimination theory". The
program is the record of one elimination over the field of the parameters. It divides by its
pivots, and wherever none of them vanishes it is a valid elimination for that member too.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from flint import fmpq

from zerolocus.elimination.algebra.fields import Poly, extension_field, random_prime_field
from zerolocus.elimination.parameters.traced_quotient import (
    Powers,
    Sparse,
    TracedQuotient,
    TracedRing,
)
from zerolocus.elimination.parameters.tracing import Dense, TracedProgram, Tracer
from zerolocus.model.budget import MAX_DEGREE, Budget, EffortError
from zerolocus.model.errors import RefusalError
from zerolocus.model.fingerprint import keyed_by
from zerolocus.model.numbers import ONE, ZERO
from zerolocus.model.program import Program
from zerolocus.model.system import System

# In characteristic p, the random point's field has this many elements for each degree of the
# input. That leaves room for 2^20 tests of functions whose degrees are 2^10 times as high.
_FIELD_ROOM = 2**60


class TracedResolution(NamedTuple):
    program: TracedProgram
    """Its outputs are q, which is monic, and a numerator for each unknown. If some solution is
    multiple, the product of T - form over the solutions with their multiplicities comes last."""
    form: tuple[int, ...]
    multiplicities: dict[int, int]
    """How many solutions have each multiplicity."""


class TracedSystem:
    """A finite system with parameters, over Q or F_p. InfiniteSetError if it is not finite."""

    def __init__(self, system: System, budget: Budget) -> None:
        prime, self._size = system.characteristic, len(system.variables)
        programs = system.equations, system.nonzero
        rng = keyed_by(budget.run.random("tracing"), *programs)
        highest = max([1, *system.equations.degrees(), *system.nonzero.degrees()])
        field = (
            extension_field(prime, _FIELD_ROOM * highest)
            if prime
            else random_prime_field(system, rng)
        )
        self._tracer = tracer = Tracer(len(system.parameters), prime, field, budget, rng)
        self._weights = [1] * self._size + [0] * len(system.parameters)
        degrees = system.nonzero.degrees(self._weights)
        self._ring = ring = TracedRing(tracer, self._size + sum(d > 0 for d in degrees))
        # Rabinowitsch's trick: each condition with an unknown gets one more as its reciprocal.
        equations, reciprocals = self._expanded(system.equations), iter(ring.unknowns[self._size :])
        for condition, degree in zip(self._expanded(system.nonzero), degrees, strict=True):
            if degree or not condition:
                product = ring.multiply(condition, next(reciprocals)) if degree else {}
                equations.append(ring.combine(-ONE, [ONE], [product]))
            else:
                tracer.reciprocal(condition[0])
        self._quotient = TracedQuotient(ring, equations)
        self._dimension = len(self._quotient.monomials)

    def _expanded(self, program: Program) -> list[Sparse]:
        """As polynomials in the unknowns; what holds the parameters alone stays a program."""
        if max(program.degrees(self._weights), default=0) > MAX_DEGREE:
            raise EffortError(f"a program takes degrees of up to {MAX_DEGREE} in the unknowns")
        parameters = ({0: value} for value in self._tracer.inputs)
        return program.evaluate(self._ring, [*self._ring.unknowns[: self._size], *parameters])

    def eliminant(self, form: Program) -> TracedProgram:
        """The monic polynomial whose roots are the values of the form, each of them once."""
        [element] = self._expanded(form)
        return self._tracer.program([self._squarefree(Powers(self._quotient, element).minimal)])

    def resolution(self, forms: Iterable[tuple[int, ...]]) -> TracedResolution | None:
        """For the first of the forms that separates the solutions; None if none does."""
        tracer, radical = self._tracer, None
        for form in forms:
            element = self._ring.combine(
                ZERO, list(map(fmpq, form)), self._ring.unknowns[: self._size]
            )
            powers = self._generated(radical or self._quotient, element)
            if powers is None and radical is None:
                radical = self._radical()
                powers = self._generated(radical, element)
            if powers is None:
                continue
            q, slope = powers.minimal, tracer.derivative(powers.minimal)
            coordinates = map(powers.as_polynomial, self._ring.unknowns[: self._size])
            outputs = [q, *(tracer.division(tracer.product(v, slope), q)[1] for v in coordinates)]
            whole = q
            if len(q) - 1 < self._dimension:
                outputs.append(whole := Powers(self._quotient, element).characteristic_polynomial())
            counts = {m: f.degree() for m, f in by_multiplicity(tracer.shadow(whole)).items()}
            return TracedResolution(tracer.program(outputs), form, counts)
        return None

    def _generated(self, quotient: TracedQuotient, element: Sparse) -> Powers | None:
        """The element's powers, if they span the quotient and its values are distinct."""
        length = len(self._tracer.steps)
        powers = Powers(quotient, element)
        if _root_count(self._tracer.shadow(powers.minimal)) == len(quotient.monomials):
            return powers
        self._tracer.forget(length)
        return None

    def _radical(self) -> TracedQuotient:
        """By Seidenberg's lemma: add a squarefree polynomial in each unknown."""
        added = []
        for unit, unknown in zip(self._ring.units, self._ring.unknowns, strict=True):
            length = len(self._tracer.steps)
            minimal = Powers(self._quotient, unknown).minimal
            if len(squarefree := self._squarefree(minimal)) < len(minimal):
                added.append({k * unit: c for k, c in enumerate(squarefree) if c})
            else:
                self._tracer.forget(length)
        return self._quotient.with_polynomials(added) if added else self._quotient

    def _squarefree(self, polynomial: Dense) -> Dense:
        distinct = _root_count(self._tracer.shadow(polynomial))
        if distinct < len(polynomial) - 1:
            polynomial = self._tracer.without_repeats(polynomial)
        if distinct != len(polynomial) - 1:
            raise RefusalError(
                "a generic solution has a multiplicity that the characteristic divides, so it may "
                "be no rational function of the roots of a squarefree polynomial; --set gives the "
                "parameters values"
            )
        return polynomial


def by_multiplicity(polynomial: Poly) -> dict[int, Poly]:
    """For each multiplicity in rising order, the product of the factors that have it."""
    parts: dict[int, Poly] = {}
    factors: Sequence[tuple[Poly, int]] = polynomial.factor_squarefree()[1]
    for factor, multiplicity in sorted(factors, key=lambda pair: pair[1]):
        parts[int(multiplicity)] = factor * parts.get(int(multiplicity), 1)
    return parts


def _root_count(polynomial: Poly) -> int:
    return sum(factor.degree() for factor in by_multiplicity(polynomial).values())
