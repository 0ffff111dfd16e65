"""The roots of unity at which sparse polynomials in one variable vanish (Algorithm 4.3).

At such a root the terms fall into minimal vanishing sums. Let D be the gcd of the differences of
exponents within those sums. Then x^D has a small order (Mann; Conway and Jones; over a number
field Dvornicich and Zannier), and the terms in each class modulo D add up to zero. The search
visits every possible D, and factors none that is large.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

from flint import fmpz, fmpz_poly

from zerolocus.lacunary import laurent
from zerolocus.lacunary.cosets import TorsionClass, prime_powers, simplified, totient
from zerolocus.lacunary.field import Element, NumberField
from zerolocus.lacunary.field_gcd import field_gcd
from zerolocus.lacunary.laurent import Laurent
from zerolocus.model.budget import OutOfBudget, StepBudget
from zerolocus.model.run import Run

MAX_SEARCH_STEPS = 10_000_000
"""How many terms the search may look at in all."""

# A polynomial with more terms than this, and more than one in `_DENSITY`, is searched densely.
_MANY_TERMS = 48
_DENSITY = 64
_EVERYTHING = TorsionClass(0, 1)

Sum = list[tuple[int, Element]]


def torsion_cosets(
    polynomials: Sequence[Laurent], field: NumberField, run: Run
) -> tuple[list[TorsionClass], bool]:
    """Cosets on which all the polynomials vanish, and whether they hold every such root."""
    cosets, complete = [_EVERYTHING], True
    budget = StepBudget(MAX_SEARCH_STEPS, run)
    for polynomial in sorted(map(laurent.shifted_to_origin, polynomials), key=len):
        found: list[TorsionClass] = []
        try:
            for coset in cosets:
                is_dense = len(polynomial) > max(
                    _MANY_TERMS, laurent.degree(polynomial) // _DENSITY
                )
                if coset is _EVERYTHING and is_dense:
                    found += _dense_cosets(polynomial, field, run)
                else:
                    found.extend(_search(polynomial, coset, field, budget))
        except OutOfBudget:
            complete, budget = False, StepBudget(MAX_SEARCH_STEPS // 10, run)
        cosets = simplified(found, field)
    return cosets, complete


def split_cyclotomic(polynomial: fmpz_poly, run: Run) -> tuple[list[int], fmpz_poly]:
    """The orders of the roots of unity among the roots, and the polynomial without those roots."""
    # The roots of unity survive inversion, and one of x -> -x, x^2, -x^2 (Beukers and Smyth).
    part = polynomial.gcd(fmpz_poly(polynomial.coeffs()[::-1]))
    while part.degree() > 0:
        mirror = part(fmpz_poly([0, -1]))
        smaller = part.gcd(mirror * part.inflate(2) * mirror.inflate(2))
        if smaller.degree() == part.degree():
            break
        part = smaller
    orders, order, value = [], 0, part(2)
    # Below 2 * 10^8, an order is less than six times its totient.
    while (order := order + 1) <= 6 * part.degree():
        run.check()
        if totient(order) > part.degree() or value % (factor := fmpz_poly.cyclotomic(order))(2):
            continue
        if not part % factor:
            orders.append(order)
            part, polynomial = _without(part, factor), _without(polynomial, factor)
    return orders, polynomial


def _without(polynomial: fmpz_poly, factor: fmpz_poly) -> fmpz_poly:
    while not polynomial % factor:
        polynomial //= factor
    return polynomial


def _dense_cosets(polynomial: Laurent, field: NumberField, run: Run) -> Iterator[TorsionClass]:
    terms = [(e, c) for (e,), c in polynomial.items()]
    for order in split_cyclotomic(laurent.dense_norm(polynomial, field), run)[0]:
        yield from _coset_of([terms], 1, order, field, run)


def _search(
    polynomial: Laurent, start: TorsionClass, field: NumberField, budget: StepBudget
) -> Iterator[TorsionClass]:
    """The cosets within `start` on which the polynomial vanishes."""
    pending, seen = [start.exponent], {start.exponent}
    while pending:
        step = pending.pop()
        budget.spend(2 * len(polynomial))
        classes: dict[int, Sum] = defaultdict(list)
        for (exponent,), c in polynomial.items():
            power, residue = divmod(exponent, step) if step else (0, exponent)
            classes[residue].append((power, c))
        lone = next((residue for residue, terms in classes.items() if len(terms) == 1), None)
        if lone is not None:
            smaller = {long_gcd(step, residue - lone) for residue in classes}
        else:
            sums = sorted(classes.values(), key=len)
            for coset in _cosets_at(sums, step, start, field, budget):
                yield coset
                if coset == start:
                    return
            smaller = _coarser_steps(step, list(classes), budget)
        pending += sorted(smaller - seen)
        seen |= smaller


def long_gcd(left: int, right: int) -> int:
    """The gcd of two integers, by FLINT where they are long."""
    return int(fmpz(left).gcd(right)) if left >> 2000 else math.gcd(left, right)


def _coarser_steps(step: int, residues: list[int], budget: StepBudget) -> set[int]:
    """Divisors of the step from which every step that joins two classes is reached."""
    if step < len(residues) ** 2:
        return {step // prime for prime in prime_powers(step)}
    budget.spend(len(residues) ** 2 // 2)
    return {long_gcd(step, left - right) for left, right in combinations(residues, 2)}


def _cosets_at(
    sums: list[Sum], step: int, start: TorsionClass, field: NumberField, budget: StepBudget
) -> Iterator[TorsionClass]:
    """The cosets of this exponent within `start` on which each sum in t = x^step vanishes."""
    ratio = start.exponent // step
    inherited = [[(e * ratio, c) for (e,), c in start.factor.items()]] if start.factor else []
    for order in _orders(sums, ratio, start.order, field):
        budget.spend(10 + 2 * len(sums[0]))
        tame = [p for p, k in prime_powers(order).items() if k == 1 and field.discriminant % p]
        rest = order // math.prod(tame)
        conditions = (part for terms in sums for part in _conditions(terms, tame[::-1], rest))
        if rest == 1:
            if not any(conditions):
                yield from _coset_of(inherited, step, order, field, budget.run)
            continue
        budget.spend(200)
        shortest = min(filter(None, conditions), key=len, default=[])
        if len(shortest) != 1 and any(_coset_of([shortest], 1, rest, field, budget.run)):
            yield from _coset_of(sums + inherited, step, order, field, budget.run)


def _orders(sums: list[Sum], ratio: int, known: int, field: NumberField) -> Iterator[int]:
    """The orders that t can have, when t^ratio has the known order."""
    least = known * math.gcd(ratio, known ** (2 * field.degree).bit_length())
    if least != known * math.gcd(least, ratio) or math.gcd(least // known, 2 * field.degree) != (
        least // known
    ):
        return
    size = sum(map(len, sums))
    widest = field.degree * min(
        max(e for e, _ in terms) - min(e for e, _ in terms) for terms in sums
    )
    choices = [
        powers
        for prime in range(2, field.degree * len(sums[-1]) + 2)
        if ratio % prime == 0 and known % prime and fmpz(prime).is_prime()
        if (powers := [q for q in _prime_powers_allowed(prime, sums, field) if ratio % q == 0])
    ]

    def extend(order: int, first: int, room: int) -> Iterator[int]:
        if totient(order) > widest or room < 0:
            return
        yield order
        for k in range(first, len(choices)):
            # Over Q, Conway and Jones bound the sum of p - 2 over the primes p of the order.
            cost = choices[k][0] - 2 if field.degree == 1 else 0
            for power in choices[k]:
                yield from extend(order * power, k + 1, room - cost)

    yield from extend(least, 0, size - 2)


def _prime_powers_allowed(prime: int, sums: list[Sum], field: NumberField) -> list[int]:
    """The powers of a prime that can divide the order of a minimal vanishing sum."""
    occupied = max(len({e % prime for e, _ in terms}) for terms in sums)
    if field.discriminant % prime:
        return [prime] if occupied == prime else []
    if 2 * field.degree % prime == 0:
        powers = [prime**k for k in range(1, (2 * field.degree).bit_length() + 1)]
        return [power for power in powers if 2 * field.degree * prime % power == 0]
    return [prime] if occupied > (prime - 1) // math.gcd(prime - 1, field.degree) else []


def _conditions(terms: Sum, primes: list[int], rest: int) -> Iterator[Sum]:
    """Sums in a root of order `rest` that vanish exactly when this one does, in a root of order
    rest * product of primes: the only relation among the p-th roots is that they add up to zero.
    """
    if not primes or not terms:
        yield [(e, c) for (e,), c in laurent.collect(((e % rest,), c) for e, c in terms).items()]
        return
    classes: dict[int, Sum] = defaultdict(list)
    for term in terms:
        classes[term[0] % primes[0]].append(term)
    parts = sorted(classes.values(), key=len)
    negated = [(e, -c) for e, c in parts.pop(0)] if len(parts) == primes[0] else []
    for part in parts:
        yield from _conditions(part + negated, primes[1:], rest)


def _coset_of(
    sums: list[Sum], exponent: int, order: int, field: NumberField, run: Run
) -> Iterator[TorsionClass]:
    """The coset, if any, where x^exponent has this order and is a zero of every sum."""
    whole = TorsionClass(exponent, order)
    reduced = [laurent.collect(((e % order,), c) for e, c in terms) for terms in sums]
    if not any(reduced):
        yield whole
        return
    factor = field_gcd([whole.root_polynomial, *filter(None, reduced)], field, run)
    if laurent.degree(factor) == totient(order):
        yield whole
    elif len(factor) > 1:
        yield TorsionClass(exponent, order, factor)
