"""`find_root`, against closed forms, planted roots and roots that it must not claim."""

import copy
import json
import math
import pickle

import numpy as np
import pytest
import sympy
from flint import arb

import zerolocus as zl
from zerolocus.cli.main import main
from zerolocus.model.budget import StepBudget
from zerolocus.model.precision import working_precision
from zerolocus.model.run import Run
from zerolocus.nonlinear.equations import EquationGraph
from zerolocus.nonlinear.roots.approximate_inverse import InverseTest
from zerolocus.nonlinear.roots.jacobian import SparseSystem
from zerolocus.nonlinear.roots.singular_value import GramTest

K = sympy.Symbol("k_{2}")


@pytest.mark.parametrize(
    ("text", "near", "root"),
    [
        ("x^2 = 2", 1, [math.sqrt(2)]),
        ("x^2 = 2", 0, [math.sqrt(2)]),
        ("atan(x) = 0", 10, [0]),
        ("log(x) = 1", 0, [math.e]),
        ("sin(x) = 0", "pi + 1/4", [math.pi]),
        ("x^x = 27", 2, [3]),
        ("abs(x) + x^3 = 2", 3, [1]),
        ("x^2 = 1e-40", 1, [1e-20]),
        ("x^2 = 4e-400", "1e-200", [2e-200]),
        ("x*y = 1; x = 1e20*y", [1e9, 1], [1e10, 1e-10]),
        ("x + y = 2; x + (1 + 1e-30)*y = 3", 0, [-1e30, 1e30]),
        ("x^2 = 4; x < 0", 3, [-2]),
        ("x^2 = 1; x >= 1", 3, [1]),
        ("nonzero: x - 2\nx^2 = 4", 3, [-2]),
        ("x^2 + 1 = 0", "1 + I", [1j]),
        ("x^2 = 2*I", 1, [1 + 1j]),
        ("exp(z) = -1", 3j, [math.pi * 1j]),
        ("z*conj(z) = 5; re(z) = 1", 1 + 1j, [1 + 2j]),
    ],
)
def test_a_known_root(text, near, root):
    result = zl.find_root(text, near=near)
    assert result.guarantee == "proved" and result[0].certified
    assert list(result[0]) == pytest.approx(root, rel=1e-15, abs=0)
    assert bool(result[0].real) == all(isinstance(x, int | float) for x in root)


def test_the_homotopy_passes_the_fold_that_stops_newton():
    result = zl.find_root(
        "x + ((5 - y)*y - 2)*y = 13; x + ((y + 1)*y - 14)*y = 29", near={"x": 15, "y": -2}
    )
    assert (result.method, list(result[0])) == ("newton-homotopy", [5, 4])


def test_digits_and_radius():
    solution = zl.find_root("exp(x) = 3", near=0, digits=200)[0]
    with working_precision(1000):
        assert abs(arb(solution.point[0][0]) - arb(3).log()) <= arb(solution.radius) < arb("1e-198")


def test_a_root_is_alone_in_the_box_that_is_printed():
    gap = "1e-25"
    solution = zl.find_root(f"(3*x - 1)*(3*x - 1 - 3*{gap})", near=0)[0]
    with working_precision(400):
        distances = [abs(arb(solution.point[0][0]) - arb(1) / 3 - d) for d in (0, arb(gap))]
        assert sorted(bool(d <= arb(solution.radius)) for d in distances) == [False, True]


@pytest.mark.parametrize(
    ("text", "residual"),
    [
        ("x^2 + 1e-40 = 0", 0),
        ("(x - 1)^2 = 0", 0),
        ("(x^2 - 1)/(x - 1) = 2", 0),
        ("sign(x) + x = 1/2", 0.5),
        ("x + y = 1; 2*x + 2*y = 2", None),
        ("x = 1; x > 1", 0),
        ("x + 0*log(x - 5) = 1", None),
    ],
)
def test_no_root_is_claimed_where_there_is_no_simple_one(text, residual):
    result = zl.find_root(text, near=3)
    assert (result.guarantee, len(result)) == ("partial", 0)
    assert "least residual" in result.reason and not result.closest.certified
    assert residual is None or result.least_residual == pytest.approx(residual, abs=1e-4)


def planted(stencil, size):
    """A difference equation with the root u_i = (i/n)^2, scaled as a discretised problem is."""
    reach, order = len(stencil) // 2, len(stencil) - 1

    def exact(i):
        return f"({i}/{size})^2"

    def side(value, i):
        terms = (f"({c})*{value(i + k - reach)}" for k, c in enumerate(stencil))
        return f"{' + '.join(terms)} - {value(i)}^2/{size}^{order}"

    def unknown(i):
        return f"u{i}" if 1 <= i <= size else exact(i)

    return ";".join(f"{side(unknown, i)} = {side(exact, i)}" for i in range(1, size + 1))


@pytest.mark.parametrize(
    ("stencil", "size"),
    [((1, -2, 1), 600), ((1, -4, 6, -4, 1), 200), ((1, -8, 28, -56, 70, -56, 28, -8, 1), 300)],
)
def test_large_and_ill_conditioned_systems(stencil, size):
    result = zl.find_root(planted(stencil, size), near=0.5)
    assert result.guarantee == "proved"
    assert result.real_points[0] == pytest.approx((np.arange(1, size + 1) / size) ** 2, rel=1e-15)


def test_bratus_problem_on_a_grid():
    side = 15

    def u(i, j):
        return f"u{i * side + j}" if 0 <= i < side and 0 <= j < side else "0"

    result = zl.find_root(
        [
            f"{u(i - 1, j)} + {u(i + 1, j)} + {u(i, j - 1)} + {u(i, j + 1)} - 4*{u(i, j)}"
            f" + 6*exp({u(i, j)})/{(side + 1) ** 2}"
            for i in range(side)
            for j in range(side)
        ],
        near=0,
    )
    grid = np.pad(result.real_points.reshape(side, side), 1)
    around = grid[:-2, 1:-1] + grid[2:, 1:-1] + grid[1:-1, :-2] + grid[1:-1, 2:]
    inner = grid[1:-1, 1:-1]
    assert abs(around - 4 * inner + 6 * np.exp(inner) / (side + 1) ** 2).max() < 1e-15


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", [InverseTest, GramTest])
def test_each_test_bounds_the_true_distance_and_fails_across_a_singularity(kind, seed):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(-9, 10, (5, 5)) * (rng.random((5, 5)) < 0.6) + 3 * np.eye(5, dtype=int)
    rows = [" + ".join(f"({c})*x{k}" for k, c in enumerate(row)) for row in matrix]
    equations = EquationGraph.of(zl.read([f"{row} + x{k}^2" for k, row in enumerate(rows)]))
    system = SparseSystem(equations.graph, equations.unknowns, equations.residuals, False)
    test = kind(system, Run() if kind is InverseTest else StepBudget(10**6, Run()))
    point = rng.normal(size=5) * 1e-9
    with working_precision(200):
        values = system.ball_values([arb(x) for x in point])
        distance = test.distance(values, system.ball_entries([arb(x, 1e-6) for x in point]))
        assert abs(point).max() <= distance < 1e-6
        assert test.distance(values, system.ball_entries([arb(x, 50) for x in point])) is None


def test_every_form_of_guess(tmp_path):
    system, file = zl.read("x^2 = 4; y^2 = 9"), tmp_path / "guess.txt"
    file.write_text("# from the last run\n-1\n2\n")
    first = zl.find_root(system, near=[-1, 2])
    x, y = zl.variables("x y")
    guesses = ["-1,2", "[-1 2]", "y=2, x=-1", "x=-1; *=2", {x: -1, y: 2}, np.array([-1.0, 2])]
    for near in [*guesses, file, first, first[0]]:
        assert list(zl.find_root(system, near=near)[0]) == [-2, 3]


@pytest.mark.parametrize(
    ("text", "near", "error", "words"),
    [
        ("x = y; x = 1", None, zl.InputError, "needs a guess"),
        ("x = y; x = 1", [1, 2, 3], zl.InputError, "3 values, for 2"),
        ("x = y; x = 1", "x=1", zl.InputError, "no value for y"),
        ("x = y; x = 1", "x=1,z=2", zl.InputError, "z is not among"),
        ("x = y; x = 1", "x=1,5,y=2", zl.InputError, "point in a decimal"),
        ("x = 1", math.nan, zl.InputError, "not a finite number"),
        ("x = 1", "one", zl.InputError, "not a finite number"),
        ("parameters: a\nx = a", 1, zl.InputError, "value for a"),
        ("x = 1; x = 2", 1, zl.RefusalError, "`fit`"),
        ("x = y", 1, zl.RefusalError, "1 equation in 2 unknowns"),
        ("abs(x) = 1", 1j, zl.RefusalError, "must be real"),
        ("characteristic: 7\nx = 1", 1, zl.RefusalError, "characteristic"),
    ],
)
def test_bad_input(text, near, error, words):
    with pytest.raises(error, match=words):
        zl.find_root(text, near=near)


@pytest.mark.parametrize("text", [K - sympy.cos(K), sympy.exp(K) + 1])
def test_answers_survive_storage(text):
    result = zl.find_root(text, near=1, condition=True)
    assert zl.load(result.to_json()) == pickle.loads(pickle.dumps(result)) == copy.deepcopy(result)
    assert type(zl.load(result.to_json())) is zl.FoundRoot


def test_the_command(tmp_path, capsys):
    file = tmp_path / "system.txt"
    file.write_text("x^2 = 4")
    assert main(["find-root", str(file), "--near", "-1.5", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["solutions"][0]["point"] == [["-2", "0"]]
    file.write_text("exp(x) = -1")
    assert main(["find-root", str(file), "--near", "0"]) == 3
    assert "no root found; partial" in capsys.readouterr().out
