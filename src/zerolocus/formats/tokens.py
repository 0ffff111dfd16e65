"""The tokens of polynomial text, each with its place."""

import re
import unicodedata
from collections.abc import Collection
from copy import copy
from typing import NamedTuple

from zerolocus.formats.decoding import check_size
from zerolocus.model.errors import InputError, RefusalError

FUNCTIONS = "(?:a|arc)?(?:sin|cos|tan|cot|sec|csc)h?|abs|conj|exp|ln|log|max|min|sqrt"
GREEK = "alpha|beta|gamma|delta|epsilon|theta|kappa|lambda|mu|rho|sigma|tau|phi|psi|omega"
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
RAISED_LETTERS = "\u02b0-\u02b8\u02e1-\u02e3\u1d2c-\u1d61\u1d9c\u1dbb\u2071\u207f"
_NOT_IN_NAMES = SUPERSCRIPTS + RAISED_LETTERS + "\xbc-\xbe\u2150-\u215f"
STEM = rf"[^\W\d{_NOT_IN_NAMES}][^\W{_NOT_IN_NAMES}]*"
NAME = rf"{STEM}(?:\[[0-9]+(?:,[0-9]+)*\])*"

# Patterns with NAME take milliseconds to compile, so that is left until they are used.
_TOKEN = rf"""[^\S\n]*(?:
    (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
  | (?P<name>{NAME})
  | (?P<superscript>[⁺⁻]?[{SUPERSCRIPTS}]+)
  | (?P<symbol>\*\*|:=|==|!=|<=|>=|[\S\n])
  | $)"""
# In long text, a plain term in the middle of a sum is one token, its sign included.
LONG_TEXT = 400
_FACTOR = r"[A-Za-z]\w*+(?:\^[0-9]{1,9}+)?"
_TERM = rf"""(?a:(?<=[\w)])\ ?
    (?P<term>[-+]\ ?(?:[0-9]++(?:[./][0-9]++)?\*)?{_FACTOR}(?:\*{_FACTOR})*+)(?=\ ?[-+]))"""
# Tokens take about a hundred bytes each, and there are about two for each of these marks.
MAX_OPERATORS = 20_000_000
_OPERATORS = "+-*/^(,;\n"
# Normalising takes quadratic time in a run of combining accents.
_ACCENT_RUN = r"[^\w\s\x00-\x7f\u2010-\u2bff]{200}"
# A dot between two plain numbers is kept apart from the dots that multiply.
RAISED_POINT = "\u2027"
_RAISED_POINT = rf"(?<![\w^.*])([0-9]++)\xb7(?=[0-9]++(?![.^{SUPERSCRIPTS}⁻]))"
SYNONYMS = {"**": "^", "==": "=", "≠": "!="} | dict.fromkeys("≤⩽≦", "<=")
SYNONYMS |= dict.fromkeys("≥⩾≧", ">=")
RELATIONS = frozenset(("=", "!=", "<", "<=", ">", ">="))

# One character for one, so that columns stay true.
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-")
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}
    | dict.fromkeys("\xd7\xb7\u22c5\u2219\u2217", "*")
    | dict.fromkeys("\xf7\u2044\u2215", "/")
    | dict.fromkeys("\r\v\f\x85\u2028\u2029", "\n")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f\u202a\u202c\u2060\x1a", " ")
    | {"\xb5": "\u03bc", "\u02c6": "^", "\u2062": "*"}
)


class Token(NamedTuple):
    """A number, a name or a sign, with its offset in the text."""

    kind: str
    """`number`, `name`, `superscript`, `term`, or the symbol itself."""
    text: str
    offset: int

    @property
    def end(self) -> int:
        """The offset after its last character."""
        return self.offset + len(self.text)

    def __str__(self) -> str:
        shown = self.text if len(self.text) <= 30 else self.text[:27] + "..."
        return repr(shown)


class Text:
    """Input text with plain line ends and operators, able to name any place in itself."""

    def __init__(self, content: str, first_line: int = 1) -> None:
        check_size(len(content))
        content = content.removeprefix("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n")
        self.content = normalised(content)
        if len(content) > MAX_OPERATORS < sum(map(self.content.count, _OPERATORS)):
            raise RefusalError(f"there are more than {MAX_OPERATORS} operators, the limit")
        self.first_line = first_line

    def without_comments(self, marker: str) -> "Text":
        """The text with spaces from each marker to the end of its line, so that places stay."""
        text = copy(self)
        text.content = re.sub(f"{marker}.*", lambda found: " " * len(found[0]), self.content)
        return text

    def column(self, offset: int) -> int:
        """The column of the offset, counted from 1."""
        return offset - self.content.rfind("\n", 0, offset)

    def line(self, offset: int) -> int:
        """The number of the line that holds the offset."""
        return self.first_line + self.content.count("\n", 0, offset)

    def error(self, cause: str, offset: int) -> InputError:
        """An error that names the line and column of the offset."""
        return InputError(cause, self.line(offset), self.column(offset))

    def tokens(self, start: int = 0, end: int | None = None) -> list[Token]:
        """Line ends are tokens; other white space is not."""
        tokens = []
        end = len(self.content) if end is None else end
        is_long = end - start > LONG_TEXT
        pattern = re.compile(f"{_TERM}|{_TOKEN}" if is_long else _TOKEN, re.VERBOSE)
        for found in pattern.finditer(self.content, start, end):
            if kind := found.lastgroup:
                text = found[kind]
                offset = found.start(kind)
                tokens.append(
                    Token(SYNONYMS.get(text, text) if kind == "symbol" else kind, text, offset)
                )
        return tokens


def normalised(text: str) -> str:
    """The text with plain signs in place of typographic ones, one character for one."""
    if not text.isascii():
        if re.search(_ACCENT_RUN, text):
            raise InputError("this is not text: it has a run of hundreds of accents or signs")
        text = unicodedata.normalize("NFC", text)
        text = re.sub(_RAISED_POINT, rf"\1{RAISED_POINT}", text)
    return text.translate(_TYPOGRAPHY)


def split_names(text: str) -> list[str]:
    """The names in a string such as "x, y z"."""
    names: list[str] = re.findall(r"(?:\[[0-9,]*\]|[^\s,])+", normalised(text))
    return [checked_name(name) for name in names]


def checked_name(name: object) -> str:
    """The name; InputError if it is not one in our syntax."""
    if not isinstance(name, str) or not is_name(name):
        raise InputError(f"{name!r} is not a name: use a letter, then letters, digits or _")
    return name


def as_product(name: str, names: Collection[str]) -> list[str] | None:
    """The name as two or more other names run together, if it is."""
    splits: dict[int, list[str]] = {0: []}
    for end in range(1, min(len(name), 40) + 1):
        for start in list(splits):
            if name[start:end] in names and end - start < len(name):
                splits.setdefault(end, [*splits[start], name[start:end]])
    return splits.get(len(name))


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
    """Whether the text is one name in our syntax."""
    return re.fullmatch(NAME, text) is not None


def natural_order(name: str) -> list[tuple[int, str]]:
    """A sort key that puts x2 before x10."""
    pieces = re.split("([0-9]+)", name.translate(str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")))
    return [
        (len(piece.lstrip("0")), piece.lstrip("0")) if k % 2 else (0, piece)
        for k, piece in enumerate(pieces)
    ]
