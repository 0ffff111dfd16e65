"""From the solutions with rational stand-ins to those with the true constants.

The stand-ins are a generic member of the family in which the atoms are parameters. No member of a
square family has more isolated roots than a generic one. So if Krawczyk's test, on balls of the
true constants, finds a root of its own beside each, there is no other isolated root. The cost does
not depend on the degree of the constants, and they need not be algebraic.

A relation between the constants that the stand-ins do not share can still satisfy a surplus
equation, or make a curve. `hides_solutions` looks for both.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from random import Random

from flint import acb, arb, fmpq

from zerolocus.homotopy.krawczyk import BallSystem, Box
from zerolocus.model.builder import Builder, Value
from zerolocus.model.errors import RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.numbers import ONE, ZERO
from zerolocus.model.precision import working_precision
from zerolocus.model.program import Program
from zerolocus.model.rings import COMPLEX_BALLS
from zerolocus.model.run import Run
from zerolocus.model.system import as_system
from zerolocus.real.counts import UndecidedError
from zerolocus.rewriting.cases import PolynomialCase
from zerolocus.rewriting.number_field import RealNumberField
from zerolocus.rewriting.realisation import Realisation
from zerolocus.solvers.isolated_points import boxes_meet, listed_box, solve_auxiliary
from zerolocus.solvers.routes import Options
from zerolocus.solvers.written.points import CasePoint, precisions

_FIRST_BITS = 128
# A hidden solution of multiplicity m moves by about 2^(-bits / m) with the stand-ins, and the
# search looks within 2^-32 of each root, relative to its size: enough for m up to 4.
_SEARCH_BITS, _SEARCH_REACH = 160, 32
# The search may count modulo a prime for a few seconds, in units of `Budget`, or else track this
# many paths in each of its sections.
_COUNT_EFFORT = 3e8
_SEARCH_PATHS = 1_000


class TransferredPoint(CasePoint):
    """A simple root for the true constants, found from one for the stand-ins."""

    def __init__(self, start: CasePoint, system: BallSystem, bits: int, box: Box) -> None:
        super().__init__(start.isolated, start.realisation, start.ledger)
        self._system, self._bits, self._box = system, bits, box

    def box(self, bits: int) -> Box:
        if bits > self._bits:
            sharper = self._system.sharpen(self._box, 2 * bits)
            if sharper is None:
                raise UndecidedError("a solution could not be refined")
            self._bits, self._box = bits + bits // 2, sharper[0]
        return [acb(z.real) for z in self._box] if self.real else self._box


def transferred(
    start: CasePoint, equations: Program, system: BallSystem
) -> TransferredPoint | None:
    """The root next to a point of `system`, which is `equations` made square, if one shows."""
    size, bits = start.case.size, max(_FIRST_BITS, 2 * start.realisation.bits)
    near = start.isolated.box(bits // 2 if bits > _FIRST_BITS else 0)[:size]
    found = system.certify([z.mid() for z in near], bits)
    if found is None:
        return None
    point = TransferredPoint(start, system, bits * 3 // 4, found[0])
    point.real, point.certified = found[1], len(equations) <= size
    if point.real is None and start.real:
        point.real = True
        reason = "a solution is real with random numbers in place of the irrational constants"
        point.ledger.weaken(Guarantee.PROBABLE, reason)
    if not point.certified and not all(f.contains(0) for f in point.evaluate(equations, 0)):
        return None
    for bits in precisions(point.max_bits):
        if not any(g.contains(0) for g in point.evaluate(start.case.nonzero, bits)):
            break
    return None if point.real is None else point


def made_square(equations: Program, size: int, through: Sequence[fmpq], rng: Random) -> Program:
    """`size` equations: surplus ones are mixed in, and missing ones are planes through a point."""
    builder = Builder()
    inputs = builder.new_inputs(equations.input_count)
    values = equations.evaluate(builder, inputs)
    degrees = equations.degrees([int(k < size) for k in range(len(inputs))])
    values = [values[k] for k in sorted(range(len(values)), key=lambda k: -degrees[k])]
    rows = [
        builder.combine(ZERO, [ONE, *_weights(len(values[size:]), rng)], [value, *values[size:]])
        for value in values[:size]
    ]
    while len(rows) < size:
        offsets = [builder.add([x, Value(-a)]) for x, a in zip(inputs, through, strict=False)]
        rows.append(builder.combine(ZERO, _weights(size, rng), offsets))
    return builder.program(inputs, rows)


def _weights(count: int, rng: Random) -> list[fmpq]:
    return [fmpq(rng.choice((-1, 1)) * rng.randrange(2**9, 2**11), 2**10) for _ in range(count)]


def with_planes(equations: Program, size: int, count: int, rng: Random) -> Program:
    """The equations, and so many random hyperplanes in the first `size` inputs, near the origin."""
    builder = Builder()
    inputs = builder.new_inputs(equations.input_count)
    planes = [
        builder.combine(
            fmpq(rng.randrange(-(2**30), 2**30), 2**30), _weights(size, rng), inputs[:size]
        )
        for _ in range(count)
    ]
    return builder.program(inputs, [*equations.evaluate(builder, inputs), *planes])


def is_free_of_relations(realisation: Realisation) -> bool:
    """Whether the stand-ins are for one number that is known to be transcendental.

    By Lindemann that is pi, or the exponential, logarithm or angle of a rational number.
    """
    inner = {
        a
        for atom in realisation.stand_ins
        for a in (atom.arguments[0].atoms if atom.function == "inverse" else [atom])
    }
    kinds = {(a.function.replace("sin", "cos"), *map(str, a.arguments)) for a in inner}
    return len(kinds) == 1 and all(
        a.function in ("pi", "exp", "log", "cos", "sin")
        and all(x.rational is not None for x in a.arguments)
        for a in inner
    )


def hides_solutions(case: PolynomialCase, known: Sequence[CasePoint], run: Run) -> bool | None:
    """Whether the true constants seem to have solutions besides the known; None if too costly."""
    from zerolocus.elimination.modular_points import point_counts  # It loads the exact engine.
    from zerolocus.rewriting.residues import modular_image

    if (image := modular_image(case, run.random("residues"))) is not None:
        with suppress(RefusalError):
            counts = point_counts(image, run, _COUNT_EFFORT, len(known))
            multiplicities = Counter(point.multiplicity for point in known)
            return counts.dimension > 0 or counts.multiplicities != multiplicities
    degrees = case.equations.degrees([1] * case.size + [0] * len(case.atoms))
    if math.prod(sorted(degrees)[-case.size :]) > _SEARCH_PATHS:
        return None
    return _meets_sections(case, [point.box(0) for point in known], run)


def has_true_dimension(realisation: Realisation, run: Run) -> bool:
    """False if, modulo a prime, the true constants give a set of another dimension."""
    from zerolocus.elimination.modular_points import point_counts  # It loads the exact engine.
    from zerolocus.rewriting.residues import modular_image

    if (image := modular_image(realisation.case, run.random("residues"))) is not None:
        with suppress(RefusalError):
            true, own = (point_counts(s, run, _COUNT_EFFORT) for s in (image, realisation.system))
            return true.dimension == own.dimension
    return True


def _meets_sections(case: PolynomialCase, known: Sequence[Box], run: Run) -> bool | None:
    """Whether some linear section seems to hold a new solution; None if one is not solved.

    A set of dimension d meets d random hyperplanes. Mixed down to a square system, those equations
    have an isolated root there, so the stand-ins have one next to it, with a tiny residual.
    """
    realisation = Realisation(case, RealNumberField.holding(()), _SEARCH_BITS, run)
    rng, size = run.random("hidden solutions"), case.size
    atoms = list(map(acb, realisation.constant_balls(_SEARCH_BITS)))
    for dimension in range(len(case.equations) <= size, size):
        sliced = with_planes(case.equations, size, dimension, rng)
        square = realisation.program(made_square(sliced, size, (), rng))
        system = as_system(square, realisation.program(case.nonzero))
        solved = solve_auxiliary(system, Options(), run)
        if solved.guarantee is Guarantee.PARTIAL:
            return None
        with working_precision(_SEARCH_BITS):
            reach = acb(arb(0, 1), arb(0, 1)) * arb(2) ** -_SEARCH_REACH
            for solution in solved:
                box = [z + reach * abs(z) for z in listed_box(solution)]
                residuals = sliced.evaluate(COMPLEX_BALLS, [*box, *atoms])
                is_new = not any(boxes_meet(box, other) for other in known)
                if is_new and all(f.contains(0) for f in residuals):
                    return True
    return False
