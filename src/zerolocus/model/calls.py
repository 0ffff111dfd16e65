"""Explaining a call that does not fit a public function, with the call that was probably meant."""

import difflib
import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from zerolocus.model.errors import InputError

_NO_TOLERANCE = "there are no tolerances to set; digits=D asks for more correct digits"
_GUESS = "only find_root starts from a guess: zl.find_root(equations, near=guess)"
_PARAMETERS = (
    "give the parameters their values with zl.read(equations, parameters=[a], values={a: 2}), "
    "sweep them with zl.Family, or keep them as symbols with zl.formulas"
)
# The keywords of SymPy, SciPy and HomotopyContinuation.jl, and what takes their place here.
_FOREIGN = {
    "dict": "call .as_sympy() or .as_dicts() on the result",
    "set": "call .as_sympy() on the result",
    "domain": "write real=True or positive=True, or put inequalities among the equations",
    "bounds": "put inequalities among the equations, such as '0 <= x <= 1'",
    "rational": "decimals are always exact; zl.formulas gives exact solutions",
    "simplify": "leave it out; zl.formulas gives exact solutions",
    "check": "leave it out: solutions are always checked",
    "jac": "leave it out: the derivatives are computed exactly",
    "show_progress": "call zl.show_progress(False) once",
    "progress": "call zl.show_progress(False) once",
    **dict.fromkeys(("tol", "xtol", "ftol", "rtol", "atol", "maxiter", "maxfev"), _NO_TOLERANCE),
    **dict.fromkeys(("x0", "guess", "near"), _GUESS),
    **dict.fromkeys(("parameters", "params", "values", "args", "target_parameters"), _PARAMETERS),
}
# Other words for our own keywords.
_SYNONYMS = {
    **dict.fromkeys(("symbols", "unknowns", "vars", "gens"), "variables"),
    **dict.fromkeys(("prec", "precision", "dps"), "digits"),
    **dict.fromkeys(("x0", "guess", "start"), "near"),
    **dict.fromkeys(("equations", "eqs", "f"), "system"),
    **dict.fromkeys(("n_jobs", "workers", "threading"), "threads"),
    "start_system": "method",
    "only_real": "real",
}


class CallError(InputError, TypeError):
    """The arguments do not fit the function. It is a TypeError, as Python's own would be."""


def check_call(
    function: Callable[..., Any], arguments: Sequence[object], keywords: Mapping[str, object]
) -> None:
    """Raise CallError if the function cannot take these arguments, after a call has failed."""
    signature = inspect.signature(function)
    try:
        signature.bind(*arguments, **keywords)
    except TypeError as error:
        name = function.__qualname__.removesuffix(".__init__")
        own = {k: p for k, p in signature.parameters.items() if k not in ("self", "cls")}
        given = arguments[len(signature.parameters) - len(own) :]
        raise CallError(_explanation(name, own, given, keywords) or f"{name}: {error}") from None
    if list(signature.parameters)[:1] == ["system"] and arguments and _is_function(arguments[0]):
        raise CallError(
            "a Python function is not a system: call it on unknowns, as in "
            f'zl.{function.__name__}(f(np.array(zl.variables("x y"))))'
        ) from None
    is_second = list(signature.parameters)[:2] == ["system", "variables"] and len(arguments) > 1
    if is_second and _is_equation(arguments[1]) and "target" in signature.parameters:
        raise CallError(
            "the second argument names the unknowns: write zl.cofactors([f, g], target=h)"
        ) from None
    if is_second and _is_equation(arguments[1]):
        raise CallError(
            "the second argument names the unknowns: put the equations in one list, as in "
            f"zl.{function.__name__}([f, g], [x, y])"
        ) from None
    if is_second and _is_numbers(arguments[1]):
        raise CallError(f"the second argument names the unknowns; {_GUESS}") from None


def _is_function(value: object) -> bool:
    return inspect.isroutine(value) or isinstance(value, partial)


def _is_equation(value: object) -> bool:
    """Whether the value is one formula, and so cannot be the names of the unknowns."""
    if isinstance(value, str):
        return re.search(r"[=^*+-]", re.sub(r"\{.*?\}|\[.*?\]", "", value)) is not None
    if hasattr(value, "is_Symbol"):
        return any(
            getattr(value, f"is_{kind}", False) for kind in ("Add", "Mul", "Pow", "Relational")
        )
    return type(value).__name__ in ("Expression", "Equation") and _is_equation(str(value))


def _explanation(
    name: str,
    parameters: Mapping[str, inspect.Parameter],
    arguments: Sequence[object],
    keywords: Mapping[str, object],
) -> str | None:
    """What is wrong and what to write; None where Python's own message says enough."""
    if unknown := [keyword for keyword in keywords if keyword not in parameters]:
        return f"{name} has no option {unknown[0]!r}: {_instead_of(unknown[0], list(parameters))}"
    positional = [k for k, p in parameters.items() if p.kind is not p.KEYWORD_ONLY]
    is_doubled = "variables" in keywords and "variables" in positional[: len(arguments)]
    if len(arguments) <= len(positional) and not is_doubled:
        return None
    text = f"{name} takes only {' and '.join(positional)} by position"
    if positional[:1] != ["system"]:
        return f"{text}; options need their keyword, and several values go in one list"
    options = "".join(f", {k}=..." for k in positional[1:] if k != "variables")
    options += ", near=guess" * ("near" in parameters and "near" not in positional)
    unknowns = "[x, y]" if positional[1:2] == ["variables"] else "variables=[x, y]"
    text += (
        ": put the equations in one list and the unknowns in another, and give options by "
        f"keyword, as in zl.{name}([f, g], {unknowns}{options})"
    )
    return text + f"; {_GUESS}" * (name == "solve" and _is_numbers(arguments[-1]))


def _instead_of(keyword: str, known: Sequence[str]) -> str:
    if _SYNONYMS.get(keyword) in known:
        return f"write {_SYNONYMS[keyword]}="
    if keyword in _FOREIGN and not (keyword == "params" and "parameters" in known):
        return _FOREIGN[keyword]
    if close := difflib.get_close_matches(keyword, known, 1):
        return f"did you mean {close[0]}=?"
    return f"it takes {', '.join(known)}"


def _is_numbers(value: Any) -> bool:
    """Whether the value looks like a starting point."""
    items = value.tolist() if hasattr(value, "tolist") else value
    items = items if isinstance(items, list | tuple) else [items]
    return bool(items) and all(type(item) in (int, float, complex) for item in items)
