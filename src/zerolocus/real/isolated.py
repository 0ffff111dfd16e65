"""The real roots of a circuit that are isolated among its complex roots."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from flint import arb

from zerolocus.model.precision import working_precision
from zerolocus.model.run import Run
from zerolocus.real.circuit import Structure, recognise
from zerolocus.real.conditions import avoiding_all
from zerolocus.real.counts import INFINITE, Count, UndecidedError, Unknown
from zerolocus.real.multiplicity import LocalRing
from zerolocus.real.orbits import SignOrbit, count_all, has_unknown, signed, single_points
from zerolocus.real.pieces import Restriction
from zerolocus.real.precision import precision_limit
from zerolocus.real.signs import OrthantCoset
from zerolocus.real.strata import StratumSearch, strata

# Patterns of vanishing variables that are tried, a few seconds' worth, before the general route.
_CASES = 5_000
# Where only `finite` depends on the hyperplanes, they are worth less time.
_CASES_FOR_FINITE = 100


class OrbitRoots(NamedTuple):
    """An orbit in some of the variables; the others are zero."""

    variables: Sequence[int]
    orbit: SignOrbit

    def point(self, magnitudes: Sequence[arb], orthant: int, dimension: int) -> list[arb]:
        """The root in one orthant, with all `dimension` coordinates."""
        values = dict(zip(self.variables, signed(magnitudes, orthant), strict=True))
        return [values.get(k, arb(0)) for k in range(dimension)]


class IsolatedRealRoots:
    """The real roots of a binomial system or a circuit that are isolated complex roots.

    Its methods raise UndecidedError when the structure does not settle the question.
    """

    def __init__(self, piece: Restriction, structure: Structure, run: Run) -> None:
        self._piece, self._run = piece, run
        self._orbits = self._in_torus(piece, structure)
        self._wide: list[Restriction] = []
        """The strata that hold, or may hold, infinitely many complex roots."""
        self.finite = self._is_finite(piece, structure)
        """Whether there are finitely many complex roots; settled by either method."""

    def positive(self) -> list[OrbitRoots]:
        """Those whose coordinates are all positive."""
        if self.finite is not False:
            try:
                self._on_hyperplanes(_CASES_FOR_FINITE)
            except UndecidedError:
                self.finite = self.finite and None
        return [
            OrbitRoots(self._piece.variables, replace(orbit, orthants=OrthantCoset(0)))
            for orbit in self._orbits
            if 0 in orbit.orthants and orbit.logarithms
        ]

    def real(self) -> list[OrbitRoots]:
        """All of them, also on the coordinate hyperplanes."""
        inside = [
            OrbitRoots(self._piece.variables, orbit) for orbit in self._orbits if orbit.logarithms
        ]
        return inside + [
            kept for roots in self._on_hyperplanes(_CASES) for kept in self._kept(roots)
        ]

    def _in_torus(self, piece: Restriction, structure: Structure | None = None) -> list[SignOrbit]:
        if not piece.variables:
            return [SignOrbit(OrthantCoset(0), 1, lambda _: [])]
        if not piece.equations:
            return [SignOrbit(OrthantCoset.everything(len(piece.variables)), INFINITE)]
        structure = structure or recognise(piece.equations, self._run)
        if structure is None:
            raise UndecidedError("a subsystem is not a circuit")
        orbits = avoiding_all(structure.orbits(), piece, self._in_torus, self._run)
        if has_unknown(orbits):
            raise UndecidedError("the roots of a circuit are not known")
        return orbits

    def _is_finite(self, piece: Restriction, structure: Structure) -> bool | None:
        finite = structure.is_finite()
        if not finite:
            self._wide.append(piece)
            if any(orbit.count == INFINITE for orbit in self._in_torus(piece, structure)):
                return False
        return None if piece.conditions and not finite else finite

    def _on_hyperplanes(self, cases: int) -> list[OrbitRoots]:
        found = []
        for piece in strata(self._piece, cases, self._run):
            if piece.has_no_isolated_root:
                self._wide.append(piece)
                finite = False if self.finite is False or self._has_real_root(piece) else None
            else:
                structure = recognise(piece.equations, self._run)
                orbits = self._in_torus(piece, structure)
                found += [
                    OrbitRoots(piece.variables, orbit) for orbit in orbits if orbit.logarithms
                ]
                finite = structure is None or self._is_finite(piece, structure)
            if not finite and self.finite is not False:
                self.finite = finite
        return found

    def _has_real_root(self, piece: Restriction) -> bool:
        def count(part: Restriction) -> Count:
            try:
                return count_all(self._in_torus(part))
            except UndecidedError as error:
                return Unknown(str(error))

        found = StratumSearch(count, lambda _: None, self._run).count(piece)
        return found != 0 and not isinstance(found, Unknown)

    def _kept(self, roots: OrbitRoots) -> Iterator[OrbitRoots]:
        """The isolated ones among roots on a hyperplane, with their multiplicities."""
        near = [piece for piece in self._wide if set(roots.variables) <= set(piece.variables)]
        if any(piece is not self._piece and piece.has_no_isolated_root for piece in near):
            return
        equations, size = self._piece.equations, len(self._piece.variables)
        if len(self._piece.echelon) < size:
            return
        precision = precision_limit(equations) // 4
        magnitudes = roots.orbit.magnitudes(precision, self._run)
        for orbit in single_points([roots.orbit]):
            self._run.check()
            with working_precision(precision):
                point = roots.point(magnitudes, orbit.orthants.offset, size)
                multiplicity = LocalRing().dimension(equations, point)
            if multiplicity is None and near:
                raise UndecidedError("it is not known whether a root is isolated")
            yield OrbitRoots(roots.variables, replace(orbit, multiplicity=multiplicity))
