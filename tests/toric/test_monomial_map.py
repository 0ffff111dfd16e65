import random

import numpy as np
import pytest
from toric.support_samples import unimodular

from zerolocus.model.errors import RefusalError
from zerolocus.toric import lattice
from zerolocus.toric.monomial_map import MonomialMap


def test_preimages_are_all_there_and_distinct():
    rng, generator = random.Random(0), np.random.default_rng(0)
    for _ in range(80):
        n = rng.randint(1, 4)
        mapping = MonomialMap([[rng.randint(-3, 3) for _ in range(n)] for _ in range(n)])
        if mapping.degree:
            planted = generator.normal(size=(3, n)) + 1j * generator.uniform(-3, 3, (3, n))
            exponents = np.transpose(mapping.matrix)
            found = mapping.preimages(planted @ exponents)
            assert found.shape == (3, mapping.degree, n)
            assert np.allclose(np.exp((found - planted[:, None]) @ exponents), 1)
            assert (abs(np.exp(found - planted[:, None]) - 1).max(axis=2).min(axis=1) < 1e-9).all()
            assert len(np.unique(np.exp(found[0] - found[0, 0]).round(8), axis=0)) == mapping.degree


def test_roots_of_unity_stay_exact_under_huge_exponents():
    matrix = lattice.multiply(
        unimodular(random.Random(1), 3, 10**6), [[5, 0, 0], [0, 3, 0], [0, 0, 1]]
    )
    roots = np.exp(MonomialMap(matrix).preimages(np.zeros(3)))
    assert len(np.unique(roots.round(8), axis=0)) == 15
    assert abs(roots ** [5, 3, 1] - 1).max() < 1e-14


def test_maps_without_a_list_of_preimages():
    with pytest.raises(ValueError, match="not finite"):
        MonomialMap([[1, 2], [2, 4]]).preimages([0, 0])
    with pytest.raises(RefusalError, match="limit"):
        MonomialMap([[10**12]]).preimages([0])
