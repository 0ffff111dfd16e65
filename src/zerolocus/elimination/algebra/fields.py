"""Finite fields of any size, behind one interface to FLINT's three families of types."""

from __future__ import annotations

import ctypes
import operator
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from random import Random
from typing import Any, TypeAlias, TypeVar

import flint

from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import Gaussian, Number, residue
from zerolocus.model.system import System

T = TypeVar("T")

# How often a random choice is drawn again. One fails with a chance far below a half.
ATTEMPTS = 12

Scalar: TypeAlias = Any
"""An nmod, fmpz_mod or fq_default."""
Poly: TypeAlias = Any
"""An nmod_poly, fmpz_mod_poly or fq_default_poly."""

PRIME_BITS = 49
TWO_ADICITY = 24
AMPLE_ORDER = 2**29
"""In a field of so many elements, one random choice is trusted to be generic."""
# Up to this size an extension is held as a table of logarithms.
_TABULATED_ORDER = 2**20


class UnluckyError(Exception):
    """A random choice was seen not to be generic: draw again."""


@cache
def _contexts(prime: int, modulus: tuple[int, ...]) -> tuple[Any, Any]:
    """FLINT's contexts for scalars and polynomials.

    They are kept for good: python-flint crashes if the garbage collector clears one before the
    polynomials that use it.
    """
    polys = flint.fmpz_mod_poly_ctx(prime)
    if not modulus:
        return flint.fmpz_mod_ctx(prime), polys
    kind: Any = "FQ_NMOD" if prime < 2**63 else "FQ"
    if prime ** (len(modulus) - 1) <= _TABULATED_ORDER and _is_primitive(polys(list(modulus))):
        kind = "FQ_ZECH"
    scalars = flint.fq_default_ctx(modulus=polys(list(modulus)), var="z", fq_type=kind)
    extended = flint.fq_default_poly_ctx(scalars)
    # The cache itself is collected when Python exits; this reference is never given back.
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(extended))
    return scalars, extended


def _is_primitive(modulus: Poly) -> bool:
    """Whether the root of an irreducible polynomial generates the field's units."""
    units, root = modulus.modulus() ** modulus.degree() - 1, modulus.context().gen()
    return all(root.pow_mod(units // k, modulus) != 1 for k, _ in flint.fmpz(units).factor())


class Field:
    """F_p, or its extension by a root of the irreducible `modulus` (constant term first)."""

    def __init__(self, characteristic: int, modulus: Sequence[int] | None = None) -> None:
        self.characteristic = p = characteristic
        self.modulus = modulus
        self.degree = len(modulus) - 1 if modulus else 1
        self.order: int = p**self.degree
        self.is_word = not modulus and p < 2**63
        if not self.is_word:
            self._scalars, self._polys = _contexts(p, tuple(modulus or ()))
        self.zero, self.one = self.scalar(0), self.scalar(1)
        self.generator = self._scalars.gen() if modulus else self.zero
        self._images: dict[int, tuple[Number, Scalar]] = {}

    @classmethod
    def of_degree(cls, characteristic: int, degree: int) -> Field:
        """The field with characteristic^degree elements, always in the same presentation."""
        if degree == 1:
            return cls(characteristic)
        polys, rng = flint.fmpz_mod_poly_ctx(characteristic), Random(0)
        while True:
            modulus = [rng.randrange(characteristic) for _ in range(degree)] + [1]
            candidate, is_large = polys([*modulus]), characteristic**degree > _TABULATED_ORDER
            if candidate.is_irreducible() and (is_large or _is_primitive(candidate)):
                return cls(characteristic, modulus)

    def scalar(self, value: int | list[int]) -> Scalar:
        """An integer's image; in an extension also a polynomial in the generator, as a list."""
        if self.is_word:
            assert not isinstance(value, list)
            return flint.nmod(value, self.characteristic)
        return self._scalars(value)

    def digits(self, value: Scalar) -> list[int]:
        """The `degree` coordinates over F_p."""
        return [int(c) for c in value.to_list()] if self.modulus else [int(value)]

    def poly(self, coefficients: Sequence[Scalar]) -> Poly:
        if self.is_word:
            return flint.nmod_poly(list(coefficients), self.characteristic)
        return self._polys(list(coefficients))

    def constant(self, number: Number) -> Scalar:
        """The image of an exact coefficient; I goes to a fixed square root of -1."""
        # Hashing a rational costs more than reducing it, so the cache goes by identity.
        known = self._images.get(id(number))
        if known is None:
            if isinstance(number, Gaussian):
                image = self.constant(number.re) + self.constant(number.im) * self._imaginary_unit
            else:
                image = self.scalar(residue(number, self.characteristic))
            known = self._images[id(number)] = number, image
        return known[1]

    @cached_property
    def _imaginary_unit(self) -> int:
        return int(flint.fmpz(self.characteristic - 1).sqrtmod(self.characteristic))

    def random(self, rng: Random) -> Scalar:
        digits = [rng.randrange(self.characteristic) for _ in range(self.degree)]
        return self.scalar(digits if self.modulus else digits[0])

    def dots(
        self, rows: Sequence[Sequence[Scalar]], columns: Sequence[Sequence[Scalar]]
    ) -> list[list[Scalar]]:
        """The scalar product of each row with each column."""
        if self.is_word and rows and columns and rows[0]:
            left, right = (flint.nmod_mat(list(m), self.characteristic) for m in (rows, columns))
            return (left * right.transpose()).tolist()
        return [[sum(map(operator.mul, row, c), self.zero) for c in columns] for row in rows]


def random_prime_field(system: System, rng: Random) -> Field:
    """F_p for a large prime at which no coefficient of the system vanishes or has a pole.

    The primes are 1 modulo a high power of two, so they have -1 as a square and the roots of
    unity of a fast Fourier transform. There are about a million of them.
    """
    numbers = system.equations.coefficients + system.nonzero.coefficients
    while True:
        cofactor = rng.randrange(
            2 ** (PRIME_BITS - TWO_ADICITY - 1), 2 ** (PRIME_BITS - TWO_ADICITY)
        )
        prime = (cofactor << TWO_ADICITY) + 1
        if flint.fmpz(prime).is_prime():
            field = Field(prime)
            try:
                if all(field.constant(number) != 0 for number in numbers):
                    return field
            except ValueError:
                continue


def retried(
    attempt: Callable[[int], T],
    attempts: int = ATTEMPTS,
    failure: str = "random choices of coordinates all failed to be generic",
) -> T:
    """The first value that a numbered attempt returns without an UnluckyError.

    If there is none, the refusal gives the number of attempts and then the words of `failure`.
    """
    for number in range(attempts):
        try:
            return attempt(number)
        except UnluckyError:
            continue
    raise RefusalError(f"{attempts} {failure}")
