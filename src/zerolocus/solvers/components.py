"""The equidimensional parts of a system and its isolated points, each by the quickest engine.

What lists points loads NumPy, so it is imported only where there are points to list.
"""

from collections.abc import Mapping
from functools import reduce

from flint import fmpz_poly

from zerolocus.elimination.algebra.fields import UnluckyError
from zerolocus.elimination.algebra.resolution import Resolution, small_forms
from zerolocus.elimination.rational.from_prime import ModularPoints, lift_to_rationals
from zerolocus.elimination.rational.substitution import EXACT_WORK, exact_work, holds_exactly
from zerolocus.elimination.varieties.parts import PartFinder, Parts
from zerolocus.elimination.varieties.variety import Variety, varieties_in
from zerolocus.elimination.varieties.witness import Witness
from zerolocus.model.budget import EffortError
from zerolocus.model.errors import RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.precision import cached_property
from zerolocus.model.run import Run
from zerolocus.model.solution import DOUBLE_DIGITS, Solution, in_order
from zerolocus.model.system import System
from zerolocus.solvers.solution_set import SolutionSet

# Beyond so many isolated points of a finite set, homotopy is quicker than lifting them to Q.
_FEW_POINTS = 24
# So many are lifted beside larger components, where most paths end badly, or if homotopy fails.
_LIFTED_POINTS = 300
# In units of `Budget`: the longest turn that a square system gets modulo a prime, before homotopy
# may show that it is finite.
_FIRST_EFFORT = 1e8


class ComponentFinder:
    """Finds a system's `varieties` at once, and its isolated points when they are asked for."""

    def __init__(self, system: System, run: Run) -> None:
        self._system, self._run = system, run
        self._parts = self._modular_parts()
        self.is_proved = self._parts is None
        """Whether the points meet a root bound that leaves room for nothing else."""
        if self._parts is not None:
            self.varieties = varieties_in(self._parts, system)
        else:
            assert self._tracked is not None
            self.varieties = [Variety(system, 0, len(self._tracked))] if self._tracked else []
        self.isolated_count = sum(v.degree for v in self.varieties if not v.dimension)

    def _modular_parts(self) -> Parts | None:
        system, finder = self._system, PartFinder(self._system, self._run)
        if not system.characteristic and len(system.equations) == len(system.variables):
            try:
                return finder.parts(_FIRST_EFFORT)
            except EffortError:
                from zerolocus.solvers.exact_from_paths import is_proved_finite

                found = self._tracked if is_proved_finite(system, self._run) else None
                if found is not None and found.guarantee is Guarantee.PROVED:
                    return None
        return finder.parts()

    @cached_property
    def _tracked(self) -> SolutionSet | None:
        """The answer of `solve`, if it is complete."""
        from zerolocus.solvers.routes import Options, solve_system

        run = self._run
        run.check()
        try:
            found = solve_system(self._system, Options(), run)
        except RefusalError:
            return None
        return None if found.guarantee is Guarantee.PARTIAL else found

    def prepare_points(self) -> None:
        """Give the isolated points over Q their exact form, by the fastest route."""
        if not self.isolated_count or self._system.characteristic:
            return
        from zerolocus.solvers.exact import solve_isolated

        parts = (
            self._lifted
            if self._suits_lifting
            else solve_isolated(self._for_paths, self._run).parts
        )
        if sum(part.degree for part in parts.values()) == self.isolated_count:
            self.varieties[-1].points = Witness.of((), list(parts.values()))

    def solutions(self) -> tuple[Solution, ...]:
        """The isolated points; in characteristic p, those with coordinates in F_p."""
        system, count = self._system, self.isolated_count
        if not count:
            return ()
        from zerolocus.solvers.exact import meets_bezout
        from zerolocus.solvers.exact_listing import prime_field_solutions, solve_exactly

        if system.characteristic:
            return prime_field_solutions(self._isolated.points)
        can_lift = self._parts is not None and system.is_real
        if can_lift and not self._suits_lifting and (solutions := self._simple_roots()):
            return solutions
        if can_lift and count <= _LIFTED_POINTS and self._lifted:
            exact = reduce(Resolution.union, self._lifted.values())
            multiple = {m: part.q.numer() for m, part in self._lifted.items() if m > 1}
            solutions = exact_points(system, exact, multiple, DOUBLE_DIGITS, self._run)
            are_certified = all(solution.certified for solution in solutions)
            self.is_proved = are_certified and meets_bezout(system, self._isolated.fibre)
            return solutions
        found = self._tracked
        if found is None or len(found) != count:
            found = solve_exactly(system, None, self._run)
        return found.solutions

    def _simple_roots(self) -> tuple[Solution, ...]:
        """All the isolated points, if homotopy certifies as many as are known to exist; or none."""
        from zerolocus.solvers.exact_from_paths import NumericalRoots

        if list(self._isolated.points) != [1]:
            return ()
        roots = NumericalRoots.of(self._for_paths, self._run, self.isolated_count)
        if roots is None or roots.count != self.isolated_count:
            return ()
        boxes = [(box[: len(self._system.variables)], real) for box, real in roots.boxes]
        boxes += [
            ([x.conjugate(exact=True) for x in box], False) for box, real in boxes if not real
        ]
        return in_order([Solution.from_balls(box, real=real) for box, real in boxes])

    @cached_property
    def _for_paths(self) -> System:
        """The system that homotopy is given: if possible, one without the larger components."""
        finite = self._parts and self._parts.finite
        is_square = finite and len(finite.equations) == len(finite.variables)
        return (
            finite if finite and is_square and list(self._isolated.points) == [1] else self._system
        )

    @property
    def _suits_lifting(self) -> bool:
        has_components = len(self.varieties) > 1 and self._for_paths is self._system
        most = _LIFTED_POINTS if has_components else _FEW_POINTS
        return self._parts is not None and self._system.is_real and self.isolated_count <= most

    @cached_property
    def _isolated(self) -> ModularPoints:
        assert self._parts
        return ModularPoints(self.varieties[0].dimension, self._parts.isolated())

    @cached_property
    def _lifted(self) -> dict[int, Resolution]:
        """The points of each multiplicity; none if the prime was unlucky."""
        forms = small_forms(len(self._system.variables), self._run.random("form"))
        try:
            return lift_to_rationals(self._system, self._isolated, forms, self._run)
        except UnluckyError:
            return {}


def exact_points(
    system: System, points: Resolution, multiple: Mapping[int, fmpz_poly], digits: int, run: Run
) -> tuple[Solution, ...]:
    """Solutions of the system, certified by substitution where that is affordable."""
    from zerolocus.solvers.exact_listing import Lister

    is_cheap = exact_work(system.equations, points) <= EXACT_WORK
    is_exact = is_cheap and holds_exactly(system.equations, points, run)
    return tuple(Lister(points, multiple, is_exact, system, run).solutions(digits))
