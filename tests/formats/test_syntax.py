from pathlib import Path

import pytest
from formats.reading_checks import assert_reads, contents, in_sympy

import zerolocus as zl
from zerolocus.formats.reading import read_polynomial


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("-x^2 + 2^3^2", ["-x**2 + 512"]),
        ("2x*y + 3(x + 1)(y - 1)y", ["2*x*y + 3*(x + 1)*(y - 1)*y"]),
        ("x^2y - 2 x", ["x**2*y - 2*x"]),
        ("x^3/3 - 1/2*x", ["x**3/3 - x/2"]),
        ("0.1x = .5 + 2. + 1e-2", ["x/10 - 251/100"]),
        ("x**2 == y; y - -x", ["x**2 - y", "y + x"]),
        ("(2 + 3I)*x - I", ["(2 + 3*I)*x - I"]),
        ("s := x + y\ns^2 - s\n-s = 1", ["(x + y)**2 - x - y", "-x - y - 1"]),
        ("s := x + y\n- s = 1\nx = 2", ["-x - y - 1", "x - 2"]),
        ("x^2 +\n y\n-x + (y\n- 1)", ["x**2 + y", "-x + y - 1"]),
        ("x^2\n + y\n - 3\nx - y", ["x**2 + y - 3", "x - y"]),
        ("x^2\n- y;\nx\n- 1;", ["x**2 - y", "x - 1"]),
        ("x^2\n- y;", ["x**2 - y"]),
        ("3\xb710^2 - x^2\xb73", ["300 - 3*x**2"]),
        ("x + y\n= 1", ["x + y - 1"]),
        ("x^2 - y\n- 3*x + 1", ["x**2 - y", "1 - 3*x"]),
        ("x^4 - 1\n- 3*x^2 + 3", ["x**4 - 1", "3 - 3*x**2"]),
        ("x^2,3*y - 1", ["x**2", "3*y - 1"]),
        ("[x^2 - 1,\n y - x]\n", ["x**2 - 1", "y - x"]),
        ("{x == 1, y == 2}", ["x - 1", "y - 2"]),
        ("variables: x, y\nx y - 2 x y^2", ["x*y - 2*x*y**2"]),
        ("x, y, x + y", ["x", "y", "x + y"]),
        ("x\ny", ["x", "y"]),
        ("0\nx - 1\n7", ["0", "x - 1", "7"]),
        ("mass-1\nspeed-2", ["mass - 1", "speed - 2"]),
        ("alpha-1\nx-2\ntheta", ["alpha - 1", "x - 2", "theta"]),
        ("2.5d - 3\nd*x = 1", ["5*d/2 - 3", "d*x - 1"]),
        ("f = x^2\nx = 3", ["f - x**2", "x - 3"]),
        ("i^2 = 4\ni*r = 1", ["i**2 - 4", "i*r - 1"]),
        ("x\t=\t2\ty\t+\t1\ny = 1", ["x - 2*y - 1", "y - 1"]),
    ],
)
def test_plain_text(text, meant):
    assert_reads(text, *meant)


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("x - 0,5", (1, 6), "decimal comma"),
        ("x^0,5 - y", (1, 4), "decimal comma"),
        ("y - x^2,5\ny - 1", (1, 8), "decimal comma"),
        ("Two conics\nx^2 - 1", (1, 5), "title"),
        ("Title: conics\nx^2 - 1", (1, 1), "title"),
        ("conics\nx^2 - 1", (1, 1), "title"),
        ("eco6\nx^2 - 1", (1, 1), "title"),
        ("Katsura-5\nx^2 - 1", (1, 1), "title"),
        ("2024-03-01\nx^2 - 1", (1, 1), "title"),
        ("x + y\n2xy - 1", (2, 2), r"x\*y"),
        ("variables: x, y\n2xy - 1", (2, 2), r"write x\*y"),
        ("1/2x - 1", (1, 4), "denominator"),
        ("sin^2(x) - 1", (1, 1), "is a function"),
        ("1 - cos x", (1, 5), "is a function"),
        ("x^1/2 - 2", (1, 4), "root or a quotient"),
        ("x\u207f - 2", (1, 2), "raised letter"),
        ("f(x) = 2", (1, 2), "function or a product"),
        ("x^2 - 2i", (1, 8), "imaginary unit"),
        ("x^2 + i", (1, 7), "imaginary unit"),
        ("S*I - 1\nI - R\nS + I + R = 3", (1, 3), "imaginary unit or a variable"),
        ("x - 2e-3\ne - 1", (1, 5), "one number or a product"),
        ("x - 1.5D-3", (1, 8), "power of 10"),
        ("x - 1.5 e-3", (1, 9), "power of 10"),
        ("x2 + y2 = 1\nx = y", (1, 1), r"x\^2"),
        ("x^2 - 1\n\u0445 - y", (2, 1), "looks like x"),
        ("x\u2081 - 1\nx1 - 2", (1, 1), "looks like x1"),
        ("x, y\nx^2 - y\nx - 1", (1, 1), "list the variables"),
        ("variables = x, y\nx^2 - y", (1, 1), "header"),
        ("f1 = x^2 - y\nf2 = x - 1", (1, 1), "label"),
        ("1. x^2 = y\n2. x*y = 2", (1, 1), "number"),
        ("(1) x^2 = y\n(2) x*y = 2", (1, 5), "label"),
        ("x^2 = y + 2 (1)\nx*y = 2 (2)", (1, 13), "label"),
        ("x^2-3\ty-2", (1, 7), "separator is missing"),
        ("x^2-1 y-2", (1, 7), "separator is missing"),
        ("x^2 + y^2\n- 1", (2, 1), "could continue"),
        ("x^2 + y^2\n- 3*x*y\nx - y", (2, 1), "could continue"),
        ("variables: x\nx^2\n- 3*x = 1", (3, 1), "could continue"),
        ("x^2 + y^2 - 1\n-x + y;", (2, 1), "could continue"),
        ("0\xb75x - 1", (1, 2), "decimal point or a product"),
        ("x = y = 1", (1, 7), "one '='"),
        ("(x + 1", (1, 1), "never closed"),
        ("x/(y - y)", (1, 2), "division by zero"),
        ("x - 1 % root", (1, 7), "remark"),
        ("characteristic: 6\nx", (1, 1), "prime"),
        ("characteristic: 3\nx/3", (2, 2), "no value modulo 3"),
        ("x - I\nI := 2", (2, 1), "imaginary unit"),
    ],
)
def test_errors_name_the_place_and_the_cause(text, place, cause):
    with pytest.raises(zl.InputError, match=cause) as raised:
        zl.read(text)
    assert (raised.value.line, raised.value.column) == place


@pytest.mark.parametrize("name", ["xy", "pi", "i", "I", "x2", "f1", "sin", "conics"])
def test_a_declared_name_is_a_variable(name):
    system = zl.read(f"variables: x, y, {name}\n{name} = x + y")
    assert system.polynomials[0].text(system.variables) == f"-x - y + {name}"


def test_division_adds_conditions():
    system = zl.read("1/x + y^(-2)/(x - 1) = 0\nnonzero: y -\n 3")
    assert set(map(str, in_sympy(system))) == {"x*y**2 + x - y**2"}
    assert set(map(str, in_sympy(system, system.nonzero_polynomials))) == {
        "x",
        "y",
        "x - 1",
        "y - 3",
    }


def test_order_of_variables():
    assert zl.read("x10 + x2 + a").variables == ("a", "x2", "x10")
    assert zl.read("variables:\n y,\n\n x\nx - 2y").variables == ("y", "x")
    assert zl.read("x[1,2] - x[1,10]", variables="x[1,10], x[1,2]").variables[0] == "x[1,10]"
    assert contents("variables: x, y\nx - 2y", variables="y x") == contents(
        "variables: y x\nx - 2y"
    )


def test_options_stand_for_headers():
    headers = "parameters: a\ncharacteristic: 7\nnonzero: x\nx^2 - a"
    options = {"parameters": "a", "characteristic": 7, "nonzero": "x"}
    assert contents("x^2 - a", **options) == contents(headers)
    with pytest.raises(zl.InputError, match="both 7 and 5"):
        zl.read(headers, characteristic=5)


def test_each_string_of_a_list_is_its_own_line():
    assert_reads(["x^2", "- 1 + y"], "x**2", "y - 1")
    with pytest.raises(zl.InputError, match="line 2, column 3"):
        zl.read(["x", "y $"])


def test_a_file_name_is_not_read_as_a_quotient(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    Path("in/a").write_text("x - 1")
    for name in ("in/a", "missing.txt"):
        with pytest.raises(zl.InputError, match="pass Path"):
            zl.read(name)
    assert_reads(Path("in/a"), "x - 1")


def test_one_polynomial_for_an_option():
    system = zl.read("x + y")
    assert read_polynomial("2y", system).expand()[0].text("xy") == "2*y"
    for text, cause in (("1/x", "division"), ("z", "not among"), ("", "nothing")):
        with pytest.raises(zl.InputError, match=cause):
            read_polynomial(text, system)
