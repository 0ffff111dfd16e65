"""The isolated solutions of a polynomial system, as points that can be refined and tested exactly.

Balls show that a polynomial is not zero at a solution. That it is zero is shown by solving the
system together with that polynomial in exact arithmetic, which leaves only the few solutions on it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from flint import acb, acb_mat, arb, ctx

from zerolocus.homotopy.krawczyk import BallSystem, Box
from zerolocus.model.builder import Builder
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.numbers import height
from zerolocus.model.precision import cached_property, working_precision
from zerolocus.model.program import Program
from zerolocus.model.rings import COMPLEX_BALLS
from zerolocus.model.run import Run
from zerolocus.model.solution import DOUBLE_DIGITS, Solution, bits_for
from zerolocus.model.system import System, as_system
from zerolocus.real.counts import UndecidedError
from zerolocus.real.separation import crowded
from zerolocus.solvers.routes import Options, solve_system
from zerolocus.solvers.solution_set import SolutionSet

LISTED_BITS = 48
"""Up to this accuracy, a point's box is the one that it was listed with."""
# Boxes of one radius are not disjoint if the coordinates' sizes are more digits apart than this.
_MAX_SEPARATING_DIGITS = 5_000
# Exact points are matched with listed ones in at least this many digits.
_MATCHING_DIGITS = 80


@dataclass
class Ledger:
    """The weakest evidence that an answer rests on so far, and the work that went into it."""

    guarantee: Guarantee = Guarantee.PROVED
    reason: str | None = None
    paths: int = 0
    methods: list[str] = field(default_factory=list)

    def weaken(self, guarantee: Guarantee, reason: str | None) -> None:
        """Take this guarantee and its reason, if it is weaker than the present one."""
        if guarantee < self.guarantee:
            self.guarantee, self.reason = guarantee, reason

    def include(self, other: Ledger) -> None:
        """Add the evidence and the work of a part of the answer."""
        self.weaken(other.guarantee, other.reason)
        self.paths += other.paths
        self.methods += other.methods


class BallSystemWithConstants(BallSystem):
    """A square system whose last inputs are real constants, which `constants(bits)` encloses."""

    def __init__(self, program: Program, constants: Callable[[int], Sequence[arb]]) -> None:
        super().__init__(program, len(program))
        self._constants = constants

    def linearise(self, point: Box) -> tuple[acb_mat, acb_mat]:
        return super().linearise([*point, *map(acb, self._constants(ctx.prec))])


def solve_auxiliary(system: System, options: Options, run: Run) -> SolutionSet:
    """`solve_system` for a system that is not the user's: Ctrl-C must keep none of its points."""
    try:
        return solve_system(system, options, run)
    except KeyboardInterrupt as stop:
        vars(stop).pop("partial", None)
        raise


def listed_box(solution: Solution) -> Box:
    """The enclosure that a solution's text describes."""
    with working_precision(bits_for(max(len(part) for pair in solution.point for part in pair))):
        error = arb(0, 1) * arb(solution.radius)
        return [
            acb(arb(re) + error, 0 if solution.real else arb(im) + error)
            for re, im in solution.point
        ]


def boxes_meet(first: Sequence[acb], second: Sequence[acb]) -> bool:
    """Whether two boxes overlap in the coordinates that both have."""
    return all(map(acb.overlaps, first, second))


def crowded_boxes(boxes: Sequence[Box]) -> set[int]:
    """The places of the boxes that are not plainly apart from all others."""
    flat = [[part for z in box for part in (z.real, z.imag)] for box in boxes]
    with working_precision(64 + max((x.bits() for box in flat for x in box), default=0)):
        suspects = crowded(list(enumerate(flat)), len(flat[0]) if flat else 0)
    return {k for k in suspects if any(boxes_meet(boxes[k], boxes[j]) for j in suspects if j != k)}


class IsolatedPoints:
    """Solves a system over Q(I). `points` are its isolated solutions, or only the `real` ones.

    A caller that has the engine's answer already passes it as `solved`.
    """

    def __init__(
        self,
        system: System,
        options: Options,
        run: Run,
        *,
        real: bool,
        solved: SolutionSet | None = None,
    ) -> None:
        self.system, self._options, self._run, self._real = system, options, run, real
        self._digits = options.digits or DOUBLE_DIGITS
        self.solved = solve_auxiliary(system, options, run) if solved is None else solved
        """The engine's answer, with the guarantee of the list."""
        self._solutions = self._wanted(self.solved)
        self._boxes = list(map(listed_box, self._solutions))
        while self._is_complete and self._digits < _MAX_SEPARATING_DIGITS and self._are_crowded:
            self._solutions = self._wanted(self._solved_to(4 * self._digits))
            self._boxes = list(map(listed_box, self._solutions))
            del self._are_crowded
        self._bits = [LISTED_BITS] * len(self._boxes)
        self._on: dict[int, tuple[Program, SolutionSet]] = {}
        self.points = [IsolatedPoint(self, k, s) for k, s in enumerate(self._solutions)]

    @property
    def _is_complete(self) -> bool:
        return self.solved.guarantee is not Guarantee.PARTIAL

    @cached_property
    def _are_crowded(self) -> set[int]:
        return crowded_boxes(self._boxes)

    @cached_property
    def _balls(self) -> BallSystem:
        return BallSystem(self.system.equations)

    @cached_property
    def matching_digits(self) -> int:
        """A solution of the system that agrees with a listed one in so many digits is that one.

        In a finite set, disjoint boxes show it. A curve is not listed, so there the digits grow
        with the height of the solutions, by the arithmetic Bezout theorem.
        """
        if self.solved.finite:
            return _MATCHING_DIGITS
        equations = self.system.equations
        bits = sum(map(height, equations.coefficients)) * math.prod(equations.degrees())
        return min(_MATCHING_DIGITS + bits // 3, _MAX_SEPARATING_DIGITS)

    def _wanted(self, solved: SolutionSet) -> list[Solution]:
        return [s for s in solved if s.real is not False or not self._real]

    def _solved_to(self, digits: int) -> SolutionSet:
        self._digits = digits
        solved = solve_auxiliary(self.system, replace(self._options, digits=digits), self._run)
        self._run.check()
        if len(self._wanted(solved)) != len(self._solutions):
            raise UndecidedError("the solutions changed when more digits were asked for")
        return solved

    def box(self, index: int, bits: int) -> Box:
        """An enclosure of a point with about this accuracy, relative to its largest coordinate."""
        if self._bits[index] < bits and not self._by_newton(index, bits):
            self._by_solving_again(bits)
        return self._boxes[index]

    def _by_newton(self, index: int, bits: int) -> bool:
        """Refine a simple root by Krawczyk's test, if that plainly finds the same root again."""
        solution, old, system = self._solutions[index], self._boxes[index], self.system
        is_simple = solution.certified and solution.multiplicity == 1
        if not is_simple or len(system.equations) != len(old) or index in self._are_crowded:
            return False
        found = self._balls.certify([x.mid() for x in old], bits + 32)
        if found is None or not boxes_meet(found[0], old) or found[1] not in (None, solution.real):
            return False
        box = [acb(x.real) for x in found[0]] if solution.real else found[0]
        with working_precision(bits + 32):
            if any(g.contains(0) for g in system.nonzero.evaluate(COMPLEX_BALLS, box)):
                return False
        self._boxes[index], self._bits[index] = box, bits
        return True

    def _by_solving_again(self, bits: int) -> None:
        sharper = list(map(listed_box, self._wanted(self._solved_to(bits * 10 // 33 + 2))))
        for index, old in enumerate(self._boxes):
            if self._bits[index] < bits:
                matches = [box for box in sharper if boxes_meet(box, old)]
                if len(matches) != 1:
                    raise UndecidedError("two solutions could not be told apart")
                self._boxes[index], self._bits[index] = matches[0], bits

    def vanishes(self, index: int, polynomial: Program, ledger: Ledger) -> bool:
        """Whether a polynomial in the first unknowns is exactly zero at a point.

        True is proved. False rests on a count modulo a prime, and more bits will confirm it.
        """
        if id(polynomial) not in self._on:
            equations = stacked([self.system.equations, polynomial])
            solved = self._exactly(equations, self.system.nonzero, self.matching_digits)
            self._on[id(polynomial)] = polynomial, solved
        return self._is_among(index, self._on[id(polynomial)][1], slice(None), ledger)

    def _exactly(self, equations: Program, nonzero: Program | None, digits: int) -> SolutionSet:
        options = Options(digits=digits, method="exact")
        solved = solve_auxiliary(as_system(equations, nonzero), options, self._run)
        self._run.check()
        return solved

    def _is_among(self, index: int, solved: SolutionSet, part: slice, ledger: Ledger) -> bool:
        """Whether the point is that part of a solution. All of those parts solve this system."""
        if index in self._are_crowded:
            raise UndecidedError("two solutions could not be told apart")
        for solution in solved:
            box = listed_box(solution)[part]
            if not boxes_meet(box, self._boxes[index]):
                continue
            if boxes_meet(box, self.box(index, bits_for(self.matching_digits))):
                if sum(boxes_meet(box, other) for other in self._boxes) > 1:
                    raise UndecidedError("two solutions could not be told apart")
                if not solution.certified:
                    ledger.weaken(Guarantee.PROBABLE, "a zero was checked modulo a random prime")
                if solution.real or not self._solutions[index].real:
                    return True
        return False

    def agree(self, index: int, other: IsolatedPoint, size: int, ledger: Ledger) -> bool:
        """Whether a point has exactly the first `size` coordinates of one from another system."""
        if not boxes_meet(self._boxes[index][:size], other.box()):
            return False
        digits = max(self.matching_digits, other.family.matching_digits)
        bits = bits_for(digits)
        if not boxes_meet(self.box(index, bits)[:size], other.box(bits)):
            return False
        builder, count = Builder(), len(self.system.variables)
        own = builder.new_inputs(count)
        theirs = [*own[:size], *builder.new_inputs(len(other.box()) - size)]
        outputs = self.system.equations.evaluate(builder, own)
        outputs += other.family.system.equations.evaluate(builder, theirs)
        both = self._exactly(builder.program([*own, *theirs[size:]], outputs), None, digits)
        shared = [s for s in both if boxes_meet(listed_box(s)[count:], other.box(bits)[size:])]
        return self._is_among(index, replace(both, solutions=tuple(shared)), slice(count), ledger)


@dataclass(frozen=True, eq=False)
class IsolatedPoint:
    """One of the `IsolatedPoints`."""

    family: IsolatedPoints
    index: int
    solution: Solution
    """As the engine listed it."""

    def box(self, bits: int = LISTED_BITS) -> Box:
        return self.family.box(self.index, bits)

    def vanishes(self, polynomial: Program, ledger: Ledger) -> bool:
        return self.family.vanishes(self.index, polynomial, ledger)

    def agrees_with(self, other: IsolatedPoint, size: int, ledger: Ledger) -> bool:
        return self is other or self.family.agree(self.index, other, size, ledger)


def stacked(programs: Sequence[Program]) -> Program:
    """All outputs of the programs, each of which reads the first inputs of the widest."""
    builder = Builder()
    inputs = builder.new_inputs(max(program.input_count for program in programs))
    outputs = [v for p in programs for v in p.evaluate(builder, inputs[: p.input_count])]
    return builder.program(inputs, outputs)
