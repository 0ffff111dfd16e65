"""Holding `--timeout` when an engine does not come back to look at the clock.

A Python signal handler cannot run during a long call into FLINT. So the work is done by a child
process, which the operating system's timer ends, and the parent answers in its place.
"""

import json
import os
import signal
import sys
from collections.abc import Callable, Sequence

# Time for an engine that has noticed the deadline to list what it has found.
_GRACE_SECONDS = 1.5
_GRACE_SHARE = 0.1
_LONGEST_TIMER = 1e8


class Watch:
    """The working process's end of the arrangement. Without a pipe, nobody is watching."""

    def __init__(self, pipe: int | None = None) -> None:
        self._pipe = pipe

    def announce(self, variables: Sequence[str]) -> None:
        if self._pipe is not None:
            with open(self._pipe, "w") as stream:
                json.dump(variables, stream)

    def release(self) -> None:
        """Stop the timer, so that no answer is cut off while it is being written."""
        if self._pipe is not None:
            signal.setitimer(signal.ITIMER_REAL, 0)


def supervise(
    work: Callable[[Watch], int], timeout: float, overdue: Callable[[Sequence[str]], int]
) -> int:
    """The status of `work`, or of `overdue(variables)` if it overruns. The child returns too."""
    if not hasattr(os, "fork") or timeout > _LONGEST_TIMER:
        return work(Watch())
    (news_in, news_out), (life_in, life_out) = os.pipe(), os.pipe()
    child = os.fork()
    for unused in (news_out, life_in) if child else (news_in, life_out):
        os.close(unused)
    if child == 0:
        _become_worker(life_in, timeout * (1 + _GRACE_SHARE) + _GRACE_SECONDS)
        return work(Watch(news_out))
    signal.signal(signal.SIGINT, lambda *_: os.kill(child, signal.SIGTERM))
    with open(news_in) as stream:
        news = stream.read()
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if status != -signal.SIGALRM:
        return status if status >= 0 else 128 - status
    if sys.stderr is not None and sys.stderr.isatty():
        # The progress bar had no chance to clear its line and show the cursor.
        print("\r\x1b[K\x1b[?25h", end="", file=sys.stderr, flush=True)
    return overdue(json.loads(news) if news.endswith('"]') else ())


def _become_worker(lifeline: int, seconds: float) -> None:
    import threading

    def end_with_parent() -> None:
        os.read(lifeline, 1)
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    # Ctrl-C reaches both processes, `kill -INT` only the parent, which passes either on just once.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_REAL, seconds)
