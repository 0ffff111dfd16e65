"""Real roots without a zero coordinate, grouped so that 2^n of them cost no more than one."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from flint import arb, arb_mat, fmpz_mat

from zerolocus.model.run import Run
from zerolocus.real.counts import INFINITE, Count, UndecidedError, Unknown, product, total
from zerolocus.real.precision import first_answer
from zerolocus.real.signs import OrthantCoset, SignMap

# A root takes about a millisecond to examine, or a solve if it has a fibre.
_MAX_SINGLE_POINTS = 2**14

Balls = Callable[[int], list[arb]]
"""Enclosures from a working precision, which is also the current one. They shrink as it grows."""


@dataclass(frozen=True)
class SignOrbit:
    """Roots that differ only in their signs."""

    orthants: OrthantCoset
    count: Count = 1
    """How many there are in each of the orthants: one, infinitely many, or an unknown number."""
    logarithms: Balls | None = None
    """Of the absolute values of the coordinates, for a single root."""
    multiplicity: int | None = None

    def magnitudes(self, bits: int, run: Run) -> list[arb]:
        """The absolute values of the coordinates, each with this relative accuracy."""

        def attempt(precision: int) -> list[arb] | None:
            assert self.logarithms is not None
            values = [logarithm.exp() for logarithm in self.logarithms(precision)]
            return values if all(x.rel_accuracy_bits() >= bits for x in values) else None

        return first_answer(attempt, bits + 32, run)


def lifted(orbits: Iterable[SignOrbit], exponents: Sequence[Sequence[int]]) -> list[SignOrbit]:
    """The points x for which independent monomials y_j = x^exponents[j] lie in the orbits."""
    sign_map = SignMap(exponents, len(exponents[0]))
    found = []
    for orbit in orbits:
        orthants = sign_map.preimage(orbit.orthants)
        if orthants is None:
            continue
        if len(exponents) < len(exponents[0]):
            found.append(SignOrbit(orthants, product([orbit.count, INFINITE])))
        else:
            inner = orbit.logarithms
            logarithms = partial(_through, exponents, inner) if inner else None
            found.append(replace(orbit, orthants=orthants, logarithms=logarithms))
    return found


def _through(exponents: Sequence[Sequence[int]], inner: Balls, bits: int) -> list[arb]:
    return solve_logarithms(exponents, inner(bits))


def paired(first: SignOrbit, second: SignOrbit, split: int) -> SignOrbit:
    """Points whose first `split` coordinates are from one orbit, and the others from another."""
    left, right = first.logarithms, second.logarithms
    return SignOrbit(
        first.orthants.times(second.orthants, split),
        product([first.count, second.count]),
        (lambda bits: left(bits) + right(bits)) if left and right else None,
    )


def check_point_count(count: int) -> None:
    """Raise UndecidedError if so many roots are too many to examine singly."""
    if count > _MAX_SINGLE_POINTS:
        raise UndecidedError(f"more than {_MAX_SINGLE_POINTS} roots would be examined one by one")


def single_points(orbits: Sequence[SignOrbit]) -> list[SignOrbit]:
    """The orbits cut into one for each orthant, for work that depends on the signs."""
    check_point_count(sum(orbit.orthants.size for orbit in orbits))
    return [replace(orbit, orthants=OrthantCoset(k)) for orbit in orbits for k in orbit.orthants]


def signed(magnitudes: Sequence[arb], orthant: int) -> list[arb]:
    """The point with these absolute values in an orthant."""
    return [x.neg(exact=True) if orthant >> k & 1 else x for k, x in enumerate(magnitudes)]


def has_unknown(orbits: Iterable[SignOrbit]) -> bool:
    """Whether the count of some orbit is unknown."""
    return any(isinstance(orbit.count, Unknown) for orbit in orbits)


def count_all(orbits: Iterable[SignOrbit]) -> Count:
    """The number of roots in all orthants together."""
    return total(product([orbit.count, orbit.orthants.size]) for orbit in orbits)


def count_in(orbits: Iterable[SignOrbit], orthant: int) -> Count:
    """The number of roots in one orthant."""
    return total(orbit.count for orbit in orbits if orthant in orbit.orthants)


def solve_logarithms(exponents: Sequence[Sequence[int]], values: Sequence[arb]) -> list[arb]:
    """log|x| from the logarithms of as many independent monomials."""
    matrix = arb_mat(fmpz_mat([list(row) for row in exponents]))
    return list(matrix.solve(arb_mat([[value] for value in values]), nonstop=True).entries())
