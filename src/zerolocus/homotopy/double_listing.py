"""Solutions straight from the kernel's doubles, and when those say all there is to say."""

from __future__ import annotations

import json
import math
from array import array
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

from zerolocus._tracking import decimal_rows, json_rows, order_roots, round_roots
from zerolocus.model.precision import cached_property
from zerolocus.model.solution import Solution, Space, simple_solution

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from zerolocus._tracking import _Complex, _Flags, _Real

# Solutions that are rounded or written at a time: some tens of MB of text.
BLOCK_ROWS = 2**13


def doubles_suffice(digits: int | None, shifts: Sequence[int]) -> bool:
    """Whether doubles have the digits that are asked for, and the range for these scalings."""
    return (digits or 0) <= 15 and max(map(abs, shifts)) < 500


class Listing:
    """Simple roots of known reality, in order and in the user's units, 2^shifts times their own.

    Their text costs more than a structured solve, and takes ten times their memory. So it is
    written only when it is asked for, in blocks. `written` has the solutions to list in place of
    those roots for which doubles do not suffice, by their rows. They too must be simple, of known
    reality, and as `certified` says.
    """

    def __init__(
        self,
        high: _Complex,
        radius: _Real,
        real: _Flags,
        shifts: Sequence[int],
        certified: bool,
        written: Mapping[int, Solution] | None = None,
    ) -> None:
        self._discs, self._real, self._shifts = (high, radius), real, shifts
        self._by_row = written or {}
        self.certified = certified
        self.real_count = bytes(real).count(True)
        self.real_count += sum(bool(s.real) - bool(real[k]) for k, s in self._by_row.items())

    def __len__(self) -> int:
        return len(self._real)

    def __iter__(self) -> Iterator[Solution]:
        return self.within(Solution.space)

    def within(self, space: Space) -> Iterator[Solution]:
        """The solutions, knowing the names of their coordinates."""
        for first in range(0, len(self), BLOCK_ROWS):
            yield from self.between(first, first + BLOCK_ROWS, space)

    def between(self, first: int, last: int, space: Space = Solution.space) -> list[Solution]:
        """The solutions from place `first` to before `last`."""
        last, written = min(last, len(self)), self.written
        rows = decimal_rows(*self.rounded(first, last)) if first < last else []
        return [
            written[k].within(space)
            if k in written
            else simple_solution(point, radius, k < self.real_count, self.certified, space)
            for k, (point, radius) in enumerate(rows, first)
        ]

    def json_blocks(self) -> Iterator[list[str]]:
        """The JSON text of each solution's `to_dict`, which takes five times as long, in blocks."""
        written, certified = self.written, json.dumps(self.certified)
        for first in range(0, len(self), BLOCK_ROWS):
            rows = json_rows(*self.rounded(first, first + BLOCK_ROWS))
            yield [
                json.dumps(written[k].to_dict())
                if k in written
                else f'{{"point": {point}, "radius": "{radius}", '
                f'"real": {"true" if k < self.real_count else "false"}, '
                f'"multiplicity": 1, "certified": {certified}}}'
                for k, (point, radius) in enumerate(rows, first)
            ]

    def points(self) -> NDArray[np.complex128]:
        """One row for each solution."""
        import numpy as np

        if not len(self):
            return np.zeros((0, len(self._shifts)), dtype=complex)
        points = np.asarray(self.rounded(0, len(self))[0]).view(complex)
        for place, solution in self.written.items():
            points[place] = solution.coordinates
        return points

    def rounded(self, first: int, last: int) -> tuple[_Complex, _Real]:
        """The points and the radii in some places, of which those in `written` mean nothing."""
        return self._rounded_rows(self._order[0][first:last])

    @property
    def written(self) -> Mapping[int, Solution]:
        """By place, the solutions whose text is not that of doubles."""
        return self._order[1]

    def _rounded_rows(self, rows: memoryview) -> tuple[memoryview, memoryview]:
        points, radii = zeros("d", len(rows), 2 * len(self._shifts)), zeros("d", len(rows))
        round_roots(*self._discs, self._shifts, rows, points, radii)
        return points, radii

    @cached_property
    def _order(self) -> tuple[memoryview, dict[int, Solution]]:
        """The row at each place, as `model.solution.in_order` sorts; and `written`."""
        order = array("q", bytes(8 * len(self)))
        if order:
            order_roots(*self._discs, self._real, self._shifts, memoryview(order))
        if not self._by_row:
            return memoryview(order), {}

        def key(row: int) -> tuple[bool, list[float], list[float]]:
            if row in self._by_row:
                solution = self._by_row[row]
                is_real, parts = solution.real, [float(x) for pair in solution.point for x in pair]
            else:
                points = self._rounded_rows(memoryview(array("q", [row])))[0]
                is_real, parts = bool(self._real[row]), list(points.cast("B").cast("d"))
            return not is_real, parts[::2], parts[1::2]

        plain = array("q", (row for row in order if row not in self._by_row))
        order, written, taken = array("q"), {}, 0
        for row in sorted(self._by_row, key=key):
            place = bisect_right(plain, key(row), taken, key=key)
            order += plain[taken:place]
            written[len(order)], taken = self._by_row[row], place
            order.append(row)
        return memoryview(order + plain[taken:]), written


def zeros(kind: Literal["d", "q", "?"], *shape: int) -> Any:
    """An array for the kernel of doubles, integers or flags, made without NumPy. No size is 0."""
    return memoryview(bytearray(math.prod(shape) * (1 if kind == "?" else 8))).cast(kind, shape)
