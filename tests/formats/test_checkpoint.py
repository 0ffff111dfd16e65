import json
import subprocess
import sys
import time

import families
import pytest

import zerolocus as zl
from zerolocus.formats.checkpoint import fingerprint


def batches(folder):
    return {path.name: path.stat().st_ino for path in folder.glob("*.npz")}


def test_a_killed_run_resumes(tmp_path):
    source, folder = tmp_path / "system.txt", tmp_path / "checkpoint"
    source.write_text(families.text("noon", 8))
    command = [sys.executable, "-m", "zerolocus", "solve", source, "--json", "--checkpoint", folder]
    with subprocess.Popen([*command, "--threads", "1"], stdout=subprocess.PIPE) as process:
        while not batches(folder) and process.poll() is None:
            time.sleep(0.002)
        process.kill()
    saved = batches(folder)
    resumed = subprocess.run(command, capture_output=True, text=True, check=True)
    assert zl.load(resumed.stdout).solutions == zl.solve(source).solutions
    assert saved and saved.items() <= batches(folder).items()


def test_a_damaged_batch_is_tracked_again(tmp_path):
    system = families.text("katsura", 9)
    first = zl.solve(system, checkpoint=tmp_path)
    (batch,) = tmp_path.glob("*.npz")
    whole = batch.read_bytes()
    batch.write_bytes(whole[:1000])
    assert zl.solve(system, checkpoint=tmp_path) == first
    assert len(batch.read_bytes()) == len(whole)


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
