"""Estimates of how long the numbers in an exact answer will be."""

import math
from collections.abc import Sequence

from zerolocus.elimination.rational.reconstruction import cleared
from zerolocus.model.budget import check_memory
from zerolocus.model.numbers import Number, parts
from zerolocus.model.program import Program
from zerolocus.model.rings import Ring
from zerolocus.model.system import System

MAX_OUTPUT_BYTES = 2**30
# In bits. Estimates stop here, so that repeated powers cannot overflow a float.
_CEILING = 1e30


class _Heights(Ring[float]):
    """Evaluating a program here estimates the bits of its outputs' integer coefficients."""

    def __init__(self) -> None:
        super().__init__(lambda _: 0.0)

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[float]
    ) -> float:
        integers, common = cleared([part for c in (offset, *coefficients) for part in parts(c)])
        norm = sum(abs(int(c)) for c in integers)
        return max(elements, default=0.0) + math.log2(max(norm, common))

    def multiply(self, left: float, right: float) -> float:
        return min(left + right, _CEILING)

    def power(self, base: float, exponent: int) -> float:
        return min(base * min(exponent, _CEILING), _CEILING)


def heights(program: Program, input_bits: float = 0.0) -> list[float]:
    """The estimated bits of each output, at inputs of `input_bits` bits."""
    return program.evaluate(_Heights(), [input_bits] * program.input_count)


def resolution_bits(system: System, degree: int) -> int:
    """The estimated bits of a coefficient in a resolution of `degree` solutions.

    It is the arithmetic Bezout bound, scaled down to the true number of points.
    """
    pairs = zip(heights(system.equations), system.equations.degrees(), strict=True)
    shares = sorted((height / d for height, d in pairs if d), reverse=True)
    return int(degree * (1 + sum(shares[: len(system.variables)]))) + 1


def check_output(coefficients: int, bits: int) -> None:
    """Refuse an answer with so many coefficients of so many bits if it is past the limit."""
    subject = f"the exact answer, with {coefficients} coefficients of about {bits} bits,"
    check_memory(subject, coefficients * bits // 8, MAX_OUTPUT_BYTES)
