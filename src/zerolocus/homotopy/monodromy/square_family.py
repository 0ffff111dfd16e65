"""A square system with parameters, in the forms that monodromy needs."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from zerolocus.homotopy.family_tape import family_tape
from zerolocus.homotopy.monodromy.least_squares import linearised
from zerolocus.homotopy.monodromy.symmetry import SymmetryGroup
from zerolocus.homotopy.roots import CertifiedRoots, certify_points
from zerolocus.homotopy.tape import Tape, double_double, exact_double
from zerolocus.homotopy.tracking import Flags, Points
from zerolocus.model.builder import Value
from zerolocus.model.numbers import ONE, ZERO, Number
from zerolocus.model.precision import cached_property
from zerolocus.model.rings import Ring
from zerolocus.model.run import Run
from zerolocus.model.written import Written, WrittenBuilder, WrittenValues

# A segment from 0 to a larger constant term would lose its start in the rounding of t.
_OFFSET_SIZES = (1e-3, 1e9)
# Relative to the gradients. A zero in doubles stays below it, and another point rarely does.
_SMALL_RESIDUAL = 1e-9


@dataclass(frozen=True)
class SquareFamily:
    """As many rational equations as `unknowns`; the other symbols of `written` are parameters."""

    written: Written
    unknowns: int
    values: tuple[Number, ...]
    """The parameters of the member that the user wants."""
    group: SymmetryGroup
    """Symmetries of every member."""
    is_widened: bool = False
    """Whether the constant terms are parameters too, as far as the group allows."""
    sizes: tuple[float, ...] = ()
    """The typical moduli of the last parameters. Those of the others are 1."""
    keeps_long_constants: bool = False
    """If so, some roots may lie too far out for any loop, and independent runs miss them alike."""
    whole: SquareFamily | None = None
    """If this is a subsystem, the family with all the equations, whose zeros alone are wanted."""

    @cached_property
    def tape(self) -> Tape:
        return family_tape(self.written, self.unknowns)

    @property
    def segment_work(self) -> int:
        """Multiply-adds for one path along one segment: some 30 steps, each with its solves."""
        return 100 * (self.tape.length + 4 * self.unknowns**2)

    def random_member(self, rng: random.Random, spread: float = 0) -> Points:
        """Parameters with random phases, and typical moduli times exp(`spread` * a normal)."""
        size = len(self.values)
        moduli = np.exp([spread * rng.gauss() for _ in range(size)])
        moduli[size - len(self.sizes) :] *= self.sizes
        return random_points(rng, size) * moduli

    def evaluate(self, points: Points, parameters: Points) -> Points:
        """The equations in doubles. The last axes hold the coordinates; the others broadcast."""
        return _stacked(self._evaluate(points, parameters).equations, points, parameters)

    def nearly_vanishes(self, points: Points, parameters: Points) -> Flags:
        """At which points all the equations are small beside their gradients. It proves nothing."""
        values = linearised(lambda x, _: self.evaluate(x, parameters), points, np.arange(0))[0]
        return np.asarray((np.abs(values) < _SMALL_RESIDUAL).all(axis=1))

    def conditions(self, points: Points, parameters: Points) -> Points:
        """In the same way, what must not vanish: the stated conditions and the denominators."""
        values = self._evaluate(points, parameters)
        with np.errstate(all="ignore"):
            return _stacked([*values.nonzero, *(1 / v for v in values.calls)], points, parameters)

    @cached_property
    def _arrays(self) -> _DoubleArrays:
        return _DoubleArrays()

    def _evaluate(self, points: Points, parameters: Points) -> WrittenValues[Points]:
        # Python's own numbers are quicker than NumPy's scalars.
        columns = (
            parameters.tolist() if parameters.ndim == 1 else np.moveaxis(parameters, -1, 0).copy()
        )
        inputs = [*np.moveaxis(points, -1, 0).copy(), *columns]
        with np.errstate(all="ignore"):
            return self.written.evaluate(self._arrays, inputs, {"reciprocal": np.reciprocal})

    def certified(
        self, high: Points, low: Points, parameters: Points, run: Run
    ) -> tuple[CertifiedRoots, Flags]:
        """`certify_points` for the member whose parameters are exactly these doubles."""
        rows = np.tile(np.concatenate([parameters, np.zeros_like(parameters)]), (len(high), 1))
        return certify_points(self.tape, high, low, False, run, rows)

    @cached_property
    def with_offsets(self) -> SquareFamily:
        """F(x; p) = c, with the n further parameters c. It has lost the symmetries."""
        wide = self.offset_by(np.eye(self.unknowns, dtype=complex))
        return replace(wide, group=SymmetryGroup(self.unknowns), is_widened=True)

    def widened(self, rng: random.Random) -> SquareFamily:
        """The family with free constant terms, as far as they keep the symmetries.

        Without symmetries its solutions are the graph of c = F(x; p), which is irreducible and
        smooth. So monodromy reaches all its roots from any one, but they may be many more.
        """
        n, parameters = self.unknowns, self.random_member(rng)
        values = self.evaluate(self.group.images(random_points(rng, n + 2, n)), parameters)
        # Constant terms must be as large as the values of F, or their loops wind round nothing.
        sizes = np.clip(np.nan_to_num(np.median(np.abs(values), axis=(0, 1))), *_OFFSET_SIZES)
        if len(self.group) == 1:
            wide = replace(self.with_offsets, sizes=(*self.sizes, *sizes.tolist()))
            vars(wide)["tape"] = self.with_offsets.tape  # The same equations, written once.
            return wide
        # The mean of F over an orbit is a constant term that the group leaves alone.
        _, singular, basis = np.linalg.svd(values.mean(axis=1) / sizes)
        return replace(self.offset_by(basis[singular > 1e-10] * sizes), is_widened=True)

    def offset_by(self, directions: Points) -> SquareFamily:
        """F(x; p) = c . directions, with a further parameter for each row, whose value is 0."""

        def subtract(
            builder: WrittenBuilder, equations: list[Value], c: list[Value]
        ) -> list[Value]:
            return [
                builder.combine(ZERO, [ONE, *(exact_double(-d) for d in column)], [f, *c])
                for f, column in zip(equations, directions.T.tolist(), strict=True)
            ]

        written = rewritten(self.written, len(directions), subtract)
        values, sizes = self.values + (ZERO,) * len(directions), self.sizes + (1,) * len(directions)
        return replace(self, written=written, values=values, sizes=sizes)


def rewritten(
    written: Written,
    added: int,
    change: Callable[[WrittenBuilder, list[Value], list[Value]], Sequence[Value]],
) -> Written:
    """The system with `added` more symbols, and the equations change(builder, equations, those)."""
    builder = WrittenBuilder()
    symbols, new = builder.new_inputs(written.symbol_count), builder.new_inputs(added)
    values = written.evaluate(builder, symbols, builder.functions)
    return builder.written(
        symbols + new, change(builder, values.equations, new), (), values.nonzero
    )


def random_points(rng: random.Random, *shape: int) -> Points:
    """An array of complex numbers with random phases, and moduli between 0.7 and 1.3."""
    generator = np.random.default_rng(rng.getrandbits(64))
    moduli, turns = generator.uniform(0.7, 1.3, shape), generator.random(shape)
    return np.asarray(moduli * np.exp(2j * np.pi * turns))


class _DoubleArrays(Ring[Points]):
    """Arrays of doubles, for one program: the constants of each sum are rounded once."""

    def __init__(self) -> None:
        super().__init__(lambda number: np.asarray(double_double(number)[0], dtype=complex))
        self._sums: dict[tuple[int, int], list[complex]] = {}

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[Points]
    ) -> Points:
        # Hashing a rational is slow, and the program keeps its numbers alive.
        key = id(offset), id(coefficients)
        if key not in self._sums:
            self._sums[key] = [complex(double_double(c)[0]) for c in (offset, *coefficients)]
        constant, *factors = self._sums[key]
        total: Any = constant or None
        for c, x in zip(factors, elements, strict=True):
            if total is None:
                total = x if c == 1 else c * x
            else:
                total = total + x if c == 1 else total - x if c == -1 else total + c * x
        return np.asarray(constant) if total is None else cast(Points, total)


def _stacked(values: Sequence[Points], points: Points, parameters: Points) -> Points:
    shape = np.broadcast_shapes(points.shape[:-1], parameters.shape[:-1])
    result = np.empty((*shape, len(values)), dtype=complex)
    for k, value in enumerate(values):
        result[..., k] = value
    return result
