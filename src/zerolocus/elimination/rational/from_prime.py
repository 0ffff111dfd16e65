"""The isolated solutions over Q or Q(I), from those modulo a prime."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from random import Random
from typing import TypeVar

from zerolocus.elimination.algebra.divisor import Divisor
from zerolocus.elimination.algebra.equations import EquationBuilder
from zerolocus.elimination.algebra.fibre import Fibre
from zerolocus.elimination.algebra.fields import UnluckyError
from zerolocus.elimination.algebra.quotient import padded
from zerolocus.elimination.algebra.resolution import Resolution, resolution_of
from zerolocus.elimination.kronecker.regular_equations import regular_parts
from zerolocus.elimination.modular_points import modular_points
from zerolocus.elimination.rational.gaussian import GaussianResolution
from zerolocus.elimination.rational.heights import check_output, resolution_bits
from zerolocus.elimination.rational.padic import Approximation, approximations
from zerolocus.elimination.rational.reconstruction import Remainders
from zerolocus.elimination.rational.substitution import holds_modulo_a_prime, image
from zerolocus.model.budget import Budget
from zerolocus.model.run import Run
from zerolocus.model.system import System

# A lifting that outgrows the estimate by this factor started from an unlucky prime.
_PATIENCE = 200
_DISAGREEMENTS = 3

R = TypeVar("R", Resolution, GaussianResolution)


@dataclass(frozen=True)
class ModularPoints:
    """The isolated points over a finite field."""

    dimension: int
    """Of the whole solution set."""
    points: Divisor
    """By the dimension of their local ring."""

    @classmethod
    def of(cls, system: System, run: Run, effort: float | None = None) -> "ModularPoints":
        return cls(*modular_points(system, run, effort))

    @property
    def degree(self) -> int:
        return sum(fibre.degree for fibre in self.points.values())

    @property
    def fibre(self) -> Fibre:
        """All the points, of which there must be some."""
        return reduce(Fibre.union, self.points.values())


def lift_to_rationals(
    system: System, isolated: ModularPoints, forms: Iterator[tuple[int, ...]], run: Run
) -> dict[int, Resolution]:
    """The points of each multiplicity, for the first form that separates them all."""
    if not isolated.points:
        return {}
    form, rng = _separating(isolated.fibre, forms, run), run.random("lifting")
    lifted = {}
    for multiplicity, points in sorted(isolated.points.items()):
        if pieces := _lifted(system, points, form, Approximation.over_rationals, run, rng):
            lifted[multiplicity] = reduce(Resolution.union, pieces)
        else:
            lifted[multiplicity] = _by_remainders(
                system, points.degree, multiplicity, form, run, rng
            )
    return lifted


def lift_with_conjugates(
    system: System, isolated: ModularPoints, forms: Iterator[tuple[int, ...]], run: Run
) -> dict[int, Resolution] | None:
    """What `lift_to_rationals` gives for `over_rationals(system)`, at half the degree.

    None if some point is too singular to deflate.
    """
    if not isolated.points:
        return {}
    form, rng = _separating(isolated.fibre, forms, run), run.random("lifting")
    lifted = {}
    for multiplicity, points in sorted(isolated.points.items()):
        lifted[multiplicity] = _lifted(system, points, form, Approximation.over_gaussians, run, rng)
        if not lifted[multiplicity]:
            return None
    # Each point and conjugate rule out one weight at most.
    for weight in range(isolated.degree**2 + 1):
        run.check()
        parts = {
            multiplicity: reduce(Resolution.union, (p.with_conjugates(weight) for p in pieces))
            for multiplicity, pieces in lifted.items()
        }
        if image(system, reduce(Resolution.union, parts.values()), rng):
            return parts
    raise UnluckyError


def _separating(fibre: Fibre, forms: Iterator[tuple[int, ...]], run: Run) -> tuple[int, ...]:
    for form in forms:
        run.check()
        if fibre.is_separated_by(form):
            return form
    raise UnluckyError


def _lifted(
    system: System,
    points: Fibre,
    form: Sequence[int],
    guess_from: Callable[[Approximation], R | None],
    run: Run,
    rng: Random,
) -> list[R]:
    """The points by patterns of pivots, which are defined over the system's field.

    The list is empty if some point is too singular to deflate.
    """
    resolution, budget = resolution_of(points, form), Budget(run)
    assert resolution is not None
    builder = EquationBuilder(points.field, len(form))
    fibre = resolution.fibre(points.field)
    parts, failed = regular_parts(builder, builder.load(system.equations), fibre, budget, rng)
    if failed.degree:
        return []
    limit = _PATIENCE * (resolution_bits(system, points.degree) + 1000)
    lifted = []
    for part, values in parts:
        for approximation in approximations(builder.equations(values), part, form, budget):
            guess = guess_from(approximation)
            if guess and holds_modulo_a_prime(system, guess, rng):
                lifted.append(guess)
                break
            check_output((len(form) + 1) * part.degree, approximation.bits // 2)
            if approximation.bits > limit:
                raise UnluckyError
    return lifted


def _by_remainders(
    system: System, degree: int, multiplicity: int, form: Sequence[int], run: Run, rng: Random
) -> Resolution:
    """Points too singular to deflate: solve modulo one prime after another."""
    remainders, disagreements = Remainders([degree + 1] + [degree] * len(form)), 0
    while disagreements < _DISAGREEMENTS:
        points = ModularPoints.of(system, run.fork(str(rng.random()))).points.get(multiplicity)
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
