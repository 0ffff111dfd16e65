"""Real roots of one polynomial in one variable, of any degree, with coefficients known as balls."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial, reduce
from itertools import pairwise

from flint import arb, fmpq, fmpz_poly

from zerolocus.model.precision import cached_property
from zerolocus.model.run import Run
from zerolocus.real.brackets import (
    BracketedZero,
    Place,
    Turn,
    crossing,
    factor_of_root,
    log_of_root,
    positive_roots,
)
from zerolocus.real.counts import UndecidedError
from zerolocus.real.orbits import Balls, SignOrbit
from zerolocus.real.precision import accurate, first_answer, sign
from zerolocus.real.signs import OrthantCoset

# Descartes' method is exact, and the quicker of the two while there are few gaps between the terms.
_DENSE_DEGREE_PER_TERM = 16
# Up to this degree a polynomial is written out with all its coefficients, which takes seconds.
MAX_DENSE_DEGREE = 20_000
# Each change of sign nests one more derivative, so more would pass Python's depth of recursion.
_MAX_SIGN_CHANGES = 60


class Fewnomial:
    """f(t) = sum of coefficient * exp(exponent * t), for ascending exponents.

    Dividing by the term before a change of sign and differentiating removes that change, and by
    Rolle's theorem the zeros of the result separate those of f. A multiple zero is recognised
    only at t = 0, from `integers`, the coefficients if they are exact.
    """

    def __init__(
        self,
        exponents: Sequence[int],
        coefficients: Balls,
        signs: Sequence[int],
        integers: Sequence[int] | None,
        limit: int,
        run: Run,
    ) -> None:
        self._exponents, self._coefficients, self._signs = exponents, coefficients, signs
        self._integers, self._limit, self._run = integers, limit, run

    def _balance(self, t: arb, precision: int) -> arb:
        """log(positive terms / negative terms): it has the sign of f, and is linear far out."""
        sides: dict[int, list[tuple[int, arb]]] = {1: [], -1: []}
        terms = zip(self._signs, self._exponents, self._coefficients(precision), strict=True)
        for side, exponent, coefficient in terms:
            sides[side].append((exponent, abs(coefficient)))
        (a, upper), (b, lower) = (_log_of_sum(sides[side], t) for side in (1, -1))
        return t * (a - b) + upper - lower

    def _accurate_balance(self, t: fmpq, bits: int) -> arb:
        return accurate(lambda p: self._balance(arb(t), p), bits, self._run, t.height_bits())

    def _derivative(self, pivot: int) -> "Fewnomial":
        kept = [
            (k, a - self._exponents[pivot]) for k, a in enumerate(self._exponents) if k != pivot
        ]

        def coefficients(precision: int) -> list[arb]:
            given = self._coefficients(precision)
            return [given[k] * a for k, a in kept]

        signs = [self._signs[k] * sign(a) for k, a in kept]
        integers = self._integers and [self._integers[k] * a for k, a in kept]
        return Fewnomial(
            [a for _, a in kept], coefficients, signs, integers, self._limit, self._run
        )

    @property
    def _vanishes_at_one(self) -> bool:
        return self._integers is not None and sum(self._integers) == 0

    @cached_property
    def zeros(self) -> list[BracketedZero]:
        """Every real zero of f, ascending; UndecidedError if a sign does not show."""
        changes = [k for k, (a, b) in enumerate(pairwise(self._signs)) if a != b]
        if len(changes) > _MAX_SIGN_CHANGES:
            raise UndecidedError(f"a polynomial has over {_MAX_SIGN_CHANGES} changes of sign")
        inner: list[Turn] = []
        critical: list[BracketedZero] = []
        if len(changes) > 1:
            derivative = self._derivative(changes[len(changes) // 2])
            critical = derivative.zeros
            inner = [self._turn(derivative, zero) for zero in critical]
        zeros = []
        for k, (left, right) in enumerate(
            pairwise([Turn(self._signs[0]), *inner, Turn(self._signs[-1])])
        ):
            if left.sign * right.sign < 0:
                zeros.append(
                    BracketedZero(crossing(self._accurate_balance, left, right, self._run), 1)
                )
            elif right.sign == 0:
                zeros.append(BracketedZero(critical[k].place, None))
        return zeros

    def _turn(self, derivative: "Fewnomial", zero: BracketedZero) -> Turn:
        def attempt(precision: int) -> Turn | None:
            t = zero.place(precision - 32)
            if turn := Turn.at(t, self._balance(t, precision)):
                return turn
            if self._vanishes_at_one and derivative._vanishes_at_one:
                at_one = [z for z in derivative.zeros if z.place(precision - 32).contains(0)]
                return Turn(0) if at_one == [zero] else None
            return None

        return first_answer(attempt, 48, self._run, self._limit)


def _log_of_sum(terms: Sequence[tuple[int, arb]], t: arb) -> tuple[int, arb]:
    """(a, r) such that the logarithm of a sum of positive terms is a * t + r."""
    lead = terms[-1 if t.mid() > 0 else 0][0]
    return lead, reduce(arb.__add__, (c * (t * (a - lead)).exp() for a, c in terms)).log()


def orbits_of_balls(
    exponents: Sequence[int],
    coefficients: Balls,
    limit: int,
    run: Run,
    integers: Sequence[int] | None = None,
) -> list[SignOrbit]:
    """The nonzero real roots; UndecidedError if a sign has not shown at the precision `limit`."""

    def shown(precision: int) -> list[int] | None:
        signs = list(map(sign, coefficients(precision)))
        return signs if all(signs) else None

    signs = first_answer(shown, 64, run, limit)
    order = sorted(range(len(exponents)), key=exponents.__getitem__)

    def ordered(precision: int) -> list[arb]:
        given = coefficients(precision)
        return [given[k] for k in order]

    orbits = []
    for side in (0, 1):
        flips = [(k, -1 if side & exponents[k] else 1) for k in order]
        half = Fewnomial(
            [exponents[k] for k in order],
            ordered,
            [signs[k] * flip for k, flip in flips],
            integers and [integers[k] * flip for k, flip in flips],
            limit,
            run,
        )
        orbits += [_orbit(side, *zero) for zero in half.zeros]
    return orbits


def orbits_of_integers(
    exponents: Sequence[int], integers: Sequence[int], limit: int, run: Run
) -> list[SignOrbit]:
    """The nonzero real roots of a polynomial with exponents from 0."""
    degree = max(exponents)
    by_rolle = partial(orbits_of_balls, exponents, lambda _: list(map(arb, integers)))
    if degree > MAX_DENSE_DEGREE:
        return by_rolle(8 * limit, run, integers)
    dense = [0] * (degree + 1)
    for exponent, coefficient in zip(exponents, integers, strict=True):
        dense[exponent] = coefficient
    if degree > _DENSE_DEGREE_PER_TERM * len(exponents):
        is_squarefree = all(k == 1 for _, k in fmpz_poly(dense).factor_squarefree()[1])
        with suppress(UndecidedError):
            return by_rolle(limit * (64 if is_squarefree else 1), run, integers)
    orbits = []
    for side in (0, 1):
        polynomial = fmpz_poly([-c if side & k else c for k, c in enumerate(dense)])
        factors = polynomial.factor_squarefree()[1]
        orbits += [
            _orbit(side, partial(log_of_root, root), factor_of_root(factors, root)[1])
            for root in positive_roots(polynomial, run)
        ]
    return orbits


def _orbit(side: int, place: Place, multiplicity: int | None) -> SignOrbit:
    return SignOrbit(OrthantCoset(side), 1, lambda bits: [place(bits)], multiplicity)
