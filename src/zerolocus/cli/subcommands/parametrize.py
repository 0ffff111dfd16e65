"""`zerolocus parametrize`."""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from zerolocus.cli.arguments import run_options
from zerolocus.cli.layout import headline
from zerolocus.cli.parametric import add_expand_option, show_parametric
from zerolocus.cli.univariate import polynomial_text, sum_text, unused_name, with_headline
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.descriptions.parametric import FamilyParametrization
    from zerolocus.descriptions.parametrization import Parametrization

SUMMARY = "a finite solution set exactly, by the roots of one polynomial"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--torus", action="store_true", help="only solutions without a zero coordinate")
    add("--all", action="store_true", help="do not shorten long polynomials")
    add_expand_option(parser)


def run(system: System, arguments: Namespace) -> Parametrization | FamilyParametrization:
    from zerolocus.commands.parametrize import parametrize

    return parametrize(
        system, torus=arguments.torus, expand=arguments.expand, **run_options(arguments)
    )


def show(result: Parametrization | FamilyParametrization, arguments: Namespace) -> str:
    from zerolocus.descriptions.coefficients import GENERATOR
    from zerolocus.descriptions.parametrization import Parametrization

    if not isinstance(result, Parametrization):
        return show_parametric(result, arguments)
    if not result.degree:
        return headline(result)
    data, complete = result.to_dict(), arguments.all
    names = result.variables
    z = unused_name(GENERATOR, names)
    if data["extension"]:
        # The field's generator must not be taken for an unknown of the same name.
        for key in "linear_form", "q", "numerators", "multiple":
            data[key] = json.loads(json.dumps(data[key]).replace(GENERATOR, z))
    t, q = unused_name("T", names), unused_name("q", names)
    lines = [
        f"{t} = {sum_text(list(zip(data['linear_form'], names, strict=True)), True)}",
        f"{q}({t}) = {polynomial_text(data['q'], t, complete)} = 0",
    ]
    for name, numerator in zip(names, data["numerators"], strict=True):
        lines.append(f"{name} = ({polynomial_text(numerator, t, complete)}) / {q}'({t})")
    for multiplicity, factor in data["multiple"].items():
        lines.append(
            f"multiplicity {multiplicity} where {polynomial_text(factor, t, complete)} = 0"
        )
    if data["extension"]:
        lines.append(f"in the coefficients, {polynomial_text(data['extension'], z, True)} = 0")
    text = "\n".join(lines)
    return with_headline(result, text)
