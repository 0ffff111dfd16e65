"""Lists of solutions as spreadsheets, PHCpack and Bertini keep them."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from zerolocus.formats.names import renaming
from zerolocus.formats.tokens import Text
from zerolocus.model.errors import InputError
from zerolocus.model.result import plural
from zerolocus.model.solution import Point, Solution

# Columns of a CSV list that only some answers have.
_OPTIONAL = ("residual", "condition", "reliable_digits")
_DECIMAL = r"[-+]?(?:(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]{1,15})?|(?i:nan|inf)\**+)"
_PAIR = rf"(?P<re>{_DECIMAL})[^\S\n]++(?P<im>{_DECIMAL})[^\S\n]*+"
_BERTINI_ROW = re.compile(rf"[^\S\n]*+{_PAIR};?")
_PHCPACK_ROW = re.compile(rf"[^\S\n]*+(?P<name>[^\s:]++)[^\S\n]*+:[^\S\n]*+{_PAIR}")
_PHCPACK_COUNTS = re.compile(r"^ *+([0-9]{1,12}) ++[0-9]++ *+\n\s*+={10}", re.M)
_PHCPACK_POINT = re.compile(r"the solution for t *+: *+\n")
_LINE = re.compile(r"^[^\S\n]*+\S.*", re.M)


def csv_list(variables: Sequence[str], solutions: Iterable[Solution]) -> str:
    """The solutions as CSV text with a header.

    A name stands inside re(...) and im(...), so no spreadsheet takes it for a formula.
    """
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    header = [f"{part}({name})" for name in variables for part in ("re", "im")]
    columns = ["real", "multiplicity", "certified"]
    if isinstance(solutions, Sequence):
        # A lazy listing has none of these, and writes its text anew on every pass.
        columns += [k for k in _OPTIONAL if any(getattr(s, k, None) is not None for s in solutions)]
    writer.writerow([*header, "radius", *columns])
    for s in solutions:
        facts = ("" if v is None else str(v).lower() for v in (getattr(s, k) for k in columns))
        writer.writerow([*(part for pair in s.point for part in pair), s.radius, *facts])
    # Without a byte-order mark, Excel reads UTF-8 as its own code page.
    return "\ufeff" * (not "".join(variables).isascii()) + stream.getvalue()


def phcpack_list(variables: Sequence[str], solutions: Sequence[Solution]) -> str:
    """The solutions as PHCpack lists them.

    `err` is the radius. The condition and the residual are not known, and are written as 0.
    """
    renamed = renaming(variables, "phcpack")
    lines = ["THE SOLUTIONS :", f"{len(solutions)} {len(variables)}", "=" * 75]
    zero = _scientific("0", 4)
    for k, solution in enumerate(solutions, 1):
        lines += [f"solution {k} :", f"t : {_scientific('1'):>21}  {_scientific('0'):>21}"]
        lines += [f"m : {solution.multiplicity or 1}", "the solution for t :"]
        lines += [
            f" {renamed.get(name, name)} : {_scientific(re):>23}  {_scientific(im):>23}"
            for name, (re, im) in zip(variables, solution.point, strict=True)
        ]
        error = _scientific(solution.radius, 4)
        lines.append(f"== err :  {error} = rco :  {zero} = res :  {zero} ==")
    return "\n".join(lines) + "\n"


def bertini_list(solutions: Sequence[Solution]) -> str:
    blocks = (
        "\n".join(f"{_scientific(re, 16)} {_scientific(im, 16)}".lower() for re, im in s.point)
        for s in solutions
    )
    return "\n\n".join([str(len(solutions)), *blocks]) + "\n"


def _scientific(decimal: str, least_digits: int = 15) -> str:
    """The same number as d.dddE+dd, with no digit lost."""
    mantissa, _, exponent = decimal.lower().partition("e")
    whole, _, fraction = mantissa.lstrip("-").partition(".")
    figures = (whole + fraction).lstrip("0")
    power = int(exponent or 0) + len(figures) - len(fraction) - 1 if figures else 0
    figures = figures.rstrip("0").ljust(least_digits, "0")
    return f"{'-' * mantissa.startswith('-')}{figures[0]}.{figures[1:]}E{power:+03d}"


def read_points(content: str, variables: Sequence[str], spare: int) -> list[Point]:
    """The points of either solver's file, which may have `spare` variables that `convert` added."""
    text = Text(content.expandtabs(1).replace("\xa0", " "))
    if _PHCPACK_COUNTS.search(text.content) or _PHCPACK_POINT.search(text.content):
        return _read_phcpack(text, variables, spare)
    return _read_bertini(text, len(variables), spare)


def _read_phcpack(text: Text, variables: Sequence[str], spare: int) -> list[Point]:
    """A report of `phc` has several lists, none of them sure to be whole, so all are read."""
    renamed = renaming(variables, "phcpack")
    _, *lists = re.finditer(r"\A|THE SOLUTIONS", text.content)
    points: list[Point] = []
    for start in _PHCPACK_POINT.finditer(text.content, lists[0].start() if lists else 0):
        values = {}
        for line in _LINE.finditer(text.content, start.end()):
            if line[0].lstrip().startswith("=="):
                break
            row = _PHCPACK_ROW.fullmatch(line[0])
            if row is None:
                raise text.error("expected 'name : real imaginary'", line.start())
            values[row["name"]] = _parts(row)
        else:
            raise text.error("the file ends inside this solution", start.start())
        names = (
            variables if values.keys() >= {*variables} else [renamed.get(v, v) for v in variables]
        )
        if not values.keys() >= {*names} or len(values) > len(names) + spare:
            cause = f"this solution has {', '.join(values)}; the system has {', '.join(variables)}"
            raise text.error(cause, start.end())
        points.append([values[name] for name in names])
    counts = _PHCPACK_COUNTS.search(text.content)
    if len(lists) <= 1 and counts and int(counts[1]) != len(points):
        cause = f"this counts {plural(int(counts[1]), 'solution')}, but {len(points)} follow"
        raise text.error(cause, counts.start(1))
    return points


def _read_bertini(text: Text, size: int, spare: int) -> list[Point]:
    lines = _LINE.finditer(text.content)
    first = next(lines, None)
    if first is None or not re.fullmatch(r"\s*[0-9]{1,12}\s*", first[0]):
        raise InputError("this is neither a PHCpack solution list nor Bertini's finite_solutions")
    count, pairs = int(first[0]), []
    for line in lines:
        row = _BERTINI_ROW.fullmatch(line[0])
        if row is None:
            raise text.error("expected the real and imaginary part of a coordinate", line.start())
        pairs.append(_parts(row))
    for width in (size, size + spare):
        if len(pairs) == count * width:
            return [pairs[k : k + size] for k in range(0, len(pairs), width)]
    raise text.error(
        f"{plural(count, 'solution')} in {plural(size, 'variable')} would have "
        f"{plural(count * size, 'coordinate')}, but the file has {len(pairs)}",
        first.start(),
    )


def _parts(row: re.Match[str]) -> tuple[str, str]:
    """PHCpack pads NaN and Inf with asterisks."""
    return row["re"].rstrip("*"), row["im"].rstrip("*")
