"""A folder of finished batches, from which a killed run resumes. It holds no pickles."""

import hashlib
import io
import json
import zipfile
from pathlib import Path

import numpy as np

from zerolocus.formats.atomic import write_atomically
from zerolocus.model.errors import InputError
from zerolocus.model.numbers import Number, parts, residue
from zerolocus.model.rings import Ring
from zerolocus.model.system import System
from zerolocus.model.tasks import Arrays, Shapes

FORMAT = 1
_MANIFEST = "checkpoint.json"
_TYPES = {"high": complex, "low": complex, "reports": float}
_PRIME = 2**255 - 19


class Checkpoint:
    """The folder of one system and seed, made if it is new; InputError for any other folder."""

    def __init__(self, folder: Path, system: System, seed: int) -> None:
        self.folder = folder
        manifest = {"format": FORMAT, "system": fingerprint(system), "seed": str(seed)}
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if (folder / _MANIFEST).exists():
                self._compare(manifest)
            elif any(not entry.name.startswith(".") for entry in folder.iterdir()):
                raise InputError(f"{folder} is not empty, and is not a checkpoint")
            else:
                write_atomically(folder / _MANIFEST, json.dumps(manifest) + "\n")
            self._found = {path.stem for path in folder.glob("*.npz")}
            self._used: set[str] = set()
            self._saved: set[str] = set()
        except OSError as error:
            raise InputError(f"cannot keep a checkpoint in {folder}: {error.strerror}") from None

    def _compare(self, manifest: dict[str, object]) -> None:
        try:
            stored = json.loads((self.folder / _MANIFEST).read_bytes())
            version = stored["format"]
        except (ValueError, TypeError, KeyError):
            raise InputError(f"{self.folder / _MANIFEST} is damaged") from None
        if version != FORMAT:
            raise InputError(f"{self.folder} has format {version!r}, from a later zerolocus")
        for key in ("system", "seed"):
            if stored.get(key) != manifest[key]:
                raise InputError(f"{self.folder} is the checkpoint of a different {key}")

    def load(self, key: str, shapes: Shapes) -> Arrays | None:
        """A batch's arrays; None if it is missing or damaged, so that it is computed again.

        Other arrays in the file are passed over: under NumPy 2.0, an earlier release stored one.
        """
        try:
            data = (self.folder / f"{key}.npz").read_bytes()
            with np.load(io.BytesIO(data), allow_pickle=False) as stored:
                arrays = {name: np.ascontiguousarray(stored[name]) for name in shapes}
        except (OSError, ValueError, EOFError, TypeError, KeyError, zipfile.BadZipFile):
            return None
        for name, array in arrays.items():
            if array.shape != shapes[name] or array.dtype != _TYPES[name]:
                return None
        if key not in self._saved:
            self._used.add(key)
        return arrays

    def save(self, key: str, arrays: Arrays) -> None:
        data = io.BytesIO()
        np.savez(data, **arrays)  # type: ignore[arg-type]
        write_atomically(self.folder / f"{key}.npz", data.getvalue())
        self._saved.add(key)

    def remarks(self) -> tuple[str, ...]:
        """A sentence on how many of the batches that the folder held have been used, if any."""
        found, used = len(self._found), len(self._used)
        if not found:
            return ()
        text = f"The run resumed from a checkpoint, and used {used} of its {found} stored "
        text += "batch." if found == 1 else "batches."
        if used < found:
            text += (
                " A batch is not used if it is damaged, or if other options, another release or"
                " another machine started its paths differently."
            )
        return (text,)


class _FingerprintRing(Ring[int]):
    def multiply(self, left: int, right: int) -> int:
        return left * right % _PRIME


def _residue(number: Number) -> int:
    re, im = parts(number)
    return residue(re, _PRIME) + residue(im, _PRIME) * _IMAGINARY_UNIT


_IMAGINARY_UNIT = pow(2, (_PRIME - 1) // 4, _PRIME)


def fingerprint(system: System) -> str:
    """From the polynomials' values at one point, so that it survives any rewriting of them."""
    if not system.is_polynomial:
        # Functions and inequalities have no residues, so the steps themselves are compared.
        with_functions = repr((system.symbols, system.written, system.algebraic))
        return hashlib.sha256(with_functions.encode()).hexdigest()
    point = [int(hashlib.sha256(name.encode()).hexdigest(), 16) for name in system.symbols]
    values = [
        [value % _PRIME for value in program.evaluate(_FingerprintRing(_residue), point)]
        for program in (system.equations, system.nonzero)
    ]
    return hashlib.sha256(json.dumps([system.symbols, values]).encode()).hexdigest()
