"""Roots as the solutions that users see: in their units, in decimal, and in a fixed order."""

import numpy as np
from flint import acb

from zerolocus._tracking import fit_doubles
from zerolocus.homotopy.double_listing import Listing, doubles_suffice, trusts_zeros
from zerolocus.homotopy.krawczyk import Box, reality_of
from zerolocus.homotopy.neighbours import close_pairs
from zerolocus.homotopy.root_filter import RootFilter
from zerolocus.homotopy.tracking import Flags
from zerolocus.model.precision import working_precision
from zerolocus.model.solution import DOUBLE_DIGITS, Solution, bits_for, in_order


def list_roots(
    root_filter: RootFilter, chosen: Flags, digits: int | None
) -> Listing | tuple[Solution, ...]:
    """In order, and straight from the kernel's doubles wherever they say all there is to say."""
    search, listed = root_filter.search, root_filter.problem.listed
    roots = search.roots[chosen]
    certified = root_filter.problem.surplus == 0
    crowded = np.zeros(len(roots), dtype=bool)
    for side in close_pairs(roots.high, roots.radius + 1e-15 * np.abs(roots.high)):
        crowded[side] = True
    shifts = search.system.shifts[:listed]
    simple = np.zeros(len(roots), dtype=bool)
    if len(roots) and doubles_suffice(digits, shifts):
        simple[:] = fit_doubles(*roots.discs, trusts_zeros(root_filter.problem, search.system))
        simple &= ~crowded & ~roots.in_arb
        if simple.all():
            return Listing(*roots.discs, shifts, certified)
    solutions = list(Listing(*roots[simple].discs, shifts, certified)) if simple.any() else []
    others = np.flatnonzero(~simple).tolist()
    for done, k in enumerate(others):
        search.run.progress("refining", done, len(others))
        box, real = _resolved(
            root_filter, roots.box(k), bool(roots.real[k]), digits or DOUBLE_DIGITS
        )
        shown = max(digits or DOUBLE_DIGITS, _digits_known(box) if crowded[k] else 0)
        point = root_filter.unscaled(box)[:listed]
        solutions.append(Solution.from_balls(point, real=real, certified=certified, digits=shown))
    return in_order(solutions)


def _resolved(
    root_filter: RootFilter, box: Box, is_real: bool, digits: int
) -> tuple[Box, bool | None]:
    """A box in which each coordinate has its digits, or is zero at the bits of the filter."""
    system = root_filter.search.system
    wanted = bits_for(digits)
    bits = wanted + 64
    for _ in range(8):
        vague = [x for x in box if x.rel_accuracy_bits() < wanted - 16]
        real = is_real or reality_of(box)
        looked_hard = bits > 2 * (root_filter.bits + wanted)
        zeros_only = all(x.contains(0) for x in vague) and (
            real is not None or not system.program.is_real
        )
        if (not vague and real is not None) or (zeros_only and looked_hard):
            break
        sharper = system.balls.sharpen(box, bits)
        if sharper is not None:
            box, is_real = sharper[0], is_real or bool(sharper[1])
        bits = max(2 * bits, root_filter.bits + wanted + 1)
    return box, is_real or reality_of(box)


def _digits_known(box: Box) -> int:
    return int(0.3 * max(min(x.rel_accuracy_bits(), 2 * x.bits() + 64) for x in box))


def multiple_solution(
    root_filter: RootFilter, box: Box, multiplicity: int | None, digits: int | None
) -> Solution:
    point = root_filter.unscaled(box)[: root_filter.problem.listed]
    real = all(x.imag.contains(0) for x in point)
    with working_precision(64):
        known = max(acb.rel_accuracy_bits(x) for x in box)
    shown = min(digits or DOUBLE_DIGITS, max(known * 3 // 10 + 3, 12))
    return Solution.from_balls(
        point, real=real, multiplicity=multiplicity, certified=False, digits=shown
    )
