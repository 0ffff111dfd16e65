"""Equations of the closure of a projection, over Q or F_p.

Three ways take turns modulo one prime, and the first to end is repeated modulo others:

- F4 in a block order, on the equations as they are;
- the same on the homogenised basis of their ideal, where no reduction raises a degree;
- for a hypersurface, interpolation (see `implicit.py`).
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from zerolocus.elimination.algebra.fields import AMPLE_ORDER, PRIME_BITS, retried
from zerolocus.elimination.ideals.f4 import GroebnerBasis, Polynomials, Terms, only_in
from zerolocus.elimination.varieties.ground_ideal import GroundIdeal
from zerolocus.elimination.varieties.ground_ring import GroundRing, Recipe, as_polynomial
from zerolocus.elimination.varieties.implicit import hypersurface_equation
from zerolocus.model.budget import MAX_DEGREE, Budget, EffortError
from zerolocus.model.builder import with_reciprocal
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import count_text
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.run import Run
from zerolocus.model.system import System

# In units of `Budget`: a few milliseconds, within which a textbook elimination ends.
_FIRST_TURN, _GROWTH = 5e5, 2


def projection_equations(
    system: System, kept: Sequence[int], run: Run
) -> tuple[int, list[Polynomial]]:
    """The dimension of the projection to the symbols with these indices, and equations in them.

    The equations are squarefree, and start a reduced basis in the graded reverse lexicographic
    order. The system's parameters count as unknowns, and its conditions are respected.
    """
    p = system.characteristic
    if p >> PRIME_BITS:
        raise RefusalError(f"keep needs a characteristic below 2^{PRIME_BITS}")
    program = system.equations
    if len(system.nonzero):
        program = with_reciprocal(program, system.nonzero)
    if (degree := max(program.degrees(), default=0)) > MAX_DEGREE:
        raise RefusalError(
            f"an equation has degree {count_text(degree)}; the limit is {MAX_DEGREE}"
        )
    order = [*(k for k in reversed(range(program.input_count)) if k not in kept), *kept]
    equations = [
        Polynomial(len(order), {tuple(e[k] for k in order): c for e, c in f.terms.items()})
        for f in (g.modulo(p) if p else g for g in program.expand())
    ]
    space = System.from_polynomials([f"x{k}" for k in order], equations, characteristic=p)
    dropped = len(order) - len(kept)

    def attempt(number: int) -> tuple[int, list[Polynomial]]:
        ring = GroundRing(space, Budget(run.fork(f"projection {number}")))
        generators = tuple(ring.normalised(f.terms.items()) for f in equations if f.terms)
        try:
            ideal = _eliminated(ring, generators, len(kept))
            found = ideal.fewest_degrees()
            while (simpler := tuple(_squarefree(ring, f) for f in found)) != found:
                ideal = GroundIdeal.spanned(ring, simpler)
                found = ideal.fewest_degrees()
            dimension = max(ideal.basis.dimension - dropped, -1)
        except OverflowError as error:
            raise RefusalError(f"in a Groebner basis, {error}") from None
        shortened = (tuple((e[dropped:], c) for e, c in f) for f in found)
        return dimension, [as_polynomial(f, len(kept)) for f in shortened]

    return retried(attempt)


def _eliminated(ring: GroundRing, equations: Polynomials, count: int) -> GroundIdeal:
    """An ideal in the last `count` unknowns whose zeros are the closure of the projection."""
    f4, budget, kept = ring.f4, ring.budget, range(ring.size - count, ring.size)

    def direct(prime: int) -> Polynomials:
        blocks = [int(k in kept) for k in range(ring.size)]
        return only_in(kept, f4.completed(prime, blocks, equations))

    def homogenised(prime: int) -> Polynomials:
        return f4.basis(prime, equations).projected(kept).elements

    def interpolated(prime: int) -> Polynomials:
        return (hypersurface_equation(f4, prime, equations, count),)

    def basis(recipe: Recipe, first: Polynomials, prime: int) -> GroebnerBasis:
        return GroebnerBasis(f4, prime, first if prime == ring.prime else recipe(prime))

    recipes, turn = (
        [direct, homogenised] + [interpolated] * (ring.prime >= AMPLE_ORDER),
        _FIRST_TURN,
    )
    while True:
        for recipe in tuple(recipes):
            budget.cap = budget.spent + turn
            try:
                first = recipe(ring.prime)
            except EffortError:
                continue
            except (RefusalError, OverflowError):
                recipes.remove(recipe)
                if not recipes:
                    raise
                continue
            budget.cap = None
            return GroundIdeal(ring, partial(basis, recipe, first))
        turn *= _GROWTH


def _squarefree(ring: GroundRing, polynomial: Terms) -> Terms:
    whole = ring.to_flint(polynomial)
    try:
        factors = whole.factor_squarefree()[1]
    except OverflowError:
        raise RefusalError("python-flint cannot sort factors with long residues") from None
    if all(power == 1 for _, power in factors):
        return polynomial
    return ring.product(tuple(ring.from_flint(factor) for factor, _ in factors))
