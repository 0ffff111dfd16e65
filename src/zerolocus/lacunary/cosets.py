"""Sets of roots of unity, of any order, in one variable."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from flint import fmpz

from zerolocus.lacunary import laurent
from zerolocus.lacunary.field import NumberField
from zerolocus.lacunary.laurent import Laurent

# Up to this period a coset's orders are listed, to see whether other cosets cover it.
_SMALL_PERIOD = 10_000


class TorsionClass(NamedTuple):
    """The x for which x^exponent is a primitive root of unity of this order."""

    exponent: int
    order: int
    factor: Laurent | None = None
    """Over a number field only some of those roots may count: the zeros of this polynomial."""

    @property
    def root_polynomial(self) -> Laurent:
        """The polynomial whose zeros are the values of x^exponent."""
        return self.factor or laurent.cyclotomic(self.order, (1,))

    @property
    def polynomial(self) -> Laurent:
        """The polynomial whose zeros are the coset."""
        return laurent.inflated(self.root_polynomial, self.exponent)

    def contains(self, other: TorsionClass, field: NumberField) -> bool:
        """Whether the other coset lies in this one."""
        ratio, remainder = divmod(self.exponent, other.exponent)
        if remainder or other.order != self.order * math.gcd(other.order, ratio):
            return False
        if self.factor is None:
            return True
        values = laurent.mapped(self.factor, lambda e: (e[0] * ratio % other.order,))
        return laurent.quotient(values, other.root_polynomial, field, other.order) is not None


def prime_powers(number: int) -> dict[int, int]:
    return {int(prime): int(power) for prime, power in fmpz(number).factor()}


def totient(number: int) -> int:
    return int(fmpz(number).euler_phi())


def simplified(cosets: Iterable[TorsionClass], field: NumberField) -> list[TorsionClass]:
    """The same union in few cosets, none of them inside another."""
    whole, partial = set(), []
    for exponent, order, factor in cosets:
        if factor is None:
            radical = math.prod(prime_powers(order))
            whole.add((exponent * order // radical, radical))
        else:
            partial.append(TorsionClass(exponent, order, factor))
    while merged := _merged(whole) - whole:
        whole |= merged
    partial.sort(key=lambda coset: (-coset.exponent, -laurent.degree(coset.root_polynomial)))
    kept: list[TorsionClass] = []
    for coset in [*(TorsionClass(*pair) for pair in sorted(whole, reverse=True)), *partial]:
        if not any(other.contains(coset, field) for other in kept):
            kept.append(coset)
    for coset in kept[::-1]:
        if len(kept) > 2 and _is_covered(
            coset, [other for other in kept if other is not coset], field
        ):
            kept.remove(coset)
    return sorted(kept, key=lambda coset: coset[:2])


def _is_covered(coset: TorsionClass, others: list[TorsionClass], field: NumberField) -> bool:
    """Whether each order that occurs in a small coset occurs in some other."""
    period = coset.exponent * coset.order
    if period > _SMALL_PERIOD:
        return False
    whole = coset._replace(factor=None)
    roots = (TorsionClass(1, order) for order in range(1, period + 1) if period % order == 0)
    return all(
        any(c.contains(root, field) for c in others)
        for root in roots
        if whole.contains(root, field)
    )


def _merged(pairs: set[tuple[int, int]]) -> set[tuple[int, int]]:
    """The larger cosets that pairs of these make up.

    x^(bp) has order m, prime to p, exactly when x^b has order m or mp.
    """
    return {
        (exponent * prime, order // prime)
        for exponent, order in pairs
        for prime in prime_powers(order)
        if (exponent, order // prime) in pairs
    }
