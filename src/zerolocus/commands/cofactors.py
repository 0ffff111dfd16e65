"""`cofactors`: a polynomial as a combination of the equations, or evidence that it is none."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from zerolocus.elimination.algebra.fields import UnluckyError, random_prime_field
from zerolocus.elimination.ideals.identity import Identity, PlainIdeal
from zerolocus.elimination.ideals.membership import Membership
from zerolocus.formats.names import fresh_names
from zerolocus.formats.program_text import formulas
from zerolocus.formats.reading import Names, Source, read, read_polynomial
from zerolocus.model.budget import EffortError
from zerolocus.model.builder import Builder, program_of
from zerolocus.model.errors import InputError, RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.numbers import integer_text
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.precision import thread_safe
from zerolocus.model.program import Program
from zerolocus.model.result import Json, Result, plural
from zerolocus.model.run import Run, whole_number
from zerolocus.model.solution import Solution
from zerolocus.model.system import System
from zerolocus.solvers.cofactor_steps import identity_as_program

LINEAR_ALGEBRA, GROEBNER, POINT, PROGRAM = "linear-algebra", "groebner", "point", "program"

# In entries: the matrices that are tried before and after a Groebner basis.
_SMALL_MATRIX, _LARGE_MATRIX = 1e5, 8e6
# In the units of `Budget`, about 10^8 to the second.
_SHORT_EFFORT, _MIDDLE_EFFORT, _LONG_EFFORT = 3e7, 5e8, 6e9
# The search for a witness tracks at most so many paths, which take a few seconds.
_WITNESS_PATHS = 20_000
# So many primes may prove unlucky before the answer is `partial`.
_PRIMES = 3
# Equations are short if expanding adds at most so many terms to each.
_SHORT_TERMS = 500


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Cofactors(Result):
    """The answer of `cofactors`: multiplier * target = the sum of cofactors[i] * equations[i].

    All polynomials are text in the input syntax.

    Attributes
    ----------
    target : str
        The polynomial that was asked about.
    equations : tuple of str
        Each left side minus its right side, expanded, with denominators cleared.
    member : bool or None
        Whether the target is in the ideal; None if that is undecided.
    cofactors : tuple of str or None
        One for each equation, if the target is a member.
    multiplier : str or None
        1, or a power of the product of the `nonzero` conditions.
    steps : tuple of pairs or None
        If the answer is a program, each name that the other texts use, with its formula.
    witness : Solution or None
        A solution at which the target is not zero, if that is the evidence against.
    degree : int or None
        The highest degree of a product cofactors[i] * equations[i]; None for a program.
    method : str or None
        What decided it: "linear-algebra", "groebner", "point" or "program".
    characteristic : int
        Of the ground field; 0 for Q.

    Examples
    --------
    >>> import zerolocus as zl
    >>> zl.cofactors("x^2, y^2", target="(x + y)^3").cofactors
    ('x + 3*y', '3*x + y')
    """

    command: ClassVar[str] = "cofactors"

    target: str
    equations: tuple[str, ...]
    member: bool | None = None
    cofactors: tuple[str, ...] | None = None
    multiplier: str | None = None
    degree: int | None = None
    witness: Solution | None = None
    method: str | None = None
    characteristic: int = 0
    steps: tuple[tuple[str, str], ...] | None = None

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
        if self.steps and self.member:
            return f"{text}, by a program of {plural(len(self.steps), 'named step')}"
        return text if self.degree is None else f"{text}, by an identity of degree {self.degree}"

    def _json_fields(self) -> Json:
        return {
            "member": self.member,
            "cofactors": None if self.cofactors is None else list(self.cofactors),
            "steps": None if self.steps is None else list(map(list, self.steps)),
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
            "steps": None if data.get("steps") is None else tuple(map(tuple, data["steps"])),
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
    program: bool = False,
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> Cofactors:
    """Write a target as p_1 f_1 + ... + p_s f_s, where the f_i are the equations.

    For the target 1, the p_i certify that the system has no solution.

    Parameters
    ----------
    system : str, Path, System or equations
        Anything that `read` takes.
    variables : str or sequence, optional
        The unknowns and their order, as names or symbols.
    target : str or expression
        The polynomial to write.
    max_degree : int, optional
        The highest degree that a product p_i f_i may have.
    program : bool
        Give the p_i as named steps, and expand nothing. This is also done, without being asked
        for, where the equations are too long to expand.
    seed : int
        Fixes the random choices. The same input and seed give the same answer.
    threads : int, optional
        How many threads to use; by default, one for each core.
    timeout : float, optional
        The seconds allowed.

    Returns
    -------
    Cofactors
        An identity is `proved` if it was checked by expansion, and `probable` if only at a random
        point. If the degree, the effort or the time runs out, the answer is `partial`.

    Raises
    ------
    InputError
        If the system or the target is malformed.
    RefusalError
        If the system has parameters, or `max_degree` is given for one that cannot be expanded.

    Examples
    --------
    >>> import zerolocus as zl
    >>> zl.cofactors("x*y = 1, x = 0").cofactors
    ('-1', 'y')
    """
    run = Run.start(seed, threads, timeout)
    limit = math.inf if max_degree is None else whole_number("max_degree", max_degree, 0)
    system = read(system, variables=variables)
    system.require("cofactors", finite_field=True, complex_coefficients=True)
    if program and max_degree is not None:
        raise InputError("max_degree is for expanded cofactors; leave it out with program")
    try:
        given = read_polynomial(target, system)
    except InputError as error:
        raise InputError(f"target: {error}") from None
    if program:
        return _program_or_short_expansion(system, given, run).about(system)
    try:
        return _expanded(system, given, limit, run).about(system)
    except RefusalError:
        if max_degree is not None:
            raise
    return _as_program(system, given, run).about(system)


def _program_or_short_expansion(system: System, target: Program, run: Run) -> Cofactors:
    """The answer for `program=True`.

    Over Q, a program's coefficients swell on dense equations. Where those are short, linear
    algebra does better, and its expanded cofactors are a program without steps.
    """
    if not system.characteristic and system.equations.expands_briefly(_SHORT_TERMS):
        answer = _as_program(system, target, run, patient=False)
        if answer.member is None and target.expands_briefly(_SHORT_TERMS):
            answer = replace(_expanded(system, target, math.inf, run), steps=())
        if answer.member is not None:
            return answer
    return _as_program(system, target, run)


def _as_program(system: System, target: Program, run: Run, *, patient: bool = True) -> Cofactors:
    """The answer with named steps, for which nothing is expanded."""
    identity, member, guarantee, reason = None, None, Guarantee.PROVED, None
    try:
        identity = identity_as_program(system, target, run, patient=patient)
        member = identity is not None
    except (EffortError, TimeLimitError) as error:
        guarantee, reason = Guarantee.PARTIAL, f"no identity was found: {error}"
    if identity and not identity.is_exact:
        guarantee, reason = Guarantee.PROBABLE, "the identity was checked at a random point"
    builder, names, count = Builder(), system.variables, len(system.equations)
    inputs = builder.new_inputs(len(names))
    stated = [*target.evaluate(builder, inputs), *system.equations.evaluate(builder, inputs)]
    whole = identity.program if identity else builder.program(inputs, stated)
    steps, texts = formulas(whole, names, fresh_names("s", names))
    return Cofactors(
        variables=names,
        seed=run.seed,
        guarantee=guarantee,
        reason=reason,
        member=member,
        steps=tuple(steps),
        multiplier=texts[0] if identity else None,
        target=texts[1 if identity else 0],
        cofactors=tuple(texts[2 : 2 + count]) if identity else None,
        equations=tuple(texts[len(texts) - count :]),
        method=None if member is None else PROGRAM,
        characteristic=system.characteristic,
    )


def _expanded(system: System, target: Program, limit: float, run: Run) -> Cofactors:
    """The answer with expanded cofactors, whose products have at most the degree `limit`."""
    [wanted] = replace(system, equations=target, written=None).polynomials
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
            return _CofactorSearch(
                system, wanted, limit, undecided, run.fork(f"prime {attempt}")
            ).answer()
        except UnluckyError:
            continue
        except TimeLimitError as error:
            return replace(undecided, reason=str(error))
    return undecided


class _CofactorSearch:
    """The search for expanded cofactors, or for evidence that there are none.

    Cheap steps of each method come first, since any of them may be far the quickest.
    """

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
        """The answer for a target that is in the ideal modulo the prime.

        Linear algebra gives the least degree, so it goes first unless the basis matches that.
        """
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
        """The answer that rests on a certified solution where the target is not zero, if any."""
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
