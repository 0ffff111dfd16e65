"""From an approximate root to a proved enclosure, with as many digits as its uniqueness needs."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from flint import acb, arb

from zerolocus.model.budget import OutOfBudget, StepBudget
from zerolocus.model.precision import working_precision
from zerolocus.model.solution import bits_for
from zerolocus.nonlinear.balls import Ball, largest, rounded_to
from zerolocus.nonlinear.roots.approximate_inverse import InverseTest
from zerolocus.nonlinear.roots.jacobian import SparseSystem
from zerolocus.nonlinear.roots.singular_value import GramTest

# The precision is doubled at most so often, to tell close roots apart or a tiny coordinate from 0.
_DOUBLINGS = 4
# A coordinate that still holds 0 at this many operations times bits is written as 0.
_EFFORT_ON_ZEROS = 2e6
# Steps in doubles gain 50 bits each at best. Beyond so many bits, quadratic convergence is quicker.
_LONG_BITS = 4_000
# A double root halves the step, and is given up after about as many steps as there are bits.
_CONTRACTION = 0.75


class ProvedRoot(NamedTuple):
    """Balls that hold a simple root. It is also alone in the box that they print as."""

    balls: list[Ball]
    digits: int
    """The significant digits to print: more than were asked for if another root may be near."""


def proved_root(
    system: SparseSystem, start: Sequence[Ball], digits: int, budget: StepBudget
) -> ProvedRoot | None:
    """The root that Newton's method reaches from the start; None if it cannot be proved."""
    tests: list[InverseTest | GramTest] = [
        InverseTest(system, budget.run),
        GramTest(system, budget),
    ]
    for test in reversed(tests) if bits_for(digits) > _LONG_BITS else tests:
        with suppress(OutOfBudget):
            if found := _proved_by(test, system, list(start), digits, budget):
                return found
    return None


def _proved_by(
    test: InverseTest | GramTest,
    system: SparseSystem,
    point: list[Ball],
    digits: int,
    budget: StepBudget,
) -> ProvedRoot | None:
    found = None
    for doubling in range(_DOUBLINGS + 1):
        bits = (bits_for(digits) + 32) << doubling
        with working_precision(2 * bits + 64):
            try:
                refined = _refined(test, system, point, bits, budget)
            except ZeroDivisionError:
                # A Jacobian that is singular in Arb may be regular with more bits.
                if isinstance(test, GramTest) and not found:
                    continue
                break
            if refined is None:
                break
            point = _exact_root(system, refined, bits) or refined
            for shown in sorted({digits, digits << doubling}):
                if balls := _enclosure(test, system, point, shown, bits):
                    found = ProvedRoot(balls, shown)
                    break
        if found is None and doubling and isinstance(test, InverseTest):
            break
        if found:
            vague = [x for x in found.balls if x.rel_accuracy_bits() < bits_for(digits) - 24]
            looked_hard = bits * system.cost > _EFFORT_ON_ZEROS or bits > _LONG_BITS
            if not vague or (looked_hard and all(x.contains(0) for x in vague)):
                break
    return found


def _refined(
    test: InverseTest | GramTest,
    system: SparseSystem,
    point: list[Ball],
    bits: int,
    budget: StepBudget,
) -> list[Ball] | None:
    """The point to so many bits of its largest coordinate; None if the steps do not shrink.

    Raises ZeroDivisionError if the Jacobian seems singular.
    """
    previous, setbacks = None, 0
    for _ in range(bits):
        budget.run.check()
        values = system.ball_values(point)
        if not all(value.is_finite() for value in values):
            return None
        if (step := test.step(point, values)) is None:
            raise ZeroDivisionError
        point = [(x - d).mid() for x, d in zip(point, step, strict=True)]
        length = largest(step)
        if length <= largest(point).max(arb(2) ** -(bits // 2)) * arb(2) ** -bits:
            return point
        setbacks += previous is not None and not length < _CONTRACTION * previous
        if setbacks > 3:
            return None
        previous = length
    return None


def _exact_root(system: SparseSystem, point: list[Ball], bits: int) -> list[Ball] | None:
    """The point rounded to a few bits, if that is a root. It then needs no radius."""
    if system.is_complex:
        return None
    grid = largest(point).max(arb(2) ** -(bits // 2)) * arb(2) ** -(bits // 2)
    short = [rounded_to(x, grid) for x in point]
    return short if all(value.is_zero() for value in system.ball_values(short)) else None


def _enclosure(
    test: InverseTest | GramTest, system: SparseSystem, point: list[Ball], digits: int, bits: int
) -> list[Ball] | None:
    # The printed point is off by half a unit of its last digit, and its radius adds a little more.
    reach = (4 * largest(point) * arb(10) ** (1 - digits)).max(arb(2) ** -(bits // 2)).upper()
    unit = acb(arb(0, 1), arb(0, 1)) if system.is_complex else arb(0, 1)
    box = [x + unit * reach for x in point]
    if not all(value.is_finite() for value in system.ball_values(box)):
        return None
    values = system.ball_values(point)
    distance = test.distance(values, system.ball_entries(box))
    if distance is None or not 8 * distance < reach:
        return None
    return point if all(f.is_zero() for f in values) else [x + unit * distance for x in point]
