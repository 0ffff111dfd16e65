"""`formulas`: the solutions as formulas in the parameters and the free unknowns."""

from __future__ import annotations

import math
from collections.abc import Iterable

from zerolocus.descriptions.formulas.branch import Branch
from zerolocus.descriptions.formulas.result import Formulas
from zerolocus.descriptions.formulas.writing import BranchWriter
from zerolocus.formats.reading import Names, Source, read
from zerolocus.model.budget import Budget
from zerolocus.model.errors import RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.precision import thread_safe
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.solvers.branches import SolvedSet, solve_branches


@thread_safe
def formulas(
    system: Source,
    variables: Names = None,
    *,
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> Formulas:
    """The solutions of a system as formulas, split into irreducible branches.

    Parameters
    ----------
    system : str, path, System, or SymPy expressions
        Equations that are rational in the unknowns. The coefficients may hold I, and functions of
        numbers and parameters such as sqrt(3) or sin(a).
    variables : str or sequence, optional
        The unknowns. Every other symbol is a parameter.
    seed : int
        Fixes the random choices.
    threads : int, optional
        All cores by default. The answer does not depend on it.
    timeout : float, optional
        Seconds after which the branches found so far are returned, as `partial`.

    Returns
    -------
    Formulas
        The solutions for generic values of the parameters. Each branch has been substituted into
        the equations. The guarantee is `proved` if every step was exact, and `probable` if one was
        decided at random values; it is `conditional` if functions were taken as independent.

    Raises
    ------
    InputError
        If the system cannot be read.
    RefusalError
        For inequalities, functions of unknowns, a positive characteristic, or formulas that are
        too long to find.
    TimeLimitError
        If the time runs out before the first branch.

    Examples
    --------
    >>> import zerolocus as zl
    >>> print(zl.formulas("a*x^2 + b*x + c", "x").to_text())
    x = (sqrt(b^2 - 4*a*c) - b)/(2*a)
    with both signs of sqrt(b^2 - 4*a*c)
    if a != 0
    """
    run = Run.start(seed, threads, timeout)
    system = read(system, variables, parameters=...)
    _require_equations(system)
    solved = solve_branches(system, run)
    # What was found in time is written out whole.
    solved.problem.ring.budget = Budget(Run(run.seed, run.threads, math.inf))
    writer = BranchWriter(system, solved.problem)

    def written(sets: Iterable[SolvedSet]) -> tuple[Branch, ...]:
        return tuple(sorted(map(writer.branch, sets), key=_simplicity))

    result = Formulas(
        variables=system.variables,
        seed=run.seed,
        guarantee=solved.guarantee,
        reason=solved.reason,
        parameters=system.parameters,
        branches=written(solved.components),
        boundary=None if solved.boundary is None else written(solved.boundary),
    )
    return result.remarking(*_remarks(result, system)).about(system)


def _require_equations(system: System) -> None:
    if system.characteristic:
        raise RefusalError("formulas needs characteristic 0; parametrize works modulo a prime")
    system.require("formulas", parameters=True, complex_coefficients=True, written=True)
    if system.written and (system.written.inequalities or system.written.real):
        raise RefusalError(
            "formulas gives all complex solutions, and takes no inequality and no real domain; "
            "solve takes those, once the parameters have values"
        )


def _simplicity(branch: Branch) -> tuple[object, ...]:
    """The order of the branches: the largest sets first, and among equal ones the shortest."""
    texts = list(branch.values.values())
    return -len(branch.free), branch.degree, sum(map(len, texts)), texts, branch.root or ""


def _remarks(result: Formulas, system: System) -> Iterable[str]:
    symbols = [system.sympy_symbols.get(name) for name in system.variables]
    if any(symbol is not None and (symbol.is_real or symbol.is_imaginary) for symbol in symbols):
        yield "The assumptions on the SymPy symbols were ignored: these are all complex solutions."
    if result.guarantee is Guarantee.PARTIAL:
        return
    if result.parameters and not result.branches:
        yield (
            "Special values of the parameters may have solutions. To find them, name some "
            "parameters among the variables."
        )
    if result.boundary:
        yield "Where a branch's conditions fail, its limits are solutions too: see the boundary."
    elif result.boundary is None:
        yield (
            "Where a branch's conditions fail there may be further solutions, which are limits of "
            "those given. They are too long to list."
        )
    if not result.parameters and len(system.variables) > len(system.equations) > 0:
        yield "To solve for some unknowns in terms of the others, name only those as the variables."
