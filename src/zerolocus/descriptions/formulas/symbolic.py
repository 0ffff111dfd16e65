"""Branches as SymPy expressions. Only `as_sympy` loads this module, and SymPy with it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import sympy

from zerolocus.descriptions.expression import ARITHMETIC, Operations, evaluated
from zerolocus.model.written import FUNCTION_NAMES

if TYPE_CHECKING:
    from zerolocus.descriptions.formulas.branch import Branch

_RENAMED = {"abs": "Abs", "min": "Min", "max": "Max", "conj": "conjugate", "power": "Pow"}
_OPERATIONS: Operations = {
    **{f: getattr(sympy, _RENAMED.get(f, f)) for f in FUNCTION_NAMES if f != "reciprocal"},
    "sqrt": sympy.sqrt,
    **ARITHMETIC,
    "number": lambda number: sympy.Integer(int(number)),
    "+": sympy.Add,
    "*": sympy.Mul,
    "I": lambda: sympy.I,
    "pi": lambda: sympy.pi,
}
# Roots are ordered by their values to so many digits, whatever precision is asked for.
_ORDERING_DIGITS = 30


class PolynomialRoot(sympy.Function):  # type: ignore[misc]
    """`PolynomialRoot(k, a, b, ..., z)` is root number k of a*T^n + b*T^(n-1) + ... + z.

    SymPy's own `CRootOf` takes no symbols in its coefficients. This one becomes a `CRootOf` when
    `subs` makes them rational, and `evalf` gives its value when they are any numbers.
    """

    @classmethod
    def eval(cls, index: Any, *coefficients: Any) -> Any:
        if all(c.is_Rational for c in coefficients) and coefficients[0] != 0:
            return sympy.CRootOf(sympy.Poly(coefficients, sympy.Symbol("T")), index)
        return None

    def _eval_evalf(self, bits: int) -> Any:
        index, *coefficients = self.args
        if not all(c.is_number for c in coefficients) or coefficients[0] == 0:
            return None
        digits = max(bits // 3, _ORDERING_DIGITS) + 10
        polynomial = sympy.Poly([c.evalf(2 * digits) for c in coefficients], sympy.Dummy())
        roots = polynomial.nroots(digits, maxsteps=100 * digits)
        roots.sort(key=lambda z: [part.evalf(_ORDERING_DIGITS) for part in z.as_real_imag()])
        return roots[index]._eval_evalf(bits)


def solutions_of(branch: Branch, symbols: Mapping[str, Any]) -> list[dict[Any, Any]]:
    """One dictionary for each of the branch's solutions. `symbols` has the user's, by name."""
    reader, choices = branch._reader(), [dict(symbols)]
    if branch.radicals:
        for name, index, text in branch.radicals.steps:
            radicand = reader.read(text)
            units = [-1, 1] if index == 2 else [sympy.root(1, index, k) for k in range(index)]
            choices = [
                {**known, name: unit * sympy.root(evaluated(radicand, known, _OPERATIONS), index)}
                for known in choices
                for unit in units
            ]
    elif branch.root and branch.root_name:
        root = sympy.Dummy()
        polynomial = evaluated(
            reader.read(branch.root), {**symbols, branch.root_name: root}, _OPERATIONS
        )
        powers = sympy.collect(polynomial, root, evaluate=False)
        coefficients = [powers.get(root**k, sympy.S.Zero) for k in range(branch.degree, -1, -1)]
        roots = (PolynomialRoot(k, *coefficients) for k in range(branch.degree))
        choices = [{**symbols, branch.root_name: value} for value in roots]
    formulas = {
        name: reader.read(text) for name, text in (branch.radicals or branch).values.items()
    }
    return [
        {symbols[name]: evaluated(tree, known, _OPERATIONS) for name, tree in formulas.items()}
        for known in choices
    ]
