"""Room for millions of certified roots, which are compared and added to without being copied."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from zerolocus.homotopy.roots import CertifiedRoots
from zerolocus.homotopy.tracking import Flags, Indices

# Rows that move at a time.
_BLOCK = 2**14


class RootStore:
    """Arrays with a row for each of `count` paths, and some to spare for roots that come later.

    Rows that are never written take no memory.
    """

    def __init__(self, count: int, n: int, short_low: bool) -> None:
        rows = count + count // 8
        self.short_low = short_low
        self.all = CertifiedRoots(
            np.empty((rows, n), dtype=complex),
            np.empty((rows, n), dtype=np.complex64 if short_low else complex),
            np.empty((rows, n)),
            np.zeros(rows, dtype=bool),
            np.full(rows, None),
        )
        self.filled = 0
        """The rows that have been handed out as roots, and must no longer change."""

    def put(self, rows: Indices, roots: CertifiedRoots) -> None:
        for column, values in zip(self.all.columns, roots.columns, strict=True):
            column[rows] = values

    def distinct(self, written: Flags) -> tuple[CertifiedRoots, Indices]:
        """The roots so far and then those in the following rows that are `written` and new; and for
        each written row, its root's place.
        """
        known = self.filled
        end = self._gathered(known + np.flatnonzero(written))
        kept, places = self.all[:end].first_of_each(known)
        self.filled = self._gathered(known + np.flatnonzero(kept[known:]))
        high, low, radius, real, boxes = (column[: self.filled] for column in self.all.columns)
        if not self.short_low:
            return CertifiedRoots(high, low, radius, real, boxes), places
        return StoredRoots(high, low, radius, real, boxes, self), places

    def _gathered(self, rows: Indices) -> int:
        """Move these ascending rows up to the filled ones, and return where they then end."""
        for first in range(0, len(rows), _BLOCK):
            block, target = rows[first : first + _BLOCK], self.filled + first
            if block[-1] != target + len(block) - 1:
                for column in self.all.columns:
                    column[target : target + len(block)] = column[block]
        return self.filled + len(rows)


@dataclass(frozen=True, eq=False, repr=False)
class StoredRoots(CertifiedRoots):
    """The filled rows of a store whose low parts are floats."""

    store: RootStore

    def merged(self, new: CertifiedRoots) -> tuple[CertifiedRoots, Indices]:
        """As for any roots, but in the spare rows where those are free."""
        store, count = self.store, len(new)
        fits = bool((np.abs(new.low) < 1e38).all())
        if store.filled != len(self) or len(self) + count > len(store.all) or not fits:
            return super().merged(new)
        # A rounded centre has no certificate of its own, so the exact box goes with it.
        boxes = np.empty(count, dtype=object)
        for k in range(count):
            boxes[k] = new.box(k)
        radius = (new.radius + 2.0**-22 * np.abs(new.low) + 2.0**-148) * (1 + 2.0**-50)
        covers = CertifiedRoots(new.high, new.low, radius, new.real, boxes)
        store.put(len(self) + np.arange(count), covers)
        return store.distinct(np.ones(count, dtype=bool))
