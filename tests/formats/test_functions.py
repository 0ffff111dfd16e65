"""Functions, constants and inequalities, from text and from Python, and the system as written."""

import cmath
import copy
import math
import pickle

import numpy as np
import pytest
import sympy
from formats.reading_checks import assert_reads, assert_same_system, values_at

import zerolocus as zl
from zerolocus.formats.reading import with_named_constants
from zerolocus.model import budget

X, Y = 0.3, 1.7


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("sqrt(x) + 2cos(y)^2", math.sqrt(X) + 2 * math.cos(Y) ** 2),
        ("(-y)^(2/3)*x^-0.5", (-Y + 0j) ** (2 / 3) / math.sqrt(X)),
        ("cbrt(-y) + root(x, 4)", -(Y ** (1 / 3)) + X**0.25),
        ("2^x + x^y + x^0.1234567", 2**X + X**Y + X**0.1234567),
        ("e^(-x) + log(y, 3) + ln(x)", math.exp(-X) + math.log(Y, 3) + math.log(X)),
        ("max(x, y, 1) - min(x, y)", Y - X),
        ("cot(x) + sec(y) + ArcTan(x)", 1 / math.tan(X) + 1 / math.cos(Y) + math.atan(X)),
        ("arg(x + y*I) + conj(x + I)", cmath.phase(X + Y * 1j) + X - 1j),
        ("√3*|x - |y|| + sin(30°)π", math.sqrt(3) * (Y - X) + math.pi / 2),
        ("1/(x + 1/y) = 3/x", 1 / (X + 1 / Y) - 3 / X),
        ("diff(sqrt(x)/y, x) + diff(x, y)", 0.5 / math.sqrt(X) / Y),
    ],
)
def test_the_value_as_written(text, value):
    system = zl.read(text, "x y")
    assert values_at(system, [X, Y])[0] == [pytest.approx(value)]
    assert system([X, Y])[0] == pytest.approx(value)
    assert_same_system(system, zl.read(str(zl.convert(system))))


def test_rational_values_keep_a_system_polynomial():
    text = "x^sqrt(4) = (8/27)^(2/3) + cos(0) + abs(-2) + sqrt(-9)"
    assert zl.read(text).written is None
    assert_reads(text, "x**2 - 31/9 - 3*I")


def test_relations():
    system = zl.read("x = y; 0 < x ≤ 2\n-y >= -5; x != 1")
    assert values_at(system, [3, 4]) == [[-1], [3, -1, 1], [2]]
    assert [strict for _, strict in system.written.inequalities] == [True, False, False]
    assert system != zl.read("x = y; x != 1") == zl.read("x = y\nnonzero: x - 1")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0 < x > y", "one way"),
        ("x <", "nothing follows"),
        ("sin(x, y)", "takes 1 argument"),
        ("characteristic: 7\nsqrt(2) = x", "positive characteristic"),
        ("characteristic: 7\nx > 1", "positive characteristic"),
        ("e^x = 2*e", "Euler's number or an unknown"),
        ("x = pi\npi := 3", "already used"),
        ("pi*r = 2; pi + r = 3", "the number or a variable"),
        ("x = π".encode("cp1253").decode("cp1252"), "code page"),
        ("√2x = 1", "root ends"),
        ("|x = 1", "never closed"),
        ("x = log(0)", "finite"),
        ("domain: integers\nx", "'real' or 'complex'"),
    ],
)
def test_faults(text, cause):
    with pytest.raises(zl.InputError, match=cause):
        zl.read(text)


@pytest.mark.parametrize("text", ["x = sqrt(2)", "sin(x)", "x^2 = 1; x > 0", "domain: real\nx"])
@pytest.mark.parametrize("command", [zl.parametrize, zl.decompose, zl.bad_primes, zl.cofactors])
def test_no_engine_sees_another_system(text, command):
    with pytest.raises(zl.RefusalError, match="solve"):
        command(text)


def test_the_equations_of_a_system_with_functions_have_no_polynomial_values():
    with pytest.raises(zl.RefusalError, match="functions"):
        zl.read("x = cos(x)").in_torus().polynomials  # noqa: B018
    with pytest.raises(zl.RefusalError, match="sqrt"):
        zl.convert("x = sqrt(2)", to="msolve")


def test_the_written_form_follows_the_system():
    system = zl.read("parameters: a\nsqrt(x) = a/y; x > a*y")
    changed = zl.read(system, "y x", values={"a": 3}).in_torus()
    meant = zl.read("variables: y, x\nsqrt(x) = 3/y; x > 3*y\nnonzero: y, x")
    for twin in (changed, copy.deepcopy(changed), pickle.loads(pickle.dumps(changed))):
        assert_same_system(twin, meant)


def test_other_symbols_can_become_parameters():
    for source in ("b*x^2 = a", zl.read("b*x^2 = a"), sympy.sympify("b*x**2 - a")):
        system = zl.read(source, "x", parameters=...)
        assert (system.symbols, system([2, 1, 3]).tolist()) == (("x", "a", "b"), [11])


def test_named_numbers_can_be_read_as_parameters():
    system = zl.read("parameters: c\nn := 3; p := 3/7; q := 2*p\nx^n = q*c", values={"c": 5})
    family, values = with_named_constants(pickle.loads(pickle.dumps(system)))
    assert (family.parameters, list(map(str, values))) == (("p", "c"), ["3/7", "5"])
    assert family([2, 10, 100]).tolist() == [8 - 2000]
    assert with_named_constants(zl.read("x^2 = 2")) is None


def test_labels():
    [remark] = zl.read("e1 = x^2 - 7\ne2 = x*y - 2").remarks
    assert "(e1, e2)" in remark
    assert "'e1: ...'" in remark
    assert_reads("e1: x^2 - 7\nf: x*y = 2", "x**2 - 7", "x*y - 2")
    assert not zl.read("x = 1; y = 2").remarks + zl.read("x = y^2; y = x + 1").remarks


def test_the_peers_files():
    phcpack = zl.read("1\n pi^2 - 2;\n\n z^2*pi - 1;\nTITLE : t")
    assert (phcpack.variables, len(phcpack.equations)) == (("pi",), 1)
    assert "line 4" in phcpack.remarks[0]
    bertini = "variable_group x; function f; constant r; r = 3^(1/2); f = r*x - sqrt(Pi);"
    assert_same_system(zl.read(bertini), zl.read("sqrt(3)*x - sqrt(pi)"))


def test_sympy_and_our_own_unknowns_state_the_same():
    text = "cos(x + pi/3) = sqrt(3)*y; abs(x)^(1/3) + max(x, y) = exp(y); x > 0; y <= 2; y != 1"
    x, y = sympy.symbols("x y")
    theirs = [
        sympy.Eq(sympy.cos(x + sympy.pi / 3), sympy.sqrt(3) * y),
        abs(x) ** (1 / 3) + sympy.Max(x, y) - sympy.E**y,
        x > 0,
        sympy.And(y <= 2, sympy.Ne(y, 1)),
    ]
    u, v = zl.variables("x y")
    ours = [
        np.cos(u + zl.pi / 3) == sympy.sqrt(3) * v,
        abs(u) ** (1 / 3) + u.maximum(v) == np.exp(v),
        (u > 0) & (v <= zl.constant("sqrt(4)")) & (v != 1),
    ]
    for source in (theirs, ours):
        assert_same_system(zl.read(source), zl.read(text))
    with pytest.raises(zl.InputError, match="chain"):
        zl.read([0 < u < 1])


def test_assumptions_apply_on_request_and_are_noted_where_they_matter():
    x = sympy.Symbol("x", positive=True)
    ignored = zl.solve(x**2 - 4)
    assert len(ignored) == 2
    assert "assumptions=True" in ignored.remarks[-1]
    assert not zl.solve(x**2 - 3 * x + 2).remarks
    assert zl.solve(x**2 - 4, assumptions=True).real_points.tolist() == [[2]]
    r = sympy.Symbol("r", real=True)
    assert len(zl.solve(r**3 - 8, assumptions=True)) == 1
    with pytest.raises(zl.RefusalError, match="integer"):
        zl.read(sympy.Symbol("n", integer=True) - 1, assumptions=True)


def test_rounded_numbers_are_recorded():
    (x,) = zl.variables("x")
    assert zl.read(["0.5*x - 3/2", 1.25 * x, ([2.5, 1], [[1], [0]])]).decimals == (
        ("0.5", "1.25", "2.5")
    )


def test_an_expansion_past_the_memory_left_is_refused(monkeypatch):
    monkeypatch.setattr(budget, "memory_left", lambda: 100 * 2**20)
    with pytest.raises(zl.RefusalError, match="expansion"):
        zl.convert("(2*x + 3)^20000 - 1", to="phcpack")


def test_values_for_parameters_can_make_a_system_polynomial():
    system = zl.read("parameters: n, a\nx^n = sqrt(a)/x", values={"n": 3, "a": 4})
    assert system == zl.read("x^3 = 2/x")


@pytest.mark.parametrize("text", ["s := e\ns^x + s", "nonzero: e\ne^x = 2", "e^x = sin(e)"])
def test_e_is_eulers_number_everywhere_or_nowhere(text):
    with pytest.raises(zl.InputError, match="Euler"):
        zl.read(text)
