"""Formulas in our own tokens, put together from their parts. Nothing is computed here."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise

from zerolocus.formats.dialects.scopes import Formula, Function, Item
from zerolocus.formats.dialects.trees import Node, Paste
from zerolocus.formats.tokens import Token
from zerolocus.model.errors import RefusalError

# Functions and lists can make a short text ask for a long result. The tokens that are made may
# number this many, and this many more for each character of the text.
_FREE_TOKENS, _TOKENS_PER_CHARACTER = 200_000, 100


class Composer:
    """Joins formulas, and names those that are shared, so that each is read only once."""

    def __init__(self, paste: Paste) -> None:
        self.paste = paste
        self.steps: dict[str, Formula] = {}
        """The shared formulas, each after those that it uses. No user's name has their `#`."""
        self._left = _FREE_TOKENS + _TOKENS_PER_CHARACTER * len(paste.content)

    def spend(self, tokens: int) -> None:
        """Count work, and refuse once there is too much for a text of this length."""
        self._left -= tokens
        if self._left < 0:
            raise RefusalError("the functions and lists of this text unfold past the limit")

    def joined(self, parts: Sequence[Formula | Token], is_relation: bool = False) -> Formula:
        """The parts side by side."""
        tokens = [t for part in parts for t in ([part] if isinstance(part, Token) else part.tokens)]
        names = [part.names for part in parts if isinstance(part, Formula)]
        self.spend(len(tokens) + 1)
        return Formula(tokens, frozenset().union(*names), is_relation)

    def grouped(self, item: Item, node: Node) -> Item:
        """The item as one operand: in brackets, if it is an expression of several tokens."""
        if not isinstance(item, Formula) or item.is_relation or len(item.tokens) == 1:
            return item
        return self.joined([Token("(", "(", node.start), item, Token(")", ")", node.end - 1)])

    def shared(self, name: str, item: Item) -> Item:
        """The item, with an expression of several tokens replaced by the name of a new step."""
        if not isinstance(item, Formula) or item.is_relation:
            return item
        if len(item.tokens) == 1 and item.tokens[0].kind == "name":
            return item
        step = f"{name}#{len(self.steps) + 1}"
        self.steps[step] = item
        return Formula([Token("name", step, item.tokens[0].offset)], item.names)

    def expression(self, item: Item, node: Node) -> Formula:
        """The item, which arithmetic is about to use."""
        if isinstance(item, Formula) and not item.is_relation:
            return item
        kind = "a list or a matrix" if isinstance(item, list) else "an equation"
        kind = "a function" if isinstance(item, Function) else kind
        raise self.paste.error(f"arithmetic on {kind} is not read: write it out", node)

    def flattened(self, item: Item) -> Iterator[Formula | Function]:
        """The members of nested lists."""
        stack = [item]
        while stack:
            self.spend(1)
            if isinstance(top := stack.pop(), list):
                stack += reversed(top)
            else:
                yield top

    def filled(self, template: str, given: Sequence[Item], node: Node) -> Item:
        """The template with the arguments in place of $1, $2, ..."""
        whole, slash, rules = template.partition(" /. ")
        if slash:
            item = self.filled(whole, given, node)
            return self.replaced(item, self.filled(rules, given, node), node)
        if found := re.fullmatch(r"\$(\d)(?: ([=!<>∈]+) \$(\d))?", template):
            sides = [given[int(k) - 1] for k in (found[1], found[3]) if k]
            return self.related(sides, [node._replace(kind=found[2])]) if found[2] else sides[0]
        parts: list[Formula | Token] = []
        for kind, text in _template_tokens(template):
            if kind == "$":
                argument = self.grouped(given[int(text[1:]) - 1], node)
                parts.append(self.expression(argument, node))
            else:
                parts.append(Token(kind, text, node.start))
        return self.grouped(self.joined(parts), node)

    def related(self, sides: Sequence[Item], signs: Sequence[Node]) -> Item:
        """The relations between neighbouring sides. Lists are compared member by member."""
        if len(signs) > 1:
            if len({sign.kind.rstrip("=") for sign in signs}) > 1 or signs[0].kind == "!=":
                raise self.paste.error("write the parts of this chain apart", signs[1])
            pairs = zip(pairwise(sides), signs, strict=True)
            return [self.related(pair, [sign]) for pair, sign in pairs]
        sign = signs[0]
        if any(isinstance(side, list) for side in sides):
            left, right = (list(self.flattened(side)) for side in sides)
            left, right = (
                row * len(other) if len(row) == 1 else row
                for row, other in ((left, right), (right, left))
            )
            if len(left) != len(right):
                raise self.paste.error("the two sides are lists of different lengths", sign)
            return [self.related(pair, signs) for pair in zip(left, right, strict=True)]
        first, second = (self.expression(side, sign) for side in sides)
        kind = "=" if sign.kind in (":=", "=>", ":") else sign.kind
        return self.joined([first, Token(kind, kind, sign.start), second], is_relation=True)

    def replaced(self, item: Item, rules: Item, node: Node) -> Item:
        """The item with the right side of each rule `name = value` in place of its left side."""
        values: dict[str, Formula] = {}
        for rule in self.flattened(rules):
            tokens = rule.tokens if isinstance(rule, Formula) else ()
            if len(tokens) < 3 or tokens[1].kind != "=" or tokens[0].text in self.steps:
                raise self.paste.error("a substitution must give values to single names", node)
            value = self.shared(tokens[0].text, self._with_names(tokens[2:], rule))
            values.setdefault(tokens[0].text, self.expression(value, node))
        replaced = frozenset(values)
        for name, step in list(self.steps.items()):
            self.spend(1)
            if step.names & replaced:
                changed = self.shared(name.partition("#")[0], self._replace(step, values, node))
                values[name] = self.expression(changed, node)
        return self._replace(item, values, node)

    def _with_names(self, tokens: Sequence[Token], whole: Formula | Function) -> Formula:
        symbols = whole.names if isinstance(whole, Formula) else frozenset()
        names = [self.steps[t.text].names if t.text in self.steps else {t.text} for t in tokens]
        return Formula(tokens, symbols & frozenset().union(*names))

    def _replace(self, item: Item, values: Mapping[str, Formula], node: Node) -> Item:
        if isinstance(item, list):
            return [self._replace(member, values, node) for member in self.flattened(item)]
        if isinstance(item, Function):
            raise self.paste.error("a substitution into a function is not read", node)
        parts: list[Formula | Token] = []
        for k, token in enumerate(item.tokens):
            # The unknown of diff(f, x) is its last token, and cannot be given a value there.
            is_last = k > 0 and item.tokens[k - 1].kind == ","
            if is_last and token.text in values and any(t.text == "diff" for t in item.tokens):
                parts.append(Token("substituted", "a substituted derivative", token.offset))
            else:
                parts.append(values.get(token.text) or self._with_names([token], item))
        return self.joined(parts, item.is_relation)


@cache
def _template_tokens(template: str) -> list[tuple[str, str]]:
    def kind(text: str) -> str:
        return "number" if text.isdigit() else "name" if text[0] != "$" and text[1:] else text[0]

    return [(kind(text), text) for text in re.findall(r"[$%]?\w+|\S", template)]
