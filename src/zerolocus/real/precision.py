"""Doubling the precision of ball arithmetic until an answer shows."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from flint import arb, fmpq

from zerolocus.model.numbers import height
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.precision import working_precision
from zerolocus.model.run import Run
from zerolocus.real.counts import UndecidedError

T = TypeVar("T")

# In bits. One logarithm takes about a minute here, and a sign that has not shown is left unknown.
MAX_PRECISION = 2**25


def first_answer(
    attempt: Callable[[int], T | None], precision: int, run: Run, limit: int = MAX_PRECISION
) -> T:
    """Repeat an attempt, which runs at the precision that it is given, until it answers."""
    while True:
        run.check()
        with working_precision(precision):
            answer = attempt(precision)
        if answer is not None:
            return answer
        if precision >= limit:
            raise UndecidedError(f"a value cannot be told from zero with {precision} bits")
        precision *= 2


def accurate(evaluate: Callable[[int], arb], bits: int, run: Run, start: int = 0) -> arb:
    """A ball with this relative accuracy, for a number that is known not to be zero."""

    def attempt(precision: int) -> arb | None:
        value = evaluate(precision)
        return value if value.rel_accuracy_bits() >= bits else None

    return first_answer(attempt, start + bits + 32, run)


def sign(value: arb | fmpq | int) -> int:
    """1 or -1 where that is certain, else 0."""
    return 1 if value > 0 else -1 if value < 0 else 0


def scale(value: fmpq) -> int:
    """log2 of the absolute value, to within one."""
    return int(value.p.bit_length() - value.q.bit_length())


def precision_limit(equations: Sequence[Polynomial]) -> int:
    """The bits at which to give up on a sign that only balls can show. It grows with the input."""
    exponents = max(abs(k) for f in equations for e in f.terms for k in e)
    coefficients = max(height(c) for f in equations for c in f.terms.values())
    return 1024 + 8 * (exponents.bit_length() + coefficients)
