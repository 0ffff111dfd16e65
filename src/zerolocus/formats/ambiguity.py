"""Text that parses, but more likely means something other than the grammar makes of it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from zerolocus.formats.assembly import Assembly
from zerolocus.formats.statements import unclear_continuation
from zerolocus.formats.tokens import GREEK, RELATIONS, Text, Token, as_product

_DECLARE = "if it is a variable, list it in a 'variables:' header"
_CONSTANTS = {"inf", "Inf", "oo", "nan", "NaN"}
_HEADER_WORDS = re.compile("variables|vars|unknowns|parameters|characteristic|nonzero", re.I)
_LABEL = re.compile(r"(f|g|eq|eqn|poly|equation)_?[0-9]*|p_?[0-9]+", re.I)
_TITLE = re.compile(rf"(?!{GREEK})[^\W\d_]{{4}}\w*+([-/]\w++)*+")
_DATE = re.compile(r"[0-9]{4}([-/])[0-9]{2}\1[0-9]{2}|[0-9]{1,2}([-/])[0-9]{1,2}\2[0-9]{4}")
_BROKEN_EXPONENT = re.compile(r"\.[0-9]*+(?: ?([dD])| ([eE]))(?=[-+]?[0-9])")
# Cyrillic and Greek twins of Latin letters, and what a wrong code page leaves of a superscript.
_TWINS = str.maketrans(
    "\u0430\u0441\u0435\u043e\u0440\u0445\u0443\u0410\u0412\u0421\u0425\u0391\u0392\u03a7\u03bf",
    "aceopxyABCXABXo",
    "\xc2\xfd",
)


class Doubts:
    """Collects one text's statements, to judge them once the whole system is known."""

    def __init__(self, text: Text, assembly: Assembly) -> None:
        self.text = text
        self.assembly = assembly
        self.name_counts: Counter[str] = Counter()
        self._openings: list[list[Token]] = []
        self._first_line: list[list[Token]] = []
        self._first_line_end = -1
        self._loose: list[tuple[Token, bool]] = []
        """Lines like `- 3*x` below one without `=`, and whether they have one themselves."""
        self._is_open = False
        self._last_end = 0

    def note(self, statement: list[Token]) -> None:
        first, content = statement[0], self.text.content
        self.name_counts.update([token.text for token in statement if token.kind == "name"])
        terms = " ".join([token.text for token in statement if token.kind == "term"])
        self.name_counts.update(re.findall(r"[A-Za-z]\w*", terms))
        if not self._openings:
            self._first_line_end = content.find("\n", first.offset)
        if first.offset < self._first_line_end or not self._openings:
            self._first_line.append(statement[:10])
        has_equals = any(token.kind in RELATIONS for token in statement)
        is_spaced = first.kind == "-" and content[first.end : first.end + 1].isspace()
        if is_spaced and self._is_open and content[self._last_end : first.offset].isspace():
            self._loose.append((first, has_equals))
        self._is_open = not has_equals
        self._last_end = statement[-1].end
        self._openings.append(statement[:3])

    def check(self, introduced: Mapping[str, Token], counts: Counter[str]) -> None:
        """`introduced` has the undeclared names, and `counts` their uses in the whole system."""
        unknowns = self.assembly.unknowns
        freedom = len(unknowns) - len(self.assembly.equations)
        once = {name for name in introduced if counts[name] == 1}
        self._check_first_line(unknowns, introduced, once)
        for opening in self._openings:
            self._check_opening(opening, once, freedom)
        self._check_exponents(introduced, counts)
        twins = _twins(self.assembly.inputs) if introduced else {}
        for name, token in introduced.items():
            if cause := twins.get(name) or self._other_meaning(token, freedom):
                raise self.text.error(f"{name} {cause}; {_DECLARE}", token.offset)
        self._check_loose_lines(freedom, guessed=len(introduced) > 1)

    def _check_loose_lines(self, freedom: int, guessed: bool) -> None:
        """Only where joining them to the lines above would leave no equation to spare."""
        for minus, has_equals in self._loose if len(self._loose) == -freedom else ():
            if has_equals or guessed:
                raise unclear_continuation(self.text, minus)

    def _check_first_line(
        self, unknowns: Sequence[str], introduced: Collection[str], once: Collection[str]
    ) -> None:
        line = self._first_line
        if not line:
            return
        start = line[0][0].offset
        written = self.text.content[start : line[-1][-1].end]
        listed = [tokens[0].text for tokens in line if len(tokens) == 1]
        if (
            len(self._openings) > len(line) > 1
            and sorted(listed) == sorted(unknowns)
            and introduced
        ):
            raise self.text.error(
                "this line could list the variables: start it with 'variables:', or write "
                f"{listed[0]} = 0",
                start,
            )
        names = {token.text for token in line[0] if token.kind == "name"}
        others = set(unknowns) - names
        is_title = (
            _TITLE.fullmatch(written)
            and all(name in once for name in names)
            and not any(map(_TITLE.fullmatch, others))
        )
        if others and (is_title or _DATE.fullmatch(written)):
            cause = f"{written[:30]} could be a title: start the line with '#', or add '= 0'"
            raise self.text.error(cause, start)

    def _check_opening(self, tokens: list[Token], once: Collection[str], freedom: int) -> None:
        first, cause = tokens[0], None
        if len(tokens) == 1:
            if first.text in once and re.match(rf"(?!{GREEK}).*?[^\W\d_]{{3}}", first.text):
                cause = f"{first} could be a title: start the line with '#', or add '= 0'"
        elif first.text in once and tokens[1].kind == "=":
            if _HEADER_WORDS.fullmatch(first.text):
                cause = f"{first} looks like a header, which ends with ':', not '='"
            elif _LABEL.fullmatch(first.text) and freedom > 0:
                cause = f"{first} could be the equation's label: leave it out, or, {_DECLARE}"
        elif first.text == "1." and tokens[1].offset > first.end and self._is_numbered(tokens):
            cause = "'1.' could be the equation's number: leave it out, or write 1.0"
        if cause:
            raise self.text.error(cause, first.offset)

    def _is_numbered(self, tokens: list[Token]) -> bool:
        # Each string of a list is a text of its own, so a lone statement has no second to show.
        following = self._openings[1:2]
        return tokens is self._openings[0] and all(row[0].text == "2." for row in following)

    def _check_exponents(self, introduced: Mapping[str, Token], counts: Counter[str]) -> None:
        """Fortran's 1.5D-3, and 1.5 e-3, where the letter is never anything else."""
        suspects = {name for name in introduced if re.fullmatch("[dDeE][0-9]*", name)}
        uses: Counter[str] = Counter()
        for found in _BROKEN_EXPONENT.finditer(self.text.content) if suspects else ():
            uses[self.text.tokens(found.end() - 1, found.end() + 20)[0].text] += 1
        for name in sorted(suspects):
            if uses[name] == counts[name]:
                cause = f"{name} could mark a power of 10, which is written as in 1.5e-3"
                raise self.text.error(f"{cause}; {_DECLARE}", introduced[name].offset)

    def _other_meaning(self, token: Token, freedom: int) -> str | None:
        name, inputs = token.text, self.assembly.inputs
        if name in _CONSTANTS:
            return "is not a finite number"
        follows_digit = self.text.content[token.offset - 1 : token.offset].isdigit()
        could_be_unit = name in ("i", "j") and follows_digit
        if (could_be_unit and freedom > 0) or (name == "i" and freedom == 1 and "j" not in inputs):
            return "could mean the imaginary unit, which is written I"
        if factors := as_product(name, inputs):
            return f"could mean {'*'.join(factors)}: write the '*'"
        stem = name[:-1]
        if freedom > 0 and name[-1] in "23" and stem in inputs and f"{stem}1" not in inputs:
            return f"could mean {stem}^{name[-1]}: write the '^'"
        return None

    def check_imaginary_unit(self, token: Token | None) -> None:
        """As in an epidemic's S, I and R: beside other capitals, with an equation to spare."""
        assembly = self.assembly
        unknowns = assembly.unknowns
        if token and assembly.variables is None and len(assembly.equations) == len(unknowns) + 1:
            is_number = self.text.content[token.offset - 1 : token.offset].isdigit()
            if not is_number and any(len(name) == 1 and name.isupper() for name in unknowns):
                raise self.text.error(
                    "I could be the imaginary unit or a variable: say which are the variables in "
                    "a 'variables:' header",
                    token.offset,
                )


def _twins(names: Collection[str]) -> dict[str, str]:
    """A cause for each name that is only another name in a different script or style."""
    causes: dict[str, str] = {}
    first: dict[str, str] = {}
    for name in sorted(names):
        twin = first.setdefault(unicodedata.normalize("NFKC", name).translate(_TWINS), name)
        if twin != name:
            causes[name] = f"({name!a}) looks like {twin}, but is spelled with other characters"
    return causes
