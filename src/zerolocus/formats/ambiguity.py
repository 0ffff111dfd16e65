"""Text that parses, but more likely means something other than the grammar makes of it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from zerolocus.formats.assembly import Assembly
from zerolocus.formats.expressions import ExpressionReader
from zerolocus.formats.statements import unclear_continuation
from zerolocus.formats.tokens import GREEK, RELATIONS, Text, Token, as_product
from zerolocus.model.errors import InputError

_DECLARE = "if it is a variable, list it in a 'variables:' header"
_SAY = "say which are the variables in a 'variables:' header"
_INFINITE = {"inf", "Inf", "oo", "nan", "NaN", "Infinity", "infinity"}
_SPELLINGS = {"e": "exp(1)", "E": "exp(1)", "Degree": "pi/180", "GoldenRatio": "(1 + sqrt(5))/2"}
_SQUARE_BRACKET_CALL = re.compile(
    r"(?:[Ss]qrt|Exp|Log(?:2|10)?|(?:Arc)?(?:Sin|Cos|Tan|Cot|Sec|Csc)h?|CubeRoot|Surd|Power|Rational"
    r"|Complex|Gamma|Binomial|Zeta|Factorial)\["
)
_GREEK = re.compile(f"{GREEK}|eta|zeta|nu|xi|chi")
# A longer word before a colon is more likely a title or a misspelt header.
LABEL = re.compile(r"[^\W\d_]|(?:[^\W\d_]{1,3}|poly|equation)_?[0-9]+|eqn?", re.I)
_HEADER_WORDS = re.compile("variables|vars|unknowns|parameters|characteristic|nonzero", re.I)
_USUAL_LABEL = re.compile(r"(f|g|eq|eqn|poly|equation)_?[0-9]*|p_?[0-9]+", re.I)
_TITLE = re.compile(rf"(?!{GREEK})[^\W\d_]{{4}}\w*+([-/]\w++)*+")
_DATE = re.compile(r"[0-9]{4}([-/])[0-9]{2}\1[0-9]{2}|[0-9]{1,2}([-/])[0-9]{1,2}\2[0-9]{4}")
_BROKEN_EXPONENT = re.compile(r"\.[0-9]*+(?: ?([dD])| ([eE]))(?=[-+]?[0-9])")
# Cyrillic and Greek twins of Latin letters, and what a wrong code page leaves of a superscript.
_TWINS = str.maketrans(
    "\u0430\u0441\u0435\u043e\u0440\u0445\u0443\u0410\u0412\u0421\u0425\u0391\u0392\u03a7\u03bf",
    "aceopxyABCXABXo",
    "\xc2\xfd",
)


class WholeSystem:
    """What the checks need to know of all the texts together. It is worked out once."""

    def __init__(self, assembly: Assembly, counts: Counter[str]) -> None:
        self.assembly = assembly
        self.counts = counts
        """How often each name is used."""
        self.unknowns = dict.fromkeys(assembly.unknowns)
        self.freedom = len(self.unknowns) - len(assembly.equations)
        """How many more unknowns than equations there are."""
        self.twins = _twins(assembly.inputs) if assembly.guessed else {}

    def check_constants(self, reader: ExpressionReader) -> None:
        """With one equation to spare, the I of S, I and R or an economist's pi may be unknown."""
        assembly, text = self.assembly, reader.text
        if assembly.variables is not None or self.freedom != -1:
            return
        if (token := reader.imaginary_unit) and text.content[token.offset] == "I":
            is_number = text.content[token.offset - 1 : token.offset].isdigit()
            if not is_number and any(len(name) == 1 and name.isupper() for name in self.unknowns):
                raise text.error(
                    f"I could be the imaginary unit or a variable: {_SAY}", token.offset
                )
        if reader.pi and assembly.calls.functions_used <= {"pi", "reciprocal"}:
            raise text.error(f"pi could be the number or a variable: {_SAY}", reader.pi.offset)

    def note_labels(self, left_sides: Sequence[str]) -> None:
        """Remark on the unknowns that may be meant as labels or constants."""
        guessed, remarks = self.assembly.guessed, self.assembly.remarks
        if self.freedom <= 0:
            return
        labels = [name for name in left_sides if name in guessed and self.counts[name] == 1]
        if labels and len(labels) == len(self.assembly.equations):
            listed = ", ".join(labels[:8]) + ", ..." * (len(labels) > 8)
            example = labels[0] if LABEL.fullmatch(labels[0]) else "e1"
            remarks.append(
                f"Each left side ({listed}) occurs nowhere else, and is read as one more unknown. "
                f"To label an expression that equals zero, write '{example}: ...' with a colon."
            )
        for name, spelling in _SPELLINGS.items():
            is_lettered = len(name) == 1 and chr(ord(name) - 1) in guessed
            if self.freedom == 1 and name in guessed and self.counts[name] and not is_lettered:
                remarks.append(f"{name} is read as an unknown; the constant is written {spelling}.")


class Doubts:
    """Collects one text's statements, to judge them once the whole system is known."""

    def __init__(self, text: Text, assembly: Assembly) -> None:
        self.text = text
        self.assembly = assembly
        self.name_counts: Counter[str] = Counter()
        self.left_sides: list[str] = []
        """The names that stand alone before an `=`."""
        self._openings: list[list[Token]] = []
        self._first_line: list[list[Token]] = []
        self._first_line_end = -1
        self._loose: list[tuple[Token, bool]] = []
        """Lines like `- 3*x` below one without `=`, and whether they have one themselves."""
        self._is_open = False
        self._last_end = 0

    def note(self, statement: list[Token]) -> None:
        """Remember of a statement what `check` needs."""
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
        if len(statement) > 2 and first.kind == "name" and statement[1].kind == "=":
            self.left_sides.append(first.text)

    def check(self, reader: ExpressionReader, whole: WholeSystem) -> None:
        """Raise InputError if the text, which `reader` has read, could mean something else."""
        introduced = {x: t for x, t in reader.introduced.items() if self.assembly.knows(x)}
        once = {name for name in introduced if whole.counts[name] == 1}
        self._check_first_line(whole.unknowns, introduced, once)
        for opening in self._openings:
            self._check_opening(opening, once, whole.freedom)
        self._check_exponents(introduced, whole.counts)
        for name, token in introduced.items():
            if cause := whole.twins.get(name) or self._other_meaning(token, whole.freedom):
                raise self.text.error(f"{name} {cause}; {_DECLARE}", token.offset)
        self._check_loose_lines(whole.freedom, guessed=len(introduced) > 1)
        whole.check_constants(reader)
        reader.reject_exponent_letters()

    def _check_loose_lines(self, freedom: int, guessed: bool) -> None:
        """Only where joining them to the lines above would leave no equation to spare."""
        for minus, has_equals in self._loose if len(self._loose) == -freedom else ():
            if has_equals or guessed:
                raise unclear_continuation(self.text, minus)

    def _check_first_line(
        self, unknowns: Collection[str], introduced: Collection[str], once: Collection[str]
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
        is_title = (
            _TITLE.fullmatch(written)
            and all(name in once for name in names)
            and not any(_TITLE.fullmatch(name) for name in unknowns if name not in names)
        )
        if (is_title or _DATE.fullmatch(written)) and not names.issuperset(unknowns):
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
            elif _USUAL_LABEL.fullmatch(first.text) and freedom > 0:
                cause = (
                    f"{first} could be the equation's label: write '{first.text}:', or, {_DECLARE}"
                )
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
        if name in _INFINITE:
            return "is not a finite number"
        if name == "\xf0":
            return "could be π in a Greek code page: save the file as UTF-8"
        if _SQUARE_BRACKET_CALL.match(name):
            return "could be an indexed unknown or a function, which takes round brackets"
        follows_digit = self.text.content[token.offset - 1 : token.offset].isdigit()
        could_be_unit = name in ("i", "j", "im") and follows_digit
        if (could_be_unit and freedom > 0) or (name == "i" and freedom == 1 and "j" not in inputs):
            return "could mean the imaginary unit, which is written I"
        if factors := as_product(name, inputs):
            return f"could mean {'*'.join(factors)}: write the '*'"
        stem = name[:-1]
        if freedom > 0 and name[-1] in "23" and stem in inputs and f"{stem}1" not in inputs:
            return f"could mean {stem}^{name[-1]}: write the '^'"
        return None


def settle_euler(readers: Sequence[ExpressionReader]) -> None:
    """Drop an undeclared e that was Euler's number in all its uses; refuse it if only in some."""
    assembly = readers[0].assembly
    for name in sorted({name for reader in readers for name in reader.raised_as_euler}):
        if assembly.uses(name):
            cause = (
                f"{name} could be Euler's number or an unknown: write exp(...) for its powers, "
                f"or, {_DECLARE}"
            )
            first = next((r for r in readers if name in r.introduced), None)
            raise (
                first.text.error(cause, first.introduced[name].offset)
                if first
                else InputError(cause)
            )
        assembly.forget(name)
        assembly.remarks.append(f"{name} is read as Euler's number.")


def reject_doubtful_names(reader: ExpressionReader, declared: Collection[str]) -> None:
    """The checks on names that hold in pasted text too, for those that it does not declare."""
    assembly = reader.assembly
    whole = WholeSystem(assembly, Counter())
    stems = {name.partition("(")[0] for name in assembly.inputs if "(" in name}
    for name, token in reader.introduced.items():
        if name in stems:
            cause = (
                f"{name}(...) could be an entry of {name} or a product, as {name} stands alone too"
            )
            raise reader.text.error(cause, token.offset)
        if name in declared or not assembly.knows(name):
            continue
        if name in _INFINITE:
            raise reader.text.error(f"{name} is not a finite number", token.offset)
        is_suspect = (whole.freedom > 0 or name not in whole.unknowns) and not _GREEK.fullmatch(
            name
        )
        if is_suspect and (factors := as_product(name, whole.unknowns)):
            cause = f"{name} could mean {'*'.join(factors)}: write the '*', or declare {name}"
            raise reader.text.error(cause, token.offset)
    if "I" not in declared:
        whole.check_constants(reader)


def _twins(names: Collection[str]) -> dict[str, str]:
    """A cause for each name that is only another name in a different script or style."""
    causes: dict[str, str] = {}
    first: dict[str, str] = {}
    for name in sorted(names):
        twin = first.setdefault(unicodedata.normalize("NFKC", name).translate(_TWINS), name)
        if twin != name:
            causes[name] = f"({name!a}) looks like {twin}, but is spelled with other characters"
    return causes
