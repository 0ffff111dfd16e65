"""The tree of lacunary and triangular structure of square supports.

See Brysiewicz, Rodriguez, Sottile and Yahl, "Solving decomposable sparse systems". Everything
holds in the torus, where an equation may be divided by a monomial: the supports of a child are
translated so that each variable's least exponent is 0.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from zerolocus.model.polynomial import Exponent
from zerolocus.model.run import Run
from zerolocus.toric import lattice
from zerolocus.toric.blocks import differences, find_subsystem
from zerolocus.toric.lattice import Matrix
from zerolocus.toric.polytopes import Support, at_origin

Supports = tuple[tuple[Exponent, ...], ...]


@dataclass(frozen=True)
class Leaf:
    """Supports of positive mixed volume that are neither lacunary nor triangular."""

    supports: Supports


@dataclass(frozen=True)
class Degenerate:
    """Supports of mixed volume 0. It is only ever the root.

    The listed equations span fewer dimensions than their number, or are one empty support.
    """

    supports: Supports
    equations: tuple[int, ...]


@dataclass(frozen=True)
class Lacunary:
    """A system in y_j = x^matrix[j], a map that is `index` to one.

    The child has the same equations with their points in the same order, so the same coefficients.
    """

    supports: Supports
    matrix: Matrix
    index: int
    child: Node


@dataclass(frozen=True)
class Triangular:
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
    if subsystem and subsystem.rank < len(subsystem.equations):
        return Degenerate(given, subsystem.equations)
    return _node(given, subsystem.equations if subsystem else (), run or Run())


def _child(supports: Supports, run: Run) -> Node:
    subsystem = find_subsystem(supports) if len(supports) > 1 else None
    return _node(supports, subsystem.equations if subsystem else (), run)


def _node(supports: Supports, base_equations: tuple[int, ...], run: Run) -> Node:
    run.check()
    vectors = differences(supports)
    basis = _proper_sublattice(vectors)
    if basis is None:
        return _triangular(supports, base_equations, run) if base_equations else Leaf(supports)
    # Coordinates are linear forms on the exponents: here, the columns of numerators / denominator.
    numerators, denominator = lattice.inverse(basis)
    forms = _small_forms(lattice.transpose(numerators), supports)
    child = tuple(
        tuple(tuple(x // denominator for x in point) for point in _images(support, forms))
        for support in supports
    )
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
    fibre_equations = tuple(i for i in range(len(supports)) if i not in base_equations)
    base, fibre = ([supports[i] for i in part] for part in (base_equations, fibre_equations))
    base_forms, fibre_forms = _split_forms(base, fibre)
    merged, fibre_points = [], []
    for support in fibre:
        images = _images(support, fibre_forms)
        place = {point: k for k, point in enumerate(dict.fromkeys(images))}
        merged.append(tuple(place))
        fibre_points.append(tuple(place[point] for point in images))
    return Triangular(
        supports,
        lattice.inverse(lattice.transpose(base_forms + fibre_forms))[0],
        base_equations,
        fibre_equations,
        _child(tuple(_images(support, base_forms) for support in base), run),
        _child(tuple(merged), run),
        tuple(fibre_points),
        tuple(_images(support, base_forms) for support in fibre),
    )


def _split_forms(base: Sequence[Support], fibre: Sequence[Support]) -> tuple[Matrix, Matrix]:
    """A basis of all linear forms, in two parts: the second is constant on each base support."""
    dimension = len(base) + len(fibre)
    fibre_forms = _small_forms(lattice.kernel(differences(base)), fibre)
    others = lattice.unimodular_completion(fibre_forms, dimension)[len(fibre) :]
    # Adding a fibre form to a base form changes only the base exponents of the fibre's points.
    columns = lattice.transpose(differences(fibre))
    measured = (
        [
            form + values
            for form, values in zip(forms, lattice.multiply(forms, columns), strict=True)
        ]
        for forms in (_small_forms(others, base), fibre_forms)
    )
    reduced = lattice.size_reduced(next(measured), next(measured), skip=dimension)
    return [row[:dimension] for row in reduced], fibre_forms


def _small_forms(forms: Matrix, supports: Sequence[Support]) -> Matrix:
    """Another basis of the forms' lattice, whose values on the supports are small.

    Reducing the values, not the forms, is what keeps a child's exponents low.
    """
    values = lattice.multiply(forms, lattice.transpose(differences(supports)))
    forms = lattice.multiply(lattice.reduction(values)[1], forms)
    # Of x and 1/x, take the variable that gives the smaller sum of exponents.
    excess = [0] * len(forms)
    for support in supports:
        for j, row in enumerate(lattice.multiply(forms, lattice.transpose(support))):
            excess[j] += 2 * sum(row) - len(row) * (min(row) + max(row))
    signed = [
        [-x for x in form] if (surplus, 0) > (0, next(filter(None, form))) else form
        for form, surplus in zip(forms, excess, strict=True)
    ]
    return sorted(signed, key=lambda form: [not x for x in form])


def _images(support: Support, forms: Matrix) -> tuple[Exponent, ...]:
    return at_origin(list(map(tuple, lattice.multiply(support, lattice.transpose(forms)))))
