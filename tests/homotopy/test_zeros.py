import math
from random import Random

import zerolocus as zl
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.zeros import ZeroTest


def test_the_gap_allows_for_a_denominator():
    square = Problem.of(zl.read("x^2 = 2; y^2 = 3")).square(Random(0))
    small = zl.read("(x - y)/10^200").equations
    assert ZeroTest(square).gaps(small)[0] > -math.log2((math.sqrt(3) - math.sqrt(2)) / 10**200)
