"""Start systems built from linear forms: total degree and multihomogeneous."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from zerolocus.homotopy.square import SquareSystem
from zerolocus.homotopy.tape import TapeWriter, double_double
from zerolocus.homotopy.total_degree import (
    BLEND_SLOPE,
    BLEND_TARGET,
    Diagonal,
    blend_tape,
    on_circle,
)
from zerolocus.homotopy.tracking import Homotopy, Indices, Points
from zerolocus.model.builder import select_outputs
from zerolocus.model.program import Program
from zerolocus.model.run import Run

if TYPE_CHECKING:
    from zerolocus.toric.bezout import Partition

# Relative to the largest. Below it, doubles would place the start roots too roughly.
_LEAST_SINGULAR_VALUE = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class Start:
    """A system G with known simple roots, from which every isolated root of a target is reached."""

    write: Callable[[TapeWriter], list[int]]
    """Writes G on a tape, and gives the nodes of its equations."""
    count: int
    points: Callable[[Indices], Points]
    """The roots with these numbers."""
    missing: int = 0
    """How many roots of G were not found."""
    torus: bool = False
    """Whether the paths are sure to reach only the roots without a zero coordinate."""
    meets_components: bool = False
    """Whether some path is sure to end on each component of positive dimension."""

    def homotopy_to(self, target: Program) -> Homotopy:
        """(1 - t) target + t G. The last one is kept, since a pilot asks for the same."""
        known: tuple[Program, Homotopy] | None = vars(self).get("_last")
        if known is None or known[0] is not target:
            tape = blend_tape(target, self.write)
            known = target, Homotopy(tape, np.array([BLEND_TARGET]), np.array([BLEND_SLOPE]))
            vars(self)["_last"] = known
        return known[1]


def drawn(count: int, size: int, run: Run) -> Indices:
    """So many different numbers below `count`, or all of them, in ascending order."""
    return np.array(sorted(run.random("sample").sample(range(count), min(size, count))), dtype=int)


def random_unitary(rng: random.Random, n: int) -> Points:
    """A random unitary n by n matrix."""
    entries = [complex(rng.gauss(), rng.gauss()) for _ in range(n * n)]
    return np.linalg.qr(np.array(entries).reshape(n, n))[0].astype(complex)


def total_degree(degrees: Sequence[int], rng: random.Random, *, rotated: bool = False) -> Start:
    """a_i y_i^d_i = b_i, where y is x or, if `rotated`, a random unitary image of x.

    Rotated, G takes generic values at infinity, so the paths that a component attracts cannot all
    end there: `meets_components`.
    """
    n = len(degrees)
    diagonal = Diagonal(degrees, rng)
    roots = _numbered_roots(diagonal)
    rotation = random_unitary(rng, n) if rotated and n > 1 else None

    def write(writer: TapeWriter) -> list[int]:
        rows = [] if rotation is None else rotation.tolist()
        return diagonal.write(writer, [writer.linear(row, writer.unknowns) for row in rows])

    def points(numbers: Indices) -> Points:
        return roots(numbers) if rotation is None else roots(numbers) @ rotation.conj()

    return Start(write, math.prod(degrees), points, meets_components=rotated or n == 1)


def within_linear_equations(system: SquareSystem, rng: random.Random) -> Start | None:
    """The rotated total-degree start of the subspace that the linear equations define.

    These stay as they are along the paths, and so as sparse. None if they are nearly dependent.
    """
    n, degrees = len(system), system.degrees
    linear = [i for i in range(n) if degrees[i] == 1]
    others = [i for i in range(n) if degrees[i] != 1]
    if system.polynomials is None or not linear or not others:
        return None
    rows = np.zeros((len(linear), n + 1), dtype=complex)
    for row, i in zip(rows, linear, strict=True):
        for exponent, c in system.polynomials[i].terms.items():
            row[exponent.index(1) if any(exponent) else n] = double_double(c)[0]
    if not np.isfinite(rows).all():
        return None
    left, sizes, right = np.linalg.svd(rows[:, :n])
    if not sizes[-1] > _LEAST_SINGULAR_VALUE * sizes[0]:
        return None
    nearest = right[: len(linear)].conj().T @ (left.conj().T @ -rows[:, n] / sizes)
    # Orthonormal coordinates on the subspace, which vanish at its point nearest the origin.
    forms = random_unitary(rng, len(others)) @ right[len(linear) :]
    diagonal = Diagonal([degrees[i] for i in others], rng)
    roots = _numbered_roots(diagonal)

    def write(writer: TapeWriter) -> list[int]:
        coordinates = [writer.linear(row, writer.unknowns) for row in forms.tolist()]
        nodes = select_outputs(system.program, linear).evaluate(writer, writer.unknowns)
        nodes += diagonal.write(writer, coordinates)
        return [node for _, node in sorted(zip(linear + others, nodes, strict=True))]

    def points(numbers: Indices) -> Points:
        return np.asarray(nearest + roots(numbers) @ forms.conj(), dtype=complex)

    return Start(write, math.prod(degrees), points, meets_components=True)


def _numbered_roots(diagonal: Diagonal) -> Callable[[Indices], Points]:
    """The map from numbers to roots, in which the first unknown's root changes fastest."""
    degrees = diagonal.degrees
    table = np.concatenate([diagonal.roots(i) for i in range(len(degrees))])
    strides, firsts = np.cumprod([1, *degrees[:-1]]), np.cumsum([0, *degrees[:-1]])
    return lambda numbers: table[numbers[:, np.newaxis] // strides % degrees + firsts]


def multihomogeneous(partition: Partition, rng: random.Random) -> Start:
    """Each equation is a product of random affine forms, each in the variables of one group."""
    groups = partition.groups
    n = len(partition.degrees)
    # forms[i][g] has a row for each factor: the coefficients, then the constant.
    forms = [
        [
            np.array(on_circle(rng, d * (len(group) + 1))).reshape(d, len(group) + 1)
            / math.sqrt(len(group) + 1)
            for d, group in zip(row, groups, strict=True)
        ]
        for row in partition.degrees
    ]

    def write(writer: TapeWriter) -> list[int]:
        outputs = [writer.one] * n
        for i, g in itertools.product(range(n), range(len(groups))):
            nodes = [*(writer.unknowns[j] for j in groups[g]), writer.one]
            for form in forms[i][g].tolist():
                outputs[i] = writer.multiply(outputs[i], writer.linear(form, nodes))
        return outputs

    tables: dict[tuple[int, tuple[int, ...]], Points] = {}

    def group_roots(g: int, equations: tuple[int, ...]) -> Points:
        choices = np.indices([len(forms[i][g]) for i in equations]).reshape(len(equations), -1)
        rows = np.stack([forms[i][g][c] for i, c in zip(equations, choices, strict=True)], axis=1)
        return np.linalg.solve(rows[..., :-1], -rows[..., -1:])[..., 0].astype(complex)

    assignments = list(_assignments(partition))
    counts = [math.prod(partition.degrees[i][g] for i, g in enumerate(a)) for a in assignments]
    firsts = np.cumsum([0, *counts])

    def points(numbers: Indices) -> Points:
        roots = np.empty((len(numbers), n), dtype=complex)
        owners = np.searchsorted(firsts, numbers, side="right") - 1
        order = np.argsort(owners, kind="stable")
        for rows in (
            np.split(order, np.flatnonzero(np.diff(owners[order])) + 1) if len(order) else ()
        ):
            owner = owners[rows[0]]
            rest = numbers[rows] - firsts[owner]
            for g, group in enumerate(groups):
                key = g, tuple(i for i in range(n) if assignments[owner][i] == g)
                if key not in tables:
                    tables[key] = group_roots(*key)
                rest, choice = np.divmod(rest, len(tables[key]))
                roots[rows[:, np.newaxis], list(group)] = tables[key][choice]
        return roots

    return Start(write, partition.number, points)


def _assignments(partition: Partition) -> Iterator[tuple[int, ...]]:
    """The ways to give each group as many equations as it has variables."""

    def choices(i: int, room: tuple[int, ...]) -> list[tuple[int, tuple[int, ...]]]:
        usable = [g for g, d in enumerate(partition.degrees[i]) if d and room[g]]
        return [(g, (*room[:g], room[g] - 1, *room[g + 1 :])) for g in usable]

    n = len(partition.degrees)
    sizes = tuple(map(len, partition.groups))
    levels = [{sizes}]
    for i in range(n):
        levels.append({after for room in levels[i] for _, after in choices(i, room)})
    for i in reversed(range(n)):
        levels[i] = {
            r for r in levels[i] if any(after in levels[i + 1] for _, after in choices(i, r))
        }
    stack: list[tuple[tuple[int, ...], tuple[int, ...]]] = [((), sizes)]
    while stack:
        chosen, room = stack.pop()
        i = len(chosen)
        if i == n:
            yield chosen
        else:
            stack += [
                ((*chosen, g), after) for g, after in choices(i, room) if after in levels[i + 1]
            ]
