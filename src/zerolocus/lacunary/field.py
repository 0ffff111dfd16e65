"""Number fields Q[T]/(m), and their reductions modulo a prime."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from flint import acb, fmpq_poly, fmpz_poly, nmod_poly

from zerolocus.model.errors import RefusalError
from zerolocus.model.limits import MAX_NUMBER_BITS
from zerolocus.model.numbers import random_primes
from zerolocus.model.precision import cached_property

Element = fmpq_poly
GENERATOR = fmpq_poly([0, 1])
UNITY = fmpq_poly([1])


@dataclass(frozen=True, eq=False)
class NumberField:
    """An element is a rational polynomial of lower degree than the irreducible `modulus`."""

    modulus: fmpq_poly

    @cached_property
    def degree(self) -> int:
        return int(self.modulus.degree())

    @cached_property
    def discriminant(self) -> int:
        """A nonzero integer that every ramified prime divides."""
        integral: fmpz_poly = self.modulus.numer()
        return int(integral.discriminant() * integral.leading_coefficient())

    def inverse(self, element: Element) -> Element:
        if element.degree() == 0:
            return UNITY / element[0]
        inverse: Element = element.xgcd(self.modulus)[1]
        return inverse

    def power(self, base: Element, exponent: int) -> Element:
        """base^exponent; RefusalError when it grows too long, as only a root of unity does not."""
        if exponent < 0:
            return self.power(self.inverse(base), -exponent)
        result = UNITY
        for bit in f"{exponent:b}":
            result = (result * result * base if bit == "1" else result * result) % self.modulus
            if height(result) > MAX_NUMBER_BITS:
                raise RefusalError(
                    f"a power of a number has more than {MAX_NUMBER_BITS} bits, the limit"
                )
        return result

    def embeddings(self) -> list[acb]:
        """The values of the generator; a real one has no imaginary part at all."""
        roots: list[Any] = self.modulus.numer().complex_roots()
        return [root for root, _ in roots]

    def places(self, rng: random.Random, elements: Iterable[Element]) -> Iterator[Place]:
        """Unramified primes of degree one, at which the elements are integral."""
        denominators = {element.denom() for element in elements}
        for prime in random_primes(rng):
            if self.discriminant % prime and all(d % prime for d in denominators):
                roots = nmod_poly(self.modulus.numer(), prime).roots()
                if roots:
                    yield Place(prime, min(int(root) for root, _ in roots))


RATIONALS = NumberField(GENERATOR)


@dataclass(frozen=True)
class Place:
    """The map to F_p that sends the field's generator to `root`."""

    prime: int
    root: int

    def __call__(self, element: Element) -> int:
        return int(nmod_poly(element.numer(), self.prime)(self.root) / element.denom())


def height(element: Element) -> int:
    """The bit length of the longest integer that writes the element."""
    return int(max(element.numer().height_bits(), element.denom().bit_length()))
