"""Symmetries as users state them: `x->y, y->x` permutes unknowns, and `x->-x` changes a sign."""

import re
from collections.abc import Mapping, Sequence

from zerolocus.model.errors import InputError

_EXAMPLE = "as in 'x->y, y->x' or 'x->-x'"
# A comma inside brackets belongs to a name, as in x[1,2] or k_{1,2}.
_SEPARATOR = re.compile(r"[,;](?![^\[{(]*[\]})])")


def symmetry_texts(symmetry: object) -> tuple[str, ...]:
    """One text for each symmetry in the option: None, a text, a mapping, or a list of those."""
    if symmetry is None:
        return ()
    texts = []
    for entry in symmetry if isinstance(symmetry, list | tuple) else [symmetry]:
        if isinstance(entry, Mapping):
            texts.append(", ".join(f"{name}->{image}" for name, image in entry.items()))
        elif isinstance(entry, str):
            texts.append(entry)
        else:
            raise InputError(f"a symmetry is a text or a mapping, {_EXAMPLE}, not {entry!r}")
    return tuple(texts)


def read_symmetry(text: str, variables: Sequence[str]) -> tuple[list[int], list[int]]:
    """The lists `source` and `sign` of the map that puts sign[k] * x[source[k]] in place of x[k].

    Unknowns that the text does not mention stay. `x<->y` is short for `x->y, y->x`.
    """
    place = {name: k for k, name in enumerate(variables)}
    images: dict[int, tuple[int, int]] = {}

    def number(name: str) -> int:
        if name not in place:
            raise InputError(f"the symmetry {text!r} names {name!r}, which is not an unknown")
        return place[name]

    for rule in _SEPARATOR.split(text):
        match = re.fullmatch(r"\s*(.+?)\s*(<?)->\s*(-?)\s*(.+?)\s*", rule)
        if match is None:
            raise InputError(f"cannot read {rule.strip()!r} in a symmetry: write it {_EXAMPLE}")
        left, right, sign = number(match[1]), number(match[4]), -1 if match[3] else 1
        for k, image in [(left, right), (right, left)][: 2 if match[2] else 1]:
            if images.setdefault(k, (image, sign)) != (image, sign):
                raise InputError(f"the symmetry {text!r} gives {variables[k]} two images")
    source, signs = zip(*(images.get(k, (k, 1)) for k in range(len(variables))), strict=True)
    if missing := set(place.values()) - set(source):
        name = variables[min(missing)]
        raise InputError(f"the symmetry {text!r} is no permutation: nothing goes to {name}")
    return list(source), list(signs)
