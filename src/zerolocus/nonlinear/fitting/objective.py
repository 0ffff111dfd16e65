"""The sum of squares to minimise, and what its form alone tells about it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from flint import fmpq

from zerolocus.model.budget import OutOfBudget, StepBudget
from zerolocus.model.builder import UNIT, Value
from zerolocus.model.numbers import ONE, ZERO, rational
from zerolocus.model.precision import cached_property
from zerolocus.model.run import Run
from zerolocus.nonlinear.arrays import nearest_double
from zerolocus.nonlinear.equations import Constraint, EquationGraph
from zerolocus.nonlinear.fitting.expansion import Expander, Monomial, Terms, combination
from zerolocus.nonlinear.graph import HALF, NOUGHT, UNITY, Elementary, scaled

# Operations on rational numbers that one expansion or separation may take: about half a second.
EXPANSION_STEPS = 300_000


class Squares(NamedTuple):
    """floor + the sum of weight * row^2, with positive weights."""

    rows: list[Value]
    weights: list[fmpq]
    floor: fmpq = ZERO


class Objective:
    """The weighted sum of squared residuals, on the set where the constraints hold."""

    def __init__(self, equations: EquationGraph, weights: Sequence[fmpq], run: Run) -> None:
        self.equations, self.graph, self.run = equations, equations.graph, run
        self.unknowns, self.parameters = equations.unknowns, equations.parameters
        self.size = len(self.unknowns)
        pairs = zip(equations.residuals, equations.sources, strict=True)
        kept = [(row, weights[k]) for row, k in pairs if weights[k]]
        self.squares = Squares([row for row, _ in kept], [weight for _, weight in kept])
        strictness: dict[Value, bool] = {}
        for value, is_strict in (*equations.inequalities, *equations.domain):
            whole = value if value.node == UNIT else Value(ONE, self.graph.node(value))
            strictness[whole] = strictness.get(whole, False) or is_strict
        pairs_of_constraints = (Constraint(*pair) for pair in strictness.items())
        self.constraints = [c for c in pairs_of_constraints if not self._always_holds(c)]
        self.margins = [constraint.value for constraint in self.constraints]
        """The values that the constraints keep nonnegative."""
        self.calls = self.graph.calls_in([*self.squares.rows, *self.margins])
        squares = [self._square(row) for row in self.squares.rows]
        self.total = self.graph.combine(ZERO, self.squares.weights, squares)

    def _square(self, row: Value) -> Value:
        """A distance that should be zero has a kink there, but its square has none."""
        call = self.calls.get(row.node)
        if call is None or not (call.name == "abs" or call.exponent == HALF):
            return self.graph.power(row, 2)
        inner = self.graph.power(Value(ONE, call.argument), 2 if call.name == "abs" else 1)
        return scaled(inner, row.coefficient * row.coefficient)

    def _always_holds(self, constraint: Constraint) -> bool:
        value = constraint.value
        is_sure = not constraint.is_strict or (value.node == UNIT and bool(value.coefficient))
        return is_sure and self.graph.is_evidently_nonnegative(value)

    def weighted(self, squares: Squares) -> list[Value]:
        """Values whose plain squares add up to the same."""
        graph = self.graph
        pairs = [*zip(squares.rows, squares.weights, strict=True), (UNITY, squares.floor)]
        return [
            row if weight == 1 else graph.multiply(row, graph.call("root", Value(weight), HALF))
            for row, weight in pairs
            if weight
        ] or [NOUGHT]

    def varying(self, values: Sequence[Value]) -> list[bool]:
        """Whether each value depends on an unknown."""
        moving = {x.node for x in self.unknowns}
        for node, operation in self.graph.needed_by(values):
            if operation is not None and not moving.isdisjoint(operation.operands):
                moving.add(node)
        return [value.node in moving for value in values]

    def are_linear(self, values: Sequence[Value]) -> bool:
        """Whether all of the values are affine in the unknowns."""
        rows = self.graph.gradients(values, self.unknowns)
        return not any(self.varying([partial for row in rows for partial in row.values()]))

    @cached_property
    def has_linear_constraints(self) -> bool:
        """Whether the feasible set is a polyhedron, on which every minimum has multipliers."""
        return self.are_linear(self.margins)

    @cached_property
    def is_convex(self) -> bool:
        """Whether all is linear, so that any local minimum is global."""
        return self.has_linear_constraints and self.are_linear(self.squares.rows)

    @cached_property
    def kinks(self) -> dict[int, Elementary]:
        """The calls that are defined but not differentiable where their argument is zero."""
        moving = self.varying([Value(ONE, node) for node in self.calls])
        return {
            node: call
            for (node, call), moves in zip(self.calls.items(), moving, strict=True)
            if moves and call.name in ("abs", "root")
        }

    @cached_property
    def angles(self) -> list[int]:
        """The unknowns that occur only in sines and cosines, and have the period 2 pi."""
        waves = {
            n: c for n, c in self.graph.calls_in(self._all).items() if c.name in ("sin", "cos")
        }
        if not waves:
            return []
        arguments = [Value(ONE, call.argument) for call in waves.values()]
        slopes = dict(zip(waves, self.graph.gradients(arguments, self.unknowns), strict=True))
        aperiodic = {x.node: {k} for k, x in enumerate(self.unknowns)}
        periodic: set[int] = set()
        for node, operation in self.graph.needed_by(self._all):
            if operation is not None:
                whole = {
                    k
                    for k, slope in slopes.get(node, {}).items()
                    if slope.node == UNIT and rational(slope.coefficient).q == 1
                }
                periodic |= whole
                inherited = (aperiodic.get(k, ()) for k in operation.operands)
                aperiodic[node] = set().union(*inherited) - whole
        return sorted(periodic.difference(*(aperiodic.get(v.node, ()) for v in self._all)))

    @property
    def _all(self) -> list[Value]:
        return [*self.squares.rows, *self.margins, *self.equations.nonzero]

    @cached_property
    def ranges(self) -> list[tuple[float, float]]:
        """For each unknown, an interval that holds every value of it worth looking at."""
        ends = [[-math.inf, math.inf] for _ in self.unknowns]
        for k in self.angles:
            ends[k] = [-math.nextafter(math.pi, 4), math.nextafter(math.pi, 4)]
        origin = {x.node: NOUGHT for x in self.unknowns}
        slopes = self.graph.gradients(self.margins, self.unknowns)
        for row, offset in zip(slopes, self.graph.substituted(self.margins, origin), strict=True):
            if len(row) == 1 and all(v.node == UNIT for v in (offset, *row.values())):
                [(k, slope)] = row.items()
                end = nearest_double(-offset.coefficient / slope.coefficient)
                if rational(slope.coefficient) > 0:
                    ends[k][0] = max(ends[k][0], math.nextafter(end, -math.inf))
                else:
                    ends[k][1] = min(ends[k][1], math.nextafter(end, math.inf))
        return [(low, high) for low, high in ends]

    @cached_property
    def unbounded(self) -> list[int]:
        """The unknowns whose ranges are not finite."""
        return [k for k, ends in enumerate(self.ranges) if not all(map(math.isfinite, ends))]

    @cached_property
    def separated(self) -> Squares:
        """The same sum, with the rows turned so that each shared monomial leads only one of them.

        This is Gram-Schmidt on the monomials' columns of coefficients, from the highest degree
        down. It shows the cancellations that intervals cannot see: of a circle's equations at many
        points it leaves one quadratic row, two linear rows and a floor.
        """
        try:
            rows, weights, _ = self._separated(StepBudget(EXPANSION_STEPS, self.run))
        except OutOfBudget:
            rows, weights, _ = self.squares
        pairs = list(zip(rows, weights, strict=True))
        floor = sum((w * rational(r.coefficient) ** 2 for r, w in pairs if r.node == UNIT), ZERO)
        kept = [(row, weight) for row, weight in pairs if row.node != UNIT]
        return Squares([row for row, _ in kept], [weight for _, weight in kept], floor)

    def _separated(self, budget: StepBudget) -> Squares:
        expander, weights = Expander(self.graph, budget), self.squares.weights
        rows = [expander.terms(row) for row in self.squares.rows]
        shared = self._shared_monomials(expander, rows)
        if not shared:
            return self.squares
        result = Squares([], [])
        # What is left of each row: its other monomials, less multiples of those of the new rows.
        taken = set(shared)
        rests = [[expander.value({m: c for m, c in row.items() if m not in taken})] for row in rows]
        basis: list[tuple[list[fmpq], list[fmpq]]] = []
        for monomial in shared:
            if len(basis) == len(rows):
                break
            budget.spend(len(rows) * (len(basis) + 1) * (len(basis) // 8 + 1))
            column = [row.get(monomial, ZERO) for row in rows]
            for direction, dual in basis:
                share = sum(map(mul, dual, column), ZERO)
                column = [c - share * d for c, d in zip(column, direction, strict=True)]
            if length := sum((w * c * c for w, c in zip(weights, column, strict=True)), ZERO):
                dual = [w * c / length for w, c in zip(weights, column, strict=True)]
                basis.append((column, dual))
                budget.spend(sum(map(len, rows)))
                terms = combination(zip(dual, rows, strict=True))
                other = expander.value({m: c for m, c in terms.items() if m not in taken})
                leading = expander.value({m: c for m, c in terms.items() if m in taken})
                result.rows.append(self.graph.add([leading, other]))
                result.weights.append(length)
                for rest, c in zip(rests, column, strict=True):
                    rest.append(scaled(other, -c))
        if len(basis) < len(rows):
            result.rows.extend(map(self.graph.add, rests))
            result.weights.extend(weights)
        return result

    def _shared_monomials(self, expander: Expander, rows: Sequence[Terms]) -> list[Monomial]:
        """All monomials if they are fewer than the rows, and otherwise those in unknowns alone."""
        uses = Counter(monomial for row in rows for monomial in row if monomial)
        unknowns = {k for k, atom in enumerate(expander.atoms) if atom.value in self.unknowns}
        plain = [m for m in uses if all(k in unknowns for k, _ in m)]
        chosen = list(uses) if len(uses) < len(rows) else plain
        if all(uses[monomial] == 1 for monomial in chosen):
            return []
        return sorted(chosen, key=lambda m: -sum(e for k, e in m if k in unknowns))
