"""Whether long work shows a progress bar, in a terminal or a notebook."""

import os

QUIET_SECONDS = 0.5
"""Shorter work shows no bar, which would only flicker."""

_is_shown: bool | None = None


def show_progress(shown: bool = True) -> None:
    """Turn the progress bar of notebooks on or off, for all later calls.

    It is on at first, unless the environment has `ZEROLOCUS_PROGRESS=0`. It appears after half a
    second, and goes when the work ends. A script never shows one.

    Parameters
    ----------
    shown : bool
        Whether to show it.

    Examples
    --------
    >>> import zerolocus as zl
    >>> zl.show_progress(False)
    >>> zl.show_progress(True)
    """
    global _is_shown
    _is_shown = bool(shown)


def is_progress_shown() -> bool:
    """What `show_progress` was last told, or else what the environment says."""
    return os.environ.get("ZEROLOCUS_PROGRESS") != "0" if _is_shown is None else _is_shown
