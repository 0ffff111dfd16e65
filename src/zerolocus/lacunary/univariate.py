"""The common nonzero roots of sparse polynomials in one variable (Theorem 4.5)."""

from collections.abc import Sequence
from dataclasses import dataclass

from zerolocus.lacunary import laurent
from zerolocus.lacunary.cosets import TorsionClass, simplified
from zerolocus.lacunary.cyclotomic_part import deflated, without_torsion
from zerolocus.lacunary.field import UNITY, NumberField
from zerolocus.lacunary.laurent import Laurent
from zerolocus.lacunary.nontorsion import cofactors, common_divisor
from zerolocus.lacunary.torsion import torsion_cosets
from zerolocus.model.run import Run


@dataclass(frozen=True)
class SparseRoots:
    """The common nonzero roots of some polynomials: those of a divisor, and roots of unity."""

    nontorsion: Laurent
    """A divisor of every polynomial."""
    torsion: list[TorsionClass]
    bound: int | None = None
    """None if no root is missing; else a missing one needs a relation with a norm above this."""
    has_all_torsion: bool = True


def common_roots(polynomials: Sequence[Laurent], field: NumberField, run: Run) -> SparseRoots:
    """The nonzero roots that nonzero polynomials in one variable share."""
    given, step = deflated([laurent.normalized(p, field) for p in polynomials])
    if any(len(polynomial) == 1 for polynomial in given):
        return SparseRoots({(0,): UNITY}, [])
    divisor = common_divisor(given, field, run)
    part = divisor.polynomial
    # The search for roots of unity is the quicker the fewer terms it is given.
    is_short = len(part) <= min(map(len, given))
    own: list[TorsionClass] | None = None
    if divisor.is_gcd:
        cosets, complete = torsion_cosets([part] if is_short else given, field, run)
        own = cosets
    elif is_short and (rest := cofactors(given, part, field)):
        own, complete = torsion_cosets([part], field, run)
        more, more_complete = torsion_cosets(rest, field, run)
        cosets, complete = simplified(own + more, field), complete and more_complete
    else:
        cosets, complete = torsion_cosets(given, field, run)
    part = laurent.normalized(without_torsion(part, field, run, own if cosets else []), field)
    return SparseRoots(
        laurent.inflated(part, step),
        [coset._replace(exponent=coset.exponent * step) for coset in cosets],
        divisor.bound,
        complete,
    )
