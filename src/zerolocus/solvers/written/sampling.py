"""`sample-real`: certified points on every connected component of a system's real solutions."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from zerolocus.model.errors import TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.run import Run
from zerolocus.model.solution import DOUBLE_DIGITS, Solution, in_order
from zerolocus.model.system import System
from zerolocus.real.counts import UndecidedError
from zerolocus.rewriting.cases import PolynomialCase
from zerolocus.rewriting.number_field import RealNumberField
from zerolocus.rewriting.realisation import Realisation
from zerolocus.rewriting.survey import OF_COMPLEX
from zerolocus.solvers.isolated_points import BallSystemWithConstants, Ledger, stacked
from zerolocus.solvers.routes import Options
from zerolocus.solvers.written.case_solver import (
    RELATION_MATTERS,
    SMALL_FIELD,
    assume_generic,
    fine_bits,
    solve_case,
)
from zerolocus.solvers.written.listing import listed
from zerolocus.solvers.written.points import Placement
from zerolocus.solvers.written.real_sets import RealSet
from zerolocus.solvers.written.solver import Rewriting
from zerolocus.solvers.written.stand_ins import (
    has_true_dimension,
    is_free_of_relations,
    made_square,
    transferred,
)


def sample_system(
    system: System, digits: int | None, run: Run
) -> tuple[tuple[Solution, ...], Rewriting]:
    """The points, and the rewriting, whose ledger says whether a component could be missed."""
    rewriting = Rewriting.of(system, run, real=not system.as_written().functions & OF_COMPLEX)
    ledger, placements = rewriting.ledger, []
    try:
        for case in rewriting.cases:
            for placement in _sample_case(case, digits, ledger, run):
                placement.point.multiplicity = 1
                placements.append(placement)
    except (UndecidedError, TimeLimitError) as error:
        ledger.weaken(Guarantee.PARTIAL, str(error))
    certified = [placement for placement in placements if placement.point.certified]
    if len(certified) < len(placements):
        reason = "a point that is singular, or solves surplus equations, could not be certified"
        ledger.weaken(Guarantee.PARTIAL, f"{reason} with these irrational constants")
    solutions = listed(certified, digits or DOUBLE_DIGITS, ledger, apart=False)
    return in_order({solution.point: solution for solution in solutions}.values()), rewriting


def _sample_case(
    case: PolynomialCase, digits: int | None, ledger: Ledger, run: Run
) -> Iterator[Placement]:
    if case.atoms and len(case.equations) >= case.size:
        # A finite set is its own sample, and `solve` has the better treatment of constants.
        answer = solve_case(case, Options(digits), run)
        if answer.finite:
            ledger.include(answer.ledger)
            yield from (*answer.placements, *answer.lone)
            return
    field = RealNumberField.holding(case.atoms, SMALL_FIELD)
    realisation = Realisation(case, field, fine_bits(digits), run)
    if not realisation.stand_ins:
        yield from RealSet(realisation, digits, ledger, run).sample()
        return
    assume_generic(realisation, ledger)
    placements = list(RealSet(realisation, digits, ledger, run).sample())
    yield from (_for_true_constants(placement, run) for placement in placements)
    if not is_free_of_relations(realisation):
        # A relation at which the real set changes has a stand-in on either side of it.
        others = list(RealSet(realisation.mirrored(), digits, ledger, run).sample())
        if len(others) != len(placements) or not has_true_dimension(realisation, run):
            ledger.weaken(Guarantee.PARTIAL, RELATION_MATTERS)


def _for_true_constants(placement: Placement, run: Run) -> Placement:
    """A certified solution next to one for the stand-ins, on the same face, if one is found."""
    point, case = placement.point, placement.point.case
    conditions = (c for c in case.conditions if 0 in c.signs and len(c.signs) > 1)
    active = [c.test.boundary for c in conditions if not point.sign(c.test, placement.turns)]
    equations = stacked([case.equations, *dict.fromkeys(active)])
    through = [z.real.mid().fmpq() for z in point.box(0)]
    square = made_square(equations, case.size, through, run.random("sections"))
    system = BallSystemWithConstants(square, point.realisation.constant_balls)
    with suppress(UndecidedError):
        if (moved := transferred(point, equations, system)) and moved.real:
            return Placement(moved, placement.turns)
    return placement
