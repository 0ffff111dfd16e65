"""One component of a decomposition: its sample points, membership test, equations and Chow form."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from numbers import Complex, Rational, Real
from typing import TYPE_CHECKING

from flint import acb, arb

from zerolocus.elimination.algebra.subfields import prime_field_points
from zerolocus.elimination.rational.from_prime import ModularPoints
from zerolocus.elimination.varieties.variety import (
    Variety,
    equation_text,
    equations_of,
    varieties_of,
)
from zerolocus.elimination.varieties.witness import random_forms, random_witness, sliced
from zerolocus.formats.reading import read, read_polynomial
from zerolocus.formats.scalars import kind_of
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.limits import MAX_DIGITS
from zerolocus.model.numbers import ZERO, Gaussian, Number, gaussian, parse_rational, to_ball
from zerolocus.model.precision import cached_property, thread_safe, working_precision
from zerolocus.model.result import Displayed
from zerolocus.model.rings import COMPLEX_BALLS
from zerolocus.model.run import Run, whole_number
from zerolocus.model.solution import DOUBLE_DIGITS, Solution, Space
from zerolocus.model.system import System
from zerolocus.solvers.components import exact_points

if TYPE_CHECKING:
    from zerolocus.descriptions.chow_form import ChowForm

# Relative, for a point in doubles: it leaves seven digits for rounding and conditioning.
_TOLERANCE = 1e-9
# Over F_p, sampling ends after so many slices in a row without a new point.
_BARREN_SLICES = 40


@dataclass(frozen=True, eq=False, repr=False)
class Component(Displayed):
    """One component of a `Decomposition`: a reduced variety of pure dimension.

    Whatever a method needs is computed on first use, without the time limit of the call that made
    the component. Its answers are `probable`, since they rest on random primes and slices.

    Attributes
    ----------
    dimension : int
        0 for points, 1 for curves, and so on.
    degree : int
        The number of its points in a generic linear space of complementary dimension.

    Examples
    --------
    >>> import zerolocus as zl
    >>> zl.decompose("x*z; y*z").components
    (<Component of dimension 2 and degree 1>, <Component of dimension 1 and degree 1>)
    """

    dimension: int
    degree: int
    _space: System
    _run: Run
    _found: Variety | None
    """None in a result that was loaded."""
    _equations: tuple[str, ...] | None = None
    _chow_form: str | None = None
    _chow_value: str | None = None
    _point: Solution | None = None
    """A sample point, which every component over C has."""

    @cached_property
    def chow_form(self) -> ChowForm:
        """The component's `ChowForm`, which is expanded only on request."""
        # Imported here, since it loads NumPy.
        from zerolocus.descriptions.chow_form import ChowForm

        space, text = self._space, self._chow_form
        source = text if text and self._found is None else (self._variety,)
        shape = self.dimension, self.degree
        return ChowForm(
            space.variables, space.characteristic, *shape, source, read_polynomial, self._run
        )

    @property
    def generator(self) -> dict[str, complex]:
        """The name and the value of the algebraic number in `equations()`; empty if there is none.

        Only a component of `decompose(absolute=True)` can have one.
        """
        return {}

    @thread_safe
    def equations(self) -> tuple[str, ...]:
        """Polynomials of low degree whose common zeros are exactly the component.

        Returns
        -------
        tuple of str
            In the input syntax: the start of the reduced Groebner basis of the component's ideal.
            If the component is not defined over Q they use the `generator`, and the last is its
            minimal polynomial.

        Raises
        ------
        RefusalError
            If they are out of reach, or the result was saved without equations and Chow forms.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.decompose("x^2*(y - 1); x^2*z").components[1].equations()
        ('z', 'y - 1')
        """
        return self._texts

    @thread_safe
    def contains(self, point: Iterable[object] | Solution, tolerance: float | None = None) -> bool:
        """Whether a point is on the component.

        Parameters
        ----------
        point : sequence or Solution
            One number for each variable. Integers, fractions and strings are tested exactly.
            Floats, and a `Solution` over Q, are tested to the tolerance.
        tolerance : float, optional
            By default 1e-9 for rounded points. 0 reads floats as exact decimals.

        Returns
        -------
        bool
            With a tolerance, False means that the component has no point whose coordinates x are
            all within tolerance * max(1, |x|), and True only that its equations cannot tell.

        Raises
        ------
        InputError
            If the point or the tolerance is malformed.

        Examples
        --------
        >>> import zerolocus as zl
        >>> [circle] = zl.decompose("x^2 + y^2 = 1").components
        >>> circle.contains(["3/5", "4/5"]), circle.contains([0.6, 0.81])
        (True, False)
        """
        if tolerance is not None and not (
            isinstance(tolerance, Real) and 0 <= tolerance < math.inf
        ):
            raise InputError(f"tolerance must be a number of at least 0, not {tolerance!r}")
        coordinates, is_rounded = self._coordinates(point)
        if self._space.characteristic:
            if tolerance or any(isinstance(x, Gaussian) for x in coordinates):
                raise InputError("a tolerance and complex coordinates need characteristic 0")
        elif tolerance or (is_rounded and tolerance is None):
            width = float(tolerance or _TOLERANCE)
            with working_precision(128 - min(0, math.frexp(width)[1])):
                centres = [to_ball(x) for x in coordinates]
                errors = [arb(0, abs(x).max(1).upper() * width) for x in centres]
                return self._is_near([x + acb(e, e) for x, e in zip(centres, errors, strict=True)])
        return self._contains_exactly(coordinates)

    @thread_safe
    def sample_points(self, count: int = 1, *, digits: int = DOUBLE_DIGITS) -> tuple[Solution, ...]:
        """Points of the component on random slices.

        Parameters
        ----------
        count : int
            How many are wanted.
        digits : int
            Significant digits of each coordinate.

        Returns
        -------
        tuple of Solution
            Complex points over Q, and over F_p those with coordinates there. They are fewer than
            `count` if the component has no more, or over F_p if no more are found.

        Raises
        ------
        InputError
            If `count` or `digits` is no positive whole number.

        Examples
        --------
        >>> import zerolocus as zl
        >>> [hyperbola] = zl.decompose("x*y = 1").components
        >>> [abs(x * y - 1) < 1e-12 for x, y in hyperbola.sample_points(3)]
        [True, True, True]
        """
        count = whole_number("count", count, 1)
        digits = whole_number("digits", digits, 1, MAX_DIGITS)
        batches = self._modular_samples() if self._space.characteristic else self._samples(digits)
        found = dict.fromkeys([self._point] if self._point and digits == DOUBLE_DIGITS else [])
        barren = 0
        while len(found) < count and barren < _BARREN_SLICES and not (found and not self.dimension):
            before = len(found)
            found |= dict.fromkeys(replace(s, multiplicity=None) for s in next(batches))
            barren = barren + 1 if len(found) == before else 0
            if not self.dimension:
                break
        space = Space(self._space.variables, self._space.characteristic)
        return tuple(solution.within(space) for solution in found)[:count]

    def __getstate__(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __repr__(self) -> str:
        return f"<Component of dimension {self.dimension} and degree {self.degree}>"

    @cached_property
    def _variety(self) -> Variety:
        if self._found is not None:
            return self._found
        if self._equations is None and self._chow_form is None:
            raise RefusalError("this result was saved without equations and without Chow forms")
        parts = varieties_of(self._system, self._run)
        if [(part.dimension, part.degree) for part in parts] != [(self.dimension, self.degree)]:
            raise InputError("a component's equations do not match its dimension and degree")
        return parts[0]

    @cached_property
    def _texts(self) -> tuple[str, ...]:
        if self._equations is not None:
            return self._equations
        if self._found is None:
            return self.chow_form.equations()
        return tuple(equation_text(p, self._space) for p in equations_of([self._found], self._run))

    @cached_property
    def _system(self) -> System:
        """Its solutions are the component."""
        names, p = self._space.variables, self._space.characteristic
        return (
            read(list(self._texts), variables=names, characteristic=p)
            if self._texts
            else self._space
        )

    def _coordinates(self, point: object) -> tuple[list[Number], bool]:
        """The exact values, and whether they stand for rounded ones."""
        size = len(self._space.variables)
        if isinstance(point, Solution):
            values = [gaussian(*map(parse_rational, pair)) for pair in point.point]
            is_rounded = True
        elif isinstance(point, Iterable) and not isinstance(point, str):
            items = list(point)
            constants = [read_polynomial(x, self._space).expand()[0] for x in items]
            if any(c.degree > 0 for c in constants):
                raise InputError("the coordinates of a point must be numbers")
            values = [c.terms.get((0,) * size, ZERO) for c in constants]
            is_rounded = any(isinstance(x, Complex) and not isinstance(x, Rational) for x in items)
        else:
            raise InputError(f"a point is a list of coordinates, not {kind_of(point)}")
        if len(values) != size:
            raise InputError(f"a point has {size} coordinates, not {len(values)}")
        return values, is_rounded

    def _is_near(self, box: Sequence[acb]) -> bool:
        return all(v.contains(0) for v in self._system.equations.evaluate(COMPLEX_BALLS, box))

    def _contains_exactly(self, point: Sequence[Number]) -> bool:
        return self._variety.contains(point, self._run)

    def _samples(self, digits: int) -> Iterator[Sequence[Solution]]:
        system, run = self._variety.defining(self._run), self._run
        witness = self._variety.witness(run)
        while True:
            section = sliced(system, witness.slices)
            yield exact_points(section, witness.resolution(system, run), {}, digits, run)
            if self._variety.is_irreducible and not self._variety.primes:
                system = self._system
            run = run.fork("next slice")
            witness = random_witness(system, self.dimension, self.degree, run)

    def _modular_samples(self) -> Iterator[Sequence[Solution]]:
        # Imported here, since it loads NumPy.
        from zerolocus.solvers.exact_listing import prime_field_solution

        variety, run, p = self._variety, self._run, self._space.characteristic
        if not self.dimension:
            yield [prime_field_solution(x, 1) for x in prime_field_points(variety.fibre(p, run))]
        width, rng = len(self._space.variables) + 1, run.random("slices")
        while True:
            slices = random_forms(self.dimension, width, p.bit_length() + 8, rng)
            fibres = ModularPoints.of(sliced(self._system, slices), run).points.values()
            yield [prime_field_solution(x, 1) for f in fibres for x in prime_field_points(f)]
