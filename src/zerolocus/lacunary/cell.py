"""A subset of the torus given by equations and conditions, kept in a simple form."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from zerolocus.lacunary import directions, laurent
from zerolocus.lacunary.cyclotomic_part import deflated
from zerolocus.lacunary.field import NumberField
from zerolocus.lacunary.laurent import Laurent
from zerolocus.lacunary.torsion import split_cyclotomic
from zerolocus.model.run import Run
from zerolocus.toric import lattice
from zerolocus.toric.lattice import Matrix
from zerolocus.toric.polytopes import subtract

# Up to this degree a polynomial is written densely, to see whether it is cyclotomic.
_CYCLOTOMIC_DEGREE = 2_000


class Cell(NamedTuple):
    """The points of the torus at which the equations vanish and no `nonzero` condition does."""

    equations: list[Laurent]
    nonzero: list[Laurent]
    periods: Matrix
    """A Hermite basis of exponents e for which x^e = 1 follows from the equations."""

    def on(self, hypersurface: Laurent) -> Cell:
        """The part of the cell on a hypersurface."""
        return self._replace(equations=[*self.equations, hypersurface])

    def off(self, hypersurface: Laurent) -> Cell:
        """The part of the cell outside a hypersurface."""
        return self._replace(nonzero=[*self.nonzero, hypersurface])


def tidied(cell: Cell, field: NumberField, run: Run) -> Cell | None:
    """The same set with its exponents reduced by its periods (Algorithms 2.1 and 5.3).

    It is None if the set is plainly empty.
    """
    equations, nonzero, periods = cell
    while True:
        short = lattice.reduced_basis(periods)
        equations = distinct(_reduced(p, short, field) for p in equations)
        if any(len(equation) == 1 for equation in equations):
            return None
        own = periods_of(equations, field, run)
        if all(directions.is_member(vector, periods) for vector in own):
            break
        periods = lattice.hermite_basis([*periods, *own])
    binomials = [
        laurent.normalized(laurent.cyclotomic(1, vector), field)
        for vector in short
        if not directions.is_member(vector, own)
    ]
    nonzero = [_reduced(g, short, field) for g in nonzero]
    if not all(nonzero) or any(g in equations for g in nonzero):
        return None
    return Cell(equations + binomials, distinct(g for g in nonzero if len(g) > 1), periods)


def periods_of(equations: list[Laurent], field: NumberField, run: Run) -> Matrix:
    """A Hermite basis of the periods that come from equations with only roots of unity."""
    found = []
    for equation in equations:
        if (direction := directions.line_of(equation)) is None:
            continue
        (small,), step = deflated([directions.along(equation, direction)])
        if laurent.degree(small) * field.degree <= _CYCLOTOMIC_DEGREE:
            orders, rest = split_cyclotomic(laurent.dense_norm(small, field), run)
            if rest.degree() == 0:
                found.append([math.lcm(*orders) * step * x for x in direction])
    return lattice.hermite_basis(found)


def _reduced(polynomial: Laurent, periods: Matrix, field: NumberField) -> Laurent:
    """The polynomial with short exponents, if that is clearly simpler."""
    if periods and len(polynomial) > 1:
        offsets = [subtract(e, min(polynomial)) for e in polynomial]
        parts = lattice.size_reduced(offsets, periods)
        # Rounding can part two exponents of one class; the Hermite remainder cannot.
        hermite = lattice.hermite_basis(periods)
        chosen = {directions.divided(e, hermite)[1]: tuple(e) for e in parts}
        exponents = (chosen[directions.divided(e, hermite)[1]] for e in parts)
        short = laurent.collect(zip(exponents, polynomial.values(), strict=True))
        if len(short) < len(polynomial) or 2 * _width(short) < _width(polynomial):
            polynomial = short
    return laurent.normalized(polynomial, field)


def _width(polynomial: Laurent) -> int:
    return sum(max(column) - min(column) for column in zip(*polynomial, strict=True))


def distinct(polynomials: Iterable[Laurent]) -> list[Laurent]:
    """The polynomials that are not zero, each once."""
    kept: list[Laurent] = []
    for polynomial in polynomials:
        if polynomial and polynomial not in kept:
            kept.append(polynomial)
    return kept
