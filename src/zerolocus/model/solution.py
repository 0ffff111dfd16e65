"""One listed solution, whichever engine found it."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from importlib import import_module
from typing import Any, NamedTuple, Self, SupportsIndex, cast, overload

from flint import acb, arb, fmpz

from zerolocus.model.precision import working_precision
from zerolocus.model.result import Displayed, Json

Point = Sequence[tuple[str, str]]
"""The real and imaginary part of each coordinate, as decimal text."""

DOUBLE_DIGITS = 17
_DECIMAL = re.compile(r"-?[0-9]+(\.[0-9]*)?(e[-+]?[0-9]+)?|inf")


class Space(NamedTuple):
    """Where the solutions of an answer lie: the names of the coordinates, and their field."""

    variables: tuple[str, ...] = ()
    characteristic: int = 0
    generator: str | None = None
    """The name that generates a proper extension of F_p."""

    def place_of(self, variable: object) -> int:
        """The index of a variable, given by its name or as a symbol; KeyError if there is none."""
        name = str(getattr(variable, "name", variable))
        if name not in self.variables:
            raise KeyError(f"{name} is not among the variables ({', '.join(self.variables)})")
        return self.variables.index(name)


@dataclass(frozen=True, repr=False)
class Solution(Displayed):
    """One solution of a system, with the evidence for it.

    It behaves as the sequence of its coordinates, which can also be looked up by name or by
    symbol. They are floats if the solution is real, integers in a finite field, and otherwise
    complex. `point` holds them as decimal text, which has every digit and cannot overflow.

    Attributes
    ----------
    point : tuple of (str, str)
        The real and imaginary part of each coordinate.
    radius : str
        No coordinate of the solution is further than this from `point`; proved if `certified`.
    real : bool or None
        Whether every coordinate is real; None if undecided.
    multiplicity : int or None
        The dimension of the local ring; None if undecided.
    certified : bool
        Whether a solution is proved to lie within `radius`, and to differ from the others listed.
    condition : float or None
        On request: the point's relative change for a relative change of the coefficients.
    reliable_digits : int or None
        On request: the digits that survive a change in the last digit of the input's decimals.

    Examples
    --------
    >>> import zerolocus as zl
    >>> solution = zl.solve(["x^2 = 9", "y = 2*x"])[1]
    >>> x, y = solution
    >>> x, solution["y"], solution.certified
    (3.0, 6.0, True)
    """

    point: tuple[tuple[str, str], ...]
    radius: str
    real: bool | None
    multiplicity: int | None
    certified: bool
    condition: float | None = None
    reliable_digits: int | None = None

    space = Space()
    """Known to the solutions that an answer hands out. It takes no part in comparisons."""

    def within(self, space: Space) -> Self:
        """A copy that knows the names of its coordinates.

        Parameters
        ----------
        space : Space
            The names and the field, such as the attribute `space` of another solution.

        Returns
        -------
        Solution
            An equal solution, which can be indexed by name.

        Examples
        --------
        >>> import zerolocus as zl
        >>> [named] = zl.solve("x = 2")
        >>> zl.Solution.from_dict(named.to_dict()).within(named.space)["x"]
        2.0
        """
        named = object.__new__(type(self))
        vars(named).update(vars(self), space=space)
        return named

    def __len__(self) -> int:
        return len(self.point)

    # A coordinate is a float, complex or an integer. `Any` lets callers use the one they expect.
    def __iter__(self) -> Iterator[float | Any]:
        return map(self._value, self.point)

    @overload
    def __getitem__(self, key: int | str) -> float | Any: ...
    @overload
    def __getitem__(self, key: slice) -> tuple[float | Any, ...]: ...
    @overload
    def __getitem__(self, key: object) -> float | Any: ...

    def __getitem__(self, key: object) -> Any:
        """One coordinate, or a slice of them.

        Parameters
        ----------
        key : int, slice, str or symbol
            A place in `variables`, or an unknown by its name or its symbol.

        Returns
        -------
        float, complex or int
            The nearest double, which is complex unless the solution is real. In a finite field
            it is an exact integer. A slice gives a tuple.

        Raises
        ------
        KeyError
            If there is no such unknown.

        Examples
        --------
        >>> import zerolocus as zl
        >>> [solution] = zl.solve(["x = 1", "y = 2*x"])
        >>> solution["y"], solution[0], solution[:]
        (2.0, 1.0, (1.0, 2.0))
        """
        if isinstance(key, slice):
            return tuple(self)[key]
        is_index = isinstance(key, SupportsIndex)
        return self._value(self.point[cast(int, key) if is_index else self.space.place_of(key)])

    def _value(self, coordinate: tuple[str, str]) -> complex:
        re, im = coordinate
        if self.space.characteristic:
            return int(fmpz(re))
        return float(re) if self.real else complex(float(re), float(im))

    def __repr__(self) -> str:
        # By name, since formats/ stands above this layer.
        text = import_module("zerolocus.formats.display").solution_text(self)
        return f"<{type(self).__name__}: {text}>"

    def __setstate__(self, state: list[object] | dict[str, object]) -> None:
        # Release 5e388ad pickled the fields as a list.
        names = (field.name for field in fields(self))
        vars(self).update(zip(names, state, strict=False) if isinstance(state, list) else state)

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
        """A solution from an enclosure, rounded to decimal text.

        Parameters
        ----------
        balls : sequence of flint.acb
            An enclosure of each coordinate.
        real : bool or None
            Whether the solution is real. If so, the imaginary parts are dropped.
        multiplicity : int or None
            The dimension of the local ring, if it is known.
        certified : bool
            Whether the enclosure is proved. The caller's word is taken for it.
        digits : int
            How many significant digits to keep.

        Returns
        -------
        Solution
            Its `radius` covers the balls and the rounding.

        Examples
        --------
        >>> import flint, zerolocus as zl
        >>> zl.Solution.from_balls([flint.acb(2).sqrt()], real=True, digits=5).point
        (('1.4142', '0'),)
        """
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
        """The solution as it stands in a JSON answer.

        Returns
        -------
        dict
            A key for each attribute that is set; `point` and `radius` are decimal text.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.solve("x = 2")[0].to_dict()["point"]
        [['2', '0']]
        """
        data: Json = {
            "point": [list(pair) for pair in self.point],
            "radius": self.radius,
            "real": self.real,
            "multiplicity": self.multiplicity,
            "certified": self.certified,
        }
        if self.condition is not None:
            # JSON has no number for the condition of a multiple solution.
            data["condition"] = self.condition if math.isfinite(self.condition) else "inf"
            data["reliable_digits"] = self.reliable_digits
        return data

    @classmethod
    def from_dict(cls, data: Json) -> Solution:
        """Rebuild a solution from plain data.

        Parameters
        ----------
        data : dict
            What `to_dict` gave.

        Returns
        -------
        Solution
            An equal solution. It does not know the names of its coordinates.

        Raises
        ------
        ValueError
            If a coordinate or the radius is no decimal number in a string.

        Examples
        --------
        >>> import zerolocus as zl
        >>> [solution] = zl.solve("x = 2")
        >>> zl.Solution.from_dict(solution.to_dict()) == solution
        True
        """
        point = tuple((re, im) for re, im in data["point"])
        for text in (data["radius"], *(part for pair in point for part in pair)):
            if not isinstance(text, str) or not _DECIMAL.fullmatch(text):
                raise ValueError(f"{str(text)[:30]!r} is not a decimal number in a string")
        facts = data["radius"], data["real"], data["multiplicity"], data["certified"]
        condition = float(data["condition"]) if "condition" in data else None
        return cls(point, *facts, condition, data.get("reliable_digits"))


def in_order(solutions: Iterable[Solution]) -> tuple[Solution, ...]:
    """Real solutions first; then by the real parts, so that conjugates are neighbours."""

    def key(solution: Solution) -> tuple[bool, list[float], list[float]]:
        point = solution.point
        return not solution.real, [float(re) for re, _ in point], [float(im) for _, im in point]

    return tuple(sorted(solutions, key=key))


def simple_solution(
    point: Point, radius: str, real: bool, certified: bool, space: Space
) -> Solution:
    """A solution of multiplicity 1, made in a third of the time of a frozen class's `__init__`."""
    solution = object.__new__(Solution)
    vars(solution).update(
        point=point, radius=radius, real=real, multiplicity=1, certified=certified, space=space
    )
    return solution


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
