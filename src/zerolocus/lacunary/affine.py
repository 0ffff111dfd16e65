"""Affine space as a disjoint union of tori, one for each set of zero coordinates (Theorem 1.3)."""

from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from itertools import islice
from typing import NamedTuple

from zerolocus.lacunary import laurent
from zerolocus.lacunary.cell import Cell
from zerolocus.lacunary.complete_intersections import MAX_STEPS, REACH, Descent, LocallyClosedSet
from zerolocus.lacunary.field import NumberField
from zerolocus.lacunary.laurent import Laurent
from zerolocus.lacunary.relations import Relations
from zerolocus.lacunary.strata import is_onto
from zerolocus.model.budget import OutOfBudget, StepBudget
from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.run import Run

MAX_TORI = 4_096
"""How many sets of zero coordinates a system may allow."""
MAX_TERMS = 2_000
"""How many terms its equations and conditions may have in all."""

# In steps of the search for those sets, which also meets choices that lead to none.
_MOST_CHOICES = 32 * MAX_TORI


class Part(NamedTuple):
    """A piece where the variables in `zero` vanish and those in `units` do not."""

    zero: frozenset[int]
    units: frozenset[int]
    piece: LocallyClosedSet

    @property
    def codimension(self) -> int:
        return len(self.zero) + len(self.piece.equations)


def parts(
    equations: list[Laurent], nonzero: list[Laurent], count: int, field: NumberField, run: Run
) -> list[Part]:
    """A partition of the solutions in `count` unknowns. If time runs out, the rest stays
    unreduced.
    """
    terms = sum(map(len, equations + nonzero))
    if terms > MAX_TERMS:
        raise RefusalError(f"the system has {terms} terms, and the limit is {MAX_TERMS}")
    tori = None
    with suppress(OutOfBudget):
        search = _tori(equations, nonzero, count, StepBudget(_MOST_CHOICES, run))
        tori = list(islice(search, MAX_TORI + 1))
    if tori is None or len(tori) > MAX_TORI:
        raise RefusalError(
            f"the solutions may have more than {MAX_TORI} sets of zero coordinates, the limit; "
            "--torus leaves them out"
        )
    descent = Descent(field, StepBudget(MAX_STEPS, run))
    found: list[Part] = []
    closed: list[Laurent] = []
    for done, (zero, cell) in enumerate(tori):
        walls = [reduce(_at_zero, zero, wall) for wall in closed]
        cell = cell._replace(nonzero=cell.nonzero + walls)
        try:
            run.progress("tori", done, len(tori))
            pieces = descent.reduce(cell)
        except TimeLimitError:
            pieces = [LocallyClosedSet(cell.equations, cell.nonzero, 0)]
        given = [laurent.normalized(g, field) for g in nonzero]
        for piece in pieces:
            # A whole hypersurface of the largest torus goes out with its points on the boundary.
            is_whole = len(piece.equations) == 1 and all(g in given + closed for g in piece.nonzero)
            if is_whole and not zero and len(tori) > 1 and piece.bound is None:
                found.append(Part(zero, zero, piece._replace(nonzero=nonzero + closed)))
                closed += piece.equations
            else:
                found.append(Part(zero, frozenset(range(count)) - zero, piece))
    return _joined(found, count, field)


def _tori(
    equations: list[Laurent], nonzero: list[Laurent], count: int, budget: StepBudget
) -> Iterator[tuple[frozenset[int], Cell]]:
    """The sets of zero coordinates that no equation rules out by becoming a single term."""
    pending = [(0, frozenset[int](), list(filter(None, equations)), nonzero)]
    while pending:
        budget.spend(1)
        decided, zero, equations, nonzero = pending.pop()
        terms = (next(iter(equation)) for equation in equations if len(equation) == 1)
        if not all(nonzero) or any(not any(exponent[decided:]) for exponent in terms):
            continue
        if decided == count:
            yield zero, Cell(equations, nonzero, [])
            continue
        rest, conditions = ([_at_zero(p, decided) for p in group] for group in (equations, nonzero))
        pending.append((decided + 1, zero | {decided}, list(filter(None, rest)), conditions))
        pending.append((decided + 1, zero, equations, nonzero))


def _at_zero(polynomial: Laurent, variable: int) -> Laurent:
    return {exponent: c for exponent, c in polynomial.items() if not exponent[variable]}


def _joined(found: list[Part], count: int, field: NumberField) -> list[Part]:
    """The same set with fewer parts and conditions: a part takes in its own limit at x_k = 0."""
    for variable in reversed(range(count)):
        limits = {_key(part): part for part in found if variable in part.zero}
        kept = []
        for part in found:
            if variable in part.units:
                limit = _limit(part, variable, field)
                # Only proved parts merge, since the guarantee of another speaks of one torus.
                taken = (
                    limits.pop(_key(limit), None) if limit and part.piece.bound is None else None
                )
                if limit is None or taken:
                    part = part._replace(units=part.units - {variable})
            if variable not in part.zero:
                kept.append(part)
        found = kept + list(limits.values())
    return found


def _limit(part: Part, variable: int, field: NumberField) -> Part | None:
    """What the part's polynomials allow at x_k = 0; None if that is plainly nothing."""
    equations, nonzero = ([_at_zero(p, variable) for p in group] for group in part.piece[:2])
    units = part.units - {variable}

    def is_unit(polynomial: Laurent) -> bool:
        return len(polynomial) == 1 and all(k in units for k, x in enumerate(min(polynomial)) if x)

    def simplified(polynomial: Laurent) -> Laurent:
        # A factor that may vanish has to stay.
        lowest = map(min, zip(*polynomial, strict=True))
        kept = [0 if k in units else x for k, x in enumerate(lowest)]
        return laurent.mapped(
            laurent.normalized(polynomial, field), lambda e: laurent.added(e, kept)
        )

    if not all(nonzero) or any(map(is_unit, equations)):
        return None
    conditions = [simplified(g) for g in nonzero if not is_unit(g)]
    equations = list(map(simplified, equations))
    limit = Part(
        part.zero | {variable}, units, LocallyClosedSet(equations, conditions, part.piece.bound)
    )
    for equation in equations:
        used = [k for exponent in equation for k, x in enumerate(exponent) if x]
        if len(equation) == len(used) == 1:
            others = [p for p in equations if p is not equation]
            return _limit(
                limit._replace(piece=limit.piece._replace(equations=others)), used[0], field
            )
    return limit


def _key(part: Part) -> tuple[object, ...]:
    groups = (
        frozenset(tuple((e, str(p[e])) for e in sorted(p)) for p in group)
        for group in part.piece[:2]
    )
    return part.zero, part.units, part.codimension, part.piece.bound, *groups


def weakest_bound(found: list[Part]) -> int | None:
    """The least norm up to which relations were used on an unproved part; None if there is none."""
    return min((part.piece.bound for part in found if part.piece.bound is not None), default=None)


def has_points(part: Part, run: Run) -> bool:
    """Whether a part is proved not to be empty. False means only that no proof was found.

    A hypersurface has points, and so has a stratum whose monomials can take any values.
    """
    equations, nonzero, bound = part.piece
    if bound is None and len(equations) > 1:
        with suppress(RefusalError):
            return is_onto(Relations(equations + nonzero, REACH, run).lift(REACH))
    return bound is None and len(equations) <= 1
