"""Groups of signed permutations of the unknowns, and keys that tell their orbits apart."""

from __future__ import annotations

import random
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from zerolocus.homotopy.tracking import Points
from zerolocus.model.precision import cached_property

SignedPermutation = tuple[Sequence[int], Sequence[int]]
"""(source, sign): the image of x has sign[k] * x[source[k]] in place k."""

# Each key costs a product with a matrix that has a column for every element, so a larger group is
# replaced by a subgroup. This is the order of the permutations of seven unknowns.
MOST_ELEMENTS = 5040
KEY_TOLERANCE = 1e-7
"""Keys of one root differ by less: they are logarithms, and roots have about ten digits."""
# Coordinates below this size are compared absolutely, as the tracker measures them.
_SMALL = 1e-4
_BLOCK_ENTRIES = 2**21


class SymmetryGroup:
    """The group that some signed permutations of n unknowns generate; trivial without any."""

    def __init__(self, n: int, generators: Sequence[SignedPermutation] = ()) -> None:
        self.generators: list[SignedPermutation] = []
        """Those that are used: one that would make the group too large is left out."""
        elements = _closure(n, [])
        for generator in generators:
            if larger := _closure(n, [*self.generators, generator]):
                self.generators.append(generator)
                elements = larger
        table = np.array(elements)
        self._source, self._sign = np.abs(table) - 1, np.sign(table)

    def __len__(self) -> int:
        return len(self._source)

    def images(self, points: Points) -> Points:
        """The images of the points, of shape (points, elements, n). The identity comes first."""
        return np.asarray(points[:, self._source] * self._sign)

    def fixed_part(self, point: Points, rng: random.Random) -> Points:
        """The point's projection on the space that one or two random elements fix."""
        chosen = [rng.randrange(len(self)) for _ in range(rng.choice((1, 1, 2)))]
        generators = [(self._source[k].tolist(), self._sign[k].tolist()) for k in chosen]
        images = SymmetryGroup(len(point), generators).images(point[np.newaxis])
        return np.asarray(images[0].mean(axis=0))

    def keys(self, points: Points) -> Points:
        """Two complex numbers for each point, which agree exactly on the points of one orbit.

        Their four parts are the largest values that four linear forms take on the orbit, in
        coordinates that are logarithmic in the modulus, so that far roots need no more digits.
        """
        moduli = np.maximum(np.abs(points), 1e-300)
        scaled = (points * (np.log1p(moduli / _SMALL) / moduli)).view(float)
        keys = np.empty((len(points), 4))
        size = max(_BLOCK_ENTRIES // len(self), 1)
        for k in range(0, len(points), size):
            values = scaled[k : k + size] @ self._forms
            keys[k : k + size] = values.reshape(len(values), 4, len(self)).max(axis=2)
        return keys.view(complex)

    @cached_property
    def _forms(self) -> NDArray[np.float64]:
        """The orbits of four fixed forms, as columns that act on real and imaginary parts."""
        n, rng = self._source.shape[1], random.Random(0)
        forms = np.array([[complex(rng.gauss(), rng.gauss()) for _ in range(n)] for _ in range(4)])
        return np.ascontiguousarray(self.images(forms / n**0.5)).reshape(-1, n).view(float).T


def _closure(n: int, generators: Sequence[SignedPermutation]) -> list[tuple[int, ...]]:
    """The elements as the images of (1, ..., n); empty if there are more than MOST_ELEMENTS."""
    elements = [tuple(range(1, n + 1))]
    known = set(elements)
    for element in elements:
        for source, sign in generators:
            product = tuple(s * element[k] for k, s in zip(source, sign, strict=True))
            if product not in known:
                known.add(product)
                elements.append(product)
        if len(elements) > MOST_ELEMENTS:
            return []
    return elements
