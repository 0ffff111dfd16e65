"""The call of a solver in a pasted script, such as `NSolve[equations, {x, y}, Reals]`."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from zerolocus.formats.dialects.scopes import Formula, Item, Viewpoint
from zerolocus.formats.dialects.tables import MACAULAY2, MAPLE, MATLAB, SAGE
from zerolocus.formats.dialects.translation import Translator
from zerolocus.formats.dialects.trees import Node, Nodes, Paste, arguments, shape, split, walk
from zerolocus.model.errors import InputError

_REALS = re.compile(r"(?:S\.)?Reals|RR|AA|RDF|real|RealField.*|\u211d")
_COMPLEXES = re.compile(r"(?:S\.)?Complexes|CC|QQbar|CDF|complex|ComplexField.*|\u2102")
_DISCRETE = re.compile(r"(?:S\.)?(?:\w*Integers|\w*Rationals|Naturals0?|Primes|Booleans)|ZZ|QQ")
# After the system, these take a start, a precision or options, and no list of unknowns.
_WITHOUT_UNKNOWNS = re.compile(
    r"root|nlsolve|fzero|lsqnonlin|least_squares|findroot|find_root|[eE]lim.*"
)
# Around a call, these change nothing that zerolocus answers.
_PLAIN_WRAPPERS = re.compile(
    r"N|Chop|(?:Full)?Simplify|\w*Timing|\w+Form|Flatten|Quiet|Print|p?print|disp|display|show|"
    r"evalf|allvalues|double|vpa|list|len|Length|gens|v?dim|size|RealDomain|solutions|assuming"
)


class SolverCall(NamedTuple):
    """A solver's name and arguments, and the statement in which they stand."""

    name: Node
    arguments: list[Nodes]
    statement: Nodes


@dataclass
class Request:
    """What a call asks for."""

    equations: list[Item] = field(default_factory=list)
    unknowns: list[str] = field(default_factory=list)
    parameters: list[str] = field(default_factory=list)
    assumptions: list[Nodes] = field(default_factory=list)
    real: bool = False
    positive: bool = False
    characteristic: int = 0
    remarks: list[str] = field(default_factory=list)


def find_call(paste: Paste, statement: Nodes, solvers: str) -> SolverCall | None:
    """The innermost call in the statement of a function whose name matches `solvers`."""
    dialect, content, found = paste.dialect, paste.text.content, None
    for nodes in (statement, *(node.inner for node in walk(statement) if node.inner)):
        for k, node in enumerate(nodes[:-1]):
            if node.kind != "name" or not re.fullmatch(solvers, node.text):
                continue
            if node.text == "root" and ("scipy" not in content or "sympy" in content):
                continue  # SymPy's root is a radical, and SciPy's a solver.
            given = arguments(nodes[k + 1]) if nodes[k + 1].kind == dialect.call else []
            if dialect is SAGE and k > 1 and nodes[k - 1].kind == ".":
                given = [split(nodes[: k - 1], (":=", ","))[-1], *given]
            elif dialect is MACAULAY2 and nodes[k + 1].kind in ("name", "{"):
                given = [nodes[k + 1 :]]
            is_inner = found is None or any(
                run[0].start <= node.start < run[-1].end for run in found.arguments
            )
            if given and given[0] and is_inner:
                found = SolverCall(node, given, statement)
    return found


def read_call(translator: Translator, call: SolverCall, place: Viewpoint) -> Request:
    """The system, unknowns and domain of the call. A remark names what else in it is ignored."""
    return _CallReader(translator, call, place).read()


class _CallReader:
    def __init__(self, translator: Translator, call: SolverCall, place: Viewpoint) -> None:
        self.translator, self.call, self.place = translator, call, place
        self.paste, self.dialect = translator.paste, translator.paste.dialect
        self.request = Request()
        self._equations = [call.arguments[0]]

    def read(self) -> Request:
        request, (first, *others) = self.request, self.call.arguments
        self._read_system_options(first)
        while others:
            argument = others.pop(0)
            is_option = shape(argument) == "string" and argument[0].text[1].isupper() and others
            if self.dialect is MATLAB and is_option and argument[0].text[1:-1].isalpha():
                self._read_option(argument[0].text[1:-1], others.pop(0))
            elif shape(argument)[:7] in ("name :=", "name =>") and argument[2:]:
                self._read_option(argument[0].text, argument[2:])
            elif not self._read_domain(argument):
                self._read_positional(argument)
        self._read_surroundings()
        request.equations[:0] = [self.translator.item(run, self.place) for run in self._equations]
        return request

    def _read_system_options(self, first: Nodes) -> None:
        """Julia's `System(f; variables = [x, y])` holds options of the call, wherever it stands."""
        binding = self.translator.find(first[0].text, self.place) if len(first) == 1 else None
        nodes = binding.nodes if binding else first
        if shape(nodes) == "name (" and nodes[0].text == "System":
            for run in arguments(nodes[1]):
                if shape(run).startswith("name := "):
                    self._read_option(run[0].text, run[2:])

    def _read_option(self, key: str, value: Nodes) -> None:
        request, source = self.request, self.paste.source(value)
        if key in ("variables", "parameters"):
            names = self._names(value)
            if names is None:
                raise self.paste.error(f"the {key} must be a list of names", value[0])
            (request.unknowns if key == "variables" else request.parameters).extend(names)
        elif key == "target_parameters":
            if not request.parameters or not self._equations:
                raise self.paste.error("there are no parameters to take these values", value[0])
            symbols: Item = [self.translator.symbol(name, value[0]) for name in request.parameters]
            sides = [symbols, self.translator.item(value, self.place)]
            rules = self.translator.related(sides, [value[0]._replace(kind="=")])
            system = self.translator.item(self._equations.pop(), self.place)
            request.equations.append(self.translator.replaced(system, rules, value[0]))
            request.parameters = []
        elif key in ("Modulus", "modulus") and re.fullmatch("[0-9]{1,700}", source):
            request.characteristic = int(source)
        elif key == "Assumptions":
            request.assumptions.append(value)
        elif key in ("Real", "real"):
            request.real |= source.lower() in ("true", "1")
        elif key in ("args", "Modulus", "modulus"):
            raise self.paste.error(f"this value of {key} is not read: write it in", value[0])
        elif key in ("domain", "ring") and not self._read_domain(value):
            self._ignore(value)

    def _read_domain(self, argument: Nodes) -> bool:
        source = self.paste.source(argument)
        if _DISCRETE.fullmatch(source):
            cause = f"solutions in {source} alone are not searched for: leave the domain out"
            raise self.paste.error(cause, argument[0])
        self.request.real |= bool(_REALS.fullmatch(source))
        self.request.positive |= source == "PositiveReals"
        return source == "PositiveReals" or any(p.fullmatch(source) for p in (_REALS, _COMPLEXES))

    def _read_positional(self, argument: Nodes) -> None:
        name = self.call.name.text
        is_start = self.dialect is not MAPLE and name == "fsolve"
        if is_start or self.dialect.ideals or _WITHOUT_UNKNOWNS.fullmatch(name):
            if name.lower().startswith("elim"):
                self._ignore(argument)
            return
        takes_one_list = self.dialect.late_values and self.request.unknowns and name != "FindRoot"
        is_option = self.dialect is MAPLE and shape(argument) == "name" and name != "fsolve"
        if self.dialect is MAPLE and name == "fsolve" and self._read_ranges(argument):
            return
        if takes_one_list:
            if not is_option and shape(argument) != "number":
                self._ignore(argument)
        elif (names := self._names(argument)) is not None:
            self.request.unknowns += [x for x in names if x not in self.request.unknowns]
        elif self._has_symbols(argument):
            if self.dialect is MATLAB and not self.request.unknowns:
                self._equations.append(argument)
            else:
                self._ignore(argument)

    def _read_ranges(self, argument: Nodes) -> bool:
        """Maple's `{x = 0..1, y = 2}`: a range is two inequalities, and a start is ignored."""
        runs = arguments(argument[0]) if shape(argument) in ("{", "[") else [argument]
        if not all(shape(run).startswith("name = ") for run in runs):
            return False
        for name, _, *value in runs:
            if name.text not in self.request.unknowns:
                self.request.unknowns.append(name.text)
            if len(ends := split(value, ("..",))) == 2 and all(ends):
                sign = name._replace(kind="<=", text="<=")
                bounds = ([*ends[0], sign, name], [name, sign, *ends[1]])
                self._equations += [b for b in bounds if all(n.text != "infinity" for n in b)]
        return True

    def _has_symbols(self, argument: Nodes) -> bool:
        try:
            item = self.translator.item(argument, self.place)
        except InputError:
            return True
        return any(getattr(member, "names", True) for member in self.translator.flattened(item))

    def _names(self, argument: Nodes) -> list[str] | None:
        """The names, if the argument lists nothing else, or else starts such as {x, 1}."""
        translator = self.translator
        for node in walk(argument):
            # An unknown may be called I or E, or be written x[t].
            if node.text in self.dialect.constants and shape(argument) in ("{", "[", "(", "name"):
                is_member = node in argument or any([node] == r for r in arguments(argument[0]))
                translator.symbols.update({node.text: None} if is_member else {})
        translator.is_declaring = self.dialect.late_values and shape(argument) == "{"
        try:
            item = translator.item(argument, self.place)
        except InputError:
            return None
        finally:
            translator.is_declaring = False
        members = [x for x in translator.flattened(item) if isinstance(x, Formula)]
        if self.call.name.text == "FindRoot":
            members = [member for member in members if member.names]
        names = [member.symbol for member in members if member.symbol]
        if not names or len(names) < len(members):
            self._refuse_assigned(argument, bool(names))
            return None
        translator.symbols.update(dict.fromkeys(names))
        return names

    def _refuse_assigned(self, argument: Nodes, has_names: bool) -> None:
        """A list of unknowns in which one was given a value is the script's own mistake."""
        runs = arguments(argument[0]) if has_names and len(argument) == 1 else []
        for [node] in runs if all(shape(run) == "name" for run in runs) else ():
            binding = self.translator.find(node.text, self.place)
            if binding and not binding.is_declaration:
                cause = f"{node.text} is listed as an unknown, but was assigned a value before"
                raise self.paste.error(cause, node)

    def _ignore(self, argument: Nodes) -> None:
        shown = self.paste.source(argument)[:40]
        self.request.remarks.append(f"The argument {shown} of {self.call.name.text} is ignored.")

    def _read_surroundings(self) -> None:
        call, request = self.call, self.request
        nodes = split(call.statement, (":=",))[-1]
        if len(clauses := [k for k, node in enumerate(nodes) if node.text == "assuming"]) == 1:
            clause, nodes = nodes[clauses[0] + 1 :], nodes[: clauses[0]]
            source = self.paste.source(clause)
            request.real |= source == "real"
            request.positive |= source == "positive"
            request.assumptions += [clause] if source not in ("real", "positive", "") else []
        first = min(call.name.start, call.arguments[0][0].start)
        outside = [n for n in walk(nodes) if not first <= n.start < call.arguments[-1][-1].end]
        request.real |= any(node.text == "RealDomain" for node in outside)
        names = [n.text for n in outside if n.kind == "name"]
        names = [x for x in names if not re.fullmatch(f"{self.dialect.solvers}|System", x)]
        others = [
            x for x in names if x not in request.unknowns and not _PLAIN_WRAPPERS.fullmatch(x)
        ]
        if others:
            request.remarks.append(
                f"What stands around {call.name.text}, such as {others[0]}, is ignored."
            )
