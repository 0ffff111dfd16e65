"""Start systems found by monodromy, for families whose root bound is far too large.

Duff et al., "Solving polynomial systems via homotopy continuation and monodromy". Loops in the
family's own parameters p miss every component but one. So they run in the wider family

    F(x; p) = c + (a . x + d) v,

whose solutions form a graph over (x, p, v, d): it is irreducible, and any x starts it. With
v = 0 it has the fewest roots. With a random v, its roots are a generic hyperplane's points on an
irreducible curve, and all are known exactly when their sum is linear in d: Sommese, Verschelde
and Wampler, "Symmetric functions applied to decomposing solution sets of polynomial systems".
"""

import math
from collections.abc import Sequence

import numpy as np

from zerolocus.homotopy.attempt import Attempt
from zerolocus.homotopy.methods import TOTAL_DEGREE
from zerolocus.homotopy.retracking import carry
from zerolocus.homotopy.roots import CertifiedRoots, certify_points
from zerolocus.homotopy.search import PathSearch
from zerolocus.homotopy.settings import Settings, Status
from zerolocus.homotopy.square import SquareSystem
from zerolocus.homotopy.starts.linear_products import Start
from zerolocus.homotopy.tape import TapeWriter, double_double, exact_double, tape_of
from zerolocus.homotopy.total_degree import on_circle
from zerolocus.homotopy.tracking import Homotopy, Paths, Points, track
from zerolocus.model.builder import Builder, Value
from zerolocus.model.numbers import ONE, ZERO, Number
from zerolocus.model.program import Program
from zerolocus.model.rings import Ring
from zerolocus.model.run import Run

# A round has enough loops to fill the lanes.
_PATHS_PER_ROUND = 64
# Without a trace test, the search ends after two rounds and so many paths without a new root.
_BARREN_PATHS = 320
_BARREN_ROUNDS_WITH_TRACE = 20
_SEEDS = 8
_DOUBLES: Ring[complex] = Ring(lambda number: double_double(number)[0])


class Monodromy:
    """`equations` is square in its first inputs, and the others have the values `base`."""

    def __init__(self, equations: Program, base: Sequence[Number], traced: bool, run: Run) -> None:
        self._n, self._traced, self._run = len(equations), traced, run
        self._rng = run.random(f"monodromy {traced}")
        self._program = _widened(equations, on_circle(self._rng, self._n))
        self._tape = tape_of(self._program)
        self._own = [double_double(value)[0] for value in base]
        self._roots = CertifiedRoots.none(self._n)
        self.is_complete = False
        """Whether the trace test has passed."""
        for _ in range(_SEEDS):
            point, self._base = self._node(self._own)
            self._add(point[np.newaxis])
            if len(self._roots):
                break

    def start(self, most: int) -> Start | None:
        """None if the equations are dependent, or if there are more than `most` roots."""
        barren = 0
        while barren < self._patience and not self.is_complete:
            known = len(self._roots)
            if not 0 < known <= most:
                return None
            self._run.progress("monodromy", known)
            self._round(-(-_PATHS_PER_ROUND // known), 2.0 ** (barren % 3))
            barren = barren + 1 if len(self._roots) == known else 0
            self.is_complete = self._traced and barren > 0 and self._has_linear_trace()
        return Start(self._write, len(self._roots), self._roots.high.__getitem__)

    @property
    def _patience(self) -> float:
        if self._traced:
            return _BARREN_ROUNDS_WITH_TRACE
        return max(2, _BARREN_PATHS / max(len(self._roots), _PATHS_PER_ROUND))

    def _write(self, writer: TapeWriter) -> list[int]:
        constants = [writer.linear([value], [writer.one]) for value in self._base.tolist()]
        return self._program.evaluate(writer, writer.unknowns + constants)

    def _node(self, own: Sequence[complex], size: float = 1) -> tuple[Points, Points]:
        """A random point, and the parameters (p, c, v, d) of a member that has it as a root."""
        point = [z * size ** self._rng.uniform(-1, 1) for z in on_circle(self._rng, self._n)]
        slope = on_circle(self._rng, self._n) if self._traced else [0j] * self._n
        offset = self._program.evaluate(_DOUBLES, [*point, *own, *[0j] * self._n, *slope, 0j])
        return np.array(point), np.array([*own, *offset, *slope, 0j])

    def _round(self, loops: int, size: float) -> None:
        """Every known root, and each first corner's own root, goes round these triangles."""
        nodes = [self._node(on_circle(self._rng, len(self._own)), size) for _ in range(2 * loops)]
        seeds, corners = (np.array(column) for column in zip(*nodes, strict=True))
        home = np.tile(self._base, (loops, 1))
        loop = np.repeat(np.arange(loops), len(self._roots))
        points = np.tile(self._roots.high, (loops, 1))
        for origin, target in ((home, corners[:loops]), (corners[:loops], corners[loops:])):
            paths = Paths.starting_at(points, 1, loop, loop)
            track(Homotopy(self._tape, target, origin - target), paths, Settings(), self._run)
            arrived = paths.having(Status.REACHED)
            own, seeds = seeds[:loops], seeds[loops:]
            points = np.concatenate([paths.high[arrived], own])
            loop = np.concatenate([loop[arrived], np.arange(loops)])
        paths = Paths.starting_at(points, 1, loop, loop)
        track(Homotopy(self._tape, home, corners[loops:] - home), paths, Settings(), self._run)
        self._add(paths.high[paths.having(Status.REACHED)])

    def _certified(self, points: Points, parameters: Points) -> CertifiedRoots:
        exact = np.tile(np.concatenate([parameters, np.zeros_like(parameters)]), (len(points), 1))
        low = np.zeros_like(points)
        roots, proved = certify_points(self._tape, points, low, False, self._run, exact)
        return roots[proved]

    def _add(self, points: Points) -> None:
        if len(found := self._certified(points, self._base)):
            self._roots = self._roots.merged(found)[0]

    def _has_linear_trace(self) -> bool:
        """Whether the sums at d = -1, 0 and 1 agree with a line, within the certified radii."""
        terms, slack = [-2 * self._roots.high, -2 * self._roots.low], 2 * self._roots.radius.sum(0)
        for shift in (1, -1):
            target = np.append(self._base[:-1], shift)[np.newaxis]
            homotopy = Homotopy(self._tape, target, self._base - target)
            ends = carry(homotopy, Paths.starting_at(self._roots.high), Settings(), self._run)
            roots = self._certified(ends.high[ends.having(Status.REACHED)], target[0])
            if len(roots) < len(self._roots):
                return False
            terms += [roots.high, roots.low]
            slack += roots.radius.sum(axis=0)
        sums = [complex(math.fsum(x.real), math.fsum(x.imag)) for x in np.concatenate(terms).T]
        return bool((np.abs(sums) <= 2 * slack).all())


class MonodromySearch(PathSearch):
    """A search whose start systems come from the caller."""

    def __init__(self, equations: Program, run: Run) -> None:
        paths = math.prod(equations.degrees())
        system = SquareSystem.scaled(equations, None)
        super().__init__(system, run, method=TOTAL_DEGREE, max_paths=paths)

    def follow(self, start: Start) -> None:
        self.pursue(Attempt(self.system, start, True, self.run))


def _widened(equations: Program, form: Sequence[complex]) -> Program:
    """F(x; p) - c - (form . x + d) v, with the inputs x, p, c, v and d."""
    builder, n = Builder(), len(equations)
    inputs = builder.new_inputs(equations.input_count)
    offsets, slopes, shift = builder.new_inputs(n), builder.new_inputs(n), builder.new_input()
    height = builder.combine(ZERO, [*map(exact_double, form), ONE], [*inputs[:n], shift])
    outputs = [
        builder.add([f, Value(-ONE, c.node), builder.multiply(height, Value(-ONE, v.node))])
        for f, c, v in zip(equations.evaluate(builder, inputs), offsets, slopes, strict=True)
    ]
    return builder.program([*inputs, *offsets, *slopes, shift], outputs)
