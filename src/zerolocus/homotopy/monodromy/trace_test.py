"""The trace test for the roots of one member, on a curve in unknowns and parameters.

Let the parameters move on a random line p + u v, and let h(x) be a random affine function. On the
curve of solutions, u h(x) = 0 holds at the member's roots and at a hyperplane section. Follow both
sets to u h(x) = s. The sum of all the points is linear in s, and the sum over a part of a
component is not. This is the multihomogeneous trace test of Leykin, Rodriguez and Sottile.
"""

import math
import random
from dataclasses import replace

import numpy as np

from zerolocus.homotopy.monodromy.exploration import Exploration
from zerolocus.homotopy.monodromy.member_roots import MemberRoots
from zerolocus.homotopy.monodromy.segments import SEGMENT, follow
from zerolocus.homotopy.monodromy.square_family import SquareFamily, random_points
from zerolocus.homotopy.monodromy.symmetry import SymmetryGroup
from zerolocus.homotopy.tape import exact_double
from zerolocus.homotopy.tracking import Homotopy, Paths, Points
from zerolocus.model.numbers import ONE, ZERO
from zerolocus.model.run import Run
from zerolocus.model.written import WrittenBuilder

# The relative error of a point that quad-double has refined: that of its rounding to two doubles.
_POLISHED = 1e-30


class TraceTest:
    """The test for one member. Making it finds the hyperplane section, by monodromy.

    That raises OutOfReachError if the section has more than `most` points, or none.
    """

    def __init__(self, family: SquareFamily, member: MemberRoots, most: float, run: Run) -> None:
        self._member, self._run = member, run
        self._rng: random.Random = run.random("trace test")
        direction = random_points(self._rng, len(member.parameters))
        self._pencil = _on_line(family, member.parameters, direction, is_pencil=True)
        sections = _on_line(family, member.parameters, direction, is_pencil=False)
        self.section = Exploration(sections, "trace test", most, run)
        self.section.begin()
        self.section.try_fresh_start_pairs()

    def passes(self) -> bool | None:
        """Whether the sums at -s, 0 and s lie on a line, to within the certified radii.

        Those have some 28 digits. The answer is None if a point could not be refined so far.
        """
        own, section = self._member.all_images(), self.section.roots
        n, group = self._pencil.unknowns, self._pencil.group
        step = random_points(self._rng, 1)[0] / 8
        middle, *sides = (
            MemberRoots(np.append(section.parameters, s), n, group) for s in (0, step, -step)
        )
        middle.add(*(np.pad(part, ((0, 0), (0, 1))) for part in (own.high, own.low)))
        middle.add(section.high, section.low)
        rows = [(-2, middle.parameters, middle.high, middle.low)]
        for side in sides:
            ends, alone = middle.carried(self._pencil.tape, side, self._run)
            if not alone.all():
                return None
            rows.append((1, side.parameters, ends.high, ends.low))
        terms, slack = [], np.zeros(n)
        for weight, parameters, high, low in rows:
            roots, proved = self._pencil.certified(high, low, parameters, self._run)
            hard = Paths.starting_at(high[~proved])
            hard.low[:] = low[~proved]
            if not self._polish(hard, parameters):
                return None
            terms += [
                weight * part
                for part in (roots.high[proved], roots.low[proved], hard.high, hard.low)
            ]
            errors = roots.radius[proved].sum(axis=0) + _POLISHED * (1 + np.abs(hard.high)).sum(
                axis=0
            )
            slack += abs(weight) * errors
        sums = [complex(math.fsum(x.real), math.fsum(x.imag)) for x in np.concatenate(terms).T]
        return bool((np.abs(sums) <= 2 * slack).all())

    def _polish(self, paths: Paths, parameters: Points) -> bool:
        """Refine ill-conditioned points in quad-double; whether each got all its digits."""
        row = parameters[np.newaxis]
        still = Homotopy(self._pencil.tape, row, np.zeros_like(row))
        arrived = follow(still, paths, self._run, replace(SEGMENT, limbs=4))
        return bool((arrived & (paths.condition < 1 / _POLISHED)).all())


def _on_line(
    family: SquareFamily, base: Points, direction: Points, is_pencil: bool
) -> SquareFamily:
    """F(x; base + u direction) in the unknowns (x, u), with h(x) = 0 or else u h(x) = s.

    The parameters are the coefficients of h, and then s.
    """
    builder, n = WrittenBuilder(), family.unknowns
    *x, u = unknowns = builder.new_inputs(n + 1)
    parameters = builder.new_inputs(n + 1 + is_pencil)
    moving = [
        builder.combine(exact_double(p), [exact_double(v)], [u])
        for p, v in zip(base.tolist(), direction.tolist(), strict=True)
    ]
    values = family.written.evaluate(builder, x + moving, builder.functions)
    last = builder.add([*map(builder.multiply, x, parameters), parameters[n]])
    if is_pencil:
        last = builder.combine(ZERO, [ONE, -ONE], [builder.multiply(u, last), parameters[-1]])
    written = builder.written(unknowns + parameters, [*values.equations, last], (), values.nonzero)
    return SquareFamily(written, n + 1, (ZERO,) * len(parameters), SymmetryGroup(n + 1))
