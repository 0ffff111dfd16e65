"""The remark for a system with no real solution, which slightly different data would give one."""

from collections.abc import Sequence

import numpy as np

from zerolocus.model.numbers import ONE
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.nonlinear.arrays import ArrayEvaluator
from zerolocus.nonlinear.equations import EquationGraph
from zerolocus.nonlinear.fitting.descent import LocalDescent
from zerolocus.nonlinear.fitting.objective import Objective
from zerolocus.nonlinear.graph import NOUGHT
from zerolocus.solvers.measured.rounding import Rounding, with_uncertain_data

_STARTS = 24
# A miss is the rounding's if so many units in the last places explain it. With surplus equations
# it is also worth a remark as noise. Either way the data may change by at most this share.
_LAST_PLACES, _SHARE = 10, 0.02
# The rounding noise of doubles, relative to the terms of an equation.
_NOISE = 1e-14
# A point this far out is running to infinity.
_FAR = 1e9


def near_miss(
    system: System, starts: Sequence[Sequence[complex]], only_real: bool, positive: bool, run: Run
) -> list[str]:
    """One remark or none. The search begins at the real parts of `starts`, or else at random."""
    equations = EquationGraph.in_real_parts(system)
    if equations.has_complex_unknowns or not equations.residuals:
        return []
    descent, none = (
        LocalDescent(Objective(equations, [ONE] * len(equations.residuals), run)),
        np.empty(0),
    )
    rng = np.random.default_rng(run.random("near miss").getrandbits(64))
    guesses = np.array(starts).real if starts else descent.starts(_STARTS, none, rng)
    ends = descent.ends(np.abs(guesses) if positive else guesses, np.empty((len(guesses), 0)))
    sizes = np.abs(ends.points).max(axis=1)
    is_usable = np.isfinite(ends.norms) & ends.is_at_rest & (sizes < _FAR)
    strict = [c.value for c in equations.inequalities if c.is_strict]
    conditions = ArrayEvaluator(equations.graph, equations.unknowns, equations.nonzero + strict)
    is_usable &= (np.abs(conditions.at(ends.points)) > 1e-7).all(axis=1)
    is_usable &= (ends.points > 1e-7 * sizes[:, None]).all(axis=1) | (not positive)
    if not is_usable.any():
        return []
    best = np.where(is_usable, ends.norms, np.inf).argmin()
    places, share = _changes_needed(equations, Rounding(system.decimals, 1), ends.points[best])
    has_surplus = len(equations.residuals) > len(equations.unknowns)
    if not (share <= _SHARE and (places <= _LAST_PLACES or has_surplus)):
        return []
    values = zip(system.variables[:4], ends.points[best].round(12) + 0.0, strict=False)
    point = ", ".join(f"{name} = {x:.6g}" for name, x in values) + ", ..." * (
        len(system.variables) > 4
    )
    cause = (
        "about the rounding of the decimals"
        if places <= _LAST_PLACES
        else "what noise in the data would explain"
    )
    return [
        f"Decimals are read exactly, and so there is no {'real ' * only_real}solution; but {point} "
        f"misses by only {cause}. `fit` finds the point that fits best."
    ]


@np.errstate(all="ignore")
def _changes_needed(
    equations: EquationGraph, rounding: Rounding, point: np.ndarray
) -> tuple[float, float]:
    """The change of the decimals that makes the point a solution: in last places, and relative.

    At a minimum no move of the point reduces the residuals r. So a change d of the data, which
    adds D d to them, needs |r|^2 <= |r D|_1 max |d|.
    """
    uncertain, data = with_uncertain_data(equations)
    graph, changes = uncertain.graph, uncertain.parameters
    units = np.array([rounding.relative_unit(c) for c in data])
    slopes = graph.jacobian(uncertain.residuals, changes)
    outputs = graph.substituted([*uncertain.residuals, *slopes], {d.node: NOUGHT for d in changes})
    values = ArrayEvaluator(graph, uncertain.unknowns, outputs).at(point[None])[0]
    residuals, matrix = np.split(values, [len(uncertain.residuals)])
    matrix = matrix.reshape(len(residuals), len(data))
    miss = np.linalg.norm(residuals)
    if miss <= _NOISE * np.abs(matrix).sum(axis=1).max(initial=0):
        return 0, 0
    effects = np.abs(residuals @ matrix)
    return float(miss**2 / (effects @ units)), float(miss**2 / effects[units > 0].sum())
