"""The tracker: `solve` beside another installation, and its share of the processor's peak.

python benchmarks/tracker.py [SYSTEM ...] [--beside FOLDER] [--rounds N]

FOLDER holds another build's package `zerolocus`. All times are CPU times of warm calls on one
thread, from the text to the certified points, and the best of the rounds.
"""

import argparse
import os
import time
import timeit
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from unittest.mock import patch

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import families
import harness
import numpy as np

import zerolocus as zl
import zerolocus._tracking as kernel

SYSTEMS = {
    "katsura-13": 8192,
    "cyclic-7": 924,
    "eco-11": 512,
    "noon-7": 2173,
    "reimer-6": 576,
    "dense-11": 2048,
}


def text_of(system: str) -> str:
    name, size = system.split("-")
    return families.text(name, int(size))


def call(system: str) -> float:
    text, start = text_of(system), time.process_time()
    result = zl.solve(text, threads=1)
    assert len(result.points) == result.counts.certified == SYSTEMS[system]
    return time.process_time() - start


def peak(dtype: type) -> float:
    """Operations per second of BLAS's matrix product, which comes within a tenth of the peak."""
    matrix = np.ones((768, 768), dtype)
    times = timeit.repeat(lambda: matrix @ matrix, timer=time.process_time, number=1, repeat=20)
    return 2 * 768**3 / min(times)


def tracking(system: str) -> tuple[float, int, int]:
    """Seconds in the tracker during one call, and its operations in floats and in doubles."""
    calls, original = [], kernel.track

    def track(*arguments: object, **options: object) -> None:
        start = time.process_time()
        counts = original(*arguments, **options)
        calls.append((time.process_time() - start, *counts))

    with patch.object(kernel, "track", track):
        call(system)
    return tuple(map(sum, zip(*calls, strict=True)))


def rows(systems: Sequence[str], beside: str | None, rounds: int) -> Iterator[Sequence[object]]:
    rates, ratios = (peak(np.float32), peak(np.float64)), []
    with harness.other_build(__file__, beside) if beside else nullcontext() as theirs:
        for system in systems:
            # They take turns, so that a drifting machine treats both alike.
            times = [(call(system), theirs(system) if beside else 0) for _ in range(rounds)]
            ours, before = map(min, *times, times[0])
            took, single, double = min(tracking(system) for _ in range(2))
            ratios.append(before / ours)
            yield (
                system,
                harness.seconds(ours),
                *([harness.seconds(before), f"{ratios[-1]:.2f}x"] if beside else ["", ""]),
                harness.seconds(took),
                f"{(single + double) / 1e9:.2f}",
                f"{single / (single + double):.0%}",
                f"{(single / rates[0] + double / rates[1]) / took:.0%}",
            )
    if beside:
        yield "geometric mean", "", "", f"{harness.geometric_mean(ratios):.2f}x", "", "", "", ""
    print(f"\nPeak: {rates[0] / 1e9:.0f} Gflop/s in floats, {rates[1] / 1e9:.0f} in doubles.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("systems", nargs="*", metavar="SYSTEM", help=", ".join(SYSTEMS))
    parser.add_argument("--beside", metavar="FOLDER")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.serve:
        harness.serve(call)
    else:
        harness.print_setting()
        header = ["call", "other", "ratio", "tracking", "Gflop", "in floats", "share of peak"]
        table = rows(arguments.systems or list(SYSTEMS), arguments.beside, arguments.rounds)
        harness.print_table([kernel.backends()[0], *header], table)
