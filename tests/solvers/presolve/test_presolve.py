"""Each way of making a system smaller gives what the exact engine gives for the whole."""

import random
from collections import Counter
from functools import partial

import families
import numpy as np
import pytest

import zerolocus as zl
from zerolocus.homotopy.preparation import Problem
from zerolocus.model.run import Run, progress_listener
from zerolocus.solvers import stages
from zerolocus.solvers.presolve import blocks
from zerolocus.solvers.presolve.factors import solve_by_factors
from zerolocus.solvers.presolve.strata import solve_by_strata
from zerolocus.solvers.presolve.substitution import substituted
from zerolocus.solvers.routes import Options, solve_complex

SOLVE = partial(solve_complex, options=Options(), run=Run())


def assert_as_exact(result, system):
    exact = zl.solve(system, method="exact")
    assert result.guarantee != "partial" and result.finite == exact.finite
    assert len(result) == len(exact)
    for solution in exact:
        point = pytest.approx(solution.coordinates, rel=1e-9, abs=0)
        twins = [(s.real, s.multiplicity) for s in result if s.coordinates == point]
        assert twins == [(solution.real, solution.multiplicity)]


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("x^3 - z - 1; z^3 - x^2 - 2; y - x^12", 2),
        ("x^3 - z - 1; z^3 - x^2 - 2; y*(x - 5) - z^7; w - y^2*x", 3),
        ("x^3 - z - 1; z^3 - x^2 - 2; y*(x - 5) - z^7", 2),
        ("x^3 - x; y*x - x^2", 1),
        ("x^3 - x; y*x - 1", 1),
        ("x^9; y*x - x^2", 1),
        ("x^3 - x; z^3 - x*z - 2; y*x - x*z", 2),
        ("nonzero: y\nx^3 - x; y*(x + 2) - x", 1),
        ("x^2 - 2; y - I*x; z - I*y", 1),
        ("x + y + z - 1; x - y - 2*w; x^2 + w^2 - 5; x*y*z*w - 1; x - y + z - w", 1),
        ("y - x^3 - 1; z^2 - y - x; x^2 + z^2 - 3", 2),
        ("(x^2 - 2)^2; y - x^5", 1),
    ],
)
def test_defined_unknowns_are_not_tracked(text, left):
    system = zl.read(text)
    assert len(substituted(system, Run())[0].variables) == left
    assert_as_exact(zl.solve(system, method="total-degree"), system)


@pytest.mark.parametrize(("name", "size"), [("katsura", 5), ("cyclic", 5), ("eco", 6)])
def test_one_dense_linear_equation_is_left_alone(name, size):
    smaller = substituted(zl.read(families.text(name, size)), Run())
    assert smaller is None or len(smaller[0].variables) >= size - 1


def test_many_roots_with_a_far_defined_unknown():
    result = zl.solve("x^11 - 10*x^10 + z + 1; z^20 + x + z + 2; y - x^40", "x z y")
    assert (result.counts.certified, result.paths, result.guarantee) == (220, 220, "proved")
    assert np.allclose(result.points[:, 2], result.points[:, 0] ** 40, rtol=1e-12, atol=0)
    assert abs(result.points[:, 2]).max() > 1e39


def test_independent_blocks_multiply():
    text = "x^4 + y - 3; a^3 - b^2 + 1; y^2 - x*y + 5; (a*b - 2)^2"
    result = zl.solve(text)
    assert result.paths < 40
    assert_as_exact(result, text)


@pytest.mark.parametrize(
    ("second", "finite"), [("a^2*b^2 - 1; a*b - 2", True), ("a^5*b^5 - 1", False)]
)
def test_a_block_without_isolated_solutions(second, finite):
    result = zl.solve(f"x^5 + y - 3; y^5 - x*y + 5; {second}")
    assert (len(result), result.finite) == (0, finite)


def test_a_product_past_the_limit_is_refused():
    with pytest.raises(zl.RefusalError, match="needs 1000000 paths"):
        zl.solve("x^100 = 2; y^100 = 3; z^100 = 5", max_paths=1000)


@pytest.mark.parametrize(
    "text",
    [
        "(x^2 + y^2 - 1)*(x - 3); (x^2 + y^2 - 1)*(y^2 - x - 2)",
        "(x^2 - y - 2)^3*(x + y - 7); x^2 + x*y + y^2 - 5",
        "nonzero: x + y\n(x + y)^2*(x - 2*y - 1); x^2 + y^3 - 3",
    ],
)
def test_factors(text):
    system = zl.read(text)
    assert_as_exact(
        solve_by_factors(system, Problem.of(system, unroll=False), SOLVE, Run()), system
    )


def test_a_point_on_two_factors_is_left_to_the_search():
    system = zl.read("(x - 1)*(y - 2); x^2 + y^2 - 5")
    assert solve_by_factors(system, Problem.of(system), SOLVE, Run()) is None


def test_zero_coordinates_with_components_and_very_multiple_roots():
    """The multiplicities are those of a Groebner basis of the whole system modulo a prime."""
    system = zl.read(families.tower(1))
    result = solve_by_strata(system, Problem.of(system), SOLVE, Run())
    assert Counter(s.multiplicity for s in result) == {1: 200, 2: 24, 6: 15, 12: 1}
    assert result.finite is False and result.counts.certified == 240


def test_special_coefficients_do_not_get_the_generic_multiplicity():
    system = zl.read("x^2 - y^2 + x^3; x*y - y^2 + y^4")
    result = solve_by_strata(system, Problem.of(system), SOLVE, Run())
    assert max(s.multiplicity for s in result) == 5
    assert_as_exact(result, system)


def structured_system(rng):
    names = "xyzw"[: rng.randint(2, 3)]

    def polynomial(among=names, degree=2):
        terms = (
            f"({rng.choice([-3, -2, -1, 1, 2, 3, 100, '1/10'])})"
            + "".join(f"*{rng.choice(among)}" for _ in range(rng.randint(0, degree)))
            for _ in range(rng.randint(2, 3))
        )
        return f"({' + '.join(terms)})"

    common, equations = polynomial(), []
    for x in names:
        others = names.replace(x, "")
        shapes = [
            polynomial(degree=3),
            f"{polynomial(degree=1)}^2*{polynomial(degree=1)}",
            f"{common}*{polynomial(degree=1)}",
            f"{x} - {polynomial(others)}^2",
            f"{x}*{polynomial(others, 1)} - {polynomial(others)}",
            f"{x}^2*{polynomial()} + {rng.choice(names)}^2*{polynomial(degree=1)}",
        ]
        equations.append(rng.choice(shapes))
    return zl.read(equations, list(names))


@pytest.mark.parametrize("seed", range(40))
def test_splitting_first_agrees_with_the_exact_engine(seed, monkeypatch):
    monkeypatch.setattr(blocks, "_FEW_PATHS", 0)
    monkeypatch.setattr(
        stages,
        "without_wasted_paths",
        lambda engines: engines.evidence.count(1e8) or engines.split(),
    )
    system = structured_system(random.Random(seed))
    assert_as_exact(zl.solve(system, seed=seed), system)


def test_ctrl_c_keeps_the_cases_that_were_solved():
    def listener(stage, done, total):
        if stage.startswith("solving cases") and done == 1:
            raise KeyboardInterrupt

    token = progress_listener.set(listener)
    system = zl.read(families.tower(1))
    try:
        with pytest.raises(KeyboardInterrupt) as stop:
            solve_by_strata(system, Problem.of(system), SOLVE, Run())
    finally:
        progress_listener.reset(token)
    from zerolocus.solvers.interruption import kept_by

    assert (len(kept_by(stop.value)), kept_by(stop.value).guarantee) == (200, "partial")
