"""Real torus roots of a system whose monomials are confined to a point or to a line.

That covers n independent equations on n + 1 or n + 2 monomials, whatever minors vanish, and what
is left of them on a coordinate hyperplane. The generic case is Algorithm 4.3 of Rojas, "Counting
real roots in polynomial-time via Diophantine approximation".
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, pairwise

from flint import arb, fmpq, fmpz_mat

from zerolocus.model.polynomial import Polynomial
from zerolocus.model.precision import cached_property
from zerolocus.model.run import Run
from zerolocus.real.alignment import compact_forms
from zerolocus.real.arcs import Arc
from zerolocus.real.brackets import Place
from zerolocus.real.counts import INFINITE, UndecidedError, Unknown
from zerolocus.real.gale import GaleDual, primitive
from zerolocus.real.logarithms import cancels, weighted_sum
from zerolocus.real.orbits import SignOrbit
from zerolocus.real.signs import OrthantCoset
from zerolocus.toric.lattice import Matrix, kernel, transpose


class Binomials:
    """A system that fixes its monomials up to a common factor, or that has no torus root."""

    method = "binomial"

    def __init__(self, dual: GaleDual) -> None:
        self.dual = dual

    def orbits(self) -> list[SignOrbit]:
        """The real torus roots: one orbit, or none."""
        if self.dual.kills_a_monomial:
            return []
        (values,) = self.dual.kernel
        orthants = self.dual.orthants(values)
        if orthants is None or not _sizes_obey(self.dual.relations, values):
            return []
        return [self.dual.orbit(orthants, lambda _: [arb(abs(y)).log() for y in values], 1)]

    def is_finite(self) -> bool | None:
        """Whether there are finitely many complex roots in the torus."""
        dual = self.dual
        return dual.kills_a_monomial or dual.is_spanning or not _is_monomial(dual, dual.kernel[0])


class CircuitSystem:
    """A system that confines its monomials to the multiples of base + u * slope.

    Its roots are the zeros of one sum of logarithms L(u). `poles`, `value`, `critical_points` and
    `roots` describe L, at the current precision.
    """

    method = "circuit"

    def __init__(self, dual: GaleDual, base: Sequence[int], slope: Sequence[int], run: Run) -> None:
        self.dual, self._run = dual, run
        self._base, self._slope = base, slope
        self._vanishing = [fmpq(-a, c) if c else None for a, c in zip(base, slope, strict=True)]
        self.poles = sorted({pole for pole in self._vanishing if pole is not None})
        """Where a monomial vanishes, as one does at infinity. L is finite if its weights cancel."""

    def monomials_at(self, u: fmpq) -> list[int]:
        """The point of the line at u, scaled to integers."""
        p, q = int(u.p), int(u.q)
        return [a * q + c * p for a, c in zip(self._base, self._slope, strict=True)]

    @cached_property
    def _sample(self) -> list[int]:
        return self.monomials_at(self.poles[-1] + 1)

    def _residues(self, relation: Sequence[int]) -> list[int]:
        """The weight of each pole, once the forms that vanish there are merged."""
        residues = dict.fromkeys(self.poles, 0)
        for weight, pole in zip(relation, self._vanishing, strict=True):
            if pole is not None:
                residues[pole] += weight
        return list(residues.values())

    @cached_property
    def _relations(self) -> tuple[Matrix, Matrix]:
        """A basis of the relations in two parts: those whose sums vary, and those constant in u."""
        rows, split = [self._residues(b) + b for b in self.dual.relations], len(self.poles)
        if len(rows) > 1:
            rows = [primitive(row) for row in fmpz_mat(rows).rref()[0].tolist()]
        varying = [row[split:] for row in rows if any(row[:split])]
        return varying, [row[split:] for row in rows[len(varying) :]]

    def _stretches(self) -> Iterator[tuple[list[int], list[int]]]:
        """The monomials at both ends of each interval between poles."""
        at_poles = map(self.monomials_at, self.poles)
        return pairwise([[-c for c in self._slope], *at_poles, list(self._slope)])

    def orbits(self) -> list[SignOrbit]:
        """The real torus roots, interval by interval between the poles."""
        if not _sizes_obey(self._relations[1], self._sample):
            return []
        orbits = []
        for start, end in self._stretches():
            orthants = self.dual.orthants([a + c for a, c in zip(start, end, strict=True)])
            if orthants is not None:
                try:
                    orbits += self._orbits_between(start, end, orthants)
                except UndecidedError as error:
                    orbits.append(SignOrbit(orthants, Unknown(str(error))))
        return orbits

    def _orbits_between(
        self, start: list[int], end: list[int], orthants: OrthantCoset
    ) -> list[SignOrbit]:
        if not self._relations[0]:
            return [SignOrbit(orthants, INFINITE)]
        arc, *others = (Arc(start, end, weights, self._run) for weights in self._relations[0])
        return [
            self.dual.orbit(orthants, partial(_logarithms, arc, zero.place), zero.multiplicity)
            for zero in arc.shared_zeros(others)
        ]

    def is_finite(self) -> bool | None:
        """Whether there are finitely many complex roots in the torus; None if undecided."""
        varying, constant = self._relations
        if not varying:
            return not _is_monomial(self.dual, self._sample)
        if self.dual.is_spanning or not _sizes_obey(constant, self._sample):
            return True
        # R(u) = 1 has as many roots as R has degree, and the poles can absorb only a few each.
        degree = sum(map(abs, self._residues(varying[0]))) // 2
        return False if len(self.dual.relations) == 1 and degree > len(self._base) ** 2 else None

    @property
    def weights(self) -> list[int]:
        """L(u) is the sum of weight * log|base + u * slope|; all zero if there is no relation."""
        return next(chain(*self._relations), [0] * len(self._base))

    def value(self, u: arb) -> arb:
        """L(u)."""
        forms = zip(self._base, self._slope, strict=True)
        return weighted_sum(self.weights, [abs(u * c + a).log() for a, c in forms])

    def critical_points(self, bits: int) -> list[arb]:
        """The values of u at which the derivative of L vanishes."""
        return [u(place(bits)) for arc, u in self._charts() for place in arc.critical_places]

    def roots(self, bits: int) -> list[arb]:
        """Every isolated zero of L, also those whose signs no real point has."""
        return [u(zero.place(bits)) for arc, u in self._charts() for zero in arc.zeros]

    def _charts(self) -> Iterator[tuple[Arc, "partial[arb]"]]:
        """Each arc, with u as a function of its parameter."""
        ends = pairwise([(-1, 0), *((int(u.p), int(u.q)) for u in self.poles), (1, 0)])
        for (start, end), (left, right) in zip(self._stretches(), ends, strict=True):
            if self._relations[0]:
                yield Arc(start, end, self.weights, self._run), partial(_between, left, right)


def _between(left: tuple[int, int], right: tuple[int, int], t: arb) -> arb:
    """The value of u at the parameter t of an arc, whose ends are (numerator, denominator)."""
    s = t.exp()
    return (s * right[0] + left[0]) / (s * right[1] + left[1])


def _logarithms(arc: Arc, place: Place, bits: int) -> list[arb]:
    return arc.logarithms(place(bits))


def _sizes_obey(relations: Matrix, values: Sequence[int]) -> bool:
    """Whether the product of |value|^weight is 1 for each relation."""
    sizes = list(map(abs, values))
    return all(cancels(weights, sizes) for weights in relations)


def _is_monomial(dual: GaleDual, values: Sequence[int]) -> bool:
    """Whether a complex point has monomials proportional to these values."""
    if not _sizes_obey(dual.relations, values):
        return False
    relations = dual.relations
    if len(relations) > 1:
        relations = kernel(transpose([[1, *e] for e in dual.exponents]))
    return not any(
        sum(weight for weight, y in zip(b, values, strict=True) if y < 0) % 2 for b in relations
    )


Structure = Binomials | CircuitSystem


def recognise(equations: Sequence[Polynomial], run: Run) -> Structure | None:
    """The equations as binomials or as a circuit; None if they are neither.

    No equation is 0, and each may have been multiplied by a monomial.
    """
    if not equations:
        return None
    if monomials := [equation for equation in equations if len(equation) == 1]:
        return Binomials(GaleDual(monomials[:1]))
    if all(len(equation) == 2 for equation in equations):
        # Sharing one monomial leaves at most one more than the rank.
        equations = [f.shifted([-k for k in f.support[0]]) for f in equations]
    for candidate in compact_forms(equations, run):
        dual = GaleDual(candidate)
        if len(dual.kernel) <= 1 or dual.kills_a_monomial:
            return Binomials(dual)
        if len(dual.kernel) == 2:
            return CircuitSystem(dual, dual.kernel[0], dual.kernel[1], run)
    return None
