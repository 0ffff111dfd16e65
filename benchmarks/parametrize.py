"""`zerolocus parametrize` beside `msolve -P 2`, one thread each, over Q and modulo a prime.

python benchmarks/parametrize.py [--limit SECONDS] [NAME-SIZE ...]
python benchmarks/parametrize.py --programs

The second form measures programs in the parameters, for n quadrics with symbolic coefficients.
"""

import argparse
import json
import math
import random
import re
import tempfile
from itertools import combinations_with_replacement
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
    timed,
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


def program_row(size: int, characteristic: int) -> list[object]:
    names = [f"x{k}" for k in range(size)]
    monomials = list(map("*".join, combinations_with_replacement(["1", *names], 2)))
    lines = [" + ".join(f"c{j}_{k}*{m}" for k, m in enumerate(monomials)) for j in range(size)]
    system, rng = (
        zl.read(lines, names, parameters=..., characteristic=characteristic),
        random.Random(0),
    )
    values = {name: rng.randrange(1, 1000) for name in system.parameters}
    built, generic = timed(lambda: zl.parametrize(system, expand=False, threads=1))
    evaluated, special = timed(lambda: generic.at(values), 2)
    solved, direct = timed(lambda: zl.parametrize(zl.read(system, values=values), threads=1), 2)
    is_right = special.method == "specialised" and special.q == direct.q
    row = [size, len(system.parameters), generic.degree, len(generic.program)]
    return [*row, seconds(built), seconds(evaluated) if is_right else "WRONG", seconds(solved)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=CASES)
    parser.add_argument("--limit", type=float, default=150, help="seconds for each run")
    parser.add_argument("--programs", action="store_true", help="programs in the parameters")
    arguments = parser.parse_args()
    msolve = find_peer("msolve")
    print_setting()
    for characteristic in (0, PRIME):
        field = f"modulo {characteristic}" if characteristic else "over Q"
        if arguments.programs:
            header = ["parameters", "solutions", "steps", "building", "`at`", "solving anew"]
            rows = (program_row(size, characteristic) for size in range(2, 6))
            print_table([f"quadrics {field}", *header], rows)
            continue
        print_table(
            [field, "solutions", "method", "zerolocus", "msolve", "msolve / zerolocus"],
            (compare(case, characteristic, msolve, arguments.limit) for case in arguments.cases),
        )


if __name__ == "__main__":
    main()
