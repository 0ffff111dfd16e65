"""A finite solution set, exactly: rational functions of the roots of one polynomial."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar

from flint import fmpq_poly

from zerolocus.descriptions.coefficients import Coefficients
from zerolocus.elimination.algebra.fields import Poly, Scalar
from zerolocus.elimination.algebra.resolution import Resolution
from zerolocus.elimination.algebra.subfields import prime_field_points
from zerolocus.model.errors import RefusalError
from zerolocus.model.limits import MAX_DIGITS
from zerolocus.model.precision import cached_property, thread_safe
from zerolocus.model.result import Json, Result, plural
from zerolocus.model.run import Run, whole_number
from zerolocus.model.solution import DOUBLE_DIGITS
from zerolocus.model.system import System
from zerolocus.solvers.exact import Exact

if TYPE_CHECKING:
    from zerolocus.solvers.solution_set import SolutionSet


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Parametrization(Result):
    """A finite set: the points `x_j = numerators[j](T) / q'(T)`, one for each root T of q.

    This is the geometric resolution of Theorem 3 of Giusti et al., "Straight-line programs in
    geometric elimination theory", in Kronecker's form. The polynomials are python-flint's.

    Attributes
    ----------
    linear_form : tuple
        The coefficients of the linear form whose value at each solution is T.
    q : polynomial
        Squarefree. Over Q it is a primitive fmpz_poly, and in characteristic p it is monic.
    numerators : tuple of polynomials
        One for each variable; over Q, of type fmpq_poly.
    multiple : mapping of int to polynomial
        For each multiplicity above 1, the factor of q whose solutions have it.
    characteristic : int
        0 or p.
    extension : tuple of int, or None
        If F_p has no separating form, the minimal polynomial of z, which generates the field.
    method, substitution : str
        How the answer was found ("p-adic", "numerical", "modular" or "specialised"), and whether
        its check was "exact" or "modular".

    Examples
    --------
    >>> import zerolocus as zl
    >>> zl.parametrize("x^2 = 2; y = x + 1").q
    x^2 + (-2)*x + (-1)
    """

    command: ClassVar[str] = "parametrize"

    linear_form: tuple[Scalar, ...]
    q: Poly
    numerators: tuple[Poly, ...]
    multiple: Mapping[int, Poly]
    characteristic: int
    extension: tuple[int, ...] | None
    method: str
    substitution: str
    _system: System | None = field(default=None)

    @property
    def degree(self) -> int:
        """The number of distinct solutions, over an algebraically closed field."""
        return int(self.q.degree())

    @cached_property
    def factors(self) -> tuple[Poly, ...]:
        """The irreducible factors of q, lowest degree first."""
        factors = (factor for factor, _ in self.q.factor()[1])
        return tuple(sorted(factors, key=lambda f: (f.degree(), self._coefficients.texts(f))))

    @cached_property
    def rational_points(self) -> tuple[tuple[Fraction | int, ...], ...]:
        """The solutions with rational coordinates, or with coordinates in F_p, in order."""
        if (ground := self._coefficients.field) is not None:
            return tuple(prime_field_points(self._resolution.fibre(ground)))
        slope = self.q.derivative()
        roots = (-fmpq_poly(f)[0] / f[1] for f in self.factors if f.degree() == 1)
        points = ([w(root) / slope(root) for w in self.numerators] for root in roots)
        return tuple(sorted(tuple(Fraction(int(x.p), int(x.q)) for x in p) for p in points))

    @thread_safe
    def solutions(
        self, digits: int = DOUBLE_DIGITS, *, real: bool = False, timeout: float | None = None
    ) -> SolutionSet:
        """The solutions as numbers.

        Parameters
        ----------
        digits : int
            Significant digits of each coordinate.
        real : bool
            List only the real solutions.
        timeout : float, optional
            In seconds.

        Returns
        -------
        SolutionSet
            With this answer's guarantee. Reality and multiplicity are decided exactly.

        Raises
        ------
        RefusalError
            In characteristic p, where `rational_points` lists the solutions in F_p.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.parametrize("x^2 = 2").solutions(5).solutions[1].point
        (('1.4142', '0'),)
        """
        from zerolocus.solvers.exact_listing import METHOD, Lister
        from zerolocus.solvers.solution_set import SolutionSet

        if self.characteristic:
            raise RefusalError("complex solutions need characteristic 0; see `rational_points`")
        digits = whole_number("digits", digits, 1, MAX_DIGITS)
        run = Run.start(self.seed, 1, timeout)
        is_exact = self.substitution == "exact"
        lister = Lister(self._resolution, self.multiple, is_exact, self._system, run)
        return SolutionSet(
            variables=self.variables,
            seed=self.seed,
            guarantee=self.guarantee,
            reason=self.reason,
            solutions=tuple(lister.solutions(digits, real=real)),
            finite=True,
            method=METHOD,
            _stated=self._stated,
        )

    @cached_property
    def _coefficients(self) -> Coefficients:
        return Coefficients(self.characteristic, self.extension)

    @cached_property
    def _resolution(self) -> Resolution:
        """The same points with a monic q, as the engines take them."""
        if self.characteristic:
            return Resolution(self.linear_form, self.q, self.numerators)
        lead = self.q.leading_coefficient()
        numerators = tuple(w / lead for w in self.numerators)
        return Resolution(self.linear_form, fmpq_poly(self.q) / lead, numerators)

    def summary(self) -> str:
        text = plural(self.degree, "solution") if self.degree else "no solution"
        if surplus := sum((m - 1) * factor.degree() for m, factor in self.multiple.items()):
            text += f" ({self.degree + surplus} with multiplicity)"
        return (
            f"{text} over the closure of F_{self.characteristic}" if self.characteristic else text
        )

    def _json_fields(self) -> Json:
        coefficients = self._coefficients
        return {
            "linear_form": [coefficients.text(c) for c in self.linear_form],
            "q": coefficients.texts(self.q),
            "numerators": [coefficients.texts(w) for w in self.numerators],
            "multiple": {str(m): coefficients.texts(f) for m, f in self.multiple.items()},
            "degree": self.degree,
            **coefficients.to_dict(),
            "method": self.method,
            "substitution": self.substitution,
        }

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        coefficients = Coefficients.from_dict(data)
        multiple = {int(m): coefficients.integral(f) for m, f in data["multiple"].items()}
        return {
            "linear_form": tuple(map(coefficients.weight, data["linear_form"])),
            "q": coefficients.integral(data["q"]),
            "numerators": tuple(map(coefficients.polynomial, data["numerators"])),
            "multiple": multiple,
            "characteristic": coefficients.characteristic,
            "extension": coefficients.extension,
            "method": data["method"],
            "substitution": data["substitution"],
        }


def parametrization_of(system: System, exact: Exact, run: Run) -> Parametrization:
    """The public form of the exact solver's answer: over Q, with q primitive over Z."""
    ground, size = exact.field, len(system.variables)
    resolution = exact.resolution if exact.parts else _no_points(size, exact)
    q, numerators = resolution.q, resolution.numerators
    multiple = {m: part.q for m, part in exact.parts.items() if m > 1}
    if ground is None:
        q, numerators = q.numer(), tuple(w * q.denom() for w in numerators)
        multiple = {m: factor.numer() for m, factor in multiple.items()}
    is_integral = ground is None or not ground.modulus
    return Parametrization(
        variables=system.variables,
        seed=run.seed,
        guarantee=exact.guarantee,
        reason=exact.reason,
        linear_form=tuple(map(int, resolution.form)) if is_integral else resolution.form,
        q=q,
        numerators=numerators,
        multiple=multiple,
        characteristic=system.characteristic,
        extension=tuple(ground.modulus) if ground and ground.modulus else None,
        method=exact.method,
        substitution="exact" if exact.is_substituted_exactly else "modular",
        _system=system,
    )


def _no_points(size: int, exact: Exact) -> Resolution:
    """The resolution of the empty set, whose q is 1."""
    one = exact.field.poly([1]) if exact.field else fmpq_poly([1])
    return Resolution(tuple(int(k == size - 1) for k in range(size)), one, (one * 0,) * size)
