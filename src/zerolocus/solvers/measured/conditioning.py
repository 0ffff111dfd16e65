"""How far solutions move when the data change, to first order.

If the equations F(x, c) = 0 define x, a relative change d of each datum c moves it by at most
|F_x^+ F_c diag(c)| |d|. These are estimates, and not certificates.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from flint import acb, acb_mat, arb, fmpq

from zerolocus.model.builder import Value
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import ZERO
from zerolocus.model.precision import cached_property, working_precision
from zerolocus.model.run import Run
from zerolocus.model.solution import Solution
from zerolocus.model.system import System
from zerolocus.nonlinear.balls import Ball, BallEvaluator, largest
from zerolocus.nonlinear.equations import EquationGraph
from zerolocus.nonlinear.graph import NOUGHT, Graph
from zerolocus.solvers.measured.rounding import Rounding, with_uncertain_data
from zerolocus.solvers.solution_set import SolutionSet

Answer = TypeVar("Answer", bound=SolutionSet)

# Beside longer decimals, those with fewer significant digits, such as 0.5, are taken as exact.
_MEASURED_DIGITS = 3
# Beyond so many unknowns, a square system is treated with a sparse factorisation in doubles.
_DENSE_UNKNOWNS = 60
_LEAST_BITS = 256


class Shifts(NamedTuple):
    """The largest move of any coordinate."""

    per_share: arb
    """Per relative change of every datum."""
    per_last_place: arb
    """For a change of one in the last digit of every rounded decimal."""


_UNBOUNDED = Shifts(arb.pos_inf(), arb.pos_inf())


class Sensitivity:
    """First-order shifts of the zeros of `rows`, in which `changes` are the relative changes."""

    def __init__(
        self,
        graph: Graph,
        unknowns: Sequence[Value],
        changes: Sequence[Value],
        rows: Sequence[Value],
        units: Sequence[float],
        is_complex: bool,
    ) -> None:
        self._unknowns, self._changes = unknowns, changes
        self._units, self._is_complex = units, is_complex
        self._gradients = graph.gradients(rows, [*unknowns, *changes])
        entries = [partial for row in self._gradients for partial in row.values()]
        self._entries = BallEvaluator(graph, [*unknowns, *changes], entries, is_complex)

    @classmethod
    def of_solutions(cls, system: System, domain: str, digits: int) -> Sensitivity:
        """For the solutions of a system, with decimals of at least `digits` digits as rounded."""
        is_real = domain == "real" or system.as_written().functions & {"conj", "re", "im"}
        equations = (EquationGraph.in_real_parts if is_real else EquationGraph.of)(system)
        uncertain, data = with_uncertain_data(equations)
        units = list(map(Rounding(system.decimals, digits).relative_unit, data))
        return cls(
            equations.graph,
            equations.unknowns,
            uncertain.parameters,
            uncertain.residuals,
            units,
            not is_real,
        )

    def shift(self, point: Sequence[complex], neighbour: Sequence[complex] | None = None) -> float:
        """How far the last digits can move a solution, or change its gap to a neighbour.

        It is infinite where the Jacobian is singular, and 0 where there is no Jacobian.
        """
        with working_precision(_LEAST_BITS):
            given = (self._state(map(acb, p)) for p in (point, neighbour) if p is not None)
            jacobians = [self._rows_at(state) for state in given]
            if not all(jacobians):
                return 0
            first, *second = map(self._moves, jacobians)
            return float(
                self._worst(first - second[0] if second else first, len(self._unknowns))[1]
            )

    def at(self, solution: Solution) -> Shifts | None:
        """`shifts` at a listed solution."""
        with working_precision(_bits_of(solution)):
            state = self._state(acb(arb(re), arb(im)).mid() for re, im in solution.point)
            return self.shifts(state, len(state))

    def shifts(self, state: Sequence[Ball], listed: int) -> Shifts | None:
        """Of the first `listed` unknowns; None where there is no Jacobian."""
        rows = self._rows_at(state)
        if len(rows) == len(state) == listed > _DENSE_UNKNOWNS:
            return self._sparse_shifts(rows)
        return self._worst(self._moves(rows), listed) if rows else None

    def _state(self, point: Iterable[acb]) -> list[Ball]:
        balls = list(point)
        if self._is_complex:
            return balls
        is_split = len(self._unknowns) > len(balls)
        return [part for z in balls for part in (z.real, z.imag)[: 1 + is_split]]

    def _rows_at(self, state: Sequence[Ball]) -> list[dict[int, Ball]]:
        """The Jacobian in the unknowns and then the changes; empty where there is none."""
        zero = (acb if self._is_complex else arb)(0)
        entries = self._entries([*state, *[zero] * len(self._changes)])
        if not all(entry.is_finite() for entry in entries):
            return []
        given = iter(entries)
        return [{k: next(given).mid() for k in row} for row in self._gradients]

    def _moves(self, rows: Sequence[dict[int, Ball]]) -> acb_mat:
        """A column for each change, with the move of each unknown that makes up for it."""
        size = len(self._unknowns)
        slopes, effects = acb_mat(len(rows), size), acb_mat(len(rows), max(len(self._changes), 1))
        for i, row in enumerate(rows):
            for k, entry in row.items():
                if k < size:
                    slopes[i, k] = entry
                else:
                    effects[i, k - size] = entry
        if len(rows) != size:
            adjoint = slopes.transpose().conjugate()
            slopes, effects = adjoint * slopes, adjoint * effects
        return slopes.solve(effects, nonstop=True, algorithm="approx")

    def _worst(self, moves: acb_mat, listed: int) -> Shifts:
        sizes = [[abs(entry) for entry in row] for row in moves.tolist()[:listed]]
        if not all(size.is_finite() for row in sizes for size in row):
            return _UNBOUNDED
        in_places = (sum(map(arb.__mul__, row, self._units), arb(0)) for row in sizes)
        return Shifts(largest(sum(row) for row in sizes), largest(in_places))

    def _sparse_shifts(self, rows: Sequence[dict[int, Ball]]) -> Shifts:
        """By |F_x^-1| |F_c diag(c)|, which is the same unless equations share a datum."""
        # Only a large system is worth these imports.
        import numpy as np
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        size, kind = len(rows), complex if self._is_complex else float
        places = np.array([(i, k) for i, row in enumerate(rows) for k in row]).T
        entries = [kind(entry) for row in rows for entry in row.values()]
        whole = csc_array((entries, places), shape=(size, size + len(self._units)))
        effects = abs(whole[:, size:]) @ np.column_stack([np.ones(len(self._units)), self._units])
        try:
            inverse = splu(whole[:, :size]).solve(np.eye(size))
        except RuntimeError:
            return _UNBOUNDED
        return Shifts(*map(arb, (np.abs(inverse) @ effects).max(axis=0).tolist()))


def _bits_of(solution: Solution) -> int:
    """Enough for normal equations at a point whose coordinates may be huge."""
    return _LEAST_BITS + 8 * min(max(len(part) for pair in solution.point for part in pair), 200)


def with_conditions(
    result: Answer, system: System, run: Run, weights: Sequence[fmpq] | None = None
) -> Answer:
    """The answer with each `condition` and `reliable_digits`. A fit gives its weights.

    Solutions that are not reached in time get neither.
    """
    require_conditions(system)
    rounding = Rounding(system.decimals, _MEASURED_DIGITS)
    if weights is None:
        shifts = Sensitivity.of_solutions(system, result.domain, _MEASURED_DIGITS).at
    else:
        shifts = _FitSensitivity(system, weights, rounding, run).at
    solutions = []
    for solution in result:
        if run.seconds_left < 0:
            break
        is_multiple = solution.multiplicity != 1 or getattr(result, "isolated", True) is False
        found = _UNBOUNDED if is_multiple else shifts(solution)
        solutions.append(solution if found is None else _conditioned(solution, *found, rounding))
    return replace(result, solutions=(*solutions, *result[len(solutions) :]))


def require_conditions(system: System) -> None:
    """Refuse a system whose coefficients cannot change a little."""
    if system.characteristic or system.algebraic:
        raise RefusalError("condition numbers need characteristic 0, and no 'algebraic:' header")


def _conditioned(solution: Solution, relative: arb, in_places: arb, rounding: Rounding) -> Solution:
    """Shifts count relative to the largest coordinate, or absolutely at the origin."""
    size = largest(acb(arb(re), arb(im)) for re, im in solution.point)
    size = size if size > 0 else arb(1)
    condition = float(f"{float(relative / size):.3g}") if relative.is_finite() else math.inf
    digits = None
    if rounding.typical and not in_places.is_finite():
        # A root of multiplicity k keeps a k-th of the data's digits.
        is_multiple = (solution.multiplicity or 0) > 1
        digits = int(-math.log10(rounding.typical) / (solution.multiplicity or 1)) * is_multiple
    elif rounding.typical and in_places > 0:
        digits = max(math.floor(float((size / in_places).log_base(10)) + 0.5), 0)
    return replace(solution, condition=condition, reliable_digits=digits)


class _FitSensitivity:
    """The shifts of a minimum, as a zero of the gradient on the constraints that are active."""

    def __init__(
        self, system: System, weights: Sequence[fmpq], rounding: Rounding, run: Run
    ) -> None:
        # Not at the top: the remarks of `solve` use this module without NumPy.
        from zerolocus.nonlinear.fitting.objective import Objective

        self._equations, data = with_uncertain_data(EquationGraph.in_real_parts(system))
        self._objective = Objective(self._equations, weights, run)
        self._units = [rounding.relative_unit(datum) for datum in data]

    @cached_property
    def _margins(self) -> BallEvaluator:
        objective = self._objective
        return BallEvaluator(
            objective.graph, [*objective.unknowns, *objective.parameters], objective.margins
        )

    def at(self, solution: Solution) -> Shifts | None:
        """The shifts of a minimum; None if it has no certificate, or lies at a kink."""
        from zerolocus.nonlinear.fitting.stratum import FitStratum

        objective, graph = self._objective, self._objective.graph
        if not solution.certified:
            return None
        with working_precision(_bits_of(solution)):
            pairs = (pair[: 1 + self._equations.has_complex_unknowns] for pair in solution.point)
            box = [arb(part) + arb(0, 1) * arb(solution.radius) for pair in pairs for part in pair]
            unchanged = [arb(ZERO)] * len(self._units)
            margins = self._margins([*box, *unchanged])
            stratum = FitStratum(objective, [k for k, g in enumerate(margins) if g.contains(0)], ())
            if (
                not stratum.jet([*box, *[arb(0)] * len(stratum.multipliers)], unchanged)
                .matrix.det()
                .is_finite()
            ):
                return None
            state = stratum.first_state([x.mid() for x in box], unchanged)
            rows = graph.substituted(stratum.equations, {p.node: NOUGHT for p in stratum.penalties})
            unknowns = [*objective.unknowns, *stratum.multipliers]
            sensitivity = Sensitivity(
                graph, unknowns, objective.parameters, rows, self._units, False
            )
            return sensitivity.shifts(state, objective.size)
