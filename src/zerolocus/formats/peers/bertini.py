"""Bertini's classic input files."""

import re

from zerolocus.formats.assembly import Assembly
from zerolocus.formats.expressions import ExpressionReader, Notation, located
from zerolocus.formats.names import BERTINI_KEYWORDS
from zerolocus.formats.native import read_names
from zerolocus.formats.tokens import NAME, Text, Token, split
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.system import System

_DECLARATION = re.compile(
    rf"(?:^|;)[^\S\n]*+(?:input[^\S\n]++)?(?:(?:hom_)?variable_group|function)\s++{NAME}\s*+[,;]",
    re.I | re.M,
)
_CONFIG = re.compile(r"\s*+config\b", re.I)
_END = re.compile(r"\bend\b\s*+;?|(?=\binput\b)", re.I)
_KEYWORD = re.compile(BERTINI_KEYWORDS, re.I)
_PROJECTIVE = (
    "projective variables are not supported: declare a variable_group, and add a linear equation "
    "that fixes their scale"
)
_HOMOTOPY = "this file defines a homotopy of its own, not one system"
_RANDOM = "random constants are not supported: declare each as a constant, and give it a value"
_REFUSED = {
    "hom_variable_group": _PROJECTIVE,
    "pathvariable": _HOMOTOPY,
    "implicit_parameter": _HOMOTOPY,
    "random": _RANDOM,
    "random_real": _RANDOM,
    "definedsubfunction": "a subfunction that is compiled into Bertini cannot be read",
}


def is_bertini(text: Text) -> bool:
    """Whether the text declares a group of variables or a function."""
    return _DECLARATION.search(text.content) is not None


def read_bertini(text: Text, assembly: Assembly) -> System:
    """The declared functions. Constants and subfunctions become steps."""
    text = text.without_comments("%")
    reader = _Reader(text, assembly)
    for statement in _input_section(text):
        with located(text, statement[0].offset):
            reader.read(statement)
    return reader.system()


def _input_section(text: Text) -> list[list[Token]]:
    start = 0
    if config := _CONFIG.match(text.content):
        end = _END.search(text.content, config.end())
        if end is None:
            raise text.error("this CONFIG section has no END", config.end() - len("config"))
        start = end.end()
    statements = split(text.tokens(start), ";")
    if statements and statements[0][0].text.lower() == "input":
        del statements[0][0]
    for k, statement in enumerate(statements):
        if statement and statement[0].text.lower() == "end" and not _is_assignment(statement):
            del statements[k:]
    return [statement for statement in statements if statement]


def _is_assignment(statement: list[Token]) -> bool:
    return len(statement) > 2 and statement[0].kind == "name" and statement[1].kind == "="


class _Reader:
    def __init__(self, text: Text, assembly: Assembly) -> None:
        self.text = text
        self.assembly = assembly
        self.expressions = ExpressionReader(text, assembly, Notation(("I", "i"), euler=("E", "e")))
        self.functions: list[str] = []
        self.promised: dict[str, int] = {}
        """Where each name that needs a definition is declared."""

    def read(self, statement: list[Token]) -> None:
        first = statement[0]
        if _is_assignment(statement):
            self._check_names(statement[2:])
            self.assembly.define(first.text, self.expressions.expression(statement[2:]))
        elif _KEYWORD.fullmatch(first.text):
            self._declare(first.text.lower(), statement[1:], first.offset)
        else:
            raise InputError(f"expected a declaration or 'name = expression;', found {first}")

    def _declare(self, keyword: str, tokens: list[Token], offset: int) -> None:
        if keyword in _REFUSED:
            raise RefusalError(_REFUSED[keyword])
        names = read_names(self.text, tokens)
        for token in tokens:
            if _KEYWORD.fullmatch(token.text):
                raise self.text.error(f"a ';' is missing before {token}", token.offset)
        if keyword in ("variable_group", "variable"):
            self.assembly.declare_variables(names)
        elif keyword == "parameter":
            self.assembly.declare_parameters(names)
        else:
            self.promised |= dict.fromkeys(names, offset)
            self.functions += names if keyword == "function" else []

    def _check_names(self, tokens: list[Token]) -> None:
        for token in tokens:
            if token.text in self.promised and not self.assembly.knows(token.text):
                raise self.text.error(f"{token} is used before it has a value", token.offset)
        if self.assembly.variables is None:
            self.assembly.declare_variables([])

    def system(self) -> System:
        for name, offset in self.promised.items():
            if name not in self.assembly.steps:
                raise self.text.error(f"{name} is declared, but never given a value", offset)
        if not self.functions:
            raise InputError("there is no 'function' declaration")
        for name in self.functions:
            self.assembly.add_equation(self.assembly.steps[name])
        return self.assembly.system()
