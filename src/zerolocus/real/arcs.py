"""Zeros of a sum of logarithms of linear forms, between two neighbouring poles.

This does the work of Algorithm 4.1 of Rojas, "Counting real roots in polynomial-time via
Diophantine approximation", with a precision that doubles until each sign shows.

The forms are written a + c*s with a, c >= 0 and s from 0 to infinity, so that evaluating them
cancels nothing. Points are named by t = log s, in which the sum is linear far out: a zero at
distance exp(-10^100) from a pole costs no more than any other.
"""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise

from flint import arb, fmpq, fmpz_poly

from zerolocus.model.precision import cached_property, working_precision
from zerolocus.model.run import Run
from zerolocus.real.brackets import (
    Bracket,
    BracketedZero,
    Place,
    Turn,
    crossing,
    factor_of_root,
    log_of_root,
    positive_roots,
)
from zerolocus.real.counts import UndecidedError
from zerolocus.real.logarithms import cancels, cancels_in_field, rational_sign, weighted_sum
from zerolocus.real.precision import accurate, first_answer, sign


class Arc:
    """The function L = sum of weight * log(start + end * s) for s > 0. The weights add up to 0."""

    def __init__(
        self, start: Sequence[int], end: Sequence[int], weights: Sequence[int], run: Run
    ) -> None:
        self.forms = [(abs(a), abs(c)) for a, c in zip(start, end, strict=True)]
        self.weights = weights
        self._run = run

    def logarithms(self, t: arb) -> list[arb]:
        """The logarithms of the forms, up to a common term."""
        forms = self.forms
        if t.mid() > 0:
            forms, t = [(c, a) for a, c in forms], -t
        s = t.exp()
        return [(s * c + a).log() if a else t + arb(c).log() for a, c in forms]

    def value(self, t: arb) -> arb:
        """L at s = exp(t), at the current precision."""
        return weighted_sum(self.weights, self.logarithms(t))

    def vanishes_at(self, s: fmpq) -> bool:
        """Whether L is exactly 0 at a rational point."""
        return cancels(self.weights, [int(a * s.q + c * s.p) for a, c in self.forms])

    @cached_property
    def _derivative(self) -> fmpz_poly:
        """The numerator of dL/ds, after merging the forms that have the same pole."""
        merged: Counter[tuple[int, int]] = Counter()
        for (a, c), weight in zip(self.forms, self.weights, strict=True):
            common = math.gcd(a, c)
            merged[a // common, c // common] += weight
        numerator, denominator = fmpz_poly([]), fmpz_poly([1])
        for (a, c), weight in merged.items():
            if weight and c:
                form = fmpz_poly([a, c])
                numerator = numerator * form + denominator * (weight * c)
                denominator *= form
        return numerator

    @cached_property
    def _critical(self) -> list[Bracket]:
        return positive_roots(self._derivative, self._run)

    @property
    def critical_places(self) -> list[Place]:
        """The zeros of the derivative of L, ascending."""
        return [partial(log_of_root, bracket) for bracket in self._critical]

    @cached_property
    def zeros(self) -> list[BracketedZero]:
        """Every zero, ascending. L must not be constant."""
        turns = [self._limit(0), *map(self._critical_turn, self._critical), self._limit(1)]
        zeros = []
        for k, (left, right) in enumerate(pairwise(turns)):
            if left.sign * right.sign < 0:
                zeros.append(
                    BracketedZero(crossing(self._accurate_value, left, right, self._run), 1)
                )
            elif right.sign == 0 and k < len(self._critical):
                zeros.append(
                    BracketedZero(self.critical_places[k], self._factor(self._critical[k])[1] + 1)
                )
        return zeros

    def _limit(self, side: int) -> Turn:
        """The sign of the limit at s = 0 (side 0) or at infinity (side 1)."""
        order = sum(w for w, form in zip(self.weights, self.forms, strict=True) if not form[side])
        if order:
            return Turn(-sign(order))
        leading = [form[side] or form[1 - side] for form in self.forms]
        return Turn(rational_sign(self.weights, leading, self._run))

    @cached_property
    def _height(self) -> int:
        """A precision by which all but very small values have shown their sign."""
        numbers = max(max(form) for form in self.forms)
        return 128 + 2 * max(map(abs, self.weights)).bit_length() + numbers.bit_length()

    def _critical_turn(self, bracket: Bracket) -> Turn:
        is_zero = cache(partial(self._vanishes_at_root, bracket))

        def attempt(precision: int) -> Turn | None:
            t = log_of_root(bracket, precision - 32)
            if turn := Turn.at(t, self.value(t)):
                return turn
            return Turn(0) if precision > self._height and is_zero() else None

        return first_answer(attempt, 48, self._run)

    @cached_property
    def _factors(self) -> list[tuple[fmpz_poly, int]]:
        return self._derivative.factor()[1]

    def _factor(self, bracket: Bracket) -> tuple[fmpz_poly, int]:
        """The minimal polynomial of a critical point, and its order as a zero of dL/ds."""
        return factor_of_root(self._factors, bracket)

    def _vanishes_at_root(self, bracket: Bracket) -> bool:
        minimal, _ = self._factor(bracket)
        if minimal.degree() == 1:
            return self.vanishes_at(fmpq(-minimal[0], minimal[1]))

        def logarithms(bits: int) -> list[arb]:
            s = log_of_root(bracket, bits).exp()
            return [(s * c + a).log() for a, c in self.forms]

        numbers = [fmpz_poly(list(form)) for form in self.forms]
        return cancels_in_field(self.weights, numbers, minimal, logarithms, self._run)

    def _accurate_value(self, t: fmpq, bits: int) -> arb:
        return accurate(lambda _: self.value(arb(t)), bits, self._run, t.height_bits())

    def shared_zeros(self, others: Sequence["Arc"]) -> list[BracketedZero]:
        """The zeros at which other sums on the same forms vanish too."""
        if not others:
            return self.zeros
        limit = 16 * max(arc._height for arc in (self, *others))

        def is_shared(zero: BracketedZero, precision: int) -> bool | None:
            t = zero.place(precision)
            if any(sign(other.value(t)) for other in others):
                return False
            if precision > limit:
                raise UndecidedError("the equations seem to share a root, but no proof was found")
            s = _simple_rational(t, precision)
            if s is None or not all(arc.vanishes_at(s) for arc in (self, *others)):
                return None
            near = [z for z in self.zeros if z.place(precision).overlaps(arb(s).log())]
            return near == [zero] or None

        return [
            BracketedZero(zero.place, 1 if zero.multiplicity == 1 else None)
            for zero in self.zeros
            if first_answer(partial(is_shared, zero), 64, self._run)
        ]


def _simple_rational(t: arb, precision: int) -> fmpq | None:
    """A guess at exp(t), which is right once the precision is enough for its height."""
    if not abs(t) < precision:
        return None
    with working_precision(precision):
        s = t.exp().mid().fmpq()
    guess = Fraction(int(s.p), int(s.q)).limit_denominator(1 << precision // 4)
    return fmpq(guess.numerator, guess.denominator) if guess > 0 else None
