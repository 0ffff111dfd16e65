"""`zerolocus formulas`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from zerolocus.cli.arguments import run_options
from zerolocus.cli.layout import headline
from zerolocus.formats import reading
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.descriptions.formulas.result import Formulas

SUMMARY = "the solutions as formulas, in parameters or free unknowns"
_HINT = "Long formulas are cut; --all or --json gives them whole."


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--variables", metavar="X,Y", help="the unknowns; all other symbols are parameters")
    add("--latex", action="store_true", help="print the branches as LaTeX")
    add("--all", action="store_true", help="do not cut long formulas")


def read(content: str, arguments: Namespace) -> System:
    """The system, with every symbol that is not a variable as a parameter."""
    return reading.read(content, arguments.variables, parameters=...)


def run(system: System, arguments: Namespace) -> Formulas:
    from zerolocus.commands.formulas import formulas

    return formulas(system, **run_options(arguments))


def show(result: Formulas, arguments: Namespace) -> str:
    from zerolocus.descriptions.formulas.display import CUT

    if arguments.latex or (arguments.output and arguments.output.suffix == ".tex"):
        comments = (f"% {line}" for line in headline(result).splitlines())
        return "\n".join([*comments, r"\[", result.to_latex(), r"\]"])
    text = result.to_text(arguments.all)
    return "\n\n".join(filter(None, [headline(result), text, _HINT * (CUT in text)]))
