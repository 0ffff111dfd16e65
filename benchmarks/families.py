"""The classical benchmark families, as text: `python benchmarks/families.py NAME SIZE`."""

import random
import sys
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations_with_replacement, product


def _total(terms: Iterable[str]) -> str:
    return " + ".join(terms).replace("+ -", "- ")


def _coefficient(rng: random.Random, low: int, high: int) -> int:
    return rng.choice((-1, 1)) * rng.randint(low, high)


def katsura(n: int) -> list[str]:
    """A spin-glass model in n + 1 unknowns: 2^n solutions."""
    equations = [_total(["x0", *(f"2*x{k}" for k in range(1, n + 1)), "-1"])]
    for shift in range(n):
        pairs = [(abs(k), abs(shift - k)) for k in range(shift - n, n + 1)]
        equations.append(_total([*(f"x{a}*x{b}" for a, b in pairs), f"-x{shift}"]))
    return equations


def cyclic(n: int) -> list[str]:
    """Cyclic n-roots: 70, 156, 924 and 34,940 solutions for n = 5, 6, 7 and 10."""
    twice = [f"x{k}" for k in range(n)] * 2
    sums = [_total("*".join(twice[k : k + size]) for k in range(n)) for size in range(1, n)]
    return [*sums, "*".join(twice[:n]) + " - 1"]


def eco(n: int) -> list[str]:
    """Morgan's economics model: 2^(n - 2) solutions."""
    equations = []
    for lag in range(1, n):
        inner = _total([f"x{lag}", *(f"x{k - lag}*x{k}" for k in range(lag + 1, n))])
        equations.append(f"({inner})*x{n} - {lag}")
    return [*equations, _total([*(f"x{k}" for k in range(1, n)), "1"])]


def noon(n: int) -> list[str]:
    """Noonburg's neural network: 3^n - 2n solutions."""
    return [
        _total([*(f"10*x{k}*x{j}^2" for j in range(n) if j != k), f"-11*x{k}", "10"])
        for k in range(n)
    ]


def reimer(n: int) -> list[str]:
    """144, 576 and 2880 solutions for n = 5, 6 and 7, of (n + 1)! paths."""
    return [
        _total([*(f"{2 * (-1) ** k}*x{k}^{degree}" for k in range(n)), "-1"])
        for degree in range(2, n + 2)
    ]


def dense(n: int, seed: int = 0) -> list[str]:
    """n random quadrics: 2^n solutions."""
    rng = random.Random(seed)
    factors = ["", *(f"*x{k}" for k in range(n))]
    monomials = [a + b for a, b in combinations_with_replacement(factors, 2)]
    return [_total(f"{_coefficient(rng, 1, 99)}{m}" for m in monomials) for _ in range(n)]


def henon(n: int) -> list[str]:
    """Points of period dividing n of the Henon map, as a short program: 2^n solutions."""
    orbit = ["y", "x", *(f"s{k}" for k in range(2, n + 2))]
    steps = [
        f"{orbit[k]} := 1 - 7/5*{orbit[k - 1]}^2 + 3/10*{orbit[k - 2]}" for k in range(2, n + 2)
    ]
    return [*steps, f"{orbit[-1]} - x", f"{orbit[-2]} - y"]


def tower(n: int, seed: int = 0) -> list[str]:
    """Section 4 of Brysiewicz et al., stretched by n: 200 n^2 solutions in the torus."""
    rng = random.Random(seed)

    def polynomial(support: Sequence[Sequence[int]]) -> str:
        corner = [min(point[k] for point in support) for k in range(5)]
        monomials = (
            "".join(f"*x{k}^{point[k] - corner[k]}" for k in range(5) if point[k] > corner[k])
            for point in support
        )
        return _total(f"{_coefficient(rng, 50, 999)}{m}" for m in monomials)

    def embedded(plane: str, start: int) -> list[list[int]]:
        points = [(n * int(a), int(b)) for a, b in plane.split()]
        return [[0] * start + [a, b - a, -b] + [0] * (2 - start) for a, b in points]

    planes = [
        ("00 10 20 01 11", 0),
        ("10 01 11 21 12", 0),
        ("00 20 01 23", 2),
        ("00 10 20 01 22", 2),
    ]
    cube = list(product((0, 1), repeat=5))
    return [*(polynomial(embedded(*plane)) for plane in planes), polynomial(cube)]


FAMILIES: dict[str, Callable[[int], list[str]]] = {
    family.__name__: family for family in (katsura, cyclic, eco, noon, reimer, dense, henon, tower)
}


def text(name: str, size: int) -> str:
    return "\n".join(FAMILIES[name](size)) + "\n"


if __name__ == "__main__":
    print(text(sys.argv[1], int(sys.argv[2])), end="")
