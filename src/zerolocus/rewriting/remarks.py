"""What a user should know about how the system was understood."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from zerolocus.model.precision import working_precision
from zerolocus.model.written import ROOTS
from zerolocus.rewriting.constants import PI, ClosedForm
from zerolocus.rewriting.forms import generator_value
from zerolocus.rewriting.survey import OF_COMPLEX, Survey
from zerolocus.rewriting.windows import Window, as_float


def remarks_on(survey: Survey, windows: dict[int, Window]) -> Iterator[str]:
    """Sentences on the domain, the roots, the range of the angles and the field's generator."""
    yield from _on_the_domain(survey)
    yield from _on_roots(survey)
    yield from _on_angles(survey, windows)
    if survey.system.algebraic:
        with working_precision(128):
            z = complex(generator_value(survey.system).ball().mid())
        value = f"{z.real:.8g}" + (f" + {z.imag:.8g}*I" if z.imag else "")
        yield f"{survey.system.algebraic[0]} is taken to be the root {value} of its polynomial."


def _listed(names: Iterable[str]) -> str:
    *first, last = names
    return f"{', '.join(first)} and {last}" if first else last


def _on_the_domain(survey: Survey) -> Iterator[str]:
    written = survey.written
    if survey.has_complex_unknowns:
        cause = _listed(sorted(survey.functions & OF_COMPLEX))
        yield (
            f"The system has {cause}, so it is solved over the reals for the real and imaginary "
            "part of each unknown."
        )
    elif not written.real and (survey.functions or written.inequalities):
        spoken = {"root": "a root", "real_root": "a root", "power": "a power"}
        causes = sorted({spoken.get(function, function) for function in survey.functions})
        causes += ["an inequality"] * bool(written.inequalities)
        yield f"The system has {_listed(causes)}, so it is solved over the reals."
        if "abs" in survey.functions and not written.program.is_real:
            yield "For a complex unknown z, write abs(z) as abs(conj(z))."


def _on_roots(survey: Survey) -> Iterator[str]:
    degrees = {
        int(survey.exponent_of(call).q)
        for _, call in survey.calls()
        if call.function in (ROOTS[0], "power")
    }
    if any(degree > 1 and degree % 2 for degree in degrees):
        yield (
            "A fractional power is the principal value, so its base may not be negative; "
            "cbrt is the real cube root."
        )


def _on_angles(survey: Survey, windows: dict[int, Window]) -> Iterator[str]:
    ranges: dict[str, list[str]] = {}
    for node, window in windows.items():
        if node < survey.written.symbol_count and window.half_width is not None:
            ranges.setdefault(_text(window.half_width), []).append(survey.name(node))
    for end, names in ranges.items():
        subject = f"The angles {_listed(names)} are" if names[1:] else f"The angle {names[0]} is"
        yield (
            f"{subject} listed in (-{end}, {end}]; "
            "bounds on both sides of an angle choose another range."
        )
    for node, form in survey.defined.items():
        if any(k in windows and k < survey.written.symbol_count for k in form.terms):
            yield f"{survey.name(node)} follows from a linear equation, so it has no set range."


def _text(constant: ClosedForm) -> str:
    multiple = constant.ratio(PI)
    if multiple is None:
        return f"{as_float(constant):.8g}"
    return f"{multiple.p}*" * (multiple.p != 1) + "pi" + f"/{multiple.q}" * (multiple.q != 1)
