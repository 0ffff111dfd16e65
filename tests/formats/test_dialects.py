import pickle

import pytest
from formats.pastes import PASTES
from formats.reading_checks import assert_same_system

import zerolocus as zl


@pytest.mark.parametrize(("dialect", "text", "meant"), PASTES, ids=range(len(PASTES)))
def test_a_paste_states_the_system_meant(dialect, text, meant):
    system = zl.read(text)
    assert system.remarks[0] == f"The input was read as {dialect}."
    assert_same_system(system, zl.read(meant))
    assert_same_system(system, zl.read(str(zl.convert(system))))
    assert pickle.loads(pickle.dumps(system)) == system


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Solve[{xy == 2, x + y == 3}, {x, y}]", r"column 8.*x\*y"),
        ("Solve[x^2 == 4, x, Integers]", "Integers"),
        ("Solve[x == 1 || x == 2, x]", "alternatives"),
        ("Solve[x == Gamma[5], x]", "Gamma"),
        ("x == Gamma[5]", "Gamma"),
        ("x = sqrt[5]", "indexed unknown or a function"),
        ("Solve[f(x) == 2, x]", "function or a product"),
        ("Solve[{x == 0,5 y}, x]", "decimal comma"),
        ("y = 2 x; Solve[{x + y == 1}, {x, y}]", "assigned a value"),
        ("Solve[eqs, {x, y}]", "eqs is not defined"),
        ("NSolve[Table[x[i] == i, {i, 3}]]", "never evaluated"),
        ("a = b; b = a; Solve[x == a, x]", "defined by itself"),
        ("Solve[(D[x y, x] /. x -> y) == 1, y]", "derivative"),
        ("{S*I == 1, I == R, S + I + R == 3}", "imaginary unit or a variable"),
        ("syms x\nsolve(x == 2^3^2)", r"\(a\^b\)\^c or a\^\(b\^c\)"),
        ("syms x y\nA = [1 2; 3 4];\nsolve(A*[x; y])", "matrix"),
        ("syms x y\nsolve([x -1])", "new member"),
        ("syms x\nfor k = 1:3\nsolve(x == k)\nend", "never evaluated"),
        ("syms x\nf = x^2\n - 3\nsolve(f)", "could continue"),
        ("syms x y\nF = [x; y];\nF(3) = x - y;", "entry by entry"),
        ("syms x\nsolve(x == gamma(5))", "gamma"),
        ("x(2) + x == 1; clc", "entry of x or a product"),
        ("fsolve(@f, [1 1])", "@f is not defined"),
        ("@var x y\n[x^3 - 1/2y]", "after the '/' or inside it"),
        ("ring r = 0,(x,y),dp; ideal i = 2x^2;", "raises the 2"),
        ("ring r = 0,(x,y),dp; ideal i = xy^2;", "all of xy"),
        ("ring r = 0,(x,y),dp; ideal i = y2\u0663;", "not among"),
        ("ideal i = x2+y2-5;", "'ring' line"),
        ("ring r = 0,(x,y),dp; ideal i = x - z;", "z is not among"),
        ("R = QQ[x,y]/ideal(x)\nideal(y)", "ring is not read"),
        ("x = symbols('x')\nf = x\nf += 1\nsolve(f)", "never evaluated"),
        ("x = symbols('x')\nopen('a', 'w').close()\nsolve(x - 1)", "never evaluated"),
        (r"\[ x^10 = 2 \]", r"\^\{10\}"),
        (r"$f(x) = x^2$", "function or a product"),
        (r"x = 3\frac{1}{2}", "mixed number"),
        (r"\sin xy = 1", "argument of sin"),
        (r"Solve x^{2} = 1", "a word or a product"),
        ("x^2 - 1 // circle", "found '/'"),
        ("# as in Solve[...]\nx y = 1", "operator is missing"),
        ("s := x + 1\ns/2x = 1", "^line 2, column 4: 'x' could multiply"),
        (r"x^{2} = 1 \; y = 2", "two relations or two factors"),
        (r"x^{2} = 3 \ \ (2)", "label"),
        (r"(2) \ x^{2} = 3", "label"),
        ("Solve[{x == 1\n y == 2}]", "separator is missing"),
        (r"x = \pm 1", "pm"),
        (r"\begin{cases} x+y=0,5 \\ xy = 1 \end{cases}", "decimal"),
        (r"$x = 1$ and y = 2", "outside"),
    ],
)
def test_what_could_be_misread_is_refused(text, cause):
    with pytest.raises(zl.InputError, match=cause):
        zl.read(text)


def test_headers_and_options_apply_to_pasted_text():
    text = "Solve[{x^2 == a, y == x}, {x, y}]"
    assert zl.read(text, "y x").variables == ("y", "x")
    assert_same_system(zl.read(text, values={"a": 4}), zl.read("x^2 = 4; y = x"))
    assert_same_system(zl.read("nonzero: x\nx^2 == Sqrt[4] x"), zl.read("x^2 = 2*x; x != 0"))
    assert zl.read("ideal i = x2-y, xy-1;", "x y").equations.degrees() == [2, 2]


def test_a_list_of_pasted_strings():
    assert_same_system(zl.read([r"\frac{x}{2} = 1", "-xy = 3"]), zl.read("x/2 = 1; -x*y = 3"))
    assert zl.read(["x(1)^2 - 1", "-x(2)"]).variables == ("x(1)", "x(2)")


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("Solve[x == 1, x]; Solve[x == 2, x]", "first call"),
        ("Select[Solve[x == 1, x], test]", "Select, is ignored"),
        ("Solve[{x == y}, {x}, {y}]", "argument {y}"),
        ("syms x\np = x == 1; q = x + 2;", "No equation uses q"),
        (">> syms x\n>> solve(x - 1)\nans = 1", "taken for output"),
    ],
)
def test_what_is_left_out_gets_a_remark(text, remark):
    assert any(remark in sentence for sentence in zl.read(text).remarks)


def test_a_long_chain_of_assignments_is_read_and_a_blowup_is_refused():
    chain = "".join(f"t{k + 1} := t{k}^2 + 1:\n" for k in range(1000))
    assert zl.read(chain + "solve(t1000, t0);").equations.degrees() == [2**1000]
    doubling = "".join(f"v{k + 1} = {{v{k}, v{k}}};" for k in range(60))
    with pytest.raises(zl.RefusalError, match="unfold"):
        zl.read(doubling + "Solve[v60 == 0, v0]")
    with pytest.raises(zl.RefusalError, match="deep"):
        zl.read("f[x_] := f[x] + 1; Solve[f[x] == 0, x]")
