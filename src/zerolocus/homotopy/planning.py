"""Root bounds, and the cheapest start system that they allow."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from zerolocus.homotopy import starts
from zerolocus.homotopy.decomposable import solve_decomposable
from zerolocus.homotopy.polyhedral import polyhedral_roots
from zerolocus.homotopy.square import SquareSystem
from zerolocus.homotopy.starts import Start
from zerolocus.homotopy.tape import TapeWriter, double_double
from zerolocus.homotopy.tracking import Points
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import ZERO, count_text
from zerolocus.model.run import Run
from zerolocus.toric.bezout import Partition, best_partition
from zerolocus.toric.decomposition import (
    Degenerate,
    Lacunary,
    Leaf,
    Node,
    Triangular,
    decompose_supports,
)
from zerolocus.toric.mixed_cells import MixedSubdivision, mixed_subdivision, mixed_volume
from zerolocus.toric.polytopes import Support, vertices, with_origin

TOTAL_DEGREE, MULTIHOMOGENEOUS = "total-degree", "multihomogeneous"
POLYHEDRAL, DECOMPOSABLE = "polyhedral", "decomposable"
METHODS = (TOTAL_DEGREE, MULTIHOMOGENEOUS, POLYHEDRAL, DECOMPOSABLE)

# Relative time for each path. Spare paths diverge, which is the dearest way to end.
_PATH_COST = {TOTAL_DEGREE: 10, MULTIHOMOGENEOUS: 14, POLYHEDRAL: 18, DECOMPOSABLE: 9}
# So few paths take less time than looking for structure.
_FEW_PATHS = 16
# With more unknowns, a diagonal start makes a chain of equations exponentially ill-conditioned.
_LONG = 32
_CELL_STEPS_PER_PATH = 100


class _Volume(NamedTuple):
    total: int
    largest_leaf: int


class Planner:
    def __init__(self, system: SquareSystem, torus: bool, max_paths: int, run: Run) -> None:
        self.system = system
        self.torus = torus
        self.max_paths = max_paths
        self.run = run
        self.bezout = math.prod(system.degrees)
        self._effort: int | None = 10**5 + _CELL_STEPS_PER_PATH * self.bezout
        if self.bezout > max_paths:
            self._effort = min(self._effort, 10**5 + max_paths // 10)

    def choose(self, forced: str | None, total_degree_suits: Callable[[], bool]) -> str:
        """The method to use; RefusalError if it needs too many paths."""
        if forced is None and self.bezout <= min(_FEW_PATHS, self.max_paths):
            return TOTAL_DEGREE
        if (
            forced is None
            and self.bezout <= self.max_paths
            and not self._own_tree
            and total_degree_suits()
        ):
            return TOTAL_DEGREE
        if forced in (POLYHEDRAL, DECOMPOSABLE):
            self._effort = None
        counts = {method: self.paths(method) for method in ([forced] if forced else self._useful())}
        known = {method: count for method, count in counts.items() if count is not None}
        if not known:
            raise RefusalError(f"the {forced} method needs equations small enough to expand")
        allowed = [method for method, count in known.items() if count <= self.max_paths]
        if not allowed:
            gave_up = forced is None and self.system.polynomials and POLYHEDRAL not in known
            raise RefusalError(
                f"this needs {count_text(min(known.values()))} paths, and --max-paths is "
                f"{self.max_paths}"
                + ("; --method polyhedral searches longer for a lower count" if gave_up else "")
            )
        return min(allowed, key=lambda method: known[method] * _PATH_COST[method])

    def stop_searching(self) -> None:
        """Do without the mixed volume, unless it is known already."""
        vars(self).setdefault("_volume", None)

    def _useful(self) -> list[str]:
        volume = self._volume
        if volume is None:
            return [TOTAL_DEGREE, MULTIHOMOGENEOUS]
        if 2 * volume.largest_leaf <= volume.total:
            return [DECOMPOSABLE if volume.total < self.bezout or self._own_tree else TOTAL_DEGREE]
        if volume.total * _PATH_COST[MULTIHOMOGENEOUS] >= self.bezout * _PATH_COST[TOTAL_DEGREE]:
            return [TOTAL_DEGREE, POLYHEDRAL]
        return [TOTAL_DEGREE, MULTIHOMOGENEOUS, POLYHEDRAL]

    def paths(self, method: str) -> int | None:
        """The method's root bound, if it can be had. The mixed volume heeds `torus`."""
        if method == TOTAL_DEGREE:
            return self.bezout
        if method == MULTIHOMOGENEOUS:
            return None if self.system.polynomials is None else self._partition.number
        return None if self._volume is None else self._volume.total

    @cached_property
    def _supports(self) -> list[Support]:
        supports: list[Support] = [p.support for p in self.system.polynomials or ()]
        return supports if self.torus else with_origin(supports)

    @cached_property
    def _corners(self) -> list[Support]:
        """Algorithm 11 of Brysiewicz et al.: the vertices alone have the same mixed volume."""
        return [[support[k] for k in vertices(support, self.run)] for support in self._supports]

    @cached_property
    def _partition(self) -> Partition:
        return best_partition([p.support for p in self.system.polynomials or ()], run=self.run)

    @cached_property
    def _tree(self) -> Node | Degenerate:
        return decompose_supports(self._corners, self.run)

    @cached_property
    def _cells(self) -> MixedSubdivision:
        return mixed_subdivision(self._corners, self.run, self._effort)

    @cached_property
    def _volume(self) -> _Volume | None:
        if self.system.polynomials is None:
            return None
        try:
            if isinstance(self._tree, Leaf) and len(self.system) > 2 and not _is_direct(self._tree):
                return _Volume(self._cells.mixed_volume, self._cells.mixed_volume)
            return self._measure(self._tree)
        except RefusalError:
            return None

    def _measure(self, node: Node | Degenerate) -> _Volume:
        if isinstance(node, Degenerate):
            return _Volume(0, 0)
        if isinstance(node, Lacunary):
            child = self._measure(node.child)
            return _Volume(node.index * child.total, child.largest_leaf)
        if isinstance(node, Triangular):
            base, fibre = self._measure(node.base), self._measure(node.fibre)
            return _Volume(base.total * fibre.total, max(base.largest_leaf, fibre.largest_leaf))
        total = mixed_volume(node.supports, self.run, self._effort)
        return _Volume(total, 0 if _is_direct(node) else total)

    @cached_property
    def _own_tree(self) -> Node | None:
        """The tree of the full supports, if they decompose and needed no origin."""
        sizes = list(map(len, self.system.polynomials or ()))
        if not sizes or sizes != list(map(len, self._supports)):
            return None
        tree = decompose_supports(self._supports, self.run)
        is_plain = isinstance(tree, Leaf) and not _is_direct(tree)
        return None if is_plain or isinstance(tree, Degenerate) else tree

    def direct_roots(self) -> Points | None:
        """The decomposition applied to the system's own coefficients, which may not be generic."""
        polynomials, tree = self.system.polynomials or (), self._own_tree
        if tree is None:
            return None
        coefficients = [
            np.array([[double_double(p.terms.get(e, ZERO))[0] for e in support]], dtype=complex)
            for p, support in zip(polynomials, self._supports, strict=True)
        ]
        return _finite_points(solve_decomposable(tree, coefficients, self.run)[0])

    def start(self, method: str, run: Run) -> Start:
        rng = run.random("start system")
        if method == TOTAL_DEGREE:
            return starts.total_degree(self.system.degrees, rng, rotated=len(self.system) > _LONG)
        if method == MULTIHOMOGENEOUS:
            return starts.multihomogeneous(self._partition, rng)
        corners = self._corners
        coefficients = [starts.on_circle(rng, len(support)) for support in corners]
        if method == DECOMPOSABLE and not isinstance(self._tree, Degenerate):
            rows = [np.array([row]) for row in coefficients]
            roots = _finite_points(solve_decomposable(self._tree, rows, run)[0])
        else:
            roots = polyhedral_roots(corners, np.concatenate(coefficients), self._cells, run)
            roots = roots[np.isfinite(roots).all(axis=1)]

        def write(writer: TapeWriter) -> list[int]:
            return [
                writer.linear(row, [writer.monomial(e) for e in support])
                for row, support in zip(coefficients, corners, strict=True)
            ]

        missing = (self.paths(method) or 0) - len(roots)
        return Start(write, len(roots), roots.__getitem__, missing, torus=self.torus)


def _is_direct(leaf: Leaf) -> bool:
    return len(leaf.supports) == 1 or all(len(support) == 2 for support in leaf.supports)


def _finite_points(logarithms: Points) -> Points:
    with np.errstate(all="ignore"):
        points: Points = np.exp(logarithms)
    return points[np.isfinite(points).all(axis=1)]
