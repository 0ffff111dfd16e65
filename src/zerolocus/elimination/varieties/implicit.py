"""The equation of a projection that is a hypersurface, by interpolation modulo a prime.

Over a line of the kept space, the system has finitely many solutions, and the minimal polynomial
of the line's parameter T is the equation's restriction. For parallel lines of a random direction
it is monic, so the restrictions need no scaling. Their coefficients are polynomials of known total
degree in the line's position, and Newton's divided differences on a simplex of lines give them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

from flint import nmod_mpoly_ctx

from zerolocus.elimination.algebra.fields import Poly
from zerolocus.elimination.algebra.quotient import radical
from zerolocus.elimination.ideals.f4 import F4, GroebnerBasis, Polynomials, Terms, affine, monomial
from zerolocus.elimination.ideals.f4_points import form_polynomial, isolated_zeros, values_on
from zerolocus.model.errors import RefusalError
from zerolocus.model.polynomial import Exponent

# What the interpreter spends on one line besides its basis, in units of `Budget`.
_LINE_COST = 30_000


def hypersurface_equation(f4: F4, prime: int, equations: Polynomials, kept: int) -> Terms:
    """The squarefree, monic equation of the projection to the last `kept` unknowns.

    RefusalError is raised unless the equations are a complete intersection, each of whose
    components projects into one hypersurface, and some onto each of its factors.
    """
    size, rng = f4.size, f4.budget.run.random(f"lines {prime}")
    dimension, first = size - len(equations), size - kept
    if dimension < kept - 1:
        raise RefusalError("the equations are too many for a complete intersection")

    def draws(count: int) -> list[int]:
        return [rng.randrange(prime) for _ in range(count)]

    def section(count: int) -> GroebnerBasis:
        return f4.basis(prime, (affine(rng.randrange(prime), draws(size)) for _ in range(count)))

    # Fibres of the projection are cut down to points.
    cut, slopes = section(dimension - kept + 1), draws(kept - 1)

    def restriction(position: Sequence[int]) -> Poly:
        f4.budget.spend(_LINE_COST)
        one, last = monomial(size), monomial(size, size - 1)
        line = (
            ((monomial(size, k), 1), (last, -slope), (one, -offset))
            for k, (slope, offset) in enumerate(zip(slopes, position, strict=True), first)
        )
        fibre = cut.plus((*line, *equations))
        if fibre.dimension:
            raise RefusalError("the projection is not a hypersurface")
        return radical(form_polynomial(fibre, last))

    degree = restriction(draws(kept - 1)).degree()
    f4.budget.expect(math.comb(degree + kept - 1, degree) * 2 * _LINE_COST)
    nodes = [rng.sample(range(prime), degree + 1) for _ in slopes]
    values = {
        index: restriction([axis[k] for axis, k in zip(nodes, index, strict=True)])
        for index in _simplex(kept - 1, degree)
    }
    f4.budget.spend(100 * len(values) * kept * degree)
    context = nmod_mpoly_ctx.get(("x", kept), modulus=prime, ordering="degrevlex")
    *others, t = context.gens()
    positions = [x - slope * t for x, slope in zip(others, slopes, strict=True)]
    found = _newton_form(_divided_differences(values, nodes, prime), nodes, positions, context)
    if found.total_degree() != degree:
        raise RefusalError("the restrictions to lines are not those of one polynomial")
    found /= found.leading_coefficient()
    equation = tuple(((0,) * first + tuple(map(int, e)), int(c)) for e, c in found.terms())
    # By Krull's theorem, a slice that is finite meets every component.
    points = section(dimension).plus(equations)
    zeros = None if points.dimension else isolated_zeros(points, draws(size), is_generic=True)
    if not zeros or not all(values_on(f, [equation])[0].is_zero() for f in zeros.values()):
        raise RefusalError("some component does not project into the hypersurface")
    return equation


def _simplex(count: int, degree: int) -> Iterator[Exponent]:
    """The vectors of so many natural numbers whose sum is at most the degree."""
    if not count:
        yield ()
        return
    for head in range(degree + 1):
        yield from ((head, *tail) for tail in _simplex(count - 1, degree - head))


def _divided_differences(
    values: dict[Exponent, Poly], nodes: Sequence[Sequence[int]], prime: int
) -> dict[Exponent, Poly]:
    """The coefficients in Newton's basis, one axis after another. The values are overwritten."""
    for axis, places in enumerate(nodes):
        pending = sorted(values, reverse=True)
        for order in range(1, len(places)):
            pending = [index for index in pending if index[axis] >= order]
            scales = [pow(b - a, -1, prime) for a, b in zip(places, places[order:], strict=False)]
            for index in pending:
                before = (*index[:axis], index[axis] - 1, *index[axis + 1 :])
                values[index] = (values[index] - values[before]) * scales[index[axis] - order]
    return values


def _newton_form(
    coefficients: dict[Exponent, Poly],
    nodes: Sequence[Sequence[int]],
    positions: Sequence[Any],
    context: Any,
) -> Any:
    """The polynomial with these coefficients in Newton's basis of the positions, by Horner."""

    def summed(head: Exponent) -> Any:
        axis = len(head)
        if axis == len(nodes):
            powers = enumerate(coefficients[head].coeffs())
            return context.from_dict({(0,) * axis + (k,): int(c) for k, c in powers if c != 0})
        total = context.constant(0)
        for k in reversed(range(len(nodes[axis]) - sum(head))):
            total = total * (positions[axis] - nodes[axis][k]) + summed((*head, k))
        return total

    return summed(())
