import json
import shutil
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import families
import numpy as np
import pytest

import zerolocus as zl
from zerolocus.formats.checkpoint import fingerprint


def batches(folder):
    return {path.name: path.stat().st_ino for path in folder.glob("*.npz")}


def test_a_killed_run_resumes(tmp_path):
    source, folder = tmp_path / "system.txt", tmp_path / "checkpoint"
    source.write_text(families.text("noon", 7))
    command = [sys.executable, "-m", "zerolocus", "solve", source, "--json", "--checkpoint", folder]
    with subprocess.Popen([*command, "--threads", "1"], stdout=subprocess.PIPE) as process:
        while not batches(folder) and process.poll() is None:
            time.sleep(0.002)
        process.kill()
    saved = batches(folder)
    resumed = subprocess.run(command, capture_output=True, text=True, check=True)
    assert zl.load(resumed.stdout).solutions == zl.solve(source).solutions
    assert saved and saved.items() <= batches(folder).items()


@pytest.fixture
def stored(tmp_path):
    """A system of two batches, its plain answer, and the files of its finished checkpoint."""
    system = families.text("katsura", 11)
    first = zl.solve(system, checkpoint=tmp_path)
    assert first == zl.solve(system)
    return system, first, sorted(tmp_path.glob("*.npz"))


def rewrite(batch, change):
    with np.load(batch) as file:
        arrays = change(dict(file))
    with zipfile.ZipFile(batch, "w") as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, array)


@pytest.mark.parametrize(
    "damage",
    [
        lambda batch: batch.write_bytes(batch.read_bytes()[:1000]),
        lambda batch: rewrite(batch, lambda arrays: arrays | {"high": arrays["high"][:5]}),
        lambda batch: rewrite(batch, lambda arrays: {"high": arrays["high"]}),
    ],
)
def test_a_damaged_batch_is_tracked_again(stored, tmp_path, damage):
    system, first, (batch, _) = stored
    size = batch.stat().st_size
    damage(batch)
    again = zl.solve(system, checkpoint=tmp_path)
    assert np.array_equal(again.points, first.points) and batch.stat().st_size == size
    assert "used 1 of its 2 stored batches" in again.remarks[0] and "damaged" in again.remarks[0]


def test_batches_written_under_numpy_2_0(stored, tmp_path):
    """Its `savez` took the keyword `allow_pickle` for one more array."""
    system, first, files = stored
    for batch in files:
        rewrite(batch, lambda arrays: arrays | {"allow_pickle": np.array(False)})
    again = zl.solve(system, checkpoint=tmp_path)
    assert np.array_equal(again.points, first.points)
    assert again.remarks == (
        "The run resumed from a checkpoint, and used 2 of its 2 stored batches.",
    )


def test_a_stored_end_is_certified_again(stored, tmp_path):
    system, first, (batch, _) = stored
    rewrite(batch, lambda arrays: arrays | {"high": arrays["high"][[1, *range(1, 1024)]]})
    again = zl.solve(system, checkpoint=tmp_path)
    assert again.guarantee == "proved" and np.allclose(again.points, first.points)


def test_batches_of_another_start_are_reported(stored, tmp_path):
    again = zl.solve(stored[0], checkpoint=tmp_path, method="multihomogeneous")
    assert "used 0 of its 2 stored batches" in again.remarks[0]


def test_the_batch_of_release_5e388ad_is_used(tmp_path):
    source = Path(__file__).parents[1] / "releases" / "5e388ad" / "checkpoint"
    folder = shutil.copytree(source, tmp_path / "checkpoint")
    resumed = zl.solve("x^16 + y = 2; y^16 + x = 3", checkpoint=folder)
    assert len(resumed) == 256 and "used 1 of its 1 stored batch." in resumed.remarks[0]


def test_a_system_with_functions(tmp_path):
    assert len(zl.solve("sqrt(x) = 2; y^2 = x; y > 0", checkpoint=tmp_path)) == 1
    with pytest.raises(zl.InputError, match="different system"):
        zl.solve("sqrt(x) = 2; y^2 = x; y < 0", checkpoint=tmp_path)


def test_what_a_checkpoint_refuses(tmp_path):
    zl.solve("(x - 1)*(x + 1)", checkpoint=tmp_path)
    assert len(zl.solve("x^2 = 1", checkpoint=tmp_path)) == 2
    with pytest.raises(zl.InputError, match="different system"):
        zl.solve("x^2 = 2", checkpoint=tmp_path)
    with pytest.raises(zl.InputError, match="different seed"):
        zl.solve("x^2 = 1", checkpoint=tmp_path, seed=1)
    (tmp_path / "checkpoint.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(zl.InputError, match="later zerolocus"):
        zl.solve("x^2 = 1", checkpoint=tmp_path)


def test_other_files_are_left_alone(tmp_path):
    (tmp_path / "thesis.tex").write_text("mine")
    with pytest.raises(zl.InputError, match="not a checkpoint"):
        zl.solve("x - 1", checkpoint=tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.tex"]


def test_the_fingerprint_of_format_1_never_changes():
    assert fingerprint(zl.read("x^2 + I*y - 1/3, x*y - 2")).startswith("4ec0bce70122f096043e41b3")
