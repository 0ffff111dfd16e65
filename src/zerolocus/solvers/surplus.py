"""Certificates for what intervals cannot show: that surplus equations vanish at a root.

All the solutions of a real system are conjugate over Q, and so have a rational description. It is
guessed from many digits of the numerical roots, and substituted exactly. The guess rests on
nothing, since the substitution alone is the proof.
"""

from collections.abc import Sequence

from zerolocus.elimination.algebra.resolution import small_forms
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
