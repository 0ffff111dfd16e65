"""The step from "no isolated solution" to "no solution"."""

from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.solvers.solution_set import SolutionSet


def as_whole_set(solved: SolutionSet, system: System, run: Run) -> SolutionSet:
    """The answer of `solve` as it is: its guarantee covers `finite` as well as the list."""
    return solved
