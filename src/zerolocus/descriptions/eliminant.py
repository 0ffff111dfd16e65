"""The minimal polynomial of a form on a finite solution set."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

from flint import fmpq, fmpq_poly

from zerolocus.descriptions.coefficients import Coefficients
from zerolocus.elimination.algebra.fields import Poly
from zerolocus.elimination.algebra.subfields import Subfield
from zerolocus.elimination.rational.minimal_polynomial import (
    composed,
    minimal_polynomial,
    rational_minimal_polynomial,
)
from zerolocus.elimination.rational.reconstruction import cleared
from zerolocus.elimination.rational.substitution import EXACT_WORK, exact_work, holds_exactly
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.numbers import ZERO, integer_text, rational
from zerolocus.model.program import Program
from zerolocus.model.result import Json, Result, plural
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.solvers.exact import Exact, solve_isolated


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Eliminant(Result):
    """The squarefree polynomial whose roots are the values of a form at the solutions.

    It is the polynomial p of Theorems 1 and 2 of Giusti et al., "Straight-line programs in
    geometric elimination theory", of the least degree.

    Attributes
    ----------
    polynomial : fmpz_poly, or a polynomial over F_p
        Primitive over Z, or monic in characteristic p. It is 1 if there is no solution.
    characteristic : int
        0 or p.

    Examples
    --------
    >>> import zerolocus as zl
    >>> zl.eliminate("x^2 = 2; y^2 = 3", form="x*y").polynomial
    x^2 + (-6)
    """

    command: ClassVar[str] = "eliminate"

    polynomial: Poly
    characteristic: int

    @property
    def degree(self) -> int:
        """The number of distinct values of the form."""
        return int(self.polynomial.degree())

    def summary(self) -> str:
        return f"the form takes {plural(self.degree, 'value')}" if self.degree else "no solution"

    def _json_fields(self) -> Json:
        return {
            "polynomial": Coefficients(self.characteristic).texts(self.polynomial),
            "degree": self.degree,
            "characteristic": integer_text(self.characteristic),
        }

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        coefficients = Coefficients.from_dict(data)
        polynomial = coefficients.integral(data["polynomial"])
        return {"polynomial": polynomial, "characteristic": coefficients.characteristic}


def eliminant_of(system: System, program: Program, run: Run) -> Eliminant:
    """The eliminant of the polynomial that the program computes. An infinite set is refused."""
    linear = _Linear.of(program)
    exact = solve_isolated(
        system, run, finite_for="eliminate", form=linear.weights if linear else None
    )
    guarantee, reason = exact.guarantee, exact.reason
    if system.characteristic:
        polynomial = _in_finite_field(exact, program)
    else:
        minimal, is_exact = _over_rationals(system, exact, program, linear, run)
        polynomial = minimal.numer()
        if not is_exact:
            guarantee = Guarantee.PROBABLE
            reason = "; ".join(
                filter(None, [reason, "one more random prime confirmed the polynomial"])
            )
    return Eliminant(
        variables=system.variables,
        seed=run.seed,
        guarantee=guarantee,
        reason=reason,
        polynomial=polynomial,
        characteristic=system.characteristic,
    )


@dataclass(frozen=True)
class _Linear:
    """A form of degree 1, as offset + (sum of weight * variable) / scale."""

    offset: fmpq
    weights: tuple[int, ...]
    scale: int

    @classmethod
    def of(cls, form: Program) -> _Linear | None:
        """The form in that shape; None unless its degree is 1."""
        if form.degrees() != [1]:
            return None
        [polynomial], size = form.expand(), form.input_count
        units = [tuple(int(j == k) for j in range(size)) for k in range(-1, size)]
        offset, *slopes = (rational(polynomial.terms.get(unit, ZERO)) for unit in units)
        weights, scale = cleared(slopes)
        return cls(offset, tuple(map(int, weights)), scale)


def _in_finite_field(exact: Exact, form: Program) -> Poly:
    """The monic polynomial over F_p, even if the points are given over an extension."""
    assert exact.field is not None
    if not exact.parts:
        return exact.field.poly([1])
    minimal = minimal_polynomial(exact.resolution.fibre(exact.field), form)
    return Subfield(exact.field, 1).restricted(minimal)


def _over_rationals(
    system: System, exact: Exact, form: Program, linear: _Linear | None, run: Run
) -> tuple[fmpq_poly, bool]:
    """The monic polynomial, and whether it is proved to be that of the resolution's points."""
    if not exact.parts:
        return fmpq_poly([1]), True
    resolution = exact.resolution
    if linear and linear.weights == resolution.form:
        minimal = resolution.q(fmpq_poly([-linear.offset, 1]) * linear.scale)
        return minimal / minimal.leading_coefficient(), True
    minimal = rational_minimal_polynomial(system, resolution, form, run)
    check = composed(minimal, form)
    if exact_work(check, resolution) > EXACT_WORK:
        return minimal, False
    if not holds_exactly(check, resolution, run):
        return _over_rationals(system, exact, form, linear, run.fork("again"))
    return minimal, True
