import random
from itertools import combinations, product

import pytest
from toric.support_samples import transformed, unimodular

from zerolocus.toric import lattice
from zerolocus.toric.polytopes import vertices


def is_inside(point, others):
    """Caratheodory: some affinely independent points have it as a convex combination."""
    for size in range(2, len(point) + 2):
        for simplex in combinations(others, size):
            relations = lattice.kernel(lattice.transpose([(*p, 1) for p in (point, *simplex)]))
            if len(relations) == 1:
                first, *rest = relations[0]
                if all(first * weight < 0 for weight in rest):
                    return True
    return False


def test_against_caratheodory():
    rng = random.Random(0)
    for _ in range(60):
        n = rng.randint(1, 4)
        points = list({tuple(rng.randint(-1, 2) for _ in range(n)) for _ in range(8)})
        expected = [k for k, p in enumerate(points) if not is_inside(p, set(points) - {p})]
        assert vertices(points) == vertices(points + points) == expected
        embedding = unimodular(rng, 6, rng.choice([1, 30, 10**20]))[:n]
        assert vertices(transformed([points], embedding)[0]) == expected


@pytest.mark.parametrize("size", [3, 1000, 10**12])
def test_planted_vertices_in_twelve_dimensions(size):
    """Points of a paraboloid are vertices, and midpoints are not."""
    rng = random.Random(size)
    bases = {tuple(rng.randint(-size, size) for _ in range(11)) for _ in range(40)}
    corners = [(*(2 * x for x in base), 2 * sum(x * x for x in base)) for base in bases]
    pairs = (rng.sample(corners, 2) for _ in range(60))
    midpoints = [tuple((x + y) // 2 for x, y in zip(a, b, strict=True)) for a, b in pairs]
    assert vertices(midpoints + corners) == list(range(60, 60 + len(corners)))


def test_a_grid_has_only_its_corners():
    grid = list(product(range(4), repeat=5))
    assert {grid[k] for k in vertices(grid)} == set(product((0, 3), repeat=5))


def test_tiny_supports():
    assert vertices([]) == []
    assert vertices([(1, 2), (1, 2)]) == [0]
