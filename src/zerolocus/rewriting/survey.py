"""What each unknown of a written system is: a plain number, an angle, an exponent, or defined.

An angle x is replaced by the point exp(I s x) of the unit circle, and an exponent by the positive
number exp(s x), where the scale s is the largest of which every occurrence is a whole multiple.
The values of asin, atan2, log and their kin are angles and exponents too. A linear equation in
such quantities defines one of its unknowns, which is then substituted everywhere.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

from flint import fmpq

from zerolocus.model.precision import cached_property
from zerolocus.model.program import Power
from zerolocus.model.system import System
from zerolocus.model.written import ROOTS, Call
from zerolocus.rewriting.constant_functions import log
from zerolocus.rewriting.constants import IMAGINARY, ClosedForm
from zerolocus.rewriting.errors import TranscendentalError
from zerolocus.rewriting.forms import LinearForm, lone, node_forms
from zerolocus.rewriting.number_field import exact_sign

Signs = frozenset[int]
"""The signs that a quantity is allowed to have."""
VANISHING, POSITIVE, NEGATIVE = Signs({0}), Signs({1}), Signs({-1})
NONNEGATIVE, NONZERO = Signs({0, 1}), Signs({-1, 1})

OF_COMPLEX = {"conj", "re", "im"}
CIRCULAR, HYPERBOLIC = ("sin", "cos", "tan"), ("sinh", "cosh", "tanh")
INVERSE_CIRCULAR = ("asin", "acos", "atan", "atan2")
INVERSES = (*INVERSE_CIRCULAR, "log", "asinh", "acosh", "atanh")


class Relation(NamedTuple):
    """An equation, an inequality or a condition: a node, or a form of none, and its signs."""

    node: int | None
    form: LinearForm | None
    signs: Signs


class Survey:
    """The roles of a system's unknowns.

    `demanded` adds signs that some unknowns must have. With `real` they are real whatever the
    system is, and with `asks_signs` their signs will be asked for.
    """

    def __init__(
        self,
        system: System,
        demanded: Sequence[tuple[int, Signs]] = (),
        *,
        real: bool = False,
        asks_signs: bool = False,
    ) -> None:
        self.system, self.asks_signs = system, asks_signs
        self.written = written = system.as_written()
        real = real or written.real
        self.defined: dict[int, LinearForm] = {}
        self.forms = node_forms(system, self.written, {})
        self.functions = {call.function for _, call in self.calls()} - {"reciprocal"}
        """The functions that are applied to unknowns."""
        self.has_complex_unknowns = not real and bool(self.functions & OF_COMPLEX)
        """Whether each plain unknown is replaced by its real and its imaginary part."""
        self.is_real = bool(self.functions or written.inequalities or real)
        """Whether only the real solutions of the rewritten system count."""
        self._open_equations = list(written.equations)
        while self._define_one():
            self._substitute()
        self.angles, self.exponents = self._scales()
        """The scale of each node that is an angle, and of each that is an exponent."""
        stated = [
            *((node, VANISHING) for node in self._open_equations),
            *((node, POSITIVE if strict else NONNEGATIVE) for node, strict in written.inequalities),
            *((node, NONZERO) for node in written.nonzero),
            *demanded,
        ]
        self.relations = [part for pair in stated for part in self._relations(*pair)]

    def calls(self) -> Iterator[tuple[int, Call]]:
        """The calls that depend on an unknown, with their nodes."""
        for node, call in enumerate(self.written.calls, self.written.symbol_count):
            if self.forms[node].terms:
                yield node, call

    @cached_property
    def squared_moduli(self) -> set[int]:
        """The calls of abs that occur only in even powers, and so need no root and no cases."""
        written = self.written
        is_even = (isinstance(s, Power) and s.exponent % 2 == 0 for s in written.program.steps)
        steps = (s for s, even in zip(written.program.steps, is_even, strict=True) if not even)
        otherwise = {*written.program.outputs, *(k for step in steps for k in step.operands)}
        return {node for node, call in self.calls() if call.function == "abs"} - otherwise

    def exponent_of(self, call: Call) -> fmpq:
        """The rational power that a call takes of its first argument; 1 if it is no such call."""
        if call.function in ROOTS:
            return fmpq(1, call.degree)
        form = self.forms.get(call.arguments[-1]) if call.function == "power" else None
        share = form.offset.rational if form and not form.terms else None
        return fmpq(1) if share is None else share

    def name(self, node: int) -> str:
        """An unknown or a call, for a message."""
        if node < self.written.symbol_count:
            return self.system.symbols[node]
        return f"the value of {self.written.calls[node - self.written.symbol_count].function}"

    def logarithm(self, node: int, call: Call) -> LinearForm | None:
        """The form whose exponential a call needs: I x for sin(x), and I times itself for asin."""
        function = call.function
        if function in INVERSES:
            return lone(node).times(IMAGINARY) if function in INVERSE_CIRCULAR else lone(node)
        if function not in ("exp", "power", *CIRCULAR, *HYPERBOLIC):
            return None
        *base, argument = (self.forms.get(k) for k in call.arguments)
        if base and argument and not argument.terms and argument.offset.rational is not None:
            return None
        if base and (base[0] is None or base[0].terms or not base[0].offset):
            raise TranscendentalError.because(
                "an unknown or 0 has an exponent that is not rational"
            )
        if argument is None:
            raise TranscendentalError.because(f"an argument of {function} is not linear")
        if base and base[0]:
            return argument.times(log(base[0].offset))
        return argument.times(IMAGINARY) if function in CIRCULAR else argument

    def _logarithms(self, *, strict: bool) -> Iterator[LinearForm]:
        for node, call in self.calls():
            try:
                if form := self.logarithm(node, call):
                    yield form
            except TranscendentalError:
                # A later definition may yet make the argument linear.
                if strict:
                    raise

    def _define_one(self) -> bool:
        """Solve one linear equation in angles or exponents for an unknown, if there is one."""
        inside = {node for form in self._logarithms(strict=False) for node in form.terms}
        count = len(self.system.variables)
        for node in self._open_equations:
            form = self.forms.get(node)
            if form is None or not form.is_real or not inside & form.terms.keys():
                continue
            unknowns = [k for k, c in form.terms.items() if k < count and exact_sign(c)]
            if not unknowns or any(k >= count and k not in inside for k in form.terms):
                continue
            # The least coefficient keeps the other angles' periods as they are, where one can.
            chosen = max(unknowns, key=lambda k: (k not in inside, -_size(form.terms[k]), k))
            rest = LinearForm({k: c for k, c in form.terms.items() if k != chosen}, form.offset)
            value = {chosen: rest.times(-form.terms[chosen].inverse())}
            self.defined = {k: f.substituted(value) for k, f in self.defined.items()} | value
            self._open_equations.remove(node)
            return True
        return False

    def _substitute(self) -> None:
        """Bring the forms up to date. A call in a definition can become a constant on the way."""
        while True:
            self.forms = node_forms(self.system, self.written, self.defined)
            settled = {k: form.substituted(self.forms) for k, form in self.defined.items()}
            if settled == self.defined:
                return
            self.defined = settled

    def _scales(self) -> tuple[dict[int, ClosedForm], dict[int, ClosedForm]]:
        coefficients: tuple[dict[int, list[ClosedForm]], ...] = ({}, {})
        for form in self._logarithms(strict=True):
            for part, found in zip((form.imag, form.real), coefficients, strict=True):
                for node, coefficient in part.terms.items():
                    found.setdefault(node, []).append(coefficient)
        inverses = {k for k, call in self.calls() if call.function in INVERSES}
        for node in (*coefficients[0], *coefficients[1]):
            if node >= self.written.symbol_count and node not in inverses:
                cause = f"{self.name(node)} is inside a trigonometric or exponential function"
                raise TranscendentalError.because(cause)
            if all(node in found for found in coefficients):
                raise TranscendentalError.because(f"{self.name(node)} is an angle and an exponent")
        angles, exponents = (
            {node: self._scale(node, multiples) for node, multiples in sorted(found.items())}
            for found in coefficients
        )
        return angles, exponents

    def _scale(self, node: int, multiples: Sequence[ClosedForm]) -> ClosedForm:
        scale = common_measure(multiples)
        if scale is None:
            cause = f"{self.name(node)} occurs in multiples whose ratio is not rational"
            raise TranscendentalError.because(cause)
        return scale

    def _relations(self, node: int, signs: Signs) -> Iterator[Relation]:
        """The relation itself, or for abs(angle) < c the two linear ones that say the same."""
        form = self.forms.get(node)
        if form and len(form.terms) == 1 and form.is_real and signs in (POSITIVE, NONNEGATIVE):
            [(term, coefficient)] = form.terms.items()
            call = dict(self.calls()).get(term)
            inner = self.forms.get(call.arguments[0]) if call and call.function == "abs" else None
            if inner and self.is_logarithmic(inner) and exact_sign(coefficient) < 0:
                for factor in (coefficient, -coefficient):
                    yield Relation(None, inner.times(factor).shifted(form.offset), signs)
                return
        yield Relation(node, form, signs)

    def is_logarithmic(self, form: LinearForm) -> bool:
        """Whether a form is real, not constant, and in angles alone or in exponents alone."""
        nodes = form.terms.keys()
        is_pure = nodes <= self.angles.keys() or nodes <= self.exponents.keys()
        return bool(nodes) and is_pure and form.is_real


def common_measure(multiples: Sequence[ClosedForm]) -> ClosedForm | None:
    """The largest positive constant of which all are whole multiples; None if there is none."""
    ratios = [r for multiple in multiples if (r := multiple.ratio(multiples[0])) is not None]
    sign = exact_sign(multiples[0])
    if len(ratios) < len(multiples) or not sign:
        return None
    return multiples[0].scaled(sign * reduce(fmpq.gcd, ratios, fmpq(0)))


def _size(coefficient: ClosedForm) -> float:
    return float(abs(coefficient.ball()).mid())
