"""The function L(u) whose zeros are the real roots of a circuit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from flint import arb, fmpq
from matplotlib.axes import Axes

from zerolocus.model.errors import RefusalError
from zerolocus.model.precision import working_precision
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.plots.canvas import Canvas
from zerolocus.plots.style import BLUE, GREEN, GREY, RED
from zerolocus.real.circuit import CircuitSystem, recognise
from zerolocus.real.counts import UndecidedError
from zerolocus.real.pieces import expanded_if_short

_BITS = 512
_SAMPLES = 400
_WIDEST_LINEAR = 100
# A point nearer to a pole than e^-_DEEPEST of its interval is drawn as if it were that near.
_DEEPEST = 250.0


def circuit_of(system: System, run: Run) -> CircuitSystem:
    """The system as a circuit; RefusalError names what is needed if it is none."""
    is_plain = system.is_real and system.symbols == system.variables
    piece = expanded_if_short(system) if is_plain else None
    found = recognise(piece.equations, run) if piece else None
    if not isinstance(found, CircuitSystem) or not any(found.weights):
        raise RefusalError(
            "n rational equations in n variables with n + 2 monomials, which they confine to a line"
        )
    return found


@dataclass
class _Interval:
    """Between two poles, drawn from `start` on a scale that keeps its landmarks apart.

    t is the logarithm of the ratio of the distances to both ends, an infinite end counting as 1.
    """

    left: fmpq | None
    right: fmpq | None
    start: float
    length: float = 1
    centre: float = 0
    width: float = 3

    def holds(self, u: arb) -> bool:
        return (self.left is None or u.mid() > self.left) and (
            self.right is None or u.mid() < self.right
        )

    def t_of(self, u: arb) -> float:
        ends = (arb(1) if end is None else abs(u.mid() - end) for end in (self.left, self.right))
        return float(np.clip(float(next(ends).log() - next(ends).log()), -_DEEPEST, _DEEPEST))

    def u_of(self, t: float) -> arb:
        ratio = arb(float(np.clip(t, -_DEEPEST, _DEEPEST))).exp()
        if self.left is None:
            return arb(self.right or 0) - 1 / ratio
        return (
            ratio + self.left
            if self.right is None
            else (ratio * self.right + self.left) / (ratio + 1)
        )

    def fit(self, landmarks: Sequence[arb]) -> None:
        if ts := [self.t_of(u) for u in landmarks if self.holds(u)]:
            self.centre, self.width = (max(ts) + min(ts)) / 2, max((max(ts) - min(ts)) / 2, 3)
            self.length = (1 + len(ts)) / 2

    def position(self, t: float) -> float:
        return self.start + self.length * (
            0.5 + math.atan((t - self.centre) / self.width) / math.pi
        )

    def samples(self) -> list[float]:
        angles = np.linspace(-math.pi / 2, math.pi / 2, _SAMPLES)[1:-1]
        return [
            t for t in (self.centre + self.width * np.tan(angles)).tolist() if abs(t) <= _DEEPEST
        ]


def draw_circuit(canvas: Canvas, system: System, run: Run) -> tuple[float, float]:
    """Draw L(u) between its poles. Returns the size that suits, in inches."""
    circuit, [axes] = circuit_of(system, run), canvas.panels()
    heights: list[float] = []
    edges = [0.0]
    with working_precision(_BITS):
        try:
            roots, critical = circuit.roots(_BITS), circuit.critical_points(_BITS)
        except UndecidedError as error:
            raise RefusalError(f"cannot draw L(u): {error}") from None
        for left, right in pairwise([None, *circuit.poles, None]):
            interval = _Interval(left, right, edges[-1])
            interval.fit(roots + critical)
            heights += _draw_interval(axes, circuit, interval, roots, critical)
            edges.append(interval.start + interval.length)
        labels = [arb(pole).str(4, radius=False) for pole in circuit.poles]
    _set_heights(axes, [abs(height) for height in heights if height] or [1])
    axes.axhline(0, color="black", linewidth=0.6)
    axes.set(xlim=(0, edges[-1]), ylabel="L(u) / largest weight")
    axes.set_xlabel("u, stretched between the poles")
    axes.set_xticks(edges, ["-∞", *labels, "∞"], rotation=90 * (len(labels) > 8))
    canvas.legend(4)
    return min(max(9.5, 0.4 * len(labels)), 30), 5.2


def _set_heights(axes: Axes, sizes: Sequence[float]) -> None:
    """Logarithmic on both sides of 0 if a critical value would otherwise look like a zero."""
    least, reach = max(min(sizes), 1e-100), 1.6 * max(sizes)
    if reach > _WIDEST_LINEAR * least:
        threshold = 10.0 ** math.floor(math.log10(least))
        decades = math.log10(reach / threshold)
        axes.set_yscale("symlog", linthresh=threshold, linscale=decades / 5)
        powers = threshold * 10.0 ** np.arange(0, decades, math.ceil(decades / 4))
        axes.set_yticks([*-powers, 0, *powers])
        axes.set_yticks([], minor=True)
        reach *= 10 ** (decades / 10)
    axes.set_ylim(-reach, reach)


def _draw_interval(
    axes: Axes,
    circuit: CircuitSystem,
    interval: _Interval,
    roots: Sequence[arb],
    critical: Sequence[arb],
) -> list[float]:
    """Returns the heights that the picture should have room for."""
    # Weights can outgrow doubles, so L is drawn in units of the largest.
    unit = max(map(abs, circuit.weights))

    def height(u: arb) -> float:
        value = circuit.value(u) / unit
        return 0 if value.contains(0) else float(value)

    is_real = _has_real_points(circuit, interval)
    if is_real:
        span = interval.start, interval.start + interval.length
        axes.axvspan(*span, color=GREEN, alpha=0.12, linewidth=0, label="signs of real points")
    axes.axvline(interval.start, color=GREY, linewidth=0.8, linestyle="--")
    turns = [(interval.t_of(u), height(u)) for u in critical if interval.holds(u)]
    zeros = [(interval.t_of(u), 0.0) for u in roots if interval.holds(u)]
    graph = [(t, height(interval.u_of(t))) for t in interval.samples()]
    face, label = (RED, "zero giving real roots") if is_real else ("white", "zero giving none")
    styles: list[tuple[list[tuple[float, float]], dict[str, Any]]] = [
        (sorted(graph + turns + zeros), {"color": BLUE}),
        (turns, {"ls": "", "marker": "s", "color": "black", "ms": 4, "label": "critical point"}),
        (zeros, {"ls": "", "marker": "o", "color": RED, "mfc": face, "label": label}),
    ]
    for points, style in styles:
        if points:
            axes.plot([interval.position(t) for t, _ in points], [y for _, y in points], **style)
    shoulders = (interval.u_of(interval.centre + side * interval.width) for side in (-1.3, 1.3))
    return [*(y for _, y in turns), *map(height, shoulders)]


def _has_real_points(circuit: CircuitSystem, interval: _Interval) -> bool:
    left = circuit.poles[0] - 1 if interval.left is None else interval.left
    u = left + 1 if interval.right is None else (left + interval.right) / 2
    return circuit.dual.orthants(circuit.monomials_at(u)) is not None
