import json

import families
import pytest

import zerolocus as zl
from zerolocus.cli.main import main


def analyzed(source, **options):
    """The answer, once it has survived a trip through JSON."""
    result = zl.analyze(source, **options)
    assert zl.Analysis.from_dict(json.loads(result.to_json())) == result
    return result


def test_the_lacunary_example():
    result = analyzed(
        "1 + 2y^4 + 4x^3*y^3 + 8x^6*y^6 + 16x^12, 3 + 5x^3*y^7 + 7x^6*y^2 + 11x^9*y + 13x^9*y^5"
    )
    assert (result.bezout, result.mixed_volume, result.affine_mixed_volume) == (168, 120, 120)
    tree = result.decomposition
    assert (tree["kind"], tree["index"], tree["children"][0]["mixed_volume"]) == (
        "lacunary",
        12,
        10,
    )
    assert tree["invariants"] == [12]
    assert analyzed("x^2 + y^6 - 1, x^4 - y^6 - 3").decomposition["invariants"] == [2, 6]
    assert result.guarantee is zl.Guarantee.PROVED and result.circuit is False


def test_the_tower():
    def leaves(node):
        below = [leaf for child in node["children"] for leaf in leaves(child)]
        return below or [(node["equations"], node["mixed_volume"])]

    result = analyzed(families.text("tower", 4))
    assert result.mixed_volume == 3200
    assert leaves(result.decomposition) == [([0, 1], 5), ([2, 3], 8), ([4], 5)]


def test_solutions_off_the_torus_count_in_the_affine_bound():
    result = analyzed(["x^3 - x^2", "y^2 - x*y"])
    assert (result.mixed_volume, result.affine_mixed_volume) == (1, 6)


def test_mixed_volume_zero():
    result = analyzed(["x*y - 1", "x^2*y^2 - 3"])
    assert result.decomposition["kind"] == "degenerate"
    assert "no isolated solution" in result.summary()


def test_parameters_are_coefficients_and_zero_equations_are_skipped():
    result = analyzed("parameters: a\n(x + 1)^2 - x^2 - 2x - 1\na^5*x^2 + a*x^2 - 1\nx*y - a")
    assert (result.equation_count, result.bezout, result.mixed_volume) == (2, 4, 2)
    assert result.decomposition["equations"] == [1, 2]


def test_terms_that_vanish_in_the_characteristic():
    assert analyzed("characteristic: 7\n7x^5 + x^2 + 1").mixed_volume == 2


@pytest.mark.parametrize(
    ("source", "bezout"), [("x^2 + y^2 - 1", 2), ("x - y, x^2 - 1, y^3 - 1", 6), ("x - x, y", 1)]
)
def test_systems_that_are_not_square(source, bezout):
    result = analyzed(source)
    assert (result.bezout, result.mixed_volume, result.decomposition) == (bezout, None, None)
    assert result.guarantee is zl.Guarantee.PROVED and "as many" in result.reason


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("x^2*y + x*y^3 + x - 1, x^2*y - 2x*y^3 + 5", True),
        ("x^(-2)*y + x*y^3 + x - 1, x^(-2)*y - 2x*y^3 + 3x + 5", True),
        ("x^5*(x^2*y + x*y^3 - 1/x), y^3*(x*y^3 + 2x^2*y + 5y/x^2)", True),
        ("x + y - 1, x - y", False),
        ("variables: x, y\nx^3 + x^2 + x, x - 1", False),
    ],
)
def test_circuits(source, expected):
    assert analyzed(source).circuit is expected
    assert not expected or zl.count_real(source).method == "circuit"


def test_huge_exponents():
    power = "1" + "0" * 5000
    result = analyzed([f"x^{power}*y - 1", "y^7 + x^3 + 1"])
    assert result.mixed_volume == 7 * 10**5000 + 3
    assert result.to_dict()["mixed_volume"] == "7" + "0" * 4999 + "3"


def test_a_system_too_large_to_expand_keeps_its_bezout_number():
    result = analyzed("(x + y + z)^100000 - 1, x - y, z^2 - 2")
    assert (result.bezout, result.mixed_volume) == (200000, None)
    assert result.guarantee is zl.Guarantee.PARTIAL and "expanded" in result.reason


def test_a_time_limit_keeps_the_quick_bounds():
    result = analyzed(families.text("cyclic", 20), timeout=0.2, threads=1)
    assert (result.bezout, result.mixed_volume) == (2432902008176640000, None)
    assert result.guarantee is zl.Guarantee.PARTIAL and "time" in result.reason


def test_the_command(tmp_path, capsys):
    path = tmp_path / "system.txt"
    path.write_text("x^4 - 3x^2 + 1\nx*y^3 + y - 1\n")
    assert main(["analyze", str(path)]) == 0
    text = capsys.readouterr().out
    assert text.startswith("2 equations in 2 variables, at most 12 isolated solutions; proved")
    assert "base: lacunary of index 2, mixed volume 4" in text
    assert main(["analyze", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["mixed_volume"] == 12
