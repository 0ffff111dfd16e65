"""The functions of a written system on complex balls and on arrays, with their principal values.

These are the tables that `Written.evaluate` takes. A value that does not exist, such as 1/0 or the
larger of two complex numbers, is a ball or a float that is not finite.
"""

from collections.abc import Callable
from operator import methodcaller
from typing import Any

from flint import acb, arb

_SAME_NAME = ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh")
_INVERSES = ("asin", "acos", "atan", "asinh", "acosh", "atanh")


def _of_reals(function: Callable[..., arb]) -> Callable[..., acb]:
    """A function of real arguments, which has no value unless they are exactly real."""

    def on_balls(*arguments: acb | int) -> acb:
        if any(isinstance(z, acb) and not z.imag.is_zero() for z in arguments):
            return acb(arb.nan(), arb.nan())
        return acb(function(*(z.real if isinstance(z, acb) else z for z in arguments)))

    return on_balls


def _real_root(x: arb, degree: int) -> arb:
    if x.contains(0):
        bound = x.abs_upper()
        return arb(0) if bound.is_zero() else arb(0, bound.root(degree).upper())
    return x.root(degree) if x > 0 else -(-x).root(degree)


BALL_FUNCTIONS: dict[str, Callable[..., acb]] = {
    **{name: methodcaller(name) for name in (*_SAME_NAME, *_INVERSES)},
    "pi": acb.pi,
    "reciprocal": lambda z: 1 / z,
    "root": lambda z, degree: z.sqrt() if degree == 2 else z.root(degree),
    "real_root": _of_reals(_real_root),
    "power": lambda base, exponent: base**exponent,
    "abs": lambda z: acb(abs(z)),
    "sign": methodcaller("sgn"),
    "min": _of_reals(arb.min),
    "max": _of_reals(arb.max),
    "conj": methodcaller("conjugate"),
    "re": lambda z: acb(z.real),
    "im": lambda z: acb(z.imag),
    "atan2": _of_reals(arb.atan2),
}


def array_functions() -> dict[str, Callable[..., Any]]:
    """The table for NumPy arrays. On a real array, a value that is not real is NaN."""
    import numpy as np  # The table for balls does not need it.

    def of_reals(function: Callable[..., Any]) -> Callable[..., Any]:
        def on_arrays(*arguments: Any) -> Any:
            return function(*(np.where(np.imag(z) == 0, np.real(z), np.nan) for z in arguments))

        return on_arrays

    def principal(function: Callable[..., Any]) -> Callable[..., Any]:
        # Adding zero turns an imaginary part of -0.0, which lies across the cut, into 0.0.
        return lambda z, *others: function(z + 0, *others)

    return {
        **{name: getattr(np, name) for name in _SAME_NAME},
        **{name: getattr(np, f"arc{name[1:]}") for name in _INVERSES},
        "pi": lambda: np.float64(np.pi),
        "reciprocal": lambda z: np.divide(1.0, z),
        "root": principal(lambda z, degree: np.sqrt(z) if degree == 2 else np.power(z, 1 / degree)),
        "real_root": of_reals(lambda x, degree: np.sign(x) * np.abs(x) ** (1 / degree)),
        "power": principal(np.power),
        "log": principal(np.log),
        "abs": np.abs,
        "sign": lambda z: z / np.where(z == 0, 1, np.abs(z)),
        "min": of_reals(np.minimum),
        "max": of_reals(np.maximum),
        "conj": np.conj,
        "re": np.real,
        "im": np.imag,
        "atan2": of_reals(principal(np.arctan2)),
    }
