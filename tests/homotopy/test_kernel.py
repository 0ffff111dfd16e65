"""Every backend that this processor runs: tracking, certificates, and their failure to lie."""

import random

import families
import numpy as np
import pytest
from flint import acb, ctx, fmpq

import zerolocus as zl
from zerolocus._tracking import Tape, backends
from zerolocus.homotopy.roots import certify_points
from zerolocus.homotopy.settings import Settings, Status
from zerolocus.homotopy.starts import linear_products
from zerolocus.homotopy.tape import TapeWriter, exact_double, tape_of
from zerolocus.homotopy.tracking import Homotopy, Paths, track
from zerolocus.model.builder import Builder, Value
from zerolocus.model.numbers import ONE, gaussian, to_ball
from zerolocus.model.rings import EXACT
from zerolocus.model.run import Run


@pytest.fixture(autouse=True, params=backends())
def backend(request, monkeypatch):
    monkeypatch.setenv("ZEROLOCUS_BACKEND", request.param)


def tracked(text, settings, threads=1):
    system = zl.read(text)
    start = linear_products.total_degree(system.equations.degrees(), random.Random(1))
    paths = Paths.starting_at(start.points(np.arange(start.count)))
    track(start.homotopy_to(system.equations), paths, settings, Run(threads=threads))
    return paths


def certified(text, points, real=True):
    points = np.array(points, dtype=complex)
    return certify_points(tape_of(zl.read(text).equations), points, 0 * points, real, Run())


@pytest.mark.parametrize(
    ("name", "size", "count", "real"), [("katsura", 6, 64, 32), ("cyclic", 5, 70, 10)]
)
@pytest.mark.parametrize("method", ["total-degree", "polyhedral"])
def test_known_counts(name, size, count, real, method):
    result = zl.solve(families.text(name, size), method=method)
    assert (result.counts, result.guarantee) == ((count, count, real, count), "proved")


def test_paths_do_not_depend_on_threads_or_lanes():
    one, three = (tracked(families.text("noon", 3), Settings(), k) for k in (1, 3))
    assert np.array_equal(one.high, three.high)
    assert np.array_equal(one.reports, three.reports)


def test_divergence_is_seen_with_its_valuation():
    paths = tracked("x*y - 1, x^2*y - 2", Settings(divergence_size=1e6))
    assert paths.having(Status.REACHED).sum() == 1
    assert np.allclose(paths.high[paths.having(Status.REACHED)], [2, 0.5])
    assert paths.having(Status.DIVERGED).any()
    assert (paths.valuation[paths.having(Status.DIVERGED)] < -0.1).all()


@pytest.mark.parametrize(("limbs", "gap"), [(2, 1e-10), (4, 1e-22)])
def test_more_limbs_separate_closer_roots(limbs, gap):
    paths = tracked(f"x^2 - 2*x + 1 - {gap}^2", Settings(limbs=limbs))
    offsets = sorted(((paths.high - 1) + paths.low).real.ravel())
    assert offsets == pytest.approx([-gap, gap], rel=1e-6, abs=0)


def test_enclosures_hold_the_exact_roots():
    rng = random.Random(2)
    for _ in range(20):
        a, b = rng.randrange(2, 10**6), rng.randrange(3, 10**6)
        x = (a / 7) ** 0.5
        roots, proved = certified(f"7*x^2 - {a}, x*y - 1/{b}", [[x * 1.001, 1 / (b * x)]])
        assert proved[0] and roots.real[0]
        assert (roots.radius < 1e-26 * abs(roots.high)).all()
        with ctx.workprec(300):
            exact = (acb(a) / 7).sqrt()
            assert roots.box(0)[0].contains(exact)
            assert roots.box(0)[1].contains(1 / (b * exact))


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("x^2", [0]),
        ("(x - 1)^3", [1 + 1e-9]),
        ("x - y, 2*x - 2*y", [1, 1]),
        ("x*y - 1, x", [1e-200, 1e200]),
        ("x^2 + 1", [0.3]),
        ("x - 1", [np.nan]),
        ("x^2 - 1e400", [1e200]),
    ],
)
def test_no_certificate_without_a_simple_root(text, point):
    assert not certified(text, [point])[1].any()


def test_a_nearly_real_root_is_not_called_real():
    roots, proved = certified("x^2 - 2*x + 1 + 1e-22", [[1 + 1e-11j]])
    assert proved[0] and not roots.real[0]


def random_map(rng, n):
    """Sums, products and powers of monomials and linear forms, with a dominant diagonal."""
    builder = Builder()
    inputs = builder.new_inputs(n)

    def mixture(values):
        weights = [
            gaussian(fmpq(rng.randint(1, 9), 20), fmpq(rng.choice((0, 0, 1)), 7)) for _ in values
        ]
        return builder.combine(fmpq(rng.randint(0, 2), 9), weights, values)

    pool = [*inputs, *(mixture(rng.choices(inputs, k=2)) for _ in range(3 * n))]
    for _ in range(12 * n):
        a, b, c = rng.choices(pool, k=3)
        options = builder.multiply(a, b), builder.power(a, rng.randint(2, 4)), mixture([a, b, c])
        pool.append(rng.choice(options))
    rows = [
        builder.combine(fmpq(0), [fmpq(3), ONE], [x, mixture(pool[-9 - k :: 2])])
        for k, x in enumerate(inputs)
    ]
    return builder.program(inputs, rows)


def with_root_at_parameters(program):
    """F(x) - F(p), which vanishes at x = p."""
    builder = Builder()
    inputs = builder.new_inputs(2 * len(program))
    sides = (
        program.evaluate(builder, half) for half in (inputs[: len(program)], inputs[len(program) :])
    )
    rows = [builder.combine(fmpq(0), [ONE, -ONE], pair) for pair in zip(*sides, strict=True)]
    return builder.program(inputs, rows)


@pytest.mark.parametrize("n", [1, 2, 3, 6])
def test_derivatives_are_exact(n):
    """With a wrong Jacobian, Newton's method would not gain these digits."""
    rng = random.Random(n)
    for _ in range(15):
        program, root = random_map(rng, n), [fmpq(rng.randint(20, 50), 101) for _ in range(n)]
        builder = Builder()
        inputs = builder.new_inputs(n)
        pairs = zip(program.evaluate(builder, inputs), program.evaluate(EXACT, root), strict=True)
        planted = builder.program(inputs, [builder.add([f, Value(-c)]) for f, c in pairs])
        near = np.array([[float(x) + 1e-5j for x in root]])
        roots, proved = certify_points(tape_of(planted), near, 0 * near, False, Run())
        assert proved[0] and (roots.radius < 1e-26).all()
        with ctx.workprec(300):
            assert all(map(acb.contains, roots.box(0), map(to_ball, root)))


def test_derivatives_of_long_products_and_high_powers():
    product = "*".join(f"x{k}" for k in range(20))
    equations = [f"{product} - 1", "x0^3000001 - 1", *(f"x{k + 1} - x{k}" for k in range(1, 19))]
    roots, proved = certified(equations, [[1 + 1e-10j, *[1.0001] * 19]])
    assert proved[0] and (roots.radius < 1e-22).all()
    assert np.allclose(roots.high, 1, rtol=1e-20, atol=1e-20)


@pytest.mark.parametrize("limbs", [1, 2, 4])
@pytest.mark.parametrize("n", [1, 2, 5])
def test_series_are_exact(n, limbs):
    """A straight path takes one step, if its higher Taylor coefficients cancel as they should."""
    rng = random.Random(n)
    for _ in range(5):
        tape = tape_of(with_root_at_parameters(random_map(rng, n)))
        target, slope = np.full((1, n), 0.3 + 0j), np.full((1, n), 0.2j)
        paths = Paths.starting_at(target + slope)
        track(Homotopy(tape, target, slope), paths, Settings(limbs=limbs), Run())
        assert paths.having(Status.REACHED).all() and paths.steps[0] <= 3
        assert np.allclose(paths.high, target, rtol=1e-13)


def test_a_malformed_tape_is_refused():
    with pytest.raises(ValueError, match="malformed"):
        Tape(1, 0, [1, 1, 2, 7], [], [3])


@pytest.mark.parametrize("factors", [(2, 4), (3, 5), (fmpq(1, 3), 7), (fmpq(1, 3), fmpq(5, 7))])
def test_merged_coefficients_keep_every_digit(factors):
    """A plan folds c * (d * x + ...) only where c * d is exact, since it serves every precision."""
    c, d = map(fmpq, factors)
    writer = TapeWriter(2)
    x, y = writer.unknowns
    inner = writer.combine(fmpq(1, 11), [d, d / 13], [writer.multiply(x, y), y])
    twice = writer.combine(fmpq(0), [c], [x])
    # Both vanish at (1/3, 1/7).
    first = writer.combine(-c * (fmpq(1, 11) + d / 21 + d / 91), [c], [inner])
    second = writer.combine(-c * c / 9, [ONE], [writer.multiply(twice, twice)])
    nothing = np.zeros((1, 0), dtype=complex)
    paths = Paths.starting_at(np.array([[1 / 3, 1 / 7]]), 0)
    track(Homotopy(writer.tape([first, second]), nothing, nothing), paths, Settings(limbs=2), Run())
    for high, low, root in zip(paths.high[0], paths.low[0], (fmpq(1, 3), fmpq(1, 7)), strict=True):
        assert abs(exact_double(high) + exact_double(low) - root) < fmpq(1, 10**28)
