"""Pieces of the answers that people read."""

import sys
import textwrap
from collections.abc import Sequence

from zerolocus.model.result import Result


def headline(result: Result) -> str:
    """The summary and the guarantee on one line, then the reason and the remarks, if any."""
    notes = (textwrap.fill(text, 100) for text in (result.reason, *result.remarks) if text)
    return "\n".join([f"{result.summary()}; {result.guarantee}", *notes])


def complain(text: str) -> None:
    """Say something that is no part of the answer."""
    if sys.stderr is not None:
        print(f"zerolocus: {text}", file=sys.stderr)


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Right-aligned columns."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    return "\n".join(
        "  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
        for row in (header, *rows)
    )
