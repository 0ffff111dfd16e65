"""The tokens of polynomial text, each with its place."""

import re
import unicodedata
from typing import NamedTuple

from zerolocus.model.errors import InputError

FUNCTIONS = "(?:a|arc)?(?:sin|cos|tan|cot|sec|csc)h?|abs|conj|exp|ln|log|max|min|sqrt"
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_NOT_IN_NAMES = SUPERSCRIPTS + "\xbc-\xbe\u2150-\u215f"
NAME = rf"[^\W\d{_NOT_IN_NAMES}][^\W{_NOT_IN_NAMES}]*(?:\[[0-9]+(?:,[0-9]+)*\])*"

_TOKEN = re.compile(
    rf"""[^\S\n]*(?:
        (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<name>{NAME})
      | (?P<superscript>[⁺⁻]?[{SUPERSCRIPTS}]+)
      | (?P<symbol>\*\*|:=|==|!=|<=|>=|[\S\n])
      | $)""",
    re.VERBOSE,
)
_SYNONYMS = {"**": "^", "==": "="}

# One character for one, so that columns stay true.
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\uff0d", "-")
    | dict.fromkeys("\xd7\xb7\u22c5\u2219\u2217", "*")
    | dict.fromkeys("\xf7\u2215", "/")
    | dict.fromkeys("\r\x85\u2028\u2029", "\n")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060\x1a", " ")
    | {"\xb5": "\u03bc"}
)


class Token(NamedTuple):
    kind: str
    """`number`, `name`, `superscript`, or the symbol itself."""
    text: str
    offset: int

    @property
    def end(self) -> int:
        return self.offset + len(self.text)

    def __str__(self) -> str:
        shown = self.text if len(self.text) <= 30 else self.text[:27] + "..."
        return repr(shown)


class Text:
    """Input text with plain line ends and operators, able to name any place in itself."""

    def __init__(self, content: str, first_line: int = 1) -> None:
        content = content.removeprefix("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n")
        self.content = unicodedata.normalize("NFC", content).translate(_TYPOGRAPHY)
        self.first_line = first_line

    def blank_comments(self, marker: str) -> None:
        self.content = re.sub(f"{marker}.*", lambda found: " " * len(found[0]), self.content)

    def column(self, offset: int) -> int:
        return offset - self.content.rfind("\n", 0, offset)

    def error(self, cause: str, offset: int) -> InputError:
        line = self.first_line + self.content.count("\n", 0, offset)
        return InputError(cause, line, self.column(offset))

    def tokens(self, start: int = 0, end: int | None = None) -> list[Token]:
        """Line ends are tokens; other white space is not."""
        tokens = []
        for found in _TOKEN.finditer(
            self.content, start, len(self.content) if end is None else end
        ):
            if kind := found.lastgroup:
                text = found[kind]
                offset = found.start(kind)
                tokens.append(
                    Token(_SYNONYMS.get(text, text) if kind == "symbol" else kind, text, offset)
                )
        return tokens


def split(tokens: list[Token], separators: str) -> list[list[Token]]:
    """The non-empty runs between separators, without line ends."""
    runs: list[list[Token]] = [[]]
    kinds = set(separators)
    for token in tokens:
        if token.kind in kinds:
            runs.append([])
        elif token.kind != "\n":
            runs[-1].append(token)
    return [run for run in runs if run]


def is_name(text: str) -> bool:
    return re.fullmatch(NAME, text) is not None


def natural_order(name: str) -> list[tuple[int, str]]:
    """A sort key that puts x2 before x10."""
    pieces = re.split("([0-9]+)", name.translate(str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")))
    return [
        (len(piece.lstrip("0")), piece.lstrip("0")) if k % 2 else (0, piece)
        for k, piece in enumerate(pieces)
    ]
