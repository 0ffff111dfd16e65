"""The options that every command takes, and finding the commands."""

import argparse
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import TypedDict

import zerolocus

_DRAWN = ("solve", "sample-real", "analyze", "count-real")


class RunOptions(TypedDict):
    seed: int
    threads: int | None
    timeout: float | None


def run_options(arguments: argparse.Namespace) -> RunOptions:
    """The keyword arguments that every public function takes."""
    return RunOptions(seed=arguments.seed, threads=arguments.threads, timeout=arguments.timeout)


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="zerolocus",
        description=zerolocus.__doc__,
        epilog="Exit status: 0 answered, 2 bad input or a refusal, 3 partial, 130 interrupted.",
    )
    parser.add_argument("--version", action="version", version=f"zerolocus {zerolocus.__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    modules = (Path(__file__).parent / "subcommands").glob("[a-z]*.py")
    names = sorted(module.stem.replace("_", "-") for module in modules)
    for name in argv[:1] if argv and argv[0] in names else names:
        subcommand = import_module(f"zerolocus.cli.subcommands.{name.replace('-', '_')}")
        # An abbreviation would stop working as soon as a later flag shared it.
        command = commands.add_parser(
            name, help=subcommand.SUMMARY, description=subcommand.SUMMARY, allow_abbrev=False
        )
        command.set_defaults(subcommand=subcommand)
        command.add_argument("file", metavar="FILE", help="the system, or - for standard input")
        subcommand.add_arguments(command)
        command.set_defaults(plot=None, plot_kind=None)
        if name in _DRAWN:
            _add_plot_options(command)
        _add_common_options(command)
    return parser.parse_args(argv)


def _add_plot_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--plot", type=Path, metavar="FILE", help="also draw a picture: .png, .svg or .pdf")
    add("--plot-kind", metavar="KIND", help="complex, curves, polygons or circuit")


def _add_common_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("options of every command").add_argument
    add("--json", action="store_true", help="print one JSON object and nothing else")
    add("--seed", type=int, default=0, metavar="N", help="fixes the random choices (default 0)")
    add("--threads", type=int, metavar="N", help="default: all cores")
    add("-o", "--output", type=Path, metavar="FILE", help="write the answer to this file")
    add("--timeout", type=float, metavar="S", help="answer with what is known after S seconds")
