"""Applications far below their root bounds: plain `solve` beside `phc -b` and Bertini 2.

python benchmarks/applications.py [NAME ...] [--models] [--limit SECONDS] [--threads N]
    [--peers phc,bertini | --alone] [--seed N] [--floats]
"""

import argparse
import json
import os
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from importlib.util import find_spec
from itertools import starmap

import harness
from application_models import MODELS
from application_systems import APPLICATIONS, written
from harness import print_table, seconds, timed_process
from solve import Timing, beside, phc

import zerolocus as zl

# Bertini 2 keeps records in the working directory, so it gets one of its own. It sets
# memory aside for every path at once, so it gets at most 3 GiB.
BERTINI = """
import os, resource, sys
os.chdir(sys.argv[1])
resource.setrlimit(resource.RLIMIT_AS, (3 * 2**30, 3 * 2**30))
import bertini
solver = bertini.ZeroDimSolver(bertini.parse.system(sys.stdin.read()))
solver.solve()
print(len(solver.nonsingular_solutions()))
"""
Peer = Callable[[str, float], Timing | None]
EVIDENCE = {
    "trace test": "trace test",
    "independent runs": "two runs",
    "prime": "modular count",
    "diverge": "divergence",
}


def bertini(text: str, limit: float) -> Timing | None:
    """A whole process, with its default precision and endgame; None if it ends in an error."""
    # Its parser takes no named steps, so it gets expanded equations. Denominators are cleared: an
    # unknown for each would double its paths each time.
    system = zl.read(text)
    # It also stops reading a name such as x10 at x1, if that is known. So all get one length.
    unknowns = [f"v{k:04}" for k in range(len(system.variables))]

    def term(exponent: Sequence[int], coefficient: object) -> str:
        powers = (f"{x}^{k}" for x, k in zip(unknowns, exponent, strict=True) if k)
        return "*".join([f"({coefficient})", *powers])

    equations = [" + ".join(starmap(term, p.terms.items())) for p in system.equations.expand()]
    names = [f"f{k:04}" for k in range(len(equations))]
    lines = [f"variable_group {', '.join(unknowns)}"]
    lines += [f"function {', '.join(names)}", *map("{} = {}".format, names, equations)]
    source = "".join(f"{' '.join(line.split())};\n" for line in lines)
    with tempfile.TemporaryDirectory() as folder:
        took, output = timed_process([sys.executable, "-c", BERTINI, folder], limit, source)
    if output is None:
        return took, None
    return (took, int(output.split()[-1])) if output.strip() else None


def row(name: str, arguments: argparse.Namespace, peers: dict[str, Peer]) -> list[object]:
    write, count = (APPLICATIONS | MODELS)[name]
    text = written(write, arguments.seed, arguments.floats)
    argv = [harness.ZEROLOCUS, "solve", "-", "--json", "--threads", str(arguments.threads)]
    took, output = timed_process(argv, 3600, text)
    answer = json.loads(output or "")
    assert answer["counts"]["certified"] == answer["counts"]["distinct"] == count
    assert answer["guarantee"] != "partial"
    reason = answer["reason"] or ""
    evidence = next((label for key, label in EVIDENCE.items() if key in reason), "root bound")
    cells = [name, count, answer["method"], evidence, seconds(took)]
    system = zl.read(text)
    for peer in peers.values():
        if len(system.equations) > len(system.variables):
            # The peers would need a square subsystem, and a test of its roots.
            cells += ["not square", "", ""]
        elif timing := peer(text, arguments.limit):
            cells += beside(timing, took, [])
        else:
            cells += ["error", "", ""]
    return cells


def installed(wanted: list[str]) -> dict[str, Peer]:
    """Those of the wanted peers that can be run, by their column's title."""
    peers: dict[str, Peer] = {}
    if "phc" in wanted and (program := harness.find_peer("phc")):
        peers["`phc -b`"] = partial(phc, program)
    if "bertini" in wanted and find_spec("bertini"):
        peers["Bertini 2"] = bertini
    elif "bertini" in wanted:
        print("skipping Bertini 2: pip install bertini2", file=sys.stderr)
    return peers


def main() -> None:
    names = list(APPLICATIONS | MODELS)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(names))
    parser.add_argument("--models", action="store_true", help="the smaller models' table instead")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each run of a peer")
    parser.add_argument("--threads", type=int, default=1, help="ours; the peers have one")
    parser.add_argument("--peers", default="phc,bertini", help="which to run, with commas")
    parser.add_argument("--alone", dest="peers", action="store_const", const="", help="none")
    parser.add_argument("--seed", type=int, default=0, help="of the data")
    parser.add_argument("--floats", action="store_true", help="data of 16 digits")
    arguments = parser.parse_args()
    wanted = arguments.peers.replace(",", " ").split()
    if unknown := (set(arguments.names) - set(names)) | (set(wanted) - {"phc", "bertini"}):
        parser.error(f"no application or peer is named {', '.join(sorted(unknown))}")
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", BERTINI_NUM_THREADS="1")
    peers = installed(wanted)
    header = ["application", "solutions", "method", "evidence", "process"]
    header += [title for peer in peers for title in (peer, "found", "ratio")]
    harness.print_setting()
    chosen = arguments.names or (MODELS if arguments.models else APPLICATIONS)
    print_table(header, (row(name, arguments, peers) for name in chosen))


if __name__ == "__main__":
    main()
