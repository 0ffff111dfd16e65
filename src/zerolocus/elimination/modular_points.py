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
from zerolocus.model.precision import cached_property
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
# After a failure, it is tried again only with so many times the effort.
_RETRY_FACTOR = 1.5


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
    return PointSearch(system, run).counts(effort, known)[0]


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
    found = PointSearch(system, run, field).points(effort, known)
    assert found is not None
    return found


class PointSearch:
    """The work on one system. After an EffortError, a call with more effort goes on from there."""

    def __init__(self, system: System, run: Run, field: Field | None = None) -> None:
        self._system, self._run, self._field = system, run, field
        self._budget = Budget(run)
        self._kronecker_failed_at = 0.0

    def counts(
        self, effort: float | None, known: int, proved: int = 0
    ) -> tuple[PointCounts, Divisor | None]:
        """`point_counts`, with the points by their multiplicity unless `points` spares them."""
        found = self.points(effort, known, proved)
        if found is None:
            return PointCounts(0, proved, {1: proved}), None
        counts = {multiplicity: fibre.degree for multiplicity, fibre in found[1].items()}
        return PointCounts(found[0], sum(counts.values()), counts), found[1]

    def points(
        self, effort: float | None, known: int, proved: int = 0
    ) -> tuple[int, Divisor] | None:
        """`modular_points`, or None if so many distinct solutions, `proved` to exist, are all.

        A Groebner basis shows that by leaving room for no more. Each of them is then simple.
        """
        system, budget = self._system, self._budget
        if system.characteristic >> PRIME_BITS or not (system.variables and len(system.equations)):
            return self._by_kronecker(effort, known)
        limit = min(groebner_effort(system), math.inf if effort is None else effort)
        solver, turn, lost = self._eigen_solver, _FIRST_TURN, 0.0
        if not system.equations.expands_briefly() and not self._kronecker_failed_at:
            # A short program with a long expansion is the Kronecker solver's own ground, unless F4
            # ends at once with the steps as unknowns.
            budget.cap = min(_SHORT_TURN, limit / _GROWTH)
            with suppress(RefusalError, UnluckyError, OverflowError):
                if (found := solver.points()) is not None:
                    return found
            lost = min(turn, limit) / _GROWTH
            with suppress(RefusalError):
                return self._by_kronecker(lost, known)
        while True:
            # Until it has its basis, F4 leaves half of the effort to the Kronecker solver. From
            # then on its work is sure to end, and its turns are longer.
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
                return self._by_kronecker(turn / _GROWTH, known)
            turn, lost = turn * _GROWTH, lost + turn / _GROWTH
        return self._by_kronecker(effort and max(effort - budget.spent - lost, 1), known)

    @cached_property
    def _eigen_solver(self) -> EigenSolver:
        system, rng = self._system, self._run.random("eigenvalues")
        p = system.characteristic
        field = self._field or (Field(p) if p else random_prime_field(system, rng))
        return EigenSolver(system, field, self._budget, rng)

    def _by_kronecker(self, effort: float | None, known: int) -> tuple[int, Divisor]:
        """It starts afresh each time, so it is not tried with about the effort that has failed."""
        from zerolocus.elimination.kronecker.equidimensional import equidimensional

        system, run = self._system, self._run
        floor = _KRONECKER_FLOOR * len(system.variables) * known**2
        Budget(run, effort).expect(max(floor, _RETRY_FACTOR * self._kronecker_failed_at))
        try:
            parts = equidimensional(
                system, run, field=self._field, effort=effort, extremes_only=True
            )
            budget = Budget(run, effort)
            points = parts.multiplicities(parts.isolated, budget) if parts.isolated else {}
        except EffortError:
            self._kronecker_failed_at = effort or 0.0
            raise
        return parts.dimension, points


def groebner_effort(system: System) -> float:
    """The effort beyond which F4 is given up.

    It is the Kronecker solver's if every intersection has the degree that Bezout's theorem allows.
    """
    size = len(system.variables)
    *degrees, last = sorted(min(max(d, 1), MAX_DEGREE) for d in system.equations.degrees())[:size]
    effort = 15 * math.prod(degrees) ** 2 * last * (system.equations.length + size**2)
    return max(_LEAST_EFFORT, min(effort, 1e30))
