"""Multiplying equations by monomials, so that together they have few monomials.

Clearing the denominators of a Laurent system moves each equation's support by itself, and hides
that they had one. Binomials, too, fit on one more monomial than there are equations.
"""

import heapq
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, count, islice

from zerolocus.model.polynomial import Exponent, Polynomial
from zerolocus.model.run import Run
from zerolocus.toric.lattice import rank

# Differences of exponents that the search may form, beyond those of one straight pass. It is worth
# more of them the longer the general engines would take.
_LEAST_EFFORT, _MOST_EFFORT = 3_000, 300_000
# Only so many alignments are offered, since dependent equations make all fail in the same way.
_FORMS_TRIED = 8

Placement = dict[int, int]
"""For some equations, the key of the monomial that multiplies them."""


def compact_forms(equations: Sequence[Polynomial], run: Run) -> Iterator[Sequence[Polynomial]]:
    """Multiples of the equations with at most two monomials more than there are equations.

    The equations themselves come first, if they have so few.
    """
    for form in islice(chain([equations], _alignments(equations, run)), _FORMS_TRIED):
        if len({e for equation in form for e in equation.terms}) <= len(form) + 2:
            yield form


def is_circuit(equations: Sequence[Polynomial], run: Run) -> bool:
    """Whether the first compact form of n equations has n + 2 monomials that span n dimensions."""
    points = {e for equation in next(compact_forms(equations, run), ()) for e in equation.terms}
    size = len(equations)
    return len(points) == size + 2 and rank([[1, *e] for e in points]) == size + 1


def _alignments(equations: Sequence[Polynomial], run: Run) -> Iterator[list[Polynomial]]:
    """Multiples of the equations whose supports overlap enough, the likeliest first."""
    limit = len(equations) + 2
    if max(map(len, equations)) > limit:
        return
    # A linear key stands for each exponent. A collision only yields a support that is too large.
    rng = run.random("alignment")
    weights = [rng.getrandbits(96) for _ in range(equations[0].variable_count)]
    supports = [
        {sum(w * k for w, k in zip(weights, e, strict=True) if k): e for e in equation.terms}
        for equation in equations
    ]
    bezout = math.prod(f.degree - sum(f.lowest_exponents) for f in equations)
    effort = min(_LEAST_EFFORT + bezout // 16, _MOST_EFFORT)
    for placement in _placements([list(support) for support in supports], limit, effort, run):
        yield _shifted(equations, supports, placement)


def _shifted(
    equations: Sequence[Polynomial], supports: Sequence[dict[int, Exponent]], placement: Placement
) -> list[Polynomial]:
    """The equations moved as a placement says, with its keys turned back into exponents."""
    points: dict[int, Exponent] = {}
    shifted = []
    for index, shift in placement.items():
        support, equation = supports[index], equations[index]
        for key, exponent in support.items():
            if key + shift in points:
                target = points[key + shift]
                equation = equation.shifted([a - b for a, b in zip(target, exponent, strict=True)])
                break
        points.update(zip((key + shift for key in support), equation.terms, strict=True))
        shifted.append(equation)
    return shifted


def _placements(
    supports: list[list[int]], limit: int, effort: int, run: Run
) -> Iterator[Placement]:
    """Shifts that leave at most `limit` monomials in all, by a best-first search.

    An overlap in two points is followed at once, and one in a single point counts as a guess.
    """
    sizes = list(map(len, supports))
    first = sizes.index(max(sizes))
    straight_pass = sum(sizes) * limit * len(supports)
    order = count()
    waiting: list[tuple[int, int, int, Placement, int, int]] = [(0, 0, 0, {}, first, 0)]
    while waiting and min(effort, straight_pass) > 0:
        run.check()
        guesses, _, _, earlier, index, shift = heapq.heappop(waiting)
        placement = earlier | {index: shift}
        union = {key + moved for k, moved in placement.items() for key in supports[k]}
        rest = [k for k in range(len(supports)) if k not in placement]
        if sum(sizes[k] - 2 for k in rest) + len(union) + len(rest) <= limit:
            anchor = supports[first][0]
            yield placement | {k: anchor - supports[k][0] for k in rest}
            continue
        moves = []
        for k in rest:
            if guesses:
                effort -= sizes[k] * len(union)
            else:
                straight_pass -= sizes[k] * len(union)
            overlaps = Counter(point - key for point in union for key in supports[k])
            least = len(union) + sizes[k] - limit
            fitting = [(n, k, moved) for moved, n in overlaps.items() if n >= least]
            moves += fitting
            if not fitting or max(fitting)[0] == sizes[k]:
                moves = fitting
                break
        best, chosen, _ = max(moves, default=(0, 0, 0))
        for overlap, k, moved in moves:
            if k == chosen or best == 1:
                cost = guesses + (overlap < best) + (overlap == 1)
                heapq.heappush(waiting, (cost, -len(placement), next(order), placement, k, moved))
