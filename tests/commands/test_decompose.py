import json
import pickle
import random
import subprocess
import sys
from fractions import Fraction

import families
import numpy as np
import pytest

import zerolocus as zl
from zerolocus.cli.main import main
from zerolocus.elimination.varieties import parts, variety, witness
from zerolocus.solvers import components

# A doubled plane, two lines, a circle and two points.
MIXTURE = [
    "z^2*(z - 1)*(z - 2)*(z - 3)",
    "z^2*((z - 2)*(z - 3)*x*y + (z - 1)*(z - 3)*(x^2 + y^2 - 1) + (z - 1)*(z - 2)*(x^2 - 2))",
    "z^2*(z - 1)*(z - 2)*(y - 5)",
]


@pytest.fixture(params=["splitting", "slicing", "kronecker"])
def route(request, monkeypatch):
    """Each route in turn, with those that would come before it switched off."""
    if request.param != "splitting":
        monkeypatch.setattr(parts, "PrimeSearch", lambda *_: None)
    if request.param == "kronecker":
        monkeypatch.setattr(parts, "AMPLE_ORDER", 2**200)


@pytest.fixture
def without_splitting(monkeypatch):
    monkeypatch.setattr(parts, "PrimeSearch", lambda *_: None)


def shape(result):
    return [(component.dimension, component.degree) for component in result.components]


def split(source, characteristic=0, **options):
    system = zl.read(source, characteristic=characteristic)
    return zl.decompose(system, irreducible=True, **options)


def test_cyclic_4_is_a_curve_of_degree_4_without_isolated_points():
    result = zl.decompose(families.cyclic(4))
    assert shape(result) == [(1, 4)]
    assert result.solutions == ()
    assert result.guarantee is zl.Guarantee.PROBABLE


def test_cyclic_4_splits_into_two_hyperbolas(route):
    found = {frozenset(c.equations()) for c in split(families.cyclic(4)).components}
    assert found == {frozenset(["x0 + x2", "x1 + x3", f"x2*x3 {sign} 1"]) for sign in "+-"}


@pytest.mark.parametrize("characteristic", [0, 13, 65521, 2**89 - 1])
def test_a_mixture_of_dimensions(route, characteristic):
    result = zl.decompose(zl.read(MIXTURE, characteristic=characteristic))
    assert shape(result) == [(2, 1), (1, 4), (0, 2)]
    assert shape(split(MIXTURE, characteristic))[:4] == [(2, 1), (1, 2), (1, 1), (1, 1)]


def test_isolated_points_beside_larger_components_are_certified(route):
    solutions = zl.decompose(MIXTURE).solutions
    assert all(s.certified and s.real and s.multiplicity == 1 for s in solutions)
    assert np.allclose([s.coordinates for s in solutions], [[-(2**0.5), 5, 3], [2**0.5, 5, 3]])


def test_embedded_points_on_a_doubled_component_are_not_components(route):
    circle = "(x^2 + y^2 - 25)^2"
    result = zl.decompose([f"{circle}*(x - 3)^2", f"{circle}*(y - 4)*(y + 4)*(y - 7)"])
    assert shape(result) == [(1, 2), (0, 1)]
    assert [(s.coordinates, s.multiplicity) for s in result.solutions] == [((3, 7), 2)]
    assert result.components[0].equations() == ("x^2 + y^2 - 25",)


@pytest.mark.parametrize(("characteristic", "power"), [(0, 7), (3, 3)])
def test_components_too_multiple_to_deflate(route, characteristic, power):
    result = split([f"(y - x^2)^{power}*(x + y)"], characteristic)
    assert shape(result) == [(1, 2), (1, 1)]
    assert result.components[0].contains([4, 16])
    assert not result.components[0].contains([1, -1])


@pytest.mark.parametrize(
    ("characteristic", "degrees"),
    [(0, [2]), (3, [2]), (5, [1, 1]), (7, [2]), (65519, [2]), (65521, [1, 1])],
)
def test_irreducible_means_over_the_ground_field(route, characteristic, degrees):
    assert shape(split(["x^2 + y^2"], characteristic)) == [(1, d) for d in degrees]
    assert shape(split(["x^2 + 1", "y - x"], characteristic)) == [(0, d) for d in degrees]


def test_a_conic_in_characteristic_2_whose_tangents_all_meet(route):
    assert shape(split(["(y - x^2)*(x*y + 1)"], 2)) == [(1, 2), (1, 2)]


def test_a_slice_whose_points_split_does_not_split_the_curve(without_splitting, monkeypatch):
    # The line y = x + 2 meets the parabola in two rational points.
    monkeypatch.setattr(witness, "random_forms", lambda *_: [[2, 1, -1]])
    assert shape(split(["(y - x^2)*(x + y - 9)"])) == [(1, 2), (1, 1)]


@pytest.mark.parametrize("seed", range(6))
def test_planted_curves_are_recovered(route, seed):
    rng = random.Random(seed)
    graphs = [(rng.randint(1, 4), rng.randint(-9, 9), k) for k in range(3)]
    factors = [f"(y - x^{d} - ({c})*x - {k})^{rng.randint(1, 3)}" for d, c, k in graphs]
    result = split(["*".join(factors), "z - x - y"], rng.choice([0, 101, 65521]), seed=seed)
    assert sorted(c.degree for c in result.components) == sorted(d for d, _, _ in graphs)
    for d, c, k in graphs:
        y = 3**d + 3 * c + k
        assert any(part.degree == d and part.contains([3, y, 3 + y]) for part in result.components)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("x*y - 1\nx", []),
        ("variables: x, y\nx - x", [(2, 1)]),
        ("variables: x, y, z\nx - 2y", [(2, 1)]),
        ("x - 1\ny - 2", [(0, 1)]),
        ("nonzero: x\nx*y*(x + y - 1)", [(1, 2)]),
        ("characteristic: 5\nx - 1\ny - 2", [(0, 1)]),
        ("characteristic: 5\nvariables: x, y\n5x", [(2, 1)]),
    ],
)
def test_degenerate_input_with_every_option(route, source, expected):
    result = zl.decompose(source, equations=True, chow=True)
    assert shape(result) == expected
    assert result.dimension == (expected[0][0] if expected else -1)
    for component in result.components:
        assert component.contains(component.sample_points()[0])


def test_complex_coefficients_have_a_plain_decomposition_only():
    system = ["x*(x - I)", "x*(y - 2)"]
    result = zl.decompose(system)
    assert shape(result) == [(1, 1), (0, 1)]
    assert result.solutions[0].coordinates == (1j, 2)
    with pytest.raises(zl.RefusalError, match="complex coefficients"):
        zl.decompose(system, irreducible=True)
    with pytest.raises(zl.RefusalError, match="rational coefficients"):
        result.components[0].equations()


def test_only_a_root_bound_proves_the_answer(monkeypatch):
    assert zl.decompose(["x^2 + y^2 - 5", "x*y - 2"]).guarantee is zl.Guarantee.PROVED
    assert zl.decompose(MIXTURE).guarantee is zl.Guarantee.PROBABLE
    monkeypatch.setattr(components, "_FIRST_EFFORT", 0)
    result = zl.decompose(families.noon(3))
    assert (shape(result), len(result.solutions)) == ([(0, 21)], 21)
    assert result.guarantee is zl.Guarantee.PROVED
    # The one root in the torus meets the mixed volume, beside the line x = 0.
    result = zl.decompose(["x*(x - 1)", "x*(y - 1)"])
    assert (shape(result), result.guarantee) == ([(1, 1), (0, 1)], zl.Guarantee.PROBABLE)


def test_a_short_program_with_a_huge_expansion_goes_straight_to_the_kronecker_solver(monkeypatch):
    monkeypatch.setattr(parts.PartFinder, "_in_turn", None)
    steps = [f"x{k} - ({' + '.join(f'x{j}' for j in range(k))} + 1)^16" for k in range(1, 7)]
    assert shape(zl.decompose(zl.read(["x0^2 - 2", *steps], characteristic=2**31 - 1))) == [(0, 2)]


def test_many_points_split_over_the_rationals():
    result = split(["x^30 - 1", "y - x^2"])
    assert [c.degree for c in result.components] == [8, 8, 4, 4, 2, 2, 1, 1]
    assert len(result.solutions) == 30


def test_membership_is_exact_for_exact_points(route):
    plane, curves, points = zl.decompose(MIXTURE).components
    on_circle = [Fraction(3, 5), "4/5", 2]
    assert curves.contains(on_circle)
    assert curves.contains([0, 0, 1]), "where two lines cross"
    assert curves.contains(["5/3", "4/3*I", 2])
    assert not curves.contains([Fraction(3, 5) + Fraction(1, 10**40), "4/5", 2])
    assert not curves.contains([3, 4, 0]), "a solution, but on the plane"
    assert plane.contains([3, 4, 0])
    assert not points.contains(on_circle)


def test_membership_allows_for_rounding():
    _, curves, points = zl.decompose(MIXTURE).components
    assert points.contains([2**0.5, 5, 3])
    assert not points.contains([2**0.5, 5, 3], tolerance=0)
    assert not curves.contains([0.6001, 0.8, 2])
    assert curves.contains([0.6001, 0.8, 2], tolerance=1e-3)


@pytest.mark.parametrize("point", [[1], [1, 2, 3], "1, 2", [1, "y"], [1, None], 5, [1, np.nan]])
def test_a_malformed_point_is_an_input_error(point):
    with pytest.raises(zl.InputError):
        zl.decompose("x*y - 1").components[0].contains(point)


def test_sample_points_stay_on_their_component(route):
    circle, line = split(["(x^2 + y^2 - 1)^2*(x - y)"]).components
    samples = circle.sample_points(5, digits=30)
    assert len(set(samples)) == 5
    for sample in samples:
        x, y = sample.coordinates
        assert sample.certified and float(sample.radius) < 1e-25
        assert abs(x * x + y * y - 1) < 1e-9 * (1 + abs(x) ** 2)
        assert circle.contains(sample) and not line.contains(sample)


def test_sample_points_over_a_small_field_are_those_that_exist():
    hyperbola, _ = split(["(x*y - 1)*(x + y)"], 3).components
    assert {s.coordinates for s in hyperbola.sample_points(9)} == {(1, 1), (2, 2)}


@pytest.mark.parametrize("option", ["equations", "chow"])
@pytest.mark.parametrize("characteristic", [0, 7])
def test_a_loaded_result_works_from_what_was_saved(option, characteristic):
    result = split(["x*(y - x^2)", "x*(z - x^3)"], characteristic, **{option: True})
    loaded = zl.Decomposition.from_dict(json.loads(result.to_json()))
    assert loaded == result
    for old, new in zip(result.components, loaded.components, strict=True):
        assert new.equations() == old.equations()
        assert new.chow_form.expand() == old.chow_form.expand()
    assert [c.contains([2, 4, 8]) for c in loaded.components] == [False, True]


def test_a_result_saved_bare_says_what_it_lacks():
    [component] = zl.Decomposition.from_dict(zl.decompose("x*y").to_dict()).components
    with pytest.raises(zl.RefusalError, match="saved without"):
        component.equations()


@pytest.mark.parametrize("characteristic", [0, 5, 65521])
def test_results_survive_pickling(characteristic):
    result = split(["x*(y - x^2)"], characteristic, chow=True)
    parabola = pickle.loads(pickle.dumps(result)).components[0]
    assert parabola.contains([2, 4]) and not parabola.contains([0, 1])
    assert pickle.loads(pickle.dumps(parabola.chow_form)).expand() == parabola.chow_form.expand()


def test_a_deadline_keeps_what_is_known(without_splitting, monkeypatch):
    def expire(*_):
        raise zl.TimeLimitError("the time allowed ran out")

    monkeypatch.setattr(variety, "random_witness", expire)
    result = split(MIXTURE)
    assert (result.guarantee, result.irreducible) == (zl.Guarantee.PARTIAL, False)
    assert shape(result) == [(2, 1), (1, 4), (0, 2)]


def test_the_command_line(tmp_path, capsys):
    path = tmp_path / "system.txt"
    path.write_text("x*(x - 7)\nx*y\n")
    assert main(["decompose", str(path), "--equations", "--chow", "--chow-at", "x + 1"]) == 0
    text = capsys.readouterr().out
    assert text.startswith("1 curve of degree 1, 1 isolated point; probable")
    assert "x - 7 = 0" in text and "Chow form: u0_0 + 7*u0_1" in text and "form: 8" in text
    assert main(["decompose", str(path), "--chow-at", "x, y, 1"]) == 2
    assert "hyperplanes" in capsys.readouterr().err


def test_a_hypersurface_of_high_degree_has_its_equation_by_factoring(route):
    [surface] = zl.decompose(["(x^30 + y^30 + z^30 - 1)^2*x*y", "nonzero: x*y"]).components
    assert surface.equations() == ("x^30 + y^30 + z^30 - 1",)


def test_a_curve_too_multiple_to_deflate(route):
    result = split(["(y - x^2)^5*(x + y)", "(z - x)^2"])
    assert [set(c.equations()) for c in result.components] == [
        {"x - z", "z^2 - y"},
        {"x - z", "y + z"},
    ]


def test_python_exits_cleanly_while_a_cycle_holds_a_polynomial_over_an_extension():
    script = (
        "from zerolocus.elimination.algebra.fields import Field\n"
        "field, cycle = Field.of_degree(3, 8), []\n"
        "cycle += [cycle, field.poly([1, 2])]\n"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_many_simple_points_are_those_of_solve():
    equations = families.cyclic(5)
    found, expected = zl.decompose(equations).solutions, zl.solve(equations)
    assert sum(s.real for s in found) == 10 and all(s.certified for s in found)
    distances = np.abs(np.array([s.coordinates for s in found])[:, None] - expected.points).max(
        axis=2
    )
    assert distances.shape == (70, 70) and distances.min(axis=0).max() < 1e-12


@pytest.mark.parametrize("prime", [2**61 - 1, 2**127 - 1])
def test_hypersurfaces_that_differ_only_in_long_residues(prime):
    lines = ["x + (10^30 + 1)*y + 1", "x + (10^31 + 3)*y + 1"]
    system = zl.read("*".join(f"({line})" for line in lines), characteristic=prime)
    found = zl.decompose(system, irreducible=True, equations=True).components
    equations = [zl.read(c.equations(), characteristic=prime).polynomials for c in found]
    assert all(zl.read(line, characteristic=prime).polynomials in equations for line in lines)
