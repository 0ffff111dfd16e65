"""Monomial maps between tori, on the complex logarithms of points."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import count_text
from zerolocus.model.precision import cached_property
from zerolocus.toric import lattice

Logarithms = NDArray[np.complex128]

# Up to this degree, products of two residues fit NumPy's 64-bit integers.
MAX_PREIMAGES = 2**31 - 1
_TURN = 2 * math.pi


@dataclass(frozen=True, eq=False, repr=False)
class MonomialMap:
    """The map y_j = x^matrix[j]. Points are arrays of logarithms, coordinates on the last axis.

    The solutions of the binomial system x^A = b are `MonomialMap(A).preimages(log(b))`.
    """

    matrix: lattice.Vectors

    @cached_property
    def degree(self) -> int:
        """The number of preimages of each point under a square map; 0 if it is not finite."""
        return abs(lattice.determinant(self.matrix))

    def preimage(self, logarithms: ArrayLike) -> Logarithms:
        """One preimage of each point: the inverse, if the degree is 1."""
        return _principal(np.asarray(logarithms, dtype=complex) @ self._inverse_exponents.T)

    def preimages(self, logarithms: ArrayLike) -> Logarithms:
        """All preimages: an array of shape (..., n) gives one of shape (..., degree, n)."""
        return _principal(self.preimage(logarithms)[..., np.newaxis, :] + 1j * self._kernel_angles)

    @cached_property
    def _inverse(self) -> tuple[lattice.Matrix, int]:
        if not self.degree:
            raise ValueError("the monomial map is not finite")
        return lattice.inverse(self.matrix)

    @cached_property
    def _inverse_exponents(self) -> NDArray[np.float64]:
        """The exact inverse, rounded once: no floating-point elimination loses digits."""
        return _floats(*self._inverse)

    @cached_property
    def _kernel_angles(self) -> NDArray[np.float64]:
        """The arguments of the preimages of 1, found in exact arithmetic and rounded once.

        They are 2 pi A^-1 k, for k in the box on the diagonal of the Hermite form of A's columns.
        """
        if self.degree > MAX_PREIMAGES:
            raise RefusalError(
                f"a monomial map has {count_text(self.degree)} preimages of each point; "
                f"the limit is {MAX_PREIMAGES}"
            )
        numerators, denominator = self._inverse
        form = lattice.hermite_basis(lattice.transpose(self.matrix))
        turns = np.zeros((1, len(form)), dtype=np.int64)
        for j, row in enumerate(form):
            if row[j] > 1:
                generator = np.array([entries[j] % denominator for entries in numerators], np.int64)
                multiples = np.outer(np.arange(row[j], dtype=np.int64), generator)
                turns = ((multiples[:, np.newaxis] + turns) % denominator).reshape(-1, len(form))
        return turns.astype(np.float64) * (_TURN / denominator)


def _floats(numerators: lattice.Vectors, denominator: int) -> NDArray[np.float64]:
    try:
        return np.array([[x / denominator for x in row] for row in numerators])
    except OverflowError:
        raise RefusalError("the exponents are too large for floating point") from None


def _principal(logarithms: Logarithms) -> Logarithms:
    return logarithms - 1j * _TURN * np.round(logarithms.imag / _TURN)
