"""`zerolocus COMMAND FILE`: arguments, input, output and exit status."""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from zerolocus.cli.arguments import parse_arguments
from zerolocus.cli.terminal import progress_bar, write_answer
from zerolocus.formats.atomic import write_atomically
from zerolocus.formats.decoding import read_file, read_stream
from zerolocus.formats.reading import read
from zerolocus.model.errors import InputError, TimeLimitError, ZerolocusError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.result import json_header

ANSWERED, BAD_INPUT, PARTIAL, INTERRUPTED = 0, 2, 3, 130


def entry_point() -> NoReturn:
    # The kernel has its own threads, and starting those of BLAS is a good part of a small solve.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.exit(main())


def main(argv: Sequence[str] | None = None) -> int:
    try:
        return _answer(parse_arguments(sys.argv[1:] if argv is None else argv))
    except ZerolocusError as error:
        print(f"zerolocus: {error}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print("zerolocus: this needs more memory than is free", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("zerolocus: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has gone; keep the interpreter from flushing into the closed pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return ANSWERED


def _answer(arguments: argparse.Namespace) -> int:
    if arguments.output:
        check_output_path(arguments.output, arguments.file)
    from_stdin = arguments.file == "-"
    content = read_stream(sys.stdin.buffer) if from_stdin else read_file(Path(arguments.file))
    try:
        system = read(content)
    except ZerolocusError as error:
        raise InputError(f"{'standard input' if from_stdin else arguments.file}: {error}") from None
    try:
        with progress_bar():
            result = arguments.subcommand.run(system, arguments)
    except TimeLimitError as error:
        guarantee = Guarantee.PARTIAL
        header = json_header(
            arguments.command, system.variables, arguments.seed, guarantee, str(error)
        )
        text = json.dumps(header) if arguments.json else f"no answer; partial\n{error}"
    else:
        guarantee = result.guarantee
        text = result.to_json() if arguments.json else arguments.subcommand.show(result, arguments)
    if arguments.output:
        write_atomically(arguments.output, text + "\n")
    else:
        write_answer(text)
    return PARTIAL if guarantee is Guarantee.PARTIAL else ANSWERED


def check_output_path(output: Path, input_name: str) -> None:
    """Fail before the work, not after it."""
    if output.is_dir():
        raise InputError(f"cannot write {output}: it is a folder")
    if not output.absolute().parent.is_dir():
        raise InputError(f"cannot write {output}: its folder does not exist")
    try:
        source = os.fstat(sys.stdin.fileno()) if input_name == "-" else Path(input_name).stat()
        is_input = output.is_file() and os.path.samestat(source, output.stat())
    except OSError:
        return
    if is_input:
        raise InputError(f"cannot write {output}: it is the input file")
