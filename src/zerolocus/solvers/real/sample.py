"""Points on each connected component of a real algebraic set, and on each of its faces.

A component is closed, so it has a point nearest to any centre. That point is a critical point of
the distance, or else it is singular, and then it is nearest within the singular locus too. Aubry,
Rouillier and Safey El Din, "Real solving for positive dimensional systems". Under weak
inequalities it is such a point of the face on which some of them are equations.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from zerolocus.elimination.ideals.staircase import proves_at_most
from zerolocus.elimination.varieties.polar import Polar
from zerolocus.elimination.varieties.variety import equations_of, varieties_of
from zerolocus.model.builder import program_of, select_outputs, with_reciprocal
from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.program import Power, Product, Program
from zerolocus.model.run import Run
from zerolocus.model.system import System, as_system
from zerolocus.solvers.isolated_points import IsolatedPoint, IsolatedPoints, Ledger, stacked
from zerolocus.solvers.routes import Options

# Short coordinates keep the exact work small, and longer ones are more surely generic.
_CENTRE_BITS = (5, 8, 16)
# Factoring only saves work, so it is left out where it could take more than a moment.
_FACTORED_DEGREE = 200
_MOST_PIECES = 64
MAX_FACES = 2_000
"""Each face takes two solves or more, so this many take minutes."""


class SamplePoint(NamedTuple):
    """A real point of the set, which may still fail an inequality."""

    point: IsolatedPoint
    """Its coordinates are the set's, then the reciprocal of `nonzero`, then multipliers."""
    face: tuple[int, ...]
    """The boundaries that were made equations."""
    is_smooth: bool
    """Whether the face is a manifold of positive dimension around the point."""


class _SpecialCentreError(Exception):
    """The critical points for this centre are infinitely many, or could not be certified."""


class DistanceSampler:
    """Finds every point at which the distance to `centre` is locally least or greatest.

    The set is that of `equations`, off the zeros of `nonzero`, within any of the regions that
    the `boundaries` enclose. To make it closed, it gets the reciprocal of `nonzero` as one more
    coordinate. When the time runs out, `ledger` says so and `samples` has what was found.
    """

    def __init__(
        self,
        equations: Program,
        nonzero: Program,
        boundaries: Sequence[Program],
        digits: int | None,
        run: Run,
    ) -> None:
        self._equations, self._nonzero, self._boundaries = equations, nonzero, boundaries
        self._digits, self._run, self._rng = digits, run, run.random("centres")
        size = equations.input_count + bool(len(nonzero))
        for bits in _CENTRE_BITS:
            self.samples: list[SamplePoint] = []
            self.ledger = Ledger()
            self.is_finite = True
            """Whether the complex set is."""
            numerators = (self._rng.randrange(-(2**bits), 2**bits) for _ in range(size))
            self.centre = [fmpq(2 * k + 1, 2**bits) for k in numerators]
            self._face: tuple[int, ...] = ()
            self._is_last_try = bits == _CENTRE_BITS[-1]
            try:
                self._sample_faces()
            except _SpecialCentreError:
                continue
            except TimeLimitError as error:
                self.ledger.weaken(Guarantee.PARTIAL, str(error))
            return

    def _sample_faces(self) -> None:
        """A face of a finite face has no new point, so the search goes no deeper there."""
        level: list[tuple[int, ...]] = [()]
        for _ in range(len(self._boundaries) + 1):
            infinite = set()
            for self._face in level:
                equations = stacked([self._equations, *(self._boundaries[k] for k in self._face)])
                pieces = (with_reciprocal(piece, self._nonzero) for piece in _pieces(equations))
                if not all([self._sample(piece) for piece in pieces]):  # noqa: C419
                    infinite.add(self._face)
                    self.is_finite = False
            longer = (
                (*face, k)
                for face in sorted(infinite)
                for k in range(max(face, default=-1) + 1, len(self._boundaries))
            )
            level = [
                f for f in longer if all(f[:j] + f[j + 1 :] in infinite for j in range(len(f)))
            ]
            if len(level) > MAX_FACES:
                raise RefusalError(f"the inequalities make over {MAX_FACES} faces of one dimension")

    def _sample(self, equations: Program) -> bool:
        """Sample one algebraic set. Returns whether it is known to be finite."""
        size = equations.input_count
        if len(equations) < size:
            polar = Polar(equations, len(equations), self._rng)
            critical = self._solved(polar.critical(self.centre), is_exact=False)
            if critical.solved.finite is not False:
                self._sample_stratum(polar, critical, size)
                return False
            # The normals are dependent along a component, so each component is taken on its own.
        return self._sample_components(as_system(equations), size + 1)

    def _sample_stratum(self, polar: Polar, critical: IsolatedPoints, above: int) -> None:
        """Take the critical points, and sample the singular ones, of a dimension below `above`."""
        finite = critical.solved.finite
        if not (finite and _is_settled(critical)) and not self._is_last_try:
            self._run.check()
            raise _SpecialCentreError
        self._take(critical, "critical points", is_smooth=True)
        if not finite:
            self._run.check()
            self.ledger.weaken(
                Guarantee.PARTIAL if finite is False else Guarantee.PROBABLE,
                "the critical points are finitely many only if the centre is generic",
            )
        try:
            if polar.codimension:
                self._sample_components(polar.singular(), above)
        except RefusalError as error:
            raise RefusalError(f"the set may be singular, and {error}") from None

    def _sample_components(self, system: System, above: int) -> bool:
        """Take the isolated points, and sample each larger component with equations of its own.

        Returns whether the set is finite.
        """
        if proves_at_most(system, 0, self._run):
            return True
        size = len(system.variables)
        if len(system.equations) >= size:
            found = self._solved(system, is_exact=len(system.equations) > size)
            if not _is_settled(found) or found.solved.finite is None:
                found = self._solved(system, is_exact=True)
            self._take(found, "singular or isolated points", is_smooth=False)
            if found.solved.finite:
                return True
        self._run.check()
        self.ledger.weaken(Guarantee.PROBABLE, "the set was decomposed modulo random primes")
        for variety in varieties_of(system, self._run):
            if variety.dimension >= above:
                raise RefusalError("the singular locus is as large as the set itself")
            for component in variety.pieces(self._run) if variety.dimension else ():
                equations = program_of(equations_of([component], self._run), size)
                polar = Polar(equations, size - variety.dimension, self._rng)
                has_surplus = len(equations) > polar.codimension
                critical = self._solved(polar.critical(self.centre), is_exact=has_surplus)
                self._sample_stratum(polar, critical, variety.dimension)
        return False

    def _solved(self, system: System, *, is_exact: bool) -> IsolatedPoints:
        options = Options(self._digits, "exact" if is_exact else None)
        found = IsolatedPoints(system, options, self._run, real=True)
        self.ledger.paths += found.solved.paths
        return found

    def _take(self, found: IsolatedPoints, subject: str, *, is_smooth: bool) -> None:
        self.samples += [
            SamplePoint(point, self._face, is_smooth)
            for point in found.points
            if point.solution.real and point.solution.certified
        ]
        if not _is_settled(found):
            self.ledger.weaken(Guarantee.PARTIAL, f"some of the {subject} were not certified")
        solved = found.solved
        # Distinct certified solutions as many as a proved bound are all, and are finitely many.
        is_open = solved.guarantee < self.ledger.guarantee and solved.finite is not False
        count = solved.counts.certified
        if not (
            is_open and count == len(solved) and proves_at_most(found.system, count, self._run)
        ):
            reason = solved.reason and f"for the {subject}, {solved.reason}"
            self.ledger.weaken(solved.guarantee, reason)


def _is_settled(found: IsolatedPoints) -> bool:
    return all(point.solution.certified and point.solution.real for point in found.points)


def _pieces(equations: Program) -> list[Program]:
    """Sets whose union is that of the equations: one for each choice of a factor of each."""
    pieces: list[list[Program]] = [[]]
    for k in range(len(equations)):
        equation = select_outputs(equations, [k])
        factors = list(dict.fromkeys(_factors(equation)))
        if len(pieces) * len(factors) > _MOST_PIECES:
            factors = [equation]
        # A piece that has one of the factors already lies in this equation's zeros.
        pieces = [
            longer
            for piece in pieces
            for longer in (
                [piece]
                if not factors or any(f in piece for f in factors)
                else [[*piece, f] for f in factors]
            )
        ]
    nothing = select_outputs(equations, [])
    minimal = (p for p in pieces if not any(set(other) < set(p) for other in pieces))
    return [stacked([nothing, *piece]) for piece in {frozenset(p): p for p in minimal}.values()]


def _factors(equation: Program) -> Iterator[Program]:
    """The factors of one equation, as far as they are quick to find; none for 0 = 0."""
    polynomial = next(iter(equation.cheap_expansion() or ()), None)
    if polynomial is not None and not polynomial.terms:
        return
    if polynomial is not None and 0 < polynomial.degree <= _FACTORED_DEGREE:
        factors = polynomial.to_flint().factor()[1]
        if [power for _, power in factors] == [1] and polynomial.degree > 1:
            yield equation
        else:
            for factor, _ in factors:
                yield program_of([Polynomial.from_flint(factor)], equation.input_count)
    elif equation.steps and isinstance(last := equation.steps[-1], Product | Power):
        for node in last.operands:
            yield from _factors(select_outputs(replace(equation, outputs=(node,)), [0]))
    else:
        yield equation
