"""Rational numbers with a common denominator, from residues or from binary approximations."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle, islice
from operator import mul
from random import Random

from flint import fmpq, fmpq_poly, fmpz

from zerolocus.elimination.rational.lehmer_lll import Row, reduced_basis, row_bits

# A random number passes for an integer with probability 2^-MARGIN.
MARGIN = 32


def cleared(numbers: Sequence[fmpq]) -> tuple[list[fmpz], int]:
    """The numerators over the least common denominator, and that denominator."""
    common = math.lcm(*(int(c.q) for c in numbers))
    return [(c * common).p for c in numbers], common


class Reconstructor:
    """Numbers known by their residues, or else `rounded` after a product with the modulus.

    A number is a row of its parts, of which an integer has one. With k numbers `at_once`,
    1 + 1/k times the denominator's bits are enough, but the lattice takes longer to reduce.
    """

    def __init__(self, modulus: fmpz, at_once: int = 4, *, rounded: bool = False) -> None:
        self.modulus, self._at_once, self._rounded = modulus, at_once, rounded
        self._generator = [modulus]

    def smallest(self, residue: fmpz) -> Row:
        """The number nearest to 0 in the class."""
        rest = residue % self.modulus
        return [rest - self.modulus if 2 * rest > self.modulus else rest]

    def _multiples(self, vector: Sequence[Row]) -> list[Row]:
        """A basis over Z of the multiples of a vector of numbers."""
        return [[x for [x] in vector]]

    def _quotient(self, multiple: Row, divisor: Row) -> fmpz:
        """As a residue, and up to a unit."""
        return abs(multiple[0] // divisor[0])

    def multiplier(self, values: Sequence[fmpz], known: int | fmpz = 1) -> fmpz | None:
        """What `known` lacks of a common denominator, from values already multiplied by it.

        Those of least height should come first. None if the modulus is too small to tell.
        """
        factor, denominator, bits = fmpz(1), self.smallest(fmpz(known)), row_bits(self._generator)
        pending, rng = iter(values), Random(0)
        # The first values need the least precision; random sums have the whole denominator.
        for in_order in cycle((True, False)):
            if row_bits(denominator) >= bits - (2 if self._rounded else 1) * MARGIN:
                break
            small = row_bits(denominator) + MARGIN if self._rounded else bits - MARGIN
            source = pending if in_order else islice(_random_sums(values, rng), self._at_once)
            scaled = (self.smallest(factor * value) for value in source)
            if sample := list(islice((x for x in scaled if row_bits(x) > small), self._at_once)):
                if (multiple := self._short_multiple(denominator, sample)) is None:
                    break
                factor = factor * self._quotient(multiple, denominator) % self.modulus
                denominator = multiple
            elif in_order:
                return factor
        return None

    def _short_multiple(self, denominator: Row, sample: Sequence[Row]) -> Row | None:
        """The denominator's multiple, if one multiple of all these numbers is unusually short."""
        width, places = len(denominator), range(len(sample) + 1)
        rows, zero = self._multiples([denominator, *sample]), [fmpz(0)] * width
        for k in places[1:]:
            rows += self._multiples([self._generator if j == k else zero for j in places])
        basis = reduced_basis(rows)
        stands_out = row_bits(basis[0]) <= row_bits(basis[width]) - MARGIN // 2
        return basis[0][:width] if stands_out and any(basis[0][:width]) else None

    def fractions(self, values: Iterable[fmpz], factor: fmpz, known: int | fmpz = 1) -> fmpq_poly:
        """The polynomial over Q, for the factor that `multiplier` has found."""
        return fmpq_poly([self.smallest(factor * c)[0] for c in values], factor * known)


def _random_sums(values: Sequence[fmpz], rng: Random) -> Iterator[fmpz]:
    while True:
        yield sum(map(mul, values, rng.randbytes(len(values))), fmpz(0))


def from_the_top(polynomials: Sequence[Sequence[fmpz]]) -> list[fmpz]:
    """All coefficients, in the order in which those of a resolution grow."""
    longest = max(map(len, polynomials), default=0)
    return [p[-k] for k in range(1, longest + 1) for p in polynomials if k <= len(p)]


def rational_polynomials(
    residues: Sequence[Sequence[fmpz]], modulus: fmpz
) -> list[fmpq_poly] | None:
    """The polynomials whose coefficients have these residues, if the modulus is large enough."""
    ring = Reconstructor(modulus)
    denominator = ring.multiplier(from_the_top(residues))
    return None if denominator is None else [ring.fractions(p, denominator) for p in residues]


class Remainders:
    """Polynomials of fixed lengths, known modulo more and more primes."""

    def __init__(self, lengths: Sequence[int]) -> None:
        self.modulus = fmpz(1)
        self._residues = [[fmpz(0)] * length for length in lengths]
        self._next_try = 0

    def add(self, prime: int, images: Sequence[Sequence[int]]) -> list[fmpq_poly] | None:
        """Take in one more image, and return a guess at the polynomials if there is one."""
        if self.modulus % prime == 0:
            return None
        inverse = pow(int(self.modulus % prime), -1, prime)
        self._residues = [
            [
                c + self.modulus * ((x - c % prime) * inverse % prime)
                for c, x in zip(p, image, strict=True)
            ]
            for p, image in zip(self._residues, images, strict=True)
        ]
        self.modulus *= prime
        if self.modulus.bit_length() < self._next_try:
            return None
        self._next_try = self.modulus.bit_length() * 9 // 8
        return rational_polynomials(self._residues, self.modulus)
