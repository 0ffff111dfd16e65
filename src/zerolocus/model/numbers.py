"""Exact coefficients: FLINT rationals, and Gaussian rationals for complex input."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from random import Random

from flint import acb, arb, fmpq, fmpz

from zerolocus.model.errors import RefusalError
from zerolocus.model.limits import MAX_NUMBER_BITS

ZERO = fmpq(0)
ONE = fmpq(1)


@dataclass(frozen=True, slots=True)
class Gaussian:
    """A complex rational whose imaginary part is not zero; `gaussian` makes one."""

    re: fmpq
    im: fmpq

    def __add__(self, other: Number | int) -> Number:
        re, im = parts(other)
        return gaussian(self.re + re, self.im + im)

    def __mul__(self, other: Number | int) -> Number:
        re, im = parts(other)
        return gaussian(self.re * re - self.im * im, self.re * im + self.im * re)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Gaussian:
        return Gaussian(-self.re, -self.im)

    def __sub__(self, other: Number | int) -> Number:
        return self + -other

    def __rsub__(self, other: Number | int) -> Number:
        return -self + other

    def __truediv__(self, other: Number | int) -> Number:
        return self * (ONE / other)

    def __rtruediv__(self, other: Number | int) -> Number:
        norm = self.re**2 + self.im**2
        return Gaussian(self.re / norm, -self.im / norm) * other


Number = fmpq | Gaussian
IMAGINARY_UNIT = Gaussian(ZERO, ONE)


def gaussian(re: fmpq, im: fmpq) -> Number:
    """The number re + im * I, which is a plain rational if im is zero."""
    return Gaussian(re, im) if im else re


def parts(number: Number | int) -> tuple[fmpq, fmpq]:
    """The real and the imaginary part."""
    return (number.re, number.im) if isinstance(number, Gaussian) else (fmpq(number), ZERO)


def height(number: Number) -> int:
    """The bit length of the longest integer that writes the number."""
    if isinstance(number, Gaussian):
        return max(height(number.re), height(number.im))
    return int(number.height_bits())


def number_power(base: Number, exponent: int) -> Number:
    """base^exponent, refused when it would be too long to hold."""
    if exponent < 0:
        return number_power(ONE / base, -exponent)
    if not base:
        return ZERO if exponent else ONE
    if base in (ONE, -ONE, IMAGINARY_UNIT, -IMAGINARY_UNIT):
        exponent %= 4
    if max(height(base) - 1, 1) * exponent > MAX_NUMBER_BITS:
        raise RefusalError(f"a power of a number has more than {MAX_NUMBER_BITS} bits, the limit")
    if not isinstance(base, Gaussian):
        return base**exponent
    result: Number = ONE
    for bit in f"{exponent:b}":
        result = result * result * (base if bit == "1" else ONE)
    return result


def rational(number: Number) -> fmpq:
    """The number itself, for a method that has no complex coefficients."""
    if isinstance(number, Gaussian):
        raise RefusalError("this command needs rational coefficients, and the system uses I")
    return number


def residue(number: Number, modulus: int) -> int:
    """The image modulo an integer; ValueError when the denominator has no inverse."""
    value = rational(number)
    return int(value.p) * pow(int(value.q), -1, modulus) % modulus


def remove_factor(number: fmpz, factor: fmpz) -> tuple[fmpz, int]:
    """The pair (rest, k) with number = rest * factor^k and k as large as can be."""
    if number % factor:
        return number, 0
    rest, half = remove_factor(number, factor * factor)
    return (rest, 2 * half) if rest % factor else (rest // factor, 2 * half + 1)


def random_primes(rng: Random) -> Iterator[int]:
    """Random primes that fit a machine word."""
    while True:
        candidate = rng.getrandbits(61) | 1 << 61 | 1
        if fmpz(candidate).is_prime():
            yield candidate


def to_ball(number: Number) -> acb:
    """An enclosure at the current precision."""
    re, im = parts(number)
    return acb(arb(re), arb(im))


def integer_text(value: int) -> str:
    """The integer in decimal, at any length: `str` stops at 4,300 digits."""
    return str(fmpz(value))


def count_text(value: int) -> str:
    """A count for a message: exact while it is short enough to read."""
    digits = integer_text(value)
    return digits if len(digits) <= 40 else f"about {digits[0]}.{digits[1:3]}e{len(digits) - 1}"


# Python reads integers of fewer digits quicker than FLINT does.
_SHORT_TEXT = 40


def parse_rational(text: str) -> fmpq:
    """The exact value of an integer, `a/b`, or a decimal with an optional exponent."""
    if "/" in text:
        numerator, denominator = text.split("/")
        is_plain = numerator.removeprefix("-").isdecimal() and denominator.isdecimal()
        if is_plain and len(text) < _SHORT_TEXT:
            return fmpq(int(numerator), int(denominator))
        return parse_rational(numerator) / parse_rational(denominator)
    if len(text) < _SHORT_TEXT and text.isdecimal():
        return fmpq(int(text))
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, fraction = mantissa.lstrip("+").partition(".")
    value = fmpq(fmpz(whole + fraction))
    shift = int(fmpz(exponent.lstrip("+") or "0")) - len(fraction)
    return value * rational(number_power(fmpq(10), shift)) if shift and value else value


# Python's json module neither writes nor reads a number of more than 4,300 digits.
_LONGEST_BITS = 14_000


def json_number(count: int | None) -> int | None:
    """The count for a JSON answer, or None if it is too long for a JSON number."""
    return None if count is None or count.bit_length() > _LONGEST_BITS else count


def power_of_two(exponent: int) -> fmpq:
    return fmpq(1 << exponent) if exponent >= 0 else fmpq(1, 1 << -exponent)
