"""Refining a multiple root (Leykin, Verschelde and Zhao, "Newton's method with deflation for
isolated singularities of polynomial systems").
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from flint import acb, arb
from numpy.typing import NDArray

from zerolocus.homotopy.krawczyk import BallSystem, Box, box_around
from zerolocus.homotopy.singular.dual_space import RANK_TOLERANCE, linearisations, scales
from zerolocus.homotopy.singular.sliding import slides
from zerolocus.homotopy.starts.linear_products import random_unitary
from zerolocus.homotopy.tape import exact_double
from zerolocus.homotopy.tracking import Points
from zerolocus.model.builder import Builder, Differentiation, Dual, Value
from zerolocus.model.numbers import ZERO
from zerolocus.model.precision import cached_property, working_precision
from zerolocus.model.program import Program
from zerolocus.model.rings import COMPLEX_BALLS
from zerolocus.model.run import Run

# Each deflation doubles the system; beyond this, writing it down takes seconds.
_MAX_JACOBIAN_ENTRIES = 20_000
# Beyond this, a deflated system is too slow to be refined to thousands of bits.
_MAX_REFINED_ENTRIES = 2_500
# Frames that have to be short are rounded to multiples of 1 over this.
_FRAME_GRID = 2**12
# So many deflated systems are kept for reuse.
_REMEMBERED = 16
# Relative to the coordinates: a component must hold another zero this far from a path's end.
_ALONG_COMPONENT = 2.0**-14
# On a component no deflation makes the Jacobian regular. One of multiplicity m needs m - 1 at most.
_MOST_ON_COMPONENT = 6
# In bits. Newton's method is given up after so many steps that each gain less than the first.
_LEAST_GAIN, _SLOW_STEPS = 4, 3
# Values this many bits smaller than the wanted error cover any regular Jacobian's condition.
_SPARE_BITS = 32


class _Linearised(NamedTuple):
    """A system near an approximate zero, with its Jacobian there in doubles."""

    program: Program
    point: Points
    kernel: Points
    """Its columns span the directions in which the equations do not change."""
    inverse: Points
    """The pseudo-inverse, in which singular values below the tolerance count as zero."""
    term_sizes: NDArray[np.float64]
    """For each equation, the scale on which its value is small or not."""


class Deflation:
    """A system and its deflations. Roots of like size and rank share one, which is dear."""

    def __init__(self, program: Program, rng: random.Random, run: Run) -> None:
        self._program, self._rng, self._run = program, rng, run
        self._next: dict[tuple[int, bytes], tuple[Points, Deflation]] = {}

    def refined(self, point: Points, bits: int) -> Box | None:
        """A box about the multiple root near the point, which is only an estimate.

        None unless the equations vanish there to so many bits, which they do not at the centre of
        a cluster of roots; or if the root needs too many deflations.
        """
        simple = next((level for level in self._levels(point) if not level.kernel.size), None)
        if simple is None or (root := self._zero(simple, simple.point, bits)) is None:
            return None
        root = root[: len(point)]
        with working_precision(2 * bits):
            return box_around(root, [arb(2) ** -bits * (1 + abs(x).upper()) for x in root])

    def can_deflate(self, point: Points) -> bool:
        """Whether the deflations that make the root simple are few enough to write down."""
        return any(not level.kernel.size for level in self._levels(point))

    def confirms_component(self, point: Points, bits: int, paths: int = 1) -> bool:
        """Whether a point that seems to lie on a component still does when so many bits are used.

        A system that is only close to one with a component has no further zero along it. At a
        singular point of the component, it is enough that the point itself can be refined.
        So many `paths` end near it.
        """
        for depth, level in enumerate(islice(self._levels(point), _MOST_ON_COMPONENT)):
            if not level.kernel.size:
                return self._zero(level, level.point, bits) is not None
            direction = level.kernel @ random_unitary(self._rng, level.kernel.shape[1])[:, 0]
            if self._zero(level, level.point + _ALONG_COMPONENT * direction, bits) is not None:
                return True
            if not depth and slides(self._balls, point, paths, bits, self._rng, self._run):
                # The point was too ill-conditioned for its rank to be right.
                return True
        return False

    @cached_property
    def _balls(self) -> BallSystem:
        return BallSystem(self._program)

    def _levels(self, point: Points) -> Iterator[_Linearised]:
        """The system at the point, and then each deflation at a point that extends it."""
        if len(self._program) * len(point) > _MAX_JACOBIAN_ENTRIES:
            return
        self._run.check()
        _, (jacobian,), (term_sizes,) = linearisations(self._program, point[np.newaxis])
        left, singular, right = np.linalg.svd(jacobian, full_matrices=len(jacobian) < len(point))
        rank, sizes = int((singular > RANK_TOLERANCE).sum()), scales(point)[:, np.newaxis]
        directions = sizes * right.conj().T
        inverse = (directions[:, :rank] / singular[:rank]) @ left[:, :rank].conj().T
        yield _Linearised(self._program, point, directions[:, rank:], inverse, term_sizes)
        if rank < len(point):
            frame, following = self._following(rank, 16 ** np.round(np.log2(sizes) / 4))
            yield from following._levels(_extended(point, jacobian, frame))

    def _following(self, rank: int, sizes: NDArray[np.float64]) -> tuple[Points, Deflation]:
        """One vector of the kernel lies in a random affine space of dimension `rank`."""
        key = rank, sizes.tobytes()
        if key not in self._next:
            if len(self._next) == _REMEMBERED:
                del self._next[next(iter(self._next))]
            frame = sizes * random_unitary(self._rng, len(sizes))[:, : rank + 1]
            program = _with_kernel_vector(self._program, frame)
            self._next[key] = frame, Deflation(program, self._rng, self._run)
        return self._next[key]

    def _zero(self, level: _Linearised, start: Points, bits: int) -> Box | None:
        """A point near the start at which every equation vanishes to so many bits, or None.

        This is the chord method: values in Arb, and every step from the same matrix of doubles.
        """
        point, last, slow = list(map(acb, start.tolist())), -_LEAST_GAIN, 0
        with working_precision(2 * bits):
            while slow < _SLOW_STEPS:
                self._run.check()
                pairs = zip(
                    level.program.evaluate(COMPLEX_BALLS, point), level.term_sizes, strict=True
                )
                values = [value.mid() / size for value, size in pairs]
                mantissa, power = max(value.abs_upper() for value in values).man_exp()
                if (
                    not mantissa
                    or (size := int(mantissa.bit_length() + power)) < -bits - _SPARE_BITS
                ):
                    return point
                if size > 0:
                    break
                last, slow = size, slow + (size > last - _LEAST_GAIN)
                unit = arb(2) ** size
                step = level.inverse @ np.array([complex(value / unit) for value in values])
                point = [
                    (x - unit * acb(d)).mid() for x, d in zip(point, step.tolist(), strict=True)
                ]
        return None


def regular_systems(
    program: Program, points: Points, rng: random.Random, run: Run
) -> list[tuple[Program, Points]] | None:
    """Square real systems with simple roots that extend these roots of a real program.

    Roots share a system if their ranks agree at every deflation, as those of conjugates do. None if
    some root needs too many deflations.
    """
    n, systems = points.shape[1], []
    if len(program) * n > _MAX_REFINED_ENTRIES:
        return None
    run.check()
    values, jacobians, term_sizes = linearisations(program, points)
    ranks = (np.linalg.svd(jacobians, compute_uv=False) > RANK_TOLERANCE).sum(axis=1)
    for rank in np.unique(ranks).tolist():
        own = ranks == rank
        if rank == n:
            steps = (np.linalg.pinv(jacobians[own]) @ values[own, :, np.newaxis])[..., 0]
            weights = _squaring_weights(jacobians[own], term_sizes[own], rng)
            systems.append((_mixed(program, weights), points[own] - scales(points[own]) * steps))
            continue
        frame = _short_frame(rng, n, rank + 1)
        extended = _extended(points[own], jacobians[own], frame)
        if (
            more := regular_systems(_with_kernel_vector(program, frame), extended, rng, run)
        ) is None:
            return None
        systems += more
    return systems


def _squaring_weights(
    jacobians: Points, term_sizes: NDArray[np.float64], rng: random.Random
) -> Points:
    """Columns of weights that make a square system of the equations, regular at all the points."""
    _, rows, n = jacobians.shape
    lengths = np.linalg.norm(jacobians, axis=2) * term_sizes
    typical = np.maximum(np.median(lengths, axis=0), RANK_TOLERANCE * np.median(term_sizes, axis=0))
    return np.asarray(_short_frame(rng, rows, n) / 2 ** np.round(np.log2(typical))[:, np.newaxis])


def _short_frame(rng: random.Random, rows: int, columns: int) -> Points:
    """Random real columns, nearly orthonormal, with entries of a few bits."""
    entries = np.random.default_rng(rng.getrandbits(64)).normal(size=(rows, columns))
    return np.asarray(np.round(np.linalg.qr(entries)[0] * _FRAME_GRID) / _FRAME_GRID, dtype=complex)


def _mixed(program: Program, weights: Points) -> Program:
    """For each column of the weights, that combination of the equations."""
    builder = Builder()
    inputs = builder.new_inputs(program.input_count)
    values = program.evaluate(builder, inputs)
    columns = (list(map(exact_double, column)) for column in weights.T.tolist())
    return builder.program(inputs, [builder.combine(ZERO, column, values) for column in columns])


def _extended(points: Points, jacobians: Points, frame: Points) -> Points:
    """Points with the multipliers for which frame . (1, multipliers) is in the kernel."""
    images = jacobians @ (frame / scales(points)[..., np.newaxis])
    multipliers = np.linalg.pinv(images[..., 1:]) @ -images[..., :1]
    return np.concatenate([points, multipliers[..., 0]], axis=-1)


def _with_kernel_vector(program: Program, frame: Points) -> Program:
    """The equations and their derivatives along frame . (1, multipliers), which are new inputs."""
    n, builder = program.input_count, Builder()
    inputs = builder.new_inputs(n + frame.shape[1] - 1)
    vector = [
        builder.combine(exact_double(offset), list(map(exact_double, row)), inputs[n:])
        for offset, *row in frame.tolist()
    ]
    seeds = [Dual(x, {0: slope}) for x, slope in zip(inputs, vector, strict=False)]
    rows = program.evaluate(Differentiation(builder), seeds)
    slopes = [row.partials.get(0, Value(ZERO)) for row in rows]
    return builder.program(inputs, [row.value for row in rows] + slopes)
