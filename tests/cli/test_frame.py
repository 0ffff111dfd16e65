import io
import json
import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import zerolocus as zl
from zerolocus.cli.main import main

CONICS = "x^2 + y^2 = 5\nx*y = 2\n"
# An engine inside one long call, which no Python signal handler could interrupt.
STUCK = """
import sys
from zerolocus.cli import supervision
from zerolocus.cli import main
from zerolocus.cli.subcommands import analyze
supervision._GRACE_SECONDS = float(sys.argv.pop(1))
def run(*_):
    print("working", file=sys.stderr, flush=True)
    while True:
        {}
analyze.run = run
main.entry_point()
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.txt").write_text(CONICS)


@pytest.fixture
def call(capsys):
    return lambda line: (main(line.split()), *capsys.readouterr())


def python(*arguments):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, *arguments], text=True, **pipes)


def test_a_table_and_json(call):
    status, out, err = call("solve in.txt")
    assert (status, err) == (0, "")
    assert out.splitlines()[0] == "4 solutions, 4 real, all certified; proved"
    assert out.splitlines()[-1].split() == ["4", "2", "1", "real"]
    assert zl.load(call("solve in.txt --json")[1]) == zl.solve(CONICS)


def test_standard_input(call, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CONICS.encode("utf-16"))))
    assert call("solve -") == call("solve in.txt")


@pytest.mark.parametrize("to", ["csv", "phcpack", "bertini"])
def test_solution_lists(to, call):
    assert call(f"solve in.txt --to {to} -o out") == (0, "", "")
    assert Path("out").read_text() == getattr(zl.solve(CONICS), f"to_{to}")()


def test_a_list_warns_of_what_it_cannot_say(call):
    Path("in.txt").write_text("x*(x - 1); x*y")
    _, out, err = call("solve in.txt --to csv")
    assert len(out.splitlines()) == 2
    assert "infinitely many" in err


def test_convert_reports_renaming_apart_from_the_file(call):
    Path("in.txt").write_text("e^2 - 2")
    assert call("convert in.txt --to phcpack") == (
        0,
        "1\n v_e^2 - 2;\n",
        "zerolocus: renamed e to v_e\n",
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve missing", "cannot read missing"),
        ("solve .", "cannot read ."),
        ("solve bad.txt -o kept", "bad.txt: line 1, column 3"),
        ("solve in.txt --timeout nan", "timeout"),
        ("solve in.txt --threads 0", "threads"),
        ("solve in.txt --json --to csv", "choose one"),
        ("convert in.txt --to maple -o kept", "the formats are"),
        ("solve in.txt -o in.txt", "input file"),
        ("solve in.txt -o link.png", "input file"),
        ("solve in.txt --plot link.png", "input file"),
        ("solve in.txt -o a.png --plot ./a.png", "both"),
        ("solve in.txt -o .", "folder"),
        ("solve in.txt -o " + "n" * 300, "too long"),
        ("solve in.txt --plot none/a.png", "does not exist"),
        ("solve in.txt --plot kept", ".png, .svg or .pdf"),
        ("solve in.txt --plot-kind curves", "needs --plot"),
        ("solve in.txt --plot a.png --plot-kind pie", "kinds of plot"),
        ("analyze in.txt --plot a.png --plot-kind curves", "list of solutions"),
    ],
    ids=lambda value: value[:40],
)
def test_bad_requests_change_nothing(line, cause, call):
    Path("bad.txt").write_text("x $")
    Path("kept").write_text("precious")
    os.link("in.txt", "link.png")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, out, err = call(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_failed_write_keeps_the_old_file(call, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    Path("out").write_text("precious")
    monkeypatch.setattr(os, "fsync", full)
    assert call("solve in.txt -o out")[0] == 2
    assert (Path("out").read_text(), sorted(os.listdir())) == ("precious", ["in.txt", "out"])


@pytest.mark.parametrize(
    ("name", "start"), [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_plots(name, start, call):
    assert call(f"solve in.txt --plot {name}") == call("solve in.txt")
    assert Path(name).read_bytes().startswith(start)


def test_the_timeout_holds_when_an_engine_overshoots():
    stuck = STUCK.format("sum(range(10**12))")
    process = python("-c", stuck, "0.7", "analyze", "in.txt", "--timeout", "0.1", "--json")
    out, _ = process.communicate(timeout=60)
    result = zl.load(out)
    assert (process.returncode, result.guarantee, result.variables) == (3, "partial", ("x", "y"))
    assert result.to_dict() == json.loads(out)


@pytest.mark.parametrize("options", [[], ["--timeout", "100"]])
def test_an_interrupt(options):
    process = python("-c", STUCK.format("pass"), "1", "analyze", "in.txt", *options)
    process.stderr.readline()
    process.send_signal(signal.SIGINT)
    assert process.communicate(timeout=60) == ("", "zerolocus: interrupted\n")
    assert process.returncode == 130


def test_the_worker_does_not_outlive_the_command():
    process = python("-c", STUCK.format("pass"), "1", "analyze", "in.txt", "--timeout", "100")
    process.stderr.readline()
    process.kill()
    # The pipes close only once the worker has gone too.
    assert process.communicate(timeout=60) == ("", "")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_flint_out_of_memory_ends_with_our_message():
    limited = "import resource; resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))\n"
    stuck = STUCK.format("__import__('flint').fmpz_poly([1]).left_shift(2**31)")
    process = python("-c", limited + stuck, "1", "analyze", "in.txt")
    out, err = process.communicate(timeout=60)
    assert (process.returncode, out) == (2, "")
    assert err.endswith("zerolocus: this needs more memory than is free\n")


def test_a_timely_run_answers_once(call):
    process = python("-m", "zerolocus", "solve", "in.txt", "--timeout", "100")
    assert process.communicate(timeout=60) == call("solve in.txt")[1:]
    assert process.returncode == 0


def test_a_small_solve_imports_nothing_heavy():
    code = "from zerolocus.cli.main import *; main(['solve', 'in.txt']); print(*sys.modules)"
    loaded = set(python("-c", code).communicate(timeout=60)[0].split())
    assert "zerolocus.commands.solve" in loaded
    assert sum(name.startswith("zerolocus") for name in loaded) <= 63
    assert not loaded & {"numpy", "scipy", "pandas", "IPython"}
    assert not loaded & {"sympy", "matplotlib", "rich", "zerolocus.elimination", "zerolocus.plots"}


def test_equations_on_the_command_line(call):
    assert call("solve -e x^2+y^2=5 -e -x*y=-2") == call("solve in.txt")


def test_an_interrupt_writes_what_was_certified(call, monkeypatch):
    def interrupted(*_):
        stop = KeyboardInterrupt()
        stop.partial = replace(zl.solve(CONICS), guarantee=zl.Guarantee.PARTIAL, reason="stopped")
        raise stop

    monkeypatch.setattr("zerolocus.cli.subcommands.solve.run", interrupted)
    status, out, _ = call("solve in.txt --json")
    assert (status, len(zl.load(out)), zl.load(out).guarantee) == (130, 4, "partial")


@pytest.mark.parametrize(
    ("line", "expected"), [("zerolocus bad", "bad-primes"), ("zerolocus solve --tor", "--torus")]
)
def test_bash_completes(line, expected):
    script = python("-m", "zerolocus", "--completion", "bash").communicate(timeout=60)[0]
    asked = f"COMP_WORDS=({line}); COMP_CWORD={line.count(' ')}; _zerolocus; echo ${{COMPREPLY[@]}}"
    assert subprocess.check_output(["bash", "-c", script + asked], text=True).split() == [expected]


def test_a_long_answer_is_the_same_in_binary_and_in_streamed_json(call):
    Path("many.txt").write_text("x^40 + y = 2; y^30 + x = 3")
    result = zl.solve(Path("many.txt"))
    assert result[-1] == result[1199:][0] == zl.load(result.to_json()).solutions[-1]
    assert call("solve many.txt --json")[1] == result.to_json() + "\n"
    assert call("solve many.txt -o a.NPZ")[1].startswith("1200 solutions")
    assert zl.load("a.NPZ") == zl.load(Path("a.NPZ").read_bytes()) == result


@pytest.mark.parametrize("line", ["analyze in.txt -o a.npz", "solve in.txt --json -o a.npz"])
def test_only_solve_writes_binary(line, capsys):
    with pytest.raises(SystemExit):
        main(line.split())
    assert "one answer of solve" in capsys.readouterr().err
