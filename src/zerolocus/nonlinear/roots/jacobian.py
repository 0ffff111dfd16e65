"""A square system with its sparse Jacobian, in doubles and in balls."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zerolocus.model.builder import Value
from zerolocus.model.precision import cached_property
from zerolocus.nonlinear.arrays import ArrayEvaluator
from zerolocus.nonlinear.balls import BallEvaluator
from zerolocus.nonlinear.graph import Graph

Vector = NDArray[Any]
"""Of doubles, real or complex."""

LinearSolver = Callable[[Vector], Vector]

# Up to this many unknowns, a search with dense inverses takes less time than importing SciPy.
DENSE_UNKNOWNS = 150


class SparseSystem:
    """Equations, and the entries of their Jacobian that are not identically zero.

    Entry k lies in row `rows[k]` and column `columns[k]`.
    """

    def __init__(
        self, graph: Graph, unknowns: Sequence[Value], equations: Sequence[Value], is_complex: bool
    ) -> None:
        gradients = graph.gradients(equations, unknowns)
        self.size, self.is_complex = len(unknowns), is_complex
        self.rows = np.repeat(np.arange(self.size), [len(row) for row in gradients])
        self.columns = np.array([k for row in gradients for k in row], dtype=np.intp)
        self._graph, self._unknowns, self._equations = graph, unknowns, equations
        self._entries = [partial for row in gradients for partial in row.values()]
        self._values = ArrayEvaluator(graph, unknowns, equations)
        self._slopes = ArrayEvaluator(graph, unknowns, self._entries)
        self.has_complex_coefficients = self._values.is_complex
        self.cost = self._values.size + self._slopes.size + len(self._entries)
        """The operations in one evaluation with the Jacobian, roughly."""

    @cached_property
    def ball_values(self) -> BallEvaluator:
        """The residuals as a function of balls."""
        return BallEvaluator(self._graph, self._unknowns, self._equations, self.is_complex)

    @cached_property
    def ball_entries(self) -> BallEvaluator:
        """The Jacobian's entries as a function of balls."""
        return BallEvaluator(self._graph, self._unknowns, self._entries, self.is_complex)

    def values(self, point: Vector) -> Vector:
        """The residuals in doubles."""
        residuals: Vector = self._values.at(point[None])[0]
        return residuals

    def solver_at(self, point: Vector) -> LinearSolver | None:
        """A solver for the Jacobian in doubles; None if that is singular or undefined."""
        return self.solver(self._slopes.at(point[None])[0])

    def matrix(self, entries: Vector, transposed: bool = False) -> Any:
        """The entries as a NumPy array, or as a sparse one of SciPy if the system is large."""
        places = (self.columns, self.rows) if transposed else (self.rows, self.columns)
        if self.size > DENSE_UNKNOWNS:
            # SciPy takes longer to import than a small system takes to solve.
            from scipy.sparse import csc_array

            return csc_array((entries, places), shape=(self.size, self.size))
        dense = np.zeros((self.size, self.size), dtype=entries.dtype)
        dense[places] = entries
        return dense

    @np.errstate(all="ignore")
    def solver(self, entries: Vector, transposed: bool = False) -> LinearSolver | None:
        """A function that solves for one right side or for columns; None if singular."""
        # Pivots are chosen by size, so the rows are first brought to one size.
        rows = self.columns if transposed else self.rows
        scales = self.largest_in(rows, entries)
        if not (np.isfinite(entries).all() and scales.all()):
            return None
        matrix = self.matrix(entries / scales[rows], transposed)
        try:
            if self.size > DENSE_UNKNOWNS:
                from scipy.sparse.linalg import splu

                solve = splu(matrix).solve
            else:
                solve = np.linalg.inv(matrix).dot
        except (RuntimeError, np.linalg.LinAlgError):
            return None
        return lambda right: solve((right.T / scales).T)

    def largest_in(self, lines: NDArray[np.intp], entries: Vector) -> Vector:
        """The largest absolute entry in each row or column; `lines` is `rows` or `columns`."""
        largest = np.zeros(self.size)
        np.maximum.at(largest, lines, np.abs(entries))
        return largest
