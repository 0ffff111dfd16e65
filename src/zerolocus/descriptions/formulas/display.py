"""Branches for a person: as lines of text, and as LaTeX.

Both follow one layout. It shows radicals where there are any, writes short ones in place, and
calls a root by the name of the unknown that it is.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from zerolocus.descriptions.expression import FormulaReader, Tree, names_in, replaced, spelled
from zerolocus.descriptions.notation import as_text

if TYPE_CHECKING:
    from zerolocus.descriptions.formulas.branch import Branch

# In characters: a longer radicand gets a name, and a longer formula is cut unless all is asked for.
_INLINE_RADICAND, _SHORT_FORMULA = 60, 400
CUT = " ... ["
"""What marks a formula that was cut."""


class _Layout(NamedTuple):
    equations: list[tuple[Tree, Tree]]
    roots: Sequence[tuple[Tree, Tree | None, int]]
    """A radical as it is written, what it names if it is a name, and its number of values."""
    polynomial: tuple[Tree, Tree] | None
    """A name, and the polynomial whose root it is."""
    nonzero: list[Tree]


def _name(name: str) -> Tree:
    return Tree("name", (name,))


def _layout(branch: Branch, reader: FormulaReader) -> _Layout:
    trees: dict[str, Tree] = {}
    own = next((name for name in branch.values if spelled(name) == branch.form), None)
    if branch.root_name and own:
        trees[branch.root_name] = _name(own)

    def read(text: str) -> Tree:
        return replaced(reader.read(text), trees)

    radicals = branch.radicals
    if radicals and branch.degree == 2 and len(radicals.steps[0].radicand) > _SHORT_FORMULA:
        # A long discriminant says less than the three coefficients that it is made of.
        radicals = None
    source, roots, definitions = radicals or branch, [], []
    for name, index, text in radicals.steps if radicals else ():
        if index == 1:
            definitions.append((replaced(_name(name), trees), read(text)))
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
        whole = as_text(tree)
        if complete or len(whole) <= _SHORT_FORMULA:
            return whole
        return f"{whole[: _SHORT_FORMULA // 2].rpartition(' ')[0]}{CUT}{len(whole)} characters]"

    equations, roots, polynomial, nonzero = _layout(branch, branch._reader())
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


def branch_rows(branch: Branch, latex: Callable[[Tree], str], reader: FormulaReader) -> list[str]:
    """The rows of an `aligned` environment, with the content of `branch_text`."""
    equations, roots, polynomial, nonzero = _layout(branch, reader)
    rows = [f"{latex(left)} &= {latex(right)}" for left, right in equations]
    if polynomial:
        name, root = map(latex, polynomial)
        rows.insert(0, rf"{name} &\text{{ is any root of }} {root}")
        if branch.degree == 2:
            formula = r"\frac{-B \pm \sqrt{B^2 - 4 A C}}{2 A}"
            rows.insert(1, rf"&= {formula} \text{{ for its coefficients }} A, B, C")
    for written, named, index in roots:
        values = "both signs" if index == 2 else f"all {index} values"
        definition = f" = {latex(named)}" if named else ""
        rows.append(rf"&\text{{with {values} of }} {latex(written)}{definition}")
    if branch.free:
        rows.append(rf"&\text{{for any }} {', '.join(latex(_name(x)) for x in branch.free)}")
    if nonzero:
        conditions = [rf"{latex(condition)} \ne 0" for condition in nonzero]
        is_short = sum(map(len, conditions)) <= 2 * _INLINE_RADICAND
        lines = [r",\; ".join(conditions)] if is_short else conditions
        rows += [rf"&\text{{{'and' if k else 'if'} }} {line}" for k, line in enumerate(lines)]
    return rows
