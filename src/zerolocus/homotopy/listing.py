"""Roots as the solutions that users see: in their units, in decimal, and in a fixed order."""

import numpy as np
from flint import acb, ctx

from zerolocus._tracking import decimals
from zerolocus.homotopy.balls import Box, reality_of
from zerolocus.homotopy.neighbours import close_pairs
from zerolocus.homotopy.roots import Roots
from zerolocus.homotopy.screening import Screen
from zerolocus.homotopy.tracking import Flags
from zerolocus.model.solution import DOUBLE_DIGITS, Solution, bits_for, in_order

# With shorter coefficients than this, a coordinate below the kernel's 1e-30 is written as 0,
# unless a condition could forbid that.
_SHORT_COEFFICIENT_BITS = 24


def list_roots(screen: Screen, chosen: Flags, digits: int | None) -> list[Solution]:
    """In order, and straight from the kernel's doubles wherever they say all there is to say."""
    search, listed = screen.search, screen.problem.listed
    roots = search.roots[chosen]
    certified = screen.problem.surplus == 0
    crowded = np.zeros(len(roots), dtype=bool)
    for side in close_pairs(roots.high, roots.radius + 1e-15 * np.abs(roots.high)):
        crowded[side] = True
    shifts = np.array(search.system.shifts[:listed])
    is_short = search.system.height <= _SHORT_COEFFICIENT_BITS
    trusts_zeros = is_short and not screen.problem.nonzero.outputs
    simple = np.zeros(len(roots), dtype=bool)
    if (digits or 0) <= 15 and np.abs(shifts).max() < 500:
        simple = _fit_doubles(roots, trusts_zeros) & ~crowded
    solutions = from_doubles(roots[simple], shifts, certified) if simple.any() else []
    others = np.flatnonzero(~simple).tolist()
    for done, k in enumerate(others):
        search.run.progress("refining", done, len(others))
        box, real = _resolved(screen, roots.box(k), bool(roots.real[k]), digits or DOUBLE_DIGITS)
        shown = max(digits or DOUBLE_DIGITS, _digits_known(box) if crowded[k] else 0)
        point = screen.unscaled(box)[:listed]
        solutions.append(Solution.from_balls(point, real=real, certified=certified, digits=shown))
    return list(in_order(solutions)) if others else solutions


def _fit_doubles(roots: Roots, trusts_zeros: bool) -> Flags:
    moduli = np.abs(roots.high)
    resolved = (roots.radius < 2.0**-56 * moduli) & (moduli < 1e140) & (moduli > 1e-140)
    if trusts_zeros:
        resolved |= (moduli <= roots.radius) & (roots.radius < 1e-24)
    not_real = (np.abs(roots.high.imag) > 2 * roots.radius).any(axis=1)
    in_kernel = np.array([box is None for box in roots.boxes], dtype=bool)
    fits: Flags = resolved.all(axis=1) & (roots.real | not_real) & in_kernel
    return fits


def from_doubles(
    roots: Roots, shifts: np.typing.NDArray[np.int64], certified: bool
) -> list[Solution]:
    listed = len(shifts)
    high, radius = roots.high[:, :listed] * 2.0**shifts, roots.radius[:, :listed] * 2.0**shifts
    parts = np.stack([high.real, high.imag], axis=-1)
    parts[np.abs(parts) <= radius[..., np.newaxis]] = 0
    # The low halves, the shortest decimals, the parts set to zero, and the radius's own rounding.
    reach = 1.1 * np.maximum(2.3e-16 * np.abs(high) + 3 * radius, 1e-300).max(axis=1)
    order = np.lexsort([*parts[:, ::-1, 1].T, *parts[:, ::-1, 0].T, ~roots.real])
    parts, reach, reals = parts[order], reach[order], roots.real[order]
    texts = iter(decimals(parts.ravel()))
    points = zip(*[zip(texts, texts, strict=False)] * listed, strict=True)
    return [
        Solution(point, f"{bound:.1e}", real, 1, certified)
        for point, bound, real in zip(points, reach.tolist(), reals.tolist(), strict=True)
    ]


def _resolved(screen: Screen, box: Box, is_real: bool, digits: int) -> tuple[Box, bool | None]:
    """A box in which each coordinate has its digits, or is zero as far as `screen.bits` can see."""
    system = screen.search.system
    wanted = bits_for(digits)
    bits = wanted + 64
    for _ in range(8):
        vague = [x for x in box if x.rel_accuracy_bits() < wanted - 16]
        real = is_real or reality_of(box)
        looked_hard = bits > 2 * (screen.bits + wanted)
        zeros_only = all(x.contains(0) for x in vague) and (
            real is not None or not system.program.is_real
        )
        if (not vague and real is not None) or (zeros_only and looked_hard):
            break
        sharper = system.balls.sharpen(box, bits)
        if sharper is not None:
            box, is_real = sharper[0], is_real or bool(sharper[1])
        bits = max(2 * bits, screen.bits + wanted + 1)
    return box, is_real or reality_of(box)


def _digits_known(box: Box) -> int:
    return int(0.3 * max(min(x.rel_accuracy_bits(), 2 * x.bits() + 64) for x in box))


def multiple_solution(
    screen: Screen, box: Box, multiplicity: int | None, digits: int | None
) -> Solution:
    point = screen.unscaled(box)[: screen.problem.listed]
    real = all(x.imag.contains(0) for x in point)
    with ctx.workprec(64):
        known = max(acb.rel_accuracy_bits(x) for x in box)
    shown = min(digits or DOUBLE_DIGITS, max(known * 3 // 10 + 3, 12))
    return Solution.from_balls(
        point, real=real, multiplicity=multiplicity, certified=False, digits=shown
    )
