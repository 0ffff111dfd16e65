"""Solutions as pandas data frames."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zerolocus.model.errors import RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.solution import Solution

try:
    import pandas
except ImportError:
    raise RefusalError("to_pandas needs pandas: pip install 'zerolocus[pandas]'") from None

# The attributes of a solution that become columns, with pandas' types; two may be undecided.
_FACTS = {"real": "boolean", "multiplicity": "Int64", "certified": "bool", "radius": "float"}
_OPTIONAL_FACTS = {"residual": "float", "condition": "float", "reliable_digits": "Int64"}


def solution_frame(
    variables: Sequence[str], solutions: Sequence[Solution], guarantee: Guarantee
) -> pandas.DataFrame:
    """A row for each solution: its coordinates, then what is known of it."""
    frame = pandas.DataFrame(_with_facts(_coordinates(variables, solutions), solutions))
    frame.attrs["guarantee"] = guarantee.value
    return frame


def family_frame(
    variables: Sequence[str],
    parameters: Sequence[str],
    values: NDArray[np.complex128],
    members: Sequence[tuple[Sequence[Solution], Guarantee]],
) -> pandas.DataFrame:
    """A row for each solution of each member, which has one row of `values`."""
    solutions = [solution for listed, _ in members for solution in listed]
    owners = [k for k, (listed, _) in enumerate(members) for _ in listed]
    places = [place for listed, _ in members for place in range(len(listed))]
    stated = dict(
        zip(parameters, (values if values.imag.any() else values.real)[owners].T, strict=True)
    )
    columns = _with_facts(stated | _coordinates(variables, solutions), solutions)
    columns[_unused("guarantee", columns)] = [members[k][1].value for k in owners]
    names = [_unused(name, columns) for name in ("member", "solution")]
    return pandas.DataFrame(columns, pandas.MultiIndex.from_arrays([owners, places], names=names))


def _coordinates(variables: Sequence[str], solutions: Sequence[Solution]) -> dict[str, Any]:
    rows = list(map(list, solutions))
    is_exact = bool(solutions) and bool(solutions[0].space.characteristic)
    # As objects, the elements of a large finite field keep every digit.
    table = np.array(rows, object if is_exact else None).reshape(len(rows), len(variables))
    return {name: c.tolist() if is_exact else c for name, c in zip(variables, table.T, strict=True)}


def _with_facts(columns: dict[str, Any], solutions: Sequence[Solution]) -> dict[str, Any]:
    for name, kind in (_FACTS | _OPTIONAL_FACTS).items():
        facts = [getattr(solution, name, None) for solution in solutions]
        if name in _FACTS or any(fact is not None for fact in facts):
            columns[_unused(name, columns)] = pandas.Series(facts, dtype=object).astype(kind).array
    return columns


def _unused(name: str, columns: dict[str, Any]) -> str:
    return _unused(f"{name}_", columns) if name in columns else name
