"""The sparse route, with the dense one switched off, against FLINT's dense gcd."""

import random
from functools import reduce

import pytest
from flint import fmpq_poly, fmpz_poly

from zerolocus.lacunary import laurent, nontorsion
from zerolocus.lacunary.cyclotomic_part import MAX_QUOTIENT_TERMS
from zerolocus.lacunary.field import RATIONALS, NumberField
from zerolocus.lacunary.field_gcd import field_gcd
from zerolocus.lacunary.relations import short_relations
from zerolocus.lacunary.torsion import split_cyclotomic, torsion_cosets
from zerolocus.lacunary.univariate import common_roots
from zerolocus.model.run import Run
from zerolocus.toric.lattice import rank

X = fmpz_poly([0, 1])
RUN = Run()


def sparse(rng, terms, degree, size):
    exponents = [0, *rng.sample(range(1, degree), terms - 1)]
    return sum(rng.choice([-1, 1]) * rng.randint(1, size) * X**e for e in exponents)


def factor(rng, degree):
    kind = rng.randrange(5)
    if kind == 0:
        return fmpz_poly.cyclotomic(rng.choice([1, 2, 3, 4, 5, 6, 9, 10])).inflate(
            rng.randrange(1, degree // 4)
        )
    if kind == 1:
        return sparse(rng, rng.randint(2, 3), 4, 3)
    if kind == 2:
        return sparse(rng, 2, degree, 2) ** 2
    return sparse(rng, rng.randint(2, 3), degree, rng.choice([1, 9]))


def case(rng, degree):
    """Random polynomials, often with signs for coefficients, times a planted factor or none."""
    planted = reduce(lambda p, _: p * factor(rng, degree), range(rng.choice([0, 1, 1, 2])), X**0)
    most = 2 if len(as_laurent(planted)) > 4 else 3 if planted != 1 else 7
    count = rng.choice([2, 2, 3])
    size = rng.choice([1, 1, 2, 20])
    return [planted * sparse(rng, rng.randint(2, most), degree, size) for _ in range(count)]


def as_laurent(polynomial):
    return {(k,): fmpq_poly([c]) for k, c in enumerate(polynomial.coeffs()) if c}


def as_dense(polynomial):
    return laurent.to_dense(laurent.to_flint(polynomial, 1))


def disagreement(polynomials):
    truth = reduce(fmpz_poly.gcd, polynomials)
    roots = common_roots([as_laurent(p) for p in polynomials], RATIONALS, RUN)
    divisor = as_dense(roots.nontorsion)
    if truth % divisor:
        return "nontorsion does not divide the gcd"
    # Whatever is left must be used up by the cosets, and they must hold nothing else.
    rest = truth // divisor
    cosets = [as_dense(coset.polynomial) for coset in roots.torsion]
    for coset in cosets:
        if truth % coset:
            return "a coset is not common"
        while (shared := rest.gcd(coset)).degree():
            rest //= shared
    if rest.degree():
        return "a root is missing"
    orders, core = split_cyclotomic(divisor, RUN)
    if orders and len(as_laurent(core)) <= min(MAX_QUOTIENT_TERMS, 20):
        return "nontorsion keeps a root of unity"
    if any(all(coset % fmpz_poly.cyclotomic(n) for coset in cosets) for n in orders):
        return "a root of unity is in no coset"
    return None


@pytest.mark.parametrize(("degree", "count"), [(12, 1500), (60, 350), (700, 100), (4000, 50)])
def test_agrees_with_the_dense_gcd(monkeypatch, degree, count):
    for limit in ("_CHEAP_DEGREE", "_CHEAP_DEGREE_PER_TERM", "_PROVING_DEGREE", "MAX_DENSE_DEGREE"):
        monkeypatch.setattr(nontorsion, limit, 0)
    rng = random.Random(degree)
    for _ in range(count):
        polynomials = case(rng, degree)
        assert disagreement(polynomials) is None, polynomials


def test_split_cyclotomic_agrees_with_factoring():
    rng = random.Random(1)
    for _ in range(150):
        polynomial = case(rng, 16)[0] * fmpz_poly.cyclotomic(rng.randint(1, 40))
        factors = polynomial.factor()[1]
        orders, core = split_cyclotomic(polynomial, RUN)
        assert orders == sorted(n for f, _ in factors if (n := f.is_cyclotomic()))
        assert core.degree() == sum(k * f.degree() for f, k in factors if not f.is_cyclotomic())


@pytest.mark.parametrize(
    "modulus", [[1, 0, 1], [-2, 0, 1], [-3, 0, 1], [1, 1, 1], [-1, 1, 1], [-1, -2, 1, 1]]
)
def test_torsion_over_a_number_field_agrees_with_trying_every_order(modulus):
    """Each generator is a root of unity, or the sum of one and its inverse."""
    field, rng, hits = NumberField(fmpq_poly(modulus)), random.Random(2), 0
    one, a = fmpq_poly([1]), fmpq_poly([0, 1])
    for _ in range(25):
        step, shift = rng.randint(1, 3), rng.randint(1, 7)
        planted = rng.choice([[one, -a, one], [a, -one], [one, one, one]])
        polynomial = laurent.product(
            {(k * step,): c for k, c in enumerate(planted)},
            {(0,): rng.choice([one, -one, a, one + a]), (shift,): rng.choice([one, a])},
            field,
        )
        cosets, complete = torsion_cosets([polynomial], field, RUN)
        assert complete
        norm = laurent.dense_norm(polynomial, field)
        for coset in cosets:
            assert laurent.quotient(
                polynomial, laurent.normalized(coset.polynomial, field), field, 99
            )
        for order in filter(None, (f.is_cyclotomic() for f, _ in norm.factor()[1])):
            roots = field_gcd([polynomial, as_laurent(fmpz_poly.cyclotomic(order))], field, RUN)
            union = reduce(
                lambda p, c: laurent.product(p, c.polynomial, field), cosets, as_laurent(X**0)
            )
            assert field_gcd([union, roots], field, RUN) == roots
            hits += 1
    assert hits


def test_short_relations_span_the_planted_ones():
    rng = random.Random(3)
    for digits in (30, 300, 3000):
        free = [rng.randrange(10**digits) for _ in range(3)]
        mixtures = [[rng.randint(-9, 9) for _ in free] for _ in range(4)]
        exponents = free + [laurent.dot(mixture, free) for mixture in mixtures]
        relations = short_relations([[e] for e in exponents], 1024, RUN)
        assert rank(relations) == 4
        assert not any(laurent.dot(relation, exponents) for relation in relations)
