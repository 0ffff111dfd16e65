"""A nonzero integer that every prime of bad reduction divides.

Cut the space by one equation G after another, and follow the components Y on which G does not
vanish. Slice each Y by the first dim Y forms of one flag. Let p be a prime at which those forms are
independent, and all these points are integral, are distinct, and keep G nonzero.

1. By induction, every slice meets the closure of its Y modulo p in finitely many points, and so
   in the images of the points over Q. Each component of that closure has one of them.
2. So G vanishes on no component of Y modulo p, and by Krull's theorem the next intersection gains
   no component that exists only modulo p. In the end, the solutions modulo p are the image of the
   solutions over Q.
3. If the points of the final components are also integral and distinct, no component escapes or
   becomes multiple. If they keep an equation of each larger component nonzero, none falls on
   a larger one. Then p is good.

The product of the denominators, discriminants and norms that say all this is such an integer for
any flag. So is the gcd over several flags, which is far smaller. It stands in for the integer of
Proposition 5.4 in the paper of Elliott and Schost, which would be far larger.
"""

import math
from collections.abc import Iterator, Sequence
from random import Random

from flint import fmpq, fmpq_poly, fmpz, fmpz_mat

from zerolocus.elimination.algebra.fields import UnluckyError, retried
from zerolocus.elimination.algebra.quotient import balanced
from zerolocus.elimination.algebra.resolution import Resolution
from zerolocus.elimination.varieties.variety import Variety, equations_of, integral, varieties_of
from zerolocus.elimination.varieties.witness import (
    Forms,
    Witness,
    isolated_points,
    random_forms,
    sliced,
)
from zerolocus.model.builder import program_of
from zerolocus.model.numbers import rational
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.rings import Ring
from zerolocus.model.run import Run
from zerolocus.model.system import System

# The first flag's coefficients are this short, since Delta grows with them. Each retry adds bits.
_BITS = 7
# The gcd has usually lost the flags' accidental primes after two or three of them.
_MOST_FLAGS = 6
_POLYNOMIALS: Ring[fmpq_poly] = Ring(lambda c: fmpq_poly([rational(c)]))


def delta_factors(system: System, parts: Sequence[Variety], run: Run) -> list[fmpz]:
    """Numbers whose primes include every bad prime of a system with integer coefficients.

    `parts` are the system's equidimensional parts over Q, highest dimension first.
    """
    larger = [[integral(p) for p in equations_of([part], run)] for part in parts[:-1]]

    def for_flag(flag: int) -> list[fmpz]:
        def attempt(number: int) -> list[fmpz]:
            own = run.fork(f"flag {flag} {number}")
            numbers = _Flag(system, _BITS + 2 * number, own).obstructions(parts, larger)
            found = [abs(fmpz(n)) for n in numbers]
            if not all(found):
                raise UnluckyError
            return found

        run.progress("bounding the bad primes", flag)
        return retried(attempt)

    factors = for_flag(0)
    for flag in range(1, _MOST_FLAGS):
        product = balanced([fmpz(1), *for_flag(flag)], lambda a, b: a * b)
        common = [factor.gcd(product) for factor in factors]
        is_stable = all(_divides_a_power(a, b) for a, b in zip(factors, common, strict=True))
        factors = [factor for factor in common if factor > 1]
        if is_stable or not factors:
            break
    return factors


def _divides_a_power(number: fmpz, base: fmpz) -> bool:
    """Whether every prime of the number divides the base."""
    while (base := number.gcd(base * base)) > 1:
        number //= base
    return number == 1


def is_complete_intersection(system: System, parts: Sequence[Variety]) -> bool:
    """Whether the solution set is not empty, and each nonzero equation lowers its dimension."""
    codimension = sum(1 for polynomial in system.polynomials if polynomial)
    return [part.dimension for part in parts] == [len(system.variables) - codimension]


class _Flag:
    """One random flag of linear forms, whose coefficients have so many bits."""

    def __init__(self, system: System, bits: int, run: Run) -> None:
        self._system, self._bits, self._run = system, bits, run
        self._size, self._rng = len(system.variables), run.random("flag")
        self._forms: Forms = random_forms(self._size, self._size + 1, bits, self._rng)

    def obstructions(
        self, parts: Sequence[Variety], larger: Sequence[Sequence[Polynomial]]
    ) -> Iterator[fmpz]:
        """The determinants, denominators, discriminants and norms of the module's argument.

        `larger` has the equations of all the parts but the last.
        """
        system = self._system
        if not (determinant := fmpz_mat([list(form[1:]) for form in self._forms]).det()):
            raise UnluckyError
        yield determinant
        chain, conditions = self._chain(parts), system.nonzero_polynomials
        for k, cut in enumerate(chain):
            before = System.from_polynomials(system.variables, chain[:k], [cut, *conditions])
            for part in varieties_of(before, self._run):
                yield from self._of_slice(part, [cut])
        for k, part in enumerate(parts):
            outside = [_combination(equations, self._bits, self._rng) for equations in larger[:k]]
            yield from self._of_slice(part, [*outside, *conditions])

    def _chain(self, parts: Sequence[Variety]) -> list[Polynomial]:
        """The equations in the order in which they cut the space.

        Surplus ones are mixed with the others, or every flag would meet the same accidents.
        """
        equations = sorted(filter(None, self._system.polynomials), key=lambda p: p.degree)
        if is_complete_intersection(self._system, parts):
            return equations
        mixed = equations[:1]
        for k, equation in enumerate(equations[1:], 1):
            mixed.append(equation + _combination(equations[:k], self._bits, self._rng))
        return mixed[::-1]

    def _of_slice(self, part: Variety, functions: Sequence[Polynomial]) -> Iterator[fmpz]:
        """Numbers outside whose primes a slice's points are integral, distinct and no function's
        zeros.
        """
        slices = self._forms[: part.dimension]
        forms = iter(lambda: tuple(random_forms(1, self._size, self._bits, self._rng)[0]), None)
        found = isolated_points(sliced(part.system, slices), part.degree, forms, self._run)
        points = Witness.of(slices, found).whole
        yield fmpz(math.lcm(*(int(p.denom()) for p in (points.q, *points.numerators))))
        yield points.q.resultant(points.q.derivative()).p
        for function in functions:
            self._run.check()
            yield _norm(function, points).p


def _combination(polynomials: Sequence[Polynomial], bits: int, rng: Random) -> Polynomial:
    """A random integer combination of the polynomials."""
    [weights] = random_forms(1, len(polynomials), bits, rng)
    first, *others = (p.scaled(fmpq(c)) for p, c in zip(polynomials, weights, strict=True))
    return sum(others, first)


def _norm(function: Polynomial, points: Resolution) -> fmpq:
    """The product of the function's values, times a power of the discriminant."""
    inputs = [*points.numerators, points.q.derivative()]
    [value] = program_of([function.homogenised()], len(inputs)).evaluate(_POLYNOMIALS, inputs)
    return fmpq(points.q.resultant(value))
