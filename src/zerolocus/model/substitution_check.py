"""Checking that a system which the user hands in again is the one that an answer solved."""

from collections.abc import Iterable, Sequence
from itertools import islice

from flint import acb, arb

from zerolocus.model.errors import InputError
from zerolocus.model.function_values import BALL_FUNCTIONS
from zerolocus.model.numbers import Number, to_ball
from zerolocus.model.precision import working_precision
from zerolocus.model.rings import COMPLEX_BALLS
from zerolocus.model.solution import Solution
from zerolocus.model.system import System

# Another system rarely shares so many solutions, and a long list need not be gone through.
_CHECKED = 8


def require_solved(system: System, solutions: Iterable[tuple[Solution, Sequence[Number]]]) -> None:
    """Raise InputError if one of the first solutions is proved not to solve the system.

    Each solution comes with the values of the system's parameters.
    """
    if system.characteristic or system.algebraic:
        return
    with working_precision(128):
        for solution, values in islice(solutions, _CHECKED):
            error = arb(0, arb(solution.radius).upper() if solution.certified else "inf")
            point = [
                acb(re, im) + acb(error, 0 if solution.real else error) for re, im in solution.point
            ]
            inputs = [*point, *map(to_ball, values)]
            residuals = system.as_written().evaluate(COMPLEX_BALLS, inputs, BALL_FUNCTIONS)
            if any(z.is_finite() and not z.contains(0) for z in residuals.equations):
                raise InputError("this is not the answer's system: its solutions do not satisfy it")
