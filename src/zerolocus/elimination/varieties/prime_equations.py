"""Equations over the ground field, from the prime ideals of components."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from zerolocus.elimination.algebra.fields import retried
from zerolocus.elimination.algebra.quotient import balanced
from zerolocus.elimination.ideals.f4 import Polynomials
from zerolocus.elimination.varieties.ground_ideal import GroundIdeal
from zerolocus.elimination.varieties.ground_ring import GroundRing, as_polynomial
from zerolocus.elimination.varieties.minimal_primes import PrimeIdeal, PrimeSearch
from zerolocus.model.budget import Budget
from zerolocus.model.builder import program_of
from zerolocus.model.run import Run
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.elimination.varieties.variety import Variety


def union_equations(system: System, primes: Sequence[PrimeIdeal], run: Run) -> Polynomials:
    """The reduced basis of the primes' intersection, up to the first degree that generates it."""

    def attempt(number: int) -> Polynomials:
        ring = GroundRing(system, Budget(run.fork(f"equations {number}")))
        ideals = [GroundIdeal.spanned(ring, prime.generators) for prime in primes]
        return balanced(ideals, GroundIdeal.intersection).fewest_degrees()

    return retried(attempt)


def primes_of(parts: Sequence[Variety], run: Run) -> list[PrimeIdeal]:
    """The ideals of the parts' components, however long splitting takes; none if it cannot run."""
    found: list[PrimeIdeal] = []
    for part in parts:
        primes = [p for p in _all_primes(part.system, run) if p.dimension == part.dimension]
        if part.degree < sum(prime.degree for prime in primes):
            primes = [prime for prime in primes if _lies_on(part, prime, run)]
        if part.degree != sum(prime.degree for prime in primes):
            return []
        found += primes
    return found


def _lies_on(part: Variety, prime: PrimeIdeal, run: Run) -> bool:
    size = len(part.system.variables)
    return part.lies_in(program_of([as_polynomial(f, size) for f in prime.generators], size), run)


def _all_primes(system: System, run: Run) -> list[PrimeIdeal]:
    """The ideals of the components of positive dimension; none if the system is not for F4."""

    def attempt(number: int) -> list[PrimeIdeal]:
        ring = GroundRing(system, Budget(run.fork(f"primes {number}")))
        if (expansions := ring.expansions()) is None:
            return []
        search = PrimeSearch(ring, *expansions)
        search.finish()
        return search.primes

    return retried(attempt)
