"""Conjugate components as one variety over Q, with a last coordinate that labels them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, count
from typing import Any

from flint import acb, arb, fmpq_poly

from zerolocus.descriptions.component import Component
from zerolocus.elimination.varieties.conjugates import (
    labelled,
    number_field_equations,
)
from zerolocus.elimination.varieties.variety import Variety, equation_text
from zerolocus.model.numbers import rational
from zerolocus.model.precision import cached_property, working_precision
from zerolocus.model.rings import Ring
from zerolocus.model.run import Run
from zerolocus.model.solution import Point, Solution
from zerolocus.model.system import System

# Bits for telling numbers apart that are known to differ, besides those of their digits.
FIRST_BITS = 128


class ConjugateFamily:
    """The labelled union of conjugate components. The last equation of `system` is the labels'."""

    def __init__(self, component: Component, system: System) -> None:
        self._component, self._first = component, dict[int, Sequence[Solution]]()
        with working_precision(FIRST_BITS):
            roots = labels_of(system)
            gaps = (
                abs(a - b).lower() / abs(a).max(abs(b)).upper() for a, b in combinations(roots, 2)
            )
            self.digits = 3 - math.floor(float(min(gaps, default=arb(1)).log_base(10)))
            """So many significant digits tell the labels apart."""

    @staticmethod
    def of(piece: Variety, conjugates: int, space: System, run: Run) -> ConjugateFamily:
        """The family of a variety that is irreducible over Q. It is kept with the variety."""
        if piece.conjugates is None:
            variety = labelled(piece, conjugates, generator_name(space), run)
            untimed = replace(run, deadline=math.inf)
            whole = Component(piece.dimension, piece.degree, widened(space), untimed, variety)
            piece.conjugates = ConjugateFamily(whole, variety.system)
        family: ConjugateFamily = piece.conjugates
        return family

    def samples(self, digits: int) -> Iterator[Sequence[Solution]]:
        """The labelled points of one slice after another."""
        return self._component._samples(max(digits, self.digits))

    def first(self, digits: int) -> Sequence[Solution]:
        """Those of the first slice."""
        if digits not in self._first:
            self._first[digits] = next(self.samples(digits))
        return self._first[digits]

    @cached_property
    def texts(self) -> tuple[str, ...]:
        """The equations over the number field."""
        whole = self._component
        equations = number_field_equations(whole._variety, whole._run)
        return tuple(equation_text(f, whole._space) for f in equations)


def generator_name(space: System) -> str:
    """The name a, with as many underscores as keep it apart from the variables."""
    return next(name for k in count() if (name := "a" + "_" * k) not in space.variables)


def widened(space: System) -> System:
    """The space with the generator as one more unknown."""
    return System.from_polynomials((*space.variables, generator_name(space)), ())


def last_equation(system: System) -> fmpq_poly:
    """A system's last equation as a polynomial in its last unknown, with the others at 0."""
    point = [fmpq_poly([])] * (len(system.variables) - 1) + [fmpq_poly([0, 1])]
    return system.equations.evaluate(Ring(lambda c: fmpq_poly([rational(c)])), point)[-1]


def labels_of(system: System) -> list[acb]:
    """The roots of the `last_equation`, at the working precision."""
    roots: Any = last_equation(system).complex_roots()
    return [root for root, _ in roots]


def distance(first: Point, second: Point) -> arb:
    """The sum of the distances between the coordinates that two points share."""
    pairs = list(zip(first, second, strict=False))
    with working_precision(FIRST_BITS + 4 * max(len(x) for pair in pairs for z in pair for x in z)):
        return sum((abs(acb(*a) - acb(*b)) for a, b in pairs), arb(0)).mid()


def nearest(points: Sequence[Solution], label: tuple[str, str], size: int) -> list[Solution]:
    """So many of the labelled points: those whose labels are closest to this one."""
    return sorted(points, key=lambda point: distance([label], point.point[-1:]))[:size]


def unlabelled(solution: Solution) -> Solution:
    """The point without its last coordinate."""
    return replace(solution, point=solution.point[:-1], multiplicity=None)
