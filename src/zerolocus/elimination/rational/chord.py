"""Simple solutions to thousands of bits, by the chord method. Nothing here is certified.

Factoring the Jacobian matrix costs far more than evaluating the equations, so factors of a
fraction of the final precision serve for several steps. Each gains as many bits as they have.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby, repeat
from operator import mul, sub
from typing import Any, NamedTuple

from flint import acb, acb_mat, arb, arb_mat, fmpz_mat

from zerolocus.elimination.rational.reconstruction import cleared
from zerolocus.model.builder import select_outputs, with_jacobian
from zerolocus.model.numbers import ZERO, rational
from zerolocus.model.precision import working_precision
from zerolocus.model.program import Linear, Power, Product, Program

GUARD = 96
"""Bits allowed for the condition of a point, and for rounding."""
# Factors are replaced when ones this many times longer are called for.
_STALE = 1.8
# After so many steps that gain nothing, the point is taken not to converge.
_SETBACKS = 40
# Up to this many bits the cost is mostly the interpreter's.
_SHORT = 1000
# A zero in a matrix costs about this many times less than a term of a sum.
_SPARSITY = 12


class _Sums:
    """Linear steps as one integer matrix, so that their terms are added up within Arb."""

    def __init__(self, steps: Sequence[Linear], place: dict[int, int]) -> None:
        nodes = sorted({node for step in steps for node in step.operands})
        self._operands = [place[node] for node in nodes]
        rows, self._denominators = [], []
        for step in steps:
            weights = dict.fromkeys(nodes, ZERO)
            for node, coefficient in zip(step.operands, step.coefficients, strict=True):
                weights[node] += rational(coefficient)
            row, common = cleared([rational(step.offset), *weights.values()])
            rows.append(row)
            self._denominators.append(common)
        with working_precision(max(c.bit_length() for row in rows for c in row) + 2):
            real = arb_mat(fmpz_mat(rows))
            self._matrices: dict[type, Any] = {arb_mat: real, acb_mat: acb_mat(real)}

    def __call__(self, values: list[Any], kind: Any) -> list[Any]:
        operands = [1, *map(values.__getitem__, self._operands)]
        sums = (self._matrices[kind] * kind(len(operands), 1, operands)).entries()
        return [x if d == 1 else x / d for x, d in zip(sums, self._denominators, strict=True)]


class _Products:
    def __init__(self, steps: Sequence[Product], place: dict[int, int]) -> None:
        self._left, self._right = ([place[step[side]] for step in steps] for side in (0, 1))

    def __call__(self, values: list[Any], kind: Any) -> list[Any]:
        value = values.__getitem__
        return list(map(mul, map(value, self._left), map(value, self._right)))


class _Powers:
    def __init__(self, steps: Sequence[Power], place: dict[int, int]) -> None:
        self._powers = [(place[step.base], step.exponent) for step in steps]

    def __call__(self, values: list[Any], kind: Any) -> list[Any]:
        return [values[k] * values[k] if n == 2 else values[k] ** n for k, n in self._powers]


class Layered:
    """A rational program, compiled for real or complex balls into layers of independent steps."""

    def __init__(self, program: Program) -> None:
        steps: dict[int, Any] = dict(enumerate(program.steps, program.input_count))
        depth = [0] * program.input_count
        for step in program.steps:
            depth.append(1 + max((depth[node] for node in step.operands), default=0))
        kinds = [Linear, Product, Power]

        def layer(node: int) -> tuple[int, int]:
            return depth[node], kinds.index(type(steps[node]))

        place = {k: k for k in range(program.input_count)}
        self._layers: list[_Sums | _Products | _Powers] = []
        for (_, kind), group in groupby(sorted(steps, key=layer), key=layer):
            nodes = list(group)
            alike = [steps[node] for node in nodes]
            if kinds[kind] is Linear:
                self._layers += [_Sums(block, place) for block in _dense_blocks(alike)]
            else:
                self._layers.append(
                    (_Products if kinds[kind] is Product else _Powers)(alike, place)
                )
            place.update({node: k for k, node in enumerate(nodes, len(place))})
        self._outputs = [place[node] for node in program.outputs]

    def __call__(self, point: Sequence[Any], kind: Any) -> list[Any]:
        """The outputs at a point. `kind` is arb_mat for a real point, and else acb_mat."""
        values = list(point)
        for layer in self._layers:
            values += layer(values, kind)
        return [values[k] for k in self._outputs]


def _dense_blocks(steps: Sequence[Linear]) -> Iterator[list[Linear]]:
    """The linear steps in runs whose matrices are dense enough to multiply as matrices."""
    block: list[Linear] = []
    columns: set[int] = set()
    terms = 0
    for step in steps:
        columns.update(step.operands)
        terms += len(step.operands) + 1
        if len(columns) * (len(block) + 1) > _SPARSITY * terms:
            yield block
            block, columns, terms = [], set(step.operands), len(step.operands) + 1
        block.append(step)
    yield block


class _Factors:
    """The LU factors of a matrix, with partial pivoting. python-flint offers only whole solves."""

    def __init__(self, rows: list[list[Any]]) -> None:
        self._eliminations: list[tuple[int, list[Any]]] = []
        self._upper: list[tuple[Any, list[Any]]] = []
        while rows:
            sizes = [row[0].mid().abs_upper() for row in rows]
            index = sizes.index(max(sizes))
            pivot, *tail = rows.pop(index)
            inverse = 1 / pivot.mid()
            weights = [row[0] * inverse for row in rows]
            rows = [_less(row[1:], c, tail) for c, row in zip(weights, rows, strict=True)]
            self._eliminations.append((index, weights))
            self._upper.append((inverse, tail[::-1]))

    def solve(self, values: list[Any]) -> list[Any]:
        """The solution for this right side. Its entries are not finite if the matrix is
        singular.
        """
        middle = []
        for index, weights in self._eliminations:
            middle.append(values.pop(index))
            values = _less(values, middle[-1], weights)
        solution: list[Any] = []
        for value, (inverse, tail) in zip(middle[::-1], self._upper[::-1], strict=True):
            solution.append(((value - sum(map(mul, tail, solution))) * inverse).mid())
        return solution[::-1]


def _less(row: list[Any], weight: Any, other: list[Any]) -> list[Any]:
    return row if weight.is_zero() else list(map(sub, row, map(mul, repeat(weight), other)))


class RefinedPoint:
    """A solution that a `Refiner` improves in place. A complex one stands for its conjugate too."""

    def __init__(self, box: Sequence[acb], is_real: bool) -> None:
        self.is_real = is_real
        self.kind: Any = arb_mat if is_real else acb_mat
        self.coordinates: list[Any] = [x.real.mid() if is_real else x.mid() for x in box]
        self.size = max(0, exponent(self.coordinates))
        self.bits = GUARD
        """The absolute error is thought to be near 2^-bits."""
        self.factors = _Factors([])
        self.gain = 0
        """The bits that a step with the factors gains."""


class Core(NamedTuple):
    """A short form of a square program, whose further unknowns are functions of the first ones."""

    equations: Program
    """Square, in the first unknowns alone."""
    others: Program
    """The values of the further unknowns."""


class Refiner:
    """Refines simple zeros of a square program, which will probably be wanted to `expected` bits.

    The points may have further coordinates, which are the values of the program `others`.
    """

    def __init__(self, program: Program, expected: int, others: Program | None = None) -> None:
        self._others = None if others is None else Layered(others)
        both, size = with_jacobian(program), len(program)
        derivatives = select_outputs(both, range(size, len(both)))
        self._values, self._derivatives = Layered(program), Layered(derivatives)
        self._size, self._expected = size, expected
        # The steps for each factoring that balance their costs, if products take time bits^1.6.
        self._steps = max(2.0, (4 * (size**3 / 3 + _cost(derivatives)) / _cost(program)) ** 0.4)

    def refine(self, point: RefinedPoint, bits: int) -> bool:
        """Improve the point to this absolute accuracy or more, and return whether that worked."""
        if point.bits >= bits:
            return True
        setbacks, point.coordinates = 0, point.coordinates[: self._size]
        while point.bits < bits:
            before, wanted = point.bits, self._wanted(point.bits)
            if _STALE * point.gain < wanted:
                self._factor(point, wanted)
            if not self._step(point):
                return False
            setbacks += point.bits <= before
            if setbacks > _SETBACKS:
                return False
        if self._others is not None:
            with working_precision(point.bits + GUARD + 2 * point.size):
                others = self._others(point.coordinates, point.kind)
            point.coordinates += [x.mid() for x in others]
        return True

    def _wanted(self, known: int) -> int:
        """The bits that the factors should have at a point that is good to `known` bits.

        They lie on a geometric ladder that leads to the best length for the last steps.
        """
        wanted = max(self._expected, 1.5 * known) / self._steps
        # Long factors are put off a little, since the estimate is often too high.
        while wanted > max(min(known, (2 * known + _SHORT) / 3), GUARD):
            wanted /= self._steps
        return max(int(wanted), GUARD)

    def _factor(self, point: RefinedPoint, bits: int) -> None:
        size, kind = self._size, point.kind
        with working_precision(bits + GUARD // 2 + 4 * point.size):
            entries = self._derivatives([+c for c in point.coordinates], kind)
            point.factors = _Factors([entries[k : k + size] for k in range(0, size**2, size)])
        point.gain = bits

    def _step(self, point: RefinedPoint) -> bool:
        """Take one step of the chord method, and return whether it was finite."""
        guard = GUARD // 2 + 2 * point.size
        goal = point.bits + point.gain
        with working_precision(goal + 2 * guard):
            values = self._values(point.coordinates, point.kind)
        with working_precision(point.gain + 2 * guard):
            steps = point.factors.solve([+value for value in values])
        if not all(step.is_finite() for step in steps):
            return False
        with working_precision(goal + guard):
            point.coordinates = [
                (c - d).mid() for c, d in zip(point.coordinates, steps, strict=True)
            ]
        # The step measures the error that there was: what the last one fell short, so will this.
        measured = min(-exponent(steps), point.bits)
        point.gain = max(point.gain - (point.bits - measured), 0)
        point.bits = max(measured + point.gain, GUARD)
        return True


def _cost(program: Program) -> float:
    """The cost of one evaluation, in long products. One by a coefficient costs far less."""
    terms = sum(len(step.operands) for step in program.steps if isinstance(step, Linear))
    return 1 + program.length - terms + terms / 20


def exponent(values: Sequence[arb | acb]) -> int:
    """About the binary logarithm of the largest modulus."""
    mantissa, power = max(value.abs_upper() for value in values).man_exp()
    return int(mantissa.bit_length() + power) if mantissa else -(2**40)
