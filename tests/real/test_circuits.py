"""Counts on binomial systems and circuits, against the paper and planted answers."""

import random
from collections import Counter
from dataclasses import replace
from itertools import product

import pytest
from count_real import equations, example_1_3, example_2_21, random_circuit
from flint import fmpq, fmpq_mat, fmpz_mat

import zerolocus as zl

N = 10**30
INFINITE = "infinite"


def counts(system, **options):
    result = zl.count_real(system, **options)
    assert result.guarantee == "proved", result.reason
    return result.positive, result.real_torus, result.real


@pytest.mark.parametrize(
    ("denominator", "roots"),
    [(20731, 2), (20730, 6), (14392, 6), (14391, 2), (13059, 2), (13058, 0)],
)
def test_example_1_3(denominator, roots):
    assert counts(example_1_3(denominator)) == (roots, roots, INFINITE)


def test_example_2_21():
    result = zl.count_real(example_2_21())
    assert (result.orthants, result.method) == ({"++++": 1, "+-++": 1}, "circuit")


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        (f"x^{N} = 3", (1, 2, 2)),
        (f"x^{N} = -3", (0, 0, 0)),
        (f"x^({-N - 1}) = -3", (0, 1, 1)),
        (f"x^{N + 2} = 3*x^2", (1, 2, 3)),
        (f"x^{N} = 2*y, y^{N} = 3*x^7", (1, 1, 2)),
        (f"x^{N}*y^{N} = 2, x^{2 * N}*y^{2 * N} = 4", (INFINITE,) * 3),
        (f"x^{N}*y^{N} = 2, x^{2 * N}*y^{2 * N} = 5", (0, 0, 0)),
        (f"x = 2, y = 4, x^{2 * N} = y^{N}", (1, 1, 1)),
        (f"x = 2, y = 4, x^{2 * N + 1} = y^{N}", (0, 0, 0)),
        ("x^2 + y^2", (0, 0, 1)),
        ("x*y", (0, 0, INFINITE)),
        ("variables: x, y\nx^2 - 1", (INFINITE,) * 3),
        ("variables: x, y\nx^2 + 1", (0, 0, 0)),
        ("x - x", (INFINITE,) * 3),
    ],
)
def test_binomials(system, expected):
    assert counts(system) == expected


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        # Examples 2.17 and 5.7.
        ("x - 1, x*y - y", (INFINITE,) * 3),
        ("1 + y + 2*x - 3*x^4, 1 + 2*y + 3*x - 4*x^4", (0, 1, 2)),
        # A monomial that is constant on the line, and one outside the circuit.
        (f"y^{N} = 2, x^2 - 3*x*y^{N // 2} + y^{N}", (2, 4, 4)),
        (f"x^2 - 3*x + 2, y^{N} = x - 3/2", (1, 2, 2)),
        # A root of L at a pole is a root with a zero coordinate.
        (f"x^2 - 3*x + 2, y^{N} = x - 1", (1, 2, 3)),
        # Coincident poles, and L constant.
        (f"x^{N} = z + 1, y^{N} = 2*z + 2, x^{N}*z^2 = 2*z^2*y^{N}", (0, 0, 5)),
        ("y = x + 1, z = 2*x + 2, y*w = z, w = 2", (INFINITE,) * 3),
        # L tends to exactly zero at infinity.
        (f"x^{N + 1} = z + 1, y^{N + 1} = z + 2, x = y", (0, 0, 0)),
        # Exponents on a line, with a common root and without.
        ("x^2*y^2 - 3*x*y + 2, x^5*y^5 - 31*x*y + 30", (INFINITE,) * 3),
        (f"x^2*y^2 - 3*x*y + 2, (x*y)^{N} - 2*x*y + 1", (INFINITE,) * 3),
        (f"x^2*y^2 - 3*x*y + 2, (x*y)^{N} - 2*x*y + 2", (0, 0, 0)),
        (f"x^2 - 3*x + 2, x^{N} - 2*x + 1", (1, 1, 1)),
        ("x^2 - x - 1, x^5 - 5*x - 3", (1, 2, 2)),
    ],
)
def test_where_the_paper_stops(system, expected):
    assert counts(system) == expected


@pytest.mark.parametrize(("offset", "roots"), [("0", 1), ("1/10^2000", 0), ("-1/10^2000", 2)])
def test_rational_tangency(offset, roots):
    assert counts(f"x^{N} - {N}*x + {N - 1} + ({offset})") == (roots,) * 3


def golden_tangency(offset):
    """A circuit whose L has a double zero at the golden ratio, with weights of 30 digits.

    At u = (1 + sqrt 5) / 2 the forms are, up to sign, powers of u. The weights make both the
    product of the forms 1 and its derivative 0, which are three linear conditions.
    """
    forms = [(0, 1), (-1, 1), (1, 1), (2, -1), (1, 2), (-3, 2)]
    powers = [1, -1, 2, -2, 3, -3]
    slopes = []
    for a, c in forms:
        # c / (a + c u) in the basis 1, u.
        norm = a * a + a * c - c * c
        slopes.append((fmpq(c * (a + c), norm), fmpq(-c * c, norm)))
    matrix = fmpq_mat([powers, *map(list, zip(*slopes, strict=True))]).numer_denom()[0]
    basis, nullity = matrix.nullspace()
    factors = [N + 1, 3 * N + 7, -2 * N + 3][:nullity]
    weights = [int(sum(f * basis[j, k] for k, f in enumerate(factors))) for j in range(6)]
    names = [f"y{k}" for k in range(1, 6)]
    # With u = x^w and y_k = z_k^w, the last form is a monomial in the others.
    *others, last = weights
    system = [
        f"{y}^({last}) = {a} + {c}*x^({last})" for y, (a, c) in zip(names, forms[1:5], strict=False)
    ]
    monomial = "*".join(f"{v}^({-w})" for v, w in zip(["x", *names], others, strict=False))
    return [*system, f"{monomial}*(1 + ({offset})) = {forms[5][0]} + {forms[5][1]}*x^({last})"]


def test_algebraic_tangency():
    exact, *nearby = (counts(golden_tangency(e))[0] for e in ("0", "1/10^300", "-1/10^300"))
    assert sorted(nearby) == [exact - 1, exact + 1]
    assert 2 in [root.multiplicity for root in zl.solve(golden_tangency("0"), positive=True)]


def test_orthants_are_not_enumerated():
    system = [f"x{k}^{N}*x{k + 1}^2 = {k + 2}" for k in range(99)] + [f"x99^{N} - 3*x99^2 + 1"]
    result = zl.count_real(system, orthant="-+" * 50)
    assert (result.positive, result.real_torus, result.real) == (2, 2**101, 2**101)
    assert result.orthants == {"-+" * 50: 2}
    assert zl.count_real(system).orthants is None


def test_hyperplanes_are_not_enumerated():
    assert counts([f"x{k}^3 = x{k}" for k in range(200)]) == (1, 2**200, 3**200)
    ring = [f"x{k}^{N + 1} = x{(k + 1) % 60}^2" for k in range(60)]
    assert counts(ring) == (1, 1, 2)
    hub = ["h^2 = h", *(f"x{k}^2 = h*x{k}" for k in range(14))]
    assert counts(hub) == (1, 1, 2**14 + 1)


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        ("x + y - 1, 2*x + 2*y - 2", (INFINITE,) * 3),
        (f"x^{N} + y^{N} + 1", (0, 0, 0)),
        ("x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1", (1, 4, 4)),
        ("x^4*y^2 + x^2*y^4 - 2.999*x^2*y^2 + 1", (0, 0, 0)),
        ("x^4*y^2 + x^2*y^4 - 3.001*x^2*y^2 + 1", (INFINITE,) * 3),
        ("x^2 - 2*x + 1 + y^2", (0, 0, 1)),
        ("x + y + z - 1, x*y - z", (INFINITE,) * 3),
        (f"x + y + z + 1, x*y^{N} - z", (0, INFINITE, INFINITE)),
    ],
)
def test_dependent_or_too_few_equations(system, expected):
    assert counts(system) == expected


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        (f"x^{N} - 3*x + 2\nnonzero: x - 1", (1, 1, 1)),
        (f"x^{N} - 3*x + 2\nnonzero: x - 1 - 1/10^500", (2, 2, 2)),
        (f"x^{N + 1} = x\nnonzero: x + 1", (1, 1, 2)),
        (f"x^{N + 1} = x\nnonzero: x + 1, x - 1, x", (0, 0, 0)),
        ("x*y = 1\nnonzero: x - y", (INFINITE,) * 3),
        ("x*y\nnonzero: x + y", (0, 0, INFINITE)),
    ],
)
def test_nonzero_conditions(system, expected):
    assert counts(system) == expected


def random_rows(rng, n):
    while True:
        rows = [[rng.randint(-2, 2) for _ in range(n + 2)] for _ in range(n)]
        if rng.random() < 0.5:
            rows = [[*row[:-1], -sum(row[:-1])] for row in rows]
        if fmpz_mat(rows).rank() == n:
            return rows


@pytest.mark.parametrize("seed", range(60))
def test_laurent_substitutions_move_the_orthants(seed):
    """x = y^M with an odd determinant is a bijection of the real torus."""
    rng = random.Random(seed)
    n = rng.randint(1, 5)
    rows, names = random_rows(rng, n), [f"x{k + 1}" for k in range(n)]
    exponents = rng.sample(list(product(range(4), repeat=n)), n + 2)
    while (change := fmpz_mat(n, n, [rng.randint(-N, N) for _ in range(n * n)])).det() % 2 == 0:
        pass
    moved = [
        list(map(int, row)) for row in (fmpz_mat(list(map(list, exponents))) * change).tolist()
    ]
    small, huge = (zl.count_real(equations(rows, e), variables=names) for e in (exponents, moved))

    def image(signs):
        column = change * fmpz_mat([[int(sign == "-")] for sign in signs])
        return "".join("+-"[int(bit % 2)] for bit in column.entries())

    assert {image(signs): count for signs, count in huge.orthants.items()} == small.orthants


def test_twenty_variables_with_long_exponents():
    system = random_circuit(20, 100)
    result = zl.count_real(system)
    assert result.guarantee == "proved"
    listed = zl.solve(system, real=True)
    signs = Counter("".join("+-"[x[0] == "-"] for x, _ in root.point) for root in listed)
    assert signs == result.orthants != {}


def sparse_laurent_circuit(seed, n):
    """Equations of two or three terms each, on n + 2 monomials with exponents of both signs."""
    rng = random.Random(seed)
    monomials = ["*".join(f"x{k}^({rng.randint(-9, 9)})" for k in range(n)) for _ in range(n + 2)]
    rows = [[k, *rng.sample(range(k + 1, n + 2), 2 - k % 2)] for k in range(n)]
    rows[-1] = [n - 1, n, n + 1]
    return [" + ".join(f"{rng.choice([-7, -3, 2, 5])}*{monomials[k]}" for k in row) for row in rows]


@pytest.mark.parametrize("seed", range(4))
def test_sparse_laurent_circuits_count_as_their_common_multiples_do(seed):
    system = sparse_laurent_circuit(seed, 20)
    common = "*".join(f"x{k}^9" for k in range(20))
    polynomials = zl.read([f"{common}*({f})" for f in system]).laurent_polynomials
    names = [f"x{k}" for k in range(20)]
    cleared = zl.read([f.text(names) for f in polynomials], variables=names).in_torus()
    assert len({e for f in cleared.polynomials for e in f.terms}) == 22
    found, expected = zl.count_real(system), zl.count_real(cleared)
    assert (found.method, found.guarantee) == ("circuit", "proved")
    assert (found.real, found.orthants) == (expected.real, expected.orthants)


def test_a_stale_hint_about_denominators_loses_no_root():
    hint = zl.read("1/x + y, x - y").cleared_powers
    system = replace(zl.read("x^2 - x*y, x*y - y^3"), cleared_powers=hint)
    assert zl.count_real(system).real == 2
