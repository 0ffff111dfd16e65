"""The coefficients of exact univariate answers, as text and back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from zerolocus.elimination.algebra.fields import Field, Poly, Scalar
from zerolocus.model.numbers import integer_text, parse_rational
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.precision import cached_property
from zerolocus.model.result import Json

GENERATOR = "z"


@dataclass(frozen=True)
class Coefficients:
    """The field of an answer's coefficients: Q, F_p, or F_p with a root z of `extension`."""

    characteristic: int
    extension: tuple[int, ...] | None = None

    @cached_property
    def field(self) -> Field | None:
        """The finite field; None for Q."""
        return Field(self.characteristic, self.extension) if self.characteristic else None

    def text(self, value: Scalar) -> str:
        """An element as a fraction, a residue, or a polynomial in z."""
        if self.field is None:
            return str(fmpq(value))
        if self.extension is None:
            return integer_text(int(value))
        terms = (((k,), fmpq(c)) for k, c in enumerate(self.field.digits(value)))
        return Polynomial.collect(1, terms).text([GENERATOR])

    def texts(self, polynomial: Poly) -> list[str]:
        """The texts of a polynomial's coefficients, constant term first."""
        return [self.text(c) for c in polynomial.coeffs()]

    def value(self, text: str) -> Scalar:
        """The inverse of `text`."""
        if self.field is None:
            return parse_rational(text)
        digits = [0] * self.field.degree
        for term in text.split(" + "):
            factor, name, power = term.partition(GENERATOR)
            digits[int(power.lstrip("^") or bool(name))] = int(fmpz(factor.rstrip("*") or "1"))
        return self.field.scalar(digits if self.extension else digits[0])

    def weight(self, text: str) -> Scalar:
        """A coefficient of a linear form from its text: an int, except in an extension."""
        return self.value(text) if self.extension else int(fmpz(text))

    def polynomial(self, texts: Sequence[str]) -> Poly:
        """The inverse of `texts`."""
        values = [self.value(text) for text in texts]
        return fmpq_poly(values) if self.field is None else self.field.poly(values)

    def integral(self, texts: Sequence[str]) -> Poly:
        """As `polynomial`, but over Q the coefficients are integers and the type is fmpz_poly."""
        return self.polynomial(texts) if self.field else fmpz_poly([fmpz(text) for text in texts])

    def to_dict(self) -> Json:
        """The JSON keys `characteristic` and `extension`."""
        extension = self.extension and [integer_text(c) for c in self.extension]
        return {"characteristic": integer_text(self.characteristic), "extension": extension}

    @classmethod
    def from_dict(cls, data: Json) -> Coefficients:
        extension = data.get("extension") and tuple(int(fmpz(c)) for c in data["extension"])
        return cls(int(fmpz(data["characteristic"])), extension)
