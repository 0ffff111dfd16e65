"""The progress bar of a notebook."""

import html
import sys
import time
from collections.abc import Callable
from typing import Any, TypeVar

from zerolocus.model.progress import QUIET_SECONDS, is_progress_shown
from zerolocus.model.run import progress_listener

T = TypeVar("T")

# Between two updates, each of which is a message to the browser.
_REDRAW_SECONDS = 0.2


class _NotebookBar:
    """A listener to the engines' progress, which keeps one output of the cell up to date."""

    def __init__(self) -> None:
        self._due = time.monotonic() + QUIET_SECONDS
        self._output: Any = None

    def __call__(self, stage: str, done: int, total: int | None) -> None:
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + _REDRAW_SECONDS
        extent = f' value="{done}" max="{total}"' if total else ""
        text = f"{stage}: {done}" + f" of {total}" * bool(total)
        markup = f"<progress{extent}></progress> {html.escape(text)}"
        content = {"text/html": markup, "text/plain": text}
        if self._output is None:
            self._output = sys.modules["IPython"].display.display(
                content, raw=True, display_id=True
            )
        else:
            self._output.update(content, raw=True)

    def clear(self) -> None:
        if self._output is not None:
            self._output.update({"text/html": "", "text/plain": ""}, raw=True)


def call_with_bar(function: Callable[..., T], /, *arguments: object, **keywords: object) -> T:
    """Call the function, with a bar while it runs if this is a notebook and nobody else listens."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if not hasattr(shell, "kernel") or not is_progress_shown() or progress_listener.get():
        return function(*arguments, **keywords)
    bar = _NotebookBar()
    token = progress_listener.set(bar)
    try:
        return function(*arguments, **keywords)
    finally:
        progress_listener.reset(token)
        bar.clear()
