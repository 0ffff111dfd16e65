"""The real solutions of a sweep, and where each leads in the neighbouring members."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq

from zerolocus.model.guarantee import Guarantee
from zerolocus.model.precision import cached_property
from zerolocus.model.system import System
from zerolocus.solvers.solution_set import SolutionSet
from zerolocus.solvers.sweeps.continuation import Follower, Reals
from zerolocus.solvers.sweeps.real_branch import End
from zerolocus.solvers.sweeps.series import CurveEquations, SimplePoint, series_arithmetic
from zerolocus.solvers.sweeps.walk import Halt, Walk

# A coordinate below this part of its size in the neighbouring members counts as zero.
_FLOOR = 1e-6
# A path in doubles has arrived within this relative distance: 100 times Newton's tolerance.
_SAME_POINT = 1e-6
# Solutions of one member that are relatively nearer than this are too near for doubles.
_CROWDED = 1e-4
# Those nearer than this count as one multiple solution, as when a value of 1e-16 stands for 0.
_PINCHED = 1e-11
# Relative: how far from a solution the test of its simplicity starts.
_NUDGE = 1e-14
# Relative: a walk finds a solution of multiplicity m to 1 / m of its 24 digits, and a cusp to few.
_NEAR_MULTIPLE = 1e-3
# Relative to the way between two members: a walk that stalls so near to a member has reached it.
_SAME_VALUE = 1e-9
# Relative to the floor: a coordinate that is smaller still is a rounded zero.
_SMALLEST = 1e-40
# Jacobian entries in one batch of paths, which bounds the memory at about 100 MB.
_BATCH_ENTRIES = 10**6


class Lead(NamedTuple):
    """Where a solution leads in one direction: to the `next` simple solution, or to an `end`."""

    passed: list[int]
    """The multiple solutions on the way."""
    next: int | None
    end: End | None = None
    place: Sequence[float] | None = None
    """The value of the parameter and the point at which it ends, if they are known."""


class Diagram:
    """The real solutions of all members, numbered in order of the parameter.

    The system has the parameter as its last unknown, and the values increase.
    """

    def __init__(
        self, system: System, values: Sequence[fmpq], members: Sequence[SolutionSet]
    ) -> None:
        self._system, self._exact_values, self._members = system, values, members
        self.values = np.array([int(value.p) / int(value.q) for value in values])
        blocks = [member.real_points for member in members]
        self.points = np.concatenate(blocks)
        self.member_of = np.repeat(np.arange(len(blocks)), list(map(len, blocks)))
        self._offsets = np.cumsum([0, *map(len, blocks)])
        largest = np.pad([abs(b).max(axis=0, initial=0) for b in blocks], ((1, 1), (0, 0)))
        nearby = np.maximum(largest[1:-1], np.maximum(largest[:-2], largest[2:]))
        self._floors = _FLOOR * np.where(nearby > 0, nearby, 1)
        self._gaps = np.concatenate(
            [_gaps(b, f) for b, f in zip(blocks, self._floors, strict=True)]
        )
        self._linked: set[int] = set()
        self._stops: dict[tuple[int, int], tuple[float, Reals]] = {}
        """Where a path in doubles stopped, by its solution and the member that it made for."""
        self._starts: dict[int, SimplePoint | None] = {}
        self._exact: dict[int, list[list[arb]]] = {}

    def leads(self) -> tuple[dict[int, Lead], dict[int, Lead]]:
        """Where each simple solution leads, towards larger values and towards smaller ones."""
        links = self._quick_links()
        forward = {s: Lead([], later) for s, later in links.items()}
        backward = {later: Lead([], s) for s, later in links.items()}
        self._linked = forward.keys() | backward.keys()
        for leads, shift in ((forward, 1), (backward, -1)):
            for s in range(len(self.points)):
                if s not in leads and self._is_simple(s):
                    leads[s] = self._walked(s, shift)
        return forward, backward

    def _quick_links(self) -> dict[int, int]:
        """From each solution to one of the next member, if in doubles each reaches the other."""
        is_plain = self._gaps > _CROWDED
        for k, member in enumerate(self._members):
            if member.counts.with_multiplicity != len(member):
                once = [solution.multiplicity == 1 for solution in member if solution.real]
                is_plain[self.at(k)] &= np.array(once, dtype=bool)
        plain = np.flatnonzero(is_plain)
        starts = np.concatenate([plain, plain])
        goals = self.member_of[starts] + np.repeat([1, -1], len(plain))
        paths = np.column_stack([starts, goals])[(goals >= 0) & (goals < len(self.values))]
        follower, arrivals = Follower(self._system), set()
        size = max(_BATCH_ENTRIES // self.points.shape[1] ** 2, 1)
        for batch in (paths[first : first + size] for first in range(0, len(paths), size)):
            own, values = self.member_of[batch[:, 0]], self.values
            points, floors = self.points[batch[:, 0]], self._floors[own]
            ends = follower.follow(values[own], values[batch[:, 1]], points, floors)
            for (s, goal), value, end in zip(batch.tolist(), *ends, strict=True):
                if value != values[goal]:
                    if value != values[self.member_of[s]]:
                        self._stops[s, goal] = value, end
                    continue
                first, last = self._offsets[goal : goal + 2]
                gaps = _distances(self.points[first:last], end, self._floors[goal])
                if len(gaps) and gaps.min() <= _SAME_POINT:
                    arrivals.add((s, int(first + gaps.argmin())))
        return {s: later for s, later in arrivals if s < later and (later, s) in arrivals}

    @cached_property
    def _equations(self) -> CurveEquations:
        return CurveEquations(self._system)

    def _exact_points(self, member: int) -> list[list[arb]]:
        """A member's real solutions with every digit that it lists."""
        if member not in self._exact:
            points = (solution.point for solution in self._members[member] if solution.real)
            self._exact[member] = [[arb(real).mid() for real, _ in point] for point in points]
        return self._exact[member]

    def _fine_floors(self, s: int) -> list[arb]:
        """For a walk: a small coordinate counts at its own size, even beside large ones."""
        sizes, floors = abs(self.points[s]), self._floors[self.member_of[s]]
        own = np.where(sizes > 0, np.clip(sizes, _SMALLEST * floors, floors), floors)
        return list(map(arb, own.tolist()))

    def _is_simple(self, s: int) -> bool:
        return s in self._linked or self._start(s) is not None

    def _start(self, s: int) -> SimplePoint | None:
        """The solution in many digits; None if it is multiple, or as good as multiple."""
        if s not in self._starts:
            k, found = self.member_of[s], None
            if self._gaps[s] > _PINCHED:
                with series_arithmetic():
                    point = self._exact_points(k)[s - self._offsets[k]]
                    sizes = [
                        abs(x).max(f) for x, f in zip(point, self._fine_floors(s), strict=True)
                    ]
                    # From beside a multiple solution, Newton's method is too slow to succeed.
                    nudges = (size * _NUDGE / (j + 2) ** 0.5 for j, size in enumerate(sizes))
                    beside = [(x + nudge).mid() for x, nudge in zip(point, nudges, strict=True)]
                    found = self._equations.refined(arb(self._exact_values[k]).mid(), beside, sizes)
            self._starts[s] = found
        return self._starts[s]

    def _resumed(self, s: int, goal: int) -> SimplePoint | None:
        """In many digits, the point at which the path in doubles stopped."""
        if (s, goal) not in self._stops:
            return None
        value, end = self._stops[s, goal]
        with series_arithmetic():
            point = list(map(arb, end.tolist()))
            sizes = [abs(x).max(f) for x, f in zip(point, self._fine_floors(s), strict=True)]
            return self._equations.refined(arb(value), point, sizes)

    def _walked(self, s: int, shift: int) -> Lead:
        """Follow a simple solution in many digits, past any multiple ones."""
        passed: list[int] = []
        k, count = int(self.member_of[s]) + shift, len(self.values)
        if not 0 <= k < count:
            return Lead(passed, None, "last member")
        if (start := self._resumed(s, k) or self._start(s)) is None:
            return Lead(passed, None, "undecided")
        walk = Walk(self._equations, start, self._fine_floors(s))
        while 0 <= k < count:
            halt = walk.to(self._exact_values[k])
            place = [float(x) for x in (halt.value, *halt.point)]
            gap = abs(self.values[k] - self.values[k - shift])
            is_there = halt.end != "pole" and abs(place[0] - self.values[k]) <= _SAME_VALUE * gap
            met = self._met(k, halt, s) if is_there or halt.end is None else None
            if halt.end is not None:
                # It may have stalled just before a multiple solution, such as a cusp.
                passed += [met] if met is not None and not self._is_simple(met) else []
                if halt.end == "pole":
                    place[1:] = [np.nan] * len(halt.point)
                return Lead(passed, None, halt.end, place)
            if met is None and self._members[k].finite is False:
                # That member lists isolated solutions only, and this one lies on a larger set.
                k += shift
                continue
            if met is None:
                is_complete = self._members[k].guarantee is not Guarantee.PARTIAL
                return Lead(passed, None, "boundary" if is_complete else "undecided")
            if self._is_simple(met):
                return Lead(passed, met)
            passed.append(met)
            k += shift
        return Lead(passed, None, "last member")

    def _met(self, member: int, halt: Halt, start: int) -> int | None:
        """The solution of the member at which a walk from `start` stands, if it lists one."""
        with series_arithmetic():
            sizes = np.maximum(abs(self.points[start]), self._floors[member]).tolist()
            gaps = [
                max(
                    float(abs(x - y) / abs(y).max(size))
                    for x, y, size in zip(point, halt.point, sizes, strict=True)
                )
                for point in self._exact_points(member)
            ]
        if not gaps:
            return None
        nearest = int(self._offsets[member] + np.argmin(gaps))
        return (
            nearest
            if min(gaps) <= (_PINCHED if self._is_simple(nearest) else _NEAR_MULTIPLE)
            else None
        )

    def at(self, member: int) -> range:
        """The solutions of one member."""
        return range(*self._offsets[member : member + 2])

    def are_one(self, s: int, other: int) -> bool:
        """Whether two solutions of one member are too near to be told apart."""
        floors = self._floors[self.member_of[s]]
        return bool(_distances(self.points[[other]], self.points[s], floors)[0] <= _PINCHED)


def _distances(points: Reals, point: Reals, floors: Reals) -> Reals:
    """From one point to each of some, relative to the size of each of its coordinates."""
    return np.asarray(abs((points - point) / np.maximum(abs(point), floors)).max(axis=1))


def _gaps(points: Reals, floors: Reals) -> Reals:
    """For each solution of a member, the relative distance to the nearest other one."""
    if len(points) < 2:
        return np.full(len(points), np.inf)
    return np.array([np.partition(_distances(points, point, floors), 1)[1] for point in points])
