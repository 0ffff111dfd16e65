"""From a user's system to the equations that the homotopy works on, with the same solutions."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from zerolocus.homotopy.scaling import equation_shift
from zerolocus.homotopy.square import SquareSystem
from zerolocus.homotopy.unrolling import unrolled
from zerolocus.model.builder import Builder, Value, program_of, select_outputs
from zerolocus.model.numbers import ONE, ZERO, power_of_two, rational
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.precision import cached_property
from zerolocus.model.program import Program
from zerolocus.model.system import System, as_system

# Dependent equations are looked for only if their coefficient matrix has at most so many entries.
_MAX_RANK_ENTRIES = 10**6


class BackSubstitution(NamedTuple):
    """The way back to the user's unknowns from those that are left after substitution."""

    system: System
    """The user's."""
    kept: tuple[int, ...]
    """Which of its unknowns are left."""
    quotients: Program
    """In those unknowns: a numerator for each of the user's, and then a denominator for each."""
    has_denominators: bool
    """If so, the user's system may also hold lines, along which a quotient is 0/0."""


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """Equations and `nonzero` conditions whose isolated solutions are those of a user's system."""

    equations: Program
    polynomials: Sequence[Polynomial] | None
    """The same equations expanded, unless that is too much work."""
    nonzero: Program
    listed: int
    """So many of the unknowns are the user's; any after them stand for steps of the program."""
    torus: bool
    """Whether every unknown must be nonzero."""
    lift: BackSubstitution | None = None
    """Given if the user has more unknowns, which were substituted away."""

    @classmethod
    def of(cls, system: System, *, unroll: bool = True) -> Problem:
        """The system without needless equations, and with steps as unknowns where that pays."""
        equations, nonzero = system.equations, system.nonzero
        if unroll:
            equations, nonzero = unrolled(equations, nonzero)
        n = equations.input_count
        inverted = {node for node in nonzero.outputs if node < n}
        polynomials = equations.cheap_expansion()
        if polynomials is not None:
            stripped = [_without_powers(p, inverted) for p in polynomials]
            if any(new is not old for new, old in zip(stripped, polynomials, strict=True)):
                equations = program_of(stripped, n)
            kept = _independent(stripped, n)
            if len(kept) < len(stripped):
                equations = select_outputs(equations, kept)
            polynomials = [stripped[k] for k in kept]
        torus = len(inverted) == n and polynomials is not None
        return cls(equations, polynomials, nonzero, len(system.variables), torus)

    @property
    def unknowns(self) -> int:
        return self.equations.input_count

    @property
    def surplus(self) -> int:
        """How many more equations than unknowns there are."""
        return len(self.equations) - self.unknowns

    @cached_property
    def coordinates(self) -> Program:
        """The user's unknowns in the listed ones: their numerators, then their denominators."""
        if self.lift is not None:
            return self.lift.quotients
        builder = Builder()
        inputs = builder.new_inputs(self.listed)
        return builder.program(inputs, [*inputs, *[Value(ONE)] * self.listed])

    @property
    def has_constant_equation(self) -> bool:
        """Whether some equation says that a nonzero number is zero."""
        return any(p.degree == 0 for p in self.polynomials or ())

    @property
    def holds_an_axis(self) -> bool:
        """Whether every point of some coordinate axis is plainly a solution."""
        if self.polynomials is None or self.nonzero.outputs:
            return False
        used = (
            [k for k, power in enumerate(e) if power] for p in self.polynomials for e in p.terms
        )
        pure = {tuple(variables) for variables in used if len(variables) <= 1}
        return () not in pure and len(pure) < self.unknowns

    def square(self, rng: random.Random) -> SquareSystem:
        """As many equations as unknowns, scaled, with every isolated solution as a root.

        Surplus equations are mixed into those of higher degree, which can add simple roots.
        """
        if self.surplus <= 0:
            return SquareSystem.scaled(self.equations, self.polynomials)
        if self.polynomials is None:
            return SquareSystem.scaled(self.mixed(rng), None)
        # A root bound of 0 speaks for every mixture only if this one has lost no term.
        supports = [set(self.polynomials[k].terms) for k in self.by_falling_degree()]
        shared = set().union(*supports[self.unknowns :])
        while True:
            program = self.mixed(rng)
            mixed = program.expand()
            if all(len(p) == len(own | shared) for p, own in zip(mixed, supports, strict=False)):
                return SquareSystem.scaled(program, mixed)

    def by_falling_degree(self) -> list[int]:
        """The numbers of the equations; the surplus ones are the last in this order."""
        degrees = self.degrees
        return sorted(range(len(degrees)), key=lambda k: -degrees[k])

    @property
    def degrees(self) -> list[int]:
        """Of the equations; upper bounds if they are not expanded."""
        polynomials = self.polynomials
        return [p.degree for p in polynomials] if polynomials else self.equations.degrees()

    def mixed(self, rng: random.Random) -> Program:
        """The equations of highest degree, each plus a random sum of the surplus ones."""
        builder = Builder()
        inputs = builder.new_inputs(self.unknowns)
        values = self.equations.evaluate(builder, inputs)
        if self.polynomials is not None:
            shifts = [equation_shift(p, ()) for p in self.polynomials]
            values = [
                Value(v.coefficient * power_of_two(s), v.node)
                for v, s in zip(values, shifts, strict=True)
            ]
        ordered = [values[k] for k in self.by_falling_degree()]
        surplus = ordered[self.unknowns :]
        outputs = [
            builder.combine(ZERO, [ONE, *(_weight(rng) for _ in surplus)], [value, *surplus])
            for value in ordered[: self.unknowns]
        ]
        return builder.program(inputs, outputs)

    def sliced(self, rng: random.Random) -> System:
        """An underdetermined system, cut down by random hyperplanes."""
        builder = Builder()
        inputs = builder.new_inputs(self.unknowns)
        planes = [
            builder.combine(_weight(rng), [_weight(rng) for _ in inputs], inputs)
            for _ in range(-self.surplus)
        ]
        equations = builder.program(inputs, self.equations.evaluate(builder, inputs) + planes)
        return as_system(equations, self.nonzero)


def _weight(rng: random.Random) -> fmpq:
    """A random number of size between 1/2 and 2."""
    return fmpq(rng.choice((-1, 1)) * rng.randrange(2**30, 2**32), 2**31)


def _without_powers(polynomial: Polynomial, variables: set[int]) -> Polynomial:
    """The polynomial divided by the powers of these variables that all its terms share."""
    lowest = polynomial.lowest_exponents if variables else ()
    offset = [-power if k in variables else 0 for k, power in enumerate(lowest)]
    return polynomial.shifted(offset) if any(offset) else polynomial


def _independent(polynomials: Sequence[Polynomial], n: int) -> list[int]:
    """The equations to keep: none that is zero or repeated, or in a surplus linearly dependent."""
    first: dict[frozenset[object], list[int]] = {}
    for k, p in enumerate(polynomials):
        alike = first.setdefault(frozenset(p.terms), [])
        if p.terms and not any(_proportional(p, polynomials[j]) for j in alike[:10]):
            alike.append(k)
    kept = sorted(k for alike in first.values() for k in alike)
    monomials = list({e for k in kept for e in polynomials[k].terms}) if len(kept) > n else []
    if not 0 < len(monomials) * len(kept) <= _MAX_RANK_ENTRIES or not all(
        p.is_real for p in polynomials
    ):
        return kept
    kept.sort(key=lambda k: polynomials[k].degree)
    matrix = [[rational(polynomials[k].terms.get(e, ZERO)) for k in kept] for e in monomials]
    echelon, rank = fmpq_mat(matrix).rref()
    return sorted(next(k for j, k in enumerate(kept) if echelon[i, j]) for i in range(rank))


def _proportional(p: Polynomial, q: Polynomial) -> bool:
    pivot = next(iter(p.terms))
    return all(c * q.terms[pivot] == q.terms[e] * p.terms[pivot] for e, c in p.terms.items())
