"""What users stored with a release opens whole. `store.py` wrote each folder here."""

import json
import pickle
import shutil
from pathlib import Path

import pytest

import zerolocus as zl

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/solve.json"))
ANSWERS = [path for release in RELEASES for path in sorted(release.glob("*.json"))]

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def unpickled(release, name):
    return pickle.loads((release / f"{name}.pickle").read_bytes())


def holds(now, stored):
    """Whether `now` has all that was stored. Later releases may add keys."""
    if isinstance(stored, dict):
        return all(key in now and holds(now[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(now) == len(stored) and all(map(holds, now, stored))
    return now == stored


@pytest.mark.parametrize("path", ANSWERS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_an_answer_opens_whole(path):
    stored = json.loads(path.read_text())
    loaded, thawed = zl.load(path), unpickled(path.parent, path.stem)
    assert type(loaded) is type(thawed)
    assert holds(loaded.to_dict(), stored)
    assert holds(thawed.to_dict(), stored)


@each_release
def test_small_objects_open(release):
    assert unpickled(release, "guarantee") is zl.Guarantee.PROBABLE
    assert unpickled(release, "solution").coordinates == (-2, -1)
    member = zl.read(unpickled(release, "system"), values={"a": 2})
    assert zl.solve(member).real_points.tolist() == [[2, 1]]


@each_release
def test_a_family_goes_on_solving(release):
    family = unpickled(release, "family-object")
    assert family.generic_count == 2
    assert family.solve([[4]])[0].real_points.tolist() == [[-2, -0.5], [2, 0.5]]


@each_release
@pytest.mark.parametrize("name", ["component", "component-modular"])
def test_a_component_goes_on_computing(release, name):
    curve = unpickled(release, name)
    assert curve.contains([2, 4, 8])
    assert not curve.contains([2, 4, 9])


@each_release
def test_a_chow_form_goes_on_computing(release):
    form = unpickled(release, "chow-form")
    assert form.expand() == zl.decompose("y = x^2; z = x^3").components[0].chow_form.expand()


@each_release
def test_an_unexpanded_parametrization_evaluates(release):
    assert zl.load(release / "family-unexpanded.json").at([9]).rational_points == ((-3,), (3,))


@each_release
def test_a_checkpoint_resumes(release, tmp_path):
    folder = shutil.copytree(release / "checkpoint", tmp_path / "checkpoint")
    resumed = zl.solve("x^16 + y = 2; y^16 + x = 3", checkpoint=folder)
    assert (len(resumed), resumed.guarantee) == (256, zl.Guarantee.PROVED)
