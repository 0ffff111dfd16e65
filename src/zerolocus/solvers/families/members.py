"""Many members of one family: by parameter homotopy, and by the full solver where that fails."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from zerolocus.formats.table import Row
from zerolocus.homotopy.double_listing import Listing
from zerolocus.homotopy.member_listing import good_roots, listing_of, refined
from zerolocus.homotopy.methods import MONODROMY
from zerolocus.homotopy.parameter import ParameterHomotopy
from zerolocus.homotopy.roots import CertifiedRoots
from zerolocus.homotopy.tracking import Indices, Points
from zerolocus.model.errors import RefusalError
from zerolocus.model.guarantee import Guarantee, weakest
from zerolocus.model.numbers import height
from zerolocus.model.precision import cached_property
from zerolocus.model.run import Run
from zerolocus.model.solution import Solution
from zerolocus.model.specialisation import member, specialised
from zerolocus.model.system import System
from zerolocus.solvers.families.generic_member import GenericMember, generic_member
from zerolocus.solvers.families.member_blocks import solved_blocks
from zerolocus.solvers.families.member_values import double_doubles, is_in_range
from zerolocus.solvers.interruption import STOPS
from zerolocus.solvers.monodromy.families import tracked_form
from zerolocus.solvers.monodromy.hard_members import carried_with_care
from zerolocus.solvers.routes import Options, keep_real, solve_system
from zerolocus.solvers.solution_set import SolutionSet

METHOD = "parameter"

# Members are solved in blocks of about so many paths: enough for all lanes, and a few megabytes.
_PATHS_PER_BLOCK = 2**15
_DIGITS_OF_DOUBLES = 15
# So many degenerate members with a value in common are worth a generic member of their own.
_SUBFAMILY_FROM = 8
# With numbers of at most so many bits, a coordinate below the kernel's radius is taken for 0, as
# in `solve`. Longer ones can differ by less than that.
_SHORT_BITS = 24
# A member that lacks at most this share of its roots usually has ill-conditioned ones. Following
# their paths further is then far cheaper than solving it afresh.
_FEW_LACKING = 0.1
_UNCERTIFIED = "the solutions were not certified, as was asked"


@dataclass(frozen=True)
class MemberSolver:
    """A family with its options. Without a `generic` member, each member is solved on its own."""

    system: System
    options: Options
    generic: GenericMember | None

    @classmethod
    def of(cls, system: System, options: Options, run: Run) -> MemberSolver:
        """Solve a generic member, if the family can have a parameter homotopy."""
        is_square = len(system.equations) == len(system.variables)
        is_rational = system.is_polynomial and not system.algebraic and not system.characteristic
        if not is_square or not is_rational or options.method == "exact":
            return cls(system, options, None)
        generic = generic_member(system, replace(options, real=False, positive=False), run)
        is_usable = np.isfinite(generic.points).all() and not generic.has_multiple_roots
        return cls(system, options, generic if len(generic.points) and is_usable else None)

    def __getstate__(self) -> dict[str, object]:
        return {"system": self.system, "options": self.options, "generic": self.generic}

    @cached_property
    def homotopy(self) -> ParameterHomotopy:
        assert self.generic is not None
        return ParameterHomotopy(
            tracked_form(self.system), self.generic.values, self.generic.points
        )

    def solve(
        self, rows: Sequence[Row], digits: int | None, certify: bool, run: Run
    ) -> list[SolutionSet]:
        """The answer for each row of values. Members not reached in time are `partial`.

        On Ctrl-C those answers are left in the attribute `members` of the KeyboardInterrupt.
        """
        batch = _Batch(self, rows, digits, certify or (digits or 0) > _DIGITS_OF_DOUBLES, run)
        try:
            batch.carry()
            batch.solve_the_rest()
        except KeyboardInterrupt as stop:
            vars(stop)["members"] = batch.answers("the search was interrupted")
            raise
        except STOPS as stop:
            return batch.answers(str(stop))
        return batch.answers("")


@dataclass
class _Batch:
    """One call of `MemberSolver.solve`."""

    solver: MemberSolver
    rows: Sequence[Row]
    digits: int | None
    certify: bool
    run: Run
    done: dict[int, SolutionSet] = field(default_factory=dict)
    salvage: dict[int, CertifiedRoots] = field(default_factory=dict)
    """The roots of the members that lack some."""

    def carry(self) -> None:
        """A member with as many certified roots as the generic one has room for no more."""
        system, generic = self.solver.system, self.solver.generic
        if not system.characteristic and (system.algebraic or not system.is_polynomial):
            # That module imports this one.
            from zerolocus.solvers.written.members import written_members

            options = self._special_options
            self.done.update(written_members(system, options, self.rows, self.digits, self.run))
        if generic is None:
            return
        guarantee, reason = generic.guarantee, generic.reason
        if not self.certify:
            guarantee, reason = weakest(guarantee, Guarantee.NUMERICAL), _UNCERTIFIED
        for k, roots in self._carried(len(generic.points)):
            if len(roots) != len(generic.points):
                self.salvage[k] = roots
            elif (solutions := self._listed(roots, k)) is not None:
                self.done[k] = self._answer(guarantee, reason, solutions)

    def _carried(self, generic_count: int) -> Iterator[tuple[int, CertifiedRoots]]:
        homotopy, size = self.solver.homotopy, -(-_PATHS_PER_BLOCK // generic_count)
        firsts, done = range(0, len(self.rows), size), 0
        places: list[Indices] = []

        def blocks() -> Iterator[Points]:
            for first in firsts:
                rows = self.rows[first : first + size]
                exact = double_doubles(rows)
                if len(usable := np.flatnonzero(is_in_range(rows, exact))):
                    places.append(first + usable)
                    yield exact[usable]

        def poll() -> None:
            self.run.progress("solving members", done, len(self.rows))

        solved = solved_blocks(homotopy, blocks(), len(firsts), self.certify, self.run, poll)
        for block, members in solved:
            numbers = places[block].tolist()
            for j in np.flatnonzero(members.zeros.sum(axis=1) > homotopy.zeros).tolist():
                if not self._is_short(self.rows[numbers[j]]):
                    members.good[j] &= members.zeros[j] == 0
            yield from zip(numbers, good_roots(members), strict=True)
            done += len(numbers)

    def _is_short(self, row: Row) -> bool:
        numbers = [*row, *self.solver.system.equations.coefficients]
        return max(map(height, numbers)) <= _SHORT_BITS

    def _listed(self, roots: CertifiedRoots, k: int) -> Listing | tuple[Solution, ...] | None:
        shifts = self.solver.homotopy.shifts
        if self.digits is None or self.digits <= _DIGITS_OF_DOUBLES:
            return listing_of(self._wanted(roots), shifts, self.certify)
        self.run.check()
        equations = member(self.solver.system, self.rows[k]).equations
        return refined(equations, self._wanted(roots), shifts, self.digits)

    def solve_the_rest(self) -> None:
        """The degenerate members: together if they share some values, and otherwise one by one."""
        pending = [k for k in range(len(self.rows)) if k not in self.done]
        if subfamily := self._by_subfamily([self.rows[k] for k in pending]):
            self.done.update(zip(pending, subfamily, strict=True))
            return
        solved: dict[Row, SolutionSet] = {}
        for count, k in enumerate(pending):
            self.run.progress("solving degenerate members", count, len(pending))
            if (row := self.rows[k]) not in solved:
                solved[row] = self._alone(row, self.salvage.get(k))
            self.done[k] = solved[row]

    def answers(self, why_unfinished: str) -> list[SolutionSet]:
        """A member with more solutions than the generic one shows that its count was wrong."""
        members = [
            self.done[k]
            if k in self.done
            else self._incomplete(self.salvage.get(k), why_unfinished)
            for k in range(len(self.rows))
        ]
        most, generic = max(map(len, members), default=0), self.solver.generic
        if generic is None or most <= len(generic.points):
            return members
        reason = f"one member has {most} solutions, more than were found for the generic one"
        return [
            replace(m, guarantee=Guarantee.PARTIAL, reason=reason) if m.method == METHOD else m
            for m in members
        ]

    def _wanted(self, roots: CertifiedRoots) -> CertifiedRoots:
        if self.solver.options.positive:
            return roots[roots.real & (roots.high.real > 0).all(axis=1)]
        return roots[roots.real] if self.solver.options.real else roots

    def _answer(
        self, guarantee: Guarantee, reason: str | None, solutions: Listing | tuple[Solution, ...]
    ) -> SolutionSet:
        """Only a root bound that is met rules out a curve in a special member."""
        system, generic = self.solver.system, self.solver.generic
        return SolutionSet(
            variables=system.variables,
            seed=self.run.seed,
            guarantee=guarantee,
            reason=reason,
            solutions=solutions,
            finite=True if guarantee is Guarantee.PROVED else None,
            method=METHOD,
            paths=0 if generic is None else len(generic.points),
            characteristic=system.characteristic,
        )

    def _incomplete(self, roots: CertifiedRoots | None, reason: str) -> SolutionSet:
        solutions: Listing | tuple[Solution, ...] = ()
        if roots is not None:
            solutions = listing_of(self._wanted(roots), self.solver.homotopy.shifts, self.certify)
        return self._answer(Guarantee.PARTIAL, reason, solutions)

    @property
    def _special_options(self) -> Options:
        """What the user stated of the generic member need not hold for a degenerate one."""
        options = self.solver.options
        method = None if options.method == MONODROMY else options.method
        return replace(options, method=method, expect=None, symmetry=())

    def _alone(self, row: Row, salvage: CertifiedRoots | None) -> SolutionSet:
        options = replace(self._special_options, digits=self.digits)
        alone, generic = replace(self.run, dispatcher=None), self.solver.generic
        if generic and salvage and len(salvage) >= (1 - _FEW_LACKING) * len(generic.points):
            start = generic.values, generic.points
            carried = carried_with_care(self.solver.system, row, start, options, alone)
            if carried is not None:
                answer = self._answer(generic.guarantee, generic.reason, carried)
                return keep_real(answer, options.positive) if options.real else answer
        try:
            solved = solve_system(member(self.solver.system, row), options, alone)
        except RefusalError as error:
            if self.solver.generic is None:
                raise
            return self._incomplete(salvage, f"this member is degenerate, and {error}")
        is_poorer = salvage is not None and len(solved) < len(self._wanted(salvage))
        if is_poorer and solved.guarantee is Guarantee.PARTIAL:
            return self._incomplete(salvage, solved.reason or "")
        return solved

    def _by_subfamily(self, rows: Sequence[Row]) -> list[SolutionSet]:
        """The members, if many are degenerate and they agree in some parameters but not in all."""
        system = self.solver.system
        if len(rows) < _SUBFAMILY_FROM or self.solver.generic is None:
            return []
        free = [k for k, first in enumerate(rows[0]) if any(row[k] != first for row in rows)]
        if len(free) in (0, len(system.parameters)):
            return []
        fixed = {name: rows[0][k] for k, name in enumerate(system.parameters) if k not in free}
        alone = replace(self.run, dispatcher=None)
        try:
            solver = MemberSolver.of(specialised(system, fixed), self._special_options, alone)
        except RefusalError:
            return []
        shorter = [tuple(row[k] for k in free) for row in rows]
        return solver.solve(shorter, self.digits, self.certify, self.run)
