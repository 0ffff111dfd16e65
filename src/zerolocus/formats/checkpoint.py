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
from zerolocus.model.tasks import Arrays

FORMAT = 1
_MANIFEST = "checkpoint.json"
_PRIME = 2**255 - 19


class Checkpoint:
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

    def load(self, key: str) -> Arrays | None:
        """None if the batch is missing or damaged, so that it is computed again."""
        try:
            data = (self.folder / f"{key}.npz").read_bytes()
            with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
                return dict(arrays)
        except (OSError, ValueError, EOFError, TypeError, zipfile.BadZipFile):
            return None

    def save(self, key: str, arrays: Arrays) -> None:
        data = io.BytesIO()
        np.savez(data, allow_pickle=False, **arrays)
        write_atomically(self.folder / f"{key}.npz", data.getvalue())


class _Residues(Ring[int]):
    def multiply(self, left: int, right: int) -> int:
        return left * right % _PRIME


def _residue(number: Number) -> int:
    re, im = parts(number)
    return residue(re, _PRIME) + residue(im, _PRIME) * _IMAGINARY_UNIT


_IMAGINARY_UNIT = pow(2, (_PRIME - 1) // 4, _PRIME)


def fingerprint(system: System) -> str:
    """From the polynomials' values at one point, so that it survives any rewriting of them."""
    point = [int(hashlib.sha256(name.encode()).hexdigest(), 16) for name in system.symbols]
    values = [
        [value % _PRIME for value in program.evaluate(_Residues(_residue), point)]
        for program in (system.equations, system.nonzero)
    ]
    return hashlib.sha256(json.dumps([system.symbols, values]).encode()).hexdigest()
