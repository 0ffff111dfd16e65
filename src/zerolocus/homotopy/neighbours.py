"""Which of many small discs may meet, without comparing all pairs."""

import numpy as np
from numpy.typing import NDArray

from zerolocus.homotopy.tracking import Flags, Indices, Points

# Relative to the terms, this covers the rounding of a few sums of doubles.
_SLACK = 2.0**-48
# Rows at a time, so that no temporary is as large as the points.
_BLOCK = 2**14


def close_pairs(
    high: Points, radius: NDArray[np.float64], low: Points | None = None, relative: float = 0
) -> tuple[Indices, Indices]:
    """Pairs i < j, among them every pair of polydiscs about high + low that meet.

    Each radius is widened by `relative` times its centre's modulus. Only polydiscs whose shadows on
    one real line overlap are compared.
    """
    count, n = high.shape
    direction = np.exp(1j * np.arange(1, n + 1) ** 1.5)
    shadow, reach = np.empty(count), np.empty(count)
    for first in range(0, count, _BLOCK):
        rows = slice(first, first + _BLOCK)
        shadow[rows] = (high[rows] @ direction).real
        reach[rows] = (radius[rows] + (_SLACK * n + relative) * np.abs(high[rows])).sum(axis=1)
    reach *= 1 + _SLACK * n
    order = np.argsort(shadow - reach, kind="stable")
    starts, ends = (shadow - reach)[order], (shadow + reach)[order]
    firsts, seconds = [order[:0]], [order[:0]]
    live = np.arange(count - 1)
    offset = 1
    while len(live := live[starts[live + offset] <= ends[live]]):
        i, j = order[live], order[live + offset]
        gap = high[i] - high[j]
        allowed = radius[i] + radius[j]
        if relative:
            allowed += relative * (np.abs(high[i]) + np.abs(high[j]))
        if low is not None:
            gap += low[i].astype(complex) - low[j]
            allowed += _SLACK * (np.abs(low[i]) + np.abs(low[j]))
        meet = ~(np.abs(gap) > allowed * (1 + _SLACK)).any(axis=1)
        firsts.append(np.minimum(i, j)[meet])
        seconds.append(np.maximum(i, j)[meet])
        offset += 1
        live = live[live + offset < count]
    return np.concatenate(firsts), np.concatenate(seconds)


def representatives(count: int, pairs: tuple[Indices, Indices]) -> Indices:
    """For each item, the first of those that the pairs connect it to."""
    first, second = pairs
    label = np.arange(count)
    while (label[first] != label[second]).any():
        least = np.minimum(label[first], label[second])
        np.minimum.at(label, first, least)
        np.minimum.at(label, second, least)
        label = label[label]
    return label


def is_shared(label: Indices) -> Flags:
    """Which items have the same label as another."""
    return np.bincount(label, minlength=1)[label] > 1
