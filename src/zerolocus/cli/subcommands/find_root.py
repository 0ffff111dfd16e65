"""`zerolocus find-root`: its options, and its answer as text."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from zerolocus.cli.arguments import run_options
from zerolocus.cli.subcommands import solve
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.solvers.measured.one_root import FoundRoot

SUMMARY = "one certified solution from a guess, for a system of any size"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--near", metavar="GUESS", help="one number for all unknowns, a list 1,2 or x=1,y=2")
    add("--near-file", type=Path, metavar="FILE", help="the same from a file, or a number a line")
    parser.add_argument("--condition", action="store_true", help="give the condition number")
    solve.add_listing_options(parser)


def run(system: System, arguments: Namespace) -> FoundRoot:
    from zerolocus.commands.find_root import find_root

    solve.check_listing_options(arguments)
    return find_root(
        system,
        near=arguments.near_file or arguments.near,
        digits=arguments.digits,
        condition=arguments.condition,
        **run_options(arguments),
    )


def show(result: FoundRoot, arguments: Namespace) -> str:
    return solve.show(result, arguments)
