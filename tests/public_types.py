"""What a type checker sees of the public interface. `mypy` checks this file; nothing runs it."""

from typing import Any, assert_type

import numpy as np
from numpy.typing import NDArray

import zerolocus as zl


def solutions(result: zl.SolutionSet, x: zl.Expression) -> None:
    assert_type(zl.solve([x**2 - 2], [x]), zl.SolutionSet)
    assert_type(result[0], zl.Solution)
    assert_type(result[np.argmin(result["x"])], zl.Solution)
    assert_type(result[1:], tuple[zl.Solution, ...])
    assert_type(result.solutions, tuple[zl.Solution, ...])
    assert_type(result["x"], NDArray[Any])
    assert_type(result[0][x], float | Any)
    assert_type(result.real_points, NDArray[np.float64])
    assert_type(zl.fit("x = 1")[0], zl.Minimum)
    assert_type(list(zl.fit("x = 1")), list[zl.Minimum])
    assert_type(x.sin().hypot(1).diff(x), zl.Expression)


def families(family: zl.Family) -> None:
    assert_type(family.solve([1]), zl.FamilySolutions)
    assert_type(family.solve([1])[0], zl.SolutionSet)
    assert_type(family.solve([1]).branches(), list[zl.RealBranch])
    assert_type(family.solve([1]).branches()[0]["x"], NDArray[np.float64])
    assert_type(family.fit([1])[0], zl.BestFits)


def algebra(system: zl.System) -> None:
    assert_type(zl.eliminate(system, keep="x"), zl.Projection)
    assert_type(zl.eliminate(system, form="x"), zl.Eliminant | zl.FamilyEliminant)
    assert_type(zl.decompose(system).components[0].chow_form, zl.ChowForm)
    assert_type(zl.formulas(system)[0], zl.Branch)


def stored() -> None:
    assert_type(zl.load("a.json", zl.Formulas), zl.Formulas)
    assert_type(zl.load("a.json").guarantee, zl.Guarantee | None)
    zl.slove("x = 1")  # type: ignore[attr-defined]
