"""Equations in LaTeX, as formulas in our own tokens. Each letter is a name of its own."""

import re
from collections.abc import Iterator

from zerolocus.formats.dialects.latex_rows import split_rows, unchained, without_domains
from zerolocus.formats.dialects.scopes import Formula
from zerolocus.formats.dialects.script import Translation
from zerolocus.formats.dialects.tables import IMAGINARY_UNIT, PI
from zerolocus.formats.dialects.trees import blank
from zerolocus.formats.functions import is_function
from zerolocus.formats.tokens import (
    FUNCTIONS,
    GREEK,
    RELATIONS,
    SUPERSCRIPTS,
    SYNONYMS,
    Text,
    Token,
)

_MATH = re.compile(
    r"\$\$(?P<a>[^$]*+)\$\$|\$(?P<b>[^$]++)\$|(?<!\\)\\\[(?P<c>.*?)(?:\\\]|\Z)"
    r"|(?<!\\)\\\((?P<d>.*?)(?:\\\)|\Z)"
    r"|(?P<e>\\begin\{(?P<name>(?:equation|align|gather|eqnarray|multline)\*?)\}.*?"
    r"(?:\\end\{(?P=name)\}|\Z))",
    re.S,
)
_LAYOUT = re.compile(
    r"(?<!\\)%.*|(?P<rows>\\\\)(?:\[[^\]\n]{0,20}\])?"
    r"|\\begin\{(?:array|alignat|alignedat)\*?\}\{[^{}]*\}|\\(?:begin|end|tag|label)\*?\{[^{}]*\}"
    r"|\\(?:left|right)\s*\.|\\[,;:! ]|~|\\[{}]|\\[lr]brace"
    r"|\\(?:left|right|[bB]igg?[lr]?|displaystyle|textstyle|nonumber|notag|limits)(?![A-Za-z])"
)
_WORDS = r"\\(?:text\w*|mbox|mathrm|operatorname)\s*\{[^{}]*\}"
_TOKEN = re.compile(
    rf"(?P<words>{_WORDS})|(?P<domain>\\in\s*\\(?:mathbb\s*\{{?\s*[A-Z]\s*\}}?|Bbb\s*[A-Z]|R\b))"
    rf"|(?P<number>[0-9]++(?:(?:\.|\{{,\}})[0-9]++)?|\.[0-9]++)"
    rf"|(?P<command>\\[A-Za-z]+|(?:{FUNCTIONS})(?=\s*[({{^]))|(?P<superscript>[⁺⁻]?[{SUPERSCRIPTS}]+)"
    r"|(?P<letters>[A-Za-z]{2,}+)|(?P<name>[^\W\d_][₀-₉]*)|(?P<symbol>\\\\|[<>!=]=|[\S\n])"
)
_SIGNS = {"cdot": "*", "times": "*", "ast": "*", "div": "/", "lt": "<", "gt": ">", "circ": "°"}
_SIGNS |= dict.fromkeys(("le", "leq", "leqslant"), "<=") | dict.fromkeys(("ne", "neq"), "!=")
_SIGNS |= dict.fromkeys(("ge", "geq", "geqslant"), ">=") | {"degree": "°"}
_SIGNS |= dict.fromkeys(("vert", "lvert", "rvert"), "|")
_SIGNS |= dict.fromkeys(("quad", "qquad", "cr", "newline"), "\\\\") | {"land": ";", "wedge": ";"}
_LETTERS = re.compile(rf"(?:var)?(?:{GREEK}|zeta|eta|iota|nu|xi|upsilon|chi)|ell", re.I)
_JOINING_WORDS = re.compile(r"(?:and|where|with|subject to|s\.t\.|such that|\(\d+\)|[,;. ])*", re.I)
_SHORT_WORDS = re.compile("and|or|for|if|the|let|mod|pi")
_RELATION = re.compile(r" *+(?:[=<>]|\\[lgn]eq?\b)")
_RELATION_SO_FAR = re.compile(_RELATION.pattern + r".*[\w})|][\s&]*$")
# Characters before an & that are searched for its row's relation.
_LONGEST_ROW = 1000
_STYLES = ("mathbf", "mathit", "mathsf", "boldsymbol", "bm")
_ACCENTS = ("hat", "tilde", "widehat", "widetilde")
_CLOSING = {"(": ")", "[": "]", "{": "}"}


def read_latex(text: Text, symbols: list[str]) -> Translation:
    """The relations in the text's mathematics. `symbols` are names that are never constants."""
    content = _LAYOUT.sub(
        lambda x: x["rows"].ljust(len(x[0])) if x["rows"] else blank(x), text.content
    )
    spans = [found.span(str(found.lastgroup)) for found in _MATH.finditer(text.content)]
    stated = Translation()
    outside = _LAYOUT.sub(blank, _MATH.sub(blank, text.content)) if spans else ""
    if found := re.search("[=<>]", outside):
        raise text.error("this relation stands outside the $ signs of the others", found.start())
    if re.search(r"\w", outside):
        stated.remarks.append("The words around the mathematics are ignored.")
    rows: list[list[Token]] = []
    for start, end in spans or [(0, len(content))]:
        tokens = _Converter(text, list(_tokens(content, start, end))).whole()
        if len(spans) < 2 or any(token.kind in (*RELATIONS, "domain") for token in tokens):
            rows += split_rows(text, tokens)
    rows = without_domains(text, rows, stated)
    names = {token.text for row in rows for token in row if token.kind == "name"}
    equations = sum(token.kind == "=" for row in rows for token in row)
    unknowns = {name for name in names if not is_function(name)} - {PI, IMAGINARY_UNIT}
    if "i" in unknowns and "i" not in symbols and (symbols or len(unknowns) > equations):
        stated.remarks.append(
            "i is the imaginary unit; a 'variables:' line can make it an unknown."
        )
        rows = [[t._replace(text=IMAGINARY_UNIT) if t.text == "i" else t for t in r] for r in rows]
    stated.formulas = [Formula(part) for row in rows for part in unchained(text, row)]
    return stated


def _tokens(content: str, start: int, end: int) -> Iterator[Token]:
    for found in _TOKEN.finditer(content, start, end):
        kind, word = str(found.lastgroup), found[0]
        if kind == "letters" and not _is_word(word):
            yield from (Token("name", x, k) for k, x in enumerate(word, found.start()))
            continue
        if word == "&" and not _ends_column(content, found.start()):
            continue
        if word == "and":
            kind = ";"
        elif kind == "command":
            word = word.lstrip("\\")
            kind = _SIGNS.get(word, kind)
        elif kind == "symbol":
            kind = "\\\\" if word == "&" else SYNONYMS.get(word, word)
        yield Token(kind, word.replace("{,}", "."), found.start())


def _ends_column(content: str, offset: int) -> bool:
    """Whether this & follows a whole relation, and so does more than align its parts."""
    row = re.split(r"\\\\|\n", content[max(offset - _LONGEST_ROW, 0) : offset])[-1]
    return bool(_RELATION_SO_FAR.search(row)) and not _RELATION.match(content, offset + 1)


def _is_word(letters: str) -> bool:
    """Whether letters in a row look like a word, where xyz and abcde look like products."""
    has_vowel = len(letters) > 3 and not set(letters).isdisjoint("eiou")
    is_known = (
        _SHORT_WORDS.fullmatch(letters) or _LETTERS.fullmatch(letters) or is_function(letters)
    )
    return bool(is_known and letters not in ("re", "im", "mu", "nu", "xi")) or (
        has_vowel and list(letters) != sorted(letters)
    )


class _Converter:
    """Recursive descent over LaTeX's tokens, which writes ours."""

    def __init__(self, text: Text, tokens: list[Token]) -> None:
        self.text, self.tokens, self.position = text, tokens, 0

    def _peek(self, ahead: int = 0) -> Token:
        at = self.position + ahead
        return self.tokens[at] if at < len(self.tokens) else Token("end", "", self.tokens[-1].end)

    def _take(self) -> Token:
        token = self._peek()
        if token.kind == "end":
            raise self.text.error("the formula ends too soon", token.offset)
        self.position += 1
        return token

    def whole(self) -> list[Token]:
        result: list[Token] = []
        while self.position < len(self.tokens):
            result += self._piece()
        return result

    def _piece(self) -> list[Token]:
        token = self._take()
        if token.kind in _CLOSING:
            return self._group(token)
        if token.kind == "^":
            exponent = self._argument(is_exponent=True)
            return (
                exponent[1:2]
                if [t.kind for t in exponent] == ["(", "°", ")"]
                else [token, *exponent]
            )
        if token.kind == "name":
            return self._name(token)
        if token.kind == "number" and "frac" in self._peek().text and token.text.isdigit():
            fraction = self._piece()
            if all(t.kind in "()/" or t.text.isdigit() for t in fraction):
                cause = "this could be a mixed number or a product: write '+' or \\cdot"
                raise self.text.error(cause, token.offset)
            return [token, *fraction]
        if token.kind == "letters":
            cause = f"{token} could be a word or a product: write \\text{{...}} or \\cdot"
            raise self.text.error(cause, token.offset)
        if token.kind == "words":
            return self._words(token)
        return self._command(token) if token.kind == "command" else [token]

    def _group(self, opening: Token) -> list[Token]:
        inner: list[Token] = []
        while self._peek().kind != _CLOSING[opening.kind]:
            if self._peek().kind == "end":
                raise self.text.error(f"this {opening} is never closed", opening.offset)
            inner += self._piece()
        self._take()
        if not inner or any(token.kind in RELATIONS for token in inner):
            return inner
        return _bracketed([token for token in inner if token.kind not in ("\n", "\\\\")], opening)

    def _argument(self, is_exponent: bool = False) -> list[Token]:
        """What a command takes: a group, or one character."""
        token = self._peek()
        if token.kind == "number" and len(token.text) > 1:
            if is_exponent:
                cause = f"LaTeX raises only the {token.text[0]} of {token}: write ^{{{token.text}}}"
                raise self.text.error(f"{cause}, or part the digits", token.offset)
            self.tokens[self.position] = Token("number", token.text[1:], token.offset + 1)
            return _bracketed([token._replace(text=token.text[0])], token)
        if token.kind == "name":
            return _bracketed(self._letter(self._take()), token)
        if token.kind in ("number", "°"):
            return _bracketed([self._take()], token)
        if token.kind not in ("{", "(", "command", "words"):
            raise self.text.error("expected a group in braces here", token.offset)
        return self._piece()

    def _letter(self, token: Token) -> list[Token]:
        return [token._replace(kind="name", text=PI if token.text in ("pi", "π") else token.text)]

    def _name(self, token: Token) -> list[Token]:
        name = token.text
        if self._peek().kind == "_":
            self._take()
            first = self._take()
            parts = [first]
            while first.kind == "{" and parts[-1].kind != "}":
                parts.append(self._take())
            words = [t.text.rpartition("{")[2].strip("} ") for t in parts if t.kind not in "{}"]
            if not all(word.isalnum() or word == "," for word in words) or not words:
                raise self.text.error(
                    "a subscript can hold letters, digits and commas", first.offset
                )
            name += "_" + "".join(words).replace(",", "_")
        after = [self._peek(k).kind for k in range(3)]
        if after[0] == "(" and (
            name in "fgFG" or (after[1] in ("name", "number") and after[2] in ",)")
        ):
            cause = f"{name}(...) could be a function or a product: leave it out, or write \\cdot"
            raise self.text.error(cause, token.offset)
        return self._letter(token._replace(text=name))

    def _words(self, token: Token) -> list[Token]:
        words = token.text.partition("{")[2][:-1].strip()
        if _JOINING_WORDS.fullmatch(words):
            return [token._replace(kind=";" if words else "\n")]
        if is_function(words):
            return self._function(token._replace(text=words))
        if words == "i":
            return [Token("name", IMAGINARY_UNIT, token.offset)]
        if words.isidentifier() and words not in ("if", "for", "or", "otherwise", "mod", "when"):
            return self._name(token._replace(text=words))
        raise self.text.error(f"the words {words[:30]!r} are not read", token.offset)

    def _command(self, token: Token) -> list[Token]:
        word = token.text
        if word.endswith("frac"):
            above, below = self._argument(), self._argument()
            return _bracketed([*above, Token("/", "/", token.offset), *below], token)
        if word == "sqrt":
            degree = self._piece() if self._peek().kind == "[" else []
            radicand = self._argument()
            # In print, the cube root of -8 is -2.
            return (
                _call("nthroot", token, radicand, degree)
                if degree
                else _call(word, token, radicand)
            )
        if word in ("bar", "overline"):
            return self._barred(token)
        if word in (*_STYLES, *_ACCENTS):
            inner = self._argument()
            if len(inner) != 3 or inner[1].kind != "name":
                raise self.text.error(f"\\{word} is read on one letter only", token.offset)
            name = inner[1].text + (word.removeprefix("wide") if word in _ACCENTS else "")
            return self._name(inner[1]._replace(text=name))
        if word == "pi" or _LETTERS.fullmatch(word):
            return self._name(token)
        if word == "imath":
            return [Token("name", IMAGINARY_UNIT, token.offset)]
        if is_function(word):
            return self._function(token)
        raise self.text.error(f"\\{word} is not read", token.offset)

    def _barred(self, token: Token) -> list[Token]:
        inner = self._argument()
        if len(inner) == 3 and inner[1].kind == "name":
            if inner[1].text[0] not in "zwuv":
                cause = "this bar could conjugate, or be part of a name: write \\operatorname{conj}"
                raise self.text.error(f"{cause}, or another name", token.offset)
            inner = self._name(inner[1]) if self._peek().kind == "_" else inner
        return _call("conj", token, inner)

    def _function(self, token: Token) -> list[Token]:
        """Such as \\sin^2 x, \\cos(x + y), \\sin 2x and \\log_2 x."""
        name, power, base = token.text, [], []
        while self._peek().kind in ("^", "_"):
            if self._take().kind == "^":
                power = self._argument(is_exponent=True)
            else:
                base = self._argument()
        if [t.text for t in power] == ["(", "-", "1", ")"]:
            name, power = f"arc{name}", []
        argument = self._function_argument(token)
        call = _call(name, token, argument[1:-1], *filter(None, [base]))
        return _bracketed([*call, Token("^", "^", token.offset), *power], token) if power else call

    def _function_argument(self, token: Token) -> list[Token]:
        if self._peek().kind in _CLOSING:
            return self._piece()
        argument: list[Token] = []
        while (following := self._peek()).kind in ("name", "number", "^", "°", "superscript") or (
            following.kind == "command"
            and (following.text == "sqrt" or not is_function(following.text))
        ):
            argument += self._piece()
        letters = [t for t in argument if t.kind == "name" and t.text != PI]
        if not argument or len(letters) > 1 or self._peek().kind in ("/", "("):
            cause = f"it is not clear where the argument of {token.text} ends: put it in brackets"
            raise self.text.error(cause, token.offset)
        return _bracketed(argument, token)


def _bracketed(tokens: list[Token], at: Token) -> list[Token]:
    return [Token("(", "(", at.offset), *tokens, Token(")", ")", at.offset)]


def _call(
    name: str, at: Token, first: list[Token], second: list[Token] | None = None
) -> list[Token]:
    inner = [*first, Token(",", ",", at.offset), *second] if second else first
    return _bracketed([Token("name", name, at.offset), *_bracketed(inner, at)], at)
