"""`sample-real`: a point on each connected component of a real algebraic set.

A component is closed, so it has a point nearest to any centre. That point is a critical point of
the distance, or else it is singular; and a component that meets the singular locus contains a
whole component of that smaller set. Aubry, Rouillier and Safey El Din, "Real solving for positive
dimensional systems".
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

from flint import arb, fmpq

from zerolocus.elimination.ideals.staircase import proves_at_most
from zerolocus.elimination.varieties.polar import Polar
from zerolocus.elimination.varieties.variety import equations_of, varieties_of
from zerolocus.formats.reading import Names, Source, read
from zerolocus.homotopy.methods import DEFAULT_MAX_PATHS
from zerolocus.model.builder import program_of, select_outputs, with_reciprocal
from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee, weakest
from zerolocus.model.limits import MAX_DIGITS
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.precision import thread_safe
from zerolocus.model.program import Power, Product, Program
from zerolocus.model.result import Json, plural
from zerolocus.model.run import Run, whole_number
from zerolocus.model.solution import DOUBLE_DIGITS, Solution, in_order
from zerolocus.model.system import System, as_system
from zerolocus.solvers.emptiness import as_whole_set
from zerolocus.solvers.exact_listing import solve_exactly
from zerolocus.solvers.routes import Options, solve_complex
from zerolocus.solvers.solution_set import SolutionSet

METHOD = "distance"

# Short coordinates keep the exact work small, and longer ones are more surely generic.
_CENTRE_BITS = (5, 8, 16)
_FACTORED_DEGREE = 200


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RealSample(SolutionSet):
    """Real points. The guarantee speaks of their meeting every connected component."""

    command: ClassVar[str] = "sample-real"

    @property
    def empty(self) -> bool | None:
        """Whether there is no real point; None if undecided."""
        if self.solutions:
            return False
        return None if self.guarantee is Guarantee.PARTIAL else True

    def summary(self) -> str:
        if not self.solutions:
            return "no real point" if self.empty else "no real point found"
        reach = (
            ""
            if self.guarantee is Guarantee.PARTIAL
            else ", at least one on each connected component"
        )
        return plural(len(self), "certified real point") + reach

    def _json_fields(self) -> Json:
        return {"empty": self.empty} | super()._json_fields()


@thread_safe
def sample_real(
    system: Source,
    variables: Names = None,
    *,
    digits: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> RealSample:
    """At least one certified point on each connected component of the real solutions.

    The set may be singular or unbounded, and may have several equations and `nonzero` conditions.
    """
    run = Run.start(seed, threads, timeout)
    digits = None if digits is None else whole_number("digits", digits, 1, MAX_DIGITS)
    system = read(system, variables=variables)
    system.require("sample-real")
    sampler = _Sampler(len(system.variables), digits, run)
    try:
        for piece in _pieces(system.equations):
            sampler.sample(with_reciprocal(piece, system.nonzero))
    except TimeLimitError as error:
        sampler.weaken(Guarantee.PARTIAL, str(error))
    return RealSample(
        variables=system.variables,
        seed=run.seed,
        guarantee=sampler.guarantee,
        reason=sampler.reason,
        solutions=in_order(sampler.points),
        finite=None,
        method=METHOD,
        paths=sampler.paths,
    ).about(system)


def _pieces(equations: Program) -> Iterator[Program]:
    """A hypersurface's factors: each of its components contains one of a factor's."""
    polynomials = equations.cheap_expansion()
    if polynomials is not None:
        equations = select_outputs(equations, [k for k, p in enumerate(polynomials) if p.terms])
        polynomials = [p for p in polynomials if p.terms]
    if len(equations) != 1 or equations.input_count == 1:
        yield equations
    elif polynomials is not None and 0 < polynomials[0].degree <= _FACTORED_DEGREE:
        factors = polynomials[0].to_flint().factor()[1]
        if [power for _, power in factors] == [1]:
            yield equations
        else:
            for factor, _ in factors:
                yield program_of([Polynomial.from_flint(factor)], equations.input_count)
    elif equations.steps and isinstance(last := equations.steps[-1], Product | Power):
        for node in last.operands:
            yield from _pieces(select_outputs(replace(equations, outputs=(node,)), [0]))
    else:
        yield equations


def _certified_real(solved: SolutionSet) -> list[Solution]:
    return [solution for solution in solved if solution.real and solution.certified]


def _is_settled(solved: SolutionSet) -> bool:
    return all(s.certified and s.real for s in solved if s.real is not False)


class _Sampler:
    """Collects the first `listed` coordinates of the points, and the weakest evidence."""

    def __init__(self, listed: int, digits: int | None, run: Run) -> None:
        self._listed, self._digits, self._run = listed, digits, run
        self._rng = run.random("centres")
        self.points: list[Solution] = []
        self.paths = 0
        self.guarantee = Guarantee.PROVED
        self.reason: str | None = None

    def weaken(self, guarantee: Guarantee, reason: str | None) -> None:
        if weakest(self.guarantee, guarantee) is not self.guarantee:
            self.guarantee, self.reason = guarantee, reason

    def sample(self, equations: Program) -> None:
        size = equations.input_count
        if len(equations) < size:
            self._stratum(equations, len(equations), size)
        else:
            self._small_set(as_system(equations), size + 1)

    def _stratum(self, equations: Program, codimension: int, above: int) -> None:
        polar = Polar(equations, codimension, self._rng)
        self._critical_points(polar, equations.input_count, len(equations) > codimension)
        try:
            if codimension:
                self._small_set(polar.singular(), above)
        except RefusalError as error:
            raise RefusalError(f"the set may be singular, and {error}") from None

    def _critical_points(self, polar: Polar, size: int, has_surplus: bool) -> None:
        for bits in _CENTRE_BITS:
            numerators = (self._rng.randrange(-(2**bits), 2**bits) for _ in range(size))
            critical = polar.critical([fmpq(2 * k + 1, 2**bits) for k in numerators])
            solved = self._solved(critical, is_exact=has_surplus)
            is_finite = solved.finite or (solved.finite is None and bits > _CENTRE_BITS[0])
            if (is_finite and _is_settled(solved)) or self._run.seconds_left < 0:
                break
        self._take(critical, solved, "critical points")
        if not solved.finite:
            self._run.check()
            self.weaken(
                Guarantee.PARTIAL if solved.finite is False else Guarantee.PROBABLE,
                "the critical points are finitely many only if the centre is generic",
            )

    def _small_set(self, system: System, above: int) -> None:
        """Its isolated points, and samples of its components, of a dimension below `above`."""
        if proves_at_most(system, 0, self._run):
            return
        solved = self._solved(system, is_exact=len(system.equations) > len(system.variables))
        if not _is_settled(solved) or solved.finite is None:
            solved = self._solved(system, is_exact=True)
        self._take(system, solved, "singular or isolated points")
        if solved.finite:
            return
        size = len(system.variables)
        self.weaken(Guarantee.PROBABLE, "the singular locus was decomposed modulo random primes")
        for variety in varieties_of(system, self._run):
            if variety.dimension >= above:
                raise RefusalError("the singular locus is as large as the set itself")
            if variety.dimension:
                equations = program_of(equations_of([variety], self._run), size)
                self._stratum(equations, size - variety.dimension, variety.dimension)

    def _solved(self, system: System, *, is_exact: bool) -> SolutionSet:
        """With more digits if large unlisted coordinates have widened a radius."""
        digits = self._digits
        while True:
            if is_exact:
                solved = solve_exactly(system, digits, self._run)
            else:
                solved = solve_complex(
                    system, Options(digits, None, DEFAULT_MAX_PATHS, False), self._run
                )
            self.paths += solved.paths
            lacking = max(map(self._excess_digits, _certified_real(solved)), default=0)
            if lacking <= 1 or digits != self._digits or self._run.seconds_left < 0:
                return solved
            digits = (digits or DOUBLE_DIGITS) + lacking

    def _excess_digits(self, solution: Solution) -> int:
        sizes = [abs(arb(re)).upper() for re, _ in solution.point]
        own, whole = max(sizes[: self._listed]), max(sizes)
        return int(float((whole / own).log_base(10))) + 1 if own > 0 else 0

    def _take(self, system: System, solved: SolutionSet, subject: str) -> None:
        self.points += map(self._projected, _certified_real(solved))
        if not _is_settled(solved):
            self.weaken(Guarantee.PARTIAL, f"some of the {subject} were not certified")
        solved = as_whole_set(solved, system, self._run)
        # Distinct certified solutions as many as a proved bound are all, and are finitely many.
        is_open = solved.guarantee is not Guarantee.PROVED and solved.finite is not False
        certified = solved.counts.certified
        if not (
            is_open and certified == len(solved) and proves_at_most(system, certified, self._run)
        ):
            self.weaken(solved.guarantee, solved.reason and f"for the {subject}, {solved.reason}")

    def _projected(self, solution: Solution) -> Solution:
        point = solution.point[: self._listed]
        return Solution(point, solution.radius, True, 1, True)
