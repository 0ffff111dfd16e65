"""The pages of the answers that are numbers: tables of solutions, of members and of counts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from flint import fmpq

from zerolocus.formats.display import solution_rows
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.result import NOTEBOOK_ROWS
from zerolocus.notebook.page import Math, Page
from zerolocus.notebook.rows import ground_field

if TYPE_CHECKING:
    import zerolocus as zl


def solution_table(
    page: Page, variables: Sequence[str], solutions: Sequence[zl.Solution] | zl.SolutionSet
) -> None:
    """A row for each of the first solutions. Those over a proper extension of F_p are typeset."""
    shown = solutions[:NOTEBOOK_ROWS]
    rows = solution_rows(shown)
    if shown and shown[0].space.generator:
        rows = [[k, *(Math(page.formula(x)) for x in point), notes] for k, *point, notes in rows]
    _cut_table(page, ["#", *variables, ""], rows, len(solutions))


def _cut_table(
    page: Page, header: Sequence[str], rows: Sequence[Sequence[str]], total: int
) -> None:
    """The first rows of a table of `total` rows, and one that counts the others."""
    more = [*["..."] * (len(header) - 1), f"{total - len(rows)} more"]
    if rows:
        page.table(header, [*rows, *[more] * (total > len(rows))])


def solution_set(page: Page, result: zl.SolutionSet) -> None:
    solution_table(page, result.variables, result)
    if result.extension and len(result):
        name, coefficients = result.extension
        minimal = Polynomial.collect(1, (((k,), fmpq(c)) for k, c in enumerate(coefficients)))
        row = f"{page.formula(minimal.text([name]))} &= 0"
        page.equations([row, *ground_field(page, result.characteristic)])


def solution(page: Page, shown: zl.Solution) -> None:
    [[_, *point, notes]] = solution_rows([shown])
    names = shown.space.variables or [str(k) for k in range(len(shown))]
    values = [Math(page.formula(x)) for x in point] if shown.space.generator else point
    page.table([*names, ""], [[*values, notes]])


def family_solutions(page: Page, result: zl.FamilySolutions) -> None:
    _cut_table(page, *result._rows(NOTEBOOK_ROWS), len(result))


def real_branch(page: Page, branch: zl.RealBranch) -> None:
    pairs = zip(branch.values[:NOTEBOOK_ROWS], branch.points, strict=False)
    rows = [[f"{x:.8g}" for x in (value, *point)] for value, point in pairs]
    _cut_table(page, [branch.parameter, *branch.variables], rows, len(branch))


def real_count(page: Page, result: zl.RealCount) -> None:
    orthants = list((result.orthants or {}).items())
    rows = [[*signs, "unknown" if n is None else str(n)] for signs, n in orthants[:NOTEBOOK_ROWS]]
    page.sentence(f"method: {result.method}")
    _cut_table(page, [*result.variables, "roots"], rows, len(orthants))


def printed(page: Page, result: zl.Result) -> None:
    """What `print` shows below the summary, for an answer that has neither formulas nor a table."""
    text = str(result)
    body = text.partition("\n\n")[2] if text.startswith(result.summary()) else text
    page.lines(f"variables: {', '.join(result.variables)}\n{body}")
