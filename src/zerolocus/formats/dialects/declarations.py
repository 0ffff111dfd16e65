"""The declarations of a pasted script: its symbols, their assumptions, and its polynomial ring."""

import itertools
import re
from dataclasses import dataclass, field

from zerolocus.formats.dialects.scopes import Binding, Item, Namespace, Viewpoint
from zerolocus.formats.dialects.tables import JULIA, MACAULAY2, MATLAB, SAGE, SINGULAR
from zerolocus.formats.dialects.translation import Translator
from zerolocus.formats.dialects.trees import Node, Nodes, arguments, shape, split
from zerolocus.formats.tokens import STEM
from zerolocus.model.errors import RefusalError
from zerolocus.model.limits import MAX_VARIABLES

ASSUMPTIONS = "real|positive|negative|nonnegative|nonpositive|nonzero|integer|rational"
_MACROS = ("@var", "@vars", "@polyvar", "@variables", "@syms")
_MAKERS = ("symbols", "Symbol", "var", "sym")
_FIELDS_OF_NUMBERS = r"(?:QQ|ZZ|RR|CC|AA|RDF|CDF|SR|(?:Rational|Real|Complex)Field|Rationals)"
_RING = re.compile(r"\.<|(?:PolynomialRing|polynomial_ring)\(|\b(?:QQ|RR|CC|ZZ|GF ?\(\w+\))\w*\[")
_SINGULAR_DEFAULT_RING = "32003, (x, y, z), dp"


@dataclass
class DeclaredRing:
    """A polynomial ring, whose variables are the unknowns."""

    variables: list[str]
    characteristic: int = 0
    parameters: list[str] = field(default_factory=list)
    imaginary_unit: str | None = None


class Declarations:
    """Reads the statements that declare, and binds their names in the script's scope."""

    def __init__(self, translator: Translator, scope: Namespace) -> None:
        self.translator, self.scope, self.paste = translator, scope, translator.paste
        self.ring: DeclaredRing | None = None
        self.assumed: list[tuple[str, str]] = []
        """Pairs of a symbol and one of `ASSUMPTIONS`."""
        self._node: Node

    def read(self, statement: Nodes) -> bool:
        """Take note of the statement; False if it declares nothing."""
        self._node, dialect = statement[0], self.paste.dialect
        left = split(statement, (":=",))[0]
        right = statement[len(left) + 1 :] or statement
        source = self.paste.source(statement)
        if dialect is MATLAB and self._node.text == "syms":
            self._read_syms(source)
        elif dialect is JULIA and self._node.text in _MACROS:
            self._read_macro(source)
        elif shape(right) == "name (" and right[0].text in _MAKERS:
            return self._read_maker(left if right is not statement else (), right[1])
        elif dialect is SINGULAR and self._node.text == "ring" and len(statement) > 1:
            self._read_singular_ring(source.partition("=")[2] or _SINGULAR_DEFAULT_RING)
        elif dialect is MACAULAY2 and any(node.kind == "[" for node in right):
            self._read_macaulay2_ring(right)
        elif dialect in (SAGE, JULIA) and self._makes_ring(source, right):
            self._read_python_ring(left, right)
        elif self.ring and re.fullmatch(r".*= ?(\w+\.(gens|gen)\(\)|gens\(\w+\))", source):
            self._bind_targets(left, self.ring.variables)
        else:
            return False
        if self.ring and self._node.text not in self.translator.symbols:
            self.translator.rings.add(self._node.text)
        return True

    def _bind(self, name: str, symbols: str | list[str]) -> None:
        """Let the name stand for a symbol, or for a list of them."""
        listed = [symbols] if isinstance(symbols, str) else symbols
        items: list[Item] = [self.translator.symbol(x, self._node, declare=True) for x in listed]
        item = items[0] if isinstance(symbols, str) else items
        place = Viewpoint(self.scope, self._node.start)
        self.scope.bind(Binding(name, self._node, place, item=item, is_declaration=True))

    def _bind_targets(self, left: Nodes, names: list[str]) -> None:
        targets = re.findall(STEM, self.paste.source(left)) or names
        if len(targets) == 1 < len(names):
            self._bind(targets[0], names)
        elif len(targets) != len(names):
            raise self.paste.error(f"{len(names)} symbols get {len(targets)} names", self._node)
        else:
            for target, name in zip(targets, names, strict=True):
                self._bind(target, name)

    def _read_syms(self, source: str) -> None:
        words = re.findall(rf"{STEM}(?:\(.*?\))?|\[.*?\]|\S", source)[1:]
        sizes = [word for word in words if word[0] == "["]
        kinds = [word for word in words if re.fullmatch(f"{ASSUMPTIONS}|clear", word)]
        for word in words:
            if word in sizes or word in kinds:
                continue
            if not re.fullmatch(STEM, word):
                raise self.paste.error(f"{word} is not the name of a symbol", self._node)
            names = self._vector(word, sizes[0]) if sizes else [word]
            for name in names:
                self._bind(name, name)
            self._bind(word, names if sizes else word)
            self.assumed += [(name, kind) for name in names for kind in kinds if kind != "clear"]

    def _vector(self, stem: str, size: str) -> list[str]:
        found = re.fullmatch(r"\[ ?(?:1[ ,]+(\d+)|(\d+)[ ,]+1) ?\]", size)
        if not found:
            raise self.paste.error("of arrays of symbols, only vectors are read", self._node)
        return [f"{stem}{k}" for k in _span("1", found[1] or found[2])]

    def _read_macro(self, source: str) -> None:
        for stem, ranges, kind in re.findall(rf"({STEM})(?:\[(.*?)\])?(?:::(\w+))?", source)[1:]:
            names = [stem]
            if ranges:
                bounds = [self._resolved(part).split(":") for part in ranges.split(",")]
                names = [f"{stem}[{','.join(row)}]" for row in self._grid(bounds)]
            self._bind(stem, names if ranges else stem)
            for name in names if ranges else ():
                self._bind(name, name)
            self.assumed += [(name, kind) for name in names if re.fullmatch(ASSUMPTIONS, kind)]

    def _grid(self, bounds: list[list[str]]) -> list[tuple[str, ...]]:
        if not all(len(pair) == 2 and all(x.strip().isdecimal() for x in pair) for pair in bounds):
            raise self.paste.error("a range of indices needs two whole numbers", self._node)
        rows = itertools.product(*(_span(*pair) for pair in bounds))
        return list(itertools.islice(rows, MAX_VARIABLES + 1))

    def _resolved(self, source: str) -> str:
        """The text, with each name that was assigned something replaced by that text."""

        def assigned(found: re.Match[str]) -> str:
            binding = self.scope.find(found[0], self._node.start, False)
            if binding is None or not binding.nodes or binding.targets:
                return found[0]
            binding.is_used = True
            return self.paste.source(binding.nodes)

        return re.sub(STEM, assigned, re.sub(STEM, assigned, source)[:1000])

    def _read_maker(self, left: Nodes, bracket: Node) -> bool:
        """`x, y = symbols("x y", real=True)` and its like."""
        given, is_matlab = arguments(bracket), self.paste.dialect is MATLAB
        strings = [run[0].text.lstrip("r")[1:-1] for run in given if shape(run) == "string"]
        if not strings or (is_matlab and not re.fullmatch(STEM, strings[0])):
            return False
        names = self._listed(strings[:1] if is_matlab else strings)
        if sizes := [run for run in given if shape(run) == "["]:
            names = self._vector(names[0], self.paste.source(sizes[0]))
        self._bind_targets(left, names)
        options = " ".join(self.paste.source(run) for run in given[1:] if run)
        pattern = rf"\b({ASSUMPTIONS}) ?= ?True|(?:domain ?= ?|^| )['\"]({ASSUMPTIONS})['\"]"
        kinds = ["".join(pair) for pair in re.findall(pattern, options)]
        self.assumed += [(name, kind) for name in names for kind in kinds]
        return True

    def _listed(self, strings: list[str]) -> list[str]:
        """The names in strings such as "x, y z1:4"."""
        names: list[str] = []
        for word in re.findall(r"[^\s,]+", " ".join(strings)):
            if found := re.fullmatch(r"(.*?)\(?(\d{0,9}):(\d{1,9})\)?", word):
                names += [found[1] + k for k in _span(found[2] or "0", found[3])[:-1]]
            elif found := re.fullmatch(r"([a-zA-Z]):([a-zA-Z])", word):
                names += _letters(found[1], found[2])
            else:
                names.append(word)
        if not names:
            raise self.paste.error("this declares no name", self._node)
        return names

    def _makes_ring(self, source: str, right: Nodes) -> bool:
        return bool(_RING.search(source)) and shape(right)[:6] in ("name (", "name [")

    def _read_python_ring(self, left: Nodes, right: Nodes) -> None:
        """`R.<x,y> = QQ[]`, `R = PolynomialRing(QQ, "x,y")`, `R, (x,y) = QQ[:x,:y]` and so on."""
        is_call = right[-1].kind == "("
        given = arguments(right[-1])
        coefficients = self.paste.source(given[0] if is_call and given else right[:-1])
        if is_call and not re.fullmatch("PolynomialRing|polynomial_ring", right[0].text):
            raise self.paste.error("this ring is not read: give a polynomial ring", self._node)
        rest = [self.paste.source(run) for run in given[is_call:]]
        rest = [re.sub("^names ?=", "", x) for x in rest if not re.match(r"(?!names)\w+ ?=", x)]
        targets = [node for node in left[1:] if node.kind in ("name", "(")]
        if any(node.kind == "<" for node in left):
            names = [node.text for node in targets]
        else:
            names = re.findall(STEM, " ".join(rest))
            counts = [x for x in map(self._resolved, rest) if x.isdecimal()]
            if counts and len(names) == 1:
                names = [names[0] + k for k in _span("0", counts[0])[:-1]]
        self._set_ring(DeclaredRing(names, self._characteristic(coefficients)))
        if targets:
            self._bind_targets(targets, names)

    def _read_macaulay2_ring(self, right: Nodes) -> None:
        first = next(k for k, node in enumerate(right) if node.kind == "[")
        if not first or any(node.kind != "[" for node in right[first:]):
            raise self.paste.error("this ring is not read: give a polynomial ring", self._node)
        groups = [
            [
                name
                for run in arguments(bracket)
                if not any(node.kind == "=>" for node in run)
                for name in self._sequence(self.paste.source(run).replace(" ", ""))
            ]
            for bracket in right[first:]
        ]
        characteristic = self._characteristic(self.paste.source(right[:first]))
        self._set_ring(
            DeclaredRing(groups[-1], characteristic, [x for row in groups[:-1] for x in row])
        )

    def _sequence(self, source: str) -> list[str]:
        """The names in x, a..d, x_1..x_3, x_(1,1)..x_(2,2), x(1..3) or x(1..2)(1..2)."""
        if found := re.fullmatch(r"([a-zA-Z])\.\.([a-zA-Z])", source):
            return _letters(found[1], found[2])
        if found := re.fullmatch(rf"({STEM}_)\(?([\w,]+?)\)?\.\.\1\(?([\w,]+?)\)?", source):
            ends = (self._resolved(end).split(",") for end in (found[2], found[3]))
            rows = self._grid([list(pair) for pair in itertools.zip_longest(*ends, fillvalue="")])
            return [found[1] + (f"({','.join(row)})" if row[1:] else row[0]) for row in rows]
        if found := re.fullmatch(rf"({STEM})((?:\(\w+\.\.\w+\))+)", source):
            bounds = [pair.split("..") for pair in self._resolved(found[2])[1:-1].split(")(")]
            return [f"{found[1]}({')('.join(row)})" for row in self._grid(bounds)]
        if not re.fullmatch(rf"{STEM}(?:\([\d,]+\))*", source):
            raise self.paste.error(f"{source[:30]!r} is not a name or a range", self._node)
        return [source]

    def _read_singular_ring(self, source: str) -> None:
        member = r"(?:[^,()]|\([^()]*\))++"
        found = re.fullmatch(
            r"(?:\(([^()]*)\)|([^,()\[]*))(?:,\((.*?)\),.*|,([^,]*),.*|\[(.*)\])",
            source.replace(" ", ""),
        )
        if not found:
            raise self.paste.error("expected a ring such as 0, (x, y), dp", self._node)
        coefficients, *others = (found[1] or found[2] or "").split(",")
        listed = re.findall(member, found[3] or found[4] or found[5] or "")
        ring = DeclaredRing([name for part in listed for name in self._sequence(part)])
        others = [name for part in others if not part.isdecimal() for name in self._sequence(part)]
        if coefficients == "complex":
            ring.imaginary_unit = others[0] if others else "i"
        elif coefficients not in ("real", "integer"):
            ring.characteristic, ring.parameters = self._characteristic(coefficients), others
        self._set_ring(ring)

    def _characteristic(self, source: str) -> int:
        source = re.sub(r"[\s()]", "", self._resolved(source))
        if re.fullmatch(rf"{_FIELDS_OF_NUMBERS}(?:bar|_?\d*)", source):
            return 0
        found = re.fullmatch(r"(?:GF|FiniteField|Zmod|Integers|ZZ/)?([0-9]{1,700})", source)
        if not found:
            cause = (
                f"the coefficients {source[:30]} are not read: use the rationals or a prime field"
            )
            raise self.paste.error(cause, self._node)
        return int(found[1])

    def _set_ring(self, ring: DeclaredRing) -> None:
        if self.ring or not ring.variables:
            cause = "a second ring is not read" if self.ring else "this ring has no variable"
            raise self.paste.error(cause, self._node)
        self.ring = ring
        for name in (*ring.variables, *ring.parameters, *filter(None, [ring.imaginary_unit])):
            self._bind(name, name)


def _span(first: str, last: str) -> list[str]:
    """The whole numbers from the first to the last."""
    if len(first + last) > 20 or int(last) - int(first) > MAX_VARIABLES:
        raise RefusalError(f"there are more than {MAX_VARIABLES} variables, the limit")
    return [str(k) for k in range(int(first), int(last) + 1)]


def _letters(first: str, last: str) -> list[str]:
    return [chr(code) for code in range(ord(first), ord(last) + 1)]
