"""`zerolocus.variables`: unknowns whose operators record a program."""

from __future__ import annotations

import itertools
import operator
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from typing import Any, NoReturn

from zerolocus.formats.python_input.methods import binary_method, unary_method
from zerolocus.formats.scalars import (
    comes_from,
    decimal_texts,
    exact_number,
    kind_of,
    simple_fraction,
)
from zerolocus.formats.tokens import checked_name, normalised, split_names
from zerolocus.model.errors import InputError, ZerolocusError
from zerolocus.model.numbers import Gaussian
from zerolocus.model.result import Displayed, Result
from zerolocus.model.solution import Solution

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_declarations = itertools.count()


class Expression(Displayed):
    """A formula in unknowns from `variables`, kept as the operations that built it.

    It takes + - * / **, `abs`, and NumPy's `sqrt`, `sin`, `cos`, `exp`, `conj` and the like, which
    are also its methods. Comparing two gives an equation or an inequality.

    Examples
    --------
    >>> import zerolocus as zl
    >>> x, y = zl.variables("x y")
    >>> zl.solve([(x**2 + y**2).sqrt() == 5, x == 3, y > 0]).real_points.tolist()
    [[3.0, 4.0]]
    """

    __slots__ = ("_operands", "_operation")

    def __init__(self, operation: str, *operands: Any) -> None:
        self._operation = operation
        self._operands = operands

    def _called(self, function: str, *others: object) -> Expression:
        return Expression(function, self, *map(_expression, others))

    def _binary(self, operation: str, other: object, reflected: bool = False) -> Expression:
        operand = _operand(other)
        if operand is None:
            return NotImplemented  # type: ignore[no-any-return]
        return Expression(operation, *((operand, self) if reflected else (self, operand)))

    def __add__(self, other: object) -> Expression:
        return self._binary("+", other)

    def __radd__(self, other: object) -> Expression:
        return self._binary("+", other, reflected=True)

    def __sub__(self, other: object) -> Expression:
        return self._binary("-", other)

    def __rsub__(self, other: object) -> Expression:
        return self._binary("-", other, reflected=True)

    def __mul__(self, other: object) -> Expression:
        return self._binary("*", other)

    def __rmul__(self, other: object) -> Expression:
        return self._binary("*", other, reflected=True)

    def __truediv__(self, other: object) -> Expression:
        return self._binary("/", other)

    def __rtruediv__(self, other: object) -> Expression:
        return self._binary("/", other, reflected=True)

    def __pow__(self, other: object) -> Expression:
        meant = simple_fraction(other) if isinstance(other, float) else None
        return self._binary("^", other if meant is None else meant)

    def __rpow__(self, other: object) -> Expression:
        return self._binary("^", other, reflected=True)

    def __xor__(self, other: object) -> NoReturn:
        raise InputError("in Python a power is written **, not ^")

    def __neg__(self) -> Expression:
        return self * -1

    def __pos__(self) -> Expression:
        return self

    def _compared(self, sign: str, other: object) -> Equation:
        difference = self._binary("-", other)
        if difference is NotImplemented:
            return NotImplemented  # type: ignore[no-any-return]
        return Equation(difference, self is other, sign)

    def __eq__(self, other: object) -> Equation:  # type: ignore[override]
        return self._compared("=", other)

    def __ne__(self, other: object) -> Equation:  # type: ignore[override]
        return self._compared("!=", other)

    def __lt__(self, other: object) -> Equation:
        return self._compared("<", other)

    def __le__(self, other: object) -> Equation:
        return self._compared("<=", other)

    def __gt__(self, other: object) -> Equation:
        return self._compared(">", other)

    def __ge__(self, other: object) -> Equation:
        return self._compared(">=", other)

    __hash__ = object.__hash__

    __abs__ = fabs = unary_method("abs", "fabs")
    sqrt, cbrt, exp = unary_method("sqrt"), unary_method("cbrt"), unary_method("exp")
    log, log2, log10 = unary_method("log"), unary_method("log2"), unary_method("log10")
    sin, cos, tan = unary_method("sin"), unary_method("cos"), unary_method("tan")
    sinh, cosh, tanh = unary_method("sinh"), unary_method("cosh"), unary_method("tanh")
    arcsin, arcsinh = unary_method("asin", "arcsin"), unary_method("asinh", "arcsinh")
    arccos, arccosh = unary_method("acos", "arccos"), unary_method("acosh", "arccosh")
    arctan, arctanh = unary_method("atan", "arctan"), unary_method("atanh", "arctanh")
    hypot, arctan2 = binary_method("hypot", "hypot"), binary_method("atan2", "arctan2")
    minimum, maximum = binary_method("min", "minimum"), binary_method("max", "maximum")

    @property
    def real(self) -> Expression:
        """The real part."""
        return Expression("re", self)

    @property
    def imag(self) -> Expression:
        """The imaginary part."""
        return Expression("im", self)

    def conjugate(self) -> Expression:
        """The complex conjugate. In a system, it makes the unknowns complex.

        Returns
        -------
        Expression
            It records the call. NumPy's `conj` gives the same.

        Examples
        --------
        >>> import zerolocus as zl
        >>> (z,) = zl.variables("z")
        >>> z.conjugate()
        conj(z)
        """
        # Along an axis, `np.linalg.norm` multiplies each entry by its conjugate, and otherwise by
        # itself. Whoever writes a distance that way does not ask for complex unknowns.
        is_norm = sys._getframe(1).f_globals.get("__name__", "").startswith("numpy.linalg")
        return self if is_norm and self._looks_real() else Expression("conj", self)

    conj = conjugate

    def _looks_real(self) -> bool:
        """Whether the formula has no complex number, and does not treat an unknown as complex."""
        return not any(
            node._operation in ("conj", "re", "im")
            or (node._operation == "number" and isinstance(node._operands[0], Gaussian))
            or (node._operation == "constant" and complex(node).imag)
            for node in self._inside_out()
        )

    def radians(self) -> Expression:
        """This angle in degrees, as radians.

        Returns
        -------
        Expression
            The angle times pi / 180, exactly.

        Examples
        --------
        >>> import zerolocus as zl
        >>> round(float(zl.constant("30").radians().sin()), 12)
        0.5
        """
        return self * pi / 180

    deg2rad = radians

    def diff(self, *variables: object) -> Expression:
        """The derivative in each of the variables in turn.

        Parameters
        ----------
        *variables : Expression, str or int
            Unknowns, or their names. A whole number repeats the one before it.

        Returns
        -------
        Expression
            The exact derivative. Nothing is expanded.

        Raises
        ------
        InputError
            If an argument is not a single unknown.

        Examples
        --------
        >>> import zerolocus as zl
        >>> x, y = zl.variables("x y")
        >>> f = x**3 - 3 * x + y**2
        >>> zl.solve([f.diff(x), f.diff(y)]).real_points.tolist()
        [[-1.0, 0.0], [1.0, 0.0]]
        >>> f.diff(x, 2)
        6*x
        """
        from zerolocus.formats.python_input.recording import derivative

        if not variables:
            raise InputError("diff needs a variable, as in f.diff(x)")
        names: list[str] = []
        for variable in variables:
            if isinstance(variable, int) and variable >= 0 and names:
                names[-1:] = names[-1:] * variable
            elif isinstance(variable, list | tuple):
                raise InputError("for the gradient, write [f.diff(v) for v in unknowns]")
            else:
                names.append(_name_of(variable))
        return reduce(derivative, names, self)

    def subs(self, old: Any, new: object = None) -> Expression:
        """The expression with numbers or expressions in place of unknowns, all at once.

        Parameters
        ----------
        old : Expression, str, mapping, list or Solution
            An unknown or its name; or a mapping or list of pairs from those to their values; or a
            solution.
        new : number or Expression, optional
            The value, if `old` is one unknown.

        Returns
        -------
        Expression
            If no unknown is left, `float` or `complex` gives its value, and it compares as that
            number does.

        Raises
        ------
        InputError
            If a key is not a single unknown, or a value is neither a number nor an expression.

        Examples
        --------
        >>> import zerolocus as zl
        >>> x, y = zl.variables("x y")
        >>> float((x**2 + y).subs(y, 2 * x).subs({x: 3}))
        15.0
        """
        if new is not None:
            old = [(old, new)]
        elif isinstance(old, Solution):
            old = zip(old.space.variables, old, strict=True)
        elif isinstance(old, Result):
            raise InputError("subs takes one solution: write [f.subs(s) for s in result]")
        elif isinstance(old, Mapping):
            old = old.items()
        elif isinstance(old, str) or not isinstance(old, Iterable):
            raise InputError("subs takes an unknown and its value, or a mapping such as {x: 1}")
        values = {_name_of(key): _expression(value) for key, value in old}
        done: dict[int, Expression] = {}
        for node in self._inside_out():
            if node._operation == "variable":
                done[id(node)] = values.get(node._operands[0], node)
            else:
                operands = (done[id(e)] if isinstance(e, Expression) else e for e in node._operands)
                done[id(node)] = Expression(node._operation, *operands)
        return done[id(self)]

    def _inside_out(self) -> Iterator[Expression]:
        """Each subexpression once, after its operands."""
        seen, stack = set(), [(self, False)]
        while stack:
            node, is_ready = stack.pop()
            if is_ready:
                yield node
            elif id(node) not in seen:
                seen.add(id(node))
                stack.append((node, True))
                stack += [(e, False) for e in node._operands if isinstance(e, Expression)]

    def _is_constant(self) -> bool:
        return all(node._operation != "variable" for node in self._inside_out())

    def _sympy_(self) -> NoReturn:
        """Refuse, so that SymPy leaves `sympy.sqrt(3) * x` to `__rmul__` and rounds nothing."""
        from sympy import SympifyError

        raise SympifyError(self)

    def __complex__(self) -> complex:
        from zerolocus.formats.reading import read

        if not self._is_constant():
            raise TypeError(
                "an expression with unknowns is not a number: use NumPy's functions, such as "
                "np.sqrt(x), in place of math's, or give values with subs"
            )
        return complex(read(self, "_")([0])[0])

    def __float__(self) -> float:
        value = complex(self)
        if value.imag:
            raise TypeError(f"{value} is not real: use complex()")
        return value.real

    def __repr__(self) -> str:
        from zerolocus.formats.python_input.printing import expression_text
        from zerolocus.formats.reading import read

        # A constant made from decimals, as by `subs` at a solution, is of interest for its value.
        has_decimal = any(e._operation == "number" and e._operands[1:] for e in self._inside_out())
        if self._is_constant():
            with suppress(ZerolocusError):
                if has_decimal:
                    value = complex(self)
                    return repr(value if value.imag else value.real)
                # Exact arithmetic is carried out, as in 2^3 - 2, unless the result is long.
                system = read(self, "_")
                if system.is_polynomial and len(text := system.polynomials[0].text(["_"])) < 80:
                    return text
        return expression_text(self)


pi = Expression("pi")
"""The number pi, exactly, for use in expressions."""


def _operand(value: object) -> Expression | None:
    """The value as an expression, if it is one, a number, or a constant of SymPy's."""
    if isinstance(value, Expression):
        return value
    if (number := exact_number(value)) is not None:
        return Expression("number", number, *decimal_texts(value))
    is_constant = comes_from(value, "sympy.") and getattr(value, "is_number", False)
    return Expression("constant", value) if is_constant else None


def _expression(value: object) -> Expression:
    operand = _operand(value)
    if operand is None:
        raise InputError(f"expected a number or an expression, not {kind_of(value)}")
    return operand


def _name_of(variable: object) -> str:
    if isinstance(variable, Expression) and variable._operation == "variable":
        return str(variable._operands[0])
    if comes_from(variable, "sympy.") and getattr(variable, "is_Symbol", False):
        return str(variable)
    if not isinstance(variable, str):
        raise InputError(f"expected an unknown or its name, not {str(variable)[:40]}")
    return checked_name(normalised(variable))


@dataclass(frozen=True, eq=False)
class Equation(Displayed):
    """What comparing expressions gives: `difference sign 0`, an equation or an inequality.

    Between constants, its truth value is that of their difference as a double. With unknowns, `==`
    says whether both sides are one object, so that lists and dicts work.
    """

    difference: Expression
    identical: bool
    sign: str = "="

    def __bool__(self) -> bool:
        if self.difference._is_constant():
            if self.sign in _ORDERS:
                return bool(_ORDERS[self.sign](float(self.difference), 0))
            return (complex(self.difference) == 0) == (self.sign == "=")
        if self.sign not in ("=", "!="):
            # Python would keep one half of 0 < x < 1, and drop the other without a word.
            raise InputError(
                "an inequality in unknowns is neither true nor false: write a chain as "
                "[0 < x, x < 1], an array as [x > 0 for x in v], and max(x, y) as x.maximum(y)"
            )
        return self.identical == (self.sign == "=")

    def __and__(self, other: object) -> tuple[object, object]:
        return self, other

    def __rand__(self, other: object) -> tuple[object, object]:
        return other, self

    def __repr__(self) -> str:
        return f"{self.difference} {self.sign} 0"


def constant(text: str) -> Expression:
    """An exact constant, for use in expressions.

    Parameters
    ----------
    text : str
        The constant in the input syntax, such as "sqrt(3)/2" or "cos(pi/5)".

    Returns
    -------
    Expression
        Its exact value, where a float would be a rounded one.

    Raises
    ------
    InputError
        If the text is malformed or has an unknown.

    Examples
    --------
    >>> import zerolocus as zl
    >>> float(zl.constant("sqrt(3)") ** 2 + zl.pi)
    6.14159265358979...
    """
    from zerolocus.formats.assembly import Assembly
    from zerolocus.formats.python_input.equations import Recorder

    if not isinstance(text, str):
        raise InputError(f'constant takes text, such as "sqrt(3)", not {kind_of(text)}')
    Recorder(Assembly()).constant(text)
    return Expression("constant", text)


class _OneUnknown(tuple[Expression, ...]):
    """What `variables` gives for one name: a tuple that says so if it is taken for the unknown."""

    __slots__ = ()

    def _refuse(self, *_: object) -> NoReturn:
        name = self[0]
        raise InputError(f'variables returns a tuple: write ({name},) = zl.variables("{name}")')

    def __add__(self, other: Any) -> tuple[Any, ...]:
        return (*self, *other) if isinstance(other, tuple) else self._refuse()

    def __radd__(self, other: Any) -> tuple[Any, ...]:
        return (*other, *self) if isinstance(other, tuple) else self._refuse()

    __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _refuse
    __pow__ = __rpow__ = __neg__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse


def variables(*names: str | Iterable[str]) -> tuple[Expression, ...]:
    """Unknowns to build equations from, with Python's operators and NumPy's functions.

    Parameters
    ----------
    *names : str or list of str
        Strings of names parted by spaces or commas, or lists of names.

    Returns
    -------
    tuple of Expression
        One unknown for each name, so a single one is unpacked: `(x,) = variables("x")`. Answers
        list them in the order in which they were made. An expression records its operations, and
        is never expanded.

    Raises
    ------
    InputError
        If a name is malformed or repeated.

    Examples
    --------
    >>> import zerolocus as zl
    >>> x, y = zl.variables("x y")
    >>> zl.solve([x**2 + y**2 == 25, 3 * x == 4 * y]).real_points.tolist()
    [[-4.0, -3.0], [4.0, 3.0]]
    """
    listed: list[str] = []
    for group in names:
        if isinstance(group, str):
            listed += split_names(group)
        elif isinstance(group, Iterable):
            listed += [normalised(checked_name(name)) for name in group]
        else:
            raise InputError(f'variables takes names, such as "x y", not {kind_of(group)}')
    if len(set(listed)) < len(listed):
        raise InputError("a name is repeated")
    unknowns = tuple(Expression("variable", name, next(_declarations)) for name in listed)
    return _OneUnknown(unknowns) if len(unknowns) == 1 else unknowns
