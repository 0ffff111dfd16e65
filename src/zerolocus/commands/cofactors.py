"""`cofactors`: a polynomial as a combination of the equations, or evidence that it is none."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from zerolocus.elimination.algebra.fields import UnluckyError, random_prime_field
from zerolocus.elimination.ideals.identity import Identity, PlainIdeal
from zerolocus.elimination.ideals.membership import Membership
from zerolocus.formats.reading import Names, Source, read, read_polynomial
from zerolocus.model.builder import program_of
from zerolocus.model.errors import InputError, RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.numbers import integer_text
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.precision import thread_safe
from zerolocus.model.result import Json, Result
from zerolocus.model.run import Run, whole_number
from zerolocus.model.solution import Solution
from zerolocus.model.system import System

LINEAR_ALGEBRA, GROEBNER, POINT = "linear-algebra", "groebner", "point"

# Entries of a matrix.
_SMALL_MATRIX, _LARGE_MATRIX = 1e5, 8e6
# In the units of `Budget`, about 10^8 to the second.
_SHORT_EFFORT, _MIDDLE_EFFORT, _LONG_EFFORT = 3e7, 5e8, 6e9
_WITNESS_PATHS = 20_000
_PRIMES = 3


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Cofactors(Result):
    """multiplier * target = the sum of cofactors[i] * equations[i]. Polynomials are text."""

    command: ClassVar[str] = "cofactors"

    target: str
    equations: tuple[str, ...]
    """Each left side minus its right side, expanded, with denominators cleared."""
    member: bool | None = None
    """None if undecided."""
    cofactors: tuple[str, ...] | None = None
    multiplier: str | None = None
    """1, or a power of the product of the `nonzero` conditions."""
    degree: int | None = None
    """The highest among the products."""
    witness: Solution | None = None
    """A solution at which the target is not zero, if that is the evidence against."""
    method: str | None = None
    characteristic: int = 0

    def summary(self) -> str:
        subject = self.target if len(self.target) <= 30 else "the target"
        if self.member is None:
            return f"undecided whether {subject} is in the ideal"
        if not self.member:
            where = " over an extension field" * bool(self.characteristic)
            return f"{subject} is not in the ideal" + f": there is a solution{where}" * (
                subject == "1"
            )
        text = "no solution: 1" if subject == "1" else subject
        text += " times a power of the conditions" * (self.multiplier not in (None, "1"))
        text += " is in the ideal"
        return text if self.degree is None else f"{text}, by an identity of degree {self.degree}"

    def _json_fields(self) -> Json:
        return {
            "member": self.member,
            "cofactors": None if self.cofactors is None else list(self.cofactors),
            "target": self.target,
            "multiplier": self.multiplier,
            "equations": list(self.equations),
            "degree": self.degree,
            "witness": self.witness and self.witness.to_dict(),
            "method": self.method,
            "characteristic": integer_text(self.characteristic),
        }

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        plain = {key: data[key] for key in ("member", "target", "multiplier", "degree", "method")}
        return plain | {
            "cofactors": None if data["cofactors"] is None else tuple(data["cofactors"]),
            "equations": tuple(data["equations"]),
            "witness": data["witness"] and Solution.from_dict(data["witness"]),
            "characteristic": int(data["characteristic"]),
        }


@thread_safe
def cofactors(
    system: Source,
    variables: Names = None,
    *,
    target: Source = 1,
    max_degree: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> Cofactors:
    """Polynomials p_i with target = sum of p_i f_i, verified exactly.

    For the target 1 they certify that the system has no solution. With `max_degree`, no product
    p_i f_i has a higher degree; if that leaves the question open, the answer is `partial`.
    """
    run = Run.start(seed, threads, timeout)
    limit = math.inf if max_degree is None else whole_number("max_degree", max_degree, 0)
    system = read(system, variables=variables)
    system.require("cofactors", finite_field=True, complex_coefficients=True)
    try:
        [wanted] = replace(system, equations=read_polynomial(target, system)).polynomials
    except InputError as error:
        raise InputError(f"target: {error}") from None
    undecided = Cofactors(
        variables=system.variables,
        seed=run.seed,
        guarantee=Guarantee.PARTIAL,
        reason=f"{_PRIMES} random primes in a row were unlucky",
        target=wanted.text(system.variables),
        equations=tuple(p.text(system.variables) for p in system.polynomials),
        characteristic=system.characteristic,
    )
    for attempt in range(_PRIMES):
        try:
            return (
                _CofactorSearch(system, wanted, limit, undecided, run.fork(f"prime {attempt}"))
                .answer()
                .about(system)
            )
        except UnluckyError:
            continue
        except TimeLimitError as error:
            return replace(undecided, reason=str(error)).about(system)
    return undecided.about(system)


class _CofactorSearch:
    """Cheap steps of each method first, since any of them may be far the quickest."""

    def __init__(
        self, system: System, target: Polynomial, limit: float, undecided: Cofactors, run: Run
    ) -> None:
        self._system, self._target, self._limit = system, target, limit
        self._undecided, self._run = undecided, run
        self._ideal = ideal = PlainIdeal(system, target)
        conditions = program_of([*system.nonzero_polynomials, target], len(system.variables))
        self._avoiding = replace(system, nonzero=conditions)
        prime = (
            system.characteristic
            or random_prime_field(self._avoiding, run.random("prime")).characteristic
        )
        self._membership = Membership(
            ideal.generators, ideal.target, prime, system.characteristic, run
        )

    def answer(self) -> Cofactors:
        if not self._target.terms:
            return self._member(self._verified([]), LINEAR_ALGEBRA)
        if found := self._by_degrees(self._limit, _SMALL_MATRIX):
            return found
        holds = self._membership.holds_modulo_prime(_SHORT_EFFORT)
        is_hard = holds is None
        if is_hard:
            if found := self._by_point():
                return found
            holds = self._membership.holds_modulo_prime(_MIDDLE_EFFORT)
        if holds is None:
            if found := self._by_degrees(self._limit, _LARGE_MATRIX):
                return found
            holds = self._membership.holds_modulo_prime(_LONG_EFFORT)
        if holds is None:
            return self._ran_out("a Groebner basis costs too much")
        return self._with_cofactors() if holds else self._refuted(is_hard)

    def _verified(self, plain: list[Polynomial]) -> Identity:
        identity = self._ideal.identity(plain)
        if identity is None:
            raise UnluckyError
        return identity

    def _by_degrees(self, degree: float, entries: float) -> Cofactors | None:
        plain = self._membership.by_degrees(degree + self._ideal.is_complex, entries)
        if plain is None or (identity := self._verified(plain)).degree > self._limit:
            return None
        return self._member(identity, LINEAR_ALGEBRA)

    def _with_cofactors(self) -> Cofactors:
        """Linear algebra gives the least degree, so it goes first unless the basis matches that."""
        plain = self._membership.by_basis(_SHORT_EFFORT)
        identity = None if plain is None else self._verified(plain)
        lower = min(self._limit, math.inf if identity is None else identity.degree - 1)
        if found := self._by_degrees(lower, _LARGE_MATRIX / (1 if identity is None else 4)):
            return found
        if identity is None and (plain := self._membership.by_basis(_LONG_EFFORT)) is not None:
            identity = self._verified(plain)
        if identity is None or identity.degree > self._limit:
            known = (
                "modulo a prime there is one"
                if identity is None
                else f"one has degree {identity.degree}"
            )
            return self._ran_out(known)
        return self._member(identity, GROEBNER)

    def _ran_out(self, cause: str) -> Cofactors:
        degree = min(self._membership.searched, self._limit)
        return replace(
            self._undecided, reason=f"no identity was found up to degree {max(degree, 0)}; {cause}"
        )

    def _member(self, identity: Identity, method: str) -> Cofactors:
        names = self._system.variables
        return replace(
            self._decided(True, method),
            cofactors=tuple(p.text(names) for p in identity.cofactors),
            multiplier=identity.multiplier.text(names),
            degree=identity.degree,
        )

    def _decided(self, member: bool, method: str) -> Cofactors:
        proved = replace(self._undecided, guarantee=Guarantee.PROVED, reason=None)
        return replace(proved, member=member, method=method)

    def _refuted(self, has_sought_point: bool) -> Cofactors:
        refuted = self._decided(False, GROEBNER)
        if self._system.characteristic or self._membership.is_refuted(_SHORT_EFFORT):
            return refuted
        if not has_sought_point and (found := self._by_point()):
            return found
        if self._membership.is_refuted(_MIDDLE_EFFORT):
            return refuted
        reason = "the Groebner basis that leaves a remainder was computed modulo a random prime"
        return replace(refuted, guarantee=Guarantee.PROBABLE, reason=reason)

    def _by_point(self) -> Cofactors | None:
        """A certified solution with the target among its `nonzero` conditions."""
        from zerolocus.homotopy.preparation import Problem
        from zerolocus.solvers.routes import Options, solve_complex

        system, size = self._avoiding, len(self._system.variables)
        if system.characteristic:
            return None
        if len(system.equations) < size:
            problem = Problem(system.equations, None, system.nonzero, size, False)
            system = problem.sliced(self._run.random("slice"))
        try:
            solved = solve_complex(system, Options(None, None, _WITNESS_PATHS, False), self._run)
        except RefusalError:
            return None
        witness = next((solution for solution in solved if solution.certified), None)
        return None if witness is None else replace(self._decided(False, POINT), witness=witness)
