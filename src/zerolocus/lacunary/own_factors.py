"""Common factors that one polynomial shows by itself, though the other hides them.

Chance relations grow with the number of exponents. So one polynomial alone can be lifted with far
longer relations than two together, and each factor of its lift can be tried on the other.
"""

from collections.abc import Iterator
from contextlib import suppress

from zerolocus.lacunary import laurent
from zerolocus.lacunary.field import NumberField
from zerolocus.lacunary.laurent import Laurent
from zerolocus.lacunary.relations import Relations
from zerolocus.model.errors import RefusalError
from zerolocus.model.run import Run

# The degrees of the lifts that are factored. The first leaves the chance relations unused.
_DEGREES = (2, 6, 16)
# A trial division stops once the quotient has this many times the dividend's terms.
_SWELL = 8


def factor_of_one(
    pair: list[Laurent], field: NumberField, run: Run
) -> tuple[Laurent, list[Laurent]] | None:
    """A factor of both polynomials that the lift of one has, with the two quotients; or None."""
    for polynomial in sorted(pair, key=len):
        for factor in _factors(polynomial, field, run):
            quotients = (laurent.quotient(p, factor, field, _SWELL * len(p)) for p in pair)
            if len(rest := list(filter(None, quotients))) == len(pair):
                return factor, rest
    return None


def _factors(polynomial: Laurent, field: NumberField, run: Run) -> Iterator[Laurent]:
    """The distinct factors with several terms that the lifts of a polynomial pull back to."""
    seen: list[Laurent] = []
    with suppress(RefusalError):
        relations = Relations([polynomial], _DEGREES[-1], run)
        for lift in {id(lift): lift for lift in map(relations.lift, _DEGREES)}.values():
            run.check()
            for part, _ in laurent.to_flint(lift.polynomials[0], lift.rank).factor()[1]:
                factor = laurent.normalized(lift.pull_back(laurent.from_flint(part, field)), field)
                if len(factor) > 1 and factor not in seen:
                    seen.append(factor)
                    yield factor
