"""Values for parameters, from arrays, mappings, data frames, files and `--set`."""

import math
import os
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from pathlib import Path
from typing import Any

import numpy as np

from zerolocus.formats.decoding import read_file
from zerolocus.formats.doubles import FloatRows, shortest_decimal
from zerolocus.formats.reading import read_polynomial
from zerolocus.formats.scalars import exact_number, kind_of
from zerolocus.formats.table import Row, read_table
from zerolocus.formats.tokens import normalised
from zerolocus.model.errors import InputError
from zerolocus.model.numbers import ZERO, Number, parts
from zerolocus.model.result import plural
from zerolocus.model.system import System

_NO_SYMBOLS = System.from_polynomials(("_",), ())


def read_value(value: object) -> Number:
    """A number of any library, or a constant in the input syntax."""
    if type(value) is float and math.isfinite(value):
        return shortest_decimal(value)
    if (number := exact_number(value)) is not None:
        return number
    try:
        [polynomial] = read_polynomial(value, _NO_SYMBOLS).expand()
    except InputError:
        polynomial = None
    if polynomial is None or polynomial.degree > 0:
        raise InputError(f"{str(value)[:40]!r} is not a number")
    return polynomial.terms.get((0,), ZERO)


def value_text(value: Number) -> str:
    """The number in the input syntax."""
    re, im = parts(value)
    return f"{re} {'-' if im < ZERO else '+'} {abs(im)}*I" if im else str(re)


def read_settings(settings: Iterable[str], system: System) -> dict[str, Number]:
    """Texts such as `a=2` or `a=1/3,b=I`."""
    values: dict[str, Number] = {}
    for setting in settings:
        pieces = normalised(setting).replace(";", ",").split(",")
        if not all(piece.count("=") == 1 for piece in pieces):
            raise InputError(f"--set {setting}: write NAME=VALUE, with a point in a decimal")
        for piece in pieces:
            name, text = (part.strip() for part in piece.split("="))
            try:
                _check_names([name], system.parameters)
                if name in values:
                    raise InputError(f"{name} has a value already")
                values[name] = read_value(text)
            except InputError as error:
                raise InputError(f"--set {setting}: {error}") from None
    return values


def read_assignment(values: object, system: System) -> dict[str, Number]:
    """A mapping from some of the parameters, or their names, to numbers."""
    if not isinstance(values, Mapping):
        raise InputError(f"values must map parameters to numbers, not be {kind_of(values)}")
    named = {normalised(str(key)): value for key, value in values.items()}
    _check_names(named, system.parameters)
    return {name: read_value(value) for name, value in named.items()}


def read_members(
    values: Any, names: Sequence[str], reserved: Collection[str] = ()
) -> Sequence[Row]:
    """A row of exact values for each member, in the order of the names."""
    if isinstance(values, os.PathLike):
        text = read_file(Path(values))
        try:
            return read_table(text, names, reserved)
        except InputError as error:
            raise InputError(f"{os.fspath(values)}: {error}") from None
    if hasattr(values, "columns") and not isinstance(values, Mapping):
        values = {key: values[key] for key in values.columns if str(key) in names}
    elif getattr(getattr(values, "dtype", None), "names", None):
        values = {key: values[key] for key in values.dtype.names if key in names}
    if _has_keys(values):
        rows = _rows_of_columns(_by_name(values, names))
    elif isinstance(values, str) and len(names) > 1:
        raise InputError(f"a string is one value; to read a file, pass Path({values[:80]!r})")
    else:
        rows = _listed(values) or ([] if _is_list(values) else [values])
        if rows and len(names) > 1 and not any(_is_list(row) for row in rows):
            rows = [rows]
    if rows and all(isinstance(r, list | tuple) and len(r) == len(names) for r in rows):
        is_float = {type(value) for row in rows for value in row} == {float}
        if is_float and np.isfinite(array := np.array(rows)).all():
            return FloatRows(array)
    return [_row(row, names, k) for k, row in enumerate(rows, 1)]


def _has_keys(value: object) -> bool:
    """A pandas series counts as a mapping if its index holds names."""
    if isinstance(value, Mapping):
        return True
    keys = list(value.keys()) if hasattr(value, "keys") else []
    return bool(keys) and all(isinstance(key, str) for key in keys)


def _is_list(value: object) -> bool:
    return (
        isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0
    )


def _listed(value: Any) -> list[Any]:
    if isinstance(value, Set):
        raise InputError("a set has no order: give the values as a list")
    if not _is_list(value):
        return []
    # Shorter floats keep their own type, and so their own shortest decimal.
    is_double = str(getattr(value, "dtype", "")) in ("float64", "complex128", "int64")
    return list(value.tolist() if is_double else value)


def _by_name(mapping: Any, names: Sequence[str]) -> list[Any]:
    named = {normalised(str(key)): value for key, value in mapping.items()}
    _check_names(named, names)
    if missing := [name for name in names if name not in named]:
        raise InputError(f"there is no value for {', '.join(missing)}")
    return [named[name] for name in names]


def _check_names(given: Iterable[str], names: Sequence[str]) -> None:
    for name in given:
        if name not in names:
            known = f"the parameters are {', '.join(names)}"
            hint = known if names else "declare it in a 'parameters:' line"
            raise InputError(f"{name[:40]} is not a parameter; {hint}")


def _rows_of_columns(columns: Sequence[Any]) -> list[Any]:
    """A single number stands for a whole column. Grids, as from `np.meshgrid`, go row by row."""
    if any(getattr(column, "ndim", 0) > 1 for column in columns):
        arrays = [np.asarray(column) for column in columns]
        try:
            columns = [array.ravel() for array in np.broadcast_arrays(*arrays)]
        except ValueError:
            shapes = ", ".join(str(array.shape) for array in arrays)
            raise InputError(f"the grids have different shapes: {shapes}") from None
    lists = {k: _listed(column) for k, column in enumerate(columns) if _is_list(column)}
    lengths = {len(column) for column in lists.values()} or {1}
    if len(lengths) > 1:
        raise InputError(f"the columns have different lengths: {sorted(lengths)}")
    count = lengths.pop()
    full = (lists[k] if k in lists else [column] * count for k, column in enumerate(columns))
    return list(zip(*full, strict=True))


def _row(row: Any, names: Sequence[str], number: int) -> Row:
    place = f"member {number}"
    try:
        if not isinstance(row, list | tuple):
            row = _by_name(row, names) if _has_keys(row) else _listed(row) or [row]
        if len(row) != len(names):
            raise InputError(f"found {plural(len(row), 'value')} for {', '.join(names)}")
        values: list[Number] = []
        for name, value in zip(names, row, strict=True):
            place = f"member {number}, {name}"
            values.append(read_value(value))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return tuple(values)
