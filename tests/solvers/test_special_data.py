"""Monodromy for data that lose solutions: paths to infinity, to poles and to components.

The modular count is off throughout, as for a large problem. The exact engine gives the truth.
"""

import random

import numpy as np
import pytest

import zerolocus as zl
from zerolocus.homotopy.krawczyk import BallSystem
from zerolocus.homotopy.monodromy import search
from zerolocus.homotopy.monodromy.exploration import Exploration
from zerolocus.homotopy.monodromy.open_ends import LandingSearch
from zerolocus.homotopy.monodromy.start_pairs import StartPairs
from zerolocus.homotopy.singular.deflation import Deflation
from zerolocus.homotopy.singular.sliding import slides
from zerolocus.model.run import Run
from zerolocus.solvers.monodromy.answers import Answers
from zerolocus.solvers.monodromy.families import families_around


@pytest.fixture(autouse=True)
def as_if_large(switch_off, monkeypatch):
    switch_off("count")
    monkeypatch.setattr(search, "_SPARE_WORK", 0)


def family(text):
    [only] = families_around(zl.read(text), None, (), Run()).families
    return only


def beside_exact(text):
    return zl.solve(text, method="monodromy"), zl.solve(text, method="exact")


def likelihood(n, seed):
    """Exponents from -2 to 2 often add up to zero, and then critical points run into poles."""
    rng, pairs = random.Random(seed), [(i, j) for i in range(n) for j in range(i)]
    names = [f"{stem}{i}" for stem in "ab" for i in range(n)] + [f"s{i}{j}" for i, j in pairs]
    lines = [f"{name} := {rng.choice((-2, -1, 1, 2))}" for name in names]
    for i in range(n):
        others = (f"s{max(i, j)}{min(i, j)}/(x{i} - x{j})" for j in range(n) if j != i)
        lines.append(" + ".join([f"a{i}/x{i}", f"b{i}/(x{i} - 1)", *others]))
    return "\n".join(lines)


def test_named_data_are_the_parameters_also_beside_a_bare_denominator():
    assert len(family(likelihood(3, 0)).values) == 9


@pytest.mark.parametrize("seed", [0, 1, 2, 4])
def test_paths_into_poles_need_no_endgame(seed, monkeypatch):
    monkeypatch.setattr(Answers, "_run_endgames", lambda _: None)
    monkeypatch.setattr(LandingSearch, "finish_in_arb", lambda *_: None)
    result, exact = beside_exact(likelihood(4, seed))
    assert len(exact) < result.paths == 24
    assert (result.counts[:3], result.guarantee) == (exact.counts[:3], "numerical")


@pytest.mark.parametrize("gap", ["1/10^9", "1/10^20", "1/10^45", "z^12", "z^20"])
@pytest.mark.parametrize("excluded", ["(x - 1)", "1"])
def test_a_double_root_next_to_a_pole_or_a_condition_is_not_lost(gap, excluded):
    """Its paths seem to run into x = 1 until they are within the gap. Powers of z hide its size."""
    text = f"""nonzero: x - 1
        a := 3/7; b := 3/7; c := 5/11; 10*z = 1
        ((x - 1 - {gap})^2 + (a - b)*(x + y))*(x - c)/{excluded}; y^2 + x*y = c"""
    result, exact = beside_exact(text)
    assert exact.counts[:2] == (4, 6)
    assert result.counts[:2] == (4, 6) or result.guarantee == "partial"


@pytest.mark.parametrize("power", [1, 2, 3])
@pytest.mark.parametrize("nudge", ["0.0000000000000001", "0.00000001"])
def test_far_roots_of_rounded_data_are_not_taken_to_diverge(power, nudge):
    """With b = a three paths would diverge, each like t^(-1/3). They end at size gap^(-1/3)."""
    text = f"""a := 0.7071067811865476; d := {nudge}; b := 0.7071067811865476 + d^{power}
        c := 0.3183098861837907; (a - b)*x^5 + c*x^2 + y = 1; y^2 + c*y = a"""
    result = zl.solve(text, method="monodromy")
    assert len(result) == 10 or result.guarantee == "partial"


def test_a_slow_path_is_small_at_the_horizon_however_short_the_data():
    """Eight paths grow like t^(-1/4), and turn at t = 10^-33 towards roots of size 2 * 10^8."""
    text = """a := 3; b := 3; c := 2; 10*z = 1
        (a - b + z^33)*x^6 + c*x^2 + y = 1; y^2 + c*y = a + 1"""
    assert zl.solve(text, method="monodromy").counts.certified == 12


def skew_curve(gap):
    """The curve (s, s^2, s^3), through equations whose gradients differ by a part in 10^9."""
    return zl.read(
        f"f := y - x^2; g := z - x*y; f + g; f + (1 + 1/10^9)*g; (x + 2)*f + (x + 2)*g + {gap}*x^2",
        "x y z",
    ).equations


def test_an_ill_conditioned_component_is_confirmed_without_its_rank():
    point = (0.7 + 0.4j) ** np.arange(1, 4)
    for gap, is_component in (("0", True), ("1/10^30", False), ("1/10^100", False)):
        program = skew_curve(gap)
        assert slides(BallSystem(program), point, 1, 512, random.Random(0), Run()) is is_component
        deflation = Deflation(program, random.Random(0), Run())
        assert deflation.confirms_component(point, 512) is is_component


@pytest.mark.parametrize("order", [1, 2, 5, 9, 40])
@pytest.mark.parametrize("offset", [0, 1e-13])
def test_an_isolated_root_does_not_slide(order, offset):
    program = zl.read(f"(x - 1)^{order} + (y - 2)*x; y - 2").equations
    point = np.array([1 + offset, 2], dtype=complex)
    assert not slides(BallSystem(program), point, order, 128, random.Random(0), Run())


def test_a_small_component_is_met_by_a_sample_of_the_widened_family(monkeypatch):
    """The eight roots with x = c are components of their own, which no start pair may meet."""
    text = """variables: u, x, y
        nonzero: u
        a := 317/1009; b := 733/1009; c := 1201/1009; d := 555/1009
        (x^5 + a*x*y + b*y^3 + u)*(x - c); y^4 + d*x^3 + a*y = 1; u*(u - b)*(u + x - d) = 0"""

    def is_hidden(roots, parameters):
        return np.abs(roots.high[:, 1] - parameters[2]) < 1e-6

    def blind(source):
        def others(pairs, count):
            roots = source(pairs, count)
            return roots[~is_hidden(roots, pairs._parameters)]

        return others

    for name in ("by_offsets", "by_moving_parameters", "common_to_all_members"):
        monkeypatch.setattr(StartPairs, name, blind(getattr(StartPairs, name)))
    # So the widened family is given up early, and not searched again.
    monkeypatch.setattr(Exploration, "is_reducible", lambda _: False)
    monkeypatch.setattr(search, "_WIDENED_RATIO", 1)
    runs = search.MonodromySearch(family(text), 1000, Run())
    runs.begin()
    assert not is_hidden(runs.roots, runs.roots.parameters).any()
    runs._agrees_with_widened_runs()
    assert is_hidden(runs.roots, runs.roots.parameters).sum() == 8


def test_the_floor_of_a_valley_is_no_multiple_root():
    def is_suspected(text, point):
        pairs = Exploration(family(text), "", 100, Run()).start_pairs
        return not pairs._repel_paths(np.array([point], dtype=complex))

    assert is_suspected("x^2 + 3/71*y^3; y + 5/71*x*y", [0, 0])
    assert not is_suspected("x^2 - y; (x^2 - y)*(x + 3/71) + (x - 5)/(x + 9)^9", [0.3, 0.09])
