"""Where the relations of a LaTeX display end, once its commands are our own tokens."""

import re
from collections.abc import Iterator
from itertools import pairwise

from zerolocus.formats.dialects.script import Translation
from zerolocus.formats.tokens import RELATIONS, Text, Token
from zerolocus.model.errors import InputError

_SEPARATORS = (",", ";", "\\\\", "\n")
_SPACE = re.compile(r"(?:[\s~&]|\\[,;:])\Z")
_COMMAND = re.compile(r"\\[A-Za-z]+ \Z")


def split_rows(text: Text, tokens: list[Token]) -> list[list[Token]]:
    """The relations, with the rows that go on with the one above joined to it."""
    rows: list[list[Token]] = []
    is_soft = False
    has_relations = any(token.kind in RELATIONS for token in tokens)
    for run, separator in _runs(tokens):
        if run and run[-1].kind == ".":
            run.pop()
        is_number = [t.kind for t in run] == ["(", "number", ")"]
        _reject_number(text, run)
        if run and not is_number:
            states = [any(t.kind in (*RELATIONS, "domain") for t in r) for r in (*rows[-1:], run)]
            goes_on = (
                rows
                and is_soft
                and (
                    run[0].kind in (*RELATIONS, "*", "/")
                    or rows[-1][-1].kind in (*RELATIONS, "+", "-", "*", "/")
                    or (run[0].kind in ("+", "-") and has_relations and not all(states))
                )
            )
            if goes_on:
                rows[-1] += run
            elif rows and run[0].kind == "+" and is_soft and not all(states):
                raise text.error("this row could go on with the one above", run[0].offset)
            else:
                rows.append(run)
            is_soft = True
        is_soft = is_soft and separator not in (",", ";")
    return rows


def _reject_number(text: Text, run: list[Token]) -> None:
    """Refuse a number in brackets that stands a little apart, at either end of a relation."""
    for k in (0, len(run) - 3) if len(run) > 3 else ():
        if [token.kind for token in run[k : k + 3]] == ["(", "number", ")"]:
            apart = _is_apart(text, *run[k - 1 : k + 1]) if k else _is_apart(text, *run[2:4])
            if apart and text.content[run[k].offset] == "(":
                cause = "a number in brackets could label the equation: drop it, or write \\cdot"
                raise text.error(cause, run[k].offset)


def _is_apart(text: Text, left: Token, right: Token) -> bool:
    """Whether these are two factors with space between them, beyond what ends a command."""
    are_factors = left.kind in ("name", "number", ")") and right.kind in ("name", "number", "(")
    before = text.content[max(right.offset - 20, 0) : right.offset]
    return are_factors and _SPACE.search(before) is not None and not _COMMAND.search(before)


def _runs(tokens: list[Token]) -> Iterator[tuple[list[Token], str]]:
    run: list[Token] = []
    depth = 0
    for token in tokens:
        depth += (token.kind == "(") - (token.kind == ")")
        if token.kind in _SEPARATORS and not depth:
            yield run, token.kind
            run = []
        else:
            run.append(token)
    yield run, ""


def without_domains(text: Text, rows: list[list[Token]], stated: Translation) -> list[list[Token]]:
    """The rows, where `x, y > 0` holds for each name, and `x, y \\in R` becomes an assumption."""
    result: list[list[Token]] = []
    waiting: list[Token] = []
    has_relations = any(token.kind in RELATIONS for row in rows for token in row)
    for row in rows:
        is_listed = row[0].kind == "name" and len(row) > 1 and row[1].kind not in ("=", "^")
        if has_relations and len(row) == 1 and row[0].kind == "name":
            waiting += row
            continue
        if is_listed and len(row) == 2 and row[1].kind == "domain":
            letter = row[1].text.rstrip("} ")[-1]
            if letter not in "RC":
                raise text.error("of domains, the real and complex numbers are read", row[1].offset)
            stated.assumed += [(name.text, "real") for name in (*waiting, row[0]) if letter == "R"]
        elif (has_relations or (row[0].kind == "number" and not row[1:])) and not any(
            token.kind in RELATIONS for token in row
        ):
            raise _no_relation(text, row[0])
        elif waiting and not (is_listed and row[1].kind in RELATIONS):
            raise _no_relation(text, waiting[0])
        else:
            result += [[name, *row[1:]] for name in waiting] + [row]
        waiting = []
    if waiting:
        raise _no_relation(text, waiting[0])
    return result


def _no_relation(text: Text, token: Token) -> InputError:
    return text.error("this is no equation; a decimal comma is written {,}", token.offset)


def unchained(text: Text, row: list[Token]) -> list[list[Token]]:
    """a = b = c as a = b and b = c."""
    places = [k for k, token in enumerate(row) if token.kind in RELATIONS]
    for left, right in pairwise(row[places[0] : places[-1]] if places else []):
        if _is_apart(text, left, right):
            cause = "this space could part two relations or two factors: write ',' or \\cdot"
            raise text.error(cause, right.offset)
    if len(places) < 2 or any(row[k].kind != "=" for k in places):
        return [row]
    ends = [-1, *places, len(row)]
    return [row[ends[k] + 1 : ends[k + 2]] for k in range(len(places))]
