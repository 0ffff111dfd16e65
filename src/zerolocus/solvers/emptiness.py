"""The step from "no isolated solution" to "no solution"."""

from dataclasses import replace

from zerolocus.model.builder import with_reciprocal
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.run import Run
from zerolocus.model.system import System, as_system
from zerolocus.solvers.solution_set import SolutionSet


def as_whole_set(solved: SolutionSet, system: System, run: Run) -> SolutionSet:
    """The answer of `solve`, with a guarantee that also covers `finite` being true.

    A positive root bound that is met leaves no room for a curve. A bound of zero proves only that
    no solution is isolated, and `finite` may then rest on a count modulo a prime.
    """
    is_empty = solved.guarantee is Guarantee.PROVED and solved.finite and not solved.solutions
    if not is_empty or _is_proved_empty(solved, system, run):
        return solved
    reason = "that there is no complex solution at all rests on a random choice"
    return replace(solved, guarantee=Guarantee.PROBABLE, reason=reason)


def _is_proved_empty(solved: SolutionSet, system: System, run: Run) -> bool:
    from zerolocus.elimination.ideals.staircase import proves_at_most
    from zerolocus.solvers.sparse_solutions import METHOD

    if solved.method == METHOD or proves_at_most(system, 0, run):
        return True
    if not len(system.nonzero):
        return False
    return proves_at_most(as_system(with_reciprocal(system.equations, system.nonzero)), 0, run)
