"""`zerolocus fit`: its options, and its answer as text."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from zerolocus.cli.arguments import run_options
from zerolocus.cli.subcommands import solve
from zerolocus.model.errors import InputError
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.commands.family_fits import FamilyFits
    from zerolocus.solvers.measured.best_fits import BestFits

SUMMARY = "the real least-squares solutions, the global minimum first"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    add("--weights", metavar="W1,W2", help="a factor for each equation's squared residual")
    add("--weights-file", type=Path, metavar="FILE", help="the same from a file, or one a line")
    add = parser.add_argument
    add(
        "--max-paths",
        type=int,
        metavar="N",
        help="list all local minima if N paths do it",
    )
    add("--condition", action="store_true", help="give each minimum's condition number")
    solve.add_listing_options(parser)
    add("--values", type=Path, metavar="CSV", help="fit each row of parameter values")


def run(system: System, arguments: Namespace) -> BestFits | FamilyFits:
    from zerolocus.commands.fit import fit

    solve.check_listing_options(arguments)
    weights = arguments.weights_file or arguments.weights
    if arguments.values:
        return _fit_family(system, weights, arguments)
    return fit(
        system,
        weights=weights,
        digits=arguments.digits,
        condition=arguments.condition,
        max_paths=arguments.max_paths,
        **run_options(arguments),
    )


def _fit_family(family: System, weights: object, arguments: Namespace) -> FamilyFits:
    from zerolocus.commands.family_fits import fit_family
    from zerolocus.formats.values import read_members
    from zerolocus.model.run import Run

    if arguments.condition or arguments.max_paths or arguments.to not in (None, "csv"):
        raise InputError("--values takes no --condition, no --max-paths, and no --to but csv")
    if not family.parameters:
        raise InputError("--values needs parameters without a value, from a 'parameters:' line")
    settled = {*arguments.stated.symbols} - {*family.parameters}
    rows = read_members(arguments.values, family.parameters, settled)
    run = Run.start(**run_options(arguments))
    return fit_family(None, family, rows, weights, arguments.digits, False, run)


def show(result: BestFits | FamilyFits, arguments: Namespace) -> str:
    return solve.show(result, arguments)
