"""The closure of a solution set's projection to some of its unknowns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from zerolocus.model.guarantee import Guarantee
from zerolocus.model.numbers import integer_text
from zerolocus.model.result import Json, Result, plural
from zerolocus.model.run import Run
from zerolocus.model.system import System


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Projection(Result):
    """What `eliminate` answers with `keep`: the relations that hold among the kept unknowns.

    Attributes
    ----------
    variables : tuple of str
        The kept unknowns, in the order in which they were named.
    equations : tuple of str
        Squarefree polynomials in them, as text in the input syntax. Their common zeros are the
        smallest algebraic set that holds the projection of every solution. There is none if that
        is the whole space, and the one equation `1` if there is no solution.
    dimension : int
        Of that set; -1 if it is empty.
    characteristic : int
        Of the ground field; 0 for Q.

    Examples
    --------
    >>> import zerolocus as zl
    >>> cusp = zl.eliminate(["x = t^2", "y = t^3"], keep="x, y")
    >>> cusp.equations, cusp.dimension
    (('x^3 - y^2',), 1)
    """

    command: ClassVar[str] = "eliminate"

    equations: tuple[str, ...]
    dimension: int
    characteristic: int

    def summary(self) -> str:
        if self.dimension < 0:
            return "no solution"
        names = ", ".join(self.variables)
        if not self.equations:
            return f"no equation holds in {names}"
        count = plural(len(self.equations), "equation")
        return f"{count} in {names}, of a set of dimension {self.dimension}"

    def _json_fields(self) -> Json:
        return {
            "equations": list(self.equations),
            "dimension": self.dimension,
            "characteristic": integer_text(self.characteristic),
        }

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        equations = data["equations"]
        if not isinstance(equations, list) or not all(isinstance(f, str) for f in equations):
            raise ValueError("'equations' is not a list of polynomials")
        return {
            "equations": tuple(equations),
            "dimension": data["dimension"],
            "characteristic": int(data["characteristic"]),
        }


def projection_of(system: System, names: Sequence[str], run: Run) -> Projection:
    """The projection to these variables or parameters of the system."""
    # Imported here, so that loading a stored answer needs no engine.
    from zerolocus.elimination.varieties.projection import projection_equations
    from zerolocus.elimination.varieties.variety import equation_text

    dimension, equations = projection_equations(system, [*map(system.symbols.index, names)], run)
    space = System.from_polynomials(names, (), (), system.characteristic)
    return Projection(
        variables=tuple(names),
        seed=run.seed,
        guarantee=Guarantee.PROBABLE,
        reason="the equations come from a randomised method"
        if system.characteristic
        else "the equations were found modulo random primes, and one more confirmed them",
        equations=tuple(equation_text(f, space) for f in equations),
        dimension=dimension,
        characteristic=system.characteristic,
    )
