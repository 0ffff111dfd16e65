"""One operand in a dialect: a number, a list, or a name with its indices, arguments and methods."""

import re
from collections.abc import Sequence

from zerolocus.formats.dialects.scopes import Formula, Function, Item, Viewpoint, indexed_name
from zerolocus.formats.dialects.tables import (
    IMAGINARY_UNIT,
    LIST,
    MACAULAY2,
    MAPLE,
    MATLAB,
    SINGULAR,
)
from zerolocus.formats.dialects.translation import Translator
from zerolocus.formats.dialects.trees import BRACKETS, OPERANDS, Node, Nodes, arguments, shape
from zerolocus.formats.functions import is_function
from zerolocus.formats.tokens import GREEK, Token, natural_order

# Before round brackets, only a short name or a Greek letter is an array: gamma(5) is a function.
_ARRAY = re.compile(rf"[^\W\d]{{1,2}}[\d_]*|(?!gamma|beta|psi)(?:{GREEK})")
_BUILT_IN = re.compile("[A-Z][a-z]{2}.*")


def read_operand(
    translator: Translator, nodes: Nodes, start: int, place: Viewpoint
) -> tuple[Item, int]:
    """The operand that starts at this place among the nodes, and the place after it."""
    reader = _Operand(translator, nodes, start, place)
    return reader.read(), reader.position


class _Operand:
    def __init__(self, translator: Translator, nodes: Nodes, start: int, place: Viewpoint) -> None:
        self.translator, self.nodes, self.position, self.place = translator, nodes, start, place
        self.paste, self.dialect = translator.paste, translator.paste.dialect

    def _next(self, count: int = 1) -> Nodes:
        return self.nodes[self.position : self.position + count]

    def _take(self) -> Node:
        self.position += 1
        return self.nodes[self.position - 1]

    def read(self) -> Item:
        item = self._primary(self._take())
        while kinds := shape(self._next(3)):
            if kinds.startswith(". name ("):
                _, name, bracket = self._take(), self._take(), self._take()
                item = self._built_in(name, [item, *self._method_arguments(bracket)])
            elif kinds[0] == "'" and isinstance(item, list):
                self._take()
            elif isinstance(item, list) and (kinds[0] == "[" or kinds[0] == self.dialect.index):
                item = self._member(item, self._take())
            else:
                break
        return item

    def _primary(self, node: Node) -> Item:
        translator = self.translator
        if node.kind == "name":
            return self._named(node)
        if node.kind in ("number", "imaginary"):
            number = Formula([Token("number", node.text, node.start)])
            if node.kind == "number":
                return number
            return translator.filled(f"$1*{IMAGINARY_UNIT}", [number], node)
        if node.kind in ("[", "{"):
            return translator.members(node, self.place)
        inner = node.inner
        if node.kind == "string":
            inner = self.paste.parse(node.start + 1 + node.text.startswith("r"), node.end - 1)
        if not inner:
            raise self.paste.error("there is nothing inside", node)
        return translator.grouped(translator.item(inner, self.place), node)

    def _named(self, node: Node) -> Item:
        translator, dialect = self.translator, self.dialect
        name = self._subscripted(node)
        if name.startswith("@"):
            if dialect is not MATLAB or not isinstance(handle := self._bound(name[1:]), Function):
                raise self.paste.error(f"{name} is not defined in this text", node)
            return handle
        following = self._next()[0] if self._next() else None
        bracket = following if following and following.kind in BRACKETS else None
        entry = bracket and indexed_name(self.paste, name, bracket)
        if entry and (item := self._bound(entry)) is not None:
            self._take()
            return item
        item = self._bound(name)
        if isinstance(item, Function) and bracket and bracket.kind == dialect.call:
            return translator.applied(item, self._arguments(self._take()), node, self.place)
        if isinstance(item, Formula) and item.symbol:
            name, item = item.symbol, None
        if item is not None:
            return item
        is_declared = name in translator.symbols
        if dialect is MACAULAY2 and following and following.kind in OPERANDS and not is_declared:
            return self._without_brackets(node)
        if shape(self._next(2)) == "[ (" and dialect is MAPLE and name in ("log", "root"):
            index, argument = self._arguments(self._take()), self._arguments(self._take())
            return self._built_in(node, [*argument, *index])
        if (
            bracket
            and bracket.kind == "(" != dialect.call
            and is_function(name)
            and not is_declared
        ):
            # Sin(x) in Mathematica is a product, which nobody means.
            return self._built_in(node, self._arguments(self._take()))
        if bracket and bracket.kind in (dialect.call, dialect.index):
            return self._with_brackets(node, name, is_declared)
        if name in dialect.constants and not is_declared:
            return translator.filled(dialect.constants[name], [], node)
        if not is_declared and (dialect is SINGULAR or self._is_quoted(node)):
            return self._monomial(node)
        return translator.symbol(name, node)

    def _is_quoted(self, node: Node) -> bool:
        return self.dialect is MACAULAY2 and self.paste.content.count('"', 0, node.start) % 2 == 1

    def _bound(self, name: str) -> Item | None:
        """What the script assigned to the name, if anything."""
        translator, scope = self.translator, self.place.scope
        while name not in scope.members and name not in scope.bindings and scope.outer:
            scope = scope.outer.scope
        entries = sorted(scope.members.get(name, ()), key=natural_order)
        entries = [entry for entry in entries if translator.find(entry, self.place)]
        is_indexed = any(node.kind in ("[", self.dialect.index) for node in self._next())
        if entries and not is_indexed:
            translator.check_filled(translator.find(name, self.place))
            return [item for entry in entries if (item := self._bound(entry)) is not None]
        binding = translator.find(name, self.place)
        if binding is None:
            return None
        binding.is_used = True
        return translator.value(binding)

    def _subscripted(self, node: Node) -> str:
        """The name, joined with the subscript of Macaulay2's x_(1,2) or of Subscript[x, 1]."""
        kinds = shape(self._next())
        if node.text == "Subscript" and kinds == "[":
            return "_".join(self.paste.source(part) for part in arguments(self._take()))
        if self.dialect is MACAULAY2 and node.text.endswith("_") and kinds in ("(", "{"):
            return node.text + self.paste.source([self._take()]).replace(" ", "")
        return node.text

    def _with_brackets(self, node: Node, name: str, is_declared: bool) -> Item:
        """A call of a known function, or an indexed unknown."""
        translator, bracket = self.translator, self._take()
        is_known = is_function(name) or any(
            key in self.dialect.functions for key in (name, f"{name}/{len(arguments(bracket))}")
        )
        whole = name + self.paste.source([bracket]).replace(" ", "")
        if is_known and not is_declared and whole not in translator.symbols:
            if bracket.kind != self.dialect.call:
                raise self.paste.error(f"{name} is a function: use round brackets", node)
            if self.dialect.functions.get(name) == LIST:
                parts = [run for run in arguments(bracket) if shape(run)[:7] != "name :="]
                # Julia's ideal(R, [f, g]) names its ring first.
                parts = [run for run in parts if self.paste.source(run) not in translator.rings]
                return [translator.item(run, self.place) for run in parts]
            return self._built_in(node, self._arguments(bracket))
        translator.refuse_control(node)
        entry = indexed_name(self.paste, name, bracket)
        if bracket.kind == "(":
            is_array = self.dialect is SINGULAR or (
                self.dialect is MATLAB and _ARRAY.fullmatch(name)
            )
        else:
            is_array = self.dialect.call == "(" or not _BUILT_IN.fullmatch(name)
        if whole in translator.symbols or (translator.is_declaring and not entry):
            return translator.symbol(whole, node)
        if not entry or bracket.kind != self.dialect.index or not (is_array or is_declared):
            cause = f"{whole[:40]} is not a function that is read, nor an indexed unknown"
            is_short = bracket.kind == "(" and len(name) < 3
            raise self.paste.error(cause + ": for a product, write '*'" * is_short, node)
        while shape(self._next()) == bracket.kind and (
            longer := indexed_name(self.paste, entry, self._next()[0])
        ):
            entry = longer
            self._take()
        return translator.symbol(entry, node)

    def _without_brackets(self, node: Node) -> Item:
        """Macaulay2's `ideal {f, g}` and `sqrt 2`."""
        argument, self.position = read_operand(
            self.translator, self.nodes, self.position, self.place
        )
        is_sequence = isinstance(argument, list) and self.nodes[self.position - 1].kind == "("
        return self._built_in(node, argument if is_sequence else [argument])  # type: ignore[arg-type]

    def _arguments(self, bracket: Node) -> list[Item]:
        return [self.translator.item(run, self.place) for run in arguments(bracket)]

    def _method_arguments(self, bracket: Node) -> list[Item]:
        """As `_arguments`, but rules such as `a=1, b=2` and pairs become one list of rules."""
        given = self._arguments(bracket)
        if given and all(isinstance(item, Formula) and item.is_relation for item in given):
            return [given]
        pairs = given[0] if len(given) == 1 and isinstance(given[0], list) else []
        if pairs and all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
            sign = [bracket._replace(kind="=")]
            return [[self.translator.related(p, sign) for p in pairs if isinstance(p, list)]]
        return given

    def _built_in(self, node: Node, given: Sequence[Item]) -> Item:
        translator, name, functions = self.translator, node.text, self.dialect.functions
        template = functions.get(f"{name}/{len(given)}", functions.get(name))
        if template == LIST:
            rings = translator.rings
            return [x for x in given if not (isinstance(x, Formula) and x.symbol in rings)]
        if template is None and is_function(name):
            template = f"{name}({', '.join(f'${k + 1}' for k in range(len(given)))})"
        if template is None or not given:
            raise self.paste.error(f"{name} is not a function that is read", node)
        return translator.filled(template, given, node)

    def _member(self, members: list[Item], bracket: Node) -> Item:
        entry = indexed_name(self.paste, "", bracket)
        for index in entry[1:-1].split(",") if entry else ["-1"]:
            position = int(index) - self.dialect.first_index
            is_matrix = self.dialect.spaces_separate and "," in (entry or "")
            if is_matrix or not isinstance(members, list) or not 0 <= position < len(members):
                raise self.paste.error("this index is not one whole number in range", bracket)
            members = members[position]  # type: ignore[assignment]
        return self.translator.grouped(members, bracket)

    def _monomial(self, node: Node) -> Item:
        """x2y for x^2*y, as Singular writes it, and Macaulay2 in quotes."""
        translator = self.translator
        factors = re.findall(r"([^0-9])([0-9]*)", node.text)
        if not translator.symbols and len(node.text) > 1:
            cause = f"{node.text} could be a name or a monomial: include the 'ring' line"
            raise self.paste.error(cause, node)
        if not all(letter in translator.symbols for letter, _ in factors):
            return translator.symbol(node.text, node)
        if len(factors) > 1 and shape(self._next()) == "^":
            cause = f"Singular raises all of {node.text} to this power, not its last letter alone"
            raise self.paste.error(f"{cause}: write the '*' or brackets", node)
        template = "*".join(f"${k + 1}^{power or 1}" for k, (_, power) in enumerate(factors))
        letters = [translator.symbol(letter, node) for letter, _ in factors]
        return translator.filled(template, letters, node)
