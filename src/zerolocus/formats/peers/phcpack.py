"""PHCpack's input files."""

import re
from itertools import pairwise

from zerolocus.formats.assembly import Assembly
from zerolocus.formats.expressions import ExpressionReader, Notation
from zerolocus.formats.tokens import Text, split
from zerolocus.model.result import plural
from zerolocus.model.system import System

_COUNTS = re.compile(
    r"\s*+(?P<equations>[1-9][0-9]{0,8})(?:[^\S\n]++(?P<unknowns>[0-9]{1,9}))?[^\S\n]*+\n"
)
_FORMULA = re.compile(r"[-+*/^().\w\s]++;")


def is_phcpack(text: Text) -> bool:
    """A line of counts, then semicolons, or else just as many lines as it counts."""
    counts = _COUNTS.match(text.content)
    if counts is None:
        return False
    rest = text.content[counts.end() :]
    lines = sum(1 for line in rest.split("\n") if line.strip())
    return ";" in rest or lines == int(counts["equations"])


def read_phcpack(text: Text, assembly: Assembly) -> System:
    """The counted polynomials, with the variables in order of first appearance."""
    counts = _COUNTS.match(text.content)
    assert counts is not None
    equations, start = int(counts["equations"]), counts.end()
    reader = ExpressionReader(text, assembly, Notation(("i", "I"), pi=()))
    for done in range(equations):
        end = text.content.find(";", start)
        pieces = split(text.tokens(start, None if end < 0 else end), ";")
        if not pieces or (end < 0 and (done == 0 or done < equations - 1)):
            raise text.error(
                f"this reads as PHCpack's count of {plural(equations, 'polynomial')}, but the file "
                f"has {done} ended by ';'; write a constant equation as {equations} = 0",
                counts.start("equations"),
            )
        assembly.add_equation(reader.equation(pieces[0]))
        start = end + 1 if end >= 0 else len(text.content)
    reader.reject_exponent_letters()
    _note_uncounted(text, start, assembly, equations)
    unknowns = int(counts["unknowns"] or equations)
    names = list(reader.introduced.values())
    if len(names) > unknowns:
        raise text.error(
            f"{names[unknowns]} is one name more than the {plural(unknowns, 'unknown')} that the "
            "first line counts",
            names[unknowns].offset,
        )
    if counts["unknowns"] and len(names) < unknowns:
        raise text.error(
            f"this counts {plural(unknowns, 'unknown')}, but the polynomials name {len(names)}",
            counts.start("unknowns"),
        )
    return assembly.system(assembly.unknowns)


def _note_uncounted(text: Text, start: int, assembly: Assembly, equations: int) -> None:
    """Anything may follow the counted polynomials. If one more does, a remark says so."""
    formula = _FORMULA.match(text.content, start)
    tokens = [t for t in text.tokens(*formula.span()) if t.kind != "\n"] if formula else []
    is_prose = any(a.kind == b.kind == "name" for a, b in pairwise(tokens))
    has_operator = any(token.kind in ("+", "-", "*", "^", "term") for token in tokens)
    if not is_prose and (has_operator or any(assembly.knows(token.text) for token in tokens)):
        assembly.remarks.append(
            f"The first line counts {plural(equations, 'polynomial')}, so the further one on line "
            f"{text.line(tokens[0].offset)} and all that follows are ignored, as PHCpack ignores "
            "them. To include more, raise the count."
        )
