"""The roots of a family's members, as the solutions that users see."""

from collections.abc import Iterator

import numpy as np
from flint import arb

from zerolocus.homotopy.double_listing import Listing
from zerolocus.homotopy.krawczyk import BallSystem
from zerolocus.homotopy.parameter import Members
from zerolocus.homotopy.roots import CertifiedRoots
from zerolocus.homotopy.tracking import Indices
from zerolocus.model.precision import working_precision
from zerolocus.model.program import Program
from zerolocus.model.solution import Solution, bits_for, in_order


def good_roots(members: Members) -> Iterator[CertifiedRoots]:
    """For each member, the ends of its paths that are distinct roots and fit doubles."""
    no_boxes = np.full(members.good.shape[1], None)
    columns = members.high, members.low, members.radius, members.real
    whole = np.asarray(members.good.all(axis=1))
    for is_whole, good, high, low, radius, real in zip(whole, members.good, *columns, strict=True):
        roots = CertifiedRoots(high, low, radius, real, no_boxes)
        yield roots if is_whole else roots[good]


def listing_of(roots: CertifiedRoots, shifts: Indices, certified: bool) -> Listing:
    """The roots in the user's units, which are 2^shifts times their own."""
    return Listing(*roots.discs, shifts.tolist(), certified)


def refined(
    equations: Program, roots: CertifiedRoots, shifts: Indices, digits: int
) -> tuple[Solution, ...] | None:
    """The roots of the member with these equations, to so many digits; None if Arb loses one."""
    system, bits, solutions = BallSystem(equations), 2 * bits_for(digits) + 256, []
    for k in range(len(roots)):
        with working_precision(2200):
            box = [x * arb(2) ** s for x, s in zip(roots.box(k), shifts.tolist(), strict=True)]
        sharper = system.sharpen(box, bits)
        if sharper is None:
            return None
        solutions.append(Solution.from_balls(sharper[0], real=bool(roots.real[k]), digits=digits))
    return in_order(solutions)
