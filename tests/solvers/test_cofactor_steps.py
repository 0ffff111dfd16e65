"""Cofactors as programs: checked from their text alone, and against the expanded route."""

import random

import pytest
from flint import nmod

import zerolocus as zl
from zerolocus.model.numbers import parts, residue
from zerolocus.model.rings import Ring
from zerolocus.solvers import cofactor_steps

P = 1073741827
# A prime with a square root of -1.
Q, UNIT = 998244353, 86583718


def assert_identity(result):
    """By the reader, at random points."""
    assert result.member
    products = map("({})*({})".format, result.cofactors, result.equations)
    identity = f"{' + '.join(products)} - ({result.multiplier})*({result.target})"
    text = "\n".join([*map(" := ".join, result.steps), identity])
    system = zl.read(text, result.variables, characteristic=result.characteristic)
    p, rng = result.characteristic or Q, random.Random(0)

    def constant(number):
        re, im = (residue(part, p) for part in parts(number))
        return nmod(re + im * UNIT, p)

    for _ in range(5):
        point = [nmod(rng.randrange(p), p) for _ in result.variables]
        assert system.equations.evaluate(Ring(constant), point) == [0]
    assert zl.load(result.to_json()) == result


def tower(levels, power, first="x1^2 - 2"):
    sums = (" + ".join(f"x{j}" for j in range(1, k)) for k in range(2, levels + 1))
    lines = [f"x{k} - ({terms} + {k})^{power}" for k, terms in enumerate(sums, 2)]
    return [f"characteristic: {P}", first, *lines]


def test_a_long_step_is_never_expanded_with_or_without_the_flag():
    text = f"s := ({' + '.join(f'x{k}' for k in range(20))} + 1)^12\ns\ns - 1"
    for result in (zl.cofactors(text, program=True), zl.cofactors(text)):
        assert_identity(result)
        assert result.cofactors == ("1", "-1")


def test_long_steps_that_differ():
    total = " + ".join(f"x{k}" for k in range(15))
    text = f"t := {total}\n(t + 1)^12*y = 1\n(t + 1)^7 + (t + 1)^9*(t - y)^5\n(t - y)^5*(t + 1)^2"
    assert_identity(zl.cofactors(text, program=True))


def test_the_size_follows_the_points_on_the_way_and_not_the_bezout_number():
    sizes = []
    for power in (4, 64, 2**20):
        result = zl.cofactors([*tower(6, power), "x6"], program=True)
        assert_identity(result)
        assert result.guarantee == "probable"
        sizes.append(len(result.to_json()))
    assert sizes[2] < 20 * sizes[0]


def test_a_target_that_is_a_long_program_and_one_that_is_no_member():
    lines = tower(4, 16)
    assert_identity(zl.cofactors(lines, target="(x2^1000 + x4)*(x1^4 - 4)", program=True))
    refuted = zl.cofactors(lines, target="x4 - x3", program=True)
    assert (refuted.member, refuted.guarantee, refuted.cofactors) == (False, "proved", None)


@pytest.mark.parametrize("most_terms", [2, 64])
@pytest.mark.parametrize("seed", range(24))
def test_it_agrees_with_the_expanded_route(seed, most_terms, monkeypatch):
    """With two terms allowed, nearly every step becomes an unknown."""
    attempts = ((most_terms, 3e7), *cofactor_steps._ATTEMPTS[1:])
    monkeypatch.setattr(cofactor_steps, "_ATTEMPTS", attempts)
    rng, p = random.Random(seed), [0, 0, 2, 7][seed % 4]
    constants = ["1", "2", "3", "-1", *["I"] * (seed % 8 == 1)]

    def linear():
        return f"({rng.choice('xyz')} + {rng.choice(constants)}*{rng.choice(['x', 'y', '1'])})"

    def polynomial():
        return f"{linear()}*{linear()} + {rng.choice(constants)}*{linear()}^{rng.randint(0, 2)}"

    equations = [polynomial() for _ in range(rng.randint(2, 4))]
    planted = " + ".join(f"{linear()}*({f})" for f in equations)
    lines = [f"characteristic: {p}", *["nonzero: x - 1"] * (seed % 3 == 0), *equations]
    for target in ("1", planted, polynomial()):
        result = zl.cofactors(lines, "x, y, z", target=target, program=True)
        assert result.member == zl.cofactors(lines, "x, y, z", target=target).member
        if result.member:
            assert_identity(result)


@pytest.mark.parametrize("lines", [["x - 1", "x"], [*tower(5, 16), "x5"]])
def test_false_cofactors_fail_the_check(lines, monkeypatch):
    found = cofactor_steps.cofactor_program

    def swapped(*arguments):
        program = found(*arguments)
        return type(program)(program.input_count, program.steps, program.outputs[::-1])

    monkeypatch.setattr(cofactor_steps, "cofactor_program", swapped)
    with pytest.raises(zl.RefusalError, match="failed their check"):
        zl.cofactors(lines, program=True)
