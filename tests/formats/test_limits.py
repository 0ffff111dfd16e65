"""Limits, long input, and random input."""

import contextlib
import io
import random
import sys

import pytest
from flint import fmpq
from formats.reading_checks import assert_reads, contents

import zerolocus as zl
from zerolocus.formats import decoding, tokens
from zerolocus.formats.solution_lists import read_points
from zerolocus.model.rings import EXACT

PAST_LIMITS = {
    "brackets": lambda: "(" * 100_000 + "x" + ")" * 100_000,
    "tower": lambda: "x - 9^9^9^9",
    "decimal": lambda: "x - 1e999999999",
    "digits": lambda: "x - " + "7" * 2_000_000,
    "variables": lambda: "+".join(f"x{k}" for k in range(3000)),
    "denominators": lambda: "1" + "".join(f"/(x+{k})" for k in range(6000)),
    "many long numbers": lambda: "+".join(f"2^{4_000_000 - k}*x^{k}" for k in range(10_000)),
    "a long number often": lambda: "c := 2^4000000\n" + "+".join(["c*x"] * 10_000),
    "characteristic": lambda: "characteristic: 2^9689 - 1\nx",
}


@pytest.mark.parametrize("case", PAST_LIMITS)
def test_input_past_a_limit_is_refused(case):
    with pytest.raises(zl.RefusalError, match="the limit"):
        zl.read(PAST_LIMITS[case]())


def test_a_huge_power_is_read_but_not_expanded():
    system = zl.read("(x+y+z)^1000000")
    assert system.equations.degrees() == [10**6]
    with pytest.raises(zl.RefusalError, match="past the limit"):
        zl.convert(system, to="msolve")


def test_size_limits(monkeypatch):
    monkeypatch.setattr(tokens, "MAX_OPERATORS", 10)
    with pytest.raises(zl.RefusalError, match="10 operators"):
        zl.read("x" + "+x" * 11)
    monkeypatch.setattr(decoding, "MAX_INPUT_BYTES", 10)
    with pytest.raises(zl.RefusalError, match="larger than"):
        decoding.read_stream(io.BytesIO(b"x" * 11))


def test_deep_nesting_within_the_limit():
    assert_reads("(" * 9000 + "x" + "+1)" * 9000, "x + 9000")


def _calls(text):
    count = 0

    def counter(*_):
        nonlocal count
        count += 1

    sys.setprofile(counter)
    try:
        zl.read(text)
    finally:
        sys.setprofile(None)
    return count


@pytest.mark.parametrize("term", ["+ {k}*x^{k}*y", "\n + {k}*x^{k}", "\nx = {k}", "+ x/{k}"])
def test_work_grows_linearly(term, monkeypatch):
    monkeypatch.setattr(tokens, "LONG_TEXT", 100)
    short, long = ("x" + "".join(term.format(k=k) for k in range(2, n)) for n in (250, 1000))
    assert _calls(long) < 4.3 * _calls(short)


def test_long_text_reads_as_short_text_does(monkeypatch):
    rng = random.Random(3)
    sums = ["x^2 - 3/4*x*y^2 + 0.5*I*y - x^3*s + y -2*y^2+x - 1", "(y)-x*x+2*y - 1/x^2 + y^2 - 3"]
    heads = ["", "s := 1/x;", "x,y,s\n0\n", "1 3\n", "variable_group x,y,s; function f; f = "]
    texts = [rng.choice(heads) + _mutated(rng, rng.choice(sums)) + ";" for _ in range(600)]

    def outcome(text):
        try:
            return contents(text)
        except zl.ZerolocusError:
            return None

    short = list(map(outcome, texts))
    monkeypatch.setattr(tokens, "LONG_TEXT", 15)
    assert "term" in {token.kind for token in tokens.Text(sums[0]).tokens()}
    assert list(map(outcome, texts)) == short
    assert sum(map(bool, short)) > 60


def test_a_sum_of_many_fractions_stays_short():
    system = zl.read("+".join(f"1/(x+{k})" for k in range(1, 501)))
    assert system.equations.length < 50_000
    zero = [fmpq(0)]
    product = fmpq(1)
    for value in system.nonzero.evaluate(EXACT, zero):
        product *= value
    assert system.equations.evaluate(EXACT, zero)[0] / product == fmpq.harmonic(500)


def _expression(rng, depth):
    """Text in a random style, its value at x = 3/7 and y = -5/11, and how tightly it binds."""
    if depth == 0:
        leaves = [("x", fmpq(3, 7)), ("y", fmpq(-5, 11)), ("2", fmpq(2)), ("0.3", fmpq(3, 10))]
        return (*rng.choice(leaves), 4)

    def operand(binding):
        text, value, own = _expression(rng, rng.randrange(depth))
        return (text if own >= binding else f"({text})"), value

    operation, space = rng.choice("+-*/^n"), rng.choice(["", " ", "\t"])
    if operation == "n":
        text, value = operand(2)
        return f"-{text}", -value, 2
    if operation == "^":
        (text, value), power = operand(4), rng.choice([2, 3, -1])
        raised = {2: "²", 3: "³", -1: "⁻¹"}[power]
        return text + rng.choice([f"^{power}", f"**({power})", raised]), value**power, 3
    binding = int(operation in "*/")
    (left, a), (right, b) = operand(binding), operand(binding + 1)
    value = a / b if operation == "/" else {"+": a + b, "-": a - b, "*": a * b}[operation]
    return f"{left}{space}{operation}{space}{right}", value, binding


def test_random_expressions_have_their_value():
    rng, point = random.Random(0), [fmpq(3, 7), fmpq(-5, 11)]
    for _ in range(500):
        with contextlib.suppress(ZeroDivisionError):
            text, value, _ = _expression(rng, 5)
            try:
                system = zl.read(f"{text} = {value}; {text} = {value + 1}", variables="x y")
            except zl.InputError as error:
                assert "^1/" in str(error) or "^-1/" in str(error), text
                continue
            right, wrong = system.equations.evaluate(EXACT, point)
            assert right == 0 != wrong, text


SEEDS = [
    "variables: x, y\nparameters: a\nnonzero: x - y\ns := (x + y)^2\ns^3 - 2x*y = 0.5 # c\n-x/a",
    "characteristic: 7\nalgebraic: a^2 - 3\n[x**2 - a, y⁻¹ + 1e2]",
    "2 2\n x^2 + i*y\n - 1.5E+00;\n x*y - 2/3;\nTITLE : t",
    "x,y\n65521\nx^2+y-3/2,\nx*y-2\n",
    "CONFIG\nA: 2;\nEND;\nINPUT\nvariable_group x;\nfunction f;\nconstant c;\nc=I;\nf=x-c;\nEND;",
    "x^2 + y^2 = 5\n - x*y + 2\n1. z",
]
PIECES = [
    *"+-*/^()[]{},;:=.\n\t #%0129xyeI²\0\u2212é\\",
    ":=",
    "END",
    "input",
    "function ",
    "nonzero:",
]


def _mutated(rng, text):
    for _ in range(rng.randint(1, 4)):
        k = rng.randrange(len(text) + 1)
        piece = rng.choice(["", rng.choice(PIECES), text[rng.randrange(k + 1) : k][:12]])
        text = text[:k] + piece + text[k + rng.choice([0, 0, 1, 2, 15]) :]
    return text


def test_mutated_systems_are_read_or_refused(rounds=4000):
    rng, outcomes = random.Random(1), set()
    for _ in range(rounds):
        text = _mutated(rng, rng.choice(SEEDS))
        try:
            outcomes.add(type(zl.read(text)))
        except zl.ZerolocusError as error:
            outcomes.add(type(error))
    assert outcomes >= {zl.System, zl.InputError}


def test_mutated_answers_are_read_or_refused(rounds=600):
    rng, result, refused = random.Random(2), zl.solve("x^2 + 2; y - x"), 0
    for _ in range(rounds):
        try:
            read_points(
                _mutated(rng, rng.choice([result.to_phcpack(), result.to_bertini()])), "xy", 0
            )
            zl.load(_mutated(rng, result.to_json())).to_json()
        except zl.InputError:
            refused += 1
    assert 0 < refused < rounds
