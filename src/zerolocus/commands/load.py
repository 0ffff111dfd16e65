"""`load`: a JSON answer as the object that wrote it."""

import io
import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeAlias, TypeVar, overload

from zerolocus.formats.decoding import decode
from zerolocus.formats.scalars import kind_of
from zerolocus.model.errors import InputError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.result import FORMAT, Json, NoAnswer, Result

if TYPE_CHECKING:
    import zerolocus as zl
    from zerolocus.commands.family import Family

    # Each class is named, and not only their base, so that an editor offers their attributes.
    Stored: TypeAlias = (
        zl.SolutionSet | zl.Analysis | zl.BadPrimes | zl.BestFits | zl.Certification | zl.Cofactors
        | zl.CommonRoots | zl.Conversion | zl.Decomposition | zl.Eliminant | zl.Family
        | zl.FamilyEliminant | zl.FamilyFits | zl.FamilyParametrization | zl.FamilySolutions
        | zl.Formulas | zl.FoundRoot | zl.Parametrization | zl.Projection | zl.RealCount
        | zl.RealSample | zl.Reduction | NoAnswer
    )  # fmt: skip

Storage: TypeAlias = str | bytes | os.PathLike[str] | IO[Any] | Mapping[str, Any]
Kind = TypeVar("Kind", bound="Result | Family")

# For each value of the key `command`, the public name of its class.
_RESULT_CLASSES = {
    "analyze": "Analysis",
    "bad-primes": "BadPrimes",
    "certify": "Certification",
    "cofactors": "Cofactors",
    "convert": "Conversion",
    "count-real": "RealCount",
    "decompose": "Decomposition",
    "eliminate": "Eliminant",
    "family": "FamilySolutions",
    "family-eliminate": "FamilyEliminant",
    "family-fit": "FamilyFits",
    "family-parametrize": "FamilyParametrization",
    "find-root": "FoundRoot",
    "fit": "BestFits",
    "formulas": "Formulas",
    "gcd": "CommonRoots",
    "parametrize": "Parametrization",
    "reduce": "Reduction",
    "sample-real": "RealSample",
    "solve": "SolutionSet",
}
_ZIP_MARK = b"PK"
_HEADER_KEYS = {"format", "command", "variables", "seed", "guarantee", "reason", "remarks"}
_DAMAGE = (AttributeError, LookupError, TypeError, ValueError, ArithmeticError, RecursionError)


@overload
def load(source: Storage, kind: None = None) -> "Stored": ...
@overload
def load(source: Storage, kind: type[Kind]) -> Kind: ...


def load(source: Storage, kind: type[Any] | None = None) -> Any:
    """Read back an answer that was stored as JSON or as .npz, by this release or an earlier one.

    Parameters
    ----------
    source : str, Path, file, bytes or dict
        The file or its name, the JSON text, or the object that `to_dict` gives.
    kind : type, optional
        The class that you expect, such as `zl.SolutionSet`. Anything else is then an error, and
        editors and type checkers know what is returned.

    Returns
    -------
    Result or Family
        An answer of the class that wrote it, or the family that `Family.save` wrote. The guarantee
        is the file's own word: nothing is checked again.

    Raises
    ------
    InputError
        If the source cannot be read, is no answer, is damaged, comes from a later release, or is
        not of this `kind`.

    Examples
    --------
    >>> import zerolocus as zl
    >>> text = zl.solve("x^2 = 4").to_json()
    >>> zl.load(text).real_points.tolist()
    [[-2.0], [2.0]]
    >>> zl.load(text, zl.SolutionSet).counts.real
    2
    """
    if kind is not None and not isinstance(kind, type):
        raise InputError(f"kind must be a class, such as zl.SolutionSet, not {kind_of(kind)}")
    if hasattr(source, "read"):
        source = source.read()
    archive = _archive(source)
    stored = _from_json(parsed_json(source)) if archive is None else _from_npz(archive)
    if kind is not None and not isinstance(stored, kind):
        raise InputError(f"expected {kind.__name__}, and found {type(stored).__name__}")
    return stored


def _archive(source: object) -> Path | IO[bytes] | None:
    """The source as something that `zipfile` opens, if it is a .npz file."""
    if isinstance(source, bytes):
        return io.BytesIO(source) if source.startswith(_ZIP_MARK) else None
    if isinstance(source, str | os.PathLike):
        # Text that names no file is JSON. A pipe can be read only once, so it is left unopened.
        with suppress(OSError, ValueError):
            if (path := Path(source)).is_file():
                with path.open("rb") as stream:
                    return path if stream.read(len(_ZIP_MARK)) == _ZIP_MARK else None
    return None


def _from_npz(archive: Path | IO[bytes]) -> Result:
    from zerolocus.formats.npz import read_npz
    from zerolocus.solvers.solution_set import SolutionSet

    answer, solutions = read_npz(archive)
    empty = _from_json(answer | {"solutions": []})
    if type(empty) is not SolutionSet:
        raise InputError("this .npz file is damaged: it is no answer of solve")
    return replace(empty, solutions=solutions)


def _from_json(data: object) -> "Result | Family":
    if not isinstance(data, dict) or not {"format", "command"} <= data.keys():
        raise InputError(
            "this JSON is not an answer of zerolocus: it has no 'format' and 'command'"
        )
    version, command = data["format"], data["command"]
    if type(version) is not int or version < 1 or not isinstance(command, str):
        raise InputError("this JSON is not an answer of zerolocus: see its 'format' and 'command'")
    if command == "saved-family":
        from zerolocus.commands.family import Family

        return Family.load(data)
    if version > FORMAT:
        raise InputError(
            f"this answer has format {version}, and needs a later version of zerolocus"
        )
    is_bare = data.keys() <= _HEADER_KEYS and data.get("guarantee") == Guarantee.PARTIAL
    kind = NoAnswer if is_bare else _result_class(command, data)
    try:
        return _rebuilt(kind, data)
    except _DAMAGE as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(f"this answer of {command} is damaged: {cause}") from None


def _rebuilt(kind: type[Result], data: Json) -> Result:
    names = data["variables"]
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise ValueError("'variables' is not a list of names")
    remarks = data.get("remarks", [])
    if not isinstance(remarks, list) or not all(isinstance(text, str) for text in remarks):
        raise ValueError("'remarks' is not a list of sentences")
    result = kind.from_dict(data)
    # Values of the wrong type would otherwise fail later, far from the file.
    result.summary()
    result.to_json()
    return result


def parsed_json(source: object) -> object:
    """The object in a JSON text, in a file or in a stream; InputError if there is none."""
    if isinstance(source, Mapping):
        return dict(source)
    if isinstance(source, os.PathLike) or (
        isinstance(source, str) and not re.match(r"[\s\ufeff]*[{[]|.*[\n\0]", source)
    ):
        path = Path(source)
        try:
            source = path.read_bytes()
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
    elif hasattr(source, "read"):
        source = source.read()
    if not isinstance(source, str | bytes):
        raise InputError(f"cannot load an answer from {kind_of(source)}")
    text = decode(source) if isinstance(source, bytes) else source
    try:
        return json.loads(text.removeprefix("\ufeff"))
    except json.JSONDecodeError as error:
        cause = f"this is not JSON ({error.msg}); load reads what --json writes"
        raise InputError(cause, error.lineno, error.colno) from None
    except (RecursionError, ValueError):
        raise InputError("this JSON is nested too deeply, or has too long a number") from None


def _result_class(command: str, data: Json) -> type[Result]:
    """The class of a command's answers. Only its own module is imported."""
    if command not in _RESULT_CLASSES:
        raise InputError(f"this version of zerolocus has no command {command[:40]!r}")
    is_projection = command == "eliminate" and "equations" in data
    name = "Projection" if is_projection else _RESULT_CLASSES[command]
    kind: type[Result] = getattr(import_module("zerolocus"), name)
    return kind
