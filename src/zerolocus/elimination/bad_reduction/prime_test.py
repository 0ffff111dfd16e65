"""Deciding whether one prime is good, by the definition of Elliott and Schost.

Take the primitive Chow form of the part of dimension r at r generic hyperplanes and T - l(x).
Modulo p it is a polynomial in T, whose roots are the values of l at the limits of a slice's points.
The prime is good exactly when, for every r, that polynomial keeps its degree and is the one that
the solutions modulo p have. A small F_p has no generic forms, so their coefficients are in Z[z].
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import lcm
from random import Random

from flint import fmpq, nmod_mat

from zerolocus.elimination.algebra.fibre import Frame
from zerolocus.elimination.algebra.fields import (
    ATTEMPTS,
    Field,
    Poly,
    UnluckyError,
    extension_field,
    sampling_order,
)
from zerolocus.elimination.algebra.quotient import radical
from zerolocus.elimination.algebra.resolution import small_forms
from zerolocus.elimination.bad_reduction.delta import is_complete_intersection
from zerolocus.elimination.kronecker.equidimensional import (
    Equidimensional,
    equidimensional,
)
from zerolocus.elimination.kronecker.solver import KroneckerSolver
from zerolocus.elimination.rational.minimal_polynomial import rational_minimal_polynomial
from zerolocus.elimination.varieties.ground import over_ground_field
from zerolocus.elimination.varieties.patch import frame_with, value_of
from zerolocus.elimination.varieties.variety import Variety
from zerolocus.elimination.varieties.witness import Witness, isolated_points
from zerolocus.model.budget import Budget
from zerolocus.model.builder import Builder, Value
from zerolocus.model.errors import RefusalError
from zerolocus.model.precision import cached_property
from zerolocus.model.run import Run
from zerolocus.model.system import System

ESCAPE, COLLISION, EMBEDDING, JUMP = "escape", "collision", "embedding", "jump"

# Forms are drawn from a field with this many elements for each pair of points.
_ROOM = 2**10
# The forms' digits stay below this, since they are coefficients of a system over Q too.
_LARGEST_DIGIT = 2**24

_Digits = Sequence[Sequence[Sequence[int]]]
"""For each form and each of its coefficients, a polynomial in z."""


@dataclass(frozen=True)
class Fault:
    """One thing that goes wrong modulo a prime."""

    kind: str
    """escape, collision, embedding or jump."""
    dimension: int
    """Of the components concerned."""
    degree: int
    """How much of that dimension's degree is lost, or for a jump gained."""


class PrimeTest:
    """Tests primes for one system with integer coefficients, whose parts over Q are given."""

    def __init__(self, system: System, parts: Sequence[Variety], run: Run) -> None:
        self._system, self._parts, self._run = system, parts, run

    def faults_modulo(self, prime: int) -> tuple[Fault, ...]:
        """What goes wrong with the components modulo `prime`, highest dimension first.

        The tuple is empty exactly if the prime is good in the sense of Elliott and Schost.
        """
        run, names = self._run.fork(f"modulo {prime:x}"), self._system.variables
        equations, conditions = (
            [p.modulo(prime) for p in polynomials]
            for polynomials in (self._system.polynomials, self._system.nonzero_polynomials)
        )
        system = System.from_polynomials(names, equations, conditions, prime)
        special = equidimensional(system, run)
        degrees = {part.dimension: part.degree for part in special.components}
        known = {part.dimension: part.degree for part in self._parts}
        # By Krull's theorem, every component of a complete intersection modulo p is a limit.
        if degrees == known and is_complete_intersection(self._system, self._parts):
            return ()
        if special.field.order < (order := _ROOM * len(names) * known.get(0, 0) ** 2):
            special = equidimensional(system, run, field=extension_field(prime, order))
        faults = [Fault(JUMP, r, degree) for r, degree in degrees.items() if r not in known]
        for part in self._parts:
            faults += self._agreed(part, system, special, run)
        return tuple(sorted(faults, key=lambda fault: -fault.dimension))

    def _agreed(
        self, part: Variety, system: System, special: Equidimensional, run: Run
    ) -> list[Fault]:
        """The faults of one part, once two draws of the forms agree on them.

        Unlucky forms can show a false fault, or take a new point for a lost one.
        """
        can_hide = special.dimension > part.dimension or len(system.nonzero)
        seen: list[list[Fault]] = []
        degree = next((c.degree for c in special.components if c.dimension == part.dimension), 0)
        compare = self._in_positive_dimension if part.dimension else self._for_points
        for draw in range(ATTEMPTS):
            try:
                limit, actual, conjugates = compare(part, system, special, run.fork(f"draw {draw}"))
            except UnluckyError:
                continue
            if limit.is_zero() or actual.degree() != degree * conjugates:
                continue
            distinct = radical(limit)
            kept = distinct.gcd(actual).degree()
            # Without a larger component, a limit is lost only to a `nonzero` condition.
            absorbed = distinct.degree() - kept if special.dimension > part.dimension else 0
            counts = {
                ESCAPE: part.degree * conjugates
                - limit.degree()
                + distinct.degree()
                - kept
                - absorbed,
                COLLISION: limit.degree() - distinct.degree(),
                EMBEDDING: absorbed,
                JUMP: actual.degree() - kept,
            }
            faults = [
                Fault(kind, part.dimension, c // conjugates) for kind, c in counts.items() if c
            ]
            if faults in seen or not (faults or can_hide):
                return faults
            seen.append(faults)
        raise RefusalError(f"{ATTEMPTS} random slices modulo {system.characteristic} disagreed")

    def _for_points(
        self, part: Variety, system: System, special: Equidimensional, run: Run
    ) -> tuple[Poly, Poly, int]:
        """The limit of the points' polynomial in T, the actual one modulo p, and the number 1.

        The form is l = x_1 + z x_2 + z^2 x_3 + ..., at a random z.
        """
        size, p, field = len(system.variables), system.characteristic, special.field
        z = field.random(run.random("form"))
        limit = field.poly([field.poly([c % p for c in row])(z) for row in self._pencil])
        if special.isolated is None:
            return limit, field.poly([1]), 1
        fibre = special.isolated.fibre
        value = fibre.linear([z**k for k in range(size)])
        return limit, fibre.algebra.minimal_polynomial(value), 1

    @cached_property
    def _pencil(self) -> list[list[int]]:
        """The primitive product of T - l over the isolated points, by powers of T and then of z."""
        points, size = self._parts[-1], len(self._system.variables)
        length = (size - 1) * points.degree + 1

        def image(prime: int, run: Run) -> dict[tuple[int, int], int]:
            fibre = points.fibre(prime, run)
            nodes = run.random("nodes").sample(range(prime), length)
            powers, values = [[pow(z, k, prime) for k in range(length + size)] for z in nodes], []
            for row in powers:
                run.check()
                values.append(fibre.algebra.minimal_polynomial(fibre.linear(row[:size])).coeffs())
                if len(values[-1]) <= points.degree:
                    raise UnluckyError
            matrix = nmod_mat([row[:length] for row in powers], prime)
            solved = matrix.solve(nmod_mat(values, prime)).tolist()
            return {(i, k): int(c) for k, row in enumerate(solved) for i, c in enumerate(row)}

        terms = over_ground_field(self._system, image, self._run)
        scale = lcm(*{int(c.q) for c in terms.values()})
        return [
            [int((terms.get((i, k), fmpq(0)) * scale).p) for k in range(length)]
            for i in range(points.degree + 1)
        ]

    def _in_positive_dimension(
        self, part: Variety, system: System, special: Equidimensional, run: Run
    ) -> tuple[Poly, Poly, int]:
        """The limit and the actual polynomial in T of a slice, and the number of conjugates of z.

        Each polynomial is a product over those conjugates, so that it lies over F_p.
        """
        p, size, rng = system.characteristic, len(system.variables), run.random("forms")
        small = extension_field(p, max(_ROOM * part.degree**2, sampling_order(system, part.degree)))
        digits = _random_digits(part.dimension + 1, size + 1, small, rng)
        limit = small.poly([c % p for c in self._eliminant(part, small, digits, run)])
        actual = small.poly([1])
        if any(c.dimension == part.dimension for c in special.components):
            for conjugate in _conjugates(_special_eliminant(system, small, digits, run), small):
                actual *= conjugate
        return limit, actual, small.degree

    def _eliminant(self, part: Variety, field: Field, digits: _Digits, run: Run) -> list[int]:
        """The primitive polynomial of the last form's values on the slices by the others.

        The roots of the field's modulus are the values of one more unknown, z.
        """
        builder = Builder()
        *point, z = inputs = builder.new_inputs(len(self._system.variables) + 1)
        powers = [builder.power(z, k) for k in range(field.degree + 1)]

        def in_z(coefficients: Sequence[int]) -> Value:
            return builder.combine(fmpq(0), [*map(fmpq, coefficients)], powers[: len(coefficients)])

        *slices, form = (
            builder.add(map(builder.multiply, map(in_z, row), [powers[0], *point]))
            for row in digits
        )
        equations = [in_z(field.modulus or (0, 1)), *slices]
        equations += self._system.equations.evaluate(builder, point)
        system = replace(
            self._system,
            variables=(*self._system.variables, "z"),
            equations=builder.program(inputs, equations),
            nonzero=builder.program(inputs, self._system.nonzero.evaluate(builder, point)),
        )
        degree, forms = part.degree * field.degree, small_forms(len(inputs), run.random("form"))
        points = Witness.of((), isolated_points(system, degree, forms, run)).whole
        minimal = rational_minimal_polynomial(system, points, builder.program(inputs, [form]), run)
        if minimal.degree() != degree:
            raise UnluckyError
        return [int(c) for c in minimal.numer().coeffs()]


def _random_digits(count: int, width: int, field: Field, rng: Random) -> _Digits:
    bound = min(field.characteristic, _LARGEST_DIGIT)
    return [
        [[rng.randrange(bound) for _ in range(field.degree)] for _ in range(width)]
        for _ in range(count)
    ]


def _special_eliminant(system: System, field: Field, digits: _Digits, run: Run) -> Poly:
    """The polynomial of the last form's values on the slice of the part modulo p."""
    forms = [[field.scalar([*c] if field.modulus else c[0]) for c in row] for row in digits]
    frame = frame_with(_linear_span(system, field, run), forms[:-1], run.random("frame"))
    for part in equidimensional(system, run, frame=frame).components:
        if part.dimension == len(forms) - 1:
            algebra = part.fibre.algebra
            return algebra.minimal_polynomial(
                value_of(forms[-1], (algebra, part.fibre.coordinates))
            )
    raise UnluckyError


def _linear_span(system: System, field: Field, run: Run) -> Frame:
    rng = run.random("span")
    frame = Frame.generic(field, KroneckerSolver(system, field, Budget(run), rng).linear, rng)
    assert frame is not None
    return frame


def _conjugates(polynomial: Poly, field: Field) -> Iterator[Poly]:
    for _ in range(field.degree):
        yield polynomial
        polynomial = field.poly([c**field.characteristic for c in polynomial.coeffs()])
