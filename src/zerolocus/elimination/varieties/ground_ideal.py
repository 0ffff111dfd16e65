"""Ideals over the ground field, known by a basis modulo one prime and by how they were made."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from zerolocus.elimination.ideals.f4 import GroebnerBasis, Polynomials, Terms
from zerolocus.elimination.varieties.ground_ring import GroundRing
from zerolocus.model.precision import cached_property


class GroundIdeal:
    """An ideal over Q or F_p. Over Q its basis is lifted only if it has to be."""

    def __init__(
        self,
        ring: GroundRing,
        make: Callable[[int], GroebnerBasis],
        generators: Polynomials | None = None,
    ) -> None:
        self.ring, self._make = ring, make
        self.generators = generators
        """Over the ground field, if some are known without lifting."""
        self._images: dict[int, GroebnerBasis] = {}

    @classmethod
    def spanned(cls, ring: GroundRing, generators: Polynomials) -> GroundIdeal:
        """The ideal that polynomials over the ground field generate."""
        return cls(ring, lambda prime: ring.f4.basis(prime, generators), generators)

    def image(self, prime: int) -> GroebnerBasis:
        """The basis modulo a prime."""
        if prime not in self._images:
            self._images[prime] = self._make(prime)
        return self._images[prime]

    @cached_property
    def basis(self) -> GroebnerBasis:
        """The basis modulo the ring's own prime."""
        return self.image(self.ring.prime)

    def lifted(self, *, confirmed: bool = False) -> Polynomials:
        """The reduced basis over the ground field. See `GroundRing.lifted`."""
        return self.ring.lifted(lambda prime: self.image(prime).elements, confirmed=confirmed)

    def plus(self, more: Iterable[Terms]) -> GroundIdeal:
        """The ideal with more generators."""
        added = tuple(more)
        generators = None if self.generators is None else self.generators + added
        return GroundIdeal(self.ring, lambda prime: self.image(prime).plus(added), generators)

    def saturated(self, factor: Terms) -> GroundIdeal:
        """The ideal without its components inside the factor's zeros; itself if it has none."""
        found = GroundIdeal(self.ring, lambda prime: self.image(prime).saturated(factor))
        return self if found.basis is self.basis else found

    def projected(self, kept: Sequence[int]) -> GroundIdeal:
        """The ideal that the members in the kept unknowns alone generate."""
        return GroundIdeal(self.ring, lambda prime: self.image(prime).projected(kept))

    def intersection(self, other: GroundIdeal) -> GroundIdeal:
        """The ideal of the union of the two sets."""
        return GroundIdeal(self.ring, lambda p: self.image(p).intersection(other.image(p)))

    def fewest_degrees(self) -> Polynomials:
        """The reduced basis over the ground field, up to the first degree at which it generates."""
        elements, f4, prime = self.basis.elements, self.ring.f4, self.ring.prime
        degrees = [sum(f[0][0]) for f in elements]
        ends = (k for k in range(1, len(degrees)) if degrees[k] > degrees[k - 1])
        enough = (k for k in ends if k >= self.ring.size - self.basis.dimension)
        count = next(
            (k for k in enough if f4.basis(prime, elements[:k]).elements == elements), None
        )
        return self.ring.lifted(lambda prime: self.image(prime).elements[:count], confirmed=True)
