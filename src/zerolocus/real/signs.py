"""Orthants as vectors over F_2: bit k of an integer is set where coordinate k is negative."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass


def bit_mask(bits: Iterable[object]) -> int:
    """The integer whose bit k is set if entry k is true."""
    return sum(1 << k for k, bit in enumerate(bits) if bit)


def spread(orthant: int, places: Sequence[int]) -> int:
    """The same signs, with coordinate k moved to places[k]."""
    return sum((orthant >> k & 1) << place for k, place in enumerate(places))


def orthant_text(orthant: int, dimension: int) -> str:
    """The orthant as a sign for each coordinate, such as "+-+"."""
    return "".join("+-"[orthant >> k & 1] for k in range(dimension))


@dataclass(frozen=True)
class OrthantCoset:
    """The orthants offset + span(basis). The basis vectors have distinct leading bits."""

    offset: int
    basis: tuple[int, ...] = ()

    @classmethod
    def everything(cls, dimension: int) -> "OrthantCoset":
        """All orthants."""
        return cls(0, tuple(1 << k for k in range(dimension)))

    @property
    def size(self) -> int:
        """The number of orthants."""
        return 1 << len(self.basis)

    def times(self, other: "OrthantCoset", split: int) -> "OrthantCoset":
        """The product, with the other's coordinates numbered from `split`."""
        basis = (*self.basis, *(vector << split for vector in other.basis))
        return OrthantCoset(self.offset | other.offset << split, basis)

    def __contains__(self, orthant: int) -> bool:
        rest = orthant ^ self.offset
        for vector in sorted(self.basis, reverse=True):
            rest = min(rest, rest ^ vector)
        return rest == 0

    def __iter__(self) -> Iterator[int]:
        orthant = self.offset
        yield orthant
        for step in range(1, self.size):
            orthant ^= self.basis[(step & -step).bit_length() - 1]
            yield orthant


class SignMap:
    """The linear map from the signs of the variables to the signs of some monomials."""

    def __init__(self, exponents: Sequence[Sequence[int]], dimension: int) -> None:
        self._images: list[tuple[int, int]] = []
        kernel = []
        for k in range(dimension):
            image, orthant = _reduce(self._images, bit_mask(e[k] & 1 for e in exponents), 1 << k)
            if image:
                self._images.append((image, orthant))
            else:
                kernel.append(orthant)
        self._kernel = tuple(kernel)

    @property
    def image(self) -> OrthantCoset:
        """The signs that the monomials can have."""
        return OrthantCoset(0, tuple(image for image, _ in self._images))

    def preimage(self, signs: OrthantCoset) -> OrthantCoset | None:
        """The orthants in which the monomials have one of these patterns of signs."""
        obstacles: list[tuple[int, int]] = []
        basis = list(self._kernel)
        for vector in signs.basis:
            rest, orthant = _reduce(self._images + obstacles, vector, 0)
            if rest:
                obstacles.append((rest, orthant))
                continue
            for known in sorted(basis, reverse=True):
                orthant = min(orthant, orthant ^ known)
            basis.append(orthant)
        rest, orthant = _reduce(self._images + obstacles, signs.offset, 0)
        return None if rest else OrthantCoset(orthant, tuple(basis))


def _reduce(rows: Sequence[tuple[int, int]], signs: int, orthant: int) -> tuple[int, int]:
    """Eliminate with rows, each reduced by those before it, and follow along on their sources."""
    for image, source in rows:
        if signs ^ image < signs:
            signs, orthant = signs ^ image, orthant ^ source
    return signs, orthant
