"""Proofs that a system over Q has at most so many solutions, from leading terms of its ideal.

A basis modulo a prime shows which combinations to take, and they are then replayed exactly. That
needs a record of the cofactors, which F4 does not keep.
"""

import math
from collections.abc import Sequence

from zerolocus.elimination.algebra.fields import UnluckyError, random_prime_field
from zerolocus.elimination.ideals.cofactor_basis import CofactorBasis, Replay, divides, to_mpoly
from zerolocus.model.budget import Budget
from zerolocus.model.errors import RefusalError
from zerolocus.model.polynomial import Exponent, Polynomial
from zerolocus.model.run import Run
from zerolocus.model.system import System

# In units of `Budget`, about half a second: a proof that costs more is not sought.
_EFFORT = 5e7
# With more monomials up to the equations' degree, that effort would not expand them.
_MOST_MONOMIALS = 10**5


def proves_at_most(system: System, count: int, run: Run) -> bool:
    """Whether a short proof bounds the complex solutions, with multiplicity, by `count`."""
    size = len(system.variables)
    if math.comb(max(system.equations.degrees(), default=0) + size, size) > _MOST_MONOMIALS:
        return False
    polynomials = [p for p in system.polynomials if p.terms]
    prime = random_prime_field(system, run.random("staircase")).characteristic
    if not count and len(polynomials) > size:
        # A projective variety that is empty modulo a prime is empty over Q.
        forms = [p.homogenised() for p in polynomials]
        if _modular_basis(forms, prime, size + 1, math.inf, run):
            return True
    basis = _modular_basis(polynomials, prime, size, count, run)
    try:
        if basis:
            Replay(basis, list(map(to_mpoly, polynomials)), Budget(run, _EFFORT)).elements(
                basis.active
            )
    except (RefusalError, UnluckyError):
        return False
    return basis is not None


def _modular_basis(
    polynomials: Sequence[Polynomial], prime: int, size: int, most: float, run: Run
) -> CofactorBasis | None:
    """As much of a basis as leaves finitely many standard monomials, and no more than `most`."""
    images = [image for p in polynomials if not (image := to_mpoly(p, prime)).is_zero()]
    basis = CofactorBasis(images, Budget(run, _EFFORT))
    try:
        while len(images) == len(polynomials) and basis.advance():
            if _is_within([basis.leads[k] for k in basis.active], size, most):
                return basis
    except RefusalError:
        return None
    return None


def _is_within(leads: Sequence[Exponent], size: int, most: float) -> bool:
    if not all(any(m[k] == sum(m) for m in leads) for k in range(size)):
        return False
    candidates, total = {(0,) * size}, 0
    while candidates and total <= most < math.inf:
        level = [e for e in candidates if not any(divides(m, e) for m in leads)]
        total += len(level)
        candidates = {(*e[:k], e[k] + 1, *e[k + 1 :]) for e in level for k in range(size)}
    return total <= most
