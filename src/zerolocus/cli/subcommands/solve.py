"""The options of `zerolocus solve`, and its answers as text."""

from __future__ import annotations

import textwrap
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from zerolocus.cli.arguments import run_options
from zerolocus.cli.cluster import add_cluster_options, cluster_client
from zerolocus.cli.layout import complain, headline, table
from zerolocus.model.errors import InputError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.result import plural
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.commands.family_solutions import FamilySolutions
    from zerolocus.solvers.solution_set import SolutionSet

SUMMARY = "all isolated complex solutions, certified"

# Without --all, the table of a family has at most so many rows.
_SHORT_MEMBERS = 20


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the options of `solve`."""
    add = parser.add_argument
    add("--torus", action="store_true", help="only solutions without a zero coordinate")
    add("--real", action="store_true", help="only real solutions")
    add("--positive", action="store_true", help="only solutions with positive coordinates")
    add(
        "--method",
        default="auto",
        metavar="NAME",
        help="total-degree, multihomogeneous, polyhedral, decomposable, monodromy or exact "
        "(default: auto)",
    )
    add(
        "--max-paths",
        type=int,
        default=10**7,
        metavar="N",
        help="refuse a system that needs more paths (default 10000000)",
    )
    add("--verify", action="store_true", help="check the count modulo a prime, whatever it costs")
    add("--expect", type=int, metavar="N", help="the generic number of solutions, if you know it")
    add(
        "--symmetry",
        action="append",
        metavar="MAP",
        help="a symmetry of the system, as in 'x->y, y->x' or 'x->-x'; may be repeated",
    )
    add("--condition", action="store_true", help="give each solution's condition number")
    add_listing_options(parser)
    add("--values", type=Path, metavar="CSV", help="solve for each row of parameter values")
    add(
        "--save-family",
        type=Path,
        metavar="FILE",
        help="with --values: keep the generic solutions in FILE, or use them if it exists",
    )
    add_cluster_options(parser)


def add_listing_options(parser: ArgumentParser) -> None:
    """Declare the options that `show` reads, for every command that lists solutions."""
    add = parser.add_argument
    add("--digits", type=int, metavar="D", help="give D correct digits of every coordinate")
    add("--all", action="store_true", help="do not shorten a long table")
    add(
        "--to",
        type=str.lower,
        choices=("csv", "phcpack", "bertini"),
        help="write the points as a list for another program",
    )


def check_listing_options(arguments: Namespace) -> None:
    """Raise InputError if two output formats were asked for."""
    if arguments.to and arguments.json:
        raise InputError("choose one of --json and --to")


def run(system: System, arguments: Namespace) -> SolutionSet | FamilySolutions:
    """Solve the system, or with `--values` each member of the family."""
    check_listing_options(arguments)
    if arguments.save_family and not arguments.values:
        raise InputError("--save-family needs --values")
    with cluster_client(arguments) as client:
        return (_solve_family if arguments.values else _solve)(system, arguments, client)


def _search_options(arguments: Namespace) -> dict[str, Any]:
    """The keywords that `solve` and `Family` share."""
    names = ("torus", "real", "positive", "method", "max_paths", "verify", "expect", "symmetry")
    return {name: getattr(arguments, name) for name in names} | run_options(arguments)


def _solve(system: System, arguments: Namespace, client: object) -> SolutionSet:
    from zerolocus.commands.solve import solve

    if arguments.to not in (None, "csv"):
        system.require(
            f"--to {arguments.to}", parameters=True, complex_coefficients=True, written=True
        )
    return solve(
        system,
        digits=arguments.digits,
        condition=arguments.condition,
        client=client,
        checkpoint=arguments.checkpoint,
        **_search_options(arguments),
    )


def _solve_family(family: System, arguments: Namespace, client: object) -> FamilySolutions:
    from zerolocus.commands.family import Family
    from zerolocus.formats.values import read_members
    from zerolocus.model.run import Run

    clock = Run.start(**run_options(arguments))
    if arguments.to not in (None, "csv"):
        raise InputError("--values takes no --to but csv; --set picks one member")
    if arguments.condition:
        raise InputError("--values takes no --condition; --set picks one member")
    if not family.parameters:
        raise InputError("--values needs parameters without a value, from a 'parameters:' line")
    rows = read_members(
        arguments.values, family.parameters, {*arguments.stated.symbols} - {*family.parameters}
    )
    path, options = arguments.save_family, _search_options(arguments)
    solver = Family.kept_in(path, family, **options) if path else Family(family, **options)
    return solver.solve(
        rows,
        digits=arguments.digits,
        client=client,
        checkpoint=arguments.checkpoint,
        timeout=clock.timeout,
    )


def _show_family(result: FamilySolutions, arguments: Namespace) -> str:
    from zerolocus.cli.solution_table import solution_table

    if arguments.to:
        if result.guarantee is Guarantee.PARTIAL:
            complain(headline(result))
        return result.to_csv().removesuffix("\n")
    header, rows = result._rows(None if arguments.all else _SHORT_MEMBERS)
    blocks = [headline(result), table(header, rows)]
    if not arguments.all:
        more = f"... and {len(result) - len(rows)} more members; " * (len(rows) < len(result))
        return "\n\n".join([*blocks, f"{more}--all, --json or --to csv lists the solutions"])
    for k, member in enumerate(result, 1):
        blocks.append(f"member {k}: {headline(member)}")
        if member.solutions:
            blocks.append(solution_table(result.variables, member.solutions, arguments))
    return "\n\n".join(blocks)


def _shortfall(result: SolutionSet, stated: System) -> str:
    """The usual cause of an infinite answer is a coefficient that was taken for an unknown."""
    count = len(stated.equations)
    if result.finite is not False or count >= len(result.variables):
        return ""
    names = textwrap.shorten(", ".join(result.variables), 60, placeholder=" ...")
    shape = f"{plural(count, 'equation')} in {len(result.variables)} unknowns"
    return (
        f"\n\nThe system has {shape}: {names}\n"
        "List any that are coefficients in a 'parameters:' line."
    )


def show(result: SolutionSet | FamilySolutions, arguments: Namespace) -> str:
    """The answer as a headline and a table, or as the list that `--to` asks for."""
    from zerolocus.cli.solution_table import solution_list, solution_table
    from zerolocus.solvers.solution_set import SolutionSet

    if not isinstance(result, SolutionSet):
        return _show_family(result, arguments)
    if arguments.to:
        return solution_list(result, arguments.to)
    if not len(result):
        return headline(result) + _shortfall(result, arguments.stated)
    listing = solution_table(result.variables, result, arguments)
    return f"{headline(result)}\n\n{listing}"
