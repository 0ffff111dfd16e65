"""The paths that end at no simple root: multiple roots, and points of larger components."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from flint import acb

from zerolocus.homotopy.attempt import CHECKPOINT
from zerolocus.homotopy.krawczyk import Box, box_around
from zerolocus.homotopy.neighbours import close_pairs, representatives
from zerolocus.homotopy.search import PathSearch
from zerolocus.homotopy.settings import Status
from zerolocus.homotopy.singular import cauchy
from zerolocus.homotopy.singular.deflation import Deflation
from zerolocus.homotopy.singular.dual_space import multiplicity, relative_residual, scales
from zerolocus.homotopy.tracking import Indices, Points
from zerolocus.model.builder import Builder, Value
from zerolocus.model.numbers import ZERO

# Relative to a coordinate's size, or to 1: ends this close are one group, and a smaller coordinate
# may be zero. It is a hundred times the error that the endgame allows. Neither decides an answer:
# a group that is not one point fails to be refined, or to match the modular count.
_ACCURACY = 1e-9
# On the same scale: the dual space, with its tolerance, may count the roots within this distance.
_CLUSTER = 1e-3
# The dual space costs the cube of the multiplicity times the unknowns, which may be at most this.
_MAX_MULTIPLICITY_TIMES_VARIABLES = 1500
# Refining takes up to 0.1 s a root, so it is spared beyond so many where it only adds digits.
_MOST_REFINED = 8
# In bits: coefficients this long can hide a term below the dual space's tolerance.
_HIDING_BITS = 16


class EndKind(Enum):
    """What a group of paths leads to."""

    SIMPLE = auto()
    """A simple root after all, which the search has now certified."""
    MULTIPLE = auto()
    ON_COMPONENT = auto()
    OUTSIDE_TORUS = auto()


@dataclass(frozen=True, eq=False)
class SingularEnd:
    """The common end of some paths. At a multiple root, their number is its multiplicity."""

    kind: EndKind
    box: Box
    """An estimate, not a certificate."""
    paths: int


@dataclass(frozen=True)
class Checks:
    """Which of the dear checks a caller needs. A modular count makes some of them needless."""

    dimension: bool = True
    """Whether the square system may have components, which the dual space tells from roots."""
    precision: bool = True
    """Whether only refinement can tell an end from one of a system nearby."""


class Endgames:
    """The endgames of a search's open paths. Multiple roots are refined to `bits`."""

    def __init__(self, search: PathSearch, bits: int) -> None:
        self._search, self._bits, self._checks = search, bits, Checks()
        self._program = search.system.program
        self._deflation = Deflation(self._program, search.run.random("deflation"), search.run)
        self._known: dict[bytes, SingularEnd | None] = {}
        self._refined: list[tuple[Points, SingularEnd]] = []
        """The multiple roots, which a later attempt need not refine again."""

    def rounds(self, checks: Checks, is_gradual: bool) -> Iterator[list[SingularEnd]]:
        """The last attempt's ends that could be identified. Their paths are marked as explained.

        If `is_gradual`, they are given after each smaller loop, so that the caller may stop when
        it has enough. Otherwise they are given once.
        """
        attempt, self._checks, self._known = self._search.attempt, checks, {}
        paths = attempt.at_checkpoint(attempt.open)
        usable = paths.having(Status.PENDING)
        numbers = np.flatnonzero(attempt.open)[usable]
        limits = cauchy.limits(attempt.homotopy, paths[usable], CHECKPOINT, self._search.run)
        for ends in limits if is_gradual else [*limits][-1:]:
            found = np.isfinite(ends).all(axis=1)
            yield self._identified(numbers[found], ends[found])

    def _identified(self, numbers: Indices, ends: Points) -> list[SingularEnd]:
        search, identified = self._search, []
        label = representatives(len(ends), close_pairs(ends, _ACCURACY * scales(ends)))
        leaders, everything = np.unique(label), np.concatenate([ends, search.roots.high])
        is_refined = self._checks.precision or len(leaders) <= _MOST_REFINED
        for done, leader in enumerate(leaders):
            search.run.progress("singular solutions", done, len(leaders))
            paths, point = numbers[label == leader], ends[label == leader].mean(axis=0)
            if (key := paths.tobytes()) not in self._known:
                nearby = (np.abs(everything - point) < _CLUSTER * scales(point)).all(axis=1)
                self._known[key] = self._end(point, paths, int(nearby.sum()), is_refined)
            search.attempt.explained[paths] = (end := self._known[key]) is not None
            identified += [end] if end else []
        return identified

    def _end(
        self, point: Points, paths: Indices, nearby: int, is_refined: bool
    ) -> SingularEnd | None:
        """What these paths end at, given how many paths end `nearby`; None if that is unclear.

        An isolated root attracts as many paths as its multiplicity, and a point whose dual space is
        larger than that lies on a component (Bates, Hauenstein, Peterson and Sommese, "A numerical
        local dimension test for points on the solution set of a system of polynomial equations").
        """
        search, checks, count = self._search, self._checks, len(paths)
        for known, end in self._refined:
            if (
                end.paths == count == nearby
                and (np.abs(known - point) < _ACCURACY * scales(point)).all()
            ):
                return end
        if not relative_residual(self._program, point) < _ACCURACY:
            return None
        centre = list(map(acb, point.tolist()))
        estimate = box_around(centre, _ACCURACY * scales(point))
        if count == 1 and search.certify_in_arb(int(paths[0]), centre, self._bits):
            return SingularEnd(EndKind.SIMPLE, estimate, count)
        if search.torus and self._is_outside_torus(point):
            return SingularEnd(EndKind.OUTSIDE_TORUS, estimate, count)
        if checks.dimension and nearby * len(point) > _MAX_MULTIPLICITY_TIMES_VARIABLES:
            return None
        dimension = self._dimension(point, nearby) if checks.dimension else count
        if dimension is None:
            is_sure = not checks.precision or self._deflation.confirms_component(
                point, self._bits, nearby
            )
            return SingularEnd(EndKind.ON_COMPONENT, estimate, count) if is_sure else None
        if dimension != count or count == 1:
            return None
        if is_refined and (box := self._deflation.refined(point, self._bits)) is not None:
            self._refined.append((point, SingularEnd(EndKind.MULTIPLE, box, count)))
            return self._refined[-1][1]
        # Short coefficients hardly make a cluster this tight, and a count would show one.
        is_short = search.system.height <= _HIDING_BITS
        if not checks.precision or (is_short and not self._deflation.can_deflate(point)):
            return SingularEnd(EndKind.MULTIPLE, estimate, count)
        return None

    def _dimension(self, point: Points, limit: int) -> int | None:
        """That of the dual space, or None if it is over the limit."""
        dimension = multiplicity(self._program, point, limit)
        is_zero, height = np.abs(point) < _ACCURACY, min(self._search.system.height, 200)
        if dimension is None and height > _HIDING_BITS and is_zero.any():
            return multiplicity(self._program, np.where(is_zero, 0, point), limit, 2.0**-height)
        return dimension

    def _is_outside_torus(self, point: Points) -> bool:
        """Whether the tiny coordinates can be zero exactly, with the equations still holding."""
        is_zero = np.abs(point) < _ACCURACY
        if not is_zero.any():
            return False
        builder = Builder()
        others = builder.new_inputs(int((~is_zero).sum()))
        remaining = iter(others)
        inputs = [Value(ZERO) if zero else next(remaining) for zero in is_zero]
        values = [v for v in self._program.evaluate(builder, inputs) if v.coefficient]
        if not values or not others:
            return not values
        run = self._search.run
        face = Deflation(builder.program(others, values), run.random("face"), run)
        return face.confirms_component(point[~is_zero], self._bits)
