"""`zerolocus COMMAND FILE`: arguments, input, output and exit status."""

import gc
import os
import sys
import time
from argparse import Namespace
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn, cast

from zerolocus.cli.arguments import parse_arguments
from zerolocus.cli.layout import complain, headline
from zerolocus.cli.outputs import check_outputs
from zerolocus.cli.set_option import settled
from zerolocus.cli.supervision import Watch, supervise
from zerolocus.cli.terminal import progress_bar, write_answer
from zerolocus.formats.atomic import atomic_stream, write_atomically
from zerolocus.formats.decoding import read_file, read_stream
from zerolocus.formats.reading import read
from zerolocus.model.errors import InputError, TimeLimitError, ZerolocusError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.result import NoAnswer, Result
from zerolocus.model.run import Run
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.solvers.solution_set import SolutionSet

ANSWERED, BAD_INPUT, PARTIAL, INTERRUPTED = 0, 2, 3, 130


def entry_point() -> NoReturn:
    """Run the command line as a process of its own, and exit with its status."""
    # The kernel has its own threads, and starting those of BLAS is a good part of a small solve.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    status = main(owns_process=True)
    # So is taking the interpreter apart. Clusters, pictures and tools that watch the process load
    # `threading`, and they do have to clean up.
    if "threading" not in sys.modules and sys.getprofile() is None:
        with suppress(OSError, ValueError, AttributeError):
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(status)
    gc.freeze()
    sys.exit(status)


def main(argv: Sequence[str] | None = None, *, owns_process: bool = False) -> int:
    """Run one command line, and return its exit status.

    Only with `owns_process` may it fork, as `supervise` does.
    """
    try:
        arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
        Run.start(arguments.seed, arguments.threads, arguments.timeout)
        check_outputs(arguments)
        if not owns_process:
            return _answer(arguments, Watch())
        return supervise(
            lambda watch: _answer(arguments, watch),
            arguments.timeout,
            lambda variables: _no_answer(arguments, variables, "the time allowed ran out"),
        )
    except ZerolocusError as error:
        complain(str(error))
        return BAD_INPUT
    except MemoryError:
        complain("this needs more memory than is free")
        return BAD_INPUT
    except KeyboardInterrupt:
        complain("interrupted")
        return INTERRUPTED


def _answer(arguments: Namespace, watch: Watch) -> int:
    """Read the system, run the command and write its answer. Returns the exit status."""
    started = time.monotonic()
    system = settled(_read_system(arguments), arguments)
    watch.announce(system.variables)
    if arguments.timeout is not None:
        arguments.timeout = max(arguments.timeout - (time.monotonic() - started), 1e-9)
    if arguments.plot:
        from zerolocus.plots.figures import check_request

        check_request(arguments.plot, arguments.command, system, arguments.plot_kind)
    elif arguments.plot_kind:
        raise InputError("--plot-kind needs --plot FILE")
    try:
        with progress_bar():
            result = arguments.subcommand.run(system, arguments)
    except TimeLimitError as error:
        watch.release()
        return _no_answer(arguments, system.variables, str(error))
    except KeyboardInterrupt as stop:
        watch.release()
        # A solver leaves here what it had certified.
        if found := getattr(stop, "partial", None):
            _write_result(found, arguments)
        raise
    watch.release()
    _write_result(result, arguments)
    if arguments.plot:
        from zerolocus.plots.figures import picture

        write_atomically(
            arguments.plot, picture(arguments.plot, result, system, arguments.plot_kind)
        )
    return PARTIAL if result.guarantee is Guarantee.PARTIAL else ANSWERED


def _read_system(arguments: Namespace) -> System:
    """The system that was given. A subcommand with a function `read` reads it in its own way."""
    own_reader = getattr(arguments.subcommand, "read", None)
    if arguments.lines:
        place, content = "-e", "\n".join(arguments.lines)
    else:
        place = "standard input" if arguments.file == "-" else arguments.file
        content = _file_content(arguments.file)
    try:
        system: System = own_reader(content, arguments) if own_reader else read(content)
    except ZerolocusError as error:
        raise InputError(f"{place}: {error}") from None
    return system


def _file_content(file: str) -> str:
    if file == "-" and sys.stdin is None:
        raise InputError("standard input is closed")
    if file == "-" and sys.stdin.isatty():
        complain("type the equations, then Ctrl-D")
    if any(sign in file for sign in "=^*+") and not os.path.lexists(file):
        raise InputError(
            f"cannot read {file}: there is no such file; "
            "to give the equations themselves, write -e 'EQUATIONS'"
        )
    return read_stream(sys.stdin.buffer) if file == "-" else read_file(Path(file))


def _write_result(result: Result, arguments: Namespace) -> None:
    if arguments.npz:
        cast("SolutionSet", result).to_npz(arguments.output)
        _write([headline(result)], None)
    elif arguments.json:
        _write(result._json_pieces(), arguments.output)
    else:
        _write([arguments.subcommand.show(result, arguments)], arguments.output)


def _no_answer(arguments: Namespace, variables: Sequence[str], reason: str) -> int:
    """Write the partial answer that says only why there is none. Returns the exit status."""
    result = NoAnswer(
        asked=arguments.command,
        variables=tuple(variables),
        seed=arguments.seed,
        guarantee=Guarantee.PARTIAL,
        reason=reason,
    )
    if arguments.json or not (arguments.npz or getattr(arguments, "to", None)):
        _write([result.to_json() if arguments.json else headline(result)], arguments.output)
    else:
        # Another program would read these words as its input.
        complain(headline(result))
    return PARTIAL


def _write(pieces: Iterable[str], output: Path | None) -> None:
    """Write the pieces and a line end to the file, or else to standard output."""
    pieces = chain(pieces, "\n")
    if output:
        with atomic_stream(output) as stream:
            stream.writelines(piece.encode() for piece in pieces)
    elif sys.stdout is not None:
        try:
            write_answer(pieces)
        except OSError as error:
            # Keep the interpreter from flushing into the same stream again as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if not isinstance(error, BrokenPipeError):
                raise InputError(f"cannot write the answer: {error.strerror}") from None
