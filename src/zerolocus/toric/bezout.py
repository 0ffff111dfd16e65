"""Bezout numbers: of the total degrees, and of a partition of the variables into groups.

Supports have no negative exponent here. Both numbers bound the isolated solutions in C^n.
"""

import math
import operator
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from zerolocus.model.run import Run
from zerolocus.toric.polytopes import Support

# Sets of variables are bit masks; a partition is its masks in ascending order.
_Groups = tuple[int, ...]

# Five variables have 52 partitions, which are all tried; six have 203.
_EXHAUSTIVE_VARIABLES = 5


class Partition(NamedTuple):
    """A partition of the variables, with its multihomogeneous Bezout `number`.

    Equation i has degree degrees[i][g] in the variables groups[g].
    """

    groups: tuple[tuple[int, ...], ...]
    degrees: tuple[tuple[int, ...], ...]
    number: int


def bezout_number(supports: Sequence[Support]) -> int:
    """The product of the total degrees, in which a zero equation counts as a constant."""
    return math.prod(max(map(sum, support), default=0) for support in supports)


def bezout_bound(degrees: Iterable[int], variable_count: int) -> int:
    """The product of the n largest degrees, which bounds the isolated solutions in n variables.

    That suffices because n generic combinations keep every isolated solution.
    """
    return math.prod(sorted(degrees, reverse=True)[:variable_count])


def best_partition(
    supports: Sequence[Support], effort: int | None = None, run: Run | None = None
) -> Partition:
    """A partition of n >= 1 variables whose Bezout number is small, and at most `bezout_number`.

    It is the best of all for up to five variables. Otherwise (the problem is NP-hard) it is the
    best that a deterministic local search finds in about `effort` steps, several million of which
    take a second. The default grows with the number of variables.
    """
    if effort is None:
        effort = min(max(20_000, 200 * len(supports) ** 2), 1_000_000)
    exhaustive = len(supports) <= _EXHAUSTIVE_VARIABLES
    search = _PartitionSearch(supports, 2**62 if exhaustive else effort, run or Run())
    if exhaustive:
        for groups in _all_partitions(len(supports)):
            search.number(groups)
    else:
        search.explore()
    return search.best()


class _PartitionSearch:
    """A local search among the partitions, which remembers each number and counts its steps."""

    def __init__(self, supports: Sequence[Support], effort: int, run: Run) -> None:
        self.n = len(supports)
        self.steps_left = effort
        self.run = run
        # No one partition may use up the search: those with many groups are dear.
        self.steps_each = effort // 6
        self.points = [support or [(0,) * self.n] for support in supports]
        everything = (1 << self.n) - 1
        self.known_degrees = {everything: [max(map(sum, points)) for points in self.points]}
        self.numbers: dict[_Groups, float] = {(everything,): bezout_number(supports)}
        self.columns = [list(zip(*points, strict=True)) for points in self.points]

    def best(self) -> Partition:
        """The partition with the least number so far; of equal ones, that with the fewest
        groups.
        """
        masks = min(self.numbers, key=lambda groups: (self.numbers[groups], len(groups)))
        ordered = sorted(masks, key=_members)
        return Partition(
            tuple(map(_members, ordered)),
            tuple(zip(*map(self.degrees, ordered), strict=True)),
            int(self.numbers[masks]),
        )

    def explore(self) -> None:
        """Descend from the partitions that the monomials suggest, the most promising first."""
        starts = [*self.numbers, *self._natural_partitions()]
        for groups in sorted(dict.fromkeys(starts), key=self.number):
            while self.steps_left > 0:
                better = min(self._neighbours(groups), key=self.number)
                if self.number(better) >= self.number(groups):
                    break
                groups = better

    def number(self, groups: _Groups) -> float:
        """The Bezout number, an int; or infinity, if it would take too many steps."""
        if groups not in self.numbers:
            if self.steps_left <= 0:
                return math.inf
            self.numbers[groups] = self._count(groups)
        return self.numbers[groups]

    def degrees(self, mask: int) -> list[int]:
        """Each equation's degree in one group of variables."""
        if mask not in self.known_degrees:
            members = _members(mask)
            self.known_degrees[mask] = [
                max(map(sum, zip(*[columns[j] for j in members], strict=True)))
                for columns in self.columns
            ]
            self.steps_left -= sum(5 + len(points) // 2 for points in self.points)
        return self.known_degrees[mask]

    def _count(self, groups: _Groups) -> float:
        """The coefficient of prod t_g^|g| in prod_i sum_g degrees[i][g] t_g.

        A state holds the exponent that each t_g still lacks, in fields of `width` bits.
        """
        width = self.n.bit_length()
        rows = [
            [(d, 1 << g * width, (1 << width) - 1 << g * width) for g, d in enumerate(row) if d]
            for row in zip(*map(self.degrees, groups), strict=True)
        ]
        states = {sum(mask.bit_count() << g * width for g, mask in enumerate(groups)): 1}
        floor = self.steps_left - self.steps_each
        for row in sorted(rows, key=len):
            self.steps_left -= 5 + len(states) * len(row)
            if self.steps_left < floor:
                return math.inf
            following: dict[int, int] = {}
            for degree, unit, field in row:
                for state, ways in states.items():
                    if state & field:
                        following[state - unit] = following.get(state - unit, 0) + ways * degree
            states = following
        self.run.check()
        return states.get(0, 0)

    def _natural_partitions(self) -> Iterator[_Groups]:
        """Groups of variables that share no monomial; and groups with the same degrees."""
        bits = [1 << j for j in range(self.n)]
        partners = [0] * self.n
        for used in {tuple(map(bool, point)) for points in self.points for point in points}:
            mask = sum(map(operator.mul, bits, used))
            for j in _members(mask):
                partners[j] |= mask
        colours: list[int] = []
        alike: dict[tuple[int, ...], int] = {}
        for j, bit in enumerate(bits):
            free = next((g for g, mask in enumerate(colours) if not mask & partners[j]), None)
            if free is None:
                colours.append(bit)
            else:
                colours[free] |= bit
            degrees = tuple(max(columns[j]) for columns in self.columns)
            alike[degrees] = alike.get(degrees, 0) | bit
        yield from sorted((tuple(sorted(masks)) for masks in (colours, alike.values())), key=len)

    def _neighbours(self, groups: _Groups) -> Iterator[_Groups]:
        """Two groups merged, or one variable moved to another group or to a new one."""
        for a, b in combinations(groups, 2):
            if self.steps_left > 0:
                yield tuple(sorted({*groups, a | b} - {a, b}))
        for j in range(self.n):
            others = [mask & ~(1 << j) for mask in groups] + [0]
            for g in range(len(others) if self.steps_left > 0 else 0):
                moved = [*others[:g], others[g] | 1 << j, *others[g + 1 :]]
                yield tuple(sorted(filter(None, moved)))


def _members(mask: int) -> tuple[int, ...]:
    return tuple(j for j in range(mask.bit_length()) if mask >> j & 1)


def _all_partitions(count: int) -> Iterator[_Groups]:
    if count == 0:
        yield ()
        return
    last = 1 << count - 1
    for groups in _all_partitions(count - 1):
        yield (*groups, last)
        for g, mask in enumerate(groups):
            yield (*groups[:g], *groups[g + 1 :], mask | last)
