"""The path tracker and Krawczyk's test, in SIMD lanes. kernel/tracking/jobs.hpp has the terms."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

_Complex = NDArray[np.complex128]
_Real = NDArray[np.float64]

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

def decimals(values: _Real, /) -> list[str]:
    """The shortest text that reads back as each double."""

def track(
    tape: Tape,
    high: _Complex,
    low: _Complex,
    target: _Complex,
    target_row: NDArray[np.int64],
    slope: _Complex,
    slope_row: NDArray[np.int64],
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
) -> None:
    """Moves `high` and `low` along their paths, from and into their rows of `reports`."""

def certify(
    tape: Tape,
    high: _Complex,
    low: _Complex,
    parameters: _Complex,
    radius: _Real,
    real: NDArray[np.bool_],
    real_system: bool,
    backend: str,
    threads: int,
    progress: Callable[[int], object],
) -> None:
    """Refines `high` and `low`, and fills in `radius` and `real`."""
