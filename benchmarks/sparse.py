"""`gcd` and `reduce` at high degree: `python benchmarks/sparse.py [SECONDS FOR FLINT]`."""

import random
import sys
from collections.abc import Callable, Iterator

from flint import fmpz
from harness import print_setting, print_table, ratio, seconds, timed, timed_process

import zerolocus

Terms = list[tuple[int, int]]

# A process of its own can be stopped; it times the gcd alone.
DENSE_GCD = """
import ast, sys, time
from flint import fmpz_poly
pair = []
for terms in ast.literal_eval(sys.stdin.read()):
    pair.append(fmpz_poly())
    for exponent, coefficient in terms:
        pair[-1][exponent] += coefficient
start = time.perf_counter()
degree = pair[0].gcd(pair[1]).degree()
print(time.perf_counter() - start, degree)
"""


def sparse(rng: random.Random, count: int, degree: int, largest: int = 9) -> Terms:
    exponents = [
        0,
        degree - rng.randrange(degree // 10),
        *(rng.randrange(degree) for _ in range(count - 2)),
    ]
    return [(e, rng.choice([-1, 1]) * rng.randint(1, largest)) for e in exponents]


def times(left: Terms, right: Terms) -> Terms:
    return [(e + f, c * d) for e, c in left for f, d in right]


def random_pair(rng: random.Random, degree: int) -> list[Terms]:
    return [sparse(rng, 12, degree) for _ in range(2)]


def common_trinomial(rng: random.Random, degree: int) -> list[Terms]:
    factor = sparse(rng, 3, degree // 2)
    return [times(factor, sparse(rng, 4, degree // 2)) for _ in range(2)]


def common_coset(rng: random.Random, degree: int) -> list[Terms]:
    factor = [(0, -1), (rng.randrange(degree // 2), 1)]
    return [times(factor, sparse(rng, 6, degree // 2, 1)) for _ in range(2)]


FAMILIES: dict[str, Callable[[random.Random, int], list[Terms]]] = {
    "random": random_pair,
    "common trinomial": common_trinomial,
    "common coset": common_coset,
}


def timed_gcd(pair: list[Terms]) -> tuple[float, zerolocus.CommonRoots]:
    """From the text, so that reading counts."""
    texts = [" + ".join(f"({c})*x^{fmpz(e)}" for e, c in terms) for terms in pair]
    return timed(lambda: zerolocus.gcd(texts), repeats=3)


def by_digits() -> Iterator[list[object]]:
    for digits in (10, 30, 100, 1_000, 10_000):
        rng = random.Random(digits)
        runs = (timed_gcd(family(rng, 10**digits)) for family in FAMILIES.values())
        yield [digits, *(f"{seconds(time)}, {result.guarantee}" for time, result in runs)]


def beside_flint(limit: float) -> Iterator[list[object]]:
    for digits in range(3, 8):
        pair = common_trinomial(random.Random(digits), 10**digits)
        time, result = timed_gcd(pair)
        output = timed_process([sys.executable, "-c", DENSE_GCD], limit, repr(pair))[1]
        dense, prefix = (float(output.split()[0]), "") if output else (limit, "> ")
        if output and int(output.split()[1]) < max(result.nontorsion):
            raise SystemExit(f"the answers differ at degree 10^{digits}")
        ours = f"{seconds(time)}, {result.guarantee}"
        yield [f"10^{digits}", ours, prefix + seconds(dense), prefix + ratio(dense / time)]


def example_6_1(d: int) -> list[str]:
    """From Amoroso, Leroux and Sombra, "Overdetermined systems of sparse polynomial equations"."""
    return [f"x^{d}*y^2 - 5*x^{d}*y - 2*y + 10", f"x^{d + 1}*y - 2*x^{d}*y - 2*x + 4"]


def example_6_2(d: int) -> list[str]:
    """From the same paper."""
    return [
        f"x^{3 * d + 1}*y^{3 * d} + x^2*y + 5",
        f"x^{3 * d + 2}*y^{3 * d} + 5*x + 25",
        "x + x^2*y + 25*y",
    ]


def examples() -> Iterator[list[object]]:
    for digits in (0, 30, 1_000):
        systems = (example(10**digits) for example in (example_6_1, example_6_2))
        runs = (timed(lambda system=system: zerolocus.reduce(system), 3) for system in systems)
        yield [f"10^{digits}", *(f"{seconds(time)}, {result.guarantee}" for time, result in runs)]


def main() -> None:
    limit = float(sys.argv[1]) if len(sys.argv) > 1 else 60
    print_setting()
    print("`gcd` of two polynomials of 12 terms\n")
    print_table(["digits in an exponent", *FAMILIES], by_digits())
    print("`gcd` of two polynomials of 12 terms with a common trinomial, beside a dense gcd\n")
    print_table(["degree", "zerolocus", "FLINT", "FLINT / zerolocus"], beside_flint(limit))
    print("`reduce`\n")
    print_table(["d", "Example 6.1", "Example 6.2"], examples())


if __name__ == "__main__":
    main()
