"""Series over a word-sized prime field, multiplied by the kernel's Fourier transforms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from typing import Self

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from zerolocus import _modular
from zerolocus.elimination.algebra.fields import PRIME_BITS, TWO_ADICITY, Field, Poly, Scalar
from zerolocus.elimination.algebra.quotient import Quotient
from zerolocus.elimination.algebra.series import SeriesAlgebra
from zerolocus.model.precision import cached_property
from zerolocus.model.run import check_deadline

Array = NDArray[np.float64]

# A sum of products has at most 2^_TERM_BITS terms, and an element 2^_SIZE_BITS coefficients.
_TERM_BITS = 10
_SIZE_BITS = 28


def transform_primes(field: Field) -> tuple[int, ...]:
    """The primes modulo which the kernel multiplies; none if it cannot serve this field."""
    p = field.characteristic
    if field.modulus or p.bit_length() > PRIME_BITS:
        return ()
    if p % 2**TWO_ADICITY == 1:
        return (p,)
    # A term is a product of three residues, each below p / 2.
    return _largest_primes(-(-(3 * p.bit_length() + _TERM_BITS + _SIZE_BITS) // PRIME_BITS))


@cache
def _largest_primes(count: int) -> tuple[int, ...]:
    candidates = range(2**PRIME_BITS + 1 - 2**TWO_ADICITY, 0, -(2**TWO_ADICITY))
    return tuple(islice((p for p in candidates if fmpz(p).is_prime()), count))


@dataclass(eq=False, slots=True)
class Spectral:
    """An element of a `SpectralRing`: its coefficients, plus products that are not yet computed.

    The products wait so that a sum of them needs only one inverse transform.
    """

    ring: SpectralRing
    array: Array | None
    """[power of T][power of t]; None for zero."""
    products: dict[tuple[Spectral, Spectral], int] = field(default_factory=dict)
    spectrum: Array | None = None


class SpectralRing(SeriesAlgebra[Spectral]):
    """Power series in t whose coefficients are functions on a fibre, held in arrays of doubles."""

    def __init__(self, base: Quotient, precision: int, threads: int) -> None:
        super().__init__(base, precision)
        self._p, self._threads = base.field.characteristic, threads
        self._shape = base.degree, precision

    def _resized(self, precision: int) -> Self:
        return type(self)(self.base, precision, self._threads)

    @cached_property
    def _kernel(self) -> _modular.SeriesRing:
        q, primes = self.base.q, transform_primes(self.field)
        reciprocal = self.field.poly([1]).left_shift(2 * self.base.degree - 2) // q
        polynomials = self._signed(q.coeffs()), self._signed(reciprocal.coeffs())
        return _modular.SeriesRing(self._p, primes, *polynomials, self.precision, self._threads)

    def _signed(self, scalars: Sequence[Scalar]) -> list[int]:
        """The representatives that are nearest to zero."""
        p, half = self._p, self._p // 2
        return [(int(scalar) + half) % p - half for scalar in scalars]

    def _poly(self, coefficients: Array) -> Poly:
        return self.field.poly(coefficients.astype(np.int64).tolist())

    def _array(self, element: Spectral) -> Array:
        array = element.ring.settled(element).array
        return np.zeros(element.ring._shape) if array is None else array

    def embed(self, value: Poly) -> Spectral:
        array = np.zeros(self._shape)
        array[: value.degree() + 1, 0] = self._signed(value.coeffs())
        return Spectral(self, array)

    def initial(self, element: Spectral) -> Poly:
        return self._poly(self._array(element)[:, 0])

    def shifted(self, element: Spectral, by: int = 0) -> Spectral:
        start, array = max(by, 0), np.zeros(self._shape)
        kept = self._array(element)[:, start - by : self.precision - by]
        array[:, start : start + kept.shape[1]] = kept
        return Spectral(self, array)

    def derivative(self, element: Spectral) -> Spectral:
        """The derivative in t of an element whose precision is one more than this ring's."""
        powers = np.ascontiguousarray(self._array(element).T)
        result = np.empty(self._shape[::-1])
        for k, row in enumerate(result, 1):
            _modular.combine(self._p, [k], [powers[k]], row)
        return Spectral(self, np.ascontiguousarray(result.T))

    def trace(self, element: Spectral) -> Poly:
        """The sum over the branches, a series in t."""
        result = np.empty(self.precision)
        _modular.combine_rows(self._p, self._traces, self._array(element), result)
        return self._poly(result)

    @cached_property
    def _traces(self) -> list[int]:
        return self._signed(self.base.residues(self.base.q.derivative()))

    def linear(
        self, offset: Scalar, weights: Sequence[Scalar], elements: Sequence[Spectral]
    ) -> Spectral:
        total, p = Spectral(self, None), self._p
        factors, arrays = [], []
        for weight, element in zip(map(int, weights), elements, strict=True):
            if element.array is not None:
                factors.append(weight)
                arrays.append(element.array)
            for pair, factor in element.products.items():
                total.products[pair] = (total.products.get(pair, 0) + weight * factor) % p
        if arrays or offset != 0:
            total.array = array = np.empty(self._shape)
            _modular.combine(p, factors, arrays, array)
            array[0, 0] = (int(array[0, 0]) + int(offset) + p // 2) % p - p // 2
        return total

    def multiply(self, left: Spectral, right: Spectral) -> Spectral:
        if self.settled(left).array is None or self.settled(right).array is None:
            return Spectral(self, None)
        return Spectral(self, None, {(left, right): 1})

    def settled(self, element: Spectral) -> Spectral:
        if not element.products:
            return element
        check_deadline()
        weights = self._signed(list(element.products.values()))
        terms = [
            (weight, self._spectrum(left), self._spectrum(right))
            for weight, (left, right) in zip(weights, element.products, strict=True)
        ]
        workspace, element.products = np.empty(self._kernel.workspace_size), {}
        for start in range(0, len(terms), 2**_TERM_BITS):
            array = np.empty(self._shape)
            self._kernel.sum_products(terms[start : start + 2**_TERM_BITS], workspace, array)
            if element.array is not None:
                _modular.combine(self._p, [1, 1], [array, element.array], array)
            element.array = array
        return element

    def _spectrum(self, element: Spectral) -> Array:
        if element.spectrum is None:
            element.spectrum = np.empty(self._kernel.spectrum_size)
            self._kernel.transform(self._array(element), element.spectrum)
        return element.spectrum
