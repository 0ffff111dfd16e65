"""A point that may be a minimum, with what is proved of it."""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np
from flint import arb

from zerolocus.nonlinear.fitting.stratum import FitStratum
from zerolocus.nonlinear.intervals import Floats


class Standing(Enum):
    """What is proved of a point."""

    MINIMUM = 1
    """A strict local minimum, alone in its box."""
    NOT_A_MINIMUM = 2
    """Not critical, not feasible, or a saddle."""
    UNDECIDED = 3


class Convexity(NamedTuple):
    """A critical point of a stratum, and penalties that make its F strictly convex there."""

    stratum: FitStratum
    state: list[arb]
    penalties: list[arb]


@dataclass
class Candidate:
    """A box of the unknowns, with the sum of squares on it."""

    box: list[arb]
    total: arb
    standing: Standing = Standing.UNDECIDED
    is_feasible: bool = False
    """Proved, with strict inequalities taken as weak."""
    is_allowed: bool | None = None
    """Whether the strict inequalities and the `nonzero` conditions hold; None if undecided."""
    proof: Convexity | None = None
    """That the point is a minimum, if it is feasible."""

    @property
    def point(self) -> Floats:
        """The box's midpoint in doubles."""
        return np.array([float(x) for x in self.box])
