"""What a notebook shows of each public class: the choice of its page, and the page's frame."""

from collections.abc import Callable, Sequence
from typing import Any

from zerolocus.model.result import Result
from zerolocus.notebook import exact_answers, numbers, systems, varieties
from zerolocus.notebook.page import Page

# By the name of the class or of a base, so that showing one answer imports no other command.
_PAGES: dict[str, Callable[[Page, Any], None]] = {
    "Branch": exact_answers.branch,
    "ChowForm": varieties.chow_form,
    "Cofactors": exact_answers.cofactors,
    "CommonRoots": exact_answers.common_roots,
    "Component": varieties.component,
    "Decomposition": varieties.decomposition,
    "Eliminant": exact_answers.eliminant,
    "Equation": systems.equation,
    "Expression": systems.expression,
    "Family": systems.family,
    "FamilyEliminant": exact_answers.family_eliminant,
    "FamilyParametrization": exact_answers.family_parametrization,
    "FamilySolutions": numbers.family_solutions,
    "Formulas": exact_answers.formulas,
    "ParameterProgram": exact_answers.parameter_program,
    "Parametrization": exact_answers.parametrization,
    "Projection": exact_answers.projection,
    "RealBranch": numbers.real_branch,
    "RealCount": numbers.real_count,
    "Reduction": exact_answers.reduction,
    "Result": numbers.printed,
    "Solution": numbers.solution,
    "SolutionSet": numbers.solution_set,
    "System": systems.system,
}
# These need no heading: their `repr` says the same as their page.
_UNTITLED = ("Branch", "Equation", "Expression", "Solution")
# In characters. A heading lists the unknowns, of which there may be thousands.
_LONGEST_HEADING = 300


def html(shown: object) -> str:
    """The heading with the guarantee and the remarks, then the tables and the formulas."""
    return _page(shown).html()


def latex(shown: object) -> str | None:
    """The formulas and the guarantee, for where HTML cannot be used; None if there are tables."""
    return _page(shown).latex(f"guarantee: {shown.guarantee}" if isinstance(shown, Result) else "")


def _page(shown: Any) -> Page:
    kind = next(base.__name__ for base in type(shown).__mro__ if base.__name__ in _PAGES)
    page = Page(_names(shown, kind))
    for sentence in () if kind in _UNTITLED else _heading(shown):
        page.sentence(sentence)
    _PAGES[kind](page, shown)
    if page.is_cut and isinstance(shown, Result):
        page.sentence("This is shortened; the answer's attributes and to_json() have all of it.")
    return page


def _heading(shown: Any) -> list[str]:
    if isinstance(shown, Result):
        reason = f" ({shown.reason})" if shown.reason else ""
        return [f"{shown.summary()}; {shown.guarantee}{reason}", *shown.remarks]
    first, *others = repr(shown).split("\n")
    first = first.removeprefix("<").removesuffix(">")
    if len(first) > _LONGEST_HEADING:
        first = f"{first[: _LONGEST_HEADING // 2]} ... {first[-_LONGEST_HEADING // 2 :]}"
    return [first, *others, *getattr(shown, "remarks", ())]


def _names(shown: Any, kind: str) -> Sequence[str]:
    """The user's names that the formulas can hold."""
    match kind:
        case "Equation":
            return _names(shown.difference, "Expression")
        case "Expression":
            return [e._operands[0] for e in shown._inside_out() if e._operation == "variable"]
        case "Component":
            return list(shown._space.variables)
        case "Branch":
            return [*shown.values, *shown.parameters]
        case "System":
            return list(shown.symbols)
    return [*getattr(shown, "variables", ()), *getattr(shown, "parameters", ())]
