"""The real solutions of circuits, with their enclosures and multiplicities."""

from itertools import combinations

import pytest
from count_real import example_1_3, example_2_21
from flint import acb, arb, ctx

import zerolocus as zl
from zerolocus.model.rings import COMPLEX_BALLS
from zerolocus.model.run import Run
from zerolocus.real.circuit import recognise
from zerolocus.solvers.circuit_solutions import solve_circuit

N = 10**30


def solved(system, positive=False, digits=None):
    return solve_circuit(zl.read(system), positive=positive, digits=digits, run=Run())


def boxes(result):
    return [[arb(x) + arb(0, 1) * arb(s.radius) for x, _ in s.point] for s in result]


def listing(result):
    return {tuple(x for x, _ in s.point): s.multiplicity for s in result}


@pytest.mark.parametrize(
    ("system", "count"),
    [
        (example_1_3(20730), 6),
        (example_2_21(), 2),
        (f"x^{N} - {N}*x + {N - 1} - 1/10^200", 2),
        (f"x^{N}*y^(-3) + y^7 = 5, x^{N}*y^(-3) - x*y = 1", 2),
        ("x^2 = 10^600, y^2 = 1/10^600", 4),
    ],
)
@pytest.mark.parametrize("digits", [1, 17, 400])
def test_enclosures_hold_roots_and_are_disjoint(system, count, digits):
    result = solved(system, digits=digits)
    assert (len(result), result.guarantee) == (count, "proved")
    with ctx.workprec(20_000):
        found = boxes(result)
        for box in found:
            values = zl.read(system).equations.evaluate(COMPLEX_BALLS, list(map(acb, box)))
            assert all(value.contains(0) for value in values)
        assert not any(all(map(arb.overlaps, a, b)) for a, b in combinations(found, 2))
        for box, sharper in zip(found, boxes(solved(system, digits=1500)), strict=True):
            assert all(map(arb.contains, box, sharper))


def test_digits_are_correct():
    with ctx.workprec(4000):
        _, (larger,) = boxes(solved("x^6 - 3*x^3 + 1", digits=1000))
        assert larger.contains(((3 + arb(5).sqrt()) / 2).root(3))
        assert larger.rad() < arb(10) ** -999


def test_coordinates_beyond_any_float():
    (root,) = solved(f"y = 10, x = 3*y^{N} + 1, z*y^{N} = -7")
    assert [x for x, _ in root.point] == [f"3e{N}", "10", f"-7e{-N}"]


def test_roots_that_one_radius_cannot_separate_keep_their_digits():
    assert set(listing(solved(f"y = 10, x = y^{N}, z^2*y^{2 * N} = 1"))) == {
        (f"1e{N}", "10", f"{sign}1e{-N}") for sign in ("", "-")
    }


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        (f"x^{N} - {N}*x + {N - 1}", {("1",): 2}),
        ("y = 3*x - 2, x^3 = 3*x - 2", {("1", "1"): 2, ("-2", "-8"): 1}),
        ("y = 2*x - 1, x^2*y^(-1) = 1", {("1", "1"): 2}),
        (f"x^{N + 1} = x^{N}", {("0",): N, ("1",): 1}),
        (f"x^{N} = y, y^{N} = x^7", {("0", "0"): 7, ("1", "1"): 1}),
        ("x^2 + y^3 + x*y, x^2 - y^3 + 2*x*y", {("0", "0"): 5, ("1.125", "-0.75"): 1}),
        (f"x^2 - 3*x + 2, y^{N} = 1 - x", {("1", "0"): N}),
        (f"x^{N + 1} = x\nnonzero: x + 1", {("0",): 1, ("1",): 1}),
    ],
)
def test_multiplicities(system, expected):
    result = solved(system)
    assert (listing(result), result.finite) == (expected, True)


def test_a_multiplicity_too_long_for_json_is_null():
    assert '"multiplicity": null' in solved("x^(10^5000)").to_json()


def test_only_isolated_solutions_are_listed():
    on_a_complex_curve = solved(f"x^{N} + y^{N}")
    assert (len(on_a_complex_curve), on_a_complex_curve.finite) == (0, False)
    beside_a_line = solved(f"x*(y - 1), x*(x^{N + 1} - 1)")
    assert (listing(beside_a_line), beside_a_line.finite) == ({("1", "1"): 1}, False)


def test_positive_solutions_among_very_many():
    system = [f"x{k}^2 = {(k + 1) ** 2}" for k in range(80)]
    assert solved(system, positive=True).real_points.tolist() == [list(range(1, 81))]
    with pytest.raises(zl.RefusalError, match="too many to list"):
        solved(system)


@pytest.mark.parametrize(
    "system",
    ["x^3 + x^2 + x - 1", "x^2 = I", "characteristic: 7\nx^2 = 2", f"(x + y + 1)^{N}, x - y"],
)
def test_other_systems_are_declined(system):
    assert solved(system) is None


def test_the_sum_of_logarithms_can_be_drawn():
    circuit = recognise(zl.read(example_1_3(20730)).polynomials, Run())
    with ctx.workprec(200):
        roots, critical = circuit.roots(100), circuit.critical_points(100)
        assert (len(circuit.poles), len(critical)) == (6, 5)
        assert len(roots) >= 6
        assert all(abs(circuit.value(u)) < 1e-20 for u in roots)
        for u in critical:
            step = u * 1e-15
            assert abs(circuit.value(u + step) - circuit.value(u - step)) < 1e-20
