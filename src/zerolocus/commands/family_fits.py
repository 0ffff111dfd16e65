"""`Family.fit`: least squares for many rows of data, and its answer."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, SupportsIndex, overload
from weakref import WeakKeyDictionary

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from zerolocus.commands.family import Family
from zerolocus.commands.family_solutions import FamilySolutions
from zerolocus.commands.fit import checked_weights
from zerolocus.formats.table import Row
from zerolocus.formats.values import read_members
from zerolocus.model.errors import InputError
from zerolocus.model.guarantee import Guarantee, weakest
from zerolocus.model.limits import MAX_DIGITS
from zerolocus.model.precision import cached_property
from zerolocus.model.program import Program
from zerolocus.model.result import Json, plural
from zerolocus.model.run import Run, whole_number
from zerolocus.model.solution import DOUBLE_DIGITS
from zerolocus.model.specialisation import member
from zerolocus.model.system import System
from zerolocus.model.written import Inequality
from zerolocus.solvers.measured.best_fits import BestFits, Minimum
from zerolocus.solvers.measured.findings import Findings
from zerolocus.solvers.measured.least_squares import Fitter
from zerolocus.solvers.solution_set import SolutionSet, read_only

# Rows fitted together. It bounds the memory, and what a time limit can leave unfinished.
_ROWS_AT_ONCE = 256

# For each family, those of its critical points, so that their generic members are solved once.
_CRITICAL_FAMILIES: WeakKeyDictionary[Family, dict[Program, Family]] = WeakKeyDictionary()


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FamilyFits(FamilySolutions):
    """The answer of `Family.fit`: a sequence with a `BestFits` for each row of data.

    Its own guarantee is their weakest.

    Examples
    --------
    >>> import zerolocus as zl
    >>> fits = zl.Family(["x = a", "x = 2*a"], parameters="a").fit([2, 4])
    >>> fits.best.tolist(), fits.residuals.round(3).tolist()
    ([[3.0], [6.0]], [1.414, 2.828])
    """

    command: ClassVar[str] = "family-fit"

    if TYPE_CHECKING:  # For editors: the members are fits.

        @property
        def members(self) -> tuple[BestFits, ...]: ...
        def __iter__(self) -> Iterator[BestFits]: ...
        @overload  # type: ignore[override,no-overload-impl]
        def __getitem__(self, index: SupportsIndex) -> BestFits: ...
        @overload
        def __getitem__(self, index: slice) -> list[BestFits]: ...

    def _firsts(self) -> list[Minimum | None]:
        return [fits.best for fits in self]

    @cached_property
    def best(self) -> NDArray[Any]:
        """A row with the first minimum of each member; NaN for a member that has no best fit."""
        missing = [np.nan] * len(self.variables)
        rows = [missing if first is None else list(first) for first in self._firsts()]
        return read_only(np.array(rows).reshape(len(self), len(self.variables)))

    @cached_property
    def residuals(self) -> NDArray[np.float64]:
        """The `residual` of each row of `best`."""
        return read_only(np.array([np.nan if f is None else f.residual for f in self._firsts()]))

    def to_csv(self) -> str:
        """The minima of all members as the text of a CSV file.

        Returns
        -------
        str
            As for `FamilySolutions.to_csv`, with a last column `residual`.

        Examples
        --------
        >>> import zerolocus as zl
        >>> fits = zl.Family(["x = a", "x = 2*a"], parameters="a").fit([2])
        >>> fits.to_csv().splitlines()[0].split(",")[-1]
        'residual'
        """
        header, *rows = super().to_csv().splitlines()
        header += ",residual"
        # A member without a minimum has a row of empty cells.
        is_full = [bool(len(fits)) for fits in self for _ in range(max(len(fits), 1))]
        rows = [row + "," * (not full) for row, full in zip(rows, is_full, strict=True)]
        return "\n".join([header, *rows, ""])

    def summary(self) -> str:
        text = f"fits of {plural(len(self), 'member')}"
        if np.isfinite(self.residuals).any():
            text += f", with residuals up to {np.nanmax(self.residuals):.6g}"
        if partial := self.guarantees.count(Guarantee.PARTIAL):
            text += f" ({partial} partial)"
        return text

    def _rows(self, most: int | None) -> tuple[list[str], list[list[str]]]:
        header, rows = super()._rows(most)
        stated = 1 + len(self.parameters)
        for row, point, residual in zip(rows, self.best.tolist(), self.residuals, strict=False):
            row[stated:-1] = [f"{x:.8g}" for x in (*point, residual)]
        return [*header[:stated], *self.variables, "residual", header[-1]], rows

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        fits = [BestFits.from_dict(entry) for entry in data["members"]]
        return super()._fields_from_json(data) | {"_members": fits}


def fit_family(
    family: Family | None,
    system: System,
    values: object,
    weights: object,
    digits: int | None,
    positive: bool,
    run: Run,
) -> FamilyFits:
    """What `family.fit` returns. `system` is the family's; without a family, nothing is kept."""
    digits = DOUBLE_DIGITS if digits is None else whole_number("digits", digits, 1, MAX_DIGITS)
    factors = checked_weights(system, weights)
    system = _with_positive_unknowns(system) if positive else system
    rows = read_members(values, system.parameters, system.variables)
    real_rows = [_real(row, k) for k, row in enumerate(rows, 1)]
    families = {} if family is None else _CRITICAL_FAMILIES.setdefault(family, {})

    def critical_points(
        critical: System, members: Sequence[Findings], paths: int
    ) -> Sequence[SolutionSet]:
        if critical.equations not in families:
            families[critical.equations] = Family(
                critical,
                max_paths=paths,
                seed=run.seed,
                threads=run.threads,
                timeout=run.timeout,
            )
        given = [tuple(findings.values) for findings in members]
        return (
            families[critical.equations]
            .solve(given, threads=run.threads, timeout=run.timeout)
            .members
        )

    fitter = Fitter(system, factors, digits, run, solver=critical_points)
    fits: list[BestFits] = []
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        fits += fitter.fit(real_rows[first : first + _ROWS_AT_ONCE])
    for k, row in enumerate(rows):
        # A member's own values may show a structure that the family lacks.
        if fits[k].guarantee <= Guarantee.NUMERICAL and run.seconds_left > 0:
            [alone] = Fitter(member(system, row), factors, digits, run).fit([()])
            fits[k] = alone if len(alone) or run.seconds_left > 0 else fits[k]
    guarantee = weakest(Guarantee.PROVED, *{fitted.guarantee for fitted in fits})
    return FamilyFits(
        variables=system.variables,
        seed=run.seed,
        guarantee=guarantee,
        reason=next((fitted.reason for fitted in fits if fitted.guarantee is guarantee), None),
        parameters=system.parameters,
        generic_count=None,
        _values=rows,
        _members=fits,
    ).about(system)


def _real(row: Row, number: int) -> list[fmpq]:
    values = [value for value in row if isinstance(value, fmpq)]
    if len(values) < len(row):
        raise InputError(f"member {number}: the data of a fit must be real")
    return values


def _with_positive_unknowns(system: System) -> System:
    written = system.as_written()
    signs = tuple(Inequality(k, True) for k in range(len(system.variables)))
    return replace(system, written=replace(written, inequalities=written.inequalities + signs))
