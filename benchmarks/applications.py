"""Applications far below their root bounds: plain `solve` beside `phc -b` and Bertini 2.

python benchmarks/applications.py [NAME ...] [--limit SECONDS] [--threads N] [--alone]
"""

import argparse
import json
import os
import sys
import tempfile
from importlib.util import find_spec

import application_systems
import harness
from harness import print_table, seconds, timed_process
from solve import Timing, beside, phc

import zerolocus as zl

# Bertini 2 keeps records in the working directory, so it gets one of its own.
BERTINI = """
import os, sys
os.chdir(sys.argv[1])
import bertini
solver = bertini.ZeroDimSolver(bertini.parse.system(sys.stdin.read()))
solver.solve()
print(len(solver.nonsingular_solutions()))
"""
EVIDENCE = {
    "trace test": "trace test",
    "independent runs": "two runs",
    "prime": "modular count",
    "diverge": "divergence",
}


def bertini(text: str, limit: float) -> Timing | None:
    """A whole process, with its default precision and endgame; None if it ends in an error."""
    # Its parser takes no named steps, so it gets the expanded equations that PHCpack gets.
    expanded = zl.convert(text, to="phcpack").text
    equations = expanded.partition("\n")[2].split(";")[: int(expanded.split()[0])]
    names = [f"f{k}" for k in range(len(equations))]
    lines = [f"variable_group {', '.join(zl.read(expanded).variables)}"]
    lines += [f"function {', '.join(names)}", *map("{} = {}".format, names, equations)]
    source = "".join(f"{' '.join(line.split())};\n" for line in lines)
    with tempfile.TemporaryDirectory() as folder:
        took, output = timed_process([sys.executable, "-c", BERTINI, folder], limit, source)
    if output is None:
        return took, None
    return (took, int(output.split()[-1])) if output.strip() else None


def row(name: str, arguments: argparse.Namespace, program: str | None) -> list[object]:
    text, count = application_systems.text(name), application_systems.APPLICATIONS[name][1]
    argv = [harness.ZEROLOCUS, "solve", "-", "--json", "--threads", str(arguments.threads)]
    took, output = timed_process(argv, 3600, text)
    answer = json.loads(output or "")
    assert answer["counts"]["certified"] == answer["counts"]["distinct"] == count
    assert answer["guarantee"] != "partial"
    reason = answer["reason"] or ""
    evidence = next((label for key, label in EVIDENCE.items() if key in reason), "root bound")
    cells = [name, count, answer["method"], evidence, seconds(took)]
    if not arguments.alone:
        cells += beside(phc(program, text, arguments.limit) if program else None, took, [])
        cells += beside(bertini(text, arguments.limit) if find_spec("bertini") else None, took, [])
    return cells


def main() -> None:
    names = list(application_systems.APPLICATIONS)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(names))
    parser.add_argument("--limit", type=float, default=60, help="seconds for each run of a peer")
    parser.add_argument("--threads", type=int, default=1, help="ours; the peers have one")
    parser.add_argument("--alone", action="store_true", help="leave out the peers")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(names):
        parser.error(f"no application is named {', '.join(sorted(unknown))}")
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", BERTINI_NUM_THREADS="1")
    program = None if arguments.alone else harness.find_peer("phc")
    if not arguments.alone and not find_spec("bertini"):
        print("skipping Bertini 2: pip install bertini2", file=sys.stderr)
    header = ["application", "solutions", "method", "evidence", "process"]
    if not arguments.alone:
        header += ["`phc -b`", "found", "ratio", "Bertini 2", "found", "ratio"]
    harness.print_setting()
    print_table(header, (row(name, arguments, program) for name in arguments.names or names))


if __name__ == "__main__":
    main()
