"""The isolated solutions modulo a prime, by whichever of the two solvers ends first."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass

from zerolocus.elimination.algebra.divisor import Divisor
from zerolocus.elimination.algebra.fields import PRIME_BITS, Field, UnluckyError, random_prime_field
from zerolocus.elimination.ideals.f4_points import EigenSolver
from zerolocus.model.budget import MAX_DEGREE, Budget, EffortError
from zerolocus.model.errors import RefusalError
from zerolocus.model.run import Run
from zerolocus.model.system import System

# The Groebner basis may always take the first effort. After the second, the solvers take turns.
_LEAST_EFFORT, _FIRST_TURN = 3e6, 1e8
# Each turn is so many times longer than the last, and than the Kronecker solver's that follows.
_GROWTH = 4
# For D points in n unknowns, the Kronecker solver takes at least this times n D^2.
_KRONECKER_FLOOR = 200


@dataclass(frozen=True)
class PointCounts:
    dimension: int
    """Of the whole solution set; -1 if it is empty."""
    isolated: int
    """The number of distinct isolated points."""
    multiplicities: dict[int, int]
    """How many isolated points have a local ring of each dimension."""


def point_counts(
    system: System, run: Run, effort: float | None = None, known: int = 0
) -> PointCounts:
    """The counts, which are `probable`. Coefficients may be Gaussian, and `nonzero` is respected.

    `effort` caps the work in units of which a second holds about 10^8. EffortError is raised
    before the step that would pass the cap, at the same point on every machine. With a cap, a
    `known` number of points spares the Kronecker solver a hopeless start.
    """
    dimension, points = modular_points(system, run, effort, known)
    counts = {multiplicity: fibre.degree for multiplicity, fibre in points.items()}
    return PointCounts(dimension, sum(counts.values()), counts)


def modular_points(
    system: System, run: Run, effort: float | None = None, known: int = 0
) -> tuple[int, Divisor]:
    """The dimension of the solution set, and its isolated points by their multiplicity."""
    p, rng = system.characteristic, run.random("eigenvalues")
    if p >> PRIME_BITS or not 0 < len(system.variables) <= len(system.equations):
        return _by_kronecker(system, run, effort, known)
    limit = max(_LEAST_EFFORT, _kronecker_effort(system))
    limit = limit if effort is None else min(limit, effort / 2)
    budget, turn, lost = Budget(run), _FIRST_TURN, 0.0
    solver = EigenSolver(system, Field(p) if p else random_prime_field(system, rng), budget, rng)
    while True:
        budget.cap = min(turn, limit)
        try:
            if (points := solver.points()) is not None:
                return 0 if points else -1, points
            break
        except EffortError:
            if turn >= limit:
                break
        except (RefusalError, UnluckyError, OverflowError):
            break
        with suppress(RefusalError):
            return _by_kronecker(system, run, turn / _GROWTH, known)
        turn, lost = turn * _GROWTH, lost + turn / _GROWTH
    return _by_kronecker(system, run, effort and effort - budget.spent - lost, known)


def _kronecker_effort(system: System) -> int:
    """If every intersection has the degree that Bezout's theorem allows."""
    size = len(system.variables)
    *degrees, last = sorted(min(max(d, 1), MAX_DEGREE) for d in system.equations.degrees())[:size]
    return 15 * math.prod(degrees) ** 2 * last * (system.equations.length + size**2)


def _by_kronecker(
    system: System, run: Run, effort: float | None, known: int
) -> tuple[int, Divisor]:
    from zerolocus.elimination.kronecker.equidimensional import equidimensional

    Budget(run, effort).expect(_KRONECKER_FLOOR * len(system.variables) * known**2)
    parts = equidimensional(system, run, effort=effort, extremes_only=True)
    points = parts.multiplicities(parts.isolated, Budget(run, effort)) if parts.isolated else {}
    return parts.dimension, points
