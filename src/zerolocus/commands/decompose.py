"""`decompose`: the components of any solution set."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from math import inf
from typing import Any, ClassVar

from flint import fmpq

from zerolocus.descriptions.component import Component, component_from_json, component_json
from zerolocus.elimination.chow.expansion import check_size
from zerolocus.elimination.varieties.variety import Variety
from zerolocus.formats.reading import Names, Source, read
from zerolocus.model.errors import InputError, RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.precision import thread_safe
from zerolocus.model.result import Json, Result, plural
from zerolocus.model.run import Run
from zerolocus.model.solution import Solution
from zerolocus.model.system import System
from zerolocus.solvers.components import ComponentFinder

_NOUNS = {1: "curve", 2: "surface"}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Decomposition(Result):
    """The components of a solution set, highest dimension first. None lies inside another."""

    command: ClassVar[str] = "decompose"

    components: tuple[Component, ...]
    irreducible: bool
    """Whether each component is irreducible over the ground field, or is a whole dimension's."""
    solutions: tuple[Solution, ...]
    """The isolated points; in characteristic p, those with coordinates in F_p."""
    characteristic: int

    @property
    def dimension(self) -> int:
        """Of the whole solution set; -1 if it is empty."""
        return self.components[0].dimension if self.components else -1

    def summary(self) -> str:
        groups = groupby(self.components, lambda component: component.dimension)
        phrases = (_phrase(dimension, [c.degree for c in group]) for dimension, group in groups)
        return ", ".join(phrases) or "no solution"

    def _json_fields(self) -> Json:
        return {
            "characteristic": str(self.characteristic),
            "dimension": self.dimension,
            "irreducible": self.irreducible,
            "components": [component_json(component) for component in self.components],
            "solutions": [solution.to_dict() for solution in self.solutions],
        }

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        space = System.from_polynomials(data["variables"], (), (), int(data["characteristic"]))
        run = Run.start(data["seed"])
        return {
            "components": tuple(component_from_json(c, space, run) for c in data["components"]),
            "irreducible": data["irreducible"],
            "solutions": tuple(map(Solution.from_dict, data["solutions"])),
            "characteristic": space.characteristic,
        }


def _phrase(dimension: int, degrees: Sequence[int]) -> str:
    if not dimension:
        return plural(sum(degrees), "isolated point")
    degree = f"{'total ' * (len(degrees) > 1)}degree {sum(degrees)}"
    if dimension in _NOUNS:
        return f"{plural(len(degrees), _NOUNS[dimension])} of {degree}"
    return f"{plural(len(degrees), 'set')} of dimension {dimension} and {degree}"


@thread_safe
def decompose(
    system: Source,
    variables: Names = None,
    *,
    irreducible: bool = False,
    equations: bool = False,
    chow: bool = False,
    chow_at: Iterable[object] | None = None,
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> Decomposition:
    """The solution set as one component for each dimension, and its isolated points.

    `irreducible` splits the components over the ground field. `equations` and `chow` compute every
    component's equations and expanded Chow form at once, and put them in the JSON. `chow_at` does
    so for the values at k hyperplanes of the Chow forms of dimension k - 1.
    """
    run = Run.start(seed, threads, timeout)
    system = read(system, variables=variables)
    is_plain = not (irreducible or equations or chow) and chow_at is None
    command = "decompose" if is_plain else "decompose with these options"
    system.require(command, finite_field=True, complex_coefficients=is_plain)
    if chow_at is not None and (isinstance(chow_at, str) or not isinstance(chow_at, Iterable)):
        raise InputError("chow_at must be a list of hyperplanes")
    hyperplanes = None if chow_at is None else list(chow_at)
    finder = ComponentFinder(system, run)
    varieties = finder.varieties
    _check_hyperplanes(hyperplanes, varieties)
    space = System.from_polynomials(system.variables, (), (), system.characteristic)
    result = Decomposition(
        variables=system.variables,
        seed=run.seed,
        guarantee=Guarantee.PROBABLE,
        components=_components(varieties, space, run),
        irreducible=False,
        solutions=(),
        characteristic=system.characteristic,
    )
    missing = "the exact components"
    try:
        for variety in varieties if chow and not irreducible else ():
            check_size([variety], run)
        if not is_plain:
            finder.prepare_points()
        if irreducible:
            varieties = [piece for part in varieties for piece in part.pieces(run)]
            components = _components(varieties, space, run)
            result = replace(result, components=components, irreducible=True)
        missing = "the equations and Chow forms"
        components = tuple(
            _worked_out(c, equations, chow, hyperplanes, run) for c in result.components
        )
        result, missing = replace(result, components=components), "the isolated points"
        return _with_points(result, finder, is_plain).about(system)
    except TimeLimitError as error:
        return replace(result, guarantee=Guarantee.PARTIAL, reason=f"{error} at {missing}").about(
            system
        )


def _check_hyperplanes(hyperplanes: list[object] | None, varieties: Sequence[Variety]) -> None:
    if hyperplanes is not None and all(v.dimension + 1 != len(hyperplanes) for v in varieties):
        dimensions = ", ".join(str(v.dimension) for v in varieties) or "none"
        raise InputError(
            f"a Chow form of dimension r takes r + 1 hyperplanes; found {len(hyperplanes)}, and "
            f"the dimensions here are {dimensions}"
        )


def _components(varieties: Sequence[Variety], space: System, run: Run) -> tuple[Component, ...]:
    """They outlive the call, and so its deadline."""
    untimed = replace(run, deadline=inf)
    return tuple(Component(v.dimension, v.degree, space, untimed, v) for v in varieties)


def _worked_out(
    component: Component, equations: bool, chow: bool, hyperplanes: list[object] | None, run: Run
) -> Component:
    timed, value = replace(component, _run=run), None
    if hyperplanes is not None and len(hyperplanes) == component.dimension + 1:
        value = str(fmpq(*timed.chow_form.evaluate(hyperplanes).as_integer_ratio()))
    return replace(
        component,
        _equations=timed.equations() if equations else None,
        _chow_form=timed.chow_form.expand() if chow else None,
        _chow_value=value,
    )


def _with_points(result: Decomposition, finder: ComponentFinder, is_plain: bool) -> Decomposition:
    try:
        solutions, count = finder.solutions(), finder.isolated_count
    except RefusalError as error:
        reason = f"the isolated points are counted but not listed: {error}"
        return replace(result, guarantee=Guarantee.PARTIAL, reason=reason)
    if len(solutions) != count and not result.characteristic:
        reason = f"two random primes gave {count} and {len(solutions)} isolated points"
        result = replace(result, guarantee=Guarantee.PARTIAL, reason=reason)
    elif finder.is_proved and is_plain:
        result = replace(result, guarantee=Guarantee.PROVED)
    return replace(result, solutions=solutions)
