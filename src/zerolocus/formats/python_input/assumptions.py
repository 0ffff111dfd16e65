"""The assumptions on SymPy's symbols, such as `positive=True`: applied on request, else noted."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from zerolocus.model.builder import Value
from zerolocus.model.errors import RefusalError
from zerolocus.model.solution import Solution
from zerolocus.model.system import System
from zerolocus.model.written import NotPolynomial, WrittenBuilder

# For each assumption: the sign of the side that it keeps, and whether it leaves out zero.
_SIGNS = {
    "positive": (1, True),
    "negative": (-1, True),
    "nonnegative": (1, False),
    "nonpositive": (-1, False),
}
_ARITHMETIC = ("integer", "rational", "irrational")
# A symbol's first assumption in this order implies those after it that it has.
_KINDS = (*_ARITHMETIC, *_SIGNS, "nonzero", "real", "imaginary")
# A coordinate this close to an integer may be one.
_INTEGER_DISTANCE = 1e-9


def _assumed(system: System) -> Iterator[tuple[int, str]]:
    """The place of each variable that has an assumption, with each assumption that it has."""
    for place, name in enumerate(system.variables):
        symbol: Any = system.sympy_symbols.get(name)
        kinds = [kind for kind in _KINDS if getattr(symbol, f"is_{kind}", None)]
        yield from ((place, kind) for kind in kinds[:1])
        if kinds[:1] and kinds[0] in _ARITHMETIC:
            yield from [(place, kind) for kind in kinds if kind in _SIGNS][:1]


def with_assumptions(system: System, assumed: Sequence[tuple[int, str]] = ()) -> System:
    """The system with the inequalities and the domain that assumptions state.

    `assumed` has places of variables, each with a word such as "positive". Without it, the
    assumptions are those of the variables' SymPy symbols.
    """
    assumed = assumed or list(_assumed(system))
    if not assumed:
        return system
    if system.characteristic:
        raise RefusalError("assumptions have no meaning in positive characteristic")
    written, builder = system.as_written(), WrittenBuilder()
    inputs = builder.new_inputs(len(system.symbols))
    values = written.evaluate(builder, inputs, builder.functions)
    equations, nonzero = values.equations, values.nonzero
    strictness = (strict for _, strict in written.inequalities)
    inequalities = list(zip(values.inequalities, strictness, strict=True))
    all_real = len({k for k, kind in assumed if kind != "imaginary"}) == len(system.variables)
    # An inequality makes every unknown real.
    is_real = written.real or any(kind in _SIGNS for _, kind in assumed) or bool(inequalities)
    for place, kind in assumed:
        x = inputs[place]
        if kind in _ARITHMETIC:
            raise RefusalError(
                f"{system.variables[place]} is assumed {kind}, which cannot be applied: only "
                "signs, real, imaginary and nonzero can"
            )
        if kind in _SIGNS:
            sign, strict = _SIGNS[kind]
            inequalities.append((Value(sign * x.coefficient, x.node), strict))
            continue
        if kind == "imaginary" or not (all_real or is_real):
            equations.append(builder.call("re" if kind == "imaginary" else "im", x))
        if kind != "real":
            nonzero.append(x)
    written = builder.written(inputs, equations, inequalities, nonzero, written.real or all_real)
    if written.is_rational:
        excluded = [place for place, kind in assumed if kind == "nonzero"]
        return replace(system._off_hyperplanes(excluded), written=written)
    programs = (NotPolynomial.of(len(inputs), length) for length in (len(equations), 0))
    return replace(system, written=written, equations=next(programs), nonzero=next(programs))


def assumption_remarks(system: System, solutions: Iterable[Solution] | None = None) -> list[str]:
    """A remark if ignoring the assumptions changed the answer, and otherwise none.

    `solutions` is None where they are not all listed. Any assumption then may matter.
    """
    assumed = [] if system.characteristic else list(_assumed(system))
    if assumed and solutions is not None:
        listed = list(solutions)
        assumed = [(k, kind) for k, kind in assumed if any(_breaks(s, k, kind) for s in listed)]
    elif not system.is_polynomial:
        return []
    if not assumed:
        return []
    stated = ", ".join(f"{system.variables[k]} is {kind}" for k, kind in assumed[:6])
    advice = "Pass assumptions=True to zl.solve or zl.read to apply them."
    if any(kind in _ARITHMETIC for _, kind in assumed):
        advice = "assumptions=True applies signs and real, but not these."
    return [f"The assumptions of the SymPy symbols ({stated}) were ignored. {advice}"]


def _breaks(solution: Solution, place: int, kind: str) -> bool:
    """Whether the coordinate lacks the property, as far as its enclosure shows."""
    re, im = map(float, solution.point[place])
    radius = float(solution.radius)
    is_zero = abs(complex(re, im)) <= radius
    if kind == "imaginary":
        return abs(re) > radius or is_zero
    if abs(im) > radius:
        return True
    if kind in _SIGNS:
        sign, strict = _SIGNS[kind]
        return strict if is_zero else sign * re < 0
    if kind == "integer":
        return _INTEGER_DISTANCE < re % 1 < 1 - _INTEGER_DISTANCE
    return kind == "nonzero" and is_zero
