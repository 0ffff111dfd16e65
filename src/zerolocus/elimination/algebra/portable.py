"""Pickling a fibre, whose FLINT objects belong to contexts that cannot be pickled."""

from collections.abc import Sequence
from typing import Any

from zerolocus.elimination.algebra.fibre import Fibre, Frame
from zerolocus.elimination.algebra.fields import Field

_Vectors = list[list[list[int]]]
"""Each entry as its coordinates over F_p."""


class Portable:
    """Is pickled as integers, and unpickled or copied as the fibre itself."""

    def __init__(self, fibre: Fibre) -> None:
        self._fibre = fibre

    def __reduce__(self) -> tuple[Any, ...]:
        fibre, field = self._fibre, self._fibre.field
        frame = [fibre.frame.origin, *fibre.frame.directions]
        polys = [poly.coeffs() for poly in (fibre.q, *fibre.coordinates)]
        digits = ([[field.digits(c) for c in row] for row in rows] for rows in (frame, polys))
        return _rebuilt, (field.characteristic, field.modulus, fibre.dimension, *digits)


def _rebuilt(
    prime: int, modulus: Sequence[int] | None, dimension: int, frame: _Vectors, polys: _Vectors
) -> Fibre:
    field = Field(prime, modulus)
    (origin, *directions), (q, *coordinates) = (
        [[field.scalar(c if modulus else c[0]) for c in row] for row in rows]
        for rows in (frame, polys)
    )
    points = tuple(map(field.poly, coordinates))
    return Fibre(Frame(field, origin, directions), dimension, field.poly(q), points)
