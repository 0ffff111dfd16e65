"""A number for each unknown or each equation, as `--near` and `--weights` give them."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from pathlib import Path
from typing import Any

import numpy as np

from zerolocus.formats.decoding import read_file
from zerolocus.formats.reading import read
from zerolocus.formats.scalars import kind_of
from zerolocus.formats.tokens import normalised
from zerolocus.formats.values import read_value
from zerolocus.model.errors import InputError, ZerolocusError
from zerolocus.model.numbers import Number, gaussian, parse_rational
from zerolocus.model.result import plural
from zerolocus.model.solution import Solution
from zerolocus.nonlinear.arrays import ArrayEvaluator
from zerolocus.nonlinear.equations import EquationGraph

# Commas inside brackets belong to an indexed name or to a call.
_SEPARATOR = re.compile(r"[,;\n](?![^\[({]*[\])}])")
_NAMES_SHOWN = 5
_NO_VALUE = np.full((1, 1), np.nan)


def read_guess(near: object, variables: Sequence[str]) -> list[Number]:
    """A value for each variable, from one number for all, a list, a mapping, text or a file."""
    try:
        entries = _entries(near)
        if isinstance(entries, dict):
            entries = _in_order(entries, variables)
        if len(entries) == 1:
            return [_number(entries[0])] * len(variables)
        if len(entries) != len(variables):
            wanted = f"{len(variables)}: {_some(variables)}"
            raise InputError(f"it has {plural(len(entries), 'value')}, for {wanted}")
        return [_number(entry) for entry in entries]
    except InputError as error:
        raise InputError(f"the guess: {error}") from None


def read_weights(weights: object, count: int) -> list[Number]:
    """A number for each of so many equations, from a list, text or a file."""
    try:
        entries = _entries(weights)
        if isinstance(entries, dict):
            raise InputError("give them as a list, in the order of the equations")
        if len(entries) != count:
            raise InputError(
                f"found {plural(len(entries), 'value')} for {plural(count, 'equation')}"
            )
        return [_number(entry) for entry in entries]
    except InputError as error:
        raise InputError(f"the weights: {error}") from None


def _entries(source: Any) -> list[Any] | dict[str, Any]:
    if isinstance(source, os.PathLike):
        source = read_file(Path(source))
    if isinstance(source, str):
        return _entries_of_text(source)
    if hasattr(source, "solutions") and hasattr(source, "variables"):
        if not source.solutions:
            raise InputError("this answer has no solution to start from")
        source = source.solutions[0]
    if isinstance(source, Solution):
        values = [gaussian(*map(parse_rational, pair)) for pair in source.point]
        names = source.space.variables
        return dict(zip(names, values, strict=True)) if names else values
    keys = list(source.keys()) if hasattr(source, "keys") else []
    if isinstance(source, Mapping) or (keys and all(isinstance(key, str) for key in keys)):
        return {normalised(str(getattr(key, "name", key))): source[key] for key in keys}
    if source is None or isinstance(source, Set | bytes):
        raise InputError(f"give a number, a list or a mapping, not {kind_of(source)}")
    if getattr(source, "ndim", 0) > 1 and hasattr(source, "ravel"):
        source = source.ravel()
    is_list = isinstance(source, Iterable) and getattr(source, "ndim", 1) > 0
    return list(source) if is_list else [source]


def _entries_of_text(text: str) -> list[str] | dict[str, str]:
    lines = (normalised(line.partition("#")[0]) for line in text.splitlines())
    text = "\n".join(lines).strip()
    if text[:1] + text[-1:] in ("[]", "{}"):
        text = text[1:-1]
    pieces = [piece.strip() for piece in _SEPARATOR.split(text) if piece.strip()]
    if "=" not in text:
        is_plain = re.compile(r"([-+]?[\d.]+([eE][-+]?\d+)?(\s+|$))+").fullmatch
        return [
            word for piece in pieces for word in (piece.split() if is_plain(piece) else [piece])
        ]
    named: dict[str, str] = {}
    for piece in pieces:
        name, _, value = (part.strip() for part in piece.partition("="))
        if not name or not value:
            raise InputError(f"write NAME=VALUE, with a point in a decimal, and not {piece[:40]!r}")
        if name in named:
            raise InputError(f"{name[:40]} has two values")
        named[name] = value
    return named


def _in_order(named: dict[str, Any], variables: Sequence[str]) -> list[Any]:
    """The name `*` stands for all variables that are not named."""
    known = {*variables, "*"}
    if strangers := [name[:40] for name in named if name not in known]:
        raise InputError(f"{strangers[0]} is not among the unknowns ({_some(variables)})")
    missing = [name for name in variables if name not in named]
    if missing and "*" not in named:
        raise InputError(f"there is no value for {_some(missing)}; *=VALUE sets all the others")
    return [named.get(name, named.get("*")) for name in variables]


def _number(entry: object) -> Number:
    """An exact number, or the double nearest to a constant such as pi/2."""
    try:
        return read_value(entry)
    except InputError:
        try:
            constant = EquationGraph.of(read([entry], variables="_"))
            [value] = ArrayEvaluator(constant.graph, constant.unknowns, constant.residuals).at(
                _NO_VALUE
            )[0]
            return read_value(value)
        except (ZerolocusError, ValueError):
            raise InputError(f"{str(entry)[:40]!r} is not a finite number") from None


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:_NAMES_SHOWN]) + ", ..." * (len(names) > _NAMES_SHOWN)
