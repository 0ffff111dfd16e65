"""What every answer has in common."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, Self

from zerolocus.model.guarantee import Guarantee

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from zerolocus.model.system import System

FORMAT = 1
Json = dict[str, Any]

NOTEBOOK_ROWS = 50
"""A notebook shows at most so many rows of a table."""


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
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
    """Why the guarantee is not stronger; always given for `partial`."""
    remarks: tuple[str, ...] = ()
    """Sentences on what may surprise in a true answer, and on what to try instead."""
    _stated: "System | None" = None
    """The system that was asked about; None in an answer that was stored without it."""

    def about(self, system: "System") -> Self:
        """This new answer, told its system, whose remarks come before its own.

        It changes the answer in place, since a copy would write out every solution as text.
        """
        remarks = tuple(dict.fromkeys((*system.remarks, *self.remarks)))
        vars(self).update(_stated=system, remarks=remarks)
        return self

    def remarking(self, *remarks: str) -> Self:
        """This new answer, with more remarks. Like `about`, it works in place."""
        vars(self)["remarks"] = tuple(dict.fromkeys((*self.remarks, *remarks)))
        return self

    def summary(self) -> str:
        """The answer in one line, without the guarantee."""
        raise NotImplementedError

    def _json_fields(self) -> Json:
        """The command's own JSON keys."""
        raise NotImplementedError

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        """The command's own constructor arguments: the inverse of `_json_fields`."""
        raise NotImplementedError

    def to_dict(self) -> Json:
        """The object that `to_json` writes."""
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
        """The text that the command prints under `--json`."""
        return json.dumps(self.to_dict())

    def _json_pieces(self) -> Iterator[str]:
        """The text of `to_json` in pieces, so that a long answer need not be held whole."""
        yield self.to_json()

    @classmethod
    def from_dict(cls, data: Json) -> Self:
        return cls(
            variables=tuple(data["variables"]),
            seed=data["seed"],
            guarantee=Guarantee(data["guarantee"]),
            reason=data.get("reason"),
            remarks=tuple(data.get("remarks", ())),
            **cls._fields_from_json(data),
        )

    def plot(
        self, system: object = None, *, kind: str | None = None, figure: "Figure | None" = None
    ) -> "Figure":
        """Draw the answer with matplotlib, on a new figure or on the one given.

        Parameters
        ----------
        system : optional
            The equations. Only an answer that was loaded or unpickled needs them.
        kind : str, optional
            "complex", "curves", "polygons" or "circuit"; for a sweep, "branches" or "counts". The
            default suits the answer.
        figure : matplotlib.figure.Figure, optional
            The figure to draw on, such as `plt.figure()` for a window.

        Returns
        -------
        matplotlib.figure.Figure
            A notebook shows it, and `savefig` writes it. A picture is no proof.

        Raises
        ------
        RefusalError
            If matplotlib is not installed, or the answer has no such picture.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.solve("x^2 + y^2 = 5; x*y = 2").plot().get_suptitle()
        '4 solutions, 4 real, all certified; proved'
        """
        # By name, since plots/ stands above this layer and needs an optional package.
        drawn: Figure = import_module("zerolocus.plots.figures").draw(self, system, kind, figure)
        return drawn

    def _notebook_table(self) -> tuple[Sequence[str], Sequence[Sequence[str]]]:
        """The header and the rows, as plain text."""
        return (), []

    def _typeset(self) -> str | None:
        """The formulas as LaTeX, for an answer that has no table of its own."""
        if type(self)._notebook_table is not Result._notebook_table:
            return None
        # By name, since notebook/ stands above this layer.
        latex: str | None = import_module("zerolocus.notebook.typesetting").typeset(self)
        return latex

    def _repr_latex_(self) -> str | None:
        return (latex := self._typeset()) and f"$${latex}$$"

    def _repr_html_(self) -> str:
        header, rows = self._notebook_table()
        caption = f"{self.summary()}; {self.guarantee}" + f" ({self.reason})" * bool(self.reason)
        lines = [_html_row("th", header)] if header else []
        lines += [_html_row("td", row) for row in rows]
        remarks = "".join(f"<p>{_escaped(remark)}</p>" for remark in self.remarks)
        body, latex = f"<table>{''.join(lines)}</table>", self._typeset()
        if latex is None and type(self)._notebook_table is Result._notebook_table:
            body = f"<pre>{_escaped(self._printed_body())}</pre>"
        # The classes keep MathJax from typesetting a name that holds dollar signs.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p>{_escaped(caption)}</p>{remarks}'
            f"{body}</div>" + f"<div>$${_escaped(latex or '')}$$</div>" * bool(latex)
        )

    def _printed_body(self) -> str:
        """What `print` shows below the summary, or else the names of the variables."""
        text = str(self)
        lines = (text.partition("\n\n")[2] if text.startswith(self.summary()) else text).split("\n")
        more = [f"... and {len(lines) - NOTEBOOK_ROWS} more lines"] * (len(lines) > NOTEBOOK_ROWS)
        return "\n".join([f"variables: {', '.join(self.variables)}", *lines[:NOTEBOOK_ROWS], *more])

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


def _html_row(tag: str, cells: Sequence[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{_escaped(cell)}</{tag}>' for cell in cells)}</tr>"


def _escaped(text: str) -> str:
    import html

    return html.escape(text)


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
