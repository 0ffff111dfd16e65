from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from zerolocus.cli.arguments import run_options
from zerolocus.cli.layout import headline
from zerolocus.cli.univariate import sum_text
from zerolocus.model.numbers import integer_text
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.commands.gcd import CommonRoots, TorsionCoset

SUMMARY = "common roots of sparse polynomials in one variable, at any degree"


def add_arguments(parser: ArgumentParser) -> None:
    """There are only the options of every command."""


def run(system: System, arguments: Namespace) -> CommonRoots:
    from zerolocus.commands.gcd import gcd

    return gcd(system, **run_options(arguments))


def show(result: CommonRoots, arguments: Namespace) -> str:
    (name,) = result.variables
    lines = [f"{name} = 0"] * result.zero
    if len(result.nontorsion) > 1:
        terms = [(c, _power(name, e)) for e, c in result.nontorsion.items()]
        lines.append(f"{sum_text(terms, complete=True)} = 0")
    lines += [_coset(coset, name) for coset in result.torsion]
    return "\n\n".join(filter(None, [headline(result), "\n".join(lines)]))


def _power(name: str, exponent: int) -> str:
    return f"{name}^{integer_text(exponent)}" if exponent > 1 else name * exponent


def _coset(coset: TorsionCoset, name: str) -> str:
    power = _power(name, coset.exponent)
    if coset.order <= 2:
        return f"{power} = {1 if coset.order == 1 else -1}"
    line = f"{power} is a primitive root of unity of order {coset.order}"
    return f"{line}, and {coset.factor} = 0" if coset.factor else line
