"""`--scheduler` and `--checkpoint`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from zerolocus.model.errors import InputError

_CONNECT_SECONDS = 10


def add_cluster_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--scheduler", metavar="ADDRESS", help="work on this dask.distributed cluster")
    add("--checkpoint", type=Path, metavar="DIR", help="keep finished paths here, to resume from")


@contextmanager
def cluster_client(arguments: Namespace) -> Iterator[Any]:
    """A client of the scheduler, or None if none was named."""
    if arguments.scheduler is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs dask.distributed: install the extra 'dask'") from None
    try:
        client = Client(arguments.scheduler, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {arguments.scheduler}: {error}") from None
    with client:
        yield client
