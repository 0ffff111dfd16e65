"""Branches against curves that are known in closed form."""

import pickle

import numpy as np
import pytest

import zerolocus as zl


def branches(equations, values, **options):
    return zl.Family(equations, parameters="a", **options).solve(values).branches()


def assert_curves(found, curves):
    """Each curve is one branch, and there is no other."""
    assert len(found) == len(curves)
    for curve in curves:
        on_it = [np.allclose(b.points[:, 0], curve(b.values), atol=1e-7) for b in found]
        assert on_it.count(True) == 1


@pytest.mark.parametrize("count", [200, 5, 4])
def test_an_s_curve_has_three_branches_whether_or_not_a_member_is_at_a_fold(count):
    found = branches("x^3 - 3*x = a", np.linspace(-4, 4, count))
    lower, middle, upper = sorted(found, key=lambda branch: branch["x"].mean())
    assert lower["x"].max() <= -1 <= middle["x"].min() and middle["x"].max() <= 1 <= upper["x"][0]
    assert np.allclose(middle.folds, [[-2, 1], [2, -1]], atol=1e-3)
    assert len(lower.folds) == len(upper.folds) == 1
    for branch in found:
        assert np.allclose(branch["x"] ** 3 - 3 * branch["x"], branch.values)


@pytest.mark.parametrize("equation", ["x^3 - 3*x = a", "(x - 1000)^3 - (x - 1000)/1000 = a"])
def test_two_folds_between_neighbours_are_not_jumped(equation):
    assert list(map(len, branches(equation, [-4, -3, 3, 4]))) == [2, 2]


GRIDS = [np.linspace(-1, 1, 6), np.linspace(-1, 1, 5), np.linspace(-1, 1, 5) + 1e-14]


@pytest.mark.parametrize("values", GRIDS, ids=["between", "at", "next to"])
@pytest.mark.parametrize(
    ("equation", "curves"),
    [
        ("x*(x - a)", [lambda a: 0 * a, lambda a: a]),
        ("(x - 1)^2 = a^2", [lambda a: 1 - a, lambda a: 1 + a]),
        ("x^2 = a^2 + 1e-8", [lambda a: np.hypot(a, 1e-4), lambda a: -np.hypot(a, 1e-4)]),
        ("x^3 = a*x", [lambda a: 0 * a, lambda a: abs(a) ** 0.5, lambda a: -(abs(a) ** 0.5)]),
        ("(x - 9*a)*(x - 9*a - 0.001)", [lambda a: 9 * a, lambda a: 9 * a + 0.001]),
        ("x = a^2; y = 0", [lambda a: a**2]),
    ],
)
def test_crossings_and_near_misses(equation, curves, values):
    assert_curves(branches(equation, values), curves)


def test_a_pole_splits_a_branch_and_is_no_fold():
    found = branches("a*x = 1", np.linspace(-1, 1, 10))
    assert [(len(branch), len(branch.folds)) for branch in found] == [(5, 0), (5, 0)]


def test_a_closed_curve_from_shuffled_values():
    values = np.random.default_rng(0).permutation(np.linspace(-2, 2, 30))
    found = branches("x^2 + a^2 = 1", values)
    assert_curves(found, [lambda a: np.sqrt(1 - a**2), lambda a: -np.sqrt(1 - a**2)])
    assert np.array_equal(values[found[0].members], found[0].values)
    assert np.allclose(found[0].folds, [[-1, 0], [1, 0]], atol=1e-3)


def test_units_do_not_matter():
    found = branches("(1e9*x)^3 - 3e9*x = 1e-6*a; y = 1e20*x", np.linspace(-4e6, 4e6, 30))
    assert [len(branch.folds) for branch in found] == [1, 2, 1]
    assert list(map(len, branches("x^2 = a", np.logspace(-12, 12, 9)))) == [9, 9]


def test_surplus_equations_quotients_functions_and_filters():
    values = np.linspace(-1, 3, 12)
    assert list(map(len, branches("x^2 = a; y = x; x*y = a", values))) == [9, 9]
    assert list(map(len, branches("x/(1 + x^2) = a/10", values[values > 0]))) == [9, 9]
    assert_curves(branches("sqrt(x) = a", values), [lambda a: a**2])
    assert list(map(len, branches("x = a", values, positive=True))) == [9]


def test_other_parameters_may_be_held():
    family = zl.Family("x^2 = a*b", parameters="a b")
    lower, upper = family.solve([[4, b] for b in (1, 4, 9)]).branches()
    assert (upper.parameter, upper["x"].tolist(), lower["x"][0]) == ("b", [2, 4, 6], -2)
    with pytest.raises(zl.RefusalError, match="one parameter that varies"):
        family.solve([[1, 1], [2, 2]]).branches()


def test_a_stored_sweep_needs_its_equations():
    stored = pickle.loads(pickle.dumps(zl.Family("x^2 = a", parameters="a").solve([1, 4])))
    with pytest.raises(zl.RefusalError, match=r"branches\(system\)"):
        stored.branches()
    assert pickle.loads(pickle.dumps(stored.branches("x^2 = a")))[1]["x"].tolist() == [1, 2]


def test_nothing_real_gives_no_branch():
    assert branches("x^2 + 1 + a^2", [0, 1]) == branches("x = a", []) == []


@pytest.mark.parametrize("seed", range(2))
def test_planted_curves_are_recovered(seed):
    rows = np.random.default_rng(seed).integers(-9, 10, (4, 3))
    equation = "*".join(f"(x - ({p})*a^2 - ({q})*a - ({r}))" for p, q, r in rows)
    found = branches(f"{equation}; y = x^2 - a", np.linspace(-2, 2, 12), variables="x y")
    assert_curves(found, [np.poly1d(row) for row in rows])
