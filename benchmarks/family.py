"""Many members of one family, on one thread: python benchmarks/family.py [MEMBERS]"""

import itertools
import random
import sys
from collections import Counter

import numpy as np
from families import katsura
from harness import print_setting, print_table, ratio, seconds, timed

import zerolocus as zl
from zerolocus.formats.values import read_members
from zerolocus.model.specialisation import member

ALONE = 20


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
    systems = [member(system, row) for row in read_members(values[:ALONE], system.parameters)]
    alone, answers = timed(lambda: [zl.solve(s, threads=1) for s in systems])
    for answer, carried in zip(answers, result, strict=False):
        assert answer.counts == carried.counts
    guarantees = ", ".join(f"{n} {g}" for g, n in Counter(result.guarantees).items())
    gain = alone / len(systems) * count / (making + solving)
    times = map(seconds, (making + solving, listing))
    return [name, len(system.parameters), family.generic_count, guarantees, *times, ratio(gain)]


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000
    cases = {
        "5 quadrics, constant terms": quadrics(1),
        "5 quadrics, all coefficients": quadrics(21),
        "katsura-5, constant terms": perturbed_katsura(),
    }
    print_setting()
    header = ["family", "parameters", "solutions", "members", "solved and certified"]
    header += ["then listed in decimal", "faster than `solve` on each"]
    print_table(header, (row(name, system, count) for name, system in cases.items()))


if __name__ == "__main__":
    main()
