"""The curve of solutions as power series in its parameter, in many digits.

All numbers are the midpoints of balls: this is floating point, and proves nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from flint import acb, acb_series, arb, arb_mat, arb_series, ctx

from zerolocus.model.calculus import gradients
from zerolocus.model.function_values import BALL_FUNCTIONS
from zerolocus.model.numbers import Number, to_ball
from zerolocus.model.precision import working_precision
from zerolocus.model.rings import Ring
from zerolocus.model.system import System
from zerolocus.model.written import Written, WrittenBuilder

ORDER = 24
"""The degree at which series are cut. A step costs so many evaluations of the equations."""
BITS = 448
"""The precision. Beside a crossing, rounding errors grow by a large factor with each degree."""

# From 12 right digits, Newton's method has all of them after 4 steps at a simple solution.
_ITERATIONS = 7
# Relative: after a correction this small, the point is as good as the precision.
_CONVERGED = 2.0 ** (-0.55 * BITS)
_FAILURES = (ValueError, ZeroDivisionError)


class SimplePoint(NamedTuple):
    """A simple solution at one value of the parameter, with its Jacobian and a left inverse."""

    value: arb
    point: list[arb]
    jacobian: arb_mat
    inverse: arb_mat


@contextmanager
def series_arithmetic() -> Iterator[None]:
    """Compute with `BITS` bits, and with series of degree up to `ORDER`."""
    with working_precision(BITS):
        before, ctx.cap = ctx.cap, ORDER + 1
        try:
            yield
        finally:
            ctx.cap = before


class _BallsAndSeries(Ring[Any]):
    """Their arithmetic, with each constant of a program rounded only once."""

    def __init__(self) -> None:
        super().__init__(to_ball)
        # By identity, since hashing a fraction takes longer than using it. Each is kept alive.
        self._rounded: dict[int, tuple[Number, acb]] = {}

    def _ball(self, number: Number) -> acb:
        if id(number) not in self._rounded:
            self._rounded[id(number)] = number, to_ball(number)
        return self._rounded[id(number)][1]

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[Any]
    ) -> Any:
        pairs = zip(coefficients, elements, strict=True)
        terms = [x if c == 1 else x * self._ball(c) for c, x in pairs]
        terms += [self._ball(offset)] if offset or not terms else []
        return sum(terms[1:], terms[0])


class CurveEquations:
    """A system whose last unknown is the parameter. Its methods need `series_arithmetic`."""

    def __init__(self, system: System) -> None:
        self._written, self._is_real = system.as_written(), system.is_real
        self._size = len(system.variables) - 1
        builder = WrittenBuilder()
        inputs, rows = gradients(self._written, builder, self._size)
        entries = {(i, k): d for i, row in enumerate(rows) for k, d in row.partials.items()}
        self._derivatives, self._places = builder.written(inputs, entries.values()), list(entries)
        self._ring = _BallsAndSeries()

    @property
    def has_only_edges(self) -> bool:
        """Whether some function's domain can end, and no function has a kink or a jump."""
        has_kinks = not self._written.functions.isdisjoint(("abs", "sign", "min", "max", "atan2"))
        return not (self._written.is_rational or has_kinks)

    def refined(self, value: arb, point: Sequence[arb], sizes: Sequence[arb]) -> SimplePoint | None:
        """The solution that Newton's method reaches quadratically from the point, if it does."""
        point = list(point)
        try:
            for _ in range(_ITERATIONS):
                inputs = [*map(acb, point), acb(value)]
                jacobian = self._jacobian(inputs)
                inverse = _left_inverse(jacobian)
                steps = (inverse * self._column(self._values(self._written, inputs))).entries()
                point = [(x - step).mid() for x, step in zip(point, steps, strict=True)]
                if all(abs(d.mid()) < _CONVERGED * s for d, s in zip(steps, sizes, strict=True)):
                    return SimplePoint(value, point, jacobian, inverse)
        except _FAILURES:
            pass
        return None

    def expansion(self, start: SimplePoint, unit: arb) -> list[arb_series] | None:
        """Each unknown as a series in t, where the parameter is `start.value + unit * t`.

        Each degree is found from the residual of those before it. None if a function has no series.
        """
        rows = [[x] for x in start.point]
        try:
            for degree in range(1, ORDER + 1):
                inputs = [acb_series(row, prec=degree + 1) for row in (*rows, [start.value, unit])]
                residuals = self._written.evaluate(self._ring, inputs, _FUNCTIONS).equations
                leading = [r[degree] if isinstance(r, acb_series) else acb(0) for r in residuals]
                steps = (start.inverse * self._column(leading)).entries()
                for row, step in zip(rows, steps, strict=True):
                    row.append(-step.mid())
        except _FAILURES:
            return None
        return [arb_series(row, prec=ORDER + 1) for row in rows]

    def _values(self, written: Written, inputs: Sequence[acb]) -> list[acb]:
        return written.evaluate(self._ring, inputs, BALL_FUNCTIONS).equations

    def _jacobian(self, inputs: Sequence[acb]) -> arb_mat:
        rows = [[acb(0)] * self._size for _ in self._written.equations]
        for (i, k), entry in zip(
            self._places, self._values(self._derivatives, inputs), strict=True
        ):
            rows[i][k] = entry
        return arb_mat([self._real(column) for column in zip(*rows, strict=True)]).transpose()

    def _column(self, values: Sequence[acb]) -> arb_mat:
        return arb_mat([self._real(values)]).transpose()

    def _real(self, values: Sequence[acb]) -> list[arb]:
        """A complex equation counts as two. ValueError where a real one has no real value."""
        if not all(z.is_finite() and (not self._is_real or z.imag.contains(0)) for z in values):
            raise ValueError("outside the domain")
        imaginary = [] if self._is_real else [z.imag.mid() for z in values]
        return [z.real.mid() for z in values] + imaginary


def _left_inverse(matrix: arb_mat) -> arb_mat:
    """The inverse, or that of least squares; ZeroDivisionError if there is none."""
    size = matrix.ncols()
    if matrix.nrows() != size:
        return (matrix.transpose() * matrix).solve(matrix.transpose(), algorithm="approx")
    identity = arb_mat([[int(i == k) for k in range(size)] for i in range(size)])
    return matrix.solve(identity, algorithm="approx")


def _each(name: str, z: acb_series) -> acb_series:
    """A function that is linear over the reals, as re, im and conj are."""
    return acb_series(list(map(BALL_FUNCTIONS[name], z.coeffs())), prec=z.prec)


def _with_slope(name: str, slope: Callable[..., Any], *arguments: acb_series) -> Any:
    """A function from its principal value at the start, and its derivative along the series."""
    return slope(*arguments).integral() + BALL_FUNCTIONS[name](*(z[0] for z in arguments))


def _root(name: str, z: acb_series, degree: int) -> acb_series:
    return ((z / z[0]).log() / degree).exp() * BALL_FUNCTIONS[name](z[0], degree)


def _modulus(z: acb_series) -> acb_series:
    return _each("re", z * _each("conj", z)).sqrt()


def _on_series(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    """The function for arguments of which some, or all, may be constants."""

    def call(*arguments: Any) -> Any:
        if not (lengths := [z.prec for z in arguments if isinstance(z, acb_series)]):
            return BALL_FUNCTIONS[name](*arguments)
        return function(
            *(acb_series([z], prec=lengths[0]) if isinstance(z, acb) else z for z in arguments)
        )

    return call


_SLOPES: dict[str, Callable[..., Any]] = {
    "log": lambda z: z.derivative() / z,
    "asin": lambda z: z.derivative() * (1 - z * z).rsqrt(),
    "acos": lambda z: -z.derivative() * (1 - z * z).rsqrt(),
    "atan": lambda z: z.derivative() / (1 + z * z),
    "asinh": lambda z: z.derivative() * (1 + z * z).rsqrt(),
    "acosh": lambda z: z.derivative() * (z - 1).rsqrt() * (z + 1).rsqrt(),
    "atanh": lambda z: z.derivative() / (1 - z * z),
    "atan2": lambda y, x: (x * y.derivative() - y * x.derivative()) / (x * x + y * y),
}
_OF_SERIES: dict[str, Callable[..., Any]] = {
    **{name: partial(_with_slope, name, slope) for name, slope in _SLOPES.items()},
    **{name: partial(_each, name) for name in ("re", "im", "conj")},
    **{name: partial(_root, name) for name in ("root", "real_root")},
    **{name: getattr(acb_series, name) for name in ("exp", "sin", "cos", "tan")},
    "pi": acb.pi,
    "reciprocal": acb_series.inv,
    "power": lambda base, exponent: (exponent * base.log()).exp(),
    "sinh": lambda z: (z.exp() - (-z).exp()) / 2,
    "cosh": lambda z: (z.exp() + (-z).exp()) / 2,
    "tanh": lambda z: 1 - 2 / ((2 * z).exp() + 1),
    "abs": _modulus,
    "sign": lambda z: z / _modulus(z),
    "min": lambda y, z: y if y[0].real < z[0].real else z,
    "max": lambda y, z: z if y[0].real < z[0].real else y,
}
_FUNCTIONS = {name: _on_series(name, function) for name, function in _OF_SERIES.items()}
