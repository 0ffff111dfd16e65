"""Equations that factor: each factor gives a system of lower degree.

This removes two causes of singular paths. A factor that several equations share is a component of
positive dimension, and a repeated factor makes each of its solutions multiple.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce
from operator import mul

from zerolocus.homotopy.preparation import Problem
from zerolocus.model.builder import Builder, program_of
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.precision import working_precision
from zerolocus.model.program import Program
from zerolocus.model.rings import COMPLEX_BALLS
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.solvers.presolve.parts import Case, Solver, enclosure, solve_cases
from zerolocus.solvers.solution_set import SolutionSet

# FLINT cannot be interrupted while it factors; within these limits it takes under a second.
_MOST_DEGREE, _MOST_TERMS = 200, 5000

_Factors = dict[str, tuple[Polynomial, int]]
"""Irreducible factors over Q with their exponents, under a text that is the same for equal ones."""


def solve_by_factors(
    system: System, problem: Problem, solve: Solver, run: Run
) -> SolutionSet | None:
    """The answer from splitting at one factor or one equation; `solve` splits the parts further.

    `problem` is the system's, in its own unknowns. None if no equation factors, or if a solution
    may lie on two factors of the same equation.
    """
    if problem.polynomials is None:
        return None
    equations = list(problem.polynomials)
    factored = [_factors(p, run) for p in equations]
    excluded = {key for p in system.nonzero.cheap_expansion() or () for key in _factors(p, run)}

    def case(polynomials: Sequence[Polynomial], nonzero: Program = system.nonzero) -> System:
        return System(system.variables, program_of(polynomials, problem.unknowns), nonzero)

    def divided(keys: set[str]) -> list[Polynomial]:
        """The equations without these factors."""
        return [
            _product([f for key, f in factors.items() if key not in keys], p)
            if keys & factors.keys()
            else p
            for p, factors in zip(equations, factored, strict=True)
        ]

    shares = Counter(key for factors in factored for key in factors)
    if excluded & shares.keys():
        return solve_cases(system, [Case(case(divided(excluded)), _as_it_is)], solve, run)
    for key, count in shares.most_common(1):
        if count > problem.surplus + 1:
            # Where the factor vanishes, too few equations are left for an isolated solution.
            common = next(factors[key][0] for factors in factored if key in factors)
            rest = [p for p, factors in zip(equations, factored, strict=True) if key not in factors]
            parts = case(divided({key}), _with(system.nonzero, common)), case([common, *rest])
            return solve_cases(system, [Case(part, _as_it_is) for part in parts], solve, run)
    powers = [[power for _, power in factors.values()] for factors in factored]
    # With surplus equations, a repeated factor need not multiply the multiplicity.
    usable = [k for k, row in enumerate(powers) if sum(row) > 1]
    usable = [k for k in usable if not problem.surplus or max(powers[k]) == 1]
    if not usable:
        return None
    k = min(usable, key=lambda k: (-max(powers[k]), len(powers[k])))
    cases = []
    for key, (factor, power) in factored[k].items():
        others = program_of(
            [f for own, (f, _) in factored[k].items() if own != key], problem.unknowns
        )
        part = case([*equations[:k], factor, *equations[k + 1 :]])
        cases.append(Case(part, partial(_off_other_factors, others, power)))
    return solve_cases(system, cases, solve, run)


def _factors(polynomial: Polynomial, run: Run) -> _Factors:
    """Empty for a polynomial that is too large to factor, or has complex coefficients."""
    is_small = 0 < polynomial.degree <= _MOST_DEGREE and len(polynomial) <= _MOST_TERMS
    if not is_small or not polynomial.is_real:
        return {}
    run.check()
    return {
        str(f / f.leading_coefficient()): (Polynomial.from_flint(f), int(power))
        for f, power in polynomial.to_flint().factor()[1]
    }


def _product(factors: Sequence[tuple[Polynomial, int]], like: Polynomial) -> Polynomial:
    return reduce(mul, (f**power for f, power in factors), like**0)


def _with(conditions: Program, another: Polynomial) -> Program:
    builder = Builder()
    inputs = builder.new_inputs(conditions.input_count)
    values = [*conditions.evaluate(builder, inputs), builder.polynomial(another, inputs)]
    return builder.program(inputs, values)


def _as_it_is(answer: SolutionSet) -> SolutionSet:
    return answer


def _off_other_factors(others: Program, power: int, answer: SolutionSet) -> SolutionSet | None:
    """A factor's solutions as the product's, if the other factors are proved not to vanish."""
    for solution in answer.solutions if len(others) else ():
        box, bits = enclosure(solution)
        with working_precision(bits):
            if any(value.contains(0) for value in others.evaluate(COMPLEX_BALLS, box)):
                return None
    if power == 1:
        return answer
    repeated = (replace(s, multiplicity=s.multiplicity and s.multiplicity * power) for s in answer)
    return replace(answer, solutions=tuple(repeated))
