"""How far solutions move when the data change, to first order.

The data are the constant terms, and the coefficients other than 1 and -1, of the equations as they
were written. If the equations F(x, c) = 0 define x, a relative change d of each datum moves it by
at most |F_x^+ F_c diag(c)| |d|. These are estimates, and not certificates.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

from flint import acb, acb_mat, arb, fmpq

from zerolocus.model.builder import Value
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import ONE, ZERO, Number, parse_rational, parts
from zerolocus.model.precision import working_precision
from zerolocus.model.program import Linear
from zerolocus.model.run import Run
from zerolocus.model.solution import Solution
from zerolocus.model.system import System
from zerolocus.nonlinear.balls import Ball, BallEvaluator, largest
from zerolocus.nonlinear.equations import Constraint, EquationGraph
from zerolocus.nonlinear.graph import NOUGHT, UNITY, Graph, scaled
from zerolocus.solvers.measured.remarks import DecimalShape
from zerolocus.solvers.solution_set import SolutionSet

Answer = TypeVar("Answer", bound=SolutionSet)

# Beside longer decimals, those with fewer significant digits, such as 0.5, are taken as exact.
_MEASURED_DIGITS = 3
# A fraction of up to so many bits that is no decimal of the input, such as 1/3, is taken as exact.
_SHORT_BITS = 8
# Beyond so many unknowns, a square system is treated with a sparse factorisation in doubles.
_DENSE_UNKNOWNS = 60


class Rounding:
    """The last places of the input's decimals. Those of fewer than `digits` digits are exact."""

    def __init__(self, decimals: Sequence[str], digits: int) -> None:
        shapes = {text: DecimalShape.of(text) for text in decimals}
        digits = min(digits, max((shape.digits for shape in shapes.values()), default=0))
        self._exact: set[fmpq] = set()
        self._units: dict[fmpq, fmpq] = {}
        self._by_fraction: dict[fmpq, fmpq] = {}
        relative = []
        for text, shape in shapes.items():
            value, unit = abs(parse_rational(text)), fmpq(10) ** shape.exponent
            if shape.digits < digits or not value:
                self._exact.add(value)
                continue
            relative.append(float(unit / value))
            # The reader has squared constants, and added whole numbers to them.
            for number, step in ((value * value, 2 * value * unit), (value, unit)):
                self._units[number] = step
                self._by_fraction.update({_fraction(number): step, _fraction(-number): step})
        self.typical = sorted(relative)[len(relative) // 2] if relative else 0.0
        """The median last place, relative to its decimal; 0 if there are none."""

    def relative_unit(self, datum: Number) -> float:
        """By what share of itself a datum changes with the last digits behind it."""
        size = max(map(abs, parts(datum)))
        if size in self._units:
            return float(self._units[size] / size)
        if size in self._exact or size.q == 1:
            return 0.0
        if (unit := self._by_fraction.get(_fraction(size))) is not None:
            return float(unit / size)
        return 0.0 if size.height_bits() <= _SHORT_BITS else self.typical


def _fraction(number: fmpq) -> fmpq:
    return number - number.floor()


def with_uncertain_data(equations: EquationGraph) -> tuple[EquationGraph, list[Number]]:
    """The equations with each datum c as c (1 + d), for a parameter d of its own; and the data."""
    graph, data, changes = equations.graph, list[Number](), list[Value]()

    def uncertain(datum: Number) -> Value:
        data.append(datum)
        changes.append(graph.new_input())
        return scaled(graph.add([UNITY, changes[-1]]), datum)

    constraints = [*equations.inequalities, *equations.domain]
    values = [*equations.residuals, *(c.value for c in constraints)]
    nodes = [Value(ONE, graph.node(value)) for value in values]
    images: dict[int, Value] = {}
    for node, operation in graph.needed_by(nodes):
        operands = [images[k] for k in operation.operands] if operation else []
        if isinstance(operation, Linear):
            factors = (
                Value(c) if c in (ONE, -ONE) else uncertain(c) for c in operation.coefficients
            )
            terms = list(map(graph.multiply, factors, operands))
            images[node] = graph.add(
                [*terms, uncertain(operation.offset) if operation.offset else NOUGHT]
            )
        else:
            images[node] = graph.apply(operation, operands) if operation else Value(ONE, node)
    results = [images[value.node] for value in nodes]
    count, stated = len(equations.residuals), len(equations.inequalities)
    changed = [
        Constraint(v, c.is_strict) for v, c in zip(results[count:], constraints, strict=True)
    ]
    return replace(
        equations,
        parameters=changes,
        residuals=results[:count],
        inequalities=changed[:stated],
        domain=changed[stated:],
    ), data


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
        self._graph, self._unknowns, self._changes, self._rows = graph, unknowns, changes, rows
        self._units, self._is_complex = units, is_complex
        self._gradients = graph.gradients(rows, [*unknowns, *changes])
        entries = [partial for row in self._gradients for partial in row.values()]
        self._entries = BallEvaluator(graph, [*unknowns, *changes], entries, is_complex)

    @classmethod
    def of_solutions(cls, system: System, domain: str, run: Run, digits: int) -> Sensitivity:
        """For the solutions of a system, with decimals of at least `digits` digits as rounded."""
        run.check()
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

    def shift(self, solution: Solution) -> float:
        """How far a change in the last digits moves the solution; 0 if that cannot be told."""
        found = self.at(solution)
        return 0 if found is None or solution.multiplicity != 1 else float(found[1])

    def at(self, solution: Solution) -> tuple[arb, arb] | None:
        """`shifts` at a listed solution."""
        with working_precision(_bits_of(solution)):
            balls: list[Ball] = [acb(arb(re), arb(im)).mid() for re, im in solution.point]
            if not self._is_complex:
                is_split = len(self._unknowns) > len(balls)
                balls = [part for z in balls for part in (z.real, z.imag)[: 1 + is_split]]
            return self.shifts(balls, len(balls))

    def shifts(self, point: Sequence[Ball], listed: int) -> tuple[arb, arb] | None:
        """The largest shift among the first coordinates: per relative change, and per last place.

        It is infinite where the Jacobian is singular, and None where there is no Jacobian.
        """
        size, zero = len(self._unknowns), (acb if self._is_complex else arb)(0)
        entries = self._entries([*point, *[zero] * len(self._changes)])
        if not all(entry.is_finite() for entry in entries):
            return None
        given = iter(entries)
        rows = [{k: next(given).mid() for k in row} for row in self._gradients]
        if size == len(rows) == listed > _DENSE_UNKNOWNS:
            return self._sparse_shifts(rows)
        slopes, effects = acb_mat(len(rows), size), acb_mat(len(rows), max(len(self._changes), 1))
        for i, row in enumerate(rows):
            for k, entry in row.items():
                (slopes if k < size else effects)[i, k if k < size else k - size] = entry
        if len(rows) != size:
            adjoint = slopes.transpose().conjugate()
            slopes, effects = adjoint * slopes, adjoint * effects
        moves = slopes.solve(effects, nonstop=True, algorithm="approx").tolist()[:listed]
        if not all(entry.is_finite() for row in moves for entry in row):
            return arb.pos_inf(), arb.pos_inf()
        sizes = [[abs(entry) for entry in row] for row in moves]
        in_places = (sum(map(arb.__mul__, row, self._units), arb(0)) for row in sizes)
        return largest(sum(row) for row in sizes), largest(in_places)

    def _sparse_shifts(self, rows: Sequence[dict[int, Ball]]) -> tuple[arb, arb]:
        """By |F_x^-1| |F_c diag(c)|, which is the same unless equations share a datum."""
        import numpy as np
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        size = len(rows)
        i, k, entries = (
            np.array(a)
            for a in zip(
                *((i, k, complex(e)) for i, row in enumerate(rows) for k, e in row.items()),
                strict=True,
            )
        )
        whole = csc_array(
            (entries if entries.imag.any() else entries.real, (i, k)),
            shape=(size, size + len(self._units)),
        )
        effects = abs(whole[:, size:]) @ np.column_stack([np.ones(len(self._units)), self._units])
        try:
            inverse = splu(whole[:, :size]).solve(np.eye(size))
        except RuntimeError:
            return arb.pos_inf(), arb.pos_inf()
        relative, in_places = (np.abs(inverse) @ effects).max(axis=0).tolist()
        return arb(relative), arb(in_places)


def _bits_of(solution: Solution) -> int:
    """Enough for normal equations at a point whose coordinates may be huge."""
    return 256 + 8 * min(max(len(part) for pair in solution.point for part in pair), 200)


def with_conditions(
    result: Answer, system: System, run: Run, weights: Sequence[fmpq] | None = None
) -> Answer:
    """The answer with each `condition` and `reliable_digits`. A fit gives its weights."""
    require_conditions(system)
    rounding = Rounding(system.decimals, _MEASURED_DIGITS)
    if weights is None:
        shifts = Sensitivity.of_solutions(system, result.domain, run, _MEASURED_DIGITS).at
    else:
        shifts = _FitSensitivity(system, weights, rounding, run).at
    solutions = []
    for solution in result:
        run.check()
        is_multiple = solution.multiplicity != 1 or getattr(result, "isolated", True) is False
        found = (arb.pos_inf(), arb.pos_inf()) if is_multiple else shifts(solution)
        solutions.append(solution if found is None else _conditioned(solution, *found, rounding))
    return replace(result, solutions=tuple(solutions))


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
    found: dict[str, Any] = {"condition": condition, "reliable_digits": digits}
    return replace(solution, **found)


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

    def at(self, solution: Solution) -> tuple[arb, arb] | None:
        from zerolocus.nonlinear.fitting.stratum import Stratum

        objective, graph = self._objective, self._objective.graph
        if not solution.certified:
            return None
        with working_precision(_bits_of(solution)):
            pairs = (pair[: 1 + self._equations.has_complex_unknowns] for pair in solution.point)
            box = [arb(part) + arb(0, 1) * arb(solution.radius) for pair in pairs for part in pair]
            unchanged = [arb(ZERO)] * len(self._units)
            margins = self._margins([*box, *unchanged])
            stratum = Stratum(objective, [k for k, g in enumerate(margins) if g.contains(0)], ())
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
