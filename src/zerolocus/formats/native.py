"""Our own syntax: headers, named steps and equations."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from zerolocus.formats.ambiguity import LABEL, Doubts, WholeSystem, settle_euler
from zerolocus.formats.assembly import Assembly
from zerolocus.formats.expressions import ExpressionReader, Notation, located
from zerolocus.formats.statements import statements
from zerolocus.formats.tokens import NAME, Text, Token, split
from zerolocus.model.errors import InputError
from zerolocus.model.numbers import parse_rational

_HEADER = re.compile(r"^[^\S\n]*+(?P<key>[^\W\d]\w*+)[^\S\n]*+:(?!=)(?P<value>.*)", re.MULTILINE)
_MORE_NAMES = rf"(?m)\s*+(?:{NAME}[^\S\n]*+[,;]?[^\S\n]*+)++$"
_NEXT_LINE = re.compile(r"\s*+\S.*")
HEADER_KEYS = ("variables", "parameters", "characteristic", "nonzero", "algebraic", "domain")


class _Header(NamedTuple):
    key: Token
    start: int
    """Of the value, which ends at `end`."""
    end: int


def _find_headers(content: str) -> list[_Header]:
    headers: list[_Header] = []
    for found in _HEADER.finditer(content):
        if LABEL.fullmatch(found["key"]):
            continue
        key = Token("name", found["key"].lower(), found.start("key"))
        start, end = found.span("value")
        last = found["value"].rstrip()[-1:]
        while more := _continuation(content, key.text, last, end):
            end, last = more.end(), more[0].rstrip()[-1:]
        headers.append(_Header(key, start, end))
    return headers


def _continuation(content: str, key: str, last: str, end: int) -> re.Match[str] | None:
    """The next line, if it plainly belongs to a header whose last character so far is `last`."""
    if key in ("variables", "parameters"):
        return re.compile(_MORE_NAMES).match(content, end) if last in ("", ",") else None
    line = _NEXT_LINE.match(content, end) if last and last in "+-*/^(" else None
    return line if line and ":" not in line[0] else None


class NativeReader:
    """Reads one text in our syntax. It works in passes, so that several can share headers."""

    def __init__(self, text: Text, assembly: Assembly) -> None:
        self.text = text
        self.assembly = assembly
        self.expressions = ExpressionReader(text, assembly, Notation(maybe_euler=("e", "E")))
        self.doubts = Doubts(text, assembly)
        self._headers = _find_headers(text.content)

    def read_headers(self) -> None:
        """Declare what the headers say, but for `nonzero:`, which may use steps."""
        for key, start, end in self._headers:
            with located(self.text, key.offset):
                if key.text not in HEADER_KEYS:
                    raise InputError(
                        f"unknown header {key}: the headers are {', '.join(HEADER_KEYS)}, and a "
                        "title or a remark starts with '#'"
                    )
                tokens = [t for t in self.text.tokens(start, end) if t.kind != "\n"]
                if not split(tokens, ",;"):
                    raise InputError(f"nothing follows '{key.text}:'")
                self._read_header(key.text, tokens)

    def _read_header(self, key: str, tokens: list[Token]) -> None:
        assembly = self.assembly
        if key == "variables":
            if assembly.variables is not None:
                raise InputError("the variables are declared twice")
            assembly.declare_variables(read_names(self.text, tokens))
        elif key == "parameters":
            assembly.declare_parameters(read_names(self.text, tokens))
        elif key == "characteristic":
            if assembly.characteristic:
                raise InputError("the characteristic is declared twice")
            assembly.declare_characteristic(self._integer(_without_end(tokens)))
        elif key == "algebraic":
            self._read_algebraic(_without_end(tokens))
        elif key == "domain":
            word = " ".join(token.text for token in _without_end(tokens)).lower()
            if word not in ("real", "reals", "complex", "complexes"):
                raise InputError("the domain is 'real' or 'complex'")
            assembly.real = word.startswith("real")

    def _integer(self, tokens: list[Token]) -> int:
        if any(token.kind == "name" for token in tokens):
            raise InputError("the characteristic must be 0 or a prime")
        value = ExpressionReader(self.text, Assembly()).expression(tokens).number
        if value is None:
            raise InputError("the characteristic must be 0 or a prime")
        if not str(value).isdigit():
            raise InputError(f"the characteristic must be 0 or a prime, not {str(value)[:30]}")
        return int(parse_rational(str(value)).p)

    def _read_algebraic(self, tokens: list[Token]) -> None:
        field = Assembly()
        field.add_equation(ExpressionReader(self.text, field, Notation((), ())).equation(tokens))
        self.assembly.declare_algebraic(field)

    def check_algebraic(self) -> None:
        """Refuse a reducible `algebraic:` header, once the characteristic is known."""
        for header in self._headers:
            if header.key.text == "algebraic":
                with located(self.text, header.key.offset):
                    self.assembly.check_algebraic()

    def read_body(self) -> None:
        """Add the steps, equations and inequalities."""
        content = self.text.content
        starts = [0, *(header.end for header in self._headers)]
        ends = [*(header.key.offset for header in self._headers), len(content)]
        for start, end in zip(starts, ends, strict=True):
            for statement in statements(self.text, _unwrapped(self.text.tokens(start, end))):
                self._read_statement(statement)

    def read_conditions(self) -> None:
        """Add what the `nonzero:` headers say."""
        for key, start, end in self._headers:
            if key.text == "nonzero":
                for condition in statements(self.text, self.text.tokens(start, end)):
                    with located(self.text, condition[0].offset):
                        self.assembly.add_nonzero(self.expressions.expression(condition))

    def _read_statement(self, tokens: list[Token]) -> None:
        if len(tokens) > 2 and tokens[1].kind == ":" and LABEL.fullmatch(tokens[0].text):
            tokens = tokens[2:]
        first = tokens[0]
        self.doubts.note(tokens)
        if len(tokens) > 2 and first.kind == "name" and tokens[1].kind == ":=":
            value = self.expressions.expression(tokens[2:])
            with located(self.text, first.offset):
                if first.text == "I" and self.expressions.imaginary_unit:
                    raise InputError("I is already used as the imaginary unit")
                if (pi := self.expressions.pi) and pi.text == first.text:
                    raise InputError(f"{pi.text} is already used as the number pi")
                self.assembly.define(first.text, value)
        else:
            self.expressions.state(tokens)


def finish(readers: Sequence[NativeReader], unknowns: Sequence[str] = ()) -> None:
    """Make the checks that need the whole system, once all of its texts are read."""
    if not readers:
        return
    assembly = readers[0].assembly
    # A name that the caller has mentioned too does not stand alone, as a label would.
    counts = Counter(unknowns)
    for reader in readers:
        counts.update(reader.doubts.name_counts)
    settle_euler([reader.expressions for reader in readers])
    whole = WholeSystem(assembly, counts)
    for reader in readers:
        reader.check_algebraic()
        reader.doubts.check(reader.expressions, whole)
    whole.note_labels([name for reader in readers for name in reader.doubts.left_sides])


def _unwrapped(tokens: list[Token]) -> list[Token]:
    """Without the [...] or {...} in which computer algebra systems print a list."""
    ends = (k for k, token in enumerate(tokens) if token.kind not in ("\n", ";"))
    first = next(ends, None)
    if first is None or tokens[first].kind not in ("[", "{"):
        return tokens
    last = max(ends, default=first)
    is_list = tokens[first].kind + tokens[last].kind in ("[]", "{}")
    return tokens[first + 1 : last] if is_list else tokens


def read_names(text: Text, tokens: list[Token]) -> list[str]:
    """The names in a list parted by commas or spaces; InputError for anything else in it."""
    for token in tokens:
        if token.kind not in ("name", ",", ";", "\n"):
            raise text.error(f"expected a name, found {token}", token.offset)
    return [token.text for token in tokens if token.kind == "name"]


def _without_end(tokens: list[Token]) -> list[Token]:
    return tokens[:-1] if tokens[-1].kind in (",", ";") else tokens
