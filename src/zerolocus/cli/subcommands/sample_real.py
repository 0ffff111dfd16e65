"""The subcommand `sample-real`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from zerolocus.cli.arguments import run_options
from zerolocus.cli.subcommands import solve
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.commands.sample_real import RealSample

SUMMARY = "a point on each connected component of the real solutions"


def add_arguments(parser: ArgumentParser) -> None:
    solve.add_listing_options(parser)


def run(system: System, arguments: Namespace) -> RealSample:
    from zerolocus.commands.sample_real import sample_real

    solve.check_listing_options(arguments)
    return sample_real(system, digits=arguments.digits, **run_options(arguments))


def show(result: RealSample, arguments: Namespace) -> str:
    return solve.show(result, arguments)
