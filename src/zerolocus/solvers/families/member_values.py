"""The exact values of a family's members, as the pairs of doubles that the kernel takes."""

from collections.abc import Sequence

import numpy as np

from zerolocus.formats.doubles import FloatRows, decimal_excess
from zerolocus.formats.table import Row
from zerolocus.homotopy.tape import double_double
from zerolocus.homotopy.tracking import Flags, Points
from zerolocus.model.numbers import Gaussian, parts

# Two doubles hold 32 digits of a value whose size is between the reciprocal of this and this.
_RANGE = 1e250


def double_doubles(rows: Sequence[Row]) -> Points:
    """For each row, the nearest doubles and then what they leave."""
    if isinstance(rows, FloatRows):
        return np.hstack([rows.array, decimal_excess(rows.array)]).astype(complex)
    halves = (zip(*map(double_double, row), strict=True) for row in rows)
    return np.array([high + low for high, low in halves], dtype=complex)


def is_in_range(rows: Sequence[Row], exact: Points) -> Flags:
    """The rows whose parts all fit two doubles. A part that underflows would pass for 0."""
    sizes = np.abs(np.ascontiguousarray(exact[:, : exact.shape[1] // 2]).view(float))
    is_zero = sizes == 0
    if not isinstance(rows, FloatRows):
        for k, row in enumerate(rows):
            # Only the rational values whose doubles are not 0 need no look.
            if is_zero[k, ::2].any() or Gaussian in map(type, row):
                is_zero[k] = [not part for value in row for part in parts(value)]
    return np.asarray((is_zero | ((sizes > 1 / _RANGE) & (sizes < _RANGE))).all(axis=1))
