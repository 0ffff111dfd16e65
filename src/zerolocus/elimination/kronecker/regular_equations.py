"""Equations that are regular on a component along which the given ones are not.

The rank of the Jacobian matrix is constant on a component, so the entries left by Gaussian
elimination vanish on it and may join the equations. Each round lowers the multiplicity: see
Leykin, Verschelde and Zhao, "Newton's method with deflation for isolated singularities".
"""

from collections.abc import Sequence
from random import Random

from zerolocus.elimination.algebra.equations import EquationBuilder
from zerolocus.elimination.algebra.fibre import Fibre
from zerolocus.elimination.kronecker.local_rings import Pivots, pivot_patterns
from zerolocus.model.budget import Budget
from zerolocus.model.builder import Value
from zerolocus.model.numbers import ONE

# A round multiplies the length of the program, so only a few are worth their cost.
_ROUNDS = 3
_LONGEST = 4000

Regular = tuple[Fibre, tuple[Value, ...]]


def regular_parts(
    maker: EquationBuilder, values: Sequence[Value], fibre: Fibre, budget: Budget, rng: Random
) -> tuple[list[Regular], Fibre]:
    """Parts of the fibre, each with equations that can lift it, and the points left without.

    The equations come in the order of their pivots along the slice's axes.
    """
    parts: list[Regular] = []
    failed = fibre.field.poly([1])
    pending = [(fibre, _distinct(maker, values), 0)]
    while pending:
        points, rows, rounds = pending.pop()
        equations = maker.equations(rows)
        if rounds and equations.program.length > _LONGEST:
            failed *= points.q
            continue
        budget.spend(equations.derivatives.program.length * (1500 + 100 * points.degree))
        for part, pivots in pivot_patterns(equations, points):
            if len(pivots) == len(part.slice_directions):
                parts.append((part, tuple(rows[k] for k, _ in pivots)))
            elif rounds < _ROUNDS:
                added = _complement(maker, rows, part, pivots, rng)
                pending.append((part, _distinct(maker, rows + added), rounds + 1))
            else:
                failed *= part.q
    return parts, fibre.on(failed)


def _distinct(maker: EquationBuilder, values: Sequence[Value]) -> list[Value]:
    """The steps that the values are multiples of; the zero multiples are left out."""
    nodes = (value.node for value in values if maker.field.constant(value.coefficient) != 0)
    return [Value(ONE, node) for node in dict.fromkeys(nodes)]


def _complement(
    maker: EquationBuilder, values: Sequence[Value], fibre: Fibre, pivots: Pivots, rng: Random
) -> list[Value]:
    """A random column of the Schur complement. Without divisions, units multiply its entries."""
    builder, width = maker.builder, len(fibre.coordinates)
    entries = maker.load(maker.equations(values).derivatives.program)
    axes = [[maker.constant(c) for c in axis] for axis in fibre.slice_axes]
    columns = [column for _, column in pivots]
    rows = {}
    for k in range(len(values)):
        gradient = entries[k * width : (k + 1) * width]
        rows[k] = [builder.add(map(builder.multiply, axis, gradient)) for axis in axes]
    free = [j for j in range(len(axes)) if j not in columns]
    weights = [maker.constant(fibre.field.random(rng)) for _ in free]
    for k, row in rows.items():
        mixed = builder.add(map(builder.multiply, weights, (row[j] for j in free)))
        rows[k] = [*(row[j] for j in columns), mixed]
    for index, _ in pivots:
        pivot, *tail = rows.pop(index)
        for k, (lead, *rest) in rows.items():
            minus = Value(-lead.coefficient, lead.node)
            rows[k] = [
                builder.add([builder.multiply(pivot, x), builder.multiply(minus, y)])
                if lead.coefficient
                else x
                for x, y in zip(rest, tail, strict=True)
            ]
    return [entry for [entry] in rows.values() if entry.coefficient]
