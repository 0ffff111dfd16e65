"""`decompose --irreducible` beside Singular's minAssGTZ, over Q, on one thread.

`python benchmarks/decompose.py [SECONDS [WORD ...]]` gives Singular so many CPU seconds for each
system, and takes the rows whose names hold one of the words. Both are timed in CPU seconds from the
text to the components, without start-up: our modules are loaded, and so is Singular's library.
Where Singular does not finish, each dimension's degree is compared with its answer modulo a prime.
"""

import random
import re
import resource
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement

import families
import ideals
from harness import find_peer, print_setting, print_table, ratio, seconds

import zerolocus as zl

PEER_LIMIT = 30
PRIME = 32003
Shape = Counter[tuple[int, int]]


def dense(size: int, degree: int, rng: random.Random) -> str:
    monomials = combinations_with_replacement(["1", *(f"x{k}" for k in range(size))], degree)
    return "(" + " + ".join(f"({rng.randint(-9, 9) or 1})*{'*'.join(m)}" for m in monomials) + ")"


def on_a_hypersurface(equations: Sequence[str], factor: str) -> list[str]:
    """The solutions of the equations, and a hypersurface."""
    return [f"({factor})*({equation})" for equation in equations]


def nested(size: int, degrees: Sequence[int], power: int = 1) -> list[str]:
    """A component of each codimension: the first k equations share a factor with all later ones."""
    rng, shared, equations = random.Random(size), "", []
    for degree in degrees:
        equations.append(shared + dense(size, degree, rng))
        shared = f"{dense(size, 1, rng)}^{power}*{shared}"
    return [f"{dense(size, 2, random.Random(0))}*{equation}" for equation in equations]


def union(size: int, first: Sequence[int], second: Sequence[int]) -> list[str]:
    """The product of the ideals of two random complete intersections."""
    rng = random.Random(size)
    left, right = ([dense(size, degree, rng) for degree in degrees] for degrees in (first, second))
    return [f"{f}*{g}" for f in left for g in right]


def beside_a_quadric(first: int, second: int) -> list[str]:
    """A sparse curve whose degree is the product of the two."""
    curve = [f"x^{first} + y^{first} - 1", f"z^{second} - x^2*y - 3"]
    return on_a_hypersurface(curve, "x*y - z - 1")


SYSTEMS = {
    "2-minors, 3 by 3": ideals.minors(2, 3, 3),
    "2-minors, 3 by 6": ideals.minors(2, 3, 6),
    "3-minors, 4 by 4": ideals.minors(3, 4, 4),
    "3-minors, 3 by 6": ideals.minors(3, 3, 6),
    "3-minors, symmetric 5 by 5": ideals.symmetric_minors(3, 5),
    "3-minors, Hankel 3 by 7": ideals.hankel_minors(3, 3, 7),
    "square zero, 3 by 3": ideals.square_zero(3),
    "commuting matrices, 3 by 3": ideals.commuting(3),
    "2-permanents, 3 by 3": ideals.permanents(2, 3, 3),
    "2-permanents, 4 by 4": ideals.permanents(2, 4, 4),
    "3-permanents, 3 by 4": ideals.permanents(3, 3, 4),
    "adjacent minors, 3 by 4": ideals.adjacent_minors(3, 4),
    "adjacent minors, 4 by 4": ideals.adjacent_minors(4, 4),
    "adjacent minors, 3 by 6": ideals.adjacent_minors(3, 6),
    "binomial edges of a 9-cycle": ideals.binomial_cycle_edges(9),
    "monomial edges of an 18-cycle": ideals.cycle_edges(18),
    "independence, 2 by 2 by 3": ideals.independence([2, 2, 3], [(0, 1), (0, 2)]),
    "independence, 2 by 3 by 3": ideals.independence([2, 3, 3], [(0, 1), (0, 2)]),
    "independence, binary 4-cycle": ideals.independence([2, 2, 2, 2], [(0, 2), (1, 3)]),
    "cyclic-6 without its last equation": families.cyclic(6)[:-1],
    "cyclic-5 and a hyperplane": on_a_hypersurface(families.cyclic(5), "x0 - 2"),
    "katsura-3 and a doubled quadric": on_a_hypersurface(families.katsura(3), "(x0*x3 - 2)^2"),
    "noon-5 and a hyperplane": on_a_hypersurface(families.noon(5), "x0 + 2*x1 - x4 - 3"),
    "nested, dense": nested(3, [3, 3, 4]),
    "nested, dense, not reduced": nested(3, [2, 2, 3], power=2),
    "a dense quadric and sextic curve": union(3, [2], [2, 3]),
    "a quadric and a sparse curve": beside_a_quadric(11, 13),
    "a quadric and a larger sparse curve": beside_a_quadric(17, 19),
    "katsura-7 and a hyperplane": on_a_hypersurface(families.katsura(7), "x0 + x3 - 5*x7 - 2"),
}


def ours(equations: Sequence[str]) -> tuple[float, Shape]:
    start = time.process_time()
    components = zl.decompose(equations, irreducible=True, threads=1).components
    return time.process_time() - start, Counter((c.dimension, c.degree) for c in components)


def theirs(
    program: str, equations: Sequence[str], limit: int, characteristic: int = 0
) -> tuple[float, Shape | None]:
    system = zl.read(equations)
    ideal = ", ".join(p.text(system.variables) for p in system.polynomials)
    script = f"""LIB "primdec.lib"; system("--ticks-per-sec", 1000); int start = timer;
        ring r = {characteristic}, ({", ".join(system.variables)}), dp;
        list parts = minAssGTZ(ideal({ideal})); print("time " + string(timer - start));
        int k; ideal basis;
        for (k = 1; k <= size(parts); k++) {{
            basis = std(parts[k]);
            print("component " + string(dim(basis)) + " " + string(mult(basis)));
        }} quit;"""
    output = subprocess.run(
        [program, "-q"],
        input=script,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (limit, limit)),
    ).stdout
    found, ticks = re.findall(r"component (\d+) (\d+)", output), re.search(r"time (\d+)", output)
    shape = Counter((int(r), int(degree)) for r, degree in found)
    return (max(int(ticks[1]), 1) / 1000, shape) if ticks and shape else (limit, None)


def totals(shape: Shape) -> Counter[int]:
    """The degree in each dimension, which does not depend on how the components split."""
    return Counter(r for r, degree in shape.elements() for _ in range(degree))


def described(shape: Shape) -> str:
    counts = Counter(r for r, _ in shape.elements())
    degrees = sorted(totals(shape).items(), reverse=True)
    return "; ".join(f"{r}: {degree} in {counts[r]}" for r, degree in degrees) or "no answer"


def rows(limit: int, words: Sequence[str]) -> Iterator[list[str]]:
    singular = find_peer("Singular")
    # These load the modules that the rows need.
    for equations in (on_a_hypersurface(families.katsura(n), "x0 - 5") for n in (2, 5)):
        ours(equations)
    for name, equations in SYSTEMS.items():
        if words and not any(word in name for word in words):
            continue
        own_time, shape = ours(equations)
        row = [name, described(shape), seconds(own_time)]
        if singular is None:
            yield [*row, "", "", ""]
            continue
        peer_time, peer_shape = theirs(singular, equations, limit)
        bound = "> " if peer_time >= limit else ""
        agree = "yes" if peer_shape == shape else "NO"
        if peer_shape is None:
            _, modular = theirs(singular, equations, limit, PRIME)
            same = modular and totals(modular) == totals(shape)
            agree = f"modulo {PRIME}" if same else "NO" if modular else "no answer"
        yield [*row, bound + seconds(peer_time), bound + ratio(peer_time / own_time), agree]


if __name__ == "__main__":
    print_setting()
    header = [
        "system",
        "dimension: degree in components",
        "zerolocus",
        "Singular",
        "ratio",
        "agree",
    ]
    print_table(header, rows(int(sys.argv[1]) if sys.argv[1:] else PEER_LIMIT, sys.argv[2:]))
