"""Answering in the place of an engine that overruns `--timeout`, or that runs out of memory.

A Python signal handler cannot run during a long call into FLINT, and FLINT aborts the process when
it cannot allocate. So the work is done by a child process, and the parent speaks if that is ended.
"""

import json
import os
import resource
import signal
import sys
from _thread import start_new_thread
from collections.abc import Callable, Sequence
from contextlib import suppress

from zerolocus.model.errors import RefusalError

# Time for an engine that has noticed the deadline to list what it has found.
_GRACE_SECONDS = 1.5
_GRACE_SHARE = 0.1
# In seconds: the operating system refuses longer timers.
_LONGEST_TIMER = 1e8
_STANDARD_OUTPUT = 1


class Watch:
    """The working process's end of the arrangement. Without a pipe, nobody is watching.

    Until `release`, standard output leads to the parent too, since FLINT complains there.
    """

    def __init__(self, pipe: int | None = None) -> None:
        self._pipe = pipe
        self._output: int | None = None
        if pipe is not None and sys.stdout is not None:
            self._output = os.dup(_STANDARD_OUTPUT)
            os.dup2(pipe, _STANDARD_OUTPUT)

    def announce(self, variables: Sequence[str]) -> None:
        """Tell the parent the variables, which even an answer that says nothing has to list."""
        if self._pipe is not None:
            with open(self._pipe, "w") as stream:
                print(json.dumps(variables), file=stream)

    def release(self) -> None:
        """Stop the timer and restore standard output, so that the answer is written whole."""
        if self._pipe is not None:
            signal.setitimer(signal.ITIMER_REAL, 0)
        if self._output is not None:
            os.dup2(self._output, _STANDARD_OUTPUT)


def supervise(
    work: Callable[[Watch], int], timeout: float | None, overdue: Callable[[Sequence[str]], int]
) -> int:
    """The status of `work`, or of `overdue(variables)` if it overruns. The child returns too.

    If the work was ended for lack of memory, MemoryError is raised.
    """
    if timeout is None and not _is_memory_limited():
        # A second process costs a tenth of a small solve.
        return work(Watch())
    (news_in, news_out), (life_in, life_out) = os.pipe(), os.pipe()
    # An interrupt waits until each process has its handler; during the fork it could be lost.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
    try:
        child = os.fork()
    except OSError:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        return work(Watch())
    for unused in (news_out, life_in) if child else (news_in, life_out):
        os.close(unused)
    if child == 0:
        _become_worker(life_in, timeout)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        return work(Watch(news_out))
    signal.signal(signal.SIGINT, lambda *_: os.kill(child, signal.SIGTERM))
    signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    # A file's `read` would not run the handler for an interrupt that arrives together with data.
    received = b""
    while chunk := os.read(news_in, 1 << 16):
        received += chunk
    os.close(news_in)
    news = received.decode(errors="replace")
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if status >= 0:
        # The child has said everything, and tearing down a second interpreter takes time.
        os._exit(status)
    if sys.stderr is not None and sys.stderr.isatty():
        # The progress bar had no chance to clear its line and show the cursor.
        print("\r\x1b[K\x1b[?25h", end="", file=sys.stderr, flush=True)
    variables, _, complaint = news.partition("\n") if news.startswith("[") else ("", "", news)
    if status == -signal.SIGALRM:
        return overdue(json.loads(variables) if variables.endswith('"]') else ())
    if status == -signal.SIGKILL:
        raise RefusalError("the operating system ended the work, most likely for lack of memory")
    if status != -signal.SIGABRT:
        return 128 - status
    # GMP and the C++ library abort for nothing but memory, and say so on standard error.
    if "alloc" in complaint or not complaint.strip():
        raise MemoryError
    raise RefusalError(f"FLINT stopped the work: {' '.join(complaint.split())[:200]}")


def _is_memory_limited() -> bool:
    """Whether an allocation can fail. Without such a limit, the system overcommits instead."""
    kinds = resource.RLIMIT_AS, resource.RLIMIT_DATA
    return any(resource.getrlimit(kind)[0] != resource.RLIM_INFINITY for kind in kinds)


def _become_worker(lifeline: int, timeout: float | None) -> None:
    def end_with_parent() -> None:
        os.read(lifeline, 1)
        os._exit(1)

    # Under a tight limit on memory there may be no room for a thread's stack.
    with suppress(RuntimeError):
        start_new_thread(end_with_parent, ())
    # Ctrl-C reaches both processes, `kill -INT` only the parent, which passes either on just once.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if timeout is not None and timeout <= _LONGEST_TIMER:
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_REAL, timeout * (1 + _GRACE_SHARE) + _GRACE_SECONDS)
