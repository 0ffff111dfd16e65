"""Supports that several test files use."""

import families

import zerolocus as zl
from zerolocus.toric import lattice


def columns(*rows):
    return list(zip(*rows, strict=True))


# Brysiewicz, Rodriguez, Sottile and Yahl: sections 2.3.1 and 2.3.2, and Example 10.
LACUNARY = [columns([0, 0, 3, 6, 12], [0, 4, 3, 6, 0]), columns([0, 3, 6, 9, 9], [0, 7, 2, 1, 5])]
_PLANAR = columns([0, 1, 1, 1, 2, 2, 2, 3], [0, 0, 1, 2, 0, 1, 2, 1], [0, 1, 2, 3, 2, 3, 4, 4])
TRIANGULAR = [_PLANAR, _PLANAR, columns([0, 0, 0, 0, 1, 1], [0, 0, 0, 1, 0, 1], [0, 2, 4, 5, 3, 4])]
EXAMPLE_10 = 2 * [
    columns([0, 0, 1, 1, 2, 3, 3, 3, 4, 5, 5, 6], [0, 2, 0, 1, 3, 0, 1, 4, 2, 3, 4, 4])
]


def family(name, size):
    return [polynomial.support for polynomial in zl.read(families.text(name, size)).polynomials]


def random_supports(rng, n, most=5, top=3, least=2):
    """Supports of distinct points, sparse enough to be degenerate or triangular now and then."""
    zeros = rng.choice([0, 0.5, 0.7])

    def point():
        return tuple(0 if rng.random() < zeros else rng.randint(0, top) for _ in range(n))

    return [list(dict.fromkeys(point() for _ in range(rng.randint(least, most)))) for _ in range(n)]


def unimodular(rng, n, size):
    matrix = lattice.identity(n)
    for _ in range(3 * n if n > 1 else 0):
        (i, j), factor = rng.sample(range(n), 2), rng.randint(-size, size)
        matrix[i] = [a + factor * b for a, b in zip(matrix[i], matrix[j], strict=True)]
    return matrix


def transformed(supports, matrix):
    return [list(map(tuple, lattice.multiply(support, matrix))) for support in supports]
