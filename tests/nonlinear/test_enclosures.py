"""The arithmetic under the proofs, against Arb and against sampled points."""

import numpy as np
import pytest
from flint import arb, fmpq
from noisy_problems import noisy_problem

import zerolocus as zl
from zerolocus.model.precision import working_precision
from zerolocus.model.run import Run
from zerolocus.nonlinear.arrays import ArrayEvaluator
from zerolocus.nonlinear.balls import BallEvaluator
from zerolocus.nonlinear.elementary import ERROR, FUNCTIONS
from zerolocus.nonlinear.equations import EquationGraph
from zerolocus.nonlinear.fitting.amplitude import without_amplitude
from zerolocus.nonlinear.fitting.bounds import NormBound
from zerolocus.nonlinear.fitting.charts import InfinityChart
from zerolocus.nonlinear.fitting.objective import Objective
from zerolocus.nonlinear.intervals import Intervals

FORMULAS = {
    "x*y - 0.1*x^3 + y^4": lambda x, y: x * y - 0.1 * x**3 + y**4,
    "x/(y - 1) + 1/x^2": lambda x, y: x / (y - 1) + 1 / x**2,
    "sqrt(x^2 + y) + x^(2/3)": lambda x, y: np.sqrt(x**2 + y) + x ** (2 / 3),
    "cbrt(x) + 2^y + x^y": lambda x, y: np.cbrt(x) + 2**y + x**y,
    "exp(x*y) - log(x)": lambda x, y: np.exp(x * y) - np.log(x),
    "sin(3*x) + cos(x*y)*tan(y) + pi": lambda x, y: (
        np.sin(3 * x) + np.cos(x * y) * np.tan(y) + np.pi
    ),
    "asin(x) + 2*acos(y) + atan(x*y)": lambda x, y: (
        np.arcsin(x) + 2 * np.arccos(y) + np.arctan(x * y)
    ),
    "sinh(x) + cosh(y)*tanh(x)": lambda x, y: np.sinh(x) + np.cosh(y) * np.tanh(x),
    "asinh(x) + acosh(y + 2) + atanh(x)": lambda x, y: (
        np.arcsinh(x) + np.arccosh(y + 2) + np.arctanh(x)
    ),
    "abs(x - y) + min(x, y)*max(x, 1) + sign(y)": lambda x, y: (
        abs(x - y) + np.minimum(x, y) * np.maximum(x, 1) + np.sign(y)
    ),
    "atan2(y, x)": lambda x, y: np.arctan2(y, x),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_elementary_functions_keep_well_within_their_error(name):
    rng = np.random.default_rng(0)
    points = rng.normal(size=600) * 10 ** rng.uniform(-4, 2.2, 600)
    points = {"log": np.exp(points.clip(-700, 700)), "asin": np.sin(points)}.get(name, points)
    with working_precision(200):
        for x, y in zip(points.tolist(), FUNCTIONS[name](points).tolist(), strict=True):
            scale = {"exp": y * (1 + abs(x)), "sin": 1 + abs(x), "cos": 1 + abs(x)}
            assert abs(getattr(arb(x), name)() - y) < ERROR / 32 * scale.get(name, 1 + abs(y))


@pytest.mark.parametrize("text", FORMULAS)
def test_values_and_slopes_agree_with_numpy_and_lie_in_their_intervals(text):
    equations = EquationGraph.of(zl.read(text, variables="x y"))
    graph, unknowns = equations.graph, equations.unknowns
    outputs = equations.residuals + graph.jacobian(equations.residuals, unknowns)
    evaluator, balls = (
        ArrayEvaluator(graph, unknowns, outputs),
        BallEvaluator(graph, unknowns, outputs),
    )
    rng = np.random.default_rng(1)
    points = rng.uniform(-2, 2, (300, 2))
    widths = 10 ** rng.uniform(-14, 1, (2, 300, 2))
    bounds, values = (
        evaluator.over(Intervals(points - widths[0], points + widths[1])),
        evaluator.at(points),
    )
    with np.errstate(all="ignore"):
        truth = FORMULAS[text](*points.T)
        slope = FORMULAS[text](*(points + np.array([1e-7, 0])).T) - truth
    defined = np.flatnonzero(np.isfinite(truth + slope) & np.isfinite(values).all(axis=1))
    assert len(defined) > 50
    assert values[defined, 0] == pytest.approx(truth[defined], rel=1e-8)
    assert np.median(abs(values[defined, 1] - slope[defined] * 1e7)) < 1e-5
    with working_precision(200):
        for k in defined:
            exact = balls([arb(x) for x in points[k].tolist()])
            for low, value, high in zip(bounds.low[k], exact, bounds.high[k], strict=True):
                assert not value < float(low) and not value > float(high) and value.is_finite()


PROBLEMS = [
    *(noisy_problem(seed).equations for seed in range(3)),
    ["x^2 + y^2 = 5", "x*y = 2.1", "x^2 - y^2 = 3", "x + y^2 <= 2", "x/y >= -1"],
    ["sqrt(x + 1) - sqrt(x + 3) = y", "x*y = 1", "abs(x - y) = 2"],
    ["sqrt(x^2 + y^2) - sqrt((x - 3)^2 + y^2) = 1", "exp(-x^2) = y", "1/(x - y) = 2"],
]


@pytest.mark.parametrize("text", PROBLEMS)
@pytest.mark.parametrize(("cancel", "apart"), [(False, False), (True, False), (False, True)])
def test_no_point_of_a_box_lies_below_its_bound(text, cancel, apart):
    equations = EquationGraph.in_real_parts(zl.read(text))
    weights = [fmpq(k + 1, 2) for k in range(len(equations.residuals))]
    objective = Objective(equations, weights, Run())
    size, count = objective.size, 400
    groups = [[k] for k in range(size)] if apart else [range(size)]
    chart = InfinityChart(objective, groups)
    rows = objective.weighted(objective.separated if cancel else objective.squares)
    margins = [chart.signed(f) for f in chart.fractions(objective.margins)]
    bound = NormBound(objective.graph, chart, chart.fractions(rows, cancel), margins)
    rng = np.random.default_rng(2)
    low = np.hstack(
        [rng.uniform(-5, 5, (count, size)), rng.choice([0, 0.01, 0.5, 1], (count, len(groups)))]
    )
    high = low + 10 ** rng.uniform(-4, 0.5, (count, 1)) * rng.random(low.shape)
    centre = np.tile(rng.normal(size=size), (count, 1))
    lower = bound.over(
        Intervals(low, high), Intervals(centre, centre), np.full(count, np.inf)
    ).lower
    truth = ArrayEvaluator(
        objective.graph, objective.unknowns, [objective.total, *objective.margins]
    )
    least = np.full(count, np.inf)
    for _ in range(60):
        inside = low + (high - low) * rng.choice([1e-3, 0.5, 1], low.shape)
        values = truth.at(centre + inside[:, :size] / inside[:, size:])
        is_feasible = (values[:, 1:] >= 0).all(axis=1)
        least = np.fmin(least, np.where(is_feasible, np.sqrt(values[:, 0]), np.inf))
    assert (lower <= least * (1 + 1e-7)).all()
    # A bound of zero would pass too.
    assert np.median(lower[least < np.inf] / least[least < np.inf]) > 0.2


def test_rows_without_the_amplitude_are_the_least_over_all_amplitudes():
    equations = EquationGraph.in_real_parts(zl.read("a*exp(b) = 2; -3*a*exp(b^2 - 1) + b = 1"))
    objective = Objective(equations, [fmpq(2), fmpq(5)], Run())
    evaluator = ArrayEvaluator(
        objective.graph, objective.unknowns, [objective.total, *without_amplitude(objective)]
    )
    for b in (-1, 0.3, 1.5):
        total, across = evaluator.at(
            np.column_stack([np.linspace(-5, 5, 20001), np.full(20001, b)])
        ).T
        assert total.min() * (1 - 1e-3) < across[0] ** 2 <= total.min()
