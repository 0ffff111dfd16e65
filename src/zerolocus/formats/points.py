"""Approximate solutions, from a file of another solver or from Python."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from flint import acb, arb

from zerolocus.formats.decoding import read_file
from zerolocus.formats.scalars import exact_number, kind_of
from zerolocus.formats.solution_lists import read_points
from zerolocus.model.errors import InputError
from zerolocus.model.numbers import to_ball
from zerolocus.model.precision import working_precision
from zerolocus.model.result import plural
from zerolocus.model.solution import Point, Solution, bits_for
from zerolocus.model.system import System

_EXACT_DIGITS = 100


def points_of(source: Any, system: System) -> list[Point]:
    """Each point's coordinates as decimal text, in the order of the system's variables."""
    variables = system.variables
    if isinstance(source, os.PathLike) or (isinstance(source, str) and "\n" not in source):
        source = read_file(Path(source))
    if isinstance(source, str):
        return read_points(source, variables, spare=len(system.nonzero))
    if hasattr(source, "solutions"):
        source = [dict(zip(source.variables, s.point, strict=True)) for s in source.solutions]
    if not isinstance(source, Iterable) or isinstance(source, bytes):
        raise InputError(f"cannot read points from {kind_of(source)}")
    rows = [source] if isinstance(source, Mapping) else list(source)
    if rows and not any(isinstance(row, Iterable | Solution) for row in rows):
        rows = [[row] for row in rows] if len(variables) == 1 else [rows]
    points = []
    for position, row in enumerate(rows, 1):
        try:
            points.append(_point(row, variables))
        except InputError as error:
            raise InputError(f"point {position}: {error}") from None
    return points


def _point(row: Any, variables: Sequence[str]) -> Point:
    if isinstance(row, Mapping):
        named = {str(name): value for name, value in row.items()}
        if named.keys() != set(variables):
            raise InputError(f"it has {', '.join(named)}; the system has {', '.join(variables)}")
        row = [named[name] for name in variables]
    values = row.point if isinstance(row, Solution) else row
    point = list(map(_coordinate, values)) if isinstance(values, Iterable) else [values]
    if len(point) != len(variables):
        raise InputError(
            f"it has {plural(len(point), 'coordinate')}, and the system has "
            f"{plural(len(variables), 'variable')}"
        )
    return point


def _coordinate(value: Any) -> tuple[str, str]:
    if isinstance(value, float | complex):
        return repr(float(value.real)), repr(float(value.imag))
    try:
        if isinstance(value, str):
            return _decimal(value), "0"
        if isinstance(value, tuple) and len(value) == 2:
            return _decimal(value[0]), _decimal(value[1])
        if hasattr(value, "as_real_imag"):
            re, im = value.evalf(_EXACT_DIGITS).as_real_imag()
            return _decimal(re), _decimal(im)
        if isinstance(value, acb | arb):
            return _ball_text(acb(value).real), _ball_text(acb(value).imag)
        if (number := exact_number(value)) is not None:
            with working_precision(bits_for(_EXACT_DIGITS)):
                return _coordinate(to_ball(number))
        return _coordinate(complex(value))
    except InputError:
        return "nan", "nan"
    except (TypeError, ValueError):
        raise InputError(f"{str(value)[:30]!r} is not a number") from None


def _decimal(value: object) -> str:
    text = str(value).strip()
    float(text)
    return text.replace("_", "")


def _ball_text(value: arb) -> str:
    return str(value.mid().str(_EXACT_DIGITS, radius=False))
