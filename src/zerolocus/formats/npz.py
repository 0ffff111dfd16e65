"""A list of solutions in binary: NumPy's `.npz`, without pickles. docs/scale.md has the layout."""

from __future__ import annotations

import json
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from zerolocus.homotopy.double_listing import BLOCK_ROWS, Listing
from zerolocus.model.errors import InputError
from zerolocus.model.result import Json
from zerolocus.model.solution import Solution

FORMAT = 1
_COLUMNS = {"radius": "<f8", "real": "i1", "multiplicity": "<i8", "certified": "?"}
# Times a coordinate's modulus, this covers its rounding to doubles.
_ROUNDING = 2.3e-16
_DAMAGE = (KeyError, IndexError, TypeError, ValueError, EOFError, RecursionError, RuntimeError)


def write_npz(stream: IO[bytes], answer: Json, solutions: Listing | Sequence[Solution]) -> None:
    """Write an answer, given as its JSON object without the key `solutions`, and its solutions.

    A Listing goes out in blocks, and none of its text is made. Equal answers give equal bytes.
    """
    count, n = len(solutions), len(answer["variables"])
    listing = solutions if isinstance(solutions, Listing) else None
    written = listing.written if listing is not None else dict(enumerate(solutions))
    columns = {name: np.zeros(count, dtype) for name, dtype in _COLUMNS.items()}
    if listing is not None:
        columns["real"][: listing.real_count] = columns["multiplicity"][:] = 1
        columns["certified"][:] = listing.certified

    def blocks() -> Iterator[NDArray[np.complex128]]:
        for first in range(0, count, BLOCK_ROWS):
            last = min(first + BLOCK_ROWS, count)
            if listing is None:
                points = np.zeros((last - first, n), dtype=complex)
            else:
                pairs, columns["radius"][first:last] = listing.rounded(first, last)
                points = np.array(pairs).view(complex)
            for k in written.keys() & range(first, last):
                points[k - first] = written[k].coordinates
                for name, value in _row(written[k]).items():
                    columns[name][k] = value
            yield points

    texts = [[place, solution.to_dict()] for place, solution in sorted(written.items())]
    with zipfile.ZipFile(stream, "w") as archive:
        _add(archive, "format", np.array(FORMAT, dtype="<i8"))
        _add(archive, "variables", np.array(answer["variables"], dtype=str))
        _add_blocks(archive, "points", np.dtype("<c16"), (count, n), blocks())
        for name, column in columns.items():
            _add(archive, name, column)
        for name, value in (("answer", answer), ("written", texts)):
            _add(archive, name, np.array(json.dumps(value).encode()))


def _row(solution: Solution) -> dict[str, float]:
    """A solution's entries in the columns. The radius is about its nearest doubles."""
    sizes = (abs(z.real) + abs(z.imag) for z in solution.coordinates)
    return {
        "radius": float(solution.radius) + _ROUNDING * max(sizes, default=0) + 1e-300,
        "real": -1 if solution.real is None else solution.real,
        "multiplicity": min(solution.multiplicity or 0, 2**63 - 1),
        "certified": solution.certified,
    }


def _add(archive: zipfile.ZipFile, name: str, array: NDArray[Any]) -> None:
    _add_blocks(archive, name, array.dtype, array.shape, [array])


def _add_blocks(
    archive: zipfile.ZipFile,
    name: str,
    dtype: np.dtype[Any],
    shape: tuple[int, ...],
    blocks: Iterable[NDArray[Any]],
) -> None:
    with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
        header = {"descr": dtype.str, "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(member, header)
        for block in blocks:
            member.write(block.astype(dtype, copy=False).tobytes())


def read_npz(source: Path | IO[bytes]) -> tuple[Json, Listing | tuple[Solution, ...]]:
    """The two things that `write_npz` was given; InputError for any other or damaged file."""
    try:
        with zipfile.ZipFile(source) as archive:
            if not {"format.npy", "answer.npy"} <= set(archive.namelist()):
                raise InputError("this .npz file is not an answer of zerolocus")
            version = _array(archive, "format", "<i8", ()).item()
            if version != FORMAT:
                raise InputError(
                    f"this .npz file has format {version}, and needs a later version of zerolocus"
                )
            answer = _json(archive, "answer")
            return answer, _solutions(archive, len(answer["variables"]))
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot read the .npz file: {error.strerror or error}") from None
    except (*_DAMAGE, MemoryError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"this .npz file is damaged: {error}") from None


def _array(
    archive: zipfile.ZipFile, name: str, dtype: str | None, shape: tuple[int, ...] | None
) -> NDArray[Any]:
    with archive.open(f"{name}.npy") as member:
        array: NDArray[Any] = np.lib.format.read_array(member, allow_pickle=False)
        # Reading to the end makes zipfile compare the checksum.
        member.read(1)
    if (dtype is not None and array.dtype != dtype) or shape not in (None, array.shape):
        raise ValueError(f"the array {name!r} has the wrong type or shape")
    return np.asarray(array, order="C")


def _json(archive: zipfile.ZipFile, name: str) -> Any:
    return json.loads(_array(archive, name, None, ()).item())


def _solutions(archive: zipfile.ZipFile, n: int) -> Listing | tuple[Solution, ...]:
    written = {place: Solution.from_dict(data) for place, data in _json(archive, "written")}
    count = _array(archive, "real", _COLUMNS["real"], None).size
    if not all(type(k) is int and 0 <= k < count and len(s.point) == n for k, s in written.items()):
        raise ValueError("a written solution has no place in the list")
    if len(written) == count:
        return tuple(written[k] for k in range(count))
    radii, real, multiplicity, certified = (
        _array(archive, name, dtype, (count,)) for name, dtype in _COLUMNS.items()
    )
    points, real_count = _array(archive, "points", "<c16", (count, n)), int((real == 1).sum())
    is_finite = np.isfinite(points).all(axis=1) & np.isfinite(radii) & (radii >= 0)
    is_finite[list(written)] = True
    is_ordered = (real == (np.arange(count) < real_count)).all()
    is_alike = (multiplicity == 1).all() and (certified == certified[0]).all()
    if not (is_finite.all() and is_ordered and is_alike):
        raise ValueError("its arrays do not describe simple solutions, the real ones first")
    return _StoredListing(points, radii, real_count, bool(certified[0]), written)


class _StoredListing(Listing):
    """A Listing whose rows are rounded and in order already."""

    def __init__(
        self,
        points: NDArray[np.complex128],
        radii: NDArray[np.float64],
        real_count: int,
        certified: bool,
        written: Mapping[int, Solution],
    ) -> None:
        self._points, self._radii, self._written = points, radii, written
        self.real_count, self.certified = real_count, certified

    def __len__(self) -> int:
        return len(self._points)

    def points(self) -> NDArray[np.complex128]:
        return self._points

    def rounded(self, first: int, last: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        return self._points[first:last].view(float), self._radii[first:last]

    @property
    def written(self) -> Mapping[int, Solution]:
        return self._written
