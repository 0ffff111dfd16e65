"""The rows of mathematics that several kinds of output share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from zerolocus.descriptions.expression import Tree
from zerolocus.descriptions.notation import width
from zerolocus.formats.names import fresh_names
from zerolocus.model.numbers import integer_text
from zerolocus.notebook.page import Page, words
from zerolocus.notebook.shortening import OMITTED, ONE, ZERO, shortened

T = TypeVar("T")

_SIGNS = {"=": "=", "!=": r"\ne", "<": r"\lt", "<=": r"\le", ">": r"\gt", ">=": r"\ge"}
# The rows of one list, and the steps of a program: more would hide the result that follows them.
_MOST_ROWS, _MOST_STEPS = 24, 12


def listed(
    page: Page, items: Sequence[T], row: Callable[[T], str], most: int = _MOST_ROWS
) -> list[str]:
    """A row for each item that the page has room for, and one that counts the others."""
    shown = list(page.some(items, most))
    gap = rf"&\vdots \quad {words(f'{len(items) - len(shown) + 1} more')}"
    return [gap if item is None else row(item) for item in shown]


def compared(page: Page, formulas: Sequence[str], sign: str = "=") -> list[str]:
    """Rows that compare each formula with zero."""
    return listed(page, formulas, lambda formula: comparison(page, formula, sign))


def comparison(page: Page, formula: str | Tree, sign: str) -> str:
    """The row that compares one formula with zero. The sign is one of the input syntax."""
    return f"{page.formula(formula)} &{_SIGNS[sign]} 0"


def approximate(page: Page, value: complex) -> str:
    """The LaTeX of a double or a pair of them, to ten digits."""
    real, imaginary = (page.reader.read(f"{part:.10g}") for part in (value.real, value.imag))
    return page.formula(sum_of([(real, None), (imaginary, Tree("I"))]))


def defined(page: Page, steps: Sequence[tuple[str, str]]) -> list[str]:
    """The rows of a program's named steps."""
    return listed(page, steps, lambda s: f"{page.name(s[0])} &:= {page.formula(s[1])}", _MOST_STEPS)


def ground_field(page: Page, characteristic: int) -> list[str]:
    """A row that names the prime field; none for Q."""
    if not characteristic:
        return []
    return [f"&{words('modulo ')} {page.formula(integer_text(characteristic))}"]


def new_name(page: Page, name: str) -> Tree:
    """A symbol of our own, numbered if the user has one of that name."""
    return Tree("name", (next(fresh_names(name, page.names)) if name in page.names else name,))


def sum_of(terms: Iterable[tuple[Tree, Tree | None]]) -> Tree:
    """The sum of the products (coefficient, factor), where None is the factor 1."""
    kept = [part for term in terms for part in _terms(*term)]
    return Tree("+", tuple(kept)) if len(kept) > 1 else kept[0] if kept else ZERO


def _terms(coefficient: Tree, factor: Tree | None) -> Iterator[Tree]:
    if factor is None and coefficient.operation == "+":
        yield from coefficient.operands
    elif coefficient.operation == "-":
        yield Tree("-", (sum_of([(coefficient.operands[0], factor)]),))
    elif coefficient != ZERO:
        is_bare = coefficient == ONE
        yield coefficient if not factor else factor if is_bare else Tree("*", (coefficient, factor))


def polynomial(page: Page, degree: int, coefficient: Callable[[int], Tree], name: Tree) -> Tree:
    """A polynomial in one name. Only the coefficients that there is room for are asked for."""

    def term(k: int) -> tuple[Tree, Tree | None]:
        return coefficient(k), None if k == 0 else name if k == 1 else Tree("^", (name, k))

    terms, room, k = [], page.room, degree
    while k >= 0 and (room > 0 or k < 2):
        terms.append(term(k))
        if terms[-1][0] != ZERO:
            # No one coefficient may take the room of the next two.
            room -= min(width(shortened(terms[-1][0], page.room)) + 4, page.room // 3)
        k -= 1
    rest = (term(j) for j in range(k + 1))
    if last := next((t for t in rest if t[0] != ZERO), None):
        is_only = all(t[0] == ZERO for t in rest)
        terms += [last] if is_only else [(OMITTED, None), last]
    return sum_of(terms)
