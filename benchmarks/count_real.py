"""`count-real` on circuits: `python benchmarks/count_real.py [SECONDS FOR EACH PEER]`."""

import random
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from harness import find_peer, print_setting, print_table, ratio, seconds, timed, timed_process

import zerolocus
from zerolocus.model.run import Run
from zerolocus.solvers.circuit_solutions import solve_circuit

EXAMPLE_1_3_DENOMINATORS = (20731, 20730, 14392, 14391, 13059, 13058)


def equations(rows: Sequence[Sequence[object]], exponents: Sequence[Sequence[int]]) -> list[str]:
    """Linear combinations of the same monomials in x1, x2, ..."""
    monomials = [
        "".join(f"*x{k}^{p if p > 0 else f'({p})'}" for k, p in enumerate(exponent, 1) if p)
        for exponent in exponents
    ]
    sums = (" + ".join(f"{c}{m}" for c, m in zip(row, monomials, strict=True) if c) for row in rows)
    return [text.replace("+ -", "- ") for text in sums]


def example_1_3(denominator: int) -> list[str]:
    """From Rojas, "Counting real roots in polynomial-time via Diophantine approximation"."""
    exponents = [
        (36, 194, 50, 82, 60),
        (76, 240, 0, 41, 1),
        (74, 179, 25, 0, 57),
        (25, 203, 44, 1, 0),
        (20, 167, 64, 12, 68),
        (58, 194, 24, 36, 25),
        (0, 0, 166, 68, 343),
    ]
    rows = [
        [*(1 + (j == k) for j in range(5)), f"-{c}/{denominator}", "-21/4" if k else "-9/2"]
        for k, c in enumerate((37137, 24849, 21009, 20769, 20754))
    ]
    return equations(rows, exponents)


def example_2_21() -> list[str]:
    """From the same paper."""
    exponents = [
        (8, 18, 0, 16),
        (4, 1, 3, 8),
        (11, 19, 1, 17),
        (11, 9, 14, 0),
        (0, 18, 13, 17),
        (5, 0, 14, 16),
    ]
    rows = [
        (-12, -5, 17, -4, 2, 3),
        (-9, 14, -8, 3, 12, -1),
        (5, 4, 11, -16, 18, -19),
        (-1, 2, 11, -17, -14, -6),
    ]
    return equations(rows, exponents)


def random_circuit(n: int, digits: int, seed: int = 0) -> list[str]:
    rng = random.Random(seed)
    exponents = [[rng.randrange(10**digits) for _ in range(n)] for _ in range(n + 2)]
    rows = [[rng.choice((-1, 1)) * rng.randint(1, 99) for _ in exponents] for _ in range(n)]
    return equations(rows, exponents)


def _peer_cells(
    system: list[str], ours: float, peers: dict[str, str], limit: float
) -> Iterator[str]:
    names = ",".join(zerolocus.read(system).variables)
    for name, program in peers.items():
        with tempfile.TemporaryDirectory() as folder:
            source, answer = Path(folder, "system"), str(Path(folder, "answer"))
            if name == "phc":
                source.write_text(f"{len(system)}\n" + "".join(f"{f};\n" for f in system))
                argv = [program, "-b", str(source), answer]
            else:
                # The roots on the coordinate hyperplanes are infinitely many, so leave them out.
                in_torus = [*system, f"t*{names.replace(',', '*')} - 1"]
                source.write_text(f"{names},t\n0\n" + ",\n".join(in_torus).replace(" ", "") + "\n")
                argv = [program, "-f", str(source), "-o", answer]
            time, output = timed_process(argv, limit)
            if output is None:
                yield f"over {ratio(limit / ours)}"
            else:
                answered = Path(answer).exists() and Path(answer).stat().st_size
                yield ratio(time / ours) if answered else "fails"


def paper_rows(peers: dict[str, str], limit: float) -> Iterator[list[object]]:
    systems = {f"1.3, c = 1/{d}": example_1_3(d) for d in EXAMPLE_1_3_DENOMINATORS}
    for k, (name, system) in enumerate((systems | {"2.21": example_2_21()}).items()):
        time, count = timed(lambda system=system: zerolocus.count_real(system), 20)
        compared = _peer_cells(system, time, peers, limit) if k in (0, 6) else [""] * len(peers)
        yield [name, count.positive, count.real_torus, seconds(time), *compared]


def _slowest(n: int, digits: int) -> str:
    systems = [random_circuit(n, digits, seed) for seed in range(3)]
    return seconds(max(timed(lambda s=s: zerolocus.count_real(s))[0] for s in systems))


def _listing(digits: int) -> str:
    system = zerolocus.read(example_1_3(20730))
    return seconds(
        timed(lambda: solve_circuit(system, positive=False, digits=digits, run=Run()))[0]
    )


def main(limit: float) -> None:
    print_setting()
    peers = {name: program for name in ("phc", "msolve") if (program := find_peer(name))}
    print("From the text to the count, in process; peers as multiples of that time.\n")
    print_table(
        ["example", "positive", "real torus", "zerolocus", *peers], paper_rows(peers, limit)
    )
    print("Random circuits in n variables, the slowest of three.\n")
    sizes = (2, 5, 10, 20)
    print_table(
        ["exponent digits", *(f"n = {n}" for n in sizes)],
        ([d, *(_slowest(n, d) for n in sizes)] for d in (1, 3, 10, 30, 100, 300, 1000)),
    )
    print("The six real solutions of Example 1.3 with c = 1/20730.\n")
    print_table(["digits", "time"], ([d, _listing(d)] for d in (17, 100, 1000, 10000)))


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 10)
