"""Common factors that are small polynomials in one monomial, whatever the other exponents are.

Unless it is cyclotomic, such a factor divides a sparse polynomial only if it divides each block of
terms between two wide gaps (Lenstra's gap theorem). That finds x - 2 in x^k - 2^k also where chance
relations among the exponents are shorter than k, and hide the one that lattice reduction needs.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

from zerolocus.lacunary import directions, laurent
from zerolocus.lacunary.cyclotomic_part import MAX_QUOTIENT_TERMS, without_torsion
from zerolocus.lacunary.field import UNITY, NumberField
from zerolocus.lacunary.field_gcd import field_gcd
from zerolocus.lacunary.laurent import Laurent
from zerolocus.lacunary.relations import run_leaders
from zerolocus.lacunary.torsion import long_gcd
from zerolocus.model.budget import OutOfBudget, StepBudget
from zerolocus.model.run import Run

# In terms looked at: a few hundredths of a second, since the search usually finds nothing.
_MOST_STEPS = 40_000


def divisor_of_blocks(
    polynomials: list[Laurent], reach: int, field: NumberField, run: Run
) -> Laurent:
    """A common divisor, found in blocks whose gaps are up to `reach` times some step."""
    divisor: Laurent = {(0,): UNITY}
    budget = StepBudget(_MOST_STEPS, run)
    with suppress(OutOfBudget):
        while all(polynomials) and (factor := _factor(polynomials, reach, field, budget)):
            divisor = laurent.product(divisor, factor, field)
            polynomials = [
                laurent.quotient(p, factor, field, MAX_QUOTIENT_TERMS) or {} for p in polynomials
            ]
    return divisor


def _factor(
    polynomials: list[Laurent], reach: int, field: NumberField, budget: StepBudget
) -> Laurent | None:
    """One common factor that is not cyclotomic, or None.

    As in the search for roots of unity, the step shrinks until no term is alone in its block.
    """
    shortest = min(polynomials, key=len)
    pending = [(gap, gap) for (gap,) in reversed(laurent.differences(shortest))]
    seen = {step for step, _ in pending}
    while pending:
        step, widest = pending.pop()
        budget.spend(sum(map(len, polynomials)))
        split = [(p, start, block) for p in polynomials for start, block in _blocks(p, step, reach)]
        owner, start, block = min(split, key=lambda entry: len(entry[2]))
        if len(block) == 1:
            gaps = [abs(e - start) for (e,) in owner]
        else:
            blocks = sorted((block for _, _, block in split), key=laurent.degree)
            factor = without_torsion(field_gcd(blocks, field, budget.run), field, budget.run)
            if len(factor) > 1:
                return laurent.inflated(factor, step)
            budget.spend(sum(len(p) ** 2 for p in polynomials))
            gaps = [abs(e - f) for p in polynomials for (e,), (f,) in combinations(p, 2)]
        for gap in gaps:
            smaller, wider = long_gcd(step, gap), max(widest, gap)
            if wider <= reach * smaller and smaller not in seen:
                seen.add(smaller)
                pending.append((smaller, wider))
    return None


def _blocks(polynomial: Laurent, step: int, reach: int) -> Iterator[tuple[int, Laurent]]:
    """The polynomial as a sum of x^start times polynomials in x^step with no gap above `reach`."""
    for (residue,), part in directions.classes(polynomial, [[step]]).items():
        support = sorted(part)
        runs: dict[int, Laurent] = {}
        for (power,), (leader,) in zip(support, run_leaders(support, reach), strict=True):
            runs.setdefault(residue + leader * step, {})[(power - leader,)] = part[(power,)]
        yield from runs.items()
