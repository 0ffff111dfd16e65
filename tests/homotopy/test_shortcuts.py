"""Each shortcut gives what the long way gives."""

import itertools
import random
import subprocess
import sys
from dataclasses import replace

import families
import numpy as np
import pytest

import zerolocus as zl
from zerolocus.homotopy import few_paths, preparation
from zerolocus.homotopy.starts.companion import univariate_roots


def random_system(rng):
    degrees = rng.choice([(5,), (2, 2), (3, 2), (4, 4), (1, 2, 2), (2, 2, 2, 2), (3, 3, 2), (5, 5)])
    density, unit = rng.choice((0.5, 1)), rng.choice(("1", "1", "I", "1e6"))
    equations = []
    for degree in degrees:
        exponents = itertools.product(range(degree + 1), repeat=len(degrees))
        terms = [
            f"({rng.randint(-3, 3)})" + "".join(f"*x{k}^{power}" for k, power in enumerate(e))
            for e in exponents
            if sum(e) <= degree and rng.random() < density
        ]
        equations.append(" + ".join([*terms, f"{unit}*x{len(equations)}"]))
    return equations


@pytest.mark.parametrize("seed", range(60))
def test_few_paths_agree_with_the_search(seed):
    system = random_system(random.Random(seed))
    quick, searched = zl.solve(system), zl.solve(system, method="total-degree")
    assert (quick.counts, quick.finite) == (searched.counts, searched.finite)
    assert quick.guarantee == searched.guarantee
    assert np.allclose(quick.points, searched.points, rtol=1e-14, atol=0)


def test_few_paths_leave_close_roots_to_the_search():
    result = zl.solve("(x - 1)*(x - 1 - 1e-11)*(x + 2)")
    assert result.counts == (3, 3, 3, 3)
    assert result.real_points.ravel().tolist() == [-2, 1, 1 + 1e-11]


def test_few_paths_that_fall_short_of_the_mixed_volume_prove_nothing(monkeypatch):
    system = families.text("noon", 6)
    quick, arrivals = zl.solve(system), few_paths._arrivals
    assert (len(quick), quick.paths, quick.guarantee, quick.finite) == (717, 729, "proved", True)
    monkeypatch.setattr(few_paths, "_arrivals", lambda ends: arrivals(ends)[:716])
    searched = zl.solve(system)
    assert searched.counts == quick.counts
    assert np.allclose(searched.points, quick.points, rtol=1e-14, atol=0)


def test_points_are_apart_only_if_every_pair_is():
    rng = np.random.default_rng(0)
    for scale in (1e-3, 1, 1e8):
        points = scale * rng.normal(size=(300, 6))
        assert few_paths._are_apart(points.tolist())
        for k in range(20):
            near = points[k] + 3e-11 * max(scale, 1) * rng.uniform(-1, 1, 6)
            assert not few_paths._are_apart([*points.tolist(), near.tolist()])


@pytest.mark.parametrize(
    ("system", "count"),
    [
        ("3*x^2 + x*y - y^2 = 1, x^2 + 2*y^2 - x = 7", 4),
        (families.text("katsura", 7), 128),
        (families.text("noon", 6), 717),
    ],
)
def test_a_small_solve_does_not_load_numpy(system, count):
    script = (
        "import sys; from zerolocus.cli.main import main; main(['solve', '-']);"
        "sys.exit('numpy' in sys.modules)"
    )
    argv = [sys.executable, "-c", script]
    done = subprocess.run(argv, input=system, capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout.startswith(f"{count} solutions")


@pytest.mark.parametrize(
    "system",
    [
        families.text("katsura", 5),
        families.text("henon", 5),
        "x^2 = 1e30, y^3 = 1e-30*x",
        "x^2 = 1, x = 2*x*y, y^2 = 1/4",
        "x*y = 1, x = 0",
    ],
)
def test_arrays_and_counts_agree_with_the_text(system):
    result = zl.solve(system)
    points, real_points, counts = result.points, result.real_points, result.counts
    from_text = zl.SolutionSet.from_dict(result.to_dict())
    assert np.array_equal(points, from_text.points)
    assert np.array_equal(real_points, from_text.real_points)
    assert (counts, repr(result)) == (from_text.counts, repr(from_text))
    assert type(result.solutions) is tuple
    assert replace(result, solutions=result.solutions[:0]).counts == (0, 0, 0, 0)


@pytest.mark.parametrize("degree", [1, 2, 5, 30])
def test_many_univariate_polynomials_have_their_planted_roots(degree):
    rng = np.random.default_rng(degree)
    turns = (np.arange(degree) + 0.5 * rng.random((400, degree))) / degree
    planted = np.exp(2j * np.pi * turns) * 10 ** rng.uniform(-3, 3, (400, 1))
    coefficients = 3j * np.array([np.poly(row)[::-1] for row in planted])
    coefficients[7, -1] = 0
    with np.errstate(all="ignore"):
        found = univariate_roots(list(range(degree + 1)), coefficients)
    assert np.isnan(found[7]).all()
    errors = np.abs(found[:, :, np.newaxis] / planted[:, np.newaxis] - 1).min(axis=1)
    assert np.delete(errors, 7, axis=0).max() < 1e-8


def test_a_long_chain_of_linear_equations():
    chain = [f"x{k + 1} - x{k} - 1" for k in range(58)]
    result = zl.solve([*chain, "x0*x58 = 120", "x59^2 = x0"])
    assert (result.counts, result.guarantee) == ((4, 4, 2, 4), "proved")
    assert np.allclose(result.real_points[:, :59], np.arange(2, 61))


def test_dependent_linear_equations_in_a_long_system():
    chain = [f"x{k + 1} - x{k} - 1" for k in range(38)]
    result = zl.solve([*chain, "x38 - x0 - 37", "x39^2 = x0"])
    assert (len(result), result.finite) == (0, True)


def test_a_mixture_that_loses_a_term_is_drawn_again(monkeypatch):
    """Weights of -1 would cancel the constants, and a root bound would then be too low."""
    weights = itertools.chain([-1, -1], itertools.count(2))
    monkeypatch.setattr(preparation, "_weight", lambda _: preparation.fmpq(next(weights)))
    system = zl.read("x^2*y - 1, x*y^2 - 1, x*y - 1")
    square = preparation.Problem.of(system).square(random.Random(0))
    assert list(map(len, square.polynomials)) == [3, 3]
