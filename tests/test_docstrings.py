"""Every public name has a full docstring in NumPy's style. CI runs their examples as doctests."""

import ast
import dataclasses
import functools
import inspect
import re
import textwrap

import pytest

import zerolocus as zl

SECTIONS = ["Parameters", "Attributes", "Returns", "Raises", "See Also", "Notes", "Examples"]
OPERATORS = ("__call__", "__getitem__")


def sections(docstring):
    """The text under each heading, with the opening text under the empty one."""
    opening, *rest = re.split(r"^(\w[\w ]*)\n-{3,}\n", docstring or "", flags=re.MULTILINE)
    return {"": opening} | dict(zip(rest[::2], rest[1::2], strict=True))


def entries(section):
    """(name, type, description) for each name that a section lists."""
    found = re.findall(r"^(\S.*)\n?((?:(?: +.*)?\n)*(?: +.*)?)", section, flags=re.MULTILINE)
    return [
        (name.strip(" *"), head.partition(" : ")[2], text.strip())
        for head, text in found
        for name in head.partition(" : ")[0].split(",")
    ]


def syntax(definition):
    return ast.parse(textwrap.dedent(inspect.getsource(definition))).body[0]


def raised(function):
    """The library's errors that the function's own body raises."""
    raises = (node.exc for node in ast.walk(syntax(function)) if isinstance(node, ast.Raise))
    names = {ast.unparse(e.func).removeprefix("zl.") for e in raises if isinstance(e, ast.Call)}
    return names & {"InputError", "RefusalError", "TimeLimitError", "KeyError"}


def general_faults(parts):
    if not parts[""].strip().split("\n\n")[0].endswith("."):
        yield "no opening sentence"
    if list(parts)[1:] != [name for name in SECTIONS if name in parts]:
        yield "sections unknown or out of order"
    if ">>> " not in parts.get("Examples", ""):
        yield "no example"
    for heading in ("Parameters", "Attributes"):
        for name, kind, text in entries(parts.get(heading, "")):
            if not (kind and text):
                yield f"{name} lacks its type or description"
    for heading in ("Returns", "Raises"):
        for name, _, text in entries(parts.get(heading, "")):
            if not text:
                yield f"{name} lacks its description"


def call_faults(function, parts):
    signature = inspect.signature(function)
    taken = [name for name in signature.parameters if name not in ("self", "cls")]
    listed = [name for name, _, _ in entries(parts.get("Parameters", ""))]
    if sorted(listed) != sorted(taken):
        yield f"parameters missing, unknown or repeated: {sorted({*listed} ^ {*taken})}"
    if ("Returns" in parts) != (signature.return_annotation not in (None, "None")):
        yield "Returns does not match the signature"
    if missing := raised(function) - {name for name, _, _ in entries(parts.get("Raises", ""))}:
        yield f"Raises lacks {sorted(missing)}"


def function_faults(function, docstring):
    parts = sections(docstring)
    yield from general_faults(parts)
    yield from call_faults(function, parts)
    is_command = "seed" in inspect.signature(function).parameters
    words = "|".join(["guarantee", *zl.Guarantee])
    if is_command and not re.search(words, parts.get("Returns", "")):
        yield "Returns does not state the guarantee"


def class_faults(kind):
    parts = sections(inspect.cleandoc(kind.__doc__ or ""))
    yield from general_faults(parts)
    if kind is zl.Family:  # The one class that users call.
        yield from call_faults(kind.__init__, parts)
    listed = {name for name, _, _ in entries(parts.get("Attributes", ""))}
    if dataclasses.is_dataclass(kind) or hasattr(kind, "_fields"):
        own = [name for name, hint in kind.__annotations__.items() if "ClassVar" not in str(hint)]
        if missing := [name for name in own if name[0] != "_" and name not in listed]:
            yield f"Attributes lacks {missing}"
        fields = {name for base in kind.__mro__ for name in getattr(base, "__annotations__", ())}
        if unknown := listed - fields - set(dir(kind)):
            yield f"no such attributes: {sorted(unknown)}"


def member_faults(kind, name):
    member = inspect.getattr_static(kind, name)
    if isinstance(member, property | functools.cached_property):
        if not (inspect.getdoc(member) or "").split("\n\n")[0].endswith("."):
            yield "no opening sentence"
    elif inspect.isroutine(method := getattr(kind, name, None)):
        # An override without a docstring of its own shows the one that it inherits.
        yield from function_faults(method, inspect.getdoc(method))


def members(kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("zerolocus")]
    names = {name for base in own for name in vars(base) if name[0] != "_" or name in OPERATORS}
    return sorted(names)


def faults(value):
    if not inspect.isclass(value):
        return list(function_faults(value, inspect.getdoc(value)))
    inner = [f"{name}: {fault}" for name in members(value) for fault in member_faults(value, name)]
    return [*class_faults(value), *inner]


@pytest.mark.parametrize("name", [name for name in zl.__all__ if name != "pi"])
def test_a_public_name_has_a_full_docstring(name):
    assert faults(getattr(zl, name)) == []


def test_each_kind_of_omission_is_noticed():
    def careless(system, digits, seed) -> int:
        """Something

        Parameters
        ----------
        system
            The equations.
        seed, tolerance : int
            Two numbers.
        """
        raise zl.InputError("always")

    assert faults(careless) == [
        "no opening sentence",
        "no example",
        "system lacks its type or description",
        "parameters missing, unknown or repeated: ['digits', 'tolerance']",
        "Returns does not match the signature",
        "Raises lacks ['InputError']",
        "Returns does not state the guarantee",
    ]
