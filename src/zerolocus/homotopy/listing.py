"""Roots as the solutions that users see: in their unknowns, in decimal, and in a fixed order."""

from collections.abc import Sequence

import numpy as np
from flint import acb

from zerolocus._tracking import fit_doubles
from zerolocus.homotopy.double_listing import Listing, doubles_suffice
from zerolocus.homotopy.krawczyk import Box, reality_of
from zerolocus.homotopy.preparation import BackSubstitution, Problem
from zerolocus.homotopy.root_filter import RootFilter, Verdict
from zerolocus.homotopy.roots import CertifiedRoots, certify_points
from zerolocus.homotopy.square import SquareSystem
from zerolocus.homotopy.tape import double_double
from zerolocus.homotopy.tracking import Flags
from zerolocus.homotopy.zeros import MOST_BITS, ZeroTest
from zerolocus.model.precision import working_precision
from zerolocus.model.rings import COMPLEX_BALLS, Ring
from zerolocus.model.solution import DOUBLE_DIGITS, Solution, bits_for, in_order

# In the units of `Budget`, a third of a second: all roots together may take so much to tell their
# tiny coordinates from zero, beyond the close look that each is given in any case.
_ZERO_EFFORT = 3e7
# From so many roots, preparing the user's system for the kernel is quicker than lifting in Arb.
_MANY_ROOTS = 24
_DOUBLES = Ring(lambda number: double_double(number)[0])


def list_roots(
    root_filter: RootFilter, chosen: Flags, digits: int | None
) -> Listing | tuple[Solution, ...]:
    """The chosen roots as solutions of the user's system, in order.

    They come straight from the kernel's doubles wherever those have every digit. The others are
    sharpened in Arb. They are `certified` unless one of them is only presumed to be a solution.
    """
    search = root_filter.search
    roots = search.roots[chosen]
    certified = not (chosen & root_filter.having(Verdict.PRESUMED_KEPT)).any()
    crowded = roots.crowded(root_filter.problem.listed)
    plain, table = _in_doubles(root_filter, roots, ~crowded & ~roots.in_arb, digits)
    if table is not None and plain.all():
        return Listing(*table[0].discs, table[1], certified)
    solutions, others = {}, np.flatnonzero(~plain).tolist()
    digits = max(digits or 0, DOUBLE_DIGITS)
    closest = _closest_look(root_filter, len(others), digits) if others else 0
    for done, k in enumerate(others):
        search.run.progress("refining", done, len(others))
        point, real = _resolved(root_filter, roots.box(k), bool(roots.real[k]), digits, closest)
        written = max(digits, _digits_known(point) if crowded[k] else 0)
        solutions[k] = Solution.from_balls(point, real=real, certified=certified, digits=written)
    if table is None:
        return in_order(solutions.values())
    if all(solution.real is not None for solution in solutions.values()):
        return Listing(*table[0].discs, table[1], certified, solutions)
    return in_order([*Listing(*table[0][plain].discs, table[1], certified), *solutions.values()])


def _in_doubles(
    root_filter: RootFilter, roots: CertifiedRoots, usable: Flags, digits: int | None
) -> tuple[Flags, tuple[CertifiedRoots, Sequence[int]] | None]:
    """Which of the usable roots the kernel can write out; and if any, its roots and shifts."""
    problem, system, zeros = root_filter.problem, root_filter.search.system, root_filter.zeros
    nothing = np.zeros(len(roots), dtype=bool), None
    # With complex coefficients, a step can be complex at a real solution.
    has_complex_steps = problem.unknowns > problem.listed and not system.program.is_real
    if not len(roots) or not doubles_suffice(digits, system.shifts) or has_complex_steps:
        return nothing
    shifts = system.shifts[: problem.listed]
    if problem.lift is not None:
        lifted = _lifted(root_filter, problem.lift, roots) if len(roots) >= _MANY_ROOTS else None
        if lifted is None:
            return nothing
        system, roots = lifted
        shifts, zeros = system.shifts, ZeroTest(system)
    plain = usable & np.array(fit_doubles(*roots.discs))
    near_zero = roots.near_zero()
    rows = np.flatnonzero(plain & near_zero.any(axis=1))
    if len(rows):
        patterns, which = np.unique(near_zero[rows], axis=0, return_inverse=True)
        are_zero = [zeros.are_zero(tuple(np.flatnonzero(p).tolist())) for p in patterns]
        plain[rows] = np.array(are_zero)[which.ravel()]
        for k in rows[~plain[rows]].tolist():
            plain[k] = zeros.is_short_fraction(roots.box(k))
    if not plain.any():
        return nothing
    return plain, (roots, shifts)


def _lifted(
    root_filter: RootFilter, lift: BackSubstitution, roots: CertifiedRoots
) -> tuple[SquareSystem, CertifiedRoots] | None:
    """The user's system, if it is square, and the same roots certified against it.

    A root that fails has an infinite radius.
    """
    search, whole = root_filter.search, Problem.of(lift.system, unroll=False)
    if whole.surplus:
        return None
    system = whole.square(search.run.random("squaring"))
    if not doubles_suffice(None, system.shifts):
        return None
    with np.errstate(all="ignore"):
        points = roots.high * np.ldexp(1.0, search.system.shifts)
        values = lift.quotients.evaluate(_DOUBLES, list(points.T[: root_filter.problem.listed]))
        table = np.column_stack([np.broadcast_to(v, len(roots)) for v in values]).astype(complex)
        high = table[:, : len(system)] / table[:, len(system) :] / np.ldexp(1.0, system.shifts)
        high = np.ascontiguousarray(np.where(np.isfinite(high), high, 0))
        lifted, _ = certify_points(
            system.tape, high, np.zeros_like(high), system.program.is_real, search.run
        )
        # Newton's method must not have carried a point to another root.
        kept = list(lift.kept)
        moved = np.abs(lifted.high - high)[:, kept]
        allowed = 2.0**-51 * np.abs(high[:, kept]) + 2 * lifted.radius[:, kept]
    lifted.radius[~(moved <= allowed).all(axis=1)] = np.inf
    return system, lifted


def _closest_look(root_filter: RootFilter, roots: int, digits: int) -> int:
    """The precision, in bits, up to which a coordinate that may be zero is followed.

    It is that of a proof where so many roots can afford one. Otherwise it resolves a power, of the
    system's degree, of a number as long as its coefficients.
    """
    zeros, system, program = (
        root_filter.zeros,
        root_filter.search.system,
        root_filter.problem.coordinates,
    )
    affordable = zeros.bits_within(_ZERO_EFFORT / roots)
    wanted = 1.1 * max(zeros.gaps(program)) + root_filter.bits
    if wanted > affordable:
        wanted = min(2 * max(system.degrees) * max(program.degrees()) * system.height, affordable)
    return int(max(wanted, root_filter.closest_look)) + bits_for(digits)


def _resolved(
    root_filter: RootFilter, box: Box, is_real: bool, digits: int, closest: int
) -> tuple[Box, bool | None]:
    """The user's coordinates of a root, each with its digits, and whether the point is real.

    A coordinate is left holding zero only if it is proved to be zero, or still may be at the
    precision `closest`, in bits.
    """
    system, wanted = root_filter.search.system, bits_for(digits)
    has_real_coefficients = system.program.is_real and root_filter.problem.coordinates.is_real
    bits, failures = wanted + 32, 0
    while True:
        own = [acb(x.real) for x in box] if is_real else box
        point = _quotients(
            root_filter.zeros.values(root_filter.problem.coordinates, own, bits), bits
        )
        real = True if is_real and all(x.imag.is_zero() for x in point) else reality_of(point)
        vague = [x for x in point if not x.is_zero() and x.rel_accuracy_bits() < wanted - 16]
        is_owed = any(not x.contains(0) or not x.is_finite() for x in vague) or (
            real is None and has_real_coefficients
        )
        if not vague and real is not None:
            return point, real
        if failures > 6 or bits >= (MOST_BITS + 4 * wanted if is_owed else closest):
            return point, real
        root_filter.search.run.check()
        if is_owed:
            bits = bits + 32 if bits == wanted + 32 else 2 * bits
        else:
            bits = min(4 * bits, closest)
        if sharper := system.balls.sharpen(box, bits):
            box, is_real = sharper[0], is_real or bool(sharper[1])
        else:
            failures, closest = failures + 1, 2 * closest


def _quotients(values: Box, bits: int) -> Box:
    """The first half of the values over the second half."""
    half = len(values) // 2
    with working_precision(bits):
        return [x if y == 1 else x / y for x, y in zip(values[:half], values[half:], strict=True)]


def _digits_known(point: Box) -> int:
    return int(0.3 * max(min(x.rel_accuracy_bits(), 2 * x.bits() + 64) for x in point))


def users_point(root_filter: RootFilter, box: Box) -> Box:
    """A box of the square system in the user's own unknowns."""
    program, bits = root_filter.problem.coordinates, max(x.bits() for x in box) + 64
    with working_precision(bits):
        values = program.evaluate(COMPLEX_BALLS, root_filter.unscaled(box)[: program.input_count])
    return _quotients(values, bits)


def multiple_solution(
    root_filter: RootFilter, box: Box, multiplicity: int | None, digits: int | None
) -> Solution:
    """The uncertified solution at an endgame's estimate, with the digits that it supports."""
    point = users_point(root_filter, box)
    real = all(x.imag.contains(0) for x in point)
    known = max(x.rel_accuracy_bits() for x in box)
    shown = min(max(digits or 0, DOUBLE_DIGITS), max(known * 3 // 10 + 3, 12))
    return Solution.from_balls(
        point, real=real, multiplicity=multiplicity, certified=False, digits=shown
    )
