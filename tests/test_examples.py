"""Each example checks its own answer, so running it is the test."""

import runpy
from pathlib import Path

import pytest

import zerolocus as zl

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_a_script_confirms_its_answer(script):
    assert "\nassert " in script.read_text()
    runpy.run_path(str(script), run_name="__main__")


def test_the_first_input_file():
    points = zl.solve(EXAMPLES / "circle_and_hyperbola.txt").real_points
    assert points.tolist() == [[-2, -1], [-1, -2], [1, 2], [2, 1]]


def test_five_conics_are_touched_by_3264_others():
    assert len(zl.solve(EXAMPLES / "steiner_conics.txt")) == 3264


def test_every_example_is_listed():
    listing = (EXAMPLES / "README.md").read_text()
    files = [*EXAMPLES.glob("*.py"), *EXAMPLES.glob("*.txt")]
    assert [path.name for path in files if f"({path.name})" not in listing] == []
