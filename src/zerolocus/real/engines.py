"""What this package asks of the general solvers, which `solvers.real.engines` supplies."""

from collections.abc import Collection, Iterable
from typing import NamedTuple, Protocol

from zerolocus.model.system import System
from zerolocus.real.orbits import Balls, SignOrbit
from zerolocus.real.signs import OrthantCoset, bit_mask
from zerolocus.toric.decomposition import Supports


class RealPoint(NamedTuple):
    """A real root that a general solver found."""

    signs: tuple[int, ...]
    """1, -1 or 0 for each coordinate."""
    logarithms: Balls
    """Of the absolute values, if no coordinate is zero."""


class Engines(Protocol):
    """The general solvers. They raise UndecidedError where they cannot give every real root."""

    def real_points(self, system: System, signed: Collection[int] = ()) -> list[RealPoint]:
        """The real roots of a system with finitely many complex ones.

        Where a root has a zero coordinate, only the signs of the `signed` variables are reliable.
        """

    def real_points_for_balls(self, supports: Supports, coefficients: Balls) -> list[RealPoint]:
        """The real torus roots of a square system, given its coefficients one after another."""


def torus_orbits(points: Iterable[RealPoint]) -> list[SignOrbit]:
    """An orbit of one root for each point that has no zero coordinate."""
    return [
        SignOrbit(OrthantCoset(bit_mask(sign < 0 for sign in signs)), 1, logarithms)
        for signs, logarithms in points
        if all(signs)
    ]
