"""Algorithms 7 to 9 of Brysiewicz, Rodriguez, Sottile and Yahl, "Solving decomposable sparse
systems", for a whole batch of systems with the same supports at once.

Coefficients come as one array for each equation, with a row for each system. Roots go back as
logarithms, of shape (systems, mixed volume, n), with NaN for those that a system lacks.
"""

from collections.abc import Sequence

import numpy as np

from zerolocus.homotopy.retracking import transport
from zerolocus.homotopy.starts.companion import LARGEST_DEGREE, univariate_roots
from zerolocus.homotopy.starts.polyhedral import coefficient_tape, polyhedral_roots
from zerolocus.homotopy.total_degree import on_circle
from zerolocus.homotopy.tracking import Homotopy, Paths, Points
from zerolocus.model.run import Run
from zerolocus.toric.decomposition import Lacunary, Node, Supports, Triangular
from zerolocus.toric.mixed_cells import mixed_subdivision
from zerolocus.toric.monomial_map import MonomialMap
from zerolocus.toric.polytopes import at_origin, subtract


def solve_decomposable(node: Node, coefficients: Sequence[Points], run: Run) -> Points:
    """Algorithm 9. Overflow and division by zero only leave roots out."""
    with np.errstate(all="ignore"):
        if isinstance(node, Lacunary):
            return _solve_lacunary(node, coefficients, run)
        if isinstance(node, Triangular):
            return _solve_triangular(node, coefficients, run)
        return _solve_leaf(node.supports, coefficients, run)


def _solve_lacunary(node: Lacunary, coefficients: Sequence[Points], run: Run) -> Points:
    images = solve_decomposable(node.child, coefficients, run)
    return MonomialMap(node.matrix).preimages(images).reshape(len(images), -1, len(node.supports))


def _solve_triangular(node: Triangular, coefficients: Sequence[Points], run: Run) -> Points:
    base = solve_decomposable(node.base, [coefficients[i] for i in node.base_equations], run)
    systems, base_count, k = base.shape
    restricted = []
    for place, i in enumerate(node.fibre_equations):
        powers = base @ np.array(node.base_exponents[place], dtype=float).T
        powers -= powers.real.max(axis=-1, keepdims=True)
        terms = (coefficients[i][:, np.newaxis] * np.exp(powers)).reshape(systems * base_count, -1)
        merged = np.zeros((len(terms), len(node.fibre.supports[place])), dtype=complex)
        np.add.at(merged.T, list(node.fibre_points[place]), terms.T)
        restricted.append(merged)
    fibres = solve_decomposable(node.fibre, restricted, run.fork("fibre"))
    below = np.repeat(base.reshape(-1, 1, k), fibres.shape[1], axis=1)
    both = np.concatenate([below, fibres], axis=-1).reshape(systems, -1, len(node.supports))
    return MonomialMap(node.matrix).preimage(both)


def _solve_leaf(supports: Supports, coefficients: Sequence[Points], run: Run) -> Points:
    supports = tuple(map(at_origin, supports))
    if all(len(support) == 2 for support in supports):
        ratios = np.column_stack([-c[:, 1] / c[:, 0] for c in coefficients])
        return MonomialMap([subtract(*support) for support in supports]).preimages(np.log(ratios))
    if len(supports) == 1 and max(supports[0])[0] <= LARGEST_DEGREE:
        return np.log(univariate_roots([e for (e,) in supports[0]], coefficients[0]))[..., None]
    return np.log(_black_box(supports, coefficients, run))


def _black_box(supports: Supports, coefficients: Sequence[Points], run: Run) -> Points:
    """Solve one random system, and carry its roots to each of the given ones."""
    generic = np.array(on_circle(run.random("leaf"), sum(map(len, supports))))
    roots = polyhedral_roots(supports, generic, mixed_subdivision(supports, run), run)
    targets = np.hstack([c / np.abs(c).max(axis=1, keepdims=True) for c in coefficients])
    rows = np.repeat(np.arange(len(targets)), len(roots))
    paths = Paths.starting_at(np.tile(roots, (len(targets), 1)), 1, rows, rows)
    ends = transport(Homotopy(coefficient_tape(supports), targets, generic - targets), paths, run)
    return ends.reshape(len(targets), len(roots), len(supports))
