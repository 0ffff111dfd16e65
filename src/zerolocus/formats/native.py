"""Our own syntax: headers, named steps and equations."""

import re
from collections import Counter
from collections.abc import Collection

from zerolocus.formats.assembly import Assembly
from zerolocus.formats.expressions import ExpressionReader, located
from zerolocus.formats.statements import statements
from zerolocus.formats.tokens import NAME, Text, Token, split
from zerolocus.model.errors import InputError
from zerolocus.model.numbers import parse_rational

_HEADER = re.compile(
    rf"^[^\S\n]*(?P<key>[^\W\d]\w*)[^\S\n]*:(?!=)"
    rf"(?P<value>.*(?:(?<=,)\n(?:[^\S\n]*{NAME}[^\S\n]*,)*[^\S\n]*(?:{NAME})?[^\S\n]*$)*)",
    re.MULTILINE,
)
_KEYS = ("variables", "parameters", "characteristic", "nonzero", "algebraic")
_CONSTANTS = {"pi", "Pi", "PI", "π", "inf", "Inf", "oo", "nan", "NaN"}


class NativeReader:
    """Read in three passes, so that the strings of a list can share their headers."""

    def __init__(self, text: Text, assembly: Assembly) -> None:
        text.blank_comments("#")
        self.text = text
        self.assembly = assembly
        self.expressions = ExpressionReader(text, assembly)
        self._headers = list(_HEADER.finditer(text.content))
        self._lone_names: list[Token] = []
        self.name_counts: Counter[str] = Counter()

    def read_headers(self) -> None:
        for header in self._headers:
            key = header["key"].lower()
            with located(self.text, header.start("key")):
                if key not in _KEYS:
                    raise InputError(
                        f"unknown header {header['key'][:30]!r}: the headers are "
                        f"{', '.join(_KEYS)}, and a remark starts with '#'"
                    )
                tokens = [t for t in self.text.tokens(*header.span("value")) if t.kind != "\n"]
                if not split(tokens, ",;"):
                    raise InputError(f"nothing follows '{key}:'")
                self._read_header(key, tokens)

    def _read_header(self, key: str, tokens: list[Token]) -> None:
        assembly = self.assembly
        if key == "variables":
            if assembly.variables is not None:
                raise InputError("the variables are declared twice")
            assembly.declare_variables(read_names(self.text, tokens))
        elif key == "parameters":
            assembly.declare_parameters(read_names(self.text, tokens))
        elif key == "characteristic":
            if assembly.characteristic:
                raise InputError("the characteristic is declared twice")
            assembly.declare_characteristic(self._integer(_without_end(tokens)))
        elif key == "algebraic":
            if assembly.algebraic:
                raise InputError("only one algebraic generator can be declared")
            self._read_algebraic(_without_end(tokens))

    def _integer(self, tokens: list[Token]) -> int:
        if any(token.kind == "name" for token in tokens):
            raise InputError("the characteristic must be 0 or a prime")
        value = ExpressionReader(self.text, Assembly()).expression(tokens).numerator.coefficient
        if not str(value).isdigit():
            raise InputError(f"the characteristic must be 0 or a prime, not {str(value)[:30]}")
        return int(parse_rational(str(value)).p)

    def _read_algebraic(self, tokens: list[Token]) -> None:
        field = Assembly()
        field.add_equation(ExpressionReader(self.text, field, ()).equation(tokens))
        if len(field.inputs) != 1 or field.has_conditions:
            raise InputError("'algebraic:' needs a polynomial in one name, such as a^2 - 2")
        system = field.system()
        minimal = system.polynomials[0]
        if not 1 <= minimal.degree <= 1000:
            raise InputError("the polynomial after 'algebraic:' must have a degree from 1 to 1000")
        if [power for _, power in minimal.to_flint().factor()[1]] != [1]:
            raise InputError("the polynomial after 'algebraic:' is not irreducible over Q")
        self.assembly.declare_algebraic(system.variables[0], minimal)

    def read_body(self) -> None:
        starts = [0, *(header.end() for header in self._headers)]
        ends = [*(header.start() for header in self._headers), len(self.text.content)]
        for start, end in zip(starts, ends, strict=True):
            for statement in statements(self.text, self.text.tokens(start, end)):
                self._read_statement(statement)
        for header in self._headers:
            if header["key"].lower() == "nonzero":
                for condition in statements(self.text, self.text.tokens(*header.span("value"))):
                    with located(self.text, condition[0].offset):
                        value = self.expressions.expression(condition)
                        self.assembly.add_nonzero(value)

    def _read_statement(self, tokens: list[Token]) -> None:
        first = tokens[0]
        self.name_counts.update(token.text for token in tokens if token.kind == "name")
        if len(tokens) > 2 and first.kind == "name" and tokens[1].kind == ":=":
            value = self.expressions.expression(tokens[2:])
            with located(self.text, first.offset):
                self.assembly.define(first.text, value)
            return
        self.assembly.add_equation(self.expressions.equation(tokens))
        if len(tokens) == 1 and first.kind == "name":
            self._lone_names.append(first)

    def reject_ambiguous_names(self, name_counts: Counter[str]) -> None:
        """Undeclared names that more likely mean something else than a new variable."""
        assembly = self.assembly
        declare = "if it is a variable, list it in a 'variables:' header"
        unknowns = len(assembly.unknowns)
        for name, token in self.expressions.introduced.items():
            cause = None
            if name in _CONSTANTS:
                cause = f"{name} is not a rational number: write a decimal, or, {declare}"
            elif (
                name in ("i", "j")
                and unknowns > len(assembly.equations)
                and self._follows_digit(token)
            ):
                cause = f"{name} could mean the imaginary unit, which is written I; {declare}"
            elif factors := _as_product(name, assembly.inputs):
                cause = f"{name} could mean {'*'.join(factors)}: write the '*', or, {declare}"
            elif token in self._lone_names and name_counts[name] == 1 and _is_word(name):
                cause = f"{name} could be a title: start the line with '#', or write {name} = 0"
            if cause:
                raise self.text.error(cause, token.offset)
        for name, token in self.expressions.exponent_letters.items():
            if assembly.knows(name):
                raise self.text.error(
                    f"{token} could be one number or a product with {name}: write the '*', or the "
                    "number as a power of 10",
                    token.offset,
                )

    def _follows_digit(self, token: Token) -> bool:
        return self.text.content[token.offset - 1 : token.offset].isdigit()


def read_names(text: Text, tokens: list[Token]) -> list[str]:
    for token in tokens:
        if token.kind not in ("name", ",", ";", "\n"):
            raise text.error(f"expected a name, found {token}", token.offset)
    return [token.text for token in tokens if token.kind == "name"]


def _without_end(tokens: list[Token]) -> list[Token]:
    return tokens[:-1] if tokens[-1].kind in (",", ";") else tokens


def _is_word(name: str) -> bool:
    return sum(letter.isalpha() for letter in name) > 3


def _as_product(name: str, names: Collection[str]) -> list[str] | None:
    """The name as two or more other names run together, if it is."""
    splits: dict[int, list[str]] = {0: []}
    for end in range(1, min(len(name), 40) + 1):
        for start in list(splits):
            if name[start:end] in names and end - start < len(name):
                splits.setdefault(end, [*splits[start], name[start:end]])
    return splits.get(len(name))
