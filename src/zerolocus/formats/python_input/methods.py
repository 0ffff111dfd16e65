"""The methods by which an `Expression` records a function. NumPy calls them on objects."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from zerolocus.formats.symbolic import Expression

_FUNCTION_DOCSTRING = """The function {name} of this expression, as in the input syntax.
{parameters}
Returns
-------
Expression
    It records the call. NumPy's function of the method's name gives the same.

Examples
--------
>>> import zerolocus as zl
>>> x, y = zl.variables("x y")
>>> x.{method}({other})
{name}(x{comma}{other})
"""
_SECOND_ARGUMENT = """
Parameters
----------
other : Expression or number
    The function's second argument.
"""


def unary_method(name: str, method: str = "") -> Callable[[Expression], Expression]:
    """A method that records a call of a function of one argument."""

    def call(self: Expression) -> Expression:
        return self._called(name)

    words = {"parameters": "", "comma": "", "other": ""}
    call.__doc__ = _FUNCTION_DOCSTRING.format(name=name, method=method or name, **words)
    return call


def binary_method(name: str, method: str) -> Callable[[Expression, object], Expression]:
    """A method that records a call of a function of two arguments."""

    def call(self: Expression, other: object) -> Expression:
        return self._called(name, other)

    words = {"parameters": _SECOND_ARGUMENT, "comma": ", ", "other": "y"}
    call.__doc__ = _FUNCTION_DOCSTRING.format(name=name, method=method, **words)
    return call
