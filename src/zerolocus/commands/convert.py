"""`convert`: the system in another solver's format."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from zerolocus.formats.reading import Names, Source, read
from zerolocus.formats.writers import TARGETS, write_system
from zerolocus.model.errors import InputError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.precision import thread_safe
from zerolocus.model.result import Json, Result
from zerolocus.model.run import Run


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Conversion(Result):
    """An input file that `convert` wrote.

    Attributes
    ----------
    to : str
        The name of its format.
    text : str
        Its content, which `str` gives too.
    renamed : mapping of str to str
        The new name of each symbol that the other program would have misread.
    notes : tuple of str
        How the text differs from the system, in words.

    Examples
    --------
    >>> import zerolocus as zl
    >>> zl.convert("e^2 = 2", to="phcpack").renamed
    {'e': 'v_e'}
    """

    command: ClassVar[str] = "convert"

    to: str
    text: str
    renamed: Mapping[str, str]
    notes: tuple[str, ...]

    def __str__(self) -> str:
        return self.text

    def summary(self) -> str:
        return f"the system in the {self.to} format"

    def _json_fields(self) -> Json:
        notes = list(self.notes)
        return {"to": self.to, "text": self.text, "renamed": dict(self.renamed), "notes": notes}

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        return {key: data[key] for key in ("to", "text", "renamed")} | {"notes": (*data["notes"],)}


@thread_safe
def convert(
    system: Source,
    variables: Names = None,
    *,
    to: str = "zerolocus",
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> Conversion:
    """Write the system as an input file, for zerolocus or another program.

    Parameters
    ----------
    system : str, path, list or System
        Anything that `read` takes.
    variables : str or list, optional
        The unknowns in order. The file keeps that order.
    to : str
        "zerolocus", "phcpack", "bertini", "msolve" or "singular". Our own syntax keeps quotients,
        functions and inequalities. For the others, each denominator or `nonzero` condition becomes
        one more equation and one more variable, after the rest.
    seed, threads, timeout : optional
        As for `solve`. The text depends on none of them.

    Returns
    -------
    Conversion
        The text, with guarantee `proved`. It is exact, except that PHCpack gets a double in place
        of a number of more than 18 digits.

    Raises
    ------
    InputError
        If the input is malformed, or the format unknown.
    RefusalError
        If the format cannot hold the system: only ours takes functions and inequalities.

    Examples
    --------
    >>> import zerolocus as zl
    >>> print(zl.convert("Solve[{x^2 == 2 y, x y == 4}, {x, y}]", to="msolve"), end="")
    x,y
    0
    x^2-2*y,
    x*y-4
    """
    run = Run.start(seed, threads, timeout)
    if not isinstance(to, str) or to.lower() not in TARGETS:
        raise InputError(f"the formats are {', '.join(TARGETS)}, not {to!r}")
    system = read(system, variables=variables)
    text, renamed, notes = write_system(system, to.lower(), uncleared=True)
    return Conversion(
        variables=system.variables,
        seed=run.seed,
        guarantee=Guarantee.PROVED,
        to=to.lower(),
        text=text,
        renamed=renamed,
        notes=tuple(notes),
    ).about(system)
