"""Each set of zero coordinates as its own, smaller system in the torus of the other unknowns.

Equations without a constant term vanish on whole coordinate subspaces. Those make components and
very multiple roots, on which most paths of one search in all of C^n would end. A stratum's system
has neither. What it cannot tell is the multiplicity of its solutions in the user's system.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from flint import acb_mat

from zerolocus.homotopy.krawczyk import BallSystem
from zerolocus.homotopy.preparation import Problem
from zerolocus.model.budget import Budget, OutOfBudget, StepBudget
from zerolocus.model.builder import Builder, Value
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.numbers import ZERO
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.precision import working_precision
from zerolocus.model.run import Run
from zerolocus.model.solution import Solution
from zerolocus.model.system import System
from zerolocus.solvers.modular_count import DOUBT_EFFORT, ModularCount
from zerolocus.solvers.presolve.occurrences import members
from zerolocus.solvers.presolve.parts import Case, Solver, enclosure, solve_cases
from zerolocus.solvers.solution_set import SolutionSet

# Each stratum is a search of its own, of ten milliseconds at least.
_MOST_STRATA = 256
# In terms looked at: the search for strata gives up after about a third of a second.
_SEARCH_STEPS = 2 * 10**6
_BY_PRIME = "multiplicities at zero coordinates were computed modulo a random prime"


def solve_by_strata(system: System, solve: Solver, run: Run) -> SolutionSet | None:
    """The union of the strata; None if no subspace holds a component or a multiple root.

    Also None if the strata are too many, or a multiplicity cannot be had.
    """
    problem = Problem.of(system, unroll=False)
    if problem.polynomials is None or problem.torus:
        return None
    n = problem.unknowns
    supports = [[_mask(exponent) for exponent in p.terms] for p in problem.polynomials]
    units = sum(1 << k for k in set(system.nonzero.outputs) if k < n)
    try:
        strata = sorted(_strata(supports, n, units, StepBudget(_SEARCH_STEPS, run)), key=_by_size)
    except OutOfBudget:
        return None
    cases: list[Case] = []
    wide: list[int] = []
    is_worth_it = False
    for zeros in strata:
        if any(zeros & other == other for other in wide):
            continue
        lost = [k for k, terms in enumerate(supports) if all(term & zeros for term in terms)]
        spare = problem.surplus + zeros.bit_count() - len(lost)
        if spare < 0:
            # Too few equations are left on this subspace for any of its points to be isolated.
            wide.append(zeros)
        is_singular = any(_order(problem.polynomials[k], zeros) > 1 for k in lost)
        is_worth_it |= spare < 0 or (spare == 0 and is_singular)
        part = _on_subspace(system, problem, zeros, lost)
        part = part if spare < 0 else part.in_torus()
        cases.append(Case(part, partial(_placed, system, part, zeros, run)))
        if len(cases) > _MOST_STRATA:
            return None
    return solve_cases(system, cases, solve, run) if is_worth_it else None


def _mask(exponent: Sequence[int]) -> int:
    return sum(1 << k for k, power in enumerate(exponent) if power)


def _order(polynomial: Polynomial, zeros: int) -> int:
    """The order to which the polynomial vanishes along the subspace."""
    return min(sum(exponent[k] for k in members(zeros)) for exponent in polynomial.terms)


def _by_size(zeros: int) -> tuple[int, int]:
    return zeros.bit_count(), zeros


def _strata(supports: list[list[int]], n: int, units: int, budget: StepBudget) -> Iterator[int]:
    """The sets of zero coordinates, as masks, that leave no equation with just a single term."""
    pending = [(0, 0, supports)]
    while pending:
        decided, zeros, alive = pending.pop()
        budget.spend(20 + sum(map(len, alive)))
        if any(len(terms) == 1 and terms[0] < 1 << decided for terms in alive):
            continue
        if decided == n:
            yield zeros
            continue
        bit = 1 << decided
        pending.append((decided + 1, zeros, alive))
        if not bit & units:
            left = [[term for term in terms if not term & bit] for terms in alive]
            pending.append((decided + 1, zeros | bit, left))


def _on_subspace(system: System, problem: Problem, zeros: int, lost: Sequence[int]) -> System:
    """The system in the other unknowns, without the equations that vanish on the subspace."""
    builder = Builder()
    names = {k: name for k, name in enumerate(system.variables) if not zeros >> k & 1}
    inputs = dict(zip(names, builder.new_inputs(len(names)), strict=True))
    point = [inputs.get(k, Value(ZERO)) for k in range(problem.unknowns)]
    equations = [
        f for k, f in enumerate(problem.equations.evaluate(builder, point)) if k not in lost
    ]
    left, conditions = list(inputs.values()), system.nonzero.evaluate(builder, point)
    programs = builder.program(left, equations), builder.program(left, conditions)
    return System(tuple(names.values()), *programs)


def _placed(
    system: System, part: System, zeros: int, run: Run, answer: SolutionSet
) -> SolutionSet | None:
    """A stratum's solutions with their zeros, and their multiplicities in the user's system."""
    if not zeros or not len(answer):
        return answer
    n, balls = len(system.variables), BallSystem(system.equations)
    solutions = []
    for solution in answer.solutions:
        pairs = iter(solution.point)
        point = tuple(("0", "0") if zeros >> k & 1 else next(pairs) for k in range(n))
        solutions.append(replace(solution, point=point))
    regular = [_is_regular(balls, solution) for solution in solutions]
    if all(regular) or answer.guarantee is Guarantee.PARTIAL:
        kept = (s for s, is_regular in zip(solutions, regular, strict=True) if is_regular)
        return replace(answer, variables=system.variables, solutions=tuple(kept))
    counts = _multiplicities(system, part, zeros, run)
    simple = counts.pop(1, 0)
    # The count does not say which point is which, so all the singular ones must be alike.
    if len(counts) != 1 or simple != sum(regular) or simple + sum(counts.values()) != len(answer):
        return None
    (multiplicity,) = counts
    placed = tuple(
        solution if is_regular else replace(solution, multiplicity=multiplicity)
        for solution, is_regular in zip(solutions, regular, strict=True)
    )
    if answer.guarantee is Guarantee.PROVED:
        answer = replace(answer, guarantee=Guarantee.PROBABLE, reason=_BY_PRIME)
    return replace(answer, variables=system.variables, solutions=placed)


def _is_regular(balls: BallSystem, solution: Solution) -> bool:
    """Whether the Jacobian matrix is proved to have full rank throughout the solution's box."""
    box, bits = enclosure(solution)
    with working_precision(bits):
        jacobian: acb_mat = balls.linearise(box)[1]
        if jacobian.nrows() > jacobian.ncols():
            jacobian = jacobian.mid().transpose().conjugate() * jacobian
        return not jacobian.det().contains(0)


def _multiplicities(system: System, part: System, zeros: int, run: Run) -> dict[int | None, int]:
    """How many of the stratum's points have a local ring of each dimension, modulo a prime.

    RefusalError if that takes too long, as it does at a point that is not isolated.
    """
    from zerolocus.elimination.algebra.equations import as_equations
    from zerolocus.elimination.algebra.fibre import Fibre, Frame
    from zerolocus.elimination.algebra.fields import random_prime_field
    from zerolocus.elimination.kronecker.local_rings import local_dimensions

    n = len(system.variables)
    if part.variables:
        count = ModularCount(part, False, run)
        count.count(DOUBT_EFFORT)
        fibres = [(f.field, f.q, f.coordinates) for f in count.points.values()]
    else:
        field = random_prime_field(system, run.random("origin"))
        fibres = [(field, field.poly([0, 1]), ())]
    counts: dict[int | None, int] = {}
    budget = Budget(run, DOUBT_EFFORT / 6)
    for field, q, coordinates in fibres:
        values = iter(coordinates)
        point = tuple(field.poly([]) if zeros >> k & 1 else next(values) for k in range(n))
        fibre = Fibre(Frame.standard(field, n), 0, q, point)
        factors = local_dimensions(
            as_equations(system.equations, field), fibre, float("inf"), budget
        )
        for dimension, factor in factors.items():
            counts[dimension] = counts.get(dimension, 0) + factor.degree()
    return counts
