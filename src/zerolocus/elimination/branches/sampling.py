"""Questions about a problem, answered at random values of its parameters modulo a random prime.

The generators of the ground field count as unknowns here, so each solution appears once for
each conjugate of that field. Every answer is `probable`.
"""

from __future__ import annotations

from collections.abc import Sequence

from zerolocus.elimination.algebra.equations import as_equations
from zerolocus.elimination.branches.pieces import PrimePiece
from zerolocus.elimination.branches.problem import SymbolicSystem
from zerolocus.elimination.branches.tower import Level, Tower
from zerolocus.elimination.parameters.ratios import Multivariate, symbols_of
from zerolocus.elimination.rational.from_prime import ModularPoints
from zerolocus.model.builder import program_of
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.program import Program
from zerolocus.model.system import System

# Degrees stay far below 2^40, so a value of so many bits is special with a negligible chance.
_VALUE_BITS = 40
# In units of `Budget`, for each term: giving the symbols values, and running it as a program.
_VALUE_COST, _PROGRAM_COST = 100, 10_000


def program_in(polynomials: Sequence[Multivariate], symbols: Sequence[int]) -> Program:
    """Polynomials that have no other symbols than these, as a program with them as its inputs."""
    terms = ({tuple(int(e[k]) for k in symbols): c for e, c in p.terms()} for p in polynomials)
    return program_of((Polynomial(len(symbols), own) for own in terms), len(symbols))


class Sampler:
    """The polynomials of a problem, with random values for all symbols but some unknowns."""

    def __init__(self, problem: SymbolicSystem, unknowns: Sequence[int], draw: int = 0) -> None:
        self._problem, self._run = problem, problem.ring.budget.run.fork(f"sample {draw}")
        self._kept = [*unknowns, *problem.ground.generators]
        self._point = problem.ring.random_point(self._kept, f"sample {draw}", _VALUE_BITS)

    def _program(self, polynomials: Sequence[Multivariate]) -> Program:
        budget = self._problem.ring.budget
        budget.spend(_VALUE_COST * sum(map(len, polynomials)))
        sampled = [p.subs(self._point) for p in polynomials]
        budget.spend(_PROGRAM_COST * sum(map(len, sampled)))
        return program_in(sampled, self._kept)

    def points(
        self, equations: Sequence[Multivariate], nonzero: Sequence[Multivariate], effort: float
    ) -> ModularPoints:
        """The dimension and the isolated points; EffortError if they take more than the effort."""
        equations = [*equations, *(modulus for _, modulus in self._problem.ground.levels)]
        names = tuple(f"x{k}" for k in self._kept)
        system = System(names, self._program(equations), self._program(nonzero))
        return ModularPoints.of(system, self._run, effort)

    def has_point(
        self,
        points: ModularPoints,
        equations: Sequence[Multivariate],
        nonzero: Sequence[Multivariate],
    ) -> bool:
        """Whether one of the isolated points satisfies these equations and conditions."""
        if not points.points:
            return False
        fibre = points.fibre
        fibre = fibre.split(fibre.values(as_equations(self._program(equations), fibre.field)))[0]
        return bool(
            fibre.degree and fibre.outside(as_equations(self._program(nonzero), fibre.field)).degree
        )

    def holds(self, piece: PrimePiece) -> bool:
        """Whether the piece's values satisfy the problem's equations at the random values."""
        ring, point = self._problem.ring, self._point
        levels = tuple(Level(k, modulus.subs(point)) for k, modulus in piece.tower.levels)
        values = {k: ring.ratio(*(p.subs(point) for p in v)) for k, v in piece.values.items()}
        sampled = PrimePiece(self._problem, Tower(ring, levels), values)
        return all(sampled.lies_on(p.subs(point)) for p in self._problem.equations)


def unknowns_of(problem: SymbolicSystem, polynomials: Sequence[Multivariate]) -> list[int]:
    """The unknowns that occur in the polynomials, in order."""
    return sorted(symbols_of(*polynomials).intersection(problem.unknowns))
