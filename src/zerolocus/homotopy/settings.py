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
    PENDING = -1
    REACHED = 0
    """At t = 0."""
    DIVERGED = 1
    SETTLED = 2
    """Still under way at the least time, as a path to a singular point is."""
    STALLED = 3
    """No step succeeds at this precision."""
    EXHAUSTED = 4
    """Out of steps."""


@dataclass(frozen=True)
class Settings:
    limbs: int = 1
    """Doubles in each real number: 1, 2 or 4."""
    torus: bool = False
    """Whether a coordinate that tends to 0 diverges too."""
    caution: float = 1
    """Above 1, steps are shorter."""
    divergence_size: float = math.inf
    divergence_decades: float = math.inf
    least_time: float = 0
    max_steps: int = 1_000


TO_TARGET = Settings(divergence_size=1e10, least_time=1e-30)
"""For paths to a user's system, which may diverge or end at a singular point."""


def backend() -> str:
    """The widest lanes that the processor has, unless ZEROLOCUS_BACKEND names others."""
    usable = kernel.backends()
    name = os.environ.get("ZEROLOCUS_BACKEND") or usable[0]
    if name not in usable:
        raise InputError(f"ZEROLOCUS_BACKEND is {name!r}; this processor runs {', '.join(usable)}")
    return name
