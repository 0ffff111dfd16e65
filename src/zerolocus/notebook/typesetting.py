"""The mathematics in an exact answer, as LaTeX for a notebook."""

import re
from collections.abc import Iterator, Sequence

from zerolocus.descriptions.expression import FormulaReader, spelled
from zerolocus.descriptions.formulas.display import _latex
from zerolocus.model.errors import InputError
from zerolocus.model.result import NOTEBOOK_ROWS, Json, Result

# In characters of the formulas. Nobody reads more, and the browser would be slow to typeset it.
_LONGEST = 6000


def typeset(result: Result) -> str | None:
    """An `aligned` environment; None if the answer has no formulas, or they are too long."""
    data = result._json_fields()
    names = [*result.variables, *data.get("parameters", ())]
    t, q = (_unused(name, names) for name in "Tq")
    equations = list(_equations(data, result.variables, t, q))
    if not 0 < len(equations) <= NOTEBOOK_ROWS or sum(len(a + b) for a, b in equations) > _LONGEST:
        return None
    reader = FormulaReader([*names, t, f"{q}({t})", f"{q}'({t})"])

    def side(text: str) -> str:
        # Two numbers side by side would read as one.
        return re.sub(r"(?<=[\d}]) (?=\d|\\frac\{)", r" \\cdot ", _latex(reader.read(text)))

    try:
        rows = [f"{side(a)} &= {side(b)}" if b else rf"{side(a)} &\ne 0" for a, b in equations]
    except InputError:
        return None  # A formula in further names, such as a field's generator, stays text.
    return "\\begin{aligned}" + " \\\\ ".join(rows) + "\\end{aligned}"


def _equations(data: Json, variables: Sequence[str], t: str, q: str) -> Iterator[tuple[str, str]]:
    """Both sides of each equation. An empty right side says that the left one is not zero."""
    if data.get("q") and data["degree"] and not data.get("multiple"):
        yield t, _sum(data["linear_form"], list(map(spelled, variables)))
        yield f"{q}({t})", _polynomial(data["q"], t)
        yield f"{q}({t})", "0"
        for name, numerator in zip(variables, data["numerators"], strict=True):
            yield spelled(name), f"({_polynomial(numerator, t)})/{q}'({t})"
    elif data.get("polynomial") and data["degree"]:
        yield _polynomial(data["polynomial"], t), "0"
    elif data.get("cofactors"):
        target = _sum([data["multiplier"]], [f"({data['target']})"])
        yield target, _sum(data["cofactors"], [f"({f})" for f in data["equations"]])
    elif "dimension" in data:
        yield from ((equation, "0") for equation in data.get("equations", ()))
        return
    else:
        return
    conditions = data.get("conditions") or [data.get("discriminant") or "1"]
    yield from ((condition, "") for condition in conditions if condition != "1")


def _polynomial(coefficients: Sequence[str], t: str) -> str:
    powers = ["", t, *(f"{t}^{k}" for k in range(2, len(coefficients)))][: len(coefficients)]
    return _sum(coefficients[::-1], powers[::-1])


def _sum(coefficients: Sequence[str], factors: Sequence[str]) -> str:
    terms = []
    for c, factor in zip(coefficients, factors, strict=True):
        if c in ("1", "-1") and factor:
            terms.append(c[:-1] + factor)
        elif c != "0":
            terms.append(f"{f'({c})' if ' ' in c else c}*{factor}" if factor else c)
    return " + ".join(terms).replace("+ -", "- ") or "0"


def _unused(name: str, names: Sequence[str]) -> str:
    return _unused(name + name[0], names) if name in names else name
