"""Solutions as SymPy's numbers. They are built from their parts, never printed and parsed."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from flint import fmpz

from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.limits import MAX_DIGITS
from zerolocus.model.numbers import parse_rational
from zerolocus.model.solution import Solution

try:
    import sympy
except ImportError:
    raise RefusalError("this needs SymPy: pip install 'zerolocus[sympy]'") from None

_SYMPY_DIGITS = 15


def sympy_points(
    variables: Sequence[str],
    solutions: Sequence[Solution],
    symbols: object,
    exact: bool,
    remembered: Mapping[str, Any] | None = None,
) -> list[dict[Any, Any]]:
    """A dict from symbol to number for each solution; the numbers are integers if `exact`.

    A key is the caller's symbol of that name, else the `remembered` one, else a plain `Symbol`.
    """
    if isinstance(symbols, str):
        raise InputError("as_sympy takes SymPy symbols, not their names")
    given = symbols if isinstance(symbols, Iterable) else [symbols]
    own = {str(symbol): symbol for symbol in given}
    if strangers := own.keys() - set(variables):
        raise InputError(f"{min(strangers)} is not among the variables ({', '.join(variables)})")
    own = {**(remembered or {}), **own}
    keys = [own[name] if name in own else sympy.Symbol(name) for name in variables]
    number = (lambda text, _: sympy.Integer(int(fmpz(text)))) if exact else _float
    return [
        {
            key: number(re, s.radius) + sympy.I * number(im, s.radius)
            for key, (re, im) in zip(keys, s.point, strict=True)
        }
        for s in solutions
    ]


def _float(decimal: str, radius: str) -> Any:
    """The decimal as a `Float`, made by parts: SymPy's own reading stops at 4,300 digits."""
    mantissa, _, exponent = decimal.partition("e")
    value = parse_rational(mantissa)
    if not value:
        return sympy.S.Zero
    # The text drops trailing zeros, so 0.1 is good to as many digits as the radius shows.
    known = 0 if radius in ("0", "inf") else _magnitude(decimal) - _magnitude(radius) - 1
    digits = max(len(mantissa.replace(".", "").lstrip("-0")), min(known, MAX_DIGITS), _SYMPY_DIGITS)
    scale = sympy.Float(10, digits + len(exponent)) ** int(exponent or 0)
    return sympy.Float(sympy.Rational(int(value.p), int(value.q)) * scale, digits)


def _magnitude(decimal: str) -> int:
    """The power of ten of the leading digit."""
    mantissa, _, exponent = decimal.partition("e")
    return Decimal(mantissa).adjusted() + int(exponent or 0)
