"""Single precision, the sparse LU and the cheaper certificates, against their plain forms."""

import random

import families
import numpy as np
import pytest
from flint import acb

import zerolocus as zl
import zerolocus._tracking as kernel
from zerolocus.homotopy.roots import CertifiedRoots, CertifyingJob, certify_points
from zerolocus.homotopy.settings import Settings, Status
from zerolocus.homotopy.starts.linear_products import total_degree
from zerolocus.homotopy.tape import TapeWriter, tape_of
from zerolocus.homotopy.tracking import Homotopy, Paths, track
from zerolocus.model.precision import working_precision
from zerolocus.model.run import Run


@pytest.fixture(autouse=True, params=kernel.backends())
def backend(request, monkeypatch):
    monkeypatch.setenv("ZEROLOCUS_BACKEND", request.param)


@pytest.fixture
def operations(monkeypatch):
    """What each call of the tracker did in floats, and in wider numbers."""
    counts, original = [], kernel.track
    monkeypatch.setattr(kernel, "track", lambda *a, **k: counts.append(original(*a, **k)))
    return counts


def ends(text, settings, chosen=slice(None)):
    equations = zl.read(text).equations
    start = total_degree(equations.degrees(), random.Random(1))
    paths = Paths.starting_at(start.points(np.arange(start.count)[chosen]))
    track(start.homotopy_to(equations), paths, settings, Run())
    return paths


def moved(text, points, origin, target):
    paths, row = Paths.starting_at(np.array(points)), np.array([[target]], dtype=complex)
    track(Homotopy(tape_of(zl.read(text).equations), row, origin - row), paths, Settings(), Run())
    return paths


@pytest.mark.parametrize(("name", "size"), [("katsura", 6), ("dense", 5)])
def test_floats_do_most_of_the_work_and_change_no_end(name, size, operations):
    quick, careful = (ends(families.text(name, size), Settings(caution=c)) for c in (1, 8))
    assert quick.having(Status.REACHED).all()
    assert np.allclose(quick.high, careful.high, rtol=1e-11, atol=1e-13)
    (in_floats, in_doubles), (careful_in_floats, _) = operations
    assert in_floats > 3 * in_doubles > 0 == careful_in_floats


def test_a_path_does_not_depend_on_its_company():
    text, settings = families.text("reimer", 4), Settings(divergence_size=1e10)
    together, some = ends(text, settings), ends(text, settings, slice(3, None, 7))
    assert np.array_equal(together.high[3::7], some.high)
    assert np.array_equal(together.reports[3::7], some.reports)


@pytest.mark.parametrize("gap", [1e-5, 1e-7, 1e-9])
def test_paths_closer_than_floats_stay_apart(gap):
    """In factored form their condition is 1, so it gives no warning."""
    origin, target = 0.7 + 0.4j, 2.3 - 0.6j
    text = f"parameters: a\n(x - a^2)*(x - a^2 - {gap})"
    paths = moved(text, [[origin**2], [origin**2 + gap]], origin, target)
    assert paths.having(Status.REACHED).all()
    assert (paths.high.ravel() - target**2) / gap == pytest.approx([0, 1], abs=1e-4)


@pytest.mark.parametrize("scale", [1e-60, 1e-22, 1e22, 1e60])
def test_numbers_beyond_the_range_of_floats(scale):
    origin = scale * (1 + 1j)
    paths = moved("parameters: a\nx^3 - a^3; y*x - a", [[origin, 1]], origin, 3 * scale)
    assert paths.having(Status.REACHED).all()
    assert paths.high[0] / [scale, 1] == pytest.approx([3, 1], rel=1e-12)


def test_a_path_to_a_multiple_root_is_not_said_to_converge():
    paths = ends("(x^2 + y - 3)^2*(x - 1), (x*y - 2)^3", Settings(least_time=1e-30))
    assert np.isinf(paths.condition[paths.having(Status.REACHED)]).all()
    assert (paths.time[np.abs(paths.high).max(axis=1) < 10] < 1e-20).all()


@pytest.mark.parametrize("limbs", [1, 2, 4])
@pytest.mark.parametrize("n", [4, 9, 30])
def test_sparse_linear_systems_in_every_lane(n, limbs):
    """A x = b with a random pattern, whose entries differ so much that lanes pivot apart."""
    rng = np.random.default_rng(n)
    for density in (0.05, 0.15, 0.4):
        pattern = (rng.random((n, n)) < density) | np.eye(n, dtype=bool)[rng.permutation(n)]
        writer = TapeWriter(n, pattern.sum() + n)
        entries = iter(writer.parameters)
        rows = [[(next(entries), writer.unknowns[j]) for j in np.flatnonzero(r)] for r in pattern]
        tape = writer.tape(
            [writer.sum_of_products([*r, (next(entries), writer.one)]) for r in rows]
        )
        sizes = 4.0 ** rng.integers(-2, 3, (11, n, n))
        matrices = pattern * sizes * np.exp(2j * np.pi * rng.random((11, n, n)))
        roots = rng.normal(size=(11, n)) + 1j
        target = np.hstack([matrices[:, pattern], -(matrices @ roots[..., None])[..., 0]])
        # The right-hand side, and with it the root, starts at twice its end.
        slope = target * (np.arange(target.shape[1]) >= pattern.sum())
        paths = Paths.starting_at(roots * 2.01, 1, np.arange(11), np.arange(11))
        track(Homotopy(tape, target, slope), paths, Settings(limbs=limbs), Run())
        assert paths.having(Status.REACHED).all() and (paths.steps <= 8).all()
        assert np.allclose(paths.high, roots, rtol=1e-7)
        exact = np.hstack([target, 0 * target])
        assert certify_points(tape, paths.high, paths.low, False, Run(), exact)[1].all()


def test_a_structurally_singular_jacobian_proves_nothing():
    system = zl.read("x - 1; x^2 - 1; y + z + u + v - 4; y - 1; z - 1")
    point = np.ones((1, 5), dtype=complex)
    assert not certify_points(tape_of(system.equations), point, 0 * point, True, Run())[1].any()


def test_short_low_parts_still_enclose_the_root():
    tape = tape_of(zl.read("x^2 - 2; y*x - 1e60").equations)
    point = np.array([[1.4142, 7.071e59]], dtype=complex)
    job = CertifyingJob(tape, True, short_low=True)
    roots = CertifiedRoots.from_arrays(job.certified((point, 0 * point, None), 1, print))
    assert roots.low.dtype == np.complex64 and roots.real[0] and roots.radius[0, 0] < 1e-22
    with working_precision(400):
        x, y = roots.box(0)
        assert x.contains(acb(2).sqrt()) and y.contains(acb(10) ** 60 / acb(2).sqrt())


def test_refining_without_a_proof():
    tape, points = tape_of(zl.read("x^2 - 2").equations), np.array([[1.4], [0], [np.nan]]) + 0j
    roots, converged = certify_points(tape, points, 0 * points, True, Run(), prove=False)
    assert converged.tolist() == [True, False, False]
    assert roots.high[0, 0] == 2**0.5 and roots.real[0] and roots.radius[0, 0] < 1e-22
