"""The start of the command's process, and of `python -m zerolocus`."""

import gc
from typing import NoReturn

_OBJECTS_AT_START, _OBJECTS_BETWEEN_COLLECTIONS = 200_000, 50_000


def start() -> NoReturn:
    """Run the command line, without the garbage collections that its imports would set off."""
    gc.set_threshold(_OBJECTS_AT_START)
    gc.callbacks.append(lambda *_: gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS))
    from zerolocus.cli.main import entry_point

    entry_point()


if __name__ == "__main__":
    start()
