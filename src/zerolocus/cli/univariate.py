"""Exact univariate polynomials, for a person."""

from collections.abc import Sequence

from zerolocus.cli.layout import headline
from zerolocus.model.result import Result

# Without --all, a sum of more terms is cut, and so is an integer of more digits.
_SHORT_TERMS = 12
_SHORT_DIGITS = 40
_HINT = "Long numbers and polynomials are shortened; --all or --json gives them whole."


def with_headline(result: Result, text: str) -> str:
    """The whole answer, with a hint if the text leaves something out."""
    return "\n\n".join(filter(None, [headline(result), text, _HINT * ("..." in text)]))


def sum_text(terms: Sequence[tuple[str, str]], complete: bool) -> str:
    """The sum of the pairs (coefficient, monomial); `...` stands for what is left out."""
    pieces = [_term(c if complete else _short(c), monomial) for c, monomial in terms if c != "0"]
    if len(pieces) > _SHORT_TERMS and not complete:
        pieces[3:-2] = ["..."]
    return " + ".join(pieces).replace("+ -", "- ") or "0"


def polynomial_text(coefficients: Sequence[str], name: str, complete: bool) -> str:
    """A polynomial in `name`, highest power first, from its coefficients' texts, constant first."""
    powers = ["", name, *(f"{name}^{k}" for k in range(2, len(coefficients)))]
    return sum_text(list(zip(coefficients, powers, strict=False))[::-1], complete)


def unused_name(name: str, variables: Sequence[str]) -> str:
    """The name, with as many underscores as keep it apart from the variables."""
    return unused_name(name + "_", variables) if name in variables else name


def _term(coefficient: str, monomial: str) -> str:
    if not monomial:
        return coefficient
    if coefficient in ("1", "-1"):
        return coefficient[:-1] + monomial
    is_sum = " + " in coefficient or " - " in coefficient
    return f"({coefficient})*{monomial}" if is_sum else f"{coefficient}*{monomial}"


def _short(number: str) -> str:
    """A fraction whose long integers are cut to their first digits and their length."""
    return "/".join(
        f"{part[:10]}...[{len(part.lstrip('-'))} digits]"
        if len(part) > _SHORT_DIGITS and part.lstrip("-").isdigit()
        else part
        for part in number.split("/")
    )
