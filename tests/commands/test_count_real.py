"""The answer of `count-real`, in Python and on the command line."""

import json

import pytest
from count_real import example_2_21

import zerolocus as zl
from zerolocus.cli.main import main

CIRCLE = "x^2 + y^2 = 5\nx*y = 2\n"


@pytest.fixture
def command(tmp_path, capsys):
    def run(text, *flags):
        path = tmp_path / "system.txt"
        path.write_text(text)
        status = main(["count-real", str(path), *flags])
        output = capsys.readouterr()
        return status, output.out + output.err

    return run


def test_json(command):
    status, text = command(CIRCLE, "--json")
    assert status == 0
    assert json.loads(text) == {
        "format": 1,
        "command": "count-real",
        "variables": ["x", "y"],
        "seed": 0,
        "guarantee": "proved",
        "reason": None,
        "remarks": [],
        "positive": 2,
        "real_torus": 4,
        "real": 4,
        "orthants": {"++": 2, "--": 2},
        "method": "circuit",
    }


def test_text(command):
    _, text = command(CIRCLE)
    assert text.startswith("4 real roots, 4 without a zero coordinate, 2 positive; proved\n")
    assert [line.split() for line in text.splitlines()[-2:]] == [["+", "+", "2"], ["-", "-", "2"]]


@pytest.mark.parametrize(
    ("flag", "expected"),
    [("--orthant=--", {"--": 2}), ("--orthant=-+", {"-+": 0}), ("--orthant=nn", {"--": 2})],
)
def test_one_orthant(command, flag, expected):
    assert json.loads(command(CIRCLE, flag, "--json")[1])["orthants"] == expected


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (CIRCLE, ["--orthant=+"], "the orthant has 1 sign, and the system has 2 variables"),
        (CIRCLE, ["--orthant=+0"], "written with + and -"),
        ("x^2 = I", [], "complex coefficients"),
        ("characteristic: 7\nx^2 = 2", [], "positive characteristic"),
        ("parameters: a\nx^2 = a", [], "needs a value for a"),
    ],
)
def test_refusals(command, text, flags, message):
    status, output = command(text, *flags)
    assert (status, message in output) == (2, True)


def test_running_out_of_time_leaves_null():
    # It is read beforehand, since reading heeds the time limit too.
    answer = zl.count_real(zl.read(example_2_21()), timeout=1e-9).to_dict()
    assert (answer["guarantee"], answer["real"]) == ("partial", None)
    assert answer["reason"] == "the time allowed ran out"


@pytest.mark.parametrize("system", [CIRCLE, example_2_21(), [f"x{k}^2 = 2" for k in range(70)]])
def test_the_answer_survives_json(system):
    result = zl.count_real(system)
    assert zl.RealCount.from_dict(json.loads(result.to_json())) == result


@pytest.mark.parametrize(("gap", "real"), [("+ 1/10^60", 4), ("", 3), ("- 1/10^60", 2)])
def test_a_near_tangency_is_counted_exactly(gap, real):
    """The circle touches the parabola at its vertex, in coordinates without any structure."""
    u, v = "(x + 2*y - 1)", "(x - y + 3)"
    assert zl.count_real(f"{u}^2 + ({v} - 1)^2 = 1; {v} = 2*{u}^2 - (0 {gap})").real == real


@pytest.mark.parametrize(("offset", "in_torus"), [("0", 1), ("1/10^150", 2)])
def test_a_tiny_coordinate_is_not_taken_for_zero(offset, in_torus):
    u = f"(x - {offset})"
    count = zl.count_real(f"{u}*({u} + y - 5) + y - {u} - 1; y = {u} + 1")
    assert (count.real, count.real_torus) == (2, in_torus)
