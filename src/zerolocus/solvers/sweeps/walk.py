"""Following one solution through crossings and tangencies, as far as a fold or a pole.

It takes the few paths that `continuation` cannot finish in doubles. Each step is a `Stretch`, and
is checked by Newton's method.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import arb, fmpq

from zerolocus.model.run import check_deadline
from zerolocus.solvers.sweeps.real_branch import End
from zerolocus.solvers.sweeps.series import CurveEquations, SimplePoint, series_arithmetic
from zerolocus.solvers.sweeps.stretch import NOISE, Stretch, stretches

# A point of a stretch is on the curve if Newton's method moves it by less than this, relatively.
_ON_CURVE = 1e-12
# The part of a stretch at which it is checked, and from which the next begins: not a round number,
# which might be a singular point.
_LANDING = 0.9713
# Relative to the way between two members: a walk whose steps are shorter has stalled.
_SHORTEST_STEP = 1e-14
# Closing in on a cusp takes about 200 steps, and passing the narrowest near miss about 100.
_MOST_STEPS = 400
# After other charts have not doubled a step, they are left out for so many steps.
_REST = 4
# The places on both sides of a turn at which it is examined, relative to its own.
_OFFSETS = (1e-4, 1e-2)


class Halt(NamedTuple):
    """Where a walk stopped. `end` is None if it reached its target."""

    value: arb
    point: list[arb]
    end: End | None


class _Event(NamedTuple):
    """What a stretch comes to first, at which s, and after what advance."""

    stretch: Stretch
    s: arb
    advance: arb
    end: End | None
    is_final: bool


class Walk:
    """One curve, followed in one direction from a simple solution.

    `floors` has for each unknown the size below which its errors count as absolute.
    """

    def __init__(
        self, equations: CurveEquations, start: SimplePoint, floors: Sequence[arb]
    ) -> None:
        self._equations, self._here, self._floors = equations, start, floors
        self._rest = 0

    def to(self, target: fmpq) -> Halt:
        """Go on to this value of the parameter. After arriving, it can be sent further."""
        with series_arithmetic():
            goal = arb(target).mid()
            way = abs(goal - self._here.value)
        for _ in range(_MOST_STEPS):
            check_deadline()
            with series_arithmetic():
                if halt := self._step(goal, way):
                    return halt
        return self._stalled("undecided")

    def _step(self, goal: arb, way: arb) -> Halt | None:
        """Move along one stretch. Returns the halt if the walk ends within it."""
        start = self._here
        unit = (goal - start.value).mid()
        series = self._equations.expansion(start, unit)
        if series is None:
            return self._stalled("undecided")
        # Errors in the parameter count against the way that is left, or its own size if less.
        size = abs(start.value / unit).min(1) if start.value != 0 else arb(1)
        charts = stretches(series, self._sizes(start.point), size.max(_SHORTEST_STEP))
        stretch, s, advance, end, is_final = self._best(map(_first_event, charts))

        def landed(place: arb) -> SimplePoint | None:
            return self._landed((start.value + unit * stretch.advance(place)).mid(), stretch, place)

        place = s * _LANDING
        while not (landing := landed(place)):
            # The series goes on where a function's domain does not, or a kink bends the curve.
            place, is_final = place * _LANDING / 2, False
            if not abs(unit * stretch.advance(place)) > _SHORTEST_STEP * way:
                return self._stalled("boundary" if self._equations.has_only_edges else "undecided")
        self._here = landing
        if not is_final:
            is_slow = abs(landing.value - start.value) < _SHORTEST_STEP * way.min(abs(start.value))
            return self._stalled("undecided") if is_slow else None
        if end == "fold":
            sides = ((landed(s * (1 - d)), landed(s * (1 + d))) for d in _OFFSETS)
            end = next((_kind_of_turn(u, v) for u, v in sides if u and v), None)
            end = end or ("boundary" if self._equations.has_only_edges else "undecided")
        value = goal if end is None else (start.value + unit * advance).mid()
        return Halt(value, landing.point if end == "pole" else stretch.point(s), end)

    def _best(self, events: Iterator[_Event]) -> _Event:
        """The first event that ends the walk, or else the one that comes furthest."""
        best = plain = next(events)
        self._rest -= 1
        if plain.is_final or self._rest > 0:
            return plain
        for event in events:
            if event.is_final:
                return event
            best = max(best, event, key=lambda own: own.advance)
        self._rest = 0 if best.advance > 2 * plain.advance else _REST
        return best

    def _landed(self, value: arb, stretch: Stretch, s: arb) -> SimplePoint | None:
        """The solution at a place of the stretch, if the stretch is on the curve there."""
        guess = stretch.point(s)
        sizes = self._sizes(guess)
        found = self._equations.refined(value, guess, sizes)
        moves = zip(found.point, guess, sizes, strict=True) if found else ()
        return found if all(abs(x - y) < _ON_CURVE * size for x, y, size in moves) else None

    def _sizes(self, point: Sequence[arb]) -> list[arb]:
        return [abs(x).max(floor) for x, floor in zip(point, self._floors, strict=True)]

    def _stalled(self, end: End) -> Halt:
        return Halt(self._here.value, self._here.point, end)


def _first_event(stretch: Stretch) -> _Event:
    """A pole, a turn or the target, which is at the advance 1; or else the end of the stretch."""
    advance = stretch.advance
    turn, pole = stretch.turn(NOISE * advance[1].min(1)), stretch.pole()
    s, end = (arb(1), None) if turn is None else (turn, "fold")
    # A curve can turn at infinity, as that of a x^2 = 1 does.
    if pole is not None and (pole < s or advance(pole) > advance(s) - NOISE):
        s, end = pole, "pole"
    if advance(s) - 1 > NOISE:
        return _Event(stretch, stretch.place_of(arb(1), s), arb(1), None, True)
    if advance(s) - 1 > -NOISE and end != "pole":
        return _Event(stretch, s, arb(1), None, True)
    return _Event(stretch, s, advance(s), end, end is not None)  # type: ignore[arg-type]


def _kind_of_turn(before: SimplePoint, after: SimplePoint) -> End:
    """The determinant changes its sign at a turn, and again if another curve crosses there."""
    return "fold" if (before.inverse * after.jacobian).det() < 0 else "pitchfork"
