"""`Family`: one system, solved for many values of its parameters."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from os import PathLike

import numpy as np

from zerolocus.commands.family_solutions import FamilySolutions, double_doubles
from zerolocus.formats.reading import Names, Source, read
from zerolocus.formats.table import Row
from zerolocus.formats.values import read_members
from zerolocus.homotopy.double_listing import Listing
from zerolocus.homotopy.member_listing import good_roots, listing_of, refined
from zerolocus.homotopy.methods import DEFAULT_MAX_PATHS, METHODS
from zerolocus.homotopy.parameter import ParameterHomotopy
from zerolocus.homotopy.roots import CertifiedRoots
from zerolocus.model.errors import InputError, RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee, weakest
from zerolocus.model.limits import MAX_DIGITS
from zerolocus.model.precision import thread_safe
from zerolocus.model.result import plural
from zerolocus.model.run import Run, whole_number
from zerolocus.model.solution import Solution
from zerolocus.model.specialisation import member, specialised
from zerolocus.model.system import System
from zerolocus.solvers.distribution import dispatching
from zerolocus.solvers.generic_member import MONODROMY, GenericMember, generic_member
from zerolocus.solvers.routes import Options, solve_system
from zerolocus.solvers.solution_set import SolutionSet

METHOD = "parameter"

_PATHS_PER_BLOCK = 2**15
_DIGITS_OF_DOUBLES = 15
# So many degenerate members with a value in common are worth a generic member of their own.
_SUBFAMILY_FROM = 8


class Family:
    """A system with parameters. Making it solves one generic member, which `solve` starts from.

    The options are those of `zerolocus.solve`, and `method` may also be "monodromy". `timeout`
    limits the generic member, and raises TimeLimitError.
    """

    @thread_safe
    def __init__(
        self,
        system: Source,
        variables: Names = None,
        *,
        torus: bool = False,
        real: bool = False,
        positive: bool = False,
        method: str = "auto",
        max_paths: int = DEFAULT_MAX_PATHS,
        verify: bool = False,
        parameters: Names = None,
        seed: int = 0,
        threads: int | None = None,
        timeout: float | None = None,
    ) -> None:
        run = Run.start(seed, threads, timeout)
        if method not in ("auto", "exact", MONODROMY, *METHODS):
            known = ", ".join((*METHODS, MONODROMY))
            raise InputError(f"method must be auto, {known} or exact, not {method!r}")
        system = read(system, variables=variables, parameters=parameters)
        system.require("a family", parameters=True, finite_field=True, complex_coefficients=True)
        if not system.parameters:
            raise InputError("a family needs parameters: declare them in a 'parameters:' line")
        self._system = system.in_torus() if torus or positive else system
        self._real, self._positive, self._method = real or positive, positive, method
        self._max_paths, self._verify = whole_number("max_paths", max_paths, 1), verify
        self._seed, self._threads = run.seed, threads
        self._generic: GenericMember | None = None
        self._homotopy: ParameterHomotopy | None = None
        is_square = len(system.equations) == len(system.variables)
        if is_square and not system.characteristic and method != "exact":
            options = Options(None, None if method == "auto" else method, self._max_paths, verify)
            self._start_from(generic_member(self._system, options, run))

    def _start_from(self, generic: GenericMember) -> None:
        points = generic.points
        if len(points) and np.isfinite(points).all() and not generic.has_multiple_roots:
            self._generic, system = generic, self._system
            self._homotopy = ParameterHomotopy(
                system.equations, system.nonzero, generic.values, points
            )

    @property
    def variables(self) -> tuple[str, ...]:
        return self._system.variables

    @property
    def parameters(self) -> tuple[str, ...]:
        return self._system.parameters

    @property
    def generic_count(self) -> int | None:
        """The solutions of a generic member; None if each member has to be solved on its own."""
        return None if self._generic is None else len(self._generic.points)

    @property
    def guarantee(self) -> Guarantee | None:
        """Of `generic_count`, and so of every member that has that many solutions."""
        return None if self._generic is None else self._generic.guarantee

    def __repr__(self) -> str:
        text = (
            f"<Family in {', '.join(self.variables)} with parameters {', '.join(self.parameters)}"
        )
        if self._generic is None:
            return f"{text}>"
        count = plural(len(self._generic.points), "generic solution")
        return f"{text}: {count} by {self._generic.method}; {self.guarantee}>"

    @thread_safe
    def solve(
        self,
        values: object,
        *,
        digits: int | None = None,
        client: object = None,
        checkpoint: str | PathLike[str] | None = None,
        threads: int | None = None,
        timeout: float | None = None,
    ) -> FamilySolutions:
        """The members with these values: rows, a mapping of columns, a data frame or a CSV's Path.

        Members that are not reached within `timeout` seconds are `partial`. `client` and
        `checkpoint` are those of `zerolocus.solve`.
        """
        run = Run.start(self._seed, self._threads if threads is None else threads, timeout)
        digits = None if digits is None else whole_number("digits", digits, 1, MAX_DIGITS)
        rows = read_members(values, self.parameters, self.variables)
        members = self._members(rows, digits, dispatching(run, self._system, client, checkpoint))
        guarantee = weakest(Guarantee.PROVED, *{m.guarantee for m in members})
        weak = [m for m in members if m.guarantee is guarantee]
        return FamilySolutions(
            variables=self.variables,
            seed=self._seed,
            guarantee=guarantee,
            reason=weak[0].reason if weak else None,
            parameters=self.parameters,
            generic_count=self.generic_count,
            _values=rows,
            _members=members,
        )

    def _members(self, rows: Sequence[Row], digits: int | None, run: Run) -> list[SolutionSet]:
        done: dict[int, SolutionSet] = {}
        salvage: dict[int, CertifiedRoots] = {}
        try:
            for k, roots in enumerate(self._carried(rows, run)):
                if len(roots) != self.generic_count:
                    salvage[k] = roots
                elif digits is None or digits <= _DIGITS_OF_DOUBLES:
                    done[k] = self._in_doubles(roots)
                elif sharper := self._in_digits(roots, rows[k], digits, run):
                    done[k] = sharper
            pending = [k for k in range(len(rows)) if k not in done]
            if subfamily := self._by_subfamily([rows[k] for k in pending], digits, run):
                done.update(zip(pending, subfamily, strict=True))
            solved: dict[Row, SolutionSet] = {}
            for count, k in enumerate(k for k in pending if k not in done):
                run.progress("solving degenerate members", count, len(pending))
                if rows[k] not in solved:
                    solved[rows[k]] = self._alone(rows[k], salvage.get(k), digits, run)
                done[k] = solved[rows[k]]
        except TimeLimitError as error:
            for k in range(len(rows)):
                if k not in done:
                    done[k] = self._incomplete(salvage.get(k), str(error))
        return self._unless_refuted([done[k] for k in range(len(rows))])

    def _carried(self, rows: Sequence[Row], run: Run) -> Iterator[CertifiedRoots]:
        if self._homotopy is not None and self.generic_count:
            size = -(-_PATHS_PER_BLOCK // self.generic_count)
            for first in range(0, len(rows), size):
                run.progress("solving members", first, len(rows))
                yield from good_roots(
                    self._homotopy.solve(double_doubles(rows[first : first + size]), run)
                )

    def _in_doubles(self, roots: CertifiedRoots) -> SolutionSet:
        """A member with as many certified roots as the generic one has room for no more."""
        generic, homotopy = self._generic, self._homotopy
        assert generic is not None and homotopy is not None
        listing = listing_of(self._wanted(roots), homotopy.shifts)
        return self._answer(generic.guarantee, generic.reason, listing)

    def _in_digits(
        self, roots: CertifiedRoots, row: Row, digits: int, run: Run
    ) -> SolutionSet | None:
        generic, homotopy = self._generic, self._homotopy
        assert generic is not None and homotopy is not None
        run.check()
        equations = member(self._system, row).equations
        solutions = refined(equations, self._wanted(roots), homotopy.shifts, digits)
        if solutions is None:
            return None
        return self._answer(generic.guarantee, generic.reason, solutions)

    def _wanted(self, roots: CertifiedRoots) -> CertifiedRoots:
        if self._positive:
            return roots[roots.real & (roots.high.real > 0).all(axis=1)]
        return roots[roots.real] if self._real else roots

    def _answer(
        self, guarantee: Guarantee, reason: str | None, solutions: Listing | tuple[Solution, ...]
    ) -> SolutionSet:
        """Only a root bound that is met rules out a curve in a special member."""
        return SolutionSet(
            variables=self.variables,
            seed=self._seed,
            guarantee=guarantee,
            reason=reason,
            solutions=solutions,
            finite=True if guarantee is Guarantee.PROVED else None,
            method=METHOD,
            paths=self.generic_count or 0,
            characteristic=self._system.characteristic,
        )

    def _incomplete(self, roots: CertifiedRoots | None, reason: str) -> SolutionSet:
        solutions: Listing | tuple[Solution, ...] = ()
        if roots is not None and self._homotopy is not None:
            solutions = listing_of(self._wanted(roots), self._homotopy.shifts)
        return self._answer(Guarantee.PARTIAL, reason, solutions)

    def _alone(
        self, row: Row, salvage: CertifiedRoots | None, digits: int | None, run: Run
    ) -> SolutionSet:
        method = None if self._method in ("auto", MONODROMY) else self._method
        options = Options(digits, method, self._max_paths, self._verify, self._real, self._positive)
        alone = Run(self._seed, run.threads, run.deadline)
        try:
            solved = solve_system(member(self._system, row), options, alone)
        except RefusalError as error:
            if self._generic is None:
                raise
            return self._incomplete(salvage, f"this member is degenerate, and {error}")
        is_poorer = salvage is not None and len(solved) < len(self._wanted(salvage))
        if is_poorer and solved.guarantee is Guarantee.PARTIAL:
            return self._incomplete(salvage, solved.reason or "")
        return solved

    def _by_subfamily(self, rows: Sequence[Row], digits: int | None, run: Run) -> list[SolutionSet]:
        """The members, if many are degenerate and they agree in some parameters but not in all."""
        if len(rows) < _SUBFAMILY_FROM or self._generic is None:
            return []
        free = [k for k, first in enumerate(rows[0]) if any(row[k] != first for row in rows)]
        if len(free) in (0, len(self.parameters)):
            return []
        fixed = {name: rows[0][k] for k, name in enumerate(self.parameters) if k not in free}
        try:
            family = self._like(specialised(self._system, fixed), run)
        except RefusalError:
            return []
        return family._members([tuple(row[k] for k in free) for row in rows], digits, run)

    def _like(self, system: System, run: Run) -> Family:
        return Family(
            system,
            real=self._real,
            positive=self._positive,
            method=self._method,
            max_paths=self._max_paths,
            verify=self._verify,
            seed=self._seed,
            threads=run.threads,
            timeout=run.timeout,
        )

    def _unless_refuted(self, members: list[SolutionSet]) -> list[SolutionSet]:
        """A member with more solutions than the generic one shows that its count was wrong."""
        most = max((len(m) for m in members), default=0)
        if self.generic_count is None or most <= self.generic_count:
            return members
        reason = f"one member has {most} solutions, more than were found for the generic one"
        return [
            replace(m, guarantee=Guarantee.PARTIAL, reason=reason) if m.method == METHOD else m
            for m in members
        ]
