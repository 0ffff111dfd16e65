"""The dimensions and degrees of a solution set, by whichever of three routes ends first.

- Splitting (`minimal_primes.py`) suits sparse ideals, and gives the irreducible components too.
- Slicing counts the isolated points in a random slice of each codimension, by F4.
- The Kronecker solver suits short programs of high degree, and works in any finite field.

They take turns of growing length. The first two go on where they stopped.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce

from zerolocus.elimination.algebra.divisor import Divisor
from zerolocus.elimination.algebra.equations import as_equations
from zerolocus.elimination.algebra.fibre import Fibre
from zerolocus.elimination.algebra.fields import AMPLE_ORDER, PRIME_BITS, Field, UnluckyError
from zerolocus.elimination.ideals.f4 import Polynomials
from zerolocus.elimination.ideals.f4_points import EigenSolver, isolated_zeros, values_on
from zerolocus.elimination.modular_points import modular_points
from zerolocus.elimination.varieties.ground_ideal import GroundIdeal
from zerolocus.elimination.varieties.ground_ring import GroundRing, as_polynomial
from zerolocus.elimination.varieties.minimal_primes import PrimeIdeal, PrimeSearch
from zerolocus.elimination.varieties.patch import frame_with, framed
from zerolocus.elimination.varieties.witness import random_forms, sliced
from zerolocus.model.budget import Budget, EffortError
from zerolocus.model.errors import RefusalError
from zerolocus.model.run import Run
from zerolocus.model.system import System

# In units of `Budget`. Most textbook ideals split within the first turn.
_FIRST_TURN, _GROWTH = 5e7, 3
# A route that seems less promising gets this share of a turn. Splitting that is stuck in its first
# case gets its square. The Kronecker solver, which has to start afresh, gets half of slicing's.
_LESSER_SHARE = 1 / 4
# Points in a smaller prime field are left to the Kronecker solver, which moves to an extension.
_USABLE_PRIME = 2**14
# Random linear forms that are tried, after the last variable, to tell the isolated points apart.
_FORMS = 3
# In units of `Budget`: what local rings may take before a basis of the whole system is preferred.
_LOCAL_EFFORT = 2e7


@dataclass(frozen=True)
class PurePart:
    """All the components of one dimension."""

    dimension: int
    degree: int
    fibre: Fibre | None = None
    """If the route has met it. Only that of a system over F_p is sure to be in a generic frame."""
    primes: tuple[PrimeIdeal, ...] = ()
    """The ideals of the irreducible components, if the route has met them."""


@dataclass(frozen=True)
class Parts:
    """A solution set, by its parts of each dimension, highest first."""

    parts: Sequence[PurePart]
    isolated: Callable[[], Divisor]
    """Gives the isolated points over a finite field, by their multiplicity."""
    finite: System | None = None
    """A simpler system with finitely many solutions, among which are all the isolated points."""


class PartFinder:
    """The three routes for one system. After an EffortError, `parts` can be called again."""

    def __init__(self, system: System, run: Run) -> None:
        self._system, self._run = system, run
        self._budget, self._turn = Budget(run), _FIRST_TURN
        self._ring = ring = GroundRing(system, self._budget)
        self._expansions = ring.expansions()
        self._search = self._expansions and PrimeSearch(ring, *self._expansions)
        # A short program with a long expansion is the Kronecker solver's own ground.
        is_brief = bool(self._expansions) or system.equations.expands_briefly()
        self._can_slice = is_brief and AMPLE_ORDER <= ring.prime < 2**PRIME_BITS
        self._solvers: dict[int, EigenSolver] = {}
        self._slices: dict[int, tuple[int, Divisor]] = {}

    def parts(self, effort: float = math.inf) -> Parts:
        """EffortError is raised before a turn that is longer than the effort."""
        while self._search or self._can_slice:
            if (turn := self._turn) > effort:
                raise EffortError(f"the components need more than the {effort:.3g} units allowed")
            is_splitting = bool(self._search and self._search.has_split)
            if self._search:
                share = 1 if is_splitting or turn == _FIRST_TURN else _LESSER_SHARE**2
                if found := self._in_turn(self._by_splitting, turn * share):
                    return found
                is_splitting = bool(self._search and self._search.has_split)
            share = _LESSER_SHARE if is_splitting else 1
            if self._can_slice and (found := self._in_turn(self._by_slicing, turn * share)):
                return found
            try:
                return self._by_kronecker(turn * share / 2)
            except RefusalError:
                self._turn *= _GROWTH
        return self._by_kronecker(None if effort == math.inf else effort)

    def _in_turn(self, route: Callable[[], Parts], effort: float) -> Parts | None:
        self._budget.cap = self._budget.spent + effort
        try:
            return route()
        except EffortError:
            pass
        except (RefusalError, UnluckyError, OverflowError):
            if route == self._by_splitting:
                self._search = None
            else:
                self._can_slice = False
        return None

    def _by_kronecker(self, effort: float | None) -> Parts:
        # Imported here, since it loads NumPy and most sparse ideals never need it.
        from zerolocus.elimination.kronecker.equidimensional import equidimensional

        found, budget = equidimensional(self._system, self._run, effort=effort), Budget(self._run)
        parts = [PurePart(part.dimension, part.degree, part.fibre) for part in found.components]
        points = found.isolated
        return Parts(parts, partial(found.multiplicities, points, budget) if points else dict)

    def _by_slicing(self) -> Parts:
        is_new, (top, points) = not self._slices, self._slice(0)
        if is_new:
            # The slices are smaller than the whole, so one more turn is likely to end them.
            self._budget.cap = self._budget.spent + self._turn
        # Krull: no component's codimension exceeds the number of equations.
        lowest = max(1, len(self._system.variables) - len(self._system.equations))
        parts = []
        for dimension in range(top, lowest - 1, -1):
            if degree := sum(fibre.degree for fibre in self._slice(dimension)[1].values()):
                parts.append(PurePart(dimension, degree))
        if top > 0 and (not parts or parts[0].dimension != top):
            raise UnluckyError
        if points:
            fibre = reduce(Fibre.union, points.values())
            if self._system.characteristic:
                fibre = framed(fibre, frame_with(fibre.frame, (), self._run.random("frame")), 0)
            parts.append(PurePart(0, fibre.degree, fibre))
        return Parts(parts, points.copy)

    def _slice(self, codimension: int) -> tuple[int, Divisor]:
        """The dimension and the isolated points of a random slice."""
        if codimension not in self._solvers:
            system, ring, rng = self._system, self._ring, self._run.random(f"slice {codimension}")
            forms = random_forms(codimension, ring.size + 1, PRIME_BITS - 2, rng)
            # The whole system's basis may be one that the splitting has begun.
            begun = (ring.f4, self._expansions[0]) if self._expansions and not forms else None
            solver = EigenSolver(sliced(system, forms), Field(ring.prime), self._budget, rng, begun)
            self._solvers[codimension] = solver
        if codimension not in self._slices:
            if (found := self._solvers[codimension].points()) is None:
                raise RefusalError("this slice is out of the reach of F4")
            self._slices[codimension] = found
        return self._slices[codimension]

    def _by_splitting(self) -> Parts:
        search = self._search
        assert search and self._expansions
        search.finish()
        parts = []
        for dimension in dict.fromkeys(prime.dimension for prime in search.primes):
            primes = tuple(prime for prime in search.primes if prime.dimension == dimension)
            parts.append(PurePart(dimension, sum(p.degree for p in primes), None, primes))
        points, found = self._isolated(search, self._expansions[1])
        return replace(
            found, parts=[*parts, PurePart(0, points.degree, points)] if points else parts
        )

    def _isolated(self, search: PrimeSearch, conditions: Polynomials) -> tuple[Fibre | None, Parts]:
        """The points of the search's finite sets that satisfy the conditions and are isolated."""
        if not search.finite:
            return None, Parts((), dict)
        ring, rng = self._ring, self._run.random("isolated points")
        forms = [[rng.randrange(ring.prime) for _ in range(ring.size)] for _ in range(_FORMS)]
        # The last variable is quicker, but seldom tells the points of several sets apart.
        last = [[0] * (ring.size - 1) + [1]] * (len(search.finite) == 1 and ring.size > 0)
        for slopes in last + forms if ring.prime >= _USABLE_PRIME and ring.size else ():
            is_generic = slopes in forms and ring.prime >= AMPLE_ORDER
            found = [isolated_zeros(ideal.basis, slopes, is_generic) for ideal, _ in search.finite]
            if None in found:
                continue
            divisors = [
                {m: _off_primes(fibre, search, conditions) for m, fibre in divisor.items()}
                for divisor in filter(None, found)
            ]
            try:
                fibre = reduce(Fibre.union, (f for divisor in divisors for f in divisor.values()))
            except UnluckyError:
                continue
            if not fibre.degree:
                return None, Parts((), dict)
            frame = frame_with(fibre.frame, [[*map(fibre.field.scalar, (0, *slopes))]], rng)
            points = Fibre(frame, 0, fibre.q, fibre.coordinates)
            if not search.has_split:
                return points, Parts((), {m: f for m, f in divisors[0].items() if f.degree}.copy)
            pairs = zip(search.finite, divisors, strict=True)
            used = [case for case, divisor in pairs if any(f.degree for f in divisor.values())]
            isolated = partial(_with_multiplicities, self._system, fibre, self._run)
            return points, Parts((), isolated, _as_system(*used[0]) if len(used) == 1 else None)
        from zerolocus.elimination.kronecker.equidimensional import equidimensional

        extremes = equidimensional(self._system, self._run, extremes_only=True)
        if (part := extremes.isolated) is None:
            return None, Parts((), dict)
        return part.fibre, Parts((), partial(extremes.multiplicities, part, Budget(self._run)))


def _as_system(ideal: GroundIdeal, nonzero: Polynomials) -> System | None:
    if ideal.generators is None:
        return None
    ring = ideal.ring
    both = ([as_polynomial(f, ring.size) for f in group] for group in (ideal.generators, nonzero))
    return System.from_polynomials(
        ring.system.variables, next(both), next(both), ring.characteristic
    )


def _off_primes(fibre: Fibre, search: PrimeSearch, conditions: Polynomials) -> Fibre:
    for equations in (*(basis.elements for basis in search.bases), *((g,) for g in conditions)):
        inside = fibre
        for equation in equations:
            if inside.degree:
                inside = inside.split(values_on(inside, [equation]))[0]
        if inside.degree:
            fibre = fibre.on(fibre.q // inside.q)
    return fibre


def _with_multiplicities(system: System, points: Fibre, run: Run) -> Divisor:
    """A system's isolated points, by the dimension of their local ring."""
    from zerolocus.elimination.kronecker.local_rings import local_dimensions

    equations, field = as_equations(system.equations, points.field), points.field
    try:
        factors = local_dimensions(equations, points, math.inf, Budget(run, _LOCAL_EFFORT))
    except EffortError:
        return modular_points(system, run, field=None if system.characteristic else field)[1]
    return {m: points.on(q) for m, q in factors.items() if m}
