"""The real curves of a system in two variables, and the solutions in which they meet."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from flint import arb
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from zerolocus.model.builder import program_of, select_outputs
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import Number, rational
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.program import Program
from zerolocus.model.result import plural
from zerolocus.model.rings import Ring
from zerolocus.model.system import System
from zerolocus.plots.canvas import Canvas
from zerolocus.plots.complex_plane import LARGEST_DRAWN
from zerolocus.plots.style import SERIES, draw_axes_lines, literal
from zerolocus.solvers.solution_set import SolutionSet

_GRID = 500
_LONGEST_LABEL = 36
_MAX_FACTORED_DEGREE = 100


def require_curves(system: System) -> None:
    """Raise RefusalError, naming what is needed, unless the equations are real plane curves."""
    if len(system.symbols) != 2 or len(system.variables) != 2 or not system.is_real:
        raise RefusalError("two variables and real coefficients")
    if not system.as_written().functions.isdisjoint(("conj", "re", "im")):
        raise RefusalError("real unknowns")


def draw_curves(canvas: Canvas, system: System, result: SolutionSet) -> tuple[float, float]:
    """Draw the curves around the real solutions. Returns the size that suits, in inches."""
    [axes] = canvas.panels()
    points = result.real_points[(np.abs(result.real_points) < LARGEST_DRAWN).all(axis=1)]
    moduli = np.abs(result.points)
    x, y = window(points if len(points) else np.concatenate([moduli, -moduli]))
    handles = []
    curves = _polynomial_curves if system.is_polynomial else _written_curves
    for colour, (label, values) in zip(SERIES, curves(system, x, y), strict=False):
        if (values < 0).any() and (values > 0).any():
            axes.contour(x, y, values, [0], colors=colour, linewidths=1.6)
        else:
            label += " (no arc here)"
        handles.append(Line2D([], [], color=colour, label=literal(label)))
    draw_axes_lines(axes)
    label = plural(len(points), "real solution")
    if hidden := len(result.real_points) - len(points):
        label += f", and {hidden} too large to draw"
    handles += axes.plot(*points.T, "o", color="black", markersize=6, label=label)
    names = [literal(name) for name in system.variables]
    axes.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]), xlabel=names[0], ylabel=names[1])
    axes.set_box_aspect(1)
    note = f"the first {len(SERIES)} equations" if len(system.equations) > len(SERIES) else None
    canvas.legend(2, handles, note)
    return 6.8, 7.2


def window(points: NDArray[np.float64]) -> list[NDArray[np.float64]]:
    """A grid around the points, with all axes to one scale unless their extents differ much."""
    points = points[(np.abs(points) < LARGEST_DRAWN).all(axis=1)]
    if not len(points):
        points = np.outer([-2.0, 2.0], np.ones(points.shape[1]))
    centre, size = (points.max(axis=0) + points.min(axis=0)) / 2, np.abs(points).max(axis=0)
    reach = np.maximum(0.85 * np.ptp(points, axis=0), size)
    if reach.max() < 10 * reach.min() or not reach.min():
        reach[:] = reach.max() or 1.5
    return [np.linspace(c - r, c + r, _GRID) for c, r in zip(centre, reach, strict=True)]


def _written_curves(
    system: System, x: NDArray[np.float64], y: NDArray[np.float64]
) -> Iterator[tuple[str, NDArray[Any]]]:
    """The label and the values of each equation with functions; NaN where it has no real value."""
    values = system(np.stack(np.meshgrid(x, y), axis=-1))
    for k, own in enumerate(np.moveaxis(np.where(values.imag == 0, values.real, np.nan), -1, 0), 1):
        # The sign changes at a pole too. There the values are among the largest.
        sizes = abs(own[np.isfinite(own)])
        largest = np.quantile(sizes, 0.9) if len(sizes) else 0
        yield f"equation {k}", np.where(abs(own) <= largest, own, np.nan)


def _polynomial_curves(
    system: System, x: NDArray[np.float64], y: NDArray[np.float64]
) -> Iterator[tuple[str, NDArray[Any]]]:
    """Repeated factors are dropped where that is cheap: a curve shows only as a change of sign."""
    for k in range(len(system.equations)):
        program = select_outputs(system.equations, [k])
        label = f"equation {k + 1}"
        for polynomial in program.cheap_expansion() or ():
            text = polynomial.text(system.variables) if len(polynomial) < 10 else ""
            label = f"{text} = 0" if 0 < len(text) <= _LONGEST_LABEL else label
            if 0 < polynomial.degree <= _MAX_FACTORED_DEGREE:
                whole = polynomial.to_flint()
                repeated = whole.gcd(whole.derivative(0)).gcd(whole.derivative(1))
                if not repeated.is_constant():
                    program = program_of([Polynomial.from_flint(whole / repeated)], 2)
        yield label, _on_grid(program, x, y)


def _on_grid(curve: Program, x: NDArray[np.float64], y: NDArray[np.float64]) -> NDArray[Any]:
    """Long doubles, where the machine has them, put off overflow; what overflows is left out."""
    grid = np.meshgrid(x.astype(np.longdouble), y.astype(np.longdouble), sparse=True)
    with np.errstate(all="ignore"):
        values = curve.evaluate(Ring[Any](_long_double), grid)[0] + np.zeros((len(y), len(x)))
        sizes = np.abs(values[np.isfinite(values) & (values != 0)])
        scale = sizes.min() if len(sizes) else 1
        return np.asarray(np.clip(values / scale, -1e100, 1e100), dtype=float)


def _long_double(number: Number) -> np.longdouble:
    mantissa, exponent = arb(rational(number)).mid().man_exp()
    return np.longdouble(np.ldexp(np.longdouble(int(mantissa)), int(exponent)))
