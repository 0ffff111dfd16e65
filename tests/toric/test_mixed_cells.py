"""Mixed volumes against published values, lattice-point counts and exhaustive search."""

import math
import random
from itertools import combinations, product

import numpy as np
import pytest
from toric.support_samples import (
    EXAMPLE_10,
    LACUNARY,
    TRIANGULAR,
    family,
    random_supports,
    transformed,
    unimodular,
)

from zerolocus import _cells
from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.run import Run
from zerolocus.toric import lattice
from zerolocus.toric.mixed_cells import mixed_subdivision, mixed_volume
from zerolocus.toric.polytopes import subtract, with_origin

RUN = Run()


def lattice_points(summands):
    """The number of integer points in a Minkowski sum in space, from all possible facet normals."""
    edges = [subtract(a, b) for support in summands for a, b in combinations(support, 2)]
    edges = np.array([*edges, *lattice.identity(3)])
    normals = np.unique(np.cross(edges[:, None], edges).reshape(-1, 3), axis=0)
    heights = sum((np.array(support) @ normals.T).max(axis=0) for support in summands)
    box = np.array(list(product(range(sum(np.max(s) for s in summands) + 1), repeat=3)))
    return int((box @ normals.T <= heights).all(axis=1).sum())


def exhaustive_cells(supports, lifting):
    """Every choice of pairs that is a cell, with its volume, in exact arithmetic."""
    heights = [[int(value * 2**60) for value in values] for values in lifting]
    cells = {}
    for pairs in product(*(combinations(range(len(support)), 2) for support in supports)):
        rows = list(zip(supports, heights, pairs, strict=True))
        edges = [subtract(points[b], points[a]) for points, _, (a, b) in rows]
        if volume := abs(lattice.determinant(edges)):
            inverse, scale = lattice.inverse(edges)
            normal = [
                v for (v,) in lattice.multiply(inverse, [[h[a] - h[b]] for _, h, (a, b) in rows])
            ]

            def is_lowest(points, lifts, pair, normal=normal, scale=scale):
                values = [
                    sum(map(math.prod, zip(point, normal, strict=True))) + scale * lift
                    for point, lift in zip(points, lifts, strict=True)
                ]
                return tuple(k for k, value in enumerate(values) if value == min(values)) == pair

            if all(is_lowest(*row) for row in rows):
                cells[pairs] = volume
    return cells


@pytest.mark.parametrize(
    ("supports", "expected"),
    [
        (LACUNARY, 120),
        (TRIANGULAR, 32),
        (EXAMPLE_10, 30),
        (family("tower", 1), 200),
        (family("tower", 4), 3200),
        (family("cyclic", 5), 70),
        (family("cyclic", 7), 924),
        (family("cyclic", 8), 2560),
        (family("cyclic", 10), 35940),
        (with_origin(family("katsura", 10)), 1024),
        (family("eco", 11), 512),
        (family("noon", 6), 717),
        (family("reimer", 6), 5040),
        (family("dense", 9), 512),
    ],
)
def test_known_values(supports, expected):
    assert mixed_volume(supports, RUN) == expected
    cells = mixed_subdivision(supports, RUN)
    assert cells.mixed_volume == sum(cells.volumes) == expected
    for i, support in enumerate(supports):
        values = cells.normals @ np.array(support).T + cells.lifting[i]
        assert (np.sort(np.argsort(values)[:, :2]) == cells.pairs[:, i]).all()
        assert np.ptp(np.take_along_axis(values, cells.pairs[:, i], 1), axis=1).max() < 1e-11


def test_inclusion_exclusion():
    rng = random.Random(1)
    for _ in range(60):
        supports = random_supports(rng, 3)
        expected = -1 + sum(
            (-1) ** (3 - size) * lattice_points(summands)
            for size in (1, 2, 3)
            for summands in combinations(supports, size)
        )
        assert mixed_volume(supports, RUN) == expected
        assert mixed_subdivision(supports, RUN).mixed_volume == expected


@pytest.mark.parametrize("top", [1, 3, 3000, 10**6, 10**30])
def test_cells_are_those_of_an_exhaustive_search(top):
    rng = random.Random(top)
    for seed in range(40):
        supports = random_supports(rng, rng.randint(1, 4), most=4, top=top)
        cells = mixed_subdivision(supports, Run(seed))
        found = [tuple(map(tuple, pairs)) for pairs in cells.pairs.tolist()]
        expected = exhaustive_cells(supports, cells.lifting)
        assert sorted(zip(found, cells.volumes, strict=True)) == sorted(expected.items())
        assert mixed_volume(supports, Run(seed + 1)) == sum(expected.values())


@pytest.mark.parametrize("size", [2, 30, 10**25])
def test_a_linear_map_multiplies_by_its_determinant(size):
    rng = random.Random(size)
    for _ in range(25):
        n = rng.randint(1, 5)
        supports, matrix = random_supports(rng, n, least=3), unimodular(rng, n, size)
        matrix[0] = [size * x for x in matrix[0]]
        expected = size * mixed_subdivision(supports, RUN).mixed_volume
        assert mixed_volume(transformed(supports, matrix), RUN) == expected
        if size < 100:
            assert mixed_subdivision(transformed(supports, matrix), RUN).mixed_volume == expected


@pytest.mark.parametrize("scale", [0, 2**46])
def test_a_degenerate_lifting_is_a_tie_or_gives_the_right_volume(scale):
    """Small lifts tie often; with `scale`, events differ by less than rounding error."""
    rng, supports, answers = random.Random(2), family("cyclic", 5), set()

    def lift():
        return scale * rng.randint(1, 3) + rng.randint(1, 300)

    for _ in range(200):
        equations = [
            (s, [lift() for _ in s], 5, [0 if j in (0, i + 1) else lift() for j in range(6)])
            for i, s in enumerate(supports)
        ]
        answer = _cells.mixed_cells(equations, False, 2**62, 0, 0, 1, lambda _: None)
        answers.add(answer if answer == "tie" else answer[0])
    assert answers - {"tie"} == {70}
    assert scale or "tie" in answers


def test_the_thread_count_changes_nothing():
    supports = family("cyclic", 9)
    one, many = (mixed_subdivision(supports, Run(3, threads)) for threads in (1, 5))
    assert np.array_equal(one.pairs, many.pairs) and np.array_equal(one.normals, many.normals)
    assert one.volumes == many.volumes
    assert not np.array_equal(one.lifting[0], mixed_subdivision(supports, Run(4)).lifting[0])


@pytest.mark.parametrize("function", [mixed_volume, mixed_subdivision])
@pytest.mark.parametrize("threads", [1, 3])
def test_effort_and_deadline(function, threads):
    function(family("cyclic", 7), Run(0, threads), effort=10_000)
    with pytest.raises(RefusalError, match="steps"):
        function(family("cyclic", 20), Run(0, threads), effort=10_000)
    with pytest.raises(TimeLimitError):
        function(family("cyclic", 20), Run.start(0, threads, timeout=0.1))


def test_many_pure_powers_need_no_enumeration():
    n, units = 40, lattice.identity(40)
    supports = [
        [(0,) * n, tuple(3 * x for x in units[i]), tuple(units[i - 1]), tuple(units[i - 2])]
        for i in range(n)
    ]
    assert mixed_volume(supports, RUN, effort=0) == 3**n


@pytest.mark.parametrize("first", [[], [(1, 2, 3)], [(0, 0, 0), (2, 2, 0)]])
def test_no_cells(first):
    supports = [first, [(0, 0, 0), (1, 1, 0)], [(0, 0, 0), (1, 0, 0), (0, 0, 1)]]
    cells = mixed_subdivision(supports, RUN)
    assert mixed_volume(supports, RUN) == cells.mixed_volume == 0
    assert (cells.pairs.shape, cells.normals.shape) == ((0, 3, 2), (0, 3))


def test_normals_past_floating_point_are_refused():
    huge = 10**400
    with pytest.raises(RefusalError, match="too large"):
        mixed_subdivision([[(0, 0), (1, huge)], [(0, 0), (0, 1)]], RUN)


@pytest.mark.parametrize("threads", [1, 3])
def test_a_search_goes_on_while_it_finds_cells(threads):
    supports, run = family("cyclic", 9), Run(threads=threads)
    with pytest.raises(RefusalError, match="steps"):
        mixed_subdivision(supports, run, 10_000)
    assert mixed_subdivision(supports, run, 10_000, most_volume=11_016).mixed_volume == 11_016
    with pytest.raises(RefusalError, match="steps"):
        mixed_subdivision(supports, run, 10_000, most_volume=11_015)
