"""`zerolocus parametrize` beside `msolve -P 2`, one thread each, over Q and modulo a prime.

python benchmarks/parametrize.py [--limit SECONDS] [NAME-SIZE ...]
"""

import argparse
import json
import math
import re
import tempfile
from pathlib import Path

import families
from flint import fmpq
from harness import (
    ZEROLOCUS,
    find_peer,
    print_setting,
    print_table,
    ratio,
    seconds,
    timed_process,
)

import zerolocus as zl

PRIME = 1073741827
CASES = ("katsura-8", "katsura-10", "dense-8", "henon-9")


def msolve_text(system: zl.System) -> str:
    """msolve reads only expanded polynomials; these have integer coefficients."""
    equations = []
    for polynomial in system.polynomials:
        common = math.lcm(*(int(c.q) for c in polynomial.terms.values()))
        polynomial = polynomial.scaled(fmpq(common))
        equations.append(polynomial.text(system.variables).replace(" ", ""))
    return f"{','.join(system.variables)}\n{system.characteristic}\n" + ",\n".join(equations) + "\n"


def compare(case: str, characteristic: int, msolve: str | None, limit: float) -> list[object]:
    name, size = case.split("-")
    text = f"characteristic: {characteristic}\n" + families.text(name, int(size))
    ours, output = timed_process(
        [ZEROLOCUS, "parametrize", "-", "--json", "--threads", "1"], limit, stdin=text
    )
    answer = json.loads(output) if output else None
    row = [case, len(answer["q"]) - 1 if answer else "?", answer["method"] if answer else "?"]
    row.append(seconds(ours) if answer else f"over {seconds(limit)}")
    if msolve is None:
        return [*row, "", ""]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "system.ms")
        path.write_text(msolve_text(zl.read(text)))
        theirs, output = timed_process([msolve, "-P", "2", "-t", "1", "-f", str(path)], limit)
    if output is None:
        return [*row, f"over {seconds(limit)}", f"over {ratio(theirs / ours)}" if answer else ""]
    degree = re.match(r"\[0,\s*\[\d+,\s*\d+,\s*(\d+)", output)
    if not degree or int(degree[1]) != row[1]:
        return [*row, seconds(theirs), "the degrees differ"]
    return [*row, seconds(theirs), ratio(theirs / ours)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=CASES)
    parser.add_argument("--limit", type=float, default=150, help="seconds for each run")
    arguments = parser.parse_args()
    msolve = find_peer("msolve")
    print_setting()
    for characteristic in (0, PRIME):
        field = f"modulo {characteristic}" if characteristic else "over Q"
        print_table(
            [field, "solutions", "method", "zerolocus", "msolve", "msolve / zerolocus"],
            (compare(case, characteristic, msolve, arguments.limit) for case in arguments.cases),
        )


if __name__ == "__main__":
    main()
