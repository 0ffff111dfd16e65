"""`solve` beside `phc -b` and pypolsys, and against itself: lanes, threads, size and start-up.

python benchmarks/solve.py [SECTION ...] [--limit SECONDS]
"""

import argparse
import json
import multiprocessing
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from importlib.util import find_spec
from multiprocessing.connection import Connection
from pathlib import Path
from unittest.mock import patch

import families
import family
import harness
import numpy as np
from harness import print_table, ratio, seconds, timed, timed_process

import zerolocus as zl
from zerolocus._tracking import backends
from zerolocus.model.numbers import rational
from zerolocus.toric.bezout import best_partition

SUITE = {
    ("katsura", 10): 1024,
    ("cyclic", 7): 924,
    ("eco", 11): 512,
    ("noon", 6): 717,
    ("reimer", 6): 576,
    ("dense", 9): 512,
}
CONICS = "x^2 + y^2 = 5\nx*y = 2"
Rows = Iterator[Sequence[object]]
Timing = tuple[float, int | None]
"""Seconds, and the number of solutions unless the time limit struck."""


def our_process(text: str, count: int, *flags: str, repeats: int = 3) -> float:
    argv = [harness.ZEROLOCUS, "solve", "-", "--json", "--threads", "1", *flags]
    took, output = timed_process(argv, 3600, text, repeats)
    assert json.loads(output or "")["counts"]["certified"] == count
    return took


def our_call(text: str, count: int, repeats: int = 3, threads: int = 1, **options: object) -> float:
    """From the text to the array of certified points."""

    def call() -> tuple[int, int]:
        result = zl.solve(text, threads=threads, **options)
        return len(result.points), result.counts.certified

    took, counts = timed(call, repeats)
    assert counts == (count, count)
    return took


def in_turns(measures: Sequence[Callable[[], float]], rounds: int = 5) -> list[float]:
    """The least of each time. Taking turns lets a drifting machine treat all alike."""
    return list(map(min, *([measure() for measure in measures] for _ in range(rounds))))


def phc(program: str, text: str, limit: float) -> Timing:
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "in")
        source.write_text(zl.convert(text, to="phcpack").text)
        took, output = timed_process([program, "-b", "-0", str(source), f"{folder}/out"], limit)
        listed = re.search(r"THE SOLUTIONS :\s+(\d+)", source.read_text())
    return took, None if output is None else int(listed[1]) if listed else 0


def _polsys(text: str) -> Timing:
    """With the best partition of the variables that we find, which spares it paths."""
    import pypolsys

    polynomials = zl.read(text).polynomials
    n = len(polynomials)
    groups = best_partition([p.support for p in polynomials]).groups
    start = time.perf_counter()
    pypolsys.polsys.init_poly(
        n,
        np.array(list(map(len, polynomials)), dtype=np.int32),
        np.array(
            [float(rational(c)) for p in polynomials for c in p.terms.values()], dtype=complex
        ),
        np.array([e for p in polynomials for e in p.terms], dtype=np.int32),
    )
    partition = pypolsys.utils.make_mh_part(n, [[j + 1 for j in group] for group in groups])
    pypolsys.polsys.init_partition(*partition)
    pypolsys.polsys.solve(1e-8, 1e-14, 0.0)
    took = time.perf_counter() - start
    ends = pypolsys.polsys.myroots[:n].T
    return took, len(zl.certify(text, ends[np.abs(ends).max(axis=1) < 1e6]).solutions)


def polsys(text: str, limit: float) -> Timing:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(_polsys, (text,)).get(limit)
        except multiprocessing.TimeoutError:
            return limit, None


def beside(peer: Timing | None, ours: float, ratios: list[float]) -> list[object]:
    """The peer's time, its count, and how many times faster we are."""
    if peer is None:
        return ["", "", ""]
    took, count = peer
    ratios.append(took / ours)
    more = "> " * (count is None)
    return [more + seconds(took), "" if count is None else count, more + ratio(took / ours)]


def suite(limit: float) -> None:
    program, has_polsys = harness.find_peer("phc"), find_spec("pypolsys") is not None
    if not has_polsys:
        print("skipping pypolsys: pip install pypolsys", file=sys.stderr)

    def rows() -> Rows:
        over_phc: list[float] = []
        over_polsys: list[float] = []
        for (name, size), count in SUITE.items():
            text = families.text(name, size)
            process, call = our_process(text, count), our_call(text, count)
            first = beside(phc(program, text, limit) if program else None, process, over_phc)
            second = beside(polsys(text, limit) if has_polsys else None, call, over_polsys)
            yield f"{name}-{size}", count, seconds(process), *first, seconds(call), *second
        means = [ratio(harness.geometric_mean(r)) if r else "" for r in (over_phc, over_polsys)]
        yield "geometric mean", "", "", "", "", means[0], "", "", "", means[1]

    peers = ["process", "`phc -b`", "found", "ratio", "call", "pypolsys", "found", "ratio"]
    print_table(["system", "solutions", *peers], rows())


def tower(limit: float) -> None:
    text, program = families.text("tower", 4), harness.find_peer("phc")
    process = our_process(text, 3200, "--torus")
    call, slower = in_turns(
        [partial(our_call, text, 3200, torus=True, method=m) for m in ("auto", "polyhedral")]
    )
    plain = slower, 3200
    rows = [["polyhedral method, call", seconds(call), *beside(plain, call, [])]]
    if program:
        rows.append(
            ["`phc -b`, process", seconds(process), *beside(phc(program, text, limit), process, [])]
        )
    print_table(["tower-4 beside", "decomposed", "other", "found", "ratio"], rows)


def lanes(limit: float) -> None:
    text = families.text("katsura", 13)

    def call(backend: str, threads: int) -> float:
        with patch.dict(os.environ, ZEROLOCUS_BACKEND=backend):
            return our_call(text, 2**13, 1, threads)

    cases = [*((backend, 1) for backend in backends()), (backends()[0], 2)]
    times = in_turns([partial(call, *case) for case in cases])
    rows = (
        [*case, seconds(took), f"{times[-2] / took:.2f}x", f"{times[0] / took:.2f}x"]
        for case, took in zip(cases, times, strict=True)
    )
    header = ["katsura-13", "threads", "call", "beside one lane", "beside the first row"]
    print_table(header, rows)


def size(limit: float, cases: Sequence[tuple[str, int]] = ()) -> None:
    """Whole processes that write `.npz`."""
    cyclic_counts = {10: 34_940, 11: 184_756}

    def rows() -> Rows:
        for name, n in cases or [("katsura", n) for n in (12, 14, 16)]:
            count = 2**n if name == "katsura" else cyclic_counts[n]
            with tempfile.TemporaryDirectory() as folder:
                source, answer = Path(folder, "in"), Path(folder, "out.npz")
                source.write_text(families.text(name, n))
                argv = [harness.ZEROLOCUS, "solve", source, "--threads", "2", "-o", answer]
                start = time.perf_counter()
                with subprocess.Popen(argv, stdout=subprocess.DEVNULL) as process:
                    peak = os.wait4(process.pid, 0)[2].ru_maxrss
                took = time.perf_counter() - start
                with np.load(answer) as arrays:
                    assert arrays["certified"].sum() == count
            yield f"{name}-{n}", count, seconds(took), seconds(took / count), f"{peak >> 10} MiB"

    print_table(["two threads", "certified", "process", "each", "peak memory"], rows())


def large(limit: float) -> None:
    size(limit, [("katsura", 18), ("cyclic", 10), ("cyclic", 11)])


def _serve_cluster(connection: Connection) -> None:
    """Two workers on this machine, with their scheduler outside the caller's process."""
    from distributed import LocalCluster

    options = {"dashboard_address": None, "worker_dashboard_address": None, "host": "127.0.0.1"}
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(
        n_workers=2, threads_per_worker=1, scheduler_kwargs=scheduler, **options
    ) as local:
        connection.send(local.scheduler_address)
        connection.recv()


def cluster(limit: float) -> None:
    from distributed import Client

    def cpu_times() -> tuple[float, float, float]:
        workers = sum(client.run(time.process_time).values())
        return time.process_time(), client.run_on_scheduler(time.process_time), workers

    def row(name: str, call: Callable[[], int], count: int) -> list[str]:
        before = cpu_times()
        took, found = timed(call)
        spent = np.subtract(cpu_times(), before)
        assert found == count
        return [name, *map(seconds, (took, *spent)), f"{spent[0] / spent.sum():.1%}"]

    def certified(text: str) -> int:
        return zl.solve(text, threads=1, client=client).counts.certified

    quadrics, values = zl.Family(family.quadrics(21), threads=1), np.random.default_rng(0).normal
    members = values(size=(20_000, len(quadrics.parameters)))
    steiner = Path(__file__).parent.parent / "examples" / "steiner_conics.txt"
    tasks = [
        ("katsura-16", lambda: certified(families.text("katsura", 16)), 2**16),
        ("20,000 members", lambda: quadrics.solve(members, client=client).counts.sum(), 640_000),
        ("Steiner, by monodromy", lambda: certified(steiner.read_text()), 3264),
    ]
    ours, theirs = multiprocessing.Pipe()
    server = multiprocessing.get_context("spawn").Process(target=_serve_cluster, args=(theirs,))
    server.start()
    try:
        with Client(ours.recv()) as client:
            certified(families.text("katsura", 12))
            header = ["call", "caller's CPU", "scheduler's", "workers'", "caller's share"]
            print_table(["two workers", *header], (row(*task) for task in tasks))
    finally:
        ours.send("stop")
        server.join()


def start_up(limit: float) -> None:
    call = our_call(CONICS, 4, repeats=200)
    process = our_process(CONICS, 4, repeats=20)
    imports = timed_process([sys.executable, "-c", "import flint"], limit, repeats=20)[0]
    header = ["two conics, call", "process", "of which Python and FLINT starting"]
    print_table(header, [map(seconds, (call, process, imports))])


if __name__ == "__main__":
    everything = size, large, cluster, start_up, suite, tower, lanes
    sections = {section.__name__: section for section in everything}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(sections))
    parser.add_argument("--limit", type=float, default=120, help="seconds for each run of a peer")
    arguments = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    harness.print_setting()
    for name in arguments.sections or sections:
        sections[name](arguments.limit)
