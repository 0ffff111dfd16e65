from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from flint import fmpz

from zerolocus.cli.arguments import run_options
from zerolocus.cli.layout import headline
from zerolocus.model.numbers import count_text
from zerolocus.model.result import Json
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.commands.analyze import Analysis

SUMMARY = "structure and root bounds, without solving"

_LONGEST_LIST = 70


def add_arguments(parser: ArgumentParser) -> None:
    """The command has no options of its own."""


def run(system: System, arguments: Namespace) -> Analysis:
    from zerolocus.commands.analyze import analyze

    return analyze(system, **run_options(arguments))


def show(result: Analysis, arguments: Namespace) -> str:
    parts = [headline(result), _bounds(result)]
    if result.decomposition:
        parts.append("\n".join(_tree_lines(result.decomposition, "")))
    if result.circuit:
        parts.append("The monomials form a circuit: over Q, count-real is fast at any degree.")
    return "\n\n".join(parts)


def _bounds(result: Analysis) -> str:
    groups = _listing([f"{{{', '.join(group)}}}" for group in result.partition or ()])
    rows = [
        (name, count_text(bound), note)
        for name, bound, note in (
            ("Bezout number", result.bezout, ""),
            ("multihomogeneous", result.multihomogeneous_bezout, groups),
            ("affine mixed volume", result.affine_mixed_volume, ""),
            ("mixed volume", result.mixed_volume, "solutions without a zero coordinate"),
        )
        if bound is not None
    ]
    names, numbers = (max(len(row[k]) for row in rows) for k in (0, 1))
    return "\n".join(f"{a:<{names}}  {b:>{numbers}}  {note}".rstrip() for a, b, note in rows)


def _tree_lines(node: Json, indent: str, role: str = "") -> Iterator[str]:
    volume, kind = _count(node["mixed_volume"]), node["kind"]
    numbers = [str(i + 1) for i in node["equations"]]
    equations = f"equation{'s' if len(numbers) > 1 else ''} {_listing(numbers)}"
    if kind == "lacunary":
        kind += f" of index {_count(node['index'])}"
    detail = ""
    if kind == "degenerate":
        detail = f": too few independent monomial ratios in {equations}"
    elif not node["children"]:
        detail = f": {equations} in {_listing(node['coordinates'])}"
    yield f"{indent}{role}{kind}, mixed volume {volume}{detail}"
    roles = ("base: ", "fibre: ") if kind == "triangular" else ("",)
    for child, child_role in zip(node["children"], roles, strict=False):
        yield from _tree_lines(child, indent + "  ", child_role)


def _count(count: int | str) -> str:
    return count_text(int(fmpz(count)))


def _listing(items: Sequence[str]) -> str:
    text = ", ".join(items)
    return text if len(text) <= _LONGEST_LIST else text[:_LONGEST_LIST] + "..."
