"""Which parts of a written system are constants, and which are linear in its unknowns and calls."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from flint import acb, fmpq_poly

from zerolocus.model.numbers import ZERO, rational
from zerolocus.model.program import Linear, Product, Step
from zerolocus.model.system import System
from zerolocus.model.written import Call, Written
from zerolocus.rewriting.constant_functions import CONSTANT_FUNCTIONS
from zerolocus.rewriting.constants import NOUGHT, UNITY, ClosedForm
from zerolocus.rewriting.generator import chosen_root


@dataclass(frozen=True)
class LinearForm:
    """offset + sum of coefficient * node, where each node is an unknown or a call."""

    terms: Mapping[int, ClosedForm]
    offset: ClosedForm = NOUGHT

    @classmethod
    def total(cls, forms: Iterable[LinearForm]) -> LinearForm:
        terms: dict[int, ClosedForm] = {}
        offsets = []
        for form in forms:
            offsets.append(form.offset)
            for node, c in form.terms.items():
                terms[node] = terms[node] + c if node in terms else c
        return cls({node: c for node, c in terms.items() if c}, ClosedForm.total(offsets))

    @property
    def real(self) -> LinearForm:
        """The real part, for real nodes."""
        return LinearForm({k: c.real for k, c in self.terms.items() if c.real}, self.offset.real)

    @property
    def imag(self) -> LinearForm:
        """The imaginary part, for real nodes."""
        return LinearForm({k: c.imag for k, c in self.terms.items() if c.imag}, self.offset.imag)

    @property
    def is_real(self) -> bool:
        return not any(c.imag for c in (self.offset, *self.terms.values()))

    def times(self, factor: ClosedForm) -> LinearForm:
        terms = {node: product for node, c in self.terms.items() if (product := c * factor)}
        return LinearForm(terms, self.offset * factor)

    def negated(self) -> LinearForm:
        return self.times(-UNITY)

    def shifted(self, offset: ClosedForm) -> LinearForm:
        return LinearForm(self.terms, self.offset + offset)

    def substituted(self, forms: Mapping[int, LinearForm]) -> LinearForm:
        """With some nodes replaced by forms."""
        parts = (forms.get(node, lone(node)).times(c) for node, c in self.terms.items())
        return LinearForm.total(parts).shifted(self.offset)

    def ball(self, values: Mapping[int, acb]) -> acb:
        """The value at the current precision."""
        return sum((c.ball() * values[node] for node, c in self.terms.items()), self.offset.ball())


def lone(node: int) -> LinearForm:
    """The form that is this node alone."""
    return LinearForm({node: UNITY})


def in_evaluation_order(written: Written) -> Iterator[tuple[int, Step | Call]]:
    """Each step and call with its node, after those that it reads."""
    first_step, due = written.program.input_count, written.symbol_count
    for node, step in enumerate(written.program.steps, first_step):
        last = max((k for k in step.operands if k < first_step), default=0)
        while due <= last:
            yield due, written.calls[due - written.symbol_count]
            due += 1
        yield node, step
    for node in range(due, first_step):
        yield node, written.calls[node - written.symbol_count]


def generator_value(system: System) -> ClosedForm:
    """The number that the generator of the system's `algebraic:` header stands for."""
    assert system.algebraic is not None
    minimal = system.algebraic[1]
    coefficients = (minimal.terms.get((k,), ZERO) for k in range(minimal.degree + 1))
    return chosen_root(fmpq_poly(list(map(rational, coefficients))))


def node_forms(
    system: System, written: Written, defined: Mapping[int, LinearForm]
) -> dict[int, LinearForm]:
    """The form of each node that has one, where some unknowns are `defined` as forms.

    A call on constants is evaluated, and raises UndefinedValueError if it has no value.
    """
    forms = {node: defined.get(node, lone(node)) for node in range(written.symbol_count)}
    if system.algebraic:
        forms[written.symbol_count - 1] = LinearForm({}, generator_value(system))
    for node, step in in_evaluation_order(written):
        if isinstance(step, Call):
            forms[node] = _call_form(node, step, forms)
        elif all(k in forms for k in step.operands) and (form := _step_form(step, forms)):
            forms[node] = form
    return forms


def _call_form(node: int, call: Call, forms: Mapping[int, LinearForm]) -> LinearForm:
    if not all(k in forms and not forms[k].terms for k in call.arguments):
        return lone(node)
    arguments = [forms[k].offset for k in call.arguments]
    degree = [call.degree] if call.degree else []
    return LinearForm({}, CONSTANT_FUNCTIONS[call.function](*arguments, *degree))


def _step_form(step: Step, forms: Mapping[int, LinearForm]) -> LinearForm | None:
    if isinstance(step, Linear):
        pairs = zip(step.operands, step.coefficients, strict=True)
        total = LinearForm.total(forms[k].times(ClosedForm.of(c)) for k, c in pairs)
        return total.shifted(ClosedForm.of(step.offset))
    if isinstance(step, Product):
        factor, other = sorted((forms[step.left], forms[step.right]), key=lambda f: len(f.terms))
        return None if factor.terms else other.times(factor.offset)
    base = forms[step.base]
    return None if base.terms else LinearForm({}, base.offset**step.exponent)
