"""The isolated solutions over Q or Q(I), from those modulo a prime.

The points are lifted p-adically by `padic.py` until their coefficients can be read as rationals,
and each guess is checked modulo another prime. Points that are too singular for Newton's iteration
are solved for modulo many primes instead.
"""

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
# When so many other primes give another count, the first prime is taken to be the unlucky one.
_DISAGREEMENTS = 3

R = TypeVar("R", Resolution, GaussianResolution)


@dataclass(frozen=True)
class ModularPoints:
    """The isolated points of a system over a finite field, and the dimension of the whole set."""

    dimension: int
    """Of the whole solution set."""
    points: Divisor
    """By the dimension of their local ring."""

    @classmethod
    def of(cls, system: System, run: Run, effort: float | None = None) -> "ModularPoints":
        """Solve a system in its own characteristic, or modulo a random prime if that is 0.

        EffortError is raised if this takes more than `effort` units of `Budget`.
        """
        return cls(*modular_points(system, run, effort))

    @property
    def degree(self) -> int:
        """The number of distinct isolated points."""
        return sum(fibre.degree for fibre in self.points.values())

    @property
    def fibre(self) -> Fibre:
        """All the points as one fibre. There must be at least one."""
        return reduce(Fibre.union, self.points.values())


def lift_to_rationals(
    system: System, isolated: ModularPoints, forms: Iterator[tuple[int, ...]], run: Run
) -> dict[int, Resolution]:
    """The isolated points over Q: one resolution for each multiplicity.

    All the resolutions use the first of the `forms` that separates the points. UnluckyError is
    raised if the prime of `isolated` proves to be a bad one.
    """
    if not isolated.points:
        return {}
    form, rng = separating_form(isolated.fibre, forms, run), run.random("lifting")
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
    """The isolated points of a system over Q(I), together with their complex conjugates.

    The answer is that of `lift_to_rationals` for `over_rationals(system)`, but only half of the
    points are lifted. It is None if some point is too singular to deflate.
    """
    if not isolated.points:
        return {}
    form, rng = separating_form(isolated.fibre, forms, run), run.random("lifting")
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


def separating_form(fibre: Fibre, forms: Iterator[tuple[int, ...]], run: Run) -> tuple[int, ...]:
    """The first form that takes a different value at each point of the fibre."""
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
    """Resolutions over the system's field that together hold the lifted points.

    There is one for each pattern of pivots in the Jacobian matrix, since the points with one
    pattern are a set that is defined over that field. The list is empty if some point is too
    singular to deflate.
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
    """The resolution over Q of the `degree` points of one multiplicity, by Chinese remainders.

    The system is solved anew modulo each prime, so this serves only where deflation fails.
    """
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
