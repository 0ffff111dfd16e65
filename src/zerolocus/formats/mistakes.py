"""Likely mistakes inside an expression: a missing `*`, and signs that are out of place."""

import re
from itertools import pairwise

from zerolocus.formats.tokens import RAISED_LETTERS, RAISED_POINT, RELATIONS, Text, Token
from zerolocus.model.errors import InputError

_EQUATION_NUMBER = re.compile(r"\([0-9]{1,3}\)[^\S\n]*+(?:[\n,;]|\Z)")
_RAISED_LETTER = re.compile(f"[{RAISED_LETTERS}]")
_SEPARATED = ("+", "-", "=", "term")


def check_product(text: Text, tokens: list[Token], position: int, is_known: bool) -> None:
    """Raise InputError unless the factor here and the one before can only be a product, as in 2x.

    `is_known` says that the factor is a declared name or a call, and so no word of a title.
    """
    before, token = tokens[position - 1 : position + 1]
    gap = text.content[before.end : token.offset]
    if "\n" in gap or (gap and _could_separate(text, gap, tokens, position)):
        raise InputError(f"an operator or a separator is missing before {token}")
    if before.kind == "name" and token.kind == "(":
        raise InputError(
            f"{before.text}(...) could be a function or a product: write {before.text}*(...)"
        )
    if token.kind == "number" or (before.kind == "name" and not is_known):
        raise InputError(
            f"an operator is missing between {before} and {token}; "
            "if this line is a title or a remark, start it with '#'"
        )
    opens_with_number = position == 3 and tokens[0].kind == "(" and tokens[1].text.isdigit()
    if gap and (opens_with_number or _EQUATION_NUMBER.match(text.content, token.offset)):
        raise InputError("a number in brackets could label the equation: drop it, or write '*'")
    if before.kind == "number" and token.text.startswith("_"):
        raise InputError("write numbers without '_' between their digits")


def _could_separate(text: Text, gap: str, tokens: list[Token], position: int) -> bool:
    """Whether the gap parts two equations on one line, as in `x^2-1<tab>y-2`."""
    if len(gap) == 1 and gap != "\t" and tokens[position - 1].text != "1":
        return False
    nearby = tokens[max(position - 20, 0) : position + 20]
    gaps = [text.content[a.end : b.offset] for a, b in pairwise(nearby) if b.kind in _SEPARATED]
    return len(gaps) > 1 and max(map(_width, gaps)) < _width(gap)


def _width(gap: str) -> int:
    return len(gap.replace("\t", "    "))


def why_unexpected(token: Token, wanted: str) -> str:
    """The cause to report for a token that stands where `wanted` should."""
    if token.kind in RELATIONS:
        return f"expected an expression here, without {token}"
    if token.kind in ("[", "]", "{", "}"):
        return f"group with round brackets, not {token}"
    if token.kind == "substituted":
        return "a derivative cannot be given a value in its own variable: write it out"
    if _RAISED_LETTER.fullmatch(token.kind):
        return "a raised letter is not read: write the power with '^'"
    if token.kind == RAISED_POINT:
        return "this dot could be a decimal point or a product: write '.' or '*'"
    if token.kind == ",":
        return f"expected {wanted}, found ','; a decimal is written with a point"
    if token.kind == "%":
        return "found '%', but a remark starts with '#'"
    if token.kind == "\ufffd":
        return "this character is not in UTF-8 or Windows-1252: save the file as UTF-8"
    return f"expected {wanted}, found {token}"
