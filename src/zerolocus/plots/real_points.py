"""Real solutions as their coordinates, and the minima of a fit on its residual."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm
from numpy.typing import NDArray

from zerolocus.model.errors import RefusalError
from zerolocus.model.system import System
from zerolocus.plots.canvas import Canvas
from zerolocus.plots.complex_plane import LARGEST_DRAWN
from zerolocus.plots.curves import window
from zerolocus.plots.style import BLUE, GREY, RED, SERIES, literal
from zerolocus.solvers.solution_set import SolutionSet

if TYPE_CHECKING:
    from zerolocus.solvers.measured.best_fits import BestFits

# Beyond so many unknowns the axis is numbered, since their names would overlap.
_MOST_NAMES = 20
_LEVELS = 14


def draw_values(canvas: Canvas, result: SolutionSet, names: Sequence[str]) -> tuple[float, float]:
    """A line for each real solution, through the value of each unknown. Returns the size."""
    [axes], places = canvas.panels(), np.arange(len(names))
    points = result.real_points[:, list(map(result.variables.index, names))]
    is_few = len(points) <= len(SERIES)
    marker = "o-" if len(names) <= _MOST_NAMES else "-"
    for k, (point, colour) in enumerate(zip(points, cycle(SERIES)), 1):
        drawn = np.where(abs(point) < LARGEST_DRAWN, point, np.nan)
        axes.plot(places, drawn, marker, color=colour, lw=1, label=f"#{k}" if is_few else None)
    if len(names) <= _MOST_NAMES:
        axes.set_xticks(places, list(map(literal, names)))
        axes.set_xlim(-0.5, len(names) - 0.5)
    axes.set(xlabel="unknown", ylabel="value")
    canvas.legend(len(SERIES))
    return 7, 4.5


def _weights_of(result: BestFits) -> NDArray[np.float64]:
    """The weights of a fit whose residual can be drawn; or RefusalError, naming what is needed."""
    if len(result.variables) > 2 or not len(result.real_points):
        raise RefusalError("a real minimum in one or two unknowns")
    first = result[0]
    weights = np.array(result._weights or [1.0] * len(first.residuals))
    if not np.isclose(weights @ np.square(first.residuals), first.residual**2, rtol=1e-6, atol=0):
        raise RefusalError("the weights, which a stored answer lacks")
    return weights


def draw_residual(canvas: Canvas, result: BestFits, system: System) -> tuple[float, float]:
    """The graph of the residual in one unknown, or its contours in two. Returns the size."""
    weights, points, [axes] = _weights_of(result), result.real_points, canvas.panels()
    lines = window(points)
    with np.errstate(all="ignore"):
        values = system(np.stack(np.meshgrid(*lines), axis=-1))
        # Real equations have no value where a root or a logarithm is not real.
        moduli = abs(np.where(values.imag == 0, values, np.nan) if system.is_real else values)
        residuals = np.ma.masked_invalid(np.sqrt(moduli**2 @ weights))
    names = list(map(literal, result.variables))
    if len(lines) == 1:
        heights = [minimum.residual for minimum in result if minimum.real]
        points = np.column_stack([points, heights])
        axes.plot(lines[0], residuals, color=BLUE)
        top = max(np.quantile(residuals.compressed(), 0.8) if residuals.count() else 0, *heights)
        axes.set(xlabel=names[0], ylabel="residual", ylim=(-0.04 * top, 1.2 * top or 1))
    else:
        _draw_contours(canvas, axes, lines, residuals)
        axes.set(xlabel=names[0], ylabel=names[1])
        axes.set_box_aspect(1)
    if best := int(result.best is not None):
        axes.plot(*points[0], "*", color=RED, markersize=14, zorder=4, label="best fit")
    if len(points) > best:
        axes.plot(*points[best:].T, "o", color="black", markersize=6, label="local minimum")
    canvas.legend(2)
    return (7, 4.5) if len(lines) == 1 else (7, 6.4)


def _draw_contours(
    canvas: Canvas, axes: Axes, lines: Sequence[NDArray[np.float64]], residuals: np.ma.MaskedArray
) -> None:
    """The levels are quantiles, closer together at the bottom, so that every valley shows."""
    known = residuals.compressed() if residuals.count() else np.zeros(1)
    levels = np.unique(np.quantile(known, np.linspace(0, 1, _LEVELS) ** 2.5))
    if len(levels) > 2:
        norm = BoundaryNorm(levels, 256)
        filled = axes.contourf(*lines, residuals, levels, cmap="Blues", norm=norm)
        axes.contour(*lines, residuals, levels, colors=GREY, linewidths=0.4)
        canvas.figure.colorbar(filled, ax=axes, label="residual", format="%.3g", shrink=0.85)
