"""Files as people save them: any common encoding, any line ends."""

import codecs
from pathlib import Path
from typing import IO, Any

from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.limits import MAX_INPUT_BYTES

_CHUNK_BYTES = 2**22
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_file(path: Path) -> str:
    """The file's text; InputError, with its path, if it cannot be read or decoded."""
    try:
        with path.open("rb") as stream:
            return read_stream(stream)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"cannot read {path}: {error.cause}", error.line) from None


def read_stream(stream: IO[Any]) -> str:
    """From a binary stream, or from one that its owner opened as text."""
    chunks, size = [], 0
    try:
        while chunk := stream.read(_CHUNK_BYTES):
            chunks.append(chunk)
            check_size(size := size + len(chunk))
    except UnicodeDecodeError:
        raise InputError("the file was opened with the wrong encoding: pass its Path") from None
    return "".join(chunks) if isinstance(chunk, str) else decode(b"".join(chunks))


def check_size(size: int) -> None:
    """Raise RefusalError if this many bytes or characters are past the limit."""
    if size > MAX_INPUT_BYTES:
        raise RefusalError(f"the input is larger than {MAX_INPUT_BYTES >> 20} MiB, the limit")


def decode(data: bytes) -> str:
    """The text of the bytes, in the encoding that a mark or their pattern shows."""
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(
                f"this is not text, or is {encoding.upper()} that is damaged or cut short"
            ) from None
        # Line by line: one old byte in a comment must not garble the UTF-8 of the equations.
        text = "".join(map(_decode_line, data.removeprefix(codecs.BOM_UTF8).splitlines(True)))
    text = text.rstrip("\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError("this is not plain text: it holds a NUL byte", line)
    return text


def _decode_line(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        code, mark, comment = line.partition(b"#")
        if mark and code:
            return _decode_line(code) + _decode_line(mark + comment)
        return line.decode("cp1252", "replace")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if 4 * max(even, odd) >= len(head) > 0:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
