"""The route of `solve --real` and `solve --positive` that never meets the complex roots."""

import math
from collections.abc import Iterator
from dataclasses import replace

from flint import acb, arb

from zerolocus.model.errors import RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.numbers import count_text, json_number
from zerolocus.model.run import Run
from zerolocus.model.solution import DOUBLE_DIGITS, Solution, bits_for
from zerolocus.model.system import System
from zerolocus.real.circuit import recognise
from zerolocus.real.counts import UndecidedError
from zerolocus.real.isolated import IsolatedRealRoots, OrbitRoots
from zerolocus.real.pieces import expanded_if_short
from zerolocus.real.separation import separating_digits
from zerolocus.real.signs import spread
from zerolocus.solvers.solution_set import SolutionSet

# A longer list would take gigabytes as text.
_MAX_COORDINATES = 2**20
# Up to this Bezout number, the other engines are left to find a multiplicity that does not show.
_SMALL_DEGREE = 200


def solve_circuit(
    system: System, *, positive: bool, digits: int | None, run: Run
) -> SolutionSet | None:
    """The real, or positive, isolated solutions of a binomial system or a circuit.

    None if the system is of another kind, or this route cannot list them all.
    """
    if system.parameters or system.characteristic or system.algebraic or not system.is_real:
        return None
    size = len(system.variables)
    piece = expanded_if_short(system)
    structure = piece and all(piece.conditions) and recognise(piece.equations, run)
    if not piece or not structure:
        return None
    try:
        isolated = IsolatedRealRoots(piece, structure, run)
        found = isolated.positive() if positive else isolated.real()
        is_small = math.prod(f.degree for f in piece.equations) <= _SMALL_DEGREE
        if is_small and any(roots.orbit.multiplicity is None for roots in found):
            return None
        _check_length(sum(roots.orbit.orthants.size for roots in found), size)
        needed = separating_digits(found, size, digits or DOUBLE_DIGITS, run)
        listed = [
            entry
            for roots, figures in zip(found, needed, strict=True)
            for entry in _solutions(roots, size, figures, run)
        ]
    except UndecidedError:
        return None
    return SolutionSet(
        variables=system.variables,
        seed=run.seed,
        guarantee=Guarantee.PROVED,
        solutions=tuple(solution for _, solution in sorted(listed, key=lambda entry: entry[0])),
        finite=isolated.finite,
        method=structure.method,
    )


def _check_length(count: int, size: int) -> None:
    """Refuse a list of so many solutions with `size` coordinates, if it is too long."""
    if count * size > _MAX_COORDINATES:
        raise RefusalError(
            f"there are {count_text(count)} real solutions, too many to list; "
            "count-real counts them, and --positive lists the positive ones"
        )


def _solutions(
    roots: OrbitRoots, size: int, digits: int, run: Run
) -> Iterator[tuple[list[arb], Solution]]:
    """The orbit's solutions, each after a key that sorts it. The digits are written once."""
    magnitudes = roots.orbit.magnitudes(bits_for(digits), run)
    balls = [acb(x) for x in roots.point(magnitudes, 0, size)]
    multiplicity = json_number(roots.orbit.multiplicity)
    model = Solution.from_balls(balls, real=True, multiplicity=multiplicity, digits=digits)
    centre = [x.mid() for x in magnitudes]
    for orthant in roots.orbit.orthants:
        run.check()
        signs = spread(orthant, roots.variables)
        point = tuple(("-" * (signs >> k & 1) + re, im) for k, (re, im) in enumerate(model.point))
        yield roots.point(centre, orthant, size), replace(model, point=point)
