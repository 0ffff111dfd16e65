"""`zerolocus decompose`: its options, and the answer as people read it."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from zerolocus.cli.arguments import run_options
from zerolocus.cli.layout import headline, table
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.result import Json
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.commands.decompose import Decomposition

SUMMARY = "the solution set's components, with their dimensions and degrees"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--irreducible", action="store_true", help="split the components over the ground field")
    add("--absolute", action="store_true", help="split them over C, with a point on each")
    add("--equations", action="store_true", help="give each component's defining equations")
    add("--chow", action="store_true", help="give each component's Chow form, expanded")
    add(
        "--chow-at",
        metavar="POLYS",
        help="give the values of the Chow forms at these linear polynomials, separated by commas",
    )
    add("--all", action="store_true", help="do not shorten a long table")


def run(system: System, arguments: Namespace) -> Decomposition:
    from zerolocus.commands.decompose import decompose

    return decompose(
        system,
        irreducible=arguments.irreducible,
        absolute=arguments.absolute,
        equations=arguments.equations,
        chow=arguments.chow,
        chow_at=None if arguments.chow_at is None else arguments.chow_at.split(","),
        **run_options(arguments),
    )


def show(result: Decomposition, arguments: Namespace) -> str:
    from zerolocus.cli.solution_table import solution_table

    components, blocks = result.to_dict()["components"], [headline(result)]
    if arguments.equations or arguments.chow or arguments.chow_at is not None:
        blocks += map(_details, components)
    elif result.absolute:
        blocks += _with_samples(result, arguments)
    elif len(components) > 1:
        rows = [[str(c["dimension"]), str(c["degree"])] for c in components]
        blocks.append(table(["dimension", "degree"], rows))
    has_points = any(c["dimension"] == 0 for c in components)
    if result.solutions:
        field = f" in F_{result.characteristic}" if result.characteristic else ""
        listing = solution_table(result.variables, result.solutions, arguments)
        blocks.append(f"isolated points{field}\n{listing}")
    elif result.characteristic and has_points and result.guarantee is not Guarantee.PARTIAL:
        blocks.append(f"no isolated point has its coordinates in F_{result.characteristic}")
    return "\n\n".join(blocks)


def _with_samples(result: Decomposition, arguments: Namespace) -> list[str]:
    """The components of positive dimension, and a point on each. Isolated points come later."""
    from zerolocus.cli.solution_table import solution_table

    larger = [component for component in result.components if component.dimension]
    if not larger:
        return []
    rows = [[str(k), str(c.dimension), str(c.degree)] for k, c in enumerate(larger, 1)]
    points = solution_table(result.variables, [c.sample_points()[0] for c in larger], arguments)
    return [table(["#", "dimension", "degree"], rows), f"a point on each\n{points}"]


def _details(component: Json) -> str:
    lines = [f"dimension {component['dimension']}, degree {component['degree']}"]
    lines += [f"  {equation} = 0" for equation in component["equations"] or ()]
    for name, (re, im) in (component["generator"] or {}).items():
        imaginary = f" {'-' if float(im) < 0 else '+'} {abs(float(im)):.10g}*I" * bool(float(im))
        lines.append(f"  where {name} is about {float(re):.10g}{imaginary}")
    for label, key in (("Chow form", "chow_form"), ("value of the Chow form", "chow_value")):
        if component[key] is not None:
            lines.append(f"  {label}: {component[key]}")
    return "\n".join(lines)
