"""The family in which monodromy looks for a system's solutions.

Every isolated solution of a square system is the end of a path from an isolated solution of the
generic member, in any family that holds the system. So the choice decides the cost alone.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from zerolocus.formats.reading import with_named_constants
from zerolocus.formats.symmetry import read_symmetry
from zerolocus.homotopy.monodromy.constants import (
    has_long_constants,
    long_constant_terms,
    with_free_constants,
)
from zerolocus.homotopy.monodromy.square_family import SquareFamily
from zerolocus.homotopy.monodromy.squaring import Squaring
from zerolocus.homotopy.monodromy.symmetry import MOST_ELEMENTS, SignedPermutation, SymmetryGroup
from zerolocus.model.errors import InputError
from zerolocus.model.numbers import Number
from zerolocus.model.precision import cached_property
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.model.written import Written
from zerolocus.solvers.monodromy.identities import Identities

Parametrised = tuple[System, Sequence[Number]]
"""A system with parameters, and the values that make it the one to solve."""

_UNUSED = "The symmetry holds, but saved no work, since {}."
# Constant terms move by this share of their mean size. At a quarter of it loops wind round too
# little, and at three times it most paths need double-double.
_NEARBY = 0.15


@dataclass(frozen=True)
class FamilyChoice:
    """The families to try, and what the user should be told of their symmetries."""

    families: Iterable[SquareFamily]
    """The cheapest first. A later one is for when an earlier one gives no complete answer."""
    remarks: list[str]


def families_around(
    system: System, parametrised: Parametrised | None, symmetry: Sequence[str], run: Run
) -> FamilyChoice:
    """Square families for a system with at least as many equations as unknowns.

    The parameters are the user's own, or else the named constants, and then the long constants
    that remain. InputError is raised if a stated symmetry is none.
    """
    n, identities = len(system.variables), Identities(system, run)
    generators = [checked_symmetry(text, system, identities) for text in symmetry]
    group = SymmetryGroup(n, generators)
    remarks = []
    if len(group.generators) < len(generators):
        remarks.append(
            f"Only a part of the symmetries was used: the limit is {MOST_ELEMENTS} maps."
        )
    if len(system.equations) > n:
        remarks = [_UNUSED.format("equations are in surplus")] if generators else []
        return FamilyChoice(Subsystems(system, parametrised, identities, run), remarks)
    candidates = []
    for written, values in _candidates(system, parametrised, identities, tracked_form):
        if all(identities.is_symmetry(written, generator) for generator in group.generators):
            return FamilyChoice([SquareFamily(written, n, values, group)], remarks)
        candidates.append(SquareFamily(written, n, values, SymmetryGroup(n)))
    return FamilyChoice(candidates[:1], [_UNUSED.format("other values of the constants break it")])


class Subsystems:
    """Families around a square subsystem, each made when it is first asked for.

    Many models have solutions whatever their data. Then loops in the data never leave the true
    solutions, and the subsystem's other roots are not met at all.

    Other models are consistent only because the constants are related, as the entries of a rotation
    are. Freeing those can add very many roots, so constant terms alone move first, and only in the
    mixed equations.
    """

    def __init__(
        self, system: System, parametrised: Parametrised | None, identities: Identities, run: Run
    ) -> None:
        self._n, self._own = len(system.variables), tracked_form(system)
        self._squaring = Squaring.of(self._own, run.random("squaring"))
        self._has_long = has_long_constants(self._own)
        self._candidates = _candidates(system, parametrised, identities, tracked_form)

    @property
    def consistent(self) -> SquareFamily | None:
        """The data move, and only zeros of all the equations are followed.

        Special data can have further solutions, which only a count shows. It is None if other data
        are unlikely to have any solution.
        """
        # Data that are constant terms are related if they outnumber the dimensions left to cut.
        terms = long_constant_terms(self._own, self._squaring.mixed)
        return self._in_data if self._has_long and terms <= self._n - self._squaring.kept else None

    @cached_property
    def nearby(self) -> SquareFamily:
        """The constant terms move a little. Such members have few far roots, which are dear."""
        n, kept = self._n, self._squaring.kept
        terms = self._in_offsets.evaluate(np.zeros(n, complex), np.zeros(n - kept, complex))[kept:]
        size = _NEARBY * float(np.abs(terms).mean()) if kept < n else 0
        return replace(self._in_offsets, sizes=(size if 0 < size < np.inf else 1,) * (n - kept))

    def __iter__(self) -> Iterator[SquareFamily]:
        """Those in which every solution can be reached, the cheaper first."""
        yield self._in_offsets
        if self._has_long:
            yield replace(self._in_data, whole=None)

    @cached_property
    def _in_offsets(self) -> SquareFamily:
        written, n = self._squaring.applied(self._own), self._n
        fixed = SquareFamily(written, n, (), SymmetryGroup(n), keeps_long_constants=self._has_long)
        return fixed.offset_by(np.eye(n, dtype=complex)[self._squaring.kept :])

    @cached_property
    def _in_data(self) -> SquareFamily:
        written, values = next(self._candidates)
        whole = SquareFamily(written, self._n, values, SymmetryGroup(self._n))
        return replace(whole, written=self._squaring.applied(written), whole=whole)


def checked_symmetry(text: str, system: System, identities: Identities) -> SignedPermutation:
    """The map that the text states; InputError unless it is a symmetry of the system."""
    permutation = read_symmetry(text, system.variables)
    forms = system.as_written(), _cleared(system)
    if not any(identities.is_symmetry(written, permutation) for written in forms):
        raise InputError(
            f"{text!r} is not a symmetry of the system: it must send each equation to a linear "
            "combination of the equations, and keep the conditions"
        )
    return permutation


def _candidates(
    system: System,
    parametrised: Parametrised | None,
    identities: Identities,
    form: Callable[[System], Written],
) -> Iterator[tuple[Written, tuple[Number, ...]]]:
    """Families with their values for the system, the best first, written in this form."""
    own, n = form(system), len(system.variables)
    if found := parametrised or with_named_constants(system):
        family, values = found
        nonzero_unknowns = [k for k in system.nonzero.outputs if k < n]
        written = form(family).composed(len(family.symbols), list, nonzero_unknowns)
        # A system may have been changed since it was read.
        if identities.is_member(own.composed(n, list, nonzero_unknowns), written, values):
            written, constants = with_free_constants(written)
            yield written, (*values, *constants)
    yield with_free_constants(own)


def tracked_form(system: System) -> Written:
    """A rational system with its denominators kept: clearing them adds false components."""
    written = system.as_written()
    return written if len(written.equations) == len(system.equations) else _cleared(system)


def _cleared(system: System) -> Written:
    return replace(system, written=None).as_written()
