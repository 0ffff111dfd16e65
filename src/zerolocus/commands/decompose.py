"""`decompose`: the components of any solution set."""

from dataclasses import asdict, dataclass
from typing import Any, ClassVar

from zerolocus.elimination.equidimensional import equidimensional
from zerolocus.formats.reading import Names, Source, read
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.result import Json, Result
from zerolocus.model.run import Run


@dataclass(frozen=True)
class Component:
    dimension: int
    degree: int


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Decomposition(Result):
    """The components of a solution set, highest dimension first."""

    command: ClassVar[str] = "decompose"

    components: tuple[Component, ...]

    def summary(self) -> str:
        parts = (f"dimension {c.dimension} of degree {c.degree}" for c in self.components)
        return ", ".join(parts) or "no solution"

    def _json_fields(self) -> Json:
        return {"components": [asdict(c) for c in self.components]}

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        return {"components": tuple(Component(**c) for c in data["components"])}


def decompose(
    system: Source,
    *,
    variables: Names = None,
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> Decomposition:
    """The irredundant equidimensional decomposition of the solution set."""
    run = Run.start(seed, threads, timeout)
    system = read(system, variables=variables)
    system.require("decompose", finite_field=True, complex_coefficients=True)
    parts = equidimensional(system, run).components
    return Decomposition(
        variables=system.variables,
        seed=run.seed,
        guarantee=Guarantee.PROBABLE,
        components=tuple(Component(part.dimension, part.degree) for part in parts),
    )
