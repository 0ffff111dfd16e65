"""The branches of random systems against other engines, with each route on its own."""

import itertools
import json
import random
import re
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq

import zerolocus as zl
from zerolocus.descriptions.expression import evaluated
from zerolocus.descriptions.formulas import writing
from zerolocus.elimination.branches.pieces import PrimePiece
from zerolocus.solvers import branches


def random_polynomial(rng, names, coefficients, degree, terms):
    monomials = ("*".join(rng.choices([*names, "1"], k=degree)) for _ in range(terms))
    return " + ".join(f"({rng.choice(coefficients)})*{monomial}" for monomial in monomials)


def random_system(rng, names, coefficients, count):
    def factor():
        return f"({random_polynomial(rng, names, coefficients, rng.choice([1, 2, 2]), 3)})"

    return ["*".join(factor() for _ in range(rng.choice([1, 1, 2]))) for _ in range(count)]


def check_isolated_points(lines, names):
    """With and without radicals, the isolated points are those that `solve` finds."""
    system = zl.read(lines, names, parameters="a, b")
    result, values = zl.formulas(system), {"a": Fraction(137, 101), "b": Fraction(-89, 103)}
    assert result.guarantee >= zl.Guarantee.PROBABLE
    solved = zl.solve(zl.read(system, values=values)).points
    data = result.to_dict()
    for branch in data["branches"]:
        branch["radicals"] = None
        for name, text in reversed(branch["definitions"]):
            branch |= json.loads(re.sub(rf"\b{name}\b", f"({text})", json.dumps(branch)))
    for own in result, zl.load(data):
        found = [point for branch in own if not branch.free for point in branch.at(values)]
        assert len(found) == len(solved)
        assert all(np.isclose(solved, point, atol=1e-12).all(axis=1).any() for point in found)
    return result


@pytest.mark.parametrize("seed", range(12))
def test_elimination_alone(seed, monkeypatch):
    monkeypatch.setattr(branches, "_FIRST_EFFORTS", [1e9])
    monkeypatch.setattr(branches, "_COUNT_EFFORT", 0)
    rng, names = random.Random(seed), "xyz"[: 2 + seed % 2]
    coefficients = [1, -1, 2, "a", "b", *["I"] * (seed % 3 == 0)]
    check_isolated_points(random_system(rng, names, coefficients, len(names)), list(names))


@pytest.mark.parametrize(
    "text",
    [
        "x^2 + y^2 - a; x*y - b; z - x^2",
        "x^2 - 2; y^2 - 8; z*a - x",
        "x^2 + I*y^2 - 1; x*y + y^2 - 2; z - b",
        "x^2 + I*y^2 - a; x*y - 2; z",
        "x^2 - y^2 - y; x^2*y - y^3 - x + y - 2*y^2 + x^2; z - 1",
    ],
)
def test_resolutions_alone(text, monkeypatch):
    lines = text.split("; ")
    degrees = [branch.degree for branch in zl.formulas(lines, "x, y, z")]
    monkeypatch.setattr(branches, "_FIRST_EFFORTS", [0])
    assert [branch.degree for branch in check_isolated_points(lines, list("xyz"))] == degrees


@pytest.mark.parametrize(
    "text",
    [
        "a*x^2 + x = b; y^2 + a*y = 1; z^2 = a + b",
        "x^2 = a; b*y^2 + x^3*y*a + x*y^2 = x^2 + 1; z = 1",
        "x^3 = a*I; y^2 = b/a; z = x/y",
    ],
)
@pytest.mark.parametrize("longest", [20_000, 10])
def test_radicals_whose_one_root_stays_unexpanded(text, longest, monkeypatch):
    monkeypatch.setattr(writing, "_LONGEST_PART", longest)
    monkeypatch.setattr(branches, "_ONE_ROOT_EFFORT", 0)
    [branch] = check_isolated_points(text.split("; "), list("xyz"))
    assert branch.form.startswith("r1 + ")


def is_given_by(branch, point):
    """Whether a point satisfies the branch's formulas and its conditions, exactly."""
    reader = branch._reader()
    values = dict(point)
    if branch.root:
        values[branch.root_name] = evaluated(reader.read(branch.form), values)

    def value(text):
        return evaluated(reader.read(text), values)

    if not all(map(value, branch.nonzero)) or (branch.root and value(branch.root)):
        return False
    return all(value(text) == point[name] for name, text in branch.values.items())


def check_components_and_cover(lines, names):
    system = zl.read(lines, names)
    result = zl.formulas(system)
    components = zl.decompose(system, irreducible=True).components
    assert sorted(len(b.free) for b in result) == sorted(c.dimension for c in components)
    for values in itertools.product(range(-1, 2), repeat=len(names)):
        point = dict(zip(names, map(fmpq, values), strict=True))
        is_solution = not any(eval(line.replace("^", "**"), dict(point)) for line in lines)
        assert is_solution == any(is_given_by(b, point) for b in result.branches + result.boundary)


@pytest.mark.parametrize("seed", range(10))
def test_the_branches_are_the_components_and_with_the_boundary_they_give_every_point(seed):
    rng, names = random.Random(seed), "xyzw"[: 3 + seed % 2]
    check_components_and_cover(random_system(rng, names, [1, -1], 2), list(names))


@pytest.mark.parametrize(
    "text", ["x^2 - y^2*z", "x*z - y^2; y*w - z^2; x*w - y*z", "x^2 + z^2 - w^2; y^2 + z^3 - w^2"]
)
def test_sets_with_a_boundary(text):
    check_components_and_cover(text.split("; "), sorted(set(text) & set("xyzw")))


def test_a_lost_branch_is_caught_by_the_generic_count(monkeypatch):
    monkeypatch.setattr(branches._BranchSolver, "_is_empty", lambda _, case: len(case.nonzero))
    result = zl.formulas("x*(x - a); y = x", "x, y")
    assert result.guarantee == "partial"
    assert "1 isolated solutions, but a count modulo a prime gives 0 and 2" in result.reason


@pytest.mark.parametrize("effort", [1e8, 0])
def test_a_wrong_branch_is_caught_by_substitution(effort, monkeypatch):
    def wrong(piece):
        top, bottom = piece.values[0]
        return PrimePiece(
            piece.problem, piece.tower, {0: piece.problem.ring.ratio(top + 1, bottom)}
        )

    monkeypatch.setattr(branches, "_SUBSTITUTION_EFFORT", effort)
    assert zl.formulas("a*x = 1", "x").guarantee == ("proved" if effort else "probable")
    monkeypatch.setattr(branches, "with_one_root", wrong)
    result = zl.formulas("a*x = 1", "x")
    assert (result.guarantee, result.branches) == ("partial", ())
