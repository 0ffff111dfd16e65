"""Joining the real solutions of a sweep into branches.

Two simple solutions are linked only if each leads to the other. A multiple solution belongs to
every branch that runs into it. Wherever the two directions disagree, the branch ends as undecided.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from zerolocus.formats.table import Row
from zerolocus.model.builder import program_of
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import rational
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.substitution_check import require_solved
from zerolocus.model.system import System
from zerolocus.solvers.solution_set import SolutionSet
from zerolocus.solvers.sweeps.diagram import Diagram, Lead
from zerolocus.solvers.sweeps.real_branch import RealBranch

_UNDECIDED = Lead([], None, "undecided")
_LARGEST_VALUE = 10**300
# Beyond this degree, removing repeated factors could take longer than the sweep.
_MOST_FACTORED_DEGREE = 200


def branches_of(
    system: System,
    parameters: Sequence[str],
    column: int,
    rows: Sequence[Row],
    members: Sequence[SolutionSet],
) -> list[RealBranch]:
    """The branches of a sweep in which only this column of the rows varies.

    A value that is repeated counts once, by its first member.
    """
    name, fixed = parameters[column], dict(zip(parameters, rows[0], strict=True))
    del fixed[name]
    firsts = {rational(rows[k][column]): k for k in reversed(range(len(rows)))}
    values = sorted(firsts)
    if max(-values[0], values[-1]) > _LARGEST_VALUE:
        raise RefusalError("branches need values of the parameter within the range of a double")
    order = np.array([firsts[value] for value in values])
    ordered = [members[k] for k in order]
    curve = _curve(system.in_symbols((*system.variables, name), (), fixed), ordered)
    samples = (
        (member[0], [value]) for member, value in zip(ordered, values, strict=True) if len(member)
    )
    require_solved(curve.in_symbols(system.variables, [name]), samples)
    diagram, branches = Diagram(curve, values, ordered), []
    for chain, ends in _chains(diagram):
        places, unknown = diagram.member_of[chain], [np.nan] * len(curve.variables)
        arrays = diagram.values[places], diagram.points[chain], order[places]
        lower, upper = (lead.end or "undecided" for lead in ends)
        limits = np.array([lead.place or unknown for lead in ends])
        branches.append(RealBranch(system.variables, name, *arrays, (lower, upper), limits))
    return sorted(branches, key=lambda branch: (branch.values[0], *branch.points.mean(axis=0)))


def _curve(system: System, members: Sequence[SolutionSet]) -> System:
    """Equations of the same curves, on which they are best followed.

    With the denominators cleared, the Jacobian shows a pole from afar, however weak it is. Without
    repeated factors, a curve whose points are all multiple can become simple.
    """
    if not system.is_polynomial:
        return system
    system = replace(system, written=None)
    has_multiple = [member.counts.with_multiplicity != len(member) for member in members]
    if not system.is_real or not any(map(all, pairwise(has_multiple))):
        return system
    if max(system.equations.degrees()) > _MOST_FACTORED_DEGREE:
        return system
    if (expanded := system.equations.cheap_expansion()) is None:
        return system
    return replace(system, equations=program_of(map(_squarefree, expanded), len(system.variables)))


def _squarefree(polynomial: Polynomial) -> Polynomial:
    whole = polynomial.to_flint()
    for factor, exponent in whole.factor_squarefree()[1]:
        whole /= factor ** (exponent - 1)
    return Polynomial.from_flint(whole)


def _chains(diagram: Diagram) -> Iterator[tuple[list[int], tuple[Lead, Lead]]]:
    """The solutions of each branch in order, and the leads that end it. Each is in at least one."""
    forward, backward = diagram.leads()

    def checked(s: int, own: dict[int, Lead], opposite: dict[int, Lead]) -> Lead:
        lead = own[s]
        return lead if lead.next is None or opposite[lead.next].next == s else _UNDECIDED

    used: set[int] = set()
    for s in sorted(forward):
        if (lower := checked(s, backward, forward)).next is None:
            chain = [*lower.passed[::-1], s]
            while (upper := checked(chain[-1], forward, backward)).next is not None:
                chain += [*upper.passed, upper.next]
            used.update(chain, upper.passed)
            yield [*chain, *upper.passed], (lower, upper)
    last = len(diagram.values) - 1
    for s in sorted(set(range(len(diagram.points))) - used):
        k = diagram.member_of[s]
        if not any(diagram.are_one(s, other) for other in used.intersection(diagram.at(k))):
            edge = Lead([], None, "last member")
            yield [s], (edge if k == 0 else _UNDECIDED, edge if k == last else _UNDECIDED)
