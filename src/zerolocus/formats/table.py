"""Tables of parameter values, as spreadsheets save them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from zerolocus.formats.tokens import normalised
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.numbers import Number, gaussian, parse_rational
from zerolocus.model.result import plural

Row = tuple[Number, ...]

_SEPARATORS = ";\t,|"
# Titles and remarks above the header may take so many lines.
_PREAMBLE = 50
_DECLARATION = re.compile(r'\A\s*"?sep=(.)"?[^\S\n]*$', re.M | re.I)
_TOTAL = re.compile(r"(?i)((grand |sub)?totals?|sum|summe|gesamt|average):?")
_UNSIGNED = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?:/0*[1-9][0-9]*)?"
_REAL = re.compile(rf"[-+]?{_UNSIGNED}")
_COMPLEX = re.compile(rf"(?:([-+]?{_UNSIGNED}) *(?=[-+]))?([-+]?) *(?:({_UNSIGNED})\*?)?[ijI]")
_SPACED_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:[\s'\u2019][0-9]{3})+(?:[.,][0-9]*)?")
_THOUSANDS = {
    ".": re.compile(r"[-+]?[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]*)?"),
    ",": re.compile(r"[-+]?[1-9][0-9]{0,2}(?:\.[0-9]{3})+(?:,[0-9]*)?"),
}


class _Line(NamedTuple):
    number: int
    cells: list[str]


def read_table(text: str, names: Sequence[str], reserved: Collection[str] = ()) -> list[Row]:
    """The columns of these names. Others are ignored, unless they have a `reserved` name."""
    text = normalised(text.replace("\r\n", "\n"))
    separators = _SEPARATORS
    if declaration := _DECLARATION.match(text):
        separators, text = (
            declaration[1],
            re.sub(".", "", declaration[0]) + text[declaration.end() :],
        )
    separator, header, columns = _layout(text, separators, names)
    for cell in header.cells:
        if cell in reserved:
            cause = f"{cell} has a column, but it is a variable or has a value already"
            raise InputError(cause, header.number)
    lines = [line for line in _lines(text, separator) if line.number > header.number]
    if not lines:
        raise InputError("the table has no row of values")
    for line in lines:
        if len(line.cells) > len(header.cells) and any(line.cells[len(header.cells) :]):
            cause = f"this row has more cells than the {len(header.cells)} of the first"
            hint = "; with decimal commas, separate the cells by semicolons" * (separator == ",")
            raise InputError(cause + hint, line.number)
        if label := next(filter(_TOTAL.fullmatch, line.cells), None):
            cause = (
                f"the row {label!r} sums up the others; remove it, or rename it if it is a member"
            )
            raise InputError(cause, line.number)
        line.cells.extend([""] * (len(header.cells) - len(line.cells)))
    marks = _decimal_marks([line.cells[k] for line in lines for k in columns], separator, columns)
    places = list(zip(columns, names, strict=True))
    return [tuple([_value(line, k, name, marks) for k, name in places]) for line in lines]


def _lines(text: str, separator: str) -> Iterator[_Line]:
    """Those that are neither empty nor comments."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            is_comment = cells and re.match(r"#(\s|$)", cells[0]) and len(cells[0]) > 1
            if any(cells) and not is_comment:
                yield _Line(reader.line_num, cells)
    except csv.Error as error:
        raise InputError(f"this is not a CSV table: {error}", reader.line_num) from None


def _layout(text: str, separators: str, names: Sequence[str]) -> tuple[str, _Line, list[int]]:
    """The separator, the header, and the column of each name."""
    head = "\n".join(text.split("\n", _PREAMBLE + 1)[:-1]) if text.count("\n") > _PREAMBLE else text
    nearest: tuple[int, _Line, list[str]] | None = None
    spellings = Counter(name.casefold() for name in names)
    for separator in separators:
        for line in _lines(head, separator):
            columns = _columns(line, names, spellings)
            missing = [name for name, k in zip(names, columns, strict=True) if k is None]
            if not missing:
                return separator, line, [k for k in columns if k is not None]
            if nearest is None or len(missing) < nearest[0]:
                nearest = len(missing), line, missing
    if nearest is None:
        raise InputError("the table is empty")
    for separator in separators:
        first = next(_lines(head, separator), None)
        if first and len(first.cells) == len(names) and all(map(_is_number, first.cells)):
            return separator, _Line(first.number - 1, first.cells), list(range(len(names)))
    raise InputError(
        f"no column is headed {', '.join(nearest[2])}; the table needs a header that names "
        f"{plural(len(names), 'parameter')}: {', '.join(names)}",
        nearest[1].number,
    )


def _columns(line: _Line, names: Sequence[str], spellings: Counter[str]) -> list[int | None]:
    """The column of each name. Case may differ where that confuses no two parameters."""
    exact: dict[str, list[int]] = {}
    folded: dict[str, list[int]] = {}
    for k, cell in enumerate(line.cells):
        exact.setdefault(cell, []).append(k)
        folded.setdefault(cell.casefold(), []).append(k)
    if spellings.keys().isdisjoint(folded):
        return [None] * len(names)
    columns: list[int | None] = []
    for name in names:
        found = exact.get(name, [])
        if not found and spellings[name.casefold()] == 1:
            found = folded.get(name.casefold(), [])
        if len(found) > 1:
            raise InputError(f"two columns are headed {name}", line.number)
        columns.append(found[0] if found else None)
    return columns


def _is_number(cell: str) -> bool:
    return any(_plain(cell, mark) is not None for mark in ".,")


def _decimal_marks(cells: Sequence[str], separator: str, columns: Sequence[int]) -> str:
    """The table's decimal mark, or both if no cell shows which it is."""
    for cell in cells:
        if "." in cell or "," in cell:
            marks = [mark for mark in ".," if _plain(cell, mark) is not None]
            if len(marks) == 1:
                return marks[0]
    has_commas = any("," in cell for cell in cells)
    is_english = separator != ";" or len(columns) == 1
    if not any("." in cell for cell in cells) and not is_english:
        return ","
    return "." if is_english and not has_commas else ".,"


def _plain(cell: str, mark: str) -> str | None:
    """The number without groups of thousands, and with a point for this decimal mark."""
    if mark == "." and _REAL.fullmatch(cell):
        return cell
    if _SPACED_THOUSANDS.fullmatch(cell):
        cell = re.sub(r"[\s'\u2019]", "", cell)
    other = "," if mark == "." else "."
    if other in cell and not _THOUSANDS[mark].fullmatch(cell):
        return None
    cell = cell.replace(other, "").replace(mark, ".")
    if cell.startswith("(") and cell.endswith("j)"):
        cell = cell[1:-1]
    is_valid = _REAL.fullmatch(cell.removesuffix("%").rstrip()) or _COMPLEX.fullmatch(cell)
    return cell if is_valid else None


def _value(line: _Line, column: int, name: str, marks: str) -> Number:
    cell = line.cells[column]
    try:
        if marks == "." and _REAL.fullmatch(cell):
            return parse_rational(cell)
        readings = {_plain(cell, mark) for mark in marks}
        if len(readings) == 1 and (plain := readings.pop()) is not None:
            return _number(plain)
    except RefusalError:
        cause = "is too long a number"
    else:
        if not _is_number(cell):
            cause = "is not a number"
        elif len(marks) > 1:
            cause = "could have a decimal mark or a mark of thousands; add or remove a digit 0"
        else:
            cause = f"has another decimal mark than the {marks!r} of the other cells"
    shown = f"{cell[:40]!r} {cause}" if cell else "the cell is empty"
    raise InputError(f"the value of {name}: {shown}", line.number, column + 1)


def _number(plain: str) -> Number:
    if plain.endswith("%"):
        return parse_rational(plain[:-1].rstrip()) / 100
    if plain[-1] in "ijI" and (found := _COMPLEX.fullmatch(plain)):
        real, sign, imaginary = found.groups()
        return gaussian(parse_rational(real or "0"), parse_rational(sign + (imaginary or "1")))
    return parse_rational(plain)
