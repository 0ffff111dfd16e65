"""The solutions of one polynomial case: which treatment its constants get, and its real points."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace

from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.program import Program
from zerolocus.model.run import Run
from zerolocus.model.solution import DOUBLE_DIGITS, bits_for
from zerolocus.real.counts import UndecidedError
from zerolocus.rewriting.cases import PolynomialCase
from zerolocus.rewriting.number_field import RealNumberField
from zerolocus.rewriting.realisation import Realisation
from zerolocus.rewriting.survey import POSITIVE
from zerolocus.solvers.isolated_points import (
    BallSystemWithConstants,
    IsolatedPoints,
    Ledger,
    crowded_boxes,
)
from zerolocus.solvers.routes import Options
from zerolocus.solvers.solution_set import SolutionSet
from zerolocus.solvers.written.points import CasePoint, Placement
from zerolocus.solvers.written.stand_ins import (
    has_true_dimension,
    hides_solutions,
    is_free_of_relations,
    made_square,
    transferred,
)

SMALL_FIELD = 8
"""Adjoining a field multiplies the solutions by its degree, which up to this costs little."""
# The first stand-ins agree with their atoms in so many bits: short, but close enough for Newton's
# method unless two roots nearly meet.
ROUGH_BITS = 28
# Solutions over Q, conjugates included, up to which a small field is adjoined merely for a proof.
_FEW_SOLUTIONS = 128
# Up to this Bezout number, all the complex solutions are found in about a second.
_SMALL_BEZOUT_NUMBER = 1_000

RELATION_MATTERS = "the solutions depend on a relation between the constants, which is undecided"
_ASSUMES_NO_RELATION = "it assumes that no hidden relation between the irrational constants matters"


@dataclass
class CaseAnswer:
    """What is known about the solutions of one case, from one realisation of it."""

    realisation: Realisation
    placements: list[Placement] = field(default_factory=list)
    """The solutions that are isolated among the complex ones."""
    lone: list[Placement] = field(default_factory=list)
    """The other real solutions, if those are finitely many."""
    finite: bool | None = None
    """Of the real solutions, if the case is real."""
    ledger: Ledger = field(default_factory=Ledger)
    known: list[CasePoint] = field(default_factory=list)
    """The isolated points, before any condition."""
    is_infinite: bool = False
    """Whether the complex solutions are infinitely many, or may be."""

    @property
    def is_partial(self) -> bool:
        return self.ledger.guarantee is Guarantee.PARTIAL


def fine_bits(digits: int | None) -> int:
    """The accuracy of stand-ins whose solutions are right to these digits without a transfer."""
    return 4 * bits_for(digits or DOUBLE_DIGITS)


def solve_case(case: PolynomialCase, options: Options, run: Run) -> CaseAnswer:
    """Stand-ins come first, since their cost does not grow with the constants' degree.

    The constants' field is adjoined if that is cheap and gives a stronger answer, or if something
    needs an exact zero.
    """

    def attempt(field: RealNumberField, bits: int) -> CaseAnswer:
        return CaseAttempt(Realisation(case, field, bits, run), options, run).answer()

    rationals, small = (RealNumberField.holding(case.atoms, d) for d in (1, SMALL_FIELD))
    is_small, surplus = small.holds(case.atoms), len(case.equations) - case.size
    if rationals.holds(case.atoms) or (is_small and surplus < 0):
        return attempt(small, 0)
    rough = attempt(RealNumberField.holding(()), ROUGH_BITS)
    if rough.ledger.guarantee is Guarantee.PROVED or run.seconds_left < 0:
        return rough
    is_cheap = is_small and small.degree * len(rough.known) <= _FEW_SOLUTIONS
    if not is_cheap and not rough.is_partial and _is_confirmed(rough, options, run):
        return rough
    large = small if is_small else RealNumberField.holding(case.atoms)
    if large.holds(case.atoms):
        with suppress(RefusalError):
            exact = attempt(large, 0)
            if not exact.is_partial or rough.is_partial:
                return exact
        if not rough.is_partial and (not is_cheap or _is_confirmed(rough, options, run)):
            return rough
    fine = attempt(small, fine_bits(options.digits))
    if not fine.is_partial:
        _is_confirmed(fine, options, run)
    return rough if fine.is_partial and len(rough.placements) > len(fine.placements) else fine


def _is_confirmed(answer: CaseAnswer, options: Options, run: Run) -> bool:
    """Look for what the stand-ins would get wrong, and weaken the answer by what is seen."""
    realisation = answer.realisation
    if answer.ledger.guarantee is Guarantee.PROVED or is_free_of_relations(realisation):
        return True
    try:
        if answer.is_infinite:
            # A relation at which the real set changes has a stand-in on either side of it.
            other = CaseAttempt(realisation.mirrored(), options, run).answer()
            is_alike = (other.finite, len(other.lone)) == (answer.finite, len(answer.lone))
            matters: bool | None = not (is_alike and has_true_dimension(realisation, run))
        else:
            matters = hides_solutions(realisation.case, answer.known, run)
    except (TimeLimitError, UndecidedError):
        matters = None
    if matters is None:
        answer.ledger.weaken(Guarantee.CONDITIONAL, _ASSUMES_NO_RELATION)
    elif matters:
        answer.finite = None
        answer.ledger.weaken(Guarantee.PARTIAL, RELATION_MATTERS)
    return not matters


def assume_generic(realisation: Realisation, ledger: Ledger) -> None:
    """Weaken an answer about an infinite set, which has no certificate to carry over."""
    if realisation.case.has_doubtful_coefficient:
        raise UndecidedError("a coefficient seems to be 0, and whether it is exactly is undecided")
    reason = "the set was examined with random numbers next to the irrational constants"
    ledger.weaken(Guarantee.NUMERICAL, reason)


class CaseAttempt:
    """Solves one realisation of a case. A family passes the answer that it has `solved` already."""

    def __init__(
        self,
        realisation: Realisation,
        options: Options,
        run: Run,
        solved: SolutionSet | None = None,
    ) -> None:
        self._solved = solved
        self._realisation, self._case, self._run = realisation, realisation.case, run
        self._options, self._answer = options, CaseAnswer(realisation)
        self._ledger = self._answer.ledger
        self._is_rough = realisation.bits == ROUGH_BITS

    def answer(self) -> CaseAnswer:
        """The solutions. What is undecided, or out of time, makes the answer `partial`."""
        answer = self._answer
        try:
            self._solve()
        except (UndecidedError, TimeLimitError) as error:
            answer.finite = None
            self._ledger.weaken(Guarantee.PARTIAL, str(error))
        return answer

    def _solve(self) -> None:
        answer, case = self._answer, self._case
        is_underdetermined = len(case.equations) < case.size
        if not (case.is_real and is_underdetermined):
            answer.finite = self._take_isolated_points()
        if self._solved is not None and self._ledger.guarantee is not Guarantee.PROVED:
            answer.finite = None
        if answer.finite or answer.is_partial or self._solved is not None:
            return
        if answer.finite is None and not is_underdetermined and not self._is_small():
            return
        answer.is_infinite = True
        if self._realisation.stand_ins:
            if self._is_rough:
                raise UndecidedError("the solutions may be infinitely many")
            assume_generic(self._realisation, self._ledger)
        if case.is_real:
            self._decide_the_real_set()

    def _take_isolated_points(self) -> bool | None:
        """Returns whether the complex solutions are finitely many."""
        realisation, answer, ledger = self._realisation, self._answer, self._ledger
        # With stand-ins, a solution that is not real could be next to one that is.
        real = self._case.is_real and not realisation.stand_ins
        # The methods for circuits list real solutions without meeting the complex ones.
        skips = real and self._solved is None and not self._is_small()
        positive = skips and self._is_positive_orthant()
        system = realisation.system.in_torus() if positive else realisation.system
        digits = None if realisation.stand_ins else self._options.digits
        options = replace(self._options, real=skips, positive=positive, digits=digits)
        found = IsolatedPoints(system, options, self._run, real=real, solved=self._solved)
        solved = found.solved
        ledger.include(Ledger(solved.guarantee, solved.reason, solved.paths, [solved.method]))
        points = [CasePoint(point, realisation, ledger) for point in found.points]
        answer.known = [point for point in points if point.is_on_true_branch()]
        if realisation.stand_ins:
            answer.known = self._transferred(answer.known)
        for point in answer.known:
            try:
                if point.real is None and self._case.is_real:
                    raise UndecidedError("whether a solution is real is undecided")
                if point.real or not self._case.is_real:
                    answer.placements += point.placements()
            except (UndecidedError, TimeLimitError) as error:
                ledger.weaken(Guarantee.PARTIAL, f"a point was left out, since {error}")
        return solved.finite

    def _is_small(self) -> bool:
        return math.prod(self._realisation.system.equations.degrees()) <= _SMALL_BEZOUT_NUMBER

    def _is_positive_orthant(self) -> bool:
        """Whether every unknown must be positive, which the sparse methods can use."""
        tests = (c.test.value for c in self._case.conditions if c.signs == POSITIVE)
        bare = {p.outputs[0] for p in tests if isinstance(p, Program) and not p.steps}
        return bare >= set(range(self._realisation.size))

    def _transferred(self, points: list[CasePoint]) -> list[CasePoint]:
        """The points for the true constants. Multiple ones stay as the stand-ins have them."""
        case, ledger, kept = self._case, self._ledger, []
        if points:
            square = made_square(case.equations, case.size, (), self._run.random("mixture"))
            system = BallSystemWithConstants(square, self._realisation.constant_balls)
        for point in points:
            self._run.check()
            if point.multiplicity != 1 and not self._is_rough:
                reason = "a multiple solution was found with random numbers next to the constants"
                ledger.weaken(Guarantee.NUMERICAL, reason)
                kept.append(point)
                continue
            with suppress(UndecidedError):
                if point.multiplicity == 1 and (
                    moved := transferred(point, case.equations, system)
                ):
                    kept.append(moved)
        alike = crowded_boxes([point.box(0) for point in kept])
        kept = [point for k, point in enumerate(kept) if k not in alike]
        if len(kept) < len(points):
            ledger.weaken(
                Guarantee.PARTIAL,
                "whether some solutions coincide, or exist at all, depends on an exact relation "
                "between the irrational constants, which is undecided",
            )
        degrees = case.equations.degrees(
            [int(k < case.size) for k in range(case.equations.input_count)]
        )
        is_square = len(degrees) == case.size
        if not (is_square and 0 < sum(point.certified for point in kept) == math.prod(degrees)):
            reason = "the solutions were counted with random numbers next to the constants"
            ledger.weaken(Guarantee.PROBABLE, reason)
        return kept

    def _decide_the_real_set(self) -> None:
        from zerolocus.solvers.written.real_sets import RealSet  # It loads the exact engine.

        answer, ledger, size = self._answer, self._ledger, self._realisation.size
        try:
            points = RealSet(self._realisation, None, ledger, self._run).points()
        except RefusalError as error:
            raise UndecidedError(
                f"the complex solutions are infinitely many, and for the real ones {error}"
            ) from None
        answer.finite = None if answer.is_partial and points is not None else points is not None
        isolated = [point.isolated for point in answer.known if point.real]
        answer.lone = [
            placement
            for placement in points or ()
            if not any(placement.point.isolated.agrees_with(p, size, ledger) for p in isolated)
        ]
