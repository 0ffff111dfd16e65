"""Certified simple roots, no two of them the same."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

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
from zerolocus.model.tasks import Arrays

# A modulus beyond which sums of doubles could overflow.
_LARGEST = 1e290
# Points in a batch for a cluster: about a tenth of a second. Fewer are certified at home.
_BATCH_POINTS = 8192


@dataclass(frozen=True, eq=False, repr=False)
class CertifiedRoots:
    """Simple roots of one system, each with the region in which it is proved to be the only one.

    For root k that is the polydisc about high[k] + low[k], or boxes[k] if there is one.
    """

    high: Points
    low: Points
    radius: NDArray[np.float64]
    real: Flags
    """Proved to be real."""
    boxes: NDArray[np.object_]
    """Arb's box where Arb gave the certificate, and the polydisc then only covers it; else None."""

    @classmethod
    def none(cls, n: int) -> CertifiedRoots:
        """No roots, in n unknowns."""
        points = np.zeros((0, n), dtype=complex)
        return cls(points, points, points.real, np.zeros(0, dtype=bool), np.zeros(0, dtype=object))

    @classmethod
    def from_boxes(cls, found: Sequence[tuple[Box, bool | None]]) -> CertifiedRoots:
        """From Arb's certificates: a box each, and whether its root is proved to be real."""
        discs = np.array([[_disc(x) for x in box] for box, _ in found], dtype=complex)
        boxes = np.empty(len(found), dtype=object)
        for k, (box, _) in enumerate(found):
            boxes[k] = box
        real = np.array([bool(is_real) for _, is_real in found])
        return cls(discs[..., 0], discs[..., 1], discs[..., 2].real, real, boxes)

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> CertifiedRoots:
        """From the result of a `CertifyingJob`."""
        boxes = np.full(len(arrays["real"]), None)
        return cls(arrays["centre"], arrays["centre_low"], arrays["radius"], arrays["real"], boxes)

    @property
    def columns(self) -> tuple[NDArray[Any], ...]:
        """The arrays, each with a row for each root."""
        return self.high, self.low, self.radius, self.real, self.boxes

    def __len__(self) -> int:
        return len(self.high)

    def __getitem__(self, chosen: Indices | Flags | slice) -> CertifiedRoots:
        """Some of the roots. A slice, or flags that choose all of them, copy nothing."""
        if isinstance(chosen, np.ndarray) and chosen.dtype == bool and chosen.all():
            return self
        return CertifiedRoots(*(column[chosen] for column in self.columns))

    @property
    def discs(self) -> tuple[NDArray[np.float64], NDArray[np.float64], Flags]:
        """The centres, the radii and the reality, as the kernel reads them."""
        return as_pairs(self.high), np.ascontiguousarray(self.radius), self.real

    @property
    def in_arb(self) -> Flags:
        """Which roots have a box."""
        return np.array([box is not None for box in self.boxes.tolist()], dtype=bool)

    def avoids_zero(self, columns: Sequence[int]) -> Flags:
        """Where the polydisc alone shows that these coordinates are not zero."""
        clear = np.ones(len(self), dtype=bool)
        for i in columns:
            clear &= np.abs(self.high[:, i]) > 2 * self.radius[:, i]
        return clear

    def crowded(self, listed: int) -> Flags:
        """The roots whose first `listed` coordinates, as doubles, may equal those of another."""
        flags = np.zeros(len(self), dtype=bool)
        for side in close_pairs(self.high[:, :listed], self.radius[:, :listed], relative=1e-15):
            flags[side] = True
        return flags

    def near_zero(self) -> Flags:
        """For each root and coordinate, whether the disc may hold 0."""
        flags = np.empty(self.high.shape, dtype=bool)
        for rows in _blocks(len(self)):
            flags[rows] = np.abs(self.high[rows]) <= self.radius[rows]
        return flags

    def box(self, k: int) -> Box:
        """Root k in Arb's balls."""
        box: Box | None = self.boxes[k]
        centre = exact_point(self.high[k].tolist(), self.low[k].tolist())
        return box or box_around(centre, self.radius[k].tolist())

    def merged(self, new: CertifiedRoots) -> tuple[CertifiedRoots, Indices]:
        """These roots and then the others that differ from them; and each new root's place."""
        columns = zip(self.columns, new.columns, strict=True)
        both = CertifiedRoots(*map(np.concatenate, columns)) if len(self) else new
        kept, places = both.first_of_each(len(self))
        return both[kept], places

    def first_of_each(self, known: int = 0) -> tuple[Flags, Indices]:
        """Which roots differ from all before them, as the first `known` are taken to do; and for
        each of the others, its place among those.
        """
        first, second = close_pairs(self.high, self.radius, self.low)
        meet = np.ones(len(first), dtype=bool)
        for k, (i, j) in enumerate(zip(first.tolist(), second.tolist(), strict=True)):
            if self.boxes[i] or self.boxes[j]:
                meet[k] = all(map(acb.overlaps, self.box(i), self.box(j)))
        label = representatives(len(self), (first[meet], second[meet]))
        kept = label == np.arange(len(self))
        kept[:known] = True
        return kept, (np.cumsum(kept) - 1)[label[known:]]


_CertifyingBatch = tuple[Points, Points, Points | None]
"""The high and low parts of some points, and their parameters."""


@dataclass(frozen=True, eq=False, repr=False)
class CertifyingJob:
    """The `model.tasks.Job` of Krawczyk's test. A checkpoint keeps nothing of it."""

    tape: kernel.Tape
    real_system: bool
    proves: bool = True
    short_low: bool = False
    """Whether the low parts of the centres are floats. Radii are then near 1e-23, not 1e-30."""

    is_stored_whole = False

    def record(self, batch: _CertifyingBatch) -> None:
        return None

    def perform(
        self, batch: _CertifyingBatch, stored: Arrays | None, threads: int, poll: Callable[[], None]
    ) -> Arrays:
        return self.certified(batch, threads, lambda _: poll())

    def certified(
        self, batch: _CertifyingBatch, threads: int, progress: Callable[[int], None]
    ) -> Arrays:
        """The arrays of `CertifiedRoots.from_arrays`. A failed test leaves infinite radii."""
        high, low = (np.array(part, dtype=complex, order="C") for part in batch[:2])
        radius, real = np.full(high.shape, np.inf), np.zeros(len(high), dtype=bool)
        if len(high):
            with without_flint():
                kernel.certify(
                    self.tape,
                    high.view(float),
                    low.view(float),
                    None if batch[2] is None else as_pairs(batch[2]),
                    radius,
                    real,
                    self.real_system,
                    backend(),
                    threads,
                    progress,
                    self.proves,
                    self.short_low,
                )
        if self.short_low:
            low = low.astype(np.complex64)
        return {"centre": high, "centre_low": low, "radius": radius, "real": real}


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
    Without `prove` the points are only refined: a radius is then an estimate, and a flag says that
    Newton's method has converged away from the poles.
    """
    job, count = CertifyingJob(tape, real_system, prove), len(high)
    if run.dispatcher is None or not run.dispatcher.has_cluster or count <= _BATCH_POINTS:
        arrays = job.certified(
            (high, low, parameters), run.threads, lambda k: run.progress("certifying", k, count)
        )
    else:
        parts = _blocks(count)
        batches = ((high[k], low[k], None if parameters is None else parameters[k]) for k in parts)
        found = dict(run.dispatcher.results(job, batches, run.threads, run.check))
        arrays = {
            name: np.concatenate([found[k][name] for k in sorted(found)]) for name in found[0]
        }
    return CertifiedRoots.from_arrays(arrays), np.isfinite(arrays["radius"][:, 0])


def _blocks(count: int) -> list[slice]:
    return [slice(first, first + _BATCH_POINTS) for first in range(0, count, _BATCH_POINTS)]


def _disc(ball: acb) -> tuple[complex, complex, float]:
    """A cover in doubles. Far balls all get one wide disc, so that Arb compares them."""
    with working_precision(128):
        if not abs(ball) < _LARGEST:
            return 0, 0, 2 * _LARGEST
        high = complex(ball.mid())
        low = complex((ball - high).mid())
        return high, low, float(abs(ball - high - low).upper()) * 1.001 + 1e-300
