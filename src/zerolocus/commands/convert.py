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
    """The `text` of an input file, which `str` gives too."""

    command: ClassVar[str] = "convert"

    to: str
    text: str
    renamed: Mapping[str, str]
    """The new name of each symbol that the other program would have misread."""
    notes: tuple[str, ...]
    """How the text differs from the system, in words."""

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
    """Write the system for "zerolocus", "phcpack", "bertini", "msolve" or "singular".

    The variables keep their order. For the other programs, each `nonzero` condition becomes one
    more equation and one more variable, after the rest.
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
