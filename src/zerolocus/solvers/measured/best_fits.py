"""The answer of `fit`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, ClassVar, SupportsIndex, overload

from zerolocus.model.guarantee import Guarantee
from zerolocus.model.result import Json
from zerolocus.model.solution import Solution
from zerolocus.solvers.solution_set import SolutionSet

if TYPE_CHECKING:
    from numpy.typing import NDArray


@dataclass(frozen=True, kw_only=True, repr=False)
class Minimum(Solution):
    """A least-squares solution. It is a `Solution` that also says how well it fits.

    If it is `certified`, a local minimum is proved to lie within `radius`.

    Attributes
    ----------
    residual : float
        The square root of the weighted sum of squares.
    residuals : tuple of float
        Left side minus right side of each equation, without weights; the modulus if it is complex.

    Examples
    --------
    >>> import zerolocus as zl
    >>> best = zl.fit(["x = 1", "x = 2"])[0]
    >>> best["x"], best.residuals, round(best.residual**2, 12)
    (1.5, (0.5, -0.5), 0.5)
    """

    residual: float
    residuals: tuple[float, ...]

    def to_dict(self) -> Json:
        return super().to_dict() | {"residual": self.residual, "residuals": list(self.residuals)}

    @classmethod
    def from_dict(cls, data: Json) -> Minimum:
        return cls.at(Solution.from_dict(data), data["residual"], data["residuals"])

    @classmethod
    def at(cls, solution: Solution, residual: float, residuals: list[float]) -> Minimum:
        """A solution together with its residuals.

        Parameters
        ----------
        solution : Solution
            The point, with its evidence.
        residual : float
            The square root of the weighted sum of squares.
        residuals : list of float
            One for each equation.

        Returns
        -------
        Minimum
            The residuals are the caller's word: nothing is evaluated.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.Minimum.at(zl.solve("x = 1")[0], 0.5, [0.3, 0.4]).residuals
        (0.3, 0.4)
        """
        own = {field.name: getattr(solution, field.name) for field in fields(solution)}
        return cls(**own, residual=float(residual), residuals=tuple(map(float, residuals)))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BestFits(SolutionSet):
    """The answer of `fit`: a `SolutionSet` of local minima, the best first.

    The guarantee speaks of the global minimum: it is the first, and unless `isolated` is false,
    every point that fits as well is listed. If `attained` is false, it speaks of that instead.

    Attributes
    ----------
    solutions : tuple of Minimum
        The minima in order of their `residual`. Indexing and iterating give the same ones.
    attained : bool or None
        Whether some point reaches the infimum of the sum of squares; None if undecided.
    isolated : bool or None
        Whether the best fits are isolated points. If not, the first is one of infinitely many.
    complete : bool
        Whether every isolated local minimum at which the residuals are smooth is known to be
        listed, and not only the best.
    method : str
        The evidence for the global minimum: "branch-and-bound", "critical-points", "convex" or
        "zero-residual"; or "descent" if there is none.

    Examples
    --------
    >>> import zerolocus as zl
    >>> result = zl.fit(["x^2 = 4", "x = 1"])
    >>> result
    <BestFits: 2 minima, the best with residual 0.969253, all certified; proved>
    >>> result.attained, result.isolated, result.complete
    (True, True, True)
    """

    command: ClassVar[str] = "fit"

    attained: bool | None
    isolated: bool | None
    complete: bool
    _weights: tuple[float, ...] | None = None
    """For the picture; None in an answer that was stored."""

    if TYPE_CHECKING:  # For editors: the solutions are minima.
        solutions: tuple[Minimum, ...]

        def __iter__(self) -> Iterator[Minimum]: ...
        @overload  # type: ignore[no-overload-impl]
        def __getitem__(self, key: int) -> Minimum: ...
        @overload
        def __getitem__(self, key: str) -> NDArray[Any]: ...
        @overload
        def __getitem__(self, key: slice) -> tuple[Minimum, ...]: ...
        @overload
        def __getitem__(self, key: SupportsIndex) -> Minimum: ...
        @overload
        def __getitem__(self, key: object) -> NDArray[Any] | Any: ...

    @property
    def best(self) -> Minimum | None:
        """The first minimum; None if none was found, or if the infimum is not attained."""
        return self[0] if len(self) and self.attained is not False else None

    def summary(self) -> str:
        count, certified = len(self), self.counts.certified
        minima = (
            f"{count} {'local ' * (self.attained is False)}{'minimum' if count == 1 else 'minima'}"
        )
        if self.attained is False:
            return "no best fit" + f", {minima}" * bool(count)
        if not count:
            return "no minimum found"
        residual = f"residual {self[0].residual:.6g}"
        if self.isolated is False:
            return f"one of infinitely many best fits, with {residual}"
        is_open = not self.complete or self.guarantee is Guarantee.PARTIAL
        text = minima + " found" * is_open + f"{', the best' * (count > 1)} with {residual}"
        if count == 1:
            return f"{text}, {'not ' * (not certified)}certified"
        return f"{text}, {'all' if certified == count else certified} certified"

    def _json_fields(self) -> Json:
        own = {"attained": self.attained, "isolated": self.isolated, "complete": self.complete}
        return own | super()._json_fields()

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        return super()._fields_from_json(data) | {
            "solutions": tuple(map(Minimum.from_dict, data["solutions"])),
            **{key: data[key] for key in ("attained", "isolated", "complete")},
        }
