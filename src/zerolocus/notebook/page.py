"""One output of a notebook: sentences, tables and formulas, as HTML and as LaTeX."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from html import escape
from typing import TypeVar

from zerolocus.descriptions.expression import Tree
from zerolocus.descriptions.notation import LatexPrinter
from zerolocus.model.result import NOTEBOOK_ROWS
from zerolocus.notebook.shortening import LooseReader, shortened

T = TypeVar("T")

# In signs: a line that fits a notebook's cell, the most for one formula, and about the most for a
# page, which MathJax typesets within a second. After that each formula gets one line.
_LINE, _FORMULA, _PAGE = 64, 400, 3000
# A table shows at most so many columns, as pandas does.
_MOST_COLUMNS = 20
# MathJax 2 and 3 leave alone what has these classes, even a name with dollar signs.
_PLAIN = 'class="tex2jax_ignore mathjax_ignore"'


class Math(str):
    """The LaTeX in a cell of a table, whose other cells are plain text."""


class Page:
    """Collects the parts of one output, and keeps it short.

    `names` are the user's, which the formulas may hold. Whatever is given as text is escaped.
    """

    def __init__(self, names: Sequence[str] = ()) -> None:
        self.names = names
        self.reader, self._printer = LooseReader(names), LatexPrinter(names, _LINE)
        self.is_cut = False
        self.rows_left, self._signs_left = NOTEBOOK_ROWS, _PAGE
        self._html: list[str] = []
        self._rows: list[str] | None = []
        """All the mathematics; None once the page has a part that LaTeX alone would lose."""

    @property
    def room(self) -> int:
        """The signs that the next formula may take."""
        return max(_LINE, min(_FORMULA, self._signs_left // 4))

    def formula(self, formula: str | Tree) -> str:
        """The LaTeX of a text in the input syntax or of a tree, shortened if it is long."""
        tree = self.reader.read(formula) if isinstance(formula, str) else formula
        latex = self._printer(shortened(tree, self.room))
        self.is_cut |= r"\cdots" in latex or r"\ldots" in latex
        # LaTeX takes about three characters for a sign.
        self._signs_left -= len(latex) // 3
        return latex

    def name(self, name: str) -> str:
        """The LaTeX of a name."""
        return self._printer.name(name)

    def sentence(self, text: str) -> None:
        """Add a paragraph of plain text."""
        self._html.append(f"<p {_PLAIN}>{escape(text)}</p>")

    def equations(self, rows: Sequence[str], title: str = "") -> None:
        """Add rows of LaTeX, each with one `&`. The title must hold no name of the user's."""
        if title:
            self._html.append(f"<p><b>{escape(title)}</b></p>")
        if rows:
            self._html.append(f'<div style="overflow-x: auto">$${escape(_aligned(rows))}$$</div>')
        if self._rows is not None:
            self._rows += [rf"&\textbf{{{title}}}"] * bool(title) + list(rows)

    def some(self, items: Sequence[T], most: int = NOTEBOOK_ROWS) -> Iterator[T | None]:
        """The items that there are rows left for, with None in the place of those left out.

        A few are shown however full the page is, and the last always is.
        """
        count = max(min(most, self.rows_left), 3)
        self.rows_left -= min(count, len(items))
        if len(items) <= count + 1:
            yield from items
        else:
            self.is_cut = True
            yield from (*items[: count - 1], None, items[-1])

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        """Add a table. A wide one keeps its first columns and its last."""
        lines = [_table_row("th", header), *(_table_row("td", row) for row in rows)]
        self._html.append(f"<table>{''.join(lines)}</table>")
        self._rows = None

    def lines(self, text: str) -> None:
        """Add text whose layout matters, cut after `NOTEBOOK_ROWS` lines."""
        lines = text.rstrip().split("\n")
        shown = [line if len(line) <= _FORMULA else f"{line[:_FORMULA]} ..." for line in lines]
        if len(lines) > NOTEBOOK_ROWS:
            shown[NOTEBOOK_ROWS:] = [f"... and {len(lines) - NOTEBOOK_ROWS} more lines"]
        body = escape("\n".join(shown))
        self._html.append(f"<pre {_PLAIN}>{body}</pre>")
        self._rows = None

    def html(self) -> str:
        """The whole page. The notebook's MathJax typesets what stands between dollar signs."""
        return f"<div>{''.join(self._html)}</div>"

    def latex(self, footer: str = "") -> str | None:
        """The mathematics with a last line of text; None if there is none, or there is a table."""
        if not self._rows:
            return None
        return f"$${_aligned(self._rows + [f'&{words(footer)}'] * bool(footer))}$$"


def words(text: str) -> str:
    """Our own words within a formula. They must hold no name of the user's."""
    return rf"\text{{{text}}}"


def _aligned(rows: Sequence[str]) -> str:
    return r"\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}"


def _table_row(tag: str, cells: Sequence[str]) -> str:
    if len(cells) > _MOST_COLUMNS + 2:
        cells = [*cells[: _MOST_COLUMNS - 3], "...", *cells[-4:]]
    marked = (
        f"<{tag}>${escape(c)}$</{tag}>"
        if isinstance(c, Math)
        else f"<{tag} {_PLAIN}>{escape(c)}</{tag}>"
        for c in cells
    )
    return f"<tr>{''.join(marked)}</tr>"
