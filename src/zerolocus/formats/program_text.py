"""A program as formulas, with a name for each step that is shared or long."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from zerolocus.model.numbers import integer_text
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.program import Linear, Product, Program, Step

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_LONGEST_REPEATED = 40
_LONGEST_NESTED = 400


class Formulas(NamedTuple):
    steps: list[tuple[str, str]]
    outputs: list[str]


class _Formula(NamedTuple):
    text: str
    binding: int

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


def formulas(program: Program, names: Sequence[str], fresh: Iterator[str]) -> Formulas:
    """As sums of terms, unless those would be longer than the program."""
    expanded = program.cheap_expansion()
    if expanded is not None and sum(map(len, expanded)) <= program.length + len(program):
        return Formulas([], [polynomial.text(names) for polynomial in expanded])
    inner_uses = Counter(node for step in program.steps for node in step.operands)
    uses = inner_uses + Counter(program.outputs)
    known = [_Formula(name, _ATOM) for name in names]
    steps = []
    for node, step in enumerate(program.steps, program.input_count):
        formula = _formula(step, known)
        is_long = formula.binding == _SUM or len(formula.text) > _LONGEST_REPEATED
        if (uses[node] > 1 and is_long) or (
            inner_uses[node] and len(formula.text) > _LONGEST_NESTED
        ):
            steps.append((next(fresh), formula.text))
            formula = _Formula(steps[-1][0], _ATOM)
        known.append(formula)
    return Formulas(steps, [known[node].text for node in program.outputs])


def _formula(step: Step, known: Sequence[_Formula]) -> _Formula:
    if isinstance(step, Linear):
        terms = [
            Polynomial(1, {(1,): c}).text([known[k].within(_PRODUCT)])
            for c, k in zip(step.coefficients, step.operands, strict=True)
        ]
        if step.offset or not terms:
            terms.append(Polynomial.constant(0, step.offset).text([]))
        signed = (f"- {term[1:]}" if term[0] == "-" else f"+ {term}" for term in terms[1:])
        return _Formula(" ".join([terms[0], *signed]), _SUM)
    if isinstance(step, Product):
        return _Formula("*".join(known[k].within(_PRODUCT) for k in step.operands), _PRODUCT)
    return _Formula(f"{known[step.base].within(_ATOM)}^{integer_text(step.exponent)}", _POWER)
