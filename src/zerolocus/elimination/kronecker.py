"""The Kronecker solver: cut the space by one equation after another, keeping only fibres.

Each branch of the search holds a fibre on which the equations used so far are regular. Points at
which every equation vanishes leave the search as candidates. Components on which the next
equation vanishes become a branch of their own. An equation whose intersection is not regular
is mixed with the remaining ones, which by Bertini's theorem is enough.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from random import Random

from flint import fmpq

from zerolocus.elimination.divisor import Divisor
from zerolocus.elimination.effort import MAX_DEGREE, Budget
from zerolocus.elimination.equations import Workshop
from zerolocus.elimination.fibre import Fibre, Frame
from zerolocus.elimination.fields import Field, UnluckyError
from zerolocus.elimination.interpolation import Interpolation
from zerolocus.elimination.local import local_dimensions, split_regular
from zerolocus.elimination.quotient import Quotient
from zerolocus.elimination.residues import Residues
from zerolocus.elimination.spectral import transform_primes
from zerolocus.model.builder import Value
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import count_text
from zerolocus.model.rings import Ring
from zerolocus.model.system import System


@dataclass(frozen=True)
class _Branch:
    fibre: Fibre
    used: tuple[Value, ...]
    remaining: tuple[int, ...]
    """With the used equations, these generate the system's ideal near the fibre."""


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


class Search:
    """One run of the solver, with one set of random choices; it may raise UnluckyError."""

    def __init__(self, system: System, field: Field, budget: Budget, rng: Random) -> None:
        self.field, self._budget, self._rng = field, budget, rng
        self._shop = shop = Workshop(field, len(system.variables))
        values, degrees = shop.load(system.equations), system.equations.degrees()
        inputs = [frozenset([k]) for k in range(len(system.variables))]
        supports = system.equations.evaluate(_Supports(), inputs)
        self.linear = shop.equations([v for v, d in zip(values, degrees, strict=True) if d <= 1])
        # Multiples of one step are one equation, as long as the factor is not zero in the field.
        distinct = {
            value.node: k
            for k, value in enumerate(values)
            if degrees[k] > 1 and field.constant(value.coefficient) != 0
        }
        order = _ordered(list(distinct.values()), degrees, supports)
        self._values, self._degrees = [values[k] for k in order], [degrees[k] for k in order]
        self.equations = shop.equations(self._values)
        self._conditions = shop.equations([*shop.load(system.nonzero), *self._implied_nonzero()])
        self._has_excess = False
        self.pruned = False
        """Whether some multiplicities were lost with a component that another branch covers."""

    def _implied_nonzero(self) -> Iterator[Value]:
        """The variables whose vanishing would make an equation a nonzero constant."""
        field, count = self.field, len(self._shop.variables)
        if count * self.equations.program.length > 10**5:
            return
        ring = Quotient(field, field.poly([0, 1]))
        points = [[field.poly([field.random(self._rng)]) for _ in range(count)] for _ in range(4)]
        for k, variable in enumerate(self._shop.variables):
            samples = [self.equations.values(ring, [*p[:k], p[k] * 0, *p[k + 1 :]]) for p in points]
            for first, *others in zip(*samples, strict=True):
                if not first.is_zero() and all(other == first for other in others):
                    yield variable
                    break

    def candidates(self, frame: Frame, prune: bool) -> list[tuple[Fibre, int]]:
        """Fibres of subvarieties that cover the solutions, each with its multiplicity."""
        found: list[tuple[Fibre, int]] = []
        everything = tuple(range(len(self._values)))
        solved, rest = self._sorted_out(frame.whole(), everything)
        found += [(solved, 1)]
        branches = [_Branch(rest, (), everything)]
        while branches:
            branch = branches.pop()
            if not (branch.fibre.degree and branch.fibre.dimension):
                continue
            first = self._shop.equations([self._values[branch.remaining[0]]])
            inside, across = branch.fibre.split(branch.fibre.values(first))
            self._has_excess |= inside.degree > 0
            branches.append(_Branch(inside, branch.used, branch.remaining[1:]))
            if across.degree:
                branches.append(
                    self._cut(_Branch(across, branch.used, branch.remaining), prune, found)
                )
        return [(fibre, multiplicity) for fibre, multiplicity in found if fibre.degree]

    def _sorted_out(self, fibre: Fibre, remaining: Sequence[int]) -> tuple[Fibre, Fibre]:
        """Of the wanted points, those that solve the remaining equations, and the others."""
        wanted = fibre.outside(self._conditions)
        return wanted.split(
            wanted.values(self._shop.equations([self._values[k] for k in remaining]))
        )

    def _cut(self, branch: _Branch, prune: bool, found: list[tuple[Fibre, int]]) -> _Branch:
        shop, fibre = self._shop, branch.fibre
        above = shop.equations(branch.used)
        fast = Residues(above, fibre, self._budget) if transform_primes(self.field) else None
        general = Interpolation(above, fibre, self._budget, self._rng)
        for value, remaining in self._choices(branch):
            equation, used = shop.equations([value]), (*branch.used, value)
            if equation.degrees[0] > MAX_DEGREE:
                degree = count_text(equation.degrees[0])
                raise RefusalError(f"an equation has degree {degree}; the limit is {MAX_DEGREE}")
            cutter = fast if fast and fast.serves(equation) else general
            solved, unsolved = [], {}
            for multiplicity, points in cutter.cut(equation).items():
                self._check(points, used)
                solutions, unsolved[multiplicity] = self._sorted_out(points, remaining)
                solved.append((solutions, multiplicity))
            proper = len(used) + len(remaining) == len(self._values)
            regular = self._regular_rest(fibre, unsolved, used, prune and proper)
            if regular is not None:
                found += solved
                self._has_excess |= any(solutions.degree for solutions, _ in solved)
                return _Branch(regular, used, remaining)
        raise UnluckyError

    def _check(self, points: Fibre, used: Sequence[Value]) -> None:
        """Two points that the frame fails to separate show up as one that solves nothing."""
        if not all(value.is_zero() for value in points.values(self._shop.equations(used))):
            raise UnluckyError

    def _regular_rest(
        self, above: Fibre, points: Divisor, used: Sequence[Value], prune: bool
    ) -> Fibre | None:
        """The points to go on with, or None if the equations cannot lift them all."""
        empty = above.on(self.field.poly([1]))
        if above.dimension == 1 or not points:
            return empty
        equations, rest = self._shop.equations(used), empty
        if 1 in points:
            rest, points[1] = split_regular(equations, points[1])
        singular = {m: fibre for m, fibre in points.items() if fibre.degree}
        # A point that is not isolated lies on a larger component, which another branch holds.
        if singular and not (
            prune
            and self._has_excess
            and all(
                list(local_dimensions(equations, fibre, m, self._budget)) == [None]
                for m, fibre in singular.items()
            )
        ):
            return None
        self.pruned |= bool(singular)
        return rest

    def _choices(self, branch: _Branch) -> Iterator[tuple[Value, tuple[int, ...]]]:
        """Equations to cut with, cheapest first, each with the equations that then remain."""
        shop, (first, *others) = self._shop, branch.remaining
        yield self._values[first], tuple(others)
        for degree in sorted({self._degrees[k] for k in others}):
            mixed = [self._values[k] for k in others if self._degrees[k] <= degree]
            terms = [self._values[first], shop.combination(mixed, self._rng)]
            yield shop.builder.add(terms), tuple(others)
        # In characteristic p, Bertini's theorem needs the multiples by linear forms too.
        if self.field.characteristic <= max(self._degrees) * branch.fibre.degree:
            monomials = [Value(fmpq(1)), *shop.variables]
            forms = (shop.combination(monomials, self._rng) for _ in branch.remaining)
            values = (self._values[k] for k in branch.remaining)
            yield shop.builder.add(map(shop.builder.multiply, forms, values)), branch.remaining


def _ordered(
    indices: list[int], degrees: Sequence[int], supports: Sequence[frozenset[int]]
) -> list[int]:
    """Low degrees first, and among them the equations that bring the fewest new variables."""
    order: list[int] = []
    seen: frozenset[int] = frozenset()
    while indices:
        order.append(min(indices, key=lambda k: (degrees[k], len(supports[k] - seen))))
        indices.remove(order[-1])
        seen |= supports[order[-1]]
    return order
