"""All real roots of a system: in the torus by orthant, and on the coordinate hyperplanes."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from zerolocus.model.errors import TimeLimitError
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.real.circuit import recognise
from zerolocus.real.coordinates import deflated, smaller_coordinates
from zerolocus.real.counts import Count, UndecidedError, Unknown, product, total
from zerolocus.real.engines import Engines, RealPoint, torus_orbits
from zerolocus.real.orbits import SignOrbit, count_all, count_in, has_unknown, lifted
from zerolocus.real.pieces import Restriction, expanded
from zerolocus.real.signs import OrthantCoset, bit_mask, spread
from zerolocus.real.strata import StratumSearch
from zerolocus.real.torus import Torus, square_tree
from zerolocus.toric.bezout import bezout_bound, bezout_number
from zerolocus.toric.decomposition import Leaf, Triangular

# These three only choose the route. A system that would expand by more terms is solved as given.
_MAX_TERMS = 20_000
# Patterns of vanishing variables that are tried before one call of the general engines.
_FEW_CASES = 50
# Paths that the general engines track in a few seconds.
_SMALL_BEZOUT_NUMBER = 100_000


class Factor(NamedTuple):
    """The roots of the equations in a group of variables that no other equation uses."""

    variables: Sequence[int]
    orbits: list[SignOrbit]
    on_hyperplanes: Count

    @property
    def real(self) -> Count:
        return total([count_all(self.orbits), self.on_hyperplanes])


class RealRootCounter:
    """Counts the real roots of a polynomial system over Q, as `counts.RootCounter` describes.

    A count that the time does not allow is `Unknown`.
    """

    def __init__(self, system: System, engines: Engines, run: Run) -> None:
        self._engines, self._run = engines, run
        self._torus = Torus(engines, run)
        try:
            piece = expanded(system, _MAX_TERMS)
        except TimeLimitError as error:
            self._factors = [_unknown(range(len(system.variables)), None, error)]
            return
        parts = piece.components() if piece else []
        self._as_given = system if len(parts) == 1 else None
        self._factors = list(map(self._factor, parts)) or [self._unexpanded(system)]

    @property
    def methods(self) -> set[str]:
        """The names of the structural methods that were used."""
        return self._torus.methods

    @property
    def real(self) -> Count:
        return product(factor.real for factor in self._factors)

    @property
    def in_torus(self) -> Count:
        return product(count_all(factor.orbits) for factor in self._factors)

    def in_orthant(self, orthant: int) -> Count:
        return product(
            count_in(factor.orbits, bit_mask(orthant >> k & 1 for k in factor.variables))
            for factor in self._factors
        )

    def by_orthant(self, limit: int) -> dict[int, Count] | None:
        """The orthants that hold roots, if they are known and no more than `limit`."""
        if self.in_torus == 0:
            return {}
        counts: dict[int, Count] = {0: 1}
        for variables, orbits, _ in self._factors:
            if has_unknown(orbits) or any(orbit.orthants.size > limit for orbit in orbits):
                return None
            own: dict[int, Count] = {}
            for orbit in orbits:
                for orthant in orbit.orthants:
                    own[orthant] = total([own.get(orthant, 0), orbit.count])
            if len(counts) * len(own) > limit:
                return None
            counts = {
                earlier | spread(orthant, variables): product([a, b])
                for orthant, b in own.items()
                for earlier, a in counts.items()
            }
        return counts

    def _unexpanded(self, system: System) -> Factor:
        variables = range(len(system.variables))
        try:
            return _factor_of(variables, self._engines.real_points(system), [1] * len(variables))
        except (UndecidedError, TimeLimitError) as error:
            return _unknown(variables, None, error)

    def _factor(self, piece: Restriction) -> Factor:
        orbits = None
        try:
            structure = recognise(piece.equations, self._run)
            is_plain = structure is None and self._is_plain(piece)
            if is_plain and (factor := self._at_once(piece, self._as_given)):
                return factor
            orbits = self._torus.orbits(piece, structure)
            if structure is None and not is_plain and _is_small(piece):
                count = self._quickly_on_hyperplanes(piece)
                if count is not None:
                    return Factor(piece.variables, orbits, count)
            search = StratumSearch(self._count_in_torus, self._count_at_once, self._run)
            return Factor(piece.variables, orbits, search.on_hyperplanes(piece))
        except TimeLimitError as error:
            return _unknown(piece.variables, orbits, error)

    def _quickly_on_hyperplanes(self, piece: Restriction) -> Count | None:
        """By structure alone, or else with one call of the engines instead of one for each face."""

        def by_structure(face: Restriction) -> Count:
            if len(face.variables) == 1 or len(face.echelon) < len(face.variables):
                return self._count_in_torus(face)
            structure = None if face.conditions else recognise(face.equations, self._run)
            return count_all(structure.orbits()) if structure else Unknown("not a circuit")

        count = StratumSearch(by_structure, lambda _: None, self._run, _FEW_CASES).on_hyperplanes(
            piece
        )
        if not isinstance(count, Unknown):
            return count
        factor = self._at_once(piece, self._as_given)
        return factor and factor.on_hyperplanes

    def _count_in_torus(self, piece: Restriction) -> Count:
        return count_all(Torus(self._engines, self._run).orbits(piece))

    def _count_at_once(self, piece: Restriction) -> Count | None:
        if recognise(piece.equations, self._run) or not (_is_small(piece) or self._is_plain(piece)):
            return None
        factor = self._at_once(piece)
        return factor and factor.real

    def _is_plain(self, piece: Restriction) -> bool:
        """Whether the torus offers no structure that saves work, beyond powers of the variables."""
        equations = deflated(piece)[0].equations
        if not equations:
            return False
        tree = square_tree(equations, self._run)
        if (
            isinstance(tree, Triangular)
            and isinstance(tree.base, Leaf)
            and isinstance(tree.fibre, Leaf)
        ):
            has_linear_part = 1 in (
                bezout_number(part.supports) for part in (tree.base, tree.fibre)
            )
            return has_linear_part and _is_small(piece)
        return tree is None and smaller_coordinates(equations) is None

    def _at_once(self, piece: Restriction, as_given: System | None = None) -> Factor | None:
        """By the general engines, in the torus and on the hyperplanes together."""
        if len(piece.variables) < 2 or len(piece.equations) < len(piece.variables):
            return None
        inner, powers = deflated(piece)
        even = [k for k, power in enumerate(powers) if power % 2 == 0]
        with suppress(UndecidedError):
            system = as_given if as_given and inner == piece else inner.system()
            factor = _factor_of(piece.variables, self._engines.real_points(system, even), powers)
            if inner != piece:
                self._torus.methods.add("lacunary")
            return factor
        return None


def _is_small(piece: Restriction) -> bool:
    """Whether the general engines can solve the piece in seconds."""
    degrees = (f.degree for f in deflated(piece)[0].equations)
    return bezout_bound(degrees, len(piece.variables)) <= _SMALL_BEZOUT_NUMBER


def _factor_of(
    variables: Sequence[int], points: Sequence[RealPoint], powers: Sequence[int]
) -> Factor:
    """The real x with x_k^powers[k] = y_k for one of the points y, as a factor."""
    diagonal = [[power * (j == k) for j in range(len(powers))] for k, power in enumerate(powers)]
    on_hyperplanes = sum(
        math.prod(1 + sign for sign, power in zip(signs, powers, strict=True) if power % 2 == 0)
        for signs, _ in points
        if not all(signs)
    )
    return Factor(variables, lifted(torus_orbits(points), diagonal), on_hyperplanes)


def _unknown(variables: Sequence[int], orbits: list[SignOrbit] | None, error: Exception) -> Factor:
    """A factor whose roots on the hyperplanes, and without `orbits` all roots, are unknown."""
    unknown = Unknown(str(error))
    if orbits is None:
        orbits = [SignOrbit(OrthantCoset.everything(len(variables)), unknown)]
    return Factor(variables, orbits, unknown)
