from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from zerolocus.cli.arguments import run_options
from zerolocus.cli.layout import headline
from zerolocus.model.errors import InputError
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.commands.solution_set import SolutionSet

SUMMARY = "all isolated complex solutions, certified"
LIST_FORMATS = ("csv", "phcpack", "bertini")


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--torus", action="store_true", help="only solutions without a zero coordinate")
    add("--real", action="store_true", help="only real solutions")
    add("--positive", action="store_true", help="only solutions with positive coordinates")
    add("--digits", type=int, metavar="D", help="give D correct digits of every coordinate")
    add(
        "--method",
        default="auto",
        metavar="NAME",
        help="total-degree, multihomogeneous, polyhedral, decomposable or exact (default: auto)",
    )
    add("--max-paths", type=int, default=10**7, metavar="N", help="refuse more (default 10000000)")
    add("--verify", action="store_true", help="check the count modulo a prime, whatever it costs")
    add("--all", action="store_true", help="do not shorten a long table")
    add("--to", choices=LIST_FORMATS, help="write the solutions as a list for another program")


def run(system: System, arguments: Namespace) -> SolutionSet:
    from zerolocus.commands.solve import solve

    if arguments.to and arguments.json:
        raise InputError("choose one of --json and --to")
    if arguments.to not in (None, "csv"):
        system.require(f"--to {arguments.to}", parameters=True, complex_coefficients=True)
    return solve(
        system,
        torus=arguments.torus,
        real=arguments.real,
        positive=arguments.positive,
        digits=arguments.digits,
        method=arguments.method,
        max_paths=arguments.max_paths,
        verify=arguments.verify,
        **run_options(arguments),
    )


def show(result: SolutionSet, arguments: Namespace) -> str:
    from zerolocus.cli.solution_table import solution_list, solution_table

    if arguments.to:
        return solution_list(result, arguments.to)
    if not result.solutions:
        return headline(result)
    complete = arguments.all or arguments.output is not None
    listing = solution_table(
        result.variables, result.solutions, digits=arguments.digits, complete=complete
    )
    return f"{headline(result)}\n\n{listing}"
