"""The answers of `parametrize` and `eliminate` for a system with parameters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import mul
from typing import Any, ClassVar

from flint import fmpq, fmpq_poly

from zerolocus.descriptions.eliminant import Eliminant, eliminant_of
from zerolocus.descriptions.expression import FormulaReader, Tree, evaluated
from zerolocus.descriptions.parameter_program import ParameterProgram, rational_row
from zerolocus.descriptions.parametrization import Parametrization, parametrization_of
from zerolocus.elimination.algebra.fields import Field, Poly
from zerolocus.elimination.algebra.quotient import monic
from zerolocus.elimination.parameters.traced_answers import by_multiplicity
from zerolocus.formats.reading import read
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.numbers import integer_text, parse_rational
from zerolocus.model.precision import cached_property, thread_safe
from zerolocus.model.result import Json, Result, plural
from zerolocus.model.run import Run
from zerolocus.model.specialisation import member, substituted
from zerolocus.model.system import System
from zerolocus.solvers.exact import solve_isolated

SPECIALISED = "specialised"

Texts = tuple[str, ...]
"""Polynomials in the parameters; as the coefficients of a polynomial in T, constant first."""


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ParametricAnswer(Result):
    """What the two answers over the field of the parameters have in common.

    Attributes
    ----------
    parameters : tuple of str
        The symbols that are not solved for.
    degree : int
        In T.
    conditions : tuple of str, or None
        The answer specialises where none of these vanishes and its polynomial stays squarefree.
    discriminant : str or None
        One polynomial that says the same, as a product; None if it is too long to expand.
    system : str
        In the input syntax, for the members that have to be solved on their own.
    characteristic : int
        Of the ground field; 0 for Q.
    program : ParameterProgram or None
        The coefficients as a program, unless they are all expanded over Q.
    """

    parameters: tuple[str, ...]
    degree: int
    conditions: Texts | None
    discriminant: str | None
    system: str
    characteristic: int = 0
    program: ParameterProgram | None = None

    @cached_property
    def _system(self) -> System:
        """With the user's names back, which the input syntax may have had to change."""
        names: dict[str, Any] = {"variables": self.variables, "parameters": self.parameters}
        return self._stated or replace(read(self.system), **names)

    @cached_property
    def _trees(self) -> dict[Texts, list[Tree]]:
        return {}

    def _evaluated(self, texts: Texts, row: Sequence[fmpq]) -> list[fmpq]:
        if texts not in self._trees:
            self._trees[texts] = list(map(FormulaReader(self.parameters).read, texts))
        values = dict(zip(self.parameters, row, strict=True))
        return [evaluated(tree, values) for tree in self._trees[texts]]

    def _specialised(self, texts: Sequence[Texts] | None, row: Sequence[fmpq]) -> list[Poly] | None:
        """The program's outputs or these polynomials, at the values; None where that is invalid."""
        if self.program is not None:
            polynomial = Field(self.characteristic).poly if self.characteristic else fmpq_poly
            outputs = self.program._at_row(row)
            return None if outputs is None else list(map(polynomial, outputs.values()))
        if texts is None or self.conditions is None:
            return None
        if not all(self._evaluated(self.conditions, row)):
            return None
        polynomials = [fmpq_poly(self._evaluated(own, row)) for own in texts]
        return polynomials if _is_squarefree(polynomials[0]) else None

    def _normalised(self, polynomial: Poly) -> Poly:
        """Primitive over Z, or monic over F_p."""
        return monic(polynomial) if self.characteristic else monic(polynomial).numer()

    def _header(self) -> dict[str, Any]:
        """The fields of a specialised answer, which is `probable` whatever else is missing."""
        return {
            "variables": self.variables,
            "seed": self.seed,
            "characteristic": self.characteristic,
            "guarantee": Guarantee.PROBABLE,
            "reason": "it specialises a generic answer that was found at random values",
        }

    def _json_fields(self) -> Json:
        return {
            "characteristic": integer_text(self.characteristic),
            "parameters": list(self.parameters),
            "degree": self.degree,
            "discriminant": self.discriminant,
            "conditions": _listed(self.conditions),
            "system": self.system,
            "program": None if self.program is None else self.program.to_dict(),
        }

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        parameters, prime = tuple(data["parameters"]), int(parse_rational(data["characteristic"]))
        program = data.get("program")
        return {key: data[key] for key in ("degree", "discriminant", "system")} | {
            "parameters": parameters,
            "conditions": _texts(data["conditions"]),
            "characteristic": prime,
            "program": program and ParameterProgram.from_dict(program, parameters, prime),
        }


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FamilyParametrization(ParametricAnswer):
    """A `Parametrization` whose coefficients depend on parameters.

    Attributes
    ----------
    linear_form : tuple of int
        The coefficients of the form whose value at each solution is T.
    q, numerators : tuple of str, and a tuple of those; or None
        The coefficients in T as polynomials in the parameters, if they are expanded.
    program : ParameterProgram or None
        Otherwise a program for them, with the outputs `q`, `w1`, `w2`, ..., and
        `with_multiplicity` if some solution is multiple.
    multiplicities : dict
        How many generic solutions have each multiplicity.
    parameters : tuple of str
        The symbols that are not solved for.
    degree : int
        In T.
    conditions, discriminant : tuple of str, and str; or None
        What must not vanish for `at` to specialise the answer: some polynomials, and one product.
    system : str
        In the input syntax, for the members that have to be solved on their own.
    characteristic : int
        Of the ground field; 0 for Q.

    Examples
    --------
    >>> import zerolocus as zl
    >>> zl.parametrize(["parameters: a", "x^2 = a"]).q
    ('-a', '0', '1')
    """

    command: ClassVar[str] = "family-parametrize"

    linear_form: tuple[int, ...]
    q: Texts | None
    numerators: tuple[Texts, ...] | None
    multiplicities: dict[int, int]

    @thread_safe
    def at(self, values: object, *, timeout: float | None = None) -> Parametrization:
        """The answer for one member, by evaluating the coefficients or their program.

        Parameters
        ----------
        values : mapping or sequence
            A rational number for each parameter.
        timeout : float, optional
            Seconds for a special member, which has to be solved on its own.

        Returns
        -------
        Parametrization
            Its `method` is "specialised" unless the member was solved on its own.

        Raises
        ------
        InputError
            If a value is missing, or is no number.
        RefusalError
            If a value is complex, or the member has infinitely many solutions.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.parametrize(["parameters: a", "x^2 = a"], expand=False).at([9]).q
        x^2 + (-9)
        """
        row = rational_row(values, self.parameters, self.characteristic)
        system, size = self._system, len(self.variables)
        # Only in a square system do simple solutions stay simple while their number stays.
        is_simple = set(self.multiplicities) == {1} and len(system.equations) == size
        texts = [self.q, *self.numerators] if is_simple and self.q and self.numerators else None
        polynomials = self._specialised(texts, row)
        if polynomials is None or not _is_squarefree(q := polynomials[0]):
            own, run = member(system, row), Run.start(self.seed, None, timeout)
            exact = solve_isolated(own, run, finite_for="parametrize", form=self.linear_form)
            return parametrization_of(own, exact, run).about(own)
        normal = self._normalised(q)
        scale = normal.leading_coefficient() / q.leading_coefficient()
        parts = by_multiplicity(polynomials[-1]) if len(polynomials) > size + 1 else {}
        # Over Q the member serves to certify complex solutions.
        certifier = None if self.characteristic else member(system, row)
        return Parametrization(
            linear_form=self.linear_form,
            q=normal,
            numerators=tuple(w * scale for w in polynomials[1 : size + 1]),
            multiple={m: self._normalised(factor) for m, factor in parts.items() if m > 1},
            extension=None,
            method=SPECIALISED,
            substitution="modular",
            _system=certifier,
            _stated=certifier,
            **self._header(),
        )

    def summary(self) -> str:
        text = plural(self.degree, "solution") if self.degree else "no solution"
        total = sum(m * count for m, count in self.multiplicities.items())
        text += f" ({total} with multiplicity)" * (total != self.degree)
        return f"{text} for generic {', '.join(self.parameters)}"

    def _json_fields(self) -> Json:
        return {
            "linear_form": list(map(str, self.linear_form)),
            "q": _listed(self.q),
            "numerators": None if self.numerators is None else list(map(list, self.numerators)),
            "multiplicities": {str(m): count for m, count in self.multiplicities.items()},
        } | super()._json_fields()

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        numerators = data["numerators"]
        return super()._fields_from_json(data) | {
            "linear_form": tuple(map(int, data["linear_form"])),
            "q": _texts(data["q"]),
            "numerators": None if numerators is None else tuple(map(tuple, numerators)),
            "multiplicities": {int(m): count for m, count in data["multiplicities"].items()},
        }


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FamilyEliminant(ParametricAnswer):
    """An `Eliminant` whose coefficients depend on parameters.

    Attributes
    ----------
    polynomial : tuple of str, or None
        The coefficients as polynomials in the parameters, constant first, if they are expanded.
    program : ParameterProgram or None
        Otherwise a program for them, with the output `polynomial`.
    form : str
        The form, as the text of a system whose one equation has it on the left.
    parameters : tuple of str
        The symbols that are not solved for.
    degree : int
        In T.
    conditions, discriminant : tuple of str, and str; or None
        What must not vanish for `at` to specialise the answer: some polynomials, and one product.
    system : str
        In the input syntax, for the members that have to be solved on their own.
    characteristic : int
        Of the ground field; 0 for Q.

    Examples
    --------
    >>> import zerolocus as zl
    >>> zl.eliminate(["parameters: a", "x^2 = a"], form="x + 1").polynomial
    ('-a + 1', '-2', '1')
    """

    command: ClassVar[str] = "family-eliminate"

    polynomial: Texts | None
    form: str

    @thread_safe
    def at(self, values: object, *, timeout: float | None = None) -> Eliminant:
        """The answer for one member.

        Parameters
        ----------
        values : mapping or sequence
            A rational number for each parameter.
        timeout : float, optional
            Seconds for a special member, which has to be solved on its own.

        Returns
        -------
        Eliminant
            The squarefree polynomial of the form's values at that member's solutions.

        Raises
        ------
        InputError
            If a value is missing, or is no number.
        RefusalError
            If a value is complex, or the member has infinitely many solutions.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.eliminate(["parameters: a", "x^2 = a"], form="x + 1").at([4]).polynomial
        x^2 + (-2)*x + (-3)
        """
        row = rational_row(values, self.parameters, self.characteristic)
        texts = None if self.polynomial is None else [self.polynomial]
        if found := self._specialised(texts, row):
            squarefree = reduce(mul, by_multiplicity(found[0]).values(), found[0] ** 0)
            return Eliminant(polynomial=self._normalised(squarefree), **self._header())
        form = substituted(read(self.form).equations, [*[None] * len(self.variables), *row])
        return eliminant_of(member(self._system, row), form, Run.start(self.seed, None, timeout))

    def summary(self) -> str:
        text = f"the form takes {plural(self.degree, 'value')}" if self.degree else "no solution"
        return f"{text} for generic {', '.join(self.parameters)}"

    def _json_fields(self) -> Json:
        return {"polynomial": _listed(self.polynomial), "form": self.form} | super()._json_fields()

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        own = {"polynomial": _texts(data["polynomial"]), "form": data["form"]}
        return super()._fields_from_json(data) | own


def _is_squarefree(polynomial: Poly) -> bool:
    return bool(polynomial.gcd(polynomial.derivative()).degree() == 0)


def _listed(texts: Texts | None) -> list[str] | None:
    return None if texts is None else list(texts)


def _texts(listed: Sequence[str] | None) -> Texts | None:
    return None if listed is None else tuple(listed)
