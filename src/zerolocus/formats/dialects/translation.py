"""A dialect's expressions, lists and calls as formulas in our own tokens.

Nothing is evaluated. A name stands for what was assigned to it, and a call of one of the script's
own functions for that function's body.
"""

import re
from collections.abc import Sequence
from itertools import pairwise

from zerolocus.formats.dialects.formulas import Composer
from zerolocus.formats.dialects.scopes import (
    Binding,
    Formula,
    Function,
    Item,
    Namespace,
    Viewpoint,
    anonymous,
    assign,
)
from zerolocus.formats.dialects.tables import MATLAB, SINGULAR
from zerolocus.formats.dialects.trees import OPERANDS, Node, Nodes, Paste, shape, split, walk
from zerolocus.formats.tokens import RELATIONS, Token
from zerolocus.model.errors import InputError

_RELATING = {*RELATIONS, ":=", "=>", "∈"}
_PASSED_ON = ("+", "-", "*", "/", "^", "superscript", "√", "°")
_EMPTY_ARRAY = re.compile(r"zeros|empty|nan|NaN|similar|undef|^\[ ?\]$")
_CONTROL = re.compile(r"for|while|if|else\w*|elif|switch|try|do|proc|Do|For|While|If|Table|Sum|seq")


class Translator(Composer):
    """Turns nodes into items. `operands.py` reads the names, calls and indices among them."""

    def __init__(self, paste: Paste, symbols: Sequence[str]) -> None:
        super().__init__(paste)
        self.symbols = dict.fromkeys(symbols)
        """The names that are declared as symbols, in order. Such a name is never a constant."""
        self._in_chain = False
        """In `a == b <line end> c == d`, a comma is missing: b c is no product."""
        self.rings: set[str] = set()
        self.is_declaring = False
        """Whether a list of unknowns is being read, in which x[t] is a name."""

    def item(self, nodes: Nodes, place: Viewpoint) -> Item:
        """The expression, relation, list or function that the nodes state."""
        if function := anonymous(nodes, place):
            return function
        self.spend(len(nodes))
        kinds = {node.kind: node for node in reversed(nodes)}
        if "," in kinds:
            return [self.item(run, place) for run in split(nodes, ",") if run]
        if "||" in kinds:
            cause = "these are alternatives: solve each as a system of its own"
            raise self.paste.error(cause, kinds["||"])
        if "/." in kinds:
            item, *lists = self._sides(nodes, ("/.",), place)
            for rules in lists:
                item = self.replaced(item, rules, kinds["/."])
            return item
        if "&&" in kinds:
            return self._sides(nodes, ("&&",), place)
        if signs := [node for node in nodes if node.kind in _RELATING]:
            self._in_chain = len(signs) > 1
            sides = self._sides(nodes, tuple(_RELATING), place)
            self._in_chain = False
            return self.related(sides, signs)
        return self._arithmetic(nodes, place)

    def _sides(self, nodes: Nodes, kinds: Sequence[str], place: Viewpoint) -> list[Item]:
        sides = split(nodes, kinds)
        if not all(sides):
            sign = next(node for node in nodes if node.kind in kinds)
            raise self.paste.error(f"an expression is missing beside {sign.text!r}", sign)
        return [self.item(side, place) for side in sides]

    def _arithmetic(self, nodes: Nodes, place: Viewpoint) -> Item:
        from zerolocus.formats.dialects.operands import read_operand

        parts: list[tuple[Node, Item | None]] = []
        k = 0
        while k < len(nodes):
            node = nodes[k]
            if node.kind not in OPERANDS:
                parts.append((node, None))
                k += 1
                continue
            if parts and (parts[-1][1] is not None or parts[-1][0].kind == "superscript"):
                self._check_product(nodes, k, [node for node, _ in parts[-3:]])
                parts.append((Node("*", "*", node.start, node.start), None))
            operand, k = read_operand(self, nodes, k, place)
            parts.append((node, operand))
        operands = [operand for _, operand in parts if operand is not None]
        if len(parts) == len(operands) == 1:
            return operands[0]
        is_sum = all(node.kind == "+" for node, operand in parts if operand is None)
        if self.paste.dialect.ideals and is_sum and any(isinstance(x, list) for x in operands):
            return operands
        return self.joined(
            [
                self._operator(node, [before for before, _ in parts[max(k - 3, 0) : k]])
                if operand is None
                else self.expression(operand, node)
                for k, (node, operand) in enumerate(parts)
            ]
        )

    def _operator(self, node: Node, before: Nodes) -> Token:
        previous = [n.kind for n in before[:-1] if n.kind not in ("+", "-")][-1:]
        if before[1:] and before[-2].kind in ("+", "-") and before[0].kind in OPERANDS:
            previous = []
        if node.kind == "^" and previous == ["^"] and not self.paste.dialect.powers_group_right:
            raise self.paste.error("a^b^c could mean (a^b)^c or a^(b^c): add brackets", node)
        if node.kind == "÷" and previous == ["/"]:
            raise self.paste.error("a/b//c could mean (a/b)/c or a/(b/c): add brackets", node)
        kind = "/" if node.kind == "÷" else node.kind
        if kind not in _PASSED_ON:
            raise self.paste.error(f"{node.text!r} is not read in an equation", node)
        return Token(kind, node.text, node.start)

    def _check_product(self, nodes: Nodes, k: int, before: Nodes) -> None:
        """Refuse two factors side by side, unless the dialect or a number makes them a product."""
        left, right, dialect = nodes[k - 1], nodes[k], self.paste.dialect
        self.refuse_control(right)
        self.refuse_control(left)
        is_touching = left.kind == "name" and right.kind == "(" and left.end == right.start
        if is_touching and len(split(right.inner, ",")[0]) == 1:
            cause = f"{left.text}(...) could be a function or a product: write {left.text}*(...)"
            raise self.paste.error(cause, right)
        is_chain = self._in_chain and "\n" in self.paste.gap(left, right)
        if dialect.products and not is_chain and not left.kind == right.kind == "number":
            return
        is_factor = left.kind in ("number", "(", "superscript") or (
            left.kind == "[" and left.end == right.start
        )
        if right.kind not in ("name", "(") or not is_factor or is_chain:
            raise self.paste.error("an operator or a separator is missing here", right)
        sign = before[-2].kind if len(before) > 1 else ""
        if dialect is SINGULAR and left.kind == "number":
            if shape(nodes[k + 1 : k + 2]) == "^":
                cause = f"Singular raises the {left.text} to this power too: write the '*'"
                raise self.paste.error(cause, left)
            if sign == "/" and before[0].kind == "number":
                return  # Singular writes a fraction before a monomial without brackets.
        if sign in ("/", "÷", "^"):
            cause = f"this could be a product after the {sign.replace('÷', '//')!r} or inside it"
            raise self.paste.error(f"{cause}: write the '*', or brackets", right)

    def refuse_control(self, node: Node) -> None:
        """Raise InputError if the node is the keyword of a loop or a branch."""
        if node.kind == "name" and _CONTROL.fullmatch(node.text):
            cause = f"{node.text!r} needs the program to be run, and text is never evaluated"
            raise self.paste.error(f"{cause}: write the equations out", node)

    def members(self, bracket: Node, place: Viewpoint) -> list[Item]:
        """The members of a list in square or curly brackets."""
        runs = [run for run in split(bracket.inner, ",;") if run]
        if self.paste.dialect.spaces_separate:
            runs = [part for run in runs for part in self._at_spaces(run, len(runs) == 1)]
        items: list[Item] = []
        if runs and runs[0][0].kind == "...":
            earlier = self.item(runs[0][1:], place)
            if not isinstance(earlier, list):
                raise self.paste.error(f"{runs[0][-1].text} is not a list", runs[0][-1])
            self.spend(len(earlier))
            return [*earlier, *(self.item(run, place) for run in runs[1:])]
        for run in runs:
            sides = split(run, ":") if bracket.kind == "{" else [run]
            if len(sides) == 2:
                pair = self._sides(run, (":",), place)
                items.append(self.related(pair, [run[len(sides[0])]]))
            else:
                items.append(self.item(run, place))
        for (left, a), (right, b) in pairwise(zip(runs, items, strict=True)):
            touch = (
                left[-1].kind == right[0].kind == "number" and right[0].start == left[-1].end + 1
            )
            if touch and getattr(a, "is_relation", False) and not getattr(b, "is_relation", True):
                raise self.paste.error("this could be a decimal comma: write a point", right[0])
        return items

    def _at_spaces(self, run: Nodes, is_alone: bool) -> list[Nodes]:
        parts: list[list[Node]] = [[run[0]]]
        for k in range(1, len(run)):
            before, node = run[k - 1], run[k]
            gap = self.paste.gap(before, node) if before.kind in OPERANDS else ""
            is_signed = node.kind in ("+", "-") and k + 1 < len(run)
            if gap and is_signed and is_alone:
                if "\n" in gap and node.kind == "-" and not self.paste.gap(node, run[k + 1]):
                    parts.append([])
                elif "\n" in gap or not self.paste.gap(node, run[k + 1]):
                    cause = "this sign could start a new member of the list or go on with the last"
                    raise self.paste.error(f"{cause}: part the members with ';'", node)
            elif gap and node.kind in OPERANDS and before.text != "@":
                self.refuse_control(node)
                parts.append([])
            parts[-1].append(node)
        return list(parts)

    def find(self, name: str, place: Viewpoint) -> Binding | None:
        """The assignment that gives the name its value here."""
        return place.scope.find(name, place.offset, self.paste.dialect.late_values)

    def check_filled(self, binding: Binding | None) -> None:
        """Refuse an array that is filled entry by entry, unless it starts without members."""
        if binding and binding.nodes and not _EMPTY_ARRAY.search(self.paste.source(binding.nodes)):
            cause = f"{binding.name} is changed entry by entry after it was given members"
            raise self.paste.error(f"{cause}: write it as one list", binding.node)

    def value(self, wanted: Binding) -> Item:
        """What the binding stands for. Those that it uses come first, to spare recursion."""
        stack, started = [wanted], set[Binding]()
        while stack:
            binding = stack[-1]
            if binding.item is not None:
                stack.pop()
            elif binding in started:
                binding.item = self._translated(binding)
                started.remove(binding)
            else:
                started.add(binding)
                used = self.references(binding)
                if any(other in started for other in used):
                    raise self.paste.error(f"{binding.name} is defined by itself", binding.node)
                # An array that is filled entry by entry starts as zeros(n), which is never read.
                stack += [b for b in used if b.name not in b.place.scope.members]
        assert wanted.item is not None
        return wanted.item

    def references(self, binding: Binding) -> list[Binding]:
        """The bindings that this one names, unless it is a function, whose names are its own."""
        if not binding.nodes or anonymous(binding.nodes, binding.place):
            return []
        names = dict.fromkeys(node.text for node in walk(binding.nodes) if node.kind == "name")
        return [
            other for name in names if (other := self.find(name, binding.sees or binding.place))
        ]

    def _translated(self, binding: Binding) -> Item:
        item = self.item(binding.nodes, binding.sees or binding.place)
        if binding.targets:
            count = len(binding.targets)
            if isinstance(item, Formula) and item.symbol:
                # `x, y = point` names the unknowns.
                self.symbols.update(dict.fromkeys(binding.targets))
                return self.symbol(binding.name, binding.node)
            if not isinstance(item, list) or len(item) != count:
                raise self.paste.error(f"this does not give {count} values", binding.node)
            item = item[binding.targets.index(binding.name)]
        return [item] if binding.is_list else self.shared(binding.name, item)

    def symbol(self, name: str, node: Node, declare: bool = False) -> Formula:
        """The symbol of this name."""
        if declare:
            self.symbols[name] = None
        return Formula([Token("name", name, node.start)], frozenset([name]))

    def applied(
        self, function: Function, given: Sequence[Item], node: Node, place: Viewpoint
    ) -> Item:
        """The function's body, with the arguments for its parameters."""
        if len(given) != len(function.parameters):
            wanted = len(function.parameters)
            raise self.paste.error(f"this function takes {wanted}, not {len(given)}", node)
        while place.scope.outer:
            place = place.scope.outer
        # MATLAB's @(x) keeps the values that names had when it was made.
        is_closed = self.paste.dialect is MATLAB or function.place.scope.outer
        scope = Namespace(function.place if is_closed else place)
        for name, item in zip(function.parameters, given, strict=True):
            scope.bind(Binding(name, node, place, item=self.shared(name, item)))
        self.spend(20 * len(function.body))
        *steps, last = function.body
        for statement in steps:
            self.refuse_control(statement[0])
            if not assign(self.paste, statement, scope) and not self.is_harmless(statement):
                raise self.unread(statement)
        if len(last) > 1 and last[0].text == "return":
            last = last[1:]
        elif steps and assign(self.paste, last, scope):
            last = last[:1]
        return self.grouped(self.item(last, Viewpoint(scope, len(self.paste.content))), node)

    def is_harmless(self, statement: Nodes) -> bool:
        """Whether the statement only loads, prints or sets an option."""
        if shape(statement).startswith("name :=") and not statement[0].text.startswith("_Env"):
            return statement[0].text in ("Digits", "short", "printlevel", "timer")
        start = self.paste.content[statement[0].start : statement[0].start + 80]
        is_command = len(statement) == 1 or statement[1].kind in (*OPERANDS, ".", "-", ":=")
        return is_command and bool(re.match(rf"(?:{self.paste.dialect.harmless})(?!\w)", start))

    def unread(self, statement: Nodes) -> InputError:
        """The error for a statement that might change the equations in a way that is not read."""
        cause = "is not an equation, an assignment or a declaration, and text is never evaluated"
        return self.paste.error(f"{self.paste.source(statement)[:40]!r} {cause}", statement[0])
