"""Exact constants, against Arb's own principal values and against identities."""

import random

import pytest
from flint import acb, fmpq, fmpq_poly

import zerolocus as zl
from zerolocus.elimination.modular_points import point_counts
from zerolocus.model.numbers import gaussian, to_ball
from zerolocus.model.precision import working_precision
from zerolocus.model.run import Run
from zerolocus.real.counts import UndecidedError
from zerolocus.rewriting.constant_functions import CONSTANT_FUNCTIONS
from zerolocus.rewriting.constants import ClosedForm
from zerolocus.rewriting.forms import node_forms
from zerolocus.rewriting.generator import chosen_root
from zerolocus.rewriting.number_field import RealNumberField, exact_sign
from zerolocus.rewriting.residues import modular_image
from zerolocus.solvers.written.solver import Rewriting


def constant(text):
    system = zl.read(f"variables: x\nx = 1; {text} > 0")
    written = system.as_written()
    return node_forms(system, written, {})[written.inequalities[0].node].offset


CIRCULAR = ["sin", "cos", "tan", "asin", "acos", "atan"]
ANALYTIC = ["exp", "log", *CIRCULAR, *(f"{name}h" for name in CIRCULAR)]


@pytest.mark.parametrize("function", [*ANALYTIC, "root"])
def test_principal_values(function):
    rng = random.Random(function)
    for k in range(12):
        re, im = (fmpq(rng.randint(-40, 40) or 1, 17) + fmpq(1, 101) for _ in range(2))
        number = gaussian(re, im * (k % 2))
        degree = [2 + k % 5] * (function == "root")
        with working_precision(200):
            value = CONSTANT_FUNCTIONS[function](ClosedForm.of(number), *degree).ball()
            assert value.overlaps(getattr(acb, function)(to_ball(number), *degree))
            assert value.rad() < 1e-40


@pytest.mark.parametrize(
    "identity",
    [
        "sqrt(2)*sqrt(3) - sqrt(6)",
        "sqrt(5 + 2*sqrt(6)) - sqrt(2) - sqrt(3)",
        "(2 + sqrt(5))^(1/3) - (1 + sqrt(5))/2",
        "(2^(1/3) - 1)^(1/3) - (1/9)^(1/3) + (2/9)^(1/3) - (4/9)^(1/3)",
        "cos(pi/5) - (1 + sqrt(5))/4",
        "cos(pi/7) - cos(2*pi/7) + cos(3*pi/7) - 1/2",
        "tan(pi/12) - 2 + sqrt(3)",
        "tan(3*pi/11) + 4*sin(2*pi/11) - sqrt(11)",
        "2^(1/4)*2^(1/4) - sqrt(2)",
        "1/(sqrt(3) - sqrt(2)) - sqrt(3) - sqrt(2)",
        "asin(1/2) + acos(-1) + atan(1) - 17*pi/12",
        "sin(acos(1/3)) - sqrt(8)/3",
        "log(6) - log(2) - log(3)",
        "exp(2*log(3)) - 9 + log(exp(2)) - 2",
        "sin(1)^2 + cos(1)^2 - 1",
        "cos(1 + pi/2) + sin(1)",
    ],
)
def test_identities_hold_exactly_and_near_misses_do_not(identity):
    assert exact_sign(constant(identity)) == 0
    assert exact_sign(constant(f"{identity} - 1/10^3000")) == -1


def test_a_transcendental_zero_is_undecided():
    with pytest.raises(UndecidedError):
        exact_sign(constant("sin(2) - 2*sin(1)*cos(1)"))
    assert exact_sign(constant("sin(2) - 2*sin(1)*cos(1) + 1/10^1000")) == 1


@pytest.mark.parametrize(
    ("text", "degree"),
    [("sqrt(2) + sqrt(3) + sqrt(5 + 2*sqrt(6))", 4), ("cos(pi/8) + sqrt(2)", 4), ("2^(1/6)", 6)],
)
def test_related_radicals_do_not_multiply_the_degree(text, degree):
    value = constant(text)
    field = RealNumberField.holding(value.atoms)
    assert field.degree == degree
    with working_precision(200):
        t = field.generator.ball()
        terms = (c * t**k for k, c in enumerate(field.element(value).coeffs()))
        assert sum(terms, acb(0)).overlaps(value.ball())


@pytest.mark.parametrize(
    ("coefficients", "root"),
    [
        ([-2, 0, 1], 2**0.5),
        ([-2, 0, 0, 1], 2 ** (1 / 3)),
        ([1, 1, 1], complex(-0.5, 0.75**0.5)),
        ([5, 0, 1], 5**0.5 * 1j),
        ([3, -2, 1], 1 + 2**0.5 * 1j),
        ([1, 0, 3, 0, 1], (1 + 5**0.5) / 2 * 1j),
    ],
)
def test_the_root_that_a_header_stands_for(coefficients, root):
    with working_precision(100):
        assert complex(chosen_root(fmpq_poly(coefficients)).ball()) == pytest.approx(root)


@pytest.mark.parametrize(
    "identity",
    [
        "4*cos(pi/5) - 1 - sqrt(5)",
        "tan(3*pi/11) + 4*sin(2*pi/11) - sqrt(11)",
        "4*sin(pi/12) - sqrt(6) + sqrt(2)",
        "1/(sqrt(7) + pi) - (sqrt(7) - pi)/(7 - pi^2)",
        "sin(0.8) - sin(0.3)*cos(0.5) - cos(0.3)*sin(0.5)",
        "exp(1/2)*exp(1/3) - exp(5/6)",
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_residues_share_the_relations_of_their_atoms(identity, seed):
    def has_a_solution(text):
        [case] = Rewriting.of(zl.read(text), Run()).cases
        return point_counts(modular_image(case, random.Random(seed)), Run()).isolated == 1

    # The sum is hidden behind an unknown, so that the rewriting cannot cancel it.
    left, _, right = identity.partition(" - ")
    assert has_a_solution(f"x = {left}; x - {right} = 0")
    assert not has_a_solution(f"x = {left}; x - {right} = log(2)")
