"""The isolated solutions, exactly: choosing a route, checking the result, and the guarantee."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import TYPE_CHECKING

from zerolocus.elimination.algebra.equations import as_equations
from zerolocus.elimination.algebra.fibre import Fibre
from zerolocus.elimination.algebra.fields import Field, UnluckyError, retried
from zerolocus.elimination.algebra.resolution import Resolution, small_forms
from zerolocus.elimination.algebra.subfields import descended
from zerolocus.elimination.kronecker.local_rings import split_regular
from zerolocus.elimination.rational.from_prime import (
    ModularPoints,
    lift_to_rationals,
    lift_with_conjugates,
)
from zerolocus.elimination.rational.gaussian import over_rationals
from zerolocus.elimination.rational.heights import check_output, resolution_bits
from zerolocus.elimination.rational.substitution import (
    EXACT_WORK,
    exact_work,
    holds_exactly,
    holds_modulo_a_prime,
    image,
)
from zerolocus.model.budget import EffortError
from zerolocus.model.errors import RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.precision import cached_property
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.toric import bezout

if TYPE_CHECKING:
    from zerolocus.solvers.exact_from_paths import NumericalRoots

P_ADIC, NUMERICAL, MODULAR = "p-adic", "numerical", "modular"

# A square system gets this much of the modular solver before homotopy is asked for the count.
_FIRST_EFFORT = 2e7
# With so many paths, homotopy is worth loading and is soon done.
_FEW_PATHS = range(128, 2049)
# Below this many bit operations, roughly, p-adic lifting ends before homotopy has started.
_SMALL_LIFTING = 4e6
# An answer that fails its check came from an unlucky prime; so many primes are tried.
_ATTEMPTS = 3


@dataclass(frozen=True)
class Exact:
    """The isolated solutions as resolutions, with the evidence for them."""

    parts: dict[int, Resolution]
    """The points of each multiplicity, for one linear form."""
    field: Field | None
    """None for Q."""
    dimension: int
    """Of the whole solution set; -1 if it is empty."""
    method: str
    is_substituted_exactly: bool
    meets_bound: bool

    @cached_property
    def resolution(self) -> Resolution:
        """All the points, of which there must be some."""
        return reduce(Resolution.union, self.parts.values())

    @property
    def guarantee(self) -> Guarantee:
        """Proved if the points were substituted exactly and meet a root bound; else probable."""
        is_proved = self.is_substituted_exactly and self.meets_bound
        return Guarantee.PROVED if is_proved else Guarantee.PROBABLE

    @property
    def reason(self) -> str | None:
        """Why the guarantee is not `proved`."""
        if self.guarantee is Guarantee.PROVED:
            return None
        where = "by a randomised method" if self.field else "modulo a random prime"
        if not self.parts:
            return f"none was found {where}"
        check = "exactly" if self.is_substituted_exactly else "modulo a random prime"
        count = "meets a root bound" if self.meets_bound else f"was found {where}"
        return f"the points were substituted {check}, and their number {count}"


def solve_isolated(
    system: System,
    run: Run,
    *,
    finite_for: str | None = None,
    form: Sequence[int] | None = None,
    route: str | None = None,
    known: ModularPoints | None = None,
) -> Exact:
    """A system over Q or F_p, parametrized by `form` if that separates the points.

    `finite_for` names a command that refuses infinite sets. `route` forces P_ADIC or NUMERICAL,
    as far as the latter applies. Over Q(I) the answer is that of `gaussian.over_rationals(system)`.
    The points that are `known` modulo a prime are lifted without being computed again.
    """

    def solved(attempt: int) -> Exact:
        own = run.fork(f"attempt {attempt}") if attempt else run
        solver = _ExactSolver(system, own, finite_for, form, None if attempt else known)
        return solver.in_finite_field() if system.characteristic else solver.over_rationals(route)

    return retried(solved, _ATTEMPTS, "exact answers in a row failed their check")


@dataclass(frozen=True)
class _ExactSolver:
    """One attempt at `solve_isolated`, with its own random choices."""

    system: System
    run: Run
    finite_for: str | None
    form: Sequence[int] | None
    known: ModularPoints | None = None

    @cached_property
    def _rational(self) -> System:
        return self.system if self.system.is_real else over_rationals(self.system)

    def _forms(self, system: System) -> Iterator[tuple[int, ...]]:
        return small_forms(len(system.variables), self.run.random("form"), self.form)

    def _isolated(self, effort: float | None = None) -> ModularPoints:
        isolated = self.known or ModularPoints.of(self.system, self.run, effort)
        if self.finite_for and isolated.dimension > 0:
            raise RefusalError(
                f"{self.finite_for} needs finitely many solutions, and these form a set of "
                f"dimension {isolated.dimension}; `decompose` describes it"
            )
        return isolated

    def in_finite_field(self) -> Exact:
        isolated, field = self._isolated(), Field(self.system.characteristic)
        parts: dict[int, Resolution] = {}
        if isolated.points:
            field, parts = descended(isolated.points, self._forms(self.system), self.run)
        fibres = [part.fibre(field) for part in parts.values()]
        equations = as_equations(self.system.equations, field)
        if not all(fibre.solves(equations) for fibre in fibres):
            raise UnluckyError
        meets_bound = len(fibres) == 1 and meets_bezout(self.system, fibres[0])
        return Exact(parts, field, isolated.dimension, MODULAR, True, meets_bound)

    def over_rationals(self, route: str | None) -> Exact:
        isolated = self._isolated() if route == P_ADIC else self._isolated_if_cheap()
        roots = self._roots(isolated, route)
        if isolated is None and not (roots and roots.is_complete):
            isolated = self._isolated()
            if roots and roots.count < isolated.degree:
                roots = self._roots(isolated, route)
        if roots and (isolated is None or roots.count == isolated.degree):
            self._check_size(roots.count)
            forms = self._forms(self._rational)
            if resolution := roots.resolution(self._rational, forms, self.run):
                dimension = isolated.dimension if isolated else 0
                return self._checked({1: resolution}, dimension, NUMERICAL, roots.is_complete)
        isolated = isolated or self._isolated()
        self._check_size(isolated.degree)
        lift = lift_to_rationals if self.system.is_real else lift_with_conjugates
        parts = lift(self.system, isolated, self._forms(self.system), self.run)
        if parts is None:
            return _ExactSolver(self._rational, self.run, self.finite_for, None).over_rationals(
                P_ADIC
            )
        return self._checked(parts, isolated.dimension, P_ADIC, False)

    def _isolated_if_cheap(self) -> ModularPoints | None:
        """None if homotopy is likely to count the solutions sooner."""
        if self.known or len(self.system.equations) != len(self.system.variables):
            return self._isolated()
        if bezout_bound(self.system) in _FEW_PATHS:
            return None
        try:
            return self._isolated(_FIRST_EFFORT)
        except EffortError:
            return None

    def _check_size(self, degree: int) -> None:
        coefficients = (len(self.system.variables) + 1) * degree
        check_output(coefficients, resolution_bits(self.system, degree))

    def _roots(self, isolated: ModularPoints | None, route: str | None) -> NumericalRoots | None:
        """Those that homotopy finds, where it is quicker than lifting or may prove their number."""
        system, is_large = self.system, True
        if route == P_ADIC or (isolated and list(isolated.points) != [1]):
            return None
        if isolated and route != NUMERICAL:
            degree = isolated.degree
            operations = system.equations.length + len(system.variables) ** 2
            is_large = operations * degree * resolution_bits(system, degree) > _SMALL_LIFTING
        is_square = len(system.equations) == len(system.variables)
        if not (is_large or (is_square and bezout_bound(system) >= _FEW_PATHS.stop)):
            return None
        from zerolocus.solvers.exact_from_paths import NumericalRoots

        expected = isolated.degree if isolated else None
        return NumericalRoots.of(system, self.run, expected, only_if_sharp=not is_large)

    def _checked(
        self, parts: dict[int, Resolution], dimension: int, method: str, meets_bound: bool
    ) -> Exact:
        system, rng = self._rational, self.run.random("check")
        if not parts:
            return Exact(parts, None, dimension, method, True, False)
        whole = reduce(Resolution.union, parts.values())
        if len(parts) > 1 and not holds_modulo_a_prime(system, whole, rng):
            raise UnluckyError
        is_exact = sum(exact_work(system.equations, part) for part in parts.values()) <= EXACT_WORK
        if is_exact and not all(
            holds_exactly(system.equations, p, self.run) for p in parts.values()
        ):
            raise UnluckyError
        copies = 1 if self.system.is_real else 2
        if not meets_bound and whole.degree == copies * bezout_bound(self.system):
            fibre = image(system, whole, rng)
            meets_bound = fibre is not None and _are_simple(system, fibre)
        return Exact(parts, None, dimension, method, is_exact, meets_bound)


def bezout_bound(system: System) -> int:
    """No solution set has more irreducible components."""
    degrees = (max(degree, 1) for degree in system.equations.degrees())
    return bezout.bezout_bound(degrees, len(system.variables))


def meets_bezout(system: System, fibre: Fibre) -> bool:
    """Whether the solutions in the fibre are simple, and so many that there is nothing else."""
    return fibre.degree == bezout_bound(system) and _are_simple(system, fibre)


def _are_simple(system: System, fibre: Fibre) -> bool:
    return not split_regular(as_equations(system.equations, fibre.field), fibre)[1].degree
