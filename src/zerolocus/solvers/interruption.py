"""Keeping what a solver has certified when the time runs out or the user presses Ctrl-C."""

from collections.abc import Callable

from zerolocus.model.errors import TimeLimitError
from zerolocus.solvers.solution_set import SolutionSet

STOPS = (TimeLimitError, KeyboardInterrupt)
_INTERRUPTED = "the search was interrupted"


def stopped(stop: BaseException, found: Callable[[str], SolutionSet]) -> SolutionSet:
    """The partial answer `found(reason)` of a solver that caught one of `STOPS`.

    Ctrl-C must still end the caller's loop, so it is raised again, carrying the answer. Only a
    command that knows it to be about the user's system may show it: see `kept_by`.
    """
    if not isinstance(stop, KeyboardInterrupt):
        return found(str(stop))
    vars(stop)["_kept"] = found(_INTERRUPTED)
    raise stop


def kept_by(stop: BaseException) -> SolutionSet | None:
    """The partial answer that an inner solver left on an interrupt, if any."""
    return vars(stop).get("_kept")
