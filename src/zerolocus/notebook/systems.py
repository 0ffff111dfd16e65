"""The pages of what the user writes: systems, families and expressions."""

from __future__ import annotations

from typing import TYPE_CHECKING

from zerolocus.descriptions.expression import Tree
from zerolocus.formats.names import fresh_names
from zerolocus.formats.program_text import written_formulas
from zerolocus.model.numbers import parse_rational
from zerolocus.notebook.page import Page, words
from zerolocus.notebook.rows import approximate, comparison, defined, ground_field, listed

if TYPE_CHECKING:
    import zerolocus as zl
    from zerolocus.formats.symbolic import Equation

# The degree of a parameter, and the least of a quotient: they come just before the numbers.
_SLIGHT = 0.01


def system(page: Page, shown: zl.System) -> None:
    """The equations as left side minus right side, with their quotients, and nothing expanded."""
    written = shown.as_written()
    steps, texts = written_formulas(written, shown.symbols, fresh_names("s", shown.symbols))
    page.reader.decimals = {str(parse_rational(text)): text for text in shown.decimals}
    signs = ["="] * len(written.equations) + [">" if s else ">=" for _, s in written.inequalities]
    signs += ["!="] * len(written.nonzero)
    unknowns = set(shown.variables)

    def row(entry: tuple[str, str]) -> str:
        return comparison(page, _by_degree(page.reader.read(entry[0]), unknowns)[0], entry[1])

    rows = defined(page, steps) + listed(page, list(zip(texts, signs, strict=True)), row)
    if shown.algebraic:
        name, minimal = shown.algebraic
        rows.append(f"&{words('where ')} {page.formula(minimal.text([name]))} = 0")
    if shown.parameters:
        names = [r"\ldots" if a is None else page.name(a) for a in page.some(shown.parameters, 12)]
        rows.append(f"&{words('with parameters ')} {', '.join(names)}")
    rows += [f"&{words('over the real numbers')}"] * written.real
    page.equations(rows + ground_field(page, shown.characteristic))


def _by_degree(tree: Tree, unknowns: set[str]) -> tuple[Tree, float]:
    """The formula with the terms of each sum in order of falling degree, and its own degree.

    A program does not keep the order in which they were written.
    """
    operation, operands = tree
    if operation == "name":
        return tree, 1 if operands[0] in unknowns else _SLIGHT
    if not operands or not isinstance(operands[0], Tree):
        return tree, 0
    parts = [_by_degree(operand, unknowns) for operand in operands]
    if operation == "+":
        parts.sort(key=lambda part: -part[1])
    trees, degrees = zip(*parts, strict=True)
    degree = sum(degrees) if operation == "*" else max(degrees)
    if operation == "/":
        degree = max(degrees[0] - degrees[1], _SLIGHT * bool(degree))
    if operation == "power" and trees[1].operation == "number":
        degree *= min(float(trees[1].operands[0]), 1e9)
    return Tree(operation, trees), degree


def family(page: Page, shown: zl.Family) -> None:
    system(page, shown._solver.system)


def expression(page: Page, shown: zl.Expression) -> None:
    text = repr(shown)
    # The `repr` of a constant that was made from decimals is Python's for its value.
    is_complex = text.rstrip(")").endswith("j") and shown._is_constant()
    page.equations([f"&{approximate(page, complex(text)) if is_complex else page.formula(text)}"])


def equation(page: Page, shown: Equation) -> None:
    page.equations([comparison(page, repr(shown.difference), shown.sign)])
