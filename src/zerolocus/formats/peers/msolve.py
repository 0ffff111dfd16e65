"""msolve's input files."""

import re

from zerolocus.formats.assembly import Assembly
from zerolocus.formats.expressions import ExpressionReader, located
from zerolocus.formats.native import read_names
from zerolocus.formats.statements import reject_decimal_comma
from zerolocus.formats.tokens import NAME, Text, Token, split
from zerolocus.model.numbers import parse_rational
from zerolocus.model.system import System

_NUMBER_LINE = re.compile(r"\n[^\S\n]*+[0-9]++[^\S\n]*+\n")
_HEAD = (
    rf"\s*+(?P<names>{NAME}(?:[^\S\n]*+,[^\S\n]*+{NAME})*+)[^\S\n]*+,?[^\S\n]*+\n"
    r"\s*+(?P<characteristic>[0-9]{1,1000}+)[^\S\n]*+\n(?=\s*+\S)"
)


def is_msolve(text: Text) -> bool:
    """Whether a line of names and a line with one number come first."""
    return bool(_NUMBER_LINE.search(text.content) and re.match(_HEAD, text.content))


def read_msolve(text: Text, assembly: Assembly) -> System:
    """The polynomials, in the variables of the first line and the field of the second."""
    head = re.match(_HEAD, text.content)
    assert head is not None
    with located(text, head.start("names")):
        assembly.declare_variables(read_names(text, text.tokens(*head.span("names"))))
    with located(text, head.start("characteristic")):
        assembly.declare_characteristic(int(parse_rational(head["characteristic"]).p))
    reader = ExpressionReader(text, assembly)
    tokens = text.tokens(head.end())
    _reject_decimal_commas(text, tokens)
    for polynomial in split(tokens, ",;"):
        assembly.add_equation(reader.equation(polynomial))
    reader.reject_exponent_letters()
    return assembly.system()


def _reject_decimal_commas(text: Text, tokens: list[Token]) -> None:
    """x-1,2*y is two polynomials only where commas do not end lines, and neither is a number."""
    commas = [k for k, token in enumerate(tokens[:-1]) if token.kind == ","]
    one_to_a_line = any(tokens[k + 1].kind == "\n" for k in commas)
    for k in commas:
        is_number = all(token.kind in (",", "\n") for token in tokens[k + 2 : k + 3])
        if one_to_a_line or is_number or tokens[k - 1].text == "0":
            reject_decimal_comma(text, tokens, k)
