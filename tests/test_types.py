"""An editor can tell what each call gives, and so can complete its attributes.

This asks Jedi, which notebooks use. `public_types.py` asks mypy.
"""

import re
import sys
from importlib.machinery import BuiltinImporter, FrozenImporter, PathFinder
from pathlib import Path

import pytest

import zerolocus as zl
from zerolocus.commands.load import _RESULT_CLASSES

PRELUDE = """\
import zerolocus as zl
x, y = zl.variables("x y")
result = zl.solve([x**2 - 2, y - x], [x, y])
sweep = zl.Family("x^2 = a", parameters="a").solve([1, 2])
"""
OFFERS = {
    "result": "real_points",
    "result[0]": "multiplicity",
    "sweep[0]": "real_points",
    "sweep.branches()[0]": "folds",
    "zl.fit('x')[0]": "residual",
    "zl.load('a.json')": "components",
    "zl.load('a.json', zl.Formulas)": "to_latex",
}


@pytest.mark.parametrize("expression", OFFERS)
def test_an_editor_offers_the_attributes(expression, monkeypatch):
    jedi = pytest.importorskip("jedi")
    # Jedi cannot read through the import hook of an editable install, so it gets the folder alone.
    monkeypatch.setattr(sys, "meta_path", [BuiltinImporter, FrozenImporter, PathFinder])
    project = jedi.Project(Path(zl.__file__).parents[1])
    environment = jedi.InterpreterEnvironment()
    script = jedi.Script(f"{PRELUDE}{expression}.", project=project, environment=environment)
    assert OFFERS[expression] in {completion.name for completion in script.complete()}


def test_the_type_of_load_names_every_stored_class():
    source = Path(zl.load.__code__.co_filename).read_text()
    named = set(re.findall(r"zl\.(\w+)", source.partition("Stored: ")[2].partition(")")[0]))
    assert named == {*_RESULT_CLASSES.values(), "Projection", "Family"}


def test_load_insists_on_the_kind_that_is_expected():
    text = zl.fit("x = 1; x = 2").to_json()
    assert zl.load(text, zl.SolutionSet).best["x"] == 1.5
    with pytest.raises(zl.InputError, match="expected Formulas, and found BestFits"):
        zl.load(text, zl.Formulas)
