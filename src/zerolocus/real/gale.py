"""A system as linear equations on its monomials, and the relations that monomials must obey.

Rojas, "Counting real roots in polynomial-time via Diophantine approximation", section 2. A vector
y in the kernel of the coefficients comes from a real point when sum b_j log|y_j| = 0 for every
affine relation b among the exponents, and a linear system over F_2 gives y its signs.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import itemgetter

from flint import arb, fmpq_mat, fmpz, fmpz_mat

from zerolocus.model.numbers import rational
from zerolocus.model.polynomial import Exponent, Polynomial
from zerolocus.model.precision import cached_property
from zerolocus.real.counts import INFINITE
from zerolocus.real.orbits import Balls, SignOrbit, solve_logarithms
from zerolocus.real.signs import OrthantCoset, SignMap, bit_mask
from zerolocus.toric.lattice import Matrix, independent_rows


def coefficient_matrix(
    equations: Sequence[Polynomial], by_variable: int | None = None
) -> tuple[list[Exponent], fmpq_mat]:
    """The monomials, as they appear or by one variable's exponent, and a row for each equation."""
    exponents = list(dict.fromkeys(e for f in equations for e in f.terms))
    if by_variable is not None:
        exponents.sort(key=itemgetter(by_variable))
    columns = {e: k for k, e in enumerate(exponents)}
    matrix = fmpq_mat(len(equations), len(exponents))
    for row, equation in enumerate(equations):
        for exponent, coefficient in equation.terms.items():
            matrix[row, columns[exponent]] = rational(coefficient)
    return exponents, matrix


def echelon(equations: Sequence[Polynomial], by_variable: int | None = None) -> list[Polynomial]:
    """Independent linear combinations of the equations, in reduced echelon form."""
    exponents, matrix = coefficient_matrix(equations, by_variable)
    reduced, rank = matrix.rref()
    return [
        Polynomial(len(exponents[0]), {e: c for e, c in zip(exponents, row, strict=True) if c})
        for row in reduced.tolist()[:rank]
    ]


def primitive(vector: Iterable[fmpz]) -> list[int]:
    """The integer vector divided by the gcd of its entries."""
    entries = list(vector)
    content = reduce(fmpz.gcd, entries, fmpz(0))
    return [int(entry // content) for entry in entries]


class GaleDual:
    """Equations with rational coefficients, seen as linear equations on their monomials."""

    def __init__(self, equations: Sequence[Polynomial]) -> None:
        self.dimension = equations[0].variable_count
        self.exponents, self.coefficients = coefficient_matrix(equations)

    @cached_property
    def freedom(self) -> int:
        """The dimension of the kernel as a projective space: 0 for a point, 1 for a line."""
        return len(self.exponents) - int(self.coefficients.rref()[1]) - 1

    @cached_property
    def kernel(self) -> Matrix:
        """A basis of the solutions of the linear equations, in echelon form."""
        return _nullspace(self.coefficients.numer_denom()[0])

    @cached_property
    def _differences(self) -> Matrix:
        origin = self.exponents[0]
        return [[a - b for a, b in zip(e, origin, strict=True)] for e in self.exponents]

    @cached_property
    def relations(self) -> Matrix:
        """A rational basis of the affine relations among the exponents, each vector primitive."""
        columns = fmpz_mat([[1, *row] for row in self._differences]).transpose()
        return _nullspace(columns)

    @property
    def is_spanning(self) -> bool:
        """Whether the monomials fix a point up to finitely many choices."""
        return len(self.exponents) - 1 - len(self.relations) == self.dimension

    @property
    def kills_a_monomial(self) -> bool:
        """Whether the equations force a monomial to vanish, which leaves no torus root."""
        return not self.kernel or not all(map(any, zip(*self.kernel, strict=True)))

    @cached_property
    def sign_map(self) -> SignMap:
        """From the signs of the variables to those of the monomials, relative to the first."""
        return SignMap(self._differences, self.dimension)

    def orthants(self, values: Sequence[int]) -> OrthantCoset | None:
        """Where the monomials have the signs of these values, or all the opposite signs."""
        return self.sign_map.preimage(
            OrthantCoset(bit_mask((y < 0) != (values[0] < 0) for y in values))
        )

    @cached_property
    def _independent(self) -> list[int]:
        if len(self.relations) > 1:
            return independent_rows(self._differences)
        spare = [k for relation in self.relations for k, b in enumerate(relation) if b][-1:]
        return [k for k in range(1, len(self.exponents)) if k not in spare]

    def orbit(
        self, orthants: OrthantCoset, monomials: Balls, multiplicity: int | None
    ) -> SignOrbit:
        """The roots whose monomials have these logarithms, up to a common term."""
        if not self.is_spanning:
            return SignOrbit(orthants, INFINITE)

        def logarithms(bits: int) -> list[arb]:
            values = monomials(bits)
            rows = [self._differences[k] for k in self._independent]
            return solve_logarithms(rows, [values[k] - values[0] for k in self._independent])

        return SignOrbit(orthants, 1, logarithms, multiplicity)


def _nullspace(matrix: fmpz_mat) -> Matrix:
    """A basis of the kernel, each vector primitive."""
    basis, nullity = matrix.nullspace()
    return [primitive(basis[j, k] for j in range(matrix.ncols())) for k in range(nullity)]
