"""A finite case of `formulas` through its geometric resolution, where elimination would swell.

Without parameters the resolution comes from the exact solver. With them it is interpolated, in
those parameters alone that are left in this case.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from zerolocus.elimination.branches.problem import SymbolicSystem
from zerolocus.elimination.branches.sampling import Sampler, program_in, unknowns_of
from zerolocus.elimination.branches.splitting import Link, SplitCase
from zerolocus.elimination.parameters.generic_solutions import GenericSolutions
from zerolocus.elimination.parameters.ratios import Multivariate, symbols_of
from zerolocus.model.budget import Budget
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.system import System
from zerolocus.solvers.exact import solve_isolated

# In units of `Budget`: what it may take to see that the case is finite.
_COUNT_EFFORT = 1e9


class ResolvedCore(NamedTuple):
    case: SplitCase
    """Triangular, with the problem's spare symbol as its last link."""
    form: Multivariate
    """The linear form in the unknowns that the spare symbol stands for."""
    guarantee: Guarantee


def resolved(problem: SymbolicSystem, core: SplitCase, attempt: int) -> ResolvedCore | None:
    """The core as one triangular case; None if it has infinitely many solutions, or none."""
    ring, ground = problem.ring, problem.ground
    unknowns = unknowns_of(problem, core.polynomials)
    nonzero = [p for p in core.nonzero if set(unknowns_of(problem, [p])) <= set(unknowns)]
    if Sampler(problem, unknowns).points(core.polynomials, nonzero, _COUNT_EFFORT).dimension:
        return None
    # The generators of the ground field join the unknowns, which brings in the conjugate solutions.
    equations = [*core.polynomials, *(modulus for _, modulus in ground.levels)]
    variables = [*ground.generators, *unknowns]
    parameters = sorted(symbols_of(*equations, *nonzero).difference(variables))
    names = [tuple(f"x{k}" for k in symbols) for symbols in (variables, parameters)]
    programs = [program_in(p, [*variables, *parameters]) for p in (equations, nonzero)]
    system = System(names[0], programs[0], programs[1], names[1])
    run = ring.budget.run.fork(f"core {attempt}")
    if parameters:
        budget = Budget(run, ring.budget.cap, ring.budget.spent)
        try:
            generic = GenericSolutions(system, budget)
            weights, guarantee = generic.separating_form(), Guarantee.PROBABLE
            q, tops = generic.resolution(weights)
        finally:
            ring.budget.spent = budget.spent
        places = [*parameters, problem.spare]
        terms = [{tuple(e): c for e, c in p.terms()} for p in (q, *tops)]
    else:
        exact = solve_isolated(system, run)
        resolution, places, guarantee = exact.resolution, [problem.spare], exact.guarantee
        weights, univariate = resolution.form, (resolution.q, *resolution.numerators)
        terms = [{(k,): c for k, c in enumerate(p.coeffs())} for p in univariate]
    q, *tops = (ring.from_terms(own, places) for own in terms)
    slope = q.derivative(problem.spare)
    links = [Link(k, slope * ring.symbols[k] - top) for k, top in zip(variables, tops, strict=True)]
    for link in links[: len(ground.levels)]:
        q = ground.common_factor(q, link.polynomial, problem.spare)
    form = sum(int(c) * ring.symbols[k] for c, k in zip(weights, variables, strict=True))
    chain = (*core.chain, *links[len(ground.levels) :], Link(problem.spare, q))
    return ResolvedCore(replace(core, equations=(), chain=chain), form, guarantee)
