"""The gcd of polynomials of modest degree in several variables over a number field."""

from collections.abc import Sequence
from functools import reduce

from flint import fmpq_mpoly, fmpq_poly, fmpz_mat, nmod_mpoly_ctx

from zerolocus.lacunary import laurent
from zerolocus.lacunary.field import Element, NumberField, Place
from zerolocus.lacunary.laurent import Laurent
from zerolocus.model.polynomial import Exponent
from zerolocus.model.run import Run


def field_gcd(polynomials: Sequence[Laurent], field: NumberField, run: Run) -> Laurent:
    """The normalized gcd of nonzero Laurent polynomials."""
    if any(c.degree() > 0 for polynomial in polynomials for c in polynomial.values()):
        return _modular_gcd([laurent.shifted_to_origin(p) for p in polynomials], field, run)
    count = len(next(iter(polynomials[0])))
    divisor = reduce(fmpq_mpoly.gcd, (laurent.to_flint(p, count) for p in polynomials))
    return laurent.normalized(laurent.from_flint(divisor, field), field)


def exact_quotient(dividend: Laurent, divisor: Laurent, field: NumberField) -> Laurent | None:
    """The quotient by a normalized divisor, or None if there is a remainder."""
    count = len(next(iter(divisor)))
    whole, remainder = divmod(laurent.to_flint(dividend, count), laurent.to_flint(divisor, count))
    return None if laurent.from_flint(remainder, field) else laurent.from_flint(whole, field)


def _modular_gcd(polynomials: list[Laurent], field: NumberField, run: Run) -> Laurent:
    """The gcd over a number field, from its images at primes of degree one.

    They are combined until what they suggest divides every input. While a leading coefficient
    survives, an image is a multiple of the gcd's own. So a common divisor with the leading monomial
    of an image is the gcd.
    """
    elements = [c for polynomial in polynomials for c in polynomial.values()]
    lead = polynomials[0][max(polynomials[0])]
    residues: dict[Exponent, int] = {}
    modulus, root, used = 1, 0, 0
    for place in field.places(run.random("gcd primes"), elements):
        run.check()
        if not place(lead) or modulus % place.prime == 0:
            continue
        image = _image_gcd(polynomials, place)
        if not residues or max(image) < max(residues):
            residues, modulus, root, used = {}, 1, 0, 0
        elif max(image) > max(residues):
            continue
        step = modulus * pow(modulus, -1, place.prime)
        modulus, used = modulus * place.prime, used + 1
        root = (root + (place.root - root) * step) % modulus
        residues = {
            e: (residues.get(e, 0) * (1 - step) + image.get(e, 0) * step) % modulus
            for e in residues.keys() | image.keys()
        }
        if used.bit_count() > 1:
            continue
        guess = {e: _recognize(r, root, modulus, field) for e, r in residues.items()}
        if all(guess.values()):
            divisor = laurent.normalized(guess, field)
            if max(divisor) == max(image) and (
                len(divisor) == 1 or all(exact_quotient(p, divisor, field) for p in polynomials)
            ):
                return divisor
    raise AssertionError("the primes never end")


def _image_gcd(polynomials: list[Laurent], place: Place) -> dict[Exponent, int]:
    count = len(next(iter(polynomials[0])))
    context = nmod_mpoly_ctx.get(("y", count), ordering="lex", modulus=place.prime)
    divisor = context.from_dict({})
    for polynomial in polynomials:
        divisor = divisor.gcd(context.from_dict({e: place(c) for e, c in polynomial.items()}))
    return {tuple(map(int, e)): int(c) for e, c in divisor.terms()}


def _recognize(residue: int, root: int, modulus: int, field: NumberField) -> Element:
    """A short element whose value at `root` is the residue, by lattice reduction; else zero."""
    size = field.degree + 1
    rows = [[int(i == j) for j in range(size)] for i in range(size)]
    rows[0][0], rows[-1][0] = modulus, residue
    for k in range(1, field.degree):
        rows[k][0] = -pow(root, k, modulus)
    for *numerator, denominator in fmpz_mat(rows).lll().tolist():
        if denominator:
            return fmpq_poly(numerator) / denominator
    return fmpq_poly()
