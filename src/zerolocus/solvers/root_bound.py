"""A proved bound on the isolated roots of a square system, or of all members of a family."""

import math

from zerolocus.homotopy.methods import MULTIHOMOGENEOUS, POLYHEDRAL
from zerolocus.homotopy.square import SquareSystem
from zerolocus.homotopy.starts.planning import Planner
from zerolocus.homotopy.unrolling import unrolled
from zerolocus.model.numbers import ONE
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.program import Program
from zerolocus.model.run import Run
from zerolocus.model.specialisation import substituted
from zerolocus.model.system import System


def root_bound(system: System, max_paths: int, run: Run) -> int:
    """The mixed volume or a Bezout number, whichever is lower and can be had within `max_paths`.

    It comes from the supports of the whole family, so that no lucky cancellation can lower it.
    """
    n, m = len(system.variables), len(system.parameters)
    forms = {system.equations, unrolled(system.equations, system.nonzero)[0]}
    inverted = {node for node in system.nonzero.outputs if node < n}
    return min(_bound(form, range(n, n + m), inverted, max_paths, run) for form in forms)


def _bound(
    program: Program, parameters: range, inverted: set[int], max_paths: int, run: Run
) -> int:
    unknowns = [k for k in range(program.input_count) if k not in parameters]
    expanded, supports = program.cheap_expansion(), None
    if expanded is not None:
        terms = ({tuple(e[k] for k in unknowns): ONE for e in p.terms} for p in expanded)
        supports = [Polynomial(len(unknowns), support) for support in terms]
        if not all(p.degree > 0 for p in supports):
            return 0
    shape = substituted(
        program, [ONE if k in parameters else None for k in range(program.input_count)]
    )
    if supports is None:
        weights = [int(k not in parameters) for k in range(program.input_count)]
        return math.prod(program.degrees(weights))
    is_torus = len(inverted) == len(unknowns)
    planner = Planner(
        SquareSystem(shape, supports, (0,) * len(unknowns), 1), is_torus, max_paths, run
    )
    volume = planner.paths(POLYHEDRAL)
    if volume is not None:
        return min(volume, planner.bezout)
    return min(planner.paths(MULTIHOMOGENEOUS) or planner.bezout, planner.bezout)
