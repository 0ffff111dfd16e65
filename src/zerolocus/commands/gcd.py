"""`gcd`: the common roots of sparse polynomials in one variable, at any degree.

This is Theorem 4.5 of Amoroso, Leroux and Sombra, "Overdetermined systems of sparse polynomial
equations". `lacunary/univariate.py` has the method.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from flint import fmpz

from zerolocus.formats.reading import Names, Source, read
from zerolocus.lacunary import laurent
from zerolocus.lacunary.field import NumberField
from zerolocus.lacunary.laurent import Laurent
from zerolocus.lacunary.relations import CREDIBLE_NORM
from zerolocus.lacunary.univariate import SparseRoots, common_roots
from zerolocus.model.errors import RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.numbers import count_text, integer_text
from zerolocus.model.precision import thread_safe
from zerolocus.model.result import Json, Result, plural
from zerolocus.model.run import Run


class TorsionCoset(NamedTuple):
    """The x for which x^exponent is a primitive root of unity of this order."""

    exponent: int
    order: int
    factor: str | None = None
    """Over a number field only part of the coset may count: the roots of this polynomial."""


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CommonRoots(Result):
    """The answer of `gcd`: the common roots, described without expanding the gcd.

    Attributes
    ----------
    nontorsion : mapping
        A divisor of every polynomial, from exponents to coefficients. It has the common roots
        other than 0 and the roots of unity.
    torsion : tuple
        Cosets of roots of unity: the x for which x^`exponent` is a primitive root of some `order`.
    zero : bool
        Whether 0 is a common root.
    coprime : bool or None
        Whether there is no common root; None if a `partial` answer has found none.
    relation_bound : int or None
        Unless the answer is proved, the norm up to which relations among the exponents were used.

    Examples
    --------
    >>> import zerolocus as zl
    >>> zl.gcd(["x^600 - 1", "x^400 - 1"]).torsion
    (TorsionCoset(exponent=200, order=1, factor=None),)
    """

    command: ClassVar[str] = "gcd"

    nontorsion: Mapping[int, str]
    """A divisor of every polynomial, as a map from exponents to coefficients."""
    torsion: tuple[TorsionCoset, ...]
    """The roots of unity among the common roots. Cosets may overlap."""
    zero: bool
    relation_bound: int | None = None
    """Unless proved: every relation among the exponents up to this norm has been used."""

    @property
    def coprime(self) -> bool | None:
        """Whether there is no common root; None if a partial answer has found none."""
        if self.zero or self.torsion or len(self.nontorsion) > 1:
            return False
        return None if self.guarantee is Guarantee.PARTIAL else True

    def summary(self) -> str:
        parts = ["0"] * self.zero
        if len(self.nontorsion) > 1:
            parts.append(f"those of a factor of degree {count_text(max(self.nontorsion))}")
        if self.torsion:
            parts.append(f"{plural(len(self.torsion), 'coset')} of roots of unity")
        if parts:
            return f"common roots: {', '.join(parts)}"
        return "coprime" if self.coprime else "no common root found"

    def _json_fields(self) -> Json:
        return {
            "nontorsion": {integer_text(e): c for e, c in self.nontorsion.items()},
            "torsion": [
                {"exponent": integer_text(exponent), "order": integer_text(order), "factor": factor}
                for exponent, order, factor in self.torsion
            ],
            "zero": self.zero,
            "coprime": self.coprime,
            "relation_bound": self.relation_bound,
        }

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        return {
            "nontorsion": {int(fmpz(e)): c for e, c in data["nontorsion"].items()},
            "torsion": tuple(
                TorsionCoset(int(fmpz(coset["exponent"])), int(coset["order"]), coset["factor"])
                for coset in data["torsion"]
            ),
            "zero": data["zero"],
            "relation_bound": data["relation_bound"],
        }


@thread_safe
def gcd(
    system: Source,
    variables: Names = None,
    *,
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> CommonRoots:
    """Find the common complex roots of polynomials in one variable with few terms and any degree.

    Coefficients are rational, Gaussian, or in the field of an `algebraic:` header.

    Parameters
    ----------
    system : str, Path, System or equations
        Anything that `read` takes.
    variables : str or sequence, optional
        The unknowns and their order, as names or symbols.
    seed : int
        Fixes the random choices. The same input and seed give the same answer.
    threads : int, optional
        How many threads to use; by default, one for each core.
    timeout : float, optional
        The seconds allowed.

    Returns
    -------
    CommonRoots
        Every listed root is a common root. That none is missing is `proved`, or `conditional` on
        a bound in the theorem of Bombieri and Zannier. If the terms are too many for the degree
        to test that bound in earnest, the answer is `partial`.

    Raises
    ------
    InputError
        If the input is malformed or ambiguous.
    RefusalError
        If there are several variables, or too many widely spaced exponents.

    Examples
    --------
    >>> import zerolocus as zl
    >>> d = 10**30
    >>> dict(zl.gcd([f"(x^7 - 2)*(x^{d} + 3)", f"(x^7 - 2)*(x^{d} + x + 5)"]).nontorsion)
    {7: '1', 0: '-2'}
    """
    run = Run.start(seed, threads, timeout)
    system = read(system, variables=variables)
    system.require("gcd", algebraic=True, complex_coefficients=True)
    if len(system.variables) > 1:
        raise RefusalError(
            f"gcd takes polynomials in one variable, not in {', '.join(system.variables)}; "
            "`reduce` takes several"
        )
    field, generator = laurent.coefficient_field(system)
    polynomials, conditions = laurent.polynomials_of(system, field)
    if not polynomials:
        raise RefusalError("every polynomial is zero, so every number is a common root")
    roots = common_roots(polynomials, field, run)
    evidence = [roots, *(_excluded(roots, polynomials, g, field, run) for g in conditions)]
    bound = min((part.bound for part in evidence if part.bound is not None), default=None)
    guarantee, reason = _guarantee(bound, all(part.has_all_torsion for part in evidence))
    names = (*system.variables, generator)
    terms = sorted(roots.nontorsion.items(), reverse=True)
    return CommonRoots(
        variables=system.variables,
        seed=run.seed,
        guarantee=guarantee,
        reason=reason,
        nontorsion={e: laurent.text({(): c}, [generator]) for (e,), c in terms},
        torsion=tuple(
            TorsionCoset(
                c.exponent, c.order, laurent.text(c.polynomial, names) if c.factor else None
            )
            for c in roots.torsion
        ),
        zero=not any((0,) in p for p in polynomials) and all((0,) in g for g in conditions),
        relation_bound=bound,
    ).about(system)


def _excluded(
    roots: SparseRoots,
    polynomials: Sequence[Laurent],
    condition: Laurent,
    field: NumberField,
    run: Run,
) -> SparseRoots:
    """The evidence that a `nonzero` condition removes no root. If it removes one, this refuses."""
    if len(roots.nontorsion) == 1 and not roots.torsion:
        return roots
    shared = common_roots([*polynomials, *filter(None, [condition])], field, run)
    if len(shared.nontorsion) > 1 or shared.torsion:
        raise RefusalError(
            "a 'nonzero' condition or a denominator vanishes at some common roots, which gcd "
            "cannot leave out; `reduce` can"
        )
    return shared


def _guarantee(bound: int | None, has_all_torsion: bool) -> tuple[Guarantee, str | None]:
    """The guarantee and its reason, when relations up to the norm `bound` were used."""
    if not has_all_torsion:
        return Guarantee.PARTIAL, (
            "the search for roots of unity reached its limit: the roots listed are common roots, "
            "but there may be more"
        )
    if bound is None:
        return Guarantee.PROVED, None
    if bound < CREDIBLE_NORM:
        return Guarantee.PARTIAL, (
            "there are too many terms for this degree to use all short relations among the "
            "exponents: the roots listed are common roots, but there may be more"
        )
    return Guarantee.CONDITIONAL, (
        f"the roots listed are common roots, and no root of unity is missing; no other root is "
        f"missing if the relations among the exponents of norm up to {bound}, which were all used, "
        "suffice for the theorem of Bombieri and Zannier"
    )
