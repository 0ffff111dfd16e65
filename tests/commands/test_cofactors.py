import itertools
import random

import pytest
from families import katsura
from flint import fmpq_mpoly_ctx, fmpz_mpoly_ctx, fmpz_mpoly_vec

import zerolocus as zl
from zerolocus.cli.main import main
from zerolocus.commands import cofactors as command
from zerolocus.elimination.ideals.cofactor_basis import CofactorBasis, divides, lead
from zerolocus.elimination.ideals.identity import PlainIdeal
from zerolocus.model.budget import Budget
from zerolocus.model.run import Run


def assert_identity(result):
    """By the reader, from the texts alone."""
    assert (result.member, result.guarantee) == (True, "proved")
    products = map("({})*({})".format, result.cofactors, result.equations)
    text = f"{' + '.join(products)} - ({result.multiplier})*({result.target})"
    system = zl.read(text, variables=result.variables, characteristic=result.characteristic)
    assert not system.polynomials[0].terms
    assert zl.load(result.to_json()) == result


def colouring(vertices):
    edges = itertools.combinations(range(vertices), 2)
    return [f"x{i}^3 - 1" for i in range(vertices)] + [
        f"x{i}^2 + x{i}*x{j} + x{j}^2" for i, j in edges
    ]


def test_k4_has_no_three_colouring_and_the_triangle_has():
    result = zl.cofactors(colouring(4))
    assert_identity(result)
    # Odd wheels have multipliers of degree 1 over F_2 (De Loera et al.); over Q they need more.
    assert result.degree == 6
    assert zl.cofactors(["characteristic: 2", *colouring(4)]).degree == 3
    triangle = zl.cofactors(colouring(3))
    assert (triangle.member, triangle.guarantee) == (False, "proved")


@pytest.mark.parametrize(
    ("text", "target"),
    [
        ("x^2, y^2", "(x + y)^3"),
        ("x^2 + 1, x - I - y, y^2 + 3", 1),
        ("x^2 + 1, 0*x", "I*x^2 + I"),
        ("nonzero: x*y\nx^2*y + x*y^3, x - y^2", 1),
        ("x/y = 1, x = 0", 1),
        (f"characteristic: {2**127 - 1}\nx^2 - 1, x*y - 2, y^2 - 3", 1),
        ("characteristic: 3\n3*x + y, y^3 - 1", 1),
        ("x^4, x - y^4, y - z^4, 1 - z*w^3", 1),
        ("x", 0),
    ],
)
def test_identities(text, target):
    assert_identity(zl.cofactors(text, target=target))


@pytest.mark.parametrize("small_matrix", [0, 1e7])
def test_planted_members_by_either_method(monkeypatch, small_matrix):
    monkeypatch.setattr(command, "_SMALL_MATRIX", small_matrix)
    monkeypatch.setattr(command, "_LARGE_MATRIX", small_matrix)
    rng = random.Random(0)

    def polynomial():
        powers = ([rng.randint(0, 2) for _ in "xyz"] for _ in range(3))
        return " + ".join("{}*x^{}*y^{}*z^{}".format(rng.randint(1, 9), *e) for e in powers)

    for _ in range(8):
        equations = [polynomial() for _ in range(3)]
        target = " + ".join(f"({polynomial()})*({f})" for f in equations)
        result = zl.cofactors(equations, target=target)
        assert_identity(result)
        assert result.method == ("linear-algebra" if small_matrix else "groebner")


def test_bases_have_the_leading_terms_of_flints():
    rng = random.Random(1)
    over_q, over_z = (kind.get(("x", 3), "degrevlex") for kind in (fmpq_mpoly_ctx, fmpz_mpoly_ctx))
    for _ in range(40):
        terms = [
            {
                tuple(rng.randint(0, 2) for _ in "xyz"): rng.randint(1, 3)
                for _ in range(rng.randint(2, 3))
            }
            for _ in range(3)
        ]
        basis = CofactorBasis([over_q.from_dict(t) for t in terms], Budget(Run()))
        while basis.advance():
            pass
        known = fmpz_mpoly_vec([over_z.from_dict(t) for t in terms], over_z).buchberger_naive()
        ours, theirs = basis.leads, [lead(p) for p in known]
        assert all(any(divides(a, b) for a in ours) for b in theirs)
        assert all(any(divides(b, a) for b in theirs) for a in ours)


def test_vanishing_on_the_solutions_is_not_membership():
    result = zl.cofactors("x^2, y^2", target="x*y")
    assert (result.member, result.cofactors, result.guarantee) == (False, None, "proved")


def test_without_a_basis_over_q_the_evidence_is_a_point_or_a_prime(monkeypatch):
    monkeypatch.setattr(command.Membership, "is_refuted", lambda *_: False)
    result = zl.cofactors(katsura(3), target="x1")
    assert (result.member, result.guarantee, result.method) == (False, "proved", "point")
    assert abs(result.witness.coordinates[1]) > 1e-9
    assert zl.load(result.to_json()) == result
    assert zl.cofactors("x^2, y^2", target="x*y").guarantee == "probable"


def test_a_search_that_runs_out_is_partial():
    for result in [
        zl.cofactors(colouring(4), max_degree=5),
        zl.cofactors("x^1000000 - 1, x^3 - 2"),
        zl.cofactors(colouring(4), timeout=1e-9),
    ]:
        assert (result.member, result.cofactors, result.guarantee) == (None, None, "partial")


def test_a_wrong_identity_is_never_returned():
    system = zl.read("x*y - 1, x")
    one, y = zl.read("1 + 0*x, y").polynomials
    assert PlainIdeal(system, one).identity([-one, y]) is not None
    assert PlainIdeal(system, one).identity([one, y]) is None


def test_command_line(tmp_path, capsys):
    (file := tmp_path / "system.txt").write_text("parameters: a\nx*y = a\nx = 0")
    assert main(["cofactors", str(file), "--set", "a=2", "--target", "a"]) == 0
    assert "2 =\n    (-1) * (x*y - 2)\n  + (y) * (x)" in capsys.readouterr().out
    assert main(["cofactors", str(file), "--set", "a=2", "--max-degree", "1"]) == 3
    assert main(["cofactors", str(file), "--set", "a=2", "--target", "w"]) == 2
    assert "target: " in capsys.readouterr().err
