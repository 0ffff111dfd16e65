"""Real solutions from `solve`, with proved signs and as many digits as are asked for later."""

from collections.abc import Collection, Sequence
from functools import partial
from itertools import combinations

from flint import acb, arb

from zerolocus.homotopy.krawczyk import Box
from zerolocus.model.builder import Builder, program_of
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.precision import working_precision
from zerolocus.model.program import Program
from zerolocus.model.run import Run
from zerolocus.model.solution import DOUBLE_DIGITS, bits_for
from zerolocus.model.system import System, as_system
from zerolocus.real.counts import UndecidedError
from zerolocus.real.engines import RealPoint
from zerolocus.real.orbits import Balls
from zerolocus.real.precision import first_answer, sign
from zerolocus.real.separation import crowded
from zerolocus.solvers.isolated_points import (
    BallSystemWithConstants,
    boxes_meet,
    listed_box,
    solve_auxiliary,
)
from zerolocus.solvers.routes import Options
from zerolocus.solvers.solution_set import SolutionSet
from zerolocus.toric.decomposition import Supports
from zerolocus.toric.mixed_cells import mixed_volume

# Each round solves again with four times the digits. Past these, a count is left unknown.
_MAX_DIGITS = 40_000
# A fibre's coefficients are rounded at the first precision, and may need or span the second.
_FIBRE_BITS = 256
_MAX_FIBRE_BITS = 2**14


def _solve(system: System, run: Run, digits: int | None = None) -> SolutionSet:
    """Every complex solution, or UndecidedError."""
    run.check()
    result = solve_auxiliary(system, Options(digits), run)
    if result.guarantee is Guarantee.PARTIAL:
        run.check()
        raise UndecidedError(f"not every complex solution was found: {result.reason}")
    if not result.finite:
        verb = "are" if result.finite is False else "may be"
        raise UndecidedError(f"there {verb} infinitely many complex solutions")
    if result.counts.real is None:
        raise UndecidedError("it is not known which solutions are real")
    return result


def _real_boxes(result: SolutionSet) -> list[list[arb]]:
    """The enclosure of each real solution."""
    return [[z.real for z in listed_box(solution)] for solution in result if solution.real]


class RealSolutions:
    """The real solutions of a system with finitely many complex ones."""

    def __init__(self, system: System, run: Run) -> None:
        self._system, self._run = system, run
        self.evidence = [_solve(system, run)]
        self.method = "exact" if self.evidence[0].method == "exact" else "homotopy"
        self._digits = DOUBLE_DIGITS
        self._boxes = _real_boxes(self.evidence[0])

    def points(self, signed: Collection[int]) -> list[RealPoint]:
        """The real solutions with their signs, which are reliable for the `signed` variables.

        No enclosure shows that a coordinate is zero, so that is proved by counting: as many
        solutions must be seen to have some coordinates nonzero as remain when that is required.
        """
        size = len(self._system.variables)
        groups = (range(size), *([k] for k in signed))
        expected = [
            (g, self._count_with_nonzero(g)) for g in groups if self._clear(g) < len(self._boxes)
        ]
        while any(self._clear(group) != count for group, count in expected) or self._overlap():
            self._boxes = self._solve_again(4 * self._digits)
        return [
            RealPoint(tuple(map(sign, box)), partial(self._logarithms, k))
            for k, box in enumerate(self._boxes)
        ]

    def _clear(self, group: Sequence[int]) -> int:
        return sum(all(sign(box[k]) for k in group) for box in self._boxes)

    def _count_with_nonzero(self, group: Sequence[int]) -> int | None:
        self.evidence.append(_solve(self._system._off_hyperplanes(group), self._run))
        return self.evidence[-1].counts.real

    def _overlap(self) -> bool:
        with working_precision(bits_for(self._digits)):
            return bool(crowded(list(enumerate(self._boxes)), len(self._system.variables)))

    def _solve_again(self, digits: int) -> list[list[arb]]:
        if digits > _MAX_DIGITS:
            raise UndecidedError(f"a sign does not show with {self._digits} digits")
        boxes = _real_boxes(_solve(self._system, self._run, digits))
        if len(boxes) != len(self._boxes):
            raise UndecidedError("the solutions changed when more digits were asked for")
        self._digits = digits
        return boxes

    def _logarithms(self, index: int, bits: int) -> list[arb]:
        if bits_for(self._digits) < bits:
            sharper = self._solve_again(max(4 * self._digits, bits // 3))
            matches = (
                [new for new in sharper if all(map(arb.overlaps, box, new))] for box in self._boxes
            )
            self._boxes = [
                found[0] if len(found) == 1 else box
                for box, found in zip(self._boxes, matches, strict=True)
            ]
        return [abs(x).log() for x in self._boxes[index]]


def _with_coefficients_as_inputs(supports: Supports) -> Program:
    """The square system on these supports, in its unknowns and then its coefficients."""
    builder = Builder()
    unknowns = builder.new_inputs(len(supports))
    given = [builder.new_inputs(len(support)) for support in supports]
    outputs = [
        builder.add(
            builder.multiply(c, builder.monomial(unknowns, e))
            for c, e in zip(row, support, strict=True)
        )
        for row, support in zip(given, supports, strict=True)
    ]
    return builder.program([*unknowns, *(c for row in given for c in row)], outputs)


def points_for_balls(supports: Supports, coefficients: Balls, run: Run) -> list[RealPoint]:
    """The real torus roots of a square system whose coefficients are balls.

    A rational system nearby is solved, and its roots are certified for the true coefficients. As
    many disjoint boxes in the torus as the mixed volume are all the roots (Bernstein).
    """

    def known(precision: int) -> tuple[int, list[arb]] | None:
        values = coefficients(precision)
        is_sharp = all(c.rel_accuracy_bits() >= _FIBRE_BITS // 2 for c in values)
        return (precision, values) if is_sharp else None

    bits, values = first_answer(known, _FIBRE_BITS, run, _MAX_FIBRE_BITS)
    if not all(abs(abs(c).log()) < _MAX_FIBRE_BITS for c in values):
        raise UndecidedError("a fibre has coefficients too far apart for the homotopy")
    given = (c.mid().fmpq() for c in values)
    size = len(supports)
    equations = [Polynomial(size, {e: next(given) for e in support}) for support in supports]
    nearby = as_system(program_of(equations, size)).in_torus()
    system = BallSystemWithConstants(_with_coefficients_as_inputs(supports), coefficients)
    roots = []
    for solution in _solve(nearby, run):
        run.check()
        with working_precision(bits):
            start = [acb(arb(re), arb(im)).mid() for re, im in solution.point]
        found = system.certify(start, bits)
        if found and found[1] is not None and not any(x.contains(0) for x in found[0]):
            roots.append(found)
    if not 0 < len(roots) == mixed_volume(supports, run) or any(
        boxes_meet(a, b) for (a, _), (b, _) in combinations(roots, 2)
    ):
        raise UndecidedError("a fibre has fewer simple roots than its mixed volume")

    def logarithms(box: Box, precision: int) -> list[arb]:
        if precision > 2 * bits:
            sharper = system.sharpen(box, precision)
            if sharper is None:
                raise UndecidedError("a root of a fibre could not be refined")
            box = sharper[0]
        return [abs(x.real).log() for x in box]

    return [
        RealPoint(tuple(sign(x.real) for x in box), partial(logarithms, box))
        for box, is_real in roots
        if is_real
    ]
