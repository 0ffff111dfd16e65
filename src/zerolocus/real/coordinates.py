"""Monomial changes of coordinates that make the exponents of a system small."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from zerolocus.model.polynomial import Polynomial
from zerolocus.real.pieces import Restriction
from zerolocus.toric import lattice
from zerolocus.toric.lattice import Matrix


def deflated(piece: Restriction) -> tuple[Restriction, list[int]]:
    """The piece in y_k = x_k^powers[k]. Unlike other changes, this holds where x_k = 0."""
    size = len(piece.variables)
    exponents = [e for f in (*piece.equations, *piece.conditions) for e in f.terms]
    powers = [math.gcd(*(e[k] for e in exponents)) or 1 for k in range(size)]

    def divided(f: Polynomial) -> Polynomial:
        terms = {tuple(map(int.__floordiv__, e, powers)): c for e, c in f.terms.items()}
        return Polynomial(size, terms)

    equations, conditions = tuple(map(divided, piece.equations)), map(divided, piece.conditions)
    return replace(piece, equations=equations, conditions=tuple(conditions)), powers


def smaller_coordinates(equations: Sequence[Polynomial]) -> tuple[list[Polynomial], Matrix] | None:
    """The system in y_j = x^matrix[j], if that has fewer variables or far smaller degrees."""
    size = equations[0].variable_count
    vectors = [
        [a - b for a, b in zip(e, f.support[0], strict=True)] for f in equations for e in f.terms
    ]
    basis: Matrix = []
    # Hermite forms of tall matrices are slow.
    for start in range(0, len(vectors), 2 * size):
        if basis != lattice.identity(size):
            basis = lattice.hermite_basis([*basis, *vectors[start : start + 2 * size]])
    columns = lattice.transpose(lattice.coordinates(vectors, basis))
    reduced, change = lattice.reduction(columns)
    reduced_basis = lattice.multiply(lattice.transpose(lattice.inverse(change)[0]), basis)
    child, matrix = min(
        _turned(equations, columns, basis),
        _turned(equations, reduced, reduced_basis),
        key=lambda pair: _degrees(pair[0]),
    )
    is_smaller = len(matrix) < size or 2 * _degrees(child) <= _degrees(equations)
    return (child, matrix) if is_smaller else None


def _turned(
    equations: Sequence[Polynomial], columns: Matrix, basis: Matrix
) -> tuple[list[Polynomial], Matrix]:
    """The system and the change of coordinates, after inverting those that lower the degrees."""
    signs = []
    for column in columns:
        entries = iter(column)
        groups = [list(islice(entries, len(f))) for f in equations]
        excess = sum(2 * sum(group) - len(group) * (max(group) + min(group)) for group in groups)
        signs.append(-1 if excess > 0 else 1)
    points = zip(*([s * k for k in c] for s, c in zip(signs, columns, strict=True)), strict=True)
    child = [Polynomial(len(basis), {next(points): c for c in f.terms.values()}) for f in equations]
    matrix = [[s * k for k in row] for s, row in zip(signs, basis, strict=True)]
    return [f.without_monomial_factor() for f in child], matrix


def _degrees(equations: Sequence[Polynomial]) -> int:
    """The Bezout number in the torus."""
    return math.prod(f.without_monomial_factor().degree for f in equations)
