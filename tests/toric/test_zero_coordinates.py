"""Equations that plainly have no root with a zero coordinate are solved in the torus."""

import random
from itertools import product

import families
import pytest

import zerolocus as zl
from zerolocus.toric.polytopes import excludes_zeros


def supports(equations):
    return [polynomial.support for polynomial in zl.read(equations).polynomials]


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        (["x*y = 1", "x + y = 3"], True),
        (["x^2 + x*y = 1", "y^2 + x*y = x^3"], True),
        (["x^2 + x*y = 1", "y^2 + x*y = x^3 - x"], False),
        (["x^2 + x*y = y", "y^2 + x*y = x"], False),
        (["x^2 = 2", "y^2 = y"], False),
    ],
)
def test_known_cases(equations, expected):
    assert excludes_zeros(supports(equations)) is expected


def test_the_decomposition_of_cyclic_roots_is_found():
    result = zl.solve(families.text("cyclic", 7))
    assert (len(result), result.method, result.guarantee) == (924, "decomposable", "proved")


def test_random_sparse_systems_lose_no_root():
    rng, excluded = random.Random(0), 0
    monomials = [f"x^{a}*y^{b}*z^{c}" for a, b, c in product(range(3), repeat=3)]
    while excluded < 25:
        equations = [
            " + ".join(f"{rng.randint(1, 9)}*{m}" for m in [*rng.sample(monomials, 2), extra])
            for extra in rng.choices(["1", "1", "x", "y", "z"], k=3)
        ]
        if excludes_zeros(supports(equations)):
            excluded += 1
            exact = zl.solve(equations, method="exact")
            assert (exact.points != 0).all() and zl.solve(equations).counts[:3] == exact.counts[:3]
