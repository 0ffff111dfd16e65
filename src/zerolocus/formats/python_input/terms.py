"""Polynomials that come as lists of terms: from arrays, dicts, python-flint and NumPy."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import flint

from zerolocus.formats.assembly import Assembly
from zerolocus.formats.quotients import RationalFunction
from zerolocus.formats.scalars import comes_from, decimal_texts, exact_number, kind_of
from zerolocus.model.errors import InputError
from zerolocus.model.numbers import Number
from zerolocus.model.result import plural

_MULTIVARIATE = (flint.fmpz_mpoly, flint.fmpq_mpoly, flint.nmod_mpoly, flint.fmpz_mod_mpoly)
_UNIVARIATE = (flint.fmpz_poly, flint.fmpq_poly, flint.nmod_poly, flint.fmpz_mod_poly)


@dataclass(frozen=True)
class Terms:
    """A polynomial as pairs of exponents and a coefficient, with `width` exponents in each.

    Without `names`, the exponents belong to the declared variables, or to x1, x2, ...
    """

    terms: Sequence[tuple[Sequence[int], Number]]
    width: int
    names: Sequence[str] | None = None
    characteristic: int | None = None
    decimals: Sequence[str] = ()
    """The digits of the coefficients that were floats."""

    def record(self, assembly: Assembly) -> RationalFunction:
        """The polynomial as a value of the assembly."""
        for text in self.decimals:
            assembly.note_decimal(text)
        inputs = [assembly.foreign_symbol(name) for name in self._names(assembly)]
        values = []
        for exponent, coefficient in self.terms:
            value = assembly.constant(coefficient)
            for base, power in zip(inputs, exponent, strict=True):
                if power:
                    value = assembly.multiply(value, assembly.integer_power(base, power))
            values.append(value)
        return assembly.add(values)

    def _names(self, assembly: Assembly) -> Sequence[str]:
        if self.names is not None or not self.width:
            return self.names or ()
        if assembly.variables is None:
            if assembly.positional_width not in (None, self.width):
                raise InputError(
                    f"its exponents have length {self.width}, and those before it "
                    f"{assembly.positional_width}"
                )
            assembly.positional_width = self.width
            return [f"x{k}" for k in range(1, self.width + 1)] if self.width > 1 else ["x"]
        for names in (assembly.variables, assembly.variables + assembly.parameters):
            if len(names) == self.width:
                return names
        declared = plural(len(assembly.variables), "variable")
        raise InputError(f"it has exponents for {self.width}, but {declared} are named")


def as_terms(item: Any) -> list[Terms] | None:
    """The polynomials that the object holds, if it is of a kind that lists terms."""
    if isinstance(item, _MULTIVARIATE):
        context = item.context()
        modulus = int(context.modulus()) if hasattr(context, "modulus") else None
        terms = [(e, int(c) if modulus else c) for e, c in item.terms()]
        return [Terms(_checked(terms), context.nvars(), context.names(), modulus)]
    if isinstance(item, _UNIVARIATE):
        modulus = int(item.modulus()) if hasattr(item, "modulus") else None
        return [_dense([int(c) if modulus else c for c in item.coeffs()], modulus)]
    if isinstance(item, Mapping):
        return [_listed(item.values(), item.keys())]
    if (coefficients := _numpy_coefficients(item)) is not None:
        return [_dense(coefficients, None)]
    return _array_pair(*item) if _is_array_pair(item) else None


def _numpy_coefficients(item: Any) -> Iterable[object] | None:
    numpy = sys.modules.get("numpy")
    if numpy is not None and isinstance(item, numpy.poly1d):
        return list(item.coeffs[::-1])
    if not comes_from(item, "numpy.polynomial"):
        return None
    if type(item).__name__ != "Polynomial" or tuple(item.mapparms()) != (0, 1):
        # Converting rounds, which the user should ask for.
        raise InputError("convert this series first: series.convert(kind=Polynomial)")
    return list(item.coef)


def _dense(coefficients: Iterable[object], modulus: int | None) -> Terms:
    terms = [((k,), c) for k, c in enumerate(coefficients) if c != 0]
    return Terms(_checked(terms), 1, None, modulus, _decimals(c for _, c in terms))


def _decimals(coefficients: Iterable[object]) -> list[str]:
    return [text for value in coefficients for text in decimal_texts(value)]


def _depth(item: Any) -> int:
    """How many indices reach a number; 0 if they reach something else."""
    for depth in range(4):
        if not isinstance(item, list | tuple) and not getattr(item, "ndim", 0):
            return depth if exact_number(item) is not None else 0
        if not len(item):
            break
        item = item[0]
    return 0


def _is_array_pair(item: Any) -> bool:
    if not isinstance(item, tuple | list) or len(item) != 2:
        return False
    if any(isinstance(part, tuple | list) and _is_one_polynomial(part) for part in item):
        return False
    return (_depth(item[0]), _depth(item[1])) in ((1, 2), (2, 2), (2, 3))


def _is_one_polynomial(pair: Sequence[Any]) -> bool:
    return len(pair) == 2 and (_depth(pair[0]), _depth(pair[1])) == (1, 2)


def _array_pair(coefficients: Any, exponents: Any) -> list[Terms]:
    """One polynomial; or a row of coefficients for each, on one support or on a support each."""
    if _depth(coefficients) == 1:
        return [_listed(coefficients, exponents)]
    supports = exponents if _depth(exponents) == 3 else [exponents] * len(coefficients)
    if len(supports) != len(coefficients):
        rows = plural(len(coefficients), "row")
        raise InputError(f"there are {rows} of coefficients, but exponents for {len(supports)}")
    return list(map(_listed, coefficients, supports))


def _listed(coefficients: Iterable[object], exponents: Iterable[Any]) -> Terms:
    if not isinstance(coefficients, Iterable) or not isinstance(exponents, Iterable):
        raise InputError("each polynomial needs a list of coefficients and a list of exponents")
    values = list(coefficients)
    rows = [list(row) if isinstance(row, Iterable) else [row] for row in exponents]
    if len(rows) != len(values):
        raise InputError(
            f"there are {plural(len(values), 'coefficient')} but {plural(len(rows), 'row')} of "
            "exponents: give one row for each term, with one column for each variable"
        )
    if len(widths := set(map(len, rows))) > 1:
        raise InputError("the rows of exponents differ in length")
    terms = _checked(zip(rows, values, strict=True))
    return Terms(terms, max(widths, default=0), decimals=_decimals(values))


def _checked(terms: Iterable[tuple[Iterable[object], object]]) -> list[tuple[list[int], Number]]:
    return [(list(map(_exponent, row)), _coefficient(value)) for row, value in terms]


def _coefficient(value: object) -> Number:
    number = exact_number(value)
    if number is None:
        raise InputError(f"a coefficient must be a number, not {kind_of(value)}")
    return number


def _exponent(value: object) -> int:
    if isinstance(value, int):
        return value
    number = exact_number(value)
    if not isinstance(number, flint.fmpq) or number.q != 1:
        raise InputError(f"not polynomial: an exponent must be an integer, not {value!r}")
    return int(number.p)
