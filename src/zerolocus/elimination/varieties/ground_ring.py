"""Polynomials over the ground field, Q or F_p: their factors, and lifting them from their images.

A polynomial over Q is held as `Terms` with coprime integer coefficients. Groebner bases are only
ever computed modulo primes, but every factorisation is over the ground field itself: a polynomial
that is irreducible over Q, such as x^2 + y^2, may split modulo every prime that is used.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx, fmpz_mod_mpoly_ctx, nmod_mpoly_ctx

from zerolocus.elimination.algebra.fields import PRIME_BITS, UnluckyError, random_prime_field
from zerolocus.elimination.ideals.f4 import F4, Polynomials, Terms, modulo, monomial, total_degree
from zerolocus.elimination.rational.heights import check_output
from zerolocus.elimination.rational.reconstruction import Remainders
from zerolocus.model.budget import MAX_DEGREE, Budget
from zerolocus.model.errors import RefusalError
from zerolocus.model.polynomial import Exponent, Polynomial
from zerolocus.model.precision import cached_property
from zerolocus.model.system import System

Recipe = Callable[[int], Polynomials]
"""Gives the images modulo any prime of some monic polynomials, lead first."""

# A residue is read as a fraction from one prime if its numerator times its denominator is below
# this. Another number passes for such a fraction modulo one prime of 49 bits in about 2^24.
_SMALL_HEIGHT = 2**20
# If so many primes in a row give other monomials than the first, then the first was the bad one.
_DISAGREEMENTS = 3
# FLINT factors polynomials within these bounds in milliseconds. Others wait until they must be.
_QUICK_DEGREE, _QUICK_TERMS = 64, 400


class GroundRing:
    """The polynomials in a system's variables, with the prime modulo which bases are computed."""

    def __init__(self, system: System, budget: Budget) -> None:
        self.system, self.budget = system, budget
        self.size, self.characteristic = len(system.variables), system.characteristic
        self.f4 = F4(self.size, budget)
        self._rng, self._primes = budget.run.random("ground ring"), list[int]()
        self.prime = self.characteristic or self._prime(0)
        self._factors: dict[Terms, tuple[Terms, ...]] = {}
        self._may_split: dict[Terms, bool] = {}

    @cached_property
    def wider(self) -> F4:
        """For bases with one more unknown, which comes last."""
        return F4(self.size + 1, self.budget)

    def _prime(self, index: int) -> int:
        while len(self._primes) <= index:
            self._primes.append(random_prime_field(self.system, self._rng).characteristic)
        return self._primes[index]

    def normalised(self, terms: Iterable[tuple[Exponent, Any]]) -> Terms:
        """The one multiple that stands for all: primitive over Q, and monic over F_p."""
        ordered = sorted(terms, reverse=True)
        if not ordered:
            return ()
        if p := self.characteristic:
            scale = pow(int(ordered[0][1]), -1, p)
            return tuple([(e, int(c) * scale % p) for e, c in ordered])
        scale = math.lcm(*[int(c.denominator) for _, c in ordered])
        numerators = [int(c.numerator) * (scale // int(c.denominator)) for _, c in ordered]
        content = math.gcd(*numerators) * (1 if numerators[0] > 0 else -1)
        return tuple([(e, c // content) for (e, _), c in zip(ordered, numerators, strict=True)])

    def expansions(self) -> tuple[Polynomials, Polynomials] | None:
        """The system's nontrivial equations, and its conditions; None if they are not for F4."""
        system, p = self.system, self.characteristic
        if p >> PRIME_BITS or not system.is_real:
            return None
        if max([0, *system.equations.degrees(), *system.nonzero.degrees()]) > MAX_DEGREE:
            return None
        both = [program.cheap_expansion() for program in (system.equations, system.nonzero)]
        if both[0] is None or both[1] is None:
            return None
        equations, conditions = (
            tuple(self.normalised((f.modulo(p) if p else f).terms.items()) for f in polynomials)
            for polynomials in (both[0], both[1])
        )
        return tuple(dict.fromkeys(filter(None, equations))), conditions

    def to_flint(self, polynomial: Terms) -> Any:
        """A nonzero polynomial, in any number of unknowns, as FLINT's over the ground field."""
        names, p = ("x", len(polynomial[0][0])), self.characteristic
        context = fmpz_mod_mpoly_ctx.get(names, modulus=p) if p else fmpq_mpoly_ctx.get(names)
        return context.from_dict(dict(polynomial))

    def from_flint(self, polynomial: Any) -> Terms:
        """The inverse of `to_flint`, up to a scalar."""
        return self.normalised((tuple(map(int, e)), c) for e, c in polynomial.terms())

    def product(self, factors: Polynomials) -> Terms:
        """The product of at least one polynomial."""
        return self.from_flint(math.prod(map(self.to_flint, factors)))

    def factors(self, polynomial: Terms, *, if_quick: bool = False) -> tuple[Terms, ...]:
        """The irreducible factors of a nonzero polynomial, the repeated ones twice.

        With `if_quick`, a large polynomial only loses the variables that divide it.
        """
        if (known := self._factors.get(polynomial)) is not None:
            return known
        variables, rest = _without_content(polynomial)
        if len(rest) == 1:
            others: Sequence[Terms] = ()
        elif _is_plainly_irreducible(rest):
            others = (self.normalised(rest),)
        elif if_quick and not _is_quick(rest):
            return (*variables, self.normalised(rest))
        else:
            self.budget.spend(_factoring_cost(rest))
            try:
                pairs = self.to_flint(rest).factor()[1]
            except OverflowError:
                raise RefusalError("python-flint cannot sort factors with long residues") from None
            others = [self.from_flint(f) for f, power in pairs for _ in range(min(power, 2))]
        self._factors[polynomial] = found = (*variables, *others)
        return found

    def may_split(self, image: Terms) -> bool:
        """Whether an image modulo `prime` is quickly seen to be that of a reducible polynomial,
        or at least to be reducible itself.
        """
        if (known := self._may_split.get(image)) is None:
            known = self._may_split[image] = self._splits(image)
        return known

    def _splits(self, image: Terms) -> bool:
        variables, rest = _without_content(image)
        if variables or len(rest) == 1:
            return len(variables) + (len(rest) > 1) > 1
        if _is_plainly_irreducible(image) or not _is_quick(image):
            return False
        if (exact := self.if_small(image)) is not None:
            return len(self.factors(exact)) > 1
        self.budget.spend(_factoring_cost(image))
        context = nmod_mpoly_ctx.get(("x", self.size), modulus=self.prime)
        try:
            return sum(power for _, power in context.from_dict(dict(image)).factor()[1]) > 1
        except OverflowError:  # python-flint 0.9 overflows as it sorts two long factors.
            return True

    def if_small(self, image: Terms) -> Terms | None:
        """The polynomial that has this monic image modulo `prime`, if one prime tells."""
        if self.characteristic:
            return self.normalised(image)
        fractions = [(e, _small_fraction(c, self.prime)) for e, c in image]
        return self.normalised(fractions) if all(c for _, c in fractions) else None

    def lifted(self, recipe: Recipe, *, confirmed: bool = False) -> Polynomials:
        """The polynomials over the ground field that the recipe gives modulo each prime.

        Each is taken when one more prime agrees with it. Unless it is to be `confirmed`, one with
        small coefficients is taken at once. UnluckyError is raised if `prime` is bad.
        """
        first = recipe(self.prime)
        found = [self.if_small(image) for image in first]
        if self.characteristic or (all(found) and not confirmed):
            return tuple(filter(None, found))
        pending = {k: _Lift(image, self.prime, found[k]) for k, image in enumerate(first)}
        support, index, failures = _support(first), 0, 0
        while pending:
            index += 1
            self.budget.run.progress("reconstructing", index * PRIME_BITS)
            check_output(sum(map(len, first)), index * PRIME_BITS // 2)
            images = recipe(prime := self._prime(index))
            failures = 0 if _support(images) == support else failures + 1
            if failures == _DISAGREEMENTS:
                raise UnluckyError
            for k in () if failures else list(pending):
                self.budget.spend(20_000 + len(first[k]) * (300 + index))
                if (terms := pending[k].confirmed_by(images[k], prime)) is not None:
                    found[k] = self.normalised(terms)
                    del pending[k]
        return tuple(filter(None, found))


class _Lift:
    """One monic polynomial over Q, known modulo more and more primes."""

    def __init__(self, image: Terms, prime: int, guess: Terms | None) -> None:
        self._remainders = Remainders([len(image)])
        self._remainders.add(prime, [[c for _, c in image]])
        self._guess = guess

    def confirmed_by(self, image: Terms, prime: int) -> Terms | None:
        """The guess so far, if it has this image too. Otherwise the image is taken in."""
        if self._guess and self._remainders.modulus % prime:
            scale = dict(self._guess).get(image[0][0], 0)
            if dict(modulo(self._guess, prime)) == {e: c * scale % prime for e, c in image}:
                return self._guess
        if guess := self._remainders.add(prime, [[c for _, c in image]]):
            pairs = zip(image, guess[0].numer().coeffs(), strict=False)
            self._guess = tuple((e, int(c)) for (e, _), c in pairs)
        return None


def as_polynomial(terms: Terms, size: int) -> Polynomial:
    """The same polynomial in the form that a `System` is made from."""
    return Polynomial(size, {e: fmpq(c) for e, c in terms})


def _support(polynomials: Polynomials) -> list[list[Exponent]]:
    return [[e for e, _ in polynomial] for polynomial in polynomials]


@lru_cache(maxsize=4096)
def _small_fraction(residue: int, prime: int) -> fmpq | None:
    """By Euclid's algorithm, stopped at the first small remainder."""
    a, b, s, t = prime, residue, 0, 1
    while b and abs(t) < _SMALL_HEIGHT:
        if abs(b * t) < _SMALL_HEIGHT:
            return fmpq(b, t)
        a, b, s, t = b, a % b, t, s - a // b * t
    return None


def _without_content(polynomial: Terms) -> tuple[list[Terms], Terms]:
    """The variables that divide a polynomial, the repeated ones twice, and what they leave."""
    lowest = polynomial[0][0] if len(polynomial) == 1 else tuple(map(min, *dict(polynomial)))
    if not any(lowest):
        return [], polynomial
    powers = [k for k, e in enumerate(lowest) if e for _ in range(min(e, 2))]
    rest = tuple([(tuple(map(int.__sub__, e, lowest)), c) for e, c in polynomial])
    return [((monomial(len(lowest), k), 1),) for k in powers], rest


def _is_plainly_irreducible(polynomial: Terms) -> bool:
    """For one that no variable divides: a variable stands in one term only and to the first power,
    or it is a binomial whose exponents have no common divisor.
    """
    sums = list(map(sum, zip(*dict(polynomial), strict=True)))
    return 1 in sums or (len(polynomial) == 2 and math.gcd(*sums) == 1)


def _is_quick(polynomial: Terms) -> bool:
    return len(polynomial) <= _QUICK_TERMS and total_degree(polynomial) <= _QUICK_DEGREE


def _factoring_cost(polynomial: Terms) -> float:
    """In units of `Budget`, roughly."""
    return 10_000 + 1000 * len(polynomial) + 20 * total_degree(polynomial) ** 2
