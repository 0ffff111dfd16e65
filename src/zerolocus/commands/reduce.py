"""`reduce`: a sparse overdetermined system as a union of complete intersections.

This is Theorem 1.3 of Amoroso, Leroux and Sombra, "Overdetermined systems of sparse polynomial
equations". `lacunary/affine.py` has the method.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from zerolocus.formats.reading import Names, Source, read
from zerolocus.lacunary import affine, complete_intersections, laurent
from zerolocus.lacunary.affine import Part
from zerolocus.lacunary.relations import CREDIBLE_NORM
from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee, weakest
from zerolocus.model.precision import thread_safe
from zerolocus.model.result import Json, Result, plural
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.toric.bezout import bezout_bound

# A piece goes to the exact engine up to this Bezout number, for five seconds' worth of `Budget`.
_SMALL_BEZOUT = 5_000
_EFFORT = 5e8
_SAMPLED = "the dimension of a piece of low degree, or its being empty, was found modulo a prime"


class Piece(NamedTuple):
    """The points at which every equation vanishes and nothing in `nonzero` does."""

    equations: tuple[str, ...]
    nonzero: tuple[str, ...]
    proved: bool
    """Whether the piece is proved to be empty or to have one equation for each codimension."""


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Reduction(Result):
    """The answer of `reduce`: disjoint pieces whose union is the solution set.

    The union is exact even if the answer is `conditional` or `partial`. Those two speak only of
    each piece being a complete intersection or empty.

    Attributes
    ----------
    empty : bool or None
        Whether there is no solution, under the answer's guarantee; None if that is undecided.
    pieces : tuple
        Each has its `equations`, its `nonzero` conditions, and whether its dimension is `proved`.
    significant : tuple
        The pieces without those that have more equations than unknowns, and so should be empty.
    relation_bound : int or None
        The norm up to which relations among the exponents were used on the unproved pieces.

    Examples
    --------
    >>> import zerolocus as zl
    >>> result = zl.reduce(["x^1000000*y = 2", "x^2000000*y^2 = 4"])
    >>> result.empty, result.pieces[0].equations
    (False, ('x^1000000*y - 2',))
    """

    command: ClassVar[str] = "reduce"

    pieces: tuple[Piece, ...]
    relation_bound: int | None = None
    """Unless proved: every relation among the exponents up to this norm has been used."""
    empty: bool | None = None
    """Whether there is no solution, under the answer's guarantee; None if that is undecided."""

    def __len__(self) -> int:
        return len(self.pieces)

    def __iter__(self) -> Iterator[Piece]:
        return iter(self.pieces)

    @property
    def significant(self) -> tuple[Piece, ...]:
        """The pieces that may have points: all but those that the guarantee takes to be empty."""
        if self.guarantee is Guarantee.PARTIAL:
            return self.pieces
        return tuple(p for p in self.pieces if len(p.equations) <= len(self.variables))

    def summary(self) -> str:
        if not (pieces := self.significant):
            return "no solution"
        proved = sum(piece.proved for piece in pieces)
        counts = (proved, "complete intersection"), (len(pieces) - proved, "unproved piece")
        return " and ".join(plural(count, noun) for count, noun in counts if count)

    def _json_fields(self) -> Json:
        pieces = [
            {"equations": list(equations), "nonzero": list(nonzero), "proved": proved}
            for equations, nonzero, proved in self.pieces
        ]
        return {"empty": self.empty, "pieces": pieces, "relation_bound": self.relation_bound}

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        pieces = tuple(
            Piece(tuple(piece["equations"]), tuple(piece["nonzero"]), piece["proved"])
            for piece in data["pieces"]
        )
        return {
            "pieces": pieces,
            "relation_bound": data["relation_bound"],
            "empty": data.get("empty"),
        }


@thread_safe
def reduce(
    system: Source,
    variables: Names = None,
    *,
    torus: bool = False,
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> Reduction:
    """Write the solutions of a system with few terms and any degree as complete intersections.

    Parameters
    ----------
    system : str, Path, System or equations
        Anything that `read` takes.
    variables : str or sequence, optional
        The unknowns and their order, as names or symbols.
    torus : bool
        Keep only the solutions without a zero coordinate.
    seed : int
        Fixes the random choices. The same input and seed give the same answer.
    threads : int, optional
        How many threads to use; by default, one for each core.
    timeout : float, optional
        The seconds allowed.

    Returns
    -------
    Reduction
        Whether any solution is left, and the pieces. It is `proved` if every piece is shown to be
        a complete intersection or empty, and `conditional` if that rests on the effective Zilber
        conjecture.

    Raises
    ------
    InputError
        If the input is malformed or ambiguous.
    RefusalError
        If the system has parameters, a positive characteristic, or too many terms.

    Examples
    --------
    >>> import zerolocus as zl
    >>> d = 10**30
    >>> zl.reduce([f"x^{d} + 2*y + 4", f"y^{d} + x + 3", f"x^7*y^{d} + x^{d} + 5"], torus=True)
    <Reduction: no solution; proved>
    """
    run = Run.start(seed, threads, timeout)
    system = read(system, variables=variables)
    system.require("reduce", algebraic=True, complex_coefficients=True)
    if torus:
        system = system.in_torus()
    field, generator = laurent.coefficient_field(system)
    count = len(system.variables)
    equations, nonzero = laurent.polynomials_of(system, field)
    parts = affine.parts(equations, nonzero, count, field, run)
    has_points = any(affine.has_points(part, run) for part in parts if run.seconds_left > 0)
    if len(parts) > 1 and all(
        part.piece.bound is None and part.codimension >= len(equations) for part in parts
    ):
        # The system was a complete intersection all along.
        parts = [
            Part(
                frozenset(),
                frozenset(),
                complete_intersections.LocallyClosedSet(equations, nonzero),
            )
        ]
    parts.sort(key=lambda part: (part.piece.bound is not None, part.codimension, len(part.zero)))
    pieces, unsettled, is_sampled = [], [], False
    for part in parts:
        piece = _written(part, (*system.variables, generator))
        dimensions = None if piece.proved else _dimensions(piece, system, run)
        is_sampled |= dimensions is not None
        if dimensions is None or not dimensions <= {count - part.codimension}:
            # A piece that was seen to be too large refutes what the conjecture would say of it.
            refuted = part._replace(piece=part.piece._replace(bound=0))
            unsettled.append(refuted if dimensions else part)
        if dimensions != set():
            pieces.append(piece)
        has_points |= bool(dimensions)
    bound = affine.weakest_bound(unsettled)
    guarantee, reason = _guarantee(bound, run)
    if is_sampled:
        guarantee = weakest(guarantee, Guarantee.PROBABLE)
        reason = "; ".join(filter(None, [reason, _SAMPLED]))
    is_credible = guarantee is not Guarantee.PARTIAL
    is_empty = is_credible and all(len(piece.equations) > count for piece in pieces)
    return Reduction(
        variables=system.variables,
        seed=run.seed,
        guarantee=guarantee,
        reason=reason,
        pieces=tuple(pieces),
        relation_bound=bound,
        empty=False if has_points else (is_empty or not pieces or None),
    ).about(system)


def _dimensions(piece: Piece, system: System, run: Run) -> set[int] | None:
    """The dimensions of a piece's components modulo a prime; None if its degree is too high."""
    if system.algebraic or not system.is_real:
        return None
    small = read(piece.equations, variables=system.variables, nonzero=piece.nonzero)
    if bezout_bound(small.equations.degrees(), len(system.variables)) > _SMALL_BEZOUT:
        return None
    from zerolocus.elimination.kronecker.equidimensional import equidimensional

    with suppress(RefusalError, TimeLimitError):
        return {part.dimension for part in equidimensional(small, run, effort=_EFFORT).components}
    return None


def _written(part: Part, names: Sequence[str]) -> Piece:
    """A part as text in the input syntax."""
    equations, nonzero = (
        (*(names[k] for k in sorted(indices)), *(laurent.text(p, names) for p in polynomials))
        for indices, polynomials in zip((part.zero, part.units), part.piece[:2], strict=True)
    )
    return Piece(equations, nonzero, part.piece.bound is None)


def _guarantee(bound: int | None, run: Run) -> tuple[Guarantee, str | None]:
    """The guarantee and its reason, when relations up to this norm were used on every piece."""
    if bound is None:
        return Guarantee.PROVED, None
    if bound < CREDIBLE_NORM:
        cause = "the terms are too many for this degree" if bound else "a limit on work was reached"
        cause = "the time allowed ran out" if run.seconds_left < 0 else cause
        return Guarantee.PARTIAL, (
            f"{cause}: the pieces make up the solution set, but those not marked as proved may "
            "have more equations than their codimension"
        )
    return Guarantee.CONDITIONAL, (
        "the pieces make up the solution set; those not marked as proved are complete "
        f"intersections or empty if the relations among the exponents of norm up to {bound}, with "
        "the torsion cosets searched, suffice for the effective Zilber conjecture"
    )
