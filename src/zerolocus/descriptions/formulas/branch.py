"""One irreducible branch of a solution set, as formulas."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from zerolocus.descriptions.expression import FormulaReader
from zerolocus.model.errors import RefusalError
from zerolocus.model.precision import thread_safe
from zerolocus.model.result import Displayed, Json

if TYPE_CHECKING:
    from numpy.typing import NDArray


class RadicalStep(NamedTuple):
    """`name` is any root of `radicand` with this index; for the index 1, it is the radicand."""

    name: str
    index: int  # type: ignore[assignment]
    radicand: str


@dataclass(frozen=True)
class Radicals:
    """A branch in radicals. Each choice of the roots in `steps` gives one solution."""

    steps: tuple[RadicalStep, ...]
    """In order. A step of index 1 gives its value to an unknown, or to the branch's root."""
    values: Mapping[str, str]
    """Each unknown in terms of the steps' names."""
    nonzero: tuple[str, ...]
    """What must not vanish in this form, which is often less than in the branch's own."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Branch(Displayed):
    """Solutions that one set of formulas gives. It is irreducible over Q(parameters).

    Attributes
    ----------
    degree : int
        The number of solutions, for given values of the parameters and the free unknowns.
    root : str or None
        An irreducible polynomial of that degree in `root_name`; None if the degree is 1.
    root_name : str or None
        The name of its root: `T`, unless the system has a symbol of that name.
    form : str or None
        What the root is in terms of the unknowns: one of them, or a sum of multiples. In a
        very long branch it is a sum of the roots that `radicals` names.
    values : mapping of str to str
        The formula of each unknown. That of a free unknown is its own name.
    free : tuple of str
        The unknowns that may take any value.
    nonzero : tuple of str
        Polynomials that must not vanish. Wherever none does, the formulas give solutions.
    radicals : Radicals or None
        The same solutions with `steps` of square and other roots in the place of `root`.
    parameters : tuple of str
        The system's parameters.
    definitions : tuple of (str, str)
        Names for parts of `root`, `values` and `nonzero`, in order. Only a branch in radicals
        that would otherwise take megabytes has any.

    Examples
    --------
    >>> import zerolocus as zl
    >>> [branch] = zl.formulas("x^2 = a; x*y = 1", "x, y")
    >>> branch.root, branch.values, branch.nonzero
    ('T^2 - a', {'x': 'T', 'y': 'T/a'}, ('a',))
    """

    degree: int
    root: str | None
    root_name: str | None
    form: str | None
    values: Mapping[str, str]
    free: tuple[str, ...]
    nonzero: tuple[str, ...]
    radicals: Radicals | None
    parameters: tuple[str, ...]
    definitions: tuple[tuple[str, str], ...] = ()

    _symbols: ClassVar[Mapping[str, Any]] = {}
    """The user's SymPy symbols, which an answer tells its branches."""

    def __getitem__(self, unknown: object) -> str:
        """The formula of one unknown.

        Parameters
        ----------
        unknown : str or symbol
            Its name or its symbol.

        Returns
        -------
        str
            Its entry in `values`.

        Raises
        ------
        KeyError
            If there is no such unknown.

        Examples
        --------
        >>> import zerolocus as zl
        >>> [branch] = zl.formulas("a*x = 1", "x")
        >>> branch["x"]
        '1/a'
        """
        return self.values[str(unknown)]

    def __hash__(self) -> int:
        return hash((self.root, *self.values.values()))

    @property
    def _names(self) -> list[str]:
        """Every name that the formulas may hold."""
        steps = self.radicals.steps if self.radicals else ()
        names = [*self.values, *self.parameters, *(step.name for step in steps)]
        return [*names, self.root_name] if self.root_name else names

    def _reader(self) -> FormulaReader:
        return FormulaReader(self._names)

    @thread_safe
    def at(self, values: object = (), **named: object) -> NDArray[Any]:
        """The branch's solutions as numbers.

        Parameters
        ----------
        values : mapping or sequence
            A number for each parameter and each free unknown, by name or in that order. For
            several sets of values, rows or columns as `Family.solve` takes them.
        **named : number or array
            The same, as keywords.

        Returns
        -------
        numpy.ndarray
            One row for each of the `degree` solutions, right to double precision. It holds floats
            if all are real, and otherwise complex numbers. For several sets of values
            there is one such block for each.

        Raises
        ------
        InputError
            If a value is missing, or is no number.
        RefusalError
            If something that must not vanish does so at these values.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.formulas("x^2 = a; x*y = 1", "x, y")[0].at({"a": 4}).tolist()
        [[-2.0, -0.5], [2.0, 0.5]]
        """
        from zerolocus.descriptions.formulas.numbers import points_at  # It loads NumPy.

        return points_at([self], tuple(self.values), self.parameters, values, named)

    def as_sympy(self) -> list[dict[Any, Any]]:
        """The branch's solutions as SymPy expressions, as `Formulas.as_sympy` gives them.

        Returns
        -------
        list of dict
            One for each of the `degree` solutions, from symbols to expressions.

        Raises
        ------
        RefusalError
            If SymPy is not installed.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.formulas("x^2 = a", "x")[0].as_sympy()
        [{x: -sqrt(a)}, {x: sqrt(a)}]
        """
        try:
            import sympy

            from zerolocus.descriptions.formulas.symbolic import solutions_of
        except ImportError:
            raise RefusalError("as_sympy needs SymPy: pip install sympy") from None
        symbols = {name: sympy.Symbol(name) for name in (*self.values, *self.parameters)}
        return solutions_of(self, symbols | dict(self._symbols))

    def to_dict(self) -> Json:
        """The object that stands for the branch in JSON.

        Returns
        -------
        dict
            A key for each attribute but `parameters`.

        Examples
        --------
        >>> import zerolocus as zl
        >>> [branch] = zl.formulas("a*x = 1", "x")
        >>> branch.to_dict()["nonzero"]
        ['a']
        """
        radicals = self.radicals and {
            "steps": [step._asdict() for step in self.radicals.steps],
            "values": dict(self.radicals.values),
            "nonzero": list(self.radicals.nonzero),
        }
        return {
            "degree": self.degree,
            "root": self.root,
            "values": dict(self.values),
            "free": list(self.free),
            "nonzero": list(self.nonzero),
            "root_name": self.root_name,
            "form": self.form,
            "radicals": radicals,
            "definitions": list(map(list, self.definitions)),
        }

    @classmethod
    def from_dict(cls, data: Json, variables: list[str], parameters: list[str]) -> Branch:
        """Rebuild a branch from plain data.

        Parameters
        ----------
        data : dict
            What `to_dict` gave.
        variables, parameters : list of str
            The names, in the answer's order.

        Returns
        -------
        Branch
            An equal branch.

        Examples
        --------
        >>> import zerolocus as zl
        >>> [branch] = zl.formulas("a*x = 1", "x")
        >>> zl.Branch.from_dict(branch.to_dict(), ["x"], ["a"]) == branch
        True
        """
        radicals = data["radicals"] and Radicals(
            tuple(RadicalStep(**step) for step in data["radicals"]["steps"]),
            {name: data["radicals"]["values"][name] for name in variables},
            tuple(data["radicals"]["nonzero"]),
        )
        return cls(
            **{key: data[key] for key in ("degree", "root", "root_name", "form")},
            values={name: data["values"][name] for name in variables},
            free=tuple(data["free"]),
            nonzero=tuple(data["nonzero"]),
            radicals=radicals,
            parameters=tuple(parameters),
            definitions=tuple((name, text) for name, text in data["definitions"]),
        )

    def __repr__(self) -> str:
        from zerolocus.descriptions.formulas.display import branch_text

        return branch_text(self, complete=False)
