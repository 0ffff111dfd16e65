"""The multiplicity, in the whole system, of a solution that has zero coordinates.

A set of zero coordinates is a bit mask. `part` is the system in the other unknowns.
"""

import math
from collections import Counter
from collections.abc import Sequence

from zerolocus.homotopy.krawczyk import BallSystem
from zerolocus.model.budget import Budget
from zerolocus.model.errors import RefusalError
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.precision import working_precision
from zerolocus.model.run import Run
from zerolocus.model.solution import Solution
from zerolocus.model.system import System
from zerolocus.solvers.modular_count import SECOND, ModularCount
from zerolocus.solvers.presolve.occurrences import members
from zerolocus.solvers.presolve.parts import enclosure
from zerolocus.toric.mixed_cells import mixed_volume
from zerolocus.toric.polytopes import Support, with_origin

# Steps of the search for mixed cells, about a second.
_CELL_STEPS = 10**6
# For a stratum's points modulo a prime, and for their local rings. The latter is also what is lost
# at a point that is not isolated.
_POINTS_EFFORT, _RINGS_EFFORT = 10 * SECOND, 2 * SECOND


def is_regular(balls: BallSystem, solution: Solution) -> bool:
    """Whether the Jacobian matrix is proved to have full rank throughout the solution's box."""
    box, bits = enclosure(solution)
    with working_precision(bits):
        jacobian = balls.linearise(box)[1]
        if jacobian.nrows() > jacobian.ncols():
            jacobian = jacobian.mid().transpose().conjugate() * jacobian
        return not jacobian.det().contains(0)


def generic_count(part: System, run: Run) -> int:
    """The roots in the torus of a square system with the same terms and generic coefficients."""
    supports: list[Support] = [p.support for p in part.polynomials]
    return mixed_volume(supports, run, _CELL_STEPS) if supports else 1


def generic_multiplicity(vanishing: Sequence[Polynomial], zeros: int, run: Run) -> int:
    """The multiplicity for generic coefficients, at a point that is isolated for them.

    `vanishing` are the equations that vanish on the subspace, one for each zero coordinate. Only
    their exponents in those coordinates matter. Pure powers above the multiplicity change nothing
    at the origin, and leave all other roots in the torus. So the multiplicity is the number of
    roots that constant terms would add: a difference of two mixed volumes.
    """
    columns = list(members(zeros))
    supports: list[Support] = [
        tuple({tuple(e[k] for k in columns) for e in p.terms}) for p in vanishing
    ]
    high = mixed_volume(with_origin(supports), run, _CELL_STEPS) + 1
    powers = {tuple(high * (j == k) for j in columns) for k in columns}
    supports = [tuple(powers.union(support)) for support in supports]
    return mixed_volume(with_origin(supports), run, _CELL_STEPS) - mixed_volume(
        supports, run, _CELL_STEPS
    )


def modular_multiplicities(system: System, part: System, zeros: int, run: Run) -> Counter[int]:
    """How many of the stratum's points have a local ring of each dimension, modulo a prime.

    RefusalError if that takes too long, as it does at a point that is not isolated.
    """
    # The exact engine is slow to load, and generic coefficients do without it.
    from zerolocus.elimination.algebra.equations import as_equations
    from zerolocus.elimination.algebra.fibre import Fibre, Frame
    from zerolocus.elimination.algebra.fields import random_prime_field
    from zerolocus.elimination.kronecker.local_rings import local_dimensions

    n = len(system.variables)
    if part.variables:
        count = ModularCount(part, False, run)
        if count.count(_POINTS_EFFORT) is None:
            raise RefusalError("the stratum has too many points")
        fibres = [(fibre.field, fibre.q, fibre.coordinates) for fibre in count.points.values()]
    else:
        field = random_prime_field(system, run.random("origin"))
        fibres = [(field, field.poly([0, 1]), ())]
    counts, budget = Counter[int](), Budget(run, _RINGS_EFFORT)
    for field, q, coordinates in fibres:
        values = iter(coordinates)
        point = tuple(field.poly([]) if zeros >> k & 1 else next(values) for k in range(n))
        fibre = Fibre(Frame.standard(field, n), 0, q, point)
        equations = as_equations(system.equations, field)
        for dimension, factor in local_dimensions(equations, fibre, math.inf, budget).items():
            counts[dimension or 0] += factor.degree()
    return counts
