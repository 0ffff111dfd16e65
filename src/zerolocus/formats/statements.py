"""Where the equations of our own syntax end."""

import itertools
from dataclasses import dataclass

from zerolocus.formats.tokens import Text, Token

_BINARY = {"*", "/", "^", "=", ":=", ")"}
_UNFINISHED = {"+", "-", "*", "/", "^", "=", ":=", "("}
_SIGNS = {"+", "-"}


@dataclass
class _Line:
    """Tokens up to a separator, or to a line end at which the expression could be complete."""

    tokens: list[Token]
    separator: Token | None = None

    @property
    def has_equals(self) -> bool:
        return any(token.kind == "=" for token in self.tokens)


def statements(text: Text, tokens: list[Token]) -> list[list[Token]]:
    """Split at `,`, `;` and line ends, except where a line plainly continues the one before."""
    lines = _lines(text, tokens)
    terminated = any(_ends_line(text, line.separator) for line in lines[:-1]) or (
        bool(lines) and lines[-1].separator is not None
    )
    open_starts = [
        line.tokens[0].kind
        for before, line in itertools.pairwise(lines)
        if before.separator is None
    ]
    all_terminated = terminated and all(kind in _SIGNS | _BINARY for kind in open_starts)
    wraps_at_signs = "+" in open_starts
    result: list[_Line] = []
    for line in lines:
        before = result[-1] if result else None
        if before is None or before.separator is not None:
            result.append(line)
        elif _continues(text, before, line, all_terminated, wraps_at_signs or terminated):
            before.tokens += line.tokens
            before.separator = line.separator
        else:
            result.append(line)
    return [line.tokens for line in result]


def _lines(text: Text, tokens: list[Token]) -> list[_Line]:
    lines = [_Line([])]
    depth = 0
    for position, token in enumerate(tokens):
        current = lines[-1]
        if token.kind == "\n":
            if current.tokens and depth <= 0 and current.tokens[-1].kind not in _UNFINISHED:
                lines.append(_Line([]))
                depth = 0
        elif token.kind in (",", ";"):
            if token.kind == ",":
                _reject_decimal_comma(text, tokens[max(position - 2, 0) : position + 2], token)
            if current.tokens:
                current.separator = token
                lines.append(_Line([]))
            elif len(lines) > 1:
                lines[-2].separator = token
            depth = 0
        else:
            depth += (token.kind == "(") - (token.kind == ")")
            current.tokens.append(token)
    return [line for line in lines if line.tokens]


def _reject_decimal_comma(text: Text, around: list[Token], comma: Token) -> None:
    if len(around) < 3 or around[-2] is not comma:
        return
    before, after = around[-3], around[-1]
    is_exponent = len(around) == 4 and around[0].kind == "^"
    touching = before.end == comma.offset == after.offset - 1
    if before.kind == after.kind == "number" and touching and not is_exponent:
        raise text.error(
            f"{before.text[-20:]},{after.text[:20]} could hold a decimal comma: write a decimal "
            "point, or a space after a comma that separates equations",
            comma.offset,
        )


def _ends_line(text: Text, separator: Token | None) -> bool:
    if separator is None:
        return False
    return text.content[separator.end : separator.end + 200].lstrip(" \t")[:1] in ("", "\n")


def _continues(text: Text, before: _Line, line: _Line, terminated: bool, wraps: bool) -> bool:
    """A leading `+` continues and a leading `-` starts anew, unless the layout says otherwise."""
    first, start = line.tokens[0], before.tokens[0]
    if first.kind not in _SIGNS:
        return first.kind in _BINARY
    if line.has_equals and before.has_equals:
        return False
    if terminated:
        return True
    indented = text.column(first.offset) > text.column(start.offset)
    if first.kind == "+":
        if indented or start.kind != "+":
            return True
    elif indented:
        # Columns of aligned coefficients are indented too, but their signs touch the digits.
        if wraps or text.content[first.end : first.end + 1] == " ":
            return True
    elif not wraps and any(token.kind == "name" for token in line.tokens):
        return False
    raise text.error(
        f"this line starts with {first}, so it could continue the equation above or start a new "
        f"one: end the line above with ';' to separate them, or with {first} to join them",
        first.offset,
    )
