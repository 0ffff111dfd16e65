"""The pages of a decomposition, of its components, and of their Chow forms."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from zerolocus.model.errors import ZerolocusError
from zerolocus.model.run import Run
from zerolocus.notebook.numbers import solution_table
from zerolocus.notebook.page import Page, words
from zerolocus.notebook.rows import approximate, compared, ground_field

if TYPE_CHECKING:
    import zerolocus as zl

# Equations that were not asked for are found only to be shown if the degree times the number of
# unknowns is at most this, where that takes a fraction of a second.
_SMALL_COMPONENT = 64
# Likewise a Chow form, if it cannot have more terms than this.
_MOST_TERMS = 5000
# In seconds for a whole page. It only keeps a cell from hanging on an unusually hard component.
_PATIENCE = 3
_MOST_COMPONENTS = 12


def decomposition(page: Page, result: zl.Decomposition) -> None:
    clock, is_bare = Run().within(_PATIENCE), False
    # Isolated points are listed as numbers, unless their polynomials were asked for.
    shown = [c for c in result.components if c.dimension or c._equations or c._chow_form]
    for part in page.some(shown, _MOST_COMPONENTS):
        if part is None:
            page.sentence("...")
            continue
        rows = _component_rows(page, part, clock)
        page.equations(rows, f"dimension {part.dimension}, degree {part.degree}")
        is_bare |= not rows
    if is_bare:
        page.sentence("decompose(..., equations=True) gives the equations of every component.")
    if result.solutions:
        field = f" in F_{result.characteristic}" if result.characteristic else ""
        page.sentence(f"isolated points{field}")
        solution_table(page, result.variables, result.solutions)


def component(page: Page, shown: zl.Component) -> None:
    page.equations(_component_rows(page, shown, Run().within(_PATIENCE)))


def _component_rows(page: Page, shown: zl.Component, clock: Run) -> list[str]:
    rows, known = [], vars(shown).get("_texts", shown._equations)
    is_small = shown.degree * len(shown._space.variables) <= _SMALL_COMPONENT
    if known is not None or (is_small and clock.seconds_left > 0):
        with suppress(ZerolocusError):
            timed = replace(shown, _run=shown._run.within(clock.seconds_left), _equations=known)
            equations, generator = timed.equations(), timed.generator
            rows = compared(page, equations) or [f"&{words('the whole space')}"]
            rows += [
                rf"{page.name(a)} &\approx {approximate(page, z)}" for a, z in generator.items()
            ]
    for label, text in (("Chow form", shown._chow_form), ("its value", shown._chow_value)):
        if text is not None:
            rows.append(f"{words(label)} &= {page.formula(text)}")
    return rows and rows + ground_field(page, shown._space.characteristic)


def chow_form(page: Page, form: zl.ChowForm) -> None:
    size = len(form.variables)
    is_known = isinstance(form._source, str) or "_polynomial" in vars(form)
    if is_known or math.comb(size + form.degree, size) ** (form.dimension + 1) <= _MOST_TERMS:
        with suppress(ZerolocusError):
            timed = form if is_known else replace(form, _run=form._run.within(_PATIENCE))
            page.equations([f"&{page.formula(timed.expand())}"])
    else:
        page.sentence("It is not expanded until expand() is called.")
    terms = [f"u_{{i,{k}}} {page.name(x)}" for k, x in enumerate(form.variables, 1)]
    if len(terms) > 4:
        terms[2:-1] = [r"\ldots"]
    if form.dimension >= 0:
        plane = " + ".join(["u_{i,0}", *terms])
        row = rf"&{words('in the hyperplanes ')} {plane} = 0, \quad 0 \le i \le {form.dimension}"
        page.equations([row, *ground_field(page, form.characteristic)])
