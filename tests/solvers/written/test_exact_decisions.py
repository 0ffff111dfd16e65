"""Boundaries, branch points, half turns and degenerate constants, where a ball decides nothing."""

import json
import math
import pickle
from decimal import Decimal

import numpy as np
import pytest

import zerolocus as zl
from zerolocus.cli.main import main

PI, R2 = math.pi, math.sqrt(2)
TINY = "1/10^200"


def points(text, **options):
    result = zl.solve(text, **options)
    assert result.guarantee >= "probable" and result.finite
    assert all(solution.certified for solution in result)
    return [(*solution, solution.multiplicity) for solution in result]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        # Constants. Each point is followed by its multiplicity.
        ("x^2 + y^2 = 1; x + y = sqrt(2)", [(R2 / 2, R2 / 2, 2)]),
        ("x = sqrt(2)*sqrt(3); x*y = sqrt(6); y = 1", [(6**0.5, 1, 1)]),
        ("x = sqrt(2) + sqrt(3); x = sqrt(5 + 2*sqrt(6))", [(R2 + 3**0.5, 1)]),
        ("x = sqrt(2) - sqrt(3); x = sqrt(5 - 2*sqrt(6))", []),
        ("(x - cos(pi/5))*(4*x - 1 - sqrt(5))", [(math.cos(PI / 5), 2)]),
        ("(sqrt(5 + 2*sqrt(6)) - sqrt(2) - sqrt(3))*x^2 + x = 1", [(1, 1)]),
        ("x = (-8)^(1/3)", [(1 + 3**0.5 * 1j, 1)]),
        ("algebraic: w^2 - 2\n x^2 - 2*w*x + 2", [(R2, 2)]),
        ("algebraic: w^2 + w + 1\n x^2 = w^3", [(-1, 1), (1, 1)]),
        ("x = 1/(sqrt(2)*sqrt(3) - sqrt(6))", []),
        # Branch points and kinks.
        ("sqrt(x) = 0", [(0, 1)]),
        ("abs(x) = 0", [(0, 1)]),
        ("sqrt(x) = x", [(0, 1), (1, 1)]),
        ("sqrt(x) = y; x = 0", [(0, 0, 1)]),
        (f"sqrt(x) = -{TINY}", []),
        ("2*sqrt(x) = x + 1", [(1, 2)]),
        ("x^(1/3) = -2", []),
        ("cbrt(x) = -2", [(-8, 1)]),
        ("max(x, y) = 1; min(x, y) = 1", [(1, 1, 1)]),
        ("x*sqrt(x - 1) = 0", [(1, 1)]),
        ("x/sqrt(x) = 0", []),
        # Angles.
        ("sin(a) = 0; x = cos(a) + 2", [(0, 3, 1), (PI, 1, 1)]),
        ("cos(x) = -1", [(PI, 2)]),
        ("cos(x) = -1; abs(x) < pi", []),
        (f"sin(x) = -{TINY}; cos(x) < 0", [(-PI, 1)]),
        ("sin(x) = 0; 0 <= x <= 2*pi", [(0, 1), (PI, 1), (2 * PI, 1)]),
        ("2*sin(x) = 1; pi/6 < x <= 13*pi/6", [(5 * PI / 6, 1), (13 * PI / 6, 1)]),
        ("tan(x) = sin(x)", [(0, 3), (PI, 1)]),
        ("tan(x)*cos(x) = 1", []),
        ("2*sin(x/2) = 1", [(PI / 3, 1), (5 * PI / 3, 1)]),
        ("2*sin(x*pi/180) = 1", [(30, 1), (150, 1)]),
        ("b = 2*a; cos(a) = -1/2; sin(b) < 0", [(2 * PI / 3, 4 * PI / 3, 1)]),
        ("cos(a) = 0; sin(b) = 0; 0 < a < b < 4", [(PI / 2, PI, 1)]),
        ("x = pi/6; y = sin(x)", [(PI / 6, 0.5, 1)]),
        ("acos(x) = pi", [(-1, 1)]),
        ("asin(x) = 2", []),
        ("atan(x) + atan(2) + atan(3) = pi", [(1, 1)]),
        ("atan2(y, x) = -pi; x^2 + y^2 = 1", []),
        # Inequalities.
        ("x^2 = 2; y^2 = 2; x + y >= 0; x*y < 2", [(-R2, R2, 1), (R2, -R2, 1)]),
        (f"x^2 = 2; x > sqrt(2) - {TINY}", [(R2, 1)]),
        (f"x^2 = 2; x >= sqrt(2) + {TINY}", []),
        ("x^2 = 4; 1/(x - 1) < 0", [(-2, 1)]),
        ("x^2 = 1; (x + 2)/(x - 1) >= 0", []),
        ("(x^2 - 2)^3 = 0; x >= sqrt(2)", [(R2, 3)]),
        # Finitely many real solutions among infinitely many complex ones.
        ("sqrt(x^2 + y^2) = 0", [(0, 0, 1)]),
        ("(x - 1)^2 + (y - sqrt(2))^2 = 0; x > 0", [(1, R2, 1)]),
        ("x^2 + y^2 = 1; x >= 1", [(1, 0, 1)]),
        ("x^2 + y^2 = 1; x > 1", []),
        ("x^2 + y^2 <= 1; (x - 2)^2 + y^2 <= 1", [(1, 0, 1)]),
        ("y^2 = x^3; x <= 0", [(0, 0, 1)]),
        ("x*y = 0; x^2 + y^2 <= 0", [(0, 0, 1)]),
        ("abs(x - 1) + abs(x - 3) = 2; x <= 1", [(1, 1)]),
        ("cos(a) + cos(b) = -2", [(PI, PI, 1)]),
        ("(x^2 + y^2)*(x - 1) = 0; (x^2 + y^2)*y = 0; x >= 0", [(0, 0, 1), (1, 0, 1)]),
        # An isolated point closer to a line than any fixed number of digits.
        (f"x*(x - {TINY}) = 0; x*y = 0; x + y > 0; y <= 0", [(1e-200, 0, 1)]),
    ],
)
def test_known_answers(text, expected):
    found = points(text)
    assert len(found) == len(expected)
    for point, wanted in zip(found, expected, strict=True):
        assert point == pytest.approx(wanted, rel=1e-12, abs=1e-300)


@pytest.mark.parametrize(
    "text",
    [
        "x^2 + y^2 = 1; x > 0",
        "x^2 < 1",
        "abs(x - 1) + abs(x - 3) = 2",
        "sqrt(x^2) = x",
        "sin(a) = sin(b)",
        "sin(a)^2 + cos(a)^2 = 1",
        "y^2 = x^3; x <= 1/10^30",
        "x^2 + y^2 = 1; x >= 1 - 1/10^60",
        "x^2 + y^2 = 0; 0 <= z <= 1/1000",
        "z*conj(z) = 1",
    ],
)
def test_infinite_real_sets_point_to_sample_real(text):
    result = zl.solve(text)
    assert (result.finite, len(result)) == (False, 0) and result.guarantee >= "probable"
    assert any("sample-real" in remark for remark in result.remarks)
    assert not zl.sample_real(text).empty


def test_a_curve_that_only_a_relation_between_radicals_makes():
    assert zl.solve("x - y = sqrt(2) + sqrt(3); x - y = sqrt(5 + 2*sqrt(6))").finite is False


@pytest.mark.parametrize(
    "text",
    [
        "(x - sin(2))*(x - 2*sin(1)*cos(1))",
        "x = sin(2); x = 2*sin(1)*cos(1)",
        "x - y = sin(2); x - y = 2*sin(1)*cos(1)",
        "x - y + z = sin(2); x - y + z = 2*sin(1)*cos(1); x - y + z = 1/(1/sin(2))",
        "(sin(2) - 2*sin(1)*cos(1))*x = 1",
        "x = sin(2); x >= 2*sin(1)*cos(1)",
        "x^2 + y^2 = sin(2) - 2*sin(1)*cos(1); x < 1",
        "x = 1/(sin(2) - 2*sin(1)*cos(1))",
        "variables: x, y, z\n x = sin(2); x = 2*sin(1)*cos(1); y > z",
        "x^2 + y^2 = sin(2)^2; x >= 2*sin(1)*cos(1)",
        "x^2 + y^2 = 4*sin(1)^2*cos(1)^2; x >= sin(2)",
        "x = 2^(1/3)*sin(2); x = 2^(4/3)*sin(1)*cos(1)",
        "x - y = 2^(1/3)*sin(2); x - y = 2^(4/3)*sin(1)*cos(1)",
    ],
)
def test_what_needs_a_transcendental_zero_is_undecided(text):
    assert zl.solve(text).guarantee == "partial"


def test_sample_real_does_not_lose_a_point_to_a_relation():
    for text in (
        "x^2 + y^2 = sin(2)^2; x >= 2*sin(1)*cos(1)",
        "x + y = sin(2); x + y = 2*sin(1)*cos(1)",
    ):
        assert zl.sample_real(text).empty is not True


def test_algebraic_constants_stay_exact_beside_transcendental_ones():
    [solution] = zl.solve("x = 2*pi*sin(pi/6); x = pi")
    assert solution["x"] == pytest.approx(PI)


def test_transcendental_near_misses_are_decided():
    assert len(points("x^2 - 2*pi*x + pi^2 = 1/10^40")) == 2
    assert points("x = sin(1); x = sin(1) + 1/10^5") == []
    double = zl.solve("(x - pi)^2*(x - 1)")
    assert [(s.multiplicity, s.certified) for s in double] == [(1, True), (2, False)]
    assert double.guarantee == "numerical"


def test_digits_and_radii_are_right():
    mpmath = pytest.importorskip("mpmath")
    with mpmath.workdps(130):
        [solution] = zl.solve("sin(x) = log(2)/10^40; y^2 = pi; y > 0; cos(x) > 0", digits=100)
        truth = mpmath.asin(mpmath.log(2) / 10**40), mpmath.sqrt(mpmath.pi)
        for (text, _), exact in zip(solution.point, truth, strict=True):
            assert abs(mpmath.mpf(text) - exact) <= min(mpmath.mpf(solution.radius), exact / 10**98)


def test_solutions_that_would_read_alike_get_more_digits():
    first, second = sorted(Decimal(s.point[0][0]) for s in zl.solve("abs(x - 1) = 1/10^40"))
    assert first < 1 < second


def test_many_constants_cost_no_more_paths():
    radicals = " + ".join(f"sqrt({p})" for p in (2, 3, 5, 7, 11, 13, 17, 19, 23, 29))
    result = zl.solve(f"x^2 + cos(37.3*pi/180)*y^2 = {radicals}; x*y = 2^(1/97)")
    assert (len(result), result.paths, result.guarantee) == (4, 4, "proved")


def test_a_long_sum_of_absolute_values_has_few_cases():
    total = " + ".join(f"abs(x - {k})" for k in range(1, 16))
    assert points(f"{total} = 57") == [(7, 1), (9, 1)]


@pytest.mark.parametrize(
    "text", ["x = cos(x)", "x*exp(x) = 1", "sin(x^2) = 1/2", "x^x = 2", "sin(x) = cos(sqrt(2)*x)"]
)
def test_transcendental_systems_are_refused_with_the_cause(text):
    with pytest.raises(zl.RefusalError, match=r"transcendental: .* find-root"):
        zl.solve(text)


def test_limits_are_refused():
    with pytest.raises(zl.RefusalError, match="periods"):
        zl.solve("sin(x) = 1/2; 0 < x < 10^9")
    with pytest.raises(zl.RefusalError, match="solve"):
        zl.decompose("sqrt(x) = y")


def test_the_options_of_solve():
    assert points("sin(x) = 0; y^2 = sqrt(2)", positive=True) == [pytest.approx((PI, 2**0.25, 1))]
    assert points("sin(x) = 0", torus=True) == [pytest.approx((PI, 1))]
    assert points("x^3 = pi", real=True) == [pytest.approx((PI ** (1 / 3), 1))]
    assert points("sqrt(x + 2) = x", method="exact") == [(2, 1)]
    assert zl.solve(zl.read("sqrt(x + 2) = x"), timeout=1e-9).guarantee == "partial"


def test_the_answer_says_how_it_was_understood(tmp_path, capsys):
    (file := tmp_path / "system.txt").write_text("sin(x) = 1/3")
    assert main(["solve", str(file), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["domain"] == "real" and answer["variables"] == ["x"]
    assert "over the reals" in answer["remarks"][0] and "(-pi, pi]" in answer["remarks"][1]
    result = zl.solve("sin(x) = 1/3")
    assert pickle.loads(pickle.dumps(result)) == result == zl.load(json.dumps(answer))


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ("sin(x) = 0; y^2 = sqrt(2)", (4, 2, 1)),
        ("x^2 = 2; y^2 = 2; x + y >= 0", (3, 3, 1)),
        ("x^2 + y^2 = 1; x >= 0; y <= 0", ("infinite", "infinite", 0)),
        ("x*y = 0; abs(x) + abs(y) <= 1", ("infinite", 0, 0)),
        ("exp(2*x) - 3*exp(x) + 2", (2, 1, 1)),
        ("x^1000001*y^7 + 3*y^400 = 5; x^1000001*y^7 - x*y = 1; x > 0; y < 0", (2, 2, 0)),
    ],
)
def test_count_real(text, counts):
    result = zl.count_real(text)
    assert (result.real, result.real_torus, result.positive) == counts
    assert result.guarantee >= "probable"


def test_sample_real_meets_each_region():
    x, y = zl.sample_real("x^2 + y^2 < 1; x*y > 1/10").real_points.T
    assert (x**2 + y**2 < 1).all() and (x * y > 0.1).all()
    assert set(x > 0) == {False, True}
    a, b = zl.sample_real("cos(a) + cos(b) = 1/2; pi/4 < a < pi/2").real_points.T
    assert np.allclose(np.cos(a) + np.cos(b), 0.5) and set(b > 0) == {False, True}
    assert ((a > PI / 4) & (a < PI / 2)).all()
    arcs = zl.sample_real("x^2 + y^2 = pi; x^2 >= exp(1)")
    assert all(s.certified for s in arcs) and set(arcs["x"].real > 0) == {False, True}
    assert np.allclose((arcs.real_points**2).sum(axis=1), PI)


@pytest.mark.parametrize(
    "text",
    [
        "x^3 - 3*x = p; x >= 1",
        "sqrt(x^2 + p^2) = 2*x - p; y = abs(x - 1)",
        "cos(x) + cos(x + y) = p; sin(x) + sin(x + y) = 1/2; y > 0",
        "sqrt(3)*x^2 + p*x = cos(1); x > 0",
        "x^2 = sqrt(p)",
        "sin(x + p) = 1/2",
    ],
)
def test_each_member_of_a_family_is_what_solve_gives(text):
    values = [-2, -1.25, 0, 0.3, 1, 2, 2.5]
    members = zl.Family(f"parameters: p\n{text}").solve(values)
    for p, member in zip(values, members, strict=True):
        alone = zl.solve(zl.read(f"parameters: p\n{text}", values={"p": p}))
        assert member.guarantee >= "probable" and member.domain == alone.domain
        assert member.counts == alone.counts and np.allclose(member.points, alone.points)
