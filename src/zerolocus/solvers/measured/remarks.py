"""Why a true answer of `solve` may surprise, and which command its user probably wants.

This module only picks out suspects, from the answer and the text of the input's decimals. The
modules that examine them are imported when there is one, so an ordinary answer costs nothing.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.result import plural
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.solvers.solution_set import SolutionSet

# A decimal with fewer significant digits, such as 0.5 or 9.81, is not blamed for odd solutions.
_ROUNDED_DIGITS = 4
# A solution is suspect if it is this many times larger than the decimals, or than 1.
_HUGE = 100
# A change e splits a root of multiplicity k by e^(1/k). Suspects allow for k = 3, and this factor.
_SPLIT = 10
# Relative distances beyond these are never called a tight cluster, or close to the real axis.
_CLUSTER, _NEARLY_REAL = 0.05, 0.2
# So many suspects of each kind are examined, and so many neighbours of each solution compared.
_SUSPECTS, _NEIGHBOURS = 24, 4
# Beyond so many unknowns the examination itself would be noticed.
_MOST_UNKNOWNS = 60

_ADVICE = (
    "Write constants exactly, as 1/3 or sqrt(2); `--condition` says how many digits of each "
    "solution survive."
)

Point = Sequence[complex]


class DecimalShape(NamedTuple):
    """What the text of a decimal says about its accuracy."""

    digits: int
    """Significant ones, with trailing zeros."""
    exponent: int
    """Of the last digit's place."""

    @classmethod
    def of(cls, text: str) -> DecimalShape:
        mantissa, _, power = text.lower().partition("e")
        whole, _, fraction = mantissa.lstrip("+-").partition(".")
        return cls(len((whole + fraction).lstrip("0")), int(power or 0) - len(fraction))


def solve_remarks(
    result: SolutionSet, system: System, run: Run, *, real: bool = False, positive: bool = False
) -> list[str]:
    """Sentences for an answer of `solve`; none if it holds no surprise.

    `real` and `positive` say which solutions were asked for.
    """
    remarks: list[str] = []
    # A remark is never worth the answer.
    with suppress(RefusalError, TimeLimitError):
        if result.finite is False and result.domain == "complex" and not system.characteristic:
            remarks.append(_on_infinitely_many(system, run))
        elif system.decimals and _can_be_examined(result, system):
            remarks += _on_rounding(result, system, run, real or positive, positive)
    return remarks


def _can_be_examined(result: SolutionSet, system: System) -> bool:
    is_plain = not system.characteristic and not system.algebraic
    is_settled = result.guarantee is not Guarantee.PARTIAL
    return is_plain and is_settled and len(system.variables) <= _MOST_UNKNOWNS


def _on_infinitely_many(system: System, run: Run) -> str:
    from zerolocus.solvers.modular_count import CHEAP_EFFORT, ModularCount

    size, rows = len(system.variables), len(system.equations)
    counts = (
        ModularCount(system, False, run).count(CHEAP_EFFORT / 4) if system.is_polynomial else None
    )
    dimension = f"at least {max(size - rows, 1)}"
    if counts is not None and counts.dimension > 0:
        dimension = str(counts.dimension)
    return (
        f"The solutions form a set of dimension {dimension}. `decompose` gives its components, and "
        "`formulas` writes the solutions in terms of free unknowns."
    )


def _on_rounding(
    result: SolutionSet, system: System, run: Run, real: bool, positive: bool
) -> list[str]:
    shapes = [DecimalShape.of(text) for text in system.decimals]
    points = _points(result)
    remarks = []
    if result.counts.real == 0:
        reach = min(_SPLIT * 10 ** ((1 - min(s.digits for s in shapes)) / 2), _NEARLY_REAL)
        close = [p for p in points if max(abs(z.imag) for z in p) <= reach * _size(p)]
        if (close or not points) and system.as_written().program.is_real:
            from zerolocus.solvers.measured.near_misses import near_miss

            only_real = real or bool(points) or result.domain == "real"
            remarks += near_miss(system, close[:_SUSPECTS], only_real, positive, run)
    rounded = [shape.digits for shape in shapes if shape.digits >= _ROUNDED_DIGITS]
    if remarks or not rounded or not points:
        return remarks
    scale = 10.0 ** min(max(0, *(s.digits + s.exponent - 1 for s in shapes)), 300)
    huge = sorted(
        (k for k, p in enumerate(points) if _size(p) > _HUGE * scale),
        key=lambda k: -_size(points[k]),
    )
    gaps = _close_pairs(points, min(_SPLIT * 10 ** ((1 - min(rounded)) / 3), _CLUSTER))
    if huge or gaps:
        from zerolocus.solvers.measured.conditioning import Sensitivity

        shift = Sensitivity.of_solutions(system, result.domain, run, _ROUNDED_DIGITS).shift
        # It is the rounding's doing if the last digits can move a solution by a good part of this.
        sizes = [_size(points[k]) for k in huge[:_SUSPECTS]]
        if fragile := [s for k, s in zip(huge, sizes, strict=False) if shift(result[k]) > s / 4]:
            remarks.append(_on_huge(fragile, len(huge) > _SUSPECTS))
        closest = sorted(gaps, key=gaps.__getitem__)[:_SUSPECTS]
        if split := [gaps[k] for k in closest if k not in huge and shift(result[k]) > gaps[k] / 8]:
            remarks.append(_on_clusters(split, len(gaps) > _SUSPECTS))
    return remarks


def _points(result: SolutionSet) -> list[Point]:
    """Without NumPy for a short list, and without writing out the text of a long one."""
    if len(result) > _SUSPECTS:
        return list(result.points.tolist())
    return [solution.coordinates for solution in result]


def _size(point: Point) -> float:
    return max(max(abs(z.real), abs(z.imag)) for z in point)


def _close_pairs(points: Sequence[Point], reach: float) -> dict[int, float]:
    """For each point that has a neighbour within this share of its size, the distance to it."""
    # Close points are close in any linear form. These coefficients share no symmetry of a system.
    form = [
        complex(math.cos(k * k), math.sin(k * k)) / len(points[0])
        for k in range(1, len(points[0]) + 1)
    ]
    keys = [sum(map(complex.__mul__, form, point)).real for point in points]
    order, gaps = sorted(range(len(points)), key=keys.__getitem__), dict[int, float]()
    for place, k in enumerate(order):
        limit = reach * _size(points[k])
        for j in order[place + 1 : place + 1 + _NEIGHBOURS]:
            if not keys[j] - keys[k] <= 2 * limit:
                break
            pairs = zip(points[k], points[j], strict=True)
            if all(abs(a.real - b.real) + abs(a.imag - b.imag) <= limit for a, b in pairs):
                gap = _size([a - b for a, b in zip(points[k], points[j], strict=True)])
                gaps.update((i, min(gap, gaps.get(i, gap))) for i in (k, j))
    return gaps


def _on_huge(sizes: Sequence[float], may_be_more: bool) -> str:
    count = f"{'At least ' * may_be_more}{plural(len(sizes), 'solution')}"
    return (
        f"{count} {'is' if len(sizes) == 1 else 'are'} huge (up to {max(sizes):.2g}) and may exist "
        "only because coefficients were rounded: a change in their last digits can send such a "
        f"solution to infinity. {_ADVICE}"
    )


def _on_clusters(gaps: Sequence[float], may_be_more: bool) -> str:
    count = f"{'At least ' * may_be_more}{plural(max(len(gaps), 2), 'solution')}"
    return (
        f"{count} lie within {max(gaps):.2g} of another. Such a tight cluster may be one multiple "
        f"solution, split because coefficients were rounded. {_ADVICE}"
    )
