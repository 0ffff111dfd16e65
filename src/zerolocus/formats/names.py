"""Names that another program reads as the variables they are."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import count

from zerolocus.formats.tokens import FUNCTIONS, GREEK, is_name

BERTINI_KEYWORDS = (
    "variable_group|hom_variable_group|variable|function|constant|parameter|implicit_parameter|"
    "pathvariable|random|random_real|subfunction|definedSubfunction"
)

_PLAIN = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,59}")
_BERTINI_RESERVED = re.compile(f"{BERTINI_KEYWORDS}|{FUNCTIONS}|config|input|end|i|e|pi", re.I)
# Singular reserves hundreds of words, more with each release, but none of these shapes.
_SINGULAR_FREE = re.compile(rf"([A-Za-z]|{GREEK})([0-9]*|_.*)|[A-Za-z]{{2,3}}[0-9]+|.*_[0-9]*")
_IS_SAFE: dict[str, Callable[[str], object]] = {
    "zerolocus": is_name,
    "phcpack": lambda name: _PLAIN.fullmatch(name) and name[0] not in "eEiI",
    "bertini": lambda name: _PLAIN.fullmatch(name) and not _BERTINI_RESERVED.fullmatch(name),
    "msolve": _PLAIN.fullmatch,
    "singular": lambda name: _PLAIN.fullmatch(name) and _SINGULAR_FREE.fullmatch(name),
}


def renaming(names: Sequence[str], target: str, reserved: Collection[str] = ()) -> dict[str, str]:
    """New names for those that the target would misread or that are `reserved`."""
    is_safe, taken = _IS_SAFE[target], {*names, *reserved}
    renamed = {}
    for name in names:
        if name in reserved or not is_safe(name):
            choices = (new for new in _candidates(name) if new not in taken and is_safe(new))
            renamed[name] = next(choices)
            taken.add(renamed[name])
    return renamed


def describe_renaming(renamed: Mapping[str, str]) -> str:
    """A phrase that lists each old name with its new one."""
    return "renamed " + ", ".join(f"{old} to {new}" for old, new in renamed.items())


def fresh_names(stem: str, taken: Collection[str]) -> Iterator[str]:
    """The stem followed by 1, 2, ..., but for the names that are taken."""
    return (name for k in count(1) if (name := f"{stem}{k}") not in taken)


def _candidates(name: str) -> Iterator[str]:
    letters = "".join(map(_spelled, unicodedata.normalize("NFKD", name)))
    stem = re.sub("[^A-Za-z0-9]+", "_", letters).strip("_")[:40] or "v"
    yield from (stem, f"{stem}_", f"v_{stem}")
    yield from fresh_names(f"v_{stem}_", ())


def _spelled(letter: str) -> str:
    words = unicodedata.name(letter, "").replace("LAMDA", "LAMBDA").split()
    if words[:1] == ["GREEK"]:
        return words[-1].title() if letter.isupper() else words[-1].lower()
    return "" if unicodedata.combining(letter) else letter
