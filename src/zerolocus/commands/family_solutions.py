"""The answer of `Family.solve`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, overload

import numpy as np
from numpy.typing import NDArray

from zerolocus.formats.solution_lists import csv_list
from zerolocus.formats.table import Row
from zerolocus.formats.values import read_value, value_text
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.result import NOTEBOOK_ROWS, Json, Result, plural
from zerolocus.solvers.members import double_doubles
from zerolocus.solvers.solution_set import SolutionSet, read_only

_BYTE_ORDER_MARK = "\ufeff"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FamilySolutions(Result):
    """A sequence with a SolutionSet for each member. Its own guarantee is their weakest."""

    command: ClassVar[str] = "family"

    parameters: tuple[str, ...]
    generic_count: int | None
    """The simple solutions of a generic member; None if every member was solved on its own."""
    _values: Sequence[Row]
    _members: Sequence[SolutionSet]

    def __len__(self) -> int:
        return len(self._members)

    def __iter__(self) -> Iterator[SolutionSet]:
        return iter(self._members)

    @overload
    def __getitem__(self, index: int) -> SolutionSet: ...
    @overload
    def __getitem__(self, index: slice) -> list[SolutionSet]: ...
    def __getitem__(self, index: int | slice) -> SolutionSet | list[SolutionSet]:
        if isinstance(index, slice):
            return list(self._members[index])
        return self._members[index]

    @property
    def members(self) -> tuple[SolutionSet, ...]:
        return tuple(self)

    @cached_property
    def values(self) -> NDArray[np.complex128]:
        """The parameters of each member, as the nearest doubles."""
        width = len(self.parameters)
        return read_only(double_doubles(self._values).reshape(len(self), 2 * width)[:, :width])

    @cached_property
    def guarantees(self) -> tuple[Guarantee, ...]:
        return tuple(member.guarantee for member in self._members)

    @cached_property
    def counts(self) -> NDArray[np.int64]:
        """How many distinct solutions each member lists."""
        return read_only(np.array([len(member) for member in self._members], dtype=np.int64))

    @cached_property
    def real_counts(self) -> NDArray[np.int64]:
        """How many of them are known to be real. These come first."""
        return read_only(np.array([member._known_real for member in self._members], dtype=np.int64))

    @cached_property
    def points(self) -> NDArray[np.complex128]:
        """points[k, j] is solution j of member k, or NaN where the member has fewer."""
        shape = len(self), int(self.counts.max(initial=0)), len(self.variables)
        points = np.full(shape, np.nan, dtype=complex)
        for block, member in zip(points, self._members, strict=True):
            block[: len(member)] = member.points
        return read_only(points)

    def to_csv(self) -> str:
        """A row for each solution, and one with empty cells for a member that has none."""
        header = csv_list(self.variables, ()).removeprefix(_BYTE_ORDER_MARK).rstrip()
        names = [
            f'"{part}({name})"' if "," in name else f"{part}({name})"
            for name in self.parameters
            for part in ("re", "im")
        ]
        lines = [",".join(["member", *names, "guarantee", header])]
        empty = "," * (2 * len(self.variables) + 3)
        for k, (values, solved) in enumerate(zip(self.values.tolist(), self, strict=True), 1):
            cells = [f"{z.real!r},{z.imag!r}" for z in values]
            start = ",".join([str(k), *cells, solved.guarantee])
            rows = csv_list(self.variables, solved.solutions).splitlines()[1:] or [empty]
            lines += [f"{start},{row}" for row in rows]
        return _BYTE_ORDER_MARK * (not lines[0].isascii()) + "\n".join(lines) + "\n"

    def _rows(self, most: int | None) -> tuple[list[str], list[list[str]]]:
        """A line for each of the first members."""
        rows = [
            [str(k), *map(_short, values), str(len(m)), str(m._known_real), str(m.guarantee)]
            for k, (values, m) in enumerate(zip(self.values[:most], self._members, strict=False), 1)
        ]
        return ["member", *self.parameters, "solutions", "real", "guarantee"], rows

    def _notebook_table(self) -> tuple[Sequence[str], Sequence[Sequence[str]]]:
        return self._rows(NOTEBOOK_ROWS)

    def summary(self) -> str:
        text = plural(len(self), "member")
        if len(self):
            text += f" with {_span(self.counts)} solution{'s' * bool((self.counts != 1).any())}"
            text += f", {_span(self.real_counts)} real"
        tally = Counter(self.guarantees)
        if len(tally) > 1:
            text += f" ({', '.join(f'{tally[g]} {g}' for g in Guarantee if tally[g])})"
        return text

    def _json_fields(self) -> Json:
        members = [
            {"values": [value_text(value) for value in row], **solved.to_dict()}
            for row, solved in zip(self._values, self, strict=True)
        ]
        return {
            "parameters": list(self.parameters),
            "generic_count": self.generic_count,
            "members": members,
        }

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        return {
            "parameters": tuple(data["parameters"]),
            "generic_count": data["generic_count"],
            "_values": [tuple(map(read_value, member["values"])) for member in data["members"]],
            "_members": [SolutionSet.from_dict(member) for member in data["members"]],
        }


def _span(counts: NDArray[np.int64]) -> str:
    return f"{counts.min()} to {counts.max()}" if np.ptp(counts) else str(counts[0])


def _short(value: complex) -> str:
    return f"{value.real:.8g}" + (f"{value.imag:+.8g}i" if value.imag else "")
