"""A parameter sweep: the bifurcation diagram for one parameter, the map of real counts for two."""

from itertools import cycle

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from zerolocus.commands.family_solutions import FamilySolutions
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.system import System
from zerolocus.plots.style import BLUE, RED, SERIES, literal

_MAX_PANELS = 6
# Values that span this ratio get a logarithmic axis, if that spaces them more evenly.
_WIDEST_LINEAR = 50
_PARTIAL = "partial member"


def draw_sweep(
    figure: Figure, sweep: FamilySolutions, system: System | None, kind: str | None
) -> tuple[float, float]:
    """Draw the picture that suits the parameters that vary. Returns its size, in inches."""
    if kind not in (None, "branches", "counts"):
        raise InputError(f"the kinds of plot for a sweep are branches and counts, not {kind!r}")
    if not len(sweep) or sweep.values.imag.any() or sweep[0].characteristic:
        raise RefusalError("the picture of a sweep needs members with real values")
    varying = len(sweep._varying)
    if varying not in ((1,) if kind == "branches" else (1, 2)):
        raise RefusalError(
            "the branches plot needs one parameter that varies, and the counts plot one or two; "
            f"this sweep varies {varying}"
        )
    if varying == 2:
        size = _draw_map(figure, sweep)
    elif kind == "counts":
        size = _draw_counts(figure, sweep)
    else:
        size = _draw_diagram(figure, sweep, system)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    if named := dict(zip(labels, handles, strict=True)):
        figure.legend(named.values(), named.keys(), loc="outside lower center", ncols=3)
    return size


def _draw_diagram(
    figure: Figure, sweep: FamilySolutions, system: System | None
) -> tuple[float, float]:
    """A panel for each unknown. Where the solutions cannot be joined, they are dots."""
    names = sweep.variables[:_MAX_PANELS]
    panels = figure.subplots(len(names), sharex=True, squeeze=False)[:, 0]
    values = _parameter_axis(panels[-1], sweep)
    try:
        branches = sweep.branches(system)
    except RefusalError:
        branches = []
        points = np.concatenate([member.real_points for member in sweep])
        for axes, column in zip(panels, points.T, strict=False):
            axes.plot(np.repeat(values, sweep.real_counts), column, ".", color=BLUE)
    for branch, colour in zip(branches, cycle(SERIES)):
        rows = np.concatenate([np.column_stack([branch.values, branch.points]), branch.folds])
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        for k, axes in enumerate(panels, 1):
            axes.plot(rows[:, 0], rows[:, k], "-" if len(rows) > 1 else ".", color=colour, lw=2)
            if len(branch.folds):
                folds = branch.folds[:, 0], branch.folds[:, k]
                axes.plot(*folds, "o", color="black", markersize=5, zorder=3, label="fold")
    for axes, name in zip(panels, names, strict=True):
        axes.set_ylabel(literal(name))
        _mark_partial(axes, sweep, values)
    if len(names) < len(sweep.variables):
        panels[0].set_title(f"the first {len(names)} of {len(sweep.variables)} variables")
    return 7, max(4.5, 1 + 1.9 * len(names))


def _draw_counts(figure: Figure, sweep: FamilySolutions) -> tuple[float, float]:
    axes = figure.add_subplot()
    values = _parameter_axis(axes, sweep)
    order = np.argsort(values)
    axes.step(values[order], sweep.real_counts[order], where="mid", color=BLUE)
    axes.set_ylabel("real solutions")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    _mark_partial(axes, sweep, values)
    return 7, 4


def _draw_map(figure: Figure, sweep: FamilySolutions) -> tuple[float, float]:
    """Cells if the members fill a grid, and otherwise a dot for each."""
    axes = figure.add_subplot()
    x, y = sweep.values.real[:, sweep._varying].T
    counts, levels = np.unique(sweep.real_counts, return_inverse=True)
    colours = colormaps["viridis"].resampled(len(counts))
    norm = BoundaryNorm(np.arange(len(counts) + 1) - 0.5, len(counts))
    (xs, columns), (ys, rows) = (np.unique(v, return_inverse=True) for v in (x, y))
    if len(xs) * len(ys) == len(set(zip(columns, rows, strict=True))):
        grid = np.zeros((len(ys), len(xs)))
        grid[rows, columns] = levels
        axes.pcolormesh(_edges(xs), _edges(ys), grid, cmap=colours, norm=norm, rasterized=True)
    else:
        area = float(np.clip(40_000 / len(x), 2, 60))
        axes.scatter(x, y, area, levels, cmap=colours, norm=norm, linewidths=0)
    bar = figure.colorbar(axes.collections[0], label="real solutions")
    bar.set_ticks(range(len(counts)), labels=list(map(str, counts)))
    bar.minorticks_off()
    if (is_partial := _is_partial(sweep)).any():
        axes.plot(x[is_partial], y[is_partial], "x", color=RED, label=_PARTIAL)
    first, second = (literal(sweep.parameters[k]) for k in sweep._varying)
    axes.set(xlabel=first, ylabel=second, xscale=_scale(xs), yscale=_scale(ys))
    return 7, 5.6


def _parameter_axis(axes: Axes, sweep: FamilySolutions) -> NDArray[np.float64]:
    """Label and scale the horizontal axis. Returns the values of the parameter that varies."""
    (column,) = sweep._varying
    values = sweep.values.real[:, column]
    axes.set(xlabel=literal(sweep.parameters[column]), xscale=_scale(np.unique(values)))
    # The axis covers the members without a real solution too.
    axes.update_datalim(np.column_stack([values, values]), updatey=False)
    return values


def _scale(values: NDArray[np.float64]) -> str:
    """The scale of an axis with these increasing values."""
    if values[0] <= 0 or values[-1] < _WIDEST_LINEAR * values[0]:
        return "linear"
    linear, logarithmic = (np.diff(v).max() / np.ptp(v) for v in (values, np.log(values)))
    return "log" if logarithmic < linear else "linear"


def _edges(values: NDArray[np.float64]) -> NDArray[np.float64]:
    middles = (values[:-1] + values[1:]) / 2
    return np.concatenate([values[:1], middles, values[-1:]])


def _is_partial(sweep: FamilySolutions) -> NDArray[np.bool_]:
    return np.array([guarantee is Guarantee.PARTIAL for guarantee in sweep.guarantees])


def _mark_partial(axes: Axes, sweep: FamilySolutions, values: NDArray[np.float64]) -> None:
    """Ticks along the bottom, where solutions may be missing."""
    if len(marks := values[_is_partial(sweep)]):
        place = axes.get_xaxis_transform()
        axes.plot(marks, 0 * marks + 0.02, "|", color=RED, transform=place, label=_PARTIAL)
