import json
import math
import os
import signal
import subprocess
import sys
from fractions import Fraction

import families
import numpy as np
import pytest
from flint import arb, ctx

import zerolocus as zl

METHODS = ["total-degree", "multihomogeneous", "polyhedral", "decomposable", "exact"]
LACUNARY = [
    "1 + 2*y^4 + 4*x^3*y^3 + 8*x^6*y^6 + 16*x^12",
    "3 + 5*x^3*y^7 + 7*x^6*y^2 + 11*x^9*y + 13*x^9*y^5",
]
TRIANGULAR = [
    "1 + 2x*z + 3x*y*z^2 + 4x*y^2*z^3 + 5x^2*z^2 + 6x^2*y*z^3 + 7x^2*y^2*z^4 + 8x^3*y*z^4",
    "2 + 3x*z + 5x*y*z^2 + 7x*y^2*z^3 + 11x^2*z^2 + 13x^2*y*z^3 + 17x^2*y^2*z^4 + 19x^3*y*z^4",
    "1 + 3z^2 + 9z^4 + 27y*z^5 + 81x*z^3 + 243x*y*z^4",
]


def test_the_example_of_the_design():
    result = zl.solve(["x^2 + y^2 = 5", "x*y = 2"])
    assert result.real_points.tolist() == [[-2, -1], [-1, -2], [1, 2], [2, 1]]
    assert (result.guarantee, result.finite) == (zl.Guarantee.PROVED, True)


@pytest.mark.parametrize(
    ("name", "size", "count"),
    [
        ("katsura", 8, 256),
        ("cyclic", 6, 156),
        ("eco", 8, 64),
        ("noon", 5, 233),
        ("reimer", 4, 36),
        ("dense", 6, 64),
        ("henon", 7, 128),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_families(name, size, count, seed):
    result = zl.solve(families.text(name, size), seed=seed)
    assert result.counts.certified == len(result) == count
    assert result.finite and result.guarantee in ("proved", "probable")


@pytest.mark.parametrize(
    ("system", "count"),
    [(LACUNARY, 120), (TRIANGULAR, 32), (families.tower(1), 200), (families.tower(4), 3200)],
)
def test_examples_of_brysiewicz_et_al(system, count):
    result = zl.solve(system, torus=True)
    assert (len(result), result.guarantee, result.method) == (count, "proved", "decomposable")


def test_the_vertices_give_a_decomposable_start_system():
    inner_terms = [LACUNARY[0] + " + x*y + 5*x^2", LACUNARY[1] + " + x^2*y^2 - x^7*y^3"]
    result = zl.solve(inner_terms)
    assert (len(result), result.paths, result.method) == (120, 120, "decomposable")


def test_a_decomposable_system_with_special_coefficients():
    # Over x = 1 the second equation loses its leading term, and with it two solutions.
    result = zl.solve(["x^3 - 1", "(x - 1)*y^6 + y^4 + x"], method="decomposable")
    assert (len(result), result.finite) == (16, True)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_the_solutions_on_the_axes(method):
    result = zl.solve(["x*(x + 2*y - 5)", "y*(3*x + y - 4)"], method=method)
    assert result.real_points.tolist() == [[0, 0], [0, 4], [0.6, 2.2], [5, 0]]


def test_an_iterated_map_needs_one_path_for_each_solution():
    assert zl.solve(families.text("henon", 8)).paths == 256


def test_a_program_too_long_to_expand():
    x, y, z, w = zl.variables("x y z w")
    result = zl.solve([(x + y + z + w) ** 60 - 3, x - 2 * y, y - z, z - w])
    assert (len(result), result.guarantee, result.paths) == (60, "proved", 60)
    assert result.real_points[1] == pytest.approx(np.array([2, 1, 1, 1]) * 3 ** (1 / 60) / 5)


def test_filters():
    system = ["x*(x^2 - 4)*(x^2 + 1)", "y - x^2 - 1/2"]
    counts = [len(zl.solve(system, **{name: True})) for name in ("torus", "real", "positive")]
    assert counts == [4, 3, 1]


def test_denominators_exclude_their_zeros():
    result = zl.solve(["(x^2 - 1)/(x - y)", "y - 1"])
    assert result.points.tolist() == [[-1, 1]]


@pytest.mark.parametrize("digits", [None, 30, 500])
def test_the_radius_covers_the_true_solution(digits):
    result = zl.solve(["x^2 - 2", "y - 1e-40*x"], digits=digits)
    solution = result.solutions[1]
    with ctx.workprec(2000):
        (x, _), (y, _) = solution.point
        assert abs(arb(x) - arb(2).sqrt()) < arb(solution.radius) < arb(10) ** (2 - (digits or 16))
        assert abs(arb(y) * 10**40 - arb(2).sqrt()) < arb(10) ** (1 - (digits or 16))


def test_complex_coefficients_with_a_real_solution():
    result = zl.solve(["(x - 2)*(x - I)", "y - x^2"])
    assert [(s.coordinates, s.real) for s in result] == [((2, 4), True), ((1j, -1), False)]


def test_the_answer_does_not_depend_on_the_threads():
    system = families.text("cyclic", 6)
    assert zl.solve(system, threads=1).to_json() == zl.solve(system, threads=3).to_json()


@pytest.mark.parametrize(
    ("system", "count"),
    [(["x^100000 - y - 1", "y^1000 - x - 2"], "100000000"), (families.dense(26), "67108864")],
)
def test_too_many_paths_are_refused_with_their_number(system, count):
    with pytest.raises(zl.RefusalError, match=f"needs {count} paths"):
        zl.solve(system)


def test_a_degree_beyond_floating_point_is_refused():
    with pytest.raises(zl.RefusalError, match=r"about 1\.00e400 paths"):
        zl.solve([f"x^{10**400} + x*y + 3", "y - x - 1"])


def test_a_square_system_of_astronomical_degree_with_one_point():
    d = 10**30
    result = zl.solve([f"(x^{d}*y - 2)*(x - 2)", f"(x^{d}*y - 2)*(y - 5)"])
    assert (result.points.tolist(), result.finite) == ([[2, 5]], False)


@pytest.mark.parametrize(
    "options", [{"digits": 0}, {"method": "newton"}, {"threads": 0}, {"timeout": -1}, {"seed": 0.5}]
)
def test_bad_options_are_named(options):
    with pytest.raises(zl.InputError, match=next(iter(options))):
        zl.solve("x - 1", **options)


def test_a_time_out_keeps_what_was_found():
    result = zl.solve(families.text("katsura", 17), timeout=1.5, threads=1)
    assert result.guarantee == "partial" and "time" in result.reason
    assert result.counts.certified == len(result) < 2**17
    assert json.loads(result.to_json())["finite"] is None


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_an_interrupt_stops_the_kernel():
    script = (
        "import sys, zerolocus as zl; from zerolocus.model.run import progress_listener;"
        "progress_listener.set(lambda stage, *_: 'tracking' in stage and print(flush=True));"
        "zl.solve(sys.stdin.read(), method='total-degree')"
    )
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", script], text=True, **pipes) as process:
        process.stdin.write(families.text("katsura", 17))
        process.stdin.close()
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in process.stderr.read()


def test_wilkinsons_polynomial_expanded():
    x = zl.read("*".join(f"(x - {k})" for k in range(1, 26)))
    result = zl.solve(x.polynomials[0].text("x"))
    assert [Fraction(s.point[0][0]) for s in result] == list(range(1, 26))


def test_a_trinomial_of_high_degree():
    result = zl.solve("x^3001 + x - 1")
    assert (len(result), result.counts.real, result.guarantee) == (3001, 1, "proved")
    assert math.isclose(abs(result.points.sum()), 0, abs_tol=1e-9)


def test_a_long_chain_of_equations():
    result = zl.solve([*(f"x{k + 1} - x{k} - 1" for k in range(120)), "x0^2 - 4"])
    assert (result.real_points[:, -1].tolist(), result.paths) == ([118, 122], 2)


def test_a_tiny_coordinate_keeps_its_sign_in_the_torus():
    system = "x + z + w^2 = 3 - y^10, z + w^2 = 3, z^2 + w*z + w = 5 + y, 10000*y = 1"
    assert {s.point[1][0] for s in zl.solve(system, torus=True)} == {"-1e-40"}
    result = zl.solve(system, positive=True)
    assert (len(result), result.guarantee) == (0, "proved")
