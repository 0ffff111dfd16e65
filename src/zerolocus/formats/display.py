"""Answers as the cells of a table, for a terminal or a notebook."""

from collections import Counter
from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, InvalidOperation

from flint import fmpq

from zerolocus.model.numbers import integer_text
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.result import NOTEBOOK_ROWS, plural
from zerolocus.model.solution import Solution, Space

SHORT_DIGITS = 8


def solution_rows(solutions: Sequence[Solution], digits: int = SHORT_DIGITS) -> list[list[str]]:
    """Each solution's number, coordinates and notes. Points that would read alike stay whole."""
    points = [_point_texts(solution, digits) for solution in solutions]
    repeats = Counter(points)
    return [
        [str(k), *(point if repeats[point] == 1 else _whole_texts(s)), _notes(s)]
        for k, (s, point) in enumerate(zip(solutions, points, strict=True), 1)
    ]


def solution_text(solution: Solution) -> str:
    """The coordinates with their names where those are known, and the notes, in one line."""
    values, names = _point_texts(solution, SHORT_DIGITS), solution.space.variables
    pairs = [f"{name} = {value}" for name, value in zip(names, values, strict=False)] or values
    shown = [*pairs[:NOTEBOOK_ROWS], *["..."] * (len(pairs) > NOTEBOOK_ROWS)]
    return "; ".join(filter(None, [", ".join(shown), _notes(solution)]))


def _point_texts(solution: Solution, digits: int) -> tuple[str, ...]:
    if solution.space.characteristic:
        return tuple(_field_text(int(value), solution.space) for value in solution)
    return tuple(_complex_text(z, digits) for z in solution.point)


def _field_text(number: int, space: Space) -> str:
    """An element of a finite field, whose digits in base p are its coefficients."""
    if space.generator is None:
        return integer_text(number)
    digits = []
    while number:
        number, digit = divmod(number, space.characteristic)
        digits.append(fmpq(digit))
    return Polynomial.collect(1, (((k,), c) for k, c in enumerate(digits))).text([space.generator])


def _whole_texts(solution: Solution) -> tuple[str, ...]:
    return _point_texts(solution, max(len(part) for z in solution.point for part in z))


def _notes(solution: Solution) -> str:
    notes = ["real"] if solution.real else ["real?"] if solution.real is None else []
    if (residual := getattr(solution, "residual", None)) is not None:
        notes = [f"residual {residual:.6g}"]
    # In a finite field, the points of a curve are listed too, and they have no multiplicity.
    if solution.multiplicity != 1 and (solution.multiplicity or not solution.space.characteristic):
        notes.append(f"multiplicity {solution.multiplicity or 'unknown'}")
    if not solution.certified:
        notes.append("not certified")
    if solution.condition is not None:
        notes.append(f"condition {solution.condition:.2g}")
    if solution.reliable_digits is not None:
        notes.append(plural(solution.reliable_digits, "reliable digit"))
    return ", ".join(notes)


def _complex_text(coordinate: tuple[str, str], digits: int) -> str:
    re, im = (_rounded(part, digits) for part in coordinate)
    if im == "0":
        return re
    if re == "0":
        return f"{im}i"
    return f"{re} {'-' if im.startswith('-') else '+'} {im.lstrip('-')}i"


def _rounded(text: str, digits: int) -> str:
    try:
        value = Decimal(text).normalize(Context(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN))
    except InvalidOperation:
        return text
    return f"{value:f}" if -5 <= value.adjusted() < digits else f"{value:e}"
