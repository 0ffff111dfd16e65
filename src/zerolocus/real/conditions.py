"""Leaving out the roots at which a polynomial that must be nonzero vanishes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

from flint import acb

from zerolocus.model.builder import program_of
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.precision import working_precision
from zerolocus.model.program import Program
from zerolocus.model.rings import COMPLEX_BALLS
from zerolocus.model.run import Run
from zerolocus.real.counts import INFINITE, UndecidedError, Unknown
from zerolocus.real.orbits import SignOrbit, count_all, count_in, signed, single_points
from zerolocus.real.pieces import Restriction
from zerolocus.real.precision import first_answer, precision_limit

_UNDECIDED = Unknown("it is not known which roots meet a 'nonzero' condition")


def avoiding_all(
    orbits: list[SignOrbit],
    piece: Restriction,
    solve: Callable[[Restriction], list[SignOrbit]],
    run: Run,
) -> list[SignOrbit]:
    """Those torus roots of a piece's equations that meet its conditions.

    Balls show where a condition holds. That it fails at the other roots is proved by counting, with
    `solve`, the roots of the system that has it as one more equation.
    """
    for k, condition in enumerate(piece.conditions):
        equations = (*piece.equations, condition)
        meeting = replace(piece, equations=equations, conditions=piece.conditions[:k])
        common = cache(partial(solve, meeting))
        try:
            orbits = _avoiding(orbits, condition, common, precision_limit(equations), run)
        except UndecidedError as error:
            orbits = [SignOrbit(orbit.orthants, Unknown(str(error))) for orbit in orbits]
    return orbits


def _avoiding(
    orbits: Sequence[SignOrbit],
    condition: Polynomial,
    common_roots: Callable[[], list[SignOrbit]],
    limit: int,
    run: Run,
) -> list[SignOrbit]:
    """The roots at which one condition holds. From `limit` bits on, `common_roots` are counted."""
    program = program_of([condition], condition.variable_count)
    kept = [_off_hypersurface(orbit, common_roots) for orbit in orbits if not orbit.logarithms]
    by_orthant: dict[int, list[SignOrbit]] = {}
    for point in single_points([orbit for orbit in orbits if orbit.logarithms]):
        by_orthant.setdefault(point.orthants.offset, []).append(point)

    def attempt(orthant: int, precision: int) -> list[SignOrbit] | None:
        clear = [p for p in by_orthant[orthant] if _is_clear(program, p, run, precision)]
        doubtful = len(by_orthant[orthant]) - len(clear)
        if not doubtful or (precision >= limit and count_in(common_roots(), orthant) == doubtful):
            return clear
        if precision >= 16 * limit:
            raise UndecidedError(_UNDECIDED.reason)
        return None

    for orthant in by_orthant:
        kept += first_answer(partial(attempt, orthant), 64, run)
    return kept


def rules_out(polynomials: Sequence[Polynomial], orbits: Sequence[SignOrbit], run: Run) -> bool:
    """Whether at each of the roots one of the polynomials is seen not to vanish."""
    program = program_of(polynomials, polynomials[0].variable_count)
    limit = precision_limit(polynomials)
    with working_precision(limit):
        return all(_is_clear(program, point, run, limit) for point in single_points(orbits))


def _is_clear(program: Program, point: SignOrbit, run: Run, precision: int) -> bool:
    """Whether some output of the program is seen not to vanish at a root."""
    coordinates = list(map(acb, signed(point.magnitudes(precision, run), point.orthants.offset)))
    return not all(value.contains(0) for value in program.evaluate(COMPLEX_BALLS, coordinates))


def _off_hypersurface(orbit: SignOrbit, common_roots: Callable[[], list[SignOrbit]]) -> SignOrbit:
    """An infinite or unknown orbit, with the count that is left without the common roots."""
    if isinstance(orbit.count, Unknown):
        return orbit
    removed = count_all(common_roots())
    if removed == 0 or (orbit.count == INFINITE and isinstance(removed, int)):
        return orbit
    return replace(orbit, count=_UNDECIDED)
