"""`solve` for overdetermined systems of very high degree: the points of `reduce`'s pieces."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from flint import acb

from zerolocus.lacunary import affine, laurent
from zerolocus.lacunary.affine import Part
from zerolocus.lacunary.complete_intersections import MAX_STEPS
from zerolocus.lacunary.field import NumberField
from zerolocus.lacunary.laurent import Laurent
from zerolocus.lacunary.multiplicity import multiplicity, restricted
from zerolocus.lacunary.points import FiniteSet, Preimage, PreimagePoint
from zerolocus.lacunary.relations import CREDIBLE_NORM
from zerolocus.model.budget import OutOfBudget, StepBudget
from zerolocus.model.errors import RefusalError
from zerolocus.model.guarantee import Guarantee, weakest
from zerolocus.model.numbers import count_text, json_number
from zerolocus.model.precision import working_precision
from zerolocus.model.run import Run
from zerolocus.model.solution import DOUBLE_DIGITS, Solution, bits_for, in_order
from zerolocus.model.system import System
from zerolocus.solvers.solution_set import SolutionSet
from zerolocus.toric.mixed_cells import mixed_volume

METHOD = "sparse reduction"
MAX_POINTS = 10_000
"""How many points are listed."""

_SPARE_BITS = 256
_VOLUME_EFFORT = 1_000_000


def solve_sparse(system: System, digits: int | None, run: Run) -> SolutionSet | None:
    """The isolated solutions; None when the system is not one for this route.

    Raises RefusalError when there are too many to list.
    """
    if system.parameters or system.characteristic or system.algebraic:
        return None
    size = len(system.variables)
    numbers = laurent.coefficient_field(system)[0]
    try:
        equations, nonzero = laurent.polynomials_of(system, numbers)
        parts = affine.parts(equations, nonzero, size, numbers, run)
    except RefusalError:
        return None
    run.check()
    if parts and all(part.piece.bound == 0 for part in parts):
        return None
    # The points of a finite piece all lie in one torus.
    square = [
        part._replace(units=frozenset(range(size)) - part.zero)
        for part in parts
        if part.codimension == size and part.piece.bound != 0
    ]
    preimages = _preimages(square, size, numbers, run)
    if preimages is None:
        return None
    larger = [part for part in parts if part.codimension < size]
    listing = _Listing(equations, size, larger, digits or DOUBLE_DIGITS, run)
    solutions = [s for part, preimage in preimages for s in listing.solutions(part, preimage)]
    # A piece with fewer equations than variables has no isolated point, proved or not.
    bound = affine.weakest_bound([part for part in parts if part.codimension >= size])
    doubts = listing.doubts | _doubts(bound)
    guarantee = weakest(Guarantee.PROVED, *doubts.values())
    is_finite = None if larger or (bound is not None and bound < CREDIBLE_NORM) else True
    return SolutionSet(
        variables=system.variables,
        seed=run.seed,
        guarantee=guarantee,
        reason="; ".join(doubts) or None,
        solutions=in_order(solutions),
        finite=False if any(affine.has_points(part, run) for part in larger) else is_finite,
        method=METHOD,
    )


def _doubts(bound: int | None) -> dict[str, Guarantee]:
    if bound is None:
        return {}
    if bound < CREDIBLE_NORM:
        return {"a piece of `reduce` is past its limits on terms or on work": Guarantee.PARTIAL}
    return {
        f"no solution is missing if the relations among the exponents of norm up to {bound}, with "
        "the torsion cosets searched, suffice for the effective Zilber conjecture": (
            Guarantee.CONDITIONAL
        )
    }


def _in_torus(polynomial: Laurent, part: Part, size: int) -> Laurent:
    return restricted(polynomial, sorted(part.units), [0] * size)


def _preimages(
    parts: list[Part], size: int, numbers: NumberField, run: Run
) -> list[tuple[Part, Preimage]] | None:
    """The points of the pieces with as many equations as variables, if they can be had exactly."""
    budget, sets, total = StepBudget(MAX_STEPS, run), [], 0
    for part in parts:
        equations, finite = [_in_torus(p, part, size) for p in part.piece.equations], None
        with suppress(OutOfBudget, RefusalError):
            finite = FiniteSet.of(equations, numbers, budget)
        total += _root_bound(equations, run) if finite is None else finite.size
        sets.append(finite)
    if total > MAX_POINTS:
        raise RefusalError(
            f"the system has up to {count_text(total)} isolated solutions, and at most "
            f"{MAX_POINTS} are listed; `{'gcd' if size == 1 else 'reduce'}` describes them all"
        )
    known = [(part, finite) for part, finite in zip(parts, sets, strict=True) if finite]
    if len(known) == len(parts):
        with suppress(OutOfBudget):
            return [(part, p) for part, finite in known for p in finite.preimages(numbers, budget)]
    return None


def _root_bound(equations: list[Laurent], run: Run) -> int:
    """Bernstein's bound, or Bezout's where that costs too much."""
    with suppress(RefusalError):
        return mixed_volume([tuple(equation) for equation in equations], run, _VOLUME_EFFORT)
    return math.prod(max(map(sum, equation)) for equation in equations)


@dataclass(frozen=True)
class _Listing:
    """Turns exact points into solutions, and notes what it had to assume."""

    equations: list[Laurent]
    size: int
    larger: list[Part]
    """The pieces of positive dimension."""
    digits: int
    run: Run
    doubts: dict[str, Guarantee] = field(default_factory=dict)

    def solutions(self, part: Part, preimage: Preimage) -> list[Solution]:
        wanted = bits_for(self.digits)
        polynomials = self.equations + part.piece.nonzero
        longest = max((max(e).bit_length() for p in polynomials for e in p), default=0)
        bits = wanted + _SPARE_BITS + preimage.lost_bits + 2 * longest
        while True:
            with working_precision(bits):
                points = list(preimage.points())
                accuracies = (z.rel_accuracy_bits() for p in points for z in p.coordinates)
                if min(accuracies, default=bits) >= wanted + _SPARE_BITS // 2 + longest:
                    return list(self._listed(part, points))
            self.run.check()
            bits *= 2

    def _listed(self, part: Part, points: list[PreimagePoint]) -> Iterator[Solution]:
        units = sorted(part.units)
        for done, point in enumerate(points):
            self.run.progress("points", done, len(points))
            if any(
                self._vanishes(_in_torus(g, part, self.size), point) for g in part.piece.nonzero
            ):
                continue
            nearby = [other for other in self.larger if self._may_reach(other, part, point)]
            if any(self._holds(other, part, point) for other in nearby):
                continue
            local = multiplicity(self.equations, units, point, self.size, self.run)
            if local.value is None and nearby:
                reason = (
                    "a point that meets the equations of a larger piece was taken to lie on it, "
                    f"since derivatives up to order {local.order} do not isolate it"
                )
                # Where a coordinate is zero, multiplicities are as large as the exponents.
                self.doubts[reason] = Guarantee.PARTIAL if part.zero else Guarantee.CONDITIONAL
                continue
            if local.value is not None and not local.is_exact:
                self.doubts["a multiplicity rests on a numerical rank"] = Guarantee.NUMERICAL
            values = dict(zip(units, point.coordinates, strict=True))
            yield Solution.from_balls(
                [values.get(k, acb(0)) for k in range(self.size)],
                real=point.is_real,
                multiplicity=json_number(local.value),
                digits=self.digits,
            )

    def _vanishes(self, polynomial: Laurent, point: PreimagePoint) -> bool:
        value = point.value(polynomial)
        if value.contains(0) and not value.is_zero():
            reason = "a point was left out where a condition is too small to tell from zero"
            self.doubts[reason] = Guarantee.PARTIAL
        return bool(value.contains(0))

    def _values(
        self, polynomials: list[Laurent], part: Part, point: PreimagePoint
    ) -> Iterator[acb]:
        return (point.value(_in_torus(p, part, self.size)) for p in polynomials)

    def _may_reach(self, larger: Part, part: Part, point: PreimagePoint) -> bool:
        """False if the point is proved to be outside the closure of the larger piece."""
        values = self._values(larger.piece.equations, part, point)
        return larger.zero <= part.zero and all(value.contains(0) for value in values)

    def _holds(self, larger: Part, part: Part, point: PreimagePoint) -> bool:
        """True if the point is proved to be in the closure of the larger piece."""
        equations, nonzero, _ = larger.piece
        # One equation without a monomial factor has no component on which a coordinate vanishes.
        is_inner = len(equations) == 1 or larger.units <= part.units
        return not equations or (
            is_inner
            and all(value.is_zero() for value in self._values(equations, part, point))
            and not any(value.contains(0) for value in self._values(nonzero, part, point))
        )
