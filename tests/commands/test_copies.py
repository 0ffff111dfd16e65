"""Every answer and each of its parts can be pickled and copied, whatever its names are."""

import copy
import inspect
import pickle
from functools import cached_property

import pytest
import sympy

import zerolocus as zl

NAMES = [("x_{1}", r"\theta", "k_{2}"), ("S^*", "a b", "1/2"), ("I", "lambda", "<b>$")]


def family(equations, x, y, k):
    return zl.read(equations, [x, y], parameters=[k])


CALLS = {
    "analyze": lambda x, y, k: zl.analyze([x**2 - y, x * y - 2]),
    "bad-primes": lambda x, y, k: zl.bad_primes([x**2 - 3, y]),
    "certify": lambda x, y, k: zl.certify([x - 1, y - 2], [[1, 2]], variables=[x, y]),
    "cofactors": lambda x, y, k: zl.cofactors([x * y - 1, x]),
    "cofactors-program": lambda x, y, k: zl.cofactors([(x + y) ** 9, x + y - 1], program=True),
    "convert": lambda x, y, k: zl.convert([x * y - 1]),
    "count-real": lambda x, y, k: zl.count_real([x**3 - y, y**2 - 2]),
    "decompose": lambda x, y, k: zl.decompose([x * y], irreducible=True, equations=True, chow=True),
    "decompose-absolute": lambda x, y, k: zl.decompose([x**2 + y**2], absolute=True),
    "eliminate": lambda x, y, k: zl.eliminate([x**2 - 2, y - x], form=x + y),
    "projection": lambda x, y, k: zl.eliminate([x - k**2, y - k**3], keep=[x, y]),
    "family": lambda *s: zl.Family(family([s[0] ** 2 - s[2], s[1]], *s)).solve([[2], [0]]),
    "family-eliminate": lambda *s: zl.eliminate(family([s[0] ** 2 - s[2], s[1]], *s), form=s[0]),
    "family-parametrize": lambda *s: zl.parametrize(family([s[0] ** 2 - s[2], s[1]], *s)),
    "family-program": lambda *s: zl.parametrize(family([s[0] - s[2], s[1]], *s), expand=False),
    "find-root": lambda x, y, k: zl.find_root([x - sympy.cos(x)], near=1),
    "fit": lambda x, y, k: zl.fit([x - 1, x - 2, y]),
    "formulas": lambda x, y, k: zl.formulas([x**2 - k, x * y - 1], [x, y]),
    "gcd": lambda x, y, k: zl.gcd([x**6 - 1, (x**4 - 1) * (x - 2)]),
    "parametrize": lambda x, y, k: zl.parametrize([x**2 - 2, (y - x) ** 2]),
    "reduce": lambda x, y, k: zl.reduce([x**6 - y, x**12 - y**2]),
    "sample-real": lambda x, y, k: zl.sample_real([x**2 + y**2 - 1]),
    "solve": lambda x, y, k: zl.solve([x**2 - 2, y - x]),
}


def parts(result):
    """The public fields and properties, except FLINT's own polynomials, which do not pickle."""
    for name in dir(result):
        is_data = isinstance(inspect.getattr_static(result, name), property | cached_property)
        if not name.startswith("_") and (is_data or not callable(getattr(result, name))):
            value = getattr(result, name)
            if "flint" not in repr(list(map(type, leaves(value)))):
                yield value


def leaves(value):
    inner = value.values() if hasattr(value, "items") else value
    is_nested = isinstance(value, tuple | list) or hasattr(value, "items")
    return [leaf for item in inner for leaf in leaves(item)] if is_nested else [value]


@pytest.mark.parametrize("names", NAMES, ids=["latex", "operators", "reserved"])
@pytest.mark.parametrize("command", CALLS)
def test_an_answer_and_its_parts(command, names):
    result = CALLS[command](*map(sympy.Symbol, names))
    copies = pickle.loads(pickle.dumps(result)), copy.deepcopy(result), zl.load(result.to_json())
    assert all(type(other) is type(result) and other == result for other in copies)
    for part in parts(result):
        assert repr(pickle.loads(pickle.dumps(part))) == repr(copy.deepcopy(part)) == repr(part)
