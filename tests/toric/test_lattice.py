"""The normal forms and bases satisfy their defining identities."""

import random
from itertools import pairwise

import pytest
from flint import fmpz_mat

from zerolocus.toric import lattice


def random_matrix(seed):
    """Any shape and rank, with entries from tiny to a hundred digits."""
    rng = random.Random(seed)
    rows, inner, columns = (rng.randint(1, 6) for _ in range(3))
    size = rng.choice([1, 3, 50, 10**50])

    def draw(height, width):
        return [[rng.randint(-size, size) for _ in range(width)] for _ in range(height)]

    return lattice.multiply(draw(rows, inner), draw(inner, columns))


MATRICES = [*map(random_matrix, range(150)), [[0, 0]], [[0], [0]], [[0, 6], [4, 0]], [[-3]]]


def is_unimodular(matrix):
    return abs(lattice.determinant(matrix)) == 1


def test_hermite_form():
    for matrix in MATRICES:
        form, transform = lattice.hermite_form(matrix)
        assert lattice.multiply(transform, matrix) == form
        assert is_unimodular(transform)
        assert fmpz_mat(form) == fmpz_mat(matrix).hnf()


def test_smith_form():
    for matrix in MATRICES:
        form, left, right = lattice.smith_form(matrix)
        assert lattice.multiply(lattice.multiply(left, matrix), right) == form
        assert is_unimodular(left) and is_unimodular(right)
        assert fmpz_mat(form) == fmpz_mat(matrix).snf()
        diagonal = [form[k][k] for k in range(lattice.rank(matrix))]
        assert all(b % a == 0 for a, b in pairwise(diagonal))


def test_reduced_basis_spans_the_same_lattice():
    for matrix in MATRICES:
        basis = lattice.reduced_basis(matrix)
        assert len(basis) == lattice.rank(matrix) == len(lattice.independent_rows(matrix))
        assert lattice.hermite_basis(basis) == lattice.hermite_basis(matrix)
        if basis:
            assert lattice.multiply(lattice.coordinates(matrix, basis), basis) == matrix


def test_kernel_saturation_and_completion():
    for matrix in MATRICES:
        dimension, rank = len(matrix[0]), lattice.rank(matrix)
        kernel, saturation = lattice.kernel(matrix), lattice.saturation(matrix)
        assert (len(kernel), len(saturation)) == (dimension - rank, rank)
        assert not any(map(any, lattice.multiply(kernel, lattice.transpose(matrix))))
        assert lattice.rank(matrix + saturation) == rank
        for basis in (kernel, saturation):
            completed = lattice.unimodular_completion(basis, dimension)
            assert completed[: len(basis)] == basis
            assert is_unimodular(completed)


def test_bases_are_short():
    assert lattice.kernel([[10**30, 10**30 + 1, 10**30 + 2]])[0] in ([1, -2, 1], [-1, 2, -1])
    completed = lattice.unimodular_completion([[101, 57, 33, 98]], 4)
    assert max(abs(x) for row in completed for x in row) <= 101


def test_what_is_off_the_lattice_is_rejected():
    with pytest.raises(ValueError, match="saturated"):
        lattice.unimodular_completion([[2, 0]], 2)
    for vector in ([1, 0], [2, 1]):
        with pytest.raises(ValueError, match="outside"):
            lattice.coordinates([vector], [[2, 0]])


def test_no_vectors():
    assert lattice.rank([]) == 0
    assert lattice.kernel([], 2) == [[1, 0], [0, 1]]
    assert lattice.saturation([]) == lattice.reduced_basis([]) == []
