from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from zerolocus.cli.arguments import run_options
from zerolocus.cli.layout import headline
from zerolocus.model.numbers import count_text, integer_text
from zerolocus.model.result import plural
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.commands.bad_primes import BadPrimes
    from zerolocus.elimination.bad_reduction.prime_test import Fault

SUMMARY = "the primes modulo which the solution set changes its shape"

_EVENTS = {
    "escape": "lost to infinity, or to the zeros of a nonzero condition",
    "collision": "lost in a collision",
    "embedding": "lost inside a larger component",
    "jump": "gained, so the dimension jumps there",
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--check", type=int, metavar="P", help="decide this one prime")


def run(system: System, arguments: Namespace) -> BadPrimes:
    from zerolocus.commands.bad_primes import bad_primes

    return bad_primes(system, check=arguments.check, **run_options(arguments))


def show(result: BadPrimes, arguments: Namespace) -> str:
    events = [
        f"{integer_text(p)}: {_event(fault)}" for p in result.bad for fault in result.faults[p]
    ]
    notes = [] if result.delta is None else [f"Delta: {count_text(result.delta)}"]
    notes += [f"not factored: {count_text(number)}" for number in result.unfactored]
    notes += [f"not decided: {count_text(prime)}" for prime in result.undecided]
    return "\n\n".join(filter(None, [headline(result), "\n".join(events), "\n".join(notes)]))


def _event(fault: Fault) -> str:
    event = _EVENTS[fault.kind]
    if fault.dimension:
        return f"a part of dimension {fault.dimension} and degree {fault.degree} is {event}"
    return f"{plural(fault.degree, 'point')} {'is' if fault.degree == 1 else 'are'} {event}"
