"""A list of solutions, for a person or for another program."""

from __future__ import annotations

import shutil
from argparse import Namespace
from collections.abc import Sequence
from typing import TYPE_CHECKING

from zerolocus.cli.layout import complain, headline, table
from zerolocus.formats.display import SHORT_DIGITS, solution_rows
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.solution import Solution

if TYPE_CHECKING:
    from zerolocus.solvers.solution_set import SolutionSet

_SHORT_ROWS = 20
_SHORT_BLOCKS = 6
_WIDTH = 120
"""Of a file or a pipe."""


def solution_table(
    variables: Sequence[str], solutions: Sequence[Solution] | SolutionSet, arguments: Namespace
) -> str:
    """One row for each solution, or one block where rows would be wider than the terminal."""
    shown = tuple(solutions) if arguments.all else solutions[:_SHORT_ROWS]
    rows = solution_rows(shown, getattr(arguments, "digits", None) or SHORT_DIGITS)
    text = table(["#", *variables, ""], rows)
    width = _WIDTH if arguments.output else shutil.get_terminal_size((_WIDTH, 24)).columns
    if max(map(len, text.split("\n"))) > width:
        rows = rows if arguments.all else rows[:_SHORT_BLOCKS]
        text = "\n\n".join(_block(variables, row) for row in rows)
    if len(rows) < len(solutions):
        text += f"\n... and {len(solutions) - len(rows)} more; --all or --json lists them"
    return text


def _block(variables: Sequence[str], row: Sequence[str]) -> str:
    number, *values, notes = row
    width = max(map(len, variables))
    lines = [
        f"  {name:<{width}} = {'' if value.startswith('-') else ' '}{value}"
        for name, value in zip(variables, values, strict=True)
    ]
    return "\n".join([f"solution {number}" + (f" ({notes})" if notes else ""), *lines])


def solution_list(result: SolutionSet, to: str) -> str:
    """A list for another program. It has no room for a warning, which goes to standard error."""
    from zerolocus.formats.names import describe_renaming, renaming

    if result.guarantee is Guarantee.PARTIAL or result.finite is False:
        complain(headline(result))
    if to == "phcpack" and (renamed := renaming(result.variables, to)):
        complain(describe_renaming(renamed))
    write = {"csv": result.to_csv, "phcpack": result.to_phcpack, "bertini": result.to_bertini}[to]
    return write().removesuffix("\n")
