"""The isolated solutions over Q, from those modulo a prime."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from random import Random

from zerolocus.elimination.deflation import regular_parts
from zerolocus.elimination.divisor import Divisor
from zerolocus.elimination.effort import Budget
from zerolocus.elimination.equations import Workshop
from zerolocus.elimination.equidimensional import equidimensional
from zerolocus.elimination.fibre import Fibre
from zerolocus.elimination.fields import UnluckyError
from zerolocus.elimination.heights import check_output, resolution_bits
from zerolocus.elimination.padic import lifted_guesses
from zerolocus.elimination.quotient import padded
from zerolocus.elimination.reconstruction import Remainders
from zerolocus.elimination.resolution import Resolution, resolution_of
from zerolocus.elimination.substitution import holds_modulo_a_prime
from zerolocus.model.run import Run
from zerolocus.model.system import System

# A lifting that outgrows the estimate by this factor started from an unlucky prime.
_PATIENCE = 200
_DISAGREEMENTS = 3


@dataclass(frozen=True)
class Isolated:
    """The isolated points over a finite field."""

    dimension: int
    """Of the whole solution set."""
    points: Divisor
    """By the dimension of their local ring."""

    @classmethod
    def of(cls, system: System, run: Run, effort: float | None = None) -> "Isolated":
        parts = equidimensional(system, run, effort=effort, extremes_only=True)
        points = parts.multiplicities(parts.isolated, Budget(run, effort)) if parts.isolated else {}
        return cls(parts.dimension, points)

    @property
    def degree(self) -> int:
        return sum(fibre.degree for fibre in self.points.values())

    @property
    def fibre(self) -> Fibre:
        """All the points, of which there must be some."""
        return reduce(Fibre.union, self.points.values())


def lift_to_rationals(
    system: System, isolated: Isolated, forms: Iterator[tuple[int, ...]], run: Run
) -> dict[int, Resolution]:
    """The points of each multiplicity, for the first form that separates them all."""
    if not isolated.points:
        return {}
    fibre, rng = isolated.fibre, run.random("lifting")
    for form in forms:
        run.check()
        value = fibre.algebra.linear(fibre.field.zero, form, fibre.coordinates)
        if fibre.algebra.separating_polynomial(value) is not None:
            break
    return {
        multiplicity: _lifted(system, points, multiplicity, form, run, rng)
        for multiplicity, points in sorted(isolated.points.items())
    }


def _lifted(
    system: System, points: Fibre, multiplicity: int, form: Sequence[int], run: Run, rng: Random
) -> Resolution:
    """Each pattern of pivots is defined over Q, so its points are lifted on their own."""
    resolution, budget = resolution_of(points, form), Budget(run)
    assert resolution is not None
    shop = Workshop(points.field, len(form))
    fibre = resolution.fibre(points.field)
    parts, failed = regular_parts(shop, shop.load(system.equations), fibre, budget, rng)
    if failed.degree:
        return _by_remainders(system, points.degree, multiplicity, form, run, rng)
    limit = _PATIENCE * (resolution_bits(system, points.degree) + 1000)
    lifted = []
    for part, values in parts:
        for guess in lifted_guesses(shop.equations(values), part, form, budget):
            if isinstance(guess, int):
                check_output((len(form) + 1) * part.degree, guess // 2)
                if guess > limit:
                    raise UnluckyError
            elif holds_modulo_a_prime(system, guess, rng):
                lifted.append(guess)
                break
    return reduce(Resolution.union, lifted)


def _by_remainders(
    system: System, degree: int, multiplicity: int, form: Sequence[int], run: Run, rng: Random
) -> Resolution:
    """Points too singular to deflate: solve modulo one prime after another."""
    remainders, disagreements = Remainders([degree + 1] + [degree] * len(form)), 0
    while disagreements < _DISAGREEMENTS:
        points = Isolated.of(system, run.fork(str(rng.random()))).points.get(multiplicity)
        resolution = points and resolution_of(points, form)
        if not (points and resolution and resolution.degree == degree):
            disagreements += 1
            continue
        polys = resolution.q, *resolution.numerators
        images = [[int(c) for c in padded(points.field, p, degree)] for p in polys]
        if found := remainders.add(points.field.characteristic, images):
            guess = Resolution(tuple(form), found[0], tuple(found[1:]))
            if holds_modulo_a_prime(system, guess, rng):
                return guess
    raise UnluckyError
