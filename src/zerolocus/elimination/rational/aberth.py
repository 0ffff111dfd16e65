"""Certified complex roots of a squarefree integer polynomial.

Aberth's iteration starts from the Newton polygon, so the sizes of the roots do not matter. Each
root has its own precision, and a cluster is restarted from the Newton polygon about its centre,
as in Bini and Fiorentino, "Design, analysis, and implementation of a multiprecision polynomial
rootfinder". The disc of radius degree * |q/q'| about any point holds a root, so as many disjoint
discs as the degree hold one each.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, pairwise

import numpy as np
from flint import acb, acb_poly, arb, fmpz_poly

from zerolocus.model.precision import working_precision
from zerolocus.model.run import Run

# Points that have not settled after so many sweeps are taken to be in a cluster.
_SWEEPS_BEFORE_RESTART = 12
_SQUARE = acb(arb(0, 1), arb(0, 1))


@dataclass
class Root:
    """One isolated root, whose enclosure `PolynomialRoots.sharpened` improves in place."""

    region: acb
    """Holds this root and no other, with room to spare."""
    ball: acb
    """The best enclosure so far. Its imaginary part is exactly zero if the root is real."""
    bits: int
    """A precision at which the polynomial can be evaluated there."""

    @property
    def is_real(self) -> bool:
        return bool(self.ball.imag.is_zero())


class PolynomialRoots:
    """The isolated complex roots of a squarefree integer polynomial.

    `upper` lists the real roots and one root of each conjugate pair. The iteration starts from
    `near`, if that has an estimate of every root. A wrong one only costs time.
    """

    def __init__(self, q: fmpz_poly, run: Run, near: Sequence[acb] = ()) -> None:
        self._q, self._slope = ball_polynomial(q), ball_polynomial(q.derivative())
        self._degree, self._run = q.degree(), run
        with working_precision(64):
            is_guided = len(near) == self._degree
            self._points = (
                [z.mid() for z in near] if is_guided else _starting_points(self._q.coeffs())
            )
        self._doubles = np.array([_double(z) for z in self._points], dtype=complex)
        self._bits = [128] * self._degree
        self._radii = [arb(0)] * self._degree
        self.upper = self._isolated() if self._degree > 0 else []

    def _isolated(self) -> list[Root]:
        """Iterate until every disc is apart from the others, and return the roots for `upper`."""
        active = list(range(self._degree))
        for sweep in count(1):
            self._run.progress("isolating roots", self._degree - len(active), self._degree)
            active = [k for k in active if not self._settle(k)]
            if not active:
                break
            if sweep % _SWEEPS_BEFORE_RESTART == 0:
                for group in self._clusters(active):
                    self._restart(group)
        balls = [self._symmetric(k) for k in range(self._degree)]
        roots = []
        for ball, bits in zip(balls, self._bits, strict=True):
            if ball.imag.contains(0):
                roots.append(Root(ball, acb(ball.real), bits))
            elif ball.imag > 0:
                roots.append(Root(ball, ball, bits))
        clashes = {k for group in _overlapping(balls) for k in group}
        if not clashes:
            return roots
        for k in clashes:
            self._settle(k, moving=True)
        return self._isolated()

    def _symmetric(self, k: int) -> acb:
        """A box about point k's disc. If it meets the reals it is symmetric, so its root is
        real.
        """
        z, radius = self._points[k], 2 * self._radii[k]
        with working_precision(2 * max(self._bits[k], z.bits())):
            box = z + _SQUARE * radius
            return z.real + _SQUARE * (radius + abs(z.imag)) if box.imag.contains(0) else box

    def _ratio(self, z: acb, bits: int) -> acb:
        """Newton's correction q / q' at z."""
        with working_precision(bits):
            return self._q(z) / self._slope(z)

    def _settle(self, k: int, moving: bool = False) -> bool:
        """Whether point k's disc is far from all other points. If not, it takes Aberth's step.

        With `moving`, it takes the step in any case.
        """
        z = self._points[k]
        while True:
            self._run.check()
            ratio = self._ratio(z, self._bits[k])
            with working_precision(64):
                pull, crowding = self._neighbours(k)
                self._radii[k] = radius = (self._degree * abs(ratio)).upper()
                if 32 * radius * crowding < 1 and not moving:
                    return True
                step = (ratio / (1 - ratio * pull)).mid()
            with working_precision(self._bits[k]):
                if ratio.rel_accuracy_bits() > 8 and step.is_finite():
                    self._place(k, (z - step).mid())
                    return False
                # A nudge, in case the point is on a zero of q' or on another point.
                z = (z + (z or 1) * acb(k + 1, 1) * arb(2) ** (16 - self._bits[k])).mid()
            self._place(k, z)
            self._bits[k] *= 2

    def _place(self, k: int, z: acb) -> None:
        self._points[k], self._doubles[k] = z, _double(z)

    def _neighbours(self, k: int) -> tuple[acb, arb]:
        """The sum of 1 / (z - other) for point k, and its largest term; in doubles where safe."""
        differences = self._doubles[k] - self._doubles
        far = np.abs(differences) > 1e-9 * abs(self._doubles[k])
        terms = 1 / differences[far]
        pull, crowding = acb(complex(terms.sum())), arb(float(np.abs(terms).max(initial=0)))
        for j in np.flatnonzero(~far):
            if j != k:
                term = 1 / (self._points[k] - self._points[j])
                pull, crowding = pull + term, crowding.max(abs(term))
        return pull.mid() if pull.is_finite() else pull, crowding

    def _clusters(self, active: Sequence[int]) -> list[list[int]]:
        with working_precision(max(self._bits)):
            groups = _overlapping([self._points[k] + _SQUARE * self._radii[k] for k in active])
        return [[active[j] for j in group] for group in groups]

    def _restart(self, group: Sequence[int]) -> None:
        """Place a cluster's points anew, on the circles of the Newton polygon about its centre.

        Near m close roots the iteration is slow, but derivative m - 1 has a simple root there.
        """
        size, bits = len(group), 2 * max(self._bits[k] for k in group)
        with working_precision(bits):
            centre = (sum((self._points[k] for k in group), acb(0)) / size).mid()
            spread = max(abs(self._points[k] - centre).upper() for k in group)
            if not 16 * spread < abs(centre):
                return
            derivatives = [self._q]
            for order in range(1, size + 1):
                derivatives.append(derivatives[-1].derivative() * (1 / acb(order)))
            for _ in range(bits.bit_length()):
                centre = (centre - derivatives[-2](centre) / derivatives[-1](centre) / size).mid()
            if not centre.is_finite():
                return
            offsets = _starting_points([p(centre) for p in derivatives])
            points = [(centre + offset).mid() for offset in offsets]
            is_tighter = len(points) == size and all(8 * abs(x) < spread for x in offsets)
            if is_tighter and abs(centre - self._points[group[0]]) < 4 * spread:
                for k, z in zip(group, points, strict=True):
                    self._place(k, z)
                    self._bits[k] = bits

    def sharpened(self, root: Root, bits: int) -> acb:
        """A ball about the root with at least this relative accuracy, by Newton's method."""
        z, root.bits = root.ball.mid(), max(root.bits, bits + 32)
        while root.ball.rel_accuracy_bits() < bits:
            self._run.check()
            ratio = self._ratio(z, root.bits)
            with working_precision(root.bits):
                ball = z + _SQUARE * (self._degree * abs(ratio)).upper()
                if root.region.contains(ball):
                    root.ball = acb(ball.real) if root.is_real else ball
                noise = 256 * self._degree * ratio.rad() * arb(2) ** bits
                if ratio.rel_accuracy_bits() > 4:
                    z = (z - ratio).mid()
                if not noise < abs(z):
                    root.bits += root.bits // 2
        return root.ball


def ball_polynomial(polynomial: fmpz_poly) -> acb_poly:
    """The same polynomial with exact balls as its coefficients."""
    with working_precision(polynomial.height_bits() + 2):
        return acb_poly(polynomial)


def _double(z: acb) -> complex:
    """The nearest complex double; not a number if its square could overflow or underflow."""
    value = complex(z)
    return value if 1e-140 < max(abs(value.real), abs(value.imag)) < 1e140 else complex(math.nan)


def _starting_points(coefficients: Sequence[acb]) -> list[acb]:
    """Points on the circles that the upper hull of the coefficients' logarithms gives."""
    hull: list[tuple[int, float]] = []
    for k, c in enumerate(coefficients):
        if not c.is_zero():
            height = float(c.abs_upper().log())
            while len(hull) > 1 and (hull[-1][1] - hull[-2][1]) * (k - hull[-1][0]) <= (
                height - hull[-1][1]
            ) * (hull[-1][0] - hull[-2][0]):
                hull.pop()
            hull.append((k, height))
    points = [acb(0)] * hull[0][0]
    for (low, a), (high, b) in pairwise(hull):
        for k in range(high - low):
            angle = 2 * math.pi * k / (high - low) + 2.4 * low + 0.7
            points.append(acb((a - b) / (high - low), angle).exp().mid())
    return points


def _overlapping(balls: Sequence[acb]) -> list[list[int]]:
    """The connected groups of two or more balls, by a sweep from the left."""
    groups: dict[int, list[int]] = {k: [k] for k in range(len(balls))}
    with working_precision(64):
        spans = [(ball.real.lower(), ball.real.upper()) for ball in balls]
    open_: list[int] = []
    for k in sorted(groups, key=lambda k: spans[k][0]):
        open_ = [j for j in open_ if spans[j][1] >= spans[k][0]]
        for j in open_:
            if groups[j] is not groups[k] and balls[j].overlaps(balls[k]):
                groups[j] += groups[k]
                groups.update(dict.fromkeys(groups[k], groups[j]))
        open_.append(k)
    return [group for k, group in groups.items() if len(group) > 1 and k == group[0]]
