"""SymPy's objects in, and its numbers out. They are walked, never printed and parsed."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from flint import fmpq, fmpz

from zerolocus.formats.assembly import Assembly, RationalFunction
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.limits import MAX_DIGITS
from zerolocus.model.numbers import IMAGINARY_UNIT, Number, parse_rational
from zerolocus.model.solution import Solution

_SYMPY_DIGITS = 15

try:
    import sympy
    from sympy.core.function import AppliedUndef
    from sympy.matrices.expressions.matexpr import MatrixElement
    from sympy.polys.fields import FracElement
    from sympy.polys.rings import PolyElement
except ImportError:
    raise RefusalError("this needs SymPy: pip install 'zerolocus[sympy]'") from None

_DOUBLE_BITS = 53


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


def is_condition(item: Any) -> bool:
    return isinstance(item, sympy.Ne)


def _is_unknown(node: Any) -> bool:
    return isinstance(node, sympy.Symbol | sympy.Indexed | MatrixElement)


class SympyRecorder:
    """Replays expressions into an assembly, each shared subexpression once."""

    def __init__(self, assembly: Assembly) -> None:
        self.assembly = assembly
        self._symbols: dict[str, Any] = {}
        self._unknowns: dict[Any, RationalFunction] = {}
        self._done: dict[int, tuple[Any, RationalFunction]] = {}

    def record(self, item: Any) -> RationalFunction:
        if isinstance(item, sympy.Eq | sympy.Ne):
            return self.assembly.subtract(self._walk(item.lhs), self._walk(item.rhs))
        if item is sympy.true:
            return self.assembly.integer(0)
        if item is sympy.false:
            raise InputError("SymPy has already decided that this is false: pass left - right")
        if isinstance(item, sympy.Poly | PolyElement | FracElement):
            item = item.as_expr()
        if not isinstance(item, sympy.Expr):
            raise InputError(f"SymPy's {type(item).__name__} is not an equation")
        return self._walk(item)

    def _walk(self, root: Any) -> RationalFunction:
        stack = [root]
        while stack:
            node = stack[-1]
            inner = node.args if node.is_Add or node.is_Mul or node.is_Pow else ()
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
            product = values[0]
            for value in values[1:]:
                product = assembly.multiply(product, value)
            return product
        if node.is_Pow and (node.exp.is_Integer or not node.is_number):
            return assembly.power(*values)
        if _is_unknown(node) or (isinstance(node, AppliedUndef) and assembly.knows(str(node))):
            return self._symbol(node)
        return assembly.constant(_number(node))

    def _symbol(self, node: Any) -> RationalFunction:
        if node not in self._unknowns:
            name = str(node)
            if self._symbols.setdefault(name, node) != node:
                raise InputError(f"two different SymPy symbols are both called {name}")
            if not node.is_commutative:
                raise InputError(f"{name} does not commute")
            self._unknowns[node] = self.assembly.foreign_symbol(name)
        return self._unknowns[node]


def _number(node: Any) -> Number:
    if node.is_Rational:
        return fmpq(int(node.p), int(node.q))
    if node is sympy.I:
        return IMAGINARY_UNIT
    if node.is_Float:
        is_double = node._prec == _DOUBLE_BITS and 1e-307 < abs(node) < 1e308
        return parse_rational(repr(float(node)) if is_double else str(node))
    shown = str(node)[:60]
    if node.is_number and node.is_finite:
        raise InputError(f"{shown} is not a rational number: round it with evalf()")
    if node.is_number:
        raise InputError(f"{shown} is not a finite number")
    raise InputError(f"not polynomial: {shown}")


def sympy_points(
    variables: Sequence[str], solutions: Sequence[Solution], symbols: object, exact: bool
) -> list[dict[Any, Any]]:
    if isinstance(symbols, str):
        raise InputError("as_sympy takes SymPy symbols, not their names")
    given = symbols if isinstance(symbols, Iterable) else [symbols]
    own = {str(symbol): symbol for symbol in given}
    if strangers := own.keys() - set(variables):
        raise InputError(f"{min(strangers)} is not among the variables ({', '.join(variables)})")
    keys = [own[name] if name in own else sympy.Symbol(name) for name in variables]
    number = (lambda text, _: sympy.Integer(int(fmpz(text)))) if exact else _float
    return [
        {
            key: number(re, s.radius) + sympy.I * number(im, s.radius)
            for key, (re, im) in zip(keys, s.point, strict=True)
        }
        for s in solutions
    ]


def _float(decimal: str, radius: str) -> Any:
    """By parts: SymPy reads text through `int`, which stops at 4,300 digits."""
    mantissa, _, exponent = decimal.partition("e")
    value = parse_rational(mantissa)
    if not value:
        return sympy.S.Zero
    # The text drops trailing zeros, so 0.1 is good to as many digits as the radius shows.
    known = 0 if radius in ("0", "inf") else _magnitude(decimal) - _magnitude(radius) - 1
    digits = max(len(mantissa.replace(".", "").lstrip("-0")), min(known, MAX_DIGITS), _SYMPY_DIGITS)
    scale = sympy.Float(10, digits + len(exponent)) ** int(exponent or 0)
    return sympy.Float(sympy.Rational(int(value.p), int(value.q)) * scale, digits)


def _magnitude(decimal: str) -> int:
    """The power of ten of the leading digit."""
    mantissa, _, exponent = decimal.partition("e")
    return Decimal(mantissa).adjusted() + int(exponent or 0)
