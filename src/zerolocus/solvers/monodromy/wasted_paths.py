"""Before a search tracks its paths: whether so many would be wasted that another engine is quicker.

Nothing here decides an answer. An engine that does not serve leaves the search to go on.
"""

from zerolocus.homotopy.starts.planning import Planner
from zerolocus.model.errors import RefusalError
from zerolocus.solvers.modular_count import SECOND
from zerolocus.solvers.monodromy.suitability import has_data
from zerolocus.solvers.other_engines import OtherEngines
from zerolocus.solvers.solution_set import SolutionSet

# Below the first number of paths, tracking them all takes less time than monodromy takes to start.
# The second holds for paths known to be hard: of cleared denominators, or seen to be wasted.
_MANY_PATHS, MANY_HARD_PATHS = 6000, 600
# From this Bezout number, surplus equations go to monodromy before any root bound is worked out.
# The second holds if there are no data to move.
_MANY_MIXED_PATHS, _MANY_PLAIN_MIXED_PATHS = 2_000, 20_000
# If a smaller share of the paths ends at simple roots, the others cost more than monodromy would.
_LEAST_USEFUL_SHARE = 0.4
# From so many solutions, counting them modulo a prime takes longer than monodromy does in all.
_MANY_COUNTED = 700
# From this Bezout number the search for a root bound may take seconds. Unless it ends at once, a
# count of the next effort, which a network of reactions seldom exceeds, looks for few solutions.
_LONG_PLANNING, _GLANCE_EFFORT = 30_000, SECOND / 30


def without_wasted_paths(engines: OtherEngines) -> SolutionSet | None:
    """Another engine's answer, if the paths are too many or mostly lead nowhere.

    RefusalError if the paths are too many, and no other engine has even a partial answer.
    """
    search = engines.evidence.search
    bezout = search.planner.bezout
    is_early = (
        engines.is_automatic and search.has_moderate_degree and _is_not_worth_planning(engines)
    )
    if is_early and (answer := engines.monodromy(bezout)) is not None:
        return answer
    try:
        paths = search.planned_paths
    except RefusalError:
        answer = engines.split()
        if answer is None and search.may_have_far_fewer_roots():
            answer = engines.monodromy(bezout)
        answer = engines.longest_partial if answer is None else answer
        if answer is None:
            raise
        return answer
    if not engines.is_automatic or not _is_wasteful(engines, paths):
        return None
    answer = engines.split()
    return engines.monodromy(paths) if answer is None else answer


def _is_not_worth_planning(engines: OtherEngines) -> bool:
    """Whether no root bound will be near the count, or finding one would cost more than solving."""
    evidence = engines.evidence
    search, modular_count = evidence.search, evidence.modular_count
    bezout, is_model = search.planner.bezout, has_data(modular_count.system)
    if evidence.root_filter.problem.surplus:
        # Mixing gives every equation the highest degree.
        return bezout >= (_MANY_MIXED_PATHS if is_model else _MANY_PLAIN_MIXED_PATHS)
    if not is_model or bezout < _LONG_PLANNING or modular_count.verify:
        return False
    # A planner that is allowed no path gives up its mixed cells after a tenth of a second.
    if Planner(search.system, search.torus, 0, search.run).structure.volume is not None:
        return False
    counts = modular_count.count(_GLANCE_EFFORT)
    return counts is not None and set(counts.multiplicities) == {1}


def _is_wasteful(engines: OtherEngines, paths: int) -> bool:
    """Whether most paths lead nowhere, and they or the count that explains them are dear."""
    system = engines.evidence.modular_count.system
    are_many = paths >= (_MANY_PATHS if system.written is None else MANY_HARD_PATHS)
    if not are_many and not (paths * _LEAST_USEFUL_SHARE >= _MANY_COUNTED and has_data(system)):
        return False
    share = engines.evidence.search.useful_share()
    return share <= _LEAST_USEFUL_SHARE and (are_many or share * paths >= _MANY_COUNTED)
