"""A test for a root that no condition number defeats: a bound on the least singular value.

If J* J - s^2 I has a factorisation L D L* with D > 0, up to an error of norm e, then every singular
value of J is at least sqrt(s^2 - e). The factorisation needs no pivoting and keeps J sparse. It
runs on midpoints at any precision, and only its rounding errors are added up, so they do not grow
from row to row as they would in interval elimination.
"""

import heapq
from collections.abc import Sequence

from flint import arb

from zerolocus.model.budget import StepBudget
from zerolocus.nonlinear.balls import Ball
from zerolocus.nonlinear.roots.jacobian import SparseSystem

_INVERSE_ITERATIONS = 4

_Rows = list[dict[int, Ball]]
_Factors = list[tuple[int, arb, dict[int, Ball]]]
"""For each eliminated unknown: its index, its entry of D, and its column of L."""


class GramTest:
    """Newton's steps and error bounds from the normal equations, in Arb.

    The methods mean what those of `InverseTest` mean. Each product of balls is a step of the
    budget.
    """

    def __init__(self, system: SparseSystem, budget: StepBudget) -> None:
        self._system, self._budget = system, budget

    def step(self, point: Sequence[Ball], values: Sequence[Ball]) -> list[Ball] | None:
        """The correction to subtract from the point; None if the Jacobian seems singular."""
        scaled = self._scaled(values, self._system.ball_entries(point))
        if scaled is None or (found := self._factored(scaled[1], arb(0))) is None:
            return None
        right = [arb(0)] * self._system.size
        for value, row in zip(*scaled, strict=True):
            for k, entry in row.items():
                right[k] += _conjugate(entry) * value
        return _solved(found[0], right)

    def distance(self, values: Sequence[Ball], entries: Sequence[Ball]) -> arb | None:
        """|f| over a lower bound on the singular values on the box; None if there is none."""
        scaled = self._scaled(values, entries)
        if scaled is None or (found := self._factored(scaled[1], arb(0))) is None:
            return None
        rng = self._budget.run.random("least singular value")
        vector = [arb(rng.gauss(0, 1)) for _ in values]
        for _ in range(_INVERSE_ITERATIONS):
            length = _norm(vector).mid()
            vector = _solved(found[0], [x / length for x in vector])
        shift = (1 / (4 * _norm(vector))).mid()
        if (found := self._factored(scaled[1], shift)) is None:
            return None
        spread = _norm([entry.rad() for row in scaled[1] for entry in row.values()])
        least = (shift - found[1]).sqrt() - spread
        return (_norm(scaled[0]) / least).upper() if least > 0 else None

    def _scaled(
        self, values: Sequence[Ball], entries: Sequence[Ball]
    ) -> tuple[list[Ball], _Rows] | None:
        """The equations and the Jacobian's rows, each divided by its largest entry."""
        system = self._system
        self._budget.spend(system.cost)
        if not all(entry.is_finite() for entry in entries):
            return None
        rows: _Rows = [{} for _ in values]
        for i, k, entry in zip(system.rows.tolist(), system.columns.tolist(), entries, strict=True):
            rows[i][k] = entry
        sizes = [max((e.abs_upper() for e in row.values()), default=arb(0)) for row in rows]
        if not all(size > 0 for size in sizes):
            return None
        return (
            [value / size for value, size in zip(values, sizes, strict=True)],
            [{k: e / size for k, e in row.items()} for row, size in zip(rows, sizes, strict=True)],
        )

    def _factored(self, rows: _Rows, shift: arb) -> tuple[_Factors, arb] | None:
        """L D L* for the midpoints' Gram matrix less the shift, and a bound on its error's norm."""
        gram: _Rows = [{k: -shift} for k in range(len(rows))]
        for row in rows:
            self._add_outer(gram, {k: _conjugate(e.mid()) for k, e in row.items()}, arb(1))
        factors: _Factors = []
        error = arb(0)
        # The unknown with the fewest neighbours goes first, which keeps the factors sparse.
        queue = sorted((len(row), k) for k, row in enumerate(gram))
        while queue:
            length, k = heapq.heappop(queue)
            if length != len(gram[k]):
                continue
            diagonal = gram[k].pop(k).real
            pivot = diagonal.mid()
            if not pivot > 0:
                return None
            column = {i: gram[i].pop(k) for i in gram[k]}
            lower = {i: (entry / pivot).mid() for i, entry in column.items()}
            error += diagonal.rad()
            for i, entry in column.items():
                error += 2 * (entry - lower[i] * pivot).abs_upper()
            gram[k] = {}
            self._add_outer(gram, lower, -pivot)
            factors.append((k, pivot, lower))
            for i in lower:
                heapq.heappush(queue, (len(gram[i]), i))
        return factors, error

    def _add_outer(self, matrix: _Rows, column: dict[int, Ball], factor: arb) -> None:
        """Add factor * column * column*."""
        self._budget.spend(len(column) ** 2)
        adjoint = [(k, factor * _conjugate(entry)) for k, entry in column.items()]
        for i, entry in column.items():
            row = matrix[i]
            for k, other in adjoint:
                row[k] = row.get(k, 0) + entry * other


def _solved(factors: _Factors, right: Sequence[Ball]) -> list[Ball]:
    """The solution of L D L* x = right, without error bounds."""
    x = list(right)
    for k, _, lower in factors:
        x[k] = x[k].mid()
        for i, entry in lower.items():
            x[i] -= entry * x[k]
    for k, pivot, lower in reversed(factors):
        x[k] = (x[k] / pivot - sum(_conjugate(e) * x[i] for i, e in lower.items())).mid()
    return x


def _conjugate(ball: Ball) -> Ball:
    return ball if isinstance(ball, arb) else ball.conjugate()


def _norm(balls: Sequence[Ball]) -> arb:
    """An upper bound on the Euclidean norm."""
    total: arb = sum((ball.abs_upper() ** 2 for ball in balls), arb(0))
    return total.upper().sqrt().upper()
