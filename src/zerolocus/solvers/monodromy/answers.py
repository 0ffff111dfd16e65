"""The answer that a landing supports: its certified roots, and an account of its other paths."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from zerolocus.homotopy.double_listing import Listing
from zerolocus.homotopy.listing import list_roots, multiple_solution
from zerolocus.homotopy.methods import MONODROMY
from zerolocus.homotopy.monodromy.landing import Landing
from zerolocus.homotopy.monodromy.open_ends import LandingSearch
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.root_filter import RootFilter, Verdict
from zerolocus.homotopy.tracking import Flags
from zerolocus.model.builder import Builder, Value
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.result import plural
from zerolocus.model.solution import DOUBLE_DIGITS, Solution, bits_for, in_order
from zerolocus.model.system import System
from zerolocus.solvers.modular_count import DOUBT_EFFORT, ModularCount
from zerolocus.solvers.routes import Options
from zerolocus.solvers.solution_set import SolutionSet

_WANTED = (Verdict.KEPT, Verdict.PRESUMED_KEPT)


class Answers:
    """Answers for `system`, the member at which the landing's paths end."""

    def __init__(
        self, system: System, landing: Landing, options: Options, modular_count: ModularCount
    ) -> None:
        self.landing = landing
        self._system, self._digits, self._modular_count = system, options.digits, modular_count
        n, square = len(system.variables), system.equations
        self._problem = Problem(square, None, system.nonzero, n, False)
        if self._problem.surplus:
            builder = Builder()
            unknowns = builder.new_inputs(n)
            symbols = [*unknowns, *map(Value, landing.family.values)]
            square = builder.program(
                unknowns, landing.family.written.evaluate(builder, symbols, {}).equations
            )
        self._search = LandingSearch(square, landing)
        self._filter = RootFilter(self._problem, self._search)
        self._multiple: list[Solution] = []
        self._has_component = False
        self._paths_examined = 0

    @property
    def count(self) -> int:
        """How many simple solutions are known."""
        return int(self._wanted().sum())

    @property
    def exceeds_generic_count(self) -> bool:
        """Whether the member has more roots than paths, which shows that some were missed."""
        return len(self.landing.roots) > len(self.landing.starts)

    def by_modular_count(self) -> SolutionSet | None:
        """The answer, if the solutions are as many as modulo a prime, for each multiplicity."""
        if not self._agrees_with_modular_count():
            self._examine_open_paths()
        if not self._agrees_with_modular_count():
            return None
        if self._multiple:
            reason = "the counts agree modulo a random prime; multiple solutions are not certified"
            return self.listed(Guarantee.NUMERICAL, reason)
        return self.listed(
            Guarantee.PROBABLE, "the count agrees with the one modulo a random prime"
        )

    def by_generic_count(self, evidence: str) -> SolutionSet | None:
        """The answer, given evidence that the generic roots are all known.

        It is None if the count modulo a prime, which is asked for when paths are open, refutes it.
        """
        generic = plural(len(self.landing.starts), "solution")
        reason = f"for generic values of the constants there are {generic}: {evidence}"
        if self._problem.surplus:
            reason = f"a square subsystem has {generic} for generic constants: {evidence}"
        if len(self.landing.roots) == len(self.landing.starts):
            return self.listed(Guarantee.NUMERICAL, reason)
        if self._modular_count.count(DOUBT_EFFORT / 10, self.count):
            return self.by_modular_count()
        if doubts := self._examine_open_paths():
            doubt = (
                f"{plural(doubts, 'path')} neither reached a solution nor could be seen to diverge"
            )
            return self.listed(Guarantee.PARTIAL, doubt)
        reason += "; each of their paths reached a solution or was seen to diverge"
        return self.listed(Guarantee.NUMERICAL, reason)

    def at_once(self, reason: str) -> SolutionSet:
        """The partial answer for a run that has been stopped."""
        self._search.run = replace(self._search.run, deadline=math.inf)
        self._digits = None
        return self.listed(Guarantee.PARTIAL, reason)

    def listed(
        self, guarantee: Guarantee, reason: str | None, finite: bool | None = None
    ) -> SolutionSet:
        """The answer with the solutions that are known."""
        solutions: Listing | tuple[Solution, ...]
        solutions = list_roots(self._filter, self._wanted(), self._digits)
        if counts := self._modular_count.counts:
            finite = counts.dimension <= 0
        return SolutionSet(
            variables=self._system.variables,
            seed=self.landing.run.seed,
            guarantee=guarantee,
            reason=reason,
            solutions=in_order([*solutions, *self._multiple]) if self._multiple else solutions,
            finite=False if finite is None and self._has_component else finite,
            method=MONODROMY,
            paths=len(self.landing.starts),
        )

    def _wanted(self) -> Flags:
        """Which roots solve the user's system. The landing's certificates cover the conditions."""
        self._search.adopt_roots()
        if self._problem.surplus or self._search.attempts:
            return self._filter.having(*_WANTED)
        return np.ones(len(self._search.roots), dtype=bool)

    def _agrees_with_modular_count(self) -> bool:
        counts = self._modular_count.counts
        found = Counter({1: self.count}) + Counter(s.multiplicity for s in self._multiple)
        return counts is not None and dict(found) == counts.multiplicities

    def _examine_open_paths(self) -> int:
        """Follow the open paths in more precision and into endgames; how many stay in doubt."""
        from zerolocus.homotopy.singular.dual_space import multiplicity
        from zerolocus.homotopy.singular.open_paths import explain_open_paths

        search, root_filter = self._search, self._filter
        if not self.landing.open.any():
            return 0
        if self._paths_examined < len(self.landing.starts):
            self._paths_examined = len(self.landing.starts)
            search.follow_open_paths()
            for limbs in (2, 4):
                search.raise_precision(diverged=True, limbs=limbs)
            bits = max(root_filter.bits // 2, bits_for(self._digits or DOUBLE_DIGITS))
            ends = explain_open_paths(search, bits)
            self._has_component = any(
                root_filter.judge(b, 128) in _WANTED for b in ends.on_components
            )
            self._multiple = []
            for root in ends.roots:
                if root_filter.judge(root.box, 2 * bits) in _WANTED:
                    dimension: int | None = root.multiplicity
                    if self._problem.surplus:
                        point = [complex(x.mid()) for x in root.box]
                        dimension = multiplicity(self._problem.equations, point, root.multiplicity)
                    solution = multiple_solution(root_filter, root.box, dimension, self._digits)
                    self._multiple.append(solution)
        attempt = search.attempt
        # Data within e of a special member have roots whose paths grow until t is about e.
        early = attempt.diverged & (attempt.paths.time > 2.0 ** -(search.system.height + 10))
        return attempt.doubts + int(early.sum())
