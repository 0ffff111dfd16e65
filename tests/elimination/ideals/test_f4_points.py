"""The Groebner route modulo a prime, against planted points, Buchberger and Kronecker."""

import math
from itertools import product
from random import Random

import families
import pytest

import zerolocus as zl
from zerolocus.elimination import modular_points as routing
from zerolocus.elimination.algebra.fields import Field
from zerolocus.elimination.algebra.resolution import resolution_of
from zerolocus.elimination.algebra.subfields import prime_field_points
from zerolocus.elimination.ideals.cofactor_basis import CofactorBasis, divides, to_mpoly
from zerolocus.elimination.ideals.f4 import F4
from zerolocus.elimination.ideals.f4_points import EigenSolver
from zerolocus.elimination.kronecker.equidimensional import equidimensional
from zerolocus.elimination.modular_points import PointCounts, point_counts
from zerolocus.model.budget import Budget, EffortError
from zerolocus.model.run import Run

LARGEST = 2**49 - 81
NAMES = ["x", "y", "z"]


def read(text, p=LARGEST, **options):
    return zl.read(f"characteristic: {p}\n{text}", **options)


def solver(system, cap=None):
    return EigenSolver(system, Field(system.characteristic), Budget(Run(), cap), Random(1))


def counts(found):
    return {multiplicity: fibre.degree for multiplicity, fibre in found[1].items()}


def sparse_text(rng):
    def term():
        powers = (f"{x}^{rng.choice([0, 0, 1, 1, 2, 3])}" for x in NAMES)
        return "*".join([str(rng.randint(1, 9)), *powers])

    rows = (" - ".join(term() for _ in range(rng.randint(2, 4))) for _ in range(3))
    return "\n".join([*rows, *[f"{term()} - {term()}"] * (rng.random() < 0.2)])


def basis_of(system):
    terms = [tuple((e, int(c)) for e, c in p.terms.items()) for p in system.polynomials]
    return F4(len(system.variables), Budget(Run())).basis(system.characteristic, terms)


@pytest.mark.parametrize("seed", range(40))
def test_the_quotient_has_the_dimension_that_buchberger_finds(seed):
    p = [2, 3, 251, 2**31 - 1, LARGEST][seed % 5]
    system = read(sparse_text(Random(seed)), p, variables=NAMES)
    slow = CofactorBasis([to_mpoly(f, p) for f in system.polynomials if f.terms], Budget(Run()))
    while slow.advance():
        pass
    leads = [slow.leads[k] for k in slow.active]
    box = [min((m[k] for m in leads if m[k] == sum(m)), default=None) for k in range(3)]
    expected = None
    if None not in box:
        expected = sum(not any(divides(m, e) for m in leads) for e in product(*map(range, box)))
    basis = basis_of(system)
    assert (basis.degree if basis.dimension <= 0 else None) == expected
    assert {f[0][0] for f in basis.elements} == set(leads)


@pytest.mark.parametrize("seed", range(30))
def test_the_points_and_multiplicities_are_those_of_the_kronecker_solver(seed):
    rng = Random(f"points {seed}")
    system = read(sparse_text(rng), 2**31 - 1, variables=NAMES)
    system = system.in_torus() if seed % 2 else system
    dimension, points = solver(system).points()
    parts = equidimensional(system, Run(), extremes_only=True)
    assert dimension == parts.dimension
    expected = parts.multiplicities(parts.isolated, Budget(Run())) if parts.isolated else {}
    form = [parts.field.random(rng) for _ in NAMES]
    ours, theirs = ({m: resolution_of(f, form) for m, f in d.items()} for d in (points, expected))
    assert ours == theirs


@pytest.mark.parametrize("seed", range(8))
def test_a_planted_grid_of_fat_points(seed):
    rng = Random(seed)
    powers = [[rng.randint(1, 3) for _ in range(rng.randint(1, 3))] for _ in NAMES]
    f, g, h = (
        "*".join(f"({form} - {root})^{e}" for root, e in enumerate(exponents))
        for form, exponents in zip(["x - y", "y - z", "z"], powers, strict=True)
    )
    # On odd seeds, beside a doubled plane that passes through some of the grid's points.
    plane = "(x - 1)^2" if seed % 2 else "1"
    equations = [f"{plane}*({e})" for e in (f"{f} + {h}", g, f"{h} - x*{g}")]
    _, points = solver(read("; ".join(equations), variables=NAMES)).points()
    assert {x: m for m, fibre in points.items() for x in prime_field_points(fibre)} == {
        (a + b + c, b + c, c): math.prod(exponents)
        for (a, b, c), exponents in (zip(*t, strict=True) for t in product(*map(enumerate, powers)))
        if a + b + c != 1 or not seed % 2
    }


@pytest.mark.parametrize(
    ("name", "size", "count"),
    [("katsura", 8, 256), ("cyclic", 6, 156), ("reimer", 5, 144), ("henon", 9, 512)],
)
def test_the_families_have_their_known_counts(name, size, count):
    assert counts(solver(read(families.text(name, size))).points()) == {1: count}


def test_conditions_may_leave_a_finite_set():
    text = "x*(x - 1); x*(y^2 - 2)"
    assert solver(read(text)).points()[0] == 1
    assert counts(solver(read(f"nonzero: x\n{text}")).points()) == {1: 2}
    assert solver(read("x*y - 1; x^2")).points() == (-1, {})


def test_conditions_may_take_away_a_point_that_no_form_generates():
    text = "x^2*(x - 1); y^2*(y - x)"
    assert solver(read(text, 101)).points() is None
    assert counts(solver(read(f"nonzero: y\n{text}", 101)).points()) == {1: 1}


def test_a_field_without_a_separating_form_is_left_to_the_other_solver():
    system = read("x^2 + x; y^2 + y", 2)
    assert solver(system).points() is None
    assert point_counts(system, Run()) == PointCounts(0, 4, {1: 4})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x^2; x*y", PointCounts(1, 0, {})),
        ("x*(y - 1); y*(y - 1)", PointCounts(1, 1, {1: 1})),
        ("x^2*(y - 1); x*y*(y - 1); y^2*(y - 1)", PointCounts(1, 1, {3: 1})),
        (families.text("cyclic", 4), PointCounts(1, 0, {})),
    ],
)
def test_embedded_points_are_told_from_isolated_ones(text, expected, monkeypatch):
    monkeypatch.setattr(routing.PointSearch, "_by_kronecker", None)
    assert point_counts(zl.read(text), Run()) == expected


def test_the_work_resumes_after_a_cap():
    budget, stops = Budget(Run(), 1e5), 0
    resumed = EigenSolver(read(families.text("katsura", 7)), Field(LARGEST), budget, Random(0))
    while True:
        try:
            assert counts(resumed.points()) == {1: 128}
            break
        except EffortError:
            budget.cap, stops = 2 * budget.cap, stops + 1
    assert stops > 1


def test_the_solvers_take_turns(monkeypatch):
    turns, kronecker = [], routing.PointSearch._by_kronecker

    def counted(search, effort, known):
        turns.append(effort)
        return kronecker(search, effort, known)

    monkeypatch.setattr(routing, "_FIRST_TURN", 1e5)
    monkeypatch.setattr(routing.PointSearch, "_by_kronecker", counted)
    assert point_counts(zl.read(families.text("katsura", 7)), Run()).isolated == 128
    assert turns[:2] == [2.5e4, 1e5]


def test_a_deficient_system_is_counted_within_a_small_effort():
    assert point_counts(zl.read(families.text("reimer", 6)), Run(), 1e8, 576) == PointCounts(
        0, 576, {1: 576}
    )
