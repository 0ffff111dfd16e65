"""Answers as JSON, pickles, tables and other libraries' numbers."""

import csv
import io
import json
import pickle
from functools import cache

import pytest
import sympy

import zerolocus as zl
from zerolocus.model.result import Result

CONICS = "x^2 + y^2 = 5; x*y = 2"
ANSWERS = {
    "solve": lambda: zl.solve("x^3 = 2; (y - 1)^2"),
    "analyze": lambda: zl.analyze(CONICS),
    "bad-primes": lambda: zl.bad_primes("x^2 - 3"),
    "certify": lambda: zl.certify(CONICS, [[1, 2], [9, 9]]),
    "cofactors": lambda: zl.cofactors("x*y - 1; x"),
    "convert": lambda: zl.convert("e^2 - 1", to="phcpack"),
    "count-real": lambda: zl.count_real("x^5 - 3x + 1"),
    "decompose": lambda: zl.decompose("x*y; x*(x - 1)"),
    "eliminate": lambda: zl.eliminate(CONICS, form="x + y"),
    "family": lambda: zl.Family("parameters: a\nx^2 - a").solve([[2], [0]]),
    "family-eliminate": lambda: zl.eliminate("parameters: a\nx^2 - a", form="x + 1"),
    "family-parametrize": lambda: zl.parametrize("parameters: a\nx^2 - a"),
    "family-fit": lambda: zl.Family("parameters: a\nx - a; x - 1").fit([[2], [3]]),
    "find-root": lambda: zl.find_root("x = cos(x)", near=1),
    "fit": lambda: zl.fit("x = 1; x = 2"),
    "formulas": lambda: zl.formulas("parameters: a\nx^2 - a"),
    "gcd": lambda: zl.gcd("x^600 - 1; x^400 - 1"),
    "parametrize": lambda: zl.parametrize(CONICS),
    "projection": lambda: zl.eliminate("x = t^2; y = t^3", keep="x, y"),
    "reduce": lambda: zl.reduce("x^6 - 1; x^4 - 1"),
    "sample-real": lambda: zl.sample_real("x^2 + y^2 - 1"),
}


@cache
def answer(command):
    return ANSWERS[command]()


@pytest.mark.parametrize("command", ANSWERS)
def test_every_answer_loads_pickles_and_shows(command):
    result = answer(command)
    for copy in (zl.load(result.to_json()), pickle.loads(pickle.dumps(result))):
        assert type(copy) is type(result)
        assert copy == result
        assert repr(copy) == repr(result)
    assert result.guarantee in result._repr_html_()


def test_every_public_answer_is_covered():
    public = [getattr(zl, name) for name in zl.__all__]
    classes = {c for c in public if isinstance(c, type) and issubclass(c, Result)}
    assert classes - {Result} <= {type(answer(command)) for command in ANSWERS}


def test_load_takes_files_names_streams_and_dicts(tmp_path):
    result, path = answer("solve"), tmp_path / "answer.json"
    path.write_text(result.to_json(), encoding="utf-16")
    for source in (path, str(path), io.StringIO(result.to_json()), result.to_dict()):
        assert zl.load(source) == result
    assert zl.load(result.to_dict() | {"a key of a later release": 1}) == result


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 2}, "later version"),
        ({"format": "1"}, "not an answer"),
        ({"command": "..os"}, "no command"),
        ({"guarantee": "certain"}, "damaged"),
        ({"variables": "xy"}, "damaged"),
        ({"variables": ["x"]}, "one coordinate for each"),
        ({"solutions": [{}]}, "'point' is missing"),
        ({"solutions": [{"point": [["a", "0"]], "radius": "0"}]}, "not a decimal"),
    ],
)
def test_load_refuses_a_changed_answer(change, cause):
    with pytest.raises(zl.InputError, match=cause):
        zl.load(json.dumps(answer("solve").to_dict() | change))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x^2 - 1\n", "not JSON"),
        ('{"name": 1}', "not an answer"),
        ("[" * 10**5, "nested"),
        ("no-such-file.json", "cannot read"),
    ],
    ids=["system", "other", "deep", "missing"],
)
def test_load_refuses_other_files(text, cause):
    with pytest.raises(zl.InputError, match=cause):
        zl.load(text)


def test_arrays_stay_read_only_through_a_pickle():
    result = answer("solve")
    assert not result.points.flags.writeable
    assert not pickle.loads(pickle.dumps(result)).points.flags.writeable


def test_systems_and_errors_pickle():
    system = pickle.loads(pickle.dumps(zl.read(CONICS)))
    assert system == zl.read(CONICS)
    assert str(pickle.loads(pickle.dumps(zl.InputError("why", 1, 2)))) == "line 1, column 2: why"


def test_an_empty_partial_list_claims_nothing():
    assert zl.certify(CONICS, []).summary().startswith("no solution found")


def test_dicts():
    real, below, _ = zl.solve("(x - 2)*(x^2 + 1)").as_dicts()
    assert (real, type(real["x"]), below) == ({"x": 2}, float, {"x": -1j})
    assert zl.solve("characteristic: 7\nx - 1/2").as_dicts() == [{"x": 4}]


def test_sympy_numbers_keep_every_digit():
    x = sympy.Symbol("x", positive=True)
    (root,) = zl.solve(x**2 - 2, positive=True, digits=60).as_sympy([x])
    assert abs((x**2 - 2).subs(root)) < 1e-58
    _, huge = zl.solve("(x - 1)*(x - I*1e500)").as_sympy()
    assert abs(abs(huge[sympy.Symbol("x")]) / 10**500 - 1) < 1e-15


def test_names_stay_text():
    names = ["+1", '=cmd("a",1)', "<img src=x>", "θ"]
    result = zl.solve([sympy.Symbol(name) - k for k, name in enumerate(names)], variables=names)
    header, row = csv.reader(io.StringIO(result.to_csv().encode().decode("utf-8-sig")))
    assert header[:8:2] == [f"re({name})" for name in names]
    assert list(map(float, row[:8])) == [0, 0, 1, 0, 2, 0, 3, 0]
    assert row[9:] == ["true", "1", "true"]
    for html in (result._repr_html_(), zl.analyze(sympy.Symbol(names[2]))._repr_html_()):
        assert "&lt;img src=x&gt;" in html
        assert "<img" not in html


def test_a_long_notebook_table_is_cut():
    html = zl.solve("x^60 - 2")._repr_html_()
    assert html.count("<tr>") == 52
    assert "10 more" in html
