"""A proof that equations have no common zero in the torus, from the valuations at one prime.

At a zero, the least valuation among an equation's terms is taken twice: the valuations of the
coordinates lie on its tropical hypersurface. If the hypersurfaces of all the equations share no
point, there is no solution. The cost does not depend on the degree.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations

from flint import fmpq, fmpq_mat, fmpz

from zerolocus.lacunary import directions
from zerolocus.lacunary.cosets import prime_powers
from zerolocus.lacunary.laurent import Laurent
from zerolocus.model.budget import OutOfBudget, StepBudget
from zerolocus.model.numbers import remove_factor
from zerolocus.model.polynomial import Exponent
from zerolocus.model.run import Run
from zerolocus.toric.polytopes import subtract

FACTORABLE_BITS = 80
"""FLINT factors a number of this length at once."""

# In steps of about a microsecond: enough for four equations of six terms in three unknowns.
_MOST_STEPS = 500_000

_Terms = list[tuple[Exponent, int]]
"""Each term's exponent, with the valuation of its coefficient."""
_Ties = list[list[int]]
"""Linear equations on the coordinates' valuations, each with its right side last."""


def is_empty_by_valuations(equations: Sequence[Laurent], run: Run) -> bool:
    """Whether some prime shows that the equations have no zero in the torus.

    False means only that none was found. Equations that are not over Q play no part.
    """
    integral = list(filter(None, map(integer_terms, equations)))
    rank = directions.support_rank(equations) if len(integral) > 1 else math.inf
    if len(integral) <= rank:
        return False
    budget = StepBudget(_MOST_STEPS, run)
    with suppress(OutOfBudget):
        for prime in sorted({p for terms in integral for p in _deciding_primes(terms)}):
            tropical = [[(e, valuation(c, prime)) for e, c in terms.items()] for terms in integral]
            if not _may_meet(sorted(tropical, key=len), [], int(rank), budget):
                return True
    return False


def integer_terms(polynomial: Laurent) -> dict[Exponent, int] | None:
    """A multiple of the polynomial with coprime integer coefficients; None if it is not over Q."""
    if any(c.degree() > 0 for c in polynomial.values()):
        return None
    scale = math.lcm(*(int(c.denom()) for c in polynomial.values()))
    terms = {e: int((c[0] * scale).p) for e, c in polynomial.items()}
    content = math.gcd(*terms.values())
    return {e: c // content for e, c in terms.items()}


def valuation(number: int, prime: int) -> int:
    """How often the prime divides a nonzero integer."""
    return remove_factor(fmpz(number), fmpz(prime))[1]


def _deciding_primes(terms: dict[Exponent, int]) -> Iterator[int]:
    """The primes that divide all coefficients but one. At any other, 0 is on the hypersurface."""
    before, after = [0], [0]
    for first, last in zip(terms.values(), reversed(terms.values()), strict=True):
        before.append(math.gcd(before[-1], first))
        after.append(math.gcd(after[-1], last))
    for left, right in zip(before[:-1], after[-2::-1], strict=True):
        if 1 < (common := math.gcd(left, right)) < 2**FACTORABLE_BITS:
            yield from prime_powers(common)


def _may_meet(tropical: list[_Terms], ties: _Ties, rank: int, budget: StepBudget) -> bool:
    """Whether the hypersurfaces may share a point that satisfies the ties.

    The ties come from the first equations, one pair of terms from each. Once `rank` of them are
    independent they fix the valuation of every quotient of terms, and that point is tested.
    """
    budget.spend(30)
    rows = _reduced(ties)
    if any(not any(row[:-1]) for row in rows):
        return False
    if len(rows) == rank:
        point = {next(k for k, x in enumerate(row) if x): row[-1] for row in rows}
        return all(_is_on(terms, point) for terms in tropical)
    if len(ties) == len(tropical):
        return True
    return any(
        _may_meet(tropical, [*ties, [*subtract(e, f), w - v]], rank, budget)
        for (e, v), (f, w) in combinations(tropical[len(ties)], 2)
    )


def _reduced(ties: _Ties) -> list[list[fmpq]]:
    """The nonzero rows of the reduced row echelon form."""
    if not ties:
        return []
    echelon, count = fmpq_mat(ties).rref()
    return list(echelon.tolist()[:count])


def _is_on(terms: _Terms, point: dict[int, fmpq]) -> bool:
    """Whether the least valuation is taken twice, at a point given by its nonzero coordinates."""
    values = sorted(sum((e[k] * x for k, x in point.items()), fmpq(v)) for e, v in terms)
    return len(values) > 1 and bool(values[0] == values[1])
