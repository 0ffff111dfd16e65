"""`solve` by the exact engine: the points of a parametrization, as a list of solutions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from flint import acb, fmpz_poly

from zerolocus.elimination.algebra.divisor import Divisor
from zerolocus.elimination.algebra.resolution import Resolution
from zerolocus.elimination.algebra.subfields import prime_field_points
from zerolocus.elimination.rational.aberth import PolynomialRoots, Root
from zerolocus.elimination.rational.enclosures import Enclosure, Enclosures
from zerolocus.elimination.rational.from_prime import ModularPoints
from zerolocus.elimination.rational.gaussian import over_rationals
from zerolocus.elimination.rational.minimal_polynomial import rational_minimal_polynomial
from zerolocus.elimination.rational.substitution import (
    LONGEST_EXACT_WORK,
    exact_work,
    holds_exactly,
)
from zerolocus.homotopy.krawczyk import BallSystem
from zerolocus.model.numbers import integer_text
from zerolocus.model.precision import cached_property, working_precision
from zerolocus.model.program import Program
from zerolocus.model.run import Run
from zerolocus.model.solution import DOUBLE_DIGITS, Solution, bits_for, in_order
from zerolocus.model.system import System
from zerolocus.solvers.exact import Exact, solve_isolated
from zerolocus.solvers.solution_set import SolutionSet

METHOD = "exact"


def solve_exactly(
    system: System,
    digits: int | None,
    run: Run,
    route: str | None = None,
    known: ModularPoints | None = None,
) -> SolutionSet:
    """The isolated complex solutions of a system over Q or Q(I), as `solve_isolated` finds them."""
    rational = system if system.is_real else over_rationals(system)
    exact = solve_isolated(system, run, route=route, known=known)
    solutions: Sequence[Solution] = ()
    if exact.parts:
        multiple = {m: part.q.numer() for m, part in exact.parts.items() if m > 1}
        lister = Lister(exact.resolution, multiple, exact.is_substituted_exactly, rational, run)
        finish = None if system.is_real else _GaussianPoints(rational, exact, run).finish
        solutions = lister.solutions(digits or DOUBLE_DIGITS, finish=finish)
    return SolutionSet(
        variables=system.variables,
        seed=run.seed,
        guarantee=exact.guarantee,
        reason=exact.reason,
        solutions=tuple(solutions),
        finite=exact.dimension <= 0,
        method=METHOD,
    )


def prime_field_solutions(points: Divisor) -> tuple[Solution, ...]:
    """Those of the points that have their coordinates in F_p, in order."""
    pairs = sorted((x, m) for m, fibre in points.items() for x in prime_field_points(fibre))
    return tuple(prime_field_solution(*pair) for pair in pairs)


def prime_field_solution(point: Sequence[int], multiplicity: int) -> Solution:
    """A point of F_p^n as a listed solution."""
    return Solution(tuple((integer_text(x), "0") for x in point), "0", False, multiplicity, True)


Finish = Callable[[Enclosure, Callable[[int], Enclosure]], Enclosure | None]
"""Changes or drops a point, given a way to enclose it to any number of bits."""


class Lister:
    """Lists the points of a resolution over Q.

    An enclosure is certified if the resolution `is_exact`, or else by Krawczyk's test. Estimates
    of all the roots of q may be given as `near`, which spares the search for them.
    """

    def __init__(
        self,
        resolution: Resolution,
        multiple: Mapping[int, fmpz_poly],
        is_exact: bool,
        system: System | None,
        run: Run,
        near: Sequence[acb] = (),
    ) -> None:
        self._enclosures = Enclosures(resolution, multiple, run, near)
        self._is_exact, self._run = is_exact, run
        self._system, self._resolution = system, resolution
        is_square = system is not None and len(system.equations) == len(system.variables)
        self._balls = BallSystem(system.equations) if system and is_square else None

    def solutions(
        self, digits: int, *, real: bool = False, finish: Finish | None = None
    ) -> Sequence[Solution]:
        """Points that would read the same get as many more digits as tell them apart."""
        roots = [root for root in self._enclosures.roots.upper if root.is_real or not real]
        listed: list[list[Solution]] = [[] for _ in roots]
        pending = list(range(len(roots)))
        while pending:
            for done, k in enumerate(pending):
                self._run.progress("enclosing solutions", done, len(pending))
                listed[k] = self._listed(roots[k], digits, finish)
            copies = Counter(solution.point for group in listed for solution in group)
            pending = [k for k in pending if any(copies[s.point] > 1 for s in listed[k])]
            digits *= 2
        return in_order([solution for group in listed for solution in group])

    def _listed(self, root: Root, digits: int, finish: Finish | None) -> list[Solution]:
        def upper(bits: int) -> Enclosure:
            return self._enclosures.of(root, bits)

        def lower(bits: int) -> Enclosure:
            return upper(bits).conjugate()

        first = upper(bits_for(digits))
        certified = self._is_exact or self._holds_a_zero(first) or self._is_exact_after_all
        solutions = []
        for point, sharpen in [(first, upper)] + [(first.conjugate(), lower)] * (not first.is_real):
            if kept := finish(point, sharpen) if finish else point:
                solutions.append(
                    Solution.from_balls(
                        kept.box,
                        real=kept.is_real,
                        multiplicity=kept.multiplicity,
                        certified=certified,
                        digits=digits,
                    )
                )
        return solutions

    @cached_property
    def _is_exact_after_all(self) -> bool:
        """A last resort, for which exact substitution may take longer than it usually does."""
        if self._system is None:
            return False
        equations = self._system.equations
        is_affordable = exact_work(equations, self._resolution) <= LONGEST_EXACT_WORK
        return is_affordable and holds_exactly(equations, self._resolution, self._run)

    def _holds_a_zero(self, point: Enclosure) -> bool:
        """Whether Krawczyk's test finds a zero in the box, which it may widen a little."""
        if self._balls is None or point.multiplicity > 1:
            return False
        bits = 2 * max(x.bits() for x in point.box) + 128
        found = self._balls.certify([x.mid() for x in point.box], bits)
        if found is None or not all(map(acb.overlaps, found[0], point.box)):
            return False
        with working_precision(bits):
            point.box[:] = map(acb.union, found[0], point.box)
        return bool(found[1]) == point.is_real


class _GaussianPoints:
    """Keeps the points whose last coordinate is I, and decides which of them are real."""

    def __init__(self, system: System, exact: Exact, run: Run) -> None:
        self._system, self._exact, self._run = system, exact, run
        self._values: dict[int, PolynomialRoots] = {}

    def finish(self, point: Enclosure, sharpen: Callable[[int], Enclosure]) -> Enclosure | None:
        *box, unit = point.box
        if not unit.imag > 0:
            return None
        bits = max(x.bits() for x in point.box) + 64
        while all(x.imag.contains(0) for x in box):
            if all(self._is_real(k, x) for k, x in enumerate(box)):
                return replace(point, box=box, is_real=True)
            bits *= 2
            box = sharpen(bits).box[:-1]
        return replace(point, box=box)

    def _is_real(self, index: int, value: acb) -> bool:
        """Whether the ball meets no root of the coordinate's minimal polynomial but real ones."""
        if index not in self._values:
            form = Program(len(self._system.variables), (), (index,))
            minimal = rational_minimal_polynomial(
                self._system, self._exact.resolution, form, self._run
            )
            self._values[index] = PolynomialRoots(minimal.numer(), self._run)
        balls = (root.ball for root in self._values[index].upper if not root.is_real)
        return not any(b.overlaps(value) or b.conjugate(exact=True).overlaps(value) for b in balls)
