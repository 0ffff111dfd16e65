"""Answers over Q(parameters), for a person."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import TYPE_CHECKING

from zerolocus.cli.univariate import polynomial_text, sum_text, unused_name, with_headline

if TYPE_CHECKING:
    from zerolocus.descriptions.parametric import FamilyEliminant, FamilyParametrization

_SHORT_LENGTH = 160


def add_expand_option(parser: ArgumentParser) -> None:
    text = "with parameters, write the answer out whatever that costs"
    parser.add_argument("--expand", action="store_const", const=True, help=text)


def show_parametric(result: FamilyParametrization | FamilyEliminant, arguments: Namespace) -> str:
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
    if result.degree and data.get("polynomial"):
        lines.append(polynomial(data["polynomial"]))
    elif result.degree and data.get("q"):
        form = sum_text(list(zip(data["linear_form"], result.variables, strict=True)), True)
        lines += [f"{t} = {form}", f"{q}({t}) = {polynomial(data['q'])} = 0"]
        pairs = zip(result.variables, data["numerators"], strict=True)
        lines += [f"{name} = ({polynomial(w)}) / {q}'({t})" for name, w in pairs]
    if result.discriminant is not None:
        everywhere = result.discriminant == "1"
        lines.append(
            "for all values" if everywhere else f"wherever {shown(result.discriminant)} != 0"
        )
    elif result.conditions is not None:
        demands = [f"{shown(condition)} != 0" for condition in result.conditions]
        lines.append(f"wherever {' and '.join([*demands, f'the roots {t} are distinct'])}")
    return with_headline(result, "\n".join(lines))
