"""The points of overdetermined systems of very high degree."""

import numpy as np
import pytest
from commands.test_reduce import D, E, F, G
from flint import arb, ctx
from sparse import example_6_1, example_6_2

import zerolocus as zl
from zerolocus.model.run import Run
from zerolocus.solvers.sparse_solutions import solve_sparse


def solve(equations, digits=None):
    return solve_sparse(zl.read(equations), digits, Run())


def test_example_6_1():
    result = solve(example_6_1(D))
    assert result.points.tolist() == [[2, 5]]
    assert (result.finite, result.guarantee, result.counts) == (False, "proved", (1, 1, 1, 1))


def test_example_6_2_to_many_digits():
    result = solve(example_6_2(D), digits=200)
    assert (result.finite, result.guarantee, result.counts) == (True, "proved", (2, 2, 0, 2))
    with ctx.workprec(1000):
        for solution in result:
            (re, im), y = solution.point
            assert (re, y) == ("-2.5", ("0.2", "0"))
            assert abs(abs(arb(im)) - arb(75).sqrt() / 2) <= arb(solution.radius) < arb("1e-198")


def test_a_coordinate_beyond_doubles():
    (solution,) = solve([f"x^{D}*y - 3", "x - 2", f"x^{D + 1}*y - 6"])
    with ctx.workprec(400):
        assert abs(arb(solution.point[1][0]) * arb(2) ** D - 3) < 1e-15


def test_roots_of_a_binomial():
    result = solve([f"x^{100 * F} - 1", f"x^{100 * G} - 1"])
    assert result.counts == (100, 100, 2, 100)
    assert np.allclose(result.points**100, 1) and len(set(result.points[:, 0].round(6))) == 100


def test_a_tower_of_fields():
    result = solve(["x^2 - 2", "y^2 - x - 3", f"x^{D}*(x^2 - 2) + y^{E}*(y^2 - x - 3)"])
    x, y = result.real_points.T
    assert result.counts == (4, 4, 4, 4)
    assert np.allclose([x**2, y**2 - x], [[2], [3]]) and len(set(y)) == 4


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ([f"(x - 2)^2*(x^{D} + 5)*x^3", f"(x - 2)^3*(x^{E} + 7)*x^{D}"], [3, 2]),
        ([f"(x^{2 * D} - 1)^2", f"(x^{2 * E} - 1)^3"], [2, 2]),
        ([f"(x - 1)^2 + (y^{D} - 1)^2", "(y - 1)^2", f"(x^{E} - 1)*(y^{F} - 1)"], [3]),
        ([f"x^{D}*(y - 5)^2 + x - 2", "y - 5", "x^2 - 4"], [1]),
        ([f"x^{D}", f"y^{E}", "x*y"], [None]),
    ],
)
def test_multiplicities(equations, expected):
    assert [solution.multiplicity for solution in solve(equations)] == expected


def test_points_of_a_curve_on_the_axes_are_not_isolated():
    curve = f"(x^{D} + y^{E} + y)"
    result = solve([f"{curve}*(x - 3)", f"{curve}*(y - 5)", f"{curve}*(x*y - 15)"])
    assert (result.points.tolist(), result.finite, result.guarantee) == ([[3, 5]], False, "proved")


def test_conditions_and_the_torus():
    equations = [f"x*(x^{6 * D} - 1)", f"x*(x^{6 * E} - 1)"]
    assert len(solve(equations)) == 7
    assert len(solve_sparse(zl.read(equations).in_torus(), None, Run())) == 6
    assert len(solve(["nonzero: x^2 - 1", *equations])) == 5


def test_complex_coefficients():
    result = solve(["x^2 + I*y", "y^4 - 1", f"x^{4 * D} - 1", f"x^{4 * E + 1} - I"])
    assert result.points.tolist() == [[1j, -1j]]


def test_an_unproved_piece_makes_the_list_conditional():
    result = solve([f"x^{D} + y^{E} - 2", f"x^{F}*y + 3*y^{G} - 4", f"x^{G}*y^{D} + x^5 - 2*y^{F}"])
    assert (result.points.tolist(), result.guarantee) == ([[1, 1]], "conditional")


def test_a_point_of_rank_one_in_three_variables():
    """The exponents differ from small ones by relations of the point (2, 1/2, 4)."""
    u, v, w = f"(x*y)^{D}", f"(y^2*z)^{E}", f"(x*y)^{F}*(y^2*z)^{G}"
    result = solve(
        [f"{u}*x + {v}*z - 6", f"{w}*y + {u} - 3/2", f"{v}*x*z - {w} - 7", f"{w}*z + y - 9/2"]
    )
    assert [2, 0.5, 4] in result.points.tolist()


def test_solve_takes_this_route():
    assert zl.solve(example_6_2(D)) == solve(example_6_2(D))


def test_too_many_points_and_other_fields():
    with pytest.raises(zl.RefusalError, match=f"{D} isolated solutions.*`gcd`"):
        solve([f"x^{2 * D} - 4", f"x^{3 * D} - 8"])
    curves = [f"x^{D} + y + 1", f"x + y^{E} + 3"]
    with pytest.raises(zl.RefusalError, match=r"2\.65e60 isolated solutions.*`reduce`"):
        solve([*curves, f"x*({curves[0]}) + {curves[1]}"])
    assert solve(["algebraic: a^2 - 2", f"x^{D} - a", "x - 1"]) is None
