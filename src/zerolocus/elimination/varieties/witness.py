"""Exact witness sets over Q: the points of one dimension's components in a rational slice."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from random import Random
from typing import Any

from flint import fmpq, fmpq_poly

from zerolocus.elimination.algebra.fibre import Fibre, Frame
from zerolocus.elimination.algebra.fields import Field, UnluckyError, retried
from zerolocus.elimination.algebra.resolution import Resolution, reduced, small_forms
from zerolocus.elimination.rational.from_prime import ModularPoints, lift_to_rationals
from zerolocus.elimination.varieties.ground import over_ground_field
from zerolocus.elimination.varieties.patch import frame_with, framed
from zerolocus.model.builder import Builder
from zerolocus.model.run import Run
from zerolocus.model.system import System

Forms = Sequence[Sequence[int]]
"""Affine forms, constant term first."""

# A witness set's digits grow with its degree times those of the slice, so large ones get fewer.
_SLICE_BITS = 8
_SPARE_BITS = 256


@dataclass(frozen=True)
class Witness:
    """The points of a variety over Q in a slice, as some of the roots of a resolution."""

    slices: Forms
    whole: Resolution
    """All the isolated solutions in the slice."""
    q: fmpq_poly
    """The monic factor of `whole.q` whose points are meant."""

    @classmethod
    def of(cls, slices: Forms, parts: Sequence[Resolution]) -> Witness:
        """The witness set of all the points of the parts, which share one linear form."""
        whole = reduce(Resolution.union, parts)
        return cls(slices, whole, whole.q)

    def __reduce__(self) -> tuple[Any, ...]:
        """As integers, since FLINT's polynomials over Q do not pickle."""
        polys = self.q, self.whole.q, *self.whole.numerators
        fractions = [([*map(int, x.numer().coeffs())], int(x.denom())) for x in polys]
        return _unpickled, (self.slices, tuple(map(int, self.whole.form)), fractions)

    @property
    def degree(self) -> int:
        return int(self.q.degree())

    def factors(self) -> list[Witness]:
        """The sets of points that are conjugate over Q."""
        return [replace(self, q=f / f.leading_coefficient()) for f, _ in self.q.factor()[1]]

    def frame(self, prime: int, run: Run) -> Frame:
        """Coordinates modulo a prime that begin with the slices, and are otherwise random."""
        field = Field(prime)
        forms = [[field.scalar(c) for c in form] for form in self.slices]
        return frame_with(Frame.standard(field, len(self.whole.form)), forms, run.random("frame"))

    def fibre(self, frame: Frame) -> Fibre:
        """The image in one of the witness set's frames."""
        return framed(self._image(frame.field), frame, len(self.slices))

    def resolution(self, system: System, run: Run) -> Resolution:
        """The resolution of just the points that are meant."""
        if self.q == self.whole.q:
            return self.whole

        def image(prime: int, _: Run) -> dict[tuple[int, int], int]:
            points = self._image(Field(prime))
            numerators = (x * points.q.derivative() % points.q for x in points.coordinates)
            return {(j, k): int(w[k]) for j, w in enumerate(numerators) for k in range(self.degree)}

        found, size = over_ground_field(system, image, run), len(self.whole.form)
        rows = ([found.get((j, k), fmpq(0)) for k in range(self.degree)] for j in range(size))
        return Resolution(self.whole.form, self.q, tuple(map(fmpq_poly, rows)))

    def _image(self, field: Field) -> Fibre:
        try:
            return self.whole.modulo(field).fibre(field).on(reduced(self.q, field))
        except ZeroDivisionError:
            raise UnluckyError from None


def _unpickled(
    slices: Forms, form: tuple[int, ...], fractions: Sequence[tuple[list[int], int]]
) -> Witness:
    q, whole, *numerators = (fmpq_poly(*fraction) for fraction in fractions)
    return Witness(slices, Resolution(form, whole, tuple(numerators)), q)


def random_forms(count: int, width: int, bits: int, rng: Random) -> Forms:
    """Rows of nonzero integers of at most so many bits."""
    return [
        [rng.choice((-1, 1)) * rng.randint(1, 2**bits) for _ in range(width)] for _ in range(count)
    ]


def sliced(system: System, slices: Forms) -> System:
    """The system with these affine forms as further equations."""
    builder = Builder()
    inputs = builder.new_inputs(len(system.variables))
    planes = [builder.combine(fmpq(c), [*map(fmpq, slopes)], inputs) for c, *slopes in slices]
    equations = builder.program(inputs, [*system.equations.evaluate(builder, inputs), *planes])
    return replace(system, equations=equations)


def isolated_points(
    system: System, degree: int, forms: Iterator[tuple[int, ...]], run: Run
) -> list[Resolution]:
    """The isolated solutions over Q; UnluckyError unless they are as many as the degree."""
    isolated = ModularPoints.of(system, run)
    if isolated.degree != degree:
        raise UnluckyError
    return list(lift_to_rationals(system, isolated, forms, run).values())


def random_witness(system: System, dimension: int, degree: int, run: Run) -> Witness:
    """A witness set of the system's part of this dimension and degree.

    A generic slice meets the components of its codimension in isolated points, and no others.
    """
    size = len(system.variables)

    def attempt(number: int) -> Witness:
        own = run.fork(f"witness {dimension} {number}")
        bits = _SLICE_BITS + min(_SPARE_BITS // degree, _SLICE_BITS) + 2 * number
        slices = random_forms(dimension, size + 1, bits, own.random("slices"))
        forms = small_forms(size, own.random("form"))
        return Witness.of(slices, isolated_points(sliced(system, slices), degree, forms, own))

    return retried(attempt)
