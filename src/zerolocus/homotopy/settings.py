"""What the kernel is told about a batch of paths, and how each can end."""

import math
import os
from dataclasses import dataclass
from enum import IntEnum

import zerolocus._tracking as kernel
from zerolocus.model.errors import InputError

REPORT_COLUMNS = 6
"""Of the kernel's report on a path: its status, its time, and what `Paths` names."""


class Status(IntEnum):
    """Why a path stands where it does. kernel/tracking/jobs.hpp has the same numbers."""

    PENDING = -1
    """Not started, or interrupted."""
    REACHED = 0
    """At t = 0."""
    DIVERGED = 1
    """Stopped for its steady growth. It may yet lead to a far root."""
    SETTLED = 2
    """Still under way at the least time, as a path to a singular point is."""
    STALLED = 3
    """No step succeeds at this precision."""
    EXHAUSTED = 4
    """Out of steps."""


@dataclass(frozen=True)
class Settings:
    """How paths are tracked. Checkpoints' keys depend on the order of the fields."""

    limbs: int = 1
    """Doubles in each real number: 1, 2 or 4."""
    torus: bool = False
    """Whether a coordinate that tends to 0 diverges too."""
    caution: float = 1
    """Above 1, steps are shorter, and none is taken in single precision."""
    divergence_size: float = math.inf
    """A path diverges once a coordinate of this modulus has grown for two decades of t."""
    divergence_decades: float = math.inf
    """It also diverges after steady growth for so many decades of t, at any size."""
    least_time: float = 0
    """A path that is still under way at this t is SETTLED."""
    max_steps: int = 1_000


TO_TARGET = Settings(divergence_size=1e10, least_time=1e-30)
"""For paths to a user's system, which may diverge or end at a singular point."""
PILOT = Settings(divergence_size=1e4, least_time=1e-12)
"""For a sample of those paths, which only asks whether they plainly arrive."""


def backend() -> str:
    """The widest lanes that the processor has, unless ZEROLOCUS_BACKEND names others."""
    usable = kernel.backends()
    name = os.environ.get("ZEROLOCUS_BACKEND") or usable[0]
    if name not in usable:
        raise InputError(f"ZEROLOCUS_BACKEND is {name!r}; this processor runs {', '.join(usable)}")
    return name
