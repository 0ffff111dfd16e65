"""The equation of a hypersurface among the solutions is a factor of each of the system's."""

from collections.abc import Sequence
from typing import Any

from flint import fmpq_mpoly_ctx, fmpz_mod_mpoly_ctx

from zerolocus.elimination.algebra.equations import as_equations
from zerolocus.elimination.algebra.fibre import Fibre
from zerolocus.model.builder import program_of
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import Number, rational, residue
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.system import System


def context_of(names: Sequence[str], characteristic: int) -> Any:
    """FLINT's ring of polynomials over the ground field."""
    if characteristic:
        return fmpz_mod_mpoly_ctx.get(tuple(names), modulus=characteristic)
    return fmpq_mpoly_ctx.get(tuple(names))


def scalar_of(number: Number, characteristic: int) -> Any:
    """A number as a coefficient of the ring that `context_of` gives."""
    return residue(number, characteristic) if characteristic else rational(number)


def hypersurface_factors(system: System, fibre: Fibre) -> list[Polynomial] | None:
    """The irreducible equations of the components with this fibre.

    None if they are not hypersurfaces, or if the system cannot be expanded and factored.
    """
    size, p = len(system.variables), system.characteristic
    if fibre.dimension != size - 1:
        return None
    context = context_of([f"x{k}" for k in range(size)], p)
    common = context.constant(0)
    try:
        for polynomial in system.polynomials:
            terms = {e: scalar_of(c, p) for e, c in polynomial.terms.items()}
            common = common.gcd(context.from_dict(terms))
        found = common.factor()[1]
    # python-flint 0.9 overflows when it sorts factors that differ in long residues modulo p.
    except (RefusalError, OverflowError):
        return None
    factors = [Polynomial.from_flint(factor) for factor, _ in found]
    values = fibre.values(as_equations(program_of(factors, size), fibre.field))
    kept = [f for f, value in zip(factors, values, strict=True) if fibre.q.gcd(value).degree()]
    return kept if sum(factor.degree for factor in kept) == fibre.degree else None
