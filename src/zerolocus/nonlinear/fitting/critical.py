"""The critical points of a sum of squares, as the solutions of polynomial systems.

There is one system for each set of constraints that can be active together. Each root, reciprocal
and sign gets an unknown, and each angle a cosine and a sine. The systems keep every branch of the
roots; a point on a false branch is dropped later, because the true gradient does not vanish there.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

from flint import arb, fmpq_mat

from zerolocus.model.budget import OutOfBudget, StepBudget
from zerolocus.model.builder import UNIT, program_of
from zerolocus.model.numbers import ONE, rational
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.solution import Solution
from zerolocus.model.system import System
from zerolocus.nonlinear.fitting.expansion import Expander, Terms, combination
from zerolocus.nonlinear.fitting.minima import Examiner
from zerolocus.nonlinear.fitting.objective import EXPANSION_STEPS, Objective
from zerolocus.nonlinear.fitting.stratum import FitStratum
from zerolocus.nonlinear.graph import NOUGHT

# More sets of active constraints than this are not enumerated.
_MOST_STRATA = 64

_Slot = tuple[int, bool]
"""An atom's number, and whether the unknown stands for its reciprocal."""


class _NotAlgebraic(Exception):
    """The equations have a function or a constant that no polynomial defines."""


class CriticalSystem:
    """The critical points on one stratum. The parameters keep their order, and are renamed."""

    def __init__(self, objective: Objective, stratum: FitStratum) -> None:
        self.stratum, graph = stratum, objective.graph
        angles = [objective.unknowns[k].node for k in objective.angles]
        self._expander = expander = Expander(
            graph, StepBudget(EXPANSION_STEPS, objective.run), angles
        )
        self._slots: dict[_Slot, int] = {}
        self._places = [
            [self._place(part) for part in expander.cosine_and_sine(x.node)]
            if x.node in angles
            else [self._place(expander.terms(x))]
            for x in (*objective.unknowns, *stratum.multipliers)
        ]
        given = [_slot(expander.terms(p)) for p in objective.parameters]
        plain = graph.substituted(stratum.equations, {p.node: NOUGHT for p in stratum.penalties})
        rows = [expander.terms(equation) for equation in plain]
        for angle in angles:
            squares = [expander.product(part, part) for part in expander.cosine_and_sine(angle)]
            rows.append(combination([(ONE, squares[0]), (ONE, squares[1]), (-ONE, {(): ONE})]))
        equations = self._with_definitions(rows, given)
        size = len(self._slots)
        places = self._slots | {slot: k for k, slot in enumerate(given, size)}
        polynomials = [_polynomial(terms, places) for terms in equations]
        self.system = System(
            tuple(f"x{k}" for k in range(size)),
            program_of(polynomials, len(places)),
            program_of((), len(places)),
            tuple(f"p{k}" for k in range(len(given))),
        )
        degrees = [max((sum(e[:size]) for e in p.terms), default=0) for p in polynomials]
        self.gradient_degree = max(degrees)
        lifted = size - len(self._places) - len(angles)
        self.paths = math.prod(degrees[: len(self._places) + len(angles)]) * 3**lifted
        """An estimate: Bezout's number, in which each root, reciprocal or sign counts as 3."""
        self._roots = [
            k for (atom, _), k in self._slots.items() if expander.atoms[atom].name == "root"
        ]

    def is_on_principal_branch(self, solution: Solution) -> bool:
        """False if some root is negative. A part whose sign is not known is written 0."""
        return not any(solution.point[k][0].startswith("-") for k in self._roots)

    def state(self, solution: Sequence[arb]) -> list[arb]:
        """The unknowns and the multipliers at a real solution of `system`."""
        return [
            solution[places[0]] if len(places) == 1 else _angle(*(solution[k] for k in places))
            for places in self._places
        ]

    def _place(self, atom: Terms) -> int:
        return self._slots.setdefault(_slot(atom), len(self._slots))

    def _with_definitions(self, rows: list[Terms], given: Sequence[_Slot]) -> list[Terms]:
        """The rows, then an equation for each further unknown that they bring in."""
        expander = self._expander
        for row in rows:
            slots = sorted({(number, e < 0) for monomial in row for number, e in monomial})
            for number, is_inverse in slots:
                if (number, is_inverse) in self._slots or (number, is_inverse) in given:
                    continue
                self._slots[number, is_inverse] = len(self._slots)
                name, argument, degree, _ = expander.atoms[number]
                power: Terms = {((number, -degree if is_inverse else degree),): ONE}
                if name == "root" and (number, not is_inverse) in self._slots:
                    rows.append({((number, 1), (number, -1)): ONE, (): -ONE})
                elif name == "root" and not is_inverse:
                    rows.append(combination([(ONE, power), (-ONE, argument)]))
                elif name in ("root", "reciprocal"):
                    product = expander.product(power, argument)
                    rows.append(combination([(ONE, product), (-ONE, {(): ONE})]))
                elif name == "sign":
                    rows.append({((number, 2),): ONE, (): -ONE})
                else:
                    raise _NotAlgebraic
        return rows


def critical_systems(objective: Objective, examiner: Examiner) -> list[CriticalSystem] | None:
    """One for each stratum; None if the problem is not algebraic, or too long to write down."""
    systems = []
    try:
        for count, active in enumerate(_active_sets(objective)):
            if count == _MOST_STRATA:
                return None
            systems.append(CriticalSystem(objective, examiner.stratum(active)))
    except (_NotAlgebraic, OutOfBudget):
        return None
    return systems


def _active_sets(objective: Objective) -> Iterator[tuple[int, ...]]:
    """Sets of constraints, less those whose gradients are constant and dependent."""
    size = objective.size
    gradients = objective.graph.gradients(objective.margins, objective.unknowns)
    moving = [k for k, gradient in enumerate(gradients) if gradient]
    for count in range(min(size, len(moving)) + 1):
        for active in combinations(moving, count):
            rows = [[gradients[k].get(j, NOUGHT) for j in range(size)] for k in active]
            fixed = [
                [rational(v.coefficient) for v in row]
                for row in rows
                if all(v.node == UNIT for v in row)
            ]
            if not fixed or fmpq_mat(fixed).rank() == len(fixed):
                yield active


def _slot(atom: Terms) -> _Slot:
    [((number, _),)] = atom
    return number, False


def _polynomial(terms: Terms, places: dict[_Slot, int]) -> Polynomial:
    def exponent(monomial: Sequence[tuple[int, int]]) -> tuple[int, ...]:
        powers = [0] * len(places)
        for number, e in monomial:
            powers[places[number, e < 0]] = abs(e)
        return tuple(powers)

    return Polynomial(len(places), {exponent(monomial): c for monomial, c in terms.items()})


def _angle(cosine: arb, sine: arb) -> arb:
    """Near the half turn, the ball reaches past pi rather than wrapping around."""
    if cosine < 0 and sine.contains(0):
        return arb.pi() + (sine / cosine).atan()
    return arb.atan2(sine, cosine)
