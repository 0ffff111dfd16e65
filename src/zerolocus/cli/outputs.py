"""Checks on the files that a command will write, made before the work and not after it."""

import os
import sys
from argparse import Namespace
from pathlib import Path

from zerolocus.model.errors import InputError

_OUTPUTS = ("output", "plot")


def check_outputs(arguments: Namespace) -> None:
    """Raise InputError for an output that cannot be written, or that is also an input.

    Every other argument that is a Path counts as an input.
    """
    paths = {key: value for key, value in vars(arguments).items() if isinstance(value, Path)}
    outputs = [paths.pop(key) for key in _OUTPUTS if key in paths]
    for output in outputs:
        try:
            _check_writable(output)
            if output.is_file() and _is_input(output, arguments.file, list(paths.values())):
                raise InputError(f"cannot write {output}: it is an input file")
        except OSError as error:
            raise InputError(f"cannot write {output}: {error.strerror}") from None
    if len(set(map(os.path.realpath, outputs))) < len(outputs):
        raise InputError(f"cannot write both the answer and the picture to {outputs[0]}")


def _check_writable(output: Path) -> None:
    if output.is_dir():
        raise InputError(f"cannot write {output}: it is a folder")
    if output.exists() and not os.access(output, os.W_OK):
        raise InputError(f"cannot write {output}: it is read-only")
    if output.exists() and not output.is_file():
        return
    folder = Path(os.path.realpath(output)).parent
    if not folder.is_dir():
        raise InputError(f"cannot write {output}: its folder does not exist")
    if not os.access(folder, os.W_OK):
        raise InputError(f"cannot write {output}: its folder is read-only")


def _is_input(output: Path, system_file: str | None, others: list[Path]) -> bool:
    """Whether the output is the system's file or one of the others, under any name."""
    sources: list[Path | int] = [*others, *([Path(system_file)] if system_file else [])]
    if system_file == "-":
        try:
            sources[-1] = sys.stdin.fileno()
        except (AttributeError, ValueError):
            sources.pop()
    return any(
        os.path.exists(source) and os.path.samestat(os.stat(source), output.stat())
        for source in sources
    )
