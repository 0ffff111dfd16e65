"""`--set`, for the commands that take a system with parameters."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from zerolocus.model.errors import InputError
from zerolocus.model.system import System


def add_set_option(parser: ArgumentParser) -> None:
    text = "give a parameter a value; may be repeated"
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help=text)


def with_settings(system: System, arguments: Namespace) -> System:
    if not arguments.set:
        return system
    from zerolocus.formats.values import read_settings
    from zerolocus.model.specialisation import specialised

    return specialised(system, read_settings(arguments.set, system))


def with_polynomial(
    system: System, text: str, option: str, arguments: Namespace
) -> tuple[System, object]:
    """The settings also hold in a polynomial that an option gives."""
    if not arguments.set:
        return system, text
    from zerolocus.formats.reading import read_polynomial

    try:
        polynomial = replace(system, equations=read_polynomial(text, system))
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
    [expanded], member = (
        with_settings(polynomial, arguments).polynomials,
        with_settings(system, arguments),
    )
    return member, expanded.text(member.symbols)
