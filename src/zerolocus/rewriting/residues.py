"""A case modulo a prime, with residues for its atoms that share all their relations.

Square roots of primes and cosines of rational multiples of pi lie in one cyclotomic field, which
maps to F_p if p is 1 modulo its order. The angles of rational size are powers of one number, and
so are their exponentials. Those two, pi and the logarithms of primes get random residues: they are
independent by Schanuel's conjecture, and in part by the theorem of Lindemann and Weierstrass.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import count
from random import Random

from flint import fmpq, fmpz

from zerolocus.elimination.algebra.fields import PRIME_BITS
from zerolocus.elimination.rational.gaussian import with_unit
from zerolocus.model.fingerprint import keyed_by
from zerolocus.model.numbers import residue
from zerolocus.model.program import Program
from zerolocus.model.specialisation import substituted
from zerolocus.model.system import System
from zerolocus.rewriting.cases import PolynomialCase
from zerolocus.rewriting.constants import PI, Irrational

# An order up to this leaves about a thousand primes of the engine's size to choose from.
_MAX_ORDER = 2 ** (PRIME_BITS - 16)
# A square root is a Gauss sum with as many terms as its radicand.
_MAX_RADICAND = 10_000


def modular_image(case: PolynomialCase, rng: Random) -> System | None:
    """The case's equations over a random F_p; None if the relations of some atom are not known."""
    atoms = list(dict.fromkeys(_with_inner_atoms(case.atoms)))
    orders = [_order(atom) for atom in atoms]
    if 0 in orders or (order := math.lcm(8, *orders)) > _MAX_ORDER:
        return None
    residues = _AtomResidues(order, atoms, keyed_by(rng, case.equations))
    values = [*[None] * case.size, *map(fmpq, (*map(residues.of, case.atoms), residues.unit))]

    def image(program: Program) -> Program:
        return substituted(with_unit(program, program.input_count, defined=False), values)

    names = tuple(f"x{k}" for k in range(case.size))
    return System(names, image(case.equations), image(case.nonzero), characteristic=residues.prime)


def _with_inner_atoms(atoms: Sequence[Irrational]) -> Iterator[Irrational]:
    for atom in atoms:
        yield atom
        if atom.function == "inverse":
            yield from _with_inner_atoms(atom.arguments[0].atoms)


def _order(atom: Irrational) -> int:
    """The order of the root of unity that the atom needs; 0 if it has no known residue."""
    if atom.function in ("pi", "inverse"):
        return 1
    number, is_circular = atom.arguments[0].rational, atom.function in ("cos", "sin")
    if number is None:
        share = atom.arguments[0].ratio(PI) if is_circular else None
        return 0 if share is None else 2 * int(share.q)
    if is_circular or atom.function == "exp":
        return 1
    is_small_prime = number.q == 1 and number < _MAX_RADICAND and number.p.is_prime()
    if atom.function == "root" and atom.degree == 2 and is_small_prime:
        return int(number.p)
    return int(atom.function == "log" and bool(is_small_prime))


class _AtomResidues:
    """A ring homomorphism from the atoms to F_p, for a random p that is 1 modulo `order`."""

    def __init__(self, order: int, atoms: Sequence[Irrational], rng: Random) -> None:
        self._order, self._rng = order, rng
        most = 2**PRIME_BITS // order
        candidates = (rng.randrange(most // 2, most) * order + 1 for _ in count())
        self.prime = p = next(n for n in candidates if fmpz(n).is_prime())
        roots = (pow(rng.randrange(2, p), (p - 1) // order, p) for _ in count())
        divisors = [order // int(q) for q, _ in fmpz(order).factor()]
        self._root = next(z for z in roots if all(pow(z, k, p) != 1 for k in divisors))
        self.unit = self._turn(fmpq(1, 4))
        """The residue of I."""
        sizes = (x.rational for atom in atoms for x in atom.arguments)
        self._denominator = math.lcm(*(int(x.q) for x in sizes if x is not None))
        self._free: dict[str, int] = {}

    def _turn(self, share: fmpq) -> int:
        """exp(2 pi I share)."""
        return pow(self._root, int((share * self._order).p), self.prime)

    def _independent(self, name: str) -> int:
        return self._free.setdefault(name, self._rng.randrange(2, self.prime))

    def _exponential(self, name: str, size: fmpq) -> int:
        return pow(self._independent(name), int((size * self._denominator).p), self.prime)

    def of(self, atom: Irrational) -> int:
        """The atom's residue."""
        p = self.prime
        if atom.function in ("pi", "log"):
            return self._independent(atom.name)
        [argument] = atom.arguments
        if atom.function == "inverse":
            terms = (
                residue(c, p) * math.prod(pow(self.of(a), k, p) for a, k in monomial)
                for monomial, c in argument.terms.items()
            )
            return pow(sum(terms), p - 2, p)
        size = argument.rational
        if size is None:
            point = self._turn((argument.ratio(PI) or fmpq(0)) / 2)
        elif atom.function == "exp":
            return self._exponential("exp", size)
        elif atom.function == "root":
            return self._square_root(int(size.p))
        else:
            point = self._exponential("rotation", size)
        if atom.function == "cos":
            return (point + pow(point, -1, p)) * pow(2, -1, p) % p
        return (point - pow(point, -1, p)) * pow(2 * self.unit, -1, p) % p

    def _square_root(self, radicand: int) -> int:
        """By Gauss, the sum of exp(2 pi I k^2 / r) is sqrt(r), times I if r is 3 modulo 4."""
        if radicand == 2:
            return (self._turn(fmpq(1, 8)) + self._turn(fmpq(-1, 8))) % self.prime
        total = sum(self._turn(fmpq(k * k, radicand)) for k in range(radicand))
        return total * (1 if radicand % 4 == 1 else -self.unit) % self.prime
