"""Each coordinate of the solutions, in its own complex plane."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from zerolocus.model.result import plural
from zerolocus.plots.canvas import Canvas
from zerolocus.plots.style import BLUE, RED, draw_axes_lines, literal
from zerolocus.solvers.solution_set import SolutionSet

LARGEST_DRAWN = 1e150
_MAX_PANELS = 12
# Past this ratio of the largest modulus to the median, linear axes would show a single dot.
_WIDEST_LINEAR = 100


def draw_complex_plane(
    canvas: Canvas, result: SolutionSet, wanted: Sequence[str]
) -> tuple[float, float]:
    """Draw a panel for each unknown. Returns the size that suits, in inches."""
    names = wanted[:_MAX_PANELS]
    points = result.points[:, list(map(result.variables.index, names))]
    columns = len(names) if len(names) <= 3 else min(math.ceil(math.sqrt(len(names))), 4)
    rows = math.ceil(len(names) / columns)
    drawn = (np.abs(points) < LARGEST_DRAWN).all(axis=1)
    real = np.array([bool(s.real) for s in result], dtype=bool)[drawn]
    multiple = np.array([s.multiplicity != 1 for s in result], dtype=bool)[drawn]
    for k, (axes, name) in enumerate(zip(canvas.panels(len(names), columns), names, strict=True)):
        _draw_panel(axes, points[drawn, k], real, multiple)
        axes.set(xlabel=literal(f"Re {name}"), ylabel=literal(f"Im {name}"))
    notes = []
    if len(names) < len(wanted):
        notes.append(f"the first {len(names)} of {len(wanted)} variables")
    if not drawn.all():
        notes.append(f"{plural(int((~drawn).sum()), 'solution')} too large to draw")
    canvas.legend(3, title="; ".join(notes) or None)
    return max(3.5 * columns, 5), max(3.2 * rows, 4) + 0.8


def _draw_panel(
    axes: Axes, values: NDArray[np.complex128], real: NDArray[np.bool_], multiple: NDArray[np.bool_]
) -> None:
    area = float(np.clip(3000 / max(len(values), 1), 3, 30))
    draw_axes_lines(axes)
    series: list[tuple[NDArray[np.bool_], str, dict[str, Any]]] = [
        (~real, "not real", {"color": BLUE, "s": area}),
        (real, "real", {"color": RED, "s": area + 4, "marker": "D"}),
        (multiple, "multiple", {"edgecolor": "black", "facecolor": "none", "s": 130}),
    ]
    for chosen, label, style in series:
        if chosen.any():
            points = values[chosen]
            axes.scatter(points.real, points.imag, label=label, linewidths=0.8, **style)
    moduli = np.abs(values[values != 0])
    reach = 1.2 * (moduli.max() if len(moduli) else 1)
    if len(moduli) and reach > _WIDEST_LINEAR * (typical := np.quantile(moduli, 0.3)):
        threshold = 10 ** math.ceil(math.log10(max(typical, reach / LARGEST_DRAWN)))
        decades = max(math.log10(reach / threshold), 1)
        reach *= 10 ** (decades / 8)
        top = threshold * 10.0 ** math.floor(decades)
        for set_scale, axis in ((axes.set_xscale, axes.xaxis), (axes.set_yscale, axes.yaxis)):
            set_scale("symlog", linthresh=threshold, linscale=decades)
            axis.set_ticks([-top, -threshold, 0, threshold, top])
            axis.set_ticks([], minor=True)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach))
    axes.set_box_aspect(1)
