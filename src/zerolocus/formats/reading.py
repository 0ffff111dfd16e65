"""`zerolocus.read`: anything that states a system, recognised by its content."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path

from zerolocus.formats.assembly import Assembly, Quotient
from zerolocus.formats.decoding import check_size, read_file
from zerolocus.formats.expressions import ExpressionReader
from zerolocus.formats.msolve import is_msolve, read_msolve
from zerolocus.formats.native import NativeReader
from zerolocus.formats.phcpack import is_phcpack, read_phcpack
from zerolocus.formats.scalars import exact_number
from zerolocus.formats.symbolic import Equation, Expression, ExpressionRecorder
from zerolocus.formats.tokens import Text, natural_order, split
from zerolocus.model.builder import Builder
from zerolocus.model.errors import InputError
from zerolocus.model.program import Program
from zerolocus.model.run import whole_number
from zerolocus.model.system import System

Source = object
"""Text, a Path, a System, or equations (strings or objects), alone or in a list."""
Names = str | Iterable[object] | None


def read(
    source: Source,
    *,
    variables: Names = None,
    parameters: Names = None,
    characteristic: int = 0,
    nonzero: Source = (),
) -> System:
    """Read a system once, to pass to several commands.

    A string is the text of a system, and a `pathlib.Path` names a file. The options stand for the
    headers of the same names.
    """
    conditions = _items(nonzero)
    has_options = bool(_names(parameters) or characteristic or conditions)
    if isinstance(source, PathLike):
        source = read_file(Path(source))
    if isinstance(source, str):
        check_size(len(source))
        source = _read_foreign(Text(source)) or source
    if isinstance(source, System):
        if has_options:
            raise InputError("only 'variables' can be changed in a System or another solver's file")
        return source if variables is None else _reordered(source, _names(variables))
    assembly = Assembly()
    if variables is not None:
        assembly.declare_variables(_names(variables))
    assembly.declare_parameters(_names(parameters))
    assembly.declare_characteristic(whole_number("characteristic", characteristic, 0))
    return _assemble(assembly, _items(source), conditions)


def read_polynomial(polynomial: Source, system: System) -> Program:
    """One polynomial in the system's symbols, as a program with the same inputs."""
    assembly = Assembly()
    assembly.declare_variables(system.symbols)
    assembly.declare_characteristic(system.characteristic)
    assembly.add_equation(_expression(polynomial, ExpressionRecorder(assembly)))
    if assembly.has_conditions:
        raise InputError("expected a polynomial, found a division by an unknown")
    return assembly.system().equations


def _read_foreign(text: Text) -> System | None:
    if is_phcpack(text):
        return read_phcpack(text)
    return read_msolve(text) if is_msolve(text) else None


def _items(source: Source) -> list[object]:
    if isinstance(source, bytes | Mapping):
        raise InputError(f"cannot read equations from a {type(source).__name__}")
    is_list = isinstance(source, Iterable) and not isinstance(source, str)
    return list(source) if is_list else [source]  # type: ignore[call-overload]


def _names(names: Names) -> list[str]:
    if isinstance(names, str):
        return names.replace(",", " ").split()
    return [] if names is None else [str(name) for name in _items(names)]


def _assemble(assembly: Assembly, items: list[object], conditions: list[object]) -> System:
    """Each string of a list counts as a line, for the places that errors name."""
    readers = {
        position: NativeReader(Text(item, position + 1), assembly)
        for position, item in enumerate(items)
        if isinstance(item, str)
    }
    for reader in readers.values():
        reader.read_headers()
    recorder = ExpressionRecorder(assembly)
    for position, item in enumerate(items):
        if position in readers:
            readers[position].read_body()
            continue
        try:
            assembly.add_equation(_expression(item, recorder))
        except InputError as error:
            raise InputError(f"equation {position + 1}: {error}") from None
    for condition in conditions:
        assembly.add_nonzero(_expression(condition, recorder))
    name_counts: Counter[str] = Counter()
    for reader in readers.values():
        name_counts.update(reader.name_counts)
    for reader in readers.values():
        reader.reject_ambiguous_names(name_counts)
    order = sorted(assembly.unknowns, key=natural_order)
    if all(name in recorder.ranks for name in order):
        order.sort(key=recorder.ranks.__getitem__)
    return assembly.system(order)


def _expression(item: object, recorder: ExpressionRecorder) -> Quotient:
    if isinstance(item, str):
        text = Text(item)
        pieces = split(text.tokens(), "")
        if not pieces:
            raise InputError("expected a polynomial, found nothing")
        return ExpressionReader(text, recorder.assembly).expression(pieces[0])
    if isinstance(item, Expression | Equation):
        return recorder.record(item.difference if isinstance(item, Equation) else item)
    if isinstance(item, bool):
        raise InputError(f"{item} is not an equation: '==' was decided before it got here")
    number = exact_number(item)
    if number is None:
        raise InputError(f"cannot read a polynomial from a {type(item).__name__}")
    return recorder.assembly.constant(number)


def _reordered(system: System, names: Sequence[str]) -> System:
    if sorted(names) != sorted(system.variables):
        raise InputError(f"the system's variables are {', '.join(system.variables)}")
    builder = Builder()
    inputs = {name: builder.new_input() for name in (*names, *system.symbols[len(names) :])}
    equations, nonzero = (
        builder.program(
            list(inputs.values()), program.evaluate(builder, [inputs[s] for s in system.symbols])
        )
        for program in (system.equations, system.nonzero)
    )
    return System(
        tuple(names), equations, nonzero, system.parameters, system.characteristic, system.algebraic
    )
