"""A system's values and Jacobian in doubles, at the points and batches that users pass."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zerolocus.model.builder import with_jacobian
from zerolocus.model.calculus import gradients
from zerolocus.model.errors import InputError
from zerolocus.model.function_values import array_functions
from zerolocus.model.numbers import Gaussian, Number, residue, to_ball
from zerolocus.model.precision import cached_property, working_precision
from zerolocus.model.program import Program
from zerolocus.model.result import Result, plural
from zerolocus.model.rings import Ring
from zerolocus.model.solution import Solution
from zerolocus.model.system import System
from zerolocus.model.written import Written, WrittenBuilder


class Evaluator:
    """What `System.__call__` and `System.jacobian` compute with. It keeps the derivatives."""

    def __init__(self, system: System) -> None:
        features = dict.fromkeys(("parameters", "finite_field", "complex_coefficients"), True)
        system.require("evaluation", written=True, **features)
        self._system = system
        self._written = system.as_written()

    def values(self, point: object) -> NDArray[Any]:
        """The equations' values, along the last axis."""
        points = self._points(point)
        if self._system.characteristic:
            return self._residues(self._system.equations, points)
        return _evaluated(self._written, points)

    def jacobian(self, point: object) -> NDArray[Any]:
        """The Jacobian matrices, along the last two axes."""
        system, points = self._system, self._points(point)
        rows, columns = len(system.equations), len(system.variables)
        shape = (*points.shape[:-1], rows, columns)
        if system.characteristic:
            flat = self._residues(with_jacobian(system.equations, columns), points)
            return flat[..., rows:].reshape(shape)
        derivatives, places = self._derivatives
        entries = _evaluated(derivatives, points)
        matrices = np.zeros((*points.shape[:-1], rows * columns), entries.dtype)
        matrices[..., places] = entries
        return matrices.reshape(shape)

    @cached_property
    def _derivatives(self) -> tuple[Written, list[int]]:
        """The entries of the Jacobian that are not zero, and their places row by row."""
        builder, columns = WrittenBuilder(), len(self._system.variables)
        inputs, rows = gradients(self._written, builder, columns)
        entries = {i * columns + k: d for i, r in enumerate(rows) for k, d in r.partials.items()}
        return builder.written(inputs, entries.values()), list(entries)

    def _points(self, point: Any) -> NDArray[Any]:
        """An array with the symbols along its last axis."""
        names = self._system.symbols
        wanted = f"a point needs {plural(len(names), 'number')}, for {', '.join(names)}"
        try:
            points = np.asarray(_in_order(point, names))
            if not self._system.characteristic and points.dtype.kind not in "SU":
                points = _as_doubles(points)
        except InputError:
            raise
        except (TypeError, ValueError, OverflowError):
            raise InputError(wanted) from None
        if points.shape == (0,) or (len(names) == 1 and points.shape[-1:] != (1,)):
            points = points.reshape((*points.shape, len(names)))
        if points.shape[-1:] != (len(names),) or points.dtype.kind in "SU":
            raise InputError(f"{wanted}; a batch has a point in each row")
        return points

    def _residues(self, program: Program, points: NDArray[Any]) -> NDArray[Any]:
        prime = self._system.characteristic
        if not all(isinstance(x, int | np.integer) for x in points.flat):
            raise InputError(f"a point modulo {prime} has integer coordinates")
        columns = list(points.reshape(-1, points.shape[-1]).astype(object).T)
        values = np.zeros((len(columns[0]), len(program)), object)
        for k, column in enumerate(program.evaluate(_ResidueArrays(prime), columns)):
            values[:, k] = column % prime
        shaped = values.reshape((*points.shape[:-1], len(program)))
        return shaped.astype(np.int64) if prime < 2**63 else shaped


def _in_order(point: Any, names: Sequence[str]) -> Any:
    """The coordinates as nested lists or an array, if the point knows them by name."""
    if isinstance(point, Result):
        point = getattr(point, "solutions", None)
    if isinstance(point, Solution) and point.space.variables:
        point = dict(zip(point.space.variables, point, strict=True))
    if hasattr(point, "columns"):
        point = {key: point[key] for key in point.columns if str(key) in names}
    if isinstance(point, Mapping):
        named = {str(key): value for key, value in point.items()}
        if missing := [name for name in names if name not in named]:
            raise InputError(f"the point has no value for {', '.join(missing)}")
        return np.stack(np.broadcast_arrays(*(named[name] for name in names)), axis=-1)
    if isinstance(point, list | tuple) and point and isinstance(point[0], Solution | Mapping):
        return [_in_order(row, names) for row in point]
    if point is None:
        raise InputError("expected a point, or a batch of points")
    return list(point) if isinstance(point, Solution) else point


def _as_doubles(points: NDArray[Any]) -> NDArray[Any]:
    if points.dtype.kind == "O":
        points = np.array([complex(x) for x in points.flat]).reshape(points.shape)
        return points if points.imag.any() else points.real
    return points.astype(np.complex128 if points.dtype.kind == "c" else np.float64)


def _evaluated(written: Written, points: NDArray[Any]) -> NDArray[Any]:
    """The equations at the points. Real points count as complex if a root or a log needs that."""
    values = np.zeros((*points.shape[:-1], len(written.equations)), np.complex128)
    with np.errstate(all="ignore"), working_precision(128):
        inputs = list(np.moveaxis(points, -1, 0))
        columns = written.evaluate(Ring(_double), inputs, array_functions()).equations
    for k, column in enumerate(columns):
        values[..., k] = column
    if np.iscomplexobj(points) or any(map(np.iscomplexobj, columns)):
        return values
    if np.isnan(values).any() and not written.is_rational:
        principal = np.where(np.isnan(values), _evaluated(written, points + 0j), values)
        if np.nan_to_num(principal.imag).any():
            return principal
    return values.real.copy()


def _double(number: Number) -> Any:
    value = complex(to_ball(number))
    return np.complex128(value) if isinstance(number, Gaussian) else np.float64(value.real)


class _ResidueArrays(Ring[Any]):
    def __init__(self, prime: int) -> None:
        super().__init__(lambda number: residue(number, prime))
        self._prime = prime

    def multiply(self, left: Any, right: Any) -> Any:
        return left * right % self._prime
