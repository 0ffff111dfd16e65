"""`zerolocus.read`: anything that states a system, recognised by its content."""

import io
import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from pathlib import Path
from types import EllipsisType
from typing import IO, Any, NamedTuple, cast

from zerolocus.formats.assembly import Assembly
from zerolocus.formats.decoding import read_file, read_stream
from zerolocus.formats.native import NativeReader, finish
from zerolocus.formats.peers.msolve import is_msolve, read_msolve
from zerolocus.formats.peers.phcpack import is_phcpack, read_phcpack
from zerolocus.formats.scalars import comes_from
from zerolocus.formats.tokens import Text, natural_order, normalised, split_names
from zerolocus.model.errors import InputError, ZerolocusError
from zerolocus.model.numbers import Number
from zerolocus.model.program import Program
from zerolocus.model.result import Result
from zerolocus.model.run import whole_number
from zerolocus.model.system import System

Source = object
"""Text, a Path, a System, or equations (strings or objects), alone or in a list."""
Names = str | Iterable[object] | None

_ONLY_VARIABLES = "only 'variables' can be changed in a System or another solver's file"


def read(
    source: Source,
    variables: Names = None,
    *,
    parameters: Names | EllipsisType = None,
    characteristic: int = 0,
    nonzero: Source = (),
    values: Mapping[Any, object] | None = None,
    assumptions: bool = False,
    unknowns: Names = None,
) -> System:
    """Read a system once, to evaluate it or to pass it to several commands.

    Parameters
    ----------
    source : str, path, file, list or System
        The text of a system: in our syntax, another solver's, or pasted from a computer algebra
        system or LaTeX. Or a `pathlib.Path` or an open file. Or equations and inequalities as
        strings, expressions in `variables`, SymPy objects or polynomials, alone or in lists.
    variables : str or list, optional
        The unknowns in order, as "x y", a list of names or the symbols themselves.
    parameters : str, list or ..., optional
        Symbols that are not solved for. `...` stands for all that are not among `variables`.
    characteristic : int
        A prime, for coefficients in F_p.
    nonzero : str or list, optional
        Expressions that must not vanish.
    values : mapping, optional
        Numbers for parameters, as `--set` gives them.
    assumptions : bool
        Whether to apply the assumptions of SymPy's symbols, such as `positive=True`.
    unknowns : str or sequence, optional
        Some names that are known to be unknowns, so that none is taken for an equation's label.

    Returns
    -------
    System
        Exactly what was written: a decimal is a fraction, and a root its principal value. Text is
        parsed, never evaluated. Its `remarks` say how anything surprising was read.

    Raises
    ------
    InputError
        If the input is malformed or could mean two things. It names the line, column and cause.
    RefusalError
        If the input is past a limit.

    Examples
    --------
    >>> import zerolocus as zl
    >>> zl.read("x^2 + y^2 = 5; x*y = 2; x > 0")
    <System of 2 equations and 1 inequality in x, y>
    >>> zl.read("a*x^2 = b", "x", parameters=...).parameters
    ('a', 'b')
    """
    if isinstance(source, Result):
        raise InputError(f"expected a system, not an answer ({type(source).__name__})")
    options = _Options(
        None if variables is None else names_of(variables),
        [] if parameters is ... else names_of(parameters),
        parameters is ...,
        whole_number("characteristic", characteristic, 0),
        _listed(nonzero),
        names_of(unknowns),
    )
    if isinstance(source, System):
        if options.changes_more_than_variables:
            raise InputError(_ONLY_VARIABLES)
        system = options.ordered(source)
    else:
        system = _Input(_as_text(source) or _listed(source), options).system()
    if assumptions:
        from zerolocus.formats.python_input.assumptions import with_assumptions

        system = with_assumptions(system)
    if values is None:
        return system
    from zerolocus.formats.values import read_assignment
    from zerolocus.model.specialisation import specialised

    member = specialised(system, read_assignment(values, system))
    if member.is_polynomial:
        return member
    from zerolocus.formats.functions import folded

    return folded(member)


def with_named_constants(system: System) -> tuple[System, tuple[Number, ...]] | None:
    """The system with a parameter for each number that the input gave a name, and their values.

    These are the steps such as `p := 3/7`, and the parameters that were given values. The system's
    own parameters come first, and have no value. None if the input named no number.
    """
    try:
        family, values = system.origin() if system.origin else (system, {})
    except ZerolocusError:
        return None
    if not values or sorted(family.variables) != sorted(system.variables):
        return None
    return family.in_symbols(system.variables, [*system.parameters, *values]), (*values.values(),)


def read_polynomial(polynomial: Source, system: System) -> Program:
    """One polynomial in the system's symbols, as a program with the same inputs."""
    from zerolocus.formats.python_input.equations import Recorder, characteristic_of

    assembly = Assembly()
    assembly.declare_variables(system.symbols)
    assembly.declare_characteristic(system.characteristic)
    items = _listed(polynomial)
    if len(items) != 1:
        raise InputError(f"expected one polynomial, found {len(items)}")
    if characteristic_of(items) not in (None, system.characteristic):
        raise InputError("the polynomial's modulus is not the system's characteristic")
    assembly.add_equation(Recorder(assembly).value(items[0]))
    if assembly.has_conditions:
        raise InputError("expected a polynomial, found a function or a division by an unknown")
    return assembly.system().equations


class _Options(NamedTuple):
    """The arguments of `read` that stand for headers."""

    variables: list[str] | None
    parameters: list[str]
    open_ended: bool
    characteristic: int
    nonzero: list[object]
    unknowns: Sequence[str] = ()

    @property
    def changes_more_than_variables(self) -> bool:
        return bool(self.parameters or self.characteristic or self.nonzero)

    def ordered(self, system: System) -> System:
        """The system in the variables that were asked for."""
        names, symbols = self.variables, system.variables + system.parameters
        if names is None or tuple(names) == system.variables:
            return system
        if self.open_ended and len(set(names) & set(symbols)) == len(names) > 0:
            return system.in_symbols(names, [name for name in symbols if name not in names])
        if sorted(names) != sorted(system.variables):
            raise InputError(f"the system's variables are {', '.join(system.variables)}")
        return system.in_symbols(names, system.parameters)


@dataclass(frozen=True, eq=False, repr=False)
class _Input:
    """One text, or a list of strings and objects, with the options to read it by."""

    source: Text | list[object]
    options: _Options

    def system(self) -> System:
        system, assembly = self._read()
        items = [] if isinstance(self.source, Text) else self.source
        is_text = all(isinstance(item, str) for item in (*items, *self.options.nonzero))
        return replace(system, origin=self) if assembly.named_constants and is_text else system

    def __call__(self) -> tuple[System, dict[str, Number]]:
        """As `System.origin`: the input read again, with its named numbers as parameters."""
        named = self._read()[1].named_constants.keys()
        system, assembly = self._read(named)
        if assembly.exponents:
            # The degrees are not data.
            needed = assembly.calls.ancestors(assembly.exponents)
            fixed = {name for name, value in assembly.inputs.items() if value.node in needed}
            if fixed & named:
                derived = named - assembly.named_constants.keys()
                system, assembly = self._read(named - fixed - derived)
        return system, {k: v for k, v in assembly.named_constants.items() if k in system.parameters}

    def _read(self, lifted: Collection[str] = ()) -> tuple[System, Assembly]:
        source, assembly = self.source, Assembly(lifted)
        if isinstance(source, Text):
            _reject_answer(source)
            text = source.without_comments("#")
            if (system := _read_peer(text, assembly)) is not None:
                if self.options.changes_more_than_variables:
                    raise InputError(_ONLY_VARIABLES)
                return self.options.ordered(system), assembly
            return self._read_text([text], source, assembly)
        # Each string of a list counts as a line, for the places that errors name.
        items = [
            Text(item, line).without_comments("#") if isinstance(item, str) else item
            for line, item in enumerate(source, 1)
        ]
        if all(isinstance(item, str) for item in source):
            return self._read_text(items, None, assembly)
        return self._finished(assembly, *self._read_own(items, assembly)), assembly

    def _read_text(
        self, texts: Sequence[object], whole: Text | None, assembly: Assembly
    ) -> tuple[System, Assembly]:
        """In our own syntax if it can be, so that no dialect changes what that means."""
        is_parsed = False
        try:
            readers, order = self._read_own(texts, assembly)
            is_parsed = bool(assembly.equations or assembly.inequalities)
            return self._finished(assembly, readers, order), assembly
        except InputError as error:
            from zerolocus.formats.dialects.pasted import joined_lines, read_pasted

            def prepare(headers: Text) -> tuple[Assembly, Callable[[], object]]:
                fresh = Assembly(assembly.lifted)
                readers = self._declared([headers], fresh)
                return fresh, lambda: self._record([headers], readers, fresh)

            whole = whole or joined_lines(cast("list[str]", self.source))
            if (pasted := read_pasted(whole, prepare, error, is_parsed)) is None:
                raise
        return self.options.ordered(pasted[0]), pasted[1]

    def _read_own(
        self, items: Sequence[object], assembly: Assembly
    ) -> tuple[list[NativeReader], list[str] | None]:
        """Add texts in our own syntax and objects. Returns the readers, and the objects' order."""
        readers = self._declared(items, assembly)
        return list(readers.values()), self._record(items, readers, assembly)

    def _finished(
        self, assembly: Assembly, readers: list[NativeReader], order: list[str] | None
    ) -> System:
        finish(readers, self.options.unknowns)
        return self.options.ordered(assembly.system(order))

    def _declared(self, items: Sequence[object], assembly: Assembly) -> dict[int, NativeReader]:
        """A reader for each text, by its place, with the headers and the options declared."""
        options = self.options
        readers = {k: NativeReader(t, assembly) for k, t in enumerate(items) if isinstance(t, Text)}
        for reader in readers.values():
            reader.read_headers()
        if options.variables is not None and assembly.variables is None:
            assembly.declare_variables(options.variables)
        assembly.declare_parameters([x for x in options.parameters if x not in assembly.parameters])
        assembly.open_ended = options.open_ended
        if options.characteristic:
            assembly.declare_characteristic(options.characteristic)
        return readers

    def _record(
        self, items: Sequence[object], readers: dict[int, NativeReader], assembly: Assembly
    ) -> list[str] | None:
        if len(readers) < len(items) or self.options.nonzero:
            # Plain text does not load the readers of objects.
            from zerolocus.formats.python_input.equations import record_all

            return record_all(assembly, items, readers, self.options.nonzero)
        for reader in readers.values():
            reader.read_body()
        for reader in readers.values():
            reader.read_conditions()
        return None


def _listed(source: Source) -> list[object]:
    """The single equations in the source."""
    if isinstance(source, list | tuple) and all(isinstance(item, str) for item in source):
        return list(source)
    from zerolocus.formats.python_input.equations import flattened

    return list(flattened(source))


def _read_peer(text: Text, assembly: Assembly) -> System | None:
    """The system, if the text is an input file of PHCpack, msolve or Bertini."""
    if is_phcpack(text):
        return read_phcpack(text, assembly)
    if is_msolve(text):
        return read_msolve(text, assembly)
    if not re.search("variable_group|function", text.content, re.IGNORECASE):
        return None
    from zerolocus.formats.peers.bertini import is_bertini, read_bertini

    return read_bertini(text, assembly) if is_bertini(text) else None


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


def names_of(names: Names) -> list[str]:
    """The names in a string, or of symbols in any nesting. A set comes in natural order."""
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
