"""Branches for a person: as lines of text, and as LaTeX.

Both follow one layout. It shows radicals where there are any, writes short ones in place, and
calls a root by the name of the unknown that it is.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from zerolocus.descriptions.expression import Tree, names_in, spelled
from zerolocus.formats.tokens import GREEK

if TYPE_CHECKING:
    from zerolocus.descriptions.formulas.branch import Branch

# In characters: a longer radicand gets a name, and a longer formula is cut unless all is asked for.
_INLINE_RADICAND, _SHORT_FORMULA = 60, 400
CUT = " ... ["
"""What marks a formula that was cut."""

_GREEK = {*GREEK.split("|"), "zeta", "eta", "nu", "xi", "pi", "chi"}
_GREEK |= {name.title() for name in ("gamma", "delta", "theta", "lambda", "sigma", "phi", "omega")}
_SUBSCRIPTED = re.compile(r"\\?([^\W\d_]+)(?:_?([0-9]+)|_([^\W_]+)|_\{([-+,A-Za-z0-9]+)\})?")
_ESCAPES = {"\\": r"\backslash ", "^": r"\hat{}", "~": r"\sim ", "<": r"\lt ", ">": r"\gt "}
_ESCAPES |= {c: rf"\{c}" for c in "#$%&_{} "}


class _Layout(NamedTuple):
    equations: list[tuple[Tree, Tree]]
    roots: Sequence[tuple[Tree, Tree | None, int]]
    """A radical as it is written, what it names if it is a name, and its number of values."""
    polynomial: tuple[Tree, Tree] | None
    """A name, and the polynomial whose root it is."""
    nonzero: list[Tree]


def _name(name: str) -> Tree:
    return Tree("name", (name,))


def _replaced(tree: Tree, trees: Mapping[str, Tree]) -> Tree:
    if tree.operation == "name":
        return trees.get(tree.operands[0], tree)
    parts = (_replaced(p, trees) if isinstance(p, Tree) else p for p in tree.operands)
    return Tree(tree.operation, tuple(parts))


def _layout(branch: Branch) -> _Layout:
    reader, trees = branch._reader(), dict[str, Tree]()
    own = next((name for name in branch.values if spelled(name) == branch.form), None)
    if branch.root_name and own:
        trees[branch.root_name] = _name(own)

    def read(text: str) -> Tree:
        return _replaced(reader.read(text), trees)

    radicals = branch.radicals
    if radicals and branch.degree == 2 and len(radicals.steps[0].radicand) > _SHORT_FORMULA:
        # A long discriminant says less than the three coefficients that it is made of.
        radicals = None
    source, roots, definitions = radicals or branch, [], []
    for name, index, text in radicals.steps if radicals else ():
        if index == 1:
            definitions.append((_replaced(_name(name), trees), read(text)))
            continue
        extra = (Tree("number", (index,)),) * (index > 2)
        radical = Tree("root" if extra else "sqrt", (read(text), *extra))
        if len(text) <= _INLINE_RADICAND:
            trees[name] = radical
        roots.append((radical, None, index) if name in trees else (_name(name), radical, index))
    nonzero = [read(text) for text in source.nonzero]
    values = {_name(name): read(text) for name, text in source.values.items()}
    used = set().union(*map(names_in, [*values.values(), *nonzero]))
    first = [(x, tree) for x, tree in definitions if x not in values and x.operands[0] in used]
    values |= {x: tree for x, tree in definitions if x in values}
    equations = first + [(x, tree) for x, tree in values.items() if x != tree]
    if radicals or not (branch.root and branch.root_name):
        return _Layout(equations, roots, None, nonzero)
    return _Layout(equations, roots, (read(branch.root_name), read(branch.root)), nonzero)


def branch_text(branch: Branch, complete: bool) -> str:
    """One line for each unknown, then what the roots are and what must not vanish."""

    def text(tree: Tree) -> str:
        whole = _text(tree)
        if complete or len(whole) <= _SHORT_FORMULA:
            return whole
        return f"{whole[: _SHORT_FORMULA // 2].rpartition(' ')[0]}{CUT}{len(whole)} characters]"

    equations, roots, polynomial, nonzero = _layout(branch)
    lines = [f"{text(left)} = {text(right)}" for left, right in equations]
    if polynomial:
        lines.insert(0, f"{text(polynomial[0])} is any root of {text(polynomial[1])}")
        if branch.degree == 2:
            lines.insert(
                1, "  that is, (-B +- sqrt(B^2 - 4*A*C))/(2*A) for its coefficients A, B, C"
            )
    for written, named, index in roots:
        values = "both signs" if index == 2 else f"all {index} values"
        lines.append(f"with {values} of {text(written)}" + (f" = {text(named)}" if named else ""))
    if branch.free:
        lines.append(f"for any {', '.join(map(spelled, branch.free))}")
    if nonzero:
        conditions = [f"{text(condition)} != 0" for condition in nonzero]
        is_short = sum(map(len, conditions)) <= 80
        lines.append("if " + (", " if is_short else ",\n   ").join(conditions))
    return "\n".join(lines)


def branch_latex(branch: Branch) -> str:
    """The rows of an `aligned` environment, with the content of `branch_text`."""
    equations, roots, polynomial, nonzero = _layout(branch)
    rows = [f"{_latex(left)} &= {_latex(right)}" for left, right in equations]
    if polynomial:
        name, root = map(_latex, polynomial)
        rows.insert(0, rf"{name} &\text{{ is any root of }} {root}")
        if branch.degree == 2:
            formula = r"\frac{-B \pm \sqrt{B^2 - 4 A C}}{2 A}"
            rows.insert(1, rf"&= {formula} \text{{ for its coefficients }} A, B, C")
    for written, named, index in roots:
        values = "both signs" if index == 2 else f"all {index} values"
        definition = f" = {_latex(named)}" if named else ""
        rows.append(rf"&\text{{with {values} of }} {_latex(written)}{definition}")
    if branch.free:
        rows.append(rf"&\text{{for any }} {', '.join(map(_latex_name, branch.free))}")
    if nonzero:
        conditions = r",\; ".join(rf"{_latex(condition)} \ne 0" for condition in nonzero)
        rows.append(rf"&\text{{if }} {conditions}")
    return " \\\\\n".join(rows)


_BINDING = {"+": 0, "-": 1, "/": 2, "*": 2, "^": 3}


def _binds_below(tree: Tree, level: int) -> bool:
    return _BINDING.get(tree.operation, 4) < level


def _signed(terms: Sequence[str]) -> str:
    return terms[0] + "".join(f" - {t[1:]}" if t[0] == "-" else f" + {t}" for t in terms[1:])


def _text(tree: Tree, level: int = 0) -> str:
    operation, operands = tree
    if _binds_below(tree, level):
        return f"({_text(tree)})"
    match operation:
        case "name":
            return spelled(operands[0])
        case "number":
            return str(operands[0])
        case "+":
            return _signed([_text(term, 1) for term in operands])
        case "-":
            return f"-{_text(operands[0], 2)}"
        case "*":
            return "*".join(_text(factor, 2) for factor in operands)
        case "/":
            return f"{_text(operands[0], 2)}/{_text(operands[1], 3)}"
        case "^":
            return f"{_text(operands[0], 4)}^{operands[1]}"
    return f"{operation}({', '.join(map(_text, operands))})" if operands else operation


def _latex(tree: Tree, level: int = 0) -> str:
    operation, operands = tree
    if _binds_below(tree, level):
        return rf"\left({_latex(tree)}\right)"
    match operation:
        case "name":
            return _latex_name(operands[0])
        case "number":
            return str(operands[0])
        case "+":
            return _signed([_latex(term, 1) for term in operands])
        case "-":
            return f"-{_latex(operands[0], 2)}"
        case "*":
            return " ".join(_latex(factor, 2) for factor in operands)
        case "/":
            return rf"\frac{{{_latex(operands[0])}}}{{{_latex(operands[1])}}}"
        case "^":
            return f"{{{_latex(operands[0], 4)}}}^{{{operands[1]}}}"
        case "sqrt":
            return rf"\sqrt{{{_latex(operands[0])}}}"
        case "root" | "real_root":
            return rf"\sqrt[{_latex(operands[1])}]{{{_latex(operands[0])}}}"
        case "I":
            return r"\mathrm{i}"
        case "pi":
            return r"\pi"
    return rf"\operatorname{{{operation}}}\left({', '.join(map(_latex, operands))}\right)"


def _latex_name(name: str) -> str:
    """Greek letters and subscripts are typeset. Any other name stays text, whatever it holds."""
    if not (found := _SUBSCRIPTED.fullmatch(name)):
        return rf"\mathit{{{''.join(_ESCAPES.get(c, c) for c in name)}}}"
    stem, subscript = found[1], found[2] or found[3] or found[4]
    head = rf"\{stem}" if stem in _GREEK else stem if len(stem) == 1 else rf"\mathit{{{stem}}}"
    return f"{head}_{{{subscript}}}" if subscript else head
