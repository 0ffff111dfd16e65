"""Two Newton polygons, and the mixed cells in their Minkowski sum."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from zerolocus.model.errors import RefusalError
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.plots.canvas import Canvas
from zerolocus.plots.style import BLUE, GREEN, GREY, ORANGE, literal
from zerolocus.toric.mixed_cells import mixed_subdivision
from zerolocus.toric.polytopes import Support, vertices

_MAX_DEGREE = 2**40
_MAX_LABELS = 30


def supports_of(system: System) -> list[Support]:
    """The exponents of both equations; RefusalError names what is needed if there are no such."""
    if len(system.variables) != 2 or len(system.equations) != 2:
        raise RefusalError("two equations in two variables")
    try:
        polynomials = system.polynomials
    except RefusalError:
        raise RefusalError("equations small enough to expand") from None
    if not all(0 <= p.degree < _MAX_DEGREE for p in polynomials):
        raise RefusalError("nonzero equations of a degree below 2^40")
    return [sorted({exponent[:2] for exponent in p.terms}) for p in polynomials]


def draw_polygons(canvas: Canvas, system: System, run: Run) -> tuple[float, float]:
    """Draw both polygons and their sum. Returns the size that suits, in inches."""
    supports = supports_of(system)
    panels = canvas.panels(3, 3)
    for k, (axes, support, colour) in enumerate(
        zip(panels, supports, (BLUE, ORANGE), strict=False)
    ):
        axes.fill(*_outline(support).T, facecolor=(colour, 0.25), edgecolor=colour, linewidth=2)
        axes.plot(
            *np.array(support).T, "o", color=colour, markersize=5 if len(support) < 200 else 2
        )
        axes.set_title(f"equation {k + 1}")
    _draw_cells(panels[2], supports, run)
    reach = max(sum(max(point[k] for point in support) for support in supports) for k in (0, 1))
    limits = (-0.05 * max(reach, 1), 1.05 * max(reach, 1))
    for axes in panels:
        axes.set(xlim=limits, ylim=limits, aspect="equal", axisbelow=True)
        for axis, name in zip((axes.xaxis, axes.yaxis), system.variables, strict=True):
            axis.set_major_locator(MaxNLocator(8, integer=True))
            axis.set_label_text(literal(f"exponent of {name}"))
        axes.grid(linewidth=0.4)
    return 11.5, 4.4


def _draw_cells(axes: Axes, supports: Sequence[Support], run: Run) -> None:
    """Each cell is the sum of an edge from either polygon, and its sides have their colours."""
    first, second = ([support[k] for k in vertices(support)] for support in supports)
    total = [(a + c, b + d) for a, b in first for c, d in second]
    axes.fill(*_outline(total).T, facecolor=(GREY, 0.2), edgecolor=GREY)
    cells = mixed_subdivision(supports, run)
    for pairs, volume in zip(cells.pairs, cells.volumes, strict=True):
        (a, b), (c, d) = (np.array([s[i], s[j]]) for s, (i, j) in zip(supports, pairs, strict=True))
        corners = np.array([a + c, b + c, b + d, a + d, a + c])
        axes.fill(*corners.T, facecolor=(GREEN, 0.3))
        for k in range(4):
            axes.plot(*corners[k : k + 2].T, color=ORANGE if k % 2 else BLUE, linewidth=1.6)
        if len(cells.volumes) <= _MAX_LABELS:
            x, y = corners[:4].mean(axis=0)
            axes.text(x, y, str(volume), ha="center", va="center")
    axes.set_title(f"mixed cells, of total area {cells.mixed_volume}")


def _outline(support: Support) -> NDArray[np.float64]:
    corners = np.array([support[k] for k in vertices(support)], dtype=float)
    x, y = (corners - corners.mean(axis=0)).T
    return corners[np.argsort(np.arctan2(y, x))]
