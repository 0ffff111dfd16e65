"""Whether zeros go on beside a point, decided without a rank.

On an ill-conditioned part of a component, doubles cannot tell the small singular values of the
Jacobian from those that vanish. The Levenberg-Marquardt method needs no such choice: damped by the
squared residual, it converges quadratically to a reduced component of any dimension. At a multiple
root it gains only a few bits in each step.
"""

import random

from flint import acb, acb_mat, arb

from zerolocus.homotopy.krawczyk import BallSystem, Box, solve_approximately
from zerolocus.homotopy.singular.dual_space import linearisations, scales
from zerolocus.homotopy.tracking import Points
from zerolocus.model.precision import working_precision
from zerolocus.model.run import Run

# In bits, relative to the coordinates: the second zero is sought at this distance from the first.
# It is small, since the method converges only within the reciprocal of the condition number.
_SLIDE_BITS = 64
# The precision grows with the paths: it has room for so many more, and is too dear past the second.
_SPARE_ORDERS, _MOST_PATHS = 4, 40
# A start from doubles needs a few steps before its digits double.
_ITERATIONS = 16
# The first zero must be this close to the given point, relative to the coordinates.
_SAME_POINT = 1e-7


def slides(
    system: BallSystem, point: Points, paths: int, bits: int, rng: random.Random, run: Run
) -> bool:
    """Whether the equations vanish to so many bits at the point, and at a random one beside it.

    So many `paths` end there, which bounds the multiplicity that an isolated root could have.
    """
    if paths > _MOST_PATHS:
        return False
    # At a distance d from a root of multiplicity m, residuals are at least about d^m.
    bits = max(bits, (paths + _SPARE_ORDERS) * _SLIDE_BITS)
    start = list(map(acb, point.tolist()))
    # The normal equations square the condition number, which the damping bounds by 2^bits.
    with working_precision(3 * bits):
        method = _DampedNewton(system, point, bits, run)
        first = method.zero_near(start)
        if first is None or not method.distance(first, start) < _SAME_POINT:
            return False
        length = arb(2) ** -_SLIDE_BITS
        second = method.zero_near(method.along_kernel(first, length, rng))
        return second is not None and method.distance(first, second) > length / 2


class _DampedNewton:
    """The method near one point, with values relative to their terms and steps to its size."""

    def __init__(self, system: BallSystem, point: Points, bits: int, run: Run) -> None:
        self._system, self._goal, self._run = system, arb(2) ** -bits, run
        self._sizes = scales(point).tolist()
        term_sizes = linearisations(system.program, point[None])[2][0]
        self._rows, self._columns = _diagonal((1 / term_sizes).tolist()), _diagonal(self._sizes)
        self._identity = _diagonal([1.0] * len(point))

    def zero_near(self, point: Box) -> Box | None:
        """A point at which the residual is below the goal, unless convergence is slow."""
        for _ in range(_ITERATIONS):
            self._run.check()
            values, jacobian = self._linearise(point)
            residual = _largest(values)
            if residual < self._goal:
                return point
            adjoint = jacobian.transpose().conjugate()
            step = self._damped_solve(adjoint * jacobian, adjoint * values, residual)
            if step is None:
                break
            point = self._moved(point, -step)
        return None

    def along_kernel(self, point: Box, length: arb, rng: random.Random) -> Box:
        """The point, moved in a random one of the directions that change the values least."""
        jacobian = self._linearise(point)[1]
        right = acb_mat([[acb(rng.gauss(), rng.gauss())] for _ in point])
        gram = jacobian.transpose().conjugate() * jacobian
        direction = self._damped_solve(gram, right, self._goal)
        if direction is None:
            return point
        return self._moved(point, direction * (length / _largest(direction)))

    def distance(self, first: Box, second: Box) -> arb:
        """The largest difference of two coordinates, relative to their size."""
        triples = zip(first, second, self._sizes, strict=True)
        return _largest(acb_mat([[(x - y) / size for x, y, size in triples]]))

    def _linearise(self, point: Box) -> tuple[acb_mat, acb_mat]:
        values, jacobian = self._system.linearise(point)
        return (self._rows * values).mid(), (self._rows * jacobian * self._columns).mid()

    def _damped_solve(self, gram: acb_mat, right: acb_mat, residual: arb) -> acb_mat | None:
        return solve_approximately(gram + self._identity * residual**2, right)

    def _moved(self, point: Box, step: acb_mat) -> Box:
        changes = (self._columns * step).entries()
        return [(x + change).mid() for x, change in zip(point, changes, strict=True)]


def _diagonal(entries: list[float]) -> acb_mat:
    return acb_mat([[x * (i == j) for j in range(len(entries))] for i, x in enumerate(entries)])


def _largest(vector: acb_mat) -> arb:
    largest: arb = max(entry.abs_upper() for entry in vector.entries())
    return largest
