"""The natural mistakes of a new user get an answer, or a message that says what to do."""

import json
from pathlib import Path

import pytest
import sympy

import zerolocus as zl
from zerolocus.cli.main import main

CONICS = "x^2 + y^2 = 5\nx*y = 2\n"
FAMILY = "parameters: a, b\nx^2 + y^2 = a\nx*y = b\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.txt").write_text(CONICS)
    Path("family.txt").write_text(FAMILY)


@pytest.fixture
def call(capsys):
    def run(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("in.txt", "`zerolocus solve in.txt`"),
        ("-b in.txt out", "`zerolocus solve in.txt`"),
        ("count_real in.txt", "`zerolocus count-real in.txt`"),
        ("parameterize", "did you mean parametrize?"),
        ("groebner", "the commands are analyze, "),
        ("certify in.txt", "zerolocus.certify"),
        ("--json solve in.txt", "the command comes first"),
        ("solve", "required: FILE"),
        ("solve in.txt out", "use -o out"),
        ("solve in.txt --digit 5", "solve has no option --digit; did you mean --digits?"),
        ("gcd in.txt --real", "gcd has no option --real\n"),
        ("eliminate in.txt --form --json", "--form: expected one argument"),
        ("solve x^2=2", "-e 'EQUATIONS'"),
        ("solve in.txt -e x", "either FILE or -e"),
        ("solve -e x -e y+", "-e: line 2"),
        ("--completion csh", "bash, zsh, fish"),
        ("solve answer.json", "an answer in JSON"),
        ("solve binary", "cannot read binary: this is not text"),
        ("count-real family.txt --set a=5", "needs a value for b: use --set NAME=VALUE\n"),
        ("solve family.txt", "or --values CSV"),
    ],
)
def test_a_mistake_gets_advice(line, advice, call):
    Path("answer.json").write_text(zl.solve(CONICS).to_json())
    Path("binary").write_bytes(b"\xff\xfe\x00\xd8\x00")
    status, out, err = call(line)
    assert (status, out) == (2, "")
    assert advice in err
    assert err.count("\n") <= 2


def test_help(call):
    status, text, _ = call("--help")
    assert status == 0
    assert "count-real" in text
    assert max(map(len, text.splitlines())) <= 80
    assert call("help") == (0, text, "")
    assert call("") == (2, "", text)
    assert "--torus" in call("help solve")[1]
    assert call("--version")[1] == f"zerolocus {zl.__version__}\n"


@pytest.mark.parametrize("option", ["eliminate --form -x", "count-real --orthant --"])
def test_a_value_may_start_with_a_minus(option, call):
    command, flag, value = option.split()
    answer = call(f"{command} in.txt {flag} {value}")
    assert answer[0] == 0
    assert answer == call(f"{command} in.txt {flag}={value}")


def test_an_output_has_the_format_that_its_name_promises(call):
    for options in ("-o a.json", "-o a.CSV", "-o b.json --to Bertini"):
        assert call(f"solve in.txt {options}") == (0, "", "")
    result = zl.solve(CONICS)
    assert zl.load("a.json") == result
    assert Path("a.CSV").read_text() == result.to_csv()
    assert Path("b.json").read_text() == result.to_bertini()


def test_a_dash_is_standard_output(call):
    assert call("solve in.txt -o -") == call("solve in.txt")
    assert not Path("-").exists()


def test_a_file_does_not_depend_on_the_terminal(call, monkeypatch):
    wide = call("solve in.txt")[1]
    monkeypatch.setenv("COLUMNS", "10")
    assert "solution 1" in call("solve in.txt -o -")[1]
    call("solve in.txt -o out")
    assert Path("out").read_text() == wide


@pytest.mark.parametrize(
    "command",
    [
        *("solve", "analyze", "count-real", "parametrize", "eliminate --form x+y", "decompose"),
        *("bad-primes", "reduce", "cofactors", "sample-real", "convert"),
    ],
)
def test_every_command_sets_parameters(command, call):
    answer = call(f"{command} family.txt --set a=5 --set b=2")
    assert answer[0] == 0
    assert answer == call(f"{command} in.txt")


def test_a_member_can_be_drawn(call):
    assert call("solve family.txt --set a=5,b=2 --plot a.svg --plot-kind curves")[0] == 0
    call("solve in.txt --plot b.svg --plot-kind curves")
    assert Path("a.svg").stat().st_size == Path("b.svg").stat().st_size


def test_close_solutions_do_not_read_alike(call):
    Path("in.txt").write_text("(x - 1)*(x - 1.0000000001)*(3x - 7)")
    rows = call("solve in.txt")[1].splitlines()[-3:]
    assert [round(float(row.split()[1]), 12) for row in rows] == [1, 1.0000000001, 2.3333333]


def test_points_outside_the_prime_field_are_accounted_for(call):
    Path("in.txt").write_text("characteristic: 7\nx^2 + 1")
    assert "no isolated point has its coordinates in F_7" in call("decompose in.txt")[1]


def test_a_forgotten_header_is_pointed_out(call):
    Path("in.txt").write_text(FAMILY.partition("\n")[2])
    assert "2 equations in 4 unknowns: a, b, x, y" in call("solve in.txt")[1]
    Path("in.txt").write_text("x*y, x^2*y")
    assert "parameters" not in call("solve in.txt")[1]


def test_unknown_counts_make_a_sentence():
    data = zl.count_real(CONICS).to_dict() | {"real": None, "positive": None}
    assert zl.load(data).summary() == (
        "an unknown number of real roots, 4 without a zero coordinate, an unknown number positive"
    )


def test_read_fixes_parameters():
    assert zl.count_real(zl.read(FAMILY, values={"a": 5, "b": "2"})) == zl.count_real(CONICS)
    x, a, b = sympy.symbols("x a b")
    assert zl.read(a * x - b, parameters=[a, b], values={a: 0.5}).parameters == ("b",)


def test_sympy_numbers_have_their_digits_and_no_false_ones():
    (point,) = zl.solve("x^2 = 2; 10y = 1", positive=True, digits=30).as_sympy()
    x, y = point.values()
    assert str(x) == str(sympy.sqrt(2).evalf(30))
    assert abs(10 * sympy.Rational(y) - 1) < 1e-26


def test_other_natural_spellings():
    x = sympy.Symbol("x", positive=True)
    assert list(zl.solve(x - 2).as_sympy(x)[0]) == [x]
    assert list(map(str, zl.variables("x", "y z", ["w"]))) == list("xyzw")


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda: zl.solve(None), "from None"),
        (lambda: zl.load(3), "an object of type int"),
        (lambda: zl.variables(3), "takes names"),
        (lambda: zl.solve(zl.solve(CONICS)), "not an answer"),
        (lambda: zl.solve(CONICS, checkpoint=True), "path of a folder"),
        (lambda: zl.solve(CONICS).plot("curves"), "kind='curves'"),
        (lambda: zl.solve(CONICS).as_sympy("x y"), "not their names"),
        (lambda: zl.read(FAMILY, values=[5, 2]), "must map parameters"),
        (lambda: zl.read(FAMILY, values={"c": 1}), "c is not a parameter"),
        (lambda: zl.read(FAMILY, values={"a": "x"}), "not a number"),
    ],
)
def test_a_wrong_argument_is_named(mistake, advice):
    with pytest.raises(zl.InputError, match=advice):
        mistake()


@pytest.mark.parametrize("system", [CONICS, FAMILY])
def test_exact_answers_share_their_keys(system):
    for result in (zl.parametrize(system), zl.eliminate(system, form="x")):
        data = json.loads(result.to_json())
        assert (data["degree"], data["characteristic"]) == (4, "0")
        assert all(hasattr(result, key) for key in data.keys() - {"format"})


def test_a_family_has_its_members():
    result = zl.Family(FAMILY).solve([[5, 2], [1, 2]])
    assert [member.counts.real for member in result.members] == [4, 0]
