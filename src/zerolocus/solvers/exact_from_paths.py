"""The fast route to an exact answer over Q: from a complete set of certified numerical roots."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from flint import acb

from zerolocus.elimination.algebra.resolution import Resolution
from zerolocus.elimination.rational.chord import Core
from zerolocus.elimination.rational.from_roots import guesses_from_points
from zerolocus.elimination.rational.gaussian import with_unit
from zerolocus.elimination.rational.heights import resolution_bits
from zerolocus.elimination.rational.substitution import holds_modulo_a_prime
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.root_filter import RootFilter, Verdict
from zerolocus.homotopy.search import first_pass
from zerolocus.model.errors import RefusalError
from zerolocus.model.program import Program
from zerolocus.model.run import Run
from zerolocus.model.system import System

# A system that needs more paths has an exact answer too long to write.
_MAX_PATHS = 200_000


@dataclass(frozen=True)
class NumericalRoots:
    """The simple roots that homotopy has certified, with a square program to refine them by.

    Over Q(I) the program and boxes are those of `gaussian.over_rationals(system)`.
    """

    program: Program
    boxes: list[tuple[list[acb], bool]]
    """The real roots and one of each conjugate pair, and whether each is real."""
    count: int
    is_complete: bool
    """Proved, by a root bound."""
    core: Core | None = None
    """The program without its steps as unknowns, if it has such."""

    @classmethod
    def of(
        cls, system: System, run: Run, expected: int | None = None, *, only_if_sharp: bool = False
    ) -> "NumericalRoots | None":
        """The simple roots that homotopy certifies; None if it cannot be used.

        With `only_if_sharp`, it is not used unless some root bound is the `expected` count.
        """
        max_paths = expected if expected and only_if_sharp else _MAX_PATHS
        try:
            problem = Problem.of(system)
            if (search := first_pass(problem, max_paths, run)) is None:
                return None
            root_filter = RootFilter(problem, search)
            found = root_filter.having(Verdict.KEPT, Verdict.PRESUMED_KEPT).sum()
            if search.attempts and not search.meets_bound() and found != expected:
                search.raise_precision(diverged=expected is not None)
        except RefusalError:
            return None
        kept = np.flatnonzero(root_filter.having(Verdict.KEPT, Verdict.PRESUMED_KEPT))
        program = problem.equations
        boxes = [
            (root_filter.unscaled(search.roots.box(k)), bool(search.roots.real[k]))
            for k in kept.tolist()
        ]
        if len(system.equations) == len(system.variables):
            # Newton's method is cheaper without the unknowns that stand for steps.
            program, boxes = system.equations, [(b[: problem.listed], real) for b, real in boxes]
        if system.is_real:
            boxes = upper_half(boxes)
        else:
            place = problem.listed
            program = with_unit(program, place)
            boxes = [([*box[:place], acb(0, 1), *box[place:]], False) for box, _ in boxes]
        presumed = root_filter.having(Verdict.PRESUMED_KEPT, Verdict.PRESUMED_DROPPED).any()
        is_complete = search.meets_bound() and not presumed
        return cls(program, boxes, len(kept), is_complete) if boxes else None

    def resolution(
        self, system: System, forms: Iterator[tuple[int, ...]], run: Run
    ) -> Resolution | None:
        """The roots' exact resolution, or None. `system` is the one over Q."""
        degree = sum(2 - is_real for _, is_real in self.boxes)
        estimate = resolution_bits(system, degree)
        guesses = guesses_from_points(self.program, self.boxes, forms, estimate, run, self.core)
        rng = run.random("substitution")
        return next((g for g in guesses if holds_modulo_a_prime(system, g, rng)), None)


def is_proved_finite(system: System, run: Run) -> bool:
    """Whether one pass of homotopy meets a bound on the roots in all of C^n."""
    try:
        problem = Problem.of(system)
        search = None if problem.torus else first_pass(problem, _MAX_PATHS, run)
        return search is not None and search.proves_finiteness()
    except RefusalError:
        return False


def upper_half(roots: Sequence[tuple[list[acb], bool]]) -> list[tuple[list[acb], bool]]:
    """The real roots and one of each conjugate pair; none at all if a conjugate is missing."""
    upper = [
        (box, is_real)
        for box, is_real in roots
        if is_real or next((x.imag > 0 for x in box if not x.imag.contains(0)), False)
    ]
    return upper if sum(2 - is_real for _, is_real in upper) == len(roots) else []
