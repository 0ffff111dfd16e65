"""Solutions of the user's system as text, in the user's own unknowns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from flint import acb, arb

from zerolocus.model.errors import TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.program import Program
from zerolocus.model.solution import Solution, bits_for
from zerolocus.real.counts import UndecidedError
from zerolocus.rewriting.forms import lone
from zerolocus.solvers.isolated_points import LISTED_BITS, Ledger, listed_box
from zerolocus.solvers.written.points import Placement

# A part whose ball still holds 0 with this many bits, beyond those that the polynomial unknowns
# span, is written 0. Its radius says how far from 0 it could be.
_ZERO_BITS = 512
# Solutions that still read alike with this many digits stay so: they are distinct all the same.
_MAX_SEPARATING_DIGITS = 20_000


def listed(
    placements: Sequence[Placement],
    digits: int,
    ledger: Ledger,
    *,
    apart: bool,
    in_doubles: bool = False,
) -> list[Solution]:
    """A solution for each, or a weaker `ledger`. With `apart`, no two of them read alike.

    With `in_doubles`, about the accuracy of doubles will do, which spares refining.
    """
    solutions: dict[Placement, Solution] = {}
    pending, is_first = list(placements), True
    while pending:
        for placement in pending:
            try:
                copy = _copied(placement, digits) if is_first else None
                if copy is None:
                    copy = _rounded(placement, digits, in_doubles and is_first)
                solutions[placement] = copy
            except (UndecidedError, TimeLimitError) as error:
                ledger.weaken(Guarantee.PARTIAL, f"a solution could not be written, since {error}")
        copies = Counter(solution.point for solution in solutions.values())
        digits, is_first = 2 * digits, False
        goes_on = apart and digits < _MAX_SEPARATING_DIGITS
        pending = [p for p, solution in solutions.items() if goes_on and copies[solution.point] > 1]
    return list(solutions.values())


def _copied(placement: Placement, digits: int) -> Solution | None:
    """The engine's own text, if the user's unknowns are its first, and its radius suits them."""
    point, case = placement.point, placement.point.case
    own, count = point.isolated.solution, len(case.coordinates)
    is_plain = all(
        form == lone(k) and case.charts[k][:2] == ("plain", k)
        for k, form in enumerate(case.coordinates)
    )
    if not is_plain or point.realisation.stand_ins:
        return None
    if count < len(own.point):
        # The radius is set by the largest coordinate, which may be none of the user's.
        largest = max(abs(z).lower() for z in listed_box(own)[:count])
        if not arb(own.radius) <= largest * arb(10) ** (2 - digits):
            return None
    return Solution(own.point[:count], own.radius, own.real, point.multiplicity, own.certified)


def _rounded(placement: Placement, digits: int, in_doubles: bool) -> Solution:
    point, wanted = placement.point, bits_for(digits) - 24
    is_real, bits = _is_real(placement), bits_for(digits) + 32
    last = bits + _ZERO_BITS + _span(point.isolated.solution)
    if in_doubles:
        bits, wanted = LISTED_BITS, LISTED_BITS - 2
    while True:
        balls = placement.coordinates(bits)
        parts = [part for z in balls for part in ((z.real,) if is_real else (z.real, z.imag))]
        unclear = [x for x in parts if not x.is_zero() and x.rel_accuracy_bits() < wanted]
        if not unclear or bits >= 4 * last or (bits >= last and all(map(_may_be_zero, unclear))):
            break
        bits = max(2 * bits, last) if any(map(_may_be_zero, unclear)) else 2 * bits
    balls = [acb(z.real) for z in balls] if is_real else balls
    return Solution.from_balls(
        balls,
        real=is_real,
        multiplicity=point.multiplicity,
        certified=point.certified,
        digits=digits,
    )


def _may_be_zero(part: arb) -> bool:
    return bool(part.is_finite() and part.contains(0))


def _span(solution: Solution) -> int:
    """About the bits between 1 and the largest or the smallest part that the engine wrote."""
    exponents = (part.partition("e")[2] for pair in solution.point for part in pair)
    return 4 * min(max(abs(int(e[:9] or 0)) for e in exponents), _MAX_SEPARATING_DIGITS)


def _is_real(placement: Placement) -> bool | None:
    point, case = placement.point, placement.point.case
    inputs = case.equations.input_count
    imaginary_parts = (chart.first + 1 for chart in case.charts.values() if chart.kind == "complex")
    return point.real and all(point.is_zero(Program(inputs, (), (k,))) for k in imaginary_parts)
