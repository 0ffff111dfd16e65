"""The real solutions of a case whose complex ones are infinitely many: are they finitely many?

The distance to a centre is least on each connected component, and greatest unless the component is
unbounded, at points that `DistanceSampler` finds. So a component that is not a point meets a
sphere whose radius lies between the distances of two such points, or beyond them all.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from flint import arb, fmpq

from zerolocus.model.builder import Builder, Value, select_outputs, with_reciprocal
from zerolocus.model.errors import RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.numbers import power_of_two
from zerolocus.model.precision import working_precision
from zerolocus.model.program import Program
from zerolocus.model.run import Run
from zerolocus.model.system import as_system
from zerolocus.rewriting.realisation import Realisation
from zerolocus.solvers.isolated_points import IsolatedPoint, IsolatedPoints, Ledger, stacked
from zerolocus.solvers.real.sample import MAX_FACES, DistanceSampler, SamplePoint
from zerolocus.solvers.routes import Options
from zerolocus.solvers.written.points import CasePoint, Placement, precisions
from zerolocus.solvers.written.stand_ins import with_planes

# Random linear sections that are tried before the critical points, which cost far more.
_SECTIONS = 3
_RANDOMLY_INFINITE = "that the real solutions are infinitely many rests on random choices"


class _Region(NamedTuple):
    """A part of the case in which the conditions on angles hold on whole components."""

    equations: Program
    nonzero: Program


class RealSet:
    """The real solutions of a realised case. What is decided about them weakens `ledger`."""

    def __init__(self, realisation: Realisation, digits: int | None, ledger: Ledger, run: Run):
        self._realisation, self._digits, self._ledger, self._run = realisation, digits, ledger, run
        strict: dict[Program, Program] = {}
        weak, walls = strict.copy(), strict.copy()
        for test, signs, is_wall in realisation.case.conditions:
            if isinstance(test.value, Program) or is_wall:
                kind = walls if is_wall else weak if 0 in signs else strict
                kind[realisation.program(test.boundary)] = test.boundary
        self._strict, self._walls = list(strict), list(walls)
        self._weak = [(realised, own) for realised, own in weak.items() if realised not in strict]

    def _regions(self) -> Iterator[_Region]:
        """One for each choice of the walls that vanish. The largest comes first."""
        system, walls = self._realisation.system, self._walls
        if 2 ** len(walls) > MAX_FACES:
            raise RefusalError(f"the conditions on angles make over {MAX_FACES} regions")
        for count in range(len(walls) + 1):
            for chosen in combinations(walls, count):
                others = (wall for wall in walls if wall not in chosen)
                nonzero = stacked([system.nonzero, *self._strict, *others])
                distinct = {node: k for k, node in enumerate(nonzero.outputs)}
                yield _Region(
                    stacked([system.equations, *chosen]), select_outputs(nonzero, distinct.values())
                )

    def _placements(self, point: IsolatedPoint) -> list[Placement]:
        candidate = CasePoint(point, self._realisation, self._ledger)
        return candidate.placements() if candidate.is_on_true_branch() else []

    def _sampled(
        self, equations: Program, nonzero: Program, ledger: Ledger
    ) -> tuple[DistanceSampler, list[tuple[SamplePoint, list[Placement]]]]:
        boundaries = [realised for realised, _ in self._weak]
        sampler = DistanceSampler(equations, nonzero, boundaries, self._digits, self._run)
        ledger.include(sampler.ledger)
        placed = ((sample, self._placements(sample.point)) for sample in sampler.samples)
        return sampler, [(sample, placements) for sample, placements in placed if placements]

    def sample(self) -> Iterator[Placement]:
        """At least one solution on each connected component."""
        for region in self._regions():
            for _, placements in self._sampled(*region, self._ledger)[1]:
                yield from placements

    def points(self) -> list[Placement] | None:
        """All the real solutions, each once; None if they are infinitely many."""
        if self._meets_a_random_section():
            return None
        completeness, found = Ledger(), []
        for region in self._regions():
            if (points := self._points_in(region, completeness)) is None:
                # A smooth point shows the set infinite even if other points were missed.
                if completeness.guarantee is not Guarantee.PROVED:
                    self._ledger.weaken(Guarantee.PROBABLE, _RANDOMLY_INFINITE)
                return None
            found += points
        self._ledger.include(completeness)
        return found

    def _is_interior(self, placement: Placement, face: Sequence[int] = ()) -> bool:
        """Whether no weak inequality but those of the face is an equation there."""
        others = (own for k, (_, own) in enumerate(self._weak) if k not in face)
        return not any(map(placement.point.is_zero, others))

    def _meets_a_random_section(self) -> bool:
        """Whether a real solution lies on random hyperplanes, which would miss a finite set.

        That is a proof if they make the system square and the root is simple, since the solutions
        around it are then a real manifold.
        """
        realisation, rng = self._realisation, self._run.random("sections")
        system = realisation.system
        excess = realisation.size - len(system.equations)
        planes, tries = max(excess, 1), 0
        while tries < _SECTIONS and planes <= realisation.case.size:
            section = with_planes(system.equations, realisation.case.size, planes, rng)
            options = Options(method=None if planes == excess else "exact")
            found = IsolatedPoints(
                as_system(section, system.nonzero), options, self._run, real=True
            )
            for point in found.points:
                solution = point.solution
                if solution.real and solution.certified and (placed := self._placements(point)):
                    is_simple = planes == excess and solution.multiplicity == 1
                    if not (is_simple and self._is_interior(placed[0]) and not self._walls):
                        self._ledger.weaken(Guarantee.PROBABLE, _RANDOMLY_INFINITE)
                    return True
            if found.solved.finite is False:
                planes += 1
            else:
                tries += 1
        return False

    def _points_in(self, region: _Region, completeness: Ledger) -> list[Placement] | None:
        sampler, placed = self._sampled(*region, completeness)
        if any(s.is_smooth and self._is_interior(ps[0], s.face) for s, ps in placed):
            return None
        distinct: list[tuple[IsolatedPoint, list[Placement]]] = []
        for (point, _, _), placements in placed:
            size = self._realisation.size
            if not any(point.agrees_with(other, size, self._ledger) for other, _ in distinct):
                distinct.append((point, placements))
        if not sampler.is_finite and completeness.guarantee is not Guarantee.PARTIAL:
            for radius in _radii_between([point for point, _ in distinct], sampler.centre):
                sphere = _on_sphere(region, sampler.centre, radius)
                if self._sampled(sphere, select_outputs(sphere, []), completeness)[1]:
                    return None
        return [placement for _, placements in distinct for placement in placements]


def _radii_between(points: Sequence[IsolatedPoint], centre: Sequence[fmpq]) -> list[fmpq]:
    """A short squared radius beyond the farthest point, and one between each two distances."""
    if not points:
        return []
    for bits in precisions():
        boxes = [point.box(bits) for point in points]
        with working_precision(bits + 32):
            offsets = ([z.real - a for z, a in zip(box, centre, strict=False)] for box in boxes)
            squares = sorted((sum((x * x for x in row), arb(0)) for row in offsets), key=arb.mid)
            ends = [(x.lower().fmpq(), x.upper().fmpq()) for x in squares]
        gaps = [(low[1], high[0]) for low, high in pairwise(ends)]
        if all(low < high for low, high in gaps):
            break
    return [_short_between(*gap) for gap in [(ends[-1][1], 2 * ends[-1][1] + 2), *gaps]]


def _short_between(low: fmpq, high: fmpq) -> fmpq:
    gap = high - low
    step = power_of_two(int(gap.p.bit_length() - gap.q.bit_length()) - 3)
    return (((low + high) / 2) / step).floor() * step


def _on_sphere(region: _Region, centre: Sequence[fmpq], squared_radius: fmpq) -> Program:
    """The closed set that `DistanceSampler` makes of a region, cut with a sphere."""
    closed, builder = with_reciprocal(*region), Builder()
    inputs = builder.new_inputs(closed.input_count)
    offsets = (builder.add([x, Value(-a)]) for x, a in zip(inputs, centre, strict=True))
    sphere = builder.add([*(builder.power(x, 2) for x in offsets), Value(-squared_radius)])
    return builder.program(inputs, [*closed.evaluate(builder, inputs), sphere])
