from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from zerolocus.cli.arguments import run_options
from zerolocus.cli.layout import headline
from zerolocus.cli.parametric import add_parameter_options, show_parametric
from zerolocus.cli.settings import with_polynomial
from zerolocus.cli.univariate import HINT, polynomial_text, unused_name
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.commands.eliminate import Eliminant
    from zerolocus.commands.parametric_answers import FamilyEliminant

SUMMARY = "the minimal polynomial of a polynomial on the solutions"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--form", required=True, metavar="POLY", help="a polynomial in the variables")
    add("--torus", action="store_true", help="only solutions without a zero coordinate")
    add("--all", action="store_true", help="do not shorten a long polynomial")
    add_parameter_options(parser)


def run(system: System, arguments: Namespace) -> Eliminant | FamilyEliminant:
    from zerolocus.commands.eliminate import eliminate

    system, form = with_polynomial(system, arguments.form, "form", arguments)
    return eliminate(
        system, form=form, torus=arguments.torus, expand=arguments.expand, **run_options(arguments)
    )


def show(result: Eliminant | FamilyEliminant, arguments: Namespace) -> str:
    from zerolocus.commands.eliminate import Eliminant

    if not isinstance(result, Eliminant):
        return show_parametric(result, arguments)
    if not result.degree:
        return headline(result)
    name, complete = (
        unused_name("T", result.variables),
        arguments.all or arguments.output is not None,
    )
    text = polynomial_text(result.to_dict()["polynomial"], name, complete)
    return f"{headline(result)}\n\n{text}" + f"\n\n{HINT}" * ("..." in text)
