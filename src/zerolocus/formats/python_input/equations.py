"""Python objects that state equations, whatever library they come from."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from os import PathLike
from typing import TYPE_CHECKING

from zerolocus.formats.assembly import Assembly
from zerolocus.formats.expressions import ExpressionReader
from zerolocus.formats.native import NativeReader
from zerolocus.formats.python_input.recording import ExpressionRecorder
from zerolocus.formats.python_input.terms import Terms, as_terms
from zerolocus.formats.quotients import RationalFunction
from zerolocus.formats.scalars import comes_from, exact_number, kind_of
from zerolocus.formats.symbolic import Equation, Expression
from zerolocus.formats.tokens import Text, natural_order, split
from zerolocus.model.errors import InputError
from zerolocus.model.precision import cached_property

if TYPE_CHECKING:
    from zerolocus.formats.python_input.sympy_input import SympyRecorder

_DEEPEST_LIST = 32


def flattened(source: object, depth: int = 0) -> Iterator[object]:
    """The single equations in any nesting of lists, arrays and matrices."""
    inner = _members(source)
    if inner is None:
        yield source
    elif depth == _DEEPEST_LIST:
        raise InputError(f"lists of equations nest more than {_DEEPEST_LIST} deep")
    else:
        for member in inner:
            yield from flattened(member, depth + 1)


def _members(item: object) -> Iterable[object] | None:
    if isinstance(item, str | Expression | Terms):
        return None
    if comes_from(item, "sympy."):
        from zerolocus.formats.python_input.sympy_input import members

        return members(item)
    if (polynomials := as_terms(item)) is not None:
        return polynomials
    if isinstance(item, bytes | bytearray) or comes_from(item, "flint"):
        return None
    if isinstance(item, Set):
        # A set's own order changes from run to run.
        return sorted(item, key=str)
    numpy = sys.modules.get("numpy")
    if numpy is not None and isinstance(item, numpy.ndarray):
        if item.dtype.kind in "iufc" and item.ndim:
            raise InputError("an array of numbers needs its exponents: (coefficients, exponents)")
        return list(item.flat)
    return item if isinstance(item, Iterable) else None


def characteristic_of(items: Iterable[object]) -> int | None:
    """The modulus that the objects carry, if any does."""
    moduli = {_ring(item)[1] for item in items} - {None}
    if len(moduli) > 1:
        raise InputError("the polynomials have different moduli")
    return moduli.pop() if moduli else None


def _ring(item: object) -> tuple[Sequence[str], int | None]:
    if isinstance(item, Terms):
        return item.names or (), item.characteristic
    if not comes_from(item, "sympy."):
        return (), None
    from zerolocus.formats.python_input.sympy_input import ring_of

    return ring_of(item)


def record_all(
    assembly: Assembly,
    items: Sequence[object],
    readers: Mapping[int, NativeReader],
    nonzero: Sequence[object],
) -> list[str]:
    """Add the items, of which `readers` has the texts by place. Returns the variables' order."""
    if modulus := characteristic_of([*items, *nonzero]):
        assembly.declare_characteristic(modulus)
    recorder = Recorder(assembly)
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
    for condition in nonzero:
        assembly.add_nonzero(recorder.value(condition))
    return recorder.order()


class Recorder:
    """Turns objects into values of an assembly, and remembers the order of their variables."""

    def __init__(self, assembly: Assembly) -> None:
        self.assembly = assembly
        self._own = ExpressionRecorder(assembly)
        self._generators: dict[str, None] = {}

    @cached_property
    def _sympy(self) -> "SympyRecorder":
        from zerolocus.formats.python_input.sympy_input import SympyRecorder

        return SympyRecorder(self.assembly)

    def add(self, item: object) -> None:
        """State an equation or an inequality. Any other expression is set equal to zero."""
        if comes_from(item, "sympy."):
            self._note_generators(item)
            self._sympy.state(item)
        elif isinstance(item, Equation) and item.sign != "=":
            difference = self._own.record(item.difference)
            self.assembly.add_relation(difference, item.sign, self.assembly.integer(0))
        else:
            self.assembly.add_equation(self.value(item))

    def _note_generators(self, item: object) -> None:
        if self.assembly.variables is None:
            for name in _ring(item)[0]:
                self.assembly.foreign_symbol(name)
                self._generators[name] = None

    def constant(self, item: object) -> RationalFunction:
        """The value of a text or an object that must have no unknown."""
        scratch = Assembly()
        Recorder(scratch).value(item)
        if scratch.inputs:
            raise InputError(f"a constant cannot have an unknown, such as {min(scratch.inputs)}")
        return self.value(item)

    def value(self, item: object) -> RationalFunction:
        """The value of an expression, or left - right of an equation."""
        self._note_generators(item)
        if isinstance(item, str):
            return self._parsed(item)
        if isinstance(item, Equation) and item.sign not in ("=", "!="):
            raise InputError("expected an expression, found an inequality")
        if isinstance(item, Expression | Equation):
            return self._own.record(item.difference if isinstance(item, Equation) else item)
        if isinstance(item, Terms):
            return item.record(self.assembly)
        if comes_from(item, "sympy."):
            return self._sympy.record(item)
        if type(item).__name__ == "bool":
            raise InputError(
                f"{item} is not an equation: '==' was already decided; write left - right"
            )
        if isinstance(item, PathLike):
            raise InputError("a Path stands for a whole system, so it cannot be in a list")
        number = exact_number(item)
        if number is None:
            raise InputError(f"cannot read a polynomial from {kind_of(item)}")
        return self.assembly.constant(number)

    def _parsed(self, content: str) -> RationalFunction:
        text = Text(content)
        pieces = split(text.tokens(), "")
        if not pieces:
            raise InputError("expected a polynomial, found nothing")
        return ExpressionReader(text, self.assembly).expression(pieces[0])

    def order(self) -> list[str]:
        """The order in which the objects list or made the variables, or else the natural one."""
        unknowns = self.assembly.unknowns
        for ranks in (self._own.ranks, {name: k for k, name in enumerate(self._generators)}):
            if all(name in ranks for name in unknowns):
                return sorted(unknowns, key=ranks.__getitem__)
        return sorted(unknowns, key=natural_order)
