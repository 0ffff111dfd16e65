"""The paths that end at no simple root: multiple roots, and points of larger components."""

from dataclasses import dataclass, field

import numpy as np
from flint import acb

from zerolocus.homotopy.attempt import CHECKPOINT
from zerolocus.homotopy.krawczyk import Box, box_around
from zerolocus.homotopy.neighbours import close_pairs, representatives
from zerolocus.homotopy.search import PathSearch
from zerolocus.homotopy.settings import Status
from zerolocus.homotopy.singular import cauchy
from zerolocus.homotopy.singular.deflation import Deflation, refined
from zerolocus.homotopy.singular.dual_space import multiplicity, relative_residual, scales
from zerolocus.homotopy.tracking import Indices, Points

# Relative to a coordinate's size, or to 1: ends this close are one point. It is a hundred times the
# error that the endgame allows.
_ACCURACY = 1e-9
# In the torus, an end with a coordinate below this lies outside it.
_OUTSIDE_TORUS = 1e-13
# The dual space costs the cube of the multiplicity times the unknowns, which may be at most this.
_MAX_MULTIPLICITY_TIMES_VARIABLES = 1500
# Deflation takes up to a second a root, so it is spared beyond so many where it only adds digits.
_MOST_DEFLATED = 8
# In bits: coefficients this long can hide a term below the dual space's tolerance.
_HIDING_BITS = 16


@dataclass(frozen=True)
class MultipleRoot:
    """An isolated root at which several paths end."""

    box: Box
    """An estimate, not a certificate."""
    multiplicity: int


@dataclass
class SingularEnds:
    """The multiple roots, and a box about each end that lies on a larger component."""

    roots: list[MultipleRoot] = field(default_factory=list)
    on_components: list[Box] = field(default_factory=list)


def explain_open_paths(
    search: PathSearch, bits: int, is_finite: bool = False, needs_digits: bool = True
) -> SingularEnds:
    """Run the endgame on the open paths of the last attempt, and mark those that it explains.

    All paths loop in the kernel's lanes together, and are then grouped by their ends. Multiple
    roots are refined to `bits`. If the square system `is_finite`, as a modular count can tell,
    each group's size is its multiplicity, and no dual space is needed. Many such roots are left at
    the endgame's own accuracy, unless the caller `needs_digits`.
    """
    attempt = search.attempt
    numbers = np.flatnonzero(attempt.open)
    paths = attempt.at_checkpoint(attempt.open)
    usable = paths.having(Status.PENDING)
    ends = cauchy.limits(attempt.homotopy, paths[usable], CHECKPOINT, search.run)
    found = np.isfinite(ends).all(axis=1)
    numbers, ends = numbers[usable][found], ends[found]
    label = representatives(len(ends), close_pairs(ends, _ACCURACY * scales(ends)))
    result, leaders = SingularEnds(), np.unique(label)
    deflation = None
    if needs_digits or not is_finite or len(leaders) <= _MOST_DEFLATED:
        deflation = Deflation(search.system.program, search.run.random("deflation"))
    for done, leader in enumerate(leaders):
        search.run.progress("singular solutions", done, len(leaders))
        members = label == leader
        point = ends[members].mean(axis=0)
        attempt.explained[numbers[members]] = _explain(
            search, deflation, point, numbers[members], bits, is_finite, result
        )
    return result


def _explain(
    search: PathSearch,
    deflation: Deflation | None,
    point: Points,
    paths: Indices,
    bits: int,
    is_finite: bool,
    ends: SingularEnds,
) -> bool:
    """Whether these paths' common end could be identified; if so, it is added to `ends`.

    An isolated root attracts as many paths as its multiplicity, and a point whose dual space is
    larger than that lies on a component (Bates, Hauenstein, Peterson and Sommese, "A numerical
    local dimension test for points on the solution set of a system of polynomial equations").
    """
    program = search.system.program
    if not relative_residual(program, point) < _ACCURACY:
        return False
    if len(paths) == 1 and search.certify_in_arb(
        int(paths[0]), list(map(acb, point.tolist())), bits
    ):
        return True
    if search.torus and (np.abs(point) < _OUTSIDE_TORUS).any():
        return True
    if not is_finite and len(paths) * len(point) > _MAX_MULTIPLICITY_TIMES_VARIABLES:
        return False
    estimate = box_around(list(map(acb, point.tolist())), _ACCURACY * scales(point))
    dimension = len(paths) if is_finite else multiplicity(program, point, len(paths))
    is_zero, height = np.abs(point) < _ACCURACY, min(search.system.height, 200)
    if dimension is None and height > _HIDING_BITS and is_zero.any():
        dimension = multiplicity(program, np.where(is_zero, 0, point), len(paths), 2.0**-height)
    if dimension is None:
        ends.on_components.append(estimate)
        return True
    if dimension != len(paths) or dimension == 1:
        return False
    simple = None if deflation is None else deflation.deflated(point)
    box = estimate if simple is None else refined(*simple, len(point), bits)
    if box is not None:
        ends.roots.append(MultipleRoot(box, dimension))
    return box is not None
