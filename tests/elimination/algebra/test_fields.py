"""Inputs that a sample from a small field, or one fixed prime, would misjudge."""

from random import Random

import pytest

import zerolocus as zl
from zerolocus.elimination.algebra.fields import random_prime_field
from zerolocus.elimination.kronecker.equidimensional import equidimensional
from zerolocus.model.run import Run

P = 16411
"""The least prime whose own field is ever used for samples."""


@pytest.mark.parametrize(
    ("p", "text", "shape"),
    [
        (P, f"x^2 - x; y^2 - y; x + y^{P - 1}", [(0, 1)]),
        (P, f"nonzero: x^{P} - x\nx - y", [(1, 1)]),
        (P, f"nonzero: x^{(P - 1) // 2} - 1\nx*y - 1", [(1, 2)]),
        (P, f"y^2 - y; y*(x^2 - 1); y + (1 - y)*(x - 1); x^{P - 1} - 1", [(0, 1)]),
        (2, f"nonzero: x^{2**14} - x\nx - y", [(1, 1)]),
        (2, f"nonzero: x^{2**28} - x\nx - y", [(1, 1)]),
        (3, "x^81 - x; y", [(0, 81)]),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_the_working_field_outgrows_the_degrees(p, text, shape, seed):
    parts = equidimensional(zl.read(f"characteristic: {p}\n{text}"), Run(seed))
    assert [(part.dimension, part.degree) for part in parts.components] == shape


def test_a_field_equation_is_not_a_line():
    parts = equidimensional(zl.read(f"characteristic: {P}\nx^{P} - x"), Run())
    assert [(part.dimension, part.degree) for part in parts.components] == [(0, P)]


def test_a_fermat_power_does_not_make_its_prime_bad():
    assert zl.bad_primes(f"x^2 - x; y^2 - y; x + y^{P - 1}", check=P).to_dict()["bad"] == []


def test_a_coefficient_cannot_be_fitted_to_the_prime():
    def prime_for(c):
        return random_prime_field(zl.read(f"x + y; x + {c}*y - 1"), Random(0)).characteristic

    first = prime_for(2)
    assert prime_for(2) == first != prime_for(first + 1)
