"""One run of monodromy: a graph and its start pairs, grown until nothing new turns up.

Coming to rest is no evidence that the roots are all known. `search` looks for that.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from zerolocus.homotopy.monodromy.graph import HomotopyGraph
from zerolocus.homotopy.monodromy.member_roots import MemberRoots
from zerolocus.homotopy.monodromy.square_family import SquareFamily
from zerolocus.homotopy.monodromy.start_pairs import StartPairs
from zerolocus.homotopy.roots import CertifiedRoots
from zerolocus.model.run import Run

# A run is at rest after so many segments without a new root, or so many for each root if fewer.
_QUIET_PATHS, _QUIET_PATHS_PER_ROOT = 400, 12
# A graph is full at the complete graph on 8 nodes. With few roots, loops permute them less often
# and cost less, so it may go on to 20 nodes while it has tracked fewer than so many segments.
_ENOUGH_EDGES, _MOST_EDGES, _CHEAP_PATHS = 28, 190, 4_000
# Tries in one batch of start pairs, by offsets and by Gauss-Newton: a few hundredths of a second.
_OFFSET_TRIES, _NEWTON_TRIES = 96, 24
# With fewer first roots than this, Gauss-Newton is asked for more.
_ENOUGH_START_PAIRS = 4
_START_BATCHES = 4
# A few roots that all the first loops happen to fix look like a component, until so many more.
_JOINING_TRIES = 2


class OutOfReachError(Exception):
    """Monodromy cannot serve this family. The message says why, as a clause."""


class TooManyRootsError(OutOfReachError):
    """The generic member has more roots than the caller allows."""


class Exploration:
    """An independent run on a family. `name` fixes its random choices.

    It gives up, with TooManyRootsError, as soon as more than `most` roots are likely. `on_round`
    is called with the first member's roots whenever they may have grown.
    """

    def __init__(
        self,
        family: SquareFamily,
        name: str,
        most: float,
        run: Run,
        on_round: Callable[[MemberRoots], None] = lambda _: None,
    ) -> None:
        self.family = family
        rng = run.random(f"monodromy {name}")
        self.graph = HomotopyGraph(family, rng, run)
        self.start_pairs = StartPairs(family, self.graph.nodes[0], rng, run)
        self._name, self._most, self._run, self._on_round = name, most, run, on_round
        self._known, self._paths_at_last_root = 0, 0

    def __len__(self) -> int:
        return len(self.graph)

    @property
    def roots(self) -> MemberRoots:
        """Those of the member that has the most."""
        return self.graph.fullest

    def begin(self, most: float = math.inf) -> None:
        """Find the first roots, and loop until at rest. OutOfReachError if there is none.

        For these loops, `most` lowers the limit on the roots.
        """
        first, limit = self.graph.nodes[0], self._most
        for _ in range(_START_BATCHES):
            self._keep(self.start_pairs.by_offsets(_OFFSET_TRIES))
            if len(first) < _ENOUGH_START_PAIRS:
                self._keep(self.start_pairs.by_moving_parameters(_NEWTON_TRIES))
            if len(first):
                self._most = min(most, limit)
                self._come_to_rest()
                self._most = limit
                return
        raise OutOfReachError("no member with a simple solution was found")

    def admit(self, roots: CertifiedRoots) -> bool:
        """Take in roots of the first member with their orbits, and tell whether the count rose."""
        known = len(self)
        self._keep(roots)
        self._close()
        if len(self) > known:
            self._come_to_rest()
        return len(self) > known

    def try_fresh_start_pairs(self) -> None:
        """Draw batches of start pairs, until a whole one falls into the orbits that are known."""
        while True:
            known = len(self)
            self.admit(self.start_pairs.by_offsets(_OFFSET_TRIES * self._batch_factor()))
            self.admit(self.start_pairs.by_moving_parameters(_NEWTON_TRIES))
            if len(self) == known:
                return

    def is_reducible(self) -> bool:
        """Whether the roots fall into several orbits, which a few more loops do not join."""
        tries = 0
        while self.graph.orbit_count() > 1:
            tries += 1
            is_dear = tries > _JOINING_TRIES and self.graph.paths > _CHEAP_PATHS
            if is_dear or not self.add_loops():
                return True
        return False

    @property
    def _is_full(self) -> bool:
        edges = self.graph.edge_count
        return edges >= _MOST_EDGES or (edges >= _ENOUGH_EDGES and self.graph.paths > _CHEAP_PATHS)

    def _batch_factor(self) -> int:
        """A family with many components needs more tries for one to meet a missing component."""
        return 1 + self.graph.orbit_count() // 4

    def add_loops(self) -> bool:
        """At least one more loop and a batch of start pairs; False if the graph is full."""
        if self._is_full:
            return False
        self.graph.add_edges(self._edges_for(self._quiet_paths))
        self.admit(self.start_pairs.by_offsets(_OFFSET_TRIES * self._batch_factor()))
        return True

    @property
    def _quiet_paths(self) -> int:
        return min(_QUIET_PATHS, _QUIET_PATHS_PER_ROOT * len(self))

    def _edges_for(self, paths: int) -> int:
        return -(-paths // len(self))

    def _keep(self, roots: CertifiedRoots) -> None:
        self.graph.nodes[0].add(roots.high, roots.low)

    def _come_to_rest(self) -> None:
        self._close()
        while not self._is_full:
            lacking = self._quiet_paths - (self.graph.paths - self._paths_at_last_root)
            if lacking <= 0:
                return
            self.graph.add_edges(self._edges_for(lacking))
            self._close()

    def _close(self) -> None:
        for _ in self.graph.rounds():
            if len(self) > self._known:
                self._known, self._paths_at_last_root = len(self), self.graph.paths
            self._on_round(self.graph.nodes[0])
            self._run.progress(f"monodromy, {self._name}: solutions found", len(self))
            if self.graph.likely_least_roots() > self._most:
                raise TooManyRootsError(f"there are over {self._most:.0f} solutions to follow")
