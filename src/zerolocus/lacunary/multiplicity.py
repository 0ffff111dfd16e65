"""The dimension of the local ring at a point, from Macaulay's matrices in ball arithmetic."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations_with_replacement, count
from typing import NamedTuple

from flint import acb

from zerolocus.lacunary import laurent
from zerolocus.lacunary.laurent import Laurent
from zerolocus.lacunary.points import PreimagePoint
from zerolocus.model.polynomial import Exponent
from zerolocus.model.run import Run

MAX_COLUMNS = 130
"""How many Taylor coefficients of each equation are examined."""

Row = dict[Exponent, acb]


class Multiplicity(NamedTuple):
    """The dimension of a local ring, as far as derivatives up to some `order` show it."""

    value: int | None
    """None if the local ring was still growing at `order`."""
    order: int
    is_exact: bool
    """False if a ball that holds zero was taken for zero."""


def restricted(polynomial: Laurent, units: Sequence[int], orders: Sequence[int]) -> Laurent:
    """A Taylor coefficient, as a polynomial in the coordinates that are not zero.

    The local coordinate u stands for x itself where x is zero, and elsewhere for x (1 + u).
    """
    zeros = [k for k in range(len(orders)) if k not in units]
    return laurent.collect(
        (tuple(e[k] for k in units), c * math.prod(math.comb(e[k], orders[k]) for k in units))
        for e, c in polynomial.items()
        if all(e[k] == orders[k] for k in zeros)
    )


def multiplicity(
    equations: list[Laurent], units: Sequence[int], point: PreimagePoint, size: int, run: Run
) -> Multiplicity:
    """The multiplicity of a common zero whose coordinates outside `units` vanish."""
    if size == 1 and not units:
        return Multiplicity(min(min(equation)[0] for equation in equations), 0, True)

    @cache
    def coefficient(index: int, orders: Exponent) -> acb:
        return point.value(restricted(equations[index], units, orders))

    previous, is_exact = 1, True
    for order in count(1):
        columns = math.comb(size + order, order)
        if order > 1 and columns > MAX_COLUMNS:
            break
        rows = _rows(len(equations), coefficient, size, order)
        rank, is_certain = _rank(rows, columns - previous, run)
        is_exact &= is_certain
        if columns - rank == previous:
            return Multiplicity(previous, order, is_exact)
        previous = columns - rank
    return Multiplicity(None, order - 1, is_exact)


def _monomials(size: int, degrees: range) -> Iterator[Exponent]:
    for degree in degrees:
        for chosen in combinations_with_replacement(range(size), degree):
            yield tuple(map(chosen.count, range(size)))


def _rows(
    equations: int, coefficient: Callable[[int, Exponent], acb], size: int, order: int
) -> Iterator[Row]:
    """The multiples of the equations by monomials, without their terms above this order."""
    for shift in _monomials(size, range(order)):
        for index in range(equations):
            terms = _monomials(size, range(1, order - sum(shift) + 1))
            entries = ((laurent.added(shift, e), coefficient(index, e)) for e in terms)
            yield {column: value for column, value in entries if not value.is_zero()}


def _rank(rows: Iterator[Row], most: int, run: Run) -> tuple[int, bool]:
    """A proved lower bound on the rank, and whether it is known to be the rank."""
    pivots: list[tuple[Exponent, Row]] = []
    is_certain = True
    for row in rows:
        run.check()
        for column, pivot in pivots:
            if (factor := row.pop(column, None)) is not None:
                for other, value in pivot.items():
                    row[other] = row.get(other, 0) - factor * value
        usable = [column for column, value in row.items() if not value.contains(0)]
        if not usable:
            is_certain &= all(value.is_zero() for value in row.values())
            continue
        column = max(usable, key=lambda c: (-sum(c), abs(row[c]).mid()))
        lead = row.pop(column)
        pivots.append((column, {other: value / lead for other, value in row.items()}))
        if len(pivots) == most:
            return most, True
    return len(pivots), is_certain
