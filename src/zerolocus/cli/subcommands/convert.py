from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from zerolocus.cli.arguments import run_options
from zerolocus.cli.layout import complain
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.commands.convert import Conversion

SUMMARY = "the system in another solver's format"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--to",
        default="zerolocus",
        metavar="FORMAT",
        help="phcpack, bertini, msolve, singular or zerolocus (the default)",
    )


def run(system: System, arguments: Namespace) -> Conversion:
    from zerolocus.commands.convert import convert

    return convert(system, to=arguments.to, **run_options(arguments))


def show(result: Conversion, arguments: Namespace) -> str:
    for note in result.notes:
        complain(note)
    return result.text.removesuffix("\n")
