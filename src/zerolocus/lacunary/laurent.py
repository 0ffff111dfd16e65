"""Sparse Laurent polynomials over a number field, as maps from exponents to nonzero elements."""

import heapq
import operator
from collections.abc import Callable, Iterable, Sequence

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_poly

from zerolocus.lacunary.field import GENERATOR, RATIONALS, UNITY, Element, NumberField
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import parts
from zerolocus.model.polynomial import Exponent, Polynomial
from zerolocus.model.system import System
from zerolocus.toric.polytopes import subtract

Laurent = dict[Exponent, Element]


def coefficient_field(system: System) -> tuple[NumberField, str]:
    """The field that the system's coefficients lie in, and the name of its generator."""
    if system.algebraic is None:
        return (RATIONALS if system.is_real else NumberField(fmpq_poly([1, 0, 1]))), "I"
    if not system.is_real:
        raise RefusalError("I cannot be used beside an 'algebraic:' header: declare one generator")
    name, minimal = system.algebraic
    coefficients = (parts(c)[0] * GENERATOR ** e[-1] for e, c in minimal.terms.items())
    return NumberField(sum(coefficients, fmpq_poly())), name


def polynomials_of(system: System, field: NumberField) -> tuple[list[Laurent], list[Laurent]]:
    """The equations that are not zero, and the conditions."""
    equations, nonzero = (
        [_from_polynomial(polynomial, len(system.variables), field) for polynomial in group]
        for group in (system.polynomials, system.nonzero_polynomials)
    )
    return list(filter(None, equations)), nonzero


def _from_polynomial(polynomial: Polynomial, count: int, field: NumberField) -> Laurent:
    """A polynomial in `count` variables, followed by the field's generator if it has one more."""
    terms = ((e, fmpq_poly(list(parts(c)))) for e, c in polynomial.terms.items())
    if polynomial.variable_count == count:
        return dict(terms)
    return collect((e[:count], c * field.power(GENERATOR, e[count])) for e, c in terms)


def text(polynomial: Laurent, names: Sequence[str]) -> str:
    """The polynomial in the input syntax; the last name is that of the field's generator."""
    return Polynomial(len(names), _flattened(polynomial)).text(names)


def collect(terms: Iterable[tuple[Exponent, Element]]) -> Laurent:
    """The sum of terms that may repeat or cancel."""
    total: Laurent = {}
    for exponent, c in terms:
        total[exponent] = total[exponent] + c if exponent in total else c
    return {exponent: c for exponent, c in total.items() if c}


def mapped(polynomial: Laurent, change: Callable[[Exponent], Exponent]) -> Laurent:
    """The polynomial with each exponent changed by a function."""
    return collect((change(exponent), c) for exponent, c in polynomial.items())


def added(left: Sequence[int], right: Sequence[int]) -> Exponent:
    return tuple(map(operator.add, left, right))


def dot(left: Sequence[int], right: Sequence[int]) -> int:
    return sum(map(operator.mul, left, right))


def transformed(polynomial: Laurent, matrix: Sequence[Sequence[int]]) -> Laurent:
    """The polynomial with each exponent e replaced by matrix * e."""
    return mapped(polynomial, lambda e: tuple(dot(e, row) for row in matrix))


def differences(polynomial: Laurent) -> list[Exponent]:
    """The exponents as seen from the first of them; they span the polynomial's lattice."""
    first, *rest = sorted(polynomial)
    return [subtract(exponent, first) for exponent in rest]


def shifted_to_origin(polynomial: Laurent) -> Laurent:
    """The ordinary polynomial with the same zeros in the torus that no variable divides."""
    lowest = tuple(map(min, zip(*polynomial, strict=True)))
    if not any(lowest):
        return polynomial
    return {subtract(exponent, lowest): c for exponent, c in polynomial.items()}


def normalized(polynomial: Laurent, field: NumberField) -> Laurent:
    """The one multiple by a term with coprime integer coordinates and a positive leading number."""
    if not polynomial:
        return {}
    inverse = field.inverse(polynomial[max(polynomial)])
    monic = {e: c * inverse % field.modulus for e, c in shifted_to_origin(polynomial).items()}
    scale = fmpz(1)
    for c in monic.values():
        scale = scale.lcm(c.denom())
    return {exponent: monic[exponent] * scale for exponent in sorted(monic)}


def product(left: Laurent, right: Laurent, field: NumberField) -> Laurent:
    return collect(
        (added(e, f), c * d % field.modulus) for e, c in left.items() for f, d in right.items()
    )


def quotient(
    dividend: Laurent, divisor: Laurent, field: NumberField, most_terms: int
) -> Laurent | None:
    """The exact quotient in one variable; None if there is none of at most so many terms."""
    (top,) = max(divisor)
    inverse = field.inverse(divisor[(top,)])
    tail = [(e - top, c) for (e,), c in divisor.items() if e != top]
    rest = {e: c for (e,), c in dividend.items()}
    heap = sorted(-e for e in rest)
    result: Laurent = {}
    while heap:
        lead = -heapq.heappop(heap)
        factor = rest.pop(lead) * inverse % field.modulus
        if not factor:
            continue
        if lead < top or len(result) == most_terms:
            return None
        result[(lead - top,)] = factor
        for offset, c in tail:
            if lead + offset not in rest:
                heapq.heappush(heap, -lead - offset)
            rest[lead + offset] = rest.get(lead + offset, fmpq_poly()) - factor * c
    return result


def cyclotomic(order: int, exponent: Sequence[int]) -> Laurent:
    """The polynomial that vanishes where x^exponent is a primitive root of unity of this order."""
    return {
        tuple(k * e for e in exponent): UNITY * c
        for k, c in enumerate(fmpz_poly.cyclotomic(order).coeffs())
        if c
    }


def inflated(polynomial: Laurent, step: int) -> Laurent:
    """A polynomial in one variable, evaluated at x^step."""
    return {(e * step,): c for (e,), c in polynomial.items()}


def degree(polynomial: Laurent) -> int:
    """The width of the support of a polynomial in one variable."""
    return max(polynomial)[0] - min(polynomial)[0]


def ring(count: int) -> fmpq_mpoly_ctx:
    """The context of polynomials in `count` variables and, last and lowest, the field's
    generator.
    """
    return fmpq_mpoly_ctx.get(("y", count + 1), "lex")


def to_flint(polynomial: Laurent, count: int) -> fmpq_mpoly:
    return ring(count).from_dict(_flattened(shifted_to_origin(polynomial)))


def from_flint(polynomial: fmpq_mpoly, field: NumberField) -> Laurent:
    return collect(
        (tuple(map(int, e[:-1])), UNITY.left_shift(int(e[-1])) * c % field.modulus)
        for e, c in polynomial.terms()
    )


def minimal_polynomial(field: NumberField, count: int) -> fmpq_mpoly:
    return to_flint({(0,) * count: field.modulus}, count)


def norm(polynomial: fmpq_mpoly, field: NumberField) -> fmpq_mpoly:
    """The product of the polynomial's conjugates, or itself if it is rational."""
    count = polynomial.context().nvars() - 1
    if polynomial.degrees()[count] <= 0:
        return polynomial
    return minimal_polynomial(field, count).resultant(polynomial, count)


def to_dense(polynomial: fmpq_mpoly, variable: int = 0) -> fmpz_poly:
    """An integer multiple of a rational polynomial in one variable, with no root at 0."""
    terms = {int(exponent[variable]): c for exponent, c in polynomial.terms()}
    coefficients = [terms.get(k, 0) for k in range(min(terms), max(terms) + 1)]
    dense: fmpz_poly = fmpq_poly(coefficients).numer()
    return dense


def dense_norm(polynomial: Laurent, field: NumberField) -> fmpz_poly:
    """The norm of a polynomial in one variable, as `to_dense` writes it."""
    return to_dense(norm(to_flint(polynomial, 1), field))


def _flattened(polynomial: Laurent) -> dict[Exponent, fmpq]:
    return {
        (*exponent, power): c
        for exponent, element in polynomial.items()
        for power, c in enumerate(element.coeffs())
        if c
    }
