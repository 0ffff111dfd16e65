"""Mixed cells and mixed volumes, exactly.

`effort` caps the work of enumerating cells. It counts steps, the same on every machine and for any
number of threads; one core does about a million each second. With `most_volume`, `effort` is only
a trial: a search that has kept finding cells goes on, until it has found that volume.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from zerolocus.model.errors import RefusalError
from zerolocus.model.precision import without_flint
from zerolocus.model.run import Run
from zerolocus.toric import lattice
from zerolocus.toric.bezout import bezout_number
from zerolocus.toric.blocks import find_subsystem
from zerolocus.toric.decomposition import (
    Degenerate,
    Lacunary,
    Node,
    Triangular,
    decompose_supports,
)
from zerolocus.toric.polytopes import Support, at_origin, mixed_area, subtract, vertices

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

MAX_CELL_VARIABLES = 256

_OPERATIONS_PER_STEP = 1000
# A search "keeps finding cells" while each unit of volume takes at most this many steps, which is
# about the time of its two paths.
STEPS_PER_PATH = 100
_LIFT_BITS = 44
# A simplex lift times a degree must stay below 2^52, or the kernel turns to its slow integers.
_SIMPLEX_BITS = 34
_DRAWS = 20


class MixedSubdivision(NamedTuple):
    """The mixed cells of a generic lifting.

    In cell c, the points pairs[c, i] of support i, and no others, minimise
    <point, normals[c]> + lifting[i][point]. Vertices are lifted into [0, 1) and other points into
    [1, 2), so only vertices occur in cells.
    """

    lifting: tuple[NDArray[np.float64], ...]
    pairs: NDArray[np.intp]
    volumes: tuple[int, ...]
    normals: NDArray[np.float64]
    mixed_volume: int


def mixed_subdivision(
    supports: Sequence[Support], run: Run, effort: int | None = None, most_volume: int = 0
) -> MixedSubdivision:
    """The mixed cells of n >= 1 supports in n variables, for a lifting fixed by the seed."""
    import numpy as np

    n = len(supports)
    corners = [vertices(support, run) for support in supports]
    hulls = [[support[k] for k in kept] for support, kept in zip(supports, corners, strict=True)]
    try:
        cells = _Enumerator(run, effort, most_volume).cells(hulls, keep=True)
    except OverflowError:
        raise RefusalError("the exponents are too large for a polyhedral homotopy") from None
    pairs = np.empty((len(cells.volumes), n, 2), dtype=np.intp)
    found = np.frombuffer(cells.pairs, dtype=np.int32).reshape(pairs.shape)
    rng = run.random("lifting of inner points")
    lifting = tuple(np.array([1 + rng.random() for _ in support]) for support in supports)
    for place, i in enumerate(cells.order):
        kept = np.array(corners[i], dtype=np.intp)
        pairs[:, i] = kept[found[:, place]]
        lifting[i][kept] = np.ldexp(cells.lifts[place], -_LIFT_BITS)
    normals = np.ldexp(np.frombuffer(cells.normals).reshape(-1, n), -_LIFT_BITS)
    return MixedSubdivision(lifting, pairs, tuple(cells.volumes), normals, cells.mixed_volume)


def mixed_volume(
    supports: Sequence[Support], run: Run, effort: int | None = None, most_volume: int = 0
) -> int:
    """The mixed volume of n supports in n variables: Bernstein's bound on the torus solutions."""
    return _Enumerator(run, effort, most_volume).volume(supports)


class _Cells(NamedTuple):
    """The kernel's answer. Its equation number k is the caller's number order[k]."""

    order: list[int]
    lifts: list[list[int]]
    mixed_volume: int
    pairs: bytes = b""
    volumes: Sequence[int] = ()
    normals: bytes = b""


class _Enumerator:
    """Enumerations that share one allowance of work."""

    def __init__(self, run: Run, effort: int | None, most_volume: int) -> None:
        self.run = run
        self.effort = effort
        self.most_volume = min(most_volume, 2**62)
        self.allowed = 2**62 if effort is None else min(2**62, effort * _OPERATIONS_PER_STEP)

    def volume(self, supports: Sequence[Support], indecomposable: bool = False) -> int:
        if len(supports) == 2:
            return mixed_area(*supports) if all(supports) else 0
        hulls = [[support[k] for k in vertices(support, self.run)] for support in supports]
        if all(len(hull) == 2 for hull in hulls):
            return abs(lattice.determinant([subtract(*hull) for hull in hulls]))
        if number := _attained_bezout_number(hulls):
            return number
        if indecomposable and list(map(len, hulls)) == list(map(len, supports)):
            return self.cells(hulls, keep=False).mixed_volume
        return self._tree_volume(decompose_supports(hulls, self.run))

    def _tree_volume(self, node: Node | Degenerate) -> int:
        if isinstance(node, Degenerate):
            return 0
        if isinstance(node, Lacunary):
            return node.index * self._tree_volume(node.child)
        if isinstance(node, Triangular):
            return self._tree_volume(node.base) * self._tree_volume(node.fibre)
        # A projection can move points inside the hull, and dropping them can reveal structure.
        return self.volume(node.supports, indecomposable=True)

    def cells(self, hulls: Sequence[Support], keep: bool) -> _Cells:
        from zerolocus._cells import mixed_cells

        if len(hulls) > MAX_CELL_VARIABLES:
            raise RefusalError(
                f"mixed cells are limited to {MAX_CELL_VARIABLES} variables, not {len(hulls)}"
            )
        moved = [at_origin(hull) for hull in hulls]
        degrees = [max(map(sum, hull), default=0) for hull in moved]
        # Low degrees first keep the mixed volumes of the early stages small.
        order = sorted(range(len(moved)), key=lambda i: (degrees[i], -len(moved[i])))
        rng = self.run.random("lifting")
        for _ in range(_DRAWS):
            lifts = [[rng.getrandbits(_LIFT_BITS) for _ in moved[i]] for i in order]
            if not all(degrees):
                return _Cells(order, lifts, 0)
            equations = [
                (moved[i], lifts[k], degrees[i], _simplex_lifts(k, len(order), rng))
                for k, i in enumerate(order)
            ]
            rate = STEPS_PER_PATH * _OPERATIONS_PER_STEP if self.most_volume else 0
            limits = self.allowed, rate, self.most_volume
            with without_flint():
                answer = mixed_cells(equations, keep, *limits, self.run.threads, self._poll)
            if answer == "exhausted":
                raise RefusalError(f"the mixed cells need more than {self.effort} steps")
            if answer != "tie":
                total, spent, pairs, volumes, normals = answer
                self.allowed -= 0 if self.most_volume else spent
                return _Cells(order, lifts, total, pairs, volumes, normals)
        raise RefusalError("no generic lifting of the supports was found")

    def _poll(self, operations: int) -> None:
        self.run.progress("mixed cells", operations // _OPERATIONS_PER_STEP)


def _attained_bezout_number(hulls: Sequence[Support]) -> int | None:
    """The Bezout number, if the constant terms and pure powers of top degree already reach it.

    They span faces of the simplex, scaled, and such faces have mixed volume 0 or 1.
    """
    moved = [at_origin(hull) for hull in hulls]
    faces = []
    for hull in moved:
        degree = max(map(sum, hull), default=0)
        faces.append([point for point in hull if max(point) in (0, degree)])
    if any(len(face) < 2 for face in faces):
        return None
    subsystem = find_subsystem(faces)
    return None if subsystem and subsystem.is_overdetermined else bezout_number(moved)


def _simplex_lifts(axis: int, dimension: int, rng: random.Random) -> list[int]:
    """Lifts of the origin and the unit vectors that make the edge along `axis` the lowest."""
    lifts = [1 + rng.getrandbits(_SIMPLEX_BITS) for _ in range(dimension + 1)]
    lifts[0] = lifts[1 + axis] = 0
    return lifts
