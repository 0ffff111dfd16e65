from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from zerolocus.cli.arguments import run_options
from zerolocus.cli.layout import headline
from zerolocus.cli.set_option import settled_polynomial
from zerolocus.cli.univariate import with_headline
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.commands.cofactors import Cofactors

SUMMARY = "a polynomial as a combination of the equations; by default 1"

# Without --all, the characters of a polynomial and the number of steps that are shown.
_SHORT_LENGTH, _SHORT_STEPS = 200, 12


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--target", default="1", metavar="POLY", help="the polynomial to express (default 1)")
    add("--max-degree", type=int, metavar="D", help="allow no product of a higher degree")
    add("--program", action="store_true", help="give the cofactors as named steps, not expanded")
    add("--all", action="store_true", help="do not shorten long polynomials")


def run(system: System, arguments: Namespace) -> Cofactors:
    from zerolocus.commands.cofactors import cofactors

    target = settled_polynomial(arguments.target, "target", arguments)
    return cofactors(
        system,
        target=target,
        max_degree=arguments.max_degree,
        program=arguments.program,
        **run_options(arguments),
    )


def show(result: Cofactors, arguments: Namespace) -> str:
    if result.witness is not None:
        from zerolocus.cli.solution_table import solution_table

        listing = solution_table(result.variables, [result.witness], arguments)
        return f"{headline(result)}\n\nThe target is not zero at this solution:\n{listing}"
    if result.cofactors is None:
        return headline(result)

    def shown(text: str) -> str:
        is_whole = arguments.all or len(text) <= _SHORT_LENGTH
        return text if is_whole else f"{text[: _SHORT_LENGTH // 2]}..."

    left = shown(result.target)
    if result.multiplier != "1":
        left = f"({shown(result.multiplier or '')}) * ({left})"
    pairs = zip(result.cofactors, result.equations, strict=True)
    products = [f"({shown(p)}) * ({shown(f)})" for p, f in pairs if p != "0"]
    text = f"{left} =\n    " + ("\n  + ".join(products) or "0")
    steps = [f"{name} := {shown(formula)}" for name, formula in result.steps or ()]
    if len(steps) > _SHORT_STEPS and not arguments.all:
        steps[_SHORT_STEPS // 2 : -_SHORT_STEPS // 2] = ["..."]
    return with_headline(result, "\n".join([*steps, text]))
