import json
from fractions import Fraction
from itertools import product
from random import Random

import families
import pytest
import sympy
from flint import fmpq, fmpq_poly, fmpz_poly

import zerolocus as zl
from zerolocus.cli.main import main
from zerolocus.elimination.algebra.resolution import Resolution
from zerolocus.elimination.rational.substitution import holds_exactly, holds_modulo_a_prime
from zerolocus.model.run import Run
from zerolocus.solvers.exact import NUMERICAL, P_ADIC, solve_isolated

CIRCLE = ["x^2 + y^2 = 5", "x*y = 2"]


def substituted(system, result):
    """The expanded equations at the parametrization, modulo q, by plain arithmetic."""
    q = fmpq_poly(result.q)
    _, inverse, _ = q.derivative().xgcd(q)
    point = [w * inverse % q for w in result.numerators]
    values = [
        sum(c * x for c, x in zip(result.linear_form, point, strict=True)) - fmpq_poly([0, 1])
    ]
    for polynomial in zl.read(system).polynomials:
        values.append(fmpq_poly())
        for exponent, c in polynomial.terms.items():
            term = fmpq_poly([c])
            for x, power in zip(point, exponent, strict=True):
                term = term * x**power % q
            values[-1] += term
    return [value % q for value in values]


def test_a_small_system_by_hand():
    result = zl.parametrize(CIRCLE)
    assert (result.linear_form, result.q) == ((0, 1), fmpz_poly([4, 0, -5, 0, 1]))
    assert result.rational_points == ((-2, -1), (-1, -2), (1, 2), (2, 1))
    assert [factor.degree() for factor in result.factors] == [1, 1, 1, 1]
    assert (result.guarantee, result.substitution) == (zl.Guarantee.PROVED, "exact")


@pytest.mark.parametrize(
    ("system", "degree", "multiple"),
    [
        ("x^2 - 1; y^2 - 1; z^2 - 1", 8, {}),
        ("x^2 + y^2 - 5; x*y - 2; 2 - x*y; x^3 + y^3 - 9", 2, {}),
        ("0; x - 2^100; y + 1/3^90", 1, {}),
        ("(x + y)^2; (x + 2)^2; 4*x^2 + y*z", 1, {4: 1}),
        ("(x^2 - 3/7)^2*(x - 5); (y^2 - x)*(y - 10^30)", 9, {2: 6}),
        ("(x^2 - 12345678901234567/89)^12; (3*y - x)^5", 2, {60: 2}),
        ("x^2 - 2*10^320; y - x - 10^160", 2, {}),
        (families.text("cyclic", 5), 70, {}),
    ],
)
def test_the_answer_solves_the_equations(system, degree, multiple):
    result = zl.parametrize(system)
    assert result.degree == degree
    assert {m: factor.degree() for m, factor in result.multiple.items()} == multiple
    assert not any(substituted(system, result))
    assert zl.Parametrization.from_dict(json.loads(result.to_json())) == result


@pytest.mark.parametrize(
    "text",
    [
        families.text("katsura", 4),
        families.text("dense", 4),
        families.text("henon", 5),
        families.text("noon", 3),
        families.text("eco", 5),
        "x^2 - 3; y^2 - 5/10^40; z^3 - 10^25",
        "nonzero: x - y\nx^2 + y^2 - 2; x^3*y - 1",
    ],
)
def test_both_routes_give_the_same_answer(text):
    lifted, rounded = (solve_isolated(zl.read(text), Run(), route=r) for r in (P_ADIC, NUMERICAL))
    assert (lifted.method, rounded.method) == (P_ADIC, NUMERICAL)
    assert lifted.resolution == rounded.resolution


def test_roots_too_close_for_the_numerical_route_are_lifted():
    exact = solve_isolated(zl.read("10^600*x^2 - 3; y - 1"), Run(), route=NUMERICAL)
    assert (exact.method, exact.resolution.form) == (P_ADIC, (1, 0))


@pytest.mark.parametrize("seed", range(8))
def test_planted_rational_points_come_back(seed):
    rng = Random(seed)

    def number():
        return Fraction(rng.randint(-(10**seed), 10**seed), rng.randint(1, 10**seed))

    xs, ys, shear = {number() for _ in range(3)}, {number() for _ in range(2)}, number()
    equations = [
        "*".join(f"(x - ({a}))^{rng.randint(1, 2)}" for a in xs) + "*(x^2 + 7)",
        "*".join(f"(y + ({shear})*x - ({b}))" for b in ys),
    ]
    result = zl.parametrize(equations, seed=seed)
    assert result.rational_points == tuple(sorted((a, b - shear * a) for a in xs for b in ys))
    assert result.degree == (len(xs) + 2) * len(ys)


def test_substitution_rejects_a_wrong_resolution():
    system, run = zl.read(CIRCLE), Run()
    right = solve_isolated(system, run).resolution
    x, y = right.numerators
    for wrong in (
        Resolution(right.form, right.q, (x + fmpq(1, 10**50), y)),
        Resolution(right.form, right.q, (y, x)),
    ):
        assert not holds_exactly(system.equations, wrong, run)
        assert not holds_modulo_a_prime(system, wrong, Random(0))
    assert holds_exactly(system.equations, right, run)


def test_the_guarantee_says_what_is_known():
    result = zl.parametrize(["x*y - 1", "x*y + x - 3"])
    assert result.guarantee is zl.Guarantee.PROBABLE
    assert "substituted exactly" in result.reason and "random prime" in result.reason
    result = zl.parametrize(families.text("henon", 7))
    assert (result.degree, result.guarantee, result.substitution) == (128, "probable", "modular")


def test_no_solution():
    for header in ("", "characteristic: 7\n"):
        result = zl.parametrize(f"{header}x*y - 1\nx")
        assert (result.degree, result.rational_points, result.to_dict()["q"]) == (0, (), ["1"])
    assert len(zl.parametrize("x*y - 1; x").solutions()) == 0


def test_torus_and_conditions():
    equations = ["x*(x + 2*y - 5)", "y*(3*x + y - 4)"]
    assert zl.parametrize(equations).degree == 4
    assert zl.parametrize(equations, torus=True).rational_points == (
        (Fraction(3, 5), Fraction(11, 5)),
    )
    assert zl.parametrize("(x^2 - y^2)/(x - y); y^2 - y").rational_points == ((-1, 1),)


@pytest.mark.parametrize("seed", range(10))
def test_points_in_a_small_field_by_enumeration(seed):
    rng = Random(seed)
    p = rng.choice([2, 3, 5, 7])
    a, b = ([rng.randrange(p) for _ in range(4)] for _ in range(2))
    text = (
        f"characteristic: {p}\nx^3 + {a[0]}*x*y + {a[1]}*x + {a[2]}*y + {a[3]}\n"
        f"y^3 + {b[0]}*x^2 + {b[1]}*x + {b[2]}*y + {b[3]}"
    )
    expected = tuple(
        (x, y)
        for x, y in product(range(p), repeat=2)
        if (x**3 + a[0] * x * y + a[1] * x + a[2] * y + a[3]) % p == 0
        and (y**3 + b[0] * x * x + b[1] * x + b[2] * y + b[3]) % p == 0
    )
    result = zl.parametrize(text, seed=seed)
    assert result.rational_points == expected
    assert result.degree + sum((m - 1) * f.degree() for m, f in result.multiple.items()) == 9
    assert tuple(tuple(int(re) for re, _ in s.point) for s in zl.solve(text)) == expected


def test_a_field_without_a_separating_form_is_extended():
    result = zl.parametrize("characteristic: 2\nx^2 + x; y^2 + y")
    assert result.extension == (1, 1, 1)
    loaded = zl.Parametrization.from_dict(json.loads(result.to_json()))
    assert loaded == result
    assert loaded.rational_points == ((0, 0), (0, 1), (1, 0), (1, 1))


@pytest.mark.parametrize("p", [65521, 2**31 - 1, 2**61 - 1, 2**127 - 1])
def test_large_primes(p):
    result = zl.parametrize("\n".join([f"characteristic: {p}", *CIRCLE]))
    assert result.rational_points == ((1, 2), (2, 1), (p - 2, p - 1), (p - 1, p - 2))
    assert result.guarantee is zl.Guarantee.PROVED
    assert zl.Parametrization.from_dict(json.loads(result.to_json())) == result


@pytest.mark.parametrize(
    ("system", "message"),
    [
        ("x*y; x*z", "dimension 2; `decompose`"),
        ("x^2 - I", "complex coefficients"),
        ("x^(10^30) - 2", "the limit is 65536"),
        ("x^5000 - 1; y^5000 - x", "would take about"),
        ("x^40 - 10^500000*y; y^20 - x - 3^1000000", "exact answer, with 2400 coefficients"),
    ],
)
def test_refusals(system, message):
    with pytest.raises(zl.RefusalError, match=message):
        zl.parametrize(system)


@pytest.mark.parametrize("form", ["x", "y/3 - 2*x + 1/5", "x^2", "x*y^2 - x/7", "5", "x - x"])
def test_eliminate_agrees_with_a_groebner_basis(form):
    equations = ["x^4 + y^2 - 3", "x^2*y - y^2 + 1/2"]
    x, y, t = sympy.symbols("x y t")
    ideal = [sympy.sympify(text) for text in (*equations, f"t - ({form})")]
    last = sympy.Poly(sympy.groebner(ideal, x, y, t, order="lex")[-1], t)
    expected = last.sqf_part().monic().clear_denoms()[1].all_coeffs()[::-1]
    result = zl.eliminate(equations, form=form)
    assert result.polynomial == fmpz_poly([int(c) for c in expected])
    assert zl.Eliminant.from_dict(json.loads(result.to_json())) == result


def test_eliminate_in_small_characteristic():
    # Each value of the form is taken twice, so its traces all vanish.
    result = zl.eliminate("characteristic: 2\nx^2 + x + 1; y^2 + y", form="x")
    assert result.to_dict()["polynomial"] == ["1", "1", "1"]


@pytest.mark.parametrize("form", ["w", "1/x", "x +"])
def test_a_bad_form_is_named(form):
    with pytest.raises(zl.InputError, match=r"^form: "):
        zl.eliminate(CIRCLE, form=form)


def test_the_command_line(tmp_path, capsys):
    path = tmp_path / "circle.txt"
    path.write_text("\n".join(CIRCLE))
    assert main(["parametrize", str(path)]) == 0
    assert "q(T) = T^4 - 5*T^2 + 4 = 0\nx = (8*T^2 - 20) / q'(T)" in capsys.readouterr().out
    assert main(["eliminate", str(path), "--form", "x + y", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["polynomial"] == ["-9", "0", "1"]
    path.write_text("x^30 - 10^50*x^7 + (x + 1)^20")
    assert main(["parametrize", str(path)]) == 0
    assert "--all" in capsys.readouterr().out
    assert main(["parametrize", str(path), "--all"]) == 0
    assert "..." not in capsys.readouterr().out
