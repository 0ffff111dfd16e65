"""Integer matrices and lattices, with entries of any size. Vectors are rows."""

from collections.abc import Sequence
from itertools import combinations

from flint import fmpq_mat, fmpz_mat

Vectors = Sequence[Sequence[int]]
Matrix = list[list[int]]


def identity(size: int) -> Matrix:
    return [[0] * k + [1] + [0] * (size - k - 1) for k in range(size)]


def transpose(matrix: Vectors) -> Matrix:
    return [list(column) for column in zip(*matrix, strict=True)]


def multiply(left: Vectors, right: Vectors) -> Matrix:
    return _rows(_flint(left, len(right)) * _flint(right))


def rank(vectors: Vectors) -> int:
    return int(_flint(vectors).rank())


def determinant(matrix: Vectors) -> int:
    return int(_flint(matrix).det())


def inverse(matrix: Vectors) -> tuple[Matrix, int]:
    """The inverse of a regular matrix, as numerators and their least positive denominator."""
    numerators, denominator = fmpq_mat(_flint(matrix)).inv().numer_denom()
    return _rows(numerators), int(denominator)


def independent_rows(vectors: Vectors) -> list[int]:
    """The indices of the vectors that are not in the rational span of earlier ones."""
    echelon, _, count = _flint(vectors).transpose().rref()
    pivots: list[int] = []
    for column in range(len(vectors)):
        if len(pivots) < count and echelon[len(pivots), column]:
            pivots.append(column)
    return pivots


def hermite_basis(vectors: Vectors) -> Matrix:
    """The basis in Hermite form of the lattice that the vectors span."""
    return _nonzero_rows(_flint(vectors).hnf())


def hermite_form(matrix: Vectors) -> tuple[Matrix, Matrix]:
    """The row Hermite form H and a unimodular U, such that U * matrix = H."""
    form, transform = _hermite(_flint(matrix))
    return _rows(form), _rows(transform)


def smith_form(matrix: Vectors) -> tuple[Matrix, Matrix, Matrix]:
    """The Smith form D and unimodular U and V, such that U * matrix * V = D.

    Row and column Hermite forms alternate (Kannan and Bachem). U and V can have huge entries.
    """
    form = _flint(matrix)
    left, right = _flint(identity(form.nrows())), _flint(identity(form.ncols()))
    while True:
        form, step = _hermite(form)
        left = step * left
        form, step = _hermite(form.transpose())
        form, right = form.transpose(), right * step.transpose()
        rows = _rows(form)
        if not any(any(row[:k]) or any(row[k + 1 :]) for k, row in enumerate(rows)):
            return _with_divisibility(rows, _rows(left), _rows(right.transpose()))


def _with_divisibility(
    form: Matrix, left: Matrix, columns: Matrix
) -> tuple[Matrix, Matrix, Matrix]:
    """Turn each pair of diagonal entries into their gcd and lcm."""
    for i, j in combinations(range(sum(map(any, form))), 2):
        a, b = form[i][i], form[j][j]
        if b % a:
            ((gcd,), _), ((s, t), _) = hermite_form([[a], [b]])
            a, b = a // gcd, b // gcd
            form[i][i], form[j][j] = gcd, a * b * gcd
            left[i], left[j] = multiply([[s, t], [-b, a]], [left[i], left[j]])
            columns[i], columns[j] = multiply([[1, 1], [-t * b, s * a]], [columns[i], columns[j]])
    return form, left, transpose(columns)


def reduced_basis(vectors: Vectors) -> Matrix:
    """An LLL-reduced basis of the lattice that the vectors span; they may be dependent."""
    basis = vectors if rank(vectors) == len(vectors) else hermite_basis(vectors)
    return _rows(_flint(basis).lll()) if basis else []


def reduction(basis: Vectors) -> tuple[Matrix, Matrix]:
    """An LLL-reduced basis R and a unimodular U, such that U * basis = R.

    The vectors must be independent.
    """
    if not basis:
        return [], []
    reduced, transform = _flint(basis).lll(True)
    return _rows(reduced), _rows(transform)


def kernel(matrix: Vectors, dimension: int | None = None) -> Matrix:
    """A reduced basis of the integer vectors v with matrix * v = 0.

    `dimension` is the length of v, needed only when the matrix may have no rows.
    """
    if not matrix:
        return identity(dimension or 0)
    form, transform = hermite_form(transpose([matrix[k] for k in independent_rows(matrix)]))
    if not form:
        return identity(len(matrix[0]))
    return reduced_basis([v for v, image in zip(transform, form, strict=True) if not any(image)])


def saturation(vectors: Vectors) -> Matrix:
    """A reduced basis of all integer vectors in the rational span of the vectors."""
    return kernel(kernel(vectors), len(vectors[0])) if vectors else []


def unimodular_completion(basis: Vectors, dimension: int) -> Matrix:
    """A basis of Z^dimension that begins with `basis`, the basis of a saturated lattice.

    The added vectors are dual to a reduced basis of the kernel, so coordinates along them stay
    small, and are size-reduced against `basis`.
    """
    if not basis:
        return identity(dimension)
    normals = kernel(basis)
    added = hermite_form(transpose(normals))[1][: len(normals)]
    completed = [list(vector) for vector in basis] + size_reduced(added, basis)
    if len(completed) != dimension or abs(determinant(completed)) != 1:
        raise ValueError("only a basis of a saturated lattice can be completed")
    return completed


def size_reduced(vectors: Vectors, basis: Vectors, skip: int = 0) -> Matrix:
    """Each vector less a near point of the lattice with this reduced basis (Babai's rounding).

    The first `skip` coordinates are carried along, and play no part in the distance.
    """
    if not vectors or not basis:
        return [list(vector) for vector in vectors]
    tails = [_flint([row[skip:] for row in rows]) for rows in (vectors, basis)]
    numerators, denominator = _least_squares(*tails)
    nearest = [[(2 * x + denominator) // (2 * denominator) for x in v] for v in _rows(numerators)]
    return _rows(_flint(vectors) - _flint(nearest) * _flint(basis))


def coordinates(vectors: Vectors, basis: Vectors) -> Matrix:
    """The integer matrix C with C * basis = vectors; ValueError for a vector off the lattice."""
    lattice = _flint(basis, len(vectors[0]) if vectors else 0)
    given = _flint(vectors, lattice.ncols())
    found, denominator = _least_squares(given, lattice)
    if denominator != 1 or found * lattice != given:
        raise ValueError("a vector lies outside the lattice")
    return _rows(found)


def _least_squares(vectors: fmpz_mat, basis: fmpz_mat) -> tuple[fmpz_mat, int]:
    """The coordinates of the vectors' projections on the span, as numerators and denominator."""
    gram = fmpq_mat(basis * basis.transpose())
    solution = gram.solve(fmpq_mat(basis * vectors.transpose()))
    numerators, denominator = solution.transpose().numer_denom()
    return numerators, int(denominator)


def _hermite(matrix: fmpz_mat) -> tuple[fmpz_mat, fmpz_mat]:
    if matrix.is_zero():
        return matrix, _flint(identity(matrix.nrows()))
    return matrix.hnf(True)


def _flint(rows: Vectors, width: int = 0) -> fmpz_mat:
    return fmpz_mat(len(rows), len(rows[0]) if rows else width, [x for row in rows for x in row])


def _rows(matrix: fmpz_mat) -> Matrix:
    return [list(map(int, row)) for row in matrix.tolist()]


def _nonzero_rows(matrix: fmpz_mat) -> Matrix:
    rows: Matrix = []
    for k in range(min(matrix.nrows(), matrix.ncols())):
        row = [int(matrix[k, column]) for column in range(matrix.ncols())]
        if not any(row):
            break
        rows.append(row)
    return rows
