"""The family in which monodromy looks for a system's solutions.

Every isolated solution of a square system is the end of a path from an isolated solution of the
generic member, in any family that holds the system. So the choice decides the cost alone.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from zerolocus.formats.reading import with_named_constants
from zerolocus.formats.symmetry import read_symmetry
from zerolocus.homotopy.monodromy.constants import with_free_constants
from zerolocus.homotopy.monodromy.square_family import SquareFamily
from zerolocus.homotopy.monodromy.squaring import Squaring
from zerolocus.homotopy.monodromy.symmetry import MOST_ELEMENTS, SignedPermutation, SymmetryGroup
from zerolocus.model.errors import InputError
from zerolocus.model.numbers import Number
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.model.written import Written
from zerolocus.solvers.monodromy.identities import Identities

Parametrised = tuple[System, Sequence[Number]]
"""A system with parameters, and the values that make it the one to solve."""


@dataclass(frozen=True)
class FamilyChoice:
    families: list[SquareFamily]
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
    group, plain = SymmetryGroup(n, generators), SymmetryGroup(n)
    remarks = []
    if len(group.generators) < len(generators):
        remarks.append(
            f"Only a part of the symmetries was used: the limit is {MOST_ELEMENTS} maps."
        )
    is_square = len(system.equations) == n
    candidates = list(_candidates(system, parametrised, identities, is_square))
    for written, values in candidates if is_square else ():
        if all(identities.is_symmetry(written, generator) for generator in group.generators):
            return FamilyChoice([SquareFamily(written, n, values, group)], remarks)
    if generators:
        why = "other values of the constants break it" if is_square else "equations are in surplus"
        remarks = [f"The symmetry holds, but saved no work, since {why}."]
    written, values = candidates[0]
    if is_square:
        return FamilyChoice([SquareFamily(written, n, values, plain)], remarks)
    # Surplus equations are consistent only because the constants are related, as the entries of a
    # rotation are. Freeing those can add very many roots, so the first family moves constant
    # terms alone, and only in the mixed equations.
    own = _cleared(system)
    squaring = Squaring.of(own, run.random("squaring"))
    has_long = bool(candidates[-1][1])
    fixed = SquareFamily(squaring.applied(own), n, (), plain, keeps_long_constants=has_long)
    offsets = np.eye(n, dtype=complex)[squaring.kept :]
    free = SquareFamily(squaring.applied(written), n, values, plain)
    return FamilyChoice([fixed.offset_by(offsets), *[free] * has_long], remarks)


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
    system: System, parametrised: Parametrised | None, identities: Identities, divides: bool
) -> Iterator[tuple[Written, tuple[Number, ...]]]:
    """Families with their values for the system. With `divides` they keep its denominators."""

    form = tracked_form if divides else _cleared
    own = form(system)
    if found := parametrised or with_named_constants(system):
        family, values = found
        nonzero_unknowns = [k for k in system.nonzero.outputs if k < len(system.variables)]
        written = form(family).composed(len(family.symbols), list, nonzero_unknowns)
        # A system may have been changed since it was read.
        if identities.is_member(own, written, values):
            written, constants = with_free_constants(written)
            yield written, (*values, *constants)
    yield with_free_constants(own)


def tracked_form(system: System) -> Written:
    """A rational system with its denominators kept: clearing them adds false components."""
    written = system.as_written()
    return written if len(written.equations) == len(system.equations) else _cleared(system)


def _cleared(system: System) -> Written:
    return replace(system, written=None).as_written()
