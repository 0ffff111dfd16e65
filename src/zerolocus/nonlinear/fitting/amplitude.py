"""A lower bound for exponential models, such as a exp(b t) = y, that is free of the amplitude a.

Intervals cannot bound a exp(b t) where a is near 0 and b is huge. But if r = a p + q and
s = a p' + q', the vector (r, s) is at least as long as its part across (p, p'), which is
q sin(h) - q' cos(h) for the angle h = atan(p' / p). The quotient is one exponential.
"""

from zerolocus.model.budget import OutOfBudget, StepBudget
from zerolocus.model.builder import Value
from zerolocus.model.numbers import ONE
from zerolocus.nonlinear.fitting.expansion import Expander
from zerolocus.nonlinear.fitting.objective import EXPANSION_STEPS, Objective, Squares
from zerolocus.nonlinear.graph import HALF, NOUGHT, scaled


def without_amplitude(objective: Objective) -> list[Value]:
    """Rows whose squares add up to no more than the objective; none if it has no amplitude."""
    graph, (rows, weights, _) = objective.graph, objective.squares
    expander = Expander(graph, StepBudget(EXPANSION_STEPS, objective.run))
    for amplitude in objective.unknowns:
        slopes = graph.jacobian(rows, [amplitude])
        calls = [objective.calls.get(slope.node) for slope in slopes]
        exponents = {
            k: Value(ONE, c.argument) for k, c in enumerate(calls) if c and c.name == "exp"
        }
        # A row is linear in the amplitude if its slope is a call, and no call takes the amplitude.
        is_inside = amplitude.node in dict(graph.needed_by(Value(ONE, n) for n in objective.calls))
        if len(exponents) < 2 or is_inside:
            continue
        rests = objective.weighted(
            Squares(graph.substituted(rows, {amplitude.node: NOUGHT}), weights)
        )
        chosen, paired = list(exponents), []
        for i, j in zip(chosen[::2], chosen[1::2], strict=False):
            try:
                gap = expander.value(expander.terms(graph.subtract(exponents[j], exponents[i])))
            except OutOfBudget:
                return []
            balance = graph.call("root", Value(weights[j] / weights[i]), HALF)
            ratio = scaled(graph.call("exp", gap), slopes[j].coefficient / slopes[i].coefficient)
            angle = graph.call("atan", graph.multiply(balance, ratio))
            across = graph.multiply(rests[i], graph.call("sin", angle))
            paired.append(
                graph.subtract(across, graph.multiply(rests[j], graph.call("cos", angle)))
            )
        return paired
    return []
