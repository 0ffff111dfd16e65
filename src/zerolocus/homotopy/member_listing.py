"""The roots of a family's members, as the solutions that users see."""

from collections.abc import Iterator

import numpy as np
from flint import arb, ctx

from zerolocus.homotopy.balls import BallSystem
from zerolocus.homotopy.decimals import from_doubles
from zerolocus.homotopy.parameter import Members
from zerolocus.homotopy.roots import Roots
from zerolocus.homotopy.tracking import Indices, Points
from zerolocus.model.program import Program
from zerolocus.model.solution import Solution, bits_for


def ordered(members: Members) -> Iterator[Roots]:
    """The good roots of each member, in the order of `in_order`."""
    high = np.where(members.good[..., np.newaxis], members.high, 0)
    parts = np.concatenate([high.real, high.imag], axis=2)
    parts[np.abs(parts) <= np.tile(members.radius, 2)] = 0
    order = np.lexsort([*np.moveaxis(parts, 2, 0)[::-1], ~members.real, ~members.good])
    rows = np.arange(len(order))[:, np.newaxis]
    columns = members.high, members.low, members.radius, members.real
    no_boxes = np.full(order.shape[1], None)
    arrays = (column[rows, order] for column in columns)
    for count, high, low, radius, real in zip(members.good.sum(axis=1), *arrays, strict=True):
        yield Roots(high[:count], low[:count], radius[:count], real[:count], no_boxes[:count])


def points_of(roots: Roots, shifts: Indices) -> Points:
    """The doubles that `solutions_of` writes."""
    parts = roots.high.view(float)
    cleaned: Points = np.where(np.abs(parts) <= roots.radius.repeat(2, 1), 0, parts).view(complex)
    return np.asarray(cleaned * 2.0**shifts, dtype=complex)


def solutions_of(roots: Roots, shifts: Indices) -> list[Solution]:
    return from_doubles(*roots.discs, shifts.tolist(), certified=True)


def refined(
    equations: Program, roots: Roots, shifts: Indices, digits: int
) -> list[Solution] | None:
    """The same roots to so many digits; None if Arb loses one."""
    system, bits, solutions = BallSystem(equations), 2 * bits_for(digits) + 256, []
    for k in range(len(roots)):
        with ctx.workprec(2200):
            box = [x * arb(2) ** s for x, s in zip(roots.box(k), shifts.tolist(), strict=True)]
        sharper = system.sharpen(box, bits)
        if sharper is None:
            return None
        solutions.append(Solution.from_balls(sharper[0], real=bool(roots.real[k]), digits=digits))
    return solutions
