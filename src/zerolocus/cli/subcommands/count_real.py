"""The subcommand `count-real`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from zerolocus.cli.arguments import run_options
from zerolocus.cli.layout import headline, table
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.commands.count_real import RealCount

SUMMARY = "the exact number of distinct real roots"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--orthant",
        metavar="SIGNS",
        help="count in this orthant too, given a sign for each variable, such as -+- or npn",
    )


def run(system: System, arguments: Namespace) -> RealCount:
    from zerolocus.commands.count_real import count_real

    # Before Python 3.13, argparse turns the value "--" into an empty list.
    orthant = "--" if arguments.orthant == [] else arguments.orthant
    return count_real(system, orthant=orthant, **run_options(arguments))


def show(result: RealCount, arguments: Namespace) -> str:
    text = f"{headline(result)}\nmethod: {result.method}"
    if not result.orthants:
        return text
    rows = [[*signs, "unknown" if n is None else str(n)] for signs, n in result.orthants.items()]
    return f"{text}\n\n{table([*result.variables, 'roots'], rows)}"
