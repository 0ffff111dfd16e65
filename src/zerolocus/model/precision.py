"""FLINT's working precision, which the whole process shares, made safe for Python threads.

A thread computes only while it holds the turn, and finds the precision as it left it. It gives the
turn up while the kernel runs, and whenever it checks its deadline while another thread waits.
"""

import functools
import sys
from _thread import LockType, allocate_lock, get_ident
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import copy_context
from functools import partial, wraps
from importlib import import_module
from typing import TYPE_CHECKING, ParamSpec, TypeVar

from flint import ctx

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property as cached_property
else:

    class cached_property(functools.cached_property):
        """`functools.cached_property` as it is from Python 3.12 on: without a lock.

        A thread that waits for its turn inside one would keep the lock from the thread that has it.
        """

        def __init__(self, function):
            super().__init__(function)
            self.lock = nullcontext()


P = ParamSpec("P")
T = TypeVar("T")

# In bits: FLINT's default. A call starts from it, so the caller's setting changes no answer.
_STARTING_PRECISION = 53


class _Turn:
    """A lock that is handed to the waiting threads in order, so that none of them starves."""

    def __init__(self) -> None:
        self.owner: int | None = None
        self.waiting: deque[tuple[int, LockType]] = deque()
        self._guard = allocate_lock()
        self._outside_precision = _STARTING_PRECISION

    @property
    def is_mine(self) -> bool:
        return self.owner == get_ident()

    def take(self, bits: int) -> None:
        """Wait for the turn, and set the precision."""
        place = get_ident(), allocate_lock()
        with self._guard:
            if self.owner is None:
                self.owner = get_ident()
            else:
                place[1].acquire()
                self.waiting.append(place)
        try:
            place[1].acquire()
        except BaseException:
            with self._guard:
                if not self.is_mine:
                    self.waiting.remove(place)
            if self.is_mine:
                self._pass_on()
            raise
        self._outside_precision, ctx.prec = ctx.prec, bits

    def give(self) -> int:
        """Restore the caller's precision and pass the turn on. Returns the precision until now."""
        bits: int = ctx.prec
        ctx.prec = self._outside_precision
        self._pass_on()
        return bits

    def _pass_on(self) -> None:
        with self._guard:
            self.owner = None
            if self.waiting:
                self.owner, signal = self.waiting.popleft()
                signal.release()


_TURN = _Turn()


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Compute with balls of this many bits. It stands in for `flint.ctx.workprec` everywhere."""
    outer = ctx.prec if _TURN.is_mine else None
    if outer is None:
        _TURN.take(bits)
    try:
        ctx.prec = bits
        yield
    finally:
        # An interrupt can arrive while the turn is lent out.
        if _TURN.is_mine and outer is None:
            _TURN.give()
        elif _TURN.is_mine and outer is not None:
            ctx.prec = outer


def thread_safe(function: Callable[P, T]) -> Callable[P, T]:
    """Mark a public function or method that computes.

    It runs while holding the turn, and the context variables that it sets end with it. A wrong
    call is explained, and in a notebook a long one shows its progress.
    """

    @wraps(function)
    def call(*arguments: P.args, **keywords: P.kwargs) -> T:
        run: Callable[..., T] = copy_context().run
        if "ipykernel" in sys.modules and not _TURN.is_mine:
            # By name, since the progress bar of a notebook stands above this layer.
            run = partial(run, import_module("zerolocus.notebook.progress").call_with_bar)
        try:
            with working_precision(_STARTING_PRECISION):
                return run(function, *arguments, **keywords)
        except (TypeError, ValueError):
            from zerolocus.model.calls import check_call

            check_call(function, arguments, keywords)
            raise

    return call


@contextmanager
def without_flint() -> Iterator[None]:
    """Let other threads compute during a block that uses no ball, such as a call of the kernel."""
    if not _TURN.is_mine:
        yield
        return
    bits = _TURN.give()
    try:
        yield
    finally:
        _TURN.take(bits)


def is_within_a_call() -> bool:
    """Whether this thread is computing for a public function."""
    return _TURN.is_mine


def let_others_compute() -> None:
    """Go to the back of the queue, if there is one, so that a long call holds up no short one."""
    if _TURN.waiting and _TURN.is_mine:
        _TURN.take(_TURN.give())
