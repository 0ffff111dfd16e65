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
from zerolocus.nonlinear.fitting.candidate import Candidate, Standing
from zerolocus.nonlinear.fitting.minima import Examiner
from zerolocus.nonlinear.fitting.objective import Objective
from zerolocus.nonlinear.intervals import Floats
from zerolocus.solvers.measured.best_fits import BestFits, Minimum

# The end of a descent counts as better than a critical point from this relative difference on.
_CLEARLY_LOWER = 1e-9
# Minima whose sums of squares agree to so many digits are ordered by their coordinates.
_TIE_DIGITS = 24
# Of a point's size: about where doubles stop telling 1 + x^4 from 1.
_TOLERANCE = 1e-3


class FitVerdict(NamedTuple):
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
    """Whether the descent to the first of those was still moving outwards."""
    enumeration: FitVerdict | None = None
    """Set once all isolated critical points are known; `isolated` says that there are no others."""
    grows_everywhere: bool = False
    """Whether the sum of squares is a polynomial that is known to grow in every direction."""
    paths: int = 0
    verdict: FitVerdict | None = None

    @property
    def floats(self) -> Floats:
        """The parameters' values in doubles."""
        return np.array([float(value) for value in self.values])

    @property
    def has_all_critical_points(self) -> bool:
        """Whether the critical points are finitely many, and all have been examined."""
        return self.enumeration is not None and bool(self.enumeration.isolated)

    def add(self, found: Candidate, examiner: Examiner) -> bool:
        """Keep a critical point, unless it is known. Returns whether anything was learnt."""
        for k, known in enumerate(self.critical):
            if not examiner.may_coincide(known, found):
                continue
            if known.proof and (found.proof or examiner.holds(known, found, self.values)):
                is_better = (
                    found.standing is Standing.MINIMUM and known.standing is not found.standing
                )
                self.critical[k] = found if is_better else known
                return is_better
            if found.proof and examiner.holds(found, known, self.values):
                self.critical[k] = found
                return True
            if not known.proof and not found.proof:
                self.critical[k] = examiner.merged(known, found)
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


def tolerance_of(candidate: Candidate) -> float:
    """The radius within which a minimum that has no certificate is located."""
    size = float(np.abs(candidate.point).max())
    return float(f"{max(_TOLERANCE * min(max(size, 1), 100), 1e-7 * size):.0e}")


def _may_be_twins(unproved: Candidate, other: Candidate) -> bool:
    return bool(other.proof) and all(map(arb.overlaps, unproved.box, other.box))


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
        """The minima in order, under the findings' verdict."""
        verdict = findings.verdict
        assert verdict is not None
        with working_precision(2 * self._bits):
            best = findings.best_critical
            listed = [
                c
                for c in findings.critical
                if c.is_allowed is not False
                and c.total.is_finite()
                and (c.proof or not any(_may_be_twins(c, other) for other in findings.critical))
                and (c.proof or c.standing is Standing.MINIMUM or any(c is b for b in best))
            ]
            if verdict.attained is False or findings.best_rough:
                listed = [c for c in listed if c.proof]
            if verdict.attained is not False:
                listed += findings.best_rough
            is_decided = all(c.standing is Standing.MINIMUM for c in findings.critical)
            solutions = [self._minimum(c, findings) for c in sorted(listed, key=self._rank)]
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

    def _minimum(self, candidate: Candidate, findings: Findings) -> Minimum:
        equations, values = self._objective.equations, findings.values
        is_rough = any(candidate is c for c in findings.rough)
        is_certified = candidate.standing is Standing.MINIMUM and bool(candidate.is_allowed)
        box = self._box(candidate)
        if is_rough:
            # What is left of a coordinate on its way to 0 says nothing.
            box = [x if abs(x) > tolerance_of(candidate) * 1e-15 else arb(0) for x in box]
        point = equations.complex_point(box)
        may_be_real = all(z.imag.contains(0) for z in point)
        solution = Solution.from_balls(
            point,
            real=True if all(z.imag.is_zero() for z in point) else None if may_be_real else False,
            certified=is_certified,
            digits=self._digits,
        )
        if is_rough:
            solution = replace(solution, radius=f"{1.1 * tolerance_of(candidate):.2g}")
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
