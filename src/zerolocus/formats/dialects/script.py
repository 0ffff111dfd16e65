"""The system that a pasted script states: the argument of its solver, or else all its equations."""

import re
from collections import Counter
from dataclasses import dataclass, field

from zerolocus.formats.dialects.declarations import ASSUMPTIONS, Declarations, DeclaredRing
from zerolocus.formats.dialects.scopes import (
    Binding,
    Formula,
    Function,
    Item,
    Namespace,
    Viewpoint,
    assign,
    statements,
    with_blocks,
)
from zerolocus.formats.dialects.solver_calls import SolverCall, find_call, read_call
from zerolocus.formats.dialects.tables import JULIA
from zerolocus.formats.dialects.translation import Translator
from zerolocus.formats.dialects.trees import Node, Nodes, Paste, arguments, shape, split
from zerolocus.formats.tokens import RELATIONS, STEM

# One letter on the left of `=` is more likely an unknown than a label, but for these.
_LABEL_LETTERS = "fghpqFGHPQIJ"


@dataclass
class Translation:
    """What a pasted text says, in our own tokens."""

    formulas: list[Formula] = field(default_factory=list)
    steps: dict[str, Formula] = field(default_factory=dict)
    unknowns: list[str] | None = None
    symbols: list[str] = field(default_factory=list)
    """The declared names, in order."""
    parameters: list[str] = field(default_factory=list)
    assumed: list[tuple[str, str]] = field(default_factory=list)
    real: bool = False
    ring: DeclaredRing | None = None
    characteristic: int = 0
    minimal_polynomial: Formula | None = None
    remarks: list[str] = field(default_factory=list)


class ScriptReader:
    """Reads the statements in order, as far as the first call of a solver."""

    def __init__(self, paste: Paste, symbols: list[str]) -> None:
        self.paste, self.scope = paste, Namespace()
        self.translator = Translator(paste, symbols)
        self.declarations = Declarations(self.translator, self.scope)
        self.stated = Translation(steps=self.translator.steps)
        self._end = Viewpoint(self.scope, len(paste.content) + 1)
        self._solvers = paste.dialect.solvers
        self._conditions: list[tuple[Nodes, Viewpoint]] = []

    def read(self) -> Translation:
        """The system. InputError if a statement that could change it cannot be read."""
        found = list(with_blocks(self.paste, statements(self.paste), self.scope))
        if self.paste.dialect is JULIA and not any(map(self._call_in, found)):
            self._solvers = "System"  # It lists the unknowns and the parameters.
        calls = (pair for pair in enumerate(map(self._call_in, found)) if pair[1])
        last, call = next(calls, (len(found), None))
        as_equations = not call and self._has_no_assignments(found)
        bare = [s for s in found[:last] if not self._take_note(s, as_equations)]
        stated = self.stated
        if call:
            self._read_call(call, bare)
            if any(other and self._is_another(call, other) for _, other in calls):
                stated.remarks.append("Only the first call of a solver is read.")
        else:
            self._read_equations(bare)
        if minimal := self.scope.bindings.get("minpoly"):
            value = self.translator.value(minimal[-1])
            stated.minimal_polynomial = self.translator.expression(value, minimal[-1].node)
        for nodes, place in self._conditions:
            self._state(self.translator.item(nodes, place), nodes[0], is_assumed=True)
        if self.paste.has_output:
            stated.remarks.append("Lines without a prompt are taken for output, and are ignored.")
        stated.ring, stated.symbols = self.declarations.ring, list(self.translator.symbols)
        stated.assumed += self.declarations.assumed
        return stated

    def _call_in(self, statement: Nodes) -> SolverCall | None:
        if statement[0].text in ("from", "import", "using", "with"):
            return None
        return find_call(self.paste, statement, self._solvers)

    def _is_another(self, call: SolverCall, other: SolverCall) -> bool:
        is_solver = "solve" in other.name.text.lower()
        first, second = (self.paste.source(c.arguments[0]) for c in (call, other))
        return is_solver and first != second

    def _has_no_assignments(self, found: list[Nodes]) -> bool:
        """Whether `=` makes equations here, as in `x^2 + y = 1; y = Sqrt[5]*x`."""
        if any(node.text == ":=" for statement in found for node in statement):
            return False
        scope, is_unknown = Namespace(), False
        for statement in found:
            left, *sides = split(statement, (":=",))
            if not all((left, *sides)):
                return False
            if not sides:
                continue
            if not assign(self.paste, statement, scope):
                return not any(node.kind in (".", "[", ",") or node.text == "ring" for node in left)
            name, kinds = left[0].text, {node.kind for node in sides[0]}
            is_letter = len(left) == len(name) == 1 and name not in _LABEL_LETTERS
            is_unknown = is_letter and not kinds & {*RELATIONS, "@"} and len(sides[0]) > 1
            is_unknown = is_unknown and shape(sides[0]) not in ("name (", "name {")
        # Nothing follows the last assignment to use it, so it is an equation or a label.
        return is_unknown and any(node.kind == ":=" for node in found[-1])

    def _take_note(self, statement: Nodes, as_equations: bool) -> bool:
        """Act on a declaration, an assignment or an assumption; False for any other statement."""
        translator, first = self.translator, statement[0]
        source = self.paste.source(statement[:8])
        if re.match(r"with ?\( ?RealDomain", source):
            self.stated.real = True
        if first.text in ("assume", "assumeAlso", "additionally") and shape(statement) == "name (":
            self._read_assumption(statement[1])
        elif source.startswith("from") and re.match(r"from (?:sympy\.)? ?abc import", source):
            names = re.findall(STEM, self.paste.source(statement).partition("import")[2])
            translator.symbols.update(dict.fromkeys(names))
        elif first.text.startswith("Clear") and shape(statement) == "name [":
            for run in arguments(statement[1]):
                self.scope.bindings.pop(run[0].text, None)
        elif not translator.is_harmless(statement) and not self.declarations.read(statement):
            translator.refuse_control(first)
            return not as_equations and assign(self.paste, statement, self.scope)
        return True

    def _read_assumption(self, bracket: Node) -> None:
        given, place = arguments(bracket), Viewpoint(self.scope, bracket.start)
        kind = self.paste.source(given[-1]).strip("'\"") if given else ""
        if len(given) == 2 and kind == "clear":
            return
        if len(given) == 2 and re.fullmatch(ASSUMPTIONS, kind):
            items = self.translator.flattened(self.translator.item(given[0], place))
            names = [item.symbol if isinstance(item, Formula) else None for item in items]
            if not all(names):
                raise self.paste.error(f"only a name can be assumed {kind}", bracket)
            self.stated.assumed += [(name, kind) for name in names if name]
        else:
            self._conditions += [(run, place) for run in given]

    def _read_call(self, call: SolverCall, bare: list[Nodes]) -> None:
        for statement in bare:
            # An equation on a line of its own is only displayed. A call could change anything.
            is_displayed = len(statement) == 1 or any(n.kind in RELATIONS for n in statement)
            if not is_displayed or any(node.kind == ":=" for node in statement):
                raise self.translator.unread(statement)
        place = Viewpoint(self.scope, call.name.start)
        request = read_call(self.translator, call, place)
        stated = self.stated
        stated.unknowns, stated.parameters = request.unknowns or None, request.parameters
        stated.real |= request.real
        stated.characteristic = request.characteristic
        stated.remarks += request.remarks
        self._conditions += [(nodes, place) for nodes in request.assumptions]
        for item in request.equations:
            self._state(item, call.name)
        uses = Counter(name for formula in stated.formulas for name in formula.names)
        for formula in stated.formulas:
            name = formula.symbol or ""
            if name.isidentifier() and name not in self.translator.symbols and uses[name] == 1:
                cause = f"{name} is not defined in this text"
                raise self.paste.text.error(cause, formula.tokens[0].offset)
        if request.positive:
            names = request.unknowns or sorted({x for f in stated.formulas for x in f.names})
            stated.assumed += [(name, "positive") for name in names]

    def _read_equations(self, bare: list[Nodes]) -> None:
        """Without a solver: the statements that stand alone, and the assignments left unused."""
        translator = self.translator
        for statement in bare:
            place = Viewpoint(self.scope, statement[0].start)
            if shape(statement) != "name":
                self._state(translator.item(statement, place), statement[0])
            elif not translator.find(statement[0].text, place):
                cause = f"{statement[0].text} could be a title: make it a comment, or an equation"
                raise self.paste.error(cause, statement[0])
        bindings = sorted(
            (b for row in self.scope.bindings.values() for b in row if self._may_state(b)),
            key=lambda binding: binding.node.start,
        )
        # The last come first, since an assignment can only use those before it.
        items = {
            b: self._called(translator.value(b), b.node) for b in bindings[::-1] if not b.is_used
        }
        unused = {b: items[b] for b in bindings if not b.is_used and self._has_unknowns(items[b])}
        plain = [b for b, x in unused.items() if isinstance(x, Formula) and not x.is_relation]
        if plain and (self.stated.formulas or len(plain) < len(unused)):
            names = ", ".join(binding.name for binding in plain[:8])
            self.stated.remarks.append(f"No equation uses {names}.")
            unused = {b: item for b, item in unused.items() if b not in plain}
        elif plain:
            names = ", ".join(binding.name for binding in plain[:8]) + ", ..." * (len(plain) > 8)
            self.stated.remarks.append(f"The values assigned to {names} are set equal to zero.")
        for binding, item in unused.items():
            if binding is not self.scope.bindings[binding.name][-1]:
                cause = f"{binding.name} is assigned again before it is used: give it another name"
                raise self.paste.error(cause, binding.node)
            self._state(item, binding.node)

    def _may_state(self, binding: Binding) -> bool:
        is_array = binding.name in self.scope.members
        if is_array:
            self.translator.check_filled(binding)
        return not (binding.is_declaration or is_array or binding.name == "minpoly")

    def _has_unknowns(self, item: Item) -> bool:
        """Whether it is more than numbers, and more than a list of the unknowns themselves."""
        formulas = [x for x in self.translator.flattened(item) if isinstance(x, Formula)]
        is_ideal = self.declarations.ring is not None
        return any(x.names and (is_ideal or not x.symbol) for x in formulas)

    def _called(self, item: Item, node: Node) -> Item:
        """The item; for a function, its value at symbols named like its parameters."""
        if not isinstance(item, Function):
            return item
        symbols = [self.translator.symbol(name, node, declare=True) for name in item.parameters]
        return self.translator.applied(item, symbols, node, self._end)

    def _state(self, item: Item, node: Node, is_assumed: bool = False) -> None:
        stated = self.stated
        for member in self.translator.flattened(item):
            if isinstance(member, Function):
                for formula in self.translator.flattened(self._called(member, node)):
                    if isinstance(formula, Function):
                        raise self.paste.error("this function returns a function", node)
                    self._state(formula, node)
            elif any(token.kind == "∈" for token in member.tokens):
                stated.assumed.append(self._membership(member, node))
            elif is_assumed and not member.is_relation:
                raise self.paste.error("this assumption is not read", node)
            elif not (is_assumed and stated.unknowns and member.names.isdisjoint(stated.unknowns)):
                stated.formulas.append(member)

    def _membership(self, formula: Formula, node: Node) -> tuple[str, str]:
        texts = [token.text for token in formula.tokens]
        kind = texts[-1].lower().removesuffix("s").replace("positivereal", "positive")
        if len(texts) != 3 or not re.fullmatch(ASSUMPTIONS, kind):
            raise self.paste.error("of domains, the reals and the signs of a name are read", node)
        return texts[0], kind
