"""msolve's input files."""

import re

from zerolocus.formats.assembly import Assembly
from zerolocus.formats.expressions import ExpressionReader, located
from zerolocus.formats.native import read_names
from zerolocus.formats.tokens import NAME, Text, split
from zerolocus.model.numbers import parse_rational
from zerolocus.model.system import System

_HEAD = re.compile(
    rf"\s*+(?P<names>{NAME}(?:[^\S\n]*+,[^\S\n]*+{NAME})*+)[^\S\n]*+,?[^\S\n]*+\n"
    r"\s*+(?P<characteristic>[0-9]+)[^\S\n]*+\n(?=\s*+\S)"
)


def is_msolve(text: Text) -> bool:
    return _HEAD.match(text.content) is not None


def read_msolve(text: Text) -> System:
    head = _HEAD.match(text.content)
    assert head is not None
    text.blank_comments("#")
    assembly = Assembly()
    with located(text, head.start("names")):
        assembly.declare_variables(read_names(text, text.tokens(*head.span("names"))))
    with located(text, head.start("characteristic")):
        assembly.declare_characteristic(int(parse_rational(head["characteristic"]).p))
    reader = ExpressionReader(text, assembly)
    for polynomial in split(text.tokens(head.end()), ",;"):
        assembly.add_equation(reader.equation(polynomial))
    return assembly.system()
