"""The answer of `Family.solve`."""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, SupportsIndex, overload

import numpy as np
from numpy.typing import NDArray

from zerolocus.formats.reading import Source, read
from zerolocus.formats.solution_lists import csv_list
from zerolocus.formats.table import Row
from zerolocus.formats.values import read_value, value_text
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.precision import cached_property, thread_safe
from zerolocus.model.result import Json, Result, plural
from zerolocus.model.system import System
from zerolocus.solvers.families.member_values import double_doubles
from zerolocus.solvers.solution_set import SolutionSet, read_only

if TYPE_CHECKING:
    import pandas

    from zerolocus.solvers.sweeps.real_branch import RealBranch

_BYTE_ORDER_MARK = "\ufeff"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FamilySolutions(Result):
    """The answer of `Family.solve`: a sequence with a `SolutionSet` for each member.

    Its own guarantee is their weakest. `branches` joins the real solutions of a sweep into curves,
    and `plot` draws them.

    Attributes
    ----------
    parameters : tuple of str
        The names of the columns of `values`.
    generic_count : int or None
        The simple solutions of a generic member; None if every member was solved on its own.

    Examples
    --------
    >>> import zerolocus as zl
    >>> sweep = zl.Family("x^3 - 3*x = a", parameters="a").solve([-4, 0, 4])
    >>> sweep
    <FamilySolutions: 3 members with 3 solutions, 1 to 3 real; proved>
    >>> sweep.real_counts.tolist(), sweep[1]["x"].round(3).tolist()
    ([1, 3, 1], [-1.732, 0.0, 1.732])
    """

    command: ClassVar[str] = "family"

    parameters: tuple[str, ...]
    generic_count: int | None
    _values: Sequence[Row]
    _members: Sequence[SolutionSet]

    def __len__(self) -> int:
        return len(self._members)

    def __iter__(self) -> Iterator[SolutionSet]:
        return iter(self._members)

    @overload
    def __getitem__(self, index: SupportsIndex) -> SolutionSet: ...
    @overload
    def __getitem__(self, index: slice) -> list[SolutionSet]: ...
    def __getitem__(self, index: SupportsIndex | slice) -> SolutionSet | list[SolutionSet]:
        """The answer for one member, or for a slice of them.

        Parameters
        ----------
        index : int or slice
            A row of `values`, counting from 0.

        Returns
        -------
        SolutionSet or list of SolutionSet
            Each has its own guarantee.

        Raises
        ------
        IndexError
            If there is no such member.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.Family("x^2 = a", parameters="a").solve([4, -9])[-1]
        <SolutionSet: 2 solutions, 0 real, all certified; proved>
        """
        if not isinstance(index, SupportsIndex | slice):
            raise TypeError(
                "a sweep is indexed by its members; for an unknown use branches(), real_points "
                "or to_pandas()"
            )
        if isinstance(index, slice):
            return list(self._members[index])
        return self._members[operator.index(index)]

    @property
    def members(self) -> tuple[SolutionSet, ...]:
        """The answer for each row of values."""
        return tuple(self)

    @cached_property
    def values(self) -> NDArray[np.complex128]:
        """The parameters of each member, as the nearest doubles."""
        width = len(self.parameters)
        return read_only(double_doubles(self._values).reshape(len(self), 2 * width)[:, :width])

    @cached_property
    def guarantees(self) -> tuple[Guarantee, ...]:
        """The guarantee of each member."""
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

    @cached_property
    def real_points(self) -> NDArray[np.float64]:
        """real_points[k, j] is real solution j of member k, or NaN where the member has fewer."""
        most = int(self.real_counts.max(initial=0))
        is_real = np.arange(most) < self.real_counts[:, None]
        return read_only(np.where(is_real[..., None], self.points[:, :most].real, np.nan))

    @property
    def _varying(self) -> list[int]:
        """The columns of `values` that are not constant; or the only column."""
        changes = (self.values != self.values[:1]).any(axis=0)
        return [0] if len(self.parameters) == 1 else np.flatnonzero(changes).tolist()

    @thread_safe
    def branches(self, system: Source = None) -> list[RealBranch]:
        """The real solutions of a sweep in one parameter, joined into curves and split at folds.

        Each solution is followed to the next member. Curves that cross or touch keep their
        identity, and curves that pass closely are kept apart. The points keep their certificates,
        but the joining is numerical, and a branch that lies between two members is not seen.

        Parameters
        ----------
        system : str, path, list or System, optional
            The family's equations. Only an answer that was loaded or unpickled needs them.

        Returns
        -------
        list of RealBranch
            In order of their first value. A multiple solution belongs to each branch that runs
            into it. Where the way on cannot be decided a branch ends, and its `ends` say so.

        Raises
        ------
        RefusalError
            Unless exactly one parameter varies and all are real; in a finite field; for fits.

        Examples
        --------
        >>> import numpy as np, zerolocus as zl
        >>> sweep = zl.Family("x^3 - 3*x = a", parameters="a").solve(np.linspace(-4, 4, 200))
        >>> lower, middle, upper = sweep.branches()
        >>> middle.points.shape, middle.folds.round(3).tolist()
        ((100, 1), [[-2.0, 1.0], [2.0, -1.0]])
        """
        from zerolocus.solvers.sweeps.joining import branches_of

        if not len(self):
            return []
        stated = self._system(system)
        if stated is None:
            raise RefusalError("a stored answer lacks its equations: call sweep.branches(system)")
        if type(self) is not FamilySolutions or stated.characteristic or self.values.imag.any():
            raise RefusalError("branches are for the solutions of Family.solve at real values")
        if len(self._varying) != 1:
            varying = ", ".join(self.parameters[k] for k in self._varying) or "none"
            raise RefusalError(f"branches need one parameter that varies; here that is {varying}")
        return branches_of(stated, self.parameters, self._varying[0], self._values, self._members)

    def _system(self, source: Source) -> System | None:
        """The system that is given, in this answer's names, or else the one that it remembers."""
        if source is None:
            return self._stated
        parameters = None if isinstance(source, System) else self.parameters
        system = read(source, variables=self.variables, parameters=parameters)
        if set(system.parameters) != set(self.parameters):
            raise InputError(
                f"this sweep is of a system with parameters {', '.join(self.parameters)}"
            )
        return system

    def to_pandas(self) -> pandas.DataFrame:
        """A data frame with a row for each solution of each member.

        Returns
        -------
        pandas.DataFrame
            Indexed by `member` and `solution`, from 0. Its columns are the parameters, then those
            of `SolutionSet.to_pandas`, then `guarantee`. A member without solutions has no row.

        Raises
        ------
        RefusalError
            If pandas is not installed.

        Examples
        --------
        >>> import zerolocus as zl
        >>> frame = zl.Family("x^2 = a", parameters="a").solve([4, 9]).to_pandas()
        >>> frame[frame.x > 0][["a", "x"]].values.tolist()
        [[4.0, 2.0], [9.0, 3.0]]
        """
        from zerolocus.formats.frames import family_frame

        members = [(member.solutions, member.guarantee) for member in self]
        return family_frame(self.variables, self.parameters, self.values, members)

    def to_csv(self) -> str:
        """The solutions of all members as the text of a CSV file.

        Returns
        -------
        str
            A header, a row for each solution, and one with empty cells for a member that has none.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.Family("x = a", parameters="a").solve([1]).to_csv().split(",")[:6]
        ['member', 're(a)', 'im(a)', 'guarantee', 're(x)', 'im(x)']
        """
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
