"""Elementary functions of arrays of doubles, with known errors.

NumPy's own come with no error bound, and differ between processors. These use only the operations
that IEEE 754 rounds correctly. Each reduces its argument, and sums a Taylor series whose tail is
below 2^-56. Horner's rule adds at most two roundings for each of at most 18 terms.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

# Of 1 + |result| for most functions, of 1 + |argument| for the sine and the cosine, and of
# result * (1 + |argument|) for the exponential. It is 512 roundings, several times what they make.
ERROR = 2.0**-44
# The exponential's argument is clipped to this size, where its value is about 2^866.
EXP_REACH = 600

_LOG_2 = 0.6931471805599453
_EXP = [1 / math.factorial(k) for k in range(16)]
_SIN = [(-1) ** k / math.factorial(2 * k + 1) for k in range(12)]
_ATANH = [1 / (2 * k + 1) for k in range(18)]


def _series(coefficients: Sequence[float], x: Any) -> Any:
    total = np.full_like(x, coefficients[-1])
    for coefficient in coefficients[-2::-1]:
        total *= x
        total += coefficient
    return total


def _exp(x: Any) -> Any:
    x = np.clip(x, -EXP_REACH, EXP_REACH)
    halvings = np.rint(x / _LOG_2)
    return np.ldexp(_series(_EXP, x - halvings * _LOG_2), halvings.astype(np.intc))


def _log(x: Any) -> Any:
    mantissa, exponent = np.frexp(x)
    s = (mantissa - 1) / (mantissa + 1)
    finite = 2 * s * _series(_ATANH, s * s) + exponent * _LOG_2
    return np.where(x == 0, -np.inf, np.where(x == np.inf, x, finite))


def _sin(x: Any) -> Any:
    half_turns = np.rint(x / np.pi)
    rest = x - half_turns * np.pi
    return (1 - 2 * (half_turns % 2)) * rest * _series(_SIN, rest * rest)


def _atan(x: Any) -> Any:
    x = np.clip(x, -1e100, 1e100)
    # Each step halves the angle.
    for _ in range(3):
        x = x / (1 + np.sqrt(1 + x * x))
    return 8 * x * _series(_ATANH[:13], -x * x)


FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "exp": _exp,
    "log": _log,
    "sin": _sin,
    "cos": lambda x: _sin(x + np.pi / 2),
    "atan": _atan,
    "asin": lambda x: 2 * _atan(x / (1 + np.sqrt((1 - x) * (1 + x)))),
    "tanh": lambda x: 1 - 2 / (_exp(2 * x) + 1),
}
