"""What is known so far about one member's minima, and the answer that it supports."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from flint import acb, arb, fmpq

from zerolocus.model.guarantee import Guarantee
from zerolocus.model.precision import working_precision
from zerolocus.model.solution import Solution
from zerolocus.nonlinear.balls import BallEvaluator
from zerolocus.nonlinear.fitting.minima import Candidate, Standing
from zerolocus.nonlinear.fitting.objective import Objective
from zerolocus.nonlinear.intervals import Floats
from zerolocus.solvers.measured.best_fits import BestFits, Minimum

# The end of a descent counts as better than a critical point from this relative difference on.
_CLEARLY_LOWER = 1e-9
# Minima whose sums of squares agree to so many digits are ordered by their coordinates.
_TIE_DIGITS = 24


class Verdict(NamedTuple):
    """How the question of the global minimum was settled."""

    method: str
    guarantee: Guarantee
    reason: str | None = None
    attained: bool | None = True
    isolated: bool | None = True
    remark: str | None = None


@dataclass
class Findings:
    """The points found for one set of the parameters' values."""

    values: Sequence[fmpq]
    critical: list[Candidate] = field(default_factory=list)
    """Proved minima, and critical points that may be minima."""
    rough: list[Candidate] = field(default_factory=list)
    """The lowest ends of descents that led to no proof. They are equally good."""
    is_running_off: bool = False
    """Whether the descent to the first of those was still moving."""
    has_descended: bool = False
    """Whether the descents from random starts have been made."""
    enumeration: Verdict | None = None
    """Set once all isolated critical points are known; `isolated` says that there are no others."""
    has_bezout_count: bool = False
    """Whether the unconstrained critical points of a polynomial are as many as can be."""
    paths: int = 0
    verdict: Verdict | None = None

    @property
    def floats(self) -> Floats:
        return np.array([float(value) for value in self.values])

    @property
    def has_all_critical_points(self) -> bool:
        return self.enumeration is not None and bool(self.enumeration.isolated)

    def add(self, found: Candidate, angles: Sequence[int]) -> bool:
        """Keep a critical point. Returns whether it is new; a proved one replaces its twin."""
        for k, known in enumerate(self.critical):
            pairs = enumerate(zip(known.box, found.box, strict=True))
            if all(_meet(x, y, j in angles) for j, (x, y) in pairs):
                if known.standing is not Standing.MINIMUM and found.proof:
                    self.critical[k] = found
                    return True
                if known.proof and not found.proof and found.standing is Standing.UNDECIDED:
                    break
                return False
        self.critical.append(found)
        return True

    @property
    def best_critical(self) -> list[Candidate]:
        """The critical points whose values cannot be told from the least."""
        usable = [c for c in self.critical if c.total.is_finite()]
        least = min((c.total.upper() for c in usable), default=arb.pos_inf())
        return [c for c in self.critical if not c.total > least]

    @property
    def best_rough(self) -> list[Candidate]:
        """The rough points, if they are clearly better than every critical point."""
        bars = (
            c.total.lower() * (1 - _CLEARLY_LOWER) for c in self.critical if c.total.is_finite()
        )
        bar = min(bars, default=arb.pos_inf())
        return self.rough if self.rough and self.rough[0].total.mid() < bar else []


def _meet(x: arb, y: arb, is_angle: bool) -> bool:
    return bool((((x - y) / 2).sin() if is_angle else x - y).contains(0))


def norm_of(candidate: Candidate) -> float:
    """An upper bound on the norm of the residuals, as a double."""
    return float(candidate.total.abs_upper().sqrt().upper()) * (1 + 2**-50)


class Reporter:
    """Writes findings as answers."""

    def __init__(
        self, objective: Objective, variables: tuple[str, ...], digits: int, bits: int
    ) -> None:
        self._objective, self._variables, self._digits, self._bits = (
            objective,
            variables,
            digits,
            bits,
        )
        inputs = [*objective.unknowns, *objective.parameters]
        self._residuals = BallEvaluator(objective.graph, inputs, objective.equations.residuals)

    def answer(self, findings: Findings) -> BestFits:
        verdict = findings.verdict
        assert verdict is not None
        with working_precision(2 * self._bits):
            best = findings.best_critical
            listed = [
                c
                for c in findings.critical
                if c.is_allowed is not False
                and c.total.is_finite()
                and (c.proof or c.standing is Standing.MINIMUM or any(c is b for b in best))
            ]
            if verdict.attained is False or findings.best_rough:
                listed = [c for c in listed if c.proof]
            if verdict.attained is not False:
                listed += findings.best_rough
            is_decided = all(c.standing is Standing.MINIMUM for c in findings.critical)
            solutions = [self._minimum(c, findings.values) for c in sorted(listed, key=self._rank)]
        is_complex = self._objective.equations.has_complex_unknowns
        return BestFits(
            variables=self._variables,
            seed=self._objective.run.seed,
            guarantee=verdict.guarantee,
            reason=verdict.reason,
            remarks=(verdict.remark,) if verdict.remark else (),
            solutions=tuple(solutions),
            finite=None,
            method=verdict.method,
            paths=findings.paths,
            domain="complex" if is_complex else "real",
            attained=verdict.attained,
            isolated=verdict.isolated,
            complete=findings.enumeration is not None
            and is_decided
            and verdict.isolated is not False,
        )

    def _rank(self, candidate: Candidate) -> tuple[arb, list[float]]:
        total = candidate.total
        rounded = arb(0) if total.contains(0) else arb(total.mid().str(_TIE_DIGITS, radius=False))
        return rounded.mid(), [float(x) for x in self._box(candidate)]

    def _box(self, candidate: Candidate) -> list[arb]:
        """With the angles in (-pi, pi]."""
        box = list(candidate.box)
        for k in self._objective.angles:
            turns = ((arb.pi() - box[k]) / (2 * arb.pi())).upper().floor()
            box[k] += 2 * arb.pi() * turns
        return box

    def _minimum(self, candidate: Candidate, values: Sequence[fmpq]) -> Minimum:
        equations = self._objective.equations
        is_certified = candidate.standing is Standing.MINIMUM and bool(candidate.is_allowed)
        point = equations.complex_point(self._box(candidate))
        may_be_real = all(z.imag.contains(0) for z in point)
        solution = Solution.from_balls(
            point,
            real=True if all(z.imag.is_zero() for z in point) else None if may_be_real else False,
            certified=is_certified,
            digits=self._digits,
        )
        if candidate.tolerance:
            solution = replace(solution, radius=f"{candidate.tolerance:.1e}")
        parts: dict[int, list[arb]] = {}
        balls = self._residuals([*candidate.box, *map(arb, values)])
        if not all(ball.is_finite() for ball in balls):
            # At the edge of a root's domain, the box reaches outside.
            balls = self._residuals([*(x.mid() for x in candidate.box), *map(arb, values)])
        for source, ball in zip(equations.sources, balls, strict=True):
            parts.setdefault(source, []).append(ball)
        residuals = [p[0] if len(p) == 1 else abs(acb(*p)) for p in parts.values()]
        residual = 0.0 if candidate.total.contains(0) else _double(candidate.total.sqrt())
        return Minimum.at(solution, residual, list(map(_double, residuals)))


def _double(ball: arb) -> float:
    """The midpoint, 0 for a ball that holds 0, and never infinite, which JSON cannot write."""
    return (
        0.0 if ball.contains(0) else max(-sys.float_info.max, min(float(ball), sys.float_info.max))
    )
