"""`reduce` on the paper's examples, on planted solutions, and against counting points modulo p."""

import itertools
import json
import random

import pytest
from sparse import example_6_1, example_6_2

import zerolocus as zl
from zerolocus.cli.main import main
from zerolocus.lacunary import affine, laurent
from zerolocus.lacunary.codimension import is_complete_intersection
from zerolocus.lacunary.field import RATIONALS
from zerolocus.model.numbers import residue

D, E, F, G = 10**30, 7**36, 3**60 + 2, 11**29


def proved_pieces(result):
    return [(set(piece.equations), set(piece.nonzero)) for piece in result if piece.proved]


def points_modulo(prime, names, equations, nonzero=()):
    system = zl.read(list(equations), variables=names, nonzero=list(nonzero))
    groups = [
        [[(e, residue(c, prime)) for e, c in p.terms.items()] for p in polynomials]
        for polynomials in (system.polynomials, system.nonzero_polynomials)
    ]

    def value(terms, point):
        total = 0
        for exponent, c in terms:
            for x, e in zip(point, exponent, strict=True):
                c *= pow(x, (e - 1) % (prime - 1) + 1 if e else 0, prime)
            total += c
        return total % prime

    return [
        point
        for point in itertools.product(range(prime), repeat=len(names))
        if not any(value(p, point) for p in groups[0]) and all(value(g, point) for g in groups[1])
    ]


def is_partition_modulo(prime, result, equations):
    names = result.variables
    found = [x for piece in result for x in points_modulo(prime, names, *piece[:2])]
    return sorted(found) == points_modulo(prime, names, equations)


@pytest.mark.parametrize("d", [1, 2, 3, 20, 1000, D])
def test_example_6_1_is_a_curve_and_a_point(d):
    result = zl.reduce(example_6_1(d))
    curve = f"x^{d}*y - 2".replace("x^1*", "x*")
    assert proved_pieces(result) == [({curve}, set()), ({"x - 2", "y - 5"}, set())]
    assert result.guarantee == "proved"


@pytest.mark.parametrize("d", [1, 2, 3, 20, 1000, D])
def test_example_6_2_is_two_points(d):
    result = zl.reduce(example_6_2(d))
    assert proved_pieces(result) == [({"5*y - 1", "x^2 + 5*x + 25"}, set())]
    assert result.guarantee == "proved"


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        # A torsion point, which no relation among the exponents shows.
        (
            [f"x^{D} + y^{E} - 2", f"x^{F}*y + 3*y^{G} - 4", f"x^{G}*y^{D} + x^5 - 2*y^{F}"],
            {"x - 1", "y - 1"},
        ),
        (
            [
                f"x^{3 * D + 1} + y^{3 * E + 1} + 1",
                f"x^{3 * F + 2}*y^{3 * G} + x^{3 * E}*y^{3 * D + 2} + 1",
                f"x^{3 * G + 1}*y^{3 * F + 1} - 1",
            ],
            {"y^2 + y + 1", "x*y - 1"},
        ),
        # Points of rank one.
        ([f"x^{7 * D} - y^{5 * D}", "x - 32", "y - 128"], {"x - 32", "y - 128"}),
        ([f"x^{D}*y^{D} - 1", f"x^{E}*y^{E + 1} - 3", "x + y - 10/3"], {"3*x - 1", "y - 3"}),
        # A surface that is a torsion coset.
        (
            [f"(x*y)^{D}*z^{E} - z^{E} + x*y - 1", f"(x*y)^{F}*z^{G} - z^{G} + (x*y)^2 - 1"],
            {"x*y - 1"},
        ),
    ],
)
def test_components_in_torsion_cosets_are_found(equations, expected):
    result = zl.reduce(equations)
    assert expected in [found for found, _ in proved_pieces(result)]
    assert result.guarantee in ("proved", "conditional")
    assert any(is_partition_modulo(prime, result, equations) for prime in (13, 19))


def test_a_piece_that_is_not_shown_empty_stays():
    equations = [f"x^{D} + y^{E} - 7", f"x^{F}*y + 3*y^{G} - 5", f"x^{G}*y^{D} + x^5 - 3*y^{F}"]
    result = zl.reduce(equations, torus=True)
    assert [(len(piece.equations), piece.proved) for piece in result] == [(3, False)]
    assert result.guarantee == "conditional"
    assert str(result.relation_bound) in result.reason


@pytest.mark.parametrize(
    "equations",
    [
        [f"x^{D}*y^{E} - 2", f"x^{F}*y - 3", f"x^{G}*y^{D} - 5"],
        ["x - 2", "y - 3", f"x^{D} + x^{E}*y^{F} - y^{G}"],
        ["x + y - 1", "x + y - 2"],
        ["x*y - 1", "3"],
    ],
)
def test_empty_sets_are_proved_empty(equations):
    result = zl.reduce(equations)
    assert (result.pieces, result.guarantee) == ((), "proved")


def test_affine_space_and_torus():
    assert proved_pieces(zl.reduce(["x*y", "x*z"])) == [({"x"}, set()), ({"y", "z"}, {"x"})]
    assert not zl.reduce(["x*y", "x*z"], torus=True).pieces
    surface = f"y^{E} + x^{D} + z"
    assert proved_pieces(zl.reduce([surface, f"x*({surface})"])) == [({surface}, set())]
    assert proved_pieces(zl.reduce("variables: x, y\n0")) == [(set(), set())]


def test_conditions_remove_solutions():
    assert proved_pieces(zl.reduce(["nonzero: y - 5", *example_6_1(D)])) == [
        ({f"x^{D}*y - 2"}, {"y - 5"})
    ]


def test_number_fields():
    factors = ["x - a", "y - a - 1", "x*y - 2 - a"]
    result = zl.reduce(["algebraic: a^2 - 2", *(f"(x^{D}*y - a)*({f})" for f in factors)])
    assert proved_pieces(result) == [({f"x^{D}*y - a"}, set()), ({"x - a", "y - a - 1"}, set())]
    result = zl.reduce(["x^2 + I*y", "y^4 - 1", f"x^{4 * D} - 1", f"x^{4 * E + 1} - I"])
    assert proved_pieces(result) == [({"x - I", "y + I"}, set())]


def random_system(rng, names, huge):
    """Products and sums of a few sparse polynomials, so that there is much to find."""
    large = [rng.randrange(huge) for _ in range(2)]

    def exponent():
        return rng.choice([0, 0, 1, 1, 2, rng.choice(large), rng.choice(large) + 1])

    def polynomial():
        monomials = ["*".join(f"{x}^{exponent()}" for x in names) for _ in range(rng.randint(1, 2))]
        terms = [f"({rng.choice([1, 1, -1, -1, 2, -3])})*{m}" for m in ["1", *monomials]]
        return f"({' + '.join(terms)})"

    pool = [polynomial() for _ in range(3)]
    shapes = ["{0}", "{0}*{1}", "{0}*{3}", "{0} + x^{4}*{1}", "{3}"]
    return [
        rng.choice(shapes).format(*rng.sample(pool, 3), polynomial(), exponent())
        for _ in range(rng.randint(2, 3))
    ]


@pytest.mark.parametrize("huge", [3, D])
def test_the_pieces_partition_the_points_modulo_a_prime(huge):
    """A true partition fails only at the few primes of bad reduction."""
    rng = random.Random(huge)
    for _ in range(15):
        equations = random_system(rng, "xy", huge)
        result = zl.reduce(equations, variables="x y")
        assert any(is_partition_modulo(p, result, equations) for p in (31, 37, 61)), equations


def test_json_round_trip_and_display(tmp_path, capsys):
    path = tmp_path / "system.txt"
    path.write_text("\n".join(example_6_1(D)))
    assert main(["reduce", str(path), "--json", "--torus"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert zl.Reduction.from_dict(data) == zl.reduce(example_6_1(D), torus=True)
    assert main(["reduce", str(path)]) == 0
    assert f"# piece 1: dimension 1\nx^{D}*y - 2 = 0" in capsys.readouterr().out


def test_limits():
    with pytest.raises(zl.RefusalError, match="terms, and the limit"):
        zl.reduce(["(x + y + z + 1)^30", "x - y"])
    with pytest.raises(zl.RefusalError, match="zero coordinates"):
        zl.reduce([f"x{k}*(x{k} - 1)" for k in range(13)])
    with pytest.raises(zl.RefusalError, match="characteristic"):
        zl.reduce("characteristic: 7\nx*y - 1")
    rng = random.Random(0)
    terms = [f"x^{rng.randrange(D)}*y^{rng.randrange(D)}" for _ in range(150)]
    result = zl.reduce([" + ".join(terms[k::3]) for k in range(3)], torus=True)
    assert (result.guarantee, len(result.pieces[0].equations)) == ("partial", 3)


def test_the_exact_engine_settles_small_pieces_past_the_limit_on_work(monkeypatch):
    monkeypatch.setattr(affine, "MAX_STEPS", 0)
    conics = ["x^2 + x*y + y^2 + x + y - 1", "2*x^2 - x*y + 3*y^2 + x - y - 5"]
    result = zl.reduce(conics, torus=True)
    assert (len(result), result.guarantee) == (1, "probable")
    result = zl.reduce([*conics, "x^2 + 5*y^2 + x - 7"], torus=True)
    assert (len(result), result.guarantee) == (0, "probable")
    result = zl.reduce([f"(x + y + 1)*({conic})" for conic in conics], torus=True)
    assert (len(result), result.guarantee) == (1, "partial")


def degrees(equations, nonzero=()):
    system = zl.read(list(equations) or ["0"], variables="x y", nonzero=list(nonzero))
    return {c.dimension: c.degree for c in zl.decompose(system).components}


@pytest.mark.parametrize("d", [1, 2, 3])
@pytest.mark.parametrize("example", [example_6_1, example_6_2])
def test_the_examples_agree_with_decompose(example, d):
    pieces = zl.reduce(example(d)).pieces
    assert {k: v for p in pieces for k, v in degrees(*p[:2]).items()} == degrees(example(d))
    for piece in pieces:
        # Adding the system to a piece removes nothing from it.
        assert degrees([*piece.equations, *example(d)], piece.nonzero) == degrees(*piece[:2])


def test_a_common_factor_with_a_square_polytope_is_no_complete_intersection():
    # The exponents of the multiple differ along neither diagonal of the square.
    system = zl.read(["1 + x + y - x*y", "(1 + y)^2 + 4*x^2*y - x^4*(1 - y)^2"])
    factor, multiple = (p.to_flint() for p in system.polynomials)
    assert multiple % factor == 0
    equations = laurent.polynomials_of(system, RATIONALS)[0]
    assert not is_complete_intersection(equations, [], RATIONALS)
