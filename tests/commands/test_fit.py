"""`fit`, against closed forms and SciPy, and on the inputs that fool a list of critical points."""

import copy
import json
import math
import pickle

import numpy as np
import pytest
import sympy
from noisy_problems import noisy_problem, scipy_residuals
from scipy import optimize

import zerolocus as zl
from zerolocus.cli.main import main
from zerolocus.solvers.measured import least_squares
from zerolocus.solvers.measured.local_search import LocalSearch

ROOT_HALF = math.sqrt(0.5)
K = sympy.Symbol("k_{2}")


@pytest.mark.parametrize(
    ("text", "best", "residual"),
    [
        ("x = 1; x = 2", [1.5], ROOT_HALF),
        ("10*x = 10; x = 2", [102 / 101], math.sqrt(100 / 101)),
        (
            "x = sqrt(2); x = pi",
            [(math.sqrt(2) + math.pi) / 2],
            (math.pi - math.sqrt(2)) * ROOT_HALF,
        ),
        ("x^2 + y^2 = 1; x + y = 1.4142135623730951", [ROOT_HALF, ROOT_HALF], 0),
        ("x^2 + y^2 = 1; y = 1", [0, 1], 0),
        ("1/x = 2; 1/x = 4", [1 / 3], math.sqrt(2)),
        ("cos(t) = -1.1; sin(t) = 0", [math.pi], 0.1),
        ("exp(x) = 2; exp(x) = 4", [math.log(3)], math.sqrt(2)),
        ("x = 1 + 2*I", [1], 2),
        ("z + conj(z) = 2; z = 1 + 2*I", [1 + 2j], 0),
        # On boundaries and at kinks, where the gradient does not vanish.
        ("x = -1; y = 2; x >= 0", [0, 2], 1),
        ("x = 0; x >= 0", [0], 0),
        ("x = 3; y = 3; x^2 + y^2 <= 1", [ROOT_HALF, ROOT_HALF], 3 * math.sqrt(2) - 1),
        ("abs(x) = -1; y = x + 1", [0, 1], 1),
        ("sqrt(x) = -1", [0], 1),
        ("x = 2; y = 0.5; abs(x) + abs(y) <= 1", [1, 0], math.sqrt(1.25)),
        ("max(x, y) = 1; x + y = 3", [1.4, 1.4], math.sqrt(0.2)),
    ],
)
def test_a_known_minimum(text, best, residual):
    result = zl.fit(text)
    assert result.guarantee >= zl.Guarantee.PROBABLE and result[0].certified
    assert (result.attained, result.isolated) == (True, True)
    assert list(result[0]) == pytest.approx(best, abs=1e-14)
    assert result[0].residual == pytest.approx(residual, abs=1e-14)


def test_all_minima_in_order_without_the_maximum():
    result = zl.fit("x^2 = 4; x = 1")
    critical = np.sort(np.roots([4, 0, -14, -2]))
    assert result.complete and result["x"].real == pytest.approx(critical[[2, 0]])
    assert result[0].residuals == pytest.approx((critical[2] ** 2 - 4, critical[2] - 1))


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("sqrt(x^2 + y^2) = 5; sqrt((x - 6)^2 + y^2) = 5", [[3, -4], [3, 4]]),
        ("(x^2 - 1)^2 = 0", [[-1], [1]]),
        ("x^2 = 3; x^2 = 5", [[-2], [2]]),
    ],
)
def test_equally_good_minima_are_all_listed(text, points):
    result = zl.fit(text)
    assert result.guarantee >= zl.Guarantee.PROBABLE and result.real_points.tolist() == points


@pytest.mark.parametrize(
    "text",
    [
        # Far out, one unknown is huge and the other is not.
        "x*y = 6.1; x = 2; x^2 = 4.1",
        "a + a*b = 3.1; 2*a + 4*a*b = 9.9; 3*a + 9*a*b = 21.2; a = 1.1",
        "a*exp(b) = 1.2; a*exp(2*b) = 0.61; a*exp(3*b) = 0.3; a*exp(4*b) = 0.16",
        "a*2^b = 2.9; a*3^b = 5.1; a*5^b = 11.3; a*7^b = 18.4",
    ],
)
def test_models_with_products_are_proved_without_bounds(text):
    result, system = zl.fit(text), zl.read(text)
    assert result.guarantee >= zl.Guarantee.PROBABLE
    local = optimize.least_squares(lambda x: np.real(system(x)), [1, 1], xtol=1e-14, ftol=1e-14)
    assert list(result[0]) == pytest.approx(local.x, rel=1e-5)


def test_an_exact_tangency_of_distances():
    result = zl.fit("sqrt(x^2 + y^2) = 1; sqrt((x - 3)^2 + y^2) = 2")
    assert result.guarantee >= zl.Guarantee.PROBABLE and result[0].certified
    assert (list(result[0]), result[0].residual) == ([1, 0], 0)


def test_weights():
    assert zl.fit("x = 1; x = 2; x = 9", weights="3, 1, 0")[0]["x"] == 1.25
    scaled, weighted = (
        zl.fit("3*x^2 = 6; x = 1"),
        zl.fit("x^2 = 2; x = 1", weights=np.array([9, 1])),
    )
    assert scaled[0].point == weighted[0].point and scaled[0].residual == weighted[0].residual


def test_linear_least_squares_agrees_with_numpy():
    rng = np.random.default_rng(0)
    matrix, right = rng.normal(size=(40, 12)).round(3), rng.normal(size=40).round(3)
    result = zl.fit(matrix @ np.array(zl.variables([f"x{k}" for k in range(12)])) - right)
    assert (result.guarantee, result.method) == ("proved", "convex")
    assert result.real_points[0] == pytest.approx(np.linalg.lstsq(matrix, right)[0])


@pytest.mark.parametrize("seed", range(6))
def test_never_worse_than_scipy(seed):
    problem = noisy_problem(seed)
    result = zl.fit(problem.equations, problem.variables)
    own = np.linalg.norm(problem.residuals(result.real_points[0]))
    assert result.guarantee == "proved" and result[0].residual == pytest.approx(own)
    assert own <= scipy_residuals(problem, 8, seed).min() * (1 + 1e-9)


@pytest.mark.parametrize(
    ("text", "local"),
    [
        ("x*y = 1; x = 0", 0),
        ("1/x = 0", 0),
        ("(x^2 - 1)/(x - 1) = 2", 0),
        ("x = -1; x > 0", 0),
        ("nonzero: x - 1\nx = 1", 0),
        ("x = 1; x > 2; x < 1", 0),
        # The only minimum is beaten at infinity.
        ("(x^2 + 1)/(x^4 + 1) = 0", 1),
    ],
)
def test_an_infimum_that_is_not_attained(text, local):
    result = zl.fit(text)
    assert result.guarantee >= zl.Guarantee.PROBABLE and result.attained is False
    assert len(result) == local and result.summary().startswith("no best fit") and result.remarks


@pytest.mark.parametrize(
    "text",
    [
        "exp(x) = 0",
        "sign(x) + x = 1/2",
        "exp(x) = -1",
        [f"sqrt((a - {k})^2 + (b - {2 * k})^2) = r" for k in range(5)],
    ],
)
def test_an_infimum_that_seems_not_to_be_attained(text):
    result = zl.fit(text)
    assert result.guarantee == "partial" and "not attained" in result.remarks[0]


@pytest.mark.parametrize(
    ("text", "residual"),
    [
        ("x^2 + y^2 = 1", 0),
        ("x + y = 1; x + y = 2", ROOT_HALF),
        ("a*b = 1; 2*a*b = 3", math.sqrt(0.2)),
        ("sqrt(x^2 + y^2) = 1; sqrt(x^2 + y^2) = 2", ROOT_HALF),
    ],
)
def test_a_minimum_that_is_not_isolated(text, residual):
    result = zl.fit(text)
    assert (result.guarantee, result.isolated, len(result)) == ("proved", False, 1)
    assert result[0].residual == pytest.approx(residual) and "dimension 1" in result.remarks[0]


def test_a_curve_of_critical_points_below_an_isolated_minimum_is_not_passed_over():
    result = zl.fit("(x^2 + y^2 - 4)*(x^2 + y^2 + 1) = 0; x^2 + y^2 = 3")
    assert np.hypot(*result[0]) == pytest.approx(2, abs=0.02) and list(result[-1]) == [0, 0]
    assert not result.isolated and "isolated" in result.remarks[0]


def test_a_valley_of_translates_is_named():
    result = zl.fit("sqrt((x - u)^2 + (y - v)^2) = 1; x = 0; u = 2")
    assert (result.guarantee, len(result)) == ("partial", 1) and "not isolated" in result.remarks[0]
    assert result[0].residual == pytest.approx(math.sqrt(1 / 3))


def test_the_tip_of_a_cone_is_found_without_a_certificate():
    result = zl.fit("sqrt(x^2 + y^2) = -1; x = 0.1")
    assert result.guarantee == "numerical" and not result[0].certified
    assert np.hypot(*result[0]) < float(result[0].radius) < 0.01


@pytest.fixture
def no_random_starts(monkeypatch):
    monkeypatch.setattr(LocalSearch, "from_random_starts", lambda *_: None)


@pytest.fixture
def no_critical_points(monkeypatch):
    monkeypatch.setattr(least_squares.CriticalPoints, "systems", None)


@pytest.mark.usefixtures("no_random_starts", "no_critical_points")
@pytest.mark.parametrize(
    ("text", "best"),
    [
        # A narrow well far from a broad one; a well beside a pole; a corner.
        ("(x - 1)*(x - 5000) = 0; 0.001*x = 5", [5000]),
        ("x/(x - 2) = 10001; x = 2.0002", [2.0002]),
        ("x*y = -1; x = 0; y = 0; x >= 1; y >= 2", [1, 2]),
    ],
)
def test_the_search_of_boxes_alone_finds_the_global_minimum(text, best):
    result = zl.fit(text)
    assert (result.guarantee, result.method) == ("proved", "branch-and-bound")
    assert list(result[0]) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(6))
def test_critical_points_and_boxes_agree_on_random_problems(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    x, y = zl.variables("x y")
    rows = rng.integers(-5, 6, (3, 6)) @ np.array([x * x, x * y, y * y, x, y, 1])
    system = [*rows, *[x + y * y <= 1] * (seed % 2)]
    with monkeypatch.context() as patch:
        patch.setattr(LocalSearch, "from_random_starts", lambda *_: None)
        patch.setattr(least_squares, "_FEW_UNKNOWNS", 0)
        listed = zl.fit(system)
    monkeypatch.setattr(least_squares.CriticalPoints, "systems", None)
    searched = zl.fit(system)
    assert (listed.method, searched.method) == ("critical-points", "branch-and-bound")
    assert listed.complete and listed[0].point == searched[0].point
    assert {s.point for s in searched} <= {s.point for s in listed}


def test_too_costly_is_partial_with_the_best_found(monkeypatch):
    monkeypatch.setattr(least_squares, "LONG_SEARCH", 1e5)
    monkeypatch.setattr(least_squares, "SHORT_SEARCH", 1e5)
    names = [f"x{k}" for k in range(12)]
    rows = [f"{a}*{b} + {a} = 2" for a, b in zip(names, names[1:] + names[:1], strict=True)]
    result = zl.fit([*rows, "x0 = 1.001"])
    assert (result.guarantee, result.attained) == ("partial", None)
    assert list(result[0]) == pytest.approx([1] * 12, abs=0.01) and result[0].certified


def test_a_time_limit_gives_a_partial_answer():
    result = zl.fit(zl.read(noisy_problem(1).equations), timeout=1e-6)
    assert (result.guarantee, result.reason) == ("partial", "the time allowed ran out")


def test_digits():
    assert zl.fit("3*x = 1; x = 1", digits=40)[0].point == (("0.4", "0"),)
    assert zl.fit("x^3 = 1; x^3 = 3", digits=30)[0].point[0][0] == "1.25992104989487316476721060728"


@pytest.mark.parametrize(
    ("text", "options", "error", "words"),
    [
        ("x = 1; x = 2", {"weights": [1]}, zl.InputError, "1 value for 2 equations"),
        ("x = 1; x = 2", {"weights": [1, -1]}, zl.InputError, "number 2"),
        ("x = 1; x = 2", {"weights": [0, 0]}, zl.InputError, "all zero"),
        ("x = 1; x = 2", {"weights": [1, math.inf]}, zl.InputError, "not a finite number"),
        ("parameters: a\nx = a", {}, zl.InputError, "Family.fit"),
        ("x > 1", {}, zl.InputError, "equation"),
        ("characteristic: 7\nx = 1", {}, zl.RefusalError, "characteristic"),
        ([f"x{k} = 1" for k in range(201)], {}, zl.RefusalError, "up to 200"),
    ],
)
def test_bad_input(text, options, error, words):
    with pytest.raises(error, match=words):
        zl.fit(text, **options)


@pytest.mark.parametrize("text", [[K**2 - 4, K - 1.05], [1 / K], [K + sympy.Symbol("y") - 1]])
def test_answers_survive_storage(text):
    result = zl.fit(text, condition=True)
    for other in (
        zl.load(result.to_json()),
        pickle.loads(pickle.dumps(result)),
        copy.deepcopy(result),
    ):
        assert (
            type(other) is zl.BestFits and other == result and other.solutions == result.solutions
        )
    assert pickle.loads(pickle.dumps(result.solutions)) == result.solutions
    assert zl.fit(text, condition=True, threads=1) == result


def test_the_command(tmp_path, capsys):
    file = tmp_path / "system.txt"
    file.write_text("x = 1\nx = 2")
    assert main(["fit", str(file), "--weights", "3,1", "--json"]) == 0
    [best] = json.loads(capsys.readouterr().out)["solutions"]
    assert best["point"] == [["1.25", "0"]] and best["residual"] == pytest.approx(math.sqrt(0.75))
