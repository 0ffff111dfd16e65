"""The multiplicity of an approximate root, as the dimension of its dual space.

The space grows one order at a time, as in Mourrain's "Isolated points, duality and residues". Its
basis is kept only as the matrices by which the variables act on it.
"""

from collections.abc import Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from zerolocus.homotopy.tape import double_double
from zerolocus.homotopy.tracking import Points
from zerolocus.model.numbers import Number
from zerolocus.model.program import Program
from zerolocus.model.rings import Ring

# A singular value below this counts as zero. Rows are relative to their terms' sizes, and an
# endgame's point is good to about 1e-11.
RANK_TOLERANCE = 1e-7


class _Action(NamedTuple):
    """How a polynomial acts on the known functionals, and on candidates for new ones."""

    value: complex
    on_known: Points
    on_candidates: Points
    size: float
    """The sum of its terms' sizes near the point: the scale of its rounding errors."""


class _Actions(Ring[_Action]):
    def __init__(self, known: int, candidates: int) -> None:
        self.identity = np.eye(known, dtype=complex)
        self.nothing = np.zeros((known, candidates), dtype=complex)
        super().__init__(lambda number: self.combine(number, (), ()))

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[_Action]
    ) -> _Action:
        value = double_double(offset)[0]
        on_known, on_candidates, size = value * self.identity, self.nothing.copy(), abs(value)
        for coefficient, element in zip(coefficients, elements, strict=True):
            c = double_double(coefficient)[0]
            value += c * element.value
            on_known += c * element.on_known
            on_candidates += c * element.on_candidates
            size += abs(c) * element.size
        return _Action(value, on_known, on_candidates, size)

    def multiply(self, left: _Action, right: _Action) -> _Action:
        return _Action(
            left.value * right.value,
            left.on_known @ right.on_known,
            left.on_known @ right.on_candidates + right.value * left.on_candidates,
            left.size * right.size,
        )


def multiplicity(program: Program, root: ArrayLike, limit: int, unit: float = 1) -> int | None:
    """The dimension of the local ring; None once it exceeds the limit, as it does on a curve.

    Coordinates below `unit` are measured on that scale. Terms that are negligible there are lost,
    so a wrong scale can only overstate the dimension.
    """
    point = np.asarray(root, dtype=complex)
    n = len(point)
    # shifts[k] is the action of (x_k - point_k) / scale_k. A candidate is given by its n images.
    shifts = np.zeros((n, 1, 1), dtype=complex)
    while (known := shifts.shape[1]) <= limit:
        old = shifts.reshape(n * known, known)[:, 1:]
        rows = [_conditions(program, point, shifts, unit), old.conj().T, *_commutators(shifts)]
        new = null_space(np.concatenate(rows))
        if not new.shape[1]:
            return int(known)
        grown = np.zeros((n, known + new.shape[1], known + new.shape[1]), dtype=complex)
        grown[:, :known, :known] = shifts
        grown[:, :known, known:] = new.reshape(n, known, -1)
        shifts = grown
    return None


def relative_residual(program: Program, point: Points) -> float:
    """The largest value of an equation, relative to the size of its terms."""
    actions = _evaluate(program, point, np.zeros((len(point), 1, 1), dtype=complex))
    return max(abs(action.value) / max(action.size, 1e-300) for action in actions)


class _Gradients(Ring[Points]):
    """Each element has a row for each point: its value, the size of its terms, and its gradient."""

    def __init__(self, points: int, unknowns: int) -> None:
        super().__init__(lambda number: self.combine(number, (), ()))
        self._shape = points, 2 + unknowns
        self._double = cache(lambda number: double_double(number)[0])

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[Points]
    ) -> Points:
        total, factors = np.zeros(self._shape, dtype=complex), list(map(self._double, coefficients))
        if elements:
            terms = np.array(elements)
            total = np.tensordot(factors, terms, 1)
            total[:, 1] = np.abs(factors) @ terms[:, :, 1]
        if offset:
            total[:, :2] += self._double(offset), abs(self._double(offset))
        return total

    def multiply(self, left: Points, right: Points) -> Points:
        product = left[:, :1] * right + right[:, :1] * left
        product[:, :2] = left[:, :2] * right[:, :2]
        return product


def linearisations(program: Program, points: Points) -> tuple[Points, Points, NDArray[np.float64]]:
    """The values at each point, the Jacobian there, and the sizes of the equations' terms.

    Values and rows are relative to those sizes, and columns to `scales`.
    """
    count, n = points.shape
    inputs = np.zeros((n, count, 2 + n), dtype=complex)
    inputs[:, :, 0], inputs[:, :, 1] = points.T, scales(points).T
    inputs[np.arange(n), :, 2 + np.arange(n)] = scales(points).T
    outputs: list[Points] = program.evaluate(_Gradients(count, n), list(inputs))
    rows = np.stack(outputs, axis=1)
    sizes = np.maximum(rows[:, :, 1].real, 1e-300)
    return rows[:, :, 0] / sizes, rows[:, :, 2:] / sizes[:, :, np.newaxis], sizes


def scales(point: Points, unit: float = 1) -> NDArray[np.float64]:
    """The size of each coordinate, but at least the unit."""
    return np.maximum(np.abs(point), unit)


def null_space(matrix: Points) -> Points:
    """An orthonormal basis of the numerical kernel, as columns."""
    _, singular_values, right = np.linalg.svd(matrix, full_matrices=len(matrix) < matrix.shape[1])
    return right[int((singular_values > RANK_TOLERANCE).sum()) :].conj().T.astype(complex)


def _evaluate(program: Program, point: Points, shifts: Points, unit: float = 1) -> list[_Action]:
    n, known, _ = shifts.shape
    ring = _Actions(known, n * known)
    selectors = np.eye(n * known, dtype=complex).reshape(n, known, n * known)
    inputs = [
        _Action(x, x * ring.identity + scale * shift, scale * selector, scale)
        for x, scale, shift, selector in zip(
            point, scales(point, unit), shifts, selectors, strict=True
        )
    ]
    return program.evaluate(ring, inputs)


def _conditions(program: Program, point: Points, shifts: Points, unit: float = 1) -> Points:
    """The linear conditions under which a candidate functional vanishes on the equations."""
    actions = _evaluate(program, point, shifts, unit)
    return np.concatenate([action.on_candidates / max(action.size, 1e-300) for action in actions])


def _commutators(shifts: Points) -> list[Points]:
    """The linear conditions under which the variables' actions still commute."""
    n, known, _ = shifts.shape
    blocks = []
    for j, k in combinations(range(n), 2) if known > 1 else ():
        block = np.zeros((known, n, known), dtype=complex)
        block[:, k], block[:, j] = shifts[j], -shifts[k]
        blocks.append(block.reshape(known, n * known))
    return blocks
