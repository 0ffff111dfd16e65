import random
import re

import pytest
from formats.reading_checks import contents

import zerolocus as zl

READABLE = ("zerolocus", "phcpack", "bertini", "msolve")


def _from_singular(text):
    """Singular's statements, reworded in our syntax."""
    text = re.sub(
        r"ring \w+ = \((\d+)\), \((.*)\), dp;", r"characteristic: \1\nvariables: \2", text
    )
    return re.sub(r"ideal \w+ =", "", re.sub(r"poly (\w+) =", r"\1 :=", text))


def _random_system(rng):
    names = rng.sample(["x", "y", "x1", "x10", "s1", "f1", "z1", "R"], rng.randint(1, 4))

    def polynomial():
        terms = (
            f"{rng.randint(-9, 9)}/{rng.randint(1, 4)}*{rng.choice(names)}^{rng.randint(0, 3)}"
            for _ in range(rng.randint(1, 3))
        )
        return " + ".join(terms)

    shapes = ["{}", "-u^3*({}) + u", "(u*({}))^2 - 1", "-({})^4"]
    equations = [rng.choice(shapes).format(polynomial()) for _ in range(rng.randint(1, 3))]
    return f"variables: {', '.join(names)}\nu := {polynomial()};\n" + ";\n".join(equations)


@pytest.mark.parametrize("to", [*READABLE, "singular"])
def test_round_trips(to):
    rng = random.Random(to)
    for _ in range(60):
        source = _random_system(rng)
        text = zl.convert(source, to=to).text
        assert contents(_from_singular(text) if to == "singular" else text) == contents(source), (
            text
        )


def test_our_syntax_keeps_everything():
    source = "parameters: a\nalgebraic: w^2 - 3\ns := (x + a + w + 1)^9\n-s^2 + s/(y - I)\n-x"
    system, again = zl.read(source), zl.read(zl.convert(source).text)
    assert contents(again) == contents(system)
    assert again.algebraic == system.algebraic


@pytest.mark.parametrize("to", ["zerolocus", "bertini", "singular"])
def test_steps_are_not_expanded(to):
    steps = "".join(f"u{k + 1} := u{k}^2 - u{k} + 1\n" for k in range(25))
    text = zl.convert(f"{steps}u25 = 3", to=to).text
    assert len(text) < 1500
    assert zl.read(_from_singular(text)).equations.degrees() == [2**25]


@pytest.mark.parametrize(
    ("to", "renamed"),
    [
        ("phcpack", {"e": "v_e", "i1": "v_i1", "θ": "theta_", "x[1]": "x_1"}),
        ("bertini", {"e": "e_", "Pi": "Pi_", "θ": "theta_", "x[1]": "x_1"}),
        ("msolve", {"θ": "theta_", "x[1]": "x_1"}),
        ("singular", {"Pi": "Pi_", "std": "std_", "θ": "theta_", "x[1]": "x_1"}),
        ("zerolocus", {}),
    ],
)
def test_names_that_would_be_misread(to, renamed):
    names = ["e", "i1", "Pi", "std", "θ", "theta", "x[1]"]
    source = [f"{name} = {k}" for k, name in enumerate(names)]
    conversion = zl.convert(source, to=to, variables=names)
    assert conversion.renamed == renamed
    if to in READABLE:
        again = contents(conversion.text)
        assert again[0] == tuple(renamed.get(name, name) for name in names)
        assert again[1:] == contents(source, variables=names)[1:]


def test_each_solver_gets_only_the_syntax_that_it_reads():
    source = "variables: y, x\n-(x - 1)*x/2 + 0.25; x*y = 1e30"
    assert str(zl.convert(source, to="msolve")).split() == [
        "y,x",
        "0",
        "-1/2*x^2+1/2*x+1/4,",
        "y*x-1" + "0" * 30,
    ]
    assert zl.convert(source, to="phcpack").text == (
        "2\n y - y + x - x\n -1/2*x^2 + 1/2*x + 1/4;\n y*x - 1.0000000000000000E+30;\n"
    )
    assert zl.convert("x^2 - I", to="singular").text.startswith(
        "ring R = (0, I), (x), dp;\nminpoly = I^2 + 1;"
    )


@pytest.mark.parametrize("to", ["phcpack", "bertini", "msolve"])
def test_conditions_become_equations(to):
    conversion = zl.convert("(x^2 - 1)/(x - 1)", to=to)
    assert "added z1" in conversion.notes[0]
    assert zl.solve(conversion.text).points.tolist() == [[-1, -0.5]]


@pytest.mark.parametrize(
    ("source", "to", "cause"),
    [
        ("x - I", "msolve", "complex"),
        ("parameters: a\nx - a", "phcpack", "parameters"),
        ("characteristic: 7\nx", "bertini", "characteristic"),
        ("characteristic: 2^61 - 1\nx", "msolve", r"below 2\^31"),
        ("x^(2^40) - 1", "singular", "degrees"),
        ("x - 1e400", "phcpack", "range of a double"),
        ("x", "maple", "the formats are"),
    ],
)
def test_what_a_format_cannot_hold(source, to, cause):
    with pytest.raises(zl.ZerolocusError, match=cause):
        zl.convert(source, to=to)
