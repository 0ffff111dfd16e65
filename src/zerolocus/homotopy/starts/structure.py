"""What a system's supports offer: a partition, a mixed volume, a tree, and their start systems."""

from contextvars import Context
from functools import partial
from typing import NamedTuple

import numpy as np

from zerolocus.homotopy.square import SquareSystem
from zerolocus.homotopy.starts.decomposable import solve_decomposable
from zerolocus.homotopy.starts.linear_products import Start, drawn
from zerolocus.homotopy.starts.polyhedral import polyhedral_roots
from zerolocus.homotopy.tape import TapeWriter, double_double
from zerolocus.homotopy.total_degree import on_circle
from zerolocus.homotopy.tracking import Indices, Points
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import ZERO
from zerolocus.model.precision import cached_property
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
from zerolocus.toric.mixed_cells import (
    STEPS_PER_PATH,
    MixedSubdivision,
    mixed_subdivision,
    mixed_volume,
)
from zerolocus.toric.polytopes import Support, excludes_zeros, vertices, with_origin

# Steps of the search for cells, about half a second, after which its pace is judged.
_TRIAL_STEPS = 500_000
# Below this mixed volume the search for a partition is cut short, to about 2 microseconds a root.
_FEW_ROOTS, _PARTITION_STEPS_PER_ROOT = 2000, 10


class Volume(NamedTuple):
    """A mixed volume, and how far a decomposition breaks it up."""

    total: int
    largest_leaf: int
    """Of the leaves that need paths."""

    @property
    def is_split(self) -> bool:
        """Whether solving the leaves is much less work than solving the whole."""
        return 2 * self.largest_leaf <= self.total


class Structure:
    """`effort` caps the search for mixed cells.

    The origin joins each support, unless only roots in the `torus` are sought, or the equations
    plainly have no others.
    """

    def __init__(self, system: SquareSystem, torus: bool, effort: int | None, run: Run) -> None:
        self.system = system
        self.torus = torus or excludes_zeros([p.support for p in system.polynomials or ()])
        self.effort = effort
        self.run = run
        self._most_volume = 0
        self._is_final = False
        """Whether a volume that is unknown now will not be looked for again."""

    def has_volume_within(self, steps: int) -> bool:
        """Whether so short a search finds the mixed volume. If not, a later one starts afresh."""
        effort = self.effort
        if effort is None or effort > steps:
            self.effort = steps
        try:
            if self.volume is None and self.effort != effort:
                del self.volume
            return vars(self).get("volume") is not None
        finally:
            self.effort = effort

    def search_longer(self, most_volume: int) -> None:
        """Look again for a mixed volume that was given up: for as long as cells keep turning up,
        and their volume is at most this and the multihomogeneous bound.
        """
        if self.volume is None and self.system.polynomials and not self._is_final:
            self._is_final = True
            self._most_volume, self.effort = min(most_volume, self.partition.number), _TRIAL_STEPS
            del self.volume

    def stop_searching(self) -> None:
        """Do without the mixed volume, unless it is known already."""
        vars(self).setdefault("volume", None)
        self._is_final = True

    @cached_property
    def _supports(self) -> list[Support]:
        supports: list[Support] = [p.support for p in self.system.polynomials or ()]
        return supports if self.torus else with_origin(supports)

    @cached_property
    def _corners(self) -> list[Support]:
        """Algorithm 11 of Brysiewicz et al.: the vertices alone have the same mixed volume."""
        return [[s[k] for k in sorted(vertices(s, self.run))] for s in self._supports]

    @cached_property
    def partition(self) -> Partition:
        """The best grouping of the variables found in a small share of the tracking time."""
        volume = vars(self).get("volume")
        is_small = volume is not None and volume.total < _FEW_ROOTS
        effort = _PARTITION_STEPS_PER_ROOT * max(volume.total, 500) if volume and is_small else None
        return best_partition([p.support for p in self.system.polynomials or ()], effort, self.run)

    @cached_property
    def _tree(self) -> Node | Degenerate:
        is_same = list(map(len, self._corners)) == list(map(len, self._supports))
        return self._full_tree if is_same else decompose_supports(self._corners, self.run)

    @cached_property
    def _full_tree(self) -> Node | Degenerate:
        return decompose_supports(self._supports, self.run)

    @cached_property
    def _cells(self) -> MixedSubdivision:
        """Once a decomposition has given the volume, its cells may take as long as its paths."""
        known, effort = vars(self).get("volume"), self.effort
        if known is not None and effort is not None:
            return mixed_subdivision(self._corners, self.run, effort + STEPS_PER_PATH * known.total)
        return mixed_subdivision(self._corners, self.run, effort, self._most_volume)

    @cached_property
    def volume(self) -> Volume | None:
        """None if the system is too long to expand, or its mixed cells are out of reach."""
        if self.system.polynomials is None:
            return None
        try:
            own = self.own_tree
            if own and not self._is_whole(own) and (found := self._measure(own)).is_split:
                return found
            if len(self.system) > 2 and self._is_whole(self._tree):
                return Volume(self._cells.mixed_volume, self._cells.mixed_volume)
            return self._measure(self._tree)
        except RefusalError:
            return None

    def _is_whole(self, node: Node | Degenerate) -> bool:
        """Whether one leaf that needs paths has all the volume, so that the tree saves none."""
        if isinstance(node, Triangular):
            pairs = (node.base, node.fibre), (node.fibre, node.base)
            return any(self._is_whole(one) and self._has_one_root(other) for one, other in pairs)
        return isinstance(node, Leaf) and not _is_direct(node)

    def _has_one_root(self, node: Node) -> bool:
        if isinstance(node, Triangular):
            return self._has_one_root(node.base) and self._has_one_root(node.fibre)
        return isinstance(node, Leaf) and _is_direct(node) and self._measure(node).total == 1

    def _measure(self, node: Node | Degenerate) -> Volume:
        if isinstance(node, Degenerate):
            return Volume(0, 0)
        if isinstance(node, Lacunary):
            child = self._measure(node.child)
            return Volume(node.index * child.total, child.largest_leaf)
        if isinstance(node, Triangular):
            base, fibre = self._measure(node.base), self._measure(node.fibre)
            return Volume(base.total * fibre.total, max(base.largest_leaf, fibre.largest_leaf))
        total = mixed_volume(node.supports, self.run, self.effort, self._most_volume)
        return Volume(total, 0 if _is_direct(node) else total)

    @cached_property
    def own_tree(self) -> Node | None:
        """The tree of the full supports, if they decompose and needed no origin."""
        sizes = list(map(len, self.system.polynomials or ()))
        if not sizes or sizes != list(map(len, self._supports)):
            return None
        tree = self._full_tree
        is_plain = isinstance(tree, Leaf) and not _is_direct(tree)
        return None if is_plain or isinstance(tree, Degenerate) else tree

    def direct_roots(self) -> Points | None:
        """The decomposition applied to the system's own coefficients, which may not be generic."""
        polynomials, tree = self.system.polynomials or (), self.own_tree
        if tree is None:
            return None
        coefficients = [
            np.array([[double_double(p.terms.get(e, ZERO))[0] for e in support]], dtype=complex)
            for p, support in zip(polynomials, self._supports, strict=True)
        ]
        return _finite_points(solve_decomposable(tree, coefficients, self.run)[0])

    def start(self, decomposed: bool, run: Run, sample: int | None = None) -> Start:
        """Random coefficients on the vertices, solved by decomposition or by mixed cells.

        With `sample`, only so many roots are kept, drawn uniformly, and none counts as missing.
        """
        corners, coefficients = self._corners, self._coefficients(run)
        if decomposed and not isinstance(self._tree, Degenerate):
            rows = [np.array([row]) for row in coefficients]
            roots = _finite_points(solve_decomposable(self._tree, rows, run)[0])
            roots = roots if sample is None else roots[drawn(len(roots), sample, run)]
        else:
            cells = self._cells
            units = None if sample is None else drawn(cells.mixed_volume, sample, run)
            roots = polyhedral_roots(corners, np.concatenate(coefficients), cells, run, units)
            roots = roots[np.isfinite(roots).all(axis=1)]
        missing = self.volume.total - len(roots) if self.volume and sample is None else 0
        write = partial(_write, corners, coefficients)
        return Start(write, len(roots), roots.__getitem__, missing, torus=self.torus)

    def start_on_demand(self, run: Run) -> Start:
        """The start system of the mixed cells, whose roots are found only when they are asked for.

        A lost root is NaN. Paths that cross on their way to it are told apart only if their roots
        are asked for together.
        """
        corners, coefficients, cells = self._corners, self._coefficients(run), self._cells
        alone = Run(run.seed, 1 if run.dispatcher else run.threads)
        solve = partial(polyhedral_roots, corners, np.concatenate(coefficients), cells, alone)

        def points(numbers: Indices) -> Points:
            # In a context without a listener, since the caller reports the progress.
            return Context().run(solve, numbers)

        write = partial(_write, corners, coefficients)
        return Start(write, cells.mixed_volume, points, torus=self.torus)

    def _coefficients(self, run: Run) -> list[list[complex]]:
        rng = run.random("start system")
        return [on_circle(rng, len(support)) for support in self._corners]


def _write(
    supports: list[Support], coefficients: list[list[complex]], writer: TapeWriter
) -> list[int]:
    return [
        writer.linear(row, [writer.monomial(e) for e in support])
        for row, support in zip(coefficients, supports, strict=True)
    ]


def _is_direct(leaf: Leaf) -> bool:
    """Whether the leaf is univariate or binomial, and so is solved without paths."""
    return len(leaf.supports) == 1 or all(len(support) == 2 for support in leaf.supports)


def _finite_points(logarithms: Points) -> Points:
    with np.errstate(all="ignore"):
        points: Points = np.exp(logarithms)
    return points[np.isfinite(points).all(axis=1)]
