"""What a notebook shows: every formula typeset, short, true to the answer, and names as text."""

import html
import random
import re

import pytest
import sympy
from flint import fmpq_poly, fmpz, fmpz_poly

import zerolocus as zl
from zerolocus.descriptions.notation import LatexPrinter, width
from zerolocus.notebook.shortening import LooseReader, shortened

X, Y = zl.variables("x y")
FAMILY = "parameters: a, T\na*x^2 + x = T"
SHOWN = {
    r"x^{200} &= 1": lambda: zl.gcd(["x^600 - 1", "x^400 - 1"]),
    r"x^{100} - 2 w - 1 &= 0": lambda: zl.gcd(
        "algebraic: w^2 + w + 1\nx^100 - 2*w - 1; (x^100 - 2*w - 1)*(x + 3)"
    ),
    r"y^{50} + 1 &\ne 0": lambda: zl.reduce("x*(y^100 - 1); x*z*(y^50 + 1)"),
    r"x^{2} + y^{2} - 1 &= 0": lambda: zl.decompose("x*(x^2 + y^2 - 1); y*(x^2 + y^2 - 1)"),
    r"a &\approx -\mathrm{i}": lambda: zl.decompose("x^2 + y^2", absolute=True),
    r"\text{Chow form} &= u_{0,0} + 7 u_{0,1}": lambda: zl.decompose("x = 7", chow=True),
    r"x y - 1 &= 0": lambda: zl.decompose("x*y = 1").components[0],
    r"u_{0,0}^{2} u_{1,2}^{2}": lambda: zl.decompose("y = x^2").components[0].chow_form,
    r"\text{multiplicity 3 where } T - 1 = 0": lambda: zl.parametrize("x*(x - 1)^3"),
    r"\text{in the coefficients, } z_{1}^{": lambda: zl.parametrize(
        "characteristic: 2\nx^2 + x; y^2 + y; z^2 + z"
    ),
    r"q(T) &= T^{2} - 2 = 0": lambda: zl.parametrize("x^2 = 2"),
    r"q(T_{1}) &= a T_{1}^{2} + T_{1} - T = 0": lambda: zl.parametrize(FAMILY),
    r"s_{1} &:= \frac{1}{a}": lambda: zl.parametrize(FAMILY, expand=False),
    r"\text{wherever } a \left(4 a T + 1\right) \ne 0": lambda: zl.eliminate(FAMILY, form="x"),
    r"\mathit{polynomial} &= ": lambda: zl.eliminate(FAMILY, form="x", expand=False).program,
    r"T^{4} - 10 T^{2} + 1 &= 0": lambda: zl.eliminate("x^2 = 2; y^2 = 3", form="x + y"),
    r"x^{3} - y^{2} &= 0": lambda: zl.eliminate("x = t^2; y = t^3", keep="x, y"),
    r"1 &= \left(-1\right) \left(x y - 1\right)": lambda: zl.cofactors("x*y - 1; x"),
    r"x &= \frac{1}{\alpha}": lambda: zl.formulas("alpha*x = 1", "x"),
    r"x &= \sqrt{a}": lambda: zl.formulas("x^2 = a", "x")[0],
    r"$w^{2} + w$": lambda: zl.solve("characteristic: 2\nalgebraic: w^3 + w + 1\nx^3 + x + 1"),
    r"x^{2} - 9.81 y + \frac{3}{x y} &= 0": lambda: zl.read("x^2 + 3/(x*y) = 9.81*y"),
    r"\sqrt{x} - \frac{1}{3} &\gt 0": lambda: zl.read("x = 1; sqrt(x) > 1/3"),
    r"x^{3} - 3 x - a &= 0": lambda: zl.Family("x^3 - 3*x = a", parameters="a"),
    r"\frac{\sin\left(x\right)}{x - y^{2}}": lambda: X.sin() / (X - Y**2),
    r"x^{\frac{1}{3}} - y &\le 0": lambda: X ** (1 / 3) <= Y,
    r"&1.5 + 3 \mathrm{i}": lambda: (X + Y).subs({X: 1.5, Y: 3j}),
}


def typeset(shown):
    """The formulas of the page, which must be balanced and hold nothing that was left as text."""
    page = re.sub(r'mathjax_ignore">[^<]*', "", shown._repr_html_())
    formulas = html.unescape(" ".join(re.findall(r"\$[^<]*", page)))
    plain = re.sub(r"\\[{}]", "", formulas)
    assert plain.count("{") == plain.count("}") and plain.count(r"\left") == plain.count(r"\right")
    return formulas


@pytest.mark.parametrize("expected", SHOWN)
def test_mathematics_is_typeset(expected):
    shown = SHOWN[expected]()
    assert expected in typeset(shown) and "mathtt" not in typeset(shown)
    if isinstance(shown, zl.Result) and not isinstance(shown, zl.Decomposition):
        assert typeset(zl.load(shown.to_json())) == typeset(shown)


def test_every_public_class_with_content_has_a_page():
    classes = [c for name in zl.__all__ if isinstance(c := getattr(zl, name), type)]
    without = [c for c in classes if not hasattr(c, "_repr_html_")]
    assert all(issubclass(c, Exception | zl.Guarantee) for c in without)


def test_latex_alone_keeps_the_guarantee_and_loses_no_table():
    assert r"\text{guarantee: proved}" in zl.parametrize("x^2 = 2")._repr_latex_()
    assert zl.decompose("x*(x - 1); x*y")._repr_latex_() is None


def test_showing_a_decomposition_leaves_it_as_it_was():
    result = zl.decompose("x*z; y*z")
    before = result.to_json()
    assert "z &= 0" in typeset(result) and result.to_json() == before


@pytest.mark.parametrize("name", [r"<b>\input{a}$", "a + b", "50%#&~^'", "}$$<script>"])
def test_names_stay_text_on_every_page(name):
    x, y = sympy.Symbol(name), sympy.Symbol("y")
    curve = zl.decompose([x * y - 1])
    for shown in (
        zl.read([x**2 - y]),
        zl.parametrize([x**2 - 2]),
        zl.gcd([x**4 - 1, x**6 - 1]),
        zl.reduce([x**3 * y - 2]),
        zl.cofactors([x * y - 1, x]),
        zl.formulas([x**2 - 2]),
        curve,
        curve.components[0].chow_form,
    ):
        page, formulas = shown._repr_html_(), typeset(shown)
        assert not re.search(r"<b>\\|<script", page) and formulas.count(r"\mathtt") >= 1
        assert not re.search(r"\\input|(?<!\\)[%#]|[*\n]", formulas)
        assert re.findall(r"(?<!\\)\$+", formulas) == ["$$"] * page.count("overflow-x") * 2


def test_names_that_would_look_alike_are_shown_as_typed():
    assert r"\mathtt{x1} \, \mathtt{x{\_}1} - x_{2}" in typeset(zl.read("x1*x_1 = x2"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2*3*x*(1/2)", r"2 \cdot 3 x \frac{1}{2}"),
        ("2*(1/2)", r"2 \cdot \frac{1}{2}"),
        ("ab*cd", r"\mathit{ab} \, \mathit{cd}"),
        ("(-x)^2 - (y - 1)", r"\left(-x\right)^{2} - \left(y - 1\right)"),
        ("(x^2)^3", r"\left(x^{2}\right)^{3}"),
        ("1.5e-3^2", r"\left(1.5 \cdot 10^{-3}\right)^{2}"),
        ("x*y^(-1)*(z^(-1))^2", r"\frac{x}{y z^{2}}"),
    ],
)
def test_a_formula_cannot_be_misread(text, expected):
    assert LatexPrinter()(LooseReader([]).read(text)) == expected


def test_a_shortened_formula_fits_and_says_that_it_is_cut():
    rng = random.Random(0)

    def formula(depth):
        if not depth:
            return rng.choice(["x", "y^12", str(rng.getrandbits(rng.choice([3, 300])))])
        count, sign = rng.choice([2, 2, 7]), rng.choice([" + ", " - ", "*"])
        return f"({sign.join(formula(depth - 1) for _ in range(count))})"

    for _ in range(30):
        whole = LooseReader([]).read(formula(4))
        short = shortened(whole, 200)
        assert width(short) <= 400
        assert short == whole or re.search(r"\\[cl]dots", LatexPrinter()(short))


def test_huge_answers_give_short_pages():
    huge, small = fmpz(7) ** 100_000, zl.parametrize("x^2 = 2")
    q = fmpz_poly([huge + k for k in range(300)] + [1])
    dense = type(small)(**{**vars(small), "q": q, "numerators": (fmpq_poly(q.derivative()),)})
    page = typeset(dense)
    assert len(page) < 3000 and r"T^{300} + 6367976113\ldots\text{[84510 digits]} T^{299}" in page
    assert "shortened" in dense._repr_html_()
    assert r"x^{1000000000\ldots\text{[61 digits]}}" in typeset(zl.gcd(["x^(10^60) - 2"] * 2))
    many = typeset(zl.read([f"x{k}^2 - x{k + 1}" for k in range(300)]))
    assert "276 more" in many and "x_{299}^{2} - x_{300}" in many
    long = " + ".join(f"{k}*x^{k}" for k in range(20_000, 0, -1))
    cut = LatexPrinter()(shortened(LooseReader(["x"]).read(long), 100))
    assert cut.startswith("20000 x^{20000} + ") and cut.endswith(r"\cdots + 1 x^{1}")


def test_a_wide_table_is_cut():
    page = zl.solve([f"x{k} - {k}" for k in range(100)])._repr_html_()
    assert page.count("<th") == 22 and ">x99<" in page
