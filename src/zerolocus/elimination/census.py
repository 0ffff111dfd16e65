"""Counting the isolated solutions modulo a random prime."""

from dataclasses import dataclass

from zerolocus.elimination.effort import Budget, EffortError
from zerolocus.elimination.equidimensional import equidimensional
from zerolocus.model.run import Run
from zerolocus.model.system import System

__all__ = ["Census", "EffortError", "census"]


@dataclass(frozen=True)
class Census:
    dimension: int
    """Of the whole solution set; -1 if it is empty."""
    isolated: int
    """The number of distinct isolated points."""
    multiplicities: dict[int, int]
    """How many isolated points have a local ring of each dimension."""


def census(system: System, run: Run, effort: float | None = None) -> Census:
    """The counts, which are `probable`. Coefficients may be Gaussian, and `nonzero` is respected.

    `effort` caps the work in units of which a second holds about 10^8. EffortError is raised
    before the step that would pass the cap, at the same point on every machine.
    """
    parts = equidimensional(system, run, effort=effort, extremes_only=True)
    if parts.isolated is None:
        return Census(parts.dimension, 0, {})
    points = parts.multiplicities(parts.isolated, Budget(run, effort))
    counts = {multiplicity: fibre.degree for multiplicity, fibre in points.items()}
    return Census(parts.dimension, parts.isolated.degree, counts)
