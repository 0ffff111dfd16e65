"""The total-degree start system a_i y_i^d_i = b_i, and the homotopy from any start system."""

import cmath
import math
import random
from collections.abc import Callable, Sequence

from zerolocus.homotopy.tape import Tape, TapeWriter
from zerolocus.model.program import Program

# The parameters (t, 1 - t) of `blend_tape`, as target + t * slope.
BLEND_TARGET, BLEND_SLOPE = (0j, 1 + 0j), (1 + 0j, -1 + 0j)


def on_circle(rng: random.Random, count: int) -> list[complex]:
    """So many random numbers of modulus 1."""
    return [_turned(rng.random()) for _ in range(count)]


def _turned(turns: float) -> complex:
    return cmath.exp(2j * math.pi * turns)


class Diagonal:
    """The equations a_i y_i^d_i = b_i, with random a_i and b_i of modulus 1."""

    def __init__(self, degrees: Sequence[int], rng: random.Random) -> None:
        self.degrees = degrees
        self.scales = on_circle(rng, len(degrees))
        self.phases = [rng.random() for _ in degrees]
        """The argument of each b_i / a_i, in turns."""

    def write(self, writer: TapeWriter, forms: Sequence[int] = ()) -> list[int]:
        """The nodes of the equations, where y is `forms` or else the unknowns."""
        rows = zip(self.scales, self.phases, forms or writer.unknowns, self.degrees, strict=True)
        return [
            writer.linear([a, -a * _turned(phase)], [writer.power(y, d), writer.one])
            for a, phase, y, d in rows
        ]

    def roots(self, i: int) -> list[complex]:
        """The d_i roots of equation i."""
        return [_turned((k + self.phases[i]) / self.degrees[i]) for k in range(self.degrees[i])]


def blend_tape(target: Program, write_start: Callable[[TapeWriter], list[int]]) -> Tape:
    """The tape of (1 - t) F + t G. The coefficients of G are random, so no path meets another."""
    writer = TapeWriter(len(target), 2)
    falling, rising = writer.parameters
    pairs = zip(target.evaluate(writer, writer.unknowns), write_start(writer), strict=True)
    return writer.tape([writer.sum_of_products([(rising, f), (falling, g)]) for f, g in pairs])
