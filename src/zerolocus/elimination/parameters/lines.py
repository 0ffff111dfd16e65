"""Symmetric functions of a family's solutions, along lines in the space of its parameters.

The solutions at one random point, modulo a prime, lift to power series along any line through
it. Their symmetric functions are rational, so Pade approximation recovers them. See Schost,
"Computing parametric geometric resolutions".
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random

from flint import fmpq

from zerolocus.elimination.algebra.equations import EquationBuilder, Equations, as_equations
from zerolocus.elimination.algebra.fibre import Fibre, Frame, unit_vectors
from zerolocus.elimination.algebra.fields import Poly, Scalar, UnluckyError, random_prime_field
from zerolocus.elimination.algebra.fourier_series import Spectral, SpectralRing
from zerolocus.elimination.kronecker.lifting import Lifting
from zerolocus.elimination.kronecker.regular_equations import regular_parts
from zerolocus.elimination.rational.from_prime import ModularPoints
from zerolocus.model.budget import Budget, EffortError
from zerolocus.model.program import Program
from zerolocus.model.specialisation import member
from zerolocus.model.system import System

# In terms of a series. It grows by half until the Pade approximant shows.
_FIRST_PRECISION = 8


class RandomMember:
    """The isolated solutions at random values of the parameters, modulo a random prime."""

    def __init__(self, system: System, budget: Budget, rng: Random) -> None:
        self._system, self._budget, self._rng = system, budget, rng
        self.field = random_prime_field(system, rng)
        self.prime = prime = self.field.characteristic
        self.values = [rng.randrange(1, prime) for _ in system.parameters]
        modular = replace(member(system, list(map(fmpq, self.values))), characteristic=prime)
        self.isolated = ModularPoints.of(modular, budget.run.fork(str(prime)))
        self._parts: list[tuple[Fibre, Equations]] | None = None

    @property
    def degree(self) -> int:
        return self.isolated.degree

    def _fibre(self, points: Fibre) -> Fibre:
        """The points with the parameters as their last coordinates, which are the free ones."""
        field, n, size = self.field, len(self._system.variables), len(self._system.symbols)
        axes = unit_vectors(field, size)
        frame = Frame(field, [field.zero] * size, axes[n:] + axes[:n])
        constants = (field.poly([value]) for value in self.values)
        return Fibre(frame, size - n, points.q, (*points.coordinates, *constants))

    def branches(self, direction: Sequence[int], precision: int) -> list[Branches]:
        """The solutions as power series in t, while the parameters move by t * direction."""
        field, budget, found = self.field, self._budget, []
        vector = [field.zero] * len(self._system.variables) + list(map(field.scalar, direction))
        for fibre, equations in self._regular() if precision > 1 else self._plain():
            lifting = Lifting(SpectralRing(fibre.algebra, 1, 1), equations, fibre, vector, budget)
            lifting.lift(precision)
            budget.spend(lifting.work(precision, 4 * fibre.degree * len(vector)))
            ring = SpectralRing(fibre.algebra, precision, 1)
            found.append((ring, [ring.shifted(x) for x in lifting.point]))
        return found

    def _plain(self) -> list[tuple[Fibre, Equations]]:
        """The points of each multiplicity, with the system's own equations."""
        equations = as_equations(self._system.equations, self.field)
        return [(self._fibre(points), equations) for points in self.isolated.points.values()]

    def _regular(self) -> list[tuple[Fibre, Equations]]:
        """The points in parts, each with equations that are regular on it and so can lift it."""
        if self._parts is None:
            builder, self._parts = EquationBuilder(self.field, len(self._system.symbols)), []
            values = builder.load(self._system.equations)
            for fibre, _ in self._plain():
                parts, failed = regular_parts(builder, values, fibre, self._budget, self._rng)
                if failed.degree:
                    raise EffortError("the generic solutions are too singular to lift")
                self._parts += [(part, builder.equations(rows)) for part, rows in parts]
        return self._parts


Branches = tuple[SpectralRing, list[Spectral]]
Series = Callable[[RandomMember, Sequence[int], int], list[Poly]]
"""Symmetric functions of the solutions, for a direction and a precision."""


def symmetric_functions(form: Program, coordinates: int) -> Series:
    """The coefficients of the product q of T - form over the solutions, constant first.

    Then, for so many coordinates x, those of the sum of x q / (T - form).
    """

    def series(at: RandomMember, direction: Sequence[int], precision: int) -> list[Poly]:
        field, degree = at.field, at.degree
        sums = [[field.poly([])] * (degree + 1) for _ in range(coordinates + 1)]
        for ring, point in at.branches(direction, precision):
            [value] = as_equations(form, field).values(ring, point)
            power = ring.embed(field.poly([1]))
            for k in range(degree + 1):
                sums[0][k] += ring.trace(power)
                for row, x in zip(sums[1:], point if k < degree else (), strict=False):
                    row[k] += ring.trace(ring.multiply(x, power))
                power = ring.multiply(power, value)

        def convolution(row: Sequence[Poly], k: int) -> Poly:
            terms = (a.mul_low(b, precision) for a, b in zip(top, row[k::-1], strict=False))
            return sum(terms, field.poly([]))

        top = [field.poly([1])]
        for k in range(1, degree + 1):
            top.append(convolution(sums[0], k) * (-1 / field.scalar(k)))
        numerators = [convolution(row, k) for row in sums[1:] for k in reversed(range(degree))]
        return top[::-1] + numerators

    return series


class Lines:
    """The restrictions to lines through a member of some rational functions of the parameters."""

    def __init__(self, at: RandomMember, series: Series, rng: Random, precision: int = 0) -> None:
        self.at, self._series, self._rng = at, series, rng
        self.precision = precision or _FIRST_PRECISION
        """Enough for the lines so far."""

    def along(self, direction: Sequence[int]) -> list[Poly]:
        """Their common denominator L and then their numerators, as polynomials in t.

        Each is P(values + t * direction) / L(values), so the first has the constant term 1.
        """
        field = self.at.field
        while True:
            functions = self._series(self.at, direction, self.precision)
            mixed = sum((f * field.random(self._rng) for f in functions), field.poly([]))
            if (denominator := _denominator(mixed, self.precision)) is not None:
                return [denominator, *(f.mul_low(denominator, self.precision) for f in functions)]
            self.precision = self.precision * 3 // 2


def _denominator(series: Poly, precision: int) -> Poly | None:
    """The denominator, with constant term 1, of a Pade approximant that leaves a term to spare.

    It is None if the precision is too low for one.
    """
    one = series * 0 + 1
    a, b, previous, current = one.left_shift(precision), series, one * 0, one
    while b.degree() + current.degree() + 2 > precision:
        quotient, rest = divmod(a, b)
        a, b, previous, current = b, rest, current, previous - quotient * current
        if b.is_zero():
            return None
    constant: Scalar = current[0]
    if constant == 0:
        raise UnluckyError
    return current * (1 / constant)
