"""The minimal polynomial of a polynomial function on a finite set."""

from dataclasses import replace

from flint import fmpq, fmpq_poly

from zerolocus.elimination.algebra.equations import as_equations
from zerolocus.elimination.algebra.fibre import Fibre
from zerolocus.elimination.algebra.fields import Poly, UnluckyError
from zerolocus.elimination.algebra.resolution import Resolution, reduced
from zerolocus.elimination.rational.heights import check_output, heights
from zerolocus.elimination.rational.reconstruction import Remainders
from zerolocus.elimination.rational.substitution import image
from zerolocus.model.builder import Builder, Value
from zerolocus.model.program import Program
from zerolocus.model.run import Run
from zerolocus.model.system import System

# After so many primes that merge points or values, the resolution itself is in doubt.
_DISAGREEMENTS = 5


def minimal_polynomial(fibre: Fibre, form: Program) -> Poly:
    """The monic polynomial whose roots are the distinct values of the form on the fibre."""
    [value] = fibre.values(as_equations(form, fibre.field))
    return fibre.algebra.minimal_polynomial(value)


def rational_minimal_polynomial(
    system: System, resolution: Resolution, form: Program, run: Run
) -> fmpq_poly:
    """The monic polynomial over Q whose roots are the form's values on a resolution's points.

    It is found by Chinese remainders, until one more prime confirms it. Modulo a prime the degree
    can only fall, so the highest degree seen is the right one.
    """
    share = max(p.numer().height_bits() for p in (resolution.q, *resolution.numerators))
    share = max(share - resolution.degree, 0) / max(resolution.degree, 1)
    check_output(resolution.degree, int(resolution.degree * heights(form, share)[0]))
    rng, avoided = run.random("eliminant"), replace(system, nonzero=form)
    degree, remainders, guess, misses = -1, Remainders([]), None, 0
    while misses < _DISAGREEMENTS:
        run.progress("reconstructing", remainders.modulus.bit_length())
        fibre = image(avoided, resolution, rng)
        minimal = None if fibre is None else minimal_polynomial(fibre, form)
        if fibre is None or minimal is None or minimal.degree() < degree:
            misses += 1
            continue
        prime = fibre.field.characteristic
        if minimal.degree() > degree:
            degree, remainders = minimal.degree(), Remainders([minimal.degree() + 1])
        elif guess and guess[0].denom() % prime and reduced(guess[0], fibre.field) == minimal:
            return guess[0]
        guess = remainders.add(prime, [[int(c) for c in minimal.coeffs()]])
        if guess:
            check_output(degree, guess[0].numer().height_bits())
    raise UnluckyError


def composed(polynomial: fmpq_poly, form: Program) -> Program:
    """The program of polynomial(form), by Horner's rule."""
    builder = Builder()
    inputs = builder.new_inputs(form.input_count)
    [value], total = form.evaluate(builder, inputs), Value(fmpq(0))
    for coefficient in reversed(polynomial.numer().coeffs()):
        total = builder.add([builder.multiply(total, value), Value(fmpq(coefficient))])
    return builder.program(inputs, [total])
