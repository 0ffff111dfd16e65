"""Monodromy on its own, and the inputs that would fool each piece of its evidence."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

import zerolocus as zl
from zerolocus.homotopy.monodromy import exploration, graph, search
from zerolocus.homotopy.monodromy.constants import with_free_constants
from zerolocus.homotopy.monodromy.square_family import SquareFamily
from zerolocus.homotopy.monodromy.trace_test import TraceTest
from zerolocus.homotopy.preparation import Problem
from zerolocus.model.errors import TimeLimitError
from zerolocus.model.run import Run, progress_listener
from zerolocus.solvers.modular_count import ModularCount
from zerolocus.solvers.monodromy import solver, suitability
from zerolocus.solvers.monodromy.families import families_around
from zerolocus.solvers.routes import Options
from zerolocus.solvers.stages import Stages


@pytest.fixture
def unaided(monkeypatch):
    """Neither a root bound nor the modular count: the loops and their tests stand alone."""
    monkeypatch.setattr(ModularCount, "count", lambda *_: None)
    monkeypatch.setattr(solver._MonodromySolver, "_meets_root_bound", lambda *_: False)


@pytest.fixture
def as_if_large(unaided, monkeypatch):
    """Nor the trace test, nor a larger widened family, which a large problem cannot afford."""
    monkeypatch.setattr(search, "_SPARE_WORK", 0)


def solved(text, seed=0, paths=None, **options):
    return solver.solve_by_monodromy(zl.read(text), Options(**options), Run(seed), paths)


def data(names, seed=0):
    rng = random.Random(seed)
    return [f"{name} := {rng.choice((-1, 1)) * rng.randint(100, 1999)}/1009" for name in names]


def ring(n, *, driven=True):
    """n oscillators on a cycle have n * binomial(n - 1, (n - 1) // 2) equilibria."""
    c, s = ["1", *(f"c{k}" for k in range(1, n))], ["0", *(f"s{k}" for k in range(1, n))]
    flow = [f"k{i}*({s[i]}*{c[(i + 1) % n]} - {c[i]}*{s[(i + 1) % n]})" for i in range(n)]
    lines = data([*(f"k{i}" for i in range(n)), *(f"w{i}" for i in range(1, n) if driven)])
    for i in range(1, n):
        lines += [f"{flow[i]} - {flow[i - 1]} = {f'w{i}' if driven else 0}", f"c{i}^2 + s{i}^2 = 1"]
    return "\n".join(lines)


def likelihood(n):
    """The critical points of a product of powers of x_i, 1 - x_i and x_i - x_j number n!."""
    pairs = [(i, j) for i in range(n) for j in range(i)]
    names = [f"{stem}{i}" for stem in "ab" for i in range(n)] + [f"s{i}{j}" for i, j in pairs]
    lines = data(names)
    for i in range(n):
        others = (f"s{max(i, j)}{min(i, j)}/(x{i} - x{j})" for j in range(n) if j != i)
        lines.append(" + ".join([f"a{i}/x{i}", f"b{i}/(x{i} - 1)", *others]))
    return "\n".join(lines)


def assert_same_as_exact(result, text):
    exact = zl.solve(text, method="exact")
    assert result.guarantee != "partial"
    assert result.counts[:3] == exact.counts[:3]
    for point in exact.points:
        assert np.isclose(result.points, point, rtol=1e-9, atol=1e-30).all(axis=1).any()


def test_each_kind_of_evidence_is_named(monkeypatch):
    assert solved("a := 3/7; x^3 + a*x = 1").guarantee == "proved"
    modular = solved(ring(4))
    assert (len(modular), modular.guarantee, modular.finite) == (12, "probable", True)
    assert "modulo a random prime" in modular.reason
    monkeypatch.setattr(ModularCount, "count", lambda *_: None)
    traced = solved(ring(4))
    assert (traced.counts.certified, traced.guarantee, traced.finite) == (12, "numerical", None)
    assert "trace test" in traced.reason
    monkeypatch.setattr(search, "_SPARE_WORK", 0)
    twice = solved(ring(4))
    assert (len(twice), twice.guarantee) == (12, "numerical")
    assert "independent runs" in twice.reason
    assert "trace test" not in twice.reason


def test_ill_conditioned_roots_are_not_dropped_from_the_loops(as_if_large):
    result = solved(ring(8))
    assert (result.counts.certified, result.guarantee) == (8 * math.comb(7, 3), "numerical")


def test_denominators_are_kept_so_that_the_paths_are_as_many_as_the_solutions(as_if_large):
    result = solved(likelihood(4))
    assert (result.counts.certified, result.paths) == (24, 24)


@pytest.mark.parametrize("seed", range(2))
def test_the_trace_test_notices_any_one_missing_root(seed):
    [family] = families_around(zl.read(ring(4)), None, (), Run(seed)).families
    first = exploration.Exploration(family, "", 100, Run(seed))
    first.begin()
    roots = first.roots
    test = TraceTest(family, roots, 1000, Run(seed))
    assert (len(roots), test.passes()) == (12, True)
    high, low = roots.high, roots.low
    for k in (np.abs(high).max(axis=1).argmax(), 0):
        roots.high, roots.low = np.delete(high, k, axis=0), np.delete(low, k, axis=0)
        assert test.passes() is False


def test_loops_that_stall_are_no_evidence(as_if_large, monkeypatch):
    """With one loop and a few start pairs, each run comes to rest with a part of the roots."""
    monkeypatch.setattr(graph, "_FIRST_EDGES", 3)
    for name, value in (("_MOST_EDGES", 3), ("_OFFSET_TRIES", 2), ("_NEWTON_TRIES", 1)):
        monkeypatch.setattr(exploration, name, value)
    result = solved(ring(5))
    assert len(result) == 30 or result.guarantee == "partial"


def test_a_stall_without_evidence_is_partial_or_gives_way(unaided, monkeypatch):
    monkeypatch.setattr(search.MonodromySearch, "evidence", lambda _: None)
    result = solved(ring(4))
    assert (len(result), result.guarantee) == (12, "partial")
    monkeypatch.setattr(suitability, "_MANY_CLEARED_PATHS", 1)
    monkeypatch.setattr(
        Stages, "settle", lambda stages: stages.engines.longest_partial.remarking("next")
    )
    handed_on = zl.solve(likelihood(3))
    assert (len(handed_on), handed_on.remarks[-1]) == (6, "next")


HIDDEN = {
    "a factor": "a := 3/7; b := 5/11\n(x^2 + y^2 - 1)*(x - a)\n(x - a)^2 + (y - b)^2 = 1",
    "trivial equilibria": ring(5, driven=False),
    "one root for all data": "\n".join(
        [
            *data("abcdefghi"),
            "(x - 2)*(a*x^2 + y*z + b) + (y + 1)*(c*z^2 - x) + (z - 3)*y",
            "(x - 2)*(d*y^2 + x*z) + (y + 1)*(e*x^2 + f) + (z - 3)*(x + z^2)",
            "(x - 2)*(g*z^2 + y) + (y + 1)*(h*y^2 + x*z) + (z - 3)*(i*x*y + 1)",
        ]
    ),
    "a double component": "a := 3/7; b := 5/11\n(x - a)^2*(x^3 + b*y + 1)\ny^2 + x*y = a",
    "a triple root at the origin": "a := 3/7; b := 5/11\nx^3 + a*y^4 + x^2*y^2\ny + b*x^2*y + y^3",
    "branch points far away": "a := 3/7\n" + "*".join(f"(x - {k})" for k in range(1, 13)) + " = a",
    "a tiny leading coefficient": "a := 3/7\nx^3/10^30 + x^2 + a*y = 1\nx*y + y^2 = 2",
    "no constants to free": "x^2*y + y^2 = 3\nx*y^2 + x = 2",
    "constants that are structure": "c := 3/5; s := 4/5\n(c*x - s*y)^2 + (s*x + c*y)^2 = 2\n"
    "x^2 + y^2 + x = 1",
    "rounded structure": "c := 0.7071067811865476; s := 0.7071067811865475\n"
    "(c*x - s*y)^2 + (s*x + c*y)^2 = 2\nx^2 + y^2 + x = 1",
    "a far root": "a := 1/10^40; b := 3/7\na*x^2 + x*y = b\ny^2 + y = 3",
    "data of all sizes": "a := 10^12; b := 1/10^9; c := 7*10^5\na*x^2 + y = c\nx*y^2 + b*y = b^2",
    "a double root of this member": "a := 2; b := 0.0\nx^2 + y^2 = 1\n(x - a)^2 + (y - b)^2 = 1",
    "roots 1e-20 apart": "a := 1/10^40; b := 3/7\n(x - b)^2 = a\ny^2 + x*y = 1",
    "a root on a condition": "a := 3; b := 3\nnonzero: x - b\n(x - a)*(x^2 + y) = 0\ny^2 = x + 1",
    "a root on a denominator": "a := 3/7; b := 3/7\n(x - a)*(x^2 - 2)/(x - b) = y\ny^2 + x*y = 0",
    "a root next to a pole": "a := 8*10^8; b := 10^8; c := 864/997\nd := c*y + 3\n"
    "c/(9000*y + x/7) + b*y/d + 1\nd*(2 + c*y) + a*y + 5",
    "complex data": "a := 3/7 + 2*I\nx^2 + I*y^2 = a\nx*y^2 + x = 1",
}


@pytest.mark.parametrize("name", HIDDEN)
def test_what_loops_alone_would_miss(as_if_large, name):
    assert_same_as_exact(solved(HIDDEN[name]), HIDDEN[name])


@pytest.mark.parametrize("seed", range(4))
def test_constant_terms_move_on_the_scale_of_the_equations(as_if_large, seed):
    assert len(solved(HIDDEN["branch points far away"], seed + 1)) == 12


def test_a_root_common_to_all_members_is_found_without_the_widened_family():
    root, rng = [2, -1, 3, 1, 0, 1, -2, 1], random.Random(0)
    lines = data(f"a{i}_{j}" for i in range(8) for j in range(8))
    for i in range(8):
        terms = (
            f"(x{j} - ({root[j]}))*(a{i}_{j}*x{rng.randrange(8)}^2 + {(i * j + i) % 5 + 1})"
            for j in range(8)
        )
        lines.append(" + ".join(terms))
    [family] = families_around(zl.read("\n".join(lines)), None, (), Run()).families
    first = exploration.Exploration(family, "", 100, Run())
    found = first.start_pairs.common_to_all_members(16)
    assert len(found)
    assert np.allclose(found.high, root)


def test_a_curve_of_solutions_is_not_taken_for_a_multiple_root():
    text = "a := 3/7; b := 5/11\n(x - y)^2*(x^2 + a*y - 1)\n(x - y)*(y^2 + b*x - 2)"
    [family] = families_around(zl.read(text), None, (), Run()).families
    pairs = exploration.Exploration(family, "", 100, Run()).start_pairs
    pairs.by_offsets(64)
    assert sum(map(len, pairs._singular))
    assert not pairs.met_multiple_root()


def test_multiples_and_products_of_constants_share_their_parameters():
    a, b = Fraction(317, 1009), Fraction(-733, 1009)
    text = f"({a})*x + ({2 * a})*y^2 + ({a * b})*x*y + 3\n({b})*y + ({-b * b / 4})*x^2 + 1/2"
    _, values = with_free_constants(zl.read(text).as_written())
    assert sorted(str(value) for value in values) == [str(b), str(a)]


def test_monodromy_gives_way_when_the_bound_is_nearly_sharp():
    dense = "\n".join([*data("abc"), "x^7 + a*y*z = 1", "y^7 + b*x*z = 2", "z^7 + c*x*y = 3"])
    assert solved(dense, paths=343) is None


def test_dependent_equations_are_refused():
    with pytest.raises(zl.RefusalError, match="no member with a simple solution"):
        solved("a := 3/7\nx + a*y = 1\n(x + a*y - 1)^2")
    with pytest.raises(zl.RefusalError, match="--max-paths"):
        solved(ring(6), max_paths=10)


def test_an_expected_count_ends_the_search_and_is_a_condition(unaided):
    result = solved(ring(6), expect=60)
    assert (result.counts.certified, result.guarantee) == (60, "conditional")
    assert "60" in result.reason


@pytest.mark.parametrize("expect", [1, 59])
def test_an_expected_count_that_is_too_low_is_reported(expect):
    result = solved(ring(6), expect=expect)
    assert (len(result), result.guarantee) == (60, "probable")
    assert f"count of {expect} is too low: 60 were found" in result.remarks[0]


def test_an_expected_count_that_is_too_high_is_reported(monkeypatch):
    result = solved(ring(5), expect=32)
    assert (len(result), result.guarantee) == (30, "probable")
    assert "only 30 were found" in result.remarks[0]
    monkeypatch.setattr(ModularCount, "count", lambda *_: None)
    assert solved(ring(5), expect=32).guarantee == "partial"


CYCLIC = "a + b + c + d + e; a*b + b*c + c*d + d*e + e*a; a*b*c + b*c*d + c*d*e + d*e*a + e*a*b"
CYCLIC += "; a*b*c*d + b*c*d*e + c*d*e*a + d*e*a*b + e*a*b*c; a*b*c*d*e - 1"
SYMMETRIC = [
    ("p := 3/7; q := 5/11\nx^3 + p*y = q\ny^3 + p*x = q", ("x<->y",)),
    ("p := 3/7; q := 5/11\nx^3 + p*y\ny^3 + q*x + x^2*y", ("x->-x, y->-y",)),
    ("p := 3/7; q := 3/7\nx^3 + p*y = 1\ny^3 + q*x = 1", ("x->y, y->x",)),
    ("p := 3/7\nx^3 + p*x*y^2 = x\ny^3 + p*y*x^2 = y", ("x->-x", "x<->y")),
    (CYCLIC, ("a->b, b->c, c->d, d->e, e->a", "a<->e, b<->d")),
]


@pytest.mark.parametrize(("text", "symmetry"), SYMMETRIC)
def test_a_symmetry_keeps_every_root_also_those_that_it_fixes(as_if_large, text, symmetry):
    result = solved(text, symmetry=symmetry)
    assert not result.remarks
    assert_same_as_exact(result, text)


def test_a_symmetry_divides_the_paths():
    text = "\n".join([*data("pqr"), "x + y + z = p", "x^3 + y^3 + z^3 = q", "x^7 + y^7 + z^7 = r"])
    sizes = []
    for symmetry in ((), ("x<->y", "y<->z")):
        [family] = families_around(zl.read(text), None, symmetry, Run()).families
        first = exploration.Exploration(family, "", 100, Run())
        first.begin()
        sizes.append(len(first))
    assert sizes == [12, 2]


@pytest.mark.parametrize(
    ("text", "symmetry", "message"),
    [
        ("x^2 + y = 1; y^2 + x = 1 + 1/10^50", "x<->y", "is not a symmetry"),
        ("nonzero: x\nx^2 + y = 1; y^2 + x = 1", "x<->y", "is not a symmetry"),
        ("x^2 + y = 1; y^2 + x = 1", "x->y", "no permutation"),
        ("x^2 + y = 1; y^2 + x = 1", "x->z, z->x", "not an unknown"),
        ("x^2 + y = 1; y^2 + x = 1", "x->y, x->-y", "two images"),
        ("x^2 + y = 1; y^2 + x = 1", "(x y)", "cannot read"),
    ],
)
def test_a_false_symmetry_is_an_error(text, symmetry, message):
    with pytest.raises(zl.InputError, match=message):
        solved(text, symmetry=(symmetry,))


def planar_arm(number):
    """Three links, whose hand has a given place and direction: 7 equations for 2 solutions."""
    lines = ["u := c1*c2 - s1*s2", "v := s1*c2 + c1*s2"]
    lines += [f"c{k}^2 + s{k}^2 = 1" for k in (1, 2, 3)]
    lines += [f"u*c3 - v*s3 = {number(119, 169)}", f"v*c3 + u*s3 = {number(120, 169)}"]
    return "\n".join([*lines, "c1 + 93/101*u = 113/107", "s1 + 93/101*v = 71/103"])


def test_surplus_equations():
    text = planar_arm(lambda p, q: f"{p}/{q}")
    result = solved(text)
    assert_same_as_exact(result, text)
    assert result.counts.certified == 2
    assert len(solved(planar_arm(lambda p, q: p / q))) == 0


def test_a_time_limit_keeps_the_certified_roots(monkeypatch):
    def listener(stage, done, total):
        if stage.startswith("monodromy") and done > 40:
            raise TimeLimitError("the time allowed ran out")

    monkeypatch.setattr(solver, "_BATCH", 8)
    token = progress_listener.set(listener)
    try:
        result = solved(ring(7))
    finally:
        progress_listener.reset(token)
    assert result.guarantee == "partial"
    assert 8 <= len(result) == result.counts.certified < 140


def test_the_answer_does_not_depend_on_the_threads(as_if_large):
    one, two = (
        solver.solve_by_monodromy(zl.read(ring(6)), Options(), Run(3, threads))
        for threads in (1, 2)
    )
    assert one.to_json() == two.to_json()


def test_sums_of_fractions_are_never_expanded(monkeypatch):
    monkeypatch.setattr(Problem, "of", lambda *_: pytest.fail("the cleared system was prepared"))
    result = zl.solve(likelihood(5))
    assert (result.counts.certified, result.method) == (math.factorial(5), "monodromy")


def test_a_failed_trace_test_is_followed_by_a_longer_count(monkeypatch):
    monkeypatch.setattr(solver, "_LEAST_EFFORT", 0)
    monkeypatch.setattr(solver, "_TRACE_EFFORT", 0)
    monkeypatch.setattr(solver, "_EFFORT_PER_WORK", 0)
    monkeypatch.setattr(TraceTest, "passes", lambda _: False)
    result = solved(likelihood(3))
    assert (len(result), str(result.guarantee)) == (6, "probable")


def test_the_trace_test_refines_what_it_cannot_certify(unaided, monkeypatch):
    certified = SquareFamily.certified

    def failing_at_times(family, high, *arguments):
        roots, proved = certified(family, high, *arguments)
        return roots, proved & ((np.arange(len(high)) % 3 > 0) | (family.unknowns == 3))

    monkeypatch.setattr(SquareFamily, "certified", failing_at_times)
    assert "trace test" in solved(likelihood(3)).reason
