"""Each set of zero coordinates as its own, smaller system in the torus of the other unknowns.

Equations without a constant term vanish on whole coordinate subspaces. Those make components and
very multiple roots, on which most paths of one search in all of C^n would end. A stratum's system
has neither. A set of zero coordinates is a bit mask.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from zerolocus.homotopy.krawczyk import BallSystem
from zerolocus.homotopy.preparation import Problem
from zerolocus.model.budget import OutOfBudget, StepBudget
from zerolocus.model.builder import Builder, Value
from zerolocus.model.errors import RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.numbers import ZERO
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.solvers.presolve import multiplicities
from zerolocus.solvers.presolve.occurrences import members
from zerolocus.solvers.presolve.parts import Case, Solver, solve_cases
from zerolocus.solvers.solution_set import SolutionSet

# Each stratum is a search of its own, of ten milliseconds at least.
_MOST_STRATA = 256
# In terms looked at: the search for strata gives up after about a third of a second.
_SEARCH_STEPS = 2 * 10**6
_BY_PRIME = "multiplicities at zero coordinates were computed modulo a random prime"


def solve_by_strata(
    system: System, problem: Problem, solve: Solver, run: Run, needs_multiplicities: bool = False
) -> SolutionSet | None:
    """The union of the strata; None if no subspace holds a component or a multiple root.

    `problem` is the system's, in its own unknowns. Also None if the strata are too many, or a
    point may not be isolated. A multiplicity that is out of reach is left undecided, unless the
    caller `needs_multiplicities`.
    """
    if problem.polynomials is None or problem.torus:
        return None
    origin = (0,) * problem.unknowns
    if sum(origin not in p.terms for p in problem.polynomials) <= problem.surplus:
        return None
    strata = _Strata(system, problem, problem.polynomials, needs_multiplicities, run)
    try:
        cases = strata.cases()
    except OutOfBudget:
        return None
    return solve_cases(system, cases, solve, run) if cases else None


class _Strata:
    """The strata of one system, and the answers so far. Fewer zeros come first."""

    def __init__(
        self,
        system: System,
        problem: Problem,
        polynomials: Sequence[Polynomial],
        needs_multiplicities: bool,
        run: Run,
    ) -> None:
        self._system, self._problem, self._polynomials = system, problem, polynomials
        self._needs_multiplicities, self._run = needs_multiplicities, run
        self._supports = [[_mask(exponent) for exponent in p.terms] for p in polynomials]
        self._balls = BallSystem(system.equations)
        self._solved: dict[int, tuple[System, SolutionSet]] = {}

    def cases(self) -> list[Case]:
        """One for each stratum that can hold an isolated point or a component; or none at all."""
        # For each stratum, how many more equations than unknowns it has.
        spare: dict[int, int] = {}
        is_worth_it = False
        for zeros in sorted(self._possible(), key=lambda zeros: (zeros.bit_count(), zeros)):
            # With too few equations, no point of the subspace is isolated, whatever else is zero.
            if any(count < 0 and zeros & other == other for other, count in spare.items()):
                continue
            vanishing = self._vanishing(zeros)
            spare[zeros] = self._problem.surplus + zeros.bit_count() - len(vanishing)
            is_singular = any(_order(p, zeros) > 1 for p in vanishing)
            is_worth_it |= spare[zeros] < 0 or (spare[zeros] == 0 and is_singular)
            if len(spare) > _MOST_STRATA:
                return []
        cases = []
        for zeros, count in spare.items() if is_worth_it else ():
            part = self._on_subspace(zeros)
            part = part if count < 0 else part.in_torus()
            cases.append(Case(part, partial(self._placed, part, zeros)))
        return cases

    def _possible(self) -> Iterator[int]:
        """The sets of zero coordinates that leave no equation with just a single term."""
        n, budget = self._problem.unknowns, StepBudget(_SEARCH_STEPS, self._run)
        pending = [(0, 0, self._supports)]
        while pending:
            decided, zeros, alive = pending.pop()
            budget.spend(20 + sum(map(len, alive)))
            if any(len(terms) == 1 and terms[0] < 1 << decided for terms in alive):
                continue
            if decided == n:
                yield zeros
                continue
            pending.append((decided + 1, zeros, alive))
            if decided not in self._system.nonzero.outputs:
                left = [[term for term in terms if not term >> decided & 1] for terms in alive]
                pending.append((decided + 1, zeros | 1 << decided, left))

    def _vanishing(self, zeros: int) -> list[Polynomial]:
        """The equations that vanish on the whole subspace."""
        pairs = zip(self._polynomials, self._supports, strict=True)
        return [p for p, terms in pairs if all(term & zeros for term in terms)]

    def _on_subspace(self, zeros: int) -> System:
        """The other equations, in the other unknowns."""
        builder, system = Builder(), self._system
        names = {k: name for k, name in enumerate(system.variables) if not zeros >> k & 1}
        inputs = dict(zip(names, builder.new_inputs(len(names)), strict=True))
        point = [inputs.get(k, Value(ZERO)) for k in range(len(system.variables))]
        pairs = zip(self._problem.equations.evaluate(builder, point), self._supports, strict=True)
        equations = [f for f, terms in pairs if not all(term & zeros for term in terms)]
        left, conditions = list(inputs.values()), system.nonzero.evaluate(builder, point)
        programs = builder.program(left, equations), builder.program(left, conditions)
        return System(tuple(names.values()), *programs)

    def _placed(self, part: System, zeros: int, answer: SolutionSet) -> SolutionSet | None:
        """A stratum's solutions with their zeros, and their multiplicities in the user's system."""
        self._solved[zeros] = part, answer
        if not zeros or not len(answer):
            return answer
        variables, solutions = self._system.variables, []
        for solution in answer.solutions:
            pairs = iter(solution.point)
            point = [("0", "0") if zeros >> k & 1 else next(pairs) for k in range(len(variables))]
            solutions.append(replace(solution, point=tuple(point)))
        regular = [s for s in solutions if multiplicities.is_regular(self._balls, s)]
        answer = replace(answer, variables=variables, solutions=tuple(regular))
        if len(regular) == len(solutions) or answer.guarantee is Guarantee.PARTIAL:
            return answer
        singular = [s for s in solutions if s not in regular]
        # A curve through the point would run, for the most part, in a stratum with fewer zeros.
        is_isolated = all(a.finite for own, (_, a) in self._within(zeros) if own != zeros)
        multiplicity = self._by_polytopes(zeros) if is_isolated else None
        if multiplicity is None:
            multiplicity = self._by_prime(part, zeros, len(regular), len(singular))
            if multiplicity is not None and answer.guarantee is Guarantee.PROVED:
                answer = replace(answer, guarantee=Guarantee.PROBABLE, reason=_BY_PRIME)
        if multiplicity is None and (self._needs_multiplicities or not is_isolated):
            return None
        multiple = (replace(solution, multiplicity=multiplicity) for solution in singular)
        return replace(answer, solutions=(*regular, *multiple))

    def _within(self, zeros: int) -> list[tuple[int, tuple[System, SolutionSet]]]:
        """The solved strata whose zero coordinates are among these."""
        return [item for item in self._solved.items() if item[0] & zeros == item[0]]

    def _by_polytopes(self, zeros: int) -> int | None:
        """The generic multiplicity, if it is proved to be that of the stratum's isolated points.

        Make the coefficients generic by a small change. If each square stratum with these zeros or
        fewer had its generic number of simple roots already, none can split off from the point.
        """
        vanishing, run = self._vanishing(zeros), self._run
        if self._problem.surplus or len(vanishing) != zeros.bit_count():
            return None
        with suppress(RefusalError):
            if all(
                sum(s.multiplicity == 1 and s.certified for s in answer)
                == multiplicities.generic_count(part, run)
                for _, (part, answer) in self._within(zeros)
                if len(part.equations) == len(part.variables)
            ):
                return multiplicities.generic_multiplicity(vanishing, zeros, run)
        return None

    def _by_prime(self, part: System, zeros: int, regular: int, singular: int) -> int | None:
        """The multiplicity modulo a prime, if all the singular points have the same."""
        with suppress(RefusalError):
            counts = multiplicities.modular_multiplicities(self._system, part, zeros, self._run)
            if counts.pop(1, 0) == regular and list(counts.values()) == [singular]:
                return next(iter(counts))
        return None


def _mask(exponent: Sequence[int]) -> int:
    return sum(1 << k for k, power in enumerate(exponent) if power)


def _order(polynomial: Polynomial, zeros: int) -> int:
    """The order to which the polynomial vanishes along the subspace."""
    return min(sum(exponent[k] for k in members(zeros)) for exponent in polynomial.terms)
