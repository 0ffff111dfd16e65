"""Mixed volumes beside `phc -m` and `gfan _mixedvolume`: whole processes, one thread each."""

import argparse
import json
import re
import tempfile
from pathlib import Path

import families
from harness import (
    ZEROLOCUS,
    find_peer,
    print_setting,
    print_table,
    ratio,
    seconds,
    timed,
    timed_process,
)

import zerolocus as zl
from zerolocus.model.run import Run
from zerolocus.toric.mixed_cells import mixed_volume

SUITE = [("cyclic", 7), ("katsura", 10), ("eco", 11), ("noon", 6), ("cyclic", 10), ("cyclic", 12)]


def polynomial_texts(system):
    """The same supports with coefficients 1, in a syntax that both peers read."""
    names = [f"x{k:02}" for k in range(len(system.variables))]

    def monomial(exponent):
        return "*".join(f"{x}^{e}" for x, e in zip(names, exponent, strict=True) if e) or "1"

    return names, ["+".join(map(monomial, p.support)) for p in system.polynomials]


def run_phc(program, system, limit):
    names, texts = polynomial_texts(system)
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "system"), Path(folder, "output")
        source.write_text(f"{len(names)}\n" + "".join(f"{text};\n" for text in texts))
        # The menu: DEMiCs, its fastest method, and no to every extra.
        elapsed, finished = timed_process(
            [program, "-m", source, output], limit, "5" + 4 * "\nn" + "\n"
        )
        if finished is None:
            return elapsed, None
        return elapsed, int(re.findall(r"mixed volume : (\d+)", output.read_text())[-1])


def run_gfan(program, system, limit):
    names, texts = polynomial_texts(system)
    source = f"Q[{','.join(names)}]\n{{{','.join(texts)}}}\n"
    elapsed, output = timed_process([program, "_mixedvolume"], limit, source)
    return elapsed, None if output is None else int(output.split()[-1])


def row(name, size, peers, limit):
    text = families.text(name, size)
    system = zl.read(text)
    supports = [polynomial.support for polynomial in system.polynomials]
    alone, volume = timed(lambda: mixed_volume(supports, Run()), repeats=2)
    ours, output = timed_process([ZEROLOCUS, "analyze", "-", "--json", "--threads", "1"], 600, text)
    assert json.loads(output)["mixed_volume"] == volume
    cells = [f"{name}-{size}", volume, seconds(alone), seconds(ours)]
    for program, run in peers.values():
        elapsed, theirs = run(program, system, limit)
        cell = f"{seconds(elapsed)} ({ratio(elapsed / ours)})"
        if theirs is None:
            cell = f"over {cell}"
        elif theirs != volume:
            cell += f", but it answers {theirs}"
        cells.append(cell)
    return cells


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=30, help="seconds for each run of a peer")
    limit = parser.parse_args().limit
    peers = {
        label: (program, run)
        for label, run in (("phc -m", run_phc), ("gfan", run_gfan))
        if (program := find_peer(label.split()[0]))
    }
    print_setting()
    print_table(
        ["system", "mixed volume", "in process", "zerolocus analyze", *peers],
        (row(name, size, peers, limit) for name, size in SUITE),
    )
    print("`analyze` also finds the affine mixed volume, a second enumeration on most of these.")


if __name__ == "__main__":
    main()
