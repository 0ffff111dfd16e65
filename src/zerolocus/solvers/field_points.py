"""`solve` over a finite field: the points whose coordinates lie in that field.

The exact engine finds the isolated points. On a set of positive dimension, one unknown takes each
value of the field in turn, and the slices are solved alike. A small space is searched whole.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from flint import fmpq, fmpz_mod_poly_ctx

from zerolocus.elimination.algebra.divisor import Divisor
from zerolocus.elimination.algebra.equations import EquationBuilder, Equations
from zerolocus.elimination.algebra.fields import Field
from zerolocus.elimination.algebra.quotient import Quotient
from zerolocus.elimination.algebra.subfields import points_over
from zerolocus.elimination.modular_points import modular_points
from zerolocus.model.builder import Builder
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.numbers import ZERO, count_text, integer_text, residue
from zerolocus.model.run import Run
from zerolocus.model.solution import Solution
from zerolocus.model.system import System, as_system
from zerolocus.solvers.exact import meets_bezout
from zerolocus.solvers.solution_set import Extension, SolutionSet

MAX_SLICES = 2**17
"""A set of dimension r over F_q is sliced q^r times; each takes up to a millisecond."""
MAX_POINTS = 2**20
"""The longest list, which takes about a gigabyte as text."""

# In points: the largest space that is searched whole, in a few seconds.
_SEARCHED_SPACE = 2**24
# The search tries about this many points in the time that one slice takes.
_POINTS_PER_SLICE = 2**10
# In units of `Budget`: what the exact engine gets, where the search could do without it.
_EFFORT_BEFORE_SEARCH = 1e8

_Point = tuple[int, ...]
"""Each coordinate as its `Field.number`."""


class _TooManyPointsError(RefusalError):
    """Listing the points of an infinite set is past a limit."""


def solve_in_finite_field(system: System, run: Run) -> SolutionSet:
    """The points over F_p, or over the extension that `algebraic:` names.

    Isolated points have their multiplicities. If the other points are past a limit, only the
    isolated ones are listed, as `partial`.
    """
    field = _ground_field(system)
    whole = _Slice.of(system, field)
    dimension, isolated, is_proved = _isolated_points(whole, run)
    found: dict[_Point, int | None] = {}
    if isolated is not None:
        found |= whole.listed(isolated)
    guarantee, reason = Guarantee.PROBABLE, "their number was found by a randomised method"
    finite = None if dimension is None else dimension <= 0
    if not finite:
        try:
            points = _limited(whole.points(dimension, run))
            found = {point: found.get(point) for point in points}
            # The engine is randomised, and neither the search nor one equation's slices use it.
            is_exhaustive = whole.is_searched(dimension) or len(system.equations) <= 1
            is_proved = is_exhaustive and isolated is None
            # By Krull's theorem, too few equations leave infinitely many solutions, or none.
            finite = None if isolated is None and not found else finite
        except _TooManyPointsError as error:
            guarantee, reason = Guarantee.PARTIAL, f"only isolated points are listed: {error}"
            finite = None if isolated is None else finite
    return SolutionSet(
        variables=system.variables,
        seed=run.seed,
        guarantee=Guarantee.PROVED if is_proved else guarantee,
        reason=None if is_proved else reason,
        solutions=tuple(_solution(point, found[point]) for point in sorted(found)),
        finite=finite,
        method="exact",
        characteristic=system.characteristic,
        extension=Extension(system.symbols[-1], tuple(field.modulus)) if field.modulus else None,
    )


def _solution(point: _Point, multiplicity: int | None) -> Solution:
    return Solution(tuple((integer_text(x), "0") for x in point), "0", False, multiplicity, True)


def _limited(points: Iterator[_Point]) -> list[_Point]:
    listed = list(islice(points, MAX_POINTS + 1))
    if len(listed) > MAX_POINTS:
        raise _TooManyPointsError(f"there are more than {MAX_POINTS} others, the limit")
    return listed


def _ground_field(system: System) -> Field:
    """F_p, or its extension by the system's generator."""
    p = system.characteristic
    if system.algebraic is None:
        return Field(p)
    name, minimal = system.algebraic
    try:
        terms = {exponent: residue(c, p) for (exponent,), c in minimal.terms.items()}
    except ValueError:
        raise InputError(f"the polynomial of {name} has no value modulo {p}") from None
    modulus = fmpz_mod_poly_ctx(p)([terms.get(k, 0) for k in range(minimal.degree + 1)])
    if modulus.degree() < 2 or not modulus.is_irreducible():
        raise InputError(
            f"the polynomial of {name} defines no extension of F_{p}: "
            "it must be irreducible there, and of degree 2 or more"
        )
    return Field(p, [int(c) for c in modulus.monic().coeffs()])


def _isolated_points(whole: _Slice, run: Run) -> tuple[int | None, Divisor | None, bool]:
    """The dimension, the isolated points, and whether these are proved to be all the solutions.

    The points are None if the exact engine was not needed, or was too slow beside the search. The
    dimension is then a lower bound for a set that is not empty, or None.
    """
    if whole.least_dimension > 0:
        return whole.least_dimension, None, False
    effort = _EFFORT_BEFORE_SEARCH if whole.space <= _SEARCHED_SPACE else None
    system = whole.over_prime_field()
    try:
        dimension, points = modular_points(system, run, effort)
    except RefusalError:
        if effort is None:
            raise
        return None, None, False
    # The solver has substituted these points.
    return dimension, points, list(points) == [1] and meets_bezout(system, points[1])


@dataclass(frozen=True)
class _Slice:
    """The system over its field, in the unknowns that have no value yet."""

    field: Field
    equations: Equations
    conditions: Equations

    @classmethod
    def of(cls, system: System, field: Field) -> _Slice:
        maker = EquationBuilder(field, len(system.variables))
        programs = system.equations, system.nonzero
        return cls(field, *(maker.equations(maker.load(program)) for program in programs))

    @property
    def unknowns(self) -> int:
        return self.equations.program.input_count - 1

    @property
    def space(self) -> int:
        """How many points the whole space has over the field."""
        return int(self.field.order**self.unknowns)

    @property
    def least_dimension(self) -> int:
        return max(self.unknowns - len(self.equations), 0)

    def is_searched(self, dimension: int | None) -> bool:
        """Whether trying every point is quicker than slicing a set of this dimension."""
        slices = self.space if dimension is None else self.field.order**dimension
        return self.space <= min(_SEARCHED_SPACE, _POINTS_PER_SLICE * slices)

    def points(self, dimension: int | None, run: Run) -> Iterator[_Point]:
        """The points over the field, of a set that has at least this dimension or is empty."""
        if self.is_searched(dimension):
            from zerolocus.elimination.algebra.grid import grid_points

            yield from grid_points(self.equations, self.conditions, self.field, run)
            return
        assert dimension is not None
        order = self.field.order
        if order**dimension > MAX_SLICES:
            raise _TooManyPointsError(
                f"a set of dimension {dimension} over this field takes "
                f"{count_text(order**dimension)} slices, and the limit is {MAX_SLICES}"
            )
        for number in range(order):
            run.progress("slicing", number, order)
            for rest in self._with_first(number)._all_points(run):
                yield number, *rest

    def listed(self, isolated: Divisor) -> dict[_Point, int]:
        """The multiplicity of each point over the field, among those of `over_prime_field`."""
        field, size = self.field, self.unknowns
        return {
            tuple(map(field.number, point[:size])): multiplicity
            for multiplicity, fibre in isolated.items()
            for point in points_over(field, fibre)
            if not field.modulus or point[size] == field.generator
        }

    def over_prime_field(self) -> System:
        """The system over F_p. The generator of an extension becomes its last unknown."""
        field, builder = self.field, Builder()
        inputs = builder.new_inputs(self.unknowns + 1)
        equations = self.equations.program.evaluate(builder, inputs)
        conditions = self.conditions.program.evaluate(builder, inputs)
        if field.modulus:
            powers = [builder.power(inputs[-1], k) for k in range(field.degree + 1)]
            equations.append(builder.combine(ZERO, [*map(fmpq, field.modulus)], powers))
        unknowns = inputs if field.modulus else inputs[:-1]
        programs = builder.program(unknowns, equations), builder.program(unknowns, conditions)
        return replace(as_system(*programs), characteristic=field.characteristic)

    def _with_first(self, number: int) -> _Slice:
        """The slice on which the first unknown has this value."""
        maker = EquationBuilder(self.field, self.unknowns - 1)
        inputs = [maker.constant(self.field.numbered(number)), *maker.variables, maker.generator]
        groups = self.equations, self.conditions
        values = (group.program.evaluate(maker.builder, inputs) for group in groups)
        return _Slice(self.field, *map(maker.equations, values))

    def _all_points(self, run: Run) -> Iterator[_Point]:
        """The points over the field, whatever the dimension."""
        if self.unknowns <= 1:
            return self._points_on_a_line()
        dimension = self.least_dimension
        if not dimension and not self.is_searched(0):
            dimension, isolated = modular_points(self.over_prime_field(), run)
            if dimension <= 0:
                return iter(self.listed(isolated))
        return self.points(dimension, run)

    def _points_on_a_line(self) -> Iterator[_Point]:
        """The points of a slice with one unknown or none, by the roots of a polynomial."""
        field = self.field
        x = field.poly([0, 1])
        # Polynomials that agree modulo x^q - x have the same values on the field.
        degree = max([0, *self.equations.degrees, *self.conditions.degrees])
        modulus = x.left_shift(degree + 1) if degree < field.order else x**field.order - x
        ring, point, common = Quotient(field, modulus), [x][: self.unknowns], x * 0
        for value in self.equations.values(ring, point):
            common = common.gcd(value)
        conditions = self.conditions.values(ring, point)
        roots = (
            map(field.numbered, range(self.space))
            if common.is_zero()
            else (root for root, _ in common.roots())
        )
        for root in roots:
            if all(condition(root) != 0 for condition in conditions):
                yield (field.number(root),)[: self.unknowns]
