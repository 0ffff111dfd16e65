"""Independent blocks: equations in disjoint sets of unknowns, whose solutions multiply."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, product
from operator import itemgetter

from flint import arb

from zerolocus.model.builder import Builder, Value
from zerolocus.model.errors import RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.numbers import ZERO, count_text
from zerolocus.model.program import Program
from zerolocus.model.run import Run
from zerolocus.model.solution import Solution
from zerolocus.model.system import System
from zerolocus.solvers.interruption import STOPS, kept_by, stopped
from zerolocus.solvers.presolve.occurrences import members, occurrences
from zerolocus.solvers.presolve.parts import Solver, joined
from zerolocus.solvers.solution_set import SolutionSet

# Up to this Bezout number, one search is quicker than one for each block.
_FEW_PATHS = 64


def solve_by_blocks(system: System, solve: Solver, most: int, run: Run) -> SolutionSet | None:
    """The product of the blocks' solutions; None unless two blocks are nonlinear.

    RefusalError if the product has over `most` points.
    """
    degrees = system.equations.degrees()
    if math.prod(max(d, 1) for d in degrees) <= _FEW_PATHS:
        return None
    masks = [[use.anywhere for use in occurrences(p)] for p in (system.equations, system.nonzero)]
    blocks = _connected([*chain(*masks), *(1 << k for k in range(len(system.variables)))])
    nonlinear = {
        b for b in blocks for m, d in zip(masks[0], degrees, strict=True) if d > 1 and m & b
    }
    if len(nonlinear) < 2 or 0 in chain(*masks):
        return None
    places = [sorted(members(block)) for block in blocks]
    answers: list[SolutionSet] = []

    def whole(reason: str | None = None) -> SolutionSet:
        answer = _product(system, places, answers, most, run)
        return (
            answer
            if reason is None
            else replace(answer, guarantee=Guarantee.PARTIAL, reason=reason)
        )

    for block, own in zip(blocks, places, strict=True):
        equations, nonzero = (
            _restricted(program, own, [k for k, mask in enumerate(used) if mask & block])
            for program, used in zip((system.equations, system.nonzero), masks, strict=True)
        )
        try:
            answers.append(
                solve(System(tuple(system.variables[k] for k in own), equations, nonzero))
            )
        except STOPS as stop:
            answers += filter(None, [kept_by(stop)])
            return stopped(stop, whole)
        last = answers[-1]
        if last.finite and not len(last) and last.guarantee is not Guarantee.PARTIAL:
            return joined(system, [last], (), True, run)
    return whole()


def _connected(masks: Sequence[int]) -> list[int]:
    """The unions of the masks that meet, directly or through others; the smallest first."""
    blocks: list[int] = []
    for mask in filter(None, masks):
        blocks = [b for b in blocks if not b & mask] + [mask | sum(b for b in blocks if b & mask)]
    return sorted(blocks, key=lambda block: (block.bit_count(), block))


def _restricted(program: Program, unknowns: Sequence[int], outputs: Sequence[int]) -> Program:
    builder = Builder()
    inputs = dict(zip(unknowns, builder.new_inputs(len(unknowns)), strict=True))
    point = [inputs.get(k, Value(ZERO)) for k in range(program.input_count)]
    values = program.evaluate(builder, point)
    return builder.program(list(inputs.values()), [values[k] for k in outputs])


def _product(
    system: System, places: list[list[int]], answers: list[SolutionSet], most: int, run: Run
) -> SolutionSet:
    """A point of a product is isolated if each part is, and the multiplicities multiply."""
    if len(answers) < len(places):
        return joined(system, answers, (), None, run)
    if (count := math.prod(map(len, answers))) > most:
        raise RefusalError(f"this needs {count_text(count)} paths, and --max-paths is {most}")
    is_inhabited = all(len(answer) or answer.finite is False for answer in answers)
    finites = [answer.finite for answer in answers]
    finite = True if all(finites) else False if is_inhabited and False in finites else None
    order = list(chain(*places))
    arranged = itemgetter(*sorted(range(len(order)), key=order.__getitem__))
    # Radii are ranked once, since their text can pass the range of a double.
    radii = sorted({s.radius for answer in answers for s in answer}, key=lambda r: arb(r).mid())
    rank = {radius: k for k, radius in enumerate(radii)}.__getitem__
    solutions = []
    for parts in product(*(answer.solutions for answer in answers)):
        realities = [s.real for s in parts]
        multiplicity = math.prod(s.multiplicity or 0 for s in parts)
        solutions.append(
            Solution(
                arranged([pair for s in parts for pair in s.point]),
                max((s.radius for s in parts), key=rank),
                False if False in realities else None if None in realities else True,
                multiplicity or None,
                all(s.certified for s in parts),
            )
        )
    return joined(system, answers, solutions, finite, run)
