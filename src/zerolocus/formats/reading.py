"""`zerolocus.read`: anything that states a system, recognised by its content."""

import io
import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from pathlib import Path
from types import EllipsisType
from typing import IO, Any, cast

from zerolocus.formats.assembly import Assembly
from zerolocus.formats.decoding import read_file, read_stream
from zerolocus.formats.msolve import is_msolve, read_msolve
from zerolocus.formats.native import NativeReader
from zerolocus.formats.objects import Recorder, characteristic_of, flattened
from zerolocus.formats.phcpack import is_phcpack, read_phcpack
from zerolocus.formats.scalars import comes_from
from zerolocus.formats.tokens import Text, natural_order, normalised, split_names
from zerolocus.model.errors import InputError
from zerolocus.model.program import Program
from zerolocus.model.result import Result
from zerolocus.model.run import whole_number
from zerolocus.model.system import System

Source = object
"""Text, a Path, a System, or equations (strings or objects), alone or in a list."""
Names = str | Iterable[object] | None


def read(
    source: Source,
    variables: Names = None,
    *,
    parameters: Names | EllipsisType = None,
    characteristic: int = 0,
    nonzero: Source = (),
    values: Mapping[Any, object] | None = None,
) -> System:
    """Read a system once, to pass to several commands.

    A string is the text of a system, and a `pathlib.Path` names a file. The options stand for the
    headers of the same names, and `values` fixes parameters as `--set` does.
    """
    system = _read_stated(source, variables, parameters, characteristic, nonzero)
    if values is None:
        return system
    from zerolocus.formats.values import read_assignment
    from zerolocus.model.specialisation import specialised

    return specialised(system, read_assignment(values, system))


def _read_stated(
    source: Source,
    variables: Names,
    parameters: Names | EllipsisType,
    characteristic: int,
    nonzero: Source,
) -> System:
    if isinstance(source, Result):
        raise InputError(f"expected a system, not an answer ({type(source).__name__})")
    open_ended = parameters is ...
    conditions, extra = list(flattened(nonzero)), [] if parameters is ... else _names(parameters)
    characteristic = whole_number("characteristic", characteristic, 0)
    source = _as_text(source) or source
    if isinstance(source, Text):
        _reject_answer(source)
        source = _read_foreign(source) or source
    if isinstance(source, System):
        if extra or characteristic or conditions:
            raise InputError("only 'variables' can be changed in a System or another solver's file")
        return source if variables is None else _reordered(source, _names(variables), open_ended)
    # Each string of a list counts as a line, for the places that errors name.
    items = [
        Text(item, line) if isinstance(item, str) else item
        for line, item in enumerate(flattened(source), 1)
    ]
    assembly = Assembly()
    readers = {k: NativeReader(t, assembly) for k, t in enumerate(items) if isinstance(t, Text)}
    for reader in readers.values():
        reader.read_headers()
    has_header = assembly.variables is not None
    if variables is not None and not has_header:
        assembly.declare_variables(_names(variables))
    assembly.open_ended = open_ended
    assembly.declare_parameters([name for name in extra if name not in assembly.parameters])
    for modulus in (characteristic, characteristic_of([*items, *conditions])):
        if modulus:
            assembly.declare_characteristic(modulus)
    system = _assemble(assembly, readers, items, conditions)
    if has_header and variables is not None:
        return _reordered(system, _names(variables), open_ended)
    return system


def read_polynomial(polynomial: Source, system: System) -> Program:
    """One polynomial in the system's symbols, as a program with the same inputs."""
    assembly = Assembly()
    assembly.declare_variables(system.symbols)
    assembly.declare_characteristic(system.characteristic)
    items = list(flattened(polynomial))
    if len(items) != 1:
        raise InputError(f"expected one polynomial, found {len(items)}")
    if characteristic_of(items) not in (None, system.characteristic):
        raise InputError("the polynomial's modulus is not the system's characteristic")
    assembly.add_equation(Recorder(assembly).value(items[0]))
    if assembly.has_conditions:
        raise InputError("expected a polynomial, found a function or a division by an unknown")
    return assembly.system().equations


def _as_text(source: Source) -> Text | None:
    """The one text that the source stands for, unless it is objects or separate equations."""
    if isinstance(source, os.PathLike):
        return Text(read_file(Path(source)))
    if isinstance(source, str):
        _reject_file_name(source)
        return Text(source)
    if isinstance(source, io.IOBase):
        return Text(read_stream(cast("IO[Any]", source)))
    if isinstance(source, list | tuple) and all(isinstance(line, str) for line in source):
        # The lines of another solver's file: its first line is no equation.
        head = "\n".join(line.rstrip() for line in source[:2])
        if re.fullmatch(r"[0-9 ]+\n[^;]*;|\w+ *,[\w, ]+\n[0-9]+", head):
            return Text("\n".join(line.rstrip() for line in source))
    return None


def _reject_file_name(text: str) -> None:
    is_path = len(text) < 500 and re.fullmatch(r"[-\w./\\:~]{4,}", text) and os.path.isfile(text)
    if is_path or re.fullmatch(r"[^\n=^*+#%]{1,500}\.(txt|ms|phc|in|input)", text):
        raise InputError(f"a string is the text of a system; to read a file, pass Path({text!r})")


def _reject_answer(text: Text) -> None:
    if re.match(r'\s*\{\s*"format"', text.content):
        raise InputError("this is an answer in JSON, not a system; zerolocus.load reads it")


def _read_foreign(text: Text) -> System | None:
    text.blank_comments("#")
    if is_phcpack(text):
        return read_phcpack(text)
    if is_msolve(text):
        return read_msolve(text)
    if not re.search("variable_group|function", text.content, re.IGNORECASE):
        return None
    from zerolocus.formats.bertini import is_bertini, read_bertini

    return read_bertini(text) if is_bertini(text) else None


def _names(names: Names) -> list[str]:
    if names is None:
        return []
    if not isinstance(names, str):
        listed = _name_texts(names)
        return sorted(listed, key=natural_order) if isinstance(names, Set) else listed
    return split_names(names)


def _name_texts(names: object) -> list[str]:
    if isinstance(names, str):
        return [normalised(names)]
    if hasattr(names, "tolist"):
        names = names.tolist()
    # The generators of SymPy's and FLINT's polynomial rings iterate over their terms.
    is_generator = comes_from(names, "flint") or comes_from(names, "sympy.polys")
    if is_generator or not isinstance(names, Iterable):
        return [str(names)]
    return [text for name in names for text in _name_texts(name)]


def _assemble(
    assembly: Assembly,
    readers: dict[int, NativeReader],
    items: list[object],
    conditions: list[object],
) -> System:
    recorder, declared = Recorder(assembly), len(assembly.parameters)
    for position, item in enumerate(items):
        if position in readers:
            readers[position].read_body()
            continue
        try:
            recorder.add(item)
        except InputError as error:
            raise InputError(f"equation {position + 1}: {error}") from None
    for reader in readers.values():
        reader.read_conditions()
    for condition in conditions:
        assembly.add_nonzero(recorder.value(condition))
    name_counts: Counter[str] = Counter()
    for reader in readers.values():
        name_counts.update(reader.doubts.name_counts)
    for reader in readers.values():
        reader.reject_ambiguity(name_counts)
    if assembly.open_ended:
        assembly.parameters[declared:] = sorted(assembly.parameters[declared:], key=natural_order)
    return assembly.system(recorder.order())


def _reordered(system: System, names: Sequence[str], open_ended: bool) -> System:
    """The system in these variables. If `open_ended`, its other symbols are the parameters."""
    symbols = system.variables + system.parameters
    if open_ended and len(set(names) & set(symbols)) == len(names) > 0:
        return system.in_symbols(names, [name for name in symbols if name not in names])
    if sorted(names) != sorted(system.variables):
        raise InputError(f"the system's variables are {', '.join(system.variables)}")
    return system.in_symbols(names, system.parameters)
