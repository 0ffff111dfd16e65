"""Finite fields of any size, behind one interface to FLINT's three families of types."""

from __future__ import annotations

import ctypes
import operator
from collections.abc import Callable, Sequence
from functools import cache
from itertools import count
from random import Random
from typing import Any, TypeAlias, TypeVar

import flint

from zerolocus.model.errors import RefusalError
from zerolocus.model.fingerprint import keyed_by
from zerolocus.model.numbers import Gaussian, Number, residue
from zerolocus.model.precision import cached_property
from zerolocus.model.run import check_deadline, polled
from zerolocus.model.system import System

T = TypeVar("T")

# How often a random choice is drawn again. One fails with a chance far below a half.
ATTEMPTS = 12

Scalar: TypeAlias = Any
"""An nmod, fmpz_mod or fq_default."""
Poly: TypeAlias = Any
"""An nmod_poly, fmpz_mod_poly or fq_default_poly."""

# Random primes have so many bits, which the kernel's doubles hold exactly, and are 1 modulo
# 2^TWO_ADICITY.
PRIME_BITS = 49
TWO_ADICITY = 24
AMPLE_ORDER = 2**29
"""In a field of so many elements, one random choice is trusted to be generic."""
SAMPLING_ROOM = 64
"""A sample needs this many field elements for each degree of the polynomial that it tests.

A nonzero polynomial of degree D then vanishes at the sample with a chance of at most 1/64. With
fewer it can vanish at every sample, as x^p - x does on F_p.
"""
# In bits. Finding the modulus of a larger field takes FLINT minutes.
_LARGEST_EXTENSION = 4096
# Up to this size an extension is held as a table of logarithms.
_TABULATED_ORDER = 2**20
# A large product of matrices is taken in blocks of so many rows, so that a time limit can end it.
_ROWS_AT_ONCE = 256


class UnluckyError(Exception):
    """A random choice was seen not to be generic: draw again."""


class SmallFieldError(UnluckyError):
    """The field has no generic points for the degrees that were met: that takes `order` of them."""

    def __init__(self, order: int) -> None:
        super().__init__(order)
        self.order = order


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

    def number(self, value: Scalar) -> int:
        """The element's place in the field: its `digits`, read in base p."""
        return sum(c * self.characteristic**k for k, c in enumerate(self.digits(value)))

    def numbered(self, number: int) -> Scalar:
        """The inverse of `number`."""
        p = self.characteristic
        return self.scalar(
            [number // p**k % p for k in range(self.degree)] if self.modulus else number
        )

    def poly(self, coefficients: Sequence[Scalar]) -> Poly:
        """The polynomial with these coefficients, constant first."""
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

    def doubt(self, degree: int, room: int = SAMPLING_ROOM) -> float:
        """The chance at most that a nonzero polynomial of this degree vanishes at a random point.

        This is the lemma of Schwartz and Zippel. SmallFieldError is raised if it is above 1/room.
        """
        if self.order < room * degree:
            raise SmallFieldError(room * degree)
        return degree / self.order

    def random(self, rng: Random) -> Scalar:
        """A uniformly random element."""
        digits = [rng.randrange(self.characteristic) for _ in range(self.degree)]
        return self.scalar(digits if self.modulus else digits[0])

    def dots(
        self, rows: Sequence[Sequence[Scalar]], columns: Sequence[Sequence[Scalar]]
    ) -> list[list[Scalar]]:
        """The scalar product of each row with each column."""
        if not (self.is_word and rows and columns and rows[0]):
            return [
                [sum(map(operator.mul, r, c), self.zero) for c in columns] for r in polled(rows)
            ]
        right, products = self.matrix(columns).transpose(), []
        for start in polled(range(0, len(rows), _ROWS_AT_ONCE)):
            products += (self.matrix(rows[start : start + _ROWS_AT_ONCE]) * right).tolist()
        return products

    def matrix(self, rows: Sequence[Sequence[Scalar]]) -> flint.nmod_mat:
        """FLINT's matrix with these rows, in a prime field that fits a word."""
        check_deadline()
        return flint.nmod_mat(list(rows), self.characteristic)


def extension_field(characteristic: int, order: int) -> Field:
    """The smallest field of this characteristic with at least so many elements."""
    if order > characteristic and order.bit_length() > _LARGEST_EXTENSION:
        raise RefusalError(
            f"these degrees need a field of more than 2^{_LARGEST_EXTENSION} elements, the limit"
        )
    degree = next(k for k in count(1) if characteristic**k >= order)
    return Field.of_degree(characteristic, degree)


def sampling_order(system: System, degree: int = 1) -> int:
    """How many elements a field needs to test the system on a variety of this degree."""
    highest = max([1, *system.equations.degrees(), *system.nonzero.degrees()])
    return SAMPLING_ROOM * highest * degree


def random_prime_field(system: System, rng: Random) -> Field:
    """F_p for a large prime at which no coefficient of the system vanishes or has a pole.

    The primes are 1 modulo a high power of two, so they have -1 as a square and the roots of
    unity of a fast Fourier transform. There are about a million of them, and the choice
    depends on the system as well as on `rng`.
    """
    rng = keyed_by(rng, system.equations, system.nonzero)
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
