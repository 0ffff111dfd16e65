"""The statements of a pasted script, and what its assignments give each name."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from zerolocus.formats.dialects.tables import JULIA, MACAULAY2, MATHEMATICA, MATLAB, SINGULAR
from zerolocus.formats.dialects.trees import Node, Nodes, Paste, arguments, shape, split, walk
from zerolocus.formats.statements import unclear_continuation
from zerolocus.formats.tokens import RELATIONS, Token

_JOINING = {"*", "/", "÷", "^", ":=", "&&", "/.", ",", *RELATIONS}
_UNFINISHED = {"+", "-", "->", "=>", *_JOINING}
_OPENS_BLOCK = ("function", "for", "while", "if", "switch", "try", "let", "begin")
_TYPES = ("poly", "ideal", "number", "int", "bigint", "list", "def")


class Formula(NamedTuple):
    """An expression or a relation in our own tokens, with the unknowns that it depends on."""

    tokens: Sequence[Token]
    names: frozenset[str] = frozenset()
    is_relation: bool = False

    @property
    def symbol(self) -> str | None:
        """The name, if the formula is one symbol alone."""
        is_alone = len(self.tokens) == 1 and self.tokens[0].text in self.names
        return self.tokens[0].text if is_alone else None


class Viewpoint(NamedTuple):
    """Where names are looked up: in a scope, before the statement that starts at `offset`."""

    scope: Namespace
    offset: int


class Function(NamedTuple):
    """A function that the script defines. The last of its statements is its value."""

    parameters: Sequence[str]
    body: Sequence[Nodes]
    place: Viewpoint


Item = Formula | Function | list["Item"]


@dataclass(eq=False)
class Binding:
    """What one assignment gives a name. It is translated only if the equations need it."""

    name: str
    node: Node
    place: Viewpoint
    nodes: Nodes = ()
    item: Item | None = None
    targets: Sequence[str] = ()
    """For `a, b = pair`: all the names on the left."""
    sees: Viewpoint | None = None
    """Where its names are looked up, if that is not at its own place."""
    is_list: bool = False
    is_declaration: bool = False
    is_used: bool = False


@dataclass(eq=False)
class Namespace:
    """The bindings of the script or of one call, by name and in order."""

    outer: Viewpoint | None = None
    bindings: dict[str, list[Binding]] = field(default_factory=dict)
    members: dict[str, dict[str, None]] = field(default_factory=dict)
    """For each array that is filled entry by entry, such as F, the names F(1), F(2), ..."""

    def bind(self, binding: Binding) -> None:
        """Add a binding, after those that its name has already."""
        self.bindings.setdefault(binding.name, []).append(binding)

    def find(self, name: str, offset: int, late: bool) -> Binding | None:
        """The last binding before the offset. If `late` and there is none, the last of all."""
        bindings = self.bindings.get(name, ())
        for binding in reversed(bindings):
            if binding.place.offset < offset or binding.place.scope is not self:
                return binding
        if bindings and (late or isinstance(bindings[-1].item, Function)):
            return bindings[-1]
        return self.outer.scope.find(name, self.outer.offset, late) if self.outer else None


def statements(paste: Paste) -> list[Nodes]:
    """The statements at the top level, without their terminators."""
    nodes, dialect = paste.parse(), paste.dialect
    has_terminators = any(node.kind == ";" for node in nodes)
    result: list[list[Node]] = [[]]
    for node in nodes:
        current = result[-1]
        if node.kind == ";":
            result.append([])
            continue
        is_new_line = current and "\n" in paste.gap(current[-1], node)
        if is_new_line and current[-1].kind not in _UNFINISHED and node.kind not in _JOINING:
            is_wrapped = node.kind in ("+", "-") or node.text == "assuming"
            if not (is_wrapped and has_terminators and not dialect.lines_end_statements):
                result.append(current := [])
        elif is_new_line and current[-1].text == "*" and current[0].text == "from":
            result.append(current := [])
        current.append(node)
    found = [statement for statement in result if statement]
    for k in range(1, len(found)):
        _check_signed_line(paste, found[k - 1], found[k])
    parts = (part for statement in found for part in _without_wrapper(statement))
    return [part for statement in parts for part in _at_commas(paste, statement)]


def _without_wrapper(statement: Nodes) -> list[Nodes]:
    """Mathematica's `With[{a = 1}, body]` as its assignments and its body."""
    inner = statement[-1].inner
    is_wrapper = shape(statement) == "name [" and statement[0].text in ("With", "Block", "Module")
    if not is_wrapper or not shape(inner).startswith("{ , "):
        return [statement]
    values = [run for run in arguments(inner[0]) if len(run) > 1]
    return [*values, *(run for run in split(inner[2:], ";") if run)]


def _check_signed_line(paste: Paste, before: Nodes, line: Nodes) -> None:
    """A line that starts with a sign is new only if the layout or its relation shows it."""
    first = line[0]
    if first.kind in ("+", "-") and paste.gap(before[-1], first).isspace():
        stating = {":=", *RELATIONS}
        if not all(any(node.kind in stating for node in nodes) for nodes in (before, line)):
            raise unclear_continuation(paste.text, Token(first.kind, first.text, first.start))


def _at_commas(paste: Paste, statement: Nodes) -> list[Nodes]:
    """`a = 1, b = 2` is two statements, while `a, b = 1, 2` and `ideal i = f, g` are one."""
    parts = split(statement, ",")
    if len(parts) > 1 and all(any(node.kind == ":=" for node in part) for part in parts):
        return parts
    is_command = paste.dialect is MATLAB and statement[0].kind == "name"
    return [part for part in parts if part] if is_command else [statement]


def with_blocks(paste: Paste, found: list[Nodes], scope: Namespace) -> Iterator[Nodes]:
    """The statements outside `function` and `def` blocks, which are bound in the scope."""
    k = 0
    while k < len(found):
        header = found[k]
        k += 1
        if header[0].text == "def" and shape(header).startswith("name name ( :"):
            column, end = paste.text.column(header[0].start), k
            while end < len(found) and paste.text.column(found[end][0].start) > column:
                end += 1
            body = [part for part in (header[4:], *found[k:end]) if part]
        elif header[0].text == "function" and paste.dialect in (MATLAB, JULIA):
            end = _block_end(found, k)
            body = [part for part in found[k:end] if part[0].text != "end"]
        else:
            yield header
            continue
        _bind_block(paste, header, body, scope)
        k = end


def _block_end(found: list[Nodes], start: int) -> int:
    """The place after the `end` of the block whose body starts here, or of the next function."""
    depth = 1
    for k in range(start, len(found)):
        word = found[k][0].text
        if word == "function":
            return k
        depth += (word in _OPENS_BLOCK) - (word == "end")
        if not depth:
            return k + 1
    return len(found)


def _bind_block(paste: Paste, header: Nodes, body: list[Nodes], scope: Namespace) -> None:
    returns = shape(header).startswith(("name name := name", "name [ := name"))
    name, *rest = header[3:] if returns else [*header[1:], *header[:1]]
    parameters = _parameters(rest[0]) if rest and rest[0].kind == "(" else []
    if returns:
        body.append(header[1:2])
    elif name.text.endswith("!") and parameters:
        # Julia's f!(F, x) fills its first argument.
        body = [part for part in body if part[0].text not in ("return", "nothing")]
        body.append(rest[0].inner[:1])
        del parameters[0]
    if not body:
        raise paste.error(f"the function {name.text} is empty", name)
    place = Viewpoint(scope, len(paste.content))
    scope.bind(Binding(name.text, name, place, item=Function(parameters, body, place)))


def _parameters(bracket: Node) -> list[str]:
    return [argument[0].text for argument in arguments(bracket)]


def anonymous(nodes: Nodes, place: Viewpoint) -> Function | None:
    """The function, if the nodes are `@(x) ...`, `lambda x: ...` or `x -> ...`."""
    kinds = shape(nodes)
    if kinds.startswith("@ ( "):
        return Function(_parameters(nodes[1]), [nodes[2:]], place)
    if kinds.startswith(("name -> ", "( -> ")):
        names = _parameters(nodes[0]) if nodes[0].kind == "(" else [nodes[0].text]
        return Function(names, [nodes[2:]], place)
    head = split(nodes, ":")[0] if nodes[0].text == "lambda" else nodes
    if len(head) + 1 < len(nodes):
        names = [node.text for node in head[1:] if node.kind == "name"]
        return Function(names, [nodes[len(head) + 1 :]], place)
    return None


def indexed_name(paste: Paste, stem: str, bracket: Node) -> str | None:
    """Such as x(1) or a[1,2], if the bracket holds whole numbers only."""
    digits = paste.content[bracket.start + 1 : bracket.end - 1].replace(" ", "")
    if bracket.kind == "[" and len(bracket.inner) == 1 and bracket.inner[0].kind == "[":
        digits = digits[1:-1]
    if not re.fullmatch("[0-9]{1,9}(?:,[0-9]{1,9})*+", digits):
        return None
    return f"{stem}{bracket.kind}{digits}{paste.content[bracket.end - 1]}"


def assign(paste: Paste, statement: Nodes, scope: Namespace) -> bool:
    """Bind the names that the statement assigns to; False if it is no assignment."""
    statement = _as_assignment(statement)
    left = split(statement, (":=",))[0]
    right, place = statement[len(left) + 1 :], Viewpoint(scope, statement[0].start)
    if not left or not right:
        return False
    is_list = False
    if paste.dialect is SINGULAR and left[0].text in _TYPES and len(left) > 1:
        is_list, left = left[0].text == "ideal", left[1:]
    first, kinds = left[0], shape(left)
    if kinds == "name":
        # In Singular, `i = f` leaves an ideal an ideal.
        earlier = scope.bindings.get(first.text)
        is_list = is_list or bool(earlier and earlier[-1].is_list)
        is_delayed = paste.dialect is MATHEMATICA and statement[1].text == ":="
        sees = Viewpoint(scope, len(paste.content)) if is_delayed else None
        scope.bind(Binding(first.text, first, place, right, sees=sees, is_list=is_list))
        scope.members.pop(first.text, None)
    elif kinds in ("name (", "name [") and (name := indexed_name(paste, first.text, left[1])):
        scope.bind(Binding(name, first, place, right))
        scope.members.setdefault(first.text, {})[name] = None
    elif kinds == f"name {paste.dialect.call}" and _are_parameters(paste, left[1]):
        names = _parameters(left[1])
        names = [name.partition("_")[0] for name in names] if left[1].kind == "[" else names
        scope.bind(Binding(first.text, first, place, item=Function(names, [right], place)))
    else:
        return _unpack(paste, left, right, place)
    return True


def _as_assignment(statement: Nodes) -> Nodes:
    """`v = [*v, x]` for `v.append(x)`, `push!(v, x)` and `AppendTo[v, x]`; others as they are."""
    kinds, first, bracket = shape(statement), statement[0], statement[-1]
    if kinds == "name . name (" and statement[2].text == "append" and bracket.inner:
        name, added = first, bracket.inner
    elif len(statement) == 2 and first.text in ("push!", "AppendTo") and bracket.inner[2:]:
        name, added = bracket.inner[0], bracket.inner[2:]
    else:
        return statement
    spread = [first._replace(kind="...", text="*"), name, first._replace(kind=",")]
    listed = bracket._replace(kind="[", inner=[*spread, *added])
    return [name._replace(start=first.start), first._replace(kind=":=", text="="), listed]


def _are_parameters(paste: Paste, bracket: Node) -> bool:
    if bracket.kind == "[":
        return all("_" in argument[0].text for argument in arguments(bracket))
    is_plain = all(node.kind in ("name", ",") for node in walk(bracket.inner))
    return is_plain and paste.dialect is not MACAULAY2


def _unpack(paste: Paste, left: Nodes, right: Nodes, place: Viewpoint) -> bool:
    """`a, b = ...`, with or without brackets around the names."""
    targets = left[0].inner if len(left) == 1 else left
    runs = [run for run in split(targets, ",") if run]
    if paste.dialect is MATLAB and len(left) == 1:
        runs = [[node] for node in targets if node.kind != ","]
    if not runs or any(shape(run) != "name" for run in runs):
        return False
    targets_named = [name.text for [name] in runs]
    for [name] in runs:
        place.scope.bind(Binding(name.text, name, place, right, targets=targets_named))
    return True
