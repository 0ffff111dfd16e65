"""Critical points enclosed in Arb, and the proof that each is a minimum or is not one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from flint import arb, fmpq

from zerolocus.model.builder import Value
from zerolocus.model.numbers import ONE
from zerolocus.model.precision import working_precision
from zerolocus.model.solution import bits_for
from zerolocus.nonlinear.arrays import ArrayEvaluator, enclosures
from zerolocus.nonlinear.balls import BallEvaluator, largest, rounded_to
from zerolocus.nonlinear.fitting.candidate import Candidate, Convexity, Standing
from zerolocus.nonlinear.fitting.objective import Objective
from zerolocus.nonlinear.fitting.stratum import FitStratum, Jet, cannot_be_minimum
from zerolocus.nonlinear.intervals import Floats, outwards, side_by_side

# Enough for a degenerate minimum, whose steps shrink by a constant factor, to reach 17 digits.
_NEWTON_STEPS = 120
_PRECISIONS = 3
# A constraint or a kink this near, relative to the point's size, may be active. So many are tried.
_NEAR, _STRATA_TRIED = 1e-3, 6
# A basin's radius is sought among the powers of two, down to the resolution of doubles.
_BASIN_HALVINGS = 48


class Examiner:
    """Examines points of one objective. `parameters` are always a member's exact values."""

    def __init__(self, objective: Objective, digits: int) -> None:
        self._objective, graph = objective, objective.graph
        self.bits = bits_for(digits) + 96
        inputs = [*objective.unknowns, *objective.parameters]
        self._conditions = [*objective.margins, *objective.equations.nonzero]
        self._values = BallEvaluator(graph, inputs, [objective.total, *self._conditions])
        self._strata: dict[tuple[tuple[int, ...], tuple[int, ...]], FitStratum] = {}
        arguments = [Value(ONE, call.argument) for call in objective.kinks.values()]
        self._walls = [*objective.margins, *arguments]
        slopes = graph.jacobian(self._walls, objective.unknowns)
        self._wall_values = ArrayEvaluator(graph, inputs, self._walls + slopes)

    def stratum(self, active: tuple[int, ...], kinks: tuple[int, ...] = ()) -> FitStratum:
        """The stratum with these constraints active and these kinks met. Each is built once."""
        if (active, kinks) not in self._strata:
            self._strata[active, kinks] = FitStratum(self._objective, active, kinks)
        return self._strata[active, kinks]

    def at(self, point: Sequence[float | arb], parameters: Sequence[fmpq]) -> Candidate:
        """A point or a box as it is, about which nothing is claimed."""
        with working_precision(self.bits):
            return self._judged([arb(x) for x in point], set(), list(map(arb, parameters)))

    def is_inside(self, candidate: Candidate, parameters: Sequence[fmpq]) -> bool:
        """Whether every inequality holds strictly on the box, and no condition vanishes there."""
        with working_precision(self.bits):
            total, *values = self._values([*candidate.box, *map(arb, parameters)])
        margins = values[: len(self._objective.margins)]
        return bool(total.is_finite() and candidate.is_allowed and all(g > 0 for g in margins))

    def is_continuous(self, point: Floats, radius: float, parameters: Sequence[fmpq]) -> bool:
        """Whether the box has no pole, no jump, and no point that a strict condition removes."""
        objective = self._objective
        values = [
            c.value for c in objective.constraints if c.is_strict
        ] + objective.equations.nonzero
        values += [
            Value(ONE, call.argument)
            for call in objective.calls.values()
            if call.name in ("reciprocal", "log", "sign")
        ]
        evaluator = ArrayEvaluator(
            objective.graph, [*objective.unknowns, *objective.parameters], values
        )
        box = side_by_side(outwards(point - radius, point + radius), enclosures(parameters))
        return bool((evaluator.over(box.reshaped(1, -1)).smallest > 0).all())

    def near(self, point: Floats, parameters: Sequence[fmpq]) -> Candidate:
        """The minimum that a descent has approached; failing that, its end polished."""
        best = self.at(point.tolist(), parameters)
        size = max(float(np.abs(point).max()), 1e-6)
        for stratum in self._likely_strata(point, parameters, size):
            found = self._examined(stratum, best.box, parameters, None)
            is_close = np.abs(found.point - point).max() <= 30 * _NEAR * size
            is_lower = found.total.mid() <= best.total.mid()
            is_level = not best.is_feasible or found.total.mid() <= best.total.mid() * (1 + 1e-9)
            if found.proof and (is_lower or (is_close and is_level)):
                return found
            is_open = found.standing is Standing.UNDECIDED
            if is_open and is_close and is_lower and found.is_feasible:
                best = found
        return best

    def critical(
        self, stratum: FitStratum, state: Sequence[arb], parameters: Sequence[fmpq]
    ) -> Candidate:
        """What is true of any critical point of the stratum in a small box of states."""
        with working_precision(self.bits):
            values = list(map(arb, parameters))
            jet = stratum.jet(state, values)
            whole = self._judged(list(state[: stratum.size]), stratum.vanishing, values)
            is_critical = all(entry.contains(0) for entry in jet.residual.entries())
            if not is_critical or cannot_be_minimum(stratum, state, jet):
                whole.standing = Standing.NOT_A_MINIMUM
        if whole.standing is Standing.NOT_A_MINIMUM:
            return whole
        found = self._examined(stratum, whole.box, parameters, state)
        return found if found.proof or found.standing is Standing.NOT_A_MINIMUM else whole

    def basin(self, minimum: Candidate, reach: float, parameters: Sequence[fmpq]) -> Floats:
        """Radii of a box around `minimum.point` in which no feasible point is as good; may be 0."""
        assert minimum.proof is not None
        stratum, state, penalties = minimum.proof
        with working_precision(self.bits):
            values, centre = list(map(arb, parameters)), minimum.point
            hessian = stratum.jet(state, values, penalties).hessian
            shape = np.array([float(hessian[k][k].rsqrt()) for k in range(len(centre))])
            with np.errstate(all="ignore"):
                shape = np.nan_to_num(shape / shape.max(), nan=1) * reach
            failing, holding = -1, _BASIN_HALVINGS
            while holding - failing > 1:
                # Most basins are found in the first few halvings.
                trial = min((failing + holding) // 2, failing + 9)
                box = [arb(x, r) for x, r in zip(centre, shape / 2**trial, strict=True)]
                holds = all(map(arb.contains, box, minimum.box))
                if holds and stratum.is_basin(box, state, penalties, values):
                    holding = trial
                else:
                    failing = trial
        radii: Floats = shape / 2**holding * (holding < _BASIN_HALVINGS)
        return radii

    def may_coincide(self, first: Candidate, second: Candidate) -> bool:
        """Whether the boxes meet, with angles taken modulo a whole turn."""
        with working_precision(self.bits):
            gaps = [x - y for x, y in zip(first.box, second.box, strict=True)]
            angles = self._objective.angles
            return all(
                ((gap / 2).sin() if k in angles else gap).contains(0) for k, gap in enumerate(gaps)
            )

    def holds(self, minimum: Candidate, other: Candidate, parameters: Sequence[fmpq]) -> bool:
        """Whether the minimum beats every other feasible point in the other's box."""
        assert minimum.proof is not None
        stratum, state, penalties = minimum.proof
        with working_precision(self.bits):
            hull = list(map(arb.union, minimum.box, other.box))
            return stratum.is_basin(hull, state, penalties, list(map(arb, parameters)))

    def merged(self, first: Candidate, second: Candidate) -> Candidate:
        """One candidate for two unproved ones that may coincide."""
        with working_precision(4 * self.bits):
            box = [
                x.union(y) if x.overlaps(y) else x
                for x, y in zip(first.box, second.box, strict=True)
            ]
            total = first.total.union(second.total)
        is_allowed = second.is_allowed if first.is_allowed is None else first.is_allowed
        return Candidate(
            box, total, first.standing, first.is_feasible or second.is_feasible, is_allowed
        )

    def _likely_strata(
        self, point: Floats, parameters: Sequence[fmpq], size: float
    ) -> Iterator[FitStratum]:
        """With all walls that are near, and then with fewer."""
        count, constraints = len(self._walls), len(self._objective.constraints)
        outputs = self._wall_values.at(np.array([[*point, *map(float, parameters)]]))[0]
        with np.errstate(all="ignore"):
            slopes = np.linalg.norm(outputs[count:].reshape(count, len(point)), axis=1)
            distances = np.abs(outputs[:count]) / slopes
        # A root's argument is both a kink and a constraint, and counts as the kink.
        by_node = {
            wall.node: k
            for k, wall in enumerate(self._walls)
            if distances[k] <= _NEAR * max(size, 1e-2)
        }
        near = sorted(by_node.values(), key=lambda k: distances[k])[: len(point)]
        kinks = list(self._objective.kinks)
        choices = [*[near[:k] for k in range(len(near), 0, -1)][:_STRATA_TRIED], []]
        for chosen in map(sorted, choices):
            active = tuple(k for k in chosen if k < constraints)
            yield self.stratum(active, tuple(kinks[k - constraints] for k in chosen[len(active) :]))

    def _examined(
        self,
        stratum: FitStratum,
        box: Sequence[arb],
        parameters: Sequence[fmpq],
        covering: Sequence[arb] | None,
    ) -> Candidate:
        """Newton's method and the interval Newton test, whose box also holds `covering`."""
        for bits in (self.bits << k for k in range(_PRECISIONS)):
            with working_precision(bits):
                values = list(map(arb, parameters))
                start = covering or stratum.first_state([x.mid() for x in box], values)
                state, at_state = self._newton(stratum, [x.mid() for x in start], values, bits)
                if at_state is None:
                    return self._judged(state[: len(box)], set(), values)
                found = self._proved(stratum, state, at_state, covering, values, bits)
                if found.standing is not Standing.UNDECIDED or found.proof:
                    break
        return found

    def _newton(
        self, stratum: FitStratum, state: list[arb], parameters: Sequence[arb], bits: int
    ) -> tuple[list[arb], Jet | None]:
        """The last state, with its jet if it is good to half the bits."""
        previous, setbacks = arb.pos_inf(), 0
        for _ in range(_NEWTON_STEPS + bits.bit_length()):
            self._objective.run.check()
            jet = stratum.jet(state, parameters)
            if all(entry.is_zero() for entry in jet.residual.entries()):
                return state, jet
            step = jet.matrix.solve(jet.residual, nonstop=True, algorithm="approx").mid().entries()
            length = largest(step)
            setbacks += not length < previous
            if setbacks > 2 or not all(entry.is_finite() for entry in step):
                break
            if length <= _resolution(state, bits):
                return state, jet
            state, previous = [(x - d).mid() for x, d in zip(state, step, strict=True)], length
        return state, None

    def _proved(
        self,
        stratum: FitStratum,
        state: list[arb],
        at_state: Jet,
        covering: Sequence[arb] | None,
        parameters: Sequence[arb],
        bits: int,
    ) -> Candidate:
        size, radius = self._objective.size, 4 * _resolution(state, bits)
        wide = [x + arb(0, 1) * radius for x in state]
        wide = list(map(arb.union, wide, covering)) if covering else wide
        jet = stratum.jet(wide, parameters)
        step = jet.matrix.solve(at_state.residual, nonstop=True).entries()
        if not (jet.total.is_finite() and all(abs(entry) < radius for entry in step)):
            return self._judged(state[:size], set(), parameters)
        tight = [x - d for x, d in zip(state, step, strict=True)]
        if covering or stratum.is_inequality:
            jet = stratum.jet(tight, parameters)
        found = self._judged(
            tight[:size], stratum.vanishing, parameters, jet.total if stratum.size > size else None
        )
        if not (found.is_feasible and found.is_allowed) and not stratum.is_inequality:
            # A minimum that happens to lie on a boundary is decided if it is a short binary number.
            short = [rounded_to(x, radius) for x in tight]
            if all(entry.is_zero() for entry in stratum.jet(short, parameters).gradient):
                found = self._judged(short, set(), parameters)
        signed = zip(tight[stratum.size :], stratum.is_inequality, strict=True)
        if found.standing is Standing.NOT_A_MINIMUM:
            return found
        if (
            all(m > 0 for m, is_inequality in signed if is_inequality)
            and (penalties := stratum.convexifying(jet)) is not None
        ):
            found.proof = Convexity(stratum, tight, penalties)
            found.standing = Standing.MINIMUM if found.is_feasible else Standing.UNDECIDED
        elif cannot_be_minimum(stratum, tight, jet):
            found.standing = Standing.NOT_A_MINIMUM
        return found

    def _judged(
        self,
        box: list[arb],
        vanishing: set[int],
        parameters: Sequence[arb],
        total: arb | None = None,
    ) -> Candidate:
        """The box with its value and its feasibility. `vanishing` are nodes known to be zero."""
        own_total, *values = self._values([*box, *parameters])
        values = [
            arb(0) if c.node in vanishing else v
            for c, v in zip(self._conditions, values, strict=True)
        ]
        constraints = self._objective.constraints
        margins, nonzero = values[: len(constraints)], values[len(constraints) :]
        nonzero += [
            g for g, constraint in zip(margins, constraints, strict=True) if constraint.is_strict
        ]
        found = Candidate(box, own_total if total is None else total)
        found.is_feasible = found.total.is_finite() and all(g >= 0 for g in margins)
        if any(g < 0 for g in margins):
            found.standing = Standing.NOT_A_MINIMUM
        if any(value.is_zero() for value in nonzero):
            found.is_allowed = False
        elif not any(value.contains(0) for value in nonzero):
            found.is_allowed = True
        return found


def _resolution(state: Sequence[arb], bits: int) -> arb:
    return largest(state).max(arb(2) ** -(bits // 8)) * arb(2) ** -(bits // 2)
