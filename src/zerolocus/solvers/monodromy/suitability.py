"""What can be read off a system's program about whether monodromy suits it.

These are asked before any engine is chosen, so this module loads neither NumPy nor monodromy.
"""

import math
from collections.abc import Sequence

from zerolocus.model.numbers import height
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.program import Linear
from zerolocus.model.rings import Size, SizeRing
from zerolocus.model.system import System

# Coefficients of so few bits are structure rather than data, and give monodromy nothing to vary.
_STRUCTURAL_BITS = 4
# Random coefficients are short or 1 in some of the terms, but hardly in half of them.
_OWN_SHARE = 0.5
# A wasted path costs about six segments, with its explanation, and a root thirteen. So monodromy
# gives way unless the other route has so many paths for each generic root.
PATHS_PER_ROOT = 2
# From this Bezout number, expanding the cleared equations and planning their paths take longer
# than monodromy on the quotients does.
_MANY_CLEARED_PATHS = 1_000


def has_data(system: System) -> bool:
    """Whether some number has a name or is long enough to be a datum, which monodromy can vary."""
    coefficients = system.equations.coefficients
    return system.origin is not None or any(height(c) > _STRUCTURAL_BITS for c in coefficients)


def has_own_coefficients(system: System, expanded: Sequence[Polynomial] | None) -> bool:
    """Whether most terms have a number to themselves, so that the mixed volume may well be met."""
    if expanded is None:
        return False
    program = system.equations
    places = (node - program.input_count for node in program.outputs)
    steps = (step for k in places if k >= 0 and isinstance(step := program.steps[k], Linear))
    numbers = (c for step in steps for c in (step.offset, *step.coefficients))
    uses = sum(height(c) > _STRUCTURAL_BITS for c in numbers)
    return uses >= _OWN_SHARE * sum(len(p) - 1 for p in expanded)


def has_sums_of_fractions(system: System) -> bool:
    """Whether some equation has several denominators, apart from bare unknowns.

    Once they are cleared, it vanishes wherever two of them do. Those false components take most
    paths of any start system, as in likelihood equations.
    """
    written = system.written
    if written is None or not written.has_only_denominators:
        return False
    n = written.symbol_count
    marks = (0 if call.arguments[0] < n else 1 << k for k, call in enumerate(written.calls))
    functions = {"reciprocal": lambda size: Size(1, 1, size.variables | next(marks))}
    sizes = written.evaluate(SizeRing(1), [Size(1, 1, 0)] * n, functions).equations
    return any(size.variables.bit_count() > 1 for size in sizes)


def cleared_paths(system: System) -> int | None:
    """The Bezout number of a square system that is better left uncleared; None for any other."""
    if len(system.equations) != len(system.variables) or not has_sums_of_fractions(system):
        return None
    bezout = math.prod(system.equations.degrees())
    return bezout if bezout >= _MANY_CLEARED_PATHS and has_data(system) else None
