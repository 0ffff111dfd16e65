"""A parameter sweep: the bifurcation diagram for one parameter, the map of real counts for two."""

from collections.abc import Iterator, Sequence
from itertools import cycle, groupby
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from zerolocus.commands.family_solutions import FamilySolutions
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.system import System
from zerolocus.plots.canvas import Canvas
from zerolocus.plots.style import BLUE, GREY, RED, SERIES, literal
from zerolocus.solvers.sweeps.real_branch import RealBranch

_MAX_PANELS = 6
# Values that span this ratio get a logarithmic axis, if that spaces them more evenly.
_WIDEST_LINEAR = 50
_PARTIAL = "partial member"
# A real part below this share of the largest eigenvalue's modulus may be a rounded zero.
_NEUTRAL = 1e-12
_STABILITY_STYLES: dict[int, dict[str, Any]] = {
    -1: {"color": BLUE, "label": "stable"},
    1: {"color": RED, "linestyle": "--", "label": "unstable"},
    0: {"color": GREY, "linestyle": ":", "label": "neutral"},
}
_END_MARKS: dict[str, dict[str, Any]] = {
    "fold": {"marker": "o", "color": "black", "markersize": 5},
    "pitchfork": {"marker": "s", "color": "black", "markersize": 5},
    "undecided": {"marker": "x", "color": "black", "markersize": 7},
}


def draw_sweep(
    canvas: Canvas,
    sweep: FamilySolutions,
    system: System | None,
    kind: str | None,
    names: Sequence[str],
    stability: bool,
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
    if stability and (varying == 2 or kind == "counts"):
        raise RefusalError("stability is drawn in the branches plot, of a sweep in one parameter")
    if varying == 2:
        size = _draw_map(canvas, sweep)
    elif kind == "counts":
        size = _draw_counts(canvas, sweep)
    else:
        size = _draw_diagram(canvas, sweep, system, names, stability)
    canvas.legend(4)
    return size


def _draw_diagram(
    canvas: Canvas,
    sweep: FamilySolutions,
    system: System | None,
    wanted: Sequence[str],
    stability: bool,
) -> tuple[float, float]:
    """A panel for each unknown. Where the solutions cannot be joined, they are dots."""
    names = wanted[:_MAX_PANELS]
    columns = list(map(sweep.variables.index, names))
    if stability and (system is None or len(system.equations) != len(sweep.variables)):
        raise RefusalError("stability needs the system, with one equation for each unknown")
    panels = canvas.panels(len(names), is_stacked=True)
    for axes in panels[-1:] if canvas.is_whole else panels:
        values = _parameter_axis(axes, sweep)
    try:
        branches = sweep.branches(system)
    except RefusalError:
        if stability:
            raise
        branches = []
        points = np.concatenate([member.real_points for member in sweep])
        for axes, k in zip(panels, columns, strict=True):
            axes.plot(np.repeat(values, sweep.real_counts), points[:, k], ".", color=BLUE)
    for branch, colour in zip(branches, cycle(SERIES)):
        rows = np.vstack(
            [branch.limits[0], np.column_stack([branch.values, branch.points]), branch.limits[1]]
        )
        runs = (
            _by_stability(rows, branch, sweep, system)
            if system and stability
            else [(rows, {"color": colour})]
        )
        for run, style in runs:
            run = run[np.isfinite(run).all(axis=1)]
            for axes, k in zip(panels, columns, strict=True):
                axes.plot(run[:, 0], run[:, k + 1], marker="." * (len(run) == 1), lw=2, **style)
        for end, limit, last in zip(branch.ends, rows[[0, -1]], rows[[1, -2]], strict=True):
            place = limit if np.isfinite(limit).all() else last
            for axes, k in zip(panels, columns, strict=True) if end in _END_MARKS else ():
                axes.plot(place[0], place[k + 1], zorder=3, ls="", label=end, **_END_MARKS[end])
    for axes, name in zip(panels, names, strict=True):
        axes.set_ylabel(literal(name))
        _mark_partial(axes, sweep, values)
    if len(names) < len(wanted):
        panels[0].set_title(f"the first {len(names)} of {len(wanted)} variables")
    return 7, max(4.5, 1 + 1.9 * len(names))


def _by_stability(
    rows: NDArray[np.float64], branch: RealBranch, sweep: FamilySolutions, system: System
) -> Iterator[tuple[NDArray[np.float64], dict[str, Any]]]:
    """The runs of the rows, which include both limits, that are stable or not, with their styles.

    Equation k, left side minus right side, is taken as the rate of change of unknown k.
    """
    values = sweep.values.real[branch.members][
        :, list(map(sweep.parameters.index, system.parameters))
    ]
    jacobians = system.jacobian(np.column_stack([branch.points, values]))
    is_finite = np.isfinite(jacobians).all(axis=(1, 2), keepdims=True)
    eigenvalues = np.linalg.eigvals(np.where(is_finite, jacobians, 0))
    growth, noise = eigenvalues.real.max(axis=1), _NEUTRAL * abs(eigenvalues).max(axis=1)
    signs = np.pad(np.where(abs(growth) > noise, np.sign(growth), 0), 1)
    # A stretch between two rows is what its ends agree on; a neutral end, as at a fold, agrees.
    # One whose ends differ changes halfway.
    ends = np.repeat(signs, 2)[1:-1].reshape(-1, 2)
    halves = np.where(ends == 0, ends[:, ::-1], ends).ravel()
    dense = np.repeat(rows, 2, axis=0)[:-1]
    dense[1::2] = (rows[:-1] + rows[1:]) / 2
    for sign, group in groupby(range(len(halves)), halves.__getitem__):
        places = list(group)
        run = dense[places[0] : places[-1] + 2]
        # A limit that is unknown, or is the member itself, adds no stretch.
        span = np.ptp(run[np.isfinite(run[:, 0]), 0])
        if sign or span >= _NEUTRAL * np.ptp(branch.values):
            yield run, _STABILITY_STYLES[int(sign)]


def _draw_counts(canvas: Canvas, sweep: FamilySolutions) -> tuple[float, float]:
    [axes] = canvas.panels()
    values = _parameter_axis(axes, sweep)
    order = np.argsort(values)
    axes.step(values[order], sweep.real_counts[order], where="mid", color=BLUE)
    axes.set_ylabel("real solutions")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    _mark_partial(axes, sweep, values)
    return 7, 4


def _draw_map(canvas: Canvas, sweep: FamilySolutions) -> tuple[float, float]:
    """Cells if the members fill a grid, and otherwise a dot for each."""
    [axes] = canvas.panels()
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
    bar = canvas.figure.colorbar(axes.collections[-1], ax=axes, label="real solutions")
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
