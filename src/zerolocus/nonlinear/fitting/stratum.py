"""The conditions for a minimum at which some constraints are active and some kinks are met.

A kink is made smooth by one more unknown a: |e| becomes a with a >= e and a >= -e, and a root of e
becomes a with a >= 0 and a^q = e. Every point of the true problem is a point of this one, so a
minimum of this one at a = 0 is a minimum of the true problem.

With multipliers l and penalties p, let F = S - sum of l g + sum of p g^2 over the conditions g. At
a critical point, F = S and its gradient vanishes. At feasible points with g <= l / p, F <= S. So on
any box on which F is strictly convex and g <= l / p, every other feasible point has a larger S.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat

from zerolocus.model.builder import Value
from zerolocus.model.numbers import ONE
from zerolocus.nonlinear.balls import BallEvaluator, largest
from zerolocus.nonlinear.fitting.objective import Objective

# The penalties rise by this factor until F is convex, at most so many times.
_PENALTY_FACTOR, _PENALTY_STEPS = 16, 16


class Jet(NamedTuple):
    """S and the conditions on a box, with the derivatives of F and of the conditions."""

    total: arb
    conditions: list[arb]
    gradient: list[arb]
    normals: list[list[arb]]
    hessian: list[list[arb]]

    @property
    def residual(self) -> arb_mat:
        """The equations of a critical point, as a column."""
        return arb_mat([[entry] for entry in self.gradient] + [[-g] for g in self.conditions])

    @property
    def matrix(self) -> arb_mat:
        """Their Jacobian in the coordinates and the multipliers."""
        top = [row + [-normal[k] for normal in self.normals] for k, row in enumerate(self.hessian)]
        zeros = [arb(0)] * len(self.normals)
        return arb_mat(top + [[-entry for entry in normal] + zeros for normal in self.normals])


class FitStratum:
    """`active` indexes the objective's constraints, and `kinks` holds nodes of its kinks.

    A state is the unknowns, then a for each kink, then a multiplier for each condition.
    """

    def __init__(self, objective: Objective, active: Sequence[int], kinks: Sequence[int]) -> None:
        graph = objective.graph
        lifted = graph.new_inputs(len(kinks))
        arguments = [Value(ONE, objective.kinks[node].argument) for node in kinks]
        self.vanishing = {
            value.node for value in (*arguments, *(objective.margins[k] for k in active))
        }
        """Nodes that are exactly zero on the stratum."""
        conditions = [(objective.margins[k], True) for k in active]
        for node, a, e in zip(kinks, lifted, arguments, strict=True):
            call = objective.kinks[node]
            if call.name == "abs":
                conditions += [(graph.subtract(a, e), True), (graph.add([a, e]), True)]
            else:
                conditions += [
                    (a, True),
                    (graph.subtract(e, graph.power(a, int(call.exponent.q))), False),
                ]
        self.is_inequality = [flag for _, flag in conditions]
        values = [objective.total, *(value for value, _ in conditions)]
        if kinks:
            values = graph.substituted(values, dict(zip(kinks, lifted, strict=True)))
        total, *gs = values
        coordinates = [*objective.unknowns, *lifted]
        multipliers, penalties = graph.new_inputs(len(gs)), graph.new_inputs(len(gs))
        triples = zip(gs, multipliers, penalties, strict=True)
        terms = (graph.multiply(g, graph.subtract(graph.multiply(p, g), m)) for g, m, p in triples)
        first = graph.jacobian([graph.add([total, *terms]), *gs], coordinates)
        self.size = len(coordinates)
        second = graph.jacobian(first[: self.size], coordinates)
        inputs = [*coordinates, *multipliers, *penalties, *objective.parameters]
        self._evaluator = BallEvaluator(graph, inputs, values + first + second)
        self.equations = first[: self.size] + gs
        """Of a critical point, once the penalties are zero."""
        self.multipliers, self.penalties = multipliers, penalties
        self._kink_calls = [objective.kinks[node] for node in kinks]
        self._arguments = BallEvaluator(
            graph, [*objective.unknowns, *objective.parameters], arguments
        )

    def jet(
        self, state: Sequence[arb], parameters: Sequence[arb], penalties: Sequence[arb] = ()
    ) -> Jet:
        """The values and derivatives on a box of states. Without penalties, F is the Lagrangian."""
        size, count = self.size, len(self.is_inequality)
        total, *rest = self._evaluator([*state, *(penalties or [arb(0)] * count), *parameters])
        rows = [rest[first : first + size] for first in range(count, len(rest), size)]
        return Jet(total, rest[:count], rows[0], rows[1 : 1 + count], rows[1 + count :])

    def first_state(self, point: Sequence[arb], parameters: Sequence[arb]) -> list[arb]:
        """A state at the point, with the multipliers that fit its gradient best."""
        coordinates = [*point, *[arb(0)] * (self.size - len(point))]
        if not self.is_inequality:
            return coordinates
        jet = self.jet(coordinates + [arb(0)] * len(self.is_inequality), parameters)
        normals, gradient = arb_mat(jet.normals), arb_mat([[entry] for entry in jet.gradient])
        gram = normals * normals.transpose()
        found = gram.solve(normals * gradient, nonstop=True, algorithm="approx")
        return coordinates + list(found.mid().entries())

    def convexifying(self, jet: Jet) -> list[arb] | None:
        """Penalties that make F strictly convex at a critical point; None if none were found."""
        lengths = [sum(entry * entry for entry in normal) for normal in jet.normals]
        scale = max(entry.abs_upper() for row in jet.hessian for entry in row)
        for step in range(_PENALTY_STEPS if lengths else 1):
            factor = (scale if scale > 0 else arb(1)) * arb(_PENALTY_FACTOR) ** (step - 2)
            penalties = [(factor / length).mid() for length in lengths]
            matrix = arb_mat(jet.hessian)
            for penalty, normal in zip(penalties, jet.normals, strict=True):
                # Half of what F gets, which leaves a margin for the boxes.
                matrix += arb_mat([normal]).transpose() * arb_mat([normal]) * penalty
            if is_positive_definite(matrix.tolist()):
                return penalties
        return None

    def is_basin(
        self,
        box: Sequence[arb],
        state: Sequence[arb],
        penalties: Sequence[arb],
        parameters: Sequence[arb],
    ) -> bool:
        """Whether the critical point in `state` beats every other feasible point of the box."""
        heights = [
            arb(0, e.abs_upper().root(int(call.exponent.q)).upper())
            for e, call in zip(self._arguments([*box, *parameters]), self._kink_calls, strict=True)
        ]
        multipliers = state[self.size :]
        jet = self.jet([*box, *heights, *multipliers], parameters, penalties)
        sides = zip(jet.conditions, multipliers, penalties, self.is_inequality, strict=True)
        return (
            jet.total.is_finite()
            and all(p * g < m for g, m, p, is_inequality in sides if is_inequality)
            and is_positive_definite(jet.hessian)
        )


def cannot_be_minimum(stratum: FitStratum, state: Sequence[arb], jet: Jet) -> bool:
    """Whether a multiplier is negative, or S curves down along the stratum.

    The inverse of the bordered matrix begins with the inverse of the Hessian on the tangent space.
    """
    matrix, size = jet.matrix, stratum.size
    inverse = matrix.inv(nonstop=True)
    if not all(entry.is_finite() for entry in inverse.entries()):
        if stratum.is_inequality:
            return False
        inverse = matrix
    signed = zip(state[size:], stratum.is_inequality, strict=True)
    if any(m < 0 for m, is_inequality in signed if is_inequality):
        return True
    block = arb_mat([row[:size] for row in inverse.tolist()[:size]])
    middle = np.array((block / largest([*block.entries(), arb(2) ** -4000])).tolist(), dtype=float)
    if not np.isfinite(middle).all():
        return False
    direction = arb_mat([np.linalg.eigh(middle)[1][:, 0].tolist()])
    return bool((direction * block * direction.transpose())[0, 0] < 0)


def is_positive_definite(matrix: Sequence[Sequence[arb]]) -> bool:
    """Whether every symmetric matrix within the balls is, by Cholesky's elimination."""
    rows = [list(row) for row in matrix]
    while rows:
        (pivot, *head), *rest = rows
        if not pivot > 0:
            return False
        factors = [entry / pivot for entry in head]
        rows = [
            [entry - factor * other for entry, other in zip(row[1:], head, strict=True)]
            for factor, row in zip(factors, rest, strict=True)
        ]
    return True
