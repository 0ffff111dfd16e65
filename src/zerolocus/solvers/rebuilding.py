"""Certificates for what intervals cannot show: surplus equations, and multiple roots.

A real system's solutions of one multiplicity are conjugate over Q, and so have a rational
description. It is guessed from many digits of the numerical roots, and substituted exactly. The
guess may rest on anything, since the substitution alone is the proof.
"""

from collections.abc import Sequence
from functools import reduce
from operator import mul

import numpy as np
from flint import acb

from zerolocus.elimination.algebra.divisor import Divisor
from zerolocus.elimination.algebra.fibre import Fibre
from zerolocus.elimination.algebra.fields import UnluckyError
from zerolocus.elimination.algebra.resolution import Resolution, resolution_of, small_forms
from zerolocus.elimination.rational.chord import Core
from zerolocus.elimination.rational.from_prime import separating_form
from zerolocus.elimination.rational.heights import resolution_bits
from zerolocus.elimination.rational.substitution import (
    LONGEST_EXACT_WORK,
    exact_work,
    holds_exactly,
    work_for,
)
from zerolocus.homotopy.krawczyk import Box
from zerolocus.homotopy.singular.dual_space import linearisations
from zerolocus.homotopy.unrolling import step_values, with_more_inputs, with_sums_as_unknowns
from zerolocus.model.builder import Builder, select_outputs
from zerolocus.model.errors import RefusalError
from zerolocus.model.precision import working_precision
from zerolocus.model.program import Program
from zerolocus.model.rings import COMPLEX_BALLS
from zerolocus.model.run import Run
from zerolocus.model.solution import DOUBLE_DIGITS, Solution
from zerolocus.model.system import System, as_system
from zerolocus.solvers.exact_from_paths import NumericalRoots, upper_half
from zerolocus.solvers.exact_listing import Lister

# Steps become unknowns if that divides the estimated work by this, and leaves at most so many.
_STEP_GAIN, _MOST_UNKNOWNS = 2, 100
# In bits: twice what the refinement takes from a starting point.
_START_BITS = 192
# Gradients of length 1 count as independent above this distance from the span of the others.
_LEAST_PIVOT = 1e-5


def can_rebuild(system: System, count: int) -> bool:
    """Whether `rebuilt` is likely to take less than some tens of seconds for so many solutions."""
    return system.is_real and _work(_shortest(system, count), system, count) <= LONGEST_EXACT_WORK


def _work(equations: Program, system: System, count: int) -> int:
    return work_for(equations, count, resolution_bits(system, count))


def _shortest(system: System, count: int) -> Program:
    """The equations to substitute into: the system's, or those with its steps as unknowns.

    The cost of substitution grows with the square of the degree, while the values of the steps, as
    along a chain of links, are described about as briefly as the solutions are.
    """
    own, longer = system.equations, with_sums_as_unknowns(system.equations)
    is_cheaper = _STEP_GAIN * _work(longer, system, count) < _work(own, system, count)
    return longer if is_cheaper and longer.input_count <= _MOST_UNKNOWNS else own


def rebuilt(
    system: System,
    square: Program,
    roots: Sequence[tuple[Box, bool]],
    digits: int | None,
    run: Run,
) -> tuple[Solution, ...] | None:
    """As many certified solutions as there are `roots`, or None.

    Each root is a box about a simple root of `square`, with whether it is real. The answer is None
    if one of them is no solution, if a conjugate is missing, or if the work would be too long.
    """
    if not can_rebuild(system, len(roots)) or not (upper := upper_half(roots)):
        return None
    n, equations = len(system.variables), _shortest(system, len(roots))
    size, square = equations.input_count, _regular_subsystem(system.equations, upper) or square
    definitions = select_outputs(equations, range(len(system.equations), len(equations)))
    builder = Builder()
    inputs = builder.new_inputs(size)
    outputs = square.evaluate(builder, inputs[:n]) + definitions.evaluate(builder, inputs)
    core = Core(square, step_values(definitions))
    with working_precision(_START_BITS):
        centres = [([x.mid() for x in box], is_real) for box, is_real in upper]
        points = [(x + core.others.evaluate(COMPLEX_BALLS, x), is_real) for x, is_real in centres]
    numerical = NumericalRoots(builder.program(inputs, outputs), points, len(roots), False, core)
    forms = ((*form, *[0] * (size - n)) for form in small_forms(n, run.random("form"), None))
    try:
        found = numerical.resolution(
            as_system(equations, with_more_inputs(system.nonzero, size)), forms, run
        )
        if found is None or exact_work(equations, found) > LONGEST_EXACT_WORK:
            return None
        if not holds_exactly(equations, found, run):
            return None
        resolution = Resolution(found.form[:n], found.q, found.numerators[:n])
        with working_precision(_START_BITS):
            near = [sum(map(mul, resolution.form, box), acb(0)) for box, _ in roots]
        lister = Lister(resolution, {}, True, system, run, near)
        return tuple(lister.solutions(digits or DOUBLE_DIGITS))
    except RefusalError:
        return None


def _regular_subsystem(equations: Program, roots: Sequence[tuple[Box, bool]]) -> Program | None:
    """Some of the equations, which are a well-conditioned square system at all the roots; or None.

    They are shorter than a random mixture, and pivoting makes them better conditioned.
    """
    n = equations.input_count
    with np.errstate(all="ignore"):
        points = np.array([[complex(x.mid()) for x in box[:n]] for box, _ in roots])
        rows = linearisations(equations, points)[1]
        rows /= np.linalg.norm(rows, axis=2, keepdims=True)
    rows, chosen = np.nan_to_num(rows, posinf=0, neginf=0), []
    for _ in range(n):
        lengths = np.linalg.norm(rows, axis=2, keepdims=True)
        chosen.append(best := int(lengths.min(axis=0).argmax()))
        if lengths[:, best].min() < _LEAST_PIVOT:
            return None
        unit = (rows[:, best] / lengths[:, best])[:, np.newaxis]
        rows -= (rows * unit.conj()).sum(axis=2, keepdims=True) * unit
    return select_outputs(equations, chosen)


def rebuilt_multiple(
    system: System, estimates: Sequence[Solution], points: Divisor, digits: int | None, run: Run
) -> list[Solution] | None:
    """The multiple solutions with certificates, from estimates of them all; else None.

    Deflation makes them simple roots, which get their digits cheaply. The description of each
    multiplicity must have the `points` of that multiplicity as its image modulo the prime.
    """
    solutions: list[Solution] = []
    try:
        for multiplicity in sorted(set(points) - {1}):
            own = [s for s in estimates if s.multiplicity == multiplicity]
            if (resolution := _resolution(system, own, points[multiplicity], run)) is None:
                return None
            lister = Lister(resolution, {multiplicity: resolution.q.numer()}, False, system, run)
            solutions += lister.solutions(digits or DOUBLE_DIGITS)
    except (RefusalError, UnluckyError, ZeroDivisionError):
        return None
    return solutions if all(solution.certified for solution in solutions) else None


def _resolution(
    system: System, estimates: Sequence[Solution], fibre: Fibre, run: Run
) -> Resolution | None:
    """The exact description of the estimated points, if its image is the fibre."""
    from zerolocus.homotopy.singular.deflation import regular_systems

    form = separating_form(fibre, small_forms(len(system.variables), run.random("form"), None), run)
    points = np.array([[complex(float(re), float(im)) for re, im in s.point] for s in estimates])
    systems = regular_systems(system.equations, points, run.random("deflation"), run)
    pieces = []
    for program, extended in systems or ():
        # An estimate has the imaginary part 0 wherever it may be real.
        is_real = (extended[:, : points.shape[1]].imag == 0).all(axis=1).tolist()
        roots = list(zip([list(map(acb, row)) for row in extended.tolist()], is_real, strict=True))
        if not (upper := upper_half(roots)):
            return None
        piece = NumericalRoots(program, upper, len(roots), False).resolution(
            system, iter([form]), run
        )
        if piece is None:
            return None
        pieces.append(piece)
    whole = reduce(Resolution.union, pieces) if pieces else None
    return whole if whole and whole.modulo(fibre.field) == resolution_of(fibre, form) else None
