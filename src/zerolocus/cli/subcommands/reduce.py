from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from zerolocus.cli.arguments import run_options
from zerolocus.cli.layout import headline
from zerolocus.model.result import plural
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.commands.reduce import Piece, Reduction

SUMMARY = "a sparse overdetermined system as complete intersections"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--torus", action="store_true", help="only solutions without a zero coordinate"
    )
    parser.add_argument("--all", action="store_true", help="also list the pieces taken to be empty")


def run(system: System, arguments: Namespace) -> Reduction:
    from zerolocus.commands.reduce import reduce

    return reduce(system, torus=arguments.torus, **run_options(arguments))


def show(result: Reduction, arguments: Namespace) -> str:
    shown, count = result.pieces if arguments.all else result.significant, len(result.variables)
    blocks = [_block(number, piece, count) for number, piece in enumerate(shown, 1)]
    if folded := len(result.pieces) - len(shown):
        noun = plural(folded, "piece")
        blocks.append(f"# {noun} with more equations than unknowns, taken to be empty: see --all")
    return "\n\n".join([headline(result), *blocks])


def _block(number: int, piece: Piece, variable_count: int) -> str:
    """A piece in the input syntax, ready to be saved as a system."""
    dimension = variable_count - len(piece.equations)
    expected = f"dimension {dimension}" if dimension >= 0 else "empty"
    lines = [f"# piece {number}: {expected if piece.proved else f'{expected}, not proved'}"]
    lines += [f"nonzero: {', '.join(piece.nonzero)}"] * bool(piece.nonzero)
    return "\n".join([*lines, *(f"{equation} = 0" for equation in piece.equations or ["0"])])
