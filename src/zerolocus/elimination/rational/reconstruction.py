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
    """Finds the common denominator of rational numbers, by lattice reduction.

    The numbers are given by their residues modulo `modulus`. With `rounded` they are given instead
    as the integers nearest to their products with it. Looking at k numbers `at_once` needs a
    modulus of only 1 + 1/k times the denominator's bits, but a larger lattice.

    An integer is held as a row with one entry, so that a subclass can hold a Gaussian integer as a
    row with two.
    """

    def __init__(self, modulus: fmpz, at_once: int = 4, *, rounded: bool = False) -> None:
        self.modulus, self._at_once, self._rounded = modulus, at_once, rounded
        self._generator = [modulus]

    def smallest(self, residue: fmpz) -> Row:
        """The representative of a residue that is nearest to 0."""
        rest = residue % self.modulus
        return [rest - self.modulus if 2 * rest > self.modulus else rest]

    def _multiples(self, vector: Sequence[Row]) -> list[Row]:
        """A basis over Z of the multiples of a vector of numbers."""
        return [[x for [x] in vector]]

    def _quotient(self, multiple: Row, divisor: Row) -> fmpz:
        """The residue of an exact quotient, up to a unit."""
        return abs(multiple[0] // divisor[0])

    def multiplier(self, values: Sequence[fmpz], known: int | fmpz = 1) -> fmpz | None:
        """The factor by which `known` falls short of a common denominator of the values.

        The values have already been multiplied by `known`, and those of least height should come
        first. The answer is None if the modulus is too small to tell.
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
        """The multiple of the denominator that makes all of the sample unusually short, if any."""
        width, places = len(denominator), range(len(sample) + 1)
        rows, zero = self._multiples([denominator, *sample]), [fmpz(0)] * width
        for k in places[1:]:
            rows += self._multiples([self._generator if j == k else zero for j in places])
        basis = reduced_basis(rows)
        stands_out = row_bits(basis[0]) <= row_bits(basis[width]) - MARGIN // 2
        return basis[0][:width] if stands_out and any(basis[0][:width]) else None

    def fractions(self, values: Iterable[fmpz], factor: fmpz, known: int | fmpz = 1) -> fmpq_poly:
        """The polynomial over Q with these coefficients, given the `factor` from `multiplier`."""
        return fmpq_poly([self.smallest(factor * c)[0] for c in values], factor * known)


def _random_sums(values: Sequence[fmpz], rng: Random) -> Iterator[fmpz]:
    while True:
        yield sum(map(mul, values, rng.randbytes(len(values))), fmpz(0))


def from_the_top(polynomials: Sequence[Sequence[fmpz]]) -> list[fmpz]:
    """All coefficients, the leading ones first: in a resolution those are the shortest."""
    longest = max(map(len, polynomials), default=0)
    return [p[-k] for k in range(1, longest + 1) for p in polynomials if k <= len(p)]


def rational_polynomials(
    residues: Sequence[Sequence[fmpz]], modulus: fmpz
) -> list[fmpq_poly] | None:
    """The polynomials over Q with these residues, or None if the modulus is too small."""
    ring = Reconstructor(modulus)
    denominator = ring.multiplier(from_the_top(residues))
    return None if denominator is None else [ring.fractions(p, denominator) for p in residues]


class Remainders:
    """Chinese remaindering for a list of polynomials, with rational reconstruction.

    `lengths` has each polynomial's number of coefficients.
    """

    def __init__(self, lengths: Sequence[int]) -> None:
        self.modulus = fmpz(1)
        self._residues = [[fmpz(0)] * length for length in lengths]
        self._next_try = 0

    def add(self, prime: int, images: Sequence[Sequence[int]]) -> list[fmpq_poly] | None:
        """Take in the images modulo one more prime, and return a guess at the polynomials or None.

        A guess is attempted only each time that the modulus has grown by an eighth.
        """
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
