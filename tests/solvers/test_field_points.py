"""`solve` over finite fields, against trying every point with python-flint alone."""

import itertools
import random

import flint
import pytest

import zerolocus as zl
from zerolocus.model.run import Run
from zerolocus.solvers import field_points

FIELDS = [(2, None), (3, None), (7, None), (2, [1, 1, 1]), (2, [1, 1, 0, 1]), (3, [1, 0, 1])]


def solved(text):
    return field_points.solve_in_finite_field(zl.read(text), Run())


def listed(result):
    return [tuple(solution) for solution in result]


def random_case(seed):
    """The text of a system that is often of positive dimension, and its points."""
    rng = random.Random(seed)
    p, modulus = FIELDS[seed % len(FIELDS)]
    names, degree = "xyz"[: rng.randint(1, 3)], len(modulus) - 1 if modulus else 1
    field = flint.fq_default_ctx(modulus=flint.fmpz_mod_poly_ctx(p)(modulus or [1, 1]))
    elements = [field([n // p**k % p for k in range(degree)]) for n in range(p**degree)]

    def polynomial():
        return [
            (rng.randrange(1, p), rng.randrange(degree), [rng.randrange(3) for _ in names])
            for _ in range(rng.randint(2, 3))
        ]

    def text(terms):
        factors = (
            [str(c), *[f"w^{k}"] * bool(k), *map("{}^{}".format, names, e)] for c, k, e in terms
        )
        return f"({' + '.join(map('*'.join, factors))})"

    def vanishes(terms, point):
        total = field(0)
        for c, k, exponents in terms:
            term = field([0] * k + [c])
            for n, e in zip(point, exponents, strict=True):
                term *= elements[n] ** e if e else 1
            total += term
        return total == 0

    shared = [polynomial()] * (rng.random() < 0.3)
    equations = [[polynomial(), *shared] for _ in range(rng.randint(1, len(names)))]
    lines = [f"characteristic: {p}", f"variables: {', '.join(names)}"]
    if modulus:
        lines.append("algebraic: " + " + ".join(f"{c}*w^{k}" for k, c in enumerate(modulus)))
    avoids_one = rng.random() < 0.3
    lines += ["nonzero: x - 1"] * avoids_one + ["*".join(map(text, e)) for e in equations]
    points = [
        point
        for point in itertools.product(range(p**degree), repeat=len(names))
        if all(any(vanishes(f, point) for f in e) for e in equations)
        and not (avoids_one and point[0] == 1)
    ]
    return "\n".join(lines), points


@pytest.mark.parametrize("search", [True, False], ids=["search", "slices"])
@pytest.mark.parametrize("seed", range(24))
def test_against_trying_every_point(seed, search, monkeypatch):
    if not search:
        monkeypatch.setattr(field_points, "_SEARCHED_SPACE", 0)
    text, points = random_case(seed)
    result = solved(text)
    assert listed(result) == points
    assert result.guarantee >= zl.Guarantee.PROBABLE


def test_an_elliptic_curve_has_as_many_points_as_its_legendre_symbols_say():
    p = 4099
    result = solved(f"characteristic: {p}\ny^2 = x^3 + 2*x + 7")
    assert len(result) == sum(1 + flint.fmpz(x**3 + 2 * x + 7).jacobi(p) for x in range(p))
    assert (result.guarantee, result.finite) == (zl.Guarantee.PROVED, False)


def test_isolated_points_keep_their_multiplicity_beside_a_line():
    result = solved("characteristic: 3\nx*(x - 1)^2; x*y")
    assert [(tuple(s), s.multiplicity) for s in result] == [
        ((0, 0), None),
        ((0, 1), None),
        ((0, 2), None),
        ((1, 0), 2),
    ]


def test_a_set_past_the_limit_is_partial():
    result = solved("characteristic: 2147483647\nx*(x - 1); x*y")
    assert (listed(result), result.guarantee) == ([(1, 0)], zl.Guarantee.PARTIAL)
    assert "limit" in result.reason


def test_an_extension_is_shown_by_its_generator_and_stored():
    result = solved("characteristic: 2\nalgebraic: w^3 + w + 1\nx^2 = w")
    assert [(s["x"], s.multiplicity) for s in result] == [(0b110, 2)]
    assert "in F_8" in repr(result)
    assert "w^{2} + w" in zl.load(result.to_json())._repr_html_()


def test_a_large_extension():
    result = solved(
        "characteristic: 2\nalgebraic: w^64 + w^4 + w^3 + w + 1\nw*x = w^3 + w; y = x^2"
    )
    assert listed(result) == [(0b101, 0b10001)]


def test_a_generator_must_generate_a_field():
    with pytest.raises(zl.InputError, match="irreducible"):
        solved("characteristic: 2\nalgebraic: w^2 + 1\nx = w")
