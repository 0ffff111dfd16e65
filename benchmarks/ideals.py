"""Sparse ideals from algebra and statistics, as lists of polynomials."""

import random
from collections.abc import Sequence
from itertools import combinations, permutations, product


def _matrix(rows: int, columns: int) -> list[list[str]]:
    return [[f"x{i}{j}" for j in range(columns)] for i in range(rows)]


def _expansion(matrix: Sequence[Sequence[str]], signed: bool) -> str:
    """The determinant, or without signs the permanent."""
    terms = []
    for order in permutations(range(len(matrix))):
        is_odd = sum(a > b for a, b in combinations(order, 2)) % 2
        factors = (row[j] for row, j in zip(matrix, order, strict=True))
        terms.append("+-"[signed and is_odd] + "*".join(factors))
    return "".join(terms)


def minors_of(matrix: Sequence[Sequence[str]], size: int, signed: bool = True) -> list[str]:
    return [
        _expansion([[row[j] for j in columns] for row in rows], signed)
        for rows in combinations(matrix, size)
        for columns in combinations(range(len(matrix[0])), size)
    ]


def minors(size: int, rows: int, columns: int) -> list[str]:
    return minors_of(_matrix(rows, columns), size)


def permanents(size: int, rows: int, columns: int) -> list[str]:
    return minors_of(_matrix(rows, columns), size, signed=False)


def symmetric_minors(size: int, order: int) -> list[str]:
    return minors_of(
        [[f"x{min(i, j)}{max(i, j)}" for j in range(order)] for i in range(order)], size
    )


def hankel_minors(size: int, rows: int, columns: int) -> list[str]:
    return minors_of([[f"x{i + j}" for j in range(columns)] for i in range(rows)], size)


def adjacent_minors(rows: int, columns: int) -> list[str]:
    return [
        f"x{i}{j}*x{i + 1}{j + 1} - x{i}{j + 1}*x{i + 1}{j}"
        for i in range(rows - 1)
        for j in range(columns - 1)
    ]


def _product(left: str, right: str, order: int, i: int, j: int) -> str:
    return " + ".join(f"{left}{i}{k}*{right}{k}{j}" for k in range(order))


def square_zero(order: int) -> list[str]:
    return [_product("x", "x", order, *place) for place in product(range(order), repeat=2)]


def commuting(order: int) -> list[str]:
    return [
        f"{_product('x', 'y', order, *place)} - ({_product('y', 'x', order, *place)})"
        for place in product(range(order), repeat=2)
    ]


def cycle_edges(length: int) -> list[str]:
    """The monomial ideal of a cycle."""
    return [f"x{k}*x{(k + 1) % length}" for k in range(length)]


def binomial_cycle_edges(length: int) -> list[str]:
    """The binomial edge ideal of a cycle."""
    return [f"x{k}*y{(k + 1) % length} - y{k}*x{(k + 1) % length}" for k in range(length)]


def independence(levels: Sequence[int], statements: Sequence[tuple[int, int]]) -> list[str]:
    """For each pair of random variables, that they are independent given all the others."""
    found = []
    for a, b in statements:
        for first, second in combinations(product(*map(range, levels)), 2):
            differing = [k for k in range(len(levels)) if first[k] != second[k]]
            if differing == sorted((a, b)) and first[a] < second[a] and first[b] < second[b]:
                cells = [first, second, list(first), list(second)]
                cells[2][a], cells[3][a] = second[a], first[a]
                p = ["p" + "".join(map(str, cell)) for cell in cells]
                found.append(f"{p[0]}*{p[1]} - {p[2]}*{p[3]}")
    return found


def random_sparse(seed: int) -> tuple[list[str], list[str]]:
    """The unknowns and generators of a small ideal: binomials, trinomials, and some products."""
    rng = random.Random(f"sparse ideal {seed}")
    names = [f"x{k}" for k in range(rng.randint(3, 6))]

    def polynomial(terms: int, degree: int) -> str:
        monomials = (rng.choices(names, k=rng.randint(k < 1, degree)) for k in range(terms))
        weights = (rng.choice([1, 1, 1, -1, -1, 2, -2, 3]) for _ in range(terms))
        return " + ".join("*".join([f"({c})", *m]) for c, m in zip(weights, monomials, strict=True))

    def generator() -> str:
        if rng.random() < 0.2:
            return f"({polynomial(2, 2)})*({polynomial(rng.randint(1, 2), 1)})^{rng.randint(1, 2)}"
        return polynomial(rng.choice([1, 2, 2, 2, 3, 3]), rng.choice([2, 3, 3, 4]))

    return names, [generator() for _ in range(rng.randint(2, len(names)))]
