"""Before a search tracks its paths: whether so many would be wasted that another engine is quicker.

Nothing here judges an answer. An engine that does not serve leaves the search to go on.
"""

import math

from zerolocus.homotopy.methods import DECOMPOSABLE, MONODROMY
from zerolocus.model.errors import RefusalError
from zerolocus.solvers.modular_count import SECOND
from zerolocus.solvers.monodromy.suitability import has_data, has_own_coefficients
from zerolocus.solvers.other_engines import OtherEngines
from zerolocus.solvers.solution_set import SolutionSet

# Below the first number of paths, tracking them all takes less time than monodromy takes to start.
# The second holds for the paths of cleared denominators, which are hard.
_MANY_PATHS, _MANY_HARD_PATHS = 6000, 600
# From this Bezout number, surplus equations go to monodromy before any root bound is worked out.
# The second holds if there are no data to move.
_MANY_MIXED_PATHS, _MANY_PLAIN_MIXED_PATHS = 2_000, 20_000
# If a smaller share of the paths ends at simple roots, the others cost more than monodromy would.
_LEAST_USEFUL_SHARE = 0.4
# From so many solutions, counting them modulo a prime takes longer than monodromy does in all.
_MANY_COUNTED = 700
# From this Bezout number the search for a root bound may take many seconds, so it takes turns with
# monodromy: so many steps for the one, at a million a second, and so many roots for the other.
_LONG_PLANNING, _TURNS = 30_000, ((100_000, 1_500), (2_000_000, 20_000))
# A count of this effort, which a network of reactions seldom exceeds, looks for few solutions.
_GLANCE_EFFORT = SECOND / 30
# The paths of a decomposition are cheap, so monodromy must have this many times fewer roots.
_DECOMPOSED_PATHS_PER_ROOT = 8
# Among so many paths, and so many for each root, some always stay in doubt.
_HOPELESS_PATHS, _HOPELESS_PATHS_PER_ROOT = 500_000, 50


def without_wasted_paths(engines: OtherEngines) -> SolutionSet | None:
    """Another engine's answer, if the paths are too many or mostly lead nowhere.

    RefusalError if the paths are too many, and no other engine has even a partial answer.
    """
    search = engines.evidence.search
    may_be_early = engines.is_automatic and search.has_moderate_degree
    if may_be_early and (answer := _before_planning(engines)) is not None:
        return answer
    try:
        paths = search.planned_paths
    except RefusalError:
        answer = engines.split()
        if answer is None and search.may_have_far_fewer_roots():
            answer = engines.monodromy(search.planner.bezout)
        answer = engines.longest_partial if answer is None else answer
        if answer is None:
            raise
        return answer
    if not engines.is_automatic:
        return None
    if search.method == DECOMPOSABLE and has_data(engines.evidence.modular_count.system):
        answer = _before_decomposing(engines, paths)
    else:
        answer = _by_parts_or_loops(engines, paths) if _is_wasteful(engines, paths) else None
    return _unless_worth_tracking(engines, paths) if answer is None else answer


def _by_parts_or_loops(
    engines: OtherEngines, paths: int, trial_roots: float = math.inf
) -> SolutionSet | None:
    """Splitting comes first, since loops are weakest where a family has many components."""
    answer = engines.split()
    return engines.monodromy(paths, trial_roots) if answer is None else answer


def _unless_worth_tracking(engines: OtherEngines, paths: int) -> SolutionSet | None:
    """Monodromy's partial answer, if the paths would take hours and hardly do better."""
    known = engines.longest_partial
    if known is None or known.method != MONODROMY or engines.evidence.modular_count.verify:
        return None
    if paths < max(_HOPELESS_PATHS, _HOPELESS_PATHS_PER_ROOT * len(known)) or not len(known):
        return None
    method = engines.evidence.search.method
    return known.remarking(f"--method {method} would search further, along {paths} paths.")


def _before_planning(engines: OtherEngines) -> SolutionSet | None:
    """Monodromy's answer, if no root bound will be near the count or can be had as quickly."""
    evidence = engines.evidence
    search, modular_count = evidence.search, evidence.modular_count
    bezout, is_model = search.planner.bezout, has_data(modular_count.system)
    if evidence.root_filter.problem.surplus:
        # Mixing gives every equation the highest degree.
        is_dear = bezout >= (_MANY_MIXED_PATHS if is_model else _MANY_PLAIN_MIXED_PATHS)
        return engines.monodromy(bezout) if is_dear else None
    if not is_model or bezout < _LONG_PLANNING or modular_count.verify:
        return None
    for steps, roots in _TURNS:
        if search.planner.structure.has_volume_within(steps):
            break
        counts = modular_count.count(_GLANCE_EFFORT)
        if counts is not None:
            return engines.monodromy(bezout) if set(counts.multiplicities) == {1} else None
        if has_own_coefficients(modular_count.system, search.system.polynomials):
            break
        if (answer := _by_parts_or_loops(engines, bezout, roots)) is not None:
            return answer
        if search.partition_suffices():
            search.planner.structure.stop_searching()
            break
    return None


def _before_decomposing(engines: OtherEngines, paths: int) -> SolutionSet | None:
    """A sample would cost a whole decomposition, but monodromy soon sees that roots are many."""
    volume = engines.evidence.search.planner.structure.volume
    if paths < _MANY_PATHS or volume is None or not volume.largest_leaf:
        return None
    return _by_parts_or_loops(engines, paths, paths / _DECOMPOSED_PATHS_PER_ROOT)


def _is_wasteful(engines: OtherEngines, paths: int) -> bool:
    """Whether most paths lead nowhere, and they or the count that explains them are dear."""
    system = engines.evidence.modular_count.system
    are_many = paths >= (_MANY_PATHS if system.written is None else _MANY_HARD_PATHS)
    if not are_many and not (paths * _LEAST_USEFUL_SHARE >= _MANY_COUNTED and has_data(system)):
        return False
    share = engines.evidence.search.useful_share()
    return share <= _LEAST_USEFUL_SHARE and (are_many or share * paths >= _MANY_COUNTED)
