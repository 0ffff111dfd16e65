"""Reciprocals in tapes: paths, certificates, and denominators that vanish."""

import pickle
import random

import numpy as np
import pytest
from flint import acb, fmpq

import zerolocus as zl
from zerolocus._tracking import Tape, backends
from zerolocus.homotopy.roots import certify_points
from zerolocus.homotopy.settings import Settings, Status
from zerolocus.homotopy.tape import TapeWriter, tape_of
from zerolocus.homotopy.tracking import Homotopy, Paths, track
from zerolocus.model.numbers import ONE, ZERO, to_ball
from zerolocus.model.precision import working_precision
from zerolocus.model.run import Run


@pytest.fixture(autouse=True, params=backends())
def backend(request, monkeypatch):
    monkeypatch.setenv("ZEROLOCUS_BACKEND", request.param)


def certified(tape, points, parameters=None):
    points = np.array(points, dtype=complex)
    return certify_points(tape, points, 0 * points, True, Run(), parameters)


def random_quotients(writer, inputs, seed):
    """Nested quotients with positive coefficients, beside a dominant diagonal."""
    rng, pool = random.Random(seed), list(inputs)
    for _ in range(6 * len(inputs)):
        a, b = rng.choices(pool, k=2)
        below = writer.combine(fmpq(rng.randint(1, 3)), [ONE, fmpq(1, 3)], rng.choices(pool, k=2))
        pool.append(writer.multiply(rng.choice([a, writer.one]), writer.reciprocal(below)))
        pool.append(writer.multiply(b, pool[-1]))
    return [writer.combine(ZERO, [fmpq(3), ONE], [x, pool[-1 - k]]) for k, x in enumerate(inputs)]


def with_root_at_parameters(n, seed):
    writer = TapeWriter(n, n)
    sides = (random_quotients(writer, x, seed) for x in (writer.unknowns, writer.parameters))
    return writer.tape([writer.combine(ZERO, [ONE, -ONE], p) for p in zip(*sides, strict=True)])


@pytest.mark.parametrize("limbs", [1, 2, 4])
@pytest.mark.parametrize("n", [1, 2, 5])
def test_a_straight_path_takes_one_step(n, limbs):
    for seed in range(4):
        target, slope = np.full((1, n), 0.3 + 0j), np.full((1, n), 0.2j)
        paths = Paths.starting_at(target + slope)
        homotopy = Homotopy(with_root_at_parameters(n, seed), target, slope)
        track(homotopy, paths, Settings(limbs=limbs), Run())
        assert paths.having(Status.REACHED).all() and paths.steps[0] <= 3
        assert np.allclose(paths.high, target, rtol=1e-13)


@pytest.mark.parametrize("n", [1, 3, 6])
def test_enclosures_hold_planted_roots(n):
    for seed in range(6):
        root = [fmpq(17 + 5 * k + seed, 64) for k in range(n)]
        row = np.array([[*map(float, root), *[0] * n]], dtype=complex)
        tape = pickle.loads(pickle.dumps(with_root_at_parameters(n, seed)))
        roots, proved = certified(tape, row[:, :n] + 1e-5j, row)
        assert proved[0] and roots.real[0] and (roots.radius < 1e-26).all()
        with working_precision(300):
            assert all(map(acb.contains, roots.box(0), map(to_ball, root)))


def test_a_zero_of_the_numerator_on_a_pole_is_no_root():
    writer = TapeWriter(1)
    numerator, denominator = zl.read("(x - 1/3)^2*(x - 2), x - 1/3").equations.evaluate(
        writer, writer.unknowns
    )
    tape = writer.tape([writer.multiply(numerator, writer.reciprocal(denominator))])
    near = [[1 / 3 + gap] for gap in (0, 1e-16, 1e-12, 1e-8, 1e-4)]
    assert certified(tape, [[2.01], *near])[1].tolist() == [True] + [False] * len(near)


def test_conditions_that_no_equation_reads():
    system = zl.read("nonzero: x + y\nx^2 - 2; y - x")
    assert certified(tape_of(system.equations, system.nonzero), [[1.4, 1.4]])[1].all()
    system = zl.read("nonzero: x^2 + y - 3\nx^2 - 2; y - 1")
    assert not certified(tape_of(system.equations, system.nonzero), [[1.4, 1]])[1].any()


def test_a_reciprocal_has_one_operand():
    with pytest.raises(ValueError, match="malformed"):
        Tape(1, 0, [2, 2, 1, 2, 1, 2], [], [3])
