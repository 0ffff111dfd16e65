"""Where the equations of our own syntax end."""

import itertools
import re
from dataclasses import dataclass

from zerolocus.formats.tokens import RELATIONS, Text, Token
from zerolocus.model.errors import InputError

_BINARY = {"*", "/", "^", ":=", ")", *RELATIONS}
_UNFINISHED = {"+", "-", "*", "/", "^", ":=", "(", *RELATIONS}
_STATING = {":=", *RELATIONS}
_LINE_END = re.compile(r"[^\S\n]*+(?:\n|\Z)")
_SIGNS = {"+", "-"}


@dataclass(eq=False, repr=False)
class _Statement:
    """Tokens up to a separator, or to a line end at which the expression could be complete."""

    tokens: list[Token]
    separator: Token | None = None
    has_equals: bool = False
    _column: int = 0

    def column(self, text: Text) -> int:
        self._column = self._column or text.column(self.tokens[0].offset)
        return self._column


def statements(text: Text, tokens: list[Token]) -> list[list[Token]]:
    """Split at `,`, `;` and line ends, except where a line plainly continues the one before."""
    lines = _lines(text, tokens)
    open_starts = [
        line.tokens[0] for before, line in itertools.pairwise(lines) if before.separator is None
    ]
    wraps_at_signs = any(token.kind == "+" for token in open_starts)
    ends_lines = any(_ends_line(text, line.separator) for line in lines[:-1])
    terminated = ends_lines or (bool(lines) and lines[-1].separator is not None)
    # One ';' at the very end is too little to show that -x continues the line above.
    is_wrapped = ends_lines or wraps_at_signs or all(_is_spaced(text, t) for t in open_starts)
    all_terminated = (
        terminated and is_wrapped and all(t.kind in _SIGNS | _BINARY for t in open_starts)
    )
    result: list[_Statement] = []
    for line in lines:
        before = result[-1] if result else None
        if before is None or before.separator is not None:
            result.append(line)
        elif _continues(text, before, line, all_terminated, wraps_at_signs or terminated):
            before.tokens += line.tokens
            before.separator = line.separator
            before.has_equals |= line.has_equals
        else:
            result.append(line)
    return [line.tokens for line in result]


def _lines(text: Text, tokens: list[Token]) -> list[_Statement]:
    lines = [_Statement([])]
    depth = 0
    for position, token in enumerate(tokens):
        current = lines[-1]
        if token.kind == "\n":
            if current.tokens and depth <= 0 and current.tokens[-1].kind not in _UNFINISHED:
                lines.append(_Statement([]))
                depth = 0
        elif token.kind == ";" or (token.kind == "," and depth <= 0):
            if token.kind == ",":
                reject_decimal_comma(text, tokens, position)
            if current.tokens:
                current.separator = token
                lines.append(_Statement([]))
            elif len(lines) > 1:
                lines[-2].separator = token
            depth = 0
        else:
            depth += (token.kind == "(") - (token.kind == ")")
            current.has_equals |= token.kind in _STATING
            current.tokens.append(token)
    return [line for line in lines if line.tokens]


def reject_decimal_comma(text: Text, tokens: list[Token], position: int) -> None:
    """A comma that touches digits on both sides, unless it plainly ends a power, as in x^2,3*y."""
    if not 0 < position < len(tokens) - 1:
        return
    before, comma, after = tokens[position - 1 : position + 2]
    goes_on = any(t.kind not in ("\n", ",", ";") for t in tokens[position + 2 : position + 3])
    ends_power = (
        position > 1 and tokens[position - 2].kind == "^" and before.text != "0" and goes_on
    )
    touching = before.end == comma.offset == after.offset - 1
    if before.kind == after.kind == "number" and touching and not ends_power:
        raise text.error(
            f"{before.text[-20:]},{after.text[:20]} could hold a decimal comma: write a decimal "
            "point, or a space after a comma that separates equations",
            comma.offset,
        )


def _is_spaced(text: Text, token: Token) -> bool:
    return text.content[token.end : token.end + 1].isspace()


def _ends_line(text: Text, separator: Token | None) -> bool:
    if separator is None:
        return False
    return _LINE_END.match(text.content, separator.end) is not None


def _continues(
    text: Text, before: _Statement, line: _Statement, terminated: bool, wraps: bool
) -> bool:
    """A leading `+` continues and a leading `-` starts anew, unless the layout says otherwise."""
    first, start = line.tokens[0], before.tokens[0]
    if first.kind not in _SIGNS:
        return first.kind in _BINARY
    if line.has_equals and before.has_equals:
        return False
    if terminated:
        return True
    indented = text.column(first.offset) > before.column(text)
    if first.kind == "+":
        if indented or start.kind != "+":
            return True
    elif indented:
        # Columns of aligned coefficients are indented too, but their signs touch the digits.
        if wraps or _is_spaced(text, first):
            return True
    elif not wraps and any(token.kind in ("name", "term") for token in line.tokens):
        return False
    raise unclear_continuation(text, first)


def unclear_continuation(text: Text, first: Token) -> InputError:
    """The error for a line whose first sign could join it to the line above, or not."""
    return text.error(
        f"this line starts with {first}, so it could continue the equation above or start a new "
        f"one: end the line above with ';' to separate them, or with {first} to join them",
        first.offset,
    )
