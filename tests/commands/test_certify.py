import random
from fractions import Fraction

import numpy as np
import pytest
import sympy

import zerolocus as zl

CONICS = "x^2 + y^2 = 5; x*y = 2"
ROOTS = [[2, 1], [-1, -2], [1, 2], [-2, -1]]
PHCPACK_BLOCK = """solution 1 :    start residual :  5.551E-16   #iterations : 1   success
t :  1.00000000000000E+00   0.00000000000000E+00
m : 1
the solution for t :
 y :  {}  -7.90569415042095E-117
 x :  2.00000000000000E+00   0.00000000000000E+00
== err :  3.527E-16 = rco :  2.434E-01 = res :  4.441E-16 = real regular ==
"""


def phcpack_list(*values, count=None):
    head = f"THE SOLUTIONS :\n{count or len(values)} 2\n{'=' * 75}\n"
    return head + "".join(map(PHCPACK_BLOCK.format, values))


def test_each_point_is_matched_or_fails():
    points = [*ROOTS, [2.0001, 1 + 1e-5j], [40, 3], [np.nan, 1], [np.inf, 0], [0, 0]]
    result = zl.certify(CONICS, np.array(points))
    assert result.matches == (3, 1, 2, 0, 3, None, None, None, None)
    assert result.points[list(result.matches[:4])].tolist() == ROOTS
    assert (result.guarantee, result.finite, result.counts.certified) == ("proved", True, 4)
    assert "4 failed, 1 repeated" in repr(result)


@pytest.mark.parametrize("points", [ROOTS[:3], [*ROOTS[:3], ROOTS[0]], []])
def test_a_missing_solution_is_noticed(points):
    result = zl.certify(CONICS, points)
    assert result.guarantee == "partial"
    assert "4 isolated solutions" in result.reason


def test_below_every_bound_the_count_is_checked_modulo_a_prime():
    result = zl.certify("x^2 + y^2 = 25; (x - 6)^2 + y^2 = 25", [[3, 4], [3, -4]])
    assert (result.guarantee, len(result)) == ("probable", 2)


def test_a_multiple_root_is_never_certified():
    result = zl.certify("(x - 1)^2*(x - 3)", [1, 1 + 1e-9, 3])
    assert (result.matches, result.guarantee) == ((None, None, 0), "partial")
    assert "multiple" in result.reason


def test_conditions_and_surplus_equations_are_respected():
    result = zl.certify(f"{CONICS}\nnonzero: x - 1", ROOTS)
    assert result.matches == (2, 1, None, 0)
    result = zl.certify(f"{CONICS}; x + y = 3", ROOTS)
    assert result.matches == (1, None, 0, None)
    assert result.guarantee >= "probable" and result.counts.certified == 2


def test_each_coordinate_is_compared_on_its_own_scale():
    system, y = "x^2 = 49; y = x^22/3", 7**22 / 3
    assert zl.certify(system, [[7, y], [-7, y]]).matches == (1, 0)
    assert zl.certify(system, [[9, y]]).matches == (None,)
    tiny = zl.certify("x^2 = 49e-80; y^3 = 8 + x^2", [[7e-40, 2], [-7e-40, 2]])
    assert tiny.matches == (1, 0)


def test_a_point_that_only_seems_to_solve_a_surplus_equation_fails():
    system = "(1000*x - 1)*(x - 3); y - x^100 - 1; (y - 1)*(x - 3)"
    result = zl.certify(system, [[0.001, 1]])
    assert (result.matches, result.guarantee) == ((None,), "partial")


def test_roots_that_doubles_cannot_hold_or_part():
    close = "1." + "0" * 39 + "1"
    result = zl.certify(f"(x - 1)*(x - {close})", [[close], [Fraction(1)], [Fraction(close)]])
    assert [Fraction(result[k].point[0][0]) for k in result.matches] == [
        Fraction(close),
        1,
        Fraction(close),
    ]
    assert result.guarantee == "proved"
    result = zl.certify("(x - 1e500)*(x + 1e-400)", [[10**500], ["-1e-400"]])
    assert [result[k].point[0][0] for k in result.matches] == ["1e500", "-1e-400"]


def test_iterated_maps_keep_their_variables():
    system = "a := x^2 - 1; b := a^2 - 1; c := b^2 - 1; c^2 = 3"
    assert zl.certify(system, zl.solve(system)).guarantee == "proved"


def test_planted_roots_in_any_order():
    rng = random.Random(0)
    for _ in range(10):
        scale = 10.0 ** rng.randint(-30, 30)
        xs, ys = rng.sample(range(-9, 10), 3), rng.sample(range(-9, 10), 3)
        system = ["*".join(f"(x - {a}*{scale})" for a in xs), "*".join(f"(y - {b})" for b in ys)]
        points = np.array(rng.sample([(a * scale, b) for a in xs for b in ys], 9))
        result = zl.certify(system, points * (1 + 1e-7))
        assert result.guarantee == "proved"
        assert np.allclose(result.points[list(result.matches)] / [scale, 1], points / [scale, 1])


def test_ways_to_give_one_point():
    x, y = sympy.symbols("x y")
    for points in ([2**0.5, 1], {"y": 1, "x": 2**0.5}, [{x: sympy.sqrt(2), y: sympy.S.One}]):
        result = zl.certify("x^2 = 2; y = 1", points, digits=40)
        assert result[0].point[0][0].startswith("1.4142135623730950488016887242096980785")


@pytest.mark.parametrize("write", ["to_phcpack", "to_bertini"])
def test_our_own_lists_read_back(write, tmp_path):
    system = "variables: t, e\nt^3 = 1e-200*e; e^2 = -2*10^120"
    result, path = zl.solve(system, digits=30), tmp_path / "list"
    path.write_text(getattr(result, write)(), encoding="utf-16", newline="\r\n")
    again = zl.certify(system, path, digits=30)
    assert (again.matches, again.guarantee) == (tuple(range(6)), "proved")
    assert [s.point for s in again] == [s.point for s in result]


def test_phcpack_files():
    one = phcpack_list("1.00000000000000E+00")
    assert zl.certify(CONICS, "2\n y*x - 2;\n x^2 + y^2 - 5;\n\n" + one).as_dicts() == [
        {"x": 2, "y": 1}
    ]
    report = (
        "START SOLUTIONS :\n" + PHCPACK_BLOCK.format("7.0") + phcpack_list("NaN*****", "1.0") + one
    )
    assert zl.certify(CONICS, report).matches == (None, 0, 0)


def test_bertini_files():
    text = "2     \n\n0.2000000000000000000001e1 0.0e0\n1.0e+00 -3e-17\n\n-1 0\n-2 0\n\n"
    assert zl.certify(CONICS, text).matches == (1, 0)
    with_reciprocal = "1\n\n2 0\n1 0\n0.5 0\n"
    assert zl.certify(f"{CONICS}\nnonzero: x", with_reciprocal).matches == (0,)


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([[1, 2, 3]], "point 1: it has 3 coordinates"),
        ([{"x": 1, "z": 2}], "it has x, z"),
        ([[1, "two"]], "not a number"),
        (7, "cannot read points"),
        ("missing-file", "cannot read"),
        ("x^2 - 1\n", "neither"),
        ("2\n\n1 0\n2 0\n", "4 coordinates, but the file has 2"),
        ("1\n\n1,5 0\n2 0\n", "line 3"),
        (phcpack_list("1.0", count=2), "counts 2"),
        (phcpack_list("1.0").split("== err")[0], "ends inside"),
        (phcpack_list("1.0").replace(" y :", " z :"), "has z, x"),
    ],
    ids=range(11),
)
def test_faulty_points(points, cause):
    with pytest.raises(zl.InputError, match=cause):
        zl.certify(CONICS, points)


def test_a_curve_has_no_isolated_point():
    with pytest.raises(zl.RefusalError, match="isolated"):
        zl.certify("x*y - 1", [[1, 1]])
