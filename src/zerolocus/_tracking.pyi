"""The path tracker and Krawczyk's test, in SIMD lanes. kernel/tracking/jobs.hpp has the terms."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

_Real = NDArray[np.float64] | memoryview
_Complex = _Real
"""Each number as two neighbouring doubles."""
_Rows = NDArray[np.int64] | memoryview
_Flags = NDArray[np.bool_] | memoryview

class Tape:
    def __init__(
        self,
        unknowns: int,
        parameters: int,
        code: Sequence[int],
        coefficients: Sequence[Sequence[complex]],
        outputs: Sequence[int],
        /,
    ) -> None: ...
    @property
    def unknowns(self) -> int: ...
    @property
    def parameters(self) -> int: ...
    @property
    def length(self) -> int:
        """Multiply-adds in one evaluation with the Jacobian."""

def backends() -> list[str]:
    """The instruction sets that this processor runs, fastest first."""

def fit_doubles(high: _Complex, radius: _Real, real: _Flags, /) -> list[bool]:
    """Which roots have all their digits in doubles, and are known to be real or not.

    A coordinate in a tiny disc about 0 needs no digits.
    """

def order_roots(
    high: _Complex, radius: _Real, real: _Flags, shifts: Sequence[int], order: _Rows
) -> None:
    """Fills `order` with the roots' rows, as `model.solution.in_order` sorts their solutions."""

def round_roots(
    high: _Complex,
    radius: _Real,
    shifts: Sequence[int],
    rows: _Rows,
    points: _Complex,
    radii: _Real,
) -> None:
    """Fills `points` and `radii` with these rows' roots, with coordinate i times 2^shifts[i].

    Coordinates beyond the shifts are left out, and a part that its radius covers becomes 0. The
    radii cover that, and the rounding of `decimal_rows`.
    """

def decimal_rows(
    points: _Complex, radii: _Real, /
) -> list[tuple[tuple[tuple[str, str], ...], str]]:
    """Each point as the shortest decimals that give its doubles, with its radius to two digits."""

def json_rows(points: _Complex, radii: _Real, /) -> list[tuple[str, str]]:
    """`decimal_rows`, with each point as the text of a JSON array."""

def track(
    tape: Tape,
    high: _Complex,
    low: _Complex,
    target: _Complex,
    target_row: _Rows,
    slope: _Complex,
    slope_row: _Rows,
    reports: _Real,
    exponential: bool,
    limbs: int,
    torus: bool,
    caution: float,
    divergence_size: float,
    divergence_decades: float,
    least_time: float,
    max_steps: int,
    backend: str,
    threads: int,
    progress: Callable[[int], object],
) -> tuple[int, int]:
    """Moves `high` and `low` along their paths, from and into their rows of `reports`.

    Returns the floating-point operations of evaluation and linear algebra in busy lanes: those in
    single precision, and the others.
    """

def certify(
    tape: Tape,
    high: _Complex,
    low: _Complex,
    parameters: _Complex | None,
    radius: _Real,
    real: _Flags,
    real_system: bool,
    backend: str,
    threads: int,
    progress: Callable[[int], object],
    proves: bool = True,
    short_low: bool = False,
) -> None:
    """Refines `high` and `low`, and fills in `radius` and `real`: estimates, unless `proves`.

    With `short_low`, the numbers in `low` are floats.
    """
