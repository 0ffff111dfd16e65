"""The coefficients of an answer as a straight-line program in the parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpq

from zerolocus.descriptions.expression import FormulaReader, Tree, evaluated, names_in, spelled
from zerolocus.elimination.parameters.program_values import CompiledProgram, Sum
from zerolocus.elimination.parameters.tracing import Term, TracedProgram
from zerolocus.formats.names import fresh_names
from zerolocus.formats.values import read_members
from zerolocus.model.builder import UNIT
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.numbers import ONE, Gaussian, rational
from zerolocus.model.precision import cached_property
from zerolocus.model.result import Displayed, Json, plural
from zerolocus.model.system import System


def rational_row(values: object, parameters: Sequence[str], characteristic: int) -> list[fmpq]:
    """One rational value for each parameter, from whatever `read_members` takes."""
    rows = read_members(values, parameters)
    if len(rows) != 1:
        raise InputError(f"expected the values of one member, found {len(rows)}")
    if any(isinstance(value, Gaussian) for value in rows[0]):
        raise RefusalError("an exact answer needs rational values of the parameters")
    row = list(map(rational, rows[0]))
    for name, value in zip(parameters, row, strict=True):
        if characteristic and value.q % characteristic == 0:
            raise InputError(f"the value of {name} has no meaning modulo {characteristic}")
    return row


@dataclass(frozen=True, kw_only=True, repr=False)
class ParameterProgram(Displayed):
    """Named steps that compute the coefficients of some polynomials in T from the parameters.

    Attributes
    ----------
    parameters : tuple of str
        The inputs.
    characteristic : int
        0, or the prime modulo which the steps are computed.
    steps : tuple of (str, str)
        Each step's name and formula: a sum of products of two earlier values, or a reciprocal.
    outputs : mapping of str to tuple of str
        The coefficients of each polynomial, constant first.

    Examples
    --------
    >>> import zerolocus as zl
    >>> program = zl.eliminate(["parameters: a, b", "a*x = b"], form="x", expand=False).program
    >>> print(program)
    s1 := 1/a
    s2 := b*s1
    polynomial = [-s2, 1]
    >>> program.evaluate({"a": 2, "b": 3})
    {'polynomial': [Fraction(-3, 2), Fraction(1, 1)]}
    """

    parameters: tuple[str, ...]
    characteristic: int
    steps: tuple[tuple[str, str], ...]
    outputs: Mapping[str, tuple[str, ...]]

    @classmethod
    def _of(cls, traced: TracedProgram, labels: Sequence[str], system: System) -> ParameterProgram:
        """The text of a recorded program, with a label for each of its outputs."""
        parameters, prime = system.parameters, system.characteristic
        names = dict(enumerate(map(spelled, parameters)))
        names |= zip(traced.steps, fresh_names("s", set(system.symbols)), strict=False)

        def text(terms: Sequence[Term]) -> str:
            pieces = []
            for c, *nodes in terms:
                c = fmpq(int(c) - prime * (2 * int(c) > prime)) if prime else c
                factors = [names[node] for node in nodes if node != UNIT]
                number = [str(abs(c))] if abs(c) != 1 or not factors else []
                pieces += ["-" if c < 0 else "+", "*".join(number + factors)]
            return "-" * (pieces[:1] == ["-"]) + " ".join(pieces[1:]) or "0"

        steps = (
            (names[node], f"1/{names[step]}" if isinstance(step, int) else text(step))
            for node, step in traced.steps.items()
        )
        outputs = {k: tuple(map(text, p)) for k, p in zip(labels, traced.outputs, strict=False)}
        return cls(
            parameters=tuple(parameters), characteristic=prime, steps=tuple(steps), outputs=outputs
        )

    def evaluate(self, values: object) -> dict[str, list[Fraction | int]]:
        """The outputs at some values of the parameters, exactly.

        Parameters
        ----------
        values : mapping or sequence
            A rational number for each parameter.

        Returns
        -------
        dict
            The coefficients of each polynomial: fractions, or integers modulo the characteristic.

        Raises
        ------
        InputError
            If a value is missing, or is no number.
        RefusalError
            If a step divides by zero. The answer's `at` then solves that member on its own.

        Examples
        --------
        >>> import zerolocus as zl
        >>> program = zl.eliminate(["parameters: a", "a*x = 1"], form="x", expand=False).program
        >>> program.evaluate([4])
        {'polynomial': [Fraction(-1, 4), Fraction(1, 1)]}
        """
        outputs = self._at_row(rational_row(values, self.parameters, self.characteristic))
        if outputs is None:
            raise RefusalError("the program divides by zero at these values; `at` takes them")
        plain = int if self.characteristic else lambda c: Fraction(int(c.p), int(c.q))
        return {label: list(map(plain, row)) for label, row in outputs.items()}

    def _at_row(self, row: Sequence[fmpq]) -> dict[str, list[Any]] | None:
        """The outputs as FLINT's rationals or integers; None if a step divides by zero."""
        compiled, prime = self._compiled, self.characteristic
        outputs = compiled.modulo(row, prime) if prime else compiled.over_rationals(row)
        return None if outputs is None else dict(zip(self.outputs, outputs, strict=True))

    @cached_property
    def _compiled(self) -> CompiledProgram:
        coefficients: dict[tuple[int, int], int] = {}
        names = [*self.parameters, *(name for name, _ in self.steps)]
        reader, places = FormulaReader(names), {name: k for k, name in enumerate(names, 1)}

        def term(tree: Tree, before: int) -> tuple[int, int, int]:
            sign, tree = (-ONE, tree.operands[0]) if tree.operation == "-" else (ONE, tree)
            nodes = []
            for factor in tree.operands if tree.operation == "*" else [tree]:
                if factor.operation == "name":
                    nodes.append(places[factor.operands[0]])
                else:
                    sign *= evaluated(factor, {})
            if len(nodes) > 2 or max(nodes, default=0) >= before:
                raise ValueError
            first, second, *_ = [*nodes, 0, 0]
            return (
                coefficients.setdefault((int(sign.p), int(sign.q)), len(coefficients)),
                first,
                second,
            )

        def terms(tree: Tree, before: int) -> Sum:
            return [term(t, before) for t in (tree.operands if tree.operation == "+" else [tree])]

        def compiled(name: str, text: str) -> Sum | int:
            tree = reader.read(text)
            if tree.operation == "/" and text.startswith("1/") and names_in(tree):
                return term(tree.operands[1], places[name])[1]
            return terms(tree, places[name])

        try:
            end = len(names) + 1
            outputs = [[terms(reader.read(c), end) for c in p] for p in self.outputs.values()]
            steps = [compiled(*step) for step in self.steps]
            return CompiledProgram([fmpq(*c) for c in coefficients], steps, outputs)
        except (LookupError, ValueError, ZeroDivisionError):
            raise InputError(
                "this answer is damaged: its program has a step of another form"
            ) from None

    def to_dict(self) -> Json:
        """The object that stands for the program in JSON.

        Returns
        -------
        dict
            `steps`, a list of [name, formula], and `outputs`, the coefficients of each polynomial.

        Examples
        --------
        >>> import zerolocus as zl
        >>> program = zl.eliminate(["parameters: a", "a*x = 1"], form="x", expand=False).program
        >>> program.to_dict()
        {'steps': [['s1', '1/a']], 'outputs': {'polynomial': ['-s1', '1']}}
        """
        outputs = {label: list(row) for label, row in self.outputs.items()}
        return {"steps": list(map(list, self.steps)), "outputs": outputs}

    @classmethod
    def from_dict(cls, data: Json, parameters: Sequence[str], prime: int) -> ParameterProgram:
        """Rebuild a program from plain data.

        Parameters
        ----------
        data : dict
            What `to_dict` gave.
        parameters : sequence of str
            The answer's parameters.
        prime : int
            The answer's characteristic.

        Returns
        -------
        ParameterProgram
            An equal program.

        Examples
        --------
        >>> import zerolocus as zl
        >>> program = zl.eliminate(["parameters: a", "a*x = 1"], form="x", expand=False).program
        >>> zl.ParameterProgram.from_dict(program.to_dict(), ["a"], 0) == program
        True
        """
        return cls(
            parameters=tuple(parameters),
            characteristic=prime,
            steps=tuple((name, text) for name, text in data["steps"]),
            outputs={label: tuple(row) for label, row in data["outputs"].items()},
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_dict, (self.to_dict(), self.parameters, self.characteristic)

    def __hash__(self) -> int:
        return hash(self.steps)

    def __len__(self) -> int:
        return len(self.steps)

    def __str__(self) -> str:
        outputs = (f"{label} = [{', '.join(row)}]" for label, row in self.outputs.items())
        return "\n".join([*(f"{name} := {text}" for name, text in self.steps), *outputs])

    def __repr__(self) -> str:
        return f"<ParameterProgram: {plural(len(self), 'step')} in {', '.join(self.parameters)}>"
