"""The kernel's ring of series against FLINT's."""

from random import Random

import numpy as np
import pytest

from zerolocus import _modular
from zerolocus.elimination.algebra.fields import Field
from zerolocus.elimination.algebra.fourier_series import Spectral, SpectralRing, transform_primes
from zerolocus.elimination.algebra.quotient import Quotient
from zerolocus.elimination.algebra.series import PackedRing

TRANSFORM_PRIME = transform_primes(Field(3))[0]
SHAPES = [(1, 1), (1, 37), (2, 9), (3, 8), (8, 1), (9, 17), (16, 16), (33, 5), (47, 65)]


def rings(p, degree, precision, rng, threads=1):
    field = Field(p)
    base = Quotient(field, field.poly([rng.randrange(p) for _ in range(degree)] + [1]))
    return SpectralRing(base, precision, threads), PackedRing(base, precision)


def pair(fast, plain, draw):
    table = [[draw() for _ in range(fast.precision)] for _ in range(fast.base.degree)]
    packed = plain.pack([plain.field.poly(row) for row in table])
    return Spectral(fast, np.array(table, dtype=float)), packed


def columns(ring, element):
    return [ring.field.poly(row) for row in ring.settled(element).array.astype(int).tolist()]


@pytest.mark.parametrize("p", [3, 65521, 2**31 - 1, 2**49 - 81, TRANSFORM_PRIME])
@pytest.mark.parametrize(("degree", "precision"), SHAPES)
@pytest.mark.parametrize("extreme", [False, True])
def test_sums_of_products_agree(p, degree, precision, extreme):
    rng = Random(f"{p}/{degree}/{precision}")
    fast, plain = rings(p, degree, precision, rng)

    def draw():
        return p // 2 if extreme else rng.randint(-(p // 2), p // 2)

    elements = [pair(fast, plain, draw) for _ in range(3)]
    weights = [fast.field.scalar(c) for c in (draw(), -1, draw())]
    results = []
    for ring, (a, b, c) in zip((fast, plain), zip(*elements, strict=True), strict=True):
        total = ring.linear(weights[0], weights, [ring.multiply(a, b), ring.multiply(c, c), a])
        results.append(ring.multiply(total, b))
    assert columns(fast, results[0]) == plain.columns(results[1])


def test_threads_do_not_change_a_product():
    products = []
    for threads in (1, 3):
        rng = Random(0)
        fast, _ = rings(TRANSFORM_PRIME, 301, 333, rng, threads)
        x = Spectral(fast, np.random.default_rng(0).integers(0, 2**47, (301, 333)).astype(float))
        products.append(fast.settled(fast.multiply(x, x)).array)
    assert np.array_equal(*products)


def test_a_series_times_its_inverse_is_one():
    rng = Random(1)
    fast, plain = rings(2**31 - 1, 7, 29, rng)
    x, y = pair(fast, plain, lambda: rng.randrange(2**29))
    one = [fast.field.poly([int(k == 0)]) for k in range(7)]
    assert columns(fast, fast.multiply(x, fast.inverse(x))) == one
    assert plain.columns(plain.multiply(y, plain.inverse(y))) == one


def test_the_kernel_refuses_arrays_of_the_wrong_size():
    ring = _modular.SeriesRing(TRANSFORM_PRIME, [TRANSFORM_PRIME], [1, 0, 1], [1], 4, 1)
    with pytest.raises(ValueError, match="wrong size"):
        ring.transform(np.zeros(7), np.zeros(ring.spectrum_size))
    with pytest.raises(ValueError, match="roots of unity"):
        _modular.SeriesRing(7, [7], [1, 0, 1], [1], 4, 1)
