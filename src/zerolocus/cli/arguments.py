"""The options that every command takes, and finding the commands."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import NoReturn, TypedDict

import zerolocus
from zerolocus.cli.usage import Parser, with_signs_attached

_DRAWN = ("solve", "sample-real", "fit", "analyze", "count-real")
_HELP = """\
usage: zerolocus COMMAND FILE [options]

{purpose}

{commands}

FILE holds equations, or the input of PHCpack, Bertini or msolve; - is standard
input. `zerolocus COMMAND --help` lists the options. To begin:

  zerolocus solve -e "x^2 + y^2 = 5, x*y = 2"

`zerolocus --completion SHELL` prints a completion script for bash, zsh or fish.
Exit status: 0 answered, 2 bad input or a refusal, 3 partial, 130 interrupted."""


class RunOptions(TypedDict):
    seed: int
    threads: int | None
    timeout: float | None


def run_options(arguments: argparse.Namespace) -> RunOptions:
    """The keyword arguments that every public function takes."""
    return RunOptions(seed=arguments.seed, threads=arguments.threads, timeout=arguments.timeout)


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    """The checked arguments, with the command's module as `subcommand`.

    Each module of `cli/subcommands/` is a command. It has a `SUMMARY`, and the functions
    `add_arguments`, `run` and `show`.
    """
    modules = (Path(__file__).parent / "subcommands").glob("[a-z]*.py")
    names = sorted(module.stem.replace("_", "-") for module in modules)
    if argv and argv[0] == "help":
        argv = [*argv[1:2], "--help"]
    if not argv or argv[0] not in names:
        _answer_without_command(argv, names)
    parser = _command_parser(argv[0])
    arguments, extra = parser.parse_known_args(with_signs_attached(argv[1:]))
    if extra:
        parser.reject_extra(extra[0])
    if (arguments.file is None) == (arguments.lines is None):
        parser.error(
            "give either FILE or -e TEXT" if arguments.lines else "required: FILE or -e TEXT"
        )
    arguments.npz = bool(arguments.output) and arguments.output.suffix.lower() == ".npz"
    others = (getattr(arguments, name, None) for name in ("json", "to", "values"))
    if arguments.npz and (arguments.command != "solve" or any(others)):
        parser.error("a .npz file holds one answer of solve, without --json, --to or --values")
    _settle_output(arguments)
    return arguments


def default_arguments(command: str) -> argparse.Namespace:
    """The arguments of a command that is given no option, not even one that it requires."""
    parser = _command_parser(command)
    defaults = {action.dest: parser.get_default(action.dest) for action in parser._actions}
    return argparse.Namespace(**(parser._defaults | defaults))


def _subcommand(name: str) -> ModuleType:
    return import_module(f"zerolocus.cli.subcommands.{name.replace('-', '_')}")


def _answer_without_command(argv: Sequence[str], names: Sequence[str]) -> NoReturn:
    """Print the help, the version, a completion script or a usage error, and exit."""
    parser = Parser(prog="zerolocus")
    if not argv or argv[0] in ("-h", "--help"):
        commands = "\n".join(f"  {name:<13}{_subcommand(name).SUMMARY}" for name in names)
        text = _HELP.format(purpose=zerolocus.__doc__, commands=commands)
        print(text, file=sys.stdout if argv else sys.stderr)
        parser.exit(0 if argv else 2)
    if argv[0] == "--version":
        print(f"zerolocus {zerolocus.__version__}")
        parser.exit()
    if argv[0] == "--completion":
        from zerolocus.cli.completion import SHELLS

        if len(argv) != 2 or argv[1] not in SHELLS:
            parser.error(f"--completion takes one of {', '.join(SHELLS)}")
        print(SHELLS[argv[1]]({name: _command_parser(name).flags for name in names}))
        parser.exit()
    parser.reject_command(argv, names)


def _command_parser(name: str) -> Parser:
    subcommand = _subcommand(name)
    # An abbreviation would stop working as soon as a later flag shared it.
    parser = Parser(prog=f"zerolocus {name}", description=subcommand.SUMMARY, allow_abbrev=False)
    parser.set_defaults(command=name, subcommand=subcommand, plot=None, plot_kind=None, all=False)
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="the system, or - for standard input"
    )
    parser.add_argument(
        "-e",
        action="append",
        dest="lines",
        metavar="TEXT",
        help="the equations themselves, in place of FILE; may be repeated, one line each",
    )
    subcommand.add_arguments(parser)
    if name in _DRAWN:
        _add_plot_options(parser)
    _add_common_options(parser)
    return parser


def _settle_output(arguments: argparse.Namespace) -> None:
    """A file gets the whole answer, in the format that its name promises unless one was chosen."""
    if arguments.output is None:
        return
    arguments.all = True
    if arguments.json or getattr(arguments, "to", None):
        return
    suffix = arguments.output.suffix.lower()
    arguments.json = suffix == ".json"
    if suffix == ".csv" and hasattr(arguments, "to"):
        arguments.to = "csv"


def _output_path(text: str) -> Path | None:
    return None if text == "-" else Path(text)


def _add_plot_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--plot", type=Path, metavar="FILE", help="also draw a picture: .png, .svg or .pdf")
    kinds = "complex, curves, values, residual, polygons, circuit, branches or counts"
    add("--plot-kind", metavar="KIND", help=kinds)


def _add_common_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("options of every command").add_argument
    add("--json", action="store_true", help="print one JSON object and nothing else")
    add(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="give a parameter a value; may be repeated",
    )
    add("--seed", type=int, default=0, metavar="N", help="fix the random choices (default 0)")
    add("--threads", type=int, metavar="N", help="use N threads (default: all cores)")
    add(
        "-o",
        "--output",
        type=_output_path,
        metavar="FILE",
        help="write the whole answer to this file; the ending .json, .csv or .npz picks the format",
    )
    add("--timeout", type=float, metavar="S", help="answer with what is known after S seconds")
