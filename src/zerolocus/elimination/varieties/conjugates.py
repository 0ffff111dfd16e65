"""The components over C of a variety that is irreducible over Q. They are conjugate.

The functions on a fibre that are constant on each component form an algebra, the field over which
one component is defined. A function is in it exactly if its products with polynomials have
polynomial traces (see `trace_test.py`), so linear algebra modulo any prime finds it, whether or not
the variety splits there. One such function a, joined to the coordinates, makes a variety over Q
whose part at each root of a's minimal polynomial is one component.
"""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq, fmpq_poly

from zerolocus.elimination.algebra.fibre import Fibre, Frame
from zerolocus.elimination.algebra.fields import (
    Field,
    Poly,
    UnluckyError,
    random_prime_field,
    retried,
)
from zerolocus.elimination.algebra.quotient import Quotient
from zerolocus.elimination.algebra.resolution import Resolution, resolution_of
from zerolocus.elimination.ideals.f4 import GroebnerBasis, Polynomials, Terms, monomial
from zerolocus.elimination.varieties.ground import with_prime
from zerolocus.elimination.varieties.ground_ideal import GroundIdeal
from zerolocus.elimination.varieties.ground_ring import GroundRing, as_polynomial
from zerolocus.elimination.varieties.partial_traces import block_labels
from zerolocus.elimination.varieties.trace_test import constant_functions
from zerolocus.elimination.varieties.variety import Variety, equations_of
from zerolocus.elimination.varieties.witness import Witness
from zerolocus.model.budget import Budget
from zerolocus.model.builder import Builder, program_of
from zerolocus.model.polynomial import Exponent, Polynomial
from zerolocus.model.run import Run
from zerolocus.model.system import System

# Random values of the free unknowns are integers up to this size.
_SMALL = 99


def conjugate_count(variety: Variety, run: Run) -> int:
    """The number of components over C of a variety that is irreducible over Q."""
    if not variety.dimension:
        return variety.degree
    if variety.degree == 1 or any(prime.free is not None for prime in variety.primes):
        return 1

    def modulo(prime: int, run: Run) -> int:
        count = len(_constants(variety, variety.generic_fibre(prime, run), run))
        if variety.degree % count:
            raise UnluckyError
        return count

    return with_prime(variety.system, modulo, run)


def _constants(variety: Variety, fibre: Fibre, run: Run) -> list[Poly]:
    [patches] = variety.covering([fibre], run)
    if len(patches) > 1:
        raise UnluckyError
    return constant_functions(patches[0], Budget(run), run.random("constants"))


def labelled(variety: Variety, count: int, name: str, run: Run) -> Variety:
    """The variety with one more coordinate, which has another value on each of its components.

    That value is the sum of a polynomial over the component's points in the witness set.
    """
    system, witness = variety.defining(run), variety.witness(run)
    points = witness.resolution(system, run)
    form = (*points.form, 0)

    def attempt(number: int) -> tuple[fmpq_poly, fmpq_poly]:
        if not variety.dimension:
            return points.q.derivative().left_shift(1) % points.q, points.q
        own = run.fork(f"label {number}")
        rng, field = own.random("form"), random_prime_field(system, own.random("prime"))
        fibre = variety.fibre(field.characteristic, own)
        constants = _constants(variety, fibre, own)
        mixed = fibre.algebra.linear(field.zero, [field.random(rng) for _ in constants], constants)
        resolution = resolution_of(replace(fibre, coordinates=(*fibre.coordinates, mixed)), form)
        if resolution is None or len(constants) != count:
            raise UnluckyError
        other = random_prime_field(system, own.random("check"))
        constant = resolution.fibre(field).coordinates[-1]
        return block_labels(points.q, constant, count, other, own)

    numerator, minimal = retried(attempt)
    resolution = Resolution(form, points.q, (*points.numerators, numerator))
    wider = Witness.of([[*row, 0] for row in witness.slices], [resolution])
    return Variety(
        _with_root(system, name, minimal), variety.dimension, variety.degree, wider, True
    )


def _with_root(system: System, name: str, minimal: fmpq_poly) -> System:
    builder = Builder()
    *point, root = inputs = builder.new_inputs(len(system.variables) + 1)
    terms: dict[Exponent, fmpq] = {(k,): c for k, c in enumerate(minimal.coeffs()) if c}
    values = system.equations.evaluate(builder, point)
    values += program_of([Polynomial(1, terms)], 1).evaluate(builder, [root])
    conditions = builder.program(inputs, system.nonzero.evaluate(builder, point))
    return System((*system.variables, name), builder.program(inputs, values), conditions)


def number_field_equations(variety: Variety, run: Run) -> list[Polynomial]:
    """Equations of the components of a `labelled` variety, and last the minimal polynomial of a.

    They are the reduced basis over Q(a). Here a is no longer the label, whose minimal polynomial
    has the long numbers of a random slice, but the first coefficient that generates the field.
    """
    size, equations = len(variety.system.variables), equations_of([variety], run)

    def attempt(number: int) -> Polynomials:
        ring = GroundRing(variety.system, Budget(run.fork(f"number field {number}")))
        generators = tuple(ring.normalised(f.terms.items()) for f in equations)
        ideal = GroundIdeal.spanned(ring, generators)
        weights = _generating_weights(*_over_label(ideal.basis))

        def recipe(prime: int) -> Polynomials:
            labels, coefficients = _over_label(ideal.image(prime))
            field, values = labels.field, _irrational(coefficients)[: len(weights)]
            if len(values) < len(weights):
                return ()
            generator = labels.linear(field.zero, weights, values)
            frame = Frame.standard(field, len(coefficients) + 1)
            points = Fibre(frame, 0, labels.q, (generator, *coefficients.values()))
            if (resolution := resolution_of(points, monomial(len(coefficients) + 1, 0))) is None:
                return ()
            renamed = zip(coefficients, resolution.fibre(field).coordinates[1:], strict=True)
            found: dict[int, Terms] = {}
            for (k, e), c in (((0, (0,) * (size - 1)), resolution.q), *renamed):
                terms = (((*e, j), int(c[j])) for j in range(c.degree(), -1, -1) if c[j] != 0)
                found[k] = (*found.get(k, ()), *terms)
            return tuple(found.values())

        return ring.lifted(recipe, confirmed=True)

    minimal, *others = retried(attempt)
    return [as_polynomial(f, size) for f in (*others, minimal)]


_Coefficients = dict[tuple[int, Exponent], Poly]
"""Polynomials in the label, by the number of an equation and a monomial in the other unknowns."""


def _over_label(basis: GroebnerBasis) -> tuple[Quotient, _Coefficients]:
    """The algebra of the labels, and the reduced basis over it."""
    field, found = Field(basis.prime), _Coefficients()
    for k, element in enumerate(basis.reduced_over([basis.size - 1])):
        for e, c in element:
            found[k, e[:-1]] = field.poly([c]).left_shift(e[-1]) + found.get((k, e[:-1]), 0)
    return Quotient(field, found.pop((0, monomial(basis.size - 1)))), found


def _irrational(coefficients: _Coefficients) -> list[Poly]:
    return [coefficient for coefficient in coefficients.values() if coefficient.degree() > 0]


def _generating_weights(algebra: Quotient, basis: _Coefficients) -> list[int]:
    """Of a combination of the irrational coefficients that generates the field; one if possible."""
    coefficients, field = _irrational(basis), algebra.field
    count = len(coefficients)
    choices = [list(monomial(count, k)) for k in range(count)]
    choices += [[base**k for k in range(n)] for base in (1, 2, 3, 5) for n in range(2, count + 1)]
    for weights in choices:
        value = algebra.linear(field.zero, weights, coefficients[: len(weights)])
        if algebra.separating_polynomial(value) is not None:
            return weights
    raise UnluckyError


def rational_point(variety: Variety, run: Run) -> list[fmpq] | None:
    """A random point over Q, if the variety is known to be a graph over some of its unknowns."""
    if len(variety.primes) != 1 or (free := variety.primes[0].free) is None:
        return None
    ring, rng = GroundRing(variety.system, Budget(run)), run.random("rational point")
    one = monomial(ring.size)

    def attempt(_: int) -> Polynomials:
        values = tuple(((monomial(ring.size, k), 1), (one, -rng.randint(1, _SMALL))) for k in free)
        point = GroundIdeal.spanned(ring, values + variety.primes[0].generators)
        if (point.basis.dimension, point.basis.degree) != (0, 1):
            raise UnluckyError
        return point.lifted()

    return [fmpq(-dict(f).get(one, 0), f[0][1]) for f in reversed(retried(attempt))]
