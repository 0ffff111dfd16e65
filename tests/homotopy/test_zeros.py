import math
from random import Random

import pytest

import zerolocus as zl
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.zeros import ZeroTest


def test_the_gap_allows_for_a_denominator():
    square = Problem.of(zl.read("x^2 = 2; y^2 = 3")).square(Random(0))
    small = zl.read("(x - y)/10^200").equations
    assert ZeroTest(square).gaps(small)[0] > -math.log2((math.sqrt(3) - math.sqrt(2)) / 10**200)


@pytest.mark.parametrize("method", ["auto", "total-degree"])
@pytest.mark.parametrize("tiny", [0, 1e-40])
def test_a_coordinate_beside_small_fractions_is_zero_only_if_they_solve_the_system(tiny, method):
    system = [f"3*x^2 + 2*x - 1 + y^2 + y - {tiny}", "y^2 + 2*y + x^2 - 1/9"]
    result = zl.solve(system, "x y", method=method)
    (y,) = (s["y"] for s in result if abs(s["x"] - 1 / 3) < 1e-9)
    assert y == pytest.approx(-tiny / 11, rel=1e-9, abs=0)
