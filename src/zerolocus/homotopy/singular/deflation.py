"""Refining a multiple root (Leykin, Verschelde and Zhao, "Newton's method with deflation for
isolated singularities of polynomial systems").
"""

from __future__ import annotations

import random

import numpy as np
from flint import acb, arb
from numpy.typing import NDArray

from zerolocus.homotopy.krawczyk import BallSystem, Box, box_around
from zerolocus.homotopy.singular.dual_space import null_space, scaled_jacobian, scales
from zerolocus.homotopy.starts.linear_products import random_unitary
from zerolocus.homotopy.tape import exact_double
from zerolocus.homotopy.tracking import Points
from zerolocus.model.builder import Builder, Value, with_jacobian
from zerolocus.model.precision import working_precision
from zerolocus.model.program import Program
from zerolocus.model.rings import COMPLEX_BALLS

# Each deflation doubles the system; beyond this, Newton's method in Arb takes seconds a step.
_MAX_JACOBIAN_ENTRIES = 20_000
# So many deflated systems are kept for reuse.
_REMEMBERED = 16


class Deflation:
    """A system and its deflations. Roots of like size and rank share one, which is dear."""

    def __init__(self, program: Program, rng: random.Random) -> None:
        self.system = BallSystem(program)
        self._rng = rng
        self._next: dict[tuple[int, bytes], tuple[Points, Deflation]] = {}

    def deflated(self, point: Points) -> tuple[BallSystem, Points] | None:
        """More equations in more unknowns, with a simple root that extends the point; None if that
        takes too many.
        """
        program = self.system.program
        if len(program) * len(point) > _MAX_JACOBIAN_ENTRIES:
            return None
        jacobian, sizes = scaled_jacobian(program, point), scales(point)[:, np.newaxis]
        rank = len(point) - null_space(jacobian).shape[1]
        if rank == len(point):
            return self.system, point
        frame, following = self._following(rank, 16 ** np.round(np.log2(sizes) / 4))
        images = jacobian @ (frame / sizes)
        multipliers = np.linalg.lstsq(images[:, 1:], -images[:, 0])[0] if rank else np.zeros(0)
        return following.deflated(np.concatenate([point, multipliers]))

    def _following(self, rank: int, sizes: NDArray[np.float64]) -> tuple[Points, Deflation]:
        """One vector of the kernel lies in a random affine space of dimension `rank`."""
        key = rank, sizes.tobytes()
        if key not in self._next:
            if len(self._next) == _REMEMBERED:
                del self._next[next(iter(self._next))]
            frame = sizes * random_unitary(self._rng, len(sizes))[:, : rank + 1]
            program = _with_kernel_vector(self.system.program, frame)
            self._next[key] = frame, Deflation(program, self._rng)
        return self._next[key]


def _with_kernel_vector(program: Program, frame: Points) -> Program:
    n, rows = program.input_count, len(program)
    builder = Builder()
    inputs = builder.new_inputs(n + frame.shape[1] - 1)
    vector: list[Value] = []
    for offset, *row in frame.tolist():
        vector.append(
            builder.combine(exact_double(offset), list(map(exact_double, row)), inputs[n:])
        )
    values = with_jacobian(program).evaluate(builder, inputs[:n])
    images = [
        builder.add(map(builder.multiply, values[rows + i * n : rows + (i + 1) * n], vector))
        for i in range(rows)
    ]
    return builder.program(inputs, values[:rows] + images)


def refined(system: BallSystem, point: Points, n: int, bits: int) -> Box | None:
    """The first n coordinates of a deflated root, in a box that is only an estimate.

    None unless the equations vanish to that many bits, which they do not at the centre of a
    cluster of simple roots.
    """
    root = system.newton([acb(x) for x in point.tolist()], 3 * bits)
    if root is None:
        return None
    with working_precision(3 * bits):
        if not all(
            abs(value) < arb(2) ** -bits for value in system.program.evaluate(COMPLEX_BALLS, root)
        ):
            return None
        return box_around(root[:n], [arb(2) ** -bits * (1 + abs(x).upper()) for x in root[:n]])
