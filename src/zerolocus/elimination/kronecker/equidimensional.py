"""The irredundant equidimensional decomposition of a system over a finite field.

    parts = equidimensional(system, run)
    for component in parts.components:      # highest dimension first
        component.dimension, component.degree, component.fibre.q, component.fibre.coordinates

A system in characteristic p is solved over F_p, or over an extension when F_p is too small for
generic choices. Any other system is solved modulo a random prime, unless a `field` is given. The
answer is right unless a random choice was unlucky in a way that no check sees.

All the fibres share `parts.frame` (see `fibre.py`). `patch.py` moves within a component. The fibre
of any component on another slice also comes from solving again with another `frame`.

The search in `solver.py` also yields subvarieties of larger components. If a point P is
isolated in its slice, the multiplicities that the search met at P add up to at least the Samuel
multiplicity, hence to at least the dimension of the local ring. So P is on a larger component
exactly when its local ring outgrows that sum. In a complete intersection the two are equal.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from random import Random

from zerolocus.elimination.algebra.divisor import Divisor, added
from zerolocus.elimination.algebra.equations import Equations
from zerolocus.elimination.algebra.fibre import Fibre, Frame
from zerolocus.elimination.algebra.fields import (
    AMPLE_ORDER,
    Field,
    SmallFieldError,
    UnluckyError,
    extension_field,
    random_prime_field,
)
from zerolocus.elimination.kronecker.local_rings import local_dimensions
from zerolocus.elimination.kronecker.solver import KroneckerSolver
from zerolocus.model.budget import Budget
from zerolocus.model.errors import RefusalError
from zerolocus.model.run import Run
from zerolocus.model.system import System

# How many draws are made in all, and after how many the field is made ample whatever it costs.
_ATTEMPTS = 12
_SMALL_ATTEMPTS = 5
# A smaller field is not worth trying. Below AMPLE_ORDER, a second draw must find nothing more.
_USABLE_ORDER = 2**14
# A field that was too small is replaced by one this many times larger than it had to be.
_GROWTH = 2**4
# Draws are repeated until the chance that all of them saw a false zero is below this.
_ACCEPTED_DOUBT = 2**-20

_Shape = tuple[tuple[int, int], ...]
"""The dimension and the degree of each part."""


@dataclass(frozen=True)
class ModularComponent:
    """The union of the irreducible components of one dimension, as a reduced variety."""

    fibre: Fibre
    cycle: Divisor
    """The same points, by the multiplicity with which the search met them."""

    @property
    def dimension(self) -> int:
        return self.fibre.dimension

    @property
    def degree(self) -> int:
        return self.fibre.degree


@dataclass(frozen=True)
class Equidimensional:
    """A solution set over a finite field, as one reduced variety for each dimension."""

    field: Field
    frame: Frame | None
    """None if the linear equations have no solution."""
    equations: Equations
    """The equations that are not linear."""
    components: tuple[ModularComponent, ...]
    doubt: float
    """The chance at most that a polynomial was taken to vanish on a variety where it does not."""

    @property
    def dimension(self) -> int:
        """The dimension of the whole set; -1 if it is empty."""
        return self.components[0].dimension if self.components else -1

    @property
    def isolated(self) -> ModularComponent | None:
        """The part of dimension 0, if there is one."""
        return next((part for part in self.components if part.dimension == 0), None)

    def multiplicities(self, component: ModularComponent, budget: Budget) -> Divisor:
        """A component's points by the dimension of their local ring in the slice."""
        if len(self.equations) == len(component.fibre.slice_directions):
            return component.cycle
        factors = local_dimensions(self.equations, component.fibre, math.inf, budget)
        return {size: component.fibre.on(q) for size, q in factors.items() if size}


def equidimensional(
    system: System,
    run: Run,
    *,
    field: Field | None = None,
    frame: Frame | None = None,
    effort: float | None = None,
    extremes_only: bool = False,
) -> Equidimensional:
    """The parts of the closure of the solutions at which no `nonzero` condition vanishes.

    The system has no parameters and no algebraic generator. A given `field` must be large, and no
    denominator may vanish in it; it is replaced if it is too small for the degrees. A given `frame`
    must span the solutions of the linear equations; if it proves not to be generic, UnluckyError is
    raised. `effort` caps the work, in units of `Budget`. With `extremes_only`, only the top
    dimension and the isolated points are listed.
    """
    budget, rng = Budget(run, effort), run.random("equidimensional")
    if frame is not None:
        return _decomposed(system, frame.field, frame, budget, rng, extremes_only)
    # For each shape that was seen, the chance at most that all its draws were misled.
    doubts: dict[_Shape, float] = {}
    order = _USABLE_ORDER
    for attempt in range(_ATTEMPTS):
        if attempt >= _SMALL_ATTEMPTS:
            order = max(order, AMPLE_ORDER << 2 * attempt)
        chosen = field or _working_field(system, order, rng)
        try:
            answer = _decomposed(system, chosen, None, budget, rng, extremes_only)
        except SmallFieldError as error:
            field, order = None, max(order, error.order * _GROWTH)
            continue
        except UnluckyError:
            continue
        shape = tuple((part.dimension, part.degree) for part in answer.components)
        is_confirmed = chosen.order >= AMPLE_ORDER or shape in doubts
        doubts[shape] = doubts.get(shape, 1) * answer.doubt
        if is_confirmed and doubts[shape] <= _ACCEPTED_DOUBT:
            return answer
    raise RefusalError(f"{_ATTEMPTS} random choices of coordinates all failed to be generic")


def _working_field(system: System, order: int, rng: Random) -> Field:
    """A random prime field in characteristic 0, and else a field of at least this order."""
    if not system.characteristic:
        return random_prime_field(system, rng)
    return extension_field(system.characteristic, order)


def _decomposed(
    system: System,
    field: Field,
    frame: Frame | None,
    budget: Budget,
    rng: Random,
    extremes_only: bool,
    prune: bool = True,
) -> Equidimensional:
    """One draw of the decomposition, in this field and in this frame or a random one."""
    search = KroneckerSolver(system, field, budget, rng)
    frame = frame or Frame.generic(field, search.linear, rng)
    candidates = search.candidates(frame, prune) if frame else []
    components: list[ModularComponent] = []
    for dimension in sorted({fibre.dimension for fibre, _ in candidates}, reverse=True):
        if extremes_only and components and dimension:
            continue
        cycle = added([pair for pair in candidates if pair[0].dimension == dimension])
        if components:
            isolated = _isolated(search.equations, cycle, budget)
            codimension = len(next(iter(cycle.values())).slice_directions)
            lost = _degree(isolated.values()) < _degree(cycle.values())
            if lost and search.pruned and codimension < len(search.equations):
                return _decomposed(system, field, frame, budget, rng, extremes_only, prune=False)
            cycle = isolated
        if cycle:
            components.append(ModularComponent(reduce(Fibre.union, cycle.values()), cycle))
    return Equidimensional(field, frame, search.equations, tuple(components), search.doubt)


def _degree(fibres: Iterable[Fibre]) -> int:
    return sum(fibre.degree for fibre in fibres)


def _isolated(equations: Equations, cycle: Divisor, budget: Budget) -> Divisor:
    """The points of a cycle that lie on no larger component."""
    kept = {}
    for bound, fibre in cycle.items():
        embedded = local_dimensions(equations, fibre, bound, budget).get(None)
        rest = fibre if embedded is None else fibre.on(fibre.q // embedded)
        if rest.degree:
            kept[bound] = rest
    return kept
