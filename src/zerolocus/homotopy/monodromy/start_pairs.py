"""Roots of a generic member that are found without any loop.

The first ones start monodromy. Later ones test it: loops never leave an irreducible component of
the family, so a fresh root outside the known orbits shows another component.
"""

from __future__ import annotations

import random
from dataclasses import replace

import numpy as np

from zerolocus.homotopy.monodromy.least_squares import damped_solve, least_squares, linearised
from zerolocus.homotopy.monodromy.member_roots import MemberRoots
from zerolocus.homotopy.monodromy.segments import SEGMENT
from zerolocus.homotopy.monodromy.square_family import SquareFamily, random_points
from zerolocus.homotopy.roots import CertifiedRoots
from zerolocus.homotopy.settings import Status
from zerolocus.homotopy.tracking import Flags, Homotopy, Indices, Paths, Points, resume, track
from zerolocus.model.run import Run

# Most of these paths may diverge or end on a curve, and nothing rests on any one of them.
_SPECULATIVE = replace(SEGMENT, max_steps=150, divergence_size=1e6, least_time=1e-40)
# Gauss-Newton needs 10 to 20 steps from a random point; a singular zero gains a bit with each.
_ITERATIONS = 25
# Relative residuals: of a regular zero, and of a point that may be near a singular one.
_EXACT, _NEARLY = 1e-11, 1e-6
# The test for isolation looks for other zeros at these relative distances, down to these residuals.
# Near a root of multiplicity m, residuals are at least about the m-th power of the distance, so
# roots up to m = 5 are seen to be isolated, and higher ones unless they stretch in one direction.
_SLICES = ((0.1, 1e-6), (0.03, 1e-8), (0.3, 1e-6), (0.01, 1e-10))
# About every second search on a slice ends in a local minimum, so each is tried so many times.
_TRIES = 6
# Relative distances: paths start this close to a suspected root, and have left it at the second.
_BESIDE, _FAR = 1e-4, 0.1
_PROBING = replace(SEGMENT, limbs=2, max_steps=400, divergence_size=1e6, least_time=1e-20)
# With so many members, nearly every start finds a common root in eight unknowns or more.
_MEMBERS = 6
_MOST_SINGULAR_POINTS = 32
# A singular point counts if its coordinates and its reciprocal conditions are below this.
_MODERATE = 1e3


class StartPairs:
    """Sources of fresh roots for one member. Each returns certified roots, with repeats."""

    def __init__(
        self, family: SquareFamily, member: MemberRoots, rng: random.Random, run: Run
    ) -> None:
        self._family, self._parameters, self._rng, self._run = family, member.parameters, rng, run
        self._singular: list[Points] = []
        self._has_multiple_root = False

    def by_offsets(self, count: int) -> CertifiedRoots:
        """The ends of F(x) = t F(x0) from random x0. Every isolated root attracts some."""
        starts = self._random_starts(count)
        offsets = self._family.evaluate(starts, self._parameters)
        usable = np.isfinite(offsets).all(axis=1)
        parameters = np.broadcast_to(self._parameters, (int(usable.sum()), len(self._parameters)))
        origins = np.hstack([parameters, offsets[usable]])
        return self.from_wider(self._family.with_offsets, starts[usable], origins, False)

    def from_wider(
        self, wide: SquareFamily, points: Points, origins: Points, is_thorough: bool = True
    ) -> CertifiedRoots:
        """The regular ends of paths from roots of a widened family, given each one's parameters.

        If `is_thorough`, a path that stalls far from its end goes on in double-double.
        """
        homotopy, paths = self._towards_member(wide, points, origins)
        track(homotopy, paths, _SPECULATIVE, self._run)
        lengths = np.abs(homotopy.slope).max(axis=1, initial=1)
        is_early = paths.having(Status.STALLED) & (paths.time * lengths > 1 / _MODERATE)
        resume(homotopy, paths, is_early & is_thorough, replace(_SPECULATIVE, limbs=2), self._run)
        is_near_end = paths.time * lengths < _NEARLY
        return self._regular(paths.high[is_near_end & ~paths.having(Status.DIVERGED)])

    def _towards_member(
        self, wide: SquareFamily, points: Points, origins: Points
    ) -> tuple[Homotopy, Paths]:
        target = np.zeros((1, len(wide.values)), dtype=complex)
        target[0, : len(self._parameters)] = self._parameters
        paths = Paths.starting_at(points, 1, 0, np.arange(len(points)))
        return Homotopy(wide.tape, target, origins - target), paths

    def by_moving_parameters(self, count: int) -> CertifiedRoots:
        """Gauss-Newton in unknowns and parameters together, then a segment to the member.

        This succeeds also where nearly all the paths of `by_offsets` diverge.
        """
        family, n = self._family, self._family.unknowns
        whole, size = family.whole or family, len(self._parameters)
        # So many random directions give the parameters all the rank that they have.
        directions = random_points(self._rng, min(n + 1, size), size)
        bases = random_points(self._rng, count, 1, size)

        def residuals(points: Points, numbers: Indices) -> Points:
            return whole.evaluate(points[..., :n], bases[numbers] + points[..., n:] @ directions)

        starts = np.hstack([self._random_starts(count), np.zeros((count, len(directions)))])
        pairs, errors = least_squares(residuals, starts, _ITERATIONS, _EXACT, self._run)
        found = errors <= _EXACT
        origins = bases[found, 0] + pairs[found, n:] @ directions
        paths = Paths.starting_at(pairs[found, :n], 1, 0, np.arange(len(origins)))
        homotopy = Homotopy(family.tape, self._parameters[np.newaxis], origins - self._parameters)
        track(homotopy, paths, SEGMENT, self._run)
        return self._regular(paths.high[paths.having(Status.REACHED)])

    def common_to_all_members(self, count: int) -> CertifiedRoots:
        """Roots that do not move with the parameters, such as the trivial states of a network.

        Each is a component of its own, which the other sources meet once in thousands of tries.
        As a zero of several members at once it has no rivals.
        """
        family, n = self._family, self._family.unknowns
        members = random_points(self._rng, _MEMBERS, len(self._parameters))

        def residuals(points: Points, _: Indices) -> Points:
            values = family.evaluate(points[:, :, np.newaxis], members)
            return values.reshape(*points.shape[:2], _MEMBERS * n)

        starts = self._random_starts(count)
        starts[:3] = np.array([[0], [1], [-1]]) + 0.01 * random_points(self._rng, 3, n)
        points, errors = least_squares(residuals, starts, _ITERATIONS, _NEARLY, self._run)
        return self._regular(points[errors <= _NEARLY])

    def met_multiple_root(self) -> bool:
        """Whether one of the singular points that were met is an isolated root.

        No path can start at such a root, so monodromy would never list it. Most singular points
        lie on curves or larger sets, which a nearby hyperplane meets.
        """
        if self._singular and not self._has_multiple_root:
            self._has_multiple_root = self._is_any_isolated(np.concatenate(self._singular))
            self._singular.clear()
        return self._has_multiple_root

    def _is_any_isolated(self, points: Points) -> bool:
        points = points[self._is_moderate(points)]
        # An isolated root attracts several paths, so points with a close neighbour come first.
        sample = points[: 20 * _MOST_SINGULAR_POINTS]
        gaps = np.abs(sample[:, np.newaxis, :3] - sample[:, :3]).max(axis=2) + np.eye(len(sample))
        points = sample[np.argsort(gaps.min(axis=1, initial=1))[:_MOST_SINGULAR_POINTS]]

        def equations(points: Points, _: Indices) -> Points:
            return self._family.evaluate(points, self._parameters)

        if len(points):
            points, errors = least_squares(equations, points, _ITERATIONS, _NEARLY / 10, self._run)
            points = points[(errors <= _NEARLY) & self._is_moderate(points)]
            points = points[~self._certified(points)[1]]
        for tries, (distance, goal) in [(1, _SLICES[0]), *((_TRIES, s) for s in _SLICES)]:
            if len(points):
                found = self._has_zero_nearby(np.repeat(points, tries, axis=0), distance, goal)
                points = points[~found.reshape(-1, tries).any(axis=1)]
        return len(points) > 0 and not self._repel_paths(points)

    def _repel_paths(self, centres: Points) -> bool:
        """Whether every path of `by_offsets` from beside these points goes far from its own.

        A root would attract them. The floor of a valley, where residuals are only small, does not.
        """
        centres = np.repeat(centres, _TRIES, axis=0)
        sizes = np.maximum(np.abs(centres), 1)
        starts = centres + _BESIDE * sizes * random_points(self._rng, *centres.shape)
        parameters = np.tile(self._parameters, (len(starts), 1))
        origins = np.hstack([parameters, self._family.evaluate(starts, self._parameters)])
        homotopy, paths = self._towards_member(self._family.with_offsets, starts, origins)
        track(homotopy, paths, _PROBING, self._run)
        return bool((np.abs(paths.high - centres) > _FAR * sizes).any(axis=1).all())

    def _has_zero_nearby(self, centres: Points, distance: float, goal: float) -> Flags:
        """Whether Gauss-Newton finds a zero on a hyperplane across each Jacobian's kernel."""
        count, n = centres.shape

        def equations(points: Points, _: Indices) -> Points:
            return self._family.evaluate(points, self._parameters)

        # At the point itself a gradient may vanish, and its difference quotient says nothing.
        beside = centres + distance**3 * random_points(self._rng, count, n)
        _, jacobians, sizes = linearised(equations, beside, np.arange(count))
        grams = jacobians.conj().swapaxes(1, 2) @ jacobians + distance**3 * np.eye(n)
        normals = damped_solve(grams, random_points(self._rng, count, n, 1))[..., 0]
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        starts = centres + distance * sizes * normals

        def sliced(points: Points, numbers: Indices) -> Points:
            form = (normals.conj() / sizes)[numbers, :, np.newaxis]
            heights = (points - starts[numbers, np.newaxis]) @ form
            return np.concatenate([equations(points, numbers), heights], axis=2)

        return least_squares(sliced, starts, _ITERATIONS, goal, self._run)[1] <= goal

    def _is_moderate(self, points: Points) -> Flags:
        conditions = np.abs(self._family.conditions(points, self._parameters))
        is_near = (np.abs(points) < _MODERATE).all(axis=1)
        return np.asarray(is_near & (conditions > 1 / _MODERATE).all(axis=1))

    def _certified(self, points: Points) -> tuple[CertifiedRoots, Flags]:
        return self._family.certified(points, np.zeros_like(points), self._parameters, self._run)

    def _regular(self, points: Points) -> CertifiedRoots:
        """The roots that these points certify. The others are kept for `met_multiple_root`."""
        roots, proved = self._certified(points)
        self._singular.append(points[~proved])
        if self._family.whole is not None:
            proved &= self._family.whole.nearly_vanishes(roots.high, self._parameters)
        return roots[proved]

    def _random_starts(self, count: int) -> Points:
        """Half of size 1; the others large, small or uneven. Some are fixed by a symmetry."""
        rng, n, group = self._rng, self._family.unknowns, self._family.group
        starts = random_points(rng, count, n)
        for k in range(count):
            if k % 4 == 1:
                starts[k] *= np.exp(1.5 * rng.gauss())
            elif k % 4 == 3:
                starts[k] *= np.exp([1.5 * rng.gauss() for _ in range(n)])
            if len(group) > 1 and k % 3 == 2:
                starts[k] = group.fixed_part(starts[k], rng)
        return starts
