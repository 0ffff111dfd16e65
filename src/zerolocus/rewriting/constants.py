"""Exact constants: polynomials over Q(I) in real irrational atoms such as sqrt(2), pi or cos(1).

Products are reduced by each atom's own relation (w^q = u for a root, sin^2 = 1 - cos^2). Equal
normal forms are equal numbers. The converse needs `number_field`, and is open for other atoms.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from hashlib import sha256
from typing import Any

from flint import acb, arb, ctx, fmpq, fmpq_poly

from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import ONE, ZERO, Gaussian, Number, number_power, parts, to_ball
from zerolocus.model.precision import cached_property, working_precision

# Products of terms in one multiplication: about a second of Python.
_MAX_TERM_PRODUCTS = 100_000
# In characters. Longer names are hashed, since nested atoms can double them at each level.
_LONGEST_NAME = 200


@dataclass(frozen=True)
class Irrational:
    """An atom: a real number that is kept as a symbol.

    `function` is "pi"; "root" (of this `degree`), "log" or "exp" of a real argument, positive for
    the first two; "inverse"; "cos" or "sin"; "atan2" of y and x; or "zero", the real zero number
    `degree` from the left of the polynomial that has the arguments as its coefficients.
    """

    function: str
    arguments: tuple[ClosedForm, ...] = field(default=(), compare=False)
    degree: int = field(default=0, compare=False)
    name: str = field(init=False)
    """Identifies the atom, and orders atoms alike in every run."""

    def __post_init__(self) -> None:
        inner = ", ".join(map(str, self.arguments)) + f"; {self.degree}" * bool(self.degree)
        if len(inner) > _LONGEST_NAME:
            inner = sha256(inner.encode()).hexdigest()
        object.__setattr__(self, "name", f"{self.function}({inner})")

    def ball(self) -> arb:
        """An enclosure at the current precision."""
        return _atom_ball(self, ctx.prec)


Monomial = tuple[tuple[Irrational, int], ...]
"""Atoms in the order of their names, with their powers, which may be negative."""


@dataclass(frozen=True)
class ClosedForm:
    """A complex number, as a map from monomials in atoms to nonzero coefficients."""

    terms: Mapping[Monomial, Number]

    @classmethod
    def of(cls, value: Number | int | Irrational) -> ClosedForm:
        """A number or an atom, as a closed form."""
        if isinstance(value, Irrational):
            return cls({((value, 1),): ONE})
        return cls({(): fmpq(value) if isinstance(value, int) else value} if value else {})

    @classmethod
    def total(cls, constants: Iterable[ClosedForm]) -> ClosedForm:
        """The sum."""
        terms: dict[Monomial, Number] = {}
        for constant in constants:
            for monomial, c in constant.terms.items():
                terms[monomial] = terms[monomial] + c if monomial in terms else c
        return cls({monomial: c for monomial, c in terms.items() if c})

    @classmethod
    def monomial(cls, powers: Mapping[Irrational, int]) -> ClosedForm:
        """The normal form of a product of atoms."""
        kept, factors = [], []
        for atom in sorted(powers, key=lambda atom: atom.name):
            power = powers[atom]
            if atom.function == "root" and not 0 <= power < atom.degree:
                whole, power = divmod(power, atom.degree)
                factors.append(atom.arguments[0] ** whole)
            elif atom.function == "sin" and power >= 2:
                whole, power = divmod(power, 2)
                factors.append((UNITY - cls.of(Irrational("cos", atom.arguments)) ** 2) ** whole)
            elif atom.function == "inverse" and power < 0:
                factors.append(atom.arguments[0] ** -power)
                power = 0
            if power:
                kept.append((atom, power))
        product = cls({tuple(kept): ONE})
        for factor in factors:
            product *= factor
        return product

    @property
    def number(self) -> Number | None:
        """The value, if it has no atom."""
        return None if any(self.terms) else self.terms.get((), ZERO)

    @property
    def rational(self) -> fmpq | None:
        """The value, if it has no atom and is real."""
        return None if isinstance(self.number, Gaussian) else self.number

    @property
    def real(self) -> ClosedForm:
        return ClosedForm({m: re for m, c in self.terms.items() if (re := parts(c)[0])})

    @property
    def imag(self) -> ClosedForm:
        return ClosedForm({m: im for m, c in self.terms.items() if (im := parts(c)[1])})

    @property
    def conjugate(self) -> ClosedForm:
        return self.real - self.imag * IMAGINARY

    @cached_property
    def atoms(self) -> list[Irrational]:
        """Those that occur here, but not those that occur only in their arguments."""
        return list(dict.fromkeys(atom for monomial in self.terms for atom, _ in monomial))

    def ratio(self, other: ClosedForm) -> fmpq | None:
        """The rational r with self = r * other, if the normal forms show one. `other` is not 0."""
        monomial, coefficient = next(iter(other.terms.items()))
        ratio = self.terms.get(monomial, ZERO) / coefficient
        return None if isinstance(ratio, Gaussian) or other.scaled(ratio) != self else ratio

    def scaled(self, factor: Number | int) -> ClosedForm:
        return ClosedForm({m: c * factor for m, c in self.terms.items()} if factor else {})

    def inverse(self) -> ClosedForm:
        """1 / self, for a constant that is known not to be zero."""
        if len(self.terms) == 1:
            [(monomial, c)] = self.terms.items()
            return ClosedForm.monomial({atom: -power for atom, power in monomial}).scaled(ONE / c)
        if self.imag:
            return self.conjugate * (self.real**2 + self.imag**2).inverse()
        return ClosedForm.of(Irrational("inverse", (self,)))

    def ball(self) -> acb:
        """An enclosure at the current precision. Cancellation can make it wide."""
        total = acb(0)
        for monomial, coefficient in self.terms.items():
            term = to_ball(coefficient)
            for atom, power in monomial:
                term *= atom.ball() ** power
            total += term
        return total

    def __bool__(self) -> bool:
        """Whether the normal form is not 0; the number still may be."""
        return bool(self.terms)

    def __add__(self, other: ClosedForm) -> ClosedForm:
        return ClosedForm.total((self, other))

    def __neg__(self) -> ClosedForm:
        return self.scaled(-1)

    def __sub__(self, other: ClosedForm) -> ClosedForm:
        return self + -other

    def __mul__(self, other: ClosedForm) -> ClosedForm:
        if (number := other.number) is not None:
            return self.scaled(number)
        if (number := self.number) is not None:
            return other.scaled(number)
        if len(self.terms) * len(other.terms) > _MAX_TERM_PRODUCTS:
            raise RefusalError(
                f"a product of irrational constants has over {_MAX_TERM_PRODUCTS} terms, the limit"
            )
        return ClosedForm.total(
            _product(left, right).scaled(c * d)
            for left, c in self.terms.items()
            for right, d in other.terms.items()
        )

    def __pow__(self, exponent: int) -> ClosedForm:
        if exponent <= 0:
            return self.inverse() ** -exponent if exponent else UNITY
        if len(self.terms) == 1:
            [(monomial, c)] = self.terms.items()
            powers = {atom: power * exponent for atom, power in monomial}
            return ClosedForm.monomial(powers).scaled(number_power(c, exponent))
        result = self
        for bit in f"{exponent:b}"[1:]:
            result = result * result * (self if bit == "1" else UNITY)
        return result

    def __str__(self) -> str:
        """Canonical, since it names the atoms that have this constant as an argument."""
        terms = (
            "*".join([str(c), *(f"{atom.name}^{fmpq(power)}" for atom, power in monomial)])
            for monomial, c in self.terms.items()
        )
        return " + ".join(sorted(terms))


NOUGHT = ClosedForm.of(0)
UNITY = ClosedForm.of(1)
IMAGINARY = ClosedForm.of(Gaussian(ZERO, ONE))
PI = ClosedForm.of(Irrational("pi"))


def _product(left: Monomial, right: Monomial) -> ClosedForm:
    powers = dict(left)
    for atom, power in right:
        powers[atom] = powers.get(atom, 0) + power
    return ClosedForm.monomial(powers)


def complex_roots(polynomial: fmpq_poly) -> list[acb]:
    """The distinct roots at the current precision. A real one has the imaginary part 0."""
    pairs: Any = polynomial.numer().complex_roots()
    return [root for root, _ in pairs]


def real_roots(polynomial: fmpq_poly) -> list[arb]:
    """The distinct real roots from left to right, at the current precision."""
    return sorted((z.real for z in complex_roots(polynomial) if z.imag.is_zero()), key=arb.mid)


def polynomial_of(atom: Irrational) -> fmpq_poly:
    """The polynomial of a "zero" atom."""
    return fmpq_poly([c.rational or ZERO for c in atom.arguments])


@lru_cache(maxsize=4096)
def _atom_ball(atom: Irrational, bits: int) -> arb:
    with working_precision(bits):
        if atom.function == "pi":
            return arb.pi()
        if atom.function == "zero":
            return real_roots(polynomial_of(atom))[atom.degree]
        first, *rest = (argument.ball().real for argument in atom.arguments)
        if atom.function == "root":
            return first.root(atom.degree)
        if atom.function == "atan2":
            return arb.atan2(first, *rest)
        return 1 / first if atom.function == "inverse" else getattr(first, atom.function)()


def sharp_ball(constant: ClosedForm, bits: int) -> acb:
    """An enclosure with this relative accuracy, or the best found for a constant that may be 0."""
    precision = bits + 16
    # A sum that cancels in 2^13 bits, or in four times the bits asked for, is likely to be 0.
    while True:
        with working_precision(precision):
            ball = constant.ball()
        if ball.rel_accuracy_bits() >= bits or precision > max(2**13, 4 * bits):
            return ball
        precision *= 2
