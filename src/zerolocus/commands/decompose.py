"""`decompose`: the components of any solution set."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from math import inf
from typing import Any, ClassVar

from flint import fmpq

from zerolocus.descriptions.absolute_component import ConjugateComponent, absolute_components
from zerolocus.descriptions.component import Component
from zerolocus.elimination.chow.expansion import check_size
from zerolocus.elimination.varieties.variety import Variety
from zerolocus.formats.reading import Names, Source, read
from zerolocus.model.errors import InputError, RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.precision import thread_safe
from zerolocus.model.result import Json, Result, plural
from zerolocus.model.run import Run
from zerolocus.model.solution import Solution, Space
from zerolocus.model.system import System
from zerolocus.solvers.components import ComponentFinder

_NOUNS = {1: "curve", 2: "surface"}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Decomposition(Result):
    """The components of a solution set, as `decompose` finds them.

    Attributes
    ----------
    components : tuple of Component
        Highest dimension first. None lies inside another.
    irreducible : bool
        Whether each component is irreducible, or else is all the components of its dimension.
    absolute : bool
        Whether they are irreducible over C, and not just over the ground field.
    solutions : tuple of Solution
        The isolated points; in characteristic p, those with coordinates in F_p.
    characteristic : int
        Of the ground field; 0 for Q.

    Examples
    --------
    >>> import zerolocus as zl
    >>> result = zl.decompose("x*(x - 1); x*y")
    >>> result.dimension, [tuple(point) for point in result.solutions]
    (1, [(1.0, 0.0)])
    """

    command: ClassVar[str] = "decompose"

    components: tuple[Component, ...]
    irreducible: bool
    solutions: tuple[Solution, ...]
    characteristic: int
    absolute: bool = False

    def __post_init__(self) -> None:
        space = Space(self.variables, self.characteristic)
        vars(self)["solutions"] = tuple(solution.within(space) for solution in self.solutions)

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
            "absolute": self.absolute,
            "components": [_component_json(component) for component in self.components],
            "solutions": [solution.to_dict() for solution in self.solutions],
        }

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        space = System.from_polynomials(data["variables"], (), (), int(data["characteristic"]))
        run = Run.start(data["seed"])
        return {
            "components": tuple(_component_from_json(c, space, run) for c in data["components"]),
            "irreducible": data["irreducible"],
            "absolute": data.get("absolute", False),
            "solutions": tuple(map(Solution.from_dict, data["solutions"])),
            "characteristic": space.characteristic,
        }


def _component_json(component: Component) -> Json:
    equations, point = component._equations, component._point
    generator = component.generator.items() if equations and point else ()
    return {
        "dimension": component.dimension,
        "degree": component.degree,
        "equations": None if equations is None else list(equations),
        "chow_form": component._chow_form,
        "chow_value": component._chow_value,
        "point": None if point is None else point.to_dict(),
        "generator": {name: [repr(z.real), repr(z.imag)] for name, z in generator} or None,
    }


def _component_from_json(data: Json, space: System, run: Run) -> Component:
    equations = None if data["equations"] is None else tuple(data["equations"])
    point = Solution.from_dict(data["point"]) if data.get("point") else None
    kind = ConjugateComponent if data.get("generator") else Component
    texts = equations, data["chow_form"], data["chow_value"]
    return kind(data["dimension"], data["degree"], space, run, None, *texts, point)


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
    absolute: bool = False,
    equations: bool = False,
    chow: bool = False,
    chow_at: Iterable[object] | None = None,
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> Decomposition:
    """The components of a solution set of any dimension, and its isolated points.

    Parameters
    ----------
    system : str, path, list or System
        Polynomial equations over Q or F_p, as `read` takes them. With complex coefficients, none
        of the next five options can be given.
    variables : str or list, optional
        The unknowns, in order.
    irreducible : bool
        Split the components over the ground field. Otherwise there is one for each dimension.
    absolute : bool
        Split a system over Q into its irreducible components over C, with a sample point on each.
        Each isolated point is one component.
    equations, chow : bool
        Compute every component's equations, or its expanded Chow form, at once, and put them in
        the JSON.
    chow_at : list, optional
        k hyperplanes, at which the Chow forms of dimension k - 1 are evaluated for the JSON.
    seed, threads, timeout : optional
        As for `solve`.

    Returns
    -------
    Decomposition
        It is `probable`, since it rests on random primes and slices. It is `proved` if no option
        is given and certified points meet a root bound, and `partial` if the time ran out after
        the dimensions and degrees were found, or the isolated points are too large to list.

    Raises
    ------
    InputError
        If the system or an option is malformed.
    RefusalError
        If the system has parameters, or the answer is past a limit.
    TimeLimitError
        If the time ran out before the dimensions and degrees were known.

    Examples
    --------
    >>> import zerolocus as zl
    >>> zl.decompose("x*(x^2 + y^2)", irreducible=True)
    <Decomposition: 2 curves of total degree 3; probable>
    >>> zl.decompose("x*(x^2 + y^2)", absolute=True)
    <Decomposition: 3 curves of total degree 3; probable>
    """
    run = Run.start(seed, threads, timeout)
    system = read(system, variables=variables)
    is_exact = irreducible or equations or chow or chow_at is not None
    is_plain = not (is_exact or absolute)
    command = "decompose" if is_plain else "decompose with these options"
    system.require(command, finite_field=True, complex_coefficients=is_plain)
    if absolute and system.characteristic:
        raise RefusalError("absolute splits over C; over F_p, irreducible splits the components")
    if absolute and (chow or chow_at is not None):
        raise RefusalError("Chow forms are those of components over Q; use irreducible for them")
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
        if equations or (is_exact and not absolute):
            finder.prepare_points()
        if absolute:
            return _over_complex_numbers(result, finder, space, equations, run).about(system)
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


def _over_complex_numbers(
    result: Decomposition, finder: ComponentFinder, space: System, equations: bool, run: Run
) -> Decomposition:
    result = _with_points(result, finder, is_plain=False)
    if result.guarantee is Guarantee.PARTIAL:
        return result
    components: list[Component] = []
    for part in finder.varieties:
        if part.dimension:
            found = [c for p in part.pieces(run) for c in absolute_components(p, space, run)]
            components += sorted(found, key=lambda component: -component.degree)
        else:
            points = (replace(point, multiplicity=None) for point in result.solutions)
            components += (ConjugateComponent(0, 1, space, run, part, _point=x) for x in points)
    untimed = replace(run, deadline=inf)
    finished = (
        _worked_out(replace(c, _run=untimed), equations, False, None, run) for c in components
    )
    return replace(result, components=tuple(finished), irreducible=True, absolute=True)


def _check_hyperplanes(hyperplanes: list[object] | None, varieties: Sequence[Variety]) -> None:
    if hyperplanes is not None and all(v.dimension + 1 != len(hyperplanes) for v in varieties):
        dimensions = ", ".join(str(v.dimension) for v in varieties) or "none"
        raise InputError(
            f"a Chow form of dimension r takes r + 1 hyperplanes; found {len(hyperplanes)}, and "
            f"the dimensions here are {dimensions}"
        )


def _components(varieties: Sequence[Variety], space: System, run: Run) -> tuple[Component, ...]:
    """Components for the varieties. They outlive the call, and so have no deadline."""
    untimed = replace(run, deadline=inf)
    return tuple(Component(v.dimension, v.degree, space, untimed, v) for v in varieties)


def _worked_out(
    component: Component, equations: bool, chow: bool, hyperplanes: list[object] | None, run: Run
) -> Component:
    if not (equations or chow or hyperplanes):
        return component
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
