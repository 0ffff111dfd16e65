"""`decompose --absolute`, on sets whose components over C are known by construction."""

import copy
import json
import pickle

import pytest

import zerolocus as zl
from zerolocus.cli.main import main


def shape(result):
    return [(component.dimension, component.degree) for component in result.components]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("x^2 + y^2 - 1", [(1, 2)]),
        ("x*(x^2 + y^2)", [(1, 1)] * 3),
        # The two hyperbolas have the same points at infinity, and so the same linear traces.
        ("x^2*y^2 - 2", [(1, 2)] * 2),
        # Hardly a prime splits this completely.
        ("variables: x, y\nx^7 - x - 1", [(1, 1)] * 7),
        # Every prime splits this.
        ("(y - x^2)^4 - 10*(y - x^2)^2 + 1", [(1, 2)] * 4),
        # Doubles cannot tell these two lines apart.
        ("10^50*(x - y)^2 - 2", [(1, 1)] * 2),
        ("(x^2 - 2*y^2)^2; (z - x*y)^2", [(1, 2)] * 2),
        ("x*(x^2 - 2); x*(y - x)", [(1, 1), (0, 1), (0, 1)]),
        ("x*y - 1; x", []),
    ],
)
def test_each_component_has_a_point_of_its_own(source, expected):
    result = zl.decompose(source, absolute=True)
    assert shape(result) == expected and result.absolute and result.irreducible
    points = [component.sample_points()[0] for component in result.components]
    assert len(set(points)) == len(points) and all(point.certified for point in points)


def test_further_samples_stay_on_one_conjugate():
    signs = set()
    for component in zl.decompose("x^2*y^2 - 2", absolute=True).components:
        products = [x * y for x, y in component.sample_points(5)]
        assert len(products) == 5 and all(abs(p - products[0]) < 1e-9 for p in products)
        assert abs(products[0] + component.generator["a"]) < 1e-9
        assert component.equations() == ("x*y + a", "a^2 - 2")
        signs.add(products[0].real > 0)
    assert signs == {True, False}


def test_membership_tells_conjugates_apart():
    lines = zl.decompose("x^2 + y^2", absolute=True).components
    for point, count in ([["I", 1], 1], [[1j, 1.0], 1], [[0, 0], 2], [[1, 1], 0]):
        assert sum(line.contains(point) for line in lines) == count
    for line in lines:
        assert line.contains([-line.generator["a"], 1.0])


def test_isolated_points_have_equations_over_their_own_fields():
    result = zl.decompose("(x^2 - 2)*(x - 3); y - x^2", absolute=True, equations=True)
    assert [bool(c.generator) for c in result.components] == [True, True, False]
    assert result.components[2].equations() == ("y - 9", "x - 3")
    for k, point in enumerate(result.solutions):
        assert [c.contains(point) for c in result.components] == [j == k for j in range(3)]


@pytest.mark.parametrize("equations", [False, True])
def test_components_are_stored_and_go_on_computing(equations):
    result = zl.decompose("a*(a^2 - 2*k_1^2)", absolute=True, equations=equations)
    loaded = zl.load(result.to_json())
    assert loaded == result
    for old, new in zip(result.components, loaded.components, strict=True):
        assert new.sample_points() == old.sample_points()
        copies = [pickle.loads(pickle.dumps(old)), copy.deepcopy(old), *[new] * equations]
        assert all(old.contains(p) for other in copies for p in other.sample_points(3))


def test_what_absolute_does_not_take():
    with pytest.raises(zl.RefusalError, match="over F_p"):
        zl.decompose("characteristic: 5\nx*y", absolute=True)
    with pytest.raises(zl.RefusalError, match="Chow"):
        zl.decompose("x*y", absolute=True, chow=True)
    with pytest.raises(zl.RefusalError, match="defined over Q"):
        zl.decompose("x^2 + y^2", absolute=True).components[0].chow_form.expand()


def test_the_command_line(tmp_path, capsys):
    path = tmp_path / "lines.txt"
    path.write_text("x^2 + y^2\n")
    assert main(["decompose", str(path), "--absolute"]) == 0
    assert "a point on each" in capsys.readouterr().out
    assert main(["decompose", str(path), "--absolute", "--equations"]) == 0
    assert "where a is about 0 - 1*I" in capsys.readouterr().out
    assert main(["decompose", str(path), "--absolute", "--json"]) == 0
    assert all(c["point"]["certified"] for c in json.loads(capsys.readouterr().out)["components"])
