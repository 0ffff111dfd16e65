"""Factoring integers while the time lasts.

FLINT cannot be interrupted, so each step's time is estimated before it starts.
"""

import math
from collections.abc import Iterable, Iterator

from flint import fmpz

from zerolocus.model.numbers import remove_factor
from zerolocus.model.run import Run

# Without a deadline the allowance is in estimated seconds, so that every machine stops alike.
_ALLOWANCE = 12.0
# Primes below this are found by one gcd with their product.
_TRIAL_BOUND = 2**16
# The size of the factors that elliptic curves look for first, and how it grows in each round.
_FIRST_BITS, _MORE_BITS = 24, 8


class Factoring:
    """The factorisation of some numbers, in progress."""

    def __init__(self, numbers: Iterable[fmpz], run: Run) -> None:
        self._run, self._spent = run, 0.0
        self._pending: dict[fmpz, int] = {}
        """Pairwise coprime numbers, each with the size of the factors to look for next."""
        for number in numbers:
            self._add(number, 0)

    @property
    def unfactored(self) -> list[int]:
        """Pairwise coprime numbers that have all the primes not yet found."""
        return sorted(map(int, self._pending))

    def primes(self) -> Iterator[int]:
        """The numbers' primes, easiest first, until the next step would take too long."""
        while self._pending:
            number, bits = min(self._pending.items(), key=lambda item: (_seconds(*item), item))
            if not self._affords(_seconds(number, bits)):
                return
            is_small = number < _TRIAL_BOUND
            if (bits or is_small) and number.is_probable_prime():
                del self._pending[number]
                yield int(number)
                continue
            factors = _factors(number, bits)
            del self._pending[number]
            for factor in factors:
                self._add(factor, max(bits + _MORE_BITS, _FIRST_BITS))

    def _affords(self, seconds: float) -> bool:
        """Whether a step of this estimated length fits the deadline, or else the allowance."""
        self._spent += seconds
        if self._run.deadline == math.inf:
            return self._spent <= _ALLOWANCE
        return 2 * seconds < self._run.seconds_left

    def _add(self, number: fmpz, bits: int) -> None:
        """Queue a number, splitting it and those that wait until all are coprime."""
        stack = [number]
        while stack:
            number = stack.pop()
            known = next((k for k in self._pending if k.gcd(number) > 1), None)
            if known is not None:
                common = known.gcd(number)
                del self._pending[known]
                stack += [remove_factor(known, common)[0], common, remove_factor(number, common)[0]]
            elif number > 1:
                self._pending[number] = bits


def _factors(number: fmpz, bits: int) -> list[fmpz]:
    """Divisors that have all the number's primes between them."""
    if not bits:
        smooth = number.gcd(fmpz.primorial_ui(fmpz(_TRIAL_BOUND)))
        primes = [p for p, _ in smooth.factor(trial_limit=_TRIAL_BOUND)]
        for prime in primes:
            number = remove_factor(number, prime)[0]
        return [*primes, number]
    if _sieve_seconds(number) <= _curve_seconds(number, bits):
        return [factor for factor, _ in number.factor()]
    return [factor for factor, _ in number.factor_smooth(bits, 0)]


def _seconds(number: fmpz, bits: int) -> float:
    """The estimated time to look for factors of so many bits; trial division is free."""
    return min(_sieve_seconds(number), _curve_seconds(number, bits)) if bits else 0.0


def _sieve_seconds(number: fmpz) -> float:
    """The estimated time of the quadratic sieve, which finds every factor."""
    return float(2 ** min((number.bit_length() - 180) / 10, 100))


def _curve_seconds(number: fmpz, bits: int) -> float:
    """The estimated time of a primality test and of elliptic curves for factors of so many bits."""
    size = number.bit_length()
    return float(
        0.015 * (1 + (size / 400) ** 1.8) * 2 ** ((bits - 32) / 4) + (size / 15_000) ** 2.5
    )
