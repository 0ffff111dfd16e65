"""Reading any formula that the library prints, and cutting it to a size that a person takes in."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from zerolocus.descriptions.expression import FormulaReader, Tree, spelled
from zerolocus.descriptions.notation import width
from zerolocus.model.errors import InputError

OMITTED = Tree("...")
ZERO, ONE = (Tree("number", (digit,)) for digit in "01")

# An integer of more digits is shown by its first ones and its length, as the command does.
_MOST_DIGITS, _FIRST_DIGITS = 40, 10
# In signs: what has less room than this is left out whole.
_LEAST_ROOM = 12
# The middle of a run of over 200 plain terms is dropped unread: no page has room for it.
_TERM = r" [-+] [^\s()]++(?![(])"
_LONG_RUN = re.compile(rf"((?:{_TERM}){{200}})(?:{_TERM}(?={_TERM}))++")
# In characters, after that. Reading more would take over a tenth of a second.
_LONGEST_READ = 200_000
_DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?!\w)"


class LooseReader(FormulaReader):
    """Reads formulas only to show them, and so takes more than stored answers may hold.

    A name may stand without its backticks, an unknown word is a name, and there may be decimals,
    any function, any exponent and `...`. What still cannot be read is shown as text.
    """

    def __init__(self, names: Iterable[str]) -> None:
        names = list(names)
        super().__init__(names)
        self._atoms |= {name: self._atoms[spelled(name)] for name in names} | {"...": OMITTED}
        awkward = sorted((n for n in self._atoms if not re.fullmatch(r"\w*", n)), key=len)
        tokens = [*map(re.escape, awkward[::-1]), r"[a-z][a-z0-9]*\(", _DECIMAL, r"\w+|\*\*|\S"]
        self._token = re.compile("|".join(tokens))
        self.decimals: dict[str, str] = {}
        """For fractions such as "981/100", the decimal that the user wrote."""

    def read(self, text: str) -> Tree:
        if len(text) > _LONGEST_READ // 10:
            text = _LONG_RUN.sub(r"\1 + ...", text)
        try:
            if len(text) <= _LONGEST_READ or text.count(" ") <= _LONGEST_READ // 10:
                return super().read(text)
        except InputError:
            pass
        start = Tree("name", (text[: 2 * _MOST_DIGITS],))
        return start if len(text) <= 2 * _MOST_DIGITS else Tree("*", (start, OMITTED))

    def _sum(self, tokens: list[str]) -> Tree:
        """A sum within a sum loses its brackets."""
        total = super()._sum(tokens)
        if total.operation != "+":
            return total
        groups = (term.operands if term.operation == "+" else [term] for term in total.operands)
        return Tree("+", tuple(term for group in groups for term in group))

    def _product(self, tokens: list[str]) -> Tree:
        """Factors with the exponent -1, as programs write quotients, go under a fraction's line."""
        if tokens[-2:-1] == ["/"] and (decimal := self.decimals.get("".join(tokens[:-4:-1]))):
            tokens[-3:] = [decimal.lstrip("+-")]
        product = super()._product(tokens)
        factors = product.operands if product.operation == "*" else [product]
        inverted = list(map(_inverted, factors))
        if not any(inverted):
            return product
        above = [factor for factor, inverse in zip(factors, inverted, strict=True) if not inverse]
        return Tree("/", (_product_of(above), _product_of(list(filter(None, inverted)))))

    def _power(self, tokens: list[str]) -> Tree:
        base = self._atom(tokens)
        if tokens[-1] not in ("^", "**"):
            return base
        tokens.pop()
        return Tree("power", (base, self._atom(tokens)))

    def _atom(self, tokens: list[str]) -> Tree:
        token = tokens[-1]
        if token in self._atoms or token.endswith("("):
            return super()._atom(tokens)
        if token.isdigit():
            return Tree("number", (tokens.pop(),))
        if not re.match(r"\w|\.[0-9]", token):
            raise ValueError(token)
        return Tree("decimal" if re.fullmatch(_DECIMAL, token) else "name", (tokens.pop(),))


def _inverted(factor: Tree) -> Tree | None:
    """The x of x^(-1), or the x^k of (1/x)^k; None for any other factor."""
    if factor.operation != "power":
        return None
    base, exponent = factor.operands
    if base.operation == "/" and base.operands[0] == ONE and exponent.operation == "number":
        return Tree("power", (base.operands[1], exponent))
    return base if exponent == Tree("-", (ONE,)) else None


def _product_of(factors: Sequence[Tree]) -> Tree:
    """The product of any number of factors."""
    if len(factors) > 1:
        return Tree("*", tuple(factors))
    return factors[0] if factors else ONE


def shortened(tree: Tree, room: int) -> Tree:
    """The formula in about `room` signs, with long integers cut and `OMITTED` for the rest."""
    return _within(_with_short_numbers(tree), room)


def _with_short_numbers(tree: Tree) -> Tree:
    operation, operands = tree
    if operation == "number" and len(digits := str(operands[0])) > _MOST_DIGITS:
        return Tree("digits", (digits[:_FIRST_DIGITS], len(digits)))
    parts = (_with_short_numbers(p) if isinstance(p, Tree) else p for p in operands)
    return Tree(operation, tuple(parts))


def _within(tree: Tree, room: int) -> Tree:
    operation, operands = tree
    parts = [part for part in operands if isinstance(part, Tree)]
    if not parts or width(tree) <= room:
        return tree
    if room < _LEAST_ROOM:
        return OMITTED
    if operation in ("+", "*") and len(parts) > 4:
        # The first operands and the last. The first two and the last each get a third at least.
        last, kept = _within(parts[-1], room // 3), list[Tree]()
        left = room - width(last)
        for part in parts[:-1]:
            part = _within(part, max(left // 2, room // 3))
            left -= width(part) + 2 * (operation == "+")
            if part == OMITTED or (left < 0 and kept):
                return Tree(operation, (*kept, OMITTED, last))
            kept.append(part)
        return Tree(operation, (*kept, last))
    # The narrow operands stay whole, and the others share what is left.
    shares, left = {}, room
    for count, part in enumerate(sorted(parts, key=width)):
        shares[id(part)] = share = min(width(part), left // (len(parts) - count))
        left -= share
    inner = (_within(p, shares[id(p)]) if isinstance(p, Tree) else p for p in operands)
    return Tree(operation, tuple(inner))
