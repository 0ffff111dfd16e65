import json
import random
from fractions import Fraction

import numpy as np
import pytest

import zerolocus as zl
from zerolocus.cli.main import main
from zerolocus.elimination.ideals.staircase import proves_at_most
from zerolocus.model.run import Run


def sampled(text, **options):
    result = zl.sample_real(text, **options)
    assert result.guarantee in ("proved", "probable")
    assert all(s.real and s.certified for s in result)
    assert zl.load(result.to_json()) == result
    return result.real_points


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("perturbation", ["", " - 1/10^9"])
def test_disjoint_circles(seed, perturbation):
    """Perturbed, the product is irreducible and its ovals lie close to the circles."""
    rng = random.Random(seed)
    circles = [(5 * k, rng.randint(-3, 3), rng.randint(1, 2)) for k in range(2)] + [(1, 0, 20)]
    product = "*".join(f"((x - {a})^2 + (y - ({b}))^2 - {r}^2)" for a, b, r in circles)
    x, y = sampled(product + perturbation, seed=seed).T
    on = np.array([np.isclose(np.hypot(x - a, y - b), r) for a, b, r in circles])
    assert on.any(axis=1).all() and on.any(axis=0).all()


@pytest.mark.parametrize("text", ["x*y = 1", "y = 1/x"])
def test_both_branches_of_a_hyperbola(text):
    x, y = sampled(text).T
    assert np.allclose(x * y, 1) and set(np.sign(x)) == {-1, 1}


def test_a_torus():
    result = zl.sample_real("(x^2 + y^2 + z^2 + 3)^2 = 16*(x^2 + y^2)")
    x, y, z = result.real_points.T
    assert (len(x), result.guarantee, result.empty) == (4, "proved", False)
    assert np.allclose(np.hypot(np.hypot(x, y) - 2, z), 1)


def test_the_four_ovals_of_trotts_quartic():
    x, y = sampled("144*(x^4 + y^4) - 225*(x^2 + y^2) + 350*x^2*y^2 + 81").T
    assert len(set(zip(x + y > 0, x - y > 0, strict=True))) == 4


@pytest.mark.parametrize("text", ["x^4 + y^4 + z^4 - x*y*z + 1", "(x*y - 1)^2 + x^2", "x^2 + 1"])
def test_empty_sets(text):
    result = zl.sample_real(text)
    assert (result.empty, result.guarantee, result.summary()) == (True, "proved", "no real point")


# Its mixed volume is zero, which by itself says nothing about curves.
CYLINDER = "{}, {}, y^2 + z^2 + x*y*z + y + z - 1"


def test_an_empty_complex_set_is_proved_only_by_exact_arithmetic(monkeypatch):
    text = CYLINDER.format("x^5 + 3x^2 + x - 7", "x^4 - x^3 + 2x - 11")
    exact = zl.sample_real(text)
    monkeypatch.setattr("zerolocus.elimination.ideals.staircase._EFFORT", 0)
    modular = zl.sample_real(text)
    assert (exact.empty, exact.guarantee) == (True, "proved")
    assert (modular.empty, modular.guarantee) == (True, "probable")


def test_a_curve_without_isolated_points_is_not_empty():
    x, y, z = sampled(CYLINDER.format("(x - 1)*(x^4 + 3)", "(x - 1)*(x^3 + x + 5)")).T
    assert set(x) == {1} and np.allclose(y**2 + z**2 + y * z + y + z, 1)


def test_isolated_real_points_are_components():
    assert [0, 0] in (points := sampled("y^2 = x^2*(x - 1)")).tolist() and points[:, 0].max() >= 1
    motzkin = sampled("x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1")
    assert motzkin.tolist() == [[-1, -1], [-1, 1], [1, -1], [1, 1]]


def test_components_inside_a_singular_curve():
    x, y, z = sampled("(x*y - 1)^2 + z^2").T
    assert np.allclose(x * y, 1) and not z.any() and set(np.sign(x)) == {-1, 1}


def test_repeated_factors_cylinders_and_large_powers():
    assert set(sampled("variables: x, y, z\n(x^2 - 1)^3")[:, 0]) == {-1, 1}
    x, y, z = sampled("(x^2 + y^2 + z^2 - 1)^500").T
    assert len(x) and np.allclose(x**2 + y**2 + z**2, 1)


def test_several_equations_and_conditions():
    x, y, z = sampled("x^2 + y^2 + z^2 = 1, x*y = 1/4").T
    assert np.allclose(x**2 + y**2 + z**2, 1) and set(np.sign(x)) == {-1, 1}
    x, y = sampled("nonzero: x*y\nx^2 + y^2 = 1").T
    assert len(set(zip(x > 0, y > 0, strict=True))) == 4


def test_the_radius_is_that_of_the_listed_coordinates():
    for point in zl.sample_real("(x^2 + y^2 - 2)/10^30", digits=30):
        x, y = (Fraction(re) for re, _ in point.point)
        assert abs(x * x + y * y - 2) < 8 * Fraction(point.radius) < Fraction(1, 10**26)


def test_upper_bounds_are_proved_only_when_true():
    circles = zl.read("x^2 + y^2 = 1, (x - 1)^2 + y^2 = 1")
    assert [proves_at_most(circles, count, Run()) for count in range(3)] == [False, False, True]
    assert not proves_at_most(zl.read("x*y, x*(x - 1)"), 50, Run())
    assert not proves_at_most(zl.read("x^2 - 1, y^2 - 1, x*y - 1"), 0, Run())


def test_a_timeout_does_not_claim_emptiness():
    result = zl.sample_real(zl.read("x^2 + y^2 = 1"), timeout=1e-9)
    assert result.guarantee == "partial"
    assert result.empty is (False if result.solutions else None)


def test_command_line(tmp_path, capsys):
    (file := tmp_path / "system.txt").write_text("parameters: r\nx^2 + y^2 = r")
    assert main(["sample-real", str(file), "--set", "r=-1", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["command"], answer["empty"], answer["solutions"]) == ("sample-real", True, [])
    assert main(["sample-real", str(file), "--set", "r=1"]) == 0
    assert "2 certified real points" in capsys.readouterr().out


def test_components_with_dependent_normals():
    x, y, z = sampled("x*y, x*z").T
    assert (x * y == 0).all() and (x * z == 0).all() and len(x)
    # No equation factors, and the ellipse z = 0 has a plane beside it.
    plane, first, second = "(x - 5)", "(x^2 + 2*y^2 - 1)", "z"
    x, y, z = sampled([f"{plane}*{first} + {plane}*{second}*y", f"{plane}*{second}"]).T
    assert (x == 5).any() and np.isclose(x**2 + 2 * y**2 + z**2, 1).any()


def test_components_are_found_without_factoring(monkeypatch):
    monkeypatch.setattr("zerolocus.solvers.real.sample._MOST_PIECES", 0)
    x, y, z = sampled("(x - 5)*(x^2 + 2*y^2 - 1), (x - 5)*z").T
    assert (x == 5).any() and np.isclose(x**2 + 2 * y**2 + z**2, 1).any()
    x, y, z = sampled("(x*y - 1)^2, z^2").T
    assert np.allclose(x * y, 1) and set(np.sign(x)) == {-1, 1}


def test_a_circle_around_the_first_centre_is_not_missed():
    rng = Run(0).random("centres")
    a, b = (Fraction(2 * rng.randrange(-32, 32) + 1, 32) for _ in range(2))
    x, y = sampled(f"(x - ({a}))^2 + (y - ({b}))^2 = 1").T
    assert len(x) and np.allclose(np.hypot(x - float(a), y - float(b)), 1)


@pytest.mark.parametrize("size", ["1/10^40", "10^40"])
def test_components_of_any_size(size):
    assert len(sampled(f"(x - 1/3)^2 + y^2 = {size}"))
    assert not len(sampled(f"(x - 1/3)^2 + y^2 = -{size}"))
