"""Fibres of a triangular system over the real roots of its base. Their coefficients are balls."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

from flint import arb

from zerolocus.model.run import Run
from zerolocus.real.counts import UndecidedError
from zerolocus.real.engines import Engines, torus_orbits
from zerolocus.real.fewnomials import orbits_of_balls
from zerolocus.real.logarithms import weighted_sum
from zerolocus.real.orbits import Balls, SignOrbit, check_point_count, lifted, paired, single_points
from zerolocus.real.signs import bit_mask
from zerolocus.toric.decomposition import Lacunary, Node, Supports, Triangular


class Fibres(NamedTuple):
    """A solver for systems whose coefficients depend on a root found earlier.

    `limit` is the precision, in bits, at which a sign that has not shown is given up.
    """

    engines: Engines
    limit: int
    run: Run

    def solve(self, tree: Node, coefficients: Balls) -> list[SignOrbit]:
        """The real torus roots of the system with the tree's supports and these coefficients."""
        if isinstance(tree, Lacunary):
            return lifted(self.solve(tree.child, coefficients), tree.matrix)
        if isinstance(tree, Triangular):
            base, above = (
                partial(_select, tree.supports, part, coefficients)
                for part in (tree.base_equations, tree.fibre_equations)
            )
            return self.above(tree, self.solve(tree.base, base), above)
        if len(tree.supports) > 1:
            return torus_orbits(self.engines.real_points_for_balls(tree.supports, coefficients))
        return orbits_of_balls([k for (k,) in tree.supports[0]], coefficients, self.limit, self.run)

    def above(
        self, tree: Triangular, base: Sequence[SignOrbit], coefficients: Balls
    ) -> list[SignOrbit]:
        """The roots of a triangular system, from those of its base and the other equations."""
        if not all(orbit.logarithms for orbit in base):
            raise UndecidedError("a subsystem is not known to have finitely many real roots")
        orbits: list[SignOrbit] = []
        for point in single_points(base):
            self.run.progress("fibres", len(orbits))
            point = replace(point, logarithms=point.logarithms and cache(point.logarithms))
            fibre = self.solve(tree.fibre, cache(partial(_specialise, tree, point, coefficients)))
            orbits += [paired(point, orbit, len(tree.base_equations)) for orbit in fibre]
            check_point_count(len(orbits))
        return lifted(orbits, tree.matrix)


def _specialise(
    tree: Triangular, point: SignOrbit, coefficients: Balls, precision: int
) -> list[arb]:
    """The coefficients of the fibre over a root of the base."""
    assert point.logarithms is not None
    logarithms, given = point.logarithms(precision), iter(coefficients(precision))
    result = []
    for places, exponents in zip(tree.fibre_points, tree.base_exponents, strict=True):
        sums = [arb(0)] * (max(places) + 1)
        for place, exponent in zip(places, exponents, strict=True):
            term = next(given) * weighted_sum(exponent, logarithms).exp()
            is_negative = (
                bit_mask(k & 1 for k in exponent) & point.orthants.offset
            ).bit_count() & 1
            sums[place] += -term if is_negative else term
        result += sums
    return result


def _select(supports: Supports, part: Sequence[int], coefficients: Balls, bits: int) -> list[arb]:
    """The coefficients of the equations numbered in `part`."""
    given = iter(coefficients(bits))
    rows = [list(islice(given, len(support))) for support in supports]
    return [c for i in part for c in rows[i]]
