"""A program as formulas, with a name for each step that is shared or long."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from zerolocus.model.numbers import integer_text
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.program import Linear, Product, Program, Step

if TYPE_CHECKING:
    from zerolocus.model.written import Call, Written

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_LONGEST_REPEATED = 40
_LONGEST_NESTED = 400


class ProgramTexts(NamedTuple):
    """Named steps, as pairs of a name and a formula, and the outputs in terms of them."""

    steps: list[tuple[str, str]]
    outputs: list[str]


class _Formula(NamedTuple):
    text: str
    binding: int

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


def formulas(program: Program, names: Sequence[str], fresh: Iterator[str]) -> ProgramTexts:
    """As sums of terms, unless those would be longer than the program."""
    expanded = program.cheap_expansion()
    if expanded is not None and sum(map(len, expanded)) <= program.length + len(program):
        return ProgramTexts([], [polynomial.text(names) for polynomial in expanded])
    return _spelled(program, names, (), program.outputs, fresh)


def written_formulas(
    written: "Written", names: Sequence[str], fresh: Iterator[str]
) -> ProgramTexts:
    """The outputs are the equations, then the inequalities, then the conditions."""
    nodes = [*written.equations, *(node for node, _ in written.inequalities), *written.nonzero]
    return _spelled(written.program, names, written.calls, nodes, fresh)


def _spelled(
    program: Program,
    names: Sequence[str],
    calls: Sequence["Call"],
    outputs: Sequence[int],
    fresh: Iterator[str],
) -> ProgramTexts:
    inner_uses = Counter(node for step in program.steps for node in step.operands)
    inner_uses.update(node for call in calls for node in call.arguments)
    uses = inner_uses + Counter(outputs)
    known = {node: _Formula(name, _ATOM) for node, name in enumerate(names)}
    steps: list[tuple[str, str]] = []
    waiting = iter(enumerate(calls, len(names)))

    def formula_of(node: int) -> _Formula:
        while node not in known:
            place, call = next(waiting)
            note(place, _call_formula(call, known))
        return known[node]

    def note(node: int, formula: _Formula) -> None:
        is_long = formula.binding == _SUM or len(formula.text) > _LONGEST_REPEATED
        is_nested = inner_uses[node] and len(formula.text) > _LONGEST_NESTED
        # A call that cancelled still says where the system has a value, so it stays as a step.
        if (uses[node] > 1 and is_long) or is_nested or not uses[node]:
            steps.append((next(fresh), formula.text))
            formula = _Formula(steps[-1][0], _ATOM)
        known[node] = formula

    for node, step in enumerate(program.steps, program.input_count):
        note(node, _formula(step, {k: formula_of(k) for k in step.operands}))
    for node in range(program.input_count):
        formula_of(node)
    return ProgramTexts(steps, [known[node].text for node in outputs])


def _call_formula(call: "Call", known: Mapping[int, _Formula]) -> _Formula:
    function, arguments = call.function, [known[node] for node in call.arguments]
    if function == "reciprocal":
        return _Formula(f"{arguments[0].within(_ATOM)}^(-1)", _POWER)
    if function == "power":
        return _Formula("^".join(argument.within(_ATOM) for argument in arguments), _POWER)
    texts = [argument.text for argument in arguments]
    if function == "root" and call.degree == 2:
        function = "sqrt"
    elif call.degree:
        function, texts = function.replace("real_", "nth"), [*texts, str(call.degree)]
    return _Formula(f"{function}({', '.join(texts)})" if texts else function, _ATOM)


def _formula(step: Step, known: Mapping[int, _Formula]) -> _Formula:
    if isinstance(step, Linear):
        terms = [
            Polynomial(1, {(1,): c}).text([known[k].within(_PRODUCT)])
            for c, k in zip(step.coefficients, step.operands, strict=True)
        ]
        if step.offset or not terms:
            terms.append(Polynomial.constant(0, step.offset).text([]))
        if len(terms) == 1 and terms[0].isdigit():
            return _Formula(terms[0], _ATOM)
        signed = (f"- {term[1:]}" if term[0] == "-" else f"+ {term}" for term in terms[1:])
        return _Formula(" ".join([terms[0], *signed]), _SUM)
    if isinstance(step, Product):
        return _Formula("*".join(known[k].within(_PRODUCT) for k in step.operands), _PRODUCT)
    return _Formula(f"{known[step.base].within(_ATOM)}^{integer_text(step.exponent)}", _POWER)
