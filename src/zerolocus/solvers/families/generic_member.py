"""The roots of a family's generic member, and the evidence that no member has more.

An isolated root of a square system survives any small change of the parameters. So no member has
more isolated roots, counted with multiplicity, than the generic one.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from zerolocus.homotopy.methods import MONODROMY
from zerolocus.homotopy.tracking import Points
from zerolocus.model.guarantee import Guarantee, weakest
from zerolocus.model.numbers import Number, gaussian
from zerolocus.model.result import plural
from zerolocus.model.run import Run
from zerolocus.model.specialisation import member
from zerolocus.model.system import System
from zerolocus.solvers.monodromy.solver import solve_by_monodromy
from zerolocus.solvers.root_bound import root_bound
from zerolocus.solvers.routes import Options, solve_complex

# The generic values have so many bits: exact in a double, and special with a negligible chance.
_BASE_BITS = 18
# Below this root bound, tracking all paths costs less than finding out whether monodromy would pay.
_MONODROMY_FROM = 200
# The search for a mixed volume gets the effort of so many paths, about a second.
_BOUND_PATHS = 10**6


@dataclass(frozen=True)
class GenericMember:
    """A random complex member of a family, with its simple roots."""

    values: tuple[Number, ...]
    points: Points
    """Its simple roots."""
    bound: int
    """No member has more isolated roots; proved."""
    method: str
    guarantee: Guarantee
    """Of the statement that no member has more isolated roots than `points`."""
    reason: str | None
    has_multiple_roots: bool = False
    remarks: tuple[str, ...] = ()


def generic_member(system: System, options: Options, run: Run) -> GenericMember:
    """A generic member of a square system over Q or Q(I), solved.

    Monodromy in the family's own parameters is tried first where the root bound is large, and
    gives way as soon as the roots look to be over half of it.
    """
    rng = run.random("generic member")
    values = tuple(_near_unit_circle(rng.random(), rng.random()) for _ in system.parameters)
    bound = root_bound(system, min(options.max_paths, _BOUND_PATHS), run)
    generic, solved = member(system, values), None
    if options.method == MONODROMY or options.expect is not None or options.symmetry:
        solved = solve_by_monodromy(generic, options, run, None, (system, values))
    elif options.method is None and bound > min(_MONODROMY_FROM, options.max_paths):
        solved = solve_by_monodromy(generic, options, run, bound, (system, values))
        if solved is not None and solved.guarantee is Guarantee.PARTIAL:
            solved = solved if bound > options.max_paths else None
    if solved is None:
        solved = solve_complex(generic, options, run)
    run.check()
    simple = np.array([s.multiplicity == 1 and s.certified for s in solved], dtype=bool)
    points = solved.points[simple]
    if len(points) == bound:
        guarantee, reason = Guarantee.PROVED, None
    else:
        guarantee = weakest(solved.guarantee, Guarantee.PROBABLE)
        evidence = solved.reason or "a root bound proves that count"
        reason = f"a random member has {plural(len(points), 'simple solution')} ({evidence})"
    return GenericMember(
        values, points, bound, solved.method, guarantee, reason, not simple.all(), solved.remarks
    )


def _near_unit_circle(size: float, turn: float) -> Number:
    """A number of modulus 0.7 to 1.3, from two uniform random numbers."""
    z = (0.7 + 0.6 * size) * np.exp(2j * np.pi * turn) * 2**_BASE_BITS
    return gaussian(fmpq(int(z.real) | 1, 2**_BASE_BITS), fmpq(int(z.imag) | 1, 2**_BASE_BITS))
