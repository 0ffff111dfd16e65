"""A primitive element of a tower of radicals, with the radicands left unexpanded.

Three independent square roots of long polynomials have a minimal polynomial of millions of terms.
In terms of the radicands it has 35. So each coefficient of a radicand gets a symbol of its own.
"""

from __future__ import annotations

from itertools import islice
from typing import NamedTuple

from zerolocus.elimination.branches.pieces import PrimePiece
from zerolocus.elimination.branches.radicals import RadicalForm
from zerolocus.elimination.branches.tower import Tower
from zerolocus.elimination.parameters.ratios import Multivariate, Ratio, RatioRing


class RadicalSum(NamedTuple):
    """The symbols of `ring` are the roots in their order, T, and then the `coefficients`."""

    ring: RatioRing
    coefficients: list[Ratio]
    """What those last symbols stand for, in the ring of the radical form."""
    form: Multivariate
    """T as a sum of multiples of the roots."""
    minimal: Multivariate
    """The minimal polynomial of T, monic."""
    roots: list[Ratio]
    """Each root in terms of T. The denominators divide the derivative of that polynomial."""


def radical_sum(piece: PrimePiece, form: RadicalForm) -> RadicalSum:
    """The roots of a piece's radical form in terms of one sum of their multiples."""
    large, count = form.ring, len(form.roots)
    symbols = [symbol for symbol, _, _ in form.roots]
    radicands = [form.tower.rationalised(radicand) for _, _, radicand in form.roots]
    terms = [_by_monomials(large, top, symbols) for top, _ in radicands]
    ring = RatioRing(count + 1 + sum(map(len, terms)), large.budget)
    tower, coefficients = Tower(ring), list[Ratio]()
    for k, (_, index, _) in enumerate(form.roots):
        radicand = ring.zero
        for exponents, coefficient in terms[k].items():
            monomial = ring.from_terms({exponents: 1}, range(count))
            radicand += ring.symbols[count + 1 + len(coefficients)] * monomial
            coefficients.append(large.ratio(coefficient, radicands[k].bottom))
        tower = tower.extended(k, ring.symbols[k] ** index - radicand)
    t, weights = ring.symbols[count], _separating_weights(piece, form)
    value = sum(c * root for c, root in zip(weights, ring.symbols, strict=False))
    minimal = ring.primitive(tower.norm(t - value), count)
    minimal /= ring.initial(minimal, count)
    # As in Kronecker's form, a root is the trace of root * q(T)/(T - value) over that of the
    # quotient alone. A trace is a multiple of the term without roots.
    quotient = tower.reduced(ring.pseudo_division(minimal, t - value, count)[1]).top
    origin = dict.fromkeys(range(count), 0)
    tops = (tower.reduced(quotient * ring.symbols[k]).top.subs(origin) for k in range(count))
    roots = [ring.ratio(top, quotient.subs(origin)) for top in tops]
    return RadicalSum(ring, coefficients, value, minimal, roots)


def _by_monomials(
    ring: RatioRing, polynomial: Multivariate, symbols: list[int]
) -> dict[tuple[int, ...], Multivariate]:
    """The nonzero coefficients of the monomials in some symbols."""
    terms = {tuple[int, ...](): polynomial}
    for symbol in symbols:
        terms = {
            (*exponents, power): c
            for exponents, part in terms.items()
            for power, c in enumerate(ring.coefficients(part, symbol))
            if c
        }
    return terms


def _separating_weights(piece: PrimePiece, form: RadicalForm) -> list[int]:
    """Powers of the least base for which the weighted sum of the roots has distinct values."""
    ring, root = form.ring, piece.problem.root
    ground = Tower(ring, form.tower.levels[: -len(form.roots)])
    for base, shift in enumerate(islice(ground.shifts(), 2, None), 1):
        weights = [base**k for k in range(len(form.roots))]
        value = sum(c * ring.symbols[k] for c, (k, _, _) in zip(weights, form.roots, strict=True))
        if set(form.tower.sampled_norm(ring.symbols[root] - value - shift, root, base)) == {1}:
            break
    return weights
