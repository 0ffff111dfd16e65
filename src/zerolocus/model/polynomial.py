"""Exact sparse Laurent polynomials, with exponents of any size."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz

from zerolocus.model import limits
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import (
    IMAGINARY_UNIT,
    ONE,
    ZERO,
    Gaussian,
    Number,
    count_text,
    height,
    integer_text,
    number_power,
    parts,
    rational,
    residue,
)
from zerolocus.model.run import check_deadline

Exponent = tuple[int, ...]

# Below this many term products, converting to FLINT costs more than it saves.
_FLINT_PRODUCTS = 2_000


@dataclass(frozen=True, slots=True)
class Polynomial:
    """A map from exponent vectors to nonzero coefficients."""

    variable_count: int
    terms: Mapping[Exponent, Number]

    @classmethod
    def collect(cls, variable_count: int, terms: Iterable[tuple[Exponent, Number]]) -> Polynomial:
        """The sum of terms that may repeat or cancel."""
        total: dict[Exponent, Number] = {}
        for exponent, coefficient in terms:
            known = total.get(exponent)
            total[exponent] = coefficient if known is None else known + coefficient
        return cls(variable_count, {e: c for e, c in total.items() if c})

    @classmethod
    def constant(cls, variable_count: int, value: Number) -> Polynomial:
        """The number, as a polynomial in this many variables."""
        return cls(variable_count, {(0,) * variable_count: value} if value else {})

    @classmethod
    def variable(cls, variable_count: int, index: int) -> Polynomial:
        """One of the variables, as a polynomial."""
        return cls(variable_count, {(0,) * index + (1,) + (0,) * (variable_count - index - 1): ONE})

    @classmethod
    def from_flint(cls, polynomial: Any) -> Polynomial:
        """From FLINT's multivariate polynomials over Q, the integers or F_p."""
        terms = {
            tuple(map(int, exponent)): c if isinstance(c, fmpq) else fmpq(int(c))
            for exponent, c in polynomial.terms()
        }
        return cls(polynomial.context().nvars(), terms)

    def to_flint(self) -> fmpq_mpoly:
        """The same polynomial in FLINT, which needs rational coefficients and no negative power."""
        context = fmpq_mpoly_ctx.get(("x", self.variable_count), "lex")
        return context.from_dict({e: rational(c) for e, c in self.terms.items()})

    def __len__(self) -> int:
        return len(self.terms)

    @property
    def support(self) -> tuple[Exponent, ...]:
        """The exponents of the terms."""
        return tuple(self.terms)

    @property
    def degree(self) -> int:
        """Total degree; -1 for the zero polynomial."""
        return max(map(sum, self.terms), default=-1)

    @property
    def is_real(self) -> bool:
        """Whether no coefficient involves I."""
        return not any(isinstance(c, Gaussian) for c in self.terms.values())

    @property
    def lowest_exponents(self) -> Exponent:
        """The exponent of the largest monomial that divides every term."""
        return tuple(map(min, zip(*self.terms, strict=True))) or (0,) * self.variable_count

    def shifted(self, offset: Sequence[int]) -> Polynomial:
        """The product with the monomial x^offset."""
        terms = {tuple(map(operator.add, e, offset)): c for e, c in self.terms.items()}
        return Polynomial(self.variable_count, terms)

    def without_monomial_factor(self) -> Polynomial:
        """The ordinary polynomial with the same zeros in the torus that no variable divides."""
        return self.shifted([-e for e in self.lowest_exponents])

    def homogenised(self) -> Polynomial:
        """The form of the same degree in one more variable, which comes last."""
        degree = self.degree
        terms = {(*e, degree - sum(e)): c for e, c in self.terms.items()}
        return Polynomial(self.variable_count + 1, terms)

    def scaled(self, factor: Number) -> Polynomial:
        """The polynomial times a number."""
        terms = {e: c * factor for e, c in self.terms.items()} if factor else {}
        return Polynomial(self.variable_count, terms)

    def derivative(self, index: int) -> Polynomial:
        """The partial derivative in one variable."""
        terms = {
            (*e[:index], e[index] - 1, *e[index + 1 :]): c * e[index]
            for e, c in self.terms.items()
            if e[index]
        }
        return Polynomial(self.variable_count, terms)

    def modulo(self, prime: int) -> Polynomial:
        """The image with coefficients from 0 to prime - 1."""
        terms = ((e, fmpq(residue(c, prime))) for e, c in self.terms.items())
        return Polynomial.collect(self.variable_count, terms)

    def __add__(self, other: Polynomial) -> Polynomial:
        return Polynomial.collect(self.variable_count, [*self.terms.items(), *other.terms.items()])

    def __neg__(self) -> Polynomial:
        return self.scaled(-ONE)

    def __sub__(self, other: Polynomial) -> Polynomial:
        return self + -other

    def __mul__(self, other: Polynomial) -> Polynomial:
        products = len(self) * len(other)
        if products > _FLINT_PRODUCTS and min(len(self), len(other)) > 1:
            return self._large_product(other)
        if products:
            self._check_size(products, self._height + other._height)
        terms = (
            (tuple(map(operator.add, e, f)), c * d)
            for e, c in self.terms.items()
            for f, d in other.terms.items()
        )
        return Polynomial.collect(self.variable_count, terms)

    def __pow__(self, exponent: int) -> Polynomial:
        if exponent < 0 and len(self) != 1:
            raise ValueError("only a monomial has negative powers")
        if exponent == 0:
            return Polynomial.constant(self.variable_count, ONE)
        if len(self) <= 1:
            terms = {
                tuple(k * exponent for k in e): number_power(c, exponent)
                for e, c in self.terms.items()
            }
            return Polynomial(self.variable_count, terms)
        size = _terms_within([exponent * span for span in self._spans])
        if exponent < limits.MAX_EXPANDED_TERMS and min(exponent, len(self)) < 100:
            size = min(size, math.comb(exponent + len(self) - 1, exponent))
        self._check_size(size, exponent * (self._height + len(self).bit_length() - 1))
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    @property
    def _height(self) -> int:
        return max(map(height, self.terms.values()))

    @property
    def _spans(self) -> list[int]:
        """The width of the support in each variable, and last in the total degree."""
        widths = [max(column) - min(column) for column in zip(*self.terms, strict=True)]
        return [*widths, self.degree - sum(self.lowest_exponents)]

    def _check_size(self, terms: int, coefficient_bits: int) -> None:
        if (
            terms > limits.MAX_EXPANDED_TERMS
            or terms * self.variable_count > limits.MAX_EXPANDED_EXPONENTS
            or terms * coefficient_bits > limits.MAX_EXPANDED_BITS
        ):
            raise RefusalError(
                f"this needs the equations expanded, into up to {count_text(terms)} terms with "
                f"coefficients of {count_text(coefficient_bits)} bits, which is past the limit"
            )

    def _large_product(self, other: Polynomial) -> Polynomial:
        products = len(self) * len(other)
        if products > limits.MAX_TERM_PRODUCTS:
            raise RefusalError(
                f"this needs the equations expanded, with {products} products of terms; "
                f"the limit is {limits.MAX_TERM_PRODUCTS}"
            )
        size = _terms_within(list(map(operator.add, self._spans, other._spans)))
        self._check_size(min(size, products), self._height + other._height)
        from zerolocus.model.budget import check_memory  # Small products do not need it.

        # FLINT's FFT takes about ten times the size of its result.
        bits = min(size, products) * (self._height + other._height)
        check_memory("this expansion", 10 * bits // 8)
        check_deadline()
        (a, b), (c, d) = (p.without_monomial_factor()._flint_parts() for p in (self, other))
        product = Polynomial.from_flint(a * c - b * d)
        if b or d:
            product += Polynomial.from_flint(a * d + b * c).scaled(IMAGINARY_UNIT)
        offset = list(map(operator.add, self.lowest_exponents, other.lowest_exponents))
        return product.shifted(offset) if any(offset) else product

    def _flint_parts(self) -> list[fmpq_mpoly]:
        halves = ({e: parts(c)[k] for e, c in self.terms.items()} for k in (0, 1))
        return [Polynomial(self.variable_count, terms).to_flint() for terms in halves]

    def text(self, names: Sequence[str], imaginary_unit: str = "I") -> str:
        """The polynomial in the input syntax, highest degree first."""
        pieces = []
        for exponent in sorted(self.terms, key=lambda e: (sum(e), e), reverse=True):
            factors = [_power_text(name, k) for name, k in zip(names, exponent, strict=True) if k]
            re, im = parts(self.terms[exponent])
            if im:
                sign = "-" if im < ZERO else "+"
                factors.insert(0, f"({re} {sign} {abs(im)}*{imaginary_unit})")
            elif abs(re) != ONE or not factors:
                factors.insert(0, str(abs(re)))
            pieces += ["-" if re < ZERO and not im else "+", "*".join(factors)]
        if not pieces:
            return "0"
        return ("-" if pieces[0] == "-" else "") + " ".join(pieces[1:])


def _terms_within(spans: list[int]) -> int:
    """How many monomials fit the given widths, the last of which bounds the total degree."""
    *widths, degree = spans
    used = [width for width in widths if width]
    if degree.bit_length() * len(used) > 10**5:
        return degree
    return min(math.prod(width + 1 for width in used), math.comb(degree + len(used), len(used)))


def _power_text(name: str, exponent: int) -> str:
    if exponent == 1:
        return name
    return f"{name}^{integer_text(exponent)}" if exponent > 0 else f"{name}^({fmpz(exponent)})"
