"""A square subsystem of low degree, for a system with more equations than unknowns.

Each isolated solution of the system must stay isolated in it. Mixing all equations at random does
that, but gives each the highest degree. So the lowest equations stay as they are, for as long as
they plainly cut down the dimension one by one, and only the others are mixed. By Bertini's theorem
random combinations then cut properly, away from the system's own solutions.
"""

import random
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from zerolocus.homotopy.monodromy.least_squares import linearised
from zerolocus.homotopy.monodromy.square_family import SquareFamily, random_points, rewritten
from zerolocus.homotopy.monodromy.symmetry import SymmetryGroup
from zerolocus.model.builder import Value
from zerolocus.model.numbers import ONE, ZERO, power_of_two
from zerolocus.model.rings import Size, SizeRing
from zerolocus.model.written import Written, WrittenBuilder

# Gradients of length 1 count as independent above this singular value. They have seven digits.
_INDEPENDENT = 1e-4
_LARGEST_DEGREE = 10**9


@dataclass(frozen=True)
class Squaring:
    """Each equation of the subsystem as weights of the system's. The first `kept` are plain."""

    rows: tuple[dict[int, fmpq], ...]
    kept: int

    @classmethod
    def of(cls, written: Written, rng: random.Random) -> "Squaring":
        """For a rational system without parameters."""
        n = written.symbol_count
        inputs = [Size(1, 1, 1 << k) for k in range(n)]
        # A quotient is not linear, and depends on what its denominator does.
        functions = {"reciprocal": lambda size: size._replace(degree=size.degree + 1)}
        sizes = written.evaluate(SizeRing(_LARGEST_DEGREE), inputs, functions).equations
        member, none = SquareFamily(written, n, (), SymmetryGroup(n)), np.zeros(0, dtype=complex)
        points = random_points(rng, 4, n)
        _, jacobians, _ = linearised(lambda x, _: member.evaluate(x, none), points, np.arange(4))
        order = sorted(range(len(sizes)), key=lambda k: sizes[k].degree)
        kept: list[int] = []
        used = 0
        for k in order:
            # Independent linear equations, and equations in unknowns of their own, cut properly.
            if len(kept) < n and (sizes[k].degree == 1 or not sizes[k].variables & used):
                gradients = np.nan_to_num(jacobians[0, [*kept, k]])
                if np.linalg.svd(gradients, compute_uv=False)[-1] > _INDEPENDENT:
                    kept.append(k)
                    used |= sizes[k].variables
        others = [k for k in reversed(order) if k not in kept]
        typical = np.nan_to_num(np.abs(member.evaluate(points, none)).max(axis=0), posinf=1)
        scales = [power_of_two(-int(np.frexp(size)[1])) for size in typical]
        leading, surplus = others[: n - len(kept)], others[n - len(kept) :]
        mixed = ({k: scales[k]} | {j: scales[j] * _weight(rng) for j in surplus} for k in leading)
        return cls((*({k: ONE} for k in kept), *mixed), len(kept))

    @property
    def mixed(self) -> set[int]:
        """The numbers of the system's equations that are not kept as they are."""
        return {k for row in self.rows[self.kept :] for k in row}

    def applied(self, written: Written) -> Written:
        """The subsystem, of the system or of a family that holds it."""

        def mix(builder: WrittenBuilder, equations: list[Value], _: object) -> Sequence[Value]:
            return [
                builder.combine(ZERO, list(row.values()), [equations[k] for k in row])
                for row in self.rows
            ]

        return rewritten(written, 0, mix)


def _weight(rng: random.Random) -> fmpq:
    return fmpq(rng.choice((-1, 1)) * rng.randrange(2**30, 2**32), 2**31)
