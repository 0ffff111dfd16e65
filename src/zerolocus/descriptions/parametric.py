"""The answers of `parametrize` and `eliminate` for a system with parameters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from flint import fmpq, fmpq_poly

from zerolocus.descriptions.eliminant import Eliminant, eliminant_of
from zerolocus.descriptions.parametrization import Parametrization, parametrization_of
from zerolocus.formats.reading import read
from zerolocus.formats.values import read_members
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.numbers import Gaussian, rational
from zerolocus.model.precision import thread_safe
from zerolocus.model.program import Program
from zerolocus.model.result import Json, Result, plural
from zerolocus.model.rings import EXACT
from zerolocus.model.run import Run
from zerolocus.model.specialisation import member, substituted
from zerolocus.model.system import System
from zerolocus.solvers.exact import solve_isolated

SPECIALISED = "specialised"

Texts = tuple[str, ...]
"""Polynomials in the parameters; as the coefficients of a polynomial in T, constant first."""


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ParametricAnswer(Result):
    parameters: tuple[str, ...]
    degree: int
    """In T."""
    conditions: Texts | None
    """The answer specialises where none of these vanishes and its polynomial stays squarefree."""
    discriminant: str | None
    """One polynomial that says the same, as a product; None if it is too long to expand."""
    system: str
    """In the input syntax. It evaluates the answer where nothing is expanded."""

    @property
    def characteristic(self) -> int:
        return 0

    @cached_property
    def _system(self) -> System:
        return read(self.system)

    @cached_property
    def _programs(self) -> dict[Texts, Program]:
        return {}

    def _values(self, values: object) -> list[fmpq]:
        rows = read_members(values, self.parameters)
        if len(rows) != 1:
            raise InputError(f"expected the values of one member, found {len(rows)}")
        if any(isinstance(value, Gaussian) for value in rows[0]):
            raise RefusalError("an exact answer needs rational values of the parameters")
        return list(map(rational, rows[0]))

    def _evaluated(self, texts: Texts, values: Sequence[fmpq]) -> list[fmpq]:
        if texts not in self._programs:
            # An idle term keeps the reader from taking a constant for a mistake.
            lines = [f"{text} + 0*{self.parameters[0]}" for text in texts]
            self._programs[texts] = read(lines, variables=self.parameters).equations
        return list(map(rational, self._programs[texts].evaluate(EXACT, values)))

    def _specialised(self, texts: Texts | None, values: Sequence[fmpq]) -> fmpq_poly | None:
        """The polynomial at these values, unless they are on the discriminant."""
        if texts is None or self.conditions is None:
            return None
        if self.conditions and not all(self._evaluated(self.conditions, values)):
            return None
        polynomial = fmpq_poly(self._evaluated(texts, values))
        return polynomial if polynomial.gcd(polynomial.derivative()).degree() == 0 else None

    def _header(self) -> dict[str, Any]:
        """An expanded answer with its conditions is `probable`, whatever else is missing."""
        reason = "it specialises a generic answer that was checked modulo a random prime"
        common = {"variables": self.variables, "seed": self.seed, "characteristic": 0}
        return common | {"guarantee": Guarantee.PROBABLE, "reason": reason}

    def _json_fields(self) -> Json:
        return {
            "characteristic": str(self.characteristic),
            "parameters": list(self.parameters),
            "degree": self.degree,
            "discriminant": self.discriminant,
            "conditions": _listed(self.conditions),
            "system": self.system,
        }

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        plain = {key: data[key] for key in ("degree", "discriminant", "system")}
        conditions = _texts(data["conditions"])
        return plain | {"parameters": tuple(data["parameters"]), "conditions": conditions}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FamilyParametrization(ParametricAnswer):
    """A Parametrization whose coefficients are polynomials in the parameters, or None."""

    command: ClassVar[str] = "family-parametrize"

    linear_form: tuple[int, ...]
    q: Texts | None
    numerators: tuple[Texts, ...] | None
    multiplicities: dict[int, int]
    """How many generic solutions have each multiplicity."""

    @thread_safe
    def at(self, values: object, *, timeout: float | None = None) -> Parametrization:
        """The member with these values. On the discriminant, it is solved on its own."""
        row, system = self._values(values), self._system
        # Only in a square system do simple solutions stay simple while their number stays.
        is_simple = set(self.multiplicities) <= {1} and len(system.equations) == len(self.variables)
        q = self._specialised(self.q, row) if is_simple and self.degree else None
        if q is None or self.numerators is None:
            run, own = Run.start(self.seed, None, timeout), member(system, row)
            exact = solve_isolated(own, run, finite_for="parametrize", form=self.linear_form)
            return parametrization_of(own, exact, run)
        primitive = (q / q.leading_coefficient()).numer()
        scale = primitive.leading_coefficient() / q.leading_coefficient()
        numerators = (fmpq_poly(self._evaluated(w, row) if w else []) for w in self.numerators)
        return Parametrization(
            linear_form=self.linear_form,
            q=primitive,
            numerators=tuple(w * scale for w in numerators),
            multiple={},
            extension=None,
            method=SPECIALISED,
            substitution="modular",
            _system=member(system, row),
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
    """An Eliminant whose coefficients are polynomials in the parameters, or None."""

    command: ClassVar[str] = "family-eliminate"

    polynomial: Texts | None
    form: str
    """As the text of a system whose one equation has it on the left."""

    @thread_safe
    def at(self, values: object, *, timeout: float | None = None) -> Eliminant:
        """The member with these values. On the discriminant, it is solved on its own."""
        row = self._values(values)
        if (polynomial := self._specialised(self.polynomial, row)) is not None:
            primitive = (polynomial / polynomial.leading_coefficient()).numer()
            return Eliminant(polynomial=primitive, **self._header())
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


def _listed(texts: Texts | None) -> list[str] | None:
    return None if texts is None else list(texts)


def _texts(listed: Sequence[str] | None) -> Texts | None:
    return None if listed is None else tuple(listed)
