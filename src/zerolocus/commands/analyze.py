"""`analyze`: structure and root bounds, without solving."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from flint import fmpz

from zerolocus.formats.reading import Names, Source, read
from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.numbers import ONE, count_text, integer_text, json_number
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.precision import thread_safe
from zerolocus.model.result import Json, Result, plural
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.real.alignment import is_circuit
from zerolocus.toric.bezout import best_partition, bezout_bound
from zerolocus.toric.mixed_cells import MAX_CELL_VARIABLES, mixed_volume
from zerolocus.toric.outline import Outline, outline
from zerolocus.toric.polytopes import Support, with_origin

_BOUNDS = ("bezout", "multihomogeneous_bezout", "mixed_volume", "affine_mixed_volume")
# In steps of `best_partition`: about a tenth of a second.
_PARTITION_EFFORT = 300_000


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Analysis(Result):
    """The answer of `analyze`: bounds on the isolated solutions, counted with multiplicity.

    A bound that is None was not computed, and `reason` says why.

    Attributes
    ----------
    equation_count : int
        The number of equations, without those that expand to zero.
    bezout : int
        The product of the largest total degrees.
    multihomogeneous_bezout : int or None
        The Bezout number of the groups of variables in `partition`.
    partition : tuple of tuple of str, or None
        The groups of variables that give `multihomogeneous_bezout`.
    mixed_volume : int or None
        Bounds the solutions without a zero coordinate.
    affine_mixed_volume : int or None
        The mixed volume with a constant term added to each equation. It bounds all solutions.
    decomposition : dict or None
        The tree of lacunary and triangular structure, as in the JSON answer.
    circuit : bool or None
        Whether the monomials are so few that `count_real` works at any degree.

    Examples
    --------
    >>> import zerolocus as zl
    >>> zl.analyze("x^6 + x^3 - 1").decomposition["kind"]
    'lacunary'
    """

    command: ClassVar[str] = "analyze"

    equation_count: int
    bezout: int
    multihomogeneous_bezout: int | None = None
    partition: tuple[tuple[str, ...], ...] | None = None
    mixed_volume: int | None = None
    affine_mixed_volume: int | None = None
    decomposition: Json | None = None
    circuit: bool | None = None

    def summary(self) -> str:
        affine = (self.bezout, self.multihomogeneous_bezout, self.affine_mixed_volume)
        bound = min(number for number in affine if number is not None)
        text = f"{plural(self.equation_count, 'equation')} in "
        text += f"{plural(len(self.variables), 'variable')}, "
        if bound == 0 or self.equation_count < len(self.variables):
            return text + "no isolated solution"
        return text + f"at most {count_text(bound)} isolated solution{'s' if bound > 1 else ''}"

    def _json_fields(self) -> Json:
        return {
            "equation_count": self.equation_count,
            **{key: _json_count(getattr(self, key)) for key in _BOUNDS},
            "partition": self.partition and list(map(list, self.partition)),
            "decomposition": self.decomposition,
            "circuit": self.circuit,
        }

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        return {
            **{key: data[key] for key in ("equation_count", "decomposition", "circuit")},
            **{key: data[key] and int(fmpz(data[key])) for key in _BOUNDS},
            "partition": data["partition"] and tuple(map(tuple, data["partition"])),
        }


@thread_safe
def analyze(
    system: Source,
    variables: Names = None,
    *,
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> Analysis:
    """Bound the number of isolated solutions and find the system's structure, without solving it.

    Only the exponents matter, so the bounds hold for every value of any parameters.

    Parameters
    ----------
    system : str, Path, System or equations
        Anything that `read` takes.
    variables : str or sequence, optional
        The unknowns and their order, as names or symbols.
    seed : int
        Fixes the random choices. The same input and seed give the same answer.
    threads : int, optional
        How many threads to use; by default, one for each core.
    timeout : float, optional
        The seconds allowed.

    Returns
    -------
    Analysis
        The Bezout numbers, the mixed volumes, and the tree of lacunary and triangular structure.
        They are `proved`. A system that is too large to expand, or that runs out of time, gets a
        `partial` answer with the bounds found so far.

    Raises
    ------
    InputError
        If the input is malformed or ambiguous.

    Examples
    --------
    >>> import zerolocus as zl
    >>> bounds = zl.analyze(["x*y + x = 1", "x*y + y = 2"])
    >>> bounds.bezout, bounds.mixed_volume
    (4, 2)
    """
    run = Run.start(seed, threads, timeout)
    system = read(system, variables=variables)
    n = len(system.variables)
    degrees = system.equations.degrees([1] * n + [0] * (len(system.symbols) - n))
    found: dict[str, Any] = {"equation_count": len(degrees), "bezout": bezout_bound(degrees, n)}
    guarantee, reason = Guarantee.PROVED, None
    try:
        supports = _supports(system.polynomials, n)
        found["equation_count"] = len(supports)
        found["bezout"] = bezout_bound([max(map(sum, s)) for s in supports.values()], n)
        if len(supports) == n > 0:
            for fields in _square_fields(system, supports, run):
                found |= fields
        else:
            found["circuit"] = False
            reason = "the other bounds need as many nonzero equations as variables"
    except (RefusalError, TimeLimitError) as error:
        guarantee, reason = Guarantee.PARTIAL, f"some bounds are missing: {error}"
    return Analysis(
        variables=system.variables,
        seed=run.seed,
        guarantee=guarantee,
        reason=reason,
        **found,
    ).about(system)


def _supports(polynomials: Sequence[Polynomial], n: int) -> dict[int, Support]:
    """The exponents of the variables in each equation that is not zero, by its index."""
    return {
        i: list(dict.fromkeys(exponent[:n] for exponent in polynomial.terms))
        for i, polynomial in enumerate(polynomials)
        if polynomial.terms
    }


def _square_fields(
    system: System, numbered: dict[int, Support], run: Run
) -> Iterator[dict[str, Any]]:
    """The quick findings first, so that they survive a time limit."""
    supports, names = list(numbered.values()), system.variables
    if len(names) > MAX_CELL_VARIABLES:
        raise RefusalError(f"they are limited to {MAX_CELL_VARIABLES} variables")
    written = _supports(system.laurent_polynomials, len(names)).values()
    shapes = [Polynomial(len(names), dict.fromkeys(support, ONE)) for support in written]
    yield {"circuit": is_circuit(shapes, run)}
    partition = best_partition(supports, _PARTITION_EFFORT, run)
    yield {
        "multihomogeneous_bezout": partition.number,
        "partition": tuple(tuple(names[j] for j in group) for group in partition.groups),
    }
    tree = outline(supports, run)
    yield {
        "mixed_volume": tree.mixed_volume,
        "decomposition": _json_tree(tree, list(numbered), names),
    }
    affine = with_origin(supports)
    unchanged = affine == supports
    yield {"affine_mixed_volume": tree.mixed_volume if unchanged else mixed_volume(affine, run)}


def _json_tree(node: Outline, indices: list[int], names: tuple[str, ...]) -> Json:
    monomials = (Polynomial(len(names), {tuple(row): ONE}) for row in node.coordinates)
    tree: Json = {
        "kind": node.kind,
        "equations": [indices[i] for i in node.equations],
        "coordinates": [monomial.text(names) for monomial in monomials],
        "mixed_volume": _json_count(node.mixed_volume),
    }
    if node.kind == "lacunary":
        tree["index"] = _json_count(node.mixed_volume // node.children[0].mixed_volume)
        tree["invariants"] = list(map(_json_count, node.invariants))
    return tree | {"children": [_json_tree(child, indices, names) for child in node.children]}


def _json_count(count: int | None) -> int | str | None:
    return integer_text(count) if count and json_number(count) is None else count
