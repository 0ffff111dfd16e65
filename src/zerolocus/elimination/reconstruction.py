"""Rational numbers with a common denominator, from residues or from binary approximations."""

from collections.abc import Sequence
from itertools import islice

from flint import fmpq_poly, fmpz, fmpz_mat

# A random number passes for an integer with probability 2^-MARGIN.
MARGIN = 32
# With k numbers at once, 1 + 1/k times the denominator's bits are enough, but LLL takes longer.
_MOST_AT_ONCE = 6
_LATTICE_BITS = 200_000


def balanced_residue(value: fmpz, modulus: fmpz) -> fmpz:
    rest = value % modulus
    return rest - modulus if 2 * rest > modulus else rest


def common_denominator(
    values: Sequence[fmpz], modulus: fmpz, known: int | fmpz = 1, *, rounded: bool = False
) -> fmpz | None:
    """A multiple d of `known` such that each d * value is small modulo the modulus.

    The values are residues of the rationals, or else the rationals times the modulus, `rounded`.
    Those of least height should come first. None if the modulus is too small to tell.
    """
    denominator, bits = fmpz(known), modulus.bit_length()
    pending = iter(values)
    while denominator.bit_length() < bits - (2 if rounded else 1) * MARGIN:
        small = denominator.bit_length() + MARGIN if rounded else bits - MARGIN
        scaled = (balanced_residue(denominator * value, modulus) for value in pending)
        large = (value for value in scaled if value.bit_length() > small)
        sample = list(islice(large, max(1, min(_MOST_AT_ONCE, _LATTICE_BITS // bits))))
        if not sample:
            return denominator
        size = len(sample)
        rows = [[modulus if j == k else 0 for j in range(size + 1)] for k in range(1, size + 1)]
        shortest = fmpz_mat([[denominator, *sample], *rows]).lll().tolist()[0]
        typical = (denominator.bit_length() + size * bits) // (size + 1)
        if not shortest[0] or max(x.bit_length() for x in shortest) > typical - MARGIN // 2:
            return None
        denominator = abs(shortest[0])
    return None


def from_the_top(polynomials: Sequence[Sequence[fmpz]]) -> list[fmpz]:
    """All coefficients, in the order in which those of a resolution grow."""
    longest = max(map(len, polynomials), default=0)
    return [p[-k] for k in range(1, longest + 1) for p in polynomials if k <= len(p)]


def rational_polynomials(
    residues: Sequence[Sequence[fmpz]], modulus: fmpz
) -> list[fmpq_poly] | None:
    """The polynomials whose coefficients have these residues, if the modulus is large enough."""
    denominator = common_denominator(from_the_top(residues), modulus)
    if denominator is None:
        return None
    return [
        fmpq_poly([balanced_residue(denominator * c, modulus) for c in p], denominator)
        for p in residues
    ]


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
