"""Formula trees written out, as text in the input syntax and as LaTeX.

Besides the operations that `expression.Tree` lists, a tree that is only shown may have `decimal`
(its text), `digits` (the first digits of a long integer, and their full number), `...` (something
left out), and `latex` (a symbol that is already typeset).
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice, pairwise

from flint import fmpz

from zerolocus.descriptions.expression import Tree, spelled
from zerolocus.formats.tokens import GREEK

# How tightly each operation binds; any other binds as an atom does.
_SUM, _NEGATION, _PRODUCT, _POWER, _ATOM = range(5)
_BINDING = {"+": _SUM, "-": _NEGATION, "/": _PRODUCT, "*": _PRODUCT, "^": _POWER, "power": _POWER}

_GREEK = {*GREEK.split("|"), "zeta", "eta", "iota", "nu", "xi", "pi", "upsilon", "chi"}
_GREEK |= {"Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Phi", "Psi", "Omega"}
# A stem of letters, and a subscript as in x1, u0_1, k_on, k_{-1}, x(1) or x[1, 2].
_SUBSCRIPTED = re.compile(
    r"\\?([^\W\d_]+)"
    r"(?:_?([0-9]+(?:_[0-9]+)*)|_([^\W_]+)|_\{([-+,A-Za-z0-9]+)\}"
    r"|[\[(]([0-9]+(?:, ?[0-9]+)*)[\])])?"
)
_ESCAPES = {"\\": r"\backslash", "^": r"\wedge", "~": r"\sim", "<": r"\lt", ">": r"\gt"}
_ESCAPES |= {c: rf"\{c}" for c in "#$%&_{} "}
_OPERATORS = {
    **{name: rf"\{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: rf"\{name}" for name in ("exp", "log", "min", "max")},
    **{f"a{name}": rf"\arc{name}" for name in ("sin", "cos", "tan")},
    **{name: rf"\operatorname{{{name.title()}}}" for name in ("re", "im")},
    "log2": r"\log_{2}",
    "log10": r"\log_{10}",
}


def as_text(tree: Tree, level: int = _SUM) -> str:
    """The formula in the input syntax, in brackets if it binds less tightly than `level`."""
    operation, operands = tree
    if _binding(tree) < level:
        return f"({as_text(tree)})"
    match operation:
        case "name":
            return spelled(operands[0])
        case "number":
            return str(operands[0])
        case "+":
            return " ".join(_signed([as_text(term, _NEGATION) for term in operands]))
        case "-":
            return f"-{as_text(operands[0], _PRODUCT)}"
        case "*":
            return "*".join(as_text(factor, _PRODUCT) for factor in operands)
        case "/":
            return f"{as_text(operands[0], _PRODUCT)}/{as_text(operands[1], _POWER)}"
        case "^":
            return f"{as_text(operands[0], _ATOM)}^{operands[1]}"
    return f"{operation}({', '.join(map(as_text, operands))})" if operands else operation


class LatexPrinter:
    """Writes trees as LaTeX for mathematics mode, in the part that MathJax and KaTeX both know.

    `names` are the user's: any two that would look alike, such as x1 and x_1, are shown as they
    were typed. A sum wider than `line` signs is broken into several lines.
    """

    def __init__(self, names: Iterable[str] = (), line: int | None = None) -> None:
        looks = Counter(map(_typeset_name, set(names)))
        self._ambiguous = {look for look, count in looks.items() if count > 1}
        self._line = line

    def name(self, name: str) -> str:
        """Greek letters and subscripts are typeset. Any other name stays text, whatever it is."""
        look = _typeset_name(name)
        return _verbatim(name) if look in self._ambiguous else look

    def __call__(self, tree: Tree, level: int = _SUM) -> str:
        """The formula, in brackets if it binds less tightly than `level`."""
        operation, operands = tree
        if _binding(tree) < level:
            inner = self(tree)
            is_bracketed = operation == "+" and len(self._lines(operands)) > 1
            return inner if is_bracketed else rf"\left({inner}\right)"
        match operation:
            case "name":
                return self.name(operands[0])
            case "number" | "latex":
                return str(operands[0])
            case "decimal":
                mantissa, _, exponent = operands[0].lower().partition("e")
                return (
                    rf"{mantissa} \cdot 10^{{{fmpz(exponent.lstrip('+'))}}}"
                    if exponent
                    else mantissa
                )
            case "digits":
                return rf"{operands[0]}\ldots\text{{[{operands[1]} digits]}}"
            case "...":
                return r"\cdots"
            case "+":
                return self._sum(operands)
            case "-":
                return f"-{self(operands[0], _PRODUCT)}"
            case "*":
                return self._product(operands)
            case "/":
                return rf"\frac{{{self(operands[0])}}}{{{self(operands[1])}}}"
            case "^":
                return f"{self(operands[0], _ATOM)}^{{{operands[1]}}}"
            case "power":
                return f"{self(operands[0], _ATOM)}^{{{self(operands[1])}}}"
        return self._call(operation, [self(operand) for operand in operands])

    def _sum(self, terms: Sequence[Tree]) -> str:
        """A sum of several lines stands in brackets, which show where it begins and ends."""
        pieces = iter(_signed([self(term, _NEGATION) for term in terms]))
        lines = [" ".join(islice(pieces, count)) for count in self._lines(terms)]
        if len(lines) == 1:
            return lines[0]
        rows = r" \\ ".join(f"&{line}" for line in lines)
        return rf"\left(\begin{{aligned}}{rows}\end{{aligned}}\right)"

    def _lines(self, terms: Sequence[Tree]) -> list[int]:
        """How many of the terms stand in each line."""
        if self._line is None:
            return [len(terms)]
        counts, used = [0], 0
        for size in map(width, terms):
            # A very short term does not begin a line.
            if used and used + size > self._line and size > 3:
                counts, used = [*counts, 0], 0
            counts[-1] += 1
            used += size + 2
        return counts

    def _product(self, factors: Sequence[Tree]) -> str:
        typeset = [self(factor, _PRODUCT) for factor in factors]
        pieces = typeset[:1]
        for left, right in pairwise(typeset):
            # Side by side, two numbers would read as one, and so would two words.
            if right[0].isdigit() or (right.startswith(r"\frac") and re.fullmatch(r"[\d.]+", left)):
                pieces.append(r"\cdot")
            elif any(side.startswith((r"\mathit", r"\mathtt")) for side in (left, right)):
                pieces.append(r"\,")
            pieces.append(right)
        return " ".join(pieces)

    def _call(self, function: str, arguments: Sequence[str]) -> str:
        match function, arguments:
            case "I", []:
                return r"\mathrm{i}"
            case "pi", []:
                return r"\pi"
            case "sqrt", [radicand]:
                return rf"\sqrt{{{radicand}}}"
            case "cbrt", [radicand]:
                return rf"\sqrt[3]{{{radicand}}}"
            case "root" | "real_root" | "nthroot", [radicand, index]:
                return rf"\sqrt[{{{index}}}]{{{radicand}}}"
            case "abs", [argument]:
                return rf"\left|{argument}\right|"
            case "conj", [argument]:
                return rf"\overline{{{argument}}}"
        head = _OPERATORS.get(function, rf"\operatorname{{{function}}}")
        return rf"{head}\left({', '.join(arguments)}\right)"


def width(tree: Tree) -> int:
    """About how many signs the formula has."""
    operation, operands = tree
    if operation in ("name", "number", "decimal"):
        return len(str(operands[0]).replace("_", ""))
    if operation == "digits":
        return len(operands[0]) + 14
    gaps = 2 * (len(operands) - 1) if operation == "+" else 0 if operation in "*-" else 1
    return gaps + sum(width(part) for part in operands if isinstance(part, Tree))


def _binding(tree: Tree) -> int:
    if tree.operation == "decimal" and "e" in tree.operands[0].lower():
        return _PRODUCT
    return _BINDING.get(tree.operation, _ATOM)


def _signed(terms: Sequence[str]) -> list[str]:
    """The terms of a sum, each after the first with its sign set off."""
    return [terms[0], *(f"- {t[1:]}" if t[0] == "-" else f"+ {t}" for t in terms[1:])]


def _typeset_name(name: str) -> str:
    if not (found := _SUBSCRIPTED.fullmatch(name)):
        return _verbatim(name)
    stem, subscript = found[1], next(filter(None, found.groups()[1:]), "").replace("_", ",")
    head = rf"\{stem}" if stem in _GREEK else stem if len(stem) == 1 else rf"\mathit{{{stem}}}"
    return f"{head}_{{{subscript}}}" if subscript else head


def _verbatim(name: str) -> str:
    """Each sign stands in braces of its own, so that none acts or is spaced as an operator."""
    signs = (c if c.isprintable() else "?" for c in name)
    shown = (c if c.isalnum() else f"{{{_ESCAPES.get(c, c)}}}" for c in signs)
    text = rf"\mathtt{{{''.join(shown)}}}"
    # A box keeps the name "a + b" from being read as a sum.
    return rf"\boxed{{{text}}}" if re.search(r"^\d|[-+*/^=<>\s]", name) else text
