"""Refining a multiple root (Leykin, Verschelde and Zhao, "Newton's method with deflation for
isolated singularities of polynomial systems").
"""

import random

import numpy as np
from flint import acb, arb, ctx

from zerolocus.homotopy.balls import BallSystem, Box, box_around
from zerolocus.homotopy.dual_space import null_space, scaled_jacobian, scales
from zerolocus.homotopy.starts import random_unitary
from zerolocus.homotopy.tape import exact_double
from zerolocus.homotopy.tracking import Points
from zerolocus.model.builder import Builder, Value, with_jacobian
from zerolocus.model.program import Program
from zerolocus.model.rings import COMPLEX_BALLS

_MAX_JACOBIAN_ENTRIES = 20_000


def deflated(program: Program, point: Points, rng: random.Random) -> tuple[Program, Points] | None:
    """More equations in more unknowns, with a simple root that extends the point; None if that
    takes too many.
    """
    while len(program) * len(point) <= _MAX_JACOBIAN_ENTRIES:
        jacobian = scaled_jacobian(program, point)
        rank = len(point) - null_space(jacobian).shape[1]
        if rank == len(point):
            return program, point
        # One vector of the kernel lies in a random affine space of dimension `rank`.
        frame = random_unitary(rng, len(point))[:, : rank + 1]
        images = jacobian @ frame
        multipliers = np.linalg.lstsq(images[:, 1:], -images[:, 0])[0] if rank else np.zeros(0)
        program = _with_kernel_vector(program, scales(point)[:, np.newaxis] * frame)
        point = np.concatenate([point, multipliers])
    return None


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


def refined(program: Program, point: Points, n: int, bits: int) -> Box | None:
    """The first n coordinates of a deflated root, in a box that is only an estimate.

    None unless the equations vanish to that many bits, which they do not at the centre of a
    cluster of simple roots.
    """
    system = BallSystem(program)
    root = system.newton([acb(x) for x in point.tolist()], 3 * bits)
    if root is None:
        return None
    with ctx.workprec(3 * bits):
        if not all(abs(value) < arb(2) ** -bits for value in program.evaluate(COMPLEX_BALLS, root)):
            return None
        return box_around(root[:n], [arb(2) ** -bits * (1 + abs(x).upper()) for x in root[:n]])
