"""Finite and infinite real sets, against curves whose feasible arcs are known exactly."""

import random
from fractions import Fraction

import numpy as np
import pytest

import zerolocus as zl

# The cuspidal cubic is (t^2, t^3), and each inequality has its zeros at whole values of t. So the
# whole and half values of t decide everything.
GRID = [Fraction(k, 2) for k in range(-7, 8)]


def random_inequality(rng):
    """Its text, and the values of t on the grid at which it holds."""
    a, side = rng.randint(-2, 2), rng.choice((-1, 1))
    text, value = rng.choice(
        [
            (f"x - {a * a}", lambda t: t**2 - a * a),
            (f"y - ({a**3})", lambda t: t**3 - a**3),
            (f"y - ({a})*x", lambda t: t**3 - a * t**2),
        ]
    )
    is_strict = rng.random() < 0.2
    kept = {t for t in GRID if side * value(t) > 0 or (value(t) == 0 and not is_strict)}
    return f"({side})*({text}) {'>' if is_strict else '>='} 0", kept


@pytest.mark.parametrize("seed", range(6))
def test_arcs_of_a_singular_curve(monkeypatch, seed):
    """Without random sections, the critical points and the spheres must decide alone."""
    monkeypatch.setattr("zerolocus.solvers.written.real_sets._SECTIONS", 0)
    rng = random.Random(seed)
    texts, sets = zip(*(random_inequality(rng) for _ in range(3)), strict=True)
    kept, system = set.intersection(*sets), ["y^2 = x^3", *texts]
    result = zl.solve(system, seed=seed)
    assert result.guarantee >= "probable"
    assert result.finite == all(t.denominator == 1 for t in kept)
    if result.finite:
        assert sorted(np.cbrt(result.real_points[:, 1])) == pytest.approx(sorted(kept))
    # Each sample lies in the cell of one value of the grid, and each run of cells has one.
    places = np.cbrt(zl.sample_real(system, seed=seed).real_points[:, 1]).clip(-3.5, 3.5)
    cells = {round(t) if abs(t - round(t)) < 1e-12 else np.floor(t) + 0.5 for t in places}
    assert cells <= kept
    for t in kept:
        assert any(all(u in kept for u in GRID if min(t, c) <= u <= max(t, c)) for c in cells)
