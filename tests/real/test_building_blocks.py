"""Signs over F_2, exact zeros of sums of logarithms, and root isolation."""

import math
import random

import pytest
from flint import arb, ctx, fmpq, fmpz_poly

from zerolocus.model.run import Run
from zerolocus.real.brackets import positive_roots
from zerolocus.real.counts import INFINITE, Unknown, product, total
from zerolocus.real.logarithms import cancels, cancels_in_field, rational_sign
from zerolocus.real.signs import OrthantCoset, SignMap, bit_mask

N = 10**40


def test_an_unknown_count_spreads_unless_it_cannot_matter():
    unknown = Unknown("why")
    assert total([2, unknown]) == product([INFINITE, unknown]) == unknown
    assert total([unknown, INFINITE]) == product([2**2000, INFINITE]) == INFINITE
    assert product([INFINITE, unknown, 0]) == 0


@pytest.mark.parametrize("seed", range(40))
def test_preimages_of_signs_agree_with_enumeration(seed):
    rng = random.Random(seed)
    n, m = rng.randint(1, 6), rng.randint(1, 6)
    exponents = [[rng.randint(-3, 3) for _ in range(n)] for _ in range(m)]
    basis = tuple(1 << k | rng.getrandbits(k) for k in range(m) if rng.random() < 0.4)
    target = OrthantCoset(rng.getrandbits(m), basis)

    def signs(orthant):
        point = [fmpq(-1 if orthant >> k & 1 else 1) for k in range(n)]
        return bit_mask(math.prod(map(pow, point, row)) < 0 for row in exponents)

    expected = [orthant for orthant in range(2**n) if signs(orthant) in set(target)]
    found = SignMap(exponents, n).preimage(target) or []
    assert sorted(found) == [k for k in range(2**n) if k in found] == expected


@pytest.mark.parametrize("seed", range(40))
def test_cancelling_agrees_with_powers(seed):
    rng = random.Random(seed)
    numbers = [2 ** rng.randrange(5) * 3 ** rng.randrange(3) for _ in range(4)]
    for _ in range(50):
        weights = [rng.randint(-2, 2) for _ in numbers]
        value = math.prod(map(pow, map(fmpq, numbers), weights))
        huge = [N * weight for weight in weights]
        assert cancels(huge, numbers) == (value == 1)
        assert rational_sign(huge, numbers, Run()) == (value > 1) - (value < 1)


@pytest.mark.parametrize(("last", "expected"), [(-N, True), (1 - N, False)])
def test_cancelling_in_a_number_field(last, expected):
    """With t = sqrt 2: (1 + t)^2 = 3 + 2t, and t (1 + t) = 2 + t."""
    numbers = [fmpz_poly(c) for c in ([1, 1], [3, 2], [0, 1], [2, 1])]

    def logarithms(_):
        return [(number[0] + number[1] * arb(2).sqrt()).log() for number in numbers]

    weights = [2 * (N + 1) + N, -(N + 1), N, last]
    assert cancels_in_field(weights, numbers, fmpz_poly([-2, 0, 1]), logarithms, Run()) == expected


def test_roots_are_isolated_at_every_scale():
    roots = [fmpq(1, 10**500), fmpq(1), 1 + fmpq(1, 10**80), fmpq(2), fmpq(4), fmpq(10**900)]
    linear = math.prod(fmpz_poly([-root.p, root.q]) for root in roots)
    brackets = positive_roots(linear**2 * fmpz_poly([0, 1, 1, 1]), Run())
    with ctx.workprec(8000):
        for bracket, root in zip(brackets, roots, strict=True):
            ball = bracket.ball(3000)
            assert ball.overlaps(arb(root))
            assert ball.rad() < arb(2) ** -3000
