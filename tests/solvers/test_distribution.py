"""A real dask cluster on the loopback interface."""

import os
import signal
import subprocess
import sys

import families
import numpy as np
import pytest
from distributed import Client, LocalCluster

import zerolocus as zl
from zerolocus.homotopy import roots
from zerolocus.homotopy.parameter import ParameterHomotopy
from zerolocus.model.run import progress_listener

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, scheduler_kwargs=scheduler, **options
        ) as cluster,
        Client(cluster) as connected,
    ):
        yield connected


def tasks_run(client):
    return client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)


def test_a_cluster_gives_the_local_answer(client):
    system, before = families.text("eco", 11), tasks_run(client)
    assert zl.solve(system, client=client) == zl.solve(system)
    assert tasks_run(client) > before


@pytest.mark.parametrize("method", ["total-degree", "multihomogeneous"])
def test_workers_track_and_certify(client, monkeypatch, method):
    system, here = families.text("katsura", 11), []
    expected = zl.solve(system, method=method)
    monkeypatch.setattr(roots, "_BATCH_POINTS", 1000)
    for name in ("track", "certify"):
        original = getattr(roots.kernel, name)

        def counted(tape, high, *arguments, original=original, **options):
            here.append(len(high))
            return original(tape, high, *arguments, **options)

        monkeypatch.setattr(roots.kernel, name, counted)
    assert np.array_equal(zl.solve(system, client=client, method=method).points, expected.points)
    assert sum(here) < 100


def test_a_job_travels_once_and_few_batches_fly(client, monkeypatch, tmp_path):
    futures, with_job, flying, submit = [], [], [], client.submit

    def recorded(function, parcel, **options):
        with_job.append(parcel.job is not None)
        flying.append(sum(not future.done() for future in futures))
        futures.append(submit(function, parcel, **options))
        return futures[-1]

    monkeypatch.setattr(client, "submit", recorded)
    system = "x^24 = y + 2*z^2; y^24 = z^2 - 3*x^2; z^24 = x^2 + 5*y^2 + 1"
    first = zl.solve(system, client=client, checkpoint=tmp_path, method="total-degree")
    assert first.counts.certified == 24**3
    assert len(futures) >= 14 and sum(with_job) <= 6 and max(flying) < 6
    again = zl.solve(system, client=client, checkpoint=tmp_path, method="total-degree")
    assert np.array_equal(again.points, first.points) and "14 of its 14" in again.remarks[0]


def test_members_of_a_family(client):
    family, before = zl.Family("parameters: a, b\nx^3 + a*y - 1, y^2 - b*x - 2"), tasks_run(client)
    values = np.random.default_rng(0).integers(1, 999, (400, 2))
    assert family.solve(values, client=client) == family.solve(values)
    assert tasks_run(client) > before


def test_workers_start_the_paths_of_mixed_cells(client, monkeypatch):
    monkeypatch.setattr("zerolocus.homotopy.search._STREAMED_FROM", 0)
    system, before = families.text("eco", 11), tasks_run(client)
    assert zl.solve(system, client=client) == zl.solve(system)
    assert tasks_run(client) == before + 1


def test_workers_solve_whole_blocks_of_members(client, monkeypatch):
    family = zl.Family("parameters: a, b\nx^3 + a*y - 1, y^2 - b*x - 2")
    values = np.random.default_rng(0).normal(size=(400, 2))
    values[[7, 399]] = [0, 0], [1e300, 1]
    monkeypatch.setattr("zerolocus.solvers.families.members._PATHS_PER_BLOCK", 300)
    local = family.solve(values)
    monkeypatch.setattr(ParameterHomotopy, "solve", lambda *_: pytest.fail("the caller tracks"))
    assert family.solve(values, client=client) == local


def test_the_command_line(client):
    system = families.text("katsura", 9)
    address = client.scheduler.address
    command = [sys.executable, "-m", "zerolocus", "solve", "-", "--json", "--scheduler", address]
    done = subprocess.run(command, input=system, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == zl.solve(system).to_json()


def test_a_worker_killed_in_mid_run(client):
    victims = list(client.run(os.getpid).values())[:1]

    def kill_once(stage, done, total):
        if stage == "tracking paths" and 1024 <= done < total and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    system = families.text("noon", 8)
    token = progress_listener.set(kill_once)
    try:
        result = zl.solve(system, client=client)
    finally:
        progress_listener.reset(token)
    assert not victims
    assert result == zl.solve(system)


def test_a_client_must_be_one():
    with pytest.raises(zl.InputError, match="Client"):
        zl.solve("x - 1", client="tcp://127.0.0.1:1")
