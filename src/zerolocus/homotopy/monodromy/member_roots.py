"""The known roots of one generic member."""

from __future__ import annotations

from copy import copy
from dataclasses import replace

import numpy as np

from zerolocus.homotopy.monodromy.segments import SEGMENT, follow
from zerolocus.homotopy.monodromy.symmetry import KEY_TOLERANCE, SymmetryGroup
from zerolocus.homotopy.neighbours import close_pairs, is_shared, representatives
from zerolocus.homotopy.tape import Tape
from zerolocus.homotopy.tracking import Flags, Homotopy, Indices, Paths, Points
from zerolocus.model.run import Run

# Paths that fail or meet are followed again from their start, with these settings in turn.
_CAREFUL = (
    replace(SEGMENT, caution=8, max_steps=1_000),
    replace(SEGMENT, caution=32, max_steps=2_000, limbs=2),
)


class MemberRoots:
    """Approximate roots of the member with these parameters, one of each orbit of the group.

    Root k is high[k] + low[k]. Roots are only ever appended, so their numbers stay.
    """

    def __init__(self, parameters: Points, unknowns: int, group: SymmetryGroup) -> None:
        self.parameters = parameters
        self.group = group
        self.high: Points = np.zeros((0, unknowns), dtype=complex)
        self.low: Points = self.high
        self._keys: Points = np.zeros((0, 2), dtype=complex)

    def __len__(self) -> int:
        return len(self.high)

    def places(self, points: Points) -> Indices:
        """The number of each point's root. Unknown roots get len(self), len(self) + 1, ..."""
        return self._places(self.group.keys(points))

    def _places(self, keys: Points) -> Indices:
        both = np.concatenate([self._keys, keys])
        first, second = close_pairs(both, np.full(both.shape, KEY_TOLERANCE))
        is_new = second >= len(self)
        label = representatives(len(both), (first[is_new], second[is_new]))
        leads = label == np.arange(len(both))
        leads[: len(self)] = True
        return np.asarray((np.cumsum(leads) - 1)[label[len(self) :]])

    def add(self, high: Points, low: Points) -> Indices:
        """Keep those of the points that are new, and return the number of each point's root."""
        keys = self.group.keys(high)
        places = self._places(keys)
        numbers, firsts = np.unique(places, return_index=True)
        if len(new := firsts[numbers >= len(self)]):
            self.high = np.concatenate([self.high, high[new]])
            self.low = np.concatenate([self.low, low[new]])
            self._keys = np.concatenate([self._keys, keys[new]])
        return places

    def paths(self, chosen: Indices | Flags) -> Paths:
        """Paths that start at the chosen roots, at t = 1."""
        paths = Paths.starting_at(self.high[chosen])
        paths.low[:] = self.low[chosen]
        return paths

    def as_roots_of(self, parameters: Points) -> MemberRoots:
        """The same roots, for the same member seen in a wider family with these parameters."""
        roots = copy(self)
        roots.parameters = parameters
        return roots

    def all_images(self) -> MemberRoots:
        """The same roots with their whole orbits written out, under the trivial group."""
        if len(self.group) == 1:
            return self
        n = self.high.shape[1]
        roots = MemberRoots(self.parameters, n, SymmetryGroup(n))
        roots.add(*(self.group.images(part).reshape(-1, n) for part in (self.high, self.low)))
        return roots

    def carried(self, tape: Tape, target: MemberRoots, run: Run) -> tuple[Paths, Flags]:
        """The paths from these roots to another generic member, and which arrived there alone."""
        slope = self.parameters - target.parameters
        homotopy = Homotopy(tape, target.parameters[np.newaxis], slope[np.newaxis])
        paths = self.paths(np.arange(len(self)))
        arrived, alone = np.zeros((2, len(self)), dtype=bool)
        for settings in (SEGMENT, *_CAREFUL):
            if alone.all():
                break
            some = self.paths(~alone)
            arrived[~alone] = follow(homotopy, some, run, settings)
            paths[~alone] = some
            alone = arrived.copy()
            alone[arrived] = ~is_shared(target.places(paths.high[arrived]))
        return paths, alone
