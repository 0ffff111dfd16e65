"""`--set`, which gives parameters their values before a command sees the system."""

from argparse import Namespace
from dataclasses import replace

from zerolocus.formats.reading import read
from zerolocus.model.errors import InputError
from zerolocus.model.system import System

_TAKE_PARAMETERS = ("analyze", "convert", "eliminate", "formulas", "parametrize")


def settled(system: System, arguments: Namespace) -> System:
    """The system for the command to run on. `arguments.stated` keeps it as the file states it."""
    arguments.stated = system
    system = _with_settings(system, arguments)
    takes_parameters = arguments.command in _TAKE_PARAMETERS or getattr(arguments, "values", None)
    if system.parameters and not takes_parameters:
        ways = "--set NAME=VALUE" + " or --values CSV" * hasattr(arguments, "values")
        names = ", ".join(system.parameters)
        raise InputError(f"{arguments.command} needs a value for {names}: use {ways}")
    return system


def settled_polynomial(text: str, option: str, arguments: Namespace) -> str:
    """The settings also hold in a polynomial that an option gives."""
    if not arguments.set:
        return text
    from zerolocus.formats.reading import read_polynomial

    try:
        polynomial = read_polynomial(text, arguments.stated)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
    stated = replace(arguments.stated, equations=polynomial, written=None, origin=None)
    member = _with_settings(stated, arguments)
    return member.polynomials[0].text(member.symbols)


def _with_settings(system: System, arguments: Namespace) -> System:
    if not arguments.set:
        return system
    from zerolocus.formats.values import read_settings

    return read(system, values=read_settings(arguments.set, system))
