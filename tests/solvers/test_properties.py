"""Seeded random systems against what was planted in them, and against the exact engine."""

import itertools
import os
import random
from fractions import Fraction

import pytest

import zerolocus as zl

CASES = int(os.environ.get("ZEROLOCUS_CASES", "60"))


def planted_values(rng):
    """Distinct rationals with multiplicities: ordinary, zero, huge, tiny and clustered."""
    values = {}
    for _ in range(rng.randint(1, 2)):
        base = Fraction(rng.randint(-50, 50) or 1, rng.randint(1, 9))
        kind = rng.choice(["plain", "plain", "axis", "huge", "tiny", "cluster", "multiple"])
        value = base * {
            "axis": 0,
            "huge": 10 ** rng.randint(8, 160),
            "tiny": Fraction(1, 10**44),
        }.get(kind, 1)
        values[value] = rng.randint(2, 3) if kind == "multiple" else 1
        if kind == "cluster":
            values[value + Fraction(1, 10**12)] = 1
    return values


@pytest.mark.parametrize("seed", range(CASES))
def test_planted_solutions_are_recovered(seed):
    rng = random.Random(seed)
    first, second = planted_values(rng), planted_values(rng)
    shear = rng.randint(-2, 2)
    f = "*".join(f"(x - ({a}))^{m}" for a, m in first.items())
    g = "*".join(f"(y - ({shear})*x - ({b}))^{m}" for b, m in second.items())
    system = zl.read([f, f"{g} + ({rng.randint(-3, 3)})*{f}"], variables="x y")
    result = zl.solve(
        [p.text("xy") for p in system.polynomials], variables="x y", seed=seed, digits=250
    )
    assert result.finite and result.guarantee != "partial"
    found = [([Fraction(re) for re, _ in s.point], s.multiplicity, s.real) for s in result]
    assert len(found) == len(first) * len(second)
    for (a, m), (b, k) in itertools.product(first.items(), second.items()):
        point = a, b + shear * a
        matches = [
            (multiplicity, real)
            for values, multiplicity, real in found
            if all(abs(v - p) * 10**240 <= abs(p) for v, p in zip(values, point, strict=True))
        ]
        assert matches == [(m * k, True)]


@pytest.mark.parametrize("seed", range(CASES // 5))
def test_the_homotopy_alone_finds_roots_of_widely_different_sizes_or_says_so(seed, switch_off):
    switch_off("exact", "count", "presolve", "monodromy")
    rng = random.Random(seed)
    roots = {Fraction(rng.randint(1, 9) * 10 ** rng.randint(0, 6), 1000) for _ in range(3)}
    power = rng.randint(3, 12)
    f = "*".join(f"(x - {root})" for root in roots)
    result = zl.solve([f, f"y*(x + 1) - x^{power} + {f}"], "x y", seed=seed)
    wanted = [pytest.approx((x, x**power / (x + 1)), rel=1e-12) for x in map(float, roots)]
    assert all(tuple(point) in wanted for point in result.real_points)
    assert result.counts.real == len(result)
    assert len(result) == len(roots) or result.guarantee == "partial"


def sparse_system(rng):
    names = "xyz"[: rng.randint(2, 3)]

    def term():
        powers = (f"*{name}^{rng.choice([0, 0, 1, 1, 2, 3])}" for name in names)
        return f"({rng.choice([-3, -2, -1, -1, 1, 1, 2, 3])}){''.join(powers)}"

    count = len(names) + (rng.random() < 0.1)
    return zl.read(
        [" + ".join(term() for _ in range(rng.randint(2, 4))) for _ in range(count)],
        variables=list(names),
    )


@pytest.mark.parametrize("seed", range(CASES))
def test_solve_agrees_with_parametrize(seed):
    system = sparse_system(random.Random(seed))
    result = zl.solve(system, seed=seed)
    assert result.guarantee != "partial"
    if not result.finite:
        assert result.finite is False
        with pytest.raises(zl.RefusalError, match="dimension"):
            zl.parametrize(system, seed=seed + 1)
        return
    exact = zl.parametrize(system, seed=seed + 1).solutions()
    assert len(result) == len(exact)
    for solution in exact:
        point = pytest.approx(solution.coordinates, rel=1e-9, abs=1e-20)
        assert [(s.real, s.multiplicity) for s in result if s.coordinates == point] == [
            (solution.real, solution.multiplicity)
        ]
