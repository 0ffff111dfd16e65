"""One listed solution, whichever engine found it."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from flint import acb, arb, fmpz

from zerolocus.model.precision import working_precision
from zerolocus.model.result import Json

Point = Sequence[tuple[str, str]]
"""The real and imaginary part of each coordinate, as decimal text."""

DOUBLE_DIGITS = 17
_DECIMAL = re.compile(r"-?[0-9]+(\.[0-9]*)?(e[-+]?[0-9]+)?|inf")


@dataclass(frozen=True, slots=True)
class Solution:
    """A point in decimal text, since coordinates outgrow doubles."""

    point: tuple[tuple[str, str], ...]
    """Real and imaginary part of each coordinate."""
    radius: str
    """No coordinate of the solution is further than this from `point`; proved if `certified`."""
    real: bool | None
    multiplicity: int | None
    """The dimension of the local ring, or None if undecided."""
    certified: bool

    @classmethod
    def from_balls(
        cls,
        balls: Sequence[acb],
        *,
        real: bool | None,
        multiplicity: int | None = 1,
        certified: bool = True,
        digits: int = DOUBLE_DIGITS,
    ) -> Solution:
        """Round an enclosure to `digits` significant digits; the radius covers the rounding."""
        with working_precision(bits_for(digits)):
            point = tuple(
                (_decimal(z.real, digits), "0" if real else _decimal(z.imag, digits)) for z in balls
            )
            errors = [
                abs(z.real - arb(re) if real else z - acb(arb(re), arb(im))).upper()
                for z, (re, im) in zip(balls, point, strict=True)
            ]
            radius = _decimal(max(errors, default=arb(0)) * 1.125, 2)
        return cls(point, radius, real, multiplicity, certified)

    @property
    def coordinates(self) -> tuple[complex, ...]:
        """The nearest doubles: infinite or zero beyond their range."""
        return tuple(complex(float(re), float(im)) for re, im in self.point)

    def to_dict(self) -> Json:
        return {
            "point": [list(pair) for pair in self.point],
            "radius": self.radius,
            "real": self.real,
            "multiplicity": self.multiplicity,
            "certified": self.certified,
        }

    @classmethod
    def from_dict(cls, data: Json) -> Solution:
        point = tuple((re, im) for re, im in data["point"])
        for text in (data["radius"], *(part for pair in point for part in pair)):
            if not isinstance(text, str) or not _DECIMAL.fullmatch(text):
                raise ValueError(f"{str(text)[:30]!r} is not a decimal number in a string")
        return cls(point, data["radius"], data["real"], data["multiplicity"], data["certified"])


def in_order(solutions: Iterable[Solution]) -> tuple[Solution, ...]:
    """Real solutions first; then by the real parts, so that conjugates are neighbours."""

    def key(solution: Solution) -> tuple[bool, list[float], list[float]]:
        point = solution.point
        return not solution.real, [float(re) for re, _ in point], [float(im) for _, im in point]

    return tuple(sorted(solutions, key=key))


def bits_for(digits: int) -> int:
    """A binary precision that carries this many decimal digits with room to spare."""
    return math.ceil(digits * math.log2(10)) + 32


def _decimal(value: arb, digits: int) -> str:
    """The midpoint to so many significant digits; 0 for a ball that holds 0."""
    if value.contains(0):
        return "0"
    mantissa, _, exponent = value.mid().mid_rad_10exp(digits)
    figures = str(abs(mantissa))
    if len(figures) > digits:
        spare = len(figures) - digits
        exponent += spare
        figures = str((abs(mantissa) + 5 * fmpz(10) ** (spare - 1)) // fmpz(10) ** spare)
    lead = exponent + len(figures) - 1
    figures = figures.rstrip("0")
    sign = "-" if mantissa < 0 else ""
    if not -5 <= lead < DOUBLE_DIGITS:
        return f"{sign}{figures[0]}{'.' * (len(figures) > 1)}{figures[1:]}e{lead}"
    whole = int(lead) + 1
    if whole <= 0:
        return f"{sign}0.{'0' * -whole}{figures}"
    return sign + figures[:whole].ljust(whole, "0") + "." * (len(figures) > whole) + figures[whole:]
