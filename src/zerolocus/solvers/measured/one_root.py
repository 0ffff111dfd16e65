"""`find-root`: search from a guess, prove the root, and check the conditions on it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from flint import acb, arb

from zerolocus.model.budget import StepBudget
from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.numbers import Gaussian, Number, parts, to_ball
from zerolocus.model.precision import working_precision
from zerolocus.model.result import Json, plural
from zerolocus.model.run import Run
from zerolocus.model.solution import Solution, bits_for
from zerolocus.model.system import System
from zerolocus.nonlinear.arrays import nearest_double
from zerolocus.nonlinear.balls import Ball, BallEvaluator
from zerolocus.nonlinear.equations import OF_COMPLEX_UNKNOWNS, EquationGraph
from zerolocus.nonlinear.roots.existence import ProvedRoot, proved_root
from zerolocus.nonlinear.roots.jacobian import SparseSystem, Vector
from zerolocus.nonlinear.roots.newton import NEWTON, RootSearch
from zerolocus.solvers.solution_set import SolutionSet

# Products of balls that the proofs may take beyond double precision: about five seconds.
_BALL_PRODUCTS = 6_000_000
# So many approximate roots are examined, at most.
_CANDIDATES = 12
# These have no complex derivative, so a system with one is taken in its real parts.
_REAL_ONLY = OF_COMPLEX_UNKNOWNS | {"abs", "sign", "min", "max", "atan2", "real_root"}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FoundRoot(SolutionSet):
    """The answer of `find_root`: a `SolutionSet` with one certified solution, or with none.

    It claims that this root exists and is alone in its box, and nothing about other roots.

    Attributes
    ----------
    least_residual : float or None
        If no root was found: the least Euclidean norm of left sides minus right sides that the
        search reached. None if a root was found, or the equations had a value nowhere.
    closest : Solution or None
        The point with that residual. It is no solution, and is not certified.
    method : str
        "newton" or "newton-homotopy".

    Examples
    --------
    >>> import zerolocus as zl
    >>> missed = zl.find_root("x^2 + 1 = 0", near=3)
    >>> len(missed), round(missed.least_residual, 3)
    (0, 1.0)
    """

    command: ClassVar[str] = "find-root"

    least_residual: float | None = None
    closest: Solution | None = None

    def summary(self) -> str:
        if not self.solutions:
            return "no root found"
        return f"1 certified {'real ' * bool(self[0].real)}root"

    def _json_fields(self) -> Json:
        closest = self.closest.to_dict() if self.closest else None
        return super()._json_fields() | {"least_residual": self.least_residual, "closest": closest}

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        residual, closest = data["least_residual"], data["closest"]
        return super()._fields_from_json(data) | {
            "least_residual": None if residual is None else float(residual),
            "closest": None if closest is None else Solution.from_dict(closest),
        }

    def __post_init__(self) -> None:
        if self.closest is not None:
            vars(self)["closest"] = self.closest.within(self._space)


class RootFinder:
    """A square system with a guess. The root is real if the guess and the coefficients are."""

    def __init__(self, system: System, guess: Sequence[Number], run: Run) -> None:
        self._variables, self._run, written = system.variables, run, system.written
        has_complex_guess = any(isinstance(x, Gaussian) for x in guess)
        if written and (written.real or written.inequalities or written.functions & _REAL_ONLY):
            self.equations, self.is_complex = EquationGraph.in_real_parts(system), False
            if self.equations.has_complex_unknowns:
                guess = [part for x in guess for part in parts(x)]
            elif has_complex_guess:
                raise RefusalError(f"the guess must be real: the system has {written.features()}")
        else:
            self.equations = EquationGraph.of(system)
            self.is_complex = has_complex_guess or not system.is_real
        self._guess = guess
        _require_square(self.equations)
        graph, unknowns = self.equations.graph, self.equations.unknowns
        self.system = SparseSystem(graph, unknowns, self.equations.residuals, self.is_complex)
        conditions = [*(c.value for c in self.equations.inequalities), *self.equations.nonzero]
        # A function that has cancelled from the equations must still have a value.
        conditions += [] if self.is_complex else [c.value for c in self.equations.domain]
        self._conditions = BallEvaluator(graph, unknowns, conditions, self.is_complex)

    def answer(self, digits: int) -> FoundRoot:
        """The first root that can be proved and meets the conditions, or a `partial` answer."""
        kind = complex if self.is_complex else float
        start = np.array([nearest_double(x) for x in self._guess], dtype=kind)
        search = RootSearch(self.system, np.nan_to_num(start), self._run)
        budget = StepBudget(_BALL_PRODUCTS, self._run)
        reason = "Newton's method and the Newton homotopy found no root from this guess"
        seen: list[Vector] = []
        try:
            for point, method in search.candidates():
                if any(
                    np.allclose(point, other, rtol=1e-4, atol=1e-6 * np.abs(start).max())
                    for other in seen
                ):
                    continue
                seen.append(point)
                root = proved_root(self.system, self._balls(point), digits, budget)
                if root is None:
                    reason = (
                        "the search came to rest where no simple root could be proved; "
                        "it may be a multiple root, a point of a curve, or a near miss"
                    )
                elif fault := self._fault(root):
                    reason = f"the root that was reached {fault}"
                else:
                    return self._found(root, method)
                if len(seen) == _CANDIDATES:
                    break
            if not seen and (root := self._without_doubles(digits, budget)):
                return self._found(root, NEWTON)
        except TimeLimitError as error:
            reason = str(error)
        return self._missed(search, reason)

    def _balls(self, point: Vector) -> list[Ball]:
        return [(acb if self.is_complex else arb)(x) for x in point.tolist()]

    def _without_doubles(self, digits: int, budget: StepBudget) -> ProvedRoot | None:
        """Newton's method in Arb from the guess itself, for numbers that doubles cannot resolve."""
        with working_precision(4 * bits_for(digits)):
            balls = [to_ball(x).mid() for x in self._guess]
        start = balls if self.is_complex else [z.real for z in balls]
        root = proved_root(self.system, start, digits, budget)
        return None if root is None or self._fault(root) else root

    def _fault(self, root: ProvedRoot) -> str | None:
        """What keeps the root from being a solution, as the end of a sentence."""
        equations = self.equations
        with working_precision(4 * bits_for(root.digits)):
            values = self._conditions(root.balls)
        first, last = (
            len(equations.inequalities),
            len(equations.inequalities) + len(equations.nonzero),
        )
        if not all(value.is_finite() and not value.contains(0) for value in values[first:last]):
            return "lies where a denominator or a `nonzero` condition may vanish"
        constraints = [*equations.inequalities, *equations.domain]
        for value, (_, is_strict) in zip(values[:first] + values[last:], constraints, strict=False):
            if value <= 0 if is_strict else value < 0:
                return "breaks an inequality"
            if not (value > 0 if is_strict else value >= 0):
                return "lies on the boundary of an inequality, as far as can be told"
        return None

    def _found(self, root: ProvedRoot, method: str) -> FoundRoot:
        return FoundRoot(
            variables=self._variables,
            seed=self._run.seed,
            guarantee=Guarantee.PROVED,
            solutions=(self._solution(root.balls, root.digits),),
            finite=None,
            method=method,
            domain="complex" if self.is_complex or self.equations.has_complex_unknowns else "real",
        )

    def _solution(self, balls: Sequence[Ball], digits: int) -> Solution:
        point = self.equations.complex_point(balls)
        is_real = all(z.imag.is_zero() for z in point)
        may_be_real = all(z.imag.contains(0) for z in point)
        if may_be_real and self.is_complex and not self.system.has_complex_coefficients:
            # The box in which the root is alone then holds its conjugate too.
            is_real = not self.equations.domain
        real = True if is_real else None if may_be_real else False
        return Solution.from_balls(point, real=real, digits=digits)

    def _missed(self, search: RootSearch, reason: str) -> FoundRoot:
        residual, closest = None, None
        if search.closest is not None and math.isfinite(search.least_residual):
            residual = search.least_residual
            reason += f"; the least residual was {residual:.3g}"
            solution = self._solution(self._balls(search.closest), 17)
            closest = replace(solution, radius="inf", multiplicity=None, certified=False)
        elif self._run.seconds_left > 0:
            reason = (
                "the equations have no finite value at the guess, or at the points tried near it"
            )
        return FoundRoot(
            variables=self._variables,
            seed=self._run.seed,
            guarantee=Guarantee.PARTIAL,
            reason=reason,
            solutions=(),
            finite=None,
            method=NEWTON,
            domain="complex" if self.is_complex or self.equations.has_complex_unknowns else "real",
            least_residual=residual,
            closest=closest,
        )


def _require_square(equations: EquationGraph) -> None:
    rows, size = len(equations.residuals), len(equations.unknowns)
    if rows != size:
        real = "real " * (equations.has_complex_unknowns or len(set(equations.sources)) < rows)
        advice = (
            "`fit` finds the point that comes closest"
            if rows > size
            else "give the spare unknowns values, or let `sample-real` find points"
        )
        raise RefusalError(
            f"find-root needs as many equations as unknowns, and the system has "
            f"{plural(rows, real + 'equation')} in {plural(size, real + 'unknown')}; {advice}"
        )
