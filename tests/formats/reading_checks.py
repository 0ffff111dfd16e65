"""Comparing what was read with what was meant."""

import re

import pytest
import sympy
from flint import acb

import zerolocus as zl
from zerolocus.model.function_values import BALL_FUNCTIONS
from zerolocus.model.numbers import parts
from zerolocus.model.rings import COMPLEX_BALLS


def contents(source, **options):
    """Everything that a system says, in a form that compares."""
    system = zl.read(source, **options)
    terms = [[dict(p.terms) for p in ps] for ps in (system.polynomials, system.nonzero_polynomials)]
    return system.variables, system.parameters, system.characteristic, *terms


def in_sympy(system, polynomials=None):
    symbols = [sympy.Symbol(name) for name in system.symbols]

    def term(exponent, coefficient):
        real, imaginary = (sympy.Rational(int(part.p), int(part.q)) for part in parts(coefficient))
        return (real + imaginary * sympy.I) * sympy.Mul(*map(pow, symbols, exponent))

    return [
        sympy.expand(sympy.Add(*(term(*item) for item in p.terms.items())))
        for p in (system.polynomials if polynomials is None else polynomials)
    ]


def assert_reads(source, *meant, **options):
    """SymPy's own parser supplies the meaning."""
    expected = [sympy.expand(sympy.sympify(text, rational=True)) for text in meant]
    assert in_sympy(zl.read(source, **options)) == expected


def values_at(system, point):
    """The values of the equations, inequalities and conditions as written."""
    inputs = [acb(z) for z in point]
    values = system.as_written().evaluate(COMPLEX_BALLS, inputs, BALL_FUNCTIONS)
    return [list(map(complex, p)) for p in (values.equations, values.inequalities, values.nonzero)]


def assert_same_system(system, other):
    """The same names but for punctuation, the same field, and the same values at a point."""

    def outline(s):
        names = [[re.sub(r"\W|_", "", x) for x in row] for row in (s.variables, s.parameters)]
        written = s.as_written()
        strictness = [strict for _, strict in written.inequalities]
        return names, s.characteristic, s.algebraic, written.real, strictness

    assert outline(system) == outline(other)
    point = [0.37 + 0.21 * k for k in range(len(system.symbols))]
    for ours, theirs in zip(values_at(system, point), values_at(other, point), strict=True):
        assert ours == pytest.approx(theirs)
