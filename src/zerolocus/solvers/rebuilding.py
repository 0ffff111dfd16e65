"""Certificates for what intervals cannot show: surplus equations, and multiple roots.

A real system's solutions of one multiplicity are conjugate over Q, and so have a rational
description. It is guessed from many digits of the numerical roots, and substituted exactly. The
guess may rest on anything, since the substitution alone is the proof.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from flint import acb

from zerolocus.elimination.algebra.divisor import Divisor
from zerolocus.elimination.algebra.fibre import Fibre
from zerolocus.elimination.algebra.fields import UnluckyError
from zerolocus.elimination.algebra.resolution import Resolution, resolution_of, small_forms
from zerolocus.elimination.rational.from_prime import separating_form
from zerolocus.elimination.rational.heights import resolution_bits
from zerolocus.elimination.rational.substitution import LONGEST_EXACT_WORK, work_for
from zerolocus.homotopy.krawczyk import Box
from zerolocus.model.errors import RefusalError
from zerolocus.model.program import Program
from zerolocus.model.run import Run
from zerolocus.model.solution import DOUBLE_DIGITS, Solution
from zerolocus.model.system import System
from zerolocus.solvers.exact_from_paths import NumericalRoots, upper_half
from zerolocus.solvers.exact_listing import Lister


def can_rebuild(system: System, count: int) -> bool:
    """Whether `rebuilt` is likely to take less than some tens of seconds for so many solutions."""
    if not system.is_real:
        return False
    return work_for(system.equations, count, resolution_bits(system, count)) <= LONGEST_EXACT_WORK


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
    forms = small_forms(len(system.variables), run.random("form"), None)
    try:
        resolution = NumericalRoots(square, upper, len(roots), False).resolution(system, forms, run)
        if resolution is None:
            return None
        solutions = Lister(resolution, {}, False, system, run).solutions(digits or DOUBLE_DIGITS)
    except RefusalError:
        return None
    return tuple(solutions) if all(solution.certified for solution in solutions) else None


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
