"""The expression grammar that every text format shares. It keeps its own stack: no recursion."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from zerolocus.formats.assembly import Assembly
from zerolocus.formats.quotients import RationalFunction
from zerolocus.formats.tokens import (
    FUNCTIONS,
    RELATIONS,
    SUPERSCRIPTS,
    Text,
    Token,
)
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.limits import MAX_NESTING, MAX_NUMBER_BITS
from zerolocus.model.numbers import IMAGINARY_UNIT, height, parse_rational

_FUNCTION = re.compile(FUNCTIONS, re.I)
_ARGUMENT = re.compile(
    rf"(?:[{SUPERSCRIPTS}⁻]+|\^-?[0-9]+|\*\*[0-9]+)?(?:[^\S\n]*+[(\[]|[^\S\n]++\w)"
)
_LONGEST_NUMBER = MAX_NUMBER_BITS * 3 // 10
_PLAIN_DIGITS = str.maketrans(SUPERSCRIPTS + "⁺⁻", "0123456789+-")
_SIGNS_OF_PRINT = ("√", "|", "°", "vert", "\\circ", "\\degree")
_RAISED = re.compile(r"\s*+(?:\^|\*\*)")


@contextmanager
def located(text: Text, offset: int) -> Iterator[None]:
    """Give a place to the errors raised without one."""
    try:
        yield
    except (InputError, RefusalError) as error:
        raise _placed(error, text, offset) from None


def _placed(error: InputError | RefusalError, text: Text, offset: int) -> Exception:
    if isinstance(error, RefusalError):
        return RefusalError(str(text.error(str(error), offset)))
    return error if error.line else text.error(error.cause, offset)


@dataclass
class _Sum:
    """What has been read inside one pair of brackets."""

    bracket: Token | None = None
    terms: list[RationalFunction] = field(default_factory=list)
    product: RationalFunction | None = None
    dividing: Token | None = None
    negative: bool = False
    bases: list[tuple[RationalFunction, bool, Token]] = field(default_factory=list)
    """Bases that wait for their exponents, each with its sign and its `^`."""
    function: Token | None = None
    """The name before the bracket, if these are its arguments."""
    arguments: list[RationalFunction] = field(default_factory=list)


class Notation(NamedTuple):
    """The names that are constants in a format, unless they are declared."""

    imaginary_units: Collection[str] = ("I",)
    pi: Collection[str] = ("pi", "Pi", "PI", "π")
    euler: Collection[str] = ()
    maybe_euler: Collection[str] = ()
    """Names that are Euler's number if they are only raised to powers that are not whole."""
    products: bool = False
    """Whether any factors side by side are a product."""


class ExpressionReader:
    """Reads the tokens of an expression or a relation into an assembly."""

    def __init__(self, text: Text, assembly: Assembly, notation: Notation | None = None) -> None:
        self.text = text
        self.assembly = assembly
        self.notation = notation or Notation()
        self.introduced: dict[str, Token] = {}
        """Where each undeclared name first stands."""
        self.imaginary_unit: Token | None = None
        """Where it first stands."""
        self._exponent_letters: dict[str, Token] = {}
        """The first number like 2e-3, by the name that it could also contain."""
        self._numbers: dict[str, RationalFunction] = {}
        self._factors: dict[str, RationalFunction] = {}
        self._offset = 0
        self.raised_as_euler: set[str] = set()
        """Those of `maybe_euler` that were read as Euler's number."""
        self.pi: Token | None = None
        """Where it first stands."""
        self._has_signs = any(sign in text.content for sign in _SIGNS_OF_PRINT)

    def state(self, tokens: list[Token]) -> None:
        """Add an equation, an inequality, a chain of inequalities or a `!=` to the assembly."""
        places = [k for k, token in enumerate(tokens) if token.kind in RELATIONS]
        signs = [tokens[k] for k in places]
        if all(sign.kind == "=" for sign in signs):
            self.assembly.add_equation(self.equation(tokens))
            return
        if len(signs) > 1 and {sign.kind[0] for sign in signs} not in ({"<"}, {">"}):
            cause = "a chain of inequalities runs one way, as in 0 < x <= 1: write these apart"
            raise self.text.error(cause, signs[1].offset)
        pieces = [tokens[a + 1 : b] for a, b in pairwise([-1, *places, len(tokens)])]
        for sign, (left, right) in zip(signs, pairwise(pieces), strict=True):
            if not left or not right:
                side = "follows" if left else "precedes"
                raise self.text.error(f"nothing {side} {sign}", sign.offset)
        sides = [self.expression(piece) for piece in pieces]
        for sign, pair in zip(signs, pairwise(sides), strict=True):
            with located(self.text, sign.offset):
                self.assembly.add_relation(pair[0], sign.kind, pair[1])

    def equation(self, tokens: list[Token]) -> RationalFunction:
        """`left = right` as left - right, or an expression alone."""
        signs = [k for k, token in enumerate(tokens) if token.kind == "="]
        if not signs:
            return self.expression(tokens)
        if len(signs) > 1:
            raise self.text.error("an equation has one '=' only", tokens[signs[1]].offset)
        left, sign, right = tokens[: signs[0]], tokens[signs[0]], tokens[signs[0] + 1 :]
        if not left or not right:
            raise self.text.error(f"nothing {'follows' if left else 'precedes'} '='", sign.offset)
        return self.assembly.subtract(self.expression(left), self.expression(right))

    def expression(self, tokens: list[Token]) -> RationalFunction:
        """The value of the tokens. An error names its place."""
        if self._has_signs:
            from zerolocus.formats.signs import spelled_out  # Plain text does not need it.

            tokens = spelled_out(self.text, tokens, next(iter(self.notation.pi), "pi"))
        try:
            return self._read(tokens)
        except (InputError, RefusalError) as error:
            raise _placed(error, self.text, self._offset) from None

    def reject_exponent_letters(self) -> None:
        """Once all names are known: 2e-3 is ambiguous beside a variable e."""
        for name, token in self._exponent_letters.items():
            if self.assembly.knows(name):
                raise self.text.error(
                    f"{token} could be one number or a product with {name}: write the '*', or the "
                    "number as a power of 10",
                    token.offset,
                )

    def _read(self, tokens: list[Token]) -> RationalFunction:
        stack = [_Sum()]
        operand: RationalFunction | None = None
        function: Token | None = None
        for position, token in enumerate(tokens):
            self._offset = token.offset
            kind, current = token.kind, stack[-1]
            if kind == "term":
                if operand is not None:
                    current.terms.append(self._end_factor(current, operand))
                    current.product = None
                operand = self._term(token)
                continue
            if operand is not None and kind in ("name", "(", "number"):
                self._check_juxtaposition(tokens, position, current)
                self._end_factor(current, operand)
                operand = None
            if operand is None:
                if kind == "name" and self._is_call(tokens, position):
                    function = token
                elif kind == "name":
                    operand = self._name(token)
                elif kind == "number":
                    operand = self._number(token)
                elif kind in ("+", "-"):
                    current.negative ^= kind == "-"
                elif kind == "(":
                    if len(stack) > MAX_NESTING:
                        raise RefusalError(f"brackets nest more than {MAX_NESTING} deep, the limit")
                    stack.append(_Sum(token, function=function))
                    function = None
                else:
                    raise _unexpected(token, "a number, a name or '('")
            elif kind == "superscript":
                exponent = parse_rational(token.text.translate(_PLAIN_DIGITS))
                operand = self.assembly.integer_power(operand, int(exponent.p))
            elif kind == ")":
                if current.bracket is None:
                    raise InputError("this ')' closes nothing")
                operand = self._end_sum(stack.pop(), operand)
                if current.function:
                    operand = self._call(current.function, [*current.arguments, operand])
            elif kind == "," and current.function:
                current.arguments.append(self._end_sum(current, operand))
                current.terms, current.product, operand = [], None, None
            else:
                if kind == "/" and current.bases:
                    _check_fractional_exponent(tokens[position - 1 : position + 2])
                self._operator(token, current, operand)
                operand = None
        if operand is None:
            raise InputError(f"the expression ends after {tokens[-1]}")
        if stack[-1].bracket is not None:
            raise self.text.error("this '(' is never closed", stack[-1].bracket.offset)
        return self._end_sum(stack[0], operand)

    def _is_call(self, tokens: list[Token], position: int) -> bool:
        """Whether a function's name and its opening bracket start here."""
        if position + 1 == len(tokens) or tokens[position + 1].kind != "(":
            return False
        from zerolocus.formats.functions import is_function  # Polynomials do not need it.

        name = tokens[position].text
        return not self.assembly.knows(name) and is_function(name)

    def _call(self, name: Token, arguments: list[RationalFunction]) -> RationalFunction:
        from zerolocus.formats.functions import apply

        self._offset = name.offset
        return apply(self.assembly, name.text, arguments)

    def _operator(self, token: Token, current: _Sum, operand: RationalFunction) -> None:
        if token.kind == "^":
            current.bases.append((operand, current.negative, token))
            current.negative = False
        elif token.kind in ("*", "/"):
            self._end_factor(current, operand)
            current.dividing = token if token.kind == "/" else None
        elif token.kind in ("+", "-"):
            current.terms.append(self._end_factor(current, operand))
            current.product = None
            current.negative = token.kind == "-"
        else:
            raise _unexpected(token, "an operator")

    def _end_factor(self, current: _Sum, factor: RationalFunction) -> RationalFunction:
        assembly, offset = self.assembly, self._offset
        if current.negative:
            factor = assembly.negate(factor)
        while current.bases:
            base, negative, caret = current.bases.pop()
            self._offset = caret.offset
            factor = self._power(base, factor)
            if negative:
                factor = assembly.negate(factor)
        if current.dividing:
            self._offset = current.dividing.offset
            factor = assembly.invert(factor)
        if current.product is not None:
            factor = assembly.multiply(current.product, factor)
        current.product, current.negative, current.dividing = factor, False, None
        self._offset = offset
        return factor

    def _power(self, base: RationalFunction, exponent: RationalFunction) -> RationalFunction:
        for name in self.notation.maybe_euler:
            if base.numerator is self.assembly.guessed.get(name) and not exponent.is_integer:
                self.raised_as_euler.add(name)
                return self._call(Token("name", "exp", self._offset), [exponent])
        return self.assembly.power(base, exponent)

    def _end_sum(self, current: _Sum, operand: RationalFunction) -> RationalFunction:
        return self.assembly.add([*current.terms, self._end_factor(current, operand)])

    def _term(self, token: Token) -> RationalFunction:
        """The factors of a long sum recur, so each is read only once."""
        offset, product = token.offset, None
        for text in token.text.split("*"):
            factor = self._factors.get(text)
            if factor is None:
                factor = self._read(self.text.tokens(offset, offset + len(text)))
                self._factors[text] = factor
            product = factor if product is None else self.assembly.multiply(product, factor)
            offset += len(text) + 1
        assert product is not None
        return product

    def _name(self, token: Token) -> RationalFunction:
        name = token.text
        if not self.assembly.knows(name):
            if name in self.notation.imaginary_units:
                self.imaginary_unit = self.imaginary_unit or token
                return self.assembly.constant(IMAGINARY_UNIT)
            if name in self.notation.pi:
                self.pi = self.pi or token
                return self._call(token._replace(text="pi"), [])
            is_closed = self.assembly.variables is not None and not self.assembly.open_ended
            could_be_euler = is_closed and name in self.notation.maybe_euler
            if name in self.notation.euler or (
                could_be_euler and _RAISED.match(self.text.content, token.end)
            ):
                return self._call(token._replace(text="exp"), [self.assembly.integer(1)])
            if _FUNCTION.fullmatch(name) and _ARGUMENT.match(self.text.content, token.end):
                raise InputError(f"{name} is a function: write {name}(...), with round brackets")
            self.introduced[name] = token
        return self.assembly.symbol(name)

    def _number(self, token: Token) -> RationalFunction:
        value = self._numbers.get(token.text)
        if value is None:
            if len(token.text) > _LONGEST_NUMBER:
                raise RefusalError(f"a number has more than {_LONGEST_NUMBER} digits, the limit")
            number = parse_rational(token.text)
            self.assembly.credit(4 * len(token.text) if len(token.text) > 100 else 0)
            self.assembly.charge(height(number))
            value = self._numbers[token.text] = self.assembly.constant(number)
            if not token.text.isdigit():
                self.assembly.note_decimal(token.text)
            letter = token.text.lstrip("0123456789.")
            # Nobody writes a factor of 1 or a term like 03.
            if letter and token.text != "1" + letter and letter[1:3] not in ("+0", "-0"):
                self._exponent_letters.setdefault(letter[0] if letter[1] in "+-" else letter, token)
        return value

    def _check_juxtaposition(self, tokens: list[Token], position: int, current: _Sum) -> None:
        token, products = tokens[position], self.notation.products
        if products and not current.dividing and token.kind != "number":
            return
        from zerolocus.formats.mistakes import check_product  # Most text writes every '*'.

        is_declared = self.assembly.variables is not None and self.assembly.knows(token.text)
        is_known = is_declared or (token.kind == "name" and self._is_call(tokens, position))
        if not products:
            check_product(self.text, tokens, position, is_known)
        elif token.kind == "number":
            raise InputError(f"an operator is missing before {token}")
        if current.dividing:
            raise InputError(
                f"{token} could multiply the fraction or its denominator: write 1/2*x or 1/(2*x)"
            )


def _check_fractional_exponent(tokens: list[Token]) -> None:
    if len(tokens) == 3 and tokens[0].text == "1" and tokens[2].kind == "number":
        raise InputError(
            f"^1/{tokens[2].text[:20]} could be a root or a quotient: write "
            f"^(1/{tokens[2].text[:20]}), or leave out the '^1'"
        )


def _unexpected(token: Token, wanted: str) -> InputError:
    from zerolocus.formats.mistakes import why_unexpected

    return InputError(why_unexpected(token, wanted))
