"""From a user's system to the equations that the homotopy works on, with the same solutions."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq, fmpq_mat

from zerolocus.homotopy.scaling import equation_shift, power_of_two
from zerolocus.homotopy.square import SquareSystem
from zerolocus.model.builder import Builder, Value, program_of, select_outputs
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import ONE, ZERO, Number, rational
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.program import Program
from zerolocus.model.rings import Ring
from zerolocus.model.system import System

_CHEAP_TERMS = 20_000
_MAX_UNROLLED_UNKNOWNS = 100
_MAX_RANK_ENTRIES = 10**6


@dataclass(frozen=True)
class Problem:
    """The first `listed` unknowns are the user's; any others stand for steps of the program."""

    equations: Program
    polynomials: Sequence[Polynomial] | None
    nonzero: Program
    listed: int
    torus: bool

    @classmethod
    def of(cls, system: System) -> Problem:
        equations, nonzero = _unrolled(system.equations, system.nonzero)
        n = equations.input_count
        inverted = {node for node in nonzero.outputs if node < n}
        polynomials = _cheap_expansion(equations)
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

    @property
    def has_constant_equation(self) -> bool:
        return any(p.degree == 0 for p in self.polynomials or ())

    def square(self, rng: random.Random, *, scale_variables: bool = True) -> SquareSystem:
        """Surplus equations are mixed into those of higher degree, which can add simple roots."""
        program, polynomials = self.equations, self.polynomials
        if self.surplus > 0:
            program = self._mixed(rng)
            polynomials = None if polynomials is None else program.expand()
        return SquareSystem.scaled(program, polynomials, variables=scale_variables)

    def _mixed(self, rng: random.Random) -> Program:
        builder = Builder()
        inputs = builder.new_inputs(self.unknowns)
        values = self.equations.evaluate(builder, inputs)
        degrees = self.equations.degrees()
        if self.polynomials is not None:
            degrees = [p.degree for p in self.polynomials]
            shifts = [equation_shift(p, ()) for p in self.polynomials]
            values = [Value(v.coefficient * power_of_two(s), v.node) for v, s in zip(values, shifts, strict=True)]
        ordered = [values[k] for k in sorted(range(len(values)), key=lambda k: -degrees[k])]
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
        return System(
            tuple(f"x{k}" for k in range(self.unknowns)),
            builder.program(inputs, self.equations.evaluate(builder, inputs) + planes),
            self.nonzero,
        )


def _weight(rng: random.Random) -> fmpq:
    return fmpq(rng.choice((-1, 1)) * rng.randrange(2**30, 2**32), 2**31)


def _without_powers(polynomial: Polynomial, variables: set[int]) -> Polynomial:
    lowest = polynomial.lowest_exponents if variables else ()
    offset = [-power if k in variables else 0 for k, power in enumerate(lowest)]
    return polynomial.shifted(offset) if any(offset) else polynomial


def _independent(polynomials: Sequence[Polynomial], n: int) -> list[int]:
    """Equations that span the rest: zero and repeated ones go, and in a surplus all dependent ones."""
    first: dict[frozenset[object], list[int]] = {}
    for k, p in enumerate(polynomials):
        alike = first.setdefault(frozenset(p.terms), [])
        if p.terms and not any(_proportional(p, polynomials[j]) for j in alike[:10]):
            alike.append(k)
    kept = sorted(k for alike in first.values() for k in alike)
    monomials = list({e for k in kept for e in polynomials[k].terms}) if len(kept) > n else []
    if not 0 < len(monomials) * len(kept) <= _MAX_RANK_ENTRIES or not all(p.is_real for p in polynomials):
        return kept
    kept.sort(key=lambda k: polynomials[k].degree)
    matrix = [[rational(polynomials[k].terms.get(e, ZERO)) for k in kept] for e in monomials]
    echelon, rank = fmpq_mat(matrix).rref()
    return sorted(next(k for j, k in enumerate(kept) if echelon[i, j]) for i in range(rank))


def _proportional(p: Polynomial, q: Polynomial) -> bool:
    pivot = next(iter(p.terms))
    return all(c * q.terms[pivot] == q.terms[e] * p.terms[pivot] for e, c in p.terms.items())


class _TermCounts(Ring[tuple[int, int]]):
    """Upper bounds on the degree and on the number of terms, which stop growing at `cap`."""

    def __init__(self, n: int, cap: int) -> None:
        super().__init__(lambda _: (0, 1))
        self.n = n
        self.cap = cap

    def _bounded(self, degree: int, terms: int) -> tuple[int, int]:
        if terms > 100 and degree < self.cap:
            terms = min(terms, math.comb(degree + self.n, self.n))
        return min(degree, self.cap), min(terms, self.cap)

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[tuple[int, int]]
    ) -> tuple[int, int]:
        degree = max((degree for degree, _ in elements), default=0)
        return self._bounded(degree, bool(offset) + sum(terms for _, terms in elements))

    def multiply(self, left: tuple[int, int], right: tuple[int, int]) -> tuple[int, int]:
        return self._bounded(left[0] + right[0], left[1] * right[1])

    def power(self, base: tuple[int, int], exponent: int) -> tuple[int, int]:
        exponent = min(exponent, self.cap)
        terms = math.comb(exponent + base[1] - 1, exponent) if base[1] <= 1000 else self.cap
        return self._bounded(base[0] * exponent, min(terms, base[1] ** min(exponent, 64)))


def _cheap_expansion(program: Program) -> list[Polynomial] | None:
    cap = _CHEAP_TERMS + 4 * program.length
    sizes = program.evaluate(_TermCounts(program.input_count, cap), [(1, 1)] * program.input_count)
    if any(terms >= cap for _, terms in sizes):
        return None
    try:
        return program.expand()
    except RefusalError:
        return None


class _Unrolling(Ring[tuple[Value, int]]):
    """Copies a program with its degrees, making each nonlinear sum that is a factor an unknown."""

    def __init__(self, count: int) -> None:
        super().__init__(lambda number: (Value(number), 0))
        self.builder = Builder()
        self.inputs = self.builder.new_inputs(count)
        self.definitions: list[tuple[Value, int]] = []
        self._sums: dict[int, Value | None] = {}

    def _current(self, element: tuple[Value, int]) -> tuple[Value, int]:
        value = element[0]
        unknown = self._sums.get(value.node)
        return element if unknown is None else (Value(value.coefficient, unknown.node), 1)

    def _factor(self, element: tuple[Value, int]) -> tuple[Value, int]:
        value, degree = element
        if value.node in self._sums and self._sums[value.node] is None:
            unknown = self._sums[value.node] = self.builder.new_input()
            self.inputs.append(unknown)
            self.definitions.append((self.builder.add([unknown, Value(-ONE, value.node)]), degree))
        return self._current(element)

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[tuple[Value, int]]
    ) -> tuple[Value, int]:
        current = [self._current(element) for element in elements]
        value = self.builder.combine(offset, coefficients, [value for value, _ in current])
        degree = max((degree for _, degree in current), default=0)
        if degree > 1 and len(elements) + bool(offset) > 1:
            self._sums.setdefault(value.node, None)
        return value, degree

    def multiply(self, left: tuple[Value, int], right: tuple[Value, int]) -> tuple[Value, int]:
        (a, d), (b, e) = self._factor(left), self._factor(right)
        return self.builder.multiply(a, b), d + e

    def power(self, base: tuple[Value, int], exponent: int) -> tuple[Value, int]:
        value, degree = self._factor(base)
        return self.builder.power(value, exponent), degree * exponent


def _unrolled(equations: Program, nonzero: Program) -> tuple[Program, Program]:
    """With steps as unknowns, if that lowers the Bezout number, as it does for an iterated map."""
    degrees = equations.degrees()
    if max(degrees, default=0) <= 3:
        return equations, nonzero
    n = equations.input_count
    ring = _Unrolling(n)
    outputs = equations.evaluate(ring, [(x, 1) for x in ring.inputs])
    outputs = [ring.combine(ZERO, [ONE], [output]) for output in outputs] + ring.definitions
    bezout = math.prod(max(degree, 1) for _, degree in outputs)
    if len(ring.inputs) > _MAX_UNROLLED_UNKNOWNS or 2 * bezout > math.prod(max(d, 1) for d in degrees):
        return equations, nonzero
    builder = ring.builder
    return (
        builder.program(ring.inputs, [value for value, _ in outputs]),
        builder.program(ring.inputs, nonzero.evaluate(builder, ring.inputs[:n])),
    )
