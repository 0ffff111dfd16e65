"""The isolated zeros of an ideal modulo a prime, from its Groebner basis.

The values of a linear form at the points of a finite set are the eigenvalues of multiplication by
it in the quotient ring. For a random functional u, the sum of u(x * form^k) / T^(k + 1) is a
fraction whose denominator is the minimal polynomial (Wiedemann). At each root, the numerator for a
variable x over that for x = 1 is the point's coordinate.

Beside larger components the same holds in the torsion of the ring: the elements that vanish off a
finite set, that of the isolated and the embedded points. The lead of such an element has only
finitely many standard multiples. So the torsion lies in the span of the staircase up to the
greatest such monomial, on which the kernel's `FoldedMultiplication` acts.
"""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from random import Random

from zerolocus._groebner import FoldedMultiplication, Multiplication
from zerolocus.elimination.algebra.divisor import Divisor
from zerolocus.elimination.algebra.equations import as_equations
from zerolocus.elimination.algebra.fibre import Fibre, Frame
from zerolocus.elimination.algebra.fields import AMPLE_ORDER, Field, Poly, UnluckyError
from zerolocus.elimination.algebra.quotient import Quotient, balanced, monic, radical, recurrence
from zerolocus.elimination.ideals.expansion import expanded
from zerolocus.elimination.ideals.f4 import F4, GroebnerBasis, Terms, affine
from zerolocus.model.budget import MAX_DEGREE, Budget
from zerolocus.model.builder import with_reciprocal
from zerolocus.model.errors import RefusalError
from zerolocus.model.polynomial import Exponent
from zerolocus.model.precision import without_flint
from zerolocus.model.system import System

# In a large field the first random form separates the points. In a small one, none may.
_RANDOM_FORMS = 2
# Monomials of a folded staircase. Its dense matrix takes up to 800 MB, and minutes to iterate.
_LARGEST_FOLDED = 10_000


class EigenSolver:
    """The isolated solutions of a system over F_p, for p < 2^49.

    After an EffortError the work can be resumed. `begun` may give the equations as polynomials,
    with an `F4` that has perhaps begun their basis.
    """

    def __init__(
        self,
        system: System,
        field: Field,
        budget: Budget,
        rng: Random,
        begun: tuple[F4, Sequence[Terms]] | None = None,
    ) -> None:
        self._system, self._field, self._budget, self._rng = system, field, budget, rng
        self._programs = [system.equations]
        if len(system.nonzero):
            # The conditions may take away all that is infinite or out of reach.
            self._programs.append(with_reciprocal(system.equations, system.nonzero))
        self._started = begun
        self.basis: GroebnerBasis | None = None
        """Once it is complete."""

    def degree(self) -> int | None:
        """An upper bound on the solutions, counted with multiplicity; None if there is none.

        It is their number, unless conditions exclude some.
        """
        while self._programs and (basis := self._basis()) is not None:
            if basis.dimension <= 0:
                return 0 if basis.dimension else basis.degree
            if len(self._programs) == 1:
                break
            self._next_program()
        return None

    def _next_program(self) -> None:
        self.basis, self._started, self._programs = None, None, self._programs[1:]

    def points(self) -> tuple[int, Divisor] | None:
        """The dimension of the solution set, and its isolated points by the dimension of their
        local ring. None if they are out of this method's reach.
        """
        while self._programs:
            if (basis := self._basis()) is None:
                return None
            is_last = len(self._programs) == 1
            if (basis.dimension <= 0 or is_last) and (points := self._points(basis)) is not None:
                return basis.dimension if basis.dimension > 0 else 0 if points else -1, points
            self._next_program()
        return None

    def _basis(self) -> GroebnerBasis | None:
        if self.basis is None:
            if self._started is None:
                found = expanded(self._programs[0], len(self._system.variables), self._field)
                if found is None:
                    return None
                self._started = F4(found[0], self._budget), found[1]
            f4, polynomials = self._started
            self.basis = f4.basis(self._field.characteristic, polynomials)
        return self.basis

    def _points(self, basis: GroebnerBasis) -> Divisor | None:
        system, field, size = self._system, self._field, len(self._system.variables)
        # By Krull's theorem, fewer equations than unknowns leave no isolated point.
        if basis.dimension < 0 or len(system.equations) < size:
            return {}
        equations, conditions = (as_equations(p, field) for p in (system.equations, system.nonzero))
        for slopes, is_generic in self._forms(basis):
            points = isolated_zeros(basis, slopes, is_generic)
            if points is None:
                continue
            # Charged without a look at the cap, which would now lose the points.
            self._budget.spent += 10 * system.equations.length * basis.degree
            wanted = {m: _last_coordinates(fibre, size) for m, fibre in points.items()}
            if all(fibre.solves(equations) for fibre in wanted.values()):
                wanted = {m: fibre.outside(conditions) for m, fibre in wanted.items()}
                return {m: fibre for m, fibre in wanted.items() if fibre.degree}
        return None

    def _forms(self, basis: GroebnerBasis) -> Iterator[tuple[list[int], bool]]:
        """The last variable has the sparsest matrix, which the basis often holds already."""
        size, p = len(self._system.variables), basis.prime
        if not basis.dimension:
            yield [0] * (basis.size - 1) + [1], False
        for _ in range(_RANDOM_FORMS):
            slopes = [self._rng.randrange(p) for _ in range(size)]
            yield [0] * (basis.size - size) + slopes, p >= AMPLE_ORDER


def _last_coordinates(fibre: Fibre, size: int) -> Fibre:
    return Fibre(Frame.standard(fibre.field, size), 0, fibre.q, fibre.coordinates[-size:])


def isolated_zeros(basis: GroebnerBasis, slopes: Sequence[int], is_generic: bool) -> Divisor | None:
    """The isolated zeros by multiplicity, with T the linear form that has these slopes.

    A form that generates the quotient ring is seen to do so. Any other must be known to be
    generic, or the answer is None; so it is if the staircase is too large.
    """
    most = _LARGEST_FOLDED if basis.dimension > 0 else MAX_DEGREE
    size = basis.kernel.staircase(most, basis.f4.meter)
    if not size:
        return {}
    if size > most or (basis.dimension and not is_generic):
        return None
    basis.f4.budget.expect(size * (size + 10 * basis.size))
    if basis.dimension:
        return _beside_components(basis, slopes, size)
    return _finite(basis, slopes, size, is_generic)


def form_polynomial(basis: GroebnerBasis, slopes: Sequence[int]) -> Poly:
    """The minimal polynomial of a linear form in a finite, nonzero quotient ring.

    With a chance of about degree / prime, it is a proper factor instead.
    """
    if (degree := basis.kernel.staircase(MAX_DEGREE, basis.f4.meter)) > MAX_DEGREE:
        raise RefusalError(f"a finite set has over {MAX_DEGREE} points, which is the limit")
    return _minimal(basis, _powers(basis, slopes, degree)[1][0])


def _powers(
    basis: GroebnerBasis, slopes: Sequence[int], degree: int
) -> tuple[Multiplication, list[list[int]]]:
    f4 = basis.f4
    with without_flint():
        form = Multiplication(basis.kernel, affine(0, slopes), f4.meter)
        return form, form.sequences(2 * degree, f4.rng.getrandbits(64), f4.meter)


def _minimal(basis: GroebnerBasis, sequence: Sequence[int]) -> Poly:
    basis.f4.budget.spend(len(sequence) * (200 + len(sequence) // 4))
    return recurrence(Field(basis.prime).poly(sequence), len(sequence))


def _fibre(field: Field, q: Poly, minimal: Poly, sequences: Sequence[Sequence[int]]) -> Fibre:
    """The points at the roots of q, a squarefree factor of the sequences' minimal polynomial."""
    length, reverse = minimal.degree(), minimal.reverse()
    denominator, *numerators = (
        field.poly(terms[:length]).mul_low(reverse, length).reverse(length - 1)
        for terms in sequences
    )
    coordinates = Quotient(field, q).ratios(numerators, denominator)
    return Fibre(Frame.standard(field, len(coordinates)), 0, q, coordinates)


def _finite(
    basis: GroebnerBasis, slopes: Sequence[int], degree: int, is_generic: bool
) -> Divisor | None:
    form, sequences = _powers(basis, slopes, degree)
    minimal = _minimal(basis, sequences[0])
    # A squarefree polynomial of too low a degree shows a form that does not separate the points.
    if minimal.degree() < degree and not (is_generic and radical(minimal) != minimal):
        return None
    points = _fibre(Field(basis.prime), radical(minimal), minimal, sequences)
    return _by_multiplicity(basis, points, form, minimal, degree)


def _beside_components(basis: GroebnerBasis, slopes: Sequence[int], size: int) -> Divisor:
    meter, budget = basis.f4.meter, basis.f4.budget
    with without_flint():
        form = FoldedMultiplication(basis.kernel, affine(0, slopes), meter)
        *sequences, overflow = form.sequences(2 * size, meter)
    # An EffortError would now lose all that. The rest seldom takes as long again, and may.
    cap, budget.cap = budget.cap, budget.cap and max(budget.cap, 2 * budget.spent)
    try:
        minimal, spurious = _minimal(basis, sequences[0]), _minimal(basis, overflow)
        values, rest = divmod(minimal, spurious)
        if not rest.is_zero() or values.gcd(spurious).degree():
            raise UnluckyError
        if not values.degree():
            return {}
        # A generic element of the torsion vanishes at the embedded points, and at no isolated one.
        torsion = form.applied([int(c) for c in spurious.coeffs()], meter)
        points = _fibre(Field(basis.prime), radical(values), minimal, sequences)
        isolated = points.split(values_on(points, [torsion]))[1]
        return _by_multiplicity(basis, isolated, form, minimal, size)
    finally:
        budget.cap = cap


def _by_multiplicity(
    basis: GroebnerBasis,
    points: Fibre,
    form: Multiplication | FoldedMultiplication,
    minimal: Poly,
    size: int,
) -> Divisor:
    """The points by their exponents in the characteristic polynomial, whose degree is `size`.

    For a generic form, only the minimal polynomial's repeated factors can recur in that.
    """
    characteristic, repeated = minimal, minimal.gcd(minimal.derivative())
    if size > minimal.degree() and repeated.gcd(points.q).degree():
        if (factor := radical(repeated)).degree() == 1:
            characteristic *= factor ** (size - minimal.degree())
        else:
            with without_flint():
                factors = form.characteristic(basis.f4.meter)
            characteristic = monic(balanced(list(map(points.field.poly, factors)), operator.mul))
    common = ((m, q.gcd(points.q)) for q, m in characteristic.factor_squarefree()[1])
    return {m: points.on(q) for m, q in common if q.degree()}


def values_on(fibre: Fibre, polynomials: Sequence[Terms]) -> list[Poly]:
    """Polynomials with integer coefficients, as functions on the points of a fibre."""
    algebra, size = fibre.algebra, len(fibre.coordinates)
    known: dict[Exponent, Poly] = {(0,) * size: fibre.field.poly([1])}

    def value(exponent: Exponent) -> Poly:
        if exponent not in known:
            k = next(k for k, power in enumerate(exponent) if power)
            part = exponent[k] if any(exponent[k + 1 :]) else exponent[k] // 2
            head = (0,) * k + (part,) + (0,) * (size - k - 1)
            rest = (0,) * k + (exponent[k] - part, *exponent[k + 1 :])
            known[exponent] = (
                algebra.multiply(value(head), value(rest)) if part else fibre.coordinates[k]
            )
        return known[exponent]

    def evaluated(polynomial: Terms) -> Poly:
        # The terms that agree in the first half of the unknowns share one product.
        half, sums = size // 2, dict[Exponent, Poly]()
        for e, c in polynomial:
            head, tail = e[:half] + (0,) * (size - half), (0,) * half + e[half:]
            sums[head] = value(tail) * (c % fibre.field.characteristic) + sums.get(head, 0)
        products = (value(head) * tail for head, tail in sums.items())
        return sum(products, fibre.field.poly([])) % fibre.q

    return list(map(evaluated, polynomials))
