"""Python's and other libraries' numbers, as exact coefficients."""

from decimal import Decimal
from numbers import Complex, Rational, Real
from typing import SupportsFloat

from flint import fmpq, fmpz

from zerolocus.model.errors import InputError
from zerolocus.model.numbers import Gaussian, Number, gaussian, parse_rational

_LARGEST_DENOMINATOR = 1000


def kind_of(value: object) -> str:
    """What a wrong argument is, for a message."""
    return "None" if value is None else f"an object of type {type(value).__name__}"


def exact_number(value: object) -> Number | None:
    """The value, a float meaning its shortest decimal; None if it is not a number."""
    if isinstance(value, fmpq | Gaussian):
        return value
    if isinstance(value, fmpz):
        return fmpq(value)
    if isinstance(value, Rational):
        return fmpq(int(value.numerator), int(value.denominator))
    if isinstance(value, Real | Decimal):
        return _decimal(value)
    if isinstance(value, Complex):
        return gaussian(_decimal(value.real), _decimal(value.imag))
    return None


def simple_fraction(value: float) -> fmpq | None:
    """The fraction that a float such as 1/3 was computed from, if its denominator is small."""
    from fractions import Fraction  # Text input does not need it.

    if not abs(value) < _LARGEST_DENOMINATOR:
        return None
    fraction = Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
    return fmpq(fraction.numerator, fraction.denominator) if float(fraction) == value else None


def decimal_texts(value: object) -> list[str]:
    """The digits of a float, a decimal or the parts of a complex; nothing for an exact number."""
    if isinstance(value, Rational) or not isinstance(value, Complex | Decimal):
        return []
    return [str(part).lstrip("-") for part in (value.real, value.imag) if part]


def comes_from(value: object, package: str) -> bool:
    """Whether its class or a base is the package's, found without importing the package."""
    return any(str(base.__module__).startswith(package) for base in type(value).__mro__)


def _decimal(value: SupportsFloat) -> fmpq:
    if not (
        value.is_finite()
        if isinstance(value, Decimal)
        else str(value).lstrip("+-").lower() not in ("inf", "nan")
    ):
        raise InputError(f"{value} is not a finite number")
    return parse_rational(str(value))
