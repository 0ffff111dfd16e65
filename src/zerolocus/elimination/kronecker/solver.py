"""The Kronecker solver: cut the space by one equation after another, keeping only fibres.

This is the algorithm behind Theorems 2 and 3 of Giusti, Heintz, Morais, Morgenstern and Pardo,
"Straight-line programs in geometric elimination theory", in the form that it later took.

A branch of the search is a cycle of one dimension: pieces with multiplicities, each known by a
fibre and by equations that are regular on it. Points at which every equation vanishes leave the
search as candidates. Components on which the next equation vanishes become a branch of their
own. A component of an intersection that is not regular is deflated, or dropped if it lies in
another branch. Failing that, the equation is mixed with the remaining ones, which by Bertini's
theorem makes the whole intersection regular, at the price of a higher degree.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import NamedTuple

from flint import fmpq

from zerolocus.elimination.algebra.divisor import Divisor, added
from zerolocus.elimination.algebra.equations import EquationBuilder, Equations
from zerolocus.elimination.algebra.fibre import Fibre, Frame
from zerolocus.elimination.algebra.fields import SAMPLING_ROOM, Field, Poly, UnluckyError
from zerolocus.elimination.algebra.fourier_series import transform_primes
from zerolocus.elimination.algebra.quotient import Quotient
from zerolocus.elimination.kronecker.cut_by_interpolation import Interpolation
from zerolocus.elimination.kronecker.cut_by_series import SeriesCutter
from zerolocus.elimination.kronecker.cut_line import cut_line
from zerolocus.elimination.kronecker.local_rings import local_dimensions, split_regular
from zerolocus.elimination.kronecker.regular_equations import regular_parts
from zerolocus.model.budget import MAX_DEGREE, Budget
from zerolocus.model.builder import Value
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import count_text
from zerolocus.model.rings import Ring
from zerolocus.model.system import System

# In operations: the most that is spent on looking for variables that cannot vanish.
_MOST_SAMPLED = 10**5


class _Piece(NamedTuple):
    """A part of a cycle: its fibre, equations that lift it, and its multiplicity."""

    fibre: Fibre
    lifting: tuple[Value, ...]
    """One equation for each direction of the slice, regular on the fibre."""
    multiplicity: int


class _Branch(NamedTuple):
    """A cycle of one dimension, with the equations that have cut it and those still to come."""

    pieces: list[_Piece]
    used: tuple[Value, ...]
    remaining: tuple[int, ...]
    """With the used equations, these generate the system's ideal."""


class _Supports(Ring[frozenset[int]]):
    """Evaluating a program here finds the variables of each output."""

    def __init__(self) -> None:
        super().__init__(lambda _: frozenset())

    def combine(
        self, offset: object, coefficients: Sequence[object], elements: Sequence[frozenset[int]]
    ) -> frozenset[int]:
        return frozenset().union(*elements)

    def multiply(self, left: frozenset[int], right: frozenset[int]) -> frozenset[int]:
        return left | right


class KroneckerSolver:
    """One run of the solver over a finite field, with one set of random choices.

    Its methods raise UnluckyError when a choice proves not to be generic.
    """

    def __init__(self, system: System, field: Field, budget: Budget, rng: Random) -> None:
        self.field, self._budget, self._rng = field, budget, rng
        self._maker = maker = EquationBuilder(field, len(system.variables))
        values, degrees = maker.load(system.equations), system.equations.degrees()
        inputs = [frozenset([k]) for k in range(len(system.variables))]
        supports = system.equations.evaluate(_Supports(), inputs)
        self.linear = maker.equations([v for v, d in zip(values, degrees, strict=True) if d <= 1])
        # Multiples of one step are one equation, as long as the factor is not zero in the field.
        distinct = {
            value.node: k
            for k, value in enumerate(values)
            if degrees[k] > 1 and field.constant(value.coefficient) != 0
        }
        order = _ordered(list(distinct.values()), degrees, supports)
        self._values, self._degrees = [values[k] for k in order], [degrees[k] for k in order]
        self.equations = maker.equations(self._values)
        self.doubt = 0.0
        """The chance at most that a sample showed a zero that is not there."""
        self._is_over_rationals = not system.characteristic
        self._conditions = maker.equations([*maker.load(system.nonzero), *self._implied_nonzero()])
        self._has_excess = False
        self.pruned = False
        """Whether some multiplicities were lost with a component that another branch covers."""

    def _trust_sample(self, fibre: Fibre, degrees: Sequence[int]) -> None:
        """Account for taking polynomials that vanish on a fibre to vanish on its whole variety.

        Over Q the prime is random too, and no polynomial vanishes on all the points of each one.
        """
        if fibre.degree and fibre.dimension and not self._is_over_rationals:
            self.doubt = max(self.doubt, self.field.doubt(max(degrees, default=0) * fibre.degree))

    def _implied_nonzero(self) -> Iterator[Value]:
        """The variables whose vanishing would make an equation a nonzero constant."""
        field, count = self.field, len(self._maker.variables)
        # This only saves work, so it is left out where it is costly or its samples could mislead.
        is_generic = field.order >= 4 * SAMPLING_ROOM * max(self._degrees, default=0)
        if count * (self.equations.program.length + count) > _MOST_SAMPLED or not is_generic:
            return
        ring = Quotient(field, field.poly([0, 1]))
        points = [[field.poly([field.random(self._rng)]) for _ in range(count)] for _ in range(4)]
        for k, variable in enumerate(self._maker.variables):
            samples = [self.equations.values(ring, [*p[:k], p[k] * 0, *p[k + 1 :]]) for p in points]
            for first, *others in zip(*samples, strict=True):
                if not first.is_zero() and all(other == first for other in others):
                    yield variable
                    break

    def candidates(self, frame: Frame, prune: bool) -> list[tuple[Fibre, int]]:
        """Fibres of subvarieties that together cover the solutions, each with its multiplicity.

        With `prune`, a singular piece that lies in another branch is dropped and not deflated.
        """
        everything = tuple(range(len(self._values)))
        solved, rest = self._sorted_out(frame.whole(), everything)
        found, branches = [(solved, 1)], [_Branch([_Piece(rest, (), 1)], (), everything)]
        while branches:
            pieces, used, remaining = branches.pop()
            pieces = [piece for piece in pieces if piece.fibre.degree and piece.fibre.dimension]
            if not pieces:
                continue
            first, inside, across = self._values[remaining[0]], [], []
            for piece in pieces:
                zero, other = piece.fibre.split(piece.fibre.values(self._maker.equations([first])))
                self._trust_sample(zero, [self._degrees[remaining[0]]])
                inside += [piece._replace(fibre=zero)] * bool(zero.degree)
                across += [piece._replace(fibre=other)] * bool(other.degree)
            self._has_excess |= bool(inside)
            branches.append(_Branch(inside, (*used, first), remaining[1:]))
            if across:
                branch, solutions = self._cut(_Branch(across, used, remaining), prune)
                branches.append(branch)
                found += solutions
        return [(fibre, multiplicity) for fibre, multiplicity in found if fibre.degree]

    def _sorted_out(self, fibre: Fibre, remaining: Sequence[int]) -> tuple[Fibre, Fibre]:
        """The points that solve the remaining equations, and those that do not.

        Points at which a `nonzero` condition vanishes are in neither.
        """
        wanted = fibre.outside(self._conditions)
        equations = self._maker.equations([self._values[k] for k in remaining])
        solved, rest = wanted.split(wanted.values(equations))
        self._trust_sample(solved, equations.degrees)
        if wanted.degree < fibre.degree:
            self._trust_sample(fibre, self._conditions.degrees)
        return solved, rest

    def _cut(self, branch: _Branch, prune: bool) -> tuple[_Branch, list[tuple[Fibre, int]]]:
        """Cut a branch by one equation. Returns the next branch, and the solutions met on the
        way.
        """
        cutters = [self._cutter(piece) for piece in branch.pieces]
        for value, remaining in self._choices(branch):
            solved, unsolved = [], []
            for piece, cut in zip(branch.pieces, cutters, strict=True):
                lifting = (*piece.lifting, value)
                for order, points in cut(self._maker.equations([value])).items():
                    # Two points that the frame fails to separate show as one that solves nothing.
                    if not points.solves(self._maker.equations(lifting)):
                        raise UnluckyError
                    solutions, others = self._sorted_out(points, remaining)
                    solved.append((solutions, order * piece.multiplicity))
                    if others.degree and others.dimension:
                        unsolved.append(_Piece(others, lifting, order * piece.multiplicity))
            used = (*branch.used, value)
            pieces = self._regular(unsolved, used, prune)
            if pieces is not None:
                self._has_excess |= any(solutions.degree for solutions, _ in solved)
                return _Branch(pieces, used, remaining), solved
        raise UnluckyError

    def _cutter(self, piece: _Piece) -> Callable[[Equations], Divisor]:
        """The function that intersects a piece with a hypersurface, by the quickest method."""
        lifting, fibre, budget = self._maker.equations(piece.lifting), piece.fibre, self._budget
        fast = SeriesCutter(lifting, fibre, budget) if transform_primes(self.field) else None
        general = Interpolation(lifting, fibre, budget, self._rng)

        def cut(equation: Equations) -> Divisor:
            if equation.degrees[0] > MAX_DEGREE:
                degree = count_text(equation.degrees[0])
                raise RefusalError(f"an equation has degree {degree}; the limit is {MAX_DEGREE}")
            if fibre.degree == 1:
                return cut_line(lifting, fibre, equation, budget)
            return (fast if fast and fast.serves(equation) else general).cut(equation)

        return cut

    def _regular(
        self, pieces: Sequence[_Piece], used: tuple[Value, ...], prune: bool
    ) -> list[_Piece] | None:
        """The pieces of an intersection, each with equations that lift it; None if one has none."""
        regular, hard = [], []
        for piece in pieces:
            good, bad = split_regular(self._maker.equations(piece.lifting), piece.fibre)
            regular.append(piece._replace(fibre=good))
            hard += [piece._replace(fibre=bad)] * bool(bad.degree)
        if not hard:
            return regular
        total = added([(piece.fibre, piece.multiplicity) for piece in pieces])
        pruned = False
        for multiplicity, points in added([(p.fibre, p.multiplicity) for p in hard]).items():
            if prune and self._has_excess and len(used) == len(points.slice_directions):
                embedded = self._embedded(points, total, used)
                pruned |= embedded.degree() > 0
                points = points.on(points.q // embedded)
            parts, failed = regular_parts(self._maker, used, points, self._budget, self._rng)
            if failed.degree:
                return None
            regular += [_Piece(fibre, lifting, multiplicity) for fibre, lifting in parts]
        self.pruned |= pruned
        return regular

    def _embedded(self, points: Fibre, total: Divisor, used: Sequence[Value]) -> Poly:
        """The factor of q whose points lie on a larger component, which another branch holds."""
        equations, factor = self._maker.equations(used), self.field.poly([1])
        for bound, fibre in total.items():
            part = points.on(points.q.gcd(fibre.q))
            factor *= local_dimensions(equations, part, bound, self._budget).get(None, 1)
        return factor

    def _choices(self, branch: _Branch) -> Iterator[tuple[Value, tuple[int, ...]]]:
        """Equations to cut with, cheapest first, each with the equations that then remain."""
        maker, (first, *others) = self._maker, branch.remaining
        yield self._values[first], tuple(others)
        for degree in sorted({self._degrees[k] for k in others}):
            mixed = [self._values[k] for k in others if self._degrees[k] <= degree]
            terms = [self._values[first], maker.combination(mixed, self._rng)]
            yield maker.builder.add(terms), tuple(others)
        # In characteristic p, Bertini's theorem needs the multiples by linear forms too.
        if self.field.characteristic <= max(self._degrees) * sum(
            p.fibre.degree for p in branch.pieces
        ):
            monomials = [Value(fmpq(1)), *maker.variables]
            forms = (maker.combination(monomials, self._rng) for _ in branch.remaining)
            values = (self._values[k] for k in branch.remaining)
            yield maker.builder.add(map(maker.builder.multiply, forms, values)), branch.remaining


def _ordered(
    indices: list[int], degrees: Sequence[int], supports: Sequence[frozenset[int]]
) -> list[int]:
    """The equations' indices: low degrees first, then those that bring the fewest new variables."""
    order: list[int] = []
    seen: frozenset[int] = frozenset()
    while indices:
        order.append(min(indices, key=lambda k: (degrees[k], len(supports[k] - seen))))
        indices.remove(order[-1])
        seen |= supports[order[-1]]
    return order
