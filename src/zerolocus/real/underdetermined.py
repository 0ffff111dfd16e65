"""Real torus roots when the monomials can move in more than a line.

Deciding this is open even on a circuit (Rojas, section 1), so some orthants stay unknown.
"""

from collections.abc import Sequence
from itertools import islice

from flint import fmpq, fmpq_mat

from zerolocus.model.run import Run
from zerolocus.real.circuit import CircuitSystem
from zerolocus.real.counts import INFINITE, Count, Unknown
from zerolocus.real.gale import GaleDual, primitive
from zerolocus.real.logarithms import rational_sign
from zerolocus.real.orbits import SignOrbit
from zerolocus.real.signs import OrthantCoset

# Each pattern of signs takes a linear program in rationals. The orthants left out stay unknown.
_MAX_SIGN_PATTERNS = 256
_MAX_TABLEAU_ENTRIES = 10_000
# Random lines on which a zero is looked for. One proves the set infinite, and none proves nothing.
_SLICES = 24


def orbits_by_signs(dual: GaleDual, unknown: Unknown, run: Run) -> list[SignOrbit]:
    """What the signs of the terms decide, for a system of any shape."""
    size = len(dual.exponents)
    tried = min(_MAX_SIGN_PATTERNS, _MAX_TABLEAU_ENTRIES // (size * dual.coefficients.nrows()))
    if not tried:
        return [SignOrbit(OrthantCoset.everything(dual.dimension), unknown)]
    patterns = dual.sign_map.image
    orbits = []
    for pattern in islice(patterns, tried):
        signs = [-1 if pattern >> k & 1 else 1 for k in range(size)]
        point = _kernel_point(dual.coefficients, signs, run)
        orthants = None if point is None else dual.orthants(point)
        if point is not None and orthants is not None:
            count = _count_around(dual, point, orthants.offset, run)
            if count != 0:
                orbits.append(SignOrbit(orthants, unknown if count is None else count))
    if patterns.size > tried:
        units = [1 << k for k in range(dual.dimension)]
        orbits += [
            SignOrbit(OrthantCoset(unit, tuple(units[:k])), unknown) for k, unit in enumerate(units)
        ]
    return orbits


def _count_around(dual: GaleDual, point: list[int], orthant: int, run: Run) -> Count | None:
    """The number of roots whose monomials have the signs of this point of the kernel."""
    if dual.freedom < 2 or len(dual.relations) > 1:
        return None
    if not dual.relations:
        return INFINITE
    if dual.freedom == len(point) - 2:
        return _count_on_hypersurface(dual, point, run)
    rng = run.random("slices")
    for _ in range(_SLICES):
        # A simple zero of L on a line through the point lies on a hypersurface of zeros.
        factors = [rng.randint(-99, 99) << rng.randrange(16) for _ in dual.kernel]
        slope = [
            sum(f * y for f, y in zip(factors, column, strict=True))
            for column in zip(*dual.kernel, strict=True)
        ]
        slope = [c * point[0] - a * slope[0] for a, c in zip(point, slope, strict=True)]
        if any(slope) and any(
            orthant in orbit.orthants and (orbit.multiplicity == 1 or orbit.count == INFINITE)
            for orbit in CircuitSystem(dual, point, slope, run).orbits()
        ):
            return INFINITE
    return None


def _count_on_hypersurface(dual: GaleDual, point: list[int], run: Run) -> Count:
    """One equation on a circuit takes both signs, unless one sign has only an inner term.

    Then the inequality of the weighted means decides (Bihan, Rojas and Stella, "Faster real
    feasibility via circuit discriminants").
    """
    row = primitive(dual.coefficients.numer_denom()[0].tolist()[0])
    (relation,) = dual.relations
    positive = [c * y > 0 for c, y in zip(row, point, strict=True)]
    for inner, weight in enumerate(relation):
        if positive.count(positive[inner]) == 1 and sum(b * weight > 0 for b in relation) == 1:
            weights = [b if weight < 0 else -b for b in relation]
            numbers = [abs(b) or 1 for b in relation] + list(map(abs, row))
            excess = rational_sign(weights + [-b for b in weights], numbers, run)
            if excess == 0 and all(relation):
                return 1 if dual.is_spanning else INFINITE
            return INFINITE if excess > 0 else 0
    return INFINITE


def _kernel_point(matrix: fmpq_mat, signs: Sequence[int], run: Run) -> list[int] | None:
    """A vector of the kernel with these signs, by the simplex method with Bland's rule."""
    size = len(signs)
    rows = []
    for given in matrix.tolist():
        row = [c * s for c, s in zip(given, signs, strict=True)]
        row.append(-sum(row, fmpq(0)))
        rows.append(row if row[-1] >= 0 else [-c for c in row])
    basis = [size + k for k in range(len(rows))]
    rows.append([sum(column, fmpq(0)) for column in zip(*rows, strict=True)])
    while (entering := next((j for j in range(size) if rows[-1][j] > 0), None)) is not None:
        run.check()
        *_, leaving = min(
            (row[-1] / row[entering], basis[k], k)
            for k, row in enumerate(rows[:-1])
            if row[entering] > 0
        )
        pivot = [c / rows[leaving][entering] for c in rows[leaving]]
        rows = [[c - row[entering] * p for c, p in zip(row, pivot, strict=True)] for row in rows]
        rows[leaving], basis[leaving] = pivot, entering
    if rows[-1][-1]:
        return None
    excess = {column: row[-1] for column, row in zip(basis, rows, strict=False)}
    point = fmpq_mat([[(1 + excess.get(j, fmpq(0))) * s for j, s in enumerate(signs)]])
    return primitive(point.numer_denom()[0].entries())
