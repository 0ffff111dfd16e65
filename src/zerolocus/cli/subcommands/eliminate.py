from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from zerolocus.cli.arguments import run_options
from zerolocus.cli.layout import headline
from zerolocus.cli.univariate import HINT, polynomial_text, unused_name
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.commands.eliminate import Eliminant

SUMMARY = "the minimal polynomial of a polynomial on the solutions"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--form", required=True, metavar="POLY", help="a polynomial in the variables")
    add("--torus", action="store_true", help="only solutions without a zero coordinate")
    add("--all", action="store_true", help="do not shorten a long polynomial")


def run(system: System, arguments: Namespace) -> Eliminant:
    from zerolocus.commands.eliminate import eliminate

    return eliminate(system, form=arguments.form, torus=arguments.torus, **run_options(arguments))


def show(result: Eliminant, arguments: Namespace) -> str:
    if not result.degree:
        return headline(result)
    name, complete = (
        unused_name("T", result.variables),
        arguments.all or arguments.output is not None,
    )
    text = polynomial_text(result.to_dict()["polynomial"], name, complete)
    return f"{headline(result)}\n\n{text}" + f"\n\n{HINT}" * ("..." in text)
