import math
import random
from itertools import permutations

import pytest
from toric.support_samples import family, random_supports

from zerolocus.model.run import Run
from zerolocus.toric.bezout import best_partition, bezout_number
from zerolocus.toric.mixed_cells import mixed_volume
from zerolocus.toric.polytopes import with_origin


def test_the_number_is_a_permanent_between_the_other_bounds():
    rng = random.Random(0)
    for _ in range(60):
        n = rng.randint(1, 7)
        supports = random_supports(rng, n, top=2)
        partition = best_partition(supports)
        assert sorted(j for group in partition.groups for j in group) == list(range(n))
        assert partition.degrees == tuple(
            tuple(max(sum(p[j] for j in group) for p in support) for group in partition.groups)
            for support in supports
        )
        slots = [g for g, group in enumerate(partition.groups) for _ in group]
        assert partition.number == sum(
            math.prod(row[g] for row, g in zip(partition.degrees, choice, strict=True))
            for choice in set(permutations(slots))
        )
        affine = mixed_volume(with_origin(supports), Run())
        assert affine <= partition.number <= bezout_number(supports)


@pytest.mark.parametrize("n", [3, 6, 12])
def test_the_eigenvalue_problem_has_n_solutions(n):
    def monomial(*variables):
        return tuple(variables.count(j) for j in range(n + 1))

    linear = [monomial(j) for j in range(n)]
    supports = [[*linear, monomial(i, n)] for i in range(n)] + [[*linear, monomial()]]
    partition = best_partition(supports)
    assert (partition.groups, partition.number) == ((tuple(range(n)), (n,)), n)


@pytest.mark.parametrize("n", [8, 11, 16])
def test_eco_separates_its_last_variable(n):
    assert best_partition(family("eco", n)).number == n * 2 ** (n - 3)


def test_no_effort_gives_the_total_degree():
    assert best_partition(family("eco", 8), effort=0).number == 2 * 3**6
