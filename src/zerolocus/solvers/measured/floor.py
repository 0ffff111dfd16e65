"""Fits that reach the floor: the part of the sum of squares that no point can remove.

If the separated rows have a common real zero, its sum of squares is the floor, and the best fits
are exactly their zeros. That decides problems whose minima are not isolated or are degenerate.
"""

from collections.abc import Sequence

import numpy as np
from flint import arb

from zerolocus.model.budget import StepBudget
from zerolocus.model.builder import Value
from zerolocus.model.errors import RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.precision import working_precision
from zerolocus.model.result import plural
from zerolocus.model.solution import bits_for
from zerolocus.model.system import System, as_system
from zerolocus.nonlinear.arrays import ArrayEvaluator
from zerolocus.nonlinear.fitting.candidate import Candidate, Standing
from zerolocus.nonlinear.fitting.minima import Examiner
from zerolocus.nonlinear.fitting.objective import Objective
from zerolocus.nonlinear.roots.existence import proved_root
from zerolocus.nonlinear.roots.jacobian import SparseSystem
from zerolocus.solvers.measured.findings import Findings, FitVerdict
from zerolocus.solvers.routes import Options, solve_system

METHOD = "zero-residual"

# For the proof of one zero: a fraction of a second.
_BALL_PRODUCTS = 300_000
# The rows are solved only if a descent came this near to the floor: relatively, or in norm.
_NEAR_FLOOR = 1e-8


def by_continuum(objective: Objective, examiner: Examiner, findings: Findings, digits: int) -> None:
    """Settle the findings if the rows are fewer than the unknowns, and have a regular zero.

    By the implicit function theorem, the zeros around it form a manifold.
    """
    rows, size = objective.separated.rows, objective.size
    for rough in findings.rough if len(rows) < size else ():
        box = _zero_near(objective, rough.point.tolist(), digits)
        if box is None:
            continue
        found = examiner.at(box, findings.values)
        if examiner.is_inside(found, findings.values):
            with working_precision(examiner.bits):
                found.total = arb(objective.separated.floor)
            found.standing = Standing.MINIMUM
            findings.critical, findings.rough = [found], []
            remark = (
                f"The minimum is not isolated: the best fits form a set of dimension "
                f"{size - len(rows)}, and one of its points is listed. The equations fix only "
                f"{plural(len(rows), 'combination')} of the {plural(size, 'unknown')}."
            )
            findings.verdict = FitVerdict(METHOD, Guarantee.PROVED, None, True, False, remark)
            return


def _zero_near(objective: Objective, point: Sequence[float], digits: int) -> list[arb] | None:
    """A zero of the rows that keeps those coordinates on which they depend least."""
    graph, rows, unknowns = objective.graph, objective.separated.rows, objective.unknowns
    slopes = ArrayEvaluator(graph, unknowns, graph.jacobian(rows, unknowns)).at(np.array([point]))
    matrix, moving = slopes.reshape(len(rows), len(point)), []
    for k, row in enumerate(matrix):
        moving.append(column := int(np.abs(row).argmax()))
        if not 0 < abs(row[column]) < np.inf:
            return None
        matrix[k + 1 :] -= np.outer(matrix[k + 1 :, column] / row[column], row)
        matrix[k + 1 :, column] = 0
    box = [arb(x) for x in point]
    if rows:
        fixed = {x.node: Value(box[k].fmpq()) for k, x in enumerate(unknowns) if k not in moving}
        system = SparseSystem(
            graph, [unknowns[k] for k in moving], graph.substituted(rows, fixed), False
        )
        root = proved_root(
            system, [box[k] for k in moving], digits, StepBudget(_BALL_PRODUCTS, objective.run)
        )
        if root is None:
            return None
        for k, ball in zip(moving, root.balls, strict=True):
            box[k] = ball
    return box


def _is_near_floor(objective: Objective, findings: Findings) -> bool:
    best = findings.best_rough or findings.best_critical
    with working_precision(128):
        floor = arb(objective.separated.floor)
        return any(not c.total > floor * (1 + _NEAR_FLOOR) + _NEAR_FLOOR**2 for c in best)


def by_solving(
    objective: Objective,
    examiner: Examiner,
    findings: Findings,
    stated: System,
    digits: int,
    max_paths: int,
) -> None:
    """Settle the findings if the rows have finitely many zeros that `solve` finds, one feasible."""
    graph, (rows, _, floor) = objective.graph, objective.separated
    if len(rows) < objective.size or not _is_near_floor(objective, findings):
        return
    equations = objective.equations
    if not graph.calls_in(rows):
        system = as_system(graph.program(objective.unknowns, rows))
    elif (
        floor
        or equations.has_complex_unknowns
        or len(objective.squares.rows) < len(equations.residuals)
    ):
        return
    else:
        system = stated
    try:
        solved = solve_system(
            system, Options(digits=2 * digits, max_paths=max_paths), objective.run
        )
    except RefusalError:
        return
    findings.paths += solved.paths
    if solved.guarantee is Guarantee.PARTIAL or not solved.finite or solved.counts.real is None:
        return
    zeros: list[Candidate] = []
    for solution in (s for s in solved if s.real):
        with working_precision(bits_for(2 * digits) + examiner.bits):
            box = [arb(re) + arb(0, 1) * arb(solution.radius) for re, _ in solution.point]
            found = examiner.at(box, findings.values)
            found.total = arb(objective.separated.floor)
        if system is stated:
            # `solve` has decided the conditions exactly.
            found.standing, found.is_feasible, found.is_allowed = Standing.UNDECIDED, True, True
        if found.standing is not Standing.NOT_A_MINIMUM and found.is_allowed is not False:
            if not (found.is_feasible and found.is_allowed):
                return
            found.standing = Standing.MINIMUM if solution.certified else Standing.UNDECIDED
            zeros.append(found)
    if zeros:
        worse = [c for c in findings.critical if c.total > zeros[0].total]
        findings.critical, findings.rough = zeros + worse, []
        findings.verdict = FitVerdict(METHOD, solved.guarantee, solved.reason)
