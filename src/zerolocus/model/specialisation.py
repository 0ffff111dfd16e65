"""Members of a family: systems whose parameters have been given values."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from zerolocus.model.builder import Builder, Value
from zerolocus.model.errors import InputError
from zerolocus.model.numbers import Number, parts
from zerolocus.model.program import Program
from zerolocus.model.system import System


def substituted(program: Program, values: Sequence[Number | None]) -> Program:
    """The program in the inputs whose value is None."""
    builder = Builder()
    inputs = [builder.new_input() if value is None else Value(value) for value in values]
    free = [x for x, value in zip(inputs, values, strict=True) if value is None]
    return builder.program(free, program.evaluate(builder, inputs))


def specialised(system: System, values: Mapping[str, Number]) -> System:
    """The system with values for some of its parameters, or for some of its variables."""
    if prime := system.characteristic:
        for name, value in values.items():
            re, im = parts(value)
            if im or re.q % prime == 0:
                raise InputError(f"the value of {name} has no meaning modulo {prime}")
    variables = [name for name in system.variables if name not in values]
    parameters = [name for name in system.parameters if name not in values]
    origin = partial(_unspecialised, system, dict(values))
    return replace(system.in_symbols(variables, parameters, values), origin=origin)


def _unspecialised(system: System, values: dict[str, Number]) -> tuple[System, dict[str, Number]]:
    family, earlier = system.origin() if system.origin else (system, {})
    return family, earlier | values


def member(system: System, values: Sequence[Number]) -> System:
    """The system with a value for each parameter, in their order."""
    return specialised(system, dict(zip(system.parameters, values, strict=True)))
