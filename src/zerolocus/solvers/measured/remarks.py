"""Why a true answer of `solve` may surprise, and which command its user probably wants.

This module only picks out suspects, from the answer and the text of the input's decimals. The
modules that examine them are imported when there is one, so an ordinary answer costs nothing.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations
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
# So many suspects of each kind are examined.
_SUSPECTS = 24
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
        """The shape of a number written with a point or an exponent."""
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
            remarks.append(_on_infinitely_many(system, len(result), run))
        elif system.decimals and _can_be_examined(result, system):
            remarks += _on_rounding(result, system, run, real or positive, positive)
    return remarks


def _can_be_examined(result: SolutionSet, system: System) -> bool:
    is_plain = not system.characteristic and not system.algebraic
    is_settled = result.guarantee is not Guarantee.PARTIAL
    return is_plain and is_settled and len(system.variables) <= _MOST_UNKNOWNS


def _on_infinitely_many(system: System, isolated: int, run: Run) -> str:
    from zerolocus.solvers.modular_count import CHEAP_EFFORT, ModularCount

    size, rows = len(system.variables), len(system.equations)
    counts = None
    if system.is_polynomial:
        counts = ModularCount(system, False, run).count(CHEAP_EFFORT / 4, isolated)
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
    shapes, points = [DecimalShape.of(text) for text in system.decimals], _notable_points(result)
    if result.counts.real == 0:
        reach = min(_SPLIT * 10 ** ((1 - min(s.digits for s in shapes)) / 2), _NEARLY_REAL)
        close = [p for p in points if max(abs(z.imag) for z in p) <= reach * _size(p)]
        if (close or not len(result)) and system.is_real:
            from zerolocus.solvers.measured.near_misses import near_miss

            only_real = real or bool(points) or result.domain == "real"
            if remarks := near_miss(system, close, only_real, positive, run):
                return remarks
    rounded = [shape.digits for shape in shapes if shape.digits >= _ROUNDED_DIGITS]
    if not rounded:
        return []
    scale = 10.0 ** min(max(0, *(s.digits + s.exponent - 1 for s in shapes)), 300)
    huge = [point for point in points if _size(point) > _HUGE * scale]
    pairs = _close_pairs(points, min(_SPLIT * 10 ** ((1 - min(rounded)) / 3), _CLUSTER))
    if not huge and not pairs:
        return []
    from zerolocus.solvers.measured.conditioning import Sensitivity

    run.check()
    # It is the rounding's doing if the last digits can change a size or a gap by a good part.
    shift = Sensitivity.of_solutions(system, result.domain, _ROUNDED_DIGITS).shift
    sizes = [_size(point) for point in huge if shift(point) > _size(point) / 4]
    split = {
        k: gap
        for gap, i, j in pairs[:_SUSPECTS]
        if points[i] not in huge and shift(points[i], points[j]) > gap / 4
        for k in (i, j)
    }
    is_sample = len(points) < len(result)
    remarks = [_on_huge(sizes, is_sample)] if sizes else []
    if split:
        remarks.append(_on_clusters(list(split.values()), is_sample or len(pairs) > _SUSPECTS))
    return remarks


def _notable_points(result: SolutionSet) -> list[Point]:
    """The simple solutions; of a long list, the largest, the most nearly real and the closest."""
    if len(result) <= _SUSPECTS:
        points = [solution.coordinates for solution in result if solution.multiplicity == 1]
        return [point for point in points if _size(point) < math.inf]
    # A list this long has loaded NumPy already.
    import numpy as np

    array = result.points
    if result.counts.with_multiplicity != len(result):
        array = array[[solution.multiplicity == 1 for solution in result]]
    array = array[np.abs(array.view(float)).max(axis=1) < 1e300]
    sizes = np.abs(array).max(axis=1) + 1e-300
    order = np.argsort((array * _form(len(result.variables))).sum(axis=1).real)
    gaps = np.abs(np.diff(array[order], axis=0)).max(axis=1) / sizes[order[1:]]
    closest = np.argsort(gaps)[: _SUSPECTS // 2]
    by_reality = np.argsort(np.abs(array.imag).max(axis=1) / sizes)
    chosen = np.argsort(-sizes)[:_SUSPECTS], by_reality[:4], order[closest], order[closest + 1]
    return list(array[sorted(set(np.concatenate(chosen).tolist()))].tolist())


def _form(size: int) -> list[complex]:
    """A linear form that no symmetry of a system preserves. Close points are close in it."""
    return [complex(math.cos(k * k), math.sin(k * k)) for k in range(1, size + 1)]


def _size(point: Point) -> float:
    return max(max(abs(z.real), abs(z.imag)) for z in point)


def _close_pairs(points: Sequence[Point], reach: float) -> list[tuple[float, int, int]]:
    """The gaps that are within this share of the points' size, with their indices, in order."""
    limits, pairs = [reach * _size(point) for point in points], list[tuple[float, int, int]]()
    for (i, first), (j, second) in combinations(enumerate(points), 2):
        if abs(first[0].real - second[0].real) <= limits[i]:
            gap = _size([a - b for a, b in zip(first, second, strict=True)])
            pairs += [(gap, i, j)] * (gap <= limits[i])
    return sorted(pairs)


def _on_huge(sizes: Sequence[float], may_be_more: bool) -> str:
    count = f"{'At least ' * may_be_more}{plural(len(sizes), 'solution')}"
    return (
        f"{count} {'is' if len(sizes) == 1 else 'are'} huge (up to {max(sizes):.2g}) and may exist "
        "only because coefficients were rounded: a change in their last digits can send such a "
        f"solution to infinity. {_ADVICE}"
    )


def _on_clusters(gaps: Sequence[float], may_be_more: bool) -> str:
    count = f"{'At least ' * may_be_more}{plural(len(gaps), 'solution')}"
    return (
        f"{count} lie within {max(gaps):.2g} of another. Such a tight cluster may be one multiple "
        f"solution, split because coefficients were rounded. {_ADVICE}"
    )
