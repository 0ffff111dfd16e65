"""A dialect's text as a tree of tokens and brackets, without its comments, prompts and output."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from zerolocus.formats.dialects.tables import JULIA, MATHEMATICA, Dialect
from zerolocus.formats.tokens import STEM, SUPERSCRIPTS, SYNONYMS, Text
from zerolocus.model.errors import InputError, RefusalError

# Levels of brackets. The translation recurses, with a few frames of Python's 1,000 for each.
MAX_DEPTH = 100
BRACKETS = {"(": ")", "[": "]", "{": "}"}
OPERANDS = frozenset(("name", "number", "imaginary", "string", *BRACKETS))
_COMMON_SYMBOLS = {"&&": "&&", "||": "||", "..": "..", "!=": "!=", "<=": "<=", ">=": ">="}
_NAMED_CHARACTER = r"\\\[[A-Za-z]++\]"
_NAMED_SIGNS = {"Equal": "=", "LessEqual": "<=", "GreaterEqual": ">=", "NotEqual": "!="}
_NAMED_SIGNS |= {"Element": "∈", "Rule": "=>", "And": "&&", "Or": "||", "Times": "*"}
_NAMED_LETTERS = {"ImaginaryI": "I", "ExponentialE": "E", "Degree": "Degree"}


class Node(NamedTuple):
    """A token, or a pair of brackets with what stands between them."""

    kind: str
    """`name`, `number`, `imaginary`, `string`, `superscript`, our sign, or the opening bracket."""
    text: str
    start: int
    end: int
    inner: Sequence["Node"] = ()


Nodes = Sequence[Node]


class Paste:
    """A text in one dialect, which `parse` turns into nodes."""

    def __init__(self, text: Text, dialect: Dialect) -> None:
        self.text, self.dialect = text, dialect
        typed, self.has_output = _typed_lines(text.content, dialect)
        for alias in set(re.findall(r"\bimport +(?:sympy|numpy|math) +as +(\w+)", typed)):
            typed = re.sub(rf"(?<![\w.]){alias}\.(?!cbrt)", blank, typed)
        self.content = _skipping(dialect).sub(_blank_comment, typed)
        """The text with spaces in place of all that is skipped, so that places stay."""

    def parse(self, start: int = 0, end: int | None = None) -> list[Node]:
        """The nodes of this part of the text. A line end is no node: see `gap`."""
        stack: list[tuple[Node, list[Node]]] = []
        nodes: list[Node] = []
        for node in self._tokens(start, len(self.content) if end is None else end):
            if node.kind in BRACKETS:
                if len(stack) == MAX_DEPTH:
                    raise RefusalError(f"brackets in pasted text nest over {MAX_DEPTH} deep")
                stack.append((node, nodes))
                nodes = []
            elif node.kind in BRACKETS.values():
                if not stack or BRACKETS[stack[-1][0].kind] != node.kind:
                    raise self.error(f"this {node.text!r} closes nothing", node)
                opening, outer = stack.pop()
                outer.append(opening._replace(end=node.end, inner=nodes))
                nodes = outer
            else:
                nodes.append(node)
        if stack:
            raise self.error(f"this {stack[-1][0].text!r} is never closed", stack[-1][0])
        return nodes

    def _tokens(self, start: int, end: int) -> Iterator[Node]:
        signs = _signs(self.dialect)
        for found in _tokenizer(self.dialect).finditer(self.content, start, end):
            kind, text = str(found.lastgroup), found[0]
            if text in signs:
                kind = signs[text]
                kind, text = ("name", kind) if kind.isidentifier() else (kind, text)
            elif text[2:-1] in _NAMED_SIGNS and text[0] == "\\":
                kind = _NAMED_SIGNS[text[2:-1]]
            elif kind == "name":
                text = re.sub(_NAMED_CHARACTER, _letter, text) if "\\" in text else text
            elif kind == "number":
                exponent = f"e{found['exponent']}" if found["exponent"] else ""
                text = found["digits"].replace("_", "") + exponent
                kind = "imaginary" if found["suffix"] else kind
            elif kind == "symbol":
                kind = text
            yield Node(kind, text, *found.span())

    def gap(self, before: Node, after: Node) -> str:
        """The white space between two nodes."""
        return self.content[before.end : after.start]

    def source(self, nodes: Nodes) -> str:
        """The text of the nodes, on one line."""
        return " ".join(self.content[nodes[0].start : nodes[-1].end].split()) if nodes else ""

    def error(self, cause: str, node: Node) -> InputError:
        """An error that names the node's line and column."""
        return self.text.error(cause, node.start)


def split(nodes: Nodes, kinds: Collection[str]) -> list[Nodes]:
    """The runs between separators of these kinds, the empty ones too."""
    places = [-1, *(k for k, node in enumerate(nodes) if node.kind in kinds), len(nodes)]
    return [nodes[places[k] + 1 : places[k + 1]] for k in range(len(places) - 1)]


def arguments(bracket: Node) -> list[Nodes]:
    """What the commas and semicolons in a pair of brackets part."""
    return [run for run in split(bracket.inner, ",;") if run]


def shape(nodes: Nodes) -> str:
    """The kinds of the first nodes, such as "name ( :=", to tell statements apart."""
    return " ".join(node.kind for node in nodes[:6])


def walk(nodes: Nodes) -> Iterator[Node]:
    """The nodes and all that they hold, in the order of the text."""
    stack = list(reversed(nodes))
    while stack:
        yield (node := stack.pop())
        stack += reversed(node.inner)


def blank(found: re.Match[str]) -> str:
    """Spaces in place of the match, with its line ends kept."""
    return re.sub(".", " ", found[0])


def _blank_comment(found: re.Match[str]) -> str:
    # A continuation's line end goes too, which joins the two lines.
    return found[0] if found.lastgroup == "string" else " " * len(found[0])


@cache
def _signs(dialect: Dialect) -> dict[str, str]:
    return {**SYNONYMS, **_COMMON_SYMBOLS, **dialect.symbols}


@cache
def _skipping(dialect: Dialect) -> re.Pattern[str]:
    return re.compile(f"{dialect.comments}|(?P<string>{dialect.strings})")


@cache
def _tokenizer(dialect: Dialect) -> re.Pattern[str]:
    signs = sorted((s for s in _signs(dialect) if not s.isalpha()), key=len, reverse=True)
    name = rf"@?{STEM}" + "(?:!(?!=))?" * (dialect is JULIA)
    if dialect is MATHEMATICA:
        named = rf"(?!\\\[(?:{'|'.join(_NAMED_SIGNS)})\]){_NAMED_CHARACTER}"
        name = rf"(?:{STEM}|\$|{named})(?:\d|{STEM}|{named})*+"
    digits = "[0-9]++(?:_[0-9]{3})*+"
    return re.compile(
        rf"(?P<string>{dialect.strings})"
        rf"|(?P<number>(?P<digits>{digits}(?:\.(?!\.)[0-9]*+)?|\.[0-9]++)(?:`++[0-9.]*+)?"
        rf"(?:(?:{dialect.exponent})(?P<exponent>[-+]?[0-9]++))?"
        rf"(?P<suffix>(?:{dialect.imaginary_suffix or '(?!)'})\b)?)"
        rf"|(?P<sign>{'|'.join(map(re.escape, signs))})|(?P<name>{name})"
        rf"|(?P<superscript>[⁺⁻]?[{SUPERSCRIPTS}]+)|(?P<symbol>{_NAMED_CHARACTER}|\S)"
    )


def _letter(found: re.Match[str]) -> str:
    """The letter that Mathematica writes as \\[Alpha]; its name, if it is not Greek."""
    word = found[0][2:-1]
    case = "CAPITAL" if word.startswith("Capital") else "SMALL"
    plain = word.removeprefix("Capital").upper().replace("LAMBDA", "LAMDA")
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {plain}")
    except KeyError:
        return _NAMED_LETTERS.get(word, word)


def _typed_lines(content: str, dialect: Dialect) -> tuple[str, bool]:
    """The text without prompts, and without the output between them; and whether it had any."""
    prompt = re.compile(rf"^[ \t]*+(?:{dialect.prompt})", re.MULTILINE)
    if not prompt.search(content):
        return content, False
    lines, has_output, depth, goes_on = [], False, 0, False
    for line in content.split("\n"):
        is_prompted = prompt.match(line) is not None
        code = _skipping(dialect).sub("", prompt.sub("", line) + "\n").strip()
        if dialect is MATHEMATICA:
            # A cell goes on until its output starts.
            is_typed = goes_on = is_prompted or (goes_on and not line.lstrip().startswith("Out["))
        else:
            is_typed = is_prompted or goes_on or code.endswith((";", ":"))
            depth += is_typed and sum(map(code.count, "([{")) - sum(map(code.count, ")]}"))
            goes_on = is_typed and (depth > 0 or code.endswith(tuple("+-*/^,=")))
        has_output |= bool(code) and not is_typed
        lines.append(prompt.sub(blank, line) if is_typed else " " * len(line))
    return "\n".join(lines), has_output
