"""The splitting route alone, against known decompositions and the Kronecker solver."""

import copy
import math
import pickle
from collections import Counter
from itertools import combinations
from random import Random

import ideals
import pytest

import zerolocus as zl
from zerolocus.elimination.ideals.f4 import F4
from zerolocus.elimination.kronecker.equidimensional import equidimensional
from zerolocus.elimination.varieties import defining_equations, ground_ring, parts
from zerolocus.model.budget import Budget
from zerolocus.model.run import Run


@pytest.fixture
def splitting_alone(monkeypatch):
    monkeypatch.setattr(parts.PartFinder, "_by_kronecker", None)
    monkeypatch.setattr(parts.PartFinder, "_by_slicing", None)
    monkeypatch.setattr(parts, "_FIRST_TURN", 1e10)


def shape(source, characteristic=0):
    result = zl.decompose(zl.read(source, characteristic=characteristic), irreducible=True)
    return Counter((component.dimension, component.degree) for component in result.components)


@pytest.mark.parametrize("characteristic", [0, 2, 32003])
@pytest.mark.parametrize(("rows", "columns"), [(2, 4), (3, 3), (3, 5)])
def test_the_minors_are_a_segre_variety(splitting_alone, rows, columns, characteristic):
    expected = rows + columns - 1, math.comb(rows + columns - 2, rows - 1)
    assert shape(ideals.minors(2, rows, columns), characteristic) == {expected: 1}


def test_a_row_of_adjacent_minors_has_a_fibonacci_number_of_components(splitting_alone):
    found = shape(ideals.adjacent_minors(2, 7))
    assert found.total() == 13 and sum(degree for _, degree in found.elements()) == 2**6


@pytest.mark.parametrize("seed", range(4))
def test_a_monomial_ideal_has_the_minimal_covers(splitting_alone, seed):
    rng, names = Random(seed), "abcdefgh"
    edges = [set(rng.sample(names, rng.randint(2, 3))) for _ in range(7)]
    subsets = (set(s) for k in range(9) for s in combinations(names, k))
    covers = [s for s in subsets if all(s & edge for edge in edges)]
    monomials = ["*".join(f"{x}^{rng.randint(1, 3)}" for x in sorted(edge)) for edge in edges]
    found = zl.decompose(monomials, list(names), irreducible=True).components
    assert sorted(sorted(c.equations()) for c in found) == sorted(
        sorted(s) for s in covers if not any(t < s for t in covers)
    )


@pytest.mark.parametrize(
    ("source", "characteristic", "expected"),
    [
        # These split modulo every prime that is used, and not over Q.
        ("x^2 + y^2", 0, {(1, 2): 1}),
        ("variables: x, y, z\nx^2 - 2; y^2 - 3", 0, {(1, 4): 1}),
        ("x^2 - 2*t^2; y^2 - 3*t^2", 0, {(1, 4): 1}),
        # Each generator is irreducible, and each single unknown has an irreducible relation.
        ("x^2 - t^3 - 1; y^2 - 4*t^3 - 4", 0, {(1, 3): 2}),
        ("x^2 - t - 1; y^2 - s; z^2 - s*(t + 1)", 0, {(2, 4): 2}),
        ("x^3 - t - 1; y^3 - t - 1", 0, {(1, 3): 1, (1, 6): 1}),
        ("x^3 - t - 1; y^3 - t - 1", 7, {(1, 3): 3}),
        ("x^3 - t - 1; y^3 - t - 1", 3, {(1, 3): 1}),
        # The factors have coefficients that no single prime gives.
        ("x^2 - t - 1; y^2 - (10^30 + 7)^2*(t + 1)", 0, {(1, 2): 2}),
        # The sections are irreducible, and do not see the line.
        ("(x^2 + y^3 + z^2 - 1)*(x - 2); (x^2 + y^3 + z^2 - 1)*y", 0, {(2, 3): 1, (1, 1): 1}),
        # Not reduced, and with no factor in the basis.
        ("(x - y^2)^2 + (z - y^3)^2; (x - y^2)*(z - y^3) + (x - y^2)^2*y", 0, None),
    ],
)
def test_irreducible_modulo_a_prime_is_not_irreducible_over_the_ground_field(
    splitting_alone, source, characteristic, expected
):
    found = shape(source, characteristic)
    assert expected is None or found == expected
    assert totals(found) == by_kronecker(zl.read(source, characteristic=characteristic))


def totals(found):
    return Counter(dimension for dimension, degree in found.elements() for _ in range(degree))


def by_kronecker(system):
    return {part.dimension: part.degree for part in equidimensional(system, Run()).components}


@pytest.mark.parametrize("seed", range(24))
def test_sparse_ideals_have_the_parts_that_the_kronecker_solver_finds(splitting_alone, seed):
    names, generators = ideals.random_sparse(seed)
    system = zl.read(generators, names, characteristic=0 if seed % 3 else 2**31 - 1)
    system = system.in_torus() if seed % 4 == 1 else system
    found = zl.decompose(system).components
    assert {c.dimension: c.degree for c in found} == by_kronecker(system)


def test_an_inseparable_component_that_no_form_generates():
    assert shape("x^2 - s; y^2 - t; z - x*y - s*t", 2).total() == 1


def test_a_coefficient_that_looks_small_modulo_the_first_prime(monkeypatch):
    first = 2**49 - 81
    prime = ground_ring.GroundRing._prime
    monkeypatch.setattr(
        ground_ring.GroundRing, "_prime", lambda ring, k: prime(ring, k) if k else first
    )
    [line] = zl.decompose(f"x - {first + 2}*y; z").components
    assert line.equations() == ("z", f"x - {first + 2}*y")


def test_a_search_that_is_stopped_often_ends_with_the_same_answer(monkeypatch):
    monkeypatch.setattr(parts, "_FIRST_TURN", 2e4)
    monkeypatch.setattr(parts, "_GROWTH", 1.1)
    monkeypatch.setattr(parts, "AMPLE_ORDER", 2**200)

    def refuse(*_):
        raise zl.RefusalError("switched off")

    monkeypatch.setattr(parts.PartFinder, "_by_kronecker", refuse)
    assert shape(ideals.adjacent_minors(3, 3)) == {(6, 1): 2, (5, 6): 1}


def test_equations_past_the_limit_of_interpolation_come_from_splitting(monkeypatch):
    monkeypatch.setattr(parts, "PrimeSearch", lambda *_: None)
    monkeypatch.setattr(defining_equations, "MAX_UNKNOWNS", 3)
    found = zl.decompose("x^2 - t - 1; y^2 - 4*t - 4", "x y t", irreducible=True).components
    assert {c.equations()[0] for c in found} == {"2*x - y", "2*x + y"}


def test_isolated_points_keep_the_multiplicities_of_the_system(splitting_alone):
    result = zl.decompose("z*x^2*(x - 1); z*y^3; z*(z - 1)")
    assert [(tuple(s), s.multiplicity) for s in result.solutions] == [
        ((0, 0, 1), 6),
        ((1, 0, 1), 3),
    ]


@pytest.mark.parametrize("seed", range(6))
def test_saturation_is_elimination_of_a_reciprocal(seed):
    names, generators = ideals.random_sparse(seed)
    *terms, factor = (
        tuple((e, int(c)) for e, c in f.terms.items())
        for f in zl.read([*generators, f"{names[0]}*({names[1]} - 1)"], names).polynomials
    )
    f4 = F4(len(names), Budget(Run()))
    wider = [tuple(((0, *e), c) for e, c in f) for f in terms]
    wider.append((*(((1, *e), c) for e, c in factor), ((0,) * (len(names) + 1), -1)))
    eliminated = f4.completed(101, [0] + [1] * len(names), wider)
    expected = tuple(tuple((e[1:], c) for e, c in f) for f in eliminated if not f[0][0][0])
    assert f4.basis(101, terms).saturated(factor).elements == expected


@pytest.mark.parametrize("characteristic", [0, 5, 32003])
@pytest.mark.parametrize("source", ["x*y", "x*(x^2 - 3); x*(y - 1)"])
def test_components_pickle_and_copy_before_and_after_sampling(source, characteristic):
    system = zl.read(source, characteristic=characteristic)
    for irreducible in (False, True):
        for component in zl.decompose(system, irreducible=irreducible).components:
            before = pickle.dumps(component)
            points = component.sample_points(2)
            for other in (pickle.loads(before), copy.deepcopy(component)):
                assert other.equations() == component.equations()
                assert all(other.contains(point) for point in points)


def test_a_field_equation_does_not_vanish_on_a_line():
    [line] = zl.decompose("characteristic: 65521\nx - 2*y").components
    inside, outside = line.chow_form.separate("x^65521 - x")
    assert (inside.degree, outside.degree) == (0, 1)
