"""Polynomials in the parameters over Z, from their restrictions to lines modulo primes.

A dense polynomial needs one line for each monomial in all parameters but one. A sparse one needs
two for each term: Ben-Or and Tiwari, "A deterministic algorithm for sparse multivariate
polynomial interpolation".
"""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate
from operator import mul
from random import Random

from flint import fmpz_mpoly, fmpz_mpoly_ctx, nmod_mat, nmod_mpoly_ctx

from zerolocus.elimination.algebra.fields import Poly, Scalar, UnluckyError
from zerolocus.elimination.algebra.quotient import padded, recurrence
from zerolocus.elimination.parameters.lines import Lines, RandomMember, Series
from zerolocus.elimination.rational.reconstruction import Remainders
from zerolocus.model.budget import Budget, EffortError
from zerolocus.model.polynomial import Exponent
from zerolocus.model.system import System

Image = dict[tuple[int, Exponent], int]
"""The nonzero coefficients modulo a prime, by the polynomial's number and the exponent."""

# Up to the first number of lines, dense interpolation is not worth avoiding. The second bounds the
# linear system for the coefficients.
_FEW_LINES = 24
_MOST_LINES = 4_000
# In monomials. In a larger box the discrete logarithms would take too long.
_LARGEST_BOX = 2**36
# In units of `Budget`: the interpreter's work on one line, beside the lifting.
_LINE_COST = 2e5


def interpolated(
    system: System, series: Series, degree: int, count: int | None, budget: Budget, rng: Random
) -> list[fmpz_mpoly]:
    """The common denominator of the functions and their numerators, or the first `count` of these.

    The generic member has `degree` solutions. A member modulo one more prime confirms the result.
    """
    shape: _Shape | None = None
    keys: list[tuple[int, Exponent]] = []
    remainders, guess = Remainders([]), None
    while True:
        at = RandomMember(system, budget, rng)
        if at.degree != degree:
            raise UnluckyError
        precision = shape.precision if shape else 0
        if guess and _agrees(guess, at, series, precision, rng):
            return guess
        lines = Lines(at, series, rng, precision)
        shape = shape or _Shape(lines, count, budget, rng)
        image = shape.image(lines, {exponent for _, exponent in keys})
        if not keys:
            keys, remainders = sorted(image), Remainders([len(image)])
        if image.keys() != set(keys):
            raise UnluckyError
        scale, guess = pow(image[keys[0]], -1, at.prime), None
        if found := remainders.add(at.prime, [[image[key] * scale % at.prime for key in keys]]):
            terms: list[dict[Exponent, int]] = [{} for _ in range(shape.count)]
            for (k, exponent), c in zip(keys, found[0].numer().coeffs(), strict=False):
                terms[k][exponent] = int(c)
            context = fmpz_mpoly_ctx.get(("p", len(system.parameters)), "lex")
            guess = [context.from_dict(polynomial) for polynomial in terms]


def _agrees(
    guess: Sequence[fmpz_mpoly],
    at: RandomMember,
    series: Series,
    precision: int,
    rng: Random,
) -> bool:
    """Whether the guess gives the functions' values at another member, modulo another prime.

    A denominator that comes without numerators is tested along a line.
    """
    context = nmod_mpoly_ctx.get(("p", len(at.values)), modulus=at.prime)
    images = [context.from_dict({e: int(c) % at.prime for e, c in p.terms()}) for p in guess]
    values = [int(p(*at.values)) for p in images]
    direction = [rng.randrange(at.prime) for _ in at.values]
    if len(guess) > 1:
        functions = series(at, direction, 1)
        return all(f[0] * values[0] == v for f, v in zip(functions, values[1:], strict=False))
    denominator = Lines(at, series, rng, precision).along(direction)[0]
    end = [(x + v) % at.prime for x, v in zip(at.values, direction, strict=True)]
    return bool(denominator(1) * values[0] == int(images[0](*end)))


class _Shape:
    """The degrees of the polynomials, which are the same for all but a few primes."""

    def __init__(self, lines: Lines, count: int | None, budget: Budget, rng: Random) -> None:
        self._budget, self._rng = budget, rng
        size = len(lines.at.values)
        first = lines.along([rng.randrange(lines.at.prime) for _ in range(size)])
        self.count = count or len(first)
        self.precision = lines.precision = first[0].degree() + max(p.degree() for p in first) + 2
        self._total = max(p.degree() for p in first[: self.count])
        self._degrees = [self._total] * size
        if size > 2 and self._total:
            axes = ([int(j == k) for j in range(size)] for k in range(size))
            self._degrees = [max(p.degree() for p in self._along(lines, axis)) for axis in axes]
        self._strides = [1, *accumulate((d + 1 for d in self._degrees), mul)]
        self._dense = _monomials(self._degrees[:-1], self._total)

    def _along(self, lines: Lines, direction: Sequence[int]) -> list[Poly]:
        """The restrictions of the wanted polynomials to one line, charged to the budget."""
        self._budget.spend(_LINE_COST)
        return lines.along(direction)[: self.count]

    def image(self, lines: Lines, support: set[Exponent]) -> Image:
        """The polynomials modulo the lines' prime, given an earlier image's support or none."""
        dense = self._dense
        if dense is None or len(dense) > (len(support) or _FEW_LINES):
            most = _MOST_LINES if dense is None else len(dense)
            if (image := self._sparse(lines, sorted(support), most)) is not None:
                return image
        if dense is None:
            raise EffortError("the answer has too many terms")
        return self._from_dense(lines, dense)

    def _ratios(self, lines: Lines) -> tuple[int, list[int]]:
        """A random element, and its powers that Kronecker's substitution gives the parameters."""
        root = self._rng.randrange(2, lines.at.prime)
        return root, [pow(root, stride, lines.at.prime) for stride in self._strides[:-1]]

    def _from_dense(self, lines: Lines, monomials: Sequence[Exponent]) -> Image:
        """The image from one line for each monomial in all parameters but the last.

        The coefficient of t^k is a form of degree k in the direction, whose last entry is 1.
        """
        at, width = lines.at, self._total + 1
        ratios = [self._rng.randrange(2, at.prime) for _ in at.values[1:]]
        direction, rows = [self._rng.randrange(1, at.prime) for _ in ratios], []
        start = direction
        for done in range(len(monomials)):
            self._budget.run.progress("interpolating", done, len(monomials))
            polynomials = self._along(lines, [*direction, 1])
            rows.append([c for p in polynomials for c in padded(at.field, p, width)])
            direction = [x * r % at.prime for x, r in zip(direction, ratios, strict=True)]
        terms: list[dict[Exponent, int]] = [{} for _ in range(self.count)]
        for (column, exponent), c in self._solved(rows, monomials, start, ratios, at.prime).items():
            k, degree = divmod(column, width)
            if degree < sum(exponent):
                raise UnluckyError
            terms[k][(*exponent, degree - sum(exponent))] = c
        context = nmod_mpoly_ctx.get(("p", len(at.values)), modulus=at.prime)
        shifts = [x - value for x, value in zip(context.gens(), at.values, strict=True)]
        shifted = (context.from_dict(polynomial).compose(*shifts) for polynomial in terms)
        return {
            (k, tuple(map(int, e))): int(c) for k, p in enumerate(shifted) for e, c in p.terms()
        }

    def _sparse(self, lines: Lines, support: Sequence[Exponent], most: int) -> Image | None:
        """The image from values on a geometric sequence of points; None if `most` are too few."""
        at, field = lines.at, lines.at.field
        root, ratios = self._ratios(lines)
        if self._strides[-1] > _LARGEST_BOX:
            return None
        point = start = [self._rng.randrange(1, at.prime) for _ in ratios]
        weights = [field.random(self._rng) for _ in range(self.count)]
        rows: list[list[Scalar]] = []
        mixed, look = [], 3
        while not support or len(rows) < len(support):
            if len(rows) >= most:
                return None
            self._budget.run.progress("interpolating", len(rows), len(support) or None)
            direction = [x - y for x, y in zip(point, at.values, strict=True)]
            rows.append([p(1) for p in self._along(lines, direction)])
            mixed.append(sum(map(mul, weights, rows[-1])))
            point = [x * r % at.prime for x, r in zip(point, ratios, strict=True)]
            if not support and len(rows) >= look:
                look = look * 9 // 8 + 2
                generator = recurrence(field.poly(mixed), len(mixed))
                if 2 * generator.degree() < len(mixed):
                    support = self._exponents(generator, root, at.prime)
        return self._solved(rows[: len(support)], support, start, ratios, at.prime)

    def _exponents(self, generator: Poly, root: int, prime: int) -> list[Exponent]:
        """The support, from the recurrence of the values, whose roots are powers of `root`."""
        nodes = [int(node) for node, _ in generator.roots()]
        if len(nodes) != generator.degree() or not nodes:
            raise UnluckyError
        numbers = map(_logarithm(root, self._strides[-1], len(nodes), prime), nodes)
        places = list(zip(self._strides, self._degrees, strict=False))
        return [tuple(k // stride % (d + 1) for stride, d in places) for k in numbers]

    def _solved(
        self,
        rows: list[list[Scalar]],
        support: Sequence[Exponent],
        start: Sequence[int],
        ratios: Sequence[int],
        prime: int,
    ) -> Image:
        """The coefficients on the support, given in row k the values at start * ratios^k."""

        def monomials(point: Sequence[int]) -> list[int]:
            return [
                math.prod(pow(x, k, prime) for x, k in zip(point, e, strict=True)) % prime
                for e in support
            ]

        size = len(support)
        self._budget.spend(size**2 * (20 + (size + len(rows[0])) / 10))
        nodes, matrix = monomials(ratios), [monomials(start)]
        while len(matrix) < size:
            matrix.append([x * node % prime for x, node in zip(matrix[-1], nodes, strict=True)])
        try:
            solution = nmod_mat(matrix, prime).solve(nmod_mat(rows, prime)).tolist()
        except ZeroDivisionError:
            raise UnluckyError from None
        pairs = zip(support, solution, strict=True)
        return {(k, e): int(c) for e, row in pairs for k, c in enumerate(row) if int(c)}


def _monomials(degrees: Sequence[int], total: int) -> list[Exponent] | None:
    """The exponents within these partial degrees and this total one; None if they are too many."""
    found: list[Exponent] = [()]
    for degree in degrees:
        found = [(*e, k) for e in found for k in range(min(degree, total - sum(e)) + 1)]
        if len(found) > _MOST_LINES:
            return None
    return found


def _logarithm(root: int, bound: int, count: int, prime: int) -> Callable[[int], int]:
    """A function for `count` discrete logarithms below the bound, by baby and giant steps."""
    stride, table, power = min(math.isqrt(bound * count) + 1, bound, 2**20), {}, 1
    for k in range(stride):
        table[power], power = k, power * root % prime
    giant = pow(power, -1, prime)

    def logarithm(value: int) -> int:
        for offset in range(0, bound, stride):
            if value in table:
                return offset + table[value]
            value = value * giant % prime
        raise UnluckyError

    return logarithm
