"""SymPy's expressions and relations as input. They are walked, never printed and parsed."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import sympy
from flint import fmpq
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement
from sympy.polys.fields import FracElement
from sympy.polys.rings import PolyElement

from zerolocus.formats.assembly import Assembly
from zerolocus.formats.functions import apply, is_function
from zerolocus.formats.quotients import RationalFunction
from zerolocus.formats.scalars import simple_fraction
from zerolocus.model.errors import InputError
from zerolocus.model.numbers import IMAGINARY_UNIT, parse_rational

_DOUBLE_BITS = 53
_DECIDED = (
    "SymPy had already turned a relation into True, so it states nothing. That happens to x > 0 "
    "if x is a positive symbol; zl.read(..., assumptions=True) applies such signs."
)


def members(item: Any) -> list[Any] | None:
    """The equations that a matrix or another container holds; None for a single one."""
    if isinstance(item, sympy.MatrixExpr | sympy.MatrixBase):
        return list(sympy.Matrix(item))
    if isinstance(item, sympy.Eq) and item.lhs.is_Matrix:
        return list(sympy.Matrix(item.lhs) - sympy.Matrix(item.rhs))
    if isinstance(item, sympy.And | sympy.Tuple | sympy.FiniteSet):
        return list(item.args)
    if isinstance(item, sympy.GroebnerBasis):
        return list(item.polys)
    return list(item) if isinstance(item, sympy.NDimArray) else None


def ring_of(item: Any) -> tuple[Sequence[str], int | None]:
    """A `Poly`'s generators, and its characteristic if that is positive."""
    item = item.numer if isinstance(item, FracElement) else item
    if not isinstance(item, sympy.Poly | PolyElement):
        return (), None
    ring = item if isinstance(item, sympy.Poly) else item.ring
    generators = ring.gens if ring is item else ring.symbols
    names = [str(generator) for generator in generators if _is_unknown(generator)]
    return names, int(ring.domain.characteristic()) if ring.domain.is_FiniteField else None


def _is_unknown(node: Any) -> bool:
    return isinstance(node, sympy.Symbol | sympy.Indexed | MatrixElement)


def _is_call(node: Any) -> bool:
    is_applied = isinstance(node, sympy.Function | sympy.Min | sympy.Max)
    return is_applied and not isinstance(node, AppliedUndef) and is_function(type(node).__name__)


class SympyRecorder:
    """Replays expressions into an assembly, each shared subexpression once."""

    def __init__(self, assembly: Assembly) -> None:
        self.assembly = assembly
        self._unknowns: dict[Any, RationalFunction] = {}
        self._done: dict[int, tuple[Any, RationalFunction]] = {}

    def state(self, item: Any) -> None:
        """Add a relation to the system. Any other expression is set equal to zero."""
        if isinstance(item, sympy.Rel):
            sign = "=" if item.rel_op == "==" else item.rel_op
            self.assembly.add_relation(self._walk(item.lhs), sign, self._walk(item.rhs))
        else:
            if item is sympy.true:
                self.assembly.remarks.append(_DECIDED)
            self.assembly.add_equation(self.record(item))

    def record(self, item: Any) -> RationalFunction:
        """The value of an expression, or left - right of an `Eq` or `Ne`."""
        if isinstance(item, sympy.Eq | sympy.Ne):
            return self.assembly.subtract(self._walk(item.lhs), self._walk(item.rhs))
        if item is sympy.true:
            return self.assembly.integer(0)
        if item is sympy.false:
            raise InputError("SymPy has already decided that this is false: pass left - right")
        if isinstance(item, sympy.Or):
            raise InputError("SymPy's Or gives alternatives: solve each as a system of its own")
        if isinstance(item, sympy.Poly | PolyElement | FracElement):
            item = item.as_expr()
        if not isinstance(item, sympy.Expr):
            raise InputError(f"SymPy's {type(item).__name__} is not an equation")
        return self._walk(item)

    def _walk(self, root: Any) -> RationalFunction:
        stack = [root]
        while stack:
            node = stack[-1]
            is_operation = node.is_Add or node.is_Mul or node.is_Pow or _is_call(node)
            inner = node.args if is_operation else ()
            if id(node) in self._done:
                stack.pop()
            elif waiting := [e for e in inner if id(e) not in self._done]:
                stack += waiting
            else:
                values = [self._done[id(e)][1] for e in inner]
                self._done[id(node)] = (node, self._apply(node, values))
        return self._done[id(root)][1]

    def _apply(self, node: Any, values: list[RationalFunction]) -> RationalFunction:
        assembly = self.assembly
        if node.is_Add:
            return assembly.add(values)
        if node.is_Mul:
            return reduce(assembly.multiply, values)
        if node.is_Pow:
            if node.exp.is_Float and (meant := simple_fraction(float(node.exp))) is not None:
                return assembly.power(values[0], assembly.constant(meant))
            return assembly.power(*values)
        if values:
            return apply(assembly, type(node).__name__, values)
        if _is_unknown(node) or (isinstance(node, AppliedUndef) and assembly.knows(str(node))):
            return self._symbol(node)
        return self._constant(node)

    def _symbol(self, node: Any) -> RationalFunction:
        if node not in self._unknowns:
            name = str(node)
            if self.assembly.sympy_symbols.setdefault(name, node) != node:
                raise InputError(f"two different SymPy symbols are both called {name}")
            if not node.is_commutative:
                raise InputError(f"{name} does not commute")
            self._unknowns[node] = self.assembly.foreign_symbol(name)
        return self._unknowns[node]

    def _constant(self, node: Any) -> RationalFunction:
        assembly = self.assembly
        if node.is_Rational:
            return assembly.constant(fmpq(int(node.p), int(node.q)))
        if node.is_Float:
            is_double = node._prec == _DOUBLE_BITS and 1e-307 < abs(node) < 1e308
            text = repr(float(node)) if is_double else str(node)
            assembly.note_decimal(text.lstrip("-"))
            return assembly.constant(parse_rational(text))
        if node is sympy.I:
            return assembly.constant(IMAGINARY_UNIT)
        if node is sympy.pi:
            return apply(assembly, "pi", [])
        if node is sympy.E:
            return apply(assembly, "exp", [assembly.integer(1)])
        if node is sympy.GoldenRatio or isinstance(node, sympy.AlgebraicNumber):
            return self._walk(node.as_expr().rewrite(sympy.sqrt))
        raise InputError(_why_unreadable(node))


def _why_unreadable(node: Any) -> str:
    shown = str(node)[:60]
    if node.is_number and node.is_finite:
        return f"{shown} has no exact form here: round it with evalf()"
    if node.is_number:
        return f"{shown} is not a finite number"
    if isinstance(node, AppliedUndef):
        return f"{shown} is an undefined function: if it is an unknown, list it in variables="
    if isinstance(node, sympy.Derivative | sympy.Integral | sympy.Sum | sympy.Product):
        return f"{shown} is not evaluated: call doit() first"
    return f"not polynomial, and not a function that zerolocus knows: {shown}"
