"""Real roots without a zero coordinate, of any system: structure first, other engines last.

Lacunary and triangular structure is that of Brysiewicz, Rodriguez, Sottile and Yahl, "Solving
decomposable sparse systems". Over the reals only the real roots of a base need their fibres solved.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from itertools import combinations, islice

from flint import arb, fmpq_mpoly

from zerolocus.model.numbers import rational
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.run import Run
from zerolocus.real.circuit import Structure, recognise
from zerolocus.real.conditions import avoiding_all, rules_out
from zerolocus.real.coordinates import smaller_coordinates
from zerolocus.real.counts import INFINITE, UndecidedError, Unknown
from zerolocus.real.engines import Engines, torus_orbits
from zerolocus.real.fewnomials import MAX_DENSE_DEGREE, orbits_of_integers
from zerolocus.real.fibres import Fibres
from zerolocus.real.gale import GaleDual, coefficient_matrix, primitive
from zerolocus.real.orbits import (
    SignOrbit,
    check_point_count,
    count_all,
    count_in,
    has_unknown,
    lifted,
    paired,
)
from zerolocus.real.pieces import Restriction
from zerolocus.real.precision import precision_limit
from zerolocus.real.signs import OrthantCoset
from zerolocus.real.underdetermined import orbits_by_signs
from zerolocus.toric.decomposition import Lacunary, Supports, Triangular, decompose_supports

# Square subsystems that may each take a full solve. If none is finite, the count stays unknown.
_SUBSYSTEMS_TRIED = 6


class Torus:
    """Finds real torus roots, and remembers the methods that it took."""

    def __init__(self, engines: Engines, run: Run) -> None:
        self.methods: set[str] = set()
        self._engines, self._run = engines, run

    def orbits(self, piece: Restriction, structure: Structure | None = None) -> list[SignOrbit]:
        """The roots, with an unknown count in the orthants where every method fails."""
        if not all(piece.conditions):
            return []
        if not piece.equations:
            return [SignOrbit(OrthantCoset.everything(len(piece.variables)), INFINITE)]
        orbits = self._of_equations(piece.equations, structure)
        orbits = avoiding_all(orbits, piece, self.orbits, self._run)
        if piece.conditions and has_unknown(orbits):
            with suppress(UndecidedError):
                return self._by_engines(piece)
        return orbits

    def _by_engines(self, piece: Restriction) -> list[SignOrbit]:
        return torus_orbits(self._engines.real_points(piece.system().in_torus()))

    def _of_equations(
        self, equations: Sequence[Polynomial], structure: Structure | None = None
    ) -> list[SignOrbit]:
        attempts = []
        if structure := structure or recognise(equations, self._run):
            self.methods.add(structure.method)
            attempts.append(structure.orbits())
            if not has_unknown(attempts[-1]):
                return attempts[-1]
        try:
            attempts.append(self._decomposed([f.without_monomial_factor() for f in equations]))
            reason = next((o.count for o in attempts[-1] if isinstance(o.count, Unknown)), None)
        except UndecidedError as error:
            reason = Unknown(str(error))
        if reason is None:
            return attempts[-1]
        by_signs = orbits_by_signs(GaleDual(equations), reason, self._run)
        best = min([*attempts, by_signs], key=_ignorance)
        if best is by_signs and not all(_ignorance(best)):
            self.methods.add("signs")
        return best

    def _decomposed(self, equations: Sequence[Polynomial]) -> list[SignOrbit]:
        size = equations[0].variable_count
        if size == len(equations) == 1:
            return self._univariate(equations[0])
        tree = square_tree(equations, self._run)
        if isinstance(tree, Lacunary):
            self.methods.add("lacunary")
            return lifted(self._of_equations(_on(tree.child.supports, equations)), tree.matrix)
        if isinstance(tree, Triangular):
            with suppress(UndecidedError):
                return self._triangular(tree, equations)
        if smaller := smaller_coordinates(equations):
            self.methods.add("lacunary")
            return lifted(self._of_equations(smaller[0]), smaller[1])
        if size == 1 and max(f.degree for f in equations) <= MAX_DENSE_DEGREE:
            divisor = reduce(fmpq_mpoly.gcd, (f.to_flint() for f in equations))
            return self._of_equations([Polynomial.from_flint(divisor)])
        try:
            return self._by_engines(Restriction.of(size, equations, []))
        except UndecidedError:
            if len(equations) > size and self._is_inconsistent(equations):
                return []
            raise

    def _is_inconsistent(self, equations: Sequence[Polynomial]) -> bool:
        """Whether the other equations rule out every real root of a square subsystem."""
        simplest_first = sorted(equations, key=lambda f: (len(f), f.degree))
        subsystems = combinations(simplest_first, equations[0].variable_count)
        for subsystem in islice(subsystems, _SUBSYSTEMS_TRIED):
            orbits = self._of_equations(subsystem)
            if all(orbit.logarithms for orbit in orbits):
                return rules_out(equations, orbits, self._run)
        return False

    def _univariate(self, equation: Polynomial) -> list[SignOrbit]:
        exponents, matrix = coefficient_matrix([equation])
        integers = primitive(matrix.numer_denom()[0].entries())
        step = math.gcd(*(k for (k,) in exponents))
        self.methods |= {"univariate", "lacunary"} if step > 1 else {"univariate"}
        powers = [k // step for (k,) in exponents]
        orbits = orbits_of_integers(powers, integers, precision_limit([equation]), self._run)
        return lifted(orbits, [[step]])

    def _triangular(self, tree: Triangular, equations: Sequence[Polynomial]) -> list[SignOrbit]:
        base = self._of_equations(
            _on(tree.base.supports, [equations[i] for i in tree.base_equations])
        )
        above = [equations[i] for i in tree.fibre_equations]
        split = len(tree.base_equations)
        if all(len(set(exponents)) == 1 for exponents in tree.base_exponents):
            fibre = self._of_equations(_on(tree.fibre.supports, above)) if base else []
            check_point_count(len(base) * len(fibre))
            orbits = lifted([paired(a, b, split) for a in base for b in fibre], tree.matrix)
        else:
            given = [rational(c) for f in above for c in f.terms.values()]
            fibres = Fibres(self._engines, precision_limit(equations), self._run)
            orbits = fibres.above(tree, base, lambda _: list(map(arb, given)))
        self.methods.add("triangular")
        return orbits


def _ignorance(orbits: Sequence[SignOrbit]) -> tuple[bool, bool, bool]:
    """A key that is less for the answer that leaves fewer counts unknown."""
    in_torus, positive = count_all(orbits), count_in(orbits, 0)
    return has_unknown(orbits), isinstance(in_torus, Unknown), isinstance(positive, Unknown)


def _on(supports: Supports, equations: Sequence[Polynomial]) -> list[Polynomial]:
    """The same coefficients on other supports."""
    return [
        Polynomial(len(supports), dict(zip(support, f.terms.values(), strict=True)))
        for support, f in zip(supports, equations, strict=True)
    ]


def square_tree(equations: Sequence[Polynomial], run: Run) -> Lacunary | Triangular | None:
    """The lacunary or triangular structure of a square system."""
    if len(equations) != equations[0].variable_count:
        return None
    tree = decompose_supports([f.support for f in equations], run)
    return tree if isinstance(tree, Lacunary | Triangular) else None
