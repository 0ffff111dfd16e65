"""Parameter homotopy: the roots of one generic member, carried to many members at once.

Morgan and Sommese, "Coefficient-parameter polynomial continuation". A segment from a random
complex point meets no degenerate member before its end.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from zerolocus.homotopy.family_tape import family_tape
from zerolocus.homotopy.hubs import hub_near, neighbourhoods
from zerolocus.homotopy.neighbours import close_pairs
from zerolocus.homotopy.retracking import carry
from zerolocus.homotopy.roots import certify_points
from zerolocus.homotopy.settings import Settings, Status
from zerolocus.homotopy.tape import double_double
from zerolocus.homotopy.tracking import Flags, Homotopy, Indices, Paths, Points, resume, track
from zerolocus.model.builder import Value
from zerolocus.model.numbers import Number, power_of_two
from zerolocus.model.run import Run
from zerolocus.model.written import Written

# One segment changes the size of a parameter by at most about so many bits.
_SCALE_BITS = 8
_MOST_SEGMENTS = 40
_PLAIN = Settings(divergence_size=1e30, least_time=1e-25, max_steps=300)
_CAREFUL = replace(_PLAIN, caution=8, max_steps=1_000)
# For members that still lack a root, each along other segments. The second measures tiny
# coordinates relatively.
_DETOURS = (
    _CAREFUL,
    replace(_CAREFUL, torus=True, divergence_size=1e140),
    replace(_CAREFUL, limbs=2, max_steps=400),
)
# A coordinate is listed from doubles if its binary exponent is within the first bound in the
# kernel, where squares must not overflow, and within the second in the user's units.
_KERNEL_EXPONENT, _USER_EXPONENT = 465, 900
# A disc about 0 with a smaller radius is taken for the coordinate 0, where that is plausible.
_ZERO_RADIUS = 1e-24
# Without a certificate, an end with a larger condition number could be one half of a double root.
_TRUSTED_CONDITION = 1e5
# A hub with a root of a larger condition number is degenerate, or a slow place to start from.
_HUB_CONDITION = 1e7


@dataclass(frozen=True)
class Members:
    """The ends of all paths, as arrays of the shape (members, generic roots, ...).

    They are in the kernel's scaled unknowns, and have the fields of `CertifiedRoots`.
    """

    high: Points
    low: Points
    radius: NDArray[np.float64]
    real: Flags
    good: Flags
    """Certified, distinct, off the conditions, known to be real or not, and fit for doubles."""
    zeros: Indices
    """How many coordinates cannot be told from 0."""

    def __getitem__(self, chosen: Indices | Flags) -> Members:
        return Members(*(column[chosen] for column in vars(self).values()))

    def __setitem__(self, chosen: Indices | Flags, other: Members) -> None:
        for name, column in vars(self).items():
            column[chosen] = getattr(other, name)


class ParameterHomotopy:
    """Paths from the member with the parameters `base`, whose simple roots are `points`.

    `written` is a square rational system, whose symbols after the unknowns are the parameters.
    """

    def __init__(self, written: Written, base: Sequence[Number], points: Points) -> None:
        n = points.shape[1]
        sizes = np.abs(points)
        self.zeros = int((sizes == 0).sum())
        """How many coordinates of the generic roots are 0. They are so in every member."""
        exponents = np.log2(np.where(sizes == 0, 1, sizes))
        typical, middle = exponents.max(axis=0), np.median(exponents, axis=0)
        # A few far roots say nothing about the units of an unknown.
        is_scaled = (np.abs(typical) > _SCALE_BITS) & (np.abs(middle) > _SCALE_BITS / 2)
        self.shifts = np.where(is_scaled, typical, 0).astype(np.int64)
        """The user's unknowns are 2^shifts times the kernel's."""
        self._points = points / 2.0**self.shifts
        self._base = np.array([double_double(value)[0] for value in base], dtype=complex)
        self._is_real = written.program.is_real

        def scaled(symbols: list[Value]) -> list[Value]:
            pairs = zip(self.shifts.tolist(), symbols, strict=False)
            return [Value(power_of_two(shift), x.node) for shift, x in pairs] + symbols[n:]

        self._tape = family_tape(written.composed(written.symbol_count, scaled), n)

    def solve(self, exact: Points, run: Run, prove: bool = True) -> Members:
        """The roots of many members. Those that lose one are tried again along other segments.

        `exact` has a row for each member: its values' nearest doubles, then what those leave.
        Without `prove` the radii are estimates, and not certificates.
        """
        members = self._attempt(exact, None, _PLAIN, run, prove)
        rng = run.random("detours")
        for settings in _DETOURS:
            pending = np.flatnonzero(~members.good.all(axis=1))
            if not len(pending):
                break
            detour = np.exp(2j * np.pi * np.array([rng.random() for _ in self._base]))
            again = self._attempt(exact[pending], detour, settings, run, True)
            better = again.good.sum(axis=1) > members.good[pending].sum(axis=1)
            members[pending[better]] = again[better]
        return members

    def _attempt(
        self, exact: Points, detour: Points | None, settings: Settings, run: Run, prove: bool
    ) -> Members:
        targets, roots = exact[:, : len(self._base)], len(self._points)
        with np.errstate(all="ignore"):
            scales = np.round(np.log2(np.abs(targets)) / (2 * _SCALE_BITS)) * 2
        scales = np.where(np.abs(scales) <= _MOST_SEGMENTS, scales, 0)
        # A segment can end at small values, so only a second attempt approaches them in steps.
        steps = np.maximum(scales, 0) if detour is None else scales
        classes, hub = np.unique(steps, axis=0, return_inverse=True)
        hubs, points = self._at_scales(classes, detour, settings, run)
        hub, rows = hub.reshape(-1), np.repeat(np.arange(len(exact)), roots)
        if detour is None:
            hubs, points, hub = self._nearer(targets, hubs, points, hub, run)
        starts = points[hub].reshape(len(rows), -1)
        homotopy = Homotopy(self._tape, targets, hubs[hub] - targets)
        ends = self._certified(
            _ends(homotopy, starts, rows, settings, run), exact[rows], run, prove
        )
        first, second = _meeting(ends, rows)
        again = ~ends.good
        again[first] = again[second] = True
        if detour is None and again.any():
            # One path in a thousand jumps or stalls, so a large member needs its own paths mended.
            mended = _ends(homotopy, starts[again], rows[again], _CAREFUL, run)
            ends[again] = self._certified(mended, exact[rows[again]], run, True)
            _, second = _meeting(ends, rows)
        ends.good[second] = False
        return Members(*(c.reshape(len(exact), roots, *c.shape[1:]) for c in vars(ends).values()))

    def _at_scales(
        self, classes: NDArray[np.float64], detour: Points | None, settings: Settings, run: Run
    ) -> tuple[Points, Points]:
        """A generic member of each size, and its roots: one long segment would lose its start."""
        hubs = np.tile(self._base, (len(classes), 1))
        points = np.tile(self._points, (len(classes), 1, 1))
        careful = replace(settings, caution=8, max_steps=1_000)

        def move(chosen: Flags, further: Points) -> None:
            starts = points[chosen].reshape(-1, points.shape[2])
            rows = np.repeat(np.arange(len(further)), points.shape[1])
            homotopy = Homotopy(self._tape, further, hubs[chosen] - further)
            ends = _ends(homotopy, starts, rows, careful, run).high
            points[chosen], hubs[chosen] = ends.reshape(-1, *points.shape[1:]), further

        if detour is not None:
            move(np.ones(len(classes), dtype=bool), hubs * detour)
        for step in range(int(np.abs(classes).max(initial=0))):
            moving = np.abs(classes).max(axis=1) > step
            direction = np.sign(classes[moving]) * (np.abs(classes[moving]) > step)
            move(moving, hubs[moving] * 2.0 ** (_SCALE_BITS * direction))
        return hubs, points

    def _nearer(
        self, targets: Points, hubs: Points, points: Points, hub: Indices, run: Run
    ) -> tuple[Points, Points, Indices]:
        """The hubs, their roots and each target's hub, with further hubs amid groups of targets."""
        groups = [
            group
            for k in np.flatnonzero(np.bincount(hub) > 1)
            for group in neighbourhoods(targets, np.flatnonzero(hub == k))
        ]
        if not groups:
            return hubs, points, hub
        rng, parents = run.random("hubs"), hub[[group[0] for group in groups]]
        near = np.array([hub_near(targets[group], rng) for group in groups])
        rows = np.repeat(np.arange(len(near)), points.shape[1])
        origin = Paths.starting_at(points[parents].reshape(len(rows), -1), 1, rows, rows)
        homotopy = Homotopy(self._tape, near, hubs[parents] - near)
        ends = carry(homotopy, origin, _PLAIN, run, may_be_special=True)
        arrived = ends.having(Status.REACHED) & (ends.condition < _HUB_CONDITION)
        for k in np.flatnonzero(arrived.reshape(len(near), -1).all(axis=1)):
            hub[groups[k]] = len(hubs) + k
        found = ends.high.reshape(len(near), *points.shape[1:])
        return np.concatenate([hubs, near]), np.concatenate([points, found]), hub

    def _certified(self, ends: Paths, exact: Points, run: Run, prove: bool) -> Members:
        """The root near each end, as flat arrays. `exact` has the values of each one's member."""
        high, low, radius = ends.high, ends.low, np.zeros(ends.high.shape)
        real = np.zeros(len(ends), dtype=bool)
        is_real = self._is_real & ~exact.imag.any(axis=1)
        for chosen, real_system in ((is_real, True), (~is_real, False)):
            if chosen.any():
                some = slice(None) if chosen.all() else chosen
                found, _ = certify_points(
                    self._tape, high[some], low[some], real_system, run, exact[some], prove=prove
                )
                high[some], low[some] = found.high, found.low
                radius[some], real[some] = found.radius, found.real
        with np.errstate(all="ignore"):
            moduli = np.abs(high)
            exponents = np.frexp(moduli)[1]
            # Each coordinate has all the digits of a double, or is zero to far more of them.
            fits = (radius < 2.0**-54 * moduli) & (np.abs(exponents) < _KERNEL_EXPONENT)
            fits &= np.abs(exponents + self.shifts) < _USER_EXPONENT
            is_zero = (moduli <= radius) & (radius < _ZERO_RADIUS) & (self.shifts < _USER_EXPONENT)
            good = np.asarray((fits | is_zero).all(axis=1))
            good &= real | (np.abs(high.imag) > 2 * radius).any(axis=1)
        if not prove:
            good &= ends.condition < _TRUSTED_CONDITION
        return Members(high, low, radius, real, good, is_zero.sum(axis=1))


def _ends(homotopy: Homotopy, starts: Points, rows: Indices, settings: Settings, run: Run) -> Paths:
    """Wherever each path stops: the certificates decide what that is worth."""
    paths = Paths.starting_at(starts, 1, rows, rows)
    track(homotopy, paths, settings, run)
    if settings.limbs == 1:
        resume(homotopy, paths, paths.having(Status.STALLED), replace(settings, limbs=2), run)
    return paths


def _meeting(ends: Members, rows: Indices) -> tuple[Indices, Indices]:
    """The pairs of good ends of one member that doubles cannot tell apart, the earlier first."""
    numbers = np.flatnonzero(ends.good)
    points = ends.high[numbers]
    reach = ends.radius[numbers] + 1e-15 * np.abs(points)
    keys = np.column_stack([points, rows[numbers]])
    first, second = close_pairs(keys, np.column_stack([reach, np.zeros(len(numbers))]))
    return numbers[first], numbers[second]
