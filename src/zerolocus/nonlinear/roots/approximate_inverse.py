"""Krawczyk's test for a large sparse system, with an approximate inverse that is never stored.

Let R be any matrix, v a positive vector, and |I - R J| v <= a v with a < 1 for every Jacobian J on
a box. Then the box holds at most one root. If |R f(x)| <= b v, there is one within b v / (1 - a) of
x, provided that these points are in the box. The rows of R come in blocks from a sparse
factorisation in doubles, and the rounding errors of all products are bounded beforehand. The test
is componentwise, so it succeeds until the condition number nears 10^15.
"""

from collections.abc import Sequence

import numpy as np
from flint import acb, arb

from zerolocus.model.run import Run
from zerolocus.nonlinear.balls import Ball, largest
from zerolocus.nonlinear.intervals import EPSILON, TINY, Floats
from zerolocus.nonlinear.roots.jacobian import LinearSolver, SparseSystem, Vector

# Rows of R held at once.
_BLOCK = 256
# Each pass improves the weights v by a step of the power method.
_PASSES = 3
# A Jacobian this old, relative to the point, is as good as a fresh one in doubles.
_STALE = 2.0**-45


class InverseTest:
    """Newton's steps and error bounds from linear algebra in doubles, with residuals in balls."""

    def __init__(self, system: SparseSystem, run: Run) -> None:
        self._system, self._run = system, run
        self._solve: LinearSolver | None = None
        self._is_current = False

    @np.errstate(all="ignore")
    def step(self, point: Sequence[Ball], values: Sequence[Ball]) -> list[Ball] | None:
        """The correction to subtract from the point; None if the Jacobian seems singular."""
        if not self._is_current:
            self._solve = self._system.solver(self._doubles(self._system.ball_entries(point)))
        unit = _unit(values)
        if self._solve is None:
            return None
        step = self._solve(self._doubles([f / unit for f in values]))
        if not np.isfinite(step).all():
            return None
        self._is_current = bool(unit * float(np.abs(step).max()) < _STALE * _unit(point))
        kind = acb if self._system.is_complex else arb
        return [kind(d) * unit for d in step.tolist()]

    @np.errstate(all="ignore")
    def distance(self, values: Sequence[Ball], entries: Sequence[Ball]) -> arb | None:
        """A bound on the distance to a root, in each coordinate; None if the test fails.

        `values` encloses f(x), and `entries` the Jacobian on a box around x. The bound holds if
        the box reaches that far, and the root is then the only one in the box.
        """
        system, unit = self._system, _unit(values)
        middle = self._doubles(entries)
        solve = system.solver(middle, transposed=True)
        if solve is None:
            return None
        # An entry of R J is a sum over one column of J. The factor 2 covers complex products.
        longest = np.bincount(system.columns).max()
        roundoff = (longest + 3) * EPSILON * (2 if system.is_complex else 0.51)
        slack = system.matrix(_upper([e.rad() for e in entries]) + roundoff * np.abs(middle) + TINY)
        residuals = _upper([f / unit for f in values]) + TINY
        transposed, weights = system.matrix(middle, transposed=True), np.ones(system.size)
        for _ in range(_PASSES):
            bounds = np.empty((2, system.size))
            rights = np.array([slack @ weights, residuals])
            for first in range(0, system.size, _BLOCK):
                self._run.check()
                identity = np.eye(system.size, min(_BLOCK, system.size - first), -first)
                rows = solve(identity.astype(middle.dtype))
                block = bounds[:, first : first + _BLOCK]
                # BLAS would add in an order that depends on its threads.
                block[:] = np.einsum("ki,ij->kj", rights, np.abs(rows))
                block[0] += np.einsum("i,ij->j", weights, np.abs(identity - transposed @ rows))
            # Sums of nonnegative terms, two deep.
            bounds = bounds * (1 + (2 * system.size + 16) * EPSILON) + TINY
            contraction, reach = (bounds / weights).max(axis=1)
            if contraction < 0.99:
                return unit * float(reach / (1 - contraction) * weights.max()) * 1.01
            weights = np.maximum(bounds[0] / bounds[0].max(), TINY**0.5)
        return None

    def _doubles(self, balls: Sequence[Ball]) -> Vector:
        kind = complex if self._system.is_complex else float
        return np.array([kind(ball) for ball in balls], dtype=kind)


def _upper(balls: Sequence[Ball]) -> Floats:
    return np.array([float(ball.abs_upper()) * (1 + 2 * EPSILON) for ball in balls])


def _unit(balls: Sequence[Ball]) -> arb:
    """The largest of the balls, by which they are divided to stay within the range of doubles."""
    size = largest(balls)
    return size if size > 0 else arb(1)
