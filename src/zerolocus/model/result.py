"""What every answer has in common."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, Self

from zerolocus.model.guarantee import Guarantee

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from zerolocus.model.system import System

FORMAT = 1
Json = dict[str, Any]

NOTEBOOK_ROWS = 50
"""A notebook shows at most so many rows of a table."""


class Displayed:
    """The base of whatever a notebook shows as a table or as mathematics."""

    __slots__ = ()

    def _repr_html_(self) -> str:
        # By name, since notebook/ stands above this layer.
        html: str = import_module("zerolocus.notebook.display").html(self)
        return html

    def _repr_latex_(self) -> str | None:
        latex: str | None = import_module("zerolocus.notebook.display").latex(self)
        return latex


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result(Displayed):
    """The base of every answer: it says how far it can be trusted, prints, draws and stores itself.

    A subclass names its `command`, and supplies `summary`, `_json_fields` and `_fields_from_json`.

    Attributes
    ----------
    variables : tuple of str
        The unknowns, in the order of all coordinates.
    seed : int
        What fixed the random choices.
    guarantee : Guarantee
        The evidence that the answer is right and complete.
    reason : str or None
        Why the guarantee is not stronger; always given for `partial`.
    remarks : tuple of str
        Sentences on what may surprise in a true answer, and on what to try instead.

    Examples
    --------
    >>> import zerolocus as zl
    >>> result = zl.solve("x^2 = 2")
    >>> print(result.guarantee, zl.load(result.to_json()) == result)
    proved True
    """

    command: ClassVar[str]

    variables: tuple[str, ...]
    seed: int
    guarantee: Guarantee
    reason: str | None = None
    remarks: tuple[str, ...] = ()
    _stated: "System | None" = None
    """The system that was asked about; None in an answer that was stored without it."""

    def about(self, system: "System") -> Self:
        """Tell a new answer which system it is about. Each command ends with this.

        It changes the answer in place, since a copy would write out every solution as text.

        Parameters
        ----------
        system : System
            The system that was asked about. Its remarks come before the answer's own.

        Returns
        -------
        Result
            The same answer, which can now be drawn without naming its system.

        Examples
        --------
        >>> import zerolocus as zl
        >>> stored = zl.load(zl.solve("x^2 = 4").to_json())
        >>> stored.about(zl.read("x^2 = 4")) is stored
        True
        """
        remarks = tuple(dict.fromkeys((*system.remarks, *self.remarks)))
        vars(self).update(_stated=system, remarks=remarks)
        return self

    def remarking(self, *remarks: str) -> Self:
        """Add remarks to a new answer, in place.

        Parameters
        ----------
        *remarks : str
            Whole sentences. One that the answer already has is not repeated.

        Returns
        -------
        Result
            The same answer.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.solve("x^2 = 4").remarking("Lengths are in metres.").remarks
        ('Lengths are in metres.',)
        """
        vars(self)["remarks"] = tuple(dict.fromkeys((*self.remarks, *remarks)))
        return self

    def summary(self) -> str:
        """The answer in one line, without the guarantee.

        Returns
        -------
        str
            The start of what the command prints. Its wording may change between releases.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.solve("x^3 = 1").summary()
        '3 solutions, 1 real, all certified'
        """
        raise NotImplementedError

    def _json_fields(self) -> Json:
        """The command's own JSON keys."""
        raise NotImplementedError

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        """The command's own constructor arguments: the inverse of `_json_fields`."""
        raise NotImplementedError

    def to_dict(self) -> Json:
        """The answer as plain data, which `to_json` writes.

        Returns
        -------
        dict
            The keys `format`, `command`, `variables`, `seed`, `guarantee`, `reason` and `remarks`,
            and then the command's own. A number that a double would round is a string.

        Examples
        --------
        >>> import zerolocus as zl
        >>> data = zl.solve("x^2 = 4").to_dict()
        >>> data["guarantee"], data["solutions"][0]["point"]
        ('proved', [['-2', '0']])
        """
        return self._json_header(self.command) | self._json_fields()

    def _json_header(self, command: str) -> Json:
        """The keys that every JSON answer has."""
        return {
            "format": FORMAT,
            "command": command,
            "variables": list(self.variables),
            "seed": self.seed,
            "guarantee": self.guarantee.value,
            "reason": self.reason,
            "remarks": list(self.remarks),
        }

    def to_json(self) -> str:
        """The answer as the text that the command prints under `--json`.

        Returns
        -------
        str
            One line, with every digit. `load` reads it back, in later releases too.

        Examples
        --------
        >>> import zerolocus as zl
        >>> result = zl.solve("x^2 = 4")
        >>> zl.load(result.to_json()) == result
        True
        """
        return json.dumps(self.to_dict())

    def _json_pieces(self) -> Iterator[str]:
        """The text of `to_json` in pieces, so that a long answer need not be held whole."""
        yield self.to_json()

    @classmethod
    def from_dict(cls, data: Json) -> Self:
        """Rebuild an answer of this class from plain data.

        For data from a file use `load`, which finds the class and explains any damage.

        Parameters
        ----------
        data : dict
            What `to_dict` gave.

        Returns
        -------
        Result
            An equal answer. Its guarantee is the data's own word: nothing is checked again.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.SolutionSet.from_dict(zl.solve("x^2 = 4").to_dict())
        <SolutionSet: 2 solutions, 2 real, all certified; proved>
        """
        return cls(
            variables=tuple(data["variables"]),
            seed=data["seed"],
            guarantee=Guarantee(data["guarantee"]),
            reason=data.get("reason"),
            remarks=tuple(data.get("remarks", ())),
            **cls._fields_from_json(data),
        )

    def plot(
        self,
        system: object = None,
        *,
        variables: "str | Iterable[object] | None" = None,
        kind: str | None = None,
        stability: bool = False,
        ax: "Axes | Iterable[Axes] | None" = None,
        figure: "Figure | None" = None,
    ) -> "Figure":
        """Draw the answer with matplotlib, on a new figure or on axes of your own.

        Parameters
        ----------
        system : str, path, list or System, optional
            The equations. Only an answer that was loaded or unpickled needs them. Names of unknowns
            in this place stand for `variables`, as in `sweep.plot("x")`.
        variables : str or list, optional
            The unknowns to draw, as names or symbols; by default all.
        kind : str, optional
            "complex", "curves", "values", "polygons" or "circuit"; for a fit, "residual"; for a
            sweep, "branches" or "counts". The default suits the answer.
        stability : bool
            For a sweep: draw stable states solid and unstable ones dashed, by the Jacobian's
            eigenvalues in doubles. Equation k, left side minus right side, must be the rate of
            change of unknown k in the order of the answer's `variables`.
        ax : matplotlib.axes.Axes or list of those, optional
            The axes to draw on, one for each panel.
        figure : matplotlib.figure.Figure, optional
            The figure to draw on, such as `plt.figure()` for a window.

        Returns
        -------
        matplotlib.figure.Figure
            A notebook shows it, and `savefig` writes it. A picture is no proof.

        Raises
        ------
        InputError
            If the system is not the answer's, a name is no unknown, or there are too few axes.
        RefusalError
            If matplotlib is not installed, or the answer has no such picture.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.solve("x^2 + y^2 = 5; x*y = 2").plot().get_suptitle()
        '4 solutions, 4 real, all certified; proved'
        """
        # By name, since plots/ stands above this layer and needs an optional package.
        draw = import_module("zerolocus.plots.figures").draw
        drawn: Figure = draw(self, system, kind, figure, variables, ax, stability)
        return drawn

    def __reduce__(self) -> tuple[Any, ...]:
        """Through the JSON form: FLINT's objects do not all pickle, and that form is stable."""
        return type(self).from_dict, (self.to_dict(),)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(self.to_json())

    def __str__(self) -> str:
        # By name, since cli/ stands above this layer.
        text: str = import_module("zerolocus.cli.printing").printed(self)
        return text

    def __repr__(self) -> str:
        head = f"<{type(self).__name__}: {self.summary()}; {self.guarantee}>"
        return "\n".join([head, *self.remarks])


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class NoAnswer(Result):
    """What any command writes when the time runs out before it knows anything."""

    asked: str
    """The command."""

    def summary(self) -> str:
        return "no answer"

    def _json_fields(self) -> Json:
        return {}

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        return {"asked": data["command"]}

    def to_dict(self) -> Json:
        return self._json_header(self.asked)


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
