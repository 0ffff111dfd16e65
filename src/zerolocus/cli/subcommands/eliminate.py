"""`zerolocus eliminate`: its options, and the answer as people read it."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from zerolocus.cli.arguments import run_options
from zerolocus.cli.layout import headline
from zerolocus.cli.parametric import add_expand_option, show_parametric
from zerolocus.cli.set_option import settled_polynomial
from zerolocus.cli.univariate import polynomial_text, unused_name, with_headline
from zerolocus.formats import reading
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.descriptions.eliminant import Eliminant
    from zerolocus.descriptions.parametric import FamilyEliminant
    from zerolocus.descriptions.projection import Projection

SUMMARY = "the equations in some of the unknowns, or in a form's value"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    wanted = parser.add_mutually_exclusive_group(required=True).add_argument
    wanted("--keep", metavar="NAMES", help="the unknowns to keep, separated by commas")
    wanted("--form", metavar="POLY", help="a polynomial in the variables of a finite set")
    add("--torus", action="store_true", help="only solutions without a zero coordinate")
    add("--all", action="store_true", help="do not shorten a long polynomial")
    add_expand_option(parser)


def read(content: str, arguments: Namespace) -> System:
    """The system, in which a kept name on the left of `=` is an unknown and not a label."""
    return reading.read(content, unknowns=arguments.keep)


def run(system: System, arguments: Namespace) -> Eliminant | FamilyEliminant | Projection:
    from zerolocus.commands.eliminate import eliminate

    form = arguments.form and settled_polynomial(arguments.form, "form", arguments)
    answer: Eliminant | FamilyEliminant | Projection = eliminate(
        system,
        form=form,
        keep=arguments.keep,
        torus=arguments.torus,
        expand=arguments.expand,
        **run_options(arguments),
    )
    return answer


def show(result: Eliminant | FamilyEliminant | Projection, arguments: Namespace) -> str:
    from zerolocus.descriptions.eliminant import Eliminant
    from zerolocus.descriptions.projection import Projection

    if isinstance(result, Projection):
        equations = "\n".join(f"{equation} = 0" for equation in result.equations)
        return "\n\n".join([headline(result), equations] if equations else [headline(result)])
    if not isinstance(result, Eliminant):
        return show_parametric(result, arguments)
    if not result.degree:
        return headline(result)
    name = unused_name("T", result.variables)
    text = polynomial_text(result.to_dict()["polynomial"], name, arguments.all)
    return with_headline(result, text)
