"""The streamed first pass, its store of roots, and listings that stay in doubles."""

import random
import tracemalloc

import families
import numpy as np
import pytest
from flint import acb

import zerolocus as zl
from zerolocus.homotopy import sweep as sweeping
from zerolocus.homotopy.double_listing import Listing
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.roots import certify_points
from zerolocus.homotopy.settings import TO_TARGET, Status
from zerolocus.homotopy.starts.linear_products import total_degree
from zerolocus.homotopy.starts.planning import Planner
from zerolocus.homotopy.tape import tape_of
from zerolocus.model.errors import TimeLimitError
from zerolocus.model.precision import working_precision
from zerolocus.model.run import Run, progress_listener
from zerolocus.model.solution import Solution, in_order


@pytest.fixture
def small_blocks(monkeypatch):
    """Small systems then go the way of huge ones."""
    monkeypatch.setattr(sweeping, "_BLOCK_PATHS", 50)
    monkeypatch.setattr(sweeping, "PACKED_FROM", 0)


def swept(text, numbers):
    """The sweep of the total-degree paths with these numbers."""
    equations, numbers = zl.read(text).equations, np.array(numbers)
    start = total_degree(equations.degrees(), random.Random(0))
    homotopy, tape = start.homotopy_to(equations), tape_of(equations)

    def points(chosen):
        return start.points(numbers[chosen])

    return sweeping.sweep(homotopy, points, len(numbers), TO_TARGET, tape, True, Run())


@pytest.mark.parametrize(("name", "size"), [("katsura", 9), ("noon", 6)])
def test_blocks_and_short_low_parts_change_no_point(name, size, request):
    plain = zl.solve(families.text(name, size))
    request.getfixturevalue("small_blocks")
    packed = zl.solve(families.text(name, size))
    assert (packed.counts, packed.guarantee) == (plain.counts, "proved")
    assert np.allclose(packed.points, plain.points, rtol=1e-14, atol=0)


def test_repeated_and_diverging_paths(small_blocks):
    found = swept(families.text("noon", 4), [*range(40), *range(81)])
    assert len(found.roots) == 73 and np.array_equal(found.root[:40], found.root[40:80])
    lost = found.root < 0
    assert found.paths.having(Status.DIVERGED)[lost].all() and lost[40:].sum() == 8
    assert (np.abs(found.paths.high[lost]).max(axis=1) > 1e6).all()


def test_later_roots_join_in_place(small_blocks):
    roots = swept("x^40 - 2", range(38)).roots
    points = 2 ** (1 / 40) * np.exp(2j * np.pi * np.arange(40) / 40)[:, np.newaxis]
    new = certify_points(tape_of(zl.read("x^40 - 2").equations), points, 0 * points, True, Run())[0]
    missing = np.abs(points - roots.high.T).min(axis=1) > 1e-9
    chosen = np.array([*np.flatnonzero(missing), np.flatnonzero(~missing)[0]])
    both, places = roots.merged(new[chosen])
    assert len(both) == 40 and np.shares_memory(both.high, roots.high)
    assert np.allclose(both.high[places], points[chosen])
    with working_precision(300):
        assert all((both.box(k)[0] ** 40).contains(acb(2)) for k in range(40))
    # The spare rows are taken, so a second merge must leave the first one's roots alone.
    other, _ = roots.merged(new[chosen[1:2]])
    assert len(other) == 39 and np.allclose(both.high[places], points[chosen])


def test_an_interrupted_sweep_keeps_its_roots(small_blocks):
    def stop(stage, done, total):
        if done >= 100:
            raise TimeLimitError("stop")

    token = progress_listener.set(stop)
    try:
        found = swept(families.text("katsura", 8), range(256))
    finally:
        progress_listener.reset(token)
    assert isinstance(found.interruption, TimeLimitError)
    assert 100 <= len(found.roots) == 256 - found.paths.having(Status.PENDING).sum() < 256


def test_memory_follows_the_answer(small_blocks, monkeypatch, tmp_path):
    """Each further solution costs its doubles and a few numbers, and no text."""
    monkeypatch.setattr(sweeping, "_BLOCK_PATHS", 1024)
    zl.solve(families.text("katsura", 9)).to_npz(tmp_path / "first.npz")
    peaks = []
    for degree in (25, 40):
        tracemalloc.start()
        result = zl.solve(f"x^{degree} = y + 2; y^{degree} = z - 3; z^{degree} = x + 5")
        result.to_npz(tmp_path / "answer.npz")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert result.counts.certified == degree**3
    assert (peaks[1] - peaks[0]) / (40**3 - 25**3) < 500


def test_written_solutions_take_their_places():
    rng = np.random.default_rng(0)
    high = rng.normal(size=(30, 2)) + 1j * rng.normal(size=(30, 2)) * (np.arange(30) % 3)[:, None]
    discs = high.view(float), np.full((30, 2), 1e-30), ~high.imag.any(axis=1)
    written = {
        k: Solution(((x, "0"), ("1", im)), "1e-30", im == "0", 1, True)
        for k, x, im in [(0, "1e400", "0"), (1, "0.1", "0"), (3, "-9", "2"), (29, "0.2", "-1")]
    }
    others = [k for k in range(30) if k not in written]
    expected = in_order([*Listing(*(c[others] for c in discs), [0, 3], True), *written.values()])
    listing = Listing(*discs, [0, 3], True, written)
    assert tuple(listing) == expected and listing.real_count == 10
    assert listing.points().tolist() == [list(s.coordinates) for s in expected]


@pytest.mark.parametrize("method", ["total-degree", "multihomogeneous", "polyhedral"])
def test_a_sample_is_part_of_the_start_system(method):
    system = Problem.of(zl.read(families.text("eco", 7))).square(random.Random(0))
    planner = Planner(system, False, 10**6, Run())
    whole, some = planner.start(method, Run()), planner.sample(method, 10, Run())
    roots = whole.points(np.arange(whole.count))
    gaps = np.abs(some.points(np.arange(some.count))[:, np.newaxis] - roots).max(axis=2)
    assert len(set(gaps.argmin(axis=1))) == 10 and gaps.min(axis=1).max() < 1e-9
    assert whole.missing == 0
