"""The isolated solutions modulo a prime, by F4 or the Kronecker solver, whichever ends first."""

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

# In units of `Budget`. F4 may always take the first effort. After the second, the two take turns.
_LEAST_EFFORT, _FIRST_TURN = 3e6, 1e8
# F4's turn before the Kronecker solver's, on a long expansion: a twentieth of a second.
_SHORT_TURN = 5e6
# Each turn is so many times longer than the last, and than the Kronecker solver's that follows.
_GROWTH = 4
# For D points in n unknowns, the Kronecker solver takes at least this times n D^2 units.
_KRONECKER_FLOOR = 200


@dataclass(frozen=True)
class PointCounts:
    """The size of a solution set modulo a prime."""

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
    return counts_and_points(system, run, effort, known)[0]


def counts_and_points(
    system: System, run: Run, effort: float | None, known: int, proved: int = 0
) -> tuple[PointCounts, Divisor | None]:
    """`point_counts`, with the points by their multiplicity.

    So many distinct solutions may be `proved` to exist. If a Groebner basis leaves room for no
    more, they are all there are and each is simple; the points, which cost most, are then None.
    """
    found = _solved(system, run, effort, known, None, proved)
    if found is None:
        return PointCounts(0, proved, {1: proved}), None
    counts = {multiplicity: fibre.degree for multiplicity, fibre in found[1].items()}
    return PointCounts(found[0], sum(counts.values()), counts), found[1]


def modular_points(
    system: System,
    run: Run,
    effort: float | None = None,
    known: int = 0,
    field: Field | None = None,
) -> tuple[int, Divisor]:
    """The dimension of the solution set, and its isolated points by their multiplicity.

    The options are those of `point_counts`. A system over Q is solved in `field`, which must be
    large, or else modulo a random prime.
    """
    found = _solved(system, run, effort, known, field, 0)
    assert found is not None
    return found


def _solved(
    system: System, run: Run, effort: float | None, known: int, field: Field | None, proved: int
) -> tuple[int, Divisor] | None:
    """`modular_points`, or None if the `proved` solutions are all."""
    p, rng = system.characteristic, run.random("eigenvalues")

    def by_kronecker(effort: float | None) -> tuple[int, Divisor]:
        return _by_kronecker(system, run, effort, known, field)

    if p >> PRIME_BITS or not (system.variables and len(system.equations)):
        return by_kronecker(effort)
    limit = min(groebner_effort(system), math.inf if effort is None else effort)
    budget, turn, lost = Budget(run), _FIRST_TURN, 0.0
    prime_field = field or (Field(p) if p else random_prime_field(system, rng))
    solver = EigenSolver(system, prime_field, budget, rng)
    if not system.equations.expands_briefly():
        # A short program with a long expansion is the Kronecker solver's own ground, unless F4 ends
        # at once with the steps as unknowns.
        budget.cap = min(_SHORT_TURN, limit / _GROWTH)
        with suppress(RefusalError, UnluckyError, OverflowError):
            if (found := solver.points()) is not None:
                return found
        lost = min(turn, limit) / _GROWTH
        with suppress(RefusalError):
            return by_kronecker(lost)
    while True:
        # Until it has its basis, F4 leaves half of the effort to the Kronecker solver. From then on
        # its work is sure to end, and its turns are longer.
        had_basis = solver.basis is not None
        share = limit if had_basis or effort is None else min(limit, effort / 2)
        budget.cap = cap = min(turn * _GROWTH**2 if had_basis else turn, share)
        try:
            if proved and solver.degree() == proved:
                return None
            if (found := solver.points()) is None:
                break
            return found
        except EffortError:
            if solver.basis and not had_basis:
                continue
            if cap == share:
                break
        except (RefusalError, UnluckyError, OverflowError):
            break
        with suppress(RefusalError):
            return by_kronecker(turn / _GROWTH)
        turn, lost = turn * _GROWTH, lost + turn / _GROWTH
    return by_kronecker(effort and max(effort - budget.spent - lost, 1))


def groebner_effort(system: System) -> float:
    """The effort beyond which F4 is given up.

    It is the Kronecker solver's if every intersection has the degree that Bezout's theorem allows.
    """
    size = len(system.variables)
    *degrees, last = sorted(min(max(d, 1), MAX_DEGREE) for d in system.equations.degrees())[:size]
    effort = 15 * math.prod(degrees) ** 2 * last * (system.equations.length + size**2)
    return max(_LEAST_EFFORT, min(effort, 1e30))


def _by_kronecker(
    system: System, run: Run, effort: float | None, known: int, field: Field | None
) -> tuple[int, Divisor]:
    from zerolocus.elimination.kronecker.equidimensional import equidimensional

    Budget(run, effort).expect(_KRONECKER_FLOOR * len(system.variables) * known**2)
    parts = equidimensional(system, run, field=field, effort=effort, extremes_only=True)
    points = parts.multiplicities(parts.isolated, Budget(run, effort)) if parts.isolated else {}
    return parts.dimension, points
