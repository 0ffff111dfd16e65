"""The remarks of `solve` on surprising answers, and condition numbers."""

import math
import re

import numpy as np
import pytest

import zerolocus as zl

DISTANCES = "(x-1)^2 + (y-2)^2 = {}^2; (x-9)^2 + (y-1)^2 = {}^2; (x-5)^2 + (y-10)^2 = {}^2"
ROOTS = DISTANCES.replace("(x", "sqrt((x").replace("^2 = {}^2", "^2) = {}")


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (DISTANCES.format(3.605551275464, 5.830951894845, 6.082762530298), {}, "rounding.*`fit`"),
        (DISTANCES.format(3.6, 5.8, 6.1), {}, "x = 4.01.*rounding.*`fit`"),
        (DISTANCES.format(3.61234, 5.82345, 6.09876), {}, "noise.*`fit`"),
        (ROOTS.format(3.606, 5.831, 6.083), {}, "no real.*`fit`"),
        ("x^2 + y^2 = 1; x + y = 1.4142135623730951", {}, "no real solution.*`fit`"),
        ("x^2 + y^2 = 1; x + y = 1.415", {"real": True}, "no real solution.*`fit`"),
        ("x^2 - 2*x + 1.000000000000000000000000000001", {}, "no real solution.*`fit`"),
        ("x + 3*y = 1; 0.333333*x + y = 2", {}, "1 solution is huge"),
        ("x^3 = 2; z + 3*w = 1; 0.333333*z + w = x", {}, "3 solutions are huge"),
        ("x^2 + y^2 = 1; x + y = 1.41421356", {}, "2 solutions .* cluster"),
        ("x^3 - x^2 + 0.333333*x - 0.037037", {}, "3 solutions .* cluster"),
        ("y^30 = 3; x^2 - 2*x + 0.99999999", {}, "At least .* cluster"),
        ("y^30 = 3; z + 3*w = 1; 0.333333*z + w = 2", {}, "At least .* huge"),
        ("x*y = 0", {}, "dimension 1.*`decompose`.*`formulas`"),
        ("x*z = 0; y*z = 0; x*y*z = 0", {}, "dimension 2"),
    ],
)
def test_a_surprise_is_explained(text, options, words):
    result = zl.solve(text, **options)
    [remark] = [r for r in result.remarks if re.search(words, r)]
    assert remark in repr(result) and remark in zl.load(result.to_json()).remarks


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("x^2 + y^2 = 1.2345; x = y", {}),
        ("x + y = 1.0; x + y = 2.0", {}),
        ("x*y = 1.5; x = 0", {}),
        (DISTANCES.format(1.234, 2.345, 3.456), {}),
        ("x^2 + y^2 = 1; x + y = 2.5", {"real": True}),
        ("x^2 = -0.001", {}),
        ("x = -1.2345", {"positive": True}),
        ("nonzero: x - 1.2345\nx = 1.2345", {}),
        # Huge or close, but not through rounding.
        ("x = 123456789; y = 1.2345", {}),
        ("0.000001234567*x = 1", {}),
        ("(x - 1)*(1000000*x - 1000001); y = 1.2345", {}),
        ("x^2 + y^2 = 1; x + y = 14142135623730951/10^16", {}),
        ("(x - 1.2345)^2 = 0", {}),
        ("y^30 = 3.1234; x^2 = y", {}),
    ],
)
def test_an_ordinary_answer_has_no_remark(text, options):
    assert zl.solve(text, **options).remarks == ()


def test_a_refusal_names_the_ways_out():
    with pytest.raises(zl.RefusalError, match=r"find-root.*monodromy.*--expect"):
        zl.solve("x^5 + y^4 = 2; x^3 - y^7 + x*y = 1", max_paths=3, method="total-degree")


def test_a_condition_number_is_the_worst_first_order_change():
    def roots(a, b, c):
        return np.sort(np.roots([a, b, c]))

    data = np.array([2, -7, 6.125 - 1 / 1024])
    shifts = sum(abs(roots(*data * (1 + 1e-9 * e)) - roots(*data)) for e in np.eye(3)) * 1e9
    result = zl.solve("2*x^2 - 7*x + 49/8 - 1/1024", condition=True)
    assert [s.condition for s in result] == pytest.approx(shifts / roots(*data), rel=0.01)
    assert result[0].reliable_digits is None and zl.load(result.to_json()) == result


@pytest.mark.parametrize(
    ("template", "datum", "changed"),
    [
        ("x^2 = {}", "2.0000001", "2.0000002"),
        ("x^2 - 2*x + {}", "0.99990000", "0.99990001"),
        ("x + y = 2; x + {}*y = 3", "1.00010000", "1.00010001"),
        ("(x - 3)^2 + 7 = {}^2", "2.645800", "2.645801"),
    ],
)
def test_reliable_digits_survive_a_change_of_the_last_digit(template, datum, changed):
    solution = zl.solve(template.format(datum), condition=True)[0]
    moved = np.array(zl.solve(template.format(changed))[0]) - np.array(solution)
    kept = -math.log10(abs(moved).max() / abs(np.array(solution)).max())
    assert solution.reliable_digits == pytest.approx(kept, abs=0.6)


def test_conditions_of_multiple_roots_fits_and_large_roots():
    double = zl.solve("(x - 1.2345)^2", condition=True)[0]
    assert (double.condition, double.reliable_digits) == (math.inf, 2)
    mean = zl.fit("x = 1.0000; x = 3.0000", condition=True)[0]
    assert (mean.condition, mean.reliable_digits) == (1, 4)
    assert zl.fit("x = 1; x >= 3", condition=True)[0].condition == 1
    chain = ["x0 = 2.000", *(f"x{k + 1} = 2*x{k}" for k in range(80))]
    assert zl.find_root(chain, near=1, condition=True)[0].condition == 81
    with pytest.raises(zl.RefusalError, match="characteristic 0"):
        zl.solve("characteristic: 7\nx = 1", condition=True)
