"""The irreducible branches of a system over the field of its parameters, and their guarantee.

Splitting is exact, so its answer is proved. Two things make it `probable`: dropping a large case
because it is empty modulo a prime, and solving a case by interpolation where elimination swells.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from zerolocus.elimination.algebra.fields import retried
from zerolocus.elimination.branches.pieces import PrimePiece, pieces_of, with_one_root
from zerolocus.elimination.branches.problem import SymbolicSystem
from zerolocus.elimination.branches.radicals import has_radicals
from zerolocus.elimination.branches.sampling import Sampler, unknowns_of
from zerolocus.elimination.branches.splitting import SplitCase, Splitter
from zerolocus.elimination.parameters.ratios import Multivariate, distinct, symbols_of, weight
from zerolocus.elimination.rational.from_prime import ModularPoints
from zerolocus.model.budget import Budget, EffortError
from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.precision import cached_property
from zerolocus.model.run import Run
from zerolocus.model.system import System

# All efforts are in units of `Budget`, about 10^8 to the second.
_EXPANDING_EFFORT, _WHOLE_EFFORT = 1e8, 1e10
# Elimination gets this much on a core with 0, 1, 2, 3 or more parameters before its resolution is
# tried, which takes about as long. Without parameters, it only keeps small towers of roots apart.
_FIRST_EFFORTS = (5e6, 3e7, 1e8, 5e8, 2e9)
_INTERPOLATION_EFFORT = 2e9
# For expanding the one root of a tower of radicals, which can also be left unexpanded.
_ONE_ROOT_EFFORT = 5e7
# For a count modulo a prime that only saves work or confirms it, and for an exact substitution.
_COUNT_EFFORT, _SUBSTITUTION_EFFORT = 5e7, 1e8
# For the count of one case on its own, and for all the sets of the boundary.
_CASE_EFFORT, _BOUNDARY_EFFORT = 5e6, 1e8
# A case of fewer terms is shown to be empty exactly, at little more cost than modulo a prime.
_FEW_TERMS = 150
_TOO_LONG = "some branches are too long to find"


class SolvedSet(NamedTuple):
    """One irreducible set in two forms: with the tower that elimination gave, and with one root."""

    tower: PrimePiece
    rooted: PrimePiece | None
    """None for a tower of radicals whose one root is too long to expand."""

    @property
    def conditions(self) -> list[Multivariate]:
        """What must not vanish in either form, as polynomials in the unknowns."""
        return distinct(piece.in_unknowns(p) for piece in self if piece for p in piece.conditions)

    def covers(self, other: SolvedSet) -> bool:
        """Whether these formulas give almost all points of the other set."""
        return (
            len(self.tower.free) >= len(other.tower.free)
            and all(map(other.tower.lies_on, self.tower.equations))
            and not any(map(other.tower.lies_on, self.conditions))
        )


@dataclass(frozen=True)
class BranchSet:
    problem: SymbolicSystem
    components: list[SolvedSet]
    boundary: list[SolvedSet] | None
    """Sets within the components, where their formulas fail; None if they cost too much."""
    guarantee: Guarantee
    reason: str | None


def solve_branches(system: System, run: Run) -> BranchSet:
    """The components of a system in characteristic 0; those found so far if the effort runs out."""
    try:
        problem = SymbolicSystem(system, Budget(run, _EXPANDING_EFFORT))
    except EffortError:
        raise RefusalError("formulas needs the equations expanded, and they are too long") from None
    problem.ring.budget.cap = _WHOLE_EFFORT
    return _BranchSolver(problem, run).answer()


class _BranchSolver:
    def __init__(self, problem: SymbolicSystem, run: Run) -> None:
        self._problem, self._ring, self._run = problem, problem.ring, run
        self._splitter = Splitter(problem, self._is_empty)
        self._chances: dict[str, None] = {}
        """What rests on random choices so far, in order."""
        self._gap: str | None = None
        """Why the answer is not complete."""

    def answer(self) -> BranchSet:
        problem, found = self._problem, list[SolvedSet]()
        components, boundary = None, None
        try:
            for core in self._splitter.cores(problem.equations):
                self._run.progress("finding branches", len(found))
                try:
                    found += self._checked(self._solved(core))
                except EffortError:
                    self._gap = _TOO_LONG
            found.sort(key=lambda component: -len(component.tower.free))
            components = [c for c in found if self._is_component(c, found)]
            self._gap = self._gap or self._count_mismatch(components)
            if not self._gap:
                with suppress(EffortError), self._ring.limited(_BOUNDARY_EFFORT):
                    boundary = self._boundary(components)
        except EffortError:
            self._gap = _TOO_LONG
        except TimeLimitError:
            if not found:
                raise
            self._gap = "the time allowed ran out, so branches may be missing"
        if self._gap == _TOO_LONG and not found:
            raise RefusalError(
                "the formulas are too long to find; give some parameters values, or keep the "
                "answer as a program with `parametrize --program`"
            )
        listed = found if components is None else components
        return BranchSet(problem, listed, boundary, *self._verdict())

    def _verdict(self) -> tuple[Guarantee, str | None]:
        if self._gap:
            return Guarantee.PARTIAL, self._gap
        if not self._problem.has_independent_constants:
            reason = "the functions in the coefficients are taken to obey no further relation"
            return Guarantee.CONDITIONAL, "; ".join([reason, *self._chances])
        if self._chances:
            return Guarantee.PROBABLE, "; ".join(self._chances)
        return Guarantee.PROVED, None

    def _solved(self, core: SplitCase) -> list[SolvedSet]:
        """The pieces of a core: by elimination, or if that swells by interpolation."""
        problem = self._problem
        if not core.equations:
            return self._eliminated(core)
        symbols = symbols_of(*core.polynomials).difference(
            problem.unknowns, problem.ground.generators
        )
        with suppress(EffortError):
            with self._ring.limited(_FIRST_EFFORTS[min(len(symbols), len(_FIRST_EFFORTS) - 1)]):
                pieces = self._pieces(core)
            return self._rooted(pieces)
        from zerolocus.solvers.resolved_cores import resolved  # Most models never need it.

        with suppress(EffortError), self._ring.limited(_INTERPOLATION_EFFORT):
            if answer := retried(lambda attempt: resolved(problem, core, attempt)):
                if answer.guarantee is not Guarantee.PROVED:
                    self._chances["some branches were counted modulo a random prime"] = None
                return self._rooted(list(pieces_of(problem, answer.case, answer.form)))
        return self._eliminated(core)

    def _pieces(self, core: SplitCase) -> list[PrimePiece]:
        cases = self._splitter.triangular(core)
        return [piece for case in cases for piece in pieces_of(self._problem, case)]

    def _rooted(self, pieces: Sequence[PrimePiece]) -> list[SolvedSet]:
        sets = []
        for piece in pieces:
            rooted = None
            if len(piece.levels) < 2 or not has_radicals(piece):
                rooted = with_one_root(piece)
            else:
                with suppress(EffortError), self._ring.limited(_ONE_ROOT_EFFORT):
                    rooted = with_one_root(piece)
            sets.append(SolvedSet(piece, rooted))
        return sets

    def _eliminated(self, core: SplitCase) -> list[SolvedSet]:
        return self._rooted(self._pieces(core))

    @cached_property
    def _finite_sample(self) -> tuple[Sampler, ModularPoints] | None:
        """All solutions at random parameters, if they are finitely many and soon found."""
        problem = self._problem
        sampler = Sampler(problem, problem.unknowns)
        with suppress(RefusalError):
            points = sampler.points(problem.equations, problem.nonzero, _COUNT_EFFORT)
            return (sampler, points) if points.dimension <= 0 else None
        return None

    def _is_empty(self, case: SplitCase) -> bool:
        """Whether a large case has no point at random parameters, modulo a prime."""
        problem, equations = self._problem, case.polynomials
        if len(equations) < 2 or sum(map(weight, equations)) < _FEW_TERMS:
            return False
        is_empty, unknowns = False, unknowns_of(problem, equations)
        if self._finite_sample:
            sampler, points = self._finite_sample
            is_empty = not sampler.has_point(points, equations, case.nonzero)
        elif len(equations) >= len(unknowns):
            nonzero = [p for p in case.nonzero if set(unknowns_of(problem, [p])) <= set(unknowns)]
            self._ring.budget.spend(_CASE_EFFORT)
            with suppress(RefusalError):
                points = Sampler(problem, unknowns).points(equations, nonzero, _CASE_EFFORT)
                is_empty = points.dimension < 0
        if is_empty:
            self._chances["some cases were found empty modulo a random prime"] = None
        return is_empty

    def _checked(self, components: list[SolvedSet]) -> list[SolvedSet]:
        """Those whose values satisfy the equations, which are all unless chance misled."""
        right = [c for c in components if self._holds(c.rooted or c.tower)]
        if len(right) < len(components):
            self._gap = "a branch failed its substitution and was left out; try another seed"
        return right

    def _holds(self, piece: PrimePiece) -> bool:
        problem, ring = self._problem, self._ring
        with suppress(EffortError), ring.limited(_SUBSTITUTION_EFFORT):
            return all(map(piece.solves, problem.equations))
        self._chances["a long branch was substituted at random values only"] = None
        sampler = Sampler(
            problem, [problem.root, *(k for k in problem.unknowns if k not in piece.free)]
        )
        return sampler.holds(piece)

    def _is_component(self, candidate: SolvedSet, found: Sequence[SolvedSet]) -> bool:
        """Whether the set lies in the closure of no larger one."""
        problem, piece = self._problem, candidate.tower
        if len(piece.free) < len(problem.unknowns) - len(problem.equations):
            return False  # By Krull's theorem.
        larger = [c for c in found if len(c.tower.free) > len(piece.free)]
        larger = [c for c in larger if all(map(piece.lies_on, c.tower.equations))]
        if not larger or any(c.covers(candidate) for c in larger):
            return not larger
        # With its free unknowns fixed, a component leaves isolated points.
        self._chances["a set was compared with the larger ones modulo a random prime"] = None
        sampler = Sampler(problem, [k for k in problem.unknowns if k not in piece.free])
        points = sampler.points(problem.equations, problem.nonzero, _WHOLE_EFFORT)
        conditions = [piece.in_unknowns(p) for p in piece.conditions]
        return sampler.has_point(points, piece.equations, conditions)

    def _count_mismatch(self, components: Sequence[SolvedSet]) -> str | None:
        """What differs from the generic count modulo two primes in turn, if that is affordable."""
        problem = self._problem
        dimension = max((len(c.tower.free) for c in components), default=-1)
        isolated = sum(c.tower.degree for c in components if not c.tower.free)
        for draw in (1, 2):
            try:
                sampler = Sampler(problem, problem.unknowns, draw)
                points = sampler.points(problem.equations, problem.nonzero, _COUNT_EFFORT)
            except RefusalError:
                return None
            if (points.dimension, points.degree) == (dimension, isolated * problem.ground.degree):
                return None
        return (
            f"the branches have dimension {dimension} and {isolated} isolated solutions, but a "
            f"count modulo a prime gives {points.dimension} and "
            f"{points.degree // problem.ground.degree}"
        )

    def _boundary(self, components: list[SolvedSet]) -> list[SolvedSet]:
        """Further sets, so that every solution is given by some formula whose conditions hold.

        Each condition in turn joins the equations. It does not vanish on the set that it belongs
        to, so the solutions become fewer, and the search ends.
        """
        problem, listed, seen = self._problem, list(components), set[frozenset[str]]()
        pending: list[tuple[list[Multivariate], list[SolvedSet]]] = [([], components)]
        while pending:
            added, sets = pending.pop(0)
            for own in sets:
                host = next((c for c in listed if c.covers(own)), None) if added else own
                if host is None:
                    listed.append(host := own)
                for condition in host.conditions if own.tower.free else ():
                    key = frozenset(map(str, [*added, condition]))
                    if problem.has_unknown(condition) and key not in seen:
                        seen.add(key)
                        cores = self._splitter.cores([*problem.equations, *added, condition])
                        below = [c for core in cores for c in self._eliminated(core)]
                        below.sort(key=lambda component: -len(component.tower.free))
                        pending.append(([*added, condition], below))
        return self._checked(listed[len(components) :])
