"""Joining the real solutions of a sweep into branches.

Each solution is followed to both neighbouring members, and two are linked if each arrives at the
other. A member that lies on a singular point is stepped over, and its solution then belongs to
every branch that runs into it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerolocus.formats.table import Row
from zerolocus.model.numbers import rational
from zerolocus.model.system import System
from zerolocus.solvers.solution_set import SolutionSet
from zerolocus.solvers.sweeps.continuation import Follower, Reals, resolutions
from zerolocus.solvers.sweeps.real_branch import RealBranch

# A coordinate below this part of its largest size in the neighbouring members counts as zero.
_FLOOR = 1e-6
# A path has arrived at a solution within this relative distance: 100 times Newton's tolerance.
_SAME_POINT = 1e-6
# A path that stops within so many resolutions of a member has run into a singular point of it.
_SAME_VALUE = 10
# Two paths meet if their ends are nearer than this part of the way that they came. Towards a fold
# the distance falls as the square root of the parameter's, and towards a cusp as the cube root.
_MEETING = 0.1
# Two solutions count as one multiple solution if their gap is this part of the least gap in the
# neighbouring members, as when a value of 1e-16 stands for 0.
_PINCHED = 1e-5
# Jacobian entries in one batch of paths, which bounds the memory at about 100 MB.
_BATCH_ENTRIES = 10**6


class _Arrival(NamedTuple):
    """Where a path stopped, and the solution that is there, if any."""

    value: float
    point: Reals
    solution: int | None


class _Diagram:
    """The real solutions of all members, numbered in order of the parameter."""

    def __init__(self, follower: Follower, values: Reals, members: Sequence[SolutionSet]) -> None:
        self.follower, self.values = follower, values
        blocks = [member.real_points for member in members]
        self.points = np.concatenate(blocks)
        self.member_of = np.repeat(np.arange(len(blocks)), list(map(len, blocks)))
        self.offsets = np.cumsum([0, *map(len, blocks)])
        self.is_simple = [
            s.multiplicity in (1, None) for member in members for s in member if s.real
        ]
        sizes = np.pad([abs(b).max(axis=0, initial=0) for b in blocks], ((1, 1), (0, 0)))
        nearby = np.maximum(sizes[1:-1], np.maximum(sizes[:-2], sizes[2:]))
        self.floors = _FLOOR * np.where(nearby > 0, nearby, 1)
        self.twins = self._twins(blocks)
        for solution in self.twins:
            self.is_simple[solution] = False

    def _twins(self, blocks: Sequence[Reals]) -> dict[int, int]:
        """The solutions that only rounding keeps from being multiple, each with its nearest."""
        twins = {}
        for k, block in enumerate(blocks):
            others = [b for b in (*blocks[max(k - 1, 0) : k], *blocks[k + 1 : k + 2]) if len(b) > 1]
            if len(block) > 1 and others:
                usual = min(_nearest(b / self.floors[k])[0].min() for b in others)
                gaps, places = _nearest(block / self.floors[k])
                for j in np.flatnonzero(gaps < _PINCHED * usual):
                    twins[int(self.offsets[k] + j)] = int(self.offsets[k] + places[j])
        return twins

    def arrivals(self, solutions: Sequence[int], shift: int) -> dict[int, _Arrival]:
        """Follow each solution to the member `shift` places on, if there is one."""
        moving = [s for s in solutions if 0 <= self.member_of[s] + shift < len(self.values)]
        size, found = max(_BATCH_ENTRIES // self.points.shape[1] ** 2, 1), {}
        for first in range(0, len(moving), size):
            batch = moving[first : first + size]
            own = self.member_of[batch]
            starts, targets = self.values[own], self.values[own + shift]
            ends = self.follower.follow(starts, targets, self.points[batch], self.floors[own])
            is_there = abs(ends.values - targets) <= _SAME_VALUE * resolutions(starts, targets)
            for s, k, value, point, there in zip(batch, own + shift, *ends, is_there, strict=True):
                found[s] = _Arrival(value, point, self._met(s, k, value, point) if there else None)
        return found

    def _met(self, start: int, member: int, value: float, point: Reals) -> int | None:
        """The solution of the member at which a path from `start` ended."""
        first, last = self.offsets[member : member + 2]
        if first == last:
            return None
        gaps = self._distances(start, point, self.points[first:last])
        way = self._distances(start, point, self.points[start])
        # A path that was not stopped early is accurate, unless it ends at a multiple solution.
        is_regular = value == self.values[member] and self.is_simple[first + gaps.argmin()]
        is_met = gaps.min() <= _SAME_POINT + _MEETING * way * (not is_regular)
        return int(first + gaps.argmin()) if is_met else None

    def _distances(self, start: int, end: Reals, others: Reals) -> NDArray[np.float64]:
        """From the end of a path, relative to the size of each coordinate along it."""
        sizes = np.maximum(abs(self.points[start]), abs(end))
        floors = self.floors[self.member_of[start]]
        return np.asarray(abs((others - end) / np.maximum(sizes, floors)).max(axis=-1))

    def turning(self, stops: dict[int, _Arrival]) -> Iterator[int]:
        """Those of the paths in one direction that stopped where another of them did."""
        by_member = defaultdict(list)
        for start in stops:
            by_member[self.member_of[start]].append(start)
        for starts in by_member.values():
            ends = np.array([stops[start].point for start in starts])
            for start, end in zip(starts, ends, strict=True):
                way = self._distances(start, end, self.points[start])
                if (self._distances(start, end, ends) <= _MEETING * way).sum() > 1:
                    yield start


def branches_of(
    system: System,
    parameters: Sequence[str],
    column: int,
    rows: Sequence[Row],
    members: Sequence[SolutionSet],
) -> list[RealBranch]:
    """The branches of a sweep in which only this column of the rows varies."""
    values = np.array([[float(rational(value)) for value in row] for row in rows])
    fixed = dict(zip(parameters, values[0], strict=True))
    del fixed[parameters[column]]
    return real_branches(system, parameters[column], fixed, values[:, column], members)


def real_branches(
    system: System,
    parameter: str,
    fixed: dict[str, float],
    values: Reals,
    members: Sequence[SolutionSet],
) -> list[RealBranch]:
    """The branches through the members' real solutions. A value that is repeated counts once."""
    values, order = np.unique(values, return_index=True)
    diagram = _Diagram(Follower(system, parameter, fixed), values, [members[k] for k in order])
    simple = np.flatnonzero(diagram.is_simple).tolist()
    ahead, behind = diagram.arrivals(simple, 1), diagram.arrivals(simple, -1)
    chains = list(_chains(diagram, ahead, behind))
    folds = []
    for side, arrivals in ((0, behind), (-1, ahead)):
        stops = {chain[side]: arrivals[chain[side]] for chain in chains if chain[side] in arrivals}
        folds.append({s: [stops[s].value, *stops[s].point] for s in diagram.turning(stops)})
    variables, branches = members[0].variables, []
    for chain, whole in _completed(chains, ahead, behind, diagram.twins):
        own = [fold[s] for fold, s in zip(folds, (chain[0], chain[-1]), strict=True) if s in fold]
        places = diagram.member_of[whole]
        arrays = values[places], diagram.points[whole], order[places]
        turns = np.array(own).reshape(len(own), len(variables) + 1)
        branches.append(RealBranch(variables, parameter, *arrays, turns))
    return sorted(branches, key=lambda branch: (branch.values[0], *branch.points.mean(axis=0)))


def _nearest(points: Reals) -> tuple[Reals, NDArray[np.intp]]:
    """For each point, the distance to the nearest other one, and that one's index."""
    gaps = np.array([abs(points - point).max(axis=1) for point in points])
    np.fill_diagonal(gaps, np.inf)
    return gaps.min(axis=1), gaps.argmin(axis=1)


def _links(ahead: dict[int, _Arrival], behind: dict[int, _Arrival]) -> dict[int, int]:
    """From each solution to the later one, where each of the two arrives at the other."""
    back = {(arrival.solution, start) for start, arrival in behind.items()}
    ends = ((start, arrival.solution) for start, arrival in ahead.items())
    return {start: end for start, end in ends if end is not None and (start, end) in back}


def _chains(
    diagram: _Diagram, ahead: dict[int, _Arrival], behind: dict[int, _Arrival]
) -> Iterator[list[int]]:
    """The runs of linked solutions. Each solution is in at least one."""
    links = _links(ahead, behind)
    reached = set(links.values())
    between = {s: a.solution for s, a in ahead.items() if s not in links and a.solution is not None}
    beyond = [s for s, a in behind.items() if s not in reached and a.solution is not None]
    leaps = _links(diagram.arrivals(list(between), 2), diagram.arrivals(beyond, -2))
    reached |= set(leaps.values())
    for first in range(len(diagram.points)):
        if first not in reached:
            chain = [first]
            while (last := chain[-1]) in links or last in leaps:
                chain += [links[last]] if last in links else [between[last], leaps[last]]
            yield chain


def _completed(
    chains: list[list[int]],
    ahead: dict[int, _Arrival],
    behind: dict[int, _Arrival],
    twins: dict[int, int],
) -> Iterator[tuple[list[int], list[int]]]:
    """Each chain, and the same with the singular solutions at its ends.

    Such a solution is no branch of its own. The longer chains choose first.
    """
    used: set[int] = set()
    followed = ahead.keys() | behind.keys()
    for chain in sorted(chains, key=lambda chain: (-len(chain), chain[0] not in followed)):
        if len(chain) == 1 and (chain[0] in used or twins.get(chain[0]) in used):
            continue
        before, after = behind.get(chain[0]), ahead.get(chain[-1])
        ends = [before and before.solution, *chain, after and after.solution]
        whole = [solution for solution in ends if solution is not None]
        used.update(whole)
        yield chain, whole
