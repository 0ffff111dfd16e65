"""Writing to a terminal. rich is imported only once there is a bar to draw."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from zerolocus.model.progress import QUIET_SECONDS, is_progress_shown
from zerolocus.model.run import progress_listener

if TYPE_CHECKING:
    from rich.progress import Progress


def write_answer(pieces: Iterable[str]) -> None:
    """Write to standard output, with escapes for what its encoding lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    for piece in pieces:
        sys.stdout.write(piece.encode(encoding, "backslashreplace").decode(encoding))
    sys.stdout.flush()


class _Bar:
    def __init__(self) -> None:
        self.started = time.monotonic()
        self.stage = ""
        self.display: Progress | None = None

    def __call__(self, stage: str, done: int, total: int | None) -> None:
        if time.monotonic() - self.started < QUIET_SECONDS:
            return
        if self.display is None:
            self.display = _new_display()
            self.display.start()
        if stage != self.stage:
            self.stage = stage
            for task in self.display.task_ids:
                self.display.remove_task(task)
            self.display.add_task(stage, total=total, completed=done)
        self.display.update(self.display.task_ids[0], completed=done, total=total)


def _new_display() -> "Progress":
    from rich import progress
    from rich.console import Console

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
    )


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show the engines' progress on standard error, if that is a terminal and the run is long."""
    bar = _Bar()
    token = progress_listener.set(bar if sys.stderr.isatty() and is_progress_shown() else None)
    try:
        yield
    finally:
        progress_listener.reset(token)
        if bar.display is not None:
            bar.display.stop()
