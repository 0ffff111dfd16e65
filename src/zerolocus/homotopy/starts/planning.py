"""Root bounds, and the cheapest start system that they allow."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from zerolocus.homotopy.methods import (
    DECOMPOSABLE,
    FEW_PATHS,
    FEW_UNKNOWNS,
    MULTIHOMOGENEOUS,
    POLYHEDRAL,
    TOTAL_DEGREE,
)
from zerolocus.homotopy.square import SquareSystem
from zerolocus.homotopy.starts import linear_products
from zerolocus.homotopy.starts.linear_products import Start
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import count_text
from zerolocus.model.precision import cached_property
from zerolocus.model.run import Run

if TYPE_CHECKING:
    from zerolocus.homotopy.starts.structure import Structure

# Relative time for each path (total degree: 10).
# Spare paths diverge, which is the dearest way to end.
_PATH_COST = {TOTAL_DEGREE: 10, MULTIHOMOGENEOUS: 14, POLYHEDRAL: 18, DECOMPOSABLE: 9}
# Steps of the search for mixed cells that take about as long as tracking one path. It is
# `toric.mixed_cells.STEPS_PER_PATH`, whose module a small solve does not load.
_CELL_STEPS_PER_PATH = 100


class Planner:
    """The start systems of one square system: how many paths each has, and which is cheapest.

    With `torus`, only roots without a zero coordinate are sought. Bounds are worked out on demand.
    """

    def __init__(self, system: SquareSystem, torus: bool, max_paths: int, run: Run) -> None:
        self.system = system
        self.torus = torus
        self.max_paths = max_paths
        self.run = run
        self._last_start: tuple[tuple[str, int], Start] | None = None
        self.bezout = math.prod(system.degrees)
        self._effort: int | None = 10**5 + _CELL_STEPS_PER_PATH * self.bezout
        if self.bezout > max_paths:
            self._effort = min(self._effort, 10**5 + max_paths // 10)

    def choose(
        self, forced: str | None, total_degree_suits: Callable[[], bool], patient: bool = True
    ) -> str:
        """The method to use; RefusalError if it needs too many paths.

        If `patient`, the search for mixed cells goes on past its limit while it keeps finding them,
        and promises fewer paths than the other methods. That can take minutes.
        """
        if forced is None and self.bezout <= min(FEW_PATHS, self.max_paths):
            return TOTAL_DEGREE
        if (
            forced is None
            and self.bezout <= self.max_paths
            and not self.structure.own_tree
            and total_degree_suits()
        ):
            return TOTAL_DEGREE
        if forced in (POLYHEDRAL, DECOMPOSABLE):
            self._effort = None
        elif patient and forced is None and self.bezout > self.max_paths:
            self.structure.search_longer(self.max_paths)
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

    def _useful(self) -> list[str]:
        """The methods whose counts are worth working out."""
        volume = self.structure.volume
        if volume is None:
            return [TOTAL_DEGREE, MULTIHOMOGENEOUS]
        if volume.is_split:
            return [
                DECOMPOSABLE
                if volume.total < self.bezout or self.structure.own_tree
                else TOTAL_DEGREE
            ]
        if volume.total * _PATH_COST[MULTIHOMOGENEOUS] >= self.bezout * _PATH_COST[TOTAL_DEGREE]:
            return [TOTAL_DEGREE, POLYHEDRAL]
        return [TOTAL_DEGREE, MULTIHOMOGENEOUS, POLYHEDRAL]

    def paths(self, method: str) -> int | None:
        """The method's root bound, if it can be had. The mixed volume heeds `torus`."""
        if method == TOTAL_DEGREE:
            return self.bezout
        if method == MULTIHOMOGENEOUS:
            return None if self.system.polynomials is None else self.structure.partition.number
        return None if self.structure.volume is None else self.structure.volume.total

    @cached_property
    def structure(self) -> "Structure":
        """What the supports offer. It is imported on first use, since a small system is solved
        sooner than the toric layer loads.
        """
        from zerolocus.homotopy.starts.structure import Structure

        return Structure(self.system, self.torus, self._effort, self.run)

    def sample(self, method: str, size: int, run: Run) -> Start:
        """The system of `start` with at most `size` of its roots, drawn uniformly.

        A polyhedral start solves only the cells of those roots.
        """
        if method in (POLYHEDRAL, DECOMPOSABLE):
            return self.structure.start(method == DECOMPOSABLE, run, size)
        start = self.start(method, run)
        points = start.points(linear_products.drawn(start.count, size, run))
        return replace(start, count=len(points), points=points.__getitem__)

    def start(self, method: str, run: Run) -> Start:
        """The method's start system for the run's seed. The last one is kept, for its pilot."""
        if self._last_start is None or self._last_start[0] != (method, run.seed):
            self._last_start = (method, run.seed), self._new_start(method, run)
        return self._last_start[1]

    def _new_start(self, method: str, run: Run) -> Start:
        rng = run.random("start system")
        if method == TOTAL_DEGREE:
            is_long = len(self.system) > FEW_UNKNOWNS
            start = linear_products.within_linear_equations(self.system, rng) if is_long else None
            return start or linear_products.total_degree(self.system.degrees, rng, rotated=is_long)
        if method == MULTIHOMOGENEOUS:
            return linear_products.multihomogeneous(self.structure.partition, rng)
        return self.structure.start(method == DECOMPOSABLE, run)
