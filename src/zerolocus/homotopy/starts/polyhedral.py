"""The polyhedral homotopy (Huber and Sturmfels, "A polyhedral method for solving sparse
polynomial systems"): all torus roots of a system with random coefficients.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from zerolocus.homotopy.retracking import transport
from zerolocus.homotopy.tape import Tape, TapeWriter
from zerolocus.homotopy.tracking import Homotopy, Indices, Paths, Points
from zerolocus.model.run import Run
from zerolocus.toric.mixed_cells import MixedSubdivision
from zerolocus.toric.monomial_map import MonomialMap
from zerolocus.toric.polytopes import Support

# The terms outside a cell start at exp(-_START_TIME) or less, which Newton's method absorbs.
_START_TIME = 11.0
# Cells whose paths are started together, to bound the memory.
_CELLS_AT_ONCE = 4096
# Up to this volume, listing a cell's turns one by one is quicker than a Hermite form.
_SMALL_VOLUME = 64


def coefficient_tape(supports: Sequence[Support]) -> Tape:
    """The system with these supports whose parameters are all its coefficients, in order."""
    writer = TapeWriter(len(supports), sum(map(len, supports)))
    parameters = iter(writer.parameters)
    return writer.tape(
        [
            writer.sum_of_products([(next(parameters), writer.monomial(e)) for e in support])
            for support in supports
        ]
    )


def polyhedral_roots(
    supports: Sequence[Support],
    coefficients: Points,
    cells: MixedSubdivision,
    run: Run,
    units: Indices | None = None,
) -> Points:
    """One row for each unit of mixed volume: a root, or NaN where a path was lost.

    `units` picks some of the rows, in ascending order.
    """
    tape = coefficient_tape(supports)
    exponents = np.array([point for support in supports for point in support])
    sizes = list(map(len, supports))
    offsets = np.cumsum([0, *sizes[:-1]])[:, np.newaxis]
    equation_of = np.repeat(np.arange(len(supports)), sizes)
    lifting = np.concatenate(cells.lifting)
    all_volumes = np.array(cells.volumes, dtype=np.int64)
    ends = np.cumsum(all_volumes)
    units = np.arange(cells.mixed_volume) if units is None else units
    owners = np.searchsorted(ends, units, side="right")
    roots = np.empty((len(units), len(supports)), dtype=complex)
    firsts = np.flatnonzero(np.diff(owners, prepend=-1))[::_CELLS_AT_ONCE].tolist()
    for first, last in pairwise([*firsts, len(units)]):
        block, cell_of = np.unique(owners[first:last], return_inverse=True)
        pairs, volumes = cells.pairs[block] + offsets, all_volumes[block]
        rates = _rates(cells.normals[block] @ exponents.T + lifting, pairs, equation_of)
        rows = units[first:last] - (ends[block] - np.cumsum(volumes))[cell_of]
        points = _binomial_roots(exponents, coefficients, pairs, volumes)[rows]
        paths = Paths.starting_at(points, _START_TIME, 0, cell_of)
        homotopy = Homotopy(tape, coefficients[np.newaxis], rates.astype(complex), exponential=True)
        roots[first:last] = transport(homotopy, paths, run)
    return roots


def _rates(
    heights: NDArray[np.float64], pairs: NDArray[np.intp], equation_of: NDArray[np.intp]
) -> NDArray[np.float64]:
    """How far each term lies above its cell, in units of the lowest one."""
    rates = heights - np.take_along_axis(heights, pairs[:, equation_of, 0], axis=1)
    inside = pairs.reshape(len(pairs), -1)
    np.put_along_axis(rates, inside, np.inf, axis=1)
    rates = np.maximum(rates, 1e-14)
    rates /= np.minimum(rates.min(axis=1, keepdims=True), 1e300)
    np.put_along_axis(rates, inside, 0, axis=1)
    return rates


def _binomial_roots(
    exponents: NDArray[np.int64],
    coefficients: Points,
    pairs: NDArray[np.intp],
    volumes: NDArray[np.int64],
) -> Points:
    """The roots of each cell's x^A = b, cell after cell."""
    matrices = exponents[pairs[..., 0]] - exponents[pairs[..., 1]]
    logarithms = np.log(-coefficients[pairs[..., 1]] / coefficients[pairs[..., 0]])
    parts = np.linalg.solve(matrices.astype(float), logarithms[..., np.newaxis].view(float))
    roots = np.repeat(np.ascontiguousarray(parts).view(complex)[..., 0], volumes, axis=0)
    if (several := volumes > 1).any():
        turns = _turns(matrices[several], volumes[several])
        roots[np.repeat(several, volumes)] += 2j * np.pi * turns
    points: Points = np.exp(roots)
    return points


def _turns(matrices: NDArray[np.int64], volumes: NDArray[np.int64]) -> NDArray[np.float64]:
    """For each matrix A, the vectors A^-1 k that differ modulo 1: the turns between its roots."""
    firsts = np.cumsum(volumes) - volumes
    sizes = volumes[:, np.newaxis, np.newaxis]
    adjugates = np.round(np.linalg.inv(matrices.astype(float)) * sizes).astype(np.int64)
    identity = np.eye(matrices.shape[1], dtype=int)
    is_exact = (matrices @ adjugates == sizes * identity).all(axis=(1, 2))
    # Usually one column of A^-1 generates them all.
    generates = np.gcd(np.gcd.reduce(adjugates, axis=1), volumes[:, np.newaxis]) == 1
    generators = adjugates[np.arange(len(volumes)), :, generates.argmax(axis=1)] % sizes[:, 0]
    cell_of = np.repeat(np.arange(len(volumes)), volumes)
    multiples = (np.arange(len(cell_of)) - firsts[cell_of])[:, np.newaxis] * generators[cell_of]
    turns = np.asarray(multiples % sizes[cell_of, 0] / sizes[cell_of, 0])
    for cell in np.flatnonzero(~(is_exact & generates.any(axis=1))):
        own, volume = slice(firsts[cell], firsts[cell] + volumes[cell]), int(volumes[cell])
        if is_exact[cell] and volume <= _SMALL_VOLUME:
            turns[own] = np.array(_subgroup((adjugates[cell].T % volume).tolist(), volume)) / volume
        else:
            ones = np.zeros(len(matrices[cell]), dtype=complex)
            turns[own] = MonomialMap(matrices[cell].tolist()).preimages(ones).imag / (2 * np.pi)
    return turns


def _subgroup(generators: list[list[int]], order: int) -> list[tuple[int, ...]]:
    """The sums of these vectors modulo `order`, which are known to be that many."""
    elements = [(0,) * len(generators)]
    for generator in generators:
        if len(elements) == order:
            break
        known, coset = set(elements), elements
        while True:
            coset = [
                tuple([(a + b) % order for a, b in zip(e, generator, strict=True)]) for e in coset
            ]
            if coset[0] in known:
                break
            elements = elements + coset
    return elements
