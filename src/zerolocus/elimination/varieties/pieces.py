"""Splitting a variety that is known only by its points in a slice, over Q or F_p."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import count
from operator import mul
from typing import TYPE_CHECKING

from flint import fmpz

from zerolocus.elimination.algebra.fibre import Fibre
from zerolocus.elimination.algebra.fields import Field, UnluckyError
from zerolocus.elimination.algebra.quotient import monic
from zerolocus.elimination.varieties.patch import Patch
from zerolocus.elimination.varieties.trace_test import grouped
from zerolocus.elimination.varieties.witness import Witness
from zerolocus.model.budget import Budget
from zerolocus.model.run import Run

if TYPE_CHECKING:
    from zerolocus.elimination.varieties.variety import Variety


def irreducible_points(variety: Variety, prime: int, run: Run) -> Sequence[Fibre | Witness]:
    """The points in the slice of each component that is irreducible over the ground field."""
    split = _over_finite_field if variety.system.characteristic else _over_rationals
    return split(variety, prime, run)


def _over_rationals(variety: Variety, prime: int, run: Run) -> Sequence[Fibre | Witness]:
    """Conjugate points share a component, and by Hilbert's theorem others seldom do."""
    witness = variety.witness(run)
    factors = witness.factors()
    if len(factors) == 1 or not variety.dimension:
        return factors
    frame = witness.frame(prime, run)
    covers = variety.covering([factor.fibre(frame) for factor in factors], run)
    if any(len(patches) > 1 for patches in covers):
        raise UnluckyError
    groups = grouped([patch for [patch] in covers], Budget(run), run.random("traces"))
    products = (reduce(mul, (factors[k].q for k in group)) for group in groups)
    return [replace(witness, q=q) for q in products]


def _over_finite_field(variety: Variety, prime: int, run: Run) -> Sequence[Fibre | Witness]:
    """In an extension of degree e, a component splits into k equal parts, where k divides e."""
    whole = variety
    while True:
        parts = _in_working_field(whole, prime, run)
        degree = parts[0].field.degree
        alike = max(Counter(part.degree for part in parts).values())
        if all(degree % k for k in range(2, alike + 1)):
            return parts
        larger = next(e for e in count(max(degree, alike) + 1) if fmpz(e).is_prime())
        whole = replace(variety, points=variety.solved_again(Field.of_degree(prime, larger), run))


def _in_working_field(variety: Variety, prime: int, run: Run) -> list[Fibre]:
    parts = []
    for patch in variety.patches(prime, run):
        fibres = [patch.fibre.on(monic(q)) for q, _ in patch.fibre.q.factor()[1]]
        if len(fibres) > 1 and variety.dimension:
            factors = [Patch(fibre, patch.equations) for fibre in fibres]
            groups = grouped(factors, Budget(run), run.random("traces"))
            fibres = [reduce(Fibre.union, (fibres[k] for k in group)) for group in groups]
        parts += fibres
    return parts
