"""The polynomial problems that a written system is rewritten into.

Each abs, sign, min or max splits the system into disjoint cases. The programs of a case take its
polynomial unknowns, then a family's parameters, and then one input for each irrational atom.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from zerolocus.model.program import Program
from zerolocus.rewriting.constants import ClosedForm, Irrational
from zerolocus.rewriting.forms import LinearForm
from zerolocus.rewriting.survey import Signs


@dataclass(frozen=True, eq=False)
class SignTest:
    """A real quantity whose sign can be decided at a solution."""

    boundary: Program
    """Has one output, which vanishes wherever the quantity does."""
    value: Program | LinearForm
    """A program with the quantity's sign. For a form in angles, `boundary` is its sine."""


class SignCondition(NamedTuple):
    """A quantity, and the signs that it may have at a solution."""

    test: SignTest
    signs: Signs
    is_wall: bool = False
    """Whether it is on angles, and can start or stop holding where its boundary vanishes."""


class UnknownChart(NamedTuple):
    """How an unknown or a call is recovered from the polynomial unknowns, from number `first` on.

    `kind` is "plain"; "complex", for a real and an imaginary part; "angle", for the cosine and
    sine of scale * x; or "exponent", for exp(scale * x).
    """

    kind: str
    first: int
    scale: ClosedForm
    window: tuple[float, float] = (0, 0)
    """For an angle: the conditions allow no value of scale * x outside this interval."""


@dataclass(frozen=True)
class PolynomialCase:
    """Equations and conditions in `size` polynomial unknowns, and the way back to the user's."""

    size: int
    parameter_count: int
    atoms: tuple[Irrational, ...]
    equations: Program
    nonzero: Program
    conditions: tuple[SignCondition, ...]
    kinks: tuple[Program, ...]
    """Where one of these vanishes, some function of the system has no derivative."""
    charts: Mapping[int, UnknownChart]
    """By node."""
    coordinates: tuple[LinearForm, ...]
    """The user's unknowns, as forms in the nodes of `charts`."""
    coordinate_tests: tuple[SignTest | None, ...]
    """Their signs, where that is decidable."""
    is_real: bool
    """Whether only real values of the polynomial unknowns count."""
    has_doubtful_coefficient: bool
    """Whether some coefficient seems to be 0, and cannot be shown to be."""
