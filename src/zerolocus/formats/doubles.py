"""Arrays of floats as exact values. A float means its shortest decimal, not its binary value."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from typing import overload

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from zerolocus.model.numbers import Number

Doubles = NDArray[np.float64]

_EXACT_POWERS = np.array([float(10**k) for k in range(23)])
_MARGIN = 1e-6


def shortest_decimal(value: float) -> fmpq:
    """The exact value of the shortest decimal that rounds to this double."""
    return fmpq(*Decimal(repr(value)).as_integer_ratio())


class FloatRows(Sequence[tuple[Number, ...]]):
    """Rows that become rationals only when they are asked for."""

    def __init__(self, array: Doubles) -> None:
        self.array = array

    def __len__(self) -> int:
        return len(self.array)

    @overload
    def __getitem__(self, index: int) -> tuple[Number, ...]: ...
    @overload
    def __getitem__(self, index: slice) -> FloatRows: ...
    def __getitem__(self, index: int | slice) -> tuple[Number, ...] | FloatRows:
        if isinstance(index, slice):
            return FloatRows(self.array[index])
        return tuple(map(shortest_decimal, self.array[index].tolist()))


def decimal_excess(values: Doubles) -> Doubles:
    """Each shortest decimal minus its double, to 2^-100 of the value.

    That decimal is the nearest one of 15, 16 or 17 digits, whichever first rounds to the double.
    """
    excess, pending = np.zeros(values.shape), values != 0
    with np.errstate(all="ignore"):
        shift = 14 - np.floor(np.log10(np.abs(values)))
        is_clear = (shift >= 0) & (shift <= 20)
        shift = np.where(is_clear, shift, 0).astype(np.int64)
        size = np.abs(values) * _EXACT_POWERS[shift]
        is_clear &= (size > 1e14) & (size < 1e15) & (np.abs(np.frexp(values)[0]) != 0.5)
        for more in range(3):
            power = _EXACT_POWERS[shift + more]
            high, low = _exact_product(values, power)
            gap = (np.rint(high) - high) - low
            gap -= np.rint(gap)
            share = np.abs(gap) / (power * np.spacing(np.abs(values)) / 2)
            is_clear &= (np.abs(share - 1) > _MARGIN) & (np.abs(gap) < 0.5 - _MARGIN)
            found = pending & is_clear & (share < 1)
            excess[found], pending = (gap / power)[found], pending & ~found
    distinct, places = np.unique(values[pending], return_inverse=True)
    gaps = (shortest_decimal(x) - fmpq(*x.as_integer_ratio()) for x in distinct.tolist())
    excess[pending] = np.array([int(gap.p) / int(gap.q) for gap in gaps])[places]
    return excess


def _exact_product(left: Doubles, right: Doubles) -> tuple[Doubles, Doubles]:
    """Dekker's: the rounded product and its error."""
    a, c = (x * (2.0**27 + 1) - (x * (2.0**27 + 1) - x) for x in (left, right))
    b, d, product = left - a, right - c, left * right
    return product, ((a * c - product) + a * d + b * c) + b * d
