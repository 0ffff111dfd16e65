"""An extension of mkdocstrings' reader, which shows the public names as a user meets them."""

from importlib import import_module
from itertools import groupby

import griffe

import zerolocus

# Otherwise the reference would show `points` as a method, to be called.
griffe.stdlib_decorators["zerolocus.model.precision.cached_property"] = {"cached", "property"}


class ForUsers(griffe.Extension):
    def on_function(self, *, func, **_):
        if func.name in zerolocus.__all__ or is_public_class(func.parent):
            write_out_defaults(func)
            tidy_entries(func)

    def on_class(self, *, cls, **_):
        if not is_public_class(cls):
            return
        cls.bases = [base for base in cls.bases if str(base) != "Displayed"]
        if "__init__" in cls.members:
            write_out_defaults(cls.members["__init__"])
        # An attribute that the class's docstring lists needs no heading of its own.
        for name in tidy_entries(cls) & cls.members.keys():
            if cls.members[name].is_attribute:
                cls.members[name].docstring = None


def is_public_class(item):
    return item.is_class and item.name in (*zerolocus.__all__, "Expression")


def write_out_defaults(function):
    """A default such as DOUBLE_DIGITS becomes its value."""
    names = vars(import_module(function.module.path))
    for parameter in function.parameters:
        if str(parameter.default).isupper() and str(parameter.default) in names:
            parameter.default = repr(names[str(parameter.default)])


def tidy_entries(item):
    """Parameters that share a description share an entry. Returns the names of all entries."""
    names = set()
    for section in item.docstring.parsed if item.docstring else ():
        if section.kind.value not in ("parameters", "attributes"):
            continue
        groups = [list(g) for _, g in groupby(section.value, lambda entry: entry.description)]
        section.value = [group[0] for group in groups]
        for first, group in zip(section.value, groups, strict=True):
            first.name = ", ".join(entry.name for entry in group)
            if len(group) > 1:
                first.value = None  # The defaults may differ, and the signature has them.
            names.update(first.name.split(", "))
            # The type "str, path or list" parses as a tuple, and would get a second bracket.
            if isinstance(first.annotation, griffe.ExprTuple) and " or " in str(first.annotation):
                first.annotation.implicit = True
    return names
