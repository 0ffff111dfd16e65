"""Comparing what was read with what was meant."""

import sympy

import zerolocus as zl
from zerolocus.model.numbers import parts


def contents(source, **options):
    """Everything that a system says, in a form that compares."""
    system = zl.read(source, **options)
    terms = [[dict(p.terms) for p in ps] for ps in (system.polynomials, system.nonzero_polynomials)]
    return system.variables, system.parameters, system.characteristic, *terms


def in_sympy(system, polynomials=None):
    symbols = [sympy.Symbol(name) for name in system.symbols]

    def term(exponent, coefficient):
        re, im = (sympy.Rational(int(part.p), int(part.q)) for part in parts(coefficient))
        return (re + im * sympy.I) * sympy.Mul(*map(pow, symbols, exponent))

    return [
        sympy.expand(sympy.Add(*(term(*item) for item in p.terms.items())))
        for p in (system.polynomials if polynomials is None else polynomials)
    ]


def assert_reads(source, *meant, **options):
    """SymPy's own parser supplies the meaning."""
    expected = [sympy.expand(sympy.sympify(text, rational=True)) for text in meant]
    assert in_sympy(zl.read(source, **options)) == expected
