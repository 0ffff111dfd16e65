"""Certified simple roots, no two of them the same."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import acb
from numpy.typing import NDArray

import zerolocus._tracking as kernel
from zerolocus.homotopy.krawczyk import Box, box_around, exact_point
from zerolocus.homotopy.neighbours import close_pairs, representatives
from zerolocus.homotopy.settings import backend
from zerolocus.homotopy.tracking import Flags, Indices, Points, as_pairs
from zerolocus.model.precision import without_flint, working_precision
from zerolocus.model.run import Run

_LARGEST = 1e290


@dataclass(frozen=True)
class CertifiedRoots:
    """Root k is the only one in the polydisc about high[k] + low[k], or else in boxes[k]."""

    high: Points
    low: Points
    radius: NDArray[np.float64]
    real: Flags
    """Proved to be real."""
    boxes: NDArray[np.object_]
    """Arb's box where Arb gave the certificate, and the polydisc then only covers it; else None."""

    @classmethod
    def none(cls, n: int) -> CertifiedRoots:
        points = np.zeros((0, n), dtype=complex)
        return cls(points, points, points.real, np.zeros(0, dtype=bool), np.zeros(0, dtype=object))

    @classmethod
    def from_boxes(cls, found: Sequence[tuple[Box, bool | None]]) -> CertifiedRoots:
        discs = np.array([[_disc(x) for x in box] for box, _ in found], dtype=complex)
        boxes = np.empty(len(found), dtype=object)
        for k, (box, _) in enumerate(found):
            boxes[k] = box
        real = np.array([bool(is_real) for _, is_real in found])
        return cls(discs[..., 0], discs[..., 1], discs[..., 2].real, real, boxes)

    def __len__(self) -> int:
        return len(self.high)

    def __getitem__(self, chosen: Indices | Flags) -> CertifiedRoots:
        return CertifiedRoots(*(column[chosen] for column in vars(self).values()))

    @property
    def discs(self) -> tuple[NDArray[np.float64], NDArray[np.float64], Flags]:
        """The centres, the radii and the reality, as the kernel reads them."""
        return as_pairs(self.high), np.ascontiguousarray(self.radius), self.real

    @property
    def in_arb(self) -> Flags:
        return np.array([box is not None for box in self.boxes.tolist()], dtype=bool)

    def avoids_zero(self, columns: Sequence[int]) -> Flags:
        """Where the polydisc alone shows that these coordinates are not zero."""
        clear = np.abs(self.high[:, list(columns)]) > 2 * self.radius[:, list(columns)]
        return np.asarray(clear.all(axis=1))

    def box(self, k: int) -> Box:
        box: Box | None = self.boxes[k]
        centre = exact_point(self.high[k].tolist(), self.low[k].tolist())
        return box or box_around(centre, self.radius[k].tolist())

    def merged(self, new: CertifiedRoots) -> tuple[CertifiedRoots, Indices]:
        """These roots and then the others that differ from them; and each new root's place."""
        columns = zip(vars(self).values(), vars(new).values(), strict=True)
        both = CertifiedRoots(*map(np.concatenate, columns)) if len(self) else new
        first, second = close_pairs(both.high, both.radius, both.low)
        if not len(first):
            return both, np.arange(len(self), len(both))
        meet = np.ones(len(first), dtype=bool)
        for k, (i, j) in enumerate(zip(first.tolist(), second.tolist(), strict=True)):
            if both.boxes[i] or both.boxes[j]:
                meet[k] = all(map(acb.overlaps, both.box(i), both.box(j)))
        label = representatives(len(both), (first[meet], second[meet]))
        kept = label == np.arange(len(both))
        kept[: len(self)] = True
        return both[kept], (np.cumsum(kept) - 1)[label[len(self) :]]


def certify_points(
    tape: kernel.Tape,
    high: Points,
    low: Points,
    real_system: bool,
    run: Run,
    parameters: Points | None = None,
    prove: bool = True,
) -> tuple[CertifiedRoots, Flags]:
    """Krawczyk's test in the kernel: a root for every point, and which of them it proved.

    `parameters` has a row for each point: the high parts of the exact values, then the low parts.
    """
    high, low, count = high.copy(), low.copy(), len(high)
    radius, real = np.full(high.shape, np.inf), np.zeros(count, dtype=bool)
    if count:
        with without_flint():
            kernel.certify(
                tape,
                high.view(float),
                low.view(float),
                None if parameters is None else as_pairs(parameters),
                radius,
                real,
                real_system,
                backend(),
                run.threads,
                lambda done: run.progress("certifying", done, count),
                prove,
            )
    return CertifiedRoots(high, low, radius, real, np.full(count, None)), np.isfinite(radius[:, 0])


def _disc(ball: acb) -> tuple[complex, complex, float]:
    """A cover in doubles. Far balls all get one wide disc, so that Arb compares them."""
    with working_precision(128):
        if not abs(ball) < _LARGEST:
            return 0, 0, 2 * _LARGEST
        high = complex(ball.mid())
        low = complex((ball - high).mid())
        return high, low, float(abs(ball - high - low).upper()) * 1.001 + 1e-300
