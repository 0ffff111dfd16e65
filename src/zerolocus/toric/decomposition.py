"""The tree of lacunary and triangular structure of square supports.

Algorithms 7 to 9 of Brysiewicz, Rodriguez, Sottile and Yahl, "Solving decomposable sparse systems",
recurse along this tree; `homotopy/starts/decomposable.py` tracks their paths. Everything holds in
the torus, where an equation may be divided by a monomial: the supports of a child are translated so
that each variable's least exponent is 0.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from zerolocus.model.polynomial import Exponent
from zerolocus.model.run import Run
from zerolocus.toric import lattice
from zerolocus.toric.bezout import bezout_number
from zerolocus.toric.blocks import differences, find_subsystem
from zerolocus.toric.lattice import Matrix
from zerolocus.toric.polytopes import Support, at_origin

Supports = tuple[tuple[Exponent, ...], ...]


class Leaf(NamedTuple):
    """Supports of positive mixed volume that are neither lacunary nor triangular."""

    supports: Supports


class Degenerate(NamedTuple):
    """Supports of mixed volume 0. It is only ever the root.

    The listed equations span fewer dimensions than their number, or are one empty support.
    """

    supports: Supports
    equations: tuple[int, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Lacunary:
    """A node whose system is one in the monomials y_j = x^matrix[j], a map that is `index` to one.

    The child has the same equations with their points in the same order, so the same coefficients.
    """

    supports: Supports
    matrix: Matrix
    index: int
    child: Node


class Triangular(NamedTuple):
    """In z_j = x^matrix[j], a unimodular change, the k base equations need only z[:k].

    Equation i of `base` is base_equations[i], with its points in the same order. Equation i of
    `fibre`, in z[k:], is fibre_equations[i]: its term number t adds its coefficient times
    z[:k]^base_exponents[i][t] to the coefficient of the fibre's point number fibre_points[i][t].
    """

    supports: Supports
    matrix: Matrix
    base_equations: tuple[int, ...]
    fibre_equations: tuple[int, ...]
    base: Node
    fibre: Node
    fibre_points: tuple[tuple[int, ...], ...]
    base_exponents: Supports


Node = Leaf | Lacunary | Triangular


def decompose_supports(supports: Sequence[Support], run: Run | None = None) -> Node | Degenerate:
    """The tree of n supports in n variables. It depends on no seed; `run` gives the deadline."""
    given = tuple(map(tuple, supports))
    if any(len(point) != len(given) for support in given for point in support):
        raise ValueError("there must be as many supports as variables")
    for i, support in enumerate(given):
        if len(support) < 2:
            return Degenerate(given, (i,))
    if not given:
        return Leaf(given)
    subsystem = find_subsystem(given)
    if subsystem and subsystem.is_overdetermined:
        return Degenerate(given, subsystem.equations)
    return _node(given, subsystem.equations if subsystem else (), run or Run())


def _child(supports: Supports, run: Run) -> Node:
    subsystem = find_subsystem(supports) if len(supports) > 1 else None
    return _node(supports, subsystem.equations if subsystem else (), run)


def _node(supports: Supports, base_equations: tuple[int, ...], run: Run) -> Node:
    """The node of supports of positive mixed volume, given a square subsystem or none."""
    run.check()
    vectors = differences(supports)
    basis = _proper_sublattice(vectors)
    if basis is None:
        return _triangular(supports, base_equations, run) if base_equations else Leaf(supports)
    # Coordinates are linear forms on the exponents: here, the columns of numerators / denominator.
    numerators, denominator = lattice.inverse(lattice.reduction(basis)[0])
    forms, images = _small_forms(lattice.transpose(numerators), supports)
    child = tuple(tuple(tuple(x // denominator for x in p) for p in image) for image in images)
    dual, scale = lattice.inverse(lattice.transpose(forms))
    matrix = [[x * denominator // scale for x in row] for row in dual]
    index = abs(lattice.determinant(matrix))
    inner = _triangular(child, base_equations, run) if base_equations else Leaf(child)
    return Lacunary(supports, matrix, index, inner)


def _proper_sublattice(vectors: list[Exponent]) -> Matrix | None:
    """A basis of the lattice of full rank that the vectors span, or None if it is all of Z^n."""
    dimension = len(vectors[0])
    vectors = sorted(vectors, key=lambda vector: sum(map(abs, vector)))
    # The shortest few nearly always settle it, and Hermite forms of tall matrices are slow.
    whole, count = lattice.identity(dimension), dimension
    basis: Matrix = []
    while vectors:
        basis = lattice.hermite_basis([*basis, *vectors[:count]])
        if basis == whole:
            return None
        vectors, count = vectors[count:], 2 * count
    return basis


def _triangular(supports: Supports, base_equations: tuple[int, ...], run: Run) -> Triangular:
    """The node that solves the base equations first, in coordinates with small exponents."""
    fibre_equations = tuple(i for i in range(len(supports)) if i not in base_equations)
    base, fibre = ([supports[i] for i in part] for part in (base_equations, fibre_equations))
    # The fibre's coordinates are the linear forms that are constant on each base support.
    fibre_forms, fibre_images = _small_forms(lattice.kernel(differences(base)), fibre)
    run.check()
    others = lattice.unimodular_completion(fibre_forms, len(supports))[len(fibre) :]
    base_forms, base_images = _small_forms(others, base)
    base_forms = _size_reduced(base_forms, fibre_forms, fibre)
    places = [{point: k for k, point in enumerate(dict.fromkeys(image))} for image in fibre_images]
    return Triangular(
        supports,
        lattice.inverse(lattice.transpose(base_forms + fibre_forms))[0],
        base_equations,
        fibre_equations,
        _child(base_images, run),
        _child(tuple(map(tuple, places)), run),
        tuple(
            tuple(place[p] for p in image)
            for place, image in zip(places, fibre_images, strict=True)
        ),
        _images(fibre, base_forms),
    )


def _size_reduced(base_forms: Matrix, fibre_forms: Matrix, fibre: Sequence[Support]) -> Matrix:
    """Add fibre forms to the base forms, which changes only the base exponents in the fibre."""
    forms, k = base_forms + fibre_forms, len(base_forms)
    values = lattice.multiply(forms, lattice.transpose(differences(fibre)))
    rows = [form + row for form, row in zip(forms, values, strict=True)]
    reduced = lattice.size_reduced(rows[:k], rows[k:], skip=len(forms))
    return [row[: len(forms)] for row in reduced]


def _small_forms(forms: Matrix, supports: Sequence[Support]) -> tuple[Matrix, Supports]:
    """A basis of the forms' lattice with small values on the supports, and their images under it.

    Reducing the values is what bounds a child's exponents. But small exponents need not give small
    total degrees, so the basis in hand stays unless its Bezout number is larger.
    """
    forms = _tidy(forms)
    images = _images(supports, forms)
    values = lattice.transpose(differences(images))
    reduced = _tidy(lattice.multiply(lattice.reduction(values)[1], forms))
    if reduced != forms:
        turned = _turned(reduced, _images(supports, reduced))
        if bezout_number(turned[1]) < bezout_number(images):
            return turned
    return min((forms, images), _turned(forms, images), key=lambda pair: bezout_number(pair[1]))


def _tidy(forms: Matrix) -> Matrix:
    """The forms with positive leading entries, in the order of the variables."""
    signed = (form if next(filter(None, form)) > 0 else [-x for x in form] for form in forms)
    return sorted(signed, key=lambda form: ([not x for x in form], form))


def _turned(forms: Matrix, images: Supports) -> tuple[Matrix, Supports]:
    """The forms and images with some coordinates inverted, where that lowers their exponents."""
    excess = [[2 * sum(c) - len(c) * max(c) for c in zip(*image, strict=True)] for image in images]
    signs = [-1 if sum(column) > 0 else 1 for column in zip(*excess, strict=True)]
    if -1 not in signs:
        return forms, images
    return (
        [[sign * x for x in form] for sign, form in zip(signs, forms, strict=True)],
        tuple(at_origin([tuple(map(operator.mul, signs, p)) for p in image]) for image in images),
    )


def _images(supports: Sequence[Support], forms: Matrix) -> Supports:
    """The supports in the coordinates that the forms give, each translated to the origin."""
    points = [point for support in supports for point in support]
    values = map(tuple, lattice.multiply(points, lattice.transpose(forms)))
    return tuple(at_origin(list(islice(values, len(support)))) for support in supports)
