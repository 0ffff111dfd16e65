"""Branches at given values of their parameters, in ball arithmetic rounded to doubles."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_poly
from numpy.typing import NDArray

from zerolocus.descriptions.expression import ARITHMETIC, Operations, Tree, evaluated
from zerolocus.formats.values import read_members
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.function_values import BALL_FUNCTIONS
from zerolocus.model.numbers import Number, height, to_ball
from zerolocus.model.precision import working_precision

if TYPE_CHECKING:
    from zerolocus.descriptions.formulas.branch import Branch

# The precision starts here and grows fourfold, up to the last one plus so many times the bits of
# the values and the formulas' numbers. What cannot be told from zero then is taken as zero.
_FIRST_BITS, _LAST_BITS, _BITS_PER_BIT = 128, 4096, 8
# A double has 53 bits, and is zero below 2^-1075.
_ACCURATE_BITS, _UNDERFLOW = 60, -1100

_BALLS: Operations = {
    **ARITHMETIC,
    **BALL_FUNCTIONS,
    "number": acb,
    "sqrt": acb.sqrt,
    "I": lambda: acb(0, 1),
}
Values = Mapping[str, Any]


class _ImpreciseError(Exception):
    """More bits may decide this. The argument says what is wrong if they never do."""


def points_at(
    branches: Sequence[Branch],
    variables: Sequence[str],
    parameters: Sequence[str],
    values: object,
    named: Mapping[str, object],
) -> NDArray[Any]:
    """The points of all the branches as rows, real if they all are.

    For several sets of values, there is one such block for each.
    """
    free = [name for name in variables if any(name in branch.free for branch in branches)]
    names = [*parameters, *free]
    if named and not (isinstance(values, tuple) and not values):
        raise InputError("give the values either by keyword or as one argument")
    values = named or values
    if not names and values:
        raise InputError("these formulas have no parameter and no free unknown to give a value")
    if not len(rows := read_members(values, names) if names else [()]):
        raise InputError(f"expected one value for each of {', '.join(names)}")
    givens = [dict(zip(names, row, strict=True)) for row in rows]
    points = [point for given in givens for branch in branches for point in _points(branch, given)]
    array = np.array(points, dtype=complex).reshape(
        len(rows), len(points) // len(rows), len(variables)
    )
    array = array[0] if len(rows) == 1 else array
    return array if array.imag.any() else array.real.copy()


def _points(branch: Branch, given: Mapping[str, Number]) -> list[list[complex]]:
    """The branch's points in increasing order, at a precision that makes every digit right."""
    last = _LAST_BITS + _BITS_PER_BIT * (sum(map(height, given.values())) + len(branch.root or ""))
    source, reader, bits = branch.radicals or branch, branch._reader(), _FIRST_BITS
    formulas = [reader.read(text) for text in source.values.values()]
    conditions = [(text, reader.read(text)) for text in source.nonzero]
    while True:
        try:
            with working_precision(bits):
                points = [_point(formulas, conditions, known) for known in _roots(branch, given)]
            return sorted(points, key=lambda point: [(z.real, z.imag) for z in point])
        except _ImpreciseError as error:
            if bits >= last:
                raise RefusalError(
                    f"the formulas do not hold at these values, where {error}; solve that system "
                    "on its own, with zerolocus.read(system, values=...) or --set"
                ) from None
            bits *= 4


def _point(
    formulas: list[Tree], conditions: list[tuple[str, Tree]], known: Values
) -> list[complex]:
    for text, condition in conditions:
        if evaluated(condition, known, _BALLS).contains(0):
            raise _ImpreciseError(f"{text[:200]} vanishes")
    balls = [evaluated(formula, known, _BALLS) for formula in formulas]
    return [complex(_double(z.real), _double(z.imag)) for z in balls]


def _double(x: arb) -> float:
    if x.is_finite() and x.abs_upper() < arb(2) ** _UNDERFLOW:
        return 0.0
    if not x.is_finite() or x.rel_accuracy_bits() < _ACCURATE_BITS:
        raise _ImpreciseError("one of them has no value")
    return float(x)


def _roots(branch: Branch, given: Mapping[str, Number]) -> list[Values]:
    """For each solution, balls for all the names that its formulas use."""
    reader, balls = branch._reader(), {name: to_ball(value) for name, value in given.items()}
    choices: list[Values] = [balls]
    if branch.radicals:
        for name, index, text in branch.radicals.steps:
            radicand = reader.read(text)
            choices = [
                {**known, name: root}
                for known in choices
                for root in _radicals(evaluated(radicand, known, _BALLS), index)
            ]
    elif branch.root and branch.root_name:
        roots = _polynomial_roots(reader.read(branch.root), branch.root_name, given, balls)
        if len(roots) < branch.degree:
            raise _ImpreciseError(f"the polynomial in {branch.root_name} loses its degree")
        choices = [{**balls, branch.root_name: root} for root in roots]
    return choices


def _radicals(radicand: acb, index: int) -> Iterator[acb]:
    """All the roots. Their first is taken away from the cut, which a ball must not straddle."""
    if index > 1 and radicand.contains(0):
        radius = radicand.abs_upper()
        first = acb(*[arb(0, radius.root(index).upper() if radius else 0)] * 2)
    elif index > 1 and radicand.real < 0:
        first = (-radicand).root(index) * acb(fmpq(1, index)).exp_pi_i()
    else:
        first = radicand.root(index)
    return (first * acb(fmpq(2 * k, index)).exp_pi_i() for k in range(index))


def _polynomial_roots(tree: Tree, name: str, given: Values, balls: Values) -> list[acb]:
    """With their repeats, where the coefficients are rational; otherwise they must be distinct."""
    try:
        exact = evaluated(tree, {**given, name: fmpq_poly([0, 1])})
    except (KeyError, TypeError):
        polynomial = evaluated(tree, {**balls, name: acb_poly([0, 1])}, _BALLS)
        try:
            return list(polynomial.roots(tol=arb(2) ** (-ctx.prec // 2), maxprec=2 * ctx.prec))
        except ValueError:
            raise _ImpreciseError(f"two roots {name} meet, or one is infinite") from None
    return [root for root, repeats in exact.complex_roots() for _ in range(repeats)]
