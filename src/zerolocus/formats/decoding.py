"""Files as people save them: any common encoding, any line ends."""

import codecs
from pathlib import Path
from typing import BinaryIO

from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.limits import MAX_INPUT_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_file(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            return read_stream(stream)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def read_stream(stream: BinaryIO) -> str:
    data = stream.read(MAX_INPUT_BYTES + 1)
    check_size(len(data))
    return decode(data)


def check_size(size: int) -> None:
    if size > MAX_INPUT_BYTES:
        raise RefusalError(f"the input is larger than {MAX_INPUT_BYTES >> 20} MiB, the limit")


def decode(data: bytes) -> str:
    for encoding in _candidates(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text
    raise InputError("this is not text in UTF-8, UTF-16 or Windows-1252")


def _candidates(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if 4 * max(even, odd) > len(head):
        return ["utf-16-le" if odd > even else "utf-16-be"]
    return ["utf-8", "cp1252"]
