"""Families that are planted to fool the joining. Each curve is known in closed form."""

from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import acb, acb_poly, acb_series

import zerolocus as zl
from zerolocus.model.function_values import BALL_FUNCTIONS
from zerolocus.model.written import FUNCTION_NAMES
from zerolocus.solvers.sweeps import diagram, series, walk

LAST, FOLD, POLE = "last member", "fold", "pole"
GRIDS = {
    "coarse": [-1, 1],
    "at": np.linspace(-1, 1, 3),
    "beside": np.linspace(-1, 1, 3) + 2e-16,
}


def branches(equations, values, **options):
    return zl.Family(equations, parameters="a", **options).solve(values).branches()


def assert_whole(found, curves, values):
    """Each curve is one branch through all the members, and there is no other."""
    values = np.unique(np.array(values, dtype=float))
    assert [branch.ends for branch in found] == [(LAST, LAST)] * len(curves)
    assert all(np.array_equal(branch.values, values) for branch in found)
    for curve in curves:
        expected = curve(values) + 0 * values
        assert any(np.allclose(b.points[:, 0], expected, rtol=1e-13, atol=1e-13) for b in found)


def expanded(*graphs):
    """The equation of all the graphs x = f(a), multiplied out, and their functions."""
    x, a = sympy.symbols("x a")
    formulas = [sympy.sympify(graph, rational=True) for graph in graphs]
    equation = sympy.expand(sympy.prod(x - formula for formula in formulas))
    return str(equation), [sympy.lambdify(a, formula) for formula in formulas]


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize(
    "graphs",
    [
        ("1", "1 + a"),
        ("2 + a", "2 - a", "2 + 3*a"),
        ("1 + a", "1 + a + a^2"),
        ("1", "1 + a^3"),
        ("3 + a^2", "3 + a^2 + a^4", "3 - a"),
        ("1000 + a", "1000 + 1.000001*a"),
        ("1", "1 + a^2 + 1e-12"),
        ("1", "1 + a^2 - 1e-12"),
    ],
    ids=["crossing", "triple", "tangent", "inflection", "osculating", "shallow", "near", "twice"],
)
def test_graphs_that_cross_or_touch_keep_their_identity(graphs, grid):
    equation, curves = expanded(*graphs)
    assert_whole(branches(equation, GRIDS[grid]), curves, GRIDS[grid])


@pytest.mark.parametrize("gap", [1e-2, 1e-10])
def test_a_near_miss_is_no_crossing(gap):
    curves = [lambda a: 1 + np.hypot(a, gap), lambda a: 1 - np.hypot(a, gap)]
    assert_whole(branches(f"(x - 1)^2 = a^2 + ({gap})^2", [-1, 0.7]), curves, [-1, 0.7])
    found = branches(f"(x - 1)^2 = a^2 - ({gap})^2", [-1, 0.7])
    assert [branch.ends for branch in found] == [(LAST, FOLD)] * 2 + [(FOLD, LAST)] * 2
    assert [b.folds[0, 0] for b in found] == pytest.approx([-gap] * 2 + [gap] * 2, rel=1e-4, abs=0)


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize(
    ("equation", "ends"),
    [
        ("x^2 = a", [(FOLD, LAST)] * 2),
        ("(x - 3)^4 = a", [(FOLD, LAST)] * 2),
        ("x^3 = a", [(LAST, LAST)]),
        ("x^3 = a*x", [(LAST, LAST)] + [("pitchfork", LAST)] * 2),
        ("(x - 3*a)*(x^2 - a)", [(LAST, LAST)] + [("pitchfork", LAST)] * 2),
        ("a*x = 1", [(LAST, POLE), (POLE, LAST)]),
        ("a^2*x = 1; y = x^2", [(LAST, POLE), (POLE, LAST)]),
        ("a*x^2 = 1", [(POLE, LAST)] * 2),
        ("x = a + 1e-6/a", [(LAST, POLE), (POLE, LAST)]),
        ("x^3 - 1e-6*x = a", None),
    ],
)
def test_each_end_is_named(equation, ends, grid):
    found = branches(equation, GRIDS[grid])
    if grid == "beside" and "a^2*x" in equation:  # From afar, x = 10^31 is taken for the pole.
        ends = [*ends, (POLE, "undecided")]
    elif ends is None:  # The middle of the S has a member only if one lies between its folds.
        ends = [(LAST, FOLD), (FOLD, LAST)] + [(FOLD, FOLD)] * (grid in ("at", "beside"))
    assert sorted(branch.ends for branch in found) == sorted(ends)


def test_an_isola_smaller_than_a_step_is_not_joined_to_the_curve_beside_it():
    found = branches("(x - 0.002)*(x^2 + a^2 - 1e-6)", [-1, 0, 1])
    assert [(len(branch), branch.ends) for branch in found] == [
        (3, (LAST, LAST)),
        (1, (FOLD, FOLD)),
        (1, (FOLD, FOLD)),
    ]
    assert np.allclose(found[1].folds, [[-1e-3, 0], [1e-3, 0]], rtol=1e-14, atol=1e-14)
    two = branches("(x^2 + a^2 - 0.01)*(x^2 + (a - 1)^2 - 0.01)", [0, 1])
    assert [(len(branch), branch.ends) for branch in two] == [(1, (LAST, FOLD))] * 2 + [
        (1, (FOLD, LAST))
    ] * 2


def test_a_member_exactly_at_a_fold_belongs_to_both_branches():
    third = Fraction(1, 3)
    lower, upper = branches("(x - 1/7)^2 = a - 1/3; y = x^2", [0, third, 1, 2])
    assert lower.members.tolist() == upper.members.tolist() == [1, 2, 3]
    assert np.allclose([lower.folds, upper.folds], [1 / 3, 1 / 7, 1 / 49], rtol=1e-12)


def test_unsorted_and_repeated_values():
    values = [0.5, -1, 0, 0.5, 1, 0, -0.25]
    equation, curves = expanded("a^2", "-a^2")
    found = branches(equation, values)
    assert_whole(found, curves, values)
    assert found[0].members.tolist() == [1, 6, 2, 0, 4]


def test_wide_scales():
    values = np.logspace(-20, 20, 6)
    assert_whole(branches("(x - a)*(x*a - 1)", values), [lambda a: a, lambda a: 1 / a], values)
    found = branches("(1e15*x - a)*(1e15*x - a - (a - 1e9)^2/1e9); y = 1e40*x", [3e8, 2e9])
    assert [(branch["x"] * 1e6).tolist() for branch in found] == [
        pytest.approx([0.3, 2]),
        pytest.approx([0.79, 3]),
    ]


def test_curves_in_space_that_cross_only_in_projection_or_for_real():
    # Mixed unknowns and a surplus equation hide the graphs u = a^2, u = -a and v = u^2 + a.
    u, v = "(x + y)", "(x - 2*y)"
    system = [f"({u} - a^2)*({u} + a)", f"{v} - {u}^2 - a", f"x*({v} - {u}^2 - a)"]
    found = branches(system, np.linspace(-2, 1, 4))
    sums = [branch.points.sum(axis=1).round(9).tolist() for branch in found]
    assert sorted(sums) == [[2, 1, 0, -1], [4, 1, 0, 1]]


def test_functions_and_complex_coefficients():
    values = [0.2, 0.6, 2.5]
    found = branches("(x - sqrt(a))*(x - (a + 1)/2)", values)
    assert_whole(found, [np.sqrt, lambda a: (a + 1) / 2], values)
    assert_whole(branches("x = abs(a - 1)", values), [lambda a: abs(a - 1)], values)
    assert_whole(branches("(1 + I)*(x - 1)*(x - a)", values), [lambda a: 1, lambda a: a], values)
    for equation in ("sqrt(x) = a", "x = sqrt(a)"):
        assert [branch.ends for branch in branches(equation, [-1, 1, 2])] == [("boundary", LAST)]
    [positive] = branches("x = a", [-1, 1], positive=True)
    assert positive.ends == ("boundary", LAST)


def test_a_repeated_factor_is_followed_as_a_simple_one():
    values = np.linspace(-1, 1, 4)
    assert_whole(branches("(x - a)^2*(x + a)", values), [lambda a: a, lambda a: -a], values)


def test_a_member_with_infinitely_many_solutions_is_stepped_over():
    [branch] = branches("a*(x - 1 - a)", [-1, 0, 1])
    assert (branch.members.tolist(), branch.ends) == ([0, 2], (LAST, LAST))


def test_values_beyond_doubles_are_refused():
    with pytest.raises(zl.RefusalError, match="range of a double"):
        branches("x = a", ["1e400", "2e400"])


def test_what_cannot_be_followed_is_called_undecided():
    found = branches("x^3 = a^2", [-1, 1])
    assert [branch.ends for branch in found] == [(LAST, "undecided"), ("undecided", LAST)]
    assert np.allclose(found[0].limits[1], 0, atol=1e-6) and "1 undecided end" in repr(found[0])
    double = branches("x^2 = y; y = 2*a*x - a^2", [1, 2, 3])
    assert [len(branch) for branch in double] == [1, 1, 1]
    assert double[1].ends == ("undecided", "undecided")


def planted(seed):
    """Parabolas, ellipses and hyperbolas with small coefficients, so that they often touch or
    cross at a member: their equation, the values, and the rows (a, x) of each true branch."""
    rng = np.random.default_rng(seed)
    values = np.sort(rng.choice(np.arange(-6, 7) / 2, rng.integers(2, 8), replace=False))
    factors, arcs = {}, {}
    for kind, p, q, r in zip(rng.integers(0, 4, 3), *rng.integers(-2, 3, (3, 3)), strict=True):
        d, m, x, a = values - q, abs(r) + 1, f"(x - ({p}))", f"(a - ({q}))"
        signs = np.array([[1], [-1]])
        with np.errstate(all="ignore"):
            factor, halves = [
                (f"{x} - ({r})*{a}^2", [p + r * d**2]),
                (f"{x}^2 + {a}^2 - {m * m}", p + signs * np.sqrt(m * m - d**2)),
                (f"{x}^2 - {m}*{a}", p + signs * np.sqrt(m * d)),
                (f"{x}*{a} - {m}", np.where(signs * d > 0, p + m / d, np.nan)),
            ][kind]
        key = str(sympy.expand(factor.replace("^", "**")))
        factors[key], arcs[key] = f"({key})", halves
    rows = [np.column_stack([values, x])[np.isfinite(x)] for own in arcs.values() for x in own]
    return str(sympy.expand("*".join(factors.values()))), values, rows


@pytest.mark.parametrize("seed", [0, 1, 13, 26])
def test_random_planted_conics(seed):
    equation, values, arcs = planted(seed)
    sweep = zl.Family(equation, parameters="a").solve(values)
    found = [np.column_stack([b.values, b.points]) for b in sweep.branches()]
    multiple = {
        (a, round(s[0], 9))
        for a, own in zip(values, sweep, strict=True)
        for s in own
        if s.real and s.multiplicity > 1
    }

    def visible(group):
        """Those that have a simple solution, from which they can be followed."""
        rounded = ([(a, round(x, 9)) for a, x in rows.tolist()] for rows in group)
        return sorted(rows for rows in rounded if not multiple.issuperset(rows))

    assert visible(found) == visible(arcs)


def test_a_link_that_only_one_direction_finds_is_not_made(monkeypatch):
    to = walk.Walk.to

    def swerving(self, target):
        halt = to(self, target)
        return halt._replace(point=[-halt.point[0]]) if target > 0 else halt

    monkeypatch.setattr(diagram.Walk, "to", swerving)
    found = branches("x^2 = a^2", [-1, 1])
    assert len(found) == 4 and all("undecided" in branch.ends for branch in found)


@pytest.mark.parametrize("name", [name for name in FUNCTION_NAMES if name != "pi"])
def test_the_series_of_each_function_gives_its_values(name):
    start = 1.5 if name == "acosh" else -0.3 if name in ("real_root", "abs", "sign") else 0.3
    extra = [3] if "root" in name else [acb(0.75)] * (name in ("power", "min", "max", "atan2"))
    with series.series_arithmetic():
        value = acb_poly(series._FUNCTIONS[name](acb_series([start, 1]), *extra).coeffs())(2**-8)
        assert abs(value - BALL_FUNCTIONS[name](acb(start) + 2**-8, *extra)) < 1e-40
