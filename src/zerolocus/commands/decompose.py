"""`decompose`: the components of any solution set."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from math import inf
from typing import Any, ClassVar

from flint import fmpq

from zerolocus.commands.component import Component, component_from_json, component_json
from zerolocus.commands.exact_solutions import prime_field_solution, solve_exactly
from zerolocus.commands.exact_solver import solve_isolated
from zerolocus.elimination.chow_polynomial import check_size
from zerolocus.elimination.descent import prime_field_points
from zerolocus.elimination.effort import Budget
from zerolocus.elimination.equidimensional import Equidimensional, equidimensional
from zerolocus.elimination.variety import Variety, varieties_in
from zerolocus.elimination.witness import Witness
from zerolocus.formats.reading import Names, Source, read
from zerolocus.model.errors import InputError, RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.result import Json, Result, plural
from zerolocus.model.run import Run
from zerolocus.model.solution import Solution
from zerolocus.model.system import System

# Beyond so many isolated points, homotopy is quicker than lifting them to Q.
_FEW_POINTS = 24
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
    noun = _NOUNS.get(dimension, f"{dimension}-dimensional set")
    if len(degrees) == 1:
        return f"{plural(1, noun)} of degree {degrees[0]}"
    return f"{plural(len(degrees), noun)} of total degree {sum(degrees)}"


def decompose(
    system: Source,
    *,
    irreducible: bool = False,
    equations: bool = False,
    chow: bool = False,
    chow_at: Iterable[object] | None = None,
    variables: Names = None,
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
    parts = equidimensional(system, run)
    varieties = varieties_in(parts, system)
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
    missing = "the split into irreducible components"
    try:
        if irreducible:
            varieties = [piece for part in varieties for piece in _pieces(part, run)]
            components = _components(varieties, space, run)
            result = replace(result, components=components, irreducible=True)
        missing = "the equations and Chow forms"
        for variety in varieties if chow else ():
            check_size([variety], run)
        components = tuple(
            _worked_out(c, equations, chow, hyperplanes, run) for c in result.components
        )
        result, missing = replace(result, components=components), "the isolated points"
        return _with_points(result, system, parts, run)
    except TimeLimitError as error:
        return replace(result, guarantee=Guarantee.PARTIAL, reason=f"{error} at {missing}")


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


def _pieces(variety: Variety, run: Run) -> list[Variety]:
    if variety.points is None and not variety.dimension and variety.degree > _FEW_POINTS:
        exact = solve_isolated(variety.system, run)
        if exact.parts and exact.resolution.degree == variety.degree:
            variety.points = Witness.of((), [exact.resolution])
    return variety.pieces(run)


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


def _with_points(
    result: Decomposition, system: System, parts: Equidimensional, run: Run
) -> Decomposition:
    if parts.isolated is None:
        return result
    if system.characteristic:
        fibres = parts.multiplicities(parts.isolated, Budget(run))
        points = sorted((x, m) for m, fibre in fibres.items() for x in prime_field_points(fibre))
        return replace(result, solutions=tuple(prime_field_solution(*pair) for pair in points))
    count = parts.isolated.degree
    try:
        solutions = _by_homotopy(system, count, run) or solve_exactly(system, None, run).solutions
    except RefusalError as error:
        reason = f"the isolated points are counted but not listed: {error}"
        return replace(result, guarantee=Guarantee.PARTIAL, reason=reason)
    if len(solutions) != count:
        reason = f"two random primes gave {count} and {len(solutions)} isolated points"
        result = replace(result, guarantee=Guarantee.PARTIAL, reason=reason)
    return replace(result, solutions=solutions)


def _by_homotopy(system: System, count: int, run: Run) -> tuple[Solution, ...]:
    """All the isolated points, or none."""
    if count <= _FEW_POINTS:
        return ()
    from zerolocus.commands.solve import solve

    run.check()
    seconds = None if run.deadline == inf else max(run.seconds_left, 1e-3)
    try:
        found = solve(system, seed=run.seed, threads=run.threads, timeout=seconds)
    except RefusalError:
        return ()
    return found.solutions if len(found) == count and found.guarantee != Guarantee.PARTIAL else ()
