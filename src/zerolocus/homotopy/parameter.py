"""Parameter homotopy: the roots of one generic member, carried to many members at once.

Morgan and Sommese, "Coefficient-parameter polynomial continuation". A segment from a random
complex point meets no degenerate member before its end.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from zerolocus.homotopy.neighbours import close_pairs
from zerolocus.homotopy.roots import certify_points
from zerolocus.homotopy.settings import Settings
from zerolocus.homotopy.tape import Tape, TapeWriter, double_double, tape_of
from zerolocus.homotopy.tracking import Flags, Homotopy, Indices, Paths, Points, track
from zerolocus.model.builder import Builder, Value
from zerolocus.model.numbers import ONE, ZERO, Number, power_of_two
from zerolocus.model.polynomial import Exponent
from zerolocus.model.program import Program
from zerolocus.model.run import Run

# One segment changes the size of a parameter by at most about so many bits.
_SCALE_BITS = 8
_MOST_SEGMENTS = 40
_PLAIN = Settings(divergence_size=1e30, least_time=1e-25, max_steps=300)
_RETRIES = (
    replace(_PLAIN, caution=8, max_steps=1_000),
    replace(_PLAIN, caution=8, torus=True, divergence_size=1e140, max_steps=1_000),
    replace(_PLAIN, caution=8, limbs=2, max_steps=400),
)


@dataclass(frozen=True)
class Members:
    """Arrays of the shape (members, generic roots, ...), in the kernel's scaled unknowns."""

    high: Points
    low: Points
    radius: NDArray[np.float64]
    real: Flags
    good: Flags
    """Certified, distinct, off the conditions, known to be real or not, and fit for doubles."""

    def __setitem__(self, chosen: Indices, other: Members) -> None:
        for name, column in vars(self).items():
            column[chosen] = getattr(other, name)


class ParameterHomotopy:
    """`equations` is square in its first inputs; the others are parameters."""

    def __init__(
        self, equations: Program, nonzero: Program, base: Sequence[Number], points: Points
    ) -> None:
        n = len(equations)
        sizes = np.abs(points)
        self._zero_at_base = sizes == 0
        typical = np.log2(np.where(self._zero_at_base, 1, sizes).max(axis=0, initial=1e-300))
        self.shifts = np.where(np.abs(typical) > _SCALE_BITS, typical, 0).astype(np.int64)
        """The user's unknowns are 2^shifts times the kernel's."""
        self._points = points / 2.0**self.shifts
        self._base = np.array([double_double(value)[0] for value in base], dtype=complex)
        self._is_real = equations.is_real and nonzero.is_real
        self._tape = _shortest_tape(_scaled(equations, nonzero, (), self.shifts.tolist()))
        # A condition that is no coordinate becomes an unknown, so that the certificate bounds it.
        general = [k for k, node in enumerate(nonzero.outputs) if node >= n]
        self._checked = self._tape
        if general:
            self._checked = _shortest_tape(
                _scaled(equations, nonzero, general, self.shifts.tolist())
            )
        self._nonzero_columns = [node for node in nonzero.outputs if node < n]
        self._nonzero_columns += range(n, n + len(general))

    def solve(self, exact: Points, run: Run) -> Members:
        """`exact` has a row for each member: its values' nearest doubles, then what those leave.

        Members that lose a root are tried again, along other segments and with more care.
        """
        members = self._attempt(exact, None, _PLAIN, run)
        rng = run.random("detours")
        for settings in _RETRIES:
            pending = np.flatnonzero(~members.good.all(axis=1))
            if not len(pending):
                break
            detour = np.exp(2j * np.pi * np.array([rng.random() for _ in self._base]))
            again = self._attempt(exact[pending], detour, settings, run)
            better = again.good.sum(axis=1) > members.good[pending].sum(axis=1)
            members[pending[better]] = Members(*(c[better] for c in vars(again).values()))
        return members

    def _attempt(
        self, exact: Points, detour: Points | None, settings: Settings, run: Run
    ) -> Members:
        targets = exact[:, : len(self._base)]
        with np.errstate(all="ignore"):
            scales = np.round(np.log2(np.abs(targets)) / (2 * _SCALE_BITS)) * 2
        scales = np.where(np.abs(scales) <= _MOST_SEGMENTS, scales, 0)
        # A segment can end at small values, so only a second attempt approaches them in steps.
        steps = np.maximum(scales, 0) if detour is None else scales
        classes, hub = np.unique(steps, axis=0, return_inverse=True)
        hubs, points = self._at_scales(classes, detour, settings, run)
        hub = hub.reshape(-1)
        ends = self._moved(points[hub], hubs[hub], targets, settings, run)
        return self._certified(ends, exact, np.asarray(~scales.any(axis=1)), run)

    def _at_scales(
        self, classes: NDArray[np.float64], detour: Points | None, settings: Settings, run: Run
    ) -> tuple[Points, Points]:
        """A generic member of each size, and its roots: one long segment would lose its start."""
        hubs = np.tile(self._base, (len(classes), 1))
        points = np.tile(self._points, (len(classes), 1, 1))
        careful = replace(settings, caution=8, max_steps=1_000)
        if detour is not None:
            hubs, points = hubs * detour, self._moved(points, hubs, hubs * detour, careful, run)
        for step in range(int(np.abs(classes).max(initial=0))):
            moving = np.abs(classes).max(axis=1) > step
            direction = np.sign(classes[moving]) * (np.abs(classes[moving]) > step)
            further = hubs[moving] * 2.0 ** (_SCALE_BITS * direction)
            points[moving] = self._moved(points[moving], hubs[moving], further, careful, run)
            hubs[moving] = further
        return hubs, points

    def _moved(
        self, points: Points, origins: Points, targets: Points, settings: Settings, run: Run
    ) -> Points:
        """Wherever each path stops: the certificates decide what that is worth."""
        count, roots, n = points.shape
        rows = np.repeat(np.arange(count), roots)
        paths = Paths.starting_at(points.reshape(-1, n), 1, rows, rows)
        homotopy = Homotopy(self._tape, targets, origins - targets)
        track(homotopy, paths, settings, run)
        return paths.high.reshape(points.shape)

    def _certified(self, ends: Points, exact: Points, is_unscaled: Flags, run: Run) -> Members:
        count, roots, n = ends.shape
        high = np.zeros((count, roots, self._checked.unknowns), dtype=complex)
        high[..., :n] = ends
        low, radius = np.zeros_like(high), np.zeros(high.shape)
        real = np.zeros((count, roots), dtype=bool)
        is_real = self._is_real & ~exact.imag.any(axis=1)
        for chosen, real_system in ((is_real, True), (~is_real, False)):
            shape, flat = high[chosen].shape, high[chosen].reshape(-1, high.shape[2])
            parameters = np.repeat(exact[chosen], roots, axis=0)
            found, _ = certify_points(
                self._checked, flat, np.zeros_like(flat), real_system, run, parameters
            )
            high[chosen], low[chosen] = found.high.reshape(shape), found.low.reshape(shape)
            radius[chosen], real[chosen] = (
                found.radius.reshape(shape),
                found.real.reshape(shape[:2]),
            )
        with np.errstate(all="ignore"):
            clear = (np.abs(high) > 2 * radius)[..., self._nonzero_columns].all(axis=2)
            high, low, radius = high[..., :n], low[..., :n], radius[..., :n]
            good = clear & self._is_resolved(high, radius, is_unscaled)
            good &= real | (np.abs(high.imag) > 2 * radius).any(axis=2)
        _drop_repeats(high, radius, good)
        return Members(high, low, radius, real, good)

    def _is_resolved(self, high: Points, radius: NDArray[np.float64], is_unscaled: Flags) -> Flags:
        """Each coordinate has all the digits of a double, or is zero to far more of them."""
        moduli = np.abs(high)
        resolved = (radius < 2.0**-54 * moduli) & (moduli < 1e140) & (moduli > 1e-140)
        may_be_zero = is_unscaled[:, np.newaxis, np.newaxis] | self._zero_at_base
        resolved |= may_be_zero & (moduli <= radius) & (radius < 1e-24)
        return np.asarray(resolved.all(axis=2))


def _drop_repeats(high: Points, radius: NDArray[np.float64], good: Flags) -> None:
    """Of the roots of a member that doubles cannot tell apart, keep the first."""
    members, roots = np.nonzero(good)
    points = high[good]
    reach = radius[good] + 1e-15 * np.abs(points)
    keys = np.column_stack([points, members]), np.column_stack([reach, np.zeros(len(members))])
    _, later = close_pairs(*keys)
    good[members[later], roots[later]] = False


def _shortest_tape(program: Program) -> Tape:
    """As written, or as sums of monomials in the unknowns times coefficients in the parameters."""
    written, polynomials, n = tape_of(program), program.cheap_expansion(), len(program)
    if polynomials is None:
        return written
    writer = TapeWriter(n, program.input_count - n)

    def factor(exponent: Exponent) -> int:
        powers = (writer.power(p, k) for p, k in zip(writer.parameters, exponent, strict=True) if k)
        return reduce(writer.multiply, powers, writer.one)

    def combination(terms: dict[int, Number]) -> int:
        if list(terms.values()) == [ONE]:
            return next(iter(terms))
        return writer.combine(ZERO, list(terms.values()), list(terms))

    outputs = []
    for polynomial in polynomials:
        groups: dict[int, dict[int, Number]] = {}
        for exponent, c in polynomial.terms.items():
            groups.setdefault(writer.monomial(exponent[:n]), {})[factor(exponent[n:])] = c
        fixed = {x: c[writer.one] for x, c in groups.items() if list(c) == [writer.one]}
        pairs = [(combination(c), x) for x, c in groups.items() if x not in fixed]
        outputs.append(combination(fixed | ({writer.sum_of_products(pairs): ONE} if pairs else {})))
    return min(written, writer.tape(outputs), key=lambda tape: tape.length)


def _scaled(
    equations: Program, nonzero: Program, conditions: Sequence[int], shifts: Sequence[int]
) -> Program:
    """In the scaled unknowns, with one more unknown for the value of each of these conditions."""
    builder, n = Builder(), len(equations)
    inputs, added = builder.new_inputs(equations.input_count), builder.new_inputs(len(conditions))
    scaled = [Value(power_of_two(s), x.node) for s, x in zip(shifts, inputs, strict=False)]
    outputs = equations.evaluate(builder, scaled + inputs[n:])
    values = nonzero.evaluate(builder, scaled + inputs[n:])
    for z, k in zip(added, conditions, strict=True):
        outputs.append(builder.add([values[k], Value(-ONE, z.node)]))
    return builder.program([*inputs[:n], *added, *inputs[n:]], outputs)
