"""The block-triangular structure of square supports, in polynomial time.

Let V_i be the span of the differences of support i. The mixed volume is positive exactly when one
vector from each V_i gives a basis (Minkowski), and random vectors do if any do. In that basis,
equation i depends on equation j if V_i has a j-th coordinate. A set of k equations spans only k
dimensions exactly when it depends on no other, so the blocks are the strongly connected components.

The work is done modulo a prime. What is nonzero there is nonzero; every claim that something is
zero is checked over the integers, and the choices are drawn again if the check fails.
"""

import operator
import random
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from flint import fmpz, nmod_mat

from zerolocus.model.polynomial import Exponent
from zerolocus.toric import lattice
from zerolocus.toric.polytopes import Support, subtract

# Up to this many blocks, the last one is the fibre, which keeps the homotopies between fibres
# small. More blocks are halved, which keeps the tree shallow.
_CHAIN = 8
_FIRST_PRIME = 2**61 - 1


class Subsystem(NamedTuple):
    """Equations whose supports together span `rank` dimensions, at most as many as they are."""

    equations: tuple[int, ...]
    rank: int

    @property
    def is_overdetermined(self) -> bool:
        return self.rank < len(self.equations)


def differences(supports: Iterable[Support]) -> list[Exponent]:
    """Distinct vectors that generate the lattice of differences within each support."""
    found: dict[Exponent, None] = {}
    for support in supports:
        origin = min(support, default=())
        moved = (subtract(point, origin) for point in support) if any(origin) else support
        found.update(dict.fromkeys(moved))
    return [vector for vector in found if any(vector)]


def find_subsystem(supports: Sequence[Support]) -> Subsystem | None:
    """An overdetermined subsystem if there is one, else a proper square one, else None."""
    rng, prime = random.Random(0), _FIRST_PRIME
    while True:
        guess = _guess_subsystem(supports, rng, prime)
        if guess is None:
            return None
        if lattice.rank(differences(supports[i] for i in guess.equations)) == guess.rank:
            return guess
        prime = next(p for p in iter(lambda: rng.getrandbits(61), None) if fmpz(p).is_prime())


def _guess_subsystem(
    supports: Sequence[Support], rng: random.Random, prime: int
) -> Subsystem | None:
    """What `find_subsystem` would return, judging by random vectors modulo this prime."""
    columns = [list(zip(*support, strict=True)) for support in supports]
    basis, probes = (
        nmod_mat([_random_difference(c, rng) for c in columns], prime).transpose() for _ in range(2)
    )
    relations, nullity = basis.nullspace()
    if nullity:
        # A minimal dependent set of generic vectors violates Rado's condition.
        circuit = tuple(i for i in range(len(supports)) if relations[i, 0])
        return Subsystem(circuit, len(circuit) - 1)
    blocks = _components(basis.solve(probes).transpose().tolist())
    if len(blocks) == 1:
        return None
    count = len(blocks) - 1 if len(blocks) <= _CHAIN else len(blocks) // 2
    base = sorted(i for block in blocks[:count] for i in block)
    return Subsystem(tuple(base), len(base))


def _random_difference(columns: list[tuple[int, ...]], rng: random.Random) -> list[int]:
    """A combination of the points, given by coordinate, with weights that add up to zero."""
    weights = [rng.getrandbits(24) for _ in columns[0][1:]]
    weights.append(-sum(weights))
    return [sum(map(operator.mul, weights, column)) for column in columns]


def _components(adjacency: Sequence[Sequence[object]]) -> list[list[int]]:
    """The strongly connected components, each after all that it reaches (Warshall's closure)."""
    reach = [
        sum(1 << j for j, x in enumerate(row) if x) | 1 << i for i, row in enumerate(adjacency)
    ]
    for k in range(len(reach)):
        reach = [mask | reach[k] if mask >> k & 1 else mask for mask in reach]
    components: dict[int, list[int]] = {}
    for i, mask in enumerate(reach):
        components.setdefault(mask, []).append(i)
    return [components[mask] for mask in sorted(components, key=int.bit_count)]
