"""The answer of `solve`."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, SupportsIndex, overload

from zerolocus.model.errors import RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.precision import cached_property
from zerolocus.model.result import Json, Result, plural
from zerolocus.model.solution import Solution, Space

if TYPE_CHECKING:
    import numpy as np
    import pandas
    from numpy.typing import NDArray

    from zerolocus.homotopy.double_listing import Listing

# Up to this many solutions are all written as text when one of them is asked for.
_FEW_SOLUTIONS = 1024


class Counts(NamedTuple):
    """How many solutions an answer lists."""

    distinct: int
    with_multiplicity: int | None
    """None if a multiplicity is undecided."""
    real: int | None
    """None if a solution's reality is undecided."""
    certified: int


class Extension(NamedTuple):
    """F_p[w] / (minimal polynomial). The element sum of c_k w^k is written as sum of c_k p^k."""

    generator: str
    polynomial: tuple[int, ...]
    """The coefficients of the monic minimal polynomial, constant first."""


class _Solutions:
    """The field `solutions`: it may be given as a Listing, and always reads as a tuple."""

    def __get__(self, result: SolutionSet, owner: type) -> tuple[Solution, ...]:
        # On the class this raises AttributeError, which tells `dataclass` that there is no default.
        return result._named

    def __set__(self, result: SolutionSet, value: Listing | tuple[Solution, ...]) -> None:
        vars(result)["_stored"] = value


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SolutionSet(Result):
    """The answer of `solve`: a sequence of isolated solutions, the real ones first.

    `result[0]` is a `Solution`, and `result["x"]` is an unknown's column of `points`, by its name
    or its symbol. The guarantee says how sure it is that the list is complete.

    Attributes
    ----------
    solutions : tuple of Solution
        All of them. Indexing and iterating give the same ones.
    finite : bool or None
        Whether the system has finitely many complex solutions; None if undecided.
    method : str
        The name of the method that found the solutions.
    paths : int
        How many paths were tracked to the system.
    characteristic : int
        In characteristic p the solutions are the points with coordinates in the finite field.
    extension : Extension or None
        The finite field, if it is larger than F_p: its `generator` and that one's `polynomial`.
    domain : str
        "real" if the problem has roots, angles or inequalities, and otherwise "complex".

    Examples
    --------
    >>> import zerolocus as zl
    >>> result = zl.solve(["x^2 = 4", "4*y = x"])
    >>> print(result)
    2 solutions, 2 real, all certified; proved
    <BLANKLINE>
    #   x     y
    1  -2  -0.5  real
    2   2   0.5  real
    >>> len(result), result[1]["y"], result["x"].tolist()
    (2, 0.5, [-2.0, 2.0])
    """

    command: ClassVar[str] = "solve"

    _stored: ClassVar[Listing | tuple[Solution, ...]]

    solutions: _Solutions = _Solutions()
    finite: bool | None
    method: str
    paths: int = 0
    characteristic: int = 0
    extension: Extension | None = None
    domain: str = "complex"

    @cached_property
    def _space(self) -> Space:
        generator = self.extension.generator if self.extension else None
        return Space(self.variables, self.characteristic, generator)

    @cached_property
    def _named(self) -> tuple[Solution, ...]:
        return tuple(iter(self))

    def __len__(self) -> int:
        return len(self._stored)

    def __iter__(self) -> Iterator[Solution]:
        if not isinstance(self._stored, Sequence):
            return self._stored.within(self._space)
        return (solution.within(self._space) for solution in self._stored)

    @overload
    def __getitem__(self, key: int) -> Solution: ...
    @overload
    def __getitem__(self, key: str) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, key: slice) -> tuple[Solution, ...]: ...
    @overload
    def __getitem__(self, key: SupportsIndex) -> Solution: ...
    @overload
    def __getitem__(self, key: object) -> NDArray[Any] | Any: ...

    def __getitem__(self, key: object) -> Any:
        """A solution by its index, or one unknown's values in all the solutions.

        Parameters
        ----------
        key : int, slice, str, symbol, or a list or an array
            A place in the list, or an unknown by its name or its symbol; or several places, a mask,
            or several unknowns.

        Returns
        -------
        Solution, tuple of Solution or numpy.ndarray
            For an unknown, its column of `points`: floats if all solutions are real, else complex.

        Raises
        ------
        IndexError, KeyError
            If there is no such solution, or no such unknown.

        Examples
        --------
        >>> import zerolocus as zl
        >>> result = zl.solve("x^2 = 4")
        >>> tuple(result[-1]), result["x"].tolist()
        ((2.0,), [-2.0, 2.0])
        >>> result[result["x"] > 0], result[["x", "x"]].shape
        ((<Solution: x = 2; real>,), (2, 2))
        """
        if isinstance(key, list | tuple) or getattr(key, "ndim", 0) > 0:
            return self._several(key)
        if isinstance(key, SupportsIndex) and not -len(self) <= key.__index__() < len(self):
            raise IndexError(f"there is no solution {key}: the answer lists {len(self)}")
        if not isinstance(key, SupportsIndex | slice):
            points = self.real_points if self._known_real == len(self) else self.points
            return points[:, self._space.place_of(key)]
        stored = self._stored
        if isinstance(stored, Sequence) or "_named" in vars(self) or len(self) <= _FEW_SOLUTIONS:
            return self.solutions[key]
        places = range(len(self))[key]
        rows = places if isinstance(places, range) else [places]
        found = tuple(stored.between(k, k + 1, self._space)[0] for k in rows)
        return found if isinstance(places, range) else found[0]

    def _several(self, keys: Any) -> Any:
        """The solutions that a mask or some indices pick, or the columns of some unknowns."""
        import numpy as np

        if all(isinstance(key, SupportsIndex | np.bool_) for key in keys):
            return tuple(self[k] for k in np.arange(len(self))[list(keys)])
        return np.column_stack([self[key] for key in keys])

    @cached_property
    def points(self) -> NDArray[np.complex128]:
        """One row for each solution, with columns in the order of `variables`."""
        import numpy as np

        if not isinstance(self._stored, Sequence):
            return read_only(self._stored.points())
        pairs = chain.from_iterable(solution.point for solution in self.solutions)
        parts = np.fromiter(map(float, chain.from_iterable(pairs)), dtype=float)
        return read_only(parts.view(complex).reshape(len(self), len(self.variables)))

    @cached_property
    def real_points(self) -> NDArray[np.float64]:
        """The rows of `points` that are known to be real."""
        if not isinstance(self._stored, Sequence):
            return read_only(self.points.real[: self._stored.real_count].copy())
        return read_only(self.points.real[[k for k, s in enumerate(self.solutions) if s.real]])

    @cached_property
    def counts(self) -> Counts:
        """The numbers `distinct`, `with_multiplicity`, `real` and `certified`."""
        if not isinstance(self._stored, Sequence):
            count = len(self)
            return Counts(count, count, self._stored.real_count, count * self._stored.certified)
        multiplicities = [solution.multiplicity for solution in self.solutions]
        realities = [solution.real for solution in self.solutions]
        return Counts(
            distinct=len(self.solutions),
            with_multiplicity=None if None in multiplicities else sum(filter(None, multiplicities)),
            real=None if None in realities else realities.count(True),
            certified=sum(solution.certified for solution in self.solutions),
        )

    @property
    def _known_real(self) -> int:
        real = self.counts.real
        return sum(bool(solution.real) for solution in self.solutions) if real is None else real

    def as_dicts(self) -> list[dict[str, float | Any]]:
        """The solutions as dictionaries from names to numbers.

        Returns
        -------
        list of dict
            Floats if the solution is real, integers in a finite field, and otherwise complex.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.solve("x^2 = 4").as_dicts()
        [{'x': -2.0}, {'x': 2.0}]
        """
        return [dict(zip(self.variables, s, strict=True)) for s in self.solutions]

    def as_sympy(self, symbols: object = ()) -> list[dict[Any, Any]]:
        """A {symbol: SymPy number} for each solution, with every digit, ready for `subs`.

        Parameters
        ----------
        symbols : list of sympy.Symbol, optional
            By default those of the input. An answer that was loaded needs them again if they have
            assumptions.

        Returns
        -------
        list of dict
            The numbers are SymPy's floats, or its integers in a finite field. `formulas` gives
            exact expressions.

        Raises
        ------
        RefusalError
            If SymPy is not installed.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.solve("x^2 = 2", positive=True, digits=25).as_sympy()
        [{x: 1.414213562373095048801689}]
        """
        from zerolocus.formats.sympy_objects import sympy_points

        own = self._stated.sympy_symbols if self._stated else {}
        is_exact = bool(self.characteristic)
        return sympy_points(self.variables, self.solutions, symbols, is_exact, remembered=own)

    def to_pandas(self) -> pandas.DataFrame:
        """A data frame with a row for each solution, and a column for each unknown by its name.

        Returns
        -------
        pandas.DataFrame
            The unknowns are floats if all solutions are real, integers in a finite field, and else
            complex. Then come `real`, `multiplicity`, `certified` and `radius`, and `residual`,
            `condition` and `reliable_digits` where the solutions have them. Such a column gets a
            trailing underscore if an unknown has its name. `attrs` holds the guarantee.

        Raises
        ------
        RefusalError
            If pandas is not installed.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.solve(["x^2 = 4", "x*y = 1"]).to_pandas()[["x", "y", "certified"]]
             x    y  certified
        0 -2.0 -0.5       True
        1  2.0  0.5       True
        """
        from zerolocus.formats.frames import solution_frame

        return solution_frame(self.variables, self.solutions, self.guarantee)

    def to_csv(self) -> str:
        """The solutions as the text of a CSV file.

        Returns
        -------
        str
            A header, then a row for each solution with every digit.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.solve("x = 1").to_csv().splitlines()[0]
        're(x),im(x),radius,real,multiplicity,certified'
        """
        from zerolocus.formats.solution_lists import csv_list

        return csv_list(self.variables, self._stored)

    def to_npz(self, path: str | PathLike[str]) -> None:
        """Write the answer of `solve` to a binary file, which `load` and `numpy.load` open.

        It takes 16 bytes for each coordinate, and holds no pickle.

        Parameters
        ----------
        path : str or path
            The file. It is replaced whole, or left as it was.

        Raises
        ------
        InputError
            If the file cannot be written.
        RefusalError
            For the answer of another command than `solve`.

        Examples
        --------
        >>> import pathlib, tempfile, zerolocus as zl
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     zl.solve("x^2 = 4").to_npz(path := pathlib.Path(folder, "roots.npz"))
        ...     zl.load(path).real_points.tolist()
        [[-2.0], [2.0]]
        """
        from zerolocus.formats.atomic import atomic_stream
        from zerolocus.formats.npz import write_npz

        if type(self) is not SolutionSet:
            raise RefusalError(f"only solve has a binary format; use to_json for {self.command}")
        with atomic_stream(Path(path)) as stream:
            write_npz(stream, self._json_header(self.command) | self._json_facts(), self._stored)

    def to_phcpack(self) -> str:
        """The solutions as a PHCpack solution list.

        Returns
        -------
        str
            The list, with the names that `convert` gives the variables.

        Raises
        ------
        RefusalError
            In a finite field.

        Examples
        --------
        >>> import zerolocus as zl
        >>> "the solution for t" in zl.solve("x^2 = 4").to_phcpack()
        True
        """
        from zerolocus.formats.solution_lists import phcpack_list

        return phcpack_list(self.variables, self._complex_solutions())

    def to_bertini(self) -> str:
        """The solutions as Bertini lists them.

        Returns
        -------
        str
            The text of a file `finite_solutions`.

        Raises
        ------
        RefusalError
            In a finite field.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.solve("x^2 = 4").to_bertini().split()[0]
        '2'
        """
        from zerolocus.formats.solution_lists import bertini_list

        return bertini_list(self._complex_solutions())

    def _complex_solutions(self) -> Sequence[Solution]:
        if self.characteristic:
            raise RefusalError("PHCpack and Bertini have no solutions in a finite field")
        return self.solutions

    def summary(self) -> str:
        distinct, with_multiplicity, real, certified = self.counts
        noun = "solution" if self.finite or self.characteristic else "isolated solution"
        text = plural(distinct, noun) if distinct else f"no {noun}"
        if not distinct and self.guarantee is Guarantee.PARTIAL:
            text += " found"
        if with_multiplicity not in (None, distinct):
            text += f" ({with_multiplicity} with multiplicity)"
        if self.characteristic:
            degree = len(self.extension.polynomial) - 1 if self.extension else 1
            text += f" in F_{self.characteristic**degree}"
        elif distinct:
            text += f", {'at least ' if real is None else ''}{self._known_real} real"
            text += f", {'all' if certified == distinct else certified} certified"
        if self.finite is False and self.characteristic:
            text += ", and infinitely many over its algebraic closure"
        elif self.finite is False and self.domain == "real":
            text += ", and infinitely many real solutions"
        elif self.finite is False:
            text += ", and infinitely many solutions that `decompose` describes"
        return text

    def _json_fields(self) -> Json:
        return self._json_facts() | {"solutions": [s.to_dict() for s in self._stored]}

    def _json_pieces(self) -> Iterator[str]:
        if type(self) is not SolutionSet:
            yield self.to_json()
            return
        opening: Json = self._json_header(self.command) | self._json_facts() | {"solutions": []}
        yield json.dumps(opening).removesuffix("]}")
        for k, block in enumerate(self._json_blocks()):
            yield ", " * bool(k) + ", ".join(block)
        yield "]}"

    def _json_blocks(self) -> Iterator[list[str]]:
        if not isinstance(self._stored, Sequence):
            yield from self._stored.json_blocks()
            return
        for first in range(0, len(self), _FEW_SOLUTIONS):
            yield [json.dumps(s.to_dict()) for s in self._stored[first : first + _FEW_SOLUTIONS]]

    def _json_facts(self) -> Json:
        """The keys that come before the solutions."""
        return {
            "counts": self.counts._asdict(),
            "finite": self.finite,
            "method": self.method,
            "paths": self.paths,
            "characteristic": str(self.characteristic),
            **({"extension": _extension_json(self.extension)} if self.extension else {}),
            "domain": self.domain,
        }

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        solutions = tuple(map(Solution.from_dict, data["solutions"]))
        if any(len(solution.point) != len(data["variables"]) for solution in solutions):
            raise ValueError("a point does not have one coordinate for each variable")
        return {
            "solutions": solutions,
            "finite": data["finite"],
            "method": data["method"],
            "paths": data["paths"],
            "characteristic": int(data["characteristic"]),
            "extension": _extension(data["extension"]) if "extension" in data else None,
            "domain": data.get("domain", "complex"),
        }


def _extension_json(extension: Extension) -> Json:
    return {"generator": extension.generator, "polynomial": list(map(str, extension.polynomial))}


def _extension(data: Json) -> Extension:
    return Extension(str(data["generator"]), tuple(map(int, data["polynomial"])))


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array
