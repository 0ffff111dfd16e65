"""Arithmetic modulo a prime below 2^49. Residues are doubles between -p/2 and p/2."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_Array = NDArray[np.float64]

class SeriesRing:
    """F_p[t, T] / (t^precision, q). An element is an array [degree of q][precision].

    `primes` are below 2^49 and have roots of unity for the transforms: either p alone, or enough
    to hold a sum of products over the integers. `reciprocal` is T^(2 degree - 2) // q.
    """

    def __init__(
        self,
        p: int,
        primes: Sequence[int],
        q: Sequence[int],
        reciprocal: Sequence[int],
        precision: int,
        threads: int,
        /,
    ) -> None: ...
    @property
    def spectrum_size(self) -> int: ...
    @property
    def workspace_size(self) -> int: ...
    def transform(self, element: _Array, spectrum: _Array, /) -> None:
        """Write the element's spectrum."""

    def sum_products(
        self, terms: Sequence[tuple[int, _Array, _Array]], workspace: _Array, result: _Array, /
    ) -> None:
        """Write the sum of weight * left * right, given the spectra of the factors."""

def combine(p: int, weights: Sequence[int], arrays: Sequence[_Array], result: _Array, /) -> None:
    """Write the sum of weight * array."""

def combine_rows(p: int, weights: Sequence[int], table: _Array, result: _Array, /) -> None:
    """Write the sum of weight * row."""
