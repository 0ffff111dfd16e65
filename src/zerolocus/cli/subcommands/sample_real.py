from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from zerolocus.cli.arguments import run_options
from zerolocus.cli.subcommands import solve
from zerolocus.model.errors import InputError
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.commands.sample_real import RealSample

SUMMARY = "a point on each connected component of a real hypersurface"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--digits", type=int, metavar="D", help="give D correct digits of every coordinate")
    add("--all", action="store_true", help="do not shorten a long table")
    add(
        "--to",
        type=str.lower,
        choices=solve.LIST_FORMATS,
        help="write the points as a list for another program",
    )


def run(system: System, arguments: Namespace) -> RealSample:
    from zerolocus.commands.sample_real import sample_real

    if arguments.to and arguments.json:
        raise InputError("choose one of --json and --to")
    return sample_real(system, digits=arguments.digits, **run_options(arguments))


def show(result: RealSample, arguments: Namespace) -> str:
    return solve.show(result, arguments)
