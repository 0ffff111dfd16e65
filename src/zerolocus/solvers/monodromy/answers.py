"""The answer that a landing supports: its certified roots, and an account of its other paths."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from zerolocus.homotopy.double_listing import Listing
from zerolocus.homotopy.listing import list_roots
from zerolocus.homotopy.methods import MONODROMY
from zerolocus.homotopy.monodromy.landing import Landing
from zerolocus.homotopy.monodromy.open_ends import LandingSearch
from zerolocus.homotopy.monodromy.square_family import SquareFamily
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.root_filter import PRESUMED, WANTED, RootFilter, Verdict
from zerolocus.homotopy.scaling import log_size
from zerolocus.homotopy.tracking import Flags
from zerolocus.model.builder import program_of
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.precision import cached_property
from zerolocus.model.result import plural
from zerolocus.model.solution import Solution, in_order
from zerolocus.model.system import System
from zerolocus.solvers.evidence import BY_COUNT, BY_COUNT_AND_ENDGAMES, Evidence
from zerolocus.solvers.modular_count import SECOND, ModularCount
from zerolocus.solvers.monodromy.clearing import cleared_member
from zerolocus.solvers.monodromy.exact_points import MOST_LIFTED, lifted_from_prime
from zerolocus.solvers.other_engines import OtherEngines
from zerolocus.solvers.routes import Options
from zerolocus.solvers.solution_set import SolutionSet

# An endgame tells a curve from a multiple root by ranks in doubles. That is believed only if the
# coefficients' sizes are within so many bits of each other.
_WELL_SCALED_BITS = 24


class Answers:
    """Answers for `system`, the member at which the landing's paths end."""

    def __init__(
        self, system: System, landing: Landing, options: Options, modular_count: ModularCount
    ) -> None:
        self.landing = landing
        self._system, self._digits, self._modular_count = system, options.digits, modular_count
        n = len(system.variables)
        self._is_square = len(system.equations) == n
        square = system.equations if self._is_square else cleared_member(landing.family)
        self._search = LandingSearch(square, landing)
        # The landing's certificates cover the conditions.
        self._evidence = self._judging(Problem(system.equations, None, program_of((), n), n, False))
        self._paths_followed, self._paths_examined, self._has_substituted = 0, 0, False
        self._stages_done = 0
        self._is_plausible = np.zeros(0, dtype=bool)
        self._exact: tuple[Solution, ...] | None = None

    def _judging(self, problem: Problem) -> Evidence:
        return Evidence(RootFilter(problem, self._search, self._is_square), self._modular_count)

    @property
    def _filter(self) -> RootFilter:
        self._search.adopt_roots()
        return self._evidence.root_filter

    @property
    def count(self) -> int:
        """How many simple solutions there seem to be."""
        return int(self._filter.having(*WANTED).sum())

    @property
    def proved(self) -> int:
        """How many of them are proved to be solutions."""
        return int(self._filter.having(Verdict.KEPT).sum())

    @property
    def is_whole(self) -> bool:
        """Whether each generic root has led to a simple root, so that there is room for no more."""
        self._search.adopt_roots()
        return len(self._search.roots) == len(self.landing.starts) and not self._suspects.any()

    @property
    def _suspects(self) -> Flags:
        """The ill-conditioned roots that a condition may exclude.

        No other path ends at such a root, so a jump onto it from a solution nearby leaves no trace.
        """
        root_filter, is_hard = self._filter, self._search.roots.in_arb
        is_hard = is_hard & bool(self._system.nonzero.outputs)
        return is_hard & ~root_filter.having(*WANTED) if is_hard.any() else is_hard

    @property
    def exceeds_generic_count(self) -> bool:
        """Whether the member has more roots than paths, which shows that some were missed."""
        return len(self.landing.roots) > len(self.landing.starts)

    def has_seen(self, other: Landing) -> bool:
        """Whether every root of another landing at the same member is known here."""
        roots = self._filter.search.roots
        return len(roots.merged(other.roots)[0]) == len(roots)

    def reaches_every_root(self) -> bool:
        """Whether each path ends at a solution of its own, at some precision of the kernel."""
        if self.landing.open.any():
            self._follow_open_paths()
        return int(self._filter.having(Verdict.KEPT).sum()) == len(self.landing.starts)

    def by_modular_count(self, may_use_arb: bool) -> SolutionSet | None:
        """The answer, if the solutions are as many as modulo a prime, for each multiplicity.

        If they are few, those that paths do not settle are lifted from the prime. Following
        paths in Arb takes seconds, which more loops may spare.
        """
        if not self._agrees_with_modular_count():
            exact = lifted_from_prime(self._modular_count, self._digits)
            if exact is not None and len(exact) >= self._filter.having(Verdict.KEPT).sum():
                return replace(exact, method=MONODROMY, paths=len(self.landing.starts))
            self._examine_open_paths(may_use_arb)
            self._decide_presumed()
        if not self._agrees_with_modular_count():
            return None
        if self._evidence.multiple:
            return self.listed(Guarantee.NUMERICAL, BY_COUNT_AND_ENDGAMES)
        return self.listed(Guarantee.PROBABLE, BY_COUNT)

    def by_substitution(self, count: int) -> SolutionSet | None:
        """The answer, if exact substitution confirms as many roots as there are modulo a prime.

        No interval is needed to drop the other roots of the square subsystem: the count does that.
        Where substitution is out of reach, as many roots that hold in Arb give a weaker answer.
        """
        self._search.adopt_roots()
        new = self._search.roots.high[len(self._is_plausible) :]
        is_plausible = self._member.nearly_vanishes(new, np.zeros(0, dtype=complex))
        chosen = self._is_plausible = np.concatenate([self._is_plausible, is_plausible])
        if chosen.sum() != count or self._has_substituted:
            return None
        self._has_substituted = True
        if (solutions := self._rebuilt(chosen)) is not None:
            return self._answer(Guarantee.PROBABLE, BY_COUNT, solutions)
        from zerolocus.solvers.rebuilding import can_rebuild

        if count <= MOST_LIFTED or can_rebuild(self._system, count) or self.count != count:
            return None
        reason = f"{BY_COUNT}; the surplus equations hold in the boxes, but are not certified"
        return self.listed(Guarantee.NUMERICAL, reason)

    @cached_property
    def _member(self) -> SquareFamily:
        n = len(self._system.variables)
        return SquareFamily(self._system.as_written(), n, (), self.landing.family.group)

    def _rebuilt(self, chosen: Flags) -> tuple[Solution, ...] | None:
        # The exact engine is slow to load, and square systems do not need it.
        from zerolocus.solvers.rebuilding import rebuilt

        search = self._search
        rows = np.flatnonzero(chosen).tolist()
        roots = [(search.roots.box(k), bool(search.roots.real[k])) for k in rows]
        return rebuilt(self._system, search.system.program, roots, self._digits, search.run)

    def by_generic_count(self, evidence: str) -> SolutionSet:
        """The answer, given evidence that the generic roots are all known."""
        generic = plural(len(self.landing.starts), "solution")
        whose = "it" if self._is_square else "a square subsystem"
        reason = f"with random constants {whose} has {generic}, and {evidence}"
        doubts = 0 if self.is_whole else self._examine_open_paths()
        if not self.is_whole:
            if doubts:
                paths = plural(doubts, "path")
                doubt = f"{paths} neither reached a solution nor could be seen to diverge"
                return self.listed(Guarantee.PARTIAL, doubt)
            reason += "; each of their paths reached a solution or was seen to diverge"
        return self.unless_presumed(Guarantee.NUMERICAL, reason)

    def unless_presumed(self, guarantee: Guarantee, reason: str) -> SolutionSet:
        """The answer; `partial` if it cannot be decided that some value is exactly zero."""
        if presumed := self._decide_presumed():
            guarantee = Guarantee.PARTIAL
            reason = (
                f"at {plural(presumed, 'point')} an equation or a condition seems to vanish, "
                "which could not be proved; --verify decides"
            )
        return self.listed(guarantee, reason)

    def lift_deadline(self) -> None:
        """For a run that has been stopped: what is known can be listed, without further digits."""
        self._search.run = replace(self._search.run, deadline=math.inf)
        self._digits = None

    def listed(
        self, guarantee: Guarantee, reason: str | None, finite: bool | None = None
    ) -> SolutionSet:
        """The answer with the solutions that are known."""
        root_filter, multiple = self._filter, self._evidence.multiple
        simple: Listing | tuple[Solution, ...] | None = self._exact
        if simple is None or len(simple) != self.count:
            simple = list_roots(root_filter, root_filter.having(*WANTED), self._digits)
        solutions = in_order([*simple, *multiple]) if multiple else simple
        return self._answer(guarantee, reason, solutions, finite)

    def _answer(
        self,
        guarantee: Guarantee,
        reason: str | None,
        solutions: Listing | tuple[Solution, ...],
        finite: bool | None = None,
    ) -> SolutionSet:
        if counts := self._modular_count.counts:
            finite = counts.dimension <= 0
        return SolutionSet(
            variables=self._system.variables,
            seed=self.landing.run.seed,
            guarantee=guarantee,
            reason=reason,
            solutions=solutions,
            finite=False if finite is None and self._evidence.has_component else finite,
            method=MONODROMY,
            paths=len(self.landing.starts),
        )

    def _unproved(self, *verdicts: Verdict) -> int:
        """How many roots have one of these presumed verdicts, and no exact proof either."""
        if self._exact is not None and len(self._exact) == self.count:
            verdicts = tuple(v for v in verdicts if v is not Verdict.PRESUMED_KEPT)
        return int(self._filter.having(*verdicts).sum()) if verdicts else 0

    def substitute_presumed(self) -> None:
        """Try to certify exactly the roots at which surplus equations seem to hold."""
        if self._unproved(Verdict.PRESUMED_KEPT):
            self._exact = self._rebuilt(self._filter.having(*WANTED))

    def _decide_presumed(self) -> int:
        """Try to prove the zeros that seem to be, and return at how many roots that fails."""
        self.substitute_presumed()
        if self._unproved(*PRESUMED):
            wanted = self.count
            self._filter.decide(SECOND)
            if self.count < wanted:
                self.substitute_presumed()
        return self._unproved(*PRESUMED)

    def _agrees_with_modular_count(self) -> bool:
        """A point that is only presumed to be a solution must not complete the count."""
        counts = self._modular_count.counts
        found = Counter({1: self.count}) + Counter(s.multiplicity for s in self._evidence.multiple)
        agrees = counts is not None and dict(found) == counts.multiplicities
        return agrees and not self._unproved(Verdict.PRESUMED_KEPT)

    def _examine_open_paths(self, may_use_arb: bool = True) -> int:
        """Follow the open paths in more precision and into endgames; how many stay in doubt.

        It stops as soon as the solutions match a modular count, and a later call goes on.
        """
        search, paths = self._search, len(self.landing.starts)
        if not self.landing.open.any():
            return 0
        if self._paths_examined < paths:
            self._paths_examined, self._stages_done = paths, 0
        stages: list[Callable[[], None]] = [
            self._follow_open_paths,
            lambda: search.explain_poles(self._system.nonzero),
            self._run_endgames,
            lambda: search.finish_in_arb(self._suspects),
        ]
        for stage in stages[self._stages_done : None if may_use_arb else -1]:
            stage()
            self._stages_done += 1
            if self._agrees_with_modular_count():
                break
        return search.doubts

    def _follow_open_paths(self) -> None:
        if self._paths_followed == len(self.landing.starts):
            return
        self._paths_followed = len(self.landing.starts)
        problem = replace(self._evidence.root_filter.problem, nonzero=self._system.nonzero)
        self._evidence = self._judging(problem)
        self._search.follow_open_paths()

    def _run_endgames(self) -> None:
        evidence, attempt = self._evidence, self._search.attempt
        if not attempt.open.any():
            return
        explained = attempt.explained.copy()
        OtherEngines(evidence, self._digits, _never, None).endgames()
        sizes = [log_size(c) for c in self._search.system.program.coefficients]
        if max(sizes) - min(sizes) > _WELL_SCALED_BITS and not self._modular_count.counts:
            attempt.explained[:], evidence.multiple, evidence.has_component = explained, [], False


def _never(system: System) -> SolutionSet:
    raise AssertionError("endgames solve no other system")
