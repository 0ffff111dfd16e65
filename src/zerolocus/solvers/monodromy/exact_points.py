"""The few solutions that paths do not settle, lifted from those modulo a prime."""

from dataclasses import replace

from zerolocus.model.errors import RefusalError
from zerolocus.model.solution import in_order
from zerolocus.solvers.modular_count import ModularCount
from zerolocus.solvers.solution_set import SolutionSet

# The exact description of D points has about D^2 times the bits of the data. Up to this number
# it takes about a second by lifting.
MOST_LIFTED = 40


def lifted_from_prime(modular_count: ModularCount, digits: int | None) -> SolutionSet | None:
    """All solutions, lifted from those that were counted modulo a prime; None if they are many."""
    # The exact engine is slow to load, and most families do not need it.
    from zerolocus.elimination.rational.from_prime import ModularPoints
    from zerolocus.solvers.exact import P_ADIC
    from zerolocus.solvers.exact_listing import solve_exactly

    counts = modular_count.counts
    if counts is None or not 0 < counts.isolated <= MOST_LIFTED:
        return None
    known = ModularPoints(counts.dimension, modular_count.points)
    try:
        answer = solve_exactly(modular_count.system, digits, modular_count.run, P_ADIC, known)
    except RefusalError:
        return None
    return replace(answer, solutions=in_order(answer.solutions))
