"""A list of solutions, for a person."""

import shutil
from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, InvalidOperation

from zerolocus.cli.layout import table
from zerolocus.model.solution import Solution

_SHORT_ROWS = 20
_SHORT_BLOCKS = 6
_SHORT_DIGITS = 8


def solution_table(
    variables: Sequence[str],
    solutions: Sequence[Solution],
    *,
    digits: int | None = None,
    complete: bool = False,
) -> str:
    """One row for each solution, or one block where rows would be wider than the terminal."""
    shown = solutions if complete else solutions[:_SHORT_ROWS]
    cells = [[_complex_text(z, digits or _SHORT_DIGITS) for z in s.point] for s in shown]
    rows = [
        [str(k), *row, _remarks(solution)]
        for k, (row, solution) in enumerate(zip(cells, shown, strict=True), 1)
    ]
    text = table(["#", *variables, ""], rows)
    if max(map(len, text.split("\n"))) > shutil.get_terminal_size((120, 24)).columns:
        rows = rows if complete else rows[:_SHORT_BLOCKS]
        text = "\n\n".join(_block(variables, row) for row in rows)
    if len(rows) < len(solutions):
        text += f"\n... and {len(solutions) - len(rows)} more; --all or --json lists them"
    return text


def _block(variables: Sequence[str], row: Sequence[str]) -> str:
    number, *values, remarks = row
    width = max(map(len, variables))
    lines = [
        f"  {name:<{width}} = {'' if value.startswith('-') else ' '}{value}"
        for name, value in zip(variables, values, strict=True)
    ]
    return "\n".join([f"solution {number}" + (f" ({remarks})" if remarks else ""), *lines])


def _remarks(solution: Solution) -> str:
    remarks = ["real"] if solution.real else ["real?"] if solution.real is None else []
    if solution.multiplicity != 1:
        remarks.append(f"multiplicity {solution.multiplicity or 'unknown'}")
    if not solution.certified:
        remarks.append("not certified")
    return ", ".join(remarks)


def _complex_text(coordinate: tuple[str, str], digits: int) -> str:
    re, im = (_rounded(part, digits) for part in coordinate)
    if im == "0":
        return re
    if re == "0":
        return f"{im}i"
    return f"{re} {'-' if im.startswith('-') else '+'} {im.lstrip('-')}i"


def _rounded(text: str, digits: int) -> str:
    try:
        value = Decimal(text).normalize(Context(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN))
    except InvalidOperation:
        return text
    return f"{value:f}" if -5 <= value.adjusted() < digits else f"{value:e}"
