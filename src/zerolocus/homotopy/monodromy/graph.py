"""A graph of generic members, whose edges carry roots until no node has one to pass on.

Duff, Hill, Jensen, Lee, Leykin and Sommars call this the homotopy graph of monodromy. An edge is
a bijection between the roots of its nodes, so each pair is tracked once, in either direction. In
a complete graph most new edges close a new loop, at the price of one segment for each root.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from zerolocus.homotopy.monodromy.member_roots import MemberRoots
from zerolocus.homotopy.monodromy.segments import follow
from zerolocus.homotopy.monodromy.square_family import SquareFamily
from zerolocus.homotopy.neighbours import representatives
from zerolocus.homotopy.tracking import Flags, Homotopy, Indices, Paths
from zerolocus.model.run import Run

# Two loops. A loop leaves about one root in a hundred in its place, so two reach nearly all.
_FIRST_EDGES = 5
# Parameters have modulus near 1 at the first nodes, where paths are cheapest. At each later node
# the logarithms of the moduli spread by this much more, to wind round distant branch points.
_PLAIN_NODES, _SPREAD_PER_NODE, _WIDEST_SPREAD = 4, 0.5, 2.5
# One call of the kernel takes at most so many paths of each edge, which bounds the memory.
_PATHS_PER_EDGE = 2**13


@dataclass
class _Edge:
    ends: tuple[int, int]
    used: list[Flags] = field(default_factory=lambda: [np.zeros(0, dtype=bool)] * 2)
    """For each end, the roots that have been tracked along the edge or reached by it."""
    links: list[Indices] = field(default_factory=list)
    """Arrays of two rows: the numbers of matched roots at the two ends."""

    def unused(self, side: int, roots: int) -> Indices:
        """The numbers of the roots at one end that still wait, now that it has this many."""
        if missing := roots - len(self.used[side]):
            self.used[side] = np.concatenate([self.used[side], np.zeros(missing, dtype=bool)])
        return np.flatnonzero(~self.used[side])


class HomotopyGraph:
    """Random members of a family, and the roots that the segments between them have shown."""

    def __init__(self, family: SquareFamily, rng: random.Random, run: Run) -> None:
        self.family = family
        self.nodes: list[MemberRoots] = []
        self.paths = 0
        """How many segments have been tracked."""
        self._rng, self._run = rng, run
        self._edges: list[_Edge] = []
        self._pairs = ((i, j) for j in count(1) for i in range(j))
        self._recaptures, self._exposure = 0, 0.0
        self._turn = 0
        self.add_edges(_FIRST_EDGES)

    def __len__(self) -> int:
        """The most roots that any node has."""
        return len(self.fullest)

    @property
    def fullest(self) -> MemberRoots:
        """The first node with the most roots, counting from the one that `rotate` has reached."""
        return max(self.nodes[self._turn :] + self.nodes[: self._turn], key=len)

    def rotate(self) -> None:
        """Let `fullest` prefer the next node."""
        self._turn = (self._turn + 1) % len(self.nodes)

    @property
    def edge_count(self) -> int:
        return len(self._edges)

    def add_edges(self, number: int) -> None:
        """At least so many more edges. The last of them closes a loop."""
        wanted = len(self._edges) + number
        while len(self._edges) < wanted or self._edges[-1].ends[0] == 0:
            self._edges.append(_Edge(next(self._pairs)))
            while len(self.nodes) <= self._edges[-1].ends[1]:
                spread = _SPREAD_PER_NODE * max(len(self.nodes) + 1 - _PLAIN_NODES, 0)
                parameters = self.family.random_member(self._rng, min(spread, _WIDEST_SPREAD))
                self.nodes.append(MemberRoots(parameters, self.family.unknowns, self.family.group))

    def rounds(self) -> Iterator[None]:
        """Track the waiting roots of all edges in one batch, and yield, until none waits."""
        while jobs := [job for edge in self._edges if (job := self._job(edge))]:
            origins = [self.nodes[edge.ends[side]] for edge, side, _ in jobs]
            targets = np.array([self.nodes[e.ends[1 - side]].parameters for e, side, _ in jobs])
            slopes = np.array([origin.parameters for origin in origins]) - targets
            starts = [(origin, job[2]) for origin, job in zip(origins, jobs, strict=True)]
            rows = np.repeat(np.arange(len(jobs)), [len(chosen) for _, chosen in starts])
            high = np.concatenate([origin.high[chosen] for origin, chosen in starts])
            paths = Paths.starting_at(high, 1, rows, rows)
            paths.low[:] = np.concatenate([origin.low[chosen] for origin, chosen in starts])
            arrived = follow(Homotopy(self.family.tape, targets, slopes), paths, self._run)
            self.paths += len(paths)
            for row, (edge, side, chosen) in enumerate(jobs):
                edge.used[side][chosen] = True
                own = rows == row
                self._record(edge, side, chosen[arrived[own]], paths[own & arrived])
            yield

    def _job(self, edge: _Edge) -> tuple[_Edge, int, Indices] | None:
        """The end with more waiting roots, and those. From both ends, paths would be doubled."""
        waiting = [edge.unused(side, len(self.nodes[k])) for side, k in enumerate(edge.ends)]
        side = int(len(waiting[1]) > len(waiting[0]))
        return (edge, side, waiting[side][:_PATHS_PER_EDGE]) if len(waiting[side]) else None

    def _record(self, edge: _Edge, side: int, sources: Indices, ends: Paths) -> None:
        node = self.nodes[edge.ends[1 - side]]
        known, waiting = len(node), len(edge.unused(1 - side, len(node)))
        places = node.add(ends.high, ends.low)
        self._exposure += waiting * len(places)
        self._recaptures += int((places < known).sum())
        edge.unused(1 - side, len(node))
        edge.used[1 - side][places] = True
        edge.links.append(np.array([places, sources] if side else [sources, places]))

    def likely_least_roots(self) -> float:
        """A number that the roots very likely exceed, long before they are found.

        With N roots in all, a path ends at one of w waiting roots with probability w / N or more.
        The count of such recaptures is raised by three standard deviations.
        """
        recaptures = self._recaptures + 3 * math.sqrt(self._recaptures) + 5
        return max(len(self), self._exposure / recaptures)

    def orbit_count(self) -> int:
        """Into how many classes the edges join the roots. An irreducible family ends with one."""
        offsets = np.cumsum([0, *map(len, self.nodes)])
        links = [
            link + offsets[list(edge.ends), np.newaxis]
            for edge in self._edges
            for link in edge.links
        ]
        first, second = np.hstack([np.zeros((2, 0), dtype=np.int64), *links])
        return len(np.unique(representatives(int(offsets[-1]), (first, second))))
