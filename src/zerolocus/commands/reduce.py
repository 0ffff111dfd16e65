"""`reduce`: a sparse overdetermined system as a union of complete intersections."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from zerolocus.formats.reading import Names, Source, read
from zerolocus.lacunary import affine, complete_intersections, laurent
from zerolocus.lacunary.affine import Part
from zerolocus.lacunary.relations import PRODUCT_NORM
from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee, weakest
from zerolocus.model.precision import thread_safe
from zerolocus.model.result import Json, Result, plural
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.toric.bezout import bezout_bound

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
    """Disjoint pieces whose union is the solution set, also when `conditional` or `partial`.

    Those two speak only of each piece being a complete intersection or empty.
    """

    command: ClassVar[str] = "reduce"

    pieces: tuple[Piece, ...]
    relation_bound: int | None = None
    """Unless proved: every relation among the exponents up to this norm has been used."""

    def __len__(self) -> int:
        return len(self.pieces)

    def __iter__(self) -> Iterator[Piece]:
        return iter(self.pieces)

    def summary(self) -> str:
        if not self.pieces:
            return "no solution"
        proved = sum(piece.proved for piece in self.pieces)
        counts = (proved, "complete intersection"), (len(self) - proved, "unproved piece")
        return " and ".join(plural(count, noun) for count, noun in counts if count)

    def _json_fields(self) -> Json:
        pieces = [
            {"equations": list(equations), "nonzero": list(nonzero), "proved": proved}
            for equations, nonzero, proved in self.pieces
        ]
        return {"pieces": pieces, "relation_bound": self.relation_bound}

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        pieces = tuple(
            Piece(tuple(piece["equations"]), tuple(piece["nonzero"]), piece["proved"])
            for piece in data["pieces"]
        )
        return {"pieces": pieces, "relation_bound": data["relation_bound"]}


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
    """The solutions of a system with few terms and any degree, as sparse complete intersections.

    With `torus`, only the solutions without a zero coordinate.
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
        if dimensions is not None and dimensions <= {count - part.codimension}:
            is_sampled = True
        else:
            unsettled.append(part)
        if dimensions != set():
            pieces.append(piece)
    bound = affine.weakest_bound(unsettled)
    guarantee, reason = _guarantee(bound, run)
    if is_sampled:
        guarantee = weakest(guarantee, Guarantee.PROBABLE)
        reason = "; ".join(filter(None, [reason, _SAMPLED]))
    return Reduction(
        variables=system.variables,
        seed=run.seed,
        guarantee=guarantee,
        reason=reason,
        pieces=tuple(pieces),
        relation_bound=bound,
    ).about(system)


def _dimensions(piece: Piece, system: System, run: Run) -> set[int] | None:
    """Of a piece's components, by the exact engine, if the degree is low enough for it."""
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
    equations, nonzero = (
        (*(names[k] for k in sorted(indices)), *(laurent.text(p, names) for p in polynomials))
        for indices, polynomials in zip((part.zero, part.units), part.piece[:2], strict=True)
    )
    return Piece(equations, nonzero, part.piece.bound is None)


def _guarantee(bound: int | None, run: Run) -> tuple[Guarantee, str | None]:
    if bound is None:
        return Guarantee.PROVED, None
    if bound < PRODUCT_NORM:
        cause = (
            "the time allowed ran out" if run.seconds_left < 0 else "a limit on work was reached"
        )
        return Guarantee.PARTIAL, (
            f"{cause}: the pieces make up the solution set, but those not marked as proved may "
            "have more equations than their codimension"
        )
    return Guarantee.CONDITIONAL, (
        "the pieces make up the solution set; those not marked as proved are complete "
        f"intersections or empty if the relations among the exponents of norm up to {bound}, with "
        "the torsion cosets searched, suffice for the effective Zilber conjecture"
    )
