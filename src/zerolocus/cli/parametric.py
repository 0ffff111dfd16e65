"""Answers over Q(parameters), for a person."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import TYPE_CHECKING

from zerolocus.cli.univariate import polynomial_text, sum_text, unused_name, with_headline

if TYPE_CHECKING:
    from zerolocus.descriptions.parametric import FamilyEliminant, FamilyParametrization

# Without --all, a coefficient of more characters is cut, and so is a program of more steps.
_SHORT_LENGTH, _SHORT_STEPS = 160, 40


def add_expand_option(parser: ArgumentParser) -> None:
    """The two flags that set `arguments.expand`, which is None without them."""
    add = parser.add_mutually_exclusive_group().add_argument
    text = "with parameters, write the answer out whatever that costs"
    add("--expand", action="store_const", const=True, help=text)
    text = "with parameters, give the coefficients as a program in them"
    add("--program", dest="expand", action="store_const", const=False, help=text)


def show_parametric(result: FamilyParametrization | FamilyEliminant, arguments: Namespace) -> str:
    """The polynomials or their program, and where they hold."""
    data, names = result.to_dict(), (*result.variables, *result.parameters)
    t, q = unused_name("T", names), unused_name("q", names)
    complete = arguments.all

    def shown(text: str) -> str:
        return (
            text if complete or len(text) <= _SHORT_LENGTH else f"{text[: _SHORT_LENGTH // 2]}..."
        )

    def polynomial(coefficients: Sequence[str]) -> str:
        return polynomial_text(list(map(shown, coefficients)), t, complete)

    lines = []
    if "linear_form" in data and result.degree and (result.program is not None or data["q"]):
        form = sum_text(list(zip(data["linear_form"], result.variables, strict=True)), True)
        lines.append(f"{t} = {form}")
    if result.degree and data.get("polynomial"):
        lines.append(polynomial(data["polynomial"]))
    elif result.degree and data.get("q"):
        lines.append(f"{q}({t}) = {polynomial(data['q'])} = 0")
        pairs = zip(result.variables, data["numerators"], strict=True)
        lines += [f"{name} = ({polynomial(w)}) / {q}'({t})" for name, w in pairs]
    elif result.degree and result.program is not None:
        steps = [f"{name} := {shown(text)}" for name, text in result.program.steps]
        if len(steps) > _SHORT_STEPS and not complete:
            steps[5:-5] = [f"... [{len(steps)} steps]"]
        first, *others = map(polynomial, result.program.outputs.values())
        lines += [*steps, f"{q}({t}) = {first} = 0" if others else first]
        lines += [
            f"{x} = ({w}) / {q}'({t})" for x, w in zip(result.variables, others, strict=False)
        ]
        lines.append(f"wherever no step divides by zero and the roots {t} are distinct")
    if result.discriminant is not None:
        everywhere = result.discriminant == "1"
        lines.append(
            "for all values" if everywhere else f"wherever {shown(result.discriminant)} != 0"
        )
    elif result.conditions is not None:
        demands = [f"{shown(condition)} != 0" for condition in result.conditions]
        lines.append(f"wherever {' and '.join([*demands, f'the roots {t} are distinct'])}")
    return with_headline(result, "\n".join(lines))
