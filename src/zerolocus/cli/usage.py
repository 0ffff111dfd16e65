"""Mistakes on the command line, answered in a line or two that say what to type instead."""

import argparse
import os
from collections.abc import Sequence
from typing import Any, NoReturn

# The values of these options may start with a minus sign.
_SIGNED = ("-e", "--near", "--form", "--target", "--chow-at", "--orthant")
_PYTHON_ONLY = ("certify", "load")


class Parser(argparse.ArgumentParser):
    """An argument parser whose errors are short, and suggest what was probably meant."""

    def __init__(self, **options: Any) -> None:
        super().__init__(formatter_class=_formatter, **options)

    @property
    def flags(self) -> list[str]:
        """Every spelling of every option."""
        return list(self._option_string_actions)

    def error(self, message: str) -> NoReturn:
        """Without argparse's summary of every option, which buries the cause."""
        self.exit(2, f"zerolocus: {message}\nSee `{self.prog} --help`.\n")

    def reject_command(self, argv: Sequence[str], commands: Sequence[str]) -> NoReturn:
        word = argv[0]
        if later := [other for other in argv if other in commands]:
            self.error(f"the command comes first: zerolocus {later[0]} FILE, then its options")
        if word in _PYTHON_ONLY:
            self.error(f"{word} is not a command; in Python, call zerolocus.{word}")
        if files := [other for other in argv if os.path.isfile(other)]:
            example = f"zerolocus {_closest(word, commands) or 'solve'} {files[0]}"
            self.error(f"{word} is not a command; did you mean `{example}`?")
        if near := _closest(word, commands):
            self.error(f"{word} is not a command; did you mean {near}?")
        self.error(f"{word} is not a command; the commands are {', '.join(commands)}")

    def reject_extra(self, word: str) -> NoReturn:
        if not word.startswith("-") or word == "-":
            self.error(f"{word} is a second FILE; to write the answer there, use -o {word}")
        flag = word.partition("=")[0]
        near = _closest(flag, [name for name in self.flags if len(name) > 2])
        hint = f"; did you mean {near}?" if near else ""
        self.error(f"{self.prog.split()[-1]} has no option {flag}{hint}")


def _formatter(prog: str) -> argparse.HelpFormatter:
    """argparse makes one for each option, and would load `shutil` for the terminal's width."""
    try:
        columns = int(os.environ.get("COLUMNS") or os.get_terminal_size().columns)
    except (OSError, ValueError):
        columns = 0
    return argparse.HelpFormatter(prog, width=(columns if columns > 0 else 80) - 2)


def with_signs_attached(argv: Sequence[str]) -> list[str]:
    """`--form -x` as `--form=-x`, since argparse would take the value for an option."""
    words: list[str] = []
    for word in argv:
        is_option = word.startswith("--") and word[2:3].isalpha()
        if words and words[-1] in _SIGNED and not is_option:
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words


def _closest(word: str, choices: Sequence[str]) -> str | None:
    from difflib import get_close_matches

    return next(iter(get_close_matches(word.lower(), choices, n=1, cutoff=0.75)), None)
