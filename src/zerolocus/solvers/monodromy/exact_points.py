"""Exact arithmetic for what intervals cannot show: that surplus equations vanish at a root."""

from dataclasses import replace

import numpy as np

from zerolocus.homotopy.search import PathSearch
from zerolocus.homotopy.tracking import Flags
from zerolocus.model.errors import RefusalError
from zerolocus.model.solution import DOUBLE_DIGITS, Solution, in_order
from zerolocus.model.system import System
from zerolocus.solvers.modular_count import ModularCount
from zerolocus.solvers.solution_set import SolutionSet

# The exact description of D points has about D^2 times the bits of the data. Up to these numbers
# it takes about a second by lifting, and some tens of seconds from numerical roots.
_MOST_LIFTED, MOST_REBUILT = 40, 200


def lifted_from_prime(modular_count: ModularCount, digits: int | None) -> SolutionSet | None:
    """All solutions, lifted from those that were counted modulo a prime; None if they are many."""
    # The exact engine is slow to load, and most families do not need it.
    from zerolocus.elimination.rational.from_prime import ModularPoints
    from zerolocus.solvers.exact import P_ADIC
    from zerolocus.solvers.exact_listing import solve_exactly

    counts = modular_count.counts
    if counts is None or not 0 < counts.isolated <= _MOST_LIFTED:
        return None
    known = ModularPoints(counts.dimension, modular_count.points)
    try:
        answer = solve_exactly(modular_count.system, digits, modular_count.run, P_ADIC, known)
    except RefusalError:
        return None
    return replace(answer, solutions=in_order(answer.solutions))


def rebuilt_from_roots(
    system: System, search: PathSearch, chosen: Flags, digits: int | None
) -> tuple[Solution, ...] | None:
    """The chosen roots as solutions of a real system, certified by exact substitution; else None.

    If they are all its solutions, they are conjugate over Q, and have a rational description.
    """
    from zerolocus.elimination.algebra.resolution import small_forms
    from zerolocus.solvers.exact_from_paths import NumericalRoots
    from zerolocus.solvers.exact_listing import Lister

    wanted = np.flatnonzero(chosen).tolist()
    if not system.is_real or len(wanted) > MOST_REBUILT:
        return None
    boxes = [(search.roots.box(k), bool(search.roots.real[k])) for k in wanted]
    upper = [
        (box, is_real)
        for box, is_real in boxes
        if is_real or next((x.imag > 0 for x in box if not x.imag.contains(0)), False)
    ]
    if sum(2 - is_real for _, is_real in upper) != len(wanted):
        return None
    forms = small_forms(len(system.variables), search.run.random("form"), None)
    roots = NumericalRoots(search.system.program, upper, len(wanted), False)
    try:
        if (resolution := roots.resolution(system, forms, search.run)) is None:
            return None
        solutions = Lister(resolution, {}, False, system, search.run).solutions(
            digits or DOUBLE_DIGITS
        )
    except RefusalError:
        return None
    return tuple(solutions) if all(solution.certified for solution in solutions) else None
