"""A system as the input of each solver, in the part of its syntax that it reads correctly."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from flint import arb

from zerolocus.formats.names import describe_renaming, fresh_names, renaming
from zerolocus.formats.program_text import formulas, written_formulas
from zerolocus.model.builder import Builder, Value
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import ONE, parse_rational
from zerolocus.model.precision import working_precision
from zerolocus.model.system import System

_MACHINE_INTEGERS = 2**31
_LONG_NUMBER = re.compile(r"(?<![\w^])[0-9]++(?:/[0-9]++)?")
_PHCPACK_DIGITS = 18


class SystemText(NamedTuple):
    """An input file for one program, with the new name of each symbol that it would misread."""

    text: str
    renamed: dict[str, str]
    notes: list[str]
    """How the text differs from the system."""


def write_system(system: System, target: str, uncleared: bool = False) -> SystemText:
    """The system in the target's format. With `uncleared`, our own keeps quotients as written."""
    if not uncleared and system.is_polynomial:
        system = replace(system, written=None)
    write, features, comment = _TARGETS[target]
    system.require(f"the {target} format", **dict.fromkeys(features, True))
    reserved = [] if system.is_real else ["I"]
    if system.written and not system.is_polynomial:
        reserved += ["sqrt", "nthroot"] if system.written.functions & {"root", "real_root"} else []
        reserved += system.written.functions - {"reciprocal", "power"}
    renamed = renaming(system.symbols, target, reserved)
    notes = [describe_renaming(renamed)] if renamed else []
    system = _renamed(system, renamed)
    if target != "zerolocus":
        _check_machine_limits(system, target)
        if system.nonzero.outputs:
            added = list(islice(fresh_names("z", system.symbols), len(system.nonzero)))
            system = _with_reciprocals(system, added)
            notes.append(f"added {', '.join(added)}: one reciprocal for each nonzero condition")
    lines = write(system, fresh_names("s", system.symbols))
    if comment:
        lines = [*(f"{comment} {note}" for note in notes), *lines]
    return SystemText("\n".join(lines) + "\n", renamed, notes)


def _renamed(system: System, renamed: dict[str, str]) -> System:
    def new(names: Sequence[str]) -> tuple[str, ...]:
        return tuple(renamed.get(name, name) for name in names)

    algebraic = system.algebraic and (new(system.algebraic[:1])[0], system.algebraic[1])
    variables, parameters = new(system.variables), new(system.parameters)
    return replace(system, variables=variables, parameters=parameters, algebraic=algebraic)


def _check_machine_limits(system: System, target: str) -> None:
    if system.characteristic >= _MACHINE_INTEGERS:
        raise RefusalError(f"the {target} format needs a characteristic below 2^31")
    if max(system.equations.degrees() + system.nonzero.degrees(), default=0) >= _MACHINE_INTEGERS:
        raise RefusalError(f"the {target} format needs degrees below 2^31")
    if not system.equations.outputs:
        raise RefusalError(f"the {target} format needs at least one equation")


def _with_reciprocals(system: System, names: Sequence[str]) -> System:
    """Rabinowitsch's trick: g != 0 becomes z g = 1."""
    builder, count = Builder(), len(system.variables)
    inputs, added = builder.new_inputs(len(system.symbols)), builder.new_inputs(len(names))
    equations = system.equations.evaluate(builder, inputs)
    for z, g in zip(added, system.nonzero.evaluate(builder, inputs), strict=True):
        equations.append(builder.add([builder.multiply(z, g), Value(-ONE)]))
    inputs[count:count] = added
    return replace(
        system,
        variables=(*system.variables, *names),
        equations=builder.program(inputs, equations),
        nonzero=builder.program(inputs, []),
    )


def _native(system: System, fresh: Iterator[str]) -> list[str]:
    lines = [f"variables: {', '.join(system.variables)}"]
    if system.parameters:
        lines.append(f"parameters: {', '.join(system.parameters)}")
    if system.characteristic:
        lines.append(f"characteristic: {system.characteristic}")
    if system.algebraic:
        lines.append(f"algebraic: {system.algebraic[1].text(system.algebraic[:1])}")
    if written := system.written:
        steps, outputs = written_formulas(written, system.symbols, fresh)
        signs = ["="] * len(written.equations)
        signs += [">" if strict else ">=" for _, strict in written.inequalities]
        lines += ["domain: real"] if written.real else []
        lines += [f"nonzero: {condition}" for condition in outputs[len(signs) :]]
        lines += [f"{name} := {formula}" for name, formula in steps]
        return lines + [f"{left} {sign} 0" for left, sign in zip(outputs, signs, strict=False)]
    conditions = formulas(system.nonzero, system.symbols, fresh)
    equations = formulas(system.equations, system.symbols, fresh)
    lines += [f"nonzero: {condition}" for condition in conditions.outputs]
    lines += [f"{name} := {formula}" for name, formula in conditions.steps + equations.steps]
    return lines + [f"{equation} = 0" for equation in equations.outputs]


def _phcpack(system: System, _: Iterator[str]) -> list[str]:
    names = system.variables
    texts = [_LONG_NUMBER.sub(_as_double, p.text(names, "i")) for p in system.polynomials]
    appearance = dict.fromkeys(re.findall(r"(?<![\w.])[A-Za-z]\w*", " ".join(texts)))
    if tuple(name for name in appearance if name != "i") != names:
        # PHCpack numbers the variables as they first appear, even in terms that cancel.
        cancelling = " + ".join(f"{name} - {name}" for name in names)
        texts[0] = f"{cancelling}\n {'' if texts[0][0] == '-' else '+ '}{texts[0]}"
    counts = str(len(texts)) if len(texts) == len(names) else f"{len(texts)} {len(names)}"
    return [counts, *(f" {text};" for text in texts)]


def _as_double(found: re.Match[str]) -> str:
    """PHCpack computes with doubles, and its reader overflows on long integers."""
    if max(map(len, found[0].split("/"))) <= _PHCPACK_DIGITS:
        return found[0]
    with working_precision(128):
        value = float(arb(parse_rational(found[0])))
    if not 1e-300 < value < 1e300:
        raise RefusalError("the phcpack format needs coefficients within the range of a double")
    return f"{value:.16E}"


def _bertini(system: System, fresh: Iterator[str]) -> list[str]:
    steps, outputs = formulas(system.equations, system.symbols, fresh)
    functions = list(islice(fresh_names("f", system.symbols), len(outputs)))
    lines = ["INPUT", f"variable_group {', '.join(system.variables)};"]
    if system.parameters:
        lines = ["CONFIG", "ParameterHomotopy: 1;", "END;", *lines]
        lines.append(f"parameter {', '.join(system.parameters)};")
    lines.append(f"function {', '.join(functions)};")
    for name, formula in [*steps, *zip(functions, outputs, strict=True)]:
        # One of Bertini's readers lets a leading minus negate the whole sum.
        lines.append(f"{name} = {formula};".replace("= -", "= 0 - ").replace("(-", "(0 - "))
    return [*lines, "END;"]


def _msolve(system: System, _: Iterator[str]) -> list[str]:
    texts = [p.text(system.variables).replace(" ", "") for p in system.polynomials]
    return [",".join(system.variables), str(system.characteristic), ",\n".join(texts)]


def _singular(system: System, fresh: Iterator[str]) -> list[str]:
    generator: tuple[str, ...] = ()
    minimal = ""
    if system.algebraic:
        generator, minimal = system.algebraic[:1], system.algebraic[1].text(system.algebraic[:1])
    elif not system.is_real:
        generator, minimal = ("I",), "I^2 + 1"
    if (generator and system.parameters) or (system.algebraic and not system.is_real):
        raise RefusalError("a Singular ring takes only one of parameters, I and 'algebraic:'")
    field = ", ".join([str(system.characteristic), *system.parameters, *generator])
    taken = {*system.symbols, *generator}
    ring, ideal = (n if n not in taken else next(fresh_names(n, taken)) for n in ("R", "F"))
    lines = [f"ring {ring} = ({field}), ({', '.join(system.variables)}), dp;"]
    lines += [f"minpoly = {minimal};"] if minimal else []
    steps, outputs = formulas(system.equations, system.symbols, fresh)
    lines += [f"poly {name} = {formula};" for name, formula in steps]
    return [*lines, f"ideal {ideal} =", "  " + ",\n  ".join(outputs) + ";"]


class _Target(NamedTuple):
    write: Callable[[System, Iterator[str]], list[str]]
    features: Sequence[str]
    comment: str | None


_ALL_FEATURES = ("parameters", "finite_field", "algebraic", "complex_coefficients")
_TARGETS = {
    "zerolocus": _Target(_native, (*_ALL_FEATURES, "written"), "#"),
    "phcpack": _Target(_phcpack, ["complex_coefficients"], None),
    "bertini": _Target(_bertini, ["parameters", "complex_coefficients"], "%"),
    "msolve": _Target(_msolve, ["finite_field"], None),
    "singular": _Target(_singular, _ALL_FEATURES, "//"),
}
TARGETS = tuple(_TARGETS)
