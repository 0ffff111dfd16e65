"""Many members of one family, on one thread.

python benchmarks/family.py [--members N]
python benchmarks/family.py --beside FOLDER [FILE ...]

FOLDER holds another build's package `zerolocus`. A FILE holds a family, and its namesake that
ends in .csv has the values. Without one, two applications with 200 members each are taken.
"""

import argparse
import itertools
import random
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

import application_systems as applications
import harness
import numpy as np
from families import katsura
from harness import print_setting, print_table, ratio, seconds, timed

import zerolocus as zl

ALONE = 20
APPLICATIONS = {"platform": applications.platform, "circles": applications.circles}


def quadrics(per_equation: int) -> zl.System:
    """Five dense quadrics, some of whose coefficients are parameters: 32 solutions."""
    rng, names = random.Random(0), [f"x{k}" for k in range(5)]
    monomials = ["*".join(m) for m in itertools.combinations_with_replacement(["1", *names], 2)]
    parameters = [[f"p{i}_{j}" for j in range(per_equation)] for i in range(5)]
    equations = []
    for row in parameters:
        numbers = [f"({rng.choice((-1, 1)) * rng.randint(1, 9)}/4)" for _ in monomials[len(row) :]]
        equations.append(" + ".join(map("{}*{}".format, row + numbers, monomials)))
    return zl.read(equations, parameters=parameters)


def perturbed_katsura() -> zl.System:
    """32 solutions in 6 unknowns."""
    equations = [f"{equation} - p{k}" for k, equation in enumerate(katsura(5))]
    return zl.read(equations, parameters=[f"p{k}" for k in range(len(equations))])


def row(name: str, system: zl.System, count: int) -> list[object]:
    values = np.random.default_rng(0).normal(size=(count, len(system.parameters)))
    making, family = timed(lambda: zl.Family(system, threads=1))
    solving, result = timed(lambda: family.solve(values))
    listing, _ = timed(lambda: [solved.solutions for solved in result])
    rows = [dict(zip(system.parameters, row, strict=True)) for row in values[:ALONE].tolist()]
    systems = [zl.read(system, values=row) for row in rows]
    alone, answers = timed(lambda: [zl.solve(s, threads=1) for s in systems])
    for answer, carried in zip(answers, result, strict=False):
        assert answer.counts == carried.counts
    guarantees = ", ".join(f"{n} {g}" for g, n in Counter(result.guarantees).items())
    gain = alone / len(rows) * count / (making + solving)
    times = map(seconds, (making + solving, listing))
    return [name, len(system.parameters), family.generic_count, guarantees, *times, ratio(gain)]


class FamilyText(applications.Text):
    """An application whose data are parameters."""

    def __init__(self) -> None:
        super().__init__(0)
        self.parameters: list[str] = []

    def data(self, count: int) -> list[str]:
        first = len(self.parameters)
        self.parameters += [f"datum{k}" for k in range(first, first + count)]
        return self.parameters[first:]


@cache
def prepared(case: str) -> tuple[zl.Family, object]:
    """The family of an application or a file, and its values."""
    if case not in APPLICATIONS:
        return zl.Family(Path(case), threads=1), Path(case).with_suffix(".csv")
    APPLICATIONS[case](text := FamilyText())
    names = {"variables": text.unknowns, "parameters": text.parameters}
    values = np.random.default_rng(0).uniform(-2, 2, (200, len(text.parameters)))
    return zl.Family("\n".join(text.lines), threads=1, **names), values


def call(case: str) -> float:
    """CPU seconds from the values to the certified points, once the generic member is solved."""
    family, values = prepared(case)
    start = time.process_time()
    result = family.solve(values)
    assert result.guarantee != "partial" and result.points.shape[1] == family.generic_count
    return time.process_time() - start


def beside(folder: str, cases: Sequence[str]) -> Iterator[Sequence[object]]:
    ratios = []
    with harness.other_build(__file__, folder) as theirs:
        for case in cases:
            ours, before = map(min, *((call(case), theirs(case)) for _ in range(3)))
            ratios.append(before / ours)
            count = prepared(case)[0].generic_count
            yield Path(case).stem, count, seconds(ours), seconds(before), ratio(ratios[-1])
    yield "geometric mean", "", "", "", ratio(harness.geometric_mean(ratios))


def many(count: int) -> None:
    cases = {
        "5 quadrics, constant terms": quadrics(1),
        "5 quadrics, all coefficients": quadrics(21),
        "katsura-5, constant terms": perturbed_katsura(),
    }
    header = ["family", "parameters", "solutions", "members", "solved and certified"]
    header += ["then listed in decimal", "faster than `solve` on each"]
    print_table(header, (row(name, system, count) for name, system in cases.items()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", metavar="FILE")
    parser.add_argument("--members", type=int, default=10_000)
    parser.add_argument("--beside", metavar="FOLDER")
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.serve:
        harness.serve(call)
    elif arguments.beside:
        print_setting()
        table = beside(arguments.beside, arguments.files or list(APPLICATIONS))
        print_table(["family", "solutions", "call", "other", "ratio"], table)
    else:
        print_setting()
        many(arguments.members)
