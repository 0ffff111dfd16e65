"""Recognising pasted text by its marks, and reading it into a system."""

import re
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace

from zerolocus.formats.ambiguity import reject_doubtful_names, settle_euler
from zerolocus.formats.assembly import Assembly
from zerolocus.formats.dialects.scopes import Formula
from zerolocus.formats.dialects.script import ScriptReader, Translation
from zerolocus.formats.dialects.tables import DIALECTS, IMAGINARY_UNIT, LATEX_MARKS, PI, Dialect
from zerolocus.formats.dialects.trees import Paste, blank
from zerolocus.formats.expressions import ExpressionReader, Notation, located
from zerolocus.formats.native import HEADER_KEYS
from zerolocus.formats.tokens import Text, natural_order
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.system import System

# Characters that are searched for marks, at each end of a long text and around the error.
_MARKED_LENGTH = 3000
_HEADER = re.compile(rf"^[ \t]*+(?:{'|'.join(HEADER_KEYS)})[ \t]*+:(?!=).*", re.I | re.M)
_FENCE = re.compile(r"^[ \t]*+```.*", re.M)


def joined_lines(strings: Sequence[str]) -> Text:
    """A list of strings as one text. Each is a statement, unless they are the lines of a file."""
    is_whole = all(sum(map(x.count, "([{")) == sum(map(x.count, ")]}")) for x in strings)
    are_lines = not is_whole or any(x.endswith("\n") or "\\begin" in x for x in strings)
    return Text(("\n" if are_lines else " ;\n").join(x.rstrip("\n") for x in strings))


def read_pasted(
    text: Text,
    prepare: Callable[[Text], tuple[Assembly, Callable[[], object]]],
    error: InputError,
    is_parsed: bool,
) -> tuple[System, Assembly] | None:
    """The system in the dialect that the text's marks show; None if they show none.

    `prepare` takes the text's header lines. It returns a new assembly with the headers and options
    declared, and a function that adds their conditions. `error` is why our own syntax failed. If
    that `is_parsed` the text and only doubts it, one weak mark is not enough.
    """
    body, headers = copy(text), copy(text)
    body.content = _HEADER.sub(blank, _FENCE.sub(blank, text.content))
    lines = text.content.split("\n")
    headers.content = "\n".join(x if _HEADER.match(x) else " " * len(x) for x in lines)
    place = sum(len(line) + 1 for line in lines[: (error.line or 1) - 1]) + (error.column or 0)
    scores = _scores(body.without_comments("#").content, place)
    best = max(scores.values())
    readings: list[tuple[str, System, Assembly]] = []
    errors: list[InputError] = []
    for dialect in (dialect for dialect, score in scores.items() if score == best > is_parsed):
        name = dialect.name if dialect else "LaTeX"
        assembly, add_conditions = prepare(headers)
        assembly.remarks.append(f"The input was read as {name}.")
        try:
            stated = _translated(body, dialect, list(assembly.inputs))
            readings.append((name, _assembled(body, stated, assembly, add_conditions), assembly))
        except InputError as fault:
            errors.append(InputError(f"read as {name}: {fault.cause}", fault.line, fault.column))
    for name, system, _ in readings[1:]:
        if system != readings[0][1]:
            raise InputError(
                f"this could be {readings[0][0]} or {name}, which read it differently: include "
                "the lines that declare the unknowns"
            )
    if readings:
        return readings[0][1:]
    # One weak mark is too little to say that our own syntax was not meant.
    if best > 1:
        raise max(errors, key=lambda fault: (fault.line or 0, fault.column or 0))
    return None


def _scores(content: str, place: int) -> dict[Dialect | None, int]:
    """The weight of each dialect's marks in the text. None stands for LaTeX."""
    if len(content) > 3 * _MARKED_LENGTH:
        starts = (0, max(place - _MARKED_LENGTH // 2, 0), len(content) - _MARKED_LENGTH)
        content = "\n".join(content[start : start + _MARKED_LENGTH] for start in starts)
    tables: dict[Dialect | None, str] = {None: LATEX_MARKS}
    tables |= {dialect: dialect.marks for dialect in DIALECTS}
    return {
        dialect: sum(
            1 if mark[0] == "?" else 2
            for mark in map(str.strip, marks.strip().split("\n"))
            if re.search(mark.removeprefix("?"), content)
        )
        for dialect, marks in tables.items()
    }


def _translated(text: Text, dialect: Dialect | None, symbols: list[str]) -> Translation:
    try:
        if dialect is None:
            from zerolocus.formats.dialects.latex import read_latex

            return read_latex(text, symbols)
        return ScriptReader(Paste(text, dialect), symbols).read()
    except RecursionError:
        raise RefusalError("the functions or brackets of this text nest too deep") from None


def _assembled(
    text: Text, stated: Translation, assembly: Assembly, add_conditions: Callable[[], object]
) -> System:
    if not stated.formulas:
        raise InputError("there is no equation")
    units = [IMAGINARY_UNIT]
    if stated.ring and stated.ring.imaginary_unit:
        units.append(stated.ring.imaginary_unit)
    maybe_euler = {"e", "E"} - set(stated.symbols)
    reader = ExpressionReader(text, assembly, Notation(units, [PI], (), maybe_euler, products=True))
    _declare(text, stated, assembly)
    for name in _needed_steps(stated, stated.formulas):
        assembly.define(name, reader.expression(list(stated.steps[name].tokens)))
    for formula in stated.formulas:
        with located(text, formula.tokens[0].offset):
            reader.state(list(formula.tokens))
    add_conditions()
    reader.reject_exponent_letters()
    settle_euler([reader])
    reject_doubtful_names(reader, stated.symbols)
    assembly.real |= stated.real
    assembly.remarks += stated.remarks
    ranks = {name: k for k, name in enumerate(stated.symbols)}
    order = sorted(assembly.unknowns, key=lambda x: (ranks.get(x, len(ranks)), natural_order(x)))
    return _with_assumed(assembly.system(order), stated.assumed)


def _declare(text: Text, stated: Translation, assembly: Assembly) -> None:
    """The field, the unknowns and the parameters. Headers and options come first."""
    ring = stated.ring
    if characteristic := stated.characteristic or (ring and ring.characteristic):
        assembly.declare_characteristic(characteristic)
    if minimal := stated.minimal_polynomial:
        field = Assembly()
        reader = ExpressionReader(text, field, Notation((), (), products=True))
        for name in _needed_steps(stated, [minimal]):
            field.define(name, reader.expression(list(stated.steps[name].tokens)))
        with located(text, minimal.tokens[0].offset):
            field.add_equation(reader.expression(list(minimal.tokens)))
            assembly.declare_algebraic(field)
            assembly.check_algebraic()
    unknowns = stated.unknowns or (ring and ring.variables)
    parameters = [*stated.parameters, *(ring.parameters if ring else ())]
    assembly.open_ended |= bool(stated.unknowns)
    if unknowns and assembly.variables is None:
        assembly.declare_variables([x for x in dict.fromkeys(unknowns) if not assembly.knows(x)])
    assembly.declare_parameters([x for x in dict.fromkeys(parameters) if not assembly.knows(x)])


def _needed_steps(stated: Translation, formulas: Sequence[Formula]) -> list[str]:
    """The steps that the formulas use, in order. The others may hold anything."""
    needed = {token.text for formula in formulas for token in formula.tokens}
    for name, step in reversed(stated.steps.items()):
        if name in needed:
            needed.update(token.text for token in step.tokens)
    return [name for name in stated.steps if name in needed]


def _with_assumed(system: System, assumed: Sequence[tuple[str, str]]) -> System:
    from zerolocus.formats.python_input.assumptions import with_assumptions

    pairs = [(x, kind) for x, kind in dict.fromkeys(assumed) if x in system.variables]
    if not pairs:
        return system
    listed = ", ".join(f"{name} is {kind}" for name, kind in pairs[:8])
    system = with_assumptions(system, [(system.variables.index(x), kind) for x, kind in pairs])
    return replace(system, remarks=(*system.remarks, f"Its assumptions hold: {listed}."))
