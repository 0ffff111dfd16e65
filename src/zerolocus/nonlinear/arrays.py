"""Expressions evaluated by NumPy, at many points or on many boxes at once.

Operations of one kind and depth form a group, which takes a few array operations. So the cost in
Python grows with the depth of the expressions, and not with their number or the size of the batch.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import arb, fmpq
from numpy.typing import NDArray

from zerolocus.model.builder import Value
from zerolocus.model.numbers import ONE, ZERO, Gaussian, Number
from zerolocus.model.program import Linear, Power, Product
from zerolocus.nonlinear import intervals
from zerolocus.nonlinear.graph import Graph, Operation
from zerolocus.nonlinear.intervals import EPSILON, TINY, Floats, Intervals

# Of a batch, so many doubles are in work at once: about what the processor's cache holds.
_DOUBLES_AT_ONCE = 2**18
_LEAST_COLUMNS = 32


class _Group(NamedTuple):
    """Operations that fill the rows from `start` to `stop` of the table of values."""

    kind: str
    exponent: Any
    start: int
    stop: int
    operands: NDArray[np.intp]
    """One row for each operand's place, and one column for each operation."""
    coefficients: NDArray[Any]


class ArrayEvaluator:
    """The outputs as a function of the inputs. Arrays have one row for each point or box."""

    def __init__(self, graph: Graph, inputs: Sequence[Value], outputs: Sequence[Value]) -> None:
        nodes = [Value(ONE, graph.node(value)) for value in outputs]
        depth = {x.node: 0 for x in inputs}
        members: dict[tuple[int, str, Any], list[tuple[int, Operation]]] = {}
        for node, operation in graph.needed_by(nodes):
            if operation is not None:
                depth[node] = 1 + max((depth[k] for k in operation.operands), default=0)
                members.setdefault((depth[node], *_kind(operation)), []).append((node, operation))
        # Row 0 of the table holds the number 1.
        place = {x.node: k for k, x in enumerate(inputs, 1)}
        self._groups: list[_Group] = []
        for (_, kind, exponent), group in sorted(members.items(), key=lambda item: item[0][0]):
            start = len(place) + 1
            place.update((node, k) for k, (node, _) in enumerate(group, start))
            operands, coefficients = _operand_table([op for _, op in group], place, exponent)
            self._groups.append(
                _Group(kind, exponent, start, len(place) + 1, operands, coefficients)
            )
        self._outputs = np.array([place[value.node] for value in nodes], dtype=np.intp)
        self.size = len(place) + 1
        """The number of values computed for each point."""
        self.is_complex = any(g.coefficients.dtype.kind == "c" for g in self._groups)

    def _chunks(self, count: int) -> list[slice]:
        step = max(_DOUBLES_AT_ONCE // self.size, _LEAST_COLUMNS)
        return [slice(first, first + step) for first in range(0, count, step)]

    @np.errstate(all="ignore")
    def at(self, points: NDArray[Any]) -> NDArray[Any]:
        """The outputs in floating point; NaN or infinite where they are undefined."""
        kind = complex if self.is_complex or points.dtype.kind == "c" else float
        results = np.empty((len(points), len(self._outputs)), dtype=kind)
        for chunk in self._chunks(len(points)):
            table = np.ones((self.size, len(points[chunk])), dtype=kind)
            table[1 : 1 + points.shape[1]] = points[chunk].T
            for group in self._groups:
                table[group.start : group.stop] = _in_floats(group, table[group.operands])
            results[chunk] = table[self._outputs].T
        return results

    @np.errstate(all="ignore")
    def over(self, boxes: Intervals) -> Intervals:
        """Bounds on the real outputs at the points of each box where they are defined."""
        count, width = boxes.low.shape
        results = Intervals(*np.empty((2, count, len(self._outputs))))
        for chunk in self._chunks(count):
            # Upper bounds of the values, and below them upper bounds of their negatives.
            table = np.empty((2 * self.size, len(boxes.low[chunk])))
            high, negated = table[: self.size], table[self.size :]
            high[0], negated[0] = 1, -1
            high[1 : 1 + width], negated[1 : 1 + width] = boxes.high[chunk].T, -boxes.low[chunk].T
            for group in self._groups:
                rows = slice(group.start, group.stop)
                if group.kind == "sum":
                    high[rows], negated[rows] = self._bounds_of_sums(group, table)
                else:
                    operands = [Intervals(-negated[k], high[k]) for k in group.operands]
                    image = intervals.image(group.kind, group.exponent, *operands)
                    high[rows], negated[rows] = image.high, -image.low
            results.low[chunk] = -negated[self._outputs].T
            results.high[chunk] = high[self._outputs].T
        return results

    def _bounds_of_sums(self, group: _Group, table: Floats) -> Floats:
        flips = self.size * (group.coefficients < 0)
        terms = table[np.stack([group.operands + flips, group.operands + self.size - flips], 1)]
        terms *= np.abs(group.coefficients)[:, None, :, None]
        # A sum of k products with rounded coefficients has k + 1 roundings in each term.
        total = terms.sum(axis=0)
        total += np.abs(terms, out=terms).sum(axis=0) * ((len(terms) + 2) * EPSILON) + TINY
        return np.where(np.isfinite(total), total, np.inf)


def nearest_double(number: Number) -> Any:
    """A float or a complex; NaN if the number is beyond the range of doubles."""
    if isinstance(number, Gaussian):
        return complex(nearest_double(number.re), nearest_double(number.im))
    if number.height_bits() > 1000 and not 2.0**-1000 < float(abs(arb(number))) < 2.0**1000:
        return np.nan
    return int(number.p) / int(number.q)


def enclosures(numbers: Sequence[fmpq]) -> Intervals:
    """An interval around each number."""
    nearest = np.array([nearest_double(number) for number in numbers], dtype=float)
    return intervals.outwards(nearest, nearest)


def _kind(operation: Operation) -> tuple[str, Any]:
    """What the operations of a group share. Sums are padded to a few lengths."""
    if isinstance(operation, Linear):
        terms = max(len(operation.operands) + bool(operation.offset), 1)
        return "sum", terms if terms <= 4 else 1 << (terms - 1).bit_length()
    if isinstance(operation, Product):
        return "product", None
    if isinstance(operation, Power):
        return "power", operation.exponent
    return operation.name, operation.exponent


def _operand_table(
    operations: Sequence[Operation], place: dict[int, int], terms: Any
) -> tuple[NDArray[np.intp], NDArray[Any]]:
    operands, coefficients = [], []
    for operation in operations:
        row = [place[k] for k in operation.operands]
        if isinstance(operation, Linear):
            padding = terms - len(row)
            factors = [*operation.coefficients, operation.offset, *[ZERO] * padding][:terms]
            coefficients.append([nearest_double(c) for c in factors])
            row += [0] * padding
        operands.append(row)
    return np.array(operands, dtype=np.intp).T, np.array(coefficients).T


def _in_floats(group: _Group, operands: NDArray[Any]) -> Any:
    x = operands[0]
    match group.kind:
        case "sum":
            return (operands * group.coefficients[:, :, None]).sum(axis=0)
        case "product":
            return x * operands[1]
        case "power" if group.exponent == 2:
            return x * x
        case "power" | "root":
            return x ** nearest_double(fmpq(group.exponent))
        case "reciprocal":
            return 1 / x
        case "jump":
            return 0
        case "pi":
            return np.pi
    return getattr(np, group.kind)(x)
