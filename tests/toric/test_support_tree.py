"""The tree's data reproduces the supports, and its structure agrees with trying every subset."""

import random
from itertools import combinations

from toric.support_samples import (
    EXAMPLE_10,
    LACUNARY,
    TRIANGULAR,
    family,
    random_supports,
    transformed,
    unimodular,
)

from zerolocus.toric import lattice
from zerolocus.toric.decomposition import Degenerate, Lacunary, Leaf, Triangular, decompose_supports
from zerolocus.toric.polytopes import at_origin, subtract, vertices


def spanning_vectors(supports):
    return [subtract(point, support[0]) for support in supports for point in support]


def least_surplus(supports, sizes):
    """The least of rank - size over the subsystems of these sizes."""
    parts = (part for size in sizes for part in combinations(supports, size))
    return min((lattice.rank(spanning_vectors(part)) - len(part) for part in parts), default=1)


def assert_maps_back(exponents, matrix, support):
    assert at_origin(transformed([exponents], matrix)[0]) == at_origin(support)


def checked_leaves(node):
    n = len(node.supports)
    if isinstance(node, Leaf):
        assert least_surplus(node.supports, range(1, n)) > 0
        assert lattice.hermite_basis(spanning_vectors(node.supports)) == lattice.identity(n)
        return [node]
    if isinstance(node, Lacunary):
        assert node.index == abs(lattice.determinant(node.matrix)) > 1
        for support, image in zip(node.supports, node.child.supports, strict=True):
            assert_maps_back(image, node.matrix, support)
        return checked_leaves(node.child)
    k = len(node.base_equations)
    assert abs(lattice.determinant(node.matrix)) == 1
    assert sorted(node.base_equations + node.fibre_equations) == list(range(n))
    for i, image in zip(node.base_equations, node.base.supports, strict=True):
        assert_maps_back(image, node.matrix[:k], node.supports[i])
    for place, i in enumerate(node.fibre_equations):
        fibre = node.fibre.supports[place]
        assert len(set(fibre)) == len(fibre) == len(set(node.fibre_points[place]))
        terms = zip(node.base_exponents[place], node.fibre_points[place], strict=True)
        assert_maps_back([base + fibre[t] for base, t in terms], node.matrix, node.supports[i])
    return checked_leaves(node.base) + checked_leaves(node.fibre)


def test_random_supports_in_disguise():
    rng, kinds = random.Random(0), set()
    for _ in range(300):
        n = rng.randint(1, 5)
        disguise = unimodular(rng, n, rng.choice([0, 2, 10**20]))
        supports = transformed(random_supports(rng, n, top=2), disguise)
        tree = decompose_supports(supports)
        kinds.add(type(tree))
        assert isinstance(tree, Degenerate) == (least_surplus(supports, range(1, n + 1)) < 0)
        if isinstance(tree, Degenerate):
            witness = [supports[i] for i in tree.equations]
            assert lattice.rank(spanning_vectors(witness)) < len(witness)
        else:
            checked_leaves(tree)
    assert kinds == {Degenerate, Lacunary, Leaf, Triangular}


def test_the_examples_of_the_paper():
    lacunary, triangular = decompose_supports(LACUNARY), decompose_supports(TRIANGULAR)
    assert lacunary.index == 12 and isinstance(lacunary.child, Leaf)
    # The paper's fibre is lacunary, and so is the whole: that substitution comes first.
    assert triangular.index == 2 and triangular.child.base_equations == (0, 1)
    assert isinstance(decompose_supports(EXAMPLE_10), Leaf)
    assert decompose_supports([[s[k] for k in vertices(s)] for s in EXAMPLE_10]).index == 6


def test_children_have_small_exponents_whatever_the_disguise():
    disguise = unimodular(random.Random(1), 5, 10**9)
    leaves = checked_leaves(decompose_supports(transformed(family("tower", 7), disguise)))
    assert sorted(len(leaf.supports) for leaf in leaves) == [1, 2, 2]
    assert max(x for leaf in leaves for s in leaf.supports for point in s for x in point) <= 5


def test_exponents_that_vanish_modulo_the_working_prime():
    prime = 2**61 - 1
    for first in ([(0, 0), (prime, 0)], [(0, 0), (1, 0), (0, prime)]):
        checked_leaves(decompose_supports([first, [(0, 0), (1, 0), (0, 1)]]))


def test_a_long_chain_gives_a_shallow_tree():
    def depth(node):
        if isinstance(node, Triangular):
            return 1 + max(depth(node.base), depth(node.fibre))
        return 0

    units = list(map(tuple, lattice.identity(40)))
    chain = [[(0,) * 40, *units[max(i - 1, 0) : i + 1]] for i in range(40)]
    assert 6 <= depth(decompose_supports(chain)) <= 10
