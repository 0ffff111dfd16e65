"""The answer of `formulas`."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

from zerolocus.descriptions.formulas.branch import Branch
from zerolocus.descriptions.formulas.display import branch_rows, branch_text
from zerolocus.descriptions.notation import LatexPrinter
from zerolocus.model.precision import thread_safe
from zerolocus.model.result import Json, Result, plural

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from zerolocus.model.system import System


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Formulas(Result):
    """The solutions for generic values of the parameters, as a sequence of branches.

    Attributes
    ----------
    parameters : tuple of str
        The symbols that are not solved for.
    branches : tuple of Branch
        The irreducible components: those with most free unknowns first, then by degree.
    boundary : tuple of Branch, or None
        Further solutions, which are limits of those of a branch with free unknowns, at which its
        formulas fail. With them, every solution is given by some formula. None if they would
        take too long to find.

    Examples
    --------
    >>> import zerolocus as zl
    >>> result = zl.formulas("x*(a - x - y); y*(x - b)", "x, y")
    >>> [branch.values for branch in result]
    [{'x': '0', 'y': '0'}, {'x': 'a', 'y': '0'}, {'x': 'b', 'y': 'a - b'}]
    """

    command: ClassVar[str] = "formulas"

    parameters: tuple[str, ...]
    branches: tuple[Branch, ...]
    boundary: tuple[Branch, ...] | None

    def __len__(self) -> int:
        return len(self.branches)

    def __iter__(self) -> Iterator[Branch]:
        return iter(self.branches)

    def __getitem__(self, index: int) -> Branch:
        """One branch.

        Parameters
        ----------
        index : int
            Its place in `branches`.

        Returns
        -------
        Branch
            Its formulas, and the conditions under which they hold.

        Raises
        ------
        IndexError
            If there is no such branch.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.formulas("x^2 = a*x", "x")[1]
        x = a
        """
        return self.branches[index]

    def about(self, system: System) -> Self:
        for branch in (*self.branches, *(self.boundary or ())):
            vars(branch)["_symbols"] = system.sympy_symbols
        return super().about(system)

    @thread_safe
    def at(self, values: object = (), **named: object) -> NDArray[Any]:
        """The formulas of all the branches at numbers.

        At special values of the parameters, the system may have further solutions.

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
            One row for each solution, branch by branch, right to double precision. It holds
            floats if all are real, and otherwise complex numbers. For several sets of values there
            is one such block for each.

        Raises
        ------
        InputError
            If a value is missing, or is no number.
        RefusalError
            If something that must not vanish does so at these values.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.formulas("x*(a - x - y); y*(x - b)", "x, y").at({"a": 3, "b": 1}).tolist()
        [[0.0, 0.0], [3.0, 0.0], [1.0, 2.0]]
        """
        from zerolocus.descriptions.formulas.numbers import points_at  # It loads NumPy.

        return points_at(self.branches, self.variables, self.parameters, values, named)

    def as_sympy(self) -> list[dict[Any, Any]]:
        """The solutions as SymPy expressions, in the symbols of the input if that was SymPy's.

        Returns
        -------
        list of dict
            One for each solution of each branch, and then of the boundary. A free unknown maps to
            itself. A root without radicals is a `CRootOf`, or while its polynomial has symbols a
            `PolynomialRoot`, which `subs` and `evalf` turn into a number.

        Raises
        ------
        RefusalError
            If SymPy is not installed.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.formulas("u^2 = 8; 3*v = 1").as_sympy()
        [{u: -2*sqrt(2), v: 1/3}, {u: 2*sqrt(2), v: 1/3}]
        """
        branches = (*self.branches, *(self.boundary or ()))
        return [solution for branch in branches for solution in branch.as_sympy()]

    def to_text(self, complete: bool = True) -> str:
        """The branches as the command prints them, without its first line.

        Parameters
        ----------
        complete : bool
            If false, long formulas are cut.

        Returns
        -------
        str
            For each branch, a line for each unknown and then its roots and conditions.

        Examples
        --------
        >>> import zerolocus as zl
        >>> print(zl.formulas("a*x = 1", "x").to_text())
        x = 1/a
        if a != 0
        """
        texts = [(title, branch_text(branch, complete)) for title, branch in self._titled()]
        if len(texts) == 1:
            return texts[0][1]
        return "\n\n".join(f"{title}\n{textwrap.indent(text, '  ')}" for title, text in texts)

    def to_latex(self) -> str:
        r"""The branches as LaTeX, with nothing cut.

        Returns
        -------
        str
            One `aligned` environment, for use in mathematics mode.

        Examples
        --------
        >>> import zerolocus as zl
        >>> print(zl.formulas("2*x = alpha", "x").to_latex())
        \begin{aligned}
        x &= \frac{\alpha}{2}
        \end{aligned}
        """
        latex = LatexPrinter([*self.variables, *self.parameters])
        blocks = [
            (title, " \\\\\n".join(branch_rows(branch, latex, branch._reader())))
            for title, branch in self._titled()
        ]
        heading = "&\\textbf{{{}}} \\\\\n" if len(blocks) > 1 else ""
        rows = " \\\\[1ex]\n".join(heading.format(title) + block for title, block in blocks)
        return "\n".join([r"\begin{aligned}", rows or r"&\text{no solution}", r"\end{aligned}"])

    def _titled(self) -> list[tuple[str, Branch]]:
        groups = (("branch", self.branches), ("boundary", self.boundary or ()))
        return [
            (f"{kind} {k}" + f", degree {branch.degree}" * (branch.degree > 1), branch)
            for kind, branches in groups
            for k, branch in enumerate(branches, 1)
        ]

    def summary(self) -> str:
        count, dimension = len(self.branches), max((len(b.free) for b in self), default=0)
        solutions = plural(sum(branch.degree for branch in self), "solution")
        text = f"a set of dimension {dimension}" if dimension else solutions
        text = f"{text} in {count} branch{'es' * (count > 1)}" if count else "no solution"
        return text + f" for generic {', '.join(self.parameters)}" * bool(self.parameters)

    def _json_fields(self) -> Json:
        boundary = None if self.boundary is None else [b.to_dict() for b in self.boundary]
        branches = [branch.to_dict() for branch in self.branches]
        return {"parameters": list(self.parameters), "branches": branches, "boundary": boundary}

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        def branches(listed: Sequence[Json]) -> tuple[Branch, ...]:
            return tuple(Branch.from_dict(b, data["variables"], data["parameters"]) for b in listed)

        return {
            "parameters": tuple(data["parameters"]),
            "branches": branches(data["branches"]),
            "boundary": None if data["boundary"] is None else branches(data["boundary"]),
        }

    def __str__(self) -> str:
        return "\n\n".join(filter(None, [repr(self), self.to_text(complete=False)]))
