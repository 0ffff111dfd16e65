"""The formulas in stored answers: how they spell names, and reading them back as trees.

These texts are in the user's own names, which the input syntax may not allow, as with `k_{-1}`.
So they are read against the list of those names, and never evaluated as Python.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from flint import fmpq, fmpz

from zerolocus.model.errors import InputError
from zerolocus.model.written import FUNCTION_NAMES

_FUNCTION = rf"(?:sqrt|{'|'.join(FUNCTION_NAMES)})\("
_GROUP = re.compile(r"(?<=.)(?:\{[^{}]*\}|\[[^][]*\]|\([^()]*\))")
_BARE = re.compile(r"(?!\d)[^\s+\-*/^,`(){}[\]]+")
CONSTANTS = ("I", "pi")


def spelled(name: str) -> str:
    """The name as formulas write it: in backticks if it could be taken for arithmetic."""
    rest, groups = name, 1
    while groups:
        rest, groups = _GROUP.subn("", rest)
    return name if _BARE.fullmatch(rest) and not re.match(_FUNCTION, name) else f"`{name}`"


class Tree(NamedTuple):
    """An operation with its operands.

    The operation is `number` (an fmpz), `name` (a string), `+`, `*`, `/`, `-` (negation), `^` (the
    exponent is an int), or a function of `model.written`, with `sqrt` and the constant `I`.
    """

    operation: str
    operands: tuple[Any, ...] = ()


class FormulaReader:
    """Reads formulas in some names."""

    def __init__(self, names: Iterable[str]) -> None:
        self._atoms = {constant: Tree(constant) for constant in CONSTANTS}
        self._atoms |= {spelled(name): Tree("name", (name,)) for name in names}
        # Plain words are looked up, so that the pattern stays short when there are many names.
        awkward = sorted((n for n in self._atoms if not re.fullmatch(r"\w+", n)), key=len)
        self._token = re.compile("|".join([_FUNCTION, *map(re.escape, awkward[::-1]), r"\w+|\S"]))

    def read(self, text: str) -> Tree:
        """The tree of a formula; InputError if the text is none."""
        tokens = ["", *reversed(self._token.findall(text))]
        try:
            tree = self._sum(tokens)
            if tokens == [""]:
                return tree
        except (LookupError, ValueError, RecursionError):
            pass
        raise InputError(f"this answer is damaged: {text[:60]!r} is no formula in its symbols")

    def _sum(self, tokens: list[str]) -> Tree:
        terms: list[Tree] = []
        while not terms or tokens[-1] in ("+", "-"):
            sign = tokens.pop() if tokens[-1] in ("+", "-") else "+"
            term = self._product(tokens)
            terms.append(term if sign == "+" else Tree("-", (term,)))
        return _joined("+", terms)

    def _product(self, tokens: list[str]) -> Tree:
        factors = [self._power(tokens)]
        while tokens[-1] in ("*", "/"):
            if tokens.pop() == "*":
                factors.append(self._power(tokens))
            else:
                factors = [Tree("/", (_joined("*", factors), self._power(tokens)))]
        return _joined("*", factors)

    def _power(self, tokens: list[str]) -> Tree:
        base = self._atom(tokens)
        if tokens[-1] != "^":
            return base
        tokens.pop()
        return Tree("^", (base, int(tokens.pop())))

    def _atom(self, tokens: list[str]) -> Tree:
        token = tokens.pop()
        if token in self._atoms:
            return self._atoms[token]
        if not token.endswith("("):
            return Tree("number", (fmpz(token),))
        operands = [self._sum(tokens)]
        while (mark := tokens.pop()) == "," and token != "(":
            operands.append(self._sum(tokens))
        if mark != ")":
            raise ValueError(mark)
        return operands[0] if token == "(" else Tree(token[:-1], tuple(operands))


def _joined(operation: str, operands: list[Tree]) -> Tree:
    return operands[0] if len(operands) == 1 else Tree(operation, tuple(operands))


Operations = Mapping[str, Callable[..., Any]]

ARITHMETIC: Operations = {
    "number": fmpq,
    "+": lambda first, *others: sum(others, first),
    "*": lambda first, *others: math.prod(others, start=first),
    "-": lambda value: -value,
    "/": lambda top, bottom: top / bottom,
    "^": pow,
}
"""By the values' own operators, starting from rational numbers."""


def evaluated(tree: Tree, values: Mapping[str, Any], operations: Operations = ARITHMETIC) -> Any:
    """The tree's value, given one for each name and a function for each operation.

    The index of a root and the exponent of a power are passed as ints.
    """
    operation, operands = tree
    if operation == "name":
        return values[operands[0]]
    if operation == "number":
        return operations[operation](*operands)
    if operation in ("^", "root", "real_root"):
        base, index = operands
        whole = int(index.operands[0]) if isinstance(index, Tree) else index
        return operations[operation](evaluated(base, values, operations), whole)
    return operations[operation](*(evaluated(operand, values, operations) for operand in operands))


def names_in(tree: Tree) -> set[str]:
    """The names that a formula uses."""
    if tree.operation == "name":
        return set(tree.operands)
    return set().union(*(names_in(part) for part in tree.operands if isinstance(part, Tree)))


def replaced(tree: Tree, trees: Mapping[str, Tree]) -> Tree:
    """The formula with other formulas in the place of some names."""
    if tree.operation == "name":
        return trees.get(tree.operands[0], tree)
    parts = (replaced(p, trees) if isinstance(p, Tree) else p for p in tree.operands)
    return Tree(tree.operation, tuple(parts))
