from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from zerolocus.cli.arguments import run_options
from zerolocus.cli.layout import headline
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.commands.decompose import Decomposition

SUMMARY = "the components of the solution set, with their dimensions and degrees"


def add_arguments(parser: ArgumentParser) -> None:
    """There are only the options of every command."""


def run(system: System, arguments: Namespace) -> Decomposition:
    from zerolocus.commands.decompose import decompose

    return decompose(system, **run_options(arguments))


def show(result: Decomposition, arguments: Namespace) -> str:
    return headline(result)
