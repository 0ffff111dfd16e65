"""Irreducible solution sets, each as the values of the unknowns in a tower of fields."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from zerolocus.elimination.branches.problem import SymbolicSystem
from zerolocus.elimination.branches.splitting import Link, SplitCase
from zerolocus.elimination.branches.tower import Level, Tower
from zerolocus.elimination.parameters.ratios import Multivariate, Ratio, degree, symbols_of
from zerolocus.model.budget import EffortError
from zerolocus.model.precision import cached_property

# In units of `Budget`, about 0.2 s: what it may take to make an unknown the root where another
# root is at hand.
_REROOTING_EFFORT = 2e7


@dataclass(frozen=True, eq=False)
class PrimePiece:
    """A solution set that is irreducible over the ground field, given by its generic point."""

    problem: SymbolicSystem
    tower: Tower
    """The ground tower, and above it the piece's own `levels`."""
    values: Mapping[int, Ratio]
    """Of the unknowns that are neither free nor generators."""
    form: Multivariate | None = None
    """If the one generator is no unknown, the linear form in the unknowns that it stands for."""

    @property
    def levels(self) -> tuple[Level, ...]:
        return self.tower.levels[len(self.problem.ground.levels) :]

    @property
    def degree(self) -> int:
        """The number of solutions for given values of the free unknowns."""
        return self.tower.degree // self.problem.ground.degree

    @cached_property
    def free(self) -> list[int]:
        bound = {*self.values, *self.tower.generators}
        return [k for k in self.problem.unknowns if k not in bound]

    def value(self, unknown: int) -> Ratio:
        ring = self.problem.ring
        return self.values.get(unknown) or ring.whole(ring.symbols[unknown])

    def lies_on(self, polynomial: Multivariate) -> bool:
        """Whether a polynomial in the unknowns vanishes on the whole piece."""
        return self.tower.is_zero(self.problem.ring.substituted(polynomial, self.values).top)

    def solves(self, equation: Multivariate) -> bool:
        """As `lies_on`, but factor by factor, which spares multiplying long values."""
        return not equation or any(map(self.lies_on, self.problem.ring.factors([equation])))

    @cached_property
    def conditions(self) -> list[Multivariate]:
        """Irreducible polynomials. Where none vanishes, the values exist and are solutions."""
        problem, ring = self.problem, self.problem.ring
        stated = (ring.substituted(p, self.values).top for p in problem.nonzero)
        initials = (ring.initial(modulus, k) for k, modulus in self.levels)
        factors = ring.factors([*initials, *(v.bottom for v in self.values.values()), *stated])
        return [factor for factor in factors if not self._is_number(factor)]

    def _is_number(self, polynomial: Multivariate) -> bool:
        """Whether it depends on no parameter and no free unknown, even through a generator."""
        symbols = symbols_of(polynomial)
        for generator, modulus in reversed(self.levels):
            if generator in symbols:
                symbols = (symbols | symbols_of(modulus)) - {generator}
        return self.problem.is_number(symbols)

    def in_unknowns(self, polynomial: Multivariate) -> Multivariate:
        """The polynomial with `form` in the place of the generator, if that is no unknown."""
        if self.form is None:
            return polynomial
        ring = self.problem.ring
        return ring.substituted(polynomial, {self.levels[0].generator: ring.whole(self.form)}).top

    @cached_property
    def equations(self) -> list[Multivariate]:
        """Polynomials in the unknowns that define the piece where no condition vanishes."""
        symbols = self.problem.ring.symbols
        linear = (bottom * symbols[k] - top for k, (top, bottom) in self.values.items())
        return [self.in_unknowns(p) for p in (*(modulus for _, modulus in self.levels), *linear)]


def pieces_of(
    problem: SymbolicSystem, case: SplitCase, form: Multivariate | None = None
) -> Iterator[PrimePiece]:
    """The irreducible pieces of a triangular case. `form` is what the spare symbol stands for."""
    pieces = [PrimePiece(problem, problem.ground, {}, form)]
    for link in reversed(case.chain):
        pieces = [longer for piece in pieces for longer in _extended(piece, link)]
    for piece in pieces:
        if not any(map(piece.lies_on, case.nonzero)):
            values = {k: value for k, value in piece.values.items() if k in problem.unknowns}
            yield replace(piece, values=values, form=form if piece.levels else None)


def _extended(piece: PrimePiece, link: Link) -> Iterator[PrimePiece]:
    """The pieces above this one, on which the link's symbol is a root of its polynomial."""
    ring, tower, symbol = piece.problem.ring, piece.tower, link.symbol
    polynomial = ring.substituted(link.polynomial, piece.values).top
    is_lower = degree(polynomial, symbol) < degree(link.polynomial, symbol)
    if is_lower or tower.is_zero(ring.initial(polynomial, symbol)):
        # These points belong to the case in which the initial vanishes.
        return
    is_linear = degree(polynomial, symbol) == 1
    for factor in [polynomial] if is_linear else tower.factors(polynomial, symbol):
        if degree(factor, symbol) == 1:
            offset, slope = ring.coefficients(factor, symbol)
            value = tower.simplest(ring.ratio(-offset, slope))
            yield replace(piece, values={**piece.values, symbol: value})
        else:
            yield replace(piece, tower=tower.extended(symbol, factor))


def with_one_root(piece: PrimePiece) -> PrimePiece:
    """The same piece with the problem's `root` as its only generator, if it needs one.

    The root is one of the unknowns where one separates the solutions, else a sum of multiples.
    """
    problem, symbols = piece.problem, piece.problem.ring.symbols
    if not piece.levels:
        return piece
    if len(piece.levels) == 1 and (piece.form is None or len(piece.form) == 1):
        return _renamed(piece)
    unknowns = [symbols[k] for k in reversed(problem.unknowns)]
    if piece.form is not None:
        with suppress(EffortError), problem.ring.limited(_REROOTING_EFFORT):
            if form := next((x for x in unknowns if _separates(piece, x, 0)), None):
                return _rerooted(piece, form)
        return _renamed(piece)
    if form := next((x for x in unknowns if _separates(piece, x, 0)), None):
        return _rerooted(piece, form)
    *lower, (last, _) = piece.levels
    sums = (symbols[last] + s for s in islice(Tower(problem.ring, tuple(lower)).shifts(), 1, None))
    return _rerooted(piece, next(f for k, f in enumerate(sums) if _separates(piece, f, k)))


def _renamed(piece: PrimePiece) -> PrimePiece:
    problem, ring, [(generator, modulus)] = piece.problem, piece.problem.ring, piece.levels
    new = {generator: ring.whole(ring.symbols[problem.root])}
    modulus = problem.ground.normalised(ring.substituted(modulus, new).top, problem.root)
    values = {
        k: ring.composed(piece.value(k), new) for k in problem.unknowns if k not in piece.free
    }
    form = ring.symbols[generator] if piece.form is None else piece.form
    return PrimePiece(problem, problem.ground.extended(problem.root, modulus), values, form)


def _graph(piece: PrimePiece, form: Multivariate) -> Multivariate:
    """The linear polynomial in the problem's `root` that vanishes at the form's value."""
    ring = piece.problem.ring
    top, bottom = ring.substituted(form, piece.values)
    return bottom * ring.symbols[piece.problem.root] - top


def _separates(piece: PrimePiece, form: Multivariate, draw: int) -> bool:
    """True only if the form takes a different value at each solution; rarely False all the same."""
    problem, graph = piece.problem, _graph(piece, form)
    if piece.levels[-1].generator not in symbols_of(graph):
        return False
    # The shift keeps the conjugates over the ground field apart as well.
    shift = next(islice(problem.ground.shifts(), draw + 2, None))
    root = {problem.root: problem.ring.whole(problem.ring.symbols[problem.root] - shift)}
    shifted = problem.ring.substituted(graph, root).top
    return set(piece.tower.sampled_norm(shifted, problem.root, draw)) == {1}


def _rerooted(piece: PrimePiece, form: Multivariate) -> PrimePiece:
    """The piece in terms of the value t of a form that separates its solutions.

    Let q be the minimal polynomial of t, and H = q(T)/(T - t), with coefficients in the tower. At a
    root T of q, multiplying H by an element only scales it by that element's value at that
    solution. So the value is a quotient of two corresponding coefficients.
    """
    problem, ring, root, tower = piece.problem, piece.problem.ring, piece.problem.root, piece.tower
    q = _graph(piece, form)
    for generator, modulus in reversed(piece.levels):
        q = ring.primitive(ring.resultant(modulus, q, generator), root)
    q = problem.ground.normalised(q, root)
    t, carried = tower.rationalised(ring.substituted(form, piece.values)), ring.whole(ring.zero)
    total = carried
    for coefficient in reversed(ring.coefficients(q, root)[1:]):
        carried = ring.add(ring.whole(coefficient), tower.rationalised(ring.multiply(t, carried)))
        total = ring.add(ring.multiply(total, ring.whole(ring.symbols[root])), carried)
    quotient = total.top
    exponents, leading = [], quotient
    for generator, _ in piece.levels:
        exponents.append(degree(leading, generator))
        leading = ring.initial(leading, generator)

    def scaled(element: Multivariate) -> Ratio:
        top, bottom = tower.rationalised(ring.whole(ring.times(element, quotient)))
        for (generator, _), exponent in zip(piece.levels, exponents, strict=True):
            top = [*ring.coefficients(top, generator)[exponent:], ring.zero][0]
        return ring.ratio(top, bottom)

    rooted, values = problem.ground.extended(root, q), {}
    for k in problem.unknowns:
        if ring.symbols[k] == form:
            values[k] = ring.whole(ring.symbols[root])
        elif k not in piece.free:
            value = piece.value(k)
            is_rational = symbols_of(*value).isdisjoint(level.generator for level in piece.levels)
            values[k] = value if is_rational else rooted.simplest(ring.divide(*map(scaled, value)))
    return PrimePiece(problem, rooted, values, form)
