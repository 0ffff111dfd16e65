"""The signs of print that stand for calls: the radical sign, bars and the degree sign."""

from zerolocus.formats.tokens import Text, Token

_ENDS_OPERAND = ("name", "number", "term", "superscript", ")", "°")


def spelled_out(text: Text, tokens: list[Token], pi: str) -> list[Token]:
    """The tokens with sqrt(3) for √3, abs(x) for |x|, and (30*pi/180) for 30°."""
    result: list[Token] = []
    bars: list[tuple[Token, int]] = []
    depth = 0
    for k, token in enumerate(tokens):
        before = result[-1].kind if result else ""
        depth += (token.kind == "(") - (token.kind == ")")
        if token.kind == "|" and before in _ENDS_OPERAND and bars and bars[-1][1] == depth:
            bars.pop()
            result += _made(token, ")")
        elif token.kind == "|":
            if (
                tokens[k + 1 : k + 2] == [token._replace(offset=token.end)]
                and before in _ENDS_OPERAND
            ):
                raise text.error("'||' gives alternatives: solve each on its own", token.offset)
            bars.append((token, depth))
            result += _made(token, "abs", "(")
        elif token.kind == "√":
            result += _made(token, "sqrt")
        elif k and tokens[k - 1].kind == "√" and token.kind != "(":
            if any(t.kind in ("name", "number", "(") for t in tokens[k + 1 : k + 2]):
                raise text.error("it is not clear where this root ends: add brackets", token.offset)
            result += [*_made(token, "("), token, *_made(token, ")")]
        elif token.kind == "°" and before == "number":
            number = result.pop()
            result += [*_made(number, "("), number, *_made(token, "*", pi, "/", "180", ")")]
        else:
            result.append(token)
    if bars:
        raise text.error("this '|' is never closed", bars[-1][0].offset)
    return result


def _made(at: Token, *texts: str) -> list[Token]:
    """New tokens at the place of `at`."""
    kinds = (x if len(x) == 1 else "number" if x.isdigit() else "name" for x in texts)
    return [Token(kind, x, at.offset) for kind, x in zip(kinds, texts, strict=True)]
